//! Passing a graph to the writer of a format.

use std::io::{self, Write};

use graphgas_graph_core::{Attribute, Graph};

use crate::formats::{edge_list, gml, graph6, graphml};
use crate::{Format, Names, xml};

impl Format {
    /// Whether a file written in this format holds the attribute.
    pub fn keeps(self, attribute: &Attribute) -> bool {
        let texts = || attribute.levels().into_iter().flatten().map(String::as_str);
        match self {
            Self::GraphMl => texts().chain([attribute.name()]).all(xml::can_hold),
            Self::Gml => gml::is_key(attribute.name()),
            _ => false,
        }
    }
}

/// Writes a graph, isolated vertices included, so that reading it gives the same graph and names.
///
/// Edge lists, GML, GraphML and graph6 are written. It fails with [`io::ErrorKind::InvalidInput`],
/// before writing anything, for another format, for names that are not one to a vertex, for a control
/// character in a GraphML name, and for graph6 past 20000 vertices.
pub fn write(out: &mut dyn Write, format: Format, graph: &Graph, names: &Names) -> io::Result<()> {
    write_with_attributes(out, format, graph, names, &[])
}

/// As [`write()`], with the attributes that the format [keeps](Format::keeps).
pub fn write_with_attributes(
    out: &mut dyn Write,
    format: Format,
    graph: &Graph,
    names: &Names,
    attributes: &[Attribute],
) -> io::Result<()> {
    let refuse = |cause: &str| Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    let kept: Vec<_> = attributes.iter().filter(|attribute| format.keeps(attribute)).collect();
    match format {
        _ if names.count() != graph.node_count() => {
            refuse("there must be one name for each vertex")
        }
        Format::EdgeList => edge_list::write(out, graph, names),
        Format::Gml => gml::write(out, graph, names, &kept),
        Format::GraphMl if !names.iter().all(xml::can_hold) => {
            refuse("a name has a control character, which XML cannot hold")
        }
        Format::GraphMl => graphml::write(out, graph, names, &kept),
        Format::Graph6 if graph.node_count() > 20_000 => {
            refuse("graph6 takes N² bits, and is limited to N = 20000")
        }
        Format::Graph6 => writeln!(out, "{}", graph6::to_graph6(graph)),
        _ => refuse(&format!("the format \"{format}\" is only read")),
    }
}
