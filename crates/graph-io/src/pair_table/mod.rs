//! Numbers for the pairs of a network's vertices: a matrix, a list of pairs, or another network.

mod reading;

use std::path::Path;

use graphgas_graph_core::{Attribute, Edge, Space};

use self::reading::Reading;
use crate::error::excerpt;
use crate::{AttributeTable, Format, Network, ReadError, ReadOptions, text};

/// A file about the pairs of a network, matched to its vertices by their names.
///
/// It is a matrix, a list of pairs with or without a value, or a network without weights in any format. A matrix without
/// labels follows the order in which the network's file declares the vertices, or their numbers if it declares none.
///
/// ```
/// use graphgas_graph_io::{Network, PairTable, ReadOptions};
///
/// let options = ReadOptions::default();
/// let network = Network::from_bytes(b"Ada Bob\nBob Cy\n", &options)?;
/// let table = PairTable::from_bytes(b"from,to,km\nCy,Ada,4.5\n", &options, &network)?;
/// assert_eq!(table.attribute("km")?.of_pair(0, 2), 4.5);
/// # Ok::<(), graphgas_graph_io::ReadError>(())
/// ```
#[derive(Debug, Clone)]
pub struct PairTable {
    space: Space,
    /// One that is unknown is NaN. Those that are 0 are kept only while it is read.
    entries: Vec<(Edge, f64)>,
    /// Those of the rows that have one name.
    vertices: Vec<u32>,
    stranger: Option<String>,
    /// A vertex that a matrix has no line for.
    lacking: Option<String>,
    /// A pair that has two values.
    conflict: Option<String>,
    remarks: Vec<String>,
}

impl PairTable {
    /// Reads a file. Of the options only the encoding counts.
    pub fn read(path: &Path, options: &ReadOptions, network: &Network) -> Result<Self, ReadError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Self::from_named(&text::read_file(path)?, &extension, options, network)
    }

    /// Reads the content of a file.
    pub fn from_bytes(
        bytes: &[u8],
        options: &ReadOptions,
        network: &Network,
    ) -> Result<Self, ReadError> {
        Self::from_named(bytes, "", options, network)
    }

    fn from_named(
        bytes: &[u8],
        extension: &str,
        options: &ReadOptions,
        network: &Network,
    ) -> Result<Self, ReadError> {
        let kind = network.graph.space().kind();
        let options = ReadOptions::default().encoding(options.encoding.clone()).kind(kind);
        let as_table =
            || Reading::new(network).of_rows(&AttributeTable::from_bytes(bytes, &options)?);
        let has_syntax = |other: &Network| {
            use Format::*;
            matches!(
                other.format,
                Gml | GraphMl
                    | Pajek
                    | MatrixMarket
                    | Graph6
                    | Sparse6
                    | Gexf
                    | Ucinet
                    | Json
                    | Dot
                    | Sif
            )
        };
        match Network::from_named(bytes, extension, &options) {
            Ok(other) if has_syntax(&other) => Reading::new(network).of_network(&other),
            Ok(other) if other.format != Format::EdgeList => as_table().or_else(|error| {
                Reading::new(network)
                    .of_network(&other)
                    .ok()
                    .filter(|it| it.stranger.is_none())
                    .ok_or(error)
            }),
            _ => as_table(),
        }
    }

    /// The first name that is no vertex of the network. The pairs of such names are left out.
    pub fn stranger(&self) -> Option<&str> {
        self.stranger.as_deref()
    }

    /// What was skipped or guessed.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// As an [`Attribute::table`]. A pair that a list leaves out has 0.
    pub fn attribute(&self, name: &str) -> Result<Attribute, ReadError> {
        let cause = match (&self.lacking, &self.conflict) {
            _ if self.entries.is_empty() && !self.vertices.is_empty() => {
                "it names single vertices, and no pairs".into()
            }
            (Some(name), _) => format!("the matrix has no line for the vertex {}", excerpt(name)),
            (_, Some(pair)) => format!("the pair {pair} has two different values"),
            _ if self.entries.iter().any(|entry| !entry.1.is_finite()) => {
                "a value is unknown or infinite: every pair needs a number".into()
            }
            _ if self.entries.is_empty() => {
                "it has a value other than 0 for no pair of the network".into()
            }
            _ => {
                let both_ways = |&(site, value): &(Edge, f64)| {
                    let [from, to] = self.space.vertices(site);
                    [([from, to], value), ([to, from], value)]
                        .into_iter()
                        .take(2 - usize::from(self.space.is_directed()))
                };
                return Ok(Attribute::table(
                    name,
                    self.space.nodes(),
                    self.entries.iter().flat_map(both_ways),
                ));
            }
        };
        Err(ReadError::new(cause))
    }

    /// The sites whose value is unknown, or else those that have 1, in rising order. A column of names stands for all the
    /// edges of those vertices, or for the arcs that they send.
    pub fn sites(&self) -> Result<Vec<Edge>, ReadError> {
        let (space, has_gaps) = (self.space, self.entries.iter().any(|it| it.1.is_nan()));
        let marked = || self.entries.iter().filter(|it| it.1.is_nan() == has_gaps);
        if marked().any(|it| !self.vertices.is_empty() || !(has_gaps || it.1 == 1.0)) {
            return Err(ReadError::new(
                "give either pairs, with no values but 0, 1 or NA, or single vertices, one to a line",
            ));
        }
        let of_vertex = |&from: &u32| (0..space.nodes()).filter_map(move |to| space.site(from, to));
        let mut sites =
            Vec::from_iter(marked().map(|it| it.0).chain(self.vertices.iter().flat_map(of_vertex)));
        sites.sort_unstable();
        sites.dedup();
        Ok(sites)
    }
}
