//! The formats: telling them apart, and passing a file to its reader or writer.

use std::fmt;
use std::io::{self, Write};

use graphgas_graph_core::Graph;

use crate::text::{after_keyword, content_lines};
use crate::{
    Names, Network, ReadError, ReadOptions, Remedy, edge_list, gml, graph6, graphml, matrix_market,
    pajek,
};

/// A format of network files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Two names to a row, in any of the usual dialects. A row with one name declares a vertex.
    EdgeList,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML.
    GraphMl,
    /// Pajek's `.net`. It is only read.
    Pajek,
    /// A square Matrix Market matrix. It is only read.
    MatrixMarket,
    /// nauty's graph6, which has no names.
    Graph6,
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::EdgeList => "edge list",
            Self::Gml => "GML",
            Self::GraphMl => "GraphML",
            Self::Pajek => "Pajek",
            Self::MatrixMarket => "Matrix Market",
            Self::Graph6 => "graph6",
        })
    }
}

impl Format {
    pub(crate) fn detect(text: &str) -> Result<Self, ReadError> {
        let text = text.trim_start();
        let (line, first) = content_lines(text).next().unwrap_or((1, ""));
        let begins = |keywords: &[&str]| {
            keywords.iter().any(|keyword| after_keyword(first, keyword).is_some())
        };
        let unread = |what: &str| {
            let cause = format!(
                "this looks like {what}, which is not read: export GraphML, GML or an edge list"
            );
            Err(ReadError::at(line, cause).settled_by(Remedy::Format))
        };
        let head = &text[..text.floor_char_boundary(1 << 16)];
        let opens_brace =
            head.split_once('{').is_some_and(|(before, _)| content_lines(before).count() <= 2);
        if text.starts_with(edge_list::PLAIN_MARK) {
            Ok(Self::EdgeList)
        } else if matrix_market::banner(text).is_some() {
            Ok(Self::MatrixMarket)
        } else if begins(&["<"]) && head.contains("graphml") && !head.contains("<gexf") {
            Ok(Self::GraphMl)
        } else if begins(&["<?xml", "<!", "<html", "<gexf", "<graph"]) {
            unread("XML or HTML other than GraphML")
        } else if begins(&["*vertices", "*network", "*edges", "*arcs"]) {
            Ok(Self::Pajek)
        } else if gml::is_gml(head) {
            Ok(Self::Gml)
        } else if graph6::is_graph6(text) {
            Ok(Self::Graph6)
        } else if begins(&["{", "[{", "[["]) || first == "[" {
            unread("JSON")
        } else if opens_brace && begins(&["graph ", "graph{", "digraph", "strict ", "/*"]) {
            unread("Graphviz DOT")
        } else if begins(&["dl n", "nodedef>", ">>sparse6", ">>digraph6", "leda.graph"]) {
            unread("UCINET DL, GDF, LEDA, sparse6 or digraph6")
        } else {
            Ok(Self::EdgeList)
        }
    }

    pub(crate) fn read(self, text: &str, options: &ReadOptions) -> Result<Network, ReadError> {
        match self {
            Self::EdgeList => edge_list::read(text, options),
            Self::Gml => gml::read(text),
            Self::GraphMl => graphml::read(text),
            Self::Pajek => pajek::read(text),
            Self::MatrixMarket => matrix_market::read(text),
            Self::Graph6 => graph6::read(text),
        }
    }
}

/// Writes a graph, isolated vertices included, so that reading it gives the same graph and names.
///
/// It fails with [`io::ErrorKind::InvalidInput`], before writing anything, for a format that is only
/// read, for names that are not one to a vertex, for a control character in a GraphML name, and for
/// graph6 past 20000 vertices.
pub fn write(out: &mut dyn Write, format: Format, graph: &Graph, names: &Names) -> io::Result<()> {
    let refuse = |cause: &str| Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    let outside_xml = |c: char| {
        (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    match format {
        _ if names.count() != graph.node_count() => {
            refuse("there must be one name for each vertex")
        }
        Format::EdgeList => edge_list::write(out, graph, names),
        Format::Gml => gml::write(out, graph, names),
        Format::GraphMl if names.iter().any(|name| name.contains(outside_xml)) => {
            refuse("a name has a control character, which XML cannot hold")
        }
        Format::GraphMl => graphml::write(out, graph, names),
        Format::Graph6 if graph.node_count() > 20_000 => {
            refuse("graph6 takes N² bits, and is limited to N = 20000")
        }
        Format::Graph6 => writeln!(out, "{}", graph6::to_graph6(graph)),
        Format::Pajek | Format::MatrixMarket => refuse("Pajek and Matrix Market are only read"),
    }
}
