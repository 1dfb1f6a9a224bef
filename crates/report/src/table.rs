//! Tables as aligned text, CSV or JSON, whole or as a stream of rows.

use std::io::{self, Write};

use graphgas_analysis::Estimate;

use crate::Cell;

/// Text is aligned in pages of this many rows, so that a stream needs bounded memory.
const PAGE: usize = 10_000;

/// How a table is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// Aligned and rounded. A column `x` is rounded to the error in `x_err`.
    Text,
    /// With a header, at full precision.
    Csv,
    /// A list of objects, at full precision.
    Json,
}

/// Named columns and rows of cells.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Appends a row, cut or filled with empty cells to the number of columns.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.rows.push(
            row.into_iter()
                .chain(std::iter::repeat(Cell::EMPTY))
                .take(self.columns.len())
                .collect(),
        );
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The rows, each with a cell for each column.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// The cell in a row, counted from 0, and a named column.
    pub fn cell(&self, row: usize, column: &str) -> Option<&Cell> {
        self.rows.get(row)?.get(self.columns.iter().position(|name| name == column)?)
    }

    /// The number in a cell, if there is one.
    pub fn number(&self, row: usize, column: &str) -> Option<f64> {
        self.cell(row, column)?.as_number()
    }

    /// The number in a cell, with its error from the column `…_err`.
    pub fn estimate(&self, row: usize, column: &str) -> Option<Estimate> {
        Some(Estimate::new(self.number(row, column)?, self.number(row, &format!("{column}_err"))))
    }

    /// Writes the table.
    pub fn write(&self, out: &mut dyn Write, format: TableFormat) -> io::Result<()> {
        let mut writer = TableWriter::new(out, format, &self.columns);
        self.rows.iter().try_for_each(|row| writer.push(row.iter().cloned()))?;
        writer.finish()
    }

    /// The table as a string.
    pub fn render(&self, format: TableFormat) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes, format).expect("writing to memory cannot fail");
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// The header and then the rows, rounded for people.
    pub(crate) fn rounded(&self) -> Vec<Vec<String>> {
        let style = |(index, name): (usize, &String)| {
            let error =
                self.columns.iter().position(|other| other.strip_suffix("_err") == Some(name));
            let digits = match name.as_str() {
                "acceptance" | "swap_rate" | "ess" | "z" | "p" | "p_high" | "p_low"
                | "std_error" => 3,
                "mc_error" => 2,
                "sd" | "coefficient" | "low" | "high" => 5,
                "observed" | "aic" | "bic" => 6,
                "rhat" => 4,
                _ => 8,
            };
            (if name.ends_with("_err") { Some(index) } else { error }, digits)
        };
        let styles: Vec<_> = self.columns.iter().enumerate().map(style).collect();
        let round = |row: usize| {
            let (cells, bounds) = (&self.rows[row], self.bounds(row));
            let text =
                |((cell, &(error, digits)), name): ((&Cell, &(Option<usize>, i32)), &String)| {
                    let text = cell.text(error.and_then(|index| cells[index].as_number()), digits);
                    if bounds.contains(&name.as_str()) { format!("<{text}") } else { text }
                };
            cells.iter().zip(&styles).zip(&self.columns).map(text).collect()
        };
        let header = self.columns.iter().map(|name| name.replace(char::is_control, " ")).collect();
        [header].into_iter().chain((0..self.rows.len()).map(round)).collect()
    }

    /// The columns of a row of p-values that hold only upper bounds.
    fn bounds(&self, row: usize) -> Vec<&str> {
        if self.cell(row, "is_bound").and_then(Cell::as_flag) != Some(true) {
            return Vec::new();
        }
        let is_high = self.number(row, "observed") >= self.number(row, "mean");
        vec![if is_high { "p_high" } else { "p_low" }, "ln_p"]
    }

    /// What stands before each value of a JSON object.
    fn keys(&self) -> Vec<String> {
        let key = |(place, name): (usize, &String)| {
            format!("{}{}: ", if place == 0 { "" } else { ", " }, Cell::from(name.as_str()).json())
        };
        self.columns.iter().enumerate().map(key).collect()
    }

    /// The first row as one JSON object.
    pub fn first_row_as_json(&self) -> String {
        let mut text = String::new();
        push_object(&mut text, &self.keys(), self.rows.first().map_or(&[], Vec::as_slice));
        text
    }
}

fn push_object(text: &mut String, keys: &[String], row: &[Cell]) {
    text.push('{');
    for (key, cell) in keys.iter().zip(row) {
        text.push_str(key);
        text.push_str(&cell.json());
    }
    text.push('}');
}

/// Writes a table of any length row by row.
pub struct TableWriter<'a> {
    out: &'a mut dyn Write,
    format: TableFormat,
    page: Table,
    is_first_page: bool,
}

impl<'a> TableWriter<'a> {
    /// A writer of a table with these columns.
    pub fn new(
        out: &'a mut dyn Write,
        format: TableFormat,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self { out, format, page: Table::new(columns), is_first_page: true }
    }

    /// Appends a row.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) -> io::Result<()> {
        if self.page.rows.len() == PAGE {
            self.write_page()?;
        }
        self.page.push(row);
        Ok(())
    }

    /// Writes the remaining rows and ends the table.
    pub fn finish(mut self) -> io::Result<()> {
        self.write_page()?;
        if self.format == TableFormat::Json {
            self.out.write_all(b"\n]\n")?;
        }
        self.out.flush()
    }

    fn write_page(&mut self) -> io::Result<()> {
        let (page, is_first) = (&self.page, std::mem::take(&mut self.is_first_page));
        let mut bytes = Vec::new();
        match self.format {
            TableFormat::Text => {
                let lines = page.rounded();
                let width = |column: usize| {
                    lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
                };
                let widths: Vec<_> = (0..page.columns.len()).map(width).collect();
                for line in &lines[usize::from(!is_first)..] {
                    let cells: Vec<_> = line
                        .iter()
                        .zip(&widths)
                        .map(|(text, &width)| format!("{text:>width$}"))
                        .collect();
                    writeln!(bytes, "{}", cells.join("  "))?;
                }
            }
            TableFormat::Csv => {
                let mut writer = csv::Writer::from_writer(&mut bytes);
                if is_first {
                    // A column may be named by a formula that begins with a sign.
                    writer.write_record(
                        page.columns.iter().map(|name| Cell::from(name.as_str()).csv()),
                    )?;
                }
                page.rows
                    .iter()
                    .try_for_each(|row| writer.write_record(row.iter().map(Cell::csv)))?;
                writer.flush()?;
            }
            TableFormat::Json => {
                let (keys, mut text) =
                    (page.keys(), String::from(if is_first { "[" } else { "," }));
                for (place, row) in page.rows.iter().enumerate() {
                    text.push_str(if place == 0 { "\n  " } else { ",\n  " });
                    push_object(&mut text, &keys, row);
                }
                bytes = text.into_bytes();
            }
        }
        self.page.rows.clear();
        self.out.write_all(&bytes)
    }
}
