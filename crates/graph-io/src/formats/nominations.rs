//! Nominations: a row for each respondent, and a column for each of those whom they name.

use std::collections::BTreeSet;

use graphgas_graph_core::Kind;

use crate::builder::Builder;
use crate::error::excerpt;
use crate::modes::PREFIXES;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{Row, Spelling, cell, is_missing_value, is_number, named_columns, series};
use crate::{Format, Network, Notice, ReadError};

/// The header is looked for in so many rows.
const PREAMBLE: usize = 6;
/// Stems that mark even two columns as nominations, and not as the ends of edges.
const STEMS: [&str; 10] =
    ["friend", "nom", "alter", "choice", "contact", "advi", "peer", "pick", "named", "confid"];

/// The index of the header, and the columns of the respondents and of those whom they name.
struct Layout {
    header: Option<usize>,
    key: usize,
    columns: Vec<usize>,
    likeness: Likeness,
}

fn tidy(name: &str) -> std::borrow::Cow<'_, str> {
    if is_number(name) { Spelling::Numbers } else { Spelling::Words }.tidy(name)
}

/// A slot that names nobody. So does 0, unless it is a respondent.
fn is_empty(name: &str, has_zero: bool) -> bool {
    ["", "."].contains(&name) || is_missing_value(name) || (name == "0" && !has_zero)
}

/// How well some columns hold nominations of the `respondents`: each at most once in a row, with the empty slots last.
/// `may_be_named` tells who else counts as known.
fn judge(
    body: &[Row<'_>],
    respondents: &BTreeSet<String>,
    columns: &[usize],
    may_be_named: impl Fn(&str) -> bool,
) -> Likeness {
    let (has_zero, mut all, mut counts) = (respondents.contains("0"), BTreeSet::new(), [0; 4]);
    for row in body {
        let slots = Vec::from_iter(
            columns
                .iter()
                .map(|&it| Some(tidy(row.field(it))).filter(|it| !is_empty(it, has_zero))),
        );
        let (named, distinct) =
            (slots.iter().flatten().count(), BTreeSet::from_iter(slots.iter().flatten()));
        let known =
            distinct.iter().filter(|&it| respondents.contains(&***it) || may_be_named(it)).count();
        let more = [
            named,
            known,
            usize::from(distinct.len() < named),
            usize::from(!slots.is_sorted_by_key(Option::is_none)),
        ];
        counts.iter_mut().zip(more).for_each(|(count, more)| *count += more);
        all.extend(distinct.into_iter().map(|it| it.to_string()));
    }
    let [named, known, repeating, gappy] = counts;
    match all.len() > 2 && 2 * known > named && 10 * repeating < body.len() {
        true if 5 * gappy < body.len() => Likeness::Sure,
        true if all.iter().any(|it| !is_number(it)) => Likeness::Sure,
        true if 2 * all.len() > body.len() && body.len() > 12 => Likeness::Some,
        _ => Likeness::None,
    }
}

fn layout(source: &Source<'_>) -> Option<Layout> {
    let table = source.table();
    let rows =
        source.options.skip_rows.map_or(0..PREAMBLE, |rows| rows.saturating_sub(1)..rows + 1);
    let (index, all) = rows
        .filter_map(|at| Some((at, series(table.sample.get(at)?))))
        .find(|it| !it.1.is_empty())?;
    let (header, body) = (&table.sample[index], &table.sample[index + 1..]);
    let is_marked = |stem: &str| STEMS.iter().any(|word| stem.contains(word));
    let with_key = |key: usize| {
        let respondents =
            BTreeSet::from_iter(body.iter().map(|row| tidy(row.field(key)).into_owned()));
        let judged = |(stem, columns): &(String, Vec<usize>)| {
            let has_gaps = body.iter().any(|row| is_empty(row.field(columns[1]), true));
            let is_series = columns.len() > 2 || has_gaps || is_marked(stem);
            // Zeros under headings such as `sp1` may be counts.
            let has_zeros = body.iter().any(|row| columns.iter().any(|&it| row.field(it) == "0"));
            let may_count =
                has_zeros && !is_marked(stem) && respondents.iter().all(|it| is_number(it));
            let most = if is_series && may_count { Likeness::Some } else { is_series.into() };
            // A second mode has names of its own, but numbers may be the cells of a table.
            let may_be_named = |name: &str| {
                !table.is_whole
                    || (source.kind() == Kind::TwoMode && (is_marked(stem) || cell(name).is_none()))
            };
            (
                is_marked(stem),
                judge(body, &respondents, columns, may_be_named).min(most),
                columns.clone(),
            )
        };
        let mut found = Vec::from_iter(all.iter().map(judged).filter(|it| it.1 != Likeness::None));
        let has_marked = found.iter().any(|it| it.0);
        found.retain(|it| it.0 || !has_marked);
        let likeness =
            found.iter().map(|it| it.1).min().filter(|_| respondents.len() == body.len())?;
        let likeness = if has_marked || found.len() == 1 { likeness } else { Likeness::Some };
        Some(Layout {
            header: Some(index),
            key,
            columns: found.into_iter().flat_map(|it| it.2).collect(),
            likeness,
        })
    };
    // An index without a heading may hold the same numbers as the names.
    let mut keys = Vec::from_iter(0..all[0].1[0].min(PREAMBLE));
    keys.sort_by_key(|&key| header.field(key).is_empty());
    keys.into_iter().filter(|_| named_columns(header).is_none()).find_map(with_key)
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    layout(source).map_or(Likeness::None, |layout| layout.likeness)
}

/// For a file that is said to hold nominations: the first column, and all that count up or else all others.
fn stated_layout(source: &Source<'_>) -> Layout {
    let rows = &source.table().sample;
    let is_header = |row: &Row<'_>| {
        !is_number(row.field(1)) && rows.iter().all(|it| it.field(0) != row.field(1))
    };
    let header = source
        .options
        .skip_rows
        .map_or(rows.first().filter(|it| is_header(it)).map(|_| 0), |it| it.checked_sub(1));
    let counted = Vec::from_iter(
        header.and_then(|at| rows.get(at)).into_iter().flat_map(series).flat_map(|it| it.1),
    );
    let all = || (1..rows.iter().map(|row| row.fields.len()).max().unwrap_or(0)).collect();
    Layout {
        header,
        key: 0,
        columns: if counted.is_empty() { all() } else { counted },
        likeness: Likeness::None,
    }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let Layout { header, key, columns, .. } =
        layout(source).unwrap_or_else(|| stated_layout(source));
    let (table, mut builder, mut register) =
        (source.table(), Builder::default(), Register::default());
    let (top, header) = (header.map_or(0, |at| at + 1), header.and_then(|at| table.sample.get(at)));
    let others = header.iter().flat_map(|row| row.fields.iter().enumerate());
    let others = Vec::from_iter(others.filter(|it| it.0 != key && !columns.contains(&it.0)));
    let has_modes = source.kind() == Kind::TwoMode;
    let own = |side: usize, name: &str| {
        if has_modes { format!("{}{name}", PREFIXES[side]) } else { name.to_owned() }
    };
    table.each_row(top, |row| {
        let (name, next) = (tidy(row.field(key)), register.names.count());
        if name.is_empty() || register.vertex(&own(0, &name)) != next {
            return Err(ReadError::at(
                row.line,
                format!("the respondent {} has no name, or has had a row before", excerpt(&name)),
            ));
        }
        others.iter().for_each(|(column, heading)| {
            builder.attributes.set(heading, next, row.field(*column))
        });
        Ok(())
    })?;
    let (respondents, has_zero, mut from) =
        (register.names.count(), register.find(&own(0, "0")).is_some(), 0);
    table.each_row(top, |row| {
        let named = columns
            .iter()
            .map(|&column| tidy(row.field(column)))
            .filter(|it| !is_empty(it, has_zero));
        named.for_each(|name| builder.enter(from, register.vertex(&own(1, &name)), 1.0));
        from += 1;
        Ok(())
    })?;
    let outsiders = register.names.count() - respondents;
    builder.notices.extend(
        (outsiders > 0 && !has_modes)
            .then(|| Notice::Outsiders(outsiders.into(), register.names.get(respondents).into())),
    );
    let mut names = register.names;
    if has_modes {
        builder.directed = 0;
        names = builder.take_prefixes(names);
    }
    let reason = format!(
        "column {} names each respondent once, and {} columns hold those whom they name",
        key + 1,
        columns.len()
    );
    Ok(builder.finish(names, Format::Nominations, source.kind())?.because(&reason))
}
