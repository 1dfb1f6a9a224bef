//! A file's text, with all that tells what it is.

use std::cell::OnceCell;

use graphgas_graph_core::Kind;

use crate::table::Table;
use crate::table::shape::{self, Reading};
use crate::{ReadError, ReadOptions};

pub(crate) struct Source<'a> {
    pub text: &'a str,
    /// In lower case, and empty if the file has no name.
    pub extension: &'a str,
    pub options: &'a ReadOptions,
    table: OnceCell<Table<'a>>,
    readings: OnceCell<Result<Vec<Reading>, ReadError>>,
}

/// How much a file looks like one of a format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    None,
    /// It could be an edge list too.
    Some,
    Sure,
}

impl From<bool> for Likeness {
    fn from(is_sure: bool) -> Self {
        if is_sure { Self::Sure } else { Self::None }
    }
}

impl<'a> Source<'a> {
    pub(crate) fn new(text: &'a str, extension: &'a str, options: &'a ReadOptions) -> Self {
        Self { text, extension, options, table: OnceCell::new(), readings: OnceCell::new() }
    }

    /// Its start, in which all marks of a format are looked for.
    pub(crate) fn head(&self) -> &'a str {
        &self.text[..self.text.floor_char_boundary(1 << 16)]
    }

    /// The grids of numbers that its table may hold.
    pub(crate) fn readings(&self) -> Result<&[Reading], ReadError> {
        let is_wanted = self.options.format.is_some_and(|format| shape::SHAPES.contains(&format));
        let all =
            self.readings.get_or_init(|| shape::readings(self.table(), self.options, is_wanted));
        all.as_deref().map_err(Clone::clone)
    }

    /// The best verdict on one of the [`shape::SHAPES`]. A grid that breaks off is left to its reader, which says where.
    pub(crate) fn likeness_of_grid(&self, shape: usize) -> Likeness {
        let best = |all: &[Reading]| {
            all.iter().map(|it| it.verdicts[shape].0).max().unwrap_or(Likeness::None)
        };
        self.readings().map_or(Likeness::Sure, best)
    }

    /// The kind of graph that it is read as.
    pub(crate) fn kind(&self) -> Kind {
        self.options.kind
    }

    /// The text as rows of fields.
    pub(crate) fn table(&self) -> &Table<'a> {
        self.table.get_or_init(|| Table::new(self.text, self.options))
    }
}
