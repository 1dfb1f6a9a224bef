//! A graph with names, as read from a file.

use std::path::Path;

use graphgas_graph_core::{Attribute, Edge, Graph, Space};

use crate::packed;
use crate::source::Source;
use crate::{Format, Names, Notice, ReadError, ReadOptions, text};

mod arrange;
mod title;

/// What a network file holds, as a simple graph.
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) graph: Graph,
    pub(crate) names: Names,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) format: Format,
    pub(crate) notices: Vec<Notice>,
    pub(crate) reason: String,
    pub(crate) is_directed: bool,
    pub(crate) has_two_modes: bool,
    /// The cells that are marked as unknown, by their vertices.
    pub(crate) unknown: Vec<[u32; 2]>,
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

    pub(crate) fn from_named(
        bytes: &[u8],
        extension: &str,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let bytes = text::decompress(bytes)?;
        if let Some(network) = packed::read(&bytes, options)? {
            return Ok(network);
        }
        let (text, notice) = text::decode(&bytes, options.encoding.as_deref())?;
        let read = |text: &str| Self::from_text(text, extension, options);
        let whole = read(&text);
        let untitled = options.skip_rows.is_none().then(|| title::read_below(&text, &whole, read));
        let mut network = untitled.flatten().map_or(whole, Ok)?;
        network.notices.splice(..0, notice);
        Ok(network)
    }

    pub(crate) fn from_text(
        text: &str,
        extension: &str,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let source = Source::new(text, extension, options);
        let (format, reason) = options
            .format
            .map_or_else(|| Format::detect(&source), |it| Ok((it, "the format was given")))?;
        let network = format.read(&source)?.because(reason);
        Ok(if network.reason.is_empty() {
            network.because("its rows have the shape of that format")
        } else {
            network
        })
    }

    /// Puts a reason before those that it has.
    pub(crate) fn because(self, reason: &str) -> Self {
        let all = Vec::from_iter([reason, &self.reason].into_iter().filter(|it| !it.is_empty()));
        Self { reason: all.join("; "), ..self }
    }

    /// Adds isolated vertices, named by unused numbers, to make `nodes` in all. A two-mode network grows
    /// only [`Self::with_modes`].
    pub fn with_nodes(self, nodes: u32) -> Result<Self, ReadError> {
        let has = self.graph.node_count();
        if let Some([first, second]) = self.graph.space().modes().filter(|_| nodes != has) {
            return Err(ReadError::new(format!(
                "the network has two modes of {first} and {second} vertices: give the sizes of both modes, and not N = {nodes}"
            )));
        } else if nodes < has {
            return Err(ReadError::new(format!(
                "the file has {has} vertices, more than N = {nodes}"
            )));
        }
        let graph = self.grown_graph(nodes)?;
        let attributes =
            self.attributes.into_iter().map(|attribute| attribute.resized(nodes)).collect();
        Ok(Self { graph, names: self.names.extended_to(nodes), attributes, ..self })
    }

    /// Adds isolated vertices, named by unused numbers, at the end of each mode of a two-mode network, to make so many.
    pub fn with_modes(self, first: u32, second: u32) -> Result<Self, ReadError> {
        let space = self.graph.space();
        let [a, b] = space.modes().ok_or_else(|| {
            ReadError::new(format!("the network is read as {}, and so has no modes", space.kind()))
        })?;
        if first < a || second < b {
            return Err(ReadError::new(format!(
                "the file has modes of {a} and {b} vertices, which do not fit in {first} and {second}"
            )));
        }
        let nodes = Space::two_mode(first.into(), second.into()).map_err(ReadError::new)?.nodes();
        let runs = [(false, a), (true, b), (false, first - a), (true, second - b)];
        let modes =
            runs.into_iter().flat_map(|(mode, count)| std::iter::repeat_n(mode, count as usize));
        let padded = Self { names: self.names.extended_to(nodes), ..self };
        Ok(padded.in_modes(&Vec::from_iter(modes))?.0)
    }

    /// Its graph with vertices added at the end, to make so many.
    pub(crate) fn grown_graph(&self, nodes: u32) -> Result<Graph, ReadError> {
        let space = self.graph.space().grown_to(nodes.into());
        space.and_then(|space| self.graph.moved_to(space)).map_err(ReadError::new)
    }

    /// The graph. Vertices are numbered in the order in which the file first names them, a first mode before a second.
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

    /// With one more attribute, or with this in place of one of the same name.
    pub fn with_attribute(mut self, attribute: Attribute) -> Self {
        self.attributes.retain(|old| old.name() != attribute.name());
        self.attributes.push(attribute.resized(self.names.count()));
        self
    }

    /// The sites that the file marks as unknown, as by `NA` in a matrix, in rising order. An undirected pair is
    /// unknown if one of its two cells is, whatever the other has, as gaps must not depend on the ties. A triangle of a matrix whose cells
    /// are all unknown only stands for the other triangle.
    pub fn unobserved(&self) -> Vec<Edge> {
        let space = self.graph.space();
        let is_rising = |&[from, to]: &[u32; 2]| from < to;
        let is_filler = [true, false].map(|side| {
            let cells = self.unknown.iter().filter(|cell| is_rising(cell) == side);
            space.is_undirected() && cells.count() as u64 == space.sites()
        });
        let cells = self.unknown.iter().filter(|cell| !is_filler[usize::from(!is_rising(cell))]);
        let mut sites = Vec::from_iter(cells.filter_map(|&[from, to]| space.site(from, to)));

        sites.sort_unstable();
        sites.dedup();
        sites
    }

    /// The format that the file had.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Why the file was read in that way. It is empty for a network from memory.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Whether its source had directions, which only a directed graph keeps.
    pub fn was_directed(&self) -> bool {
        self.is_directed
    }

    /// Whether its source said that it had two kinds of vertex, with edges only between them.
    pub fn had_two_modes(&self) -> bool {
        self.has_two_modes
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
