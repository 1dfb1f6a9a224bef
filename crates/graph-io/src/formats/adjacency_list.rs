//! Adjacency lists: a vertex, maybe a colon, and its neighbours.

use std::collections::BTreeSet;

use graphgas_graph_core::Kind;

use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{Row, is_number, named_columns};
use crate::{Format, Network, ReadError, Remedy, Separator};

/// The vertex of a row, and then its neighbours.
fn names<'r>(row: &'r Row<'_>, separator: Separator) -> impl Iterator<Item = &'r str> {
    let by_spaces = separator == Separator::Whitespace;
    let first = match row.field(0).split_once(':') {
        Some((vertex, rest)) if rest.is_empty() || rest.starts_with(' ') => {
            [vertex, rest.trim_start()]
        }
        _ => [row.field(0), ""],
    };
    let rest = row
        .fields
        .iter()
        .skip(1)
        .map(move |name| if by_spaces { name.trim_end_matches(',') } else { name });
    first.into_iter().chain(rest).filter(|name| !["", ":", "->"].contains(name))
}

/// It opens both of its adjacency lists with the command line and the time.
pub(super) fn is_by_networkx(source: &Source<'_>) -> bool {
    source.head().lines().take(3).any(|line| line.starts_with("# GMT "))
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    if is_by_networkx(source) {
        return Likeness::Sure;
    }
    let table = source.table();
    let sample = table.sample.get(source.options.skip_rows.unwrap_or(0)..).unwrap_or_default();
    if sample.iter().take(20).any(|row| named_columns(row).is_some()) {
        return Likeness::None;
    }
    let rows: Vec<Vec<&str>> =
        sample.iter().map(|row| names(row, table.separator).collect()).collect();
    let heads: BTreeSet<&str> = rows.iter().filter_map(|row| row.first().copied()).collect();
    let has_colons = rows.len() > 1
        && sample.iter().zip(&rows).all(|(row, names)| {
            let is_cut = names.first().is_some_and(|&vertex| vertex != row.field(0));
            (is_cut && row.field(0).contains(':')) || row.field(1) == ":"
        });
    if has_colons && heads.len() == rows.len() {
        return Likeness::Sure;
    }
    let lengths: BTreeSet<usize> = rows.iter().map(Vec::len).collect();
    let later = || rows.iter().flat_map(|row| row.iter().skip(2));
    if later().next().is_none() {
        return Likeness::None;
    }
    // Every vertex has a row of its own, and no row names one twice.
    let is_closed = || {
        let (mut heads, mut all, mut is_simple) = (Register::default(), Register::default(), true);
        let mut count = 0;
        let read = table.each_row(table.sample.len() - sample.len(), |row| {
            let listed: BTreeSet<_> =
                names(row, table.separator).skip(1).map(|name| all.vertex(name)).collect();
            is_simple &= listed.len() + 1 == names(row, table.separator).count();
            names(row, table.separator)
                .take(1)
                .for_each(|name| _ = (heads.vertex(name), all.vertex(name)));
            count += 1;
            Ok(())
        });
        read.is_ok() && is_simple && heads.names.count() == count && all.names.count() == count
    };
    let is_mutual = || {
        let pairs: BTreeSet<_> =
            rows.iter().flat_map(|row| row.iter().skip(1).map(|&to| (row[0], to))).collect();
        pairs.iter().all(|&(from, to)| pairs.contains(&(to, from)) || !heads.contains(to))
    };
    if heads.len() == rows.len() && (lengths.len() > 1 || is_mutual()) && is_closed() {
        return Likeness::Sure;
    }
    // Arcs need not be mutual, so rows of one length may as well be weighted edges.
    if source.kind() == Kind::Directed && heads.len() == rows.len() && is_closed() {
        return Likeness::Some;
    }
    let ends: BTreeSet<&str> = rows.iter().flat_map(|row| row.iter().take(2).copied()).collect();
    let is_first_a_record = rows[0]
        .iter()
        .any(|name| rows[1..].iter().any(|row| row.contains(name)) && !is_number(name))
        || (rows[0].iter().all(|name| is_number(name)) && !sample[0].field(0).is_empty());
    // The header of an edge list may have no word for its index.
    let lengths: BTreeSet<usize> =
        rows.iter().skip(usize::from(!is_first_a_record)).map(Vec::len).collect();
    // A weight that some rows lack may happen to equal a numeric id.
    let is_ragged =
        lengths.range(2..).count() > if later().all(|field| is_number(field)) { 2 } else { 1 };
    let are_vertices = 3 * later().filter(|field| ends.contains(*field)).count() >= later().count();
    if is_ragged && (are_vertices || lengths.len() > 4) { Likeness::Some } else { Likeness::None }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (table, mut builder, mut register) =
        (source.table(), Builder::default(), Register::default());
    builder.lists_both_ways = true;
    let mut heads = Register::default();
    table.each_row(source.options.skip_rows.unwrap_or(0), |row| {
        let mut names = names(row, table.separator);
        let Some(name) = names.next() else { return Ok(()) };
        // Written by networkx, a vertex has one row. A second shows that names were cut at spaces.
        if source.options.format.is_none() && heads.find(name).is_some() {
            return Err(ReadError::at(
                row.line,
                "this vertex has had a row before, so a name may hold an unquoted space",
            )
            .settled_by(Remedy::Separator));
        }
        let vertex = (heads.vertex(name), register.vertex(name)).1;
        names.for_each(|name| builder.join(vertex, register.vertex(name)));
        Ok(())
    })?;
    if source.options.format.is_none()
        && heads.names.count() < register.names.count()
        && is_by_networkx(source)
    {
        return Err(ReadError::new(
            "some vertices have no row, so a name may hold an unquoted space",
        )
        .settled_by(Remedy::Separator));
    }
    // Where no neighbour has a row, the rows are one mode.
    let has_row = |vertex: u32| heads.find(register.names.get(vertex)).is_some();
    if source.kind() == Kind::TwoMode && !builder.pairs().iter().any(|pair| has_row(pair.1)) {
        builder.modes = Some((0..register.names.count()).map(|it| !has_row(it)).collect());
    }
    builder.finish(register.names, Format::AdjacencyList, source.kind())
}
