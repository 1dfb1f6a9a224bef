//! A graph with names, as read from a file.

use std::fs::File;
use std::path::Path;

use graphgas_graph_core::Graph;

use crate::{Format, Names, Notice, ReadError, ReadOptions, text};

/// What a network file holds, as a simple graph.
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) graph: Graph,
    pub(crate) names: Names,
    pub(crate) format: Format,
    pub(crate) notices: Vec<Notice>,
}

impl Network {
    /// Reads a file of up to 2 GiB, before and after decompression, in linear time and memory.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, ReadError> {
        let file = File::open(path).map_err(ReadError::new)?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        Self::from_bytes(&text::read_limited(file, length)?, options)
    }

    /// Reads the content of a file.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self, ReadError> {
        let bytes = text::decompress(bytes)?;
        let (text, notice) = text::decode(&bytes, options.encoding.as_deref())?;
        let format = options.format.map_or_else(|| Format::detect(&text), Ok)?;
        let mut network = format.read(&text, options)?;
        network.notices.splice(..0, notice);
        Ok(network)
    }

    /// Adds isolated vertices, named by unused numbers, to make `nodes` in all.
    pub fn with_nodes(self, nodes: u32) -> Result<Self, ReadError> {
        let has = self.graph.node_count();
        if nodes < has {
            return Err(ReadError::new(format!(
                "the file has {has} vertices, more than N = {nodes}"
            )));
        }
        let graph =
            Graph::from_edges(nodes, self.graph.edges().iter().copied()).map_err(ReadError::new)?;
        Ok(Self { graph, names: self.names.extended_to(nodes), ..self })
    }

    /// The graph. Vertices are numbered in the order in which the file first names them.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The names of the vertices.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The format that the file had.
    pub fn format(&self) -> Format {
        self.format
    }

    /// What was dropped, merged or guessed.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The graph and the names.
    pub fn into_parts(self) -> (Graph, Names) {
        (self.graph, self.names)
    }
}
