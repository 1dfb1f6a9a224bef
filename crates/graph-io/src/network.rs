//! A graph with names, as read from a file.

use std::path::Path;

use graphgas_graph_core::{Attribute, Graph};

use crate::source::Source;
use crate::{Format, Names, Notice, ReadError, ReadOptions, text};

mod title;

/// What a network file holds, as a simple graph.
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) graph: Graph,
    pub(crate) names: Names,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) format: Format,
    pub(crate) notices: Vec<Notice>,
}

impl Network {
    /// Reads a file of up to 2 GiB, before and after decompression, in linear time and memory.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, ReadError> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let extension =
            name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
        Self::from_named(&text::read_file(path)?, extension, options)
    }

    /// Reads the content of a file.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self, ReadError> {
        Self::from_named(bytes, "", options)
    }

    fn from_named(bytes: &[u8], extension: &str, options: &ReadOptions) -> Result<Self, ReadError> {
        let bytes = text::decompress(bytes)?;
        let (text, notice) = text::decode(&bytes, options.encoding.as_deref())?;
        let read = |text: &str| {
            let source = Source::new(text, extension, options);
            options.format.map_or_else(|| Format::detect(&source), Ok)?.read(&source)
        };
        let whole = read(&text);
        let untitled = options.skip_rows.is_none().then(|| title::read_below(&text, &whole, read));
        let mut network = untitled.flatten().map_or(whole, Ok)?;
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
        let attributes =
            self.attributes.into_iter().map(|attribute| attribute.resized(nodes)).collect();
        Ok(Self { graph, names: self.names.extended_to(nodes), attributes, ..self })
    }

    /// The graph. Vertices are numbered in the order in which the file first names them.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The names of the vertices.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The attributes of the vertices.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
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
