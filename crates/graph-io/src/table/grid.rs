//! A table of numbers whose rows and columns are vertices, with or without labels.

use super::{Row, Table, is_missing_value, is_number, named_columns};
use crate::builder::Builder;
use crate::error::excerpt;
use crate::{Notice, ReadError, Separator};

/// The rows that may be titles.
const PREAMBLE: usize = 6;

/// The value of a cell, which is NaN if it is marked as missing.
fn cell(text: &str) -> Option<f64> {
    match text {
        "" | "." | "FALSE" | "False" | "false" => Some(0.0),
        "x" | "X" | "TRUE" | "True" | "true" => Some(1.0),
        _ if is_missing_value(text) => Some(f64::NAN),
        _ if text.contains(',') => text.replace(',', ".").parse().ok(),
        _ => text.parse().ok(),
    }
}

/// Where the cells of a table lie.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'t, 'a> {
    table: &'t Table<'a>,
    /// The index of the first row of cells, the first column, and the number of columns.
    top: usize,
    left: usize,
    pub width: usize,
    /// The header, and the field that labels the first column.
    header: Option<(&'t Row<'a>, usize)>,
    has_row_labels: bool,
}

impl<'t, 'a> Grid<'t, 'a> {
    /// The ways to find a grid in the table, those with labels first.
    pub(crate) fn all(table: &'t Table<'a>, skip_rows: Option<usize>) -> Vec<Self> {
        let rows = &table.sample;
        let first_filled =
            |row: &Row<'_>| row.fields.iter().position(|field| !field.is_empty()).unwrap_or(0);
        let mut grids = Vec::new();
        for titles in skip_rows.map_or(0..PREAMBLE, |rows| rows..rows + 1) {
            for (has_header, has_row_labels) in
                [(true, true), (true, false), (false, false), (false, true)]
            {
                let top = titles + usize::from(has_header);
                let Some(body) = rows.get(top..).filter(|body| !body.is_empty()) else { continue };
                let left =
                    body.iter().map(first_filled).min().unwrap_or(0) + usize::from(has_row_labels);
                let longest = body.iter().map(|row| row.fields.len()).max().unwrap_or(0).max(left);
                let header = has_header.then(|| &rows[titles]);
                // R leaves out the corner above the labels of the rows.
                let start = |header: &Row<'_>| {
                    left - usize::from(has_row_labels && header.fields.len() + 1 == longest)
                };
                let width = header.map_or(longest - left, |header| {
                    header.fields.len().saturating_sub(start(header))
                });
                let grid = Self {
                    table,
                    top,
                    left,
                    width,
                    header: header.map(|header| (header, start(header))),
                    has_row_labels,
                };
                let is_title = |row: &Row<'_>| {
                    skip_rows.is_some()
                        || (row.fields.len() != longest
                            && titles <= body.len()
                            && cell(row.field(first_filled(row))).is_none())
                };
                // Only labels show that a row with nothing in its last cells is whole.
                let may_end_early = has_row_labels
                    && table.separator != Separator::Whitespace
                    && header.is_some_and(|header| {
                        start(header) == left && !is_number(header.field(left - 1))
                    });
                let fits = width > 1
                    && longest <= left + width
                    && rows[..titles].iter().all(is_title)
                    && header.is_none_or(|header| named_columns(header).is_none())
                    && grid.column_labels().chain(grid.row_labels()).all(|label| !label.is_empty())
                    && body
                        .iter()
                        .all(|row| row.fields.iter().skip(left).all(|field| cell(field).is_some()))
                    && (may_end_early || body.iter().all(|row| row.fields.len() == left + width));
                grids.extend(fits.then_some(grid));
            }
        }
        grids
    }

    fn body(self) -> &'t [Row<'a>] {
        &self.table.sample[self.top..]
    }

    /// The rows in the sample.
    pub(crate) fn height(self) -> usize {
        self.body().len()
    }

    /// Whether it has as many rows as columns, as far as the sample shows.
    pub(crate) fn is_square(self) -> bool {
        self.height() == self.width || (!self.table.is_whole && self.height() < self.width)
    }

    /// Empty without a header.
    pub(crate) fn column_labels(self) -> impl Iterator<Item = &'t str> + Clone {
        self.header.into_iter().flat_map(|(header, start)| {
            header.fields[start.min(header.fields.len())..].iter().map(|label| &**label)
        })
    }

    /// Of the sample, and empty without labels.
    pub(crate) fn row_labels(self) -> impl Iterator<Item = &'t str> + Clone {
        self.body()
            .iter()
            .filter(move |_| self.has_row_labels)
            .map(move |row| row.field(self.left - 1))
    }

    /// Whether it has labels on its rows, and on its columns.
    pub(crate) fn labelled(self) -> [bool; 2] {
        [self.has_row_labels, self.header.is_some()]
    }

    /// Whether the header has nothing above the labels of the rows.
    pub(crate) fn has_bare_corner(self) -> bool {
        self.has_row_labels
            && self.header.is_some_and(|(header, start)| {
                start < self.left || header.field(start - 1).is_empty()
            })
    }

    /// Whether what stands above the labels of the rows could be a cell.
    pub(crate) fn has_cell_in_corner(self) -> bool {
        !self.has_bare_corner()
            && self
                .header
                .is_some_and(|(header, start)| start > 0 && cell(header.field(start - 1)).is_some())
    }

    /// A cell of the sample, with 0 for one that is missing.
    pub(crate) fn at(self, row: usize, column: usize) -> f64 {
        cell(self.body()[row].field(self.left + column))
            .filter(|value| !value.is_nan())
            .unwrap_or(0.0)
    }

    /// The share of the sample's cells that pass a test.
    pub(crate) fn share(self, test: impl Fn(f64) -> bool) -> f64 {
        let cells = (0..self.height())
            .flat_map(|row| (0..self.width).map(move |column| self.at(row, column)));
        cells.filter(|&value| test(value)).count() as f64 / (self.height() * self.width) as f64
    }

    /// Enters all cells, and gives the number of rows. `vertex` gives the vertex of each row from its
    /// index and its label, and `columns` has those of the columns.
    pub(crate) fn read(
        self,
        builder: &mut Builder,
        columns: &[u32],
        mut vertex: impl FnMut(usize, Option<&str>) -> Option<u32>,
    ) -> Result<usize, ReadError> {
        let (mut count, mut missing) = (0, 0);
        self.table.each_row(self.top, |row| {
            let label = self.has_row_labels.then(|| row.field(self.left - 1));
            let from = vertex(count, label).filter(|_| row.fields.len() <= self.left + self.width);
            let from = from.ok_or_else(|| {
                ReadError::at(
                    row.line,
                    "this row is too long, is one too many, or has the label of another",
                )
            })?;
            for (field, &to) in row.fields.iter().skip(self.left).zip(columns) {
                let value = cell(field).ok_or_else(|| {
                    ReadError::at(row.line, format!("{} is not a number", excerpt(field)))
                })?;
                missing += u64::from(value.is_nan() && from != to);
                builder.enter(from, to, if value.is_nan() { 0.0 } else { value });
            }
            count += 1;
            Ok(())
        })?;
        builder.notices.extend((missing > 0).then_some(Notice::MissingEntries(missing)));
        let titles = (self.top - usize::from(self.header.is_some())) as u64;
        builder.notices.extend((titles > 0).then_some(Notice::HeaderRows(titles)));
        Ok(count)
    }
}
