//! Two-mode tables, whose rows are one kind of vertex and whose columns are another.

use std::collections::BTreeSet;

use crate::builder::Builder;
use crate::source::{Likeness, Source};
use crate::table::{Grid, is_integer};
use crate::{Format, Names, Network, Notice, ReadError};

fn fit(grid: Grid<'_, '_>) -> Likeness {
    let is_distinct = |labels: &mut dyn Iterator<Item = &str>, count: usize| {
        labels.collect::<BTreeSet<_>>().len() == count
    };
    let has_row_labels = is_distinct(&mut grid.row_labels(), grid.height());
    let has_labels = has_row_labels && is_distinct(&mut grid.column_labels(), grid.width);
    if grid.height() < 2
        || grid.share(|value| value == 0.0) == 1.0
        || (grid.labelled()[0] && !has_row_labels)
    {
        return Likeness::None;
    }
    let (zeros, ones) = (grid.share(|value| value == 0.0), grid.share(|value| value == 1.0));
    let is_binary = zeros + ones > 1.0 - 1e-9;
    // Numbers in the corner and all down the side may be the ends of weighted edges.
    let is_headed = has_labels && (grid.has_bare_corner() || !grid.column_labels().any(is_integer));
    let names: BTreeSet<_> = grid.column_labels().filter(|label| !is_integer(label)).collect();
    let is_one_mode =
        2 * grid.row_labels().filter(|label| names.contains(label)).count() > grid.width;
    // An edge list has zeros in its two columns of ends only at one vertex.
    if is_headed
        && !is_one_mode
        && (is_binary || (grid.width > 3 && zeros > 0.3 && grid.has_bare_corner()))
    {
        Likeness::Sure
    } else if (is_binary && grid.width > 2 && zeros > 0.0)
        || (is_headed && grid.width > 2 && zeros > 0.4)
    {
        Likeness::Some
    } else {
        Likeness::None
    }
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let grids = Grid::all(source.table(), source.options.skip_rows);
    let fits: Vec<_> = grids.into_iter().map(fit).collect();
    [Likeness::Sure, Likeness::Some]
        .into_iter()
        .find(|wanted| fits.contains(wanted))
        .unwrap_or(Likeness::None)
}

/// For a graph that has the columns first and then the rows. Their labels are kept apart as `L…` and `R…` if they clash.
/// It also gives each vertex the attribute `mode`.
pub(super) fn finish(
    mut builder: Builder,
    [rows, columns]: [Vec<String>; 2],
    format: Format,
) -> Result<Network, ReadError> {
    let marked = |mark: char, labels: &[String]| {
        labels.iter().map(|label| format!("{mark}{label}")).collect::<Vec<_>>()
    };
    let names = Names::new(columns.iter().chain(&rows))
        .or_else(|| Names::new([marked('R', &columns), marked('L', &rows)].concat()));
    let names =
        names.ok_or_else(|| ReadError::new("two rows or two columns have the same label"))?;
    for vertex in 0..names.count() {
        builder.attributes.set(
            "mode",
            vertex,
            if (vertex as usize) < columns.len() { "column" } else { "row" },
        );
    }
    builder.notices.push(Notice::TwoModes(rows.len() as u32, columns.len() as u32));
    (builder.directed, builder.lists_both_ways) = (0, false);
    builder.finish(names, format)
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let grids = Grid::all(source.table(), source.options.skip_rows);
    let best = [Likeness::Sure, Likeness::Some].into_iter().find_map(|wanted| {
        // Of the readings in doubt, the one that takes no cells for labels.
        let mut fitting = grids.iter().filter(|&&grid| fit(grid) == wanted);
        fitting
            .clone()
            .find(|grid| wanted == Likeness::Some && grid.labelled() == [false; 2])
            .or(fitting.next())
    });
    let grid =
        *best.or(grids.first()).ok_or_else(|| ReadError::new("this is no table of numbers"))?;
    let numbers = (1..=grid.width).map(|number| number.to_string());
    let columns = if grid.labelled()[1] {
        grid.column_labels().map(String::from).collect()
    } else {
        numbers.collect()
    };
    let (mut builder, mut rows) = (Builder::default(), Vec::new());
    grid.read(&mut builder, &Vec::from_iter(0..grid.width as u32), |row, label| {
        rows.push(label.map_or_else(|| (row + 1).to_string(), String::from));
        u32::try_from(grid.width + row).ok()
    })?;
    finish(builder, [rows, columns], Format::TwoMode)
}
