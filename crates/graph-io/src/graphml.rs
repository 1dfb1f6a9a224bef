//! GraphML, with or without its namespace. Entities from a DTD are never expanded.

use std::io::{self, Write};

use graphgas_graph_core::Graph;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::builder::Builder;
use crate::error::excerpt;
use crate::names::Register;
use crate::{Format, MAX_NESTING, Names, Network, ReadError};

#[derive(Default)]
struct Document {
    builder: Builder,
    ids: Register,
    labels: Vec<Option<String>>,
    edges: Vec<([String; 2], usize)>,
    /// The ids of the keys that hold a node's name and an edge's weight.
    name_key: Option<String>,
    weight_key: Option<String>,
    directed: bool,
    graphs: usize,
    /// The open elements, each with whether its text is the name of the last node.
    open: Vec<(String, bool)>,
}

pub(crate) fn read(text: &str) -> Result<Network, ReadError> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut line, mut counted) = (Document::default(), 1, 0);
    loop {
        let event = reader.read_event();
        let place = if event.is_ok() { reader.buffer_position() } else { reader.error_position() };
        let place = (place as usize).clamp(counted, text.len());
        let source = &text.as_bytes()[std::mem::replace(&mut counted, place)..place];
        line += source.iter().filter(|&&byte| byte == b'\n').count();
        let fault = |cause: &dyn std::fmt::Display| {
            ReadError::at(line, format!("the XML is broken: {cause}"))
        };
        let in_name = document.open.last().is_some_and(|open| open.1);
        match event.map_err(|error| fault(&error))? {
            Event::Start(element) => document.start(&element, line)?,
            Event::End(_) => _ = document.open.pop(),
            Event::Text(_) | Event::GeneralRef(_) if in_name => {
                document.extend_name(
                    &unescape(&String::from_utf8_lossy(source)).map_err(|error| fault(&error))?,
                );
            }
            Event::CData(data) if in_name => document.extend_name(&data),
            Event::Eof if document.open.is_empty() => break,
            Event::Eof => {
                return Err(ReadError::at(
                    line,
                    "the file ends inside an element, so it is cut short",
                ));
            }
            _ => {}
        }
    }
    let Document { mut builder, ids, labels, edges, .. } = document;
    builder.join_ids(&ids, &edges)?;
    // Ids such as `n0` or `7` are a program's own. Any others are already the names.
    let made_up = ids
        .names
        .iter()
        .all(|id| id.trim_start_matches('n').bytes().all(|byte| byte.is_ascii_digit()));
    let names = if made_up { builder.best_names(ids.names, &labels) } else { ids.names };
    builder.finish(names, Format::GraphMl)
}

impl Document {
    fn extend_name(&mut self, text: &str) {
        if let Some(label) = self.labels.last_mut() {
            label.get_or_insert_default().push_str(text);
        }
    }

    fn start(&mut self, element: &BytesStart<'_>, line: usize) -> Result<(), ReadError> {
        let broken = |cause: &dyn std::fmt::Display| {
            ReadError::at(line, format!("the XML is broken: {cause}"))
        };
        let attribute = |name: &str| {
            let found = element.try_get_attribute(name).map_err(|error| broken(&error))?;
            let value = found.map(|found| unescape(&found.value).map(|value| value.into_owned()));
            value.transpose().map_err(|error| broken(&error))
        };
        let tag = element.local_name().as_ref().to_owned();
        let required = |name: &str| {
            let value = attribute(name)?.filter(|value| !value.is_empty());
            value.ok_or_else(|| ReadError::at(line, format!("this <{tag}> has no `{name}`")))
        };
        let mut holds_name = false;
        match (self.open.last().map_or("", |open| open.0.as_str()), tag.as_str()) {
            _ if self.open.len() == MAX_NESTING => {
                return Err(ReadError::at(
                    line,
                    format!("elements nest deeper than {MAX_NESTING} levels"),
                ));
            }
            ("graphml", "key") => {
                let name = attribute("attr.name")?.unwrap_or_default().to_lowercase();
                match (attribute("for")?.as_deref(), name.as_str()) {
                    (Some("node"), "name") => self.name_key = attribute("id")?,
                    (Some("node"), "label") if self.name_key.is_none() => {
                        self.name_key = attribute("id")?
                    }
                    (Some("edge"), "weight" | "value") => self.weight_key = attribute("id")?,
                    _ => {}
                }
            }
            ("graphml" | "", "graph") => {
                self.directed = attribute("edgedefault")?.as_deref() == Some("directed");
                self.graphs += 1;
                if self.graphs > 1 {
                    return Err(ReadError::at(
                        line,
                        "a second graph begins here, and a file may hold only one",
                    ));
                }
            }
            ("graph", "node") => {
                let id = required("id")?;
                if self.ids.vertex(&id) as usize != self.labels.len() {
                    return Err(ReadError::at(
                        line,
                        format!("two nodes have the id {}", excerpt(&id)),
                    ));
                }
                self.labels.push(None);
            }
            ("graph", "edge") => {
                self.edges.push(([required("source")?, required("target")?], line));
                self.builder.directed +=
                    u64::from(attribute("directed")?.map_or(self.directed, |flag| flag == "true"));
            }
            ("graph", "hyperedge") => {
                return Err(ReadError::at(line, "a hyperedge has no place in a graph"));
            }
            ("node", "data") => {
                holds_name = self.name_key.is_some() && attribute("key")? == self.name_key
            }
            ("edge", "data") => {
                self.builder.weighted +=
                    u64::from(self.weight_key.is_some() && attribute("key")? == self.weight_key);
            }
            _ => {}
        }
        self.open.push((tag, holds_name));
        Ok(())
    }
}

pub(crate) fn write(out: &mut dyn Write, graph: &Graph, names: &Names) -> io::Result<()> {
    // A reader would turn a bare tab or line end in an attribute into a space.
    let id = |vertex: u32| {
        escape(names.get(vertex))
            .replace('\t', "&#9;")
            .replace('\n', "&#10;")
            .replace('\r', "&#13;")
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    writeln!(out, r#"  <graph edgedefault="undirected">"#)?;
    for vertex in 0..graph.node_count() {
        writeln!(out, r#"    <node id="{}"/>"#, id(vertex))?;
    }
    for [source, target] in graph.edges().iter().map(|edge| edge.ends().map(id)) {
        writeln!(out, r#"    <edge source="{source}" target="{target}"/>"#)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}
