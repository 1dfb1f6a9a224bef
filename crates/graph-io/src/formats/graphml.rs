//! GraphML, with or without its namespace.

use std::io::{self, Write};

use graphgas_graph_core::{Attribute, Graph};
use hashbrown::HashMap;

use crate::builder::{Builder, declare};
use crate::columns::Declared;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::text::content_lines;
use crate::xml::{self, Element, Visitor, escape};
use crate::{Format, Names, Network, ReadError};

/// The keys that graphgas writes begin with this, and never hold the names.
const OWN_KEY: &str = "attribute-";

#[derive(Default)]
struct Document {
    builder: Builder,
    ids: Register,
    edges: Vec<([String; 2], usize)>,
    /// By id: the attribute that a key of nodes stands for.
    keys: HashMap<String, String>,
    /// The attribute of the key last declared, and the one that holds the names.
    last_key: Option<String>,
    name_key: Option<String>,
    weight_key: Option<String>,
    /// `None` if the graph does not say.
    directed: Option<bool>,
    graphs: usize,
    /// The vertices of the open nodes.
    nodes: Vec<u32>,
}

enum Open {
    Node,
    Value(String),
    Default(String),
    Weight,
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let is_xml =
        content_lines(source.head()).next().is_some_and(|(_, first)| first.starts_with('<'));
    (is_xml && source.head().contains("graphml")).into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let mut document = Document::default();
    xml::walk(source.text, &mut document)?;
    let Document { mut builder, ids, edges, name_key, .. } = document;
    builder.join_ids(&ids, &edges)?;
    // Ids such as `n0` or `7` are a program's own. Any others are already the names.
    let made_up = ids
        .names
        .iter()
        .all(|id| id.trim_start_matches('n').bytes().all(|byte| byte.is_ascii_digit()));
    let names = match name_key.filter(|_| made_up) {
        Some(label) => builder.best_names(ids.names, &label),
        None => ids.names,
    };
    builder.without_zeros(source.options).finish(names, Format::GraphMl, source.kind())
}

impl Document {
    /// A key without `for` is for everything.
    fn add_key(&mut self, element: &Element<'_>) -> Result<(), ReadError> {
        let (id, domain) =
            (element.required("id")?, element.attribute("for")?.unwrap_or_else(|| "all".into()));
        let is_graphics = element.attribute("yfiles.type")?.is_some();
        let name = element.attribute("attr.name")?.unwrap_or_else(|| id.clone());
        let lower = name.to_lowercase();
        if matches!((&*domain, &*lower), ("edge" | "all", "weight" | "value")) {
            self.weight_key = Some(id.clone());
        }
        self.last_key = (matches!(&*domain, "node" | "all") && !is_graphics).then_some(name);
        if let Some(name) = &self.last_key {
            if !id.starts_with(OWN_KEY)
                && (lower == "name" || (lower == "label" && self.name_key.is_none()))
            {
                self.name_key = Some(name.clone());
            }
            let declared = Declared::of_xml(element.attribute("attr.type")?);
            self.builder.attributes.declare(name, declared, None);
            self.keys.insert(id, name.clone());
        }
        Ok(())
    }
}

impl Visitor for Document {
    type Open = Open;

    fn start(&mut self, element: &Element<'_>) -> Result<Option<Open>, ReadError> {
        match (element.parent, element.tag) {
            ("graphml", "key") => self.add_key(element)?,
            ("key", "default") => return Ok(self.last_key.clone().map(Open::Default)),
            ("graphml" | "", "graph") if self.graphs > 0 => {
                return Err(ReadError::second_graph(element.line));
            }
            ("graphml" | "", "graph") => {
                (self.directed, self.graphs) =
                    (element.attribute("edgedefault")?.map(|it| it == "directed"), 1);
            }
            ("graph", "node") => {
                self.nodes.push(declare(&mut self.ids, &element.required("id")?, element.line)?);
                return Ok(Some(Open::Node));
            }
            ("graph", "edge") => {
                self.edges.push((
                    [element.required("source")?, element.required("target")?],
                    element.line,
                ));
                let flag = element.attribute("directed")?;
                let directed = flag.map(|flag| matches!(&*flag, "true" | "1")).or(self.directed);
                self.builder.directed += u64::from(directed == Some(true));
                if directed == Some(false) {
                    self.builder.mark_undirected(self.edges.len() - 1..self.edges.len());
                }
            }
            ("graph", "hyperedge") => {
                return Err(ReadError::at(element.line, "a hyperedge has no place in a graph"));
            }
            ("node", "data") => {
                return Ok(element
                    .attribute("key")?
                    .and_then(|key| self.keys.get(&key).cloned())
                    .map(Open::Value));
            }
            ("edge", "data") => {
                let is_weight =
                    self.weight_key.is_some() && element.attribute("key")? == self.weight_key;
                return Ok(is_weight.then_some(Open::Weight));
            }
            _ => {}
        }
        Ok(None)
    }

    fn end(&mut self, open: Open, text: String) {
        match (open, self.nodes.last()) {
            (Open::Node, _) => _ = self.nodes.pop(),
            (Open::Value(name), Some(&vertex)) => self.builder.attributes.set(&name, vertex, text),
            (Open::Value(_), None) => {}
            (Open::Weight, _) => self.builder.weigh(self.edges.len().saturating_sub(1), &text),
            (Open::Default(name), _) => {
                self.builder.attributes.declare(&name, Declared::Nothing, Some(text))
            }
        }
    }
}

fn type_of(attribute: &Attribute) -> &'static str {
    let mut integers = (0..attribute.vertices()).filter_map(|vertex| attribute.integer(vertex));
    match attribute.levels() {
        _ if attribute.is_boolean() => "boolean",
        _ if attribute.is_integer() && integers.all(|it| i64::try_from(it).is_ok()) => "long",
        Some(_) => "string",
        None => "double",
    }
}

pub(crate) fn write(
    out: &mut dyn Write,
    graph: &Graph,
    names: &Names,
    attributes: &[&Attribute],
) -> io::Result<()> {
    let id = |vertex: u32| escape(names.get(vertex));
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    for (key, attribute) in attributes.iter().enumerate() {
        let (name, kind) = (escape(attribute.name()), type_of(attribute));
        writeln!(
            out,
            r#"  <key id="{OWN_KEY}{key}" for="node" attr.name="{name}" attr.type="{kind}"/>"#
        )?;
    }
    let default = if graph.space().is_directed() { "directed" } else { "undirected" };
    writeln!(out, r#"  <graph edgedefault="{default}">"#)?;
    for vertex in 0..graph.node_count() {
        let values = attributes.iter().enumerate().filter_map(|(key, attribute)| {
            Some(format!(
                r#"<data key="{OWN_KEY}{key}">{}</data>"#,
                escape(
                    &attribute
                        .integer(vertex)
                        .map_or(attribute.get(vertex)?.to_string(), |it| it.to_string())
                )
            ))
        });
        match values.collect::<String>() {
            data if data.is_empty() => writeln!(out, r#"    <node id="{}"/>"#, id(vertex))?,
            data => writeln!(out, r#"    <node id="{}">{data}</node>"#, id(vertex))?,
        }
    }
    for [source, target] in graph.ties().map(|ends| ends.map(id)) {
        writeln!(out, r#"    <edge source="{source}" target="{target}"/>"#)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}
