//! A file's text, with all that tells what it is.

use std::cell::OnceCell;

use crate::ReadOptions;
use crate::table::Table;

pub(crate) struct Source<'a> {
    pub text: &'a str,
    /// In lower case, and empty if the file has no name.
    pub extension: &'a str,
    pub options: &'a ReadOptions,
    table: OnceCell<Table<'a>>,
}

/// How much a file looks like one of a format.
#[derive(Debug, Clone, Copy, PartialEq)]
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
        Self { text, extension, options, table: OnceCell::new() }
    }

    /// Its start, in which all marks of a format are looked for.
    pub(crate) fn head(&self) -> &'a str {
        &self.text[..self.text.floor_char_boundary(1 << 16)]
    }

    /// The text as rows of fields.
    pub(crate) fn table(&self) -> &Table<'a> {
        self.table.get_or_init(|| Table::new(self.text, self.options))
    }
}
