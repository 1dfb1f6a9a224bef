//! Adjacency matrices, as R, pandas, Gephi and spreadsheets save them.

use graphgas_graph_core::Kind;

use super::two_mode;
use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{Grid, shape};
use crate::{Format, Names, Network, ReadError};

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    source.likeness_of_grid(0)
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    if source.kind() == Kind::TwoMode {
        return two_mode::read(source);
    }
    let reading = shape::best(source.readings()?, 0)
        .ok_or_else(|| ReadError::new("this is no square table of numbers"))?;
    Ok(of_grid(&reading.grid, source.kind())?.because(reading.verdicts[0].1))
}

pub(crate) fn of_grid(grid: &Grid, kind: Kind) -> Result<Network, ReadError> {
    let finish = |mut builder: Builder, names| {
        if grid.is_half() {
            builder.mark_all_undirected();
        }
        builder.finish(names, Format::AdjacencyMatrix, kind)
    };
    if shape::shares_labels(grid) {
        let mut register = Register::default();
        let [columns, rows] = [1, 0].map(|side| {
            Vec::from_iter(grid.labels(side).map(|label| register.vertex(label.trim())))
        });
        let builder = grid.enter(|side, at| [&rows, &columns][side][at as usize]);
        let names =
            Names::new(grid.labels(1)).filter(|names| names.count() == register.names.count());
        return finish(builder, names.unwrap_or(register.names));
    }
    let [height, width] = grid.size;
    if height != width {
        return Err(ReadError::new(format!(
            "the matrix has {width} columns, but ends after {height} rows"
        )));
    }
    let names = match grid.labelled() {
        [true, _] => Names::new(grid.labels(0)).ok_or_else(|| {
            ReadError::new(
                "a row has no label, or that of another: give each vertex a name of its own",
            )
        })?,
        [_, has_labels] => Names::new(grid.labels(1))
            .filter(|_| has_labels)
            .unwrap_or_else(|| Names::numbered(width as u32)),
    };
    finish(grid.enter(|_, at| at), names)
}
