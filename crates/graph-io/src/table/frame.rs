//! Where in a table the cells of a grid may lie, and its titles and labels.

use super::grid::{Corner, Grid};
use super::{Row, Table, cell, is_number, named_columns};
use crate::error::excerpt;
use crate::{ReadError, Separator};

/// The rows that may be titles.
const PREAMBLE: usize = 6;

#[derive(Clone, Copy)]
pub(crate) struct Frame<'t, 'a> {
    table: &'t Table<'a>,
    /// The index of the first row of cells, the first column, and the number of columns.
    top: usize,
    left: usize,
    width: usize,
    /// The header, and the field that labels the first column.
    header: Option<(&'t Row<'a>, usize)>,
    has_row_labels: bool,
}

impl<'t, 'a> Frame<'t, 'a> {
    /// All that fit the first rows, those with labels first.
    pub(crate) fn all(table: &'t Table<'a>, skip_rows: Option<usize>) -> Vec<Self> {
        let labellings = [[true, true], [false, true], [false, false], [true, false]];
        let each = |titles| {
            labellings.map(|labelled| Self::new(table, titles, labelled, skip_rows.is_some()))
        };
        skip_rows.map_or(0..PREAMBLE, |rows| rows..rows + 1).flat_map(each).flatten().collect()
    }

    fn new(
        table: &'t Table<'a>,
        titles: usize,
        [has_row_labels, has_header]: [bool; 2],
        are_stated: bool,
    ) -> Option<Self> {
        let (rows, top) = (&table.sample, titles + usize::from(has_header));
        let body = rows.get(top..)?;
        let left = body.iter().map(Row::first_filled).min()? + usize::from(has_row_labels);
        let longest = body.iter().map(|row| row.fields.len()).max()?.max(left);
        // R leaves out the corner above the labels of the rows.
        let start = |header: &Row<'_>| {
            left - usize::from(has_row_labels && header.fields.len() + 1 == longest)
        };
        let header = has_header.then(|| (&rows[titles], start(&rows[titles])));
        let width = header
            .map_or(longest - left, |(header, start)| header.fields.len().saturating_sub(start));
        let is_title = |row: &Row<'_>| {
            are_stated
                || (row.fields.len() != longest
                    && titles <= body.len()
                    && cell(row.field(row.first_filled())).is_none())
        };
        // Only labels show that a row with nothing in its last cells is whole. One with a colon opens a list of neighbours.
        let is_corner = |field: &str| !is_number(field) && !field.contains(':');
        let may_end_early = has_row_labels
            && table.separator != Separator::Whitespace
            && header
                .is_some_and(|(header, start)| start == left && is_corner(header.field(left - 1)));
        let is_labelled = |row: &Row<'_>| !has_row_labels || !row.field(left - 1).is_empty();
        let fits = width > 1
            && longest <= left + width
            && rows[..titles].iter().all(is_title)
            && header.is_none_or(|(header, start)| {
                named_columns(header).is_none() && header.fields[start..].iter().all(|label| !label.is_empty())
            })
            // The last row may hold totals, and no label.
            && body[..body.len() - 1].iter().all(is_labelled)
            && body.iter().all(|row| row.fields.iter().skip(left).all(|field| cell(field).is_some()))
            && (may_end_early || body.iter().all(|row| row.fields.len() == left + width));
        fits.then_some(Self { table, top, left, width, header, has_row_labels })
    }

    fn empty(self) -> Grid {
        let corner = match self.header.filter(|_| self.has_row_labels) {
            None => Corner::Word,
            Some((header, start)) if start < self.left || header.field(start - 1).is_empty() => {
                Corner::Bare
            }
            Some((header, start)) => {
                cell(header.field(start - 1)).map_or(Corner::Word, |_| Corner::Cell)
            }
        };
        let columns = self.header.map(|(header, start)| {
            header.fields[start..].iter().map(|it| it.to_string()).collect()
        });
        Grid {
            labels: [self.has_row_labels.then(Vec::new), columns],
            corner,
            titles: self.top - usize::from(self.header.is_some()),
            ..Grid::new([0, self.width], Vec::new())
        }
    }

    fn add(self, grid: &mut Grid, row: &Row<'_>) -> Result<(), ReadError> {
        if row.fields.len() > self.left + self.width {
            return Err(ReadError::at(
                row.line,
                "this row is longer than those of the table above it",
            ));
        }
        grid.labels[0].iter_mut().for_each(|labels| labels.push(row.field(self.left - 1).into()));
        for (column, field) in (0..).zip(row.fields.iter().skip(self.left)) {
            let value = cell(field).ok_or_else(|| {
                ReadError::at(row.line, format!("{} is not a number", excerpt(field)))
            })?;
            let (place, row) = (column as usize, grid.size[0]);
            grid.written[usize::from(place > row)] +=
                usize::from(place != row && !field.is_empty());
            grid.cells.extend((value != 0.0).then_some(([grid.size[0] as u32, column], value)));
        }
        grid.size[0] += 1;
        Ok(())
    }

    /// The grid of the first rows, or of all.
    pub(crate) fn grid(self, of_all: bool) -> Result<Grid, ReadError> {
        let mut grid = Grid { is_whole: of_all || self.table.is_whole, ..self.empty() };
        // Rows without cells that end the table, after an empty one, are notes on it.
        let (mut line, mut notes) = (0, 0);
        let mut add = |row: &Row<'_>| {
            let is_note =
                row.fields.len() <= self.left && (notes > 0 || (line > 0 && row.line > line + 1));
            (line, notes) = (row.line, if is_note { notes + 1 } else { 0 });
            self.add(&mut grid, row)
        };
        match of_all {
            true => self.table.each_row(self.top, add)?,
            false => self.table.sample[self.top..].iter().try_for_each(&mut add)?,
        }
        (grid.size[0], grid.titles) = (grid.size[0] - notes, grid.titles + notes);
        grid.labels[0].iter_mut().for_each(|labels| labels.truncate(grid.size[0]));
        Ok(grid.without_totals())
    }
}
