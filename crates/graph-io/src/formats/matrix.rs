//! Adjacency matrices, as R, pandas, Gephi and spreadsheets save them.

use std::collections::BTreeSet;

use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{Grid, is_number};
use crate::{Format, Names, Network, ReadError};

/// Whether the rows have the labels of the columns, in any order.
fn shares_labels(grid: Grid<'_, '_>) -> bool {
    let columns: BTreeSet<&str> = grid.column_labels().collect();
    let rows: BTreeSet<&str> = grid.row_labels().collect();
    columns.len() == grid.width && rows.len() == grid.height() && rows.is_subset(&columns)
}

/// Whether the labels of the columns are what R makes of those of the rows, or of none.
fn has_labels_by_r(grid: Grid<'_, '_>) -> bool {
    let key = |label: &str| {
        label
            .trim_start_matches(['X', 'V'])
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    grid.labelled() == [true; 2]
        && grid.row_labels().zip(grid.column_labels()).all(|(row, column)| key(row) == key(column))
}

fn fit(grid: Grid<'_, '_>) -> Likeness {
    let rows = 0..grid.height().min(grid.width);
    let has_no_loops = || rows.clone().all(|row| grid.at(row, row) == 0.0);
    let is_symmetric = || {
        rows.clone().all(|row| (0..row).all(|column| grid.at(row, column) == grid.at(column, row)))
    };
    let zeros = || grid.share(|value| value == 0.0);
    let is_binary = || grid.share(|value| value == 0.0 || value == 1.0) == 1.0;
    // A row of cells or a column of ends could pass for labels, unless those are words or count up.
    let are_labels = |labels: &mut dyn Iterator<Item = &str>| {
        let labels: Vec<_> = labels.collect();
        let counts = |first: usize| {
            (first..).zip(&labels).all(|(number, label)| number.to_string() == *label)
        };
        labels.iter().all(|label| !is_number(label)) || counts(0) || counts(1)
    };
    match grid.labelled() {
        _ if !grid.is_square() => Likeness::None,
        // The first row of a symmetric matrix equals its first column, as labels would.
        [true, true]
            if grid.has_cell_in_corner()
                && (grid.column_labels().any(|label| label == "0")
                    || zeros() * grid.width as f64 <= 1.0) =>
        {
            Likeness::None
        }
        [true, true]
            if grid.has_cell_in_corner()
                && !(shares_labels(grid) && are_labels(&mut grid.row_labels())) =>
        {
            Likeness::None
        }
        [true, true] if shares_labels(grid) || has_labels_by_r(grid) => {
            (grid.has_bare_corner() || grid.width > 2 || has_no_loops()).into()
        }
        [true, true] => Likeness::None,
        _ if grid.width < 3
            || !are_labels(&mut grid.row_labels())
            || !are_labels(&mut grid.column_labels()) =>
        {
            Likeness::None
        }
        _ if has_no_loops() || (is_symmetric() && (zeros() > 0.0 || grid.width > 3)) => {
            Likeness::Sure
        }
        [false, false] if is_binary() && grid.width > 3 => Likeness::Sure,
        _ if is_binary() || grid.width > 5 || (grid.width > 3 && zeros() > 0.25) => Likeness::Some,
        _ => Likeness::None,
    }
}

fn grids<'t, 'a>(source: &'t Source<'a>) -> Vec<Grid<'t, 'a>> {
    Grid::all(source.table(), source.options.skip_rows)
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let fits: Vec<_> = grids(source).into_iter().map(fit).collect();
    [Likeness::Sure, Likeness::Some]
        .into_iter()
        .find(|wanted| fits.contains(wanted))
        .unwrap_or(Likeness::None)
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let grids = grids(source);
    let best = grids
        .iter()
        .find(|&&grid| fit(grid) == Likeness::Sure)
        .or(grids.iter().find(|grid| grid.is_square()));
    let grid = *best.ok_or_else(|| ReadError::new("this is no square table of numbers"))?;
    let (by_label, columns) = (shares_labels(grid), Vec::from_iter(0..grid.width as u32));
    let (mut builder, mut headed, mut seen) =
        (Builder::default(), Register::default(), Register::default());
    grid.column_labels().for_each(|label| _ = headed.vertex(label));
    let rows = grid.read(&mut builder, &columns, |row, label| match label {
        Some(label) if seen.vertex(label) as usize != row => None,
        Some(label) if by_label => headed.find(label),
        _ => columns.get(row).copied(),
    })?;
    if rows != grid.width {
        return Err(ReadError::new(format!(
            "the matrix has {} columns, but ends after {rows} rows",
            grid.width
        )));
    }
    let names = match grid.labelled() {
        [true, _] if !by_label => seen.names,
        _ if headed.names.count() as usize == rows => headed.names,
        _ => Names::numbered(rows as u32),
    };
    builder.finish(names, Format::AdjacencyMatrix)
}
