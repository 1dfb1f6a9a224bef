//! GEXF 1.1 to 1.3. Of an attribute that changes in time, the first value is read.

use hashbrown::HashMap;

use crate::builder::{Builder, declare};
use crate::columns::Declared;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::xml::{self, Element, Visitor};
use crate::{Format, Network, ReadError};

#[derive(Default)]
struct Document {
    builder: Builder,
    ids: Register,
    edges: Vec<([String; 2], usize)>,
    /// Whether the attributes being declared are those of nodes, their titles by id, and the last.
    of_nodes: bool,
    titles: HashMap<String, String>,
    last_title: Option<String>,
    /// `None` until the graph opens.
    directed: Option<bool>,
    /// The vertex of each open node, or `None` for an open edge.
    owners: Vec<Option<u32>>,
}

enum Open {
    Owner,
    Default(String),
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let head = source.head().trim_start();
    (head.starts_with('<') && (head.contains("<gexf") || head.contains(":gexf"))).into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let mut document = Document::default();
    xml::walk(source.text, &mut document)?;
    let Document { mut builder, ids, edges, .. } = document;
    builder.join_ids(&ids, &edges)?;
    let names = builder.best_names(ids.names, "label");
    builder.without_zeros(source.options).finish(names, Format::Gexf, source.kind())
}

impl Visitor for Document {
    type Open = Open;

    fn start(&mut self, element: &Element<'_>) -> Result<Option<Open>, ReadError> {
        let attributes = &mut self.builder.attributes;
        match (element.parent, element.tag, self.owners.last().copied().flatten()) {
            ("gexf", "graph", _) if self.directed.is_some() => {
                return Err(ReadError::second_graph(element.line));
            }
            ("gexf", "graph", _) => {
                self.directed =
                    Some(element.attribute("defaultedgetype")?.as_deref() == Some("directed"))
            }
            ("graph", "attributes", _) => {
                self.of_nodes = element.attribute("class")?.as_deref() == Some("node")
            }
            ("attributes", "attribute", _) if self.of_nodes => {
                let id = element.required("id")?;
                let title = element.attribute("title")?.unwrap_or_else(|| id.clone());
                attributes.declare(&title, Declared::of_xml(element.attribute("type")?), None);
                self.titles.insert(id, title.clone());
                self.last_title = Some(title);
            }
            ("attribute", "default", _) if self.of_nodes => {
                return Ok(self.last_title.clone().map(Open::Default));
            }
            ("nodes", "node", _) => {
                let vertex = declare(&mut self.ids, &element.required("id")?, element.line)?;
                element
                    .attribute("label")?
                    .into_iter()
                    .for_each(|label| attributes.set("label", vertex, label));
                self.owners.push(Some(vertex));
                return Ok(Some(Open::Owner));
            }
            ("attvalues", "attvalue", Some(vertex)) => {
                // Version 1.0 calls `for` an id.
                let key = element.attribute("for")?.map_or_else(|| element.required("id"), Ok)?;
                attributes.set(
                    self.titles.get(&key).unwrap_or(&key),
                    vertex,
                    element.attribute("value")?.unwrap_or_default(),
                );
            }
            ("node", "position", Some(vertex)) => {
                for axis in ["x", "y", "z"] {
                    element
                        .attribute(axis)?
                        .into_iter()
                        .for_each(|value| attributes.set(axis, vertex, value));
                }
            }
            ("edges", "edge", _) => {
                self.edges.push((
                    [element.required("source")?, element.required("target")?],
                    element.line,
                ));
                let directed =
                    element.attribute("type")?.map(|kind| kind == "directed").or(self.directed);
                self.builder.directed += u64::from(directed == Some(true));
                if directed != Some(true) {
                    self.builder.mark_undirected(self.edges.len() - 1..self.edges.len());
                }
                if let Some(weight) =
                    element.attribute("weight")?.filter(|it| it.parse() != Ok(1.0))
                {
                    self.builder.weigh(self.edges.len() - 1, &weight);
                }
                self.owners.push(None);
                return Ok(Some(Open::Owner));
            }
            _ => {}
        }
        Ok(None)
    }

    fn end(&mut self, open: Open, text: String) {
        match open {
            Open::Owner => _ = self.owners.pop(),
            Open::Default(title) => {
                self.builder.attributes.declare(&title, Declared::Nothing, Some(text))
            }
        }
    }
}
