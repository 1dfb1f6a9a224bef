//! networkx's multiline adjacency list: a row `vertex count`, and then so many rows `neighbour {…}`.

use super::adjacency_list::is_by_networkx;
use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{Row, is_integer};
use crate::{Format, Network, ReadError};

/// The number of neighbours that a row announces.
fn announced(row: &Row<'_>) -> Option<u64> {
    row.field(1).parse().ok().filter(|_| row.fields.len() == 2)
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let rows = &source.table().sample;
    let has_data = |row: &Row<'_>| row.fields.last().is_some_and(|last| last.starts_with('{'));
    let (mut place, mut neighbours) = (0, 0);
    while let Some(row) = rows.get(place) {
        // Names with spaces make more fields. They are refused, but as what they are.
        let Some(count) = row
            .fields
            .last()
            .filter(|last| is_integer(last) && row.fields.len() > 1)
            .and_then(|last| last.parse::<usize>().ok())
        else {
            return Likeness::None;
        };
        let listed = &rows[place + 1..][..count.min(rows.len() - place - 1)];
        if !listed.iter().all(has_data) {
            return Likeness::None;
        }
        (place, neighbours) = (place + 1 + listed.len(), neighbours + listed.len());
    }
    // Without any edge it is also a star around a vertex named 0, unless networkx has signed it.
    (neighbours > 0
        || (place > 0
            && rows.iter().all(|row| announced(row) == Some(0))
            && is_by_networkx(source)))
    .into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (mut builder, mut register, mut open) =
        (Builder::default(), Register::default(), (0, 0, 0));
    source.table().each_row(source.options.skip_rows.unwrap_or(0), |row| {
        let (vertex, (from, left, _)) = (register.vertex(row.field(0)), &mut open);
        match (*left, announced(row)) {
            (0, Some(count)) => open = (vertex, count, row.line),
            (1.., _) if row.fields.len() <= 2 => {
                builder.join(*from, vertex);
                builder.weighted += u64::from(!["", "{}"].contains(&row.field(1)));
                *left -= 1;
            }
            _ => {
                let cause = "expected a vertex and its number of neighbours, or one of those. A name may hold an unquoted space";
                return Err(ReadError::at(row.line, cause));
            }
        }
        Ok(())
    })?;
    if let (_, left @ 1.., line) = open {
        return Err(ReadError::at(
            line,
            format!("the file ends with {left} of this vertex's neighbours missing"),
        ));
    }
    builder.finish(register.names, Format::MultilineAdjacencyList, source.kind())
}
