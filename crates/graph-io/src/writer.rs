//! Passing a graph to the writer of a format.

use std::io::{self, Write};

use graphgas_graph_core::{Attribute, Graph, Kind};

use crate::formats::{edge_list, gml, graph6, graphml};
use crate::modes::{self, BIPARTITE};
use crate::{Format, Names, xml};

impl Format {
    /// Whether a file written in this format holds the attribute.
    pub fn keeps(self, attribute: &Attribute) -> bool {
        let texts = || attribute.levels().into_iter().flatten().map(String::as_str);
        match self {
            _ if attribute.is_table() => false,
            Self::GraphMl => texts().chain([attribute.name()]).all(xml::can_hold),
            Self::Gml => gml::is_key(attribute.name()) && texts().all(|text| self.holds(text)),
            _ => false,
        }
    }

    /// Whether a vertex can have this name in a file that is written in this format. One without names drops any.
    pub fn holds(self, name: &str) -> bool {
        match self {
            Self::EdgeList => edge_list::can_hold(name),
            Self::GraphMl => xml::can_hold(name),
            _ => !name.contains('\0') || self != Self::Gml,
        }
    }

    /// Refuses, with [`io::ErrorKind::InvalidInput`], names that it does not [hold](Self::holds).
    pub fn check(self, names: &Names) -> io::Result<()> {
        let Some(name) = names.iter().find(|name| !self.holds(name)) else { return Ok(()) };
        let others = [Self::GraphMl, Self::Gml].into_iter();
        let remedy = others
            .filter(|other| names.iter().all(|name| other.holds(name)))
            .map(|other| format!(", and {other} can"))
            .next();
        let cause = format!(
            "the format \"{self}\" cannot hold a control character in the name {}{}",
            crate::error::excerpt(name),
            remedy.unwrap_or_default()
        );
        Err(io::Error::new(io::ErrorKind::InvalidInput, cause))
    }
}

/// Writes a graph, isolated vertices included, so that reading it gives the same graph and names.
///
/// Edge lists, GML, GraphML and graph6 are written. It fails with [`io::ErrorKind::InvalidInput`],
/// before writing anything, for another format, for names that are not one to a vertex, for a name
/// that the format cannot [hold](Format::holds), and for graph6 past 20000 vertices or with two modes.
///
/// A directed graph in graph6 is digraph6. In GML and GraphML two modes are the attribute `bipartite`.
pub fn write(out: &mut dyn Write, format: Format, graph: &Graph, names: &Names) -> io::Result<()> {
    write_with_attributes(out, format, graph, names, &[])
}

/// As [`write()`], with the attributes that the format [keeps](Format::keeps). Those of a two-mode graph may have
/// the name `bipartite` only if they agree with its modes.
pub fn write_with_attributes(
    out: &mut dyn Write,
    format: Format,
    graph: &Graph,
    names: &Names,
    attributes: &[Attribute],
) -> io::Result<()> {
    let refuse = |cause: &str| Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    let mut kept: Vec<_> = attributes.iter().filter(|attribute| format.keeps(attribute)).collect();
    format.check(names)?;
    let space = graph.space();
    let vertices = || (0..space.nodes()).map(|vertex| (vertex, space.is_of_second_mode(vertex)));
    let marker = space.modes().map(|_| {
        Attribute::integers(BIPARTITE, &Vec::from_iter(vertices().map(|it| Some(it.1.into()))))
    });
    if let Some(marker) = &marker {
        let agrees = |own: &Attribute| {
            vertices()
                .all(|(it, mode)| own.get(it).is_none() || modes::marked(own, it) == Some(mode))
        };
        if kept.iter().any(|it| it.name() == BIPARTITE && !agrees(it)) {
            return refuse(
                "the attribute \"bipartite\" must hold the modes, 0 and 1: give yours another name",
            );
        }
        kept.retain(|it| it.name() != BIPARTITE);
        kept.insert(0, marker);
    }
    match format {
        _ if names.count() != graph.node_count() => {
            refuse("there must be one name for each vertex")
        }
        Format::EdgeList => edge_list::write(out, graph, names),
        Format::Gml => gml::write(out, graph, names, &kept),

        Format::GraphMl => graphml::write(out, graph, names, &kept),
        Format::Graph6 if space.kind() == Kind::TwoMode => {
            refuse("graph6 cannot hold two modes: write GraphML, GML or an edge list")
        }
        Format::Graph6 if graph.node_count() > 20_000 => {
            refuse("graph6 takes N² bits, and is limited to N = 20000")
        }
        Format::Graph6 => writeln!(out, "{}", graph6::to_graph6(graph)),
        _ => refuse(&format!("the format \"{format}\" is only read")),
    }
}
