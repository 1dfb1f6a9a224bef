//! What a reader dropped, merged or had to guess.

use std::fmt;

use crate::Remedy;
use crate::error::excerpt;

/// Something in a file that did not go into the graph as it stood.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// So many self-loops were dropped.
    SelfLoops(u64),
    /// So many edges repeated an earlier one.
    RepeatedEdges(u64),
    /// So many edges were an earlier one reversed.
    ReversedEdges(u64),
    /// So many edges had a direction, which was ignored.
    Directions(u64),
    /// So many edges had a weight or further columns, which were ignored.
    Weights(u64),
    /// So many entries of a sparse matrix were zero, and make no edge.
    ZeroEntries(u64),
    /// So many rows were titles or headers.
    HeaderRows(u64),
    /// Labels were missing or not unique, so the vertices are named by their ids.
    LabelsUnusable,
    /// The text is not UTF-8, and was read as Windows-1252. That can affect only the names.
    LegacyEncoding,
    /// This line was read as data, but may be a title or a header.
    PossibleHeader(usize),
    /// This line has a name that is not a number, where nearly all others are.
    OddName(usize),
    /// The header has more than two columns and names no source and target, so these two were taken.
    GuessedColumns(String, String),
    /// This line has a name such as `NA`, which usually marks a missing value.
    MissingValue(usize),
    /// The two columns count different kinds of vertex, which are named `L…` and `R…`.
    Bipartite,
    /// So many rows, from this line on, have one name, and so declare a vertex and no edge.
    LoneNames(u64, usize),
    /// These two vertices, and maybe others, have names that differ only in case, punctuation or the
    /// width of their letters.
    SimilarNames(String, String),
    /// So many comments, from this line on, look like edges.
    CommentedEdges(u64, usize),
    /// The section with this heading is unknown, and was skipped.
    SkippedSection(String),
    /// The file holds so many networks on the same vertices, and the first was read.
    FirstOfSeveral(u64),
    /// The table has so many rows and columns, which were read as two kinds of vertex.
    TwoModes(u32, u32),
    /// So many cells off the diagonal of a matrix, or ties of a list, are marked as unknown, and make no edge.
    MissingEntries(u64),
    /// So many rows of a table of attributes, of which this is the first, name no vertex.
    UnknownVertices(u64, String),
    /// These two values of an attribute differ only as [`Self::SimilarNames`] do.
    SimilarCategories(String, String),
    /// Some vertex has a list of values of this attribute, or values that change in time. The first was read.
    SeveralValues(String),
    /// This key of a node holds keys of its own, and was skipped.
    NestedAttribute(String),
    /// So many rows and columns hold totals, and were skipped.
    Totals(u64),
    /// So many rows of a list have 0 in this column, counted from 1, and make no edge.
    ZeroTies(u64, usize),
    /// This column, counted from 1, has zeros, and was not taken for that of the ties.
    KeptZeros(usize),
    /// So many edges had the weight 0, which makes them none.
    ZeroWeights(u64),
    /// So many of those who are named, of whom this is the first, are no respondents. They are vertices too.
    Outsiders(u64, String),
    /// Several rows or columns have this label, and are told apart by their places.
    RepeatedLabel(String),
    /// So many edges have no direction in their source, and became an arc each way.
    MutualPairs(u64),
    /// The source does not say which vertices are of the first mode, and these were taken.
    GuessedModes(String),
    /// This name, and maybe others, stands in both modes, whose vertices are therefore named `L…` and `R…`.
    SharedName(String),
}

impl Notice {
    /// The option that overrides the reader's choice.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::HeaderRows(_) | Self::PossibleHeader(_) => Some(Remedy::SkipRows),
            Self::ZeroTies(..) | Self::KeptZeros(_) | Self::ZeroWeights(_) => Some(Remedy::Ties),
            Self::GuessedColumns(..) => Some(Remedy::Columns),
            Self::TwoModes(..) => Some(Remedy::Format),
            Self::LegacyEncoding => Some(Remedy::Encoding),
            Self::CommentedEdges(..) => Some(Remedy::NoComments),
            _ => None,
        }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let so_many = |count: &u64, noun: &str| {
            format!("{count} {noun}{}", if *count == 1 { "" } else { "s" })
        };
        formatter.write_str(&match self {
            Self::SelfLoops(count) => format!("dropped {}", so_many(count, "self-loop")),
            Self::RepeatedEdges(count) => format!("merged {}", so_many(count, "repeated edge")),
            Self::ReversedEdges(count) => format!("merged {}", so_many(count, "reversed edge")),
            Self::Directions(count) => format!("ignored the direction of {}", so_many(count, "edge")),
            Self::Weights(count) => format!("ignored the weights or extra columns of {}", so_many(count, "edge")),
            Self::ZeroWeights(count) => format!("read {} with the weight 0 as no edge", so_many(count, "pair")),
            Self::ZeroEntries(count) => format!("skipped {} in the matrix", so_many(count, "stored zero")),
            Self::HeaderRows(count) => format!("skipped {}", so_many(count, "title or header row")),
            Self::LabelsUnusable => "named the vertices by their ids, as labels are missing or repeated".into(),
            Self::LegacyEncoding => "read the text as Windows-1252, as it is not UTF-8".into(),
            Self::PossibleHeader(line) => {
                format!("line {line} was read as data, but its names never come again: it may be a header")
            }
            Self::OddName(line) => format!("line {line} has a name that is not a number, unlike nearly all others"),
            Self::GuessedColumns(a, b) => format!("took the edges from the columns {} and {}", excerpt(a), excerpt(b)),
            Self::MissingValue(line) => format!("line {line} has what looks like a missing value, which was read as a vertex"),
            Self::Bipartite => "the file is marked bipartite, so its two sides are kept apart as L… and R…".into(),
            Self::LoneNames(count, line) => format!("read {} with one name as a vertex without an edge, first on line {line}", so_many(count, "row")),
            Self::SimilarNames(a, b) => format!("kept {} and {} as two vertices, though they look alike", excerpt(a), excerpt(b)),
            Self::SimilarCategories(a, b) => format!("kept {} and {} as two categories, though they look alike", excerpt(a), excerpt(b)),
            Self::SeveralValues(name) => format!("read only the first of a vertex's several values of {}", excerpt(name)),
            Self::NestedAttribute(name) => format!("skipped the attribute {}, which has parts of its own", excerpt(name)),
            Self::SkippedSection(heading) => format!("skipped the unknown section {}", excerpt(heading)),
            Self::FirstOfSeveral(count) => format!("read only the first of {count} matrices"),
            Self::TwoModes(rows, columns) => format!("read the {rows} rows and the {columns} columns as two kinds of vertex"),
            Self::MissingEntries(count) => format!("{} unknown, and read as no edge", so_many(count, "pair") + if *count == 1 { " is" } else { " are" }),
            Self::Totals(count) => format!("skipped {} of totals", so_many(count, "line")),
            Self::ZeroTies(count, column) => format!("read {} with 0 in column {column} as no edge", so_many(count, "row")),
            Self::KeptZeros(column) => format!("read every row as an edge, even those with 0 in column {column}"),
            Self::Outsiders(count, first) => format!("kept {} without a row, first {}: if that is a code for nobody, make it NA", so_many(count, "nominee"), excerpt(first)),
            Self::RepeatedLabel(label) => format!("kept apart the rows or columns with one label, first {}", excerpt(label)),
            Self::MutualPairs(count) => format!("read {} as an arc each way", so_many(count, "undirected edge")),
            Self::GuessedModes(which) => format!("took {which} for the first mode, as the modes are not given"),
            Self::SharedName(name) => format!("named the first mode L… and the second R…, as {} stands in both", excerpt(name)),
            Self::UnknownVertices(count, first) => format!("skipped {} for no vertex of the network, first {}", so_many(count, "row"), excerpt(first)),
            Self::CommentedEdges(count, line) => {
                format!("skipped {} in the shape of an edge, first on line {line}", so_many(count, "comment"))
            }
        })
    }
}
