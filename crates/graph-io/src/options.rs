//! Overrides for what a reader would otherwise work out.

use graphgas_graph_core::Kind;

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

/// A column of a table.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// Counted from 0.
    Index(usize),
    /// In any letter case.
    Heading(String),
}

/// Settles what a file leaves open. The default works everything out from the content. What is said of
/// edge lists holds for other tables too.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) format: Option<Format>,
    pub(crate) kind: Kind,
    pub(crate) encoding: Option<String>,
    pub(crate) separator: Option<Separator>,
    pub(crate) skip_rows: Option<usize>,
    pub(crate) columns: Option<[Column; 2]>,
    /// The inner `None` says that there is none.
    pub(crate) ties: Option<Option<Column>>,
    pub(crate) sheet: Option<String>,
    pub(crate) variable: Option<String>,
    pub(crate) no_comments: bool,
}

impl ReadOptions {
    /// The format.
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// The kind of graph to read the file as, whatever it says of itself. The default is undirected.
    pub fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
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
        Self { columns: columns.into().map(|it| it.map(Column::Index)), ..self }
    }

    /// The same by their places or by their headings.
    pub fn ends(self, ends: [Column; 2]) -> Self {
        Self { columns: Some(ends), ..self }
    }

    /// The column of an edge list in which 0 means no edge and `NA` an unknown pair, or `None` if every row is an edge.
    pub fn ties(self, column: Option<Column>) -> Self {
        Self { ties: Some(column), ..self }
    }

    /// The sheet of a workbook, by its name or by its number from 1.
    pub fn sheet(self, sheet: impl Into<Option<String>>) -> Self {
        Self { sheet: sheet.into(), ..self }
    }

    /// The variable of a MATLAB file, the array of an `.npz`, or the network of a Pajek project.
    pub fn variable(self, variable: impl Into<Option<String>>) -> Self {
        Self { variable: variable.into(), ..self }
    }

    /// Whether rows of an edge list that begin with `#` or `%` are data.
    pub fn no_comments(self, no_comments: bool) -> Self {
        Self { no_comments, ..self }
    }
}
