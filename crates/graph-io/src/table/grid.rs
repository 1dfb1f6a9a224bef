//! A table of numbers whose rows and columns are vertices, with or without labels.

use crate::Notice;
use crate::builder::Builder;

/// The labels of a row or a column that sums up the others. Those of the second kind must add up too.
const TOTALS: [&str; 9] = [
    "total",
    "totals",
    "sum",
    "sums",
    "grand total",
    "row total",
    "column total",
    "row sum",
    "column sum",
];
const MAYBE_TOTALS: [&str; 2] = ["all", ""];
/// So many lines may follow the total.
const SUMMARIES: usize = 2;

/// What stands above the labels of the rows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Corner {
    Bare,
    Word,
    /// Something that could be a cell.
    Cell,
}

/// Its pairs are of the rows and of the columns.
#[derive(Clone)]
pub(crate) struct Grid {
    pub size: [usize; 2],
    pub labels: [Option<Vec<String>>; 2],
    /// Those that are not 0, row by row. One that is unknown is NaN.
    pub cells: Vec<([u32; 2], f64)>,
    /// How many cells below the diagonal, and how many above, are not left empty in a text.
    pub written: [usize; 2],
    pub corner: Corner,
    /// The rows above it, and the rows and columns of totals that have been taken off.
    pub titles: usize,
    pub totals: u64,
    /// Whether it has all the rows of its file.
    pub is_whole: bool,
}

impl Grid {
    pub(crate) fn new(size: [usize; 2], mut cells: Vec<([u32; 2], f64)>) -> Self {
        cells.sort_by_key(|cell| cell.0);
        Self {
            size,
            labels: [None, None],
            cells,
            written: [0; 2],
            corner: Corner::Word,
            titles: 0,
            totals: 0,
            is_whole: true,
        }
    }

    /// Takes off the rows and columns that are called totals, and a last one of each that sums up the others.
    pub(super) fn without_totals(mut self) -> Self {
        for side in [1, 0] {
            let label = |at: usize| {
                self.labels[side]
                    .as_ref()
                    .map(|it| it[at].trim().trim_end_matches(':').to_lowercase())
            };
            let is_called =
                |at: usize, words: &[&str]| label(at).is_some_and(|it| words.contains(&&*it));
            let last = self.size[side].saturating_sub(1);
            let is_total = |at: usize| {
                is_called(at, &TOTALS)
                    || label(at).is_some_and(|it| it.starts_with("total "))
                    || (at == last && last > 1 && self.adds_up(side, is_called(at, &MAYBE_TOTALS)))
            };
            let mut totals =
                Vec::from_iter((0..self.size[side]).filter(|&at| is_total(at)).take(2));
            // Other summaries may follow the total.
            if let [total] = totals[..]
                && total > SUMMARIES
                && last - total <= SUMMARIES
            {
                totals.extend(total + 1..=last);
            }
            for &total in totals.iter().rev() {
                self.cells.retain_mut(|(place, _)| {
                    let own = place[side] as usize;
                    place[side] -= u32::from(own > total);
                    own != total
                });
                self.labels[side].iter_mut().for_each(|labels| _ = labels.remove(total));
                (self.size[side], self.totals) = (self.size[side] - 1, self.totals + 1);
            }
        }
        self
    }

    /// Whether the last row, or column, holds the sums of the others. Unless its label hints at that, some must be sums of
    /// several cells.
    fn adds_up(&self, side: usize, is_hinted: bool) -> bool {
        let mut sums = vec![(0.0, 0.0, 0); self.size[1 - side]];
        for &(place, value) in self.cells.iter().filter(|cell| !cell.1.is_nan()) {
            let (sum, total, count) = &mut sums[place[1 - side] as usize];
            match place[side] as usize + 1 == self.size[side] {
                true => *total = value,
                false => (*sum, *count) = (*sum + value, *count + 1),
            }
        }
        let several = sums.iter().filter(|it| it.2 > 1).count();
        sums.iter().all(|&(sum, total, _)| (sum - total).abs() <= 1e-9 * total.abs())
            && (is_hinted
                || (several >= 2 && self.size[side] > 3 && self.share(|it| it == 0.0) > 0.1))
    }

    /// Whether it has as many rows as columns, as far as it shows.
    pub(crate) fn is_square(&self) -> bool {
        self.size[0] == self.size[1] || (!self.is_whole && self.size[0] < self.size[1])
    }

    /// Whether one side of its diagonal is written out, and the other left empty.
    pub(crate) fn is_half(&self) -> bool {
        let [rows, columns] = self.size;
        let half = rows * rows.saturating_sub(1) / 2;
        rows == columns && rows > 2 && [[half, 0], [0, half]].contains(&self.written)
    }

    /// None if the side has no labels.
    pub(crate) fn labels(&self, side: usize) -> impl Iterator<Item = &str> + Clone {
        self.labels[side].iter().flatten().map(String::as_str)
    }

    pub(crate) fn labelled(&self) -> [bool; 2] {
        self.labels.each_ref().map(Option::is_some)
    }

    /// A cell, which is NaN if it is unknown.
    pub(crate) fn cell(&self, row: usize, column: usize) -> f64 {
        self.cells
            .binary_search_by_key(&[row as u32, column as u32], |cell| cell.0)
            .map_or(0.0, |at| self.cells[at].1)
    }

    /// The same with 0 for one that is unknown.
    pub(crate) fn at(&self, row: usize, column: usize) -> f64 {
        Some(self.cell(row, column)).filter(|value| !value.is_nan()).unwrap_or(0.0)
    }

    /// The share of the cells that pass a test, an unknown one being 0.
    pub(crate) fn share(&self, test: impl Fn(f64) -> bool) -> f64 {
        let all = self.size[0] as f64 * self.size[1] as f64;
        let passing = self
            .cells
            .iter()
            .filter(|cell| test(if cell.1.is_nan() { 0.0 } else { cell.1 }))
            .count();
        (passing as f64 + f64::from(test(0.0)) * (all - self.cells.len() as f64)) / all
    }

    /// Enters its cells. `vertex` takes a side and the index of a row or a column.
    pub(crate) fn enter(&self, vertex: impl Fn(usize, u32) -> u32) -> Builder {
        let mut builder = Builder::default();
        builder.lists_both_ways = true;
        for &([row, column], value) in &self.cells {
            builder.enter(vertex(0, row), vertex(1, column), value);
        }
        builder.notices.extend((self.titles > 0).then_some(Notice::HeaderRows(self.titles as u64)));
        builder.notices.extend((self.totals > 0).then_some(Notice::Totals(self.totals)));
        builder
    }
}
