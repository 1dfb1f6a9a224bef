//! Overrides for what a reader would otherwise work out.

use crate::Format;

/// What separates the columns of an edge list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separator {
    /// Any run of spaces and tabs.
    Whitespace,
    /// This character.
    Character(char),
}

/// Settles what a file leaves open. The default works everything out from the content. What is said of
/// edge lists holds for other tables too.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) format: Option<Format>,
    pub(crate) encoding: Option<String>,
    pub(crate) separator: Option<Separator>,
    pub(crate) skip_rows: Option<usize>,
    pub(crate) columns: Option<[usize; 2]>,
    pub(crate) no_comments: bool,
}

impl ReadOptions {
    /// The format.
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// The text encoding, by a label such as `windows-1250` or `shift_jis`. A byte-order mark wins.
    pub fn encoding(self, label: impl Into<Option<String>>) -> Self {
        Self { encoding: label.into(), ..self }
    }

    /// What separates the columns of an edge list.
    pub fn separator(self, separator: impl Into<Option<Separator>>) -> Self {
        Self { separator: separator.into(), ..self }
    }

    /// How many rows of an edge list come before the first edge, not counting comments and empty
    /// rows. If the last of them names the source and target columns, those are used.
    pub fn skip_rows(self, rows: impl Into<Option<usize>>) -> Self {
        Self { skip_rows: rows.into(), ..self }
    }

    /// The two columns of an edge list that hold the vertices, counted from 0.
    pub fn columns(self, columns: impl Into<Option<[usize; 2]>>) -> Self {
        Self { columns: columns.into(), ..self }
    }

    /// Whether rows of an edge list that begin with `#` or `%` are data.
    pub fn no_comments(self, no_comments: bool) -> Self {
        Self { no_comments, ..self }
    }
}
