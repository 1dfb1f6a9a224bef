//! A network that comes from memory, not from a file.

use graphgas_graph_core::{Attribute, Kind, Space};

use crate::builder::Builder;
use crate::modes::{self, PREFIXES};
use crate::{Format, Names, Network, ReadError};

/// The vertices of a [`Network`], before its edges. What a simple graph cannot hold gets the notices
/// that it would get in a file.
///
/// ```
/// use graphgas_graph_io::{Draft, Names, Notice};
///
/// let network = Draft::new(Names::numbered(3)).with_pairs([(0, 1), (1, 2), (2, 2)])?;
/// assert_eq!(network.graph().degrees(), [1, 2, 1]);
/// assert_eq!(network.notices(), [Notice::SelfLoops(1)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Draft {
    names: Names,
    attributes: Vec<Attribute>,
    is_directed: Option<bool>,
    kind: Kind,
    modes: Option<Vec<bool>>,
    /// The number of rows, if the pairs are the cells of an incidence array.
    rows: Option<u32>,
    weighted: u64,
}

impl Draft {
    /// Vertices with these names.
    pub fn new(names: Names) -> Self {
        Self {
            names,
            attributes: Vec::new(),
            is_directed: None,
            kind: Kind::Undirected,
            modes: None,
            rows: None,
            weighted: 0,
        }
    }

    /// The two modes of an incidence array, whose pairs are a row and a column, each from 0. The rows come first. They are
    /// named `L1`, `L2`, … and the columns `R1`, `R2`, …, as those of a file are.
    pub fn incidence(rows: u32, columns: u32) -> Result<Self, ReadError> {
        Space::two_mode(rows.into(), columns.into()).map_err(ReadError::new)?;
        let side = |(prefix, count)| (1..=count).map(move |number| format!("{prefix}{number}"));
        let names = Names::new(PREFIXES.into_iter().zip([rows, columns]).flat_map(side))
            .unwrap_or_default();
        let modes = modes::of_prefixes(&names);
        Ok(Self { rows: Some(rows), ..Self::new(names).modes(modes) })
    }

    /// The kind of graph to build. Without [`Self::modes`], two modes are found as in a file.
    pub fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// Makes it two-mode, and says of each vertex whether it is of the second mode.
    pub fn modes(self, is_second: impl IntoIterator<Item = bool>) -> Self {
        Self { kind: Kind::TwoMode, modes: Some(is_second.into_iter().collect()), ..self }
    }

    /// Adds an attribute, cut or filled with gaps to the number of vertices.
    pub fn attribute(mut self, attribute: Attribute) -> Self {
        self.attributes.push(attribute.resized(self.names.count()));
        self
    }

    /// Whether the pairs are arcs, as the entries of a matrix are. If each has its reverse, nothing is lost.
    /// In a directed graph, pairs that are said not to be arcs become an arc each way.
    pub fn directed(self, is_directed: bool) -> Self {
        Self { is_directed: Some(is_directed), ..self }
    }

    /// How many of the pairs had a weight other than 1.
    pub fn weighted(self, weighted: u64) -> Self {
        Self { weighted, ..self }
    }

    /// The network, whose format is given as GraphML, which can hold all of it.
    pub fn with_pairs(
        self,
        pairs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Network, ReadError> {
        Ok(self.with_pairs_and_order(pairs)?.0)
    }

    /// The same, with the old index of each of its vertices. Only two modes change their order.
    ///
    /// ```
    /// use graphgas_graph_io::{Draft, Names};
    ///
    /// let draft = Draft::new(Names::numbered(3)).modes([true, false, true]);
    /// let (network, order) = draft.with_pairs_and_order([(0, 1)])?;
    /// assert_eq!((network.graph().space().modes(), order), (Some([1, 2]), vec![1, 0, 2]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_pairs_and_order(
        self,
        pairs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<(Network, Vec<u32>), ReadError> {
        let (count, mut builder) = (self.names.count(), Builder::default());
        if count == 0 {
            return Err(ReadError::new("the network has no vertices"));
        } else if let Some(modes) = self.modes.as_ref().filter(|it| it.len() != count as usize) {
            return Err(ReadError::new(format!(
                "a mode is given for {} vertices of {count}",
                modes.len()
            )));
        }
        for (from, to) in pairs {
            match self.rows {
                Some(rows) if from < rows && to < count - rows => builder.join(from, rows + to),
                Some(rows) => {
                    return Err(ReadError::new(format!(
                        "the cell ({from}, {to}) lies outside an array of {rows} by {}",
                        count - rows
                    )));
                }
                None if from.max(to) >= count => {
                    return Err(ReadError::new(format!(
                        "an edge names vertex {} of {count}",
                        from.max(to)
                    )));
                }
                None if self.is_directed == Some(true) => builder.enter(from, to, 1.0),
                None => builder.join_as(from, to, self.is_directed == Some(false)),
            }
        }
        (builder.weighted, builder.has_two_modes) = (self.weighted, self.modes.is_some());
        builder.modes = self.modes;
        let (network, order) =
            builder.build(self.names, self.attributes, Format::GraphMl, self.kind)?;
        Ok((network, order.unwrap_or_else(|| (0..count).collect())))
    }
}
