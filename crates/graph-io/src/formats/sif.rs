//! SIF: a vertex, a kind of relation, and any number of vertices. A line may also hold a lone vertex.
//! If the file has a tab, only tabs separate.

use std::collections::BTreeSet;

use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{is_number, named_columns};
use crate::text::content_lines;
use crate::{Format, Network, ReadError, Separator};

/// Cytoscape's usual relations, and what people type between two names.
const RELATIONS: [&str; 16] = [
    "pp",
    "pd",
    "pr",
    "rc",
    "cr",
    "gl",
    "pm",
    "mp",
    "interacts",
    "interacts-with",
    "interacts_with",
    "-",
    "--",
    "->",
    "<->",
    "-->",
];

/// Those that say that an edge has no direction.
const UNDIRECTED: [&str; 3] = ["-", "--", "<->"];

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let table = source.table();
    let rows = || table.sample.iter().filter(|row| row.fields.len() > 1);
    let relations: BTreeSet<&str> = rows().map(|row| row.field(1)).collect();
    let sources: BTreeSet<&str> = table.sample.iter().map(|row| row.field(0)).collect();
    let targets: BTreeSet<&str> =
        rows().flat_map(|row| row.fields.iter().skip(2)).map(|field| &**field).collect();
    let is_relation = |word: &&str| {
        !word.is_empty() && !is_number(word) && !sources.contains(word) && !targets.contains(word)
    };
    if relations.is_empty()
        || rows().any(|row| row.fields.len() == 2 || row.field(2).starts_with('{'))
        || rows().take(20).any(|row| named_columns(row).is_some())
        || !relations.iter().all(is_relation)
    {
        return Likeness::None;
    }
    let [numbered_sources, numbered_targets] =
        [&sources, &targets].map(|names| names.iter().all(|name| is_number(name)));
    let is_known = relations.iter().all(|word| RELATIONS.contains(word));
    let are_few = 2 * relations.len() <= rows().count() && relations.len() <= 30;
    // The ends of real edges share their names. Labels and weights after a hub do not.
    let are_ends = numbered_sources == numbered_targets && !sources.is_disjoint(&targets);
    let has_its_separator =
        matches!(table.separator, Separator::Whitespace | Separator::Character('\t'));
    if has_its_separator
        && (is_known || (are_few && are_ends && (relations.len() == 1 || !numbered_targets)))
    {
        Likeness::Sure
    } else if is_known
        || (are_few && numbered_sources == numbered_targets && (are_ends || relations.len() == 1))
    {
        Likeness::Some
    } else {
        Likeness::None
    }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (mut builder, mut register) = (Builder::default(), Register::default());
    let separator = match source.table().separator {
        Separator::Character(separator)
            if source.table().is_stated || source.options.format.is_some() =>
        {
            separator
        }
        _ if source.text.contains('\t') => '\t',
        _ => ' ',
    };
    for (number, line) in content_lines(source.text).skip(source.options.skip_rows.unwrap_or(0)) {
        let mut names = line.split(separator).map(str::trim).filter(|name| !name.is_empty());
        let Some(vertex) = names.next().map(|name| register.vertex(name)) else { continue };
        let (relation, before) = (names.next(), builder.pairs().len());
        let is_undirected = relation.is_some_and(|it| UNDIRECTED.contains(&it));
        builder.is_directed |= matches!(relation, Some("->" | "-->"));
        names.for_each(|name| builder.join_as(vertex, register.vertex(name), is_undirected));
        if relation.is_some() && builder.pairs().len() == before {
            return Err(ReadError::at(number, "a relation needs a vertex on each side"));
        }
    }
    builder.finish(register.names, Format::Sif, source.kind())
}
