//! JSON with a list of nodes and one of edges, as networkx, d3, vis.js and Cytoscape write it.

use serde_json::{Map, Value};

use crate::builder::Builder;
use crate::columns::Declared;
use crate::error::excerpt;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::{Format, MAX_NESTING, Network, Notice, ReadError};

type Object = Map<String, Value>;

const IDS: [&str; 4] = ["id", "key", "name", "label"];
const ENDS: [[&str; 2]; 2] = [["source", "target"], ["from", "to"]];

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let mut marks = source.head().chars().filter(|c| !c.is_whitespace());
    matches!([marks.next(), marks.next()], [Some('{'), Some('"' | '}')] | [Some('['), Some('{')])
        .into()
}

/// Python writes NaN and infinities, which JSON lacks. They become gaps.
fn parse(text: &str) -> Result<Value, ReadError> {
    let (mut plain, mut depth, mut is_quoted, mut is_escaped) =
        (text.as_bytes().to_vec(), 0_usize, false, false);
    for at in 0..plain.len() {
        match (is_quoted, plain[at]) {
            (true, byte) => {
                (is_quoted, is_escaped) = (is_escaped || byte != b'"', !is_escaped && byte == b'\\')
            }
            (_, b'"') => is_quoted = true,
            (_, b'[' | b'{') if depth == MAX_NESTING => {
                return Err(ReadError::new(format!(
                    "the JSON nests deeper than {MAX_NESTING} levels"
                )));
            }
            (_, b'[' | b'{') => depth += 1,
            (_, b']' | b'}') => depth = depth.saturating_sub(1),
            _ => {
                let words = [
                    (&b"NaN"[..], &b"\"\" "[..]),
                    (b"Infinity", b"null    "),
                    (b"-Infinity", b"null     "),
                ];
                if let Some((word, gap)) =
                    words.into_iter().find(|it| plain[at..].starts_with(it.0))
                {
                    plain[at..at + word.len()].copy_from_slice(gap);
                    is_quoted = gap[0] == b'"';
                }
            }
        }
    }
    serde_json::from_slice(&plain)
        .map_err(|error| ReadError::new(format!("the JSON is broken: {error}")))
}

/// Cytoscape keeps all in `data`.
fn fields(item: &Value) -> Option<&Object> {
    item.get("data").and_then(Value::as_object).or(item.as_object())
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn ends(edge: &Object) -> Option<[&Value; 2]> {
    ENDS.iter().find_map(|[from, to]| Some([edge.get(*from)?, edge.get(*to)?]))
}

/// The nodes, each with its id if that is a key, and the edges.
type Lists<'a> = (Vec<(Option<&'a String>, &'a Value)>, Vec<&'a Value>);

fn lists(graph: &Value) -> Option<Lists<'_>> {
    let graph = graph.get("elements").unwrap_or(graph);
    if let Some(mixed) = graph.as_array() {
        let (edges, nodes): (Vec<_>, Vec<_>) =
            mixed.iter().partition(|item| fields(item).and_then(ends).is_some());
        return (!edges.is_empty())
            .then(|| (nodes.into_iter().map(|node| (None, node)).collect(), edges));
    }
    let edges = ["links", "edges"].iter().find_map(|key| graph.get(key)?.as_array());
    let nodes = match graph.get("nodes") {
        Some(Value::Array(nodes)) => nodes.iter().map(|node| (None, node)).collect(),
        Some(Value::Object(nodes)) => nodes.iter().map(|(id, node)| (Some(id), node)).collect(),
        _ => Vec::new(),
    };
    Some((nodes, edges?.iter().collect()))
}

fn describe(builder: &mut Builder, vertex: u32, (key, value): (&String, &Value)) {
    let declared = match value {
        Value::Null => return,
        Value::String(text) if text.is_empty() => return,
        Value::Array(_) | Value::Object(_) => {
            let notice = Notice::NestedAttribute(key.clone());
            return builder.notices.extend(
                (builder.notices.len() < 10 && !builder.notices.contains(&notice))
                    .then_some(notice),
            );
        }
        Value::Bool(_) => Declared::Booleans,
        Value::Number(_) => Declared::Nothing,
        Value::String(_) => Declared::Text,
    };
    builder.attributes.declare(key, declared, None);
    builder.attributes.set(key, vertex, text(value));
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let whole = parse(source.text)?;
    let graph = whole
        .get("graph")
        .filter(|inner| lists(&whole).is_none() && inner.is_object())
        .unwrap_or(&whole);
    let (nodes, edges) = lists(graph).ok_or_else(|| {
        ReadError::new("this JSON has no list of `links` or `edges`: export node-link or Cytoscape JSON, or GraphML")
    })?;
    let (mut builder, mut ids) = (Builder::default(), Register::default());
    let key = IDS.into_iter().find(|&key| {
        nodes.iter().all(|node| fields(node.1).is_some_and(|it| it.contains_key(key)))
    });
    let mut has_numbers = false;
    for (vertex, &(id, node)) in (0..).zip(&nodes) {
        let own = key
            .and_then(|key| fields(node)?.get(key))
            .or((!node.is_object()).then_some(node))
            .filter(|_| id.is_none());
        has_numbers |= own.is_some_and(Value::is_number);
        let name = id.cloned().or(own.map(text)).unwrap_or_else(|| vertex.to_string());
        if name.is_empty() || ids.vertex(&name) != vertex {
            return Err(ReadError::new(format!(
                "two nodes have the id {}, or one has none",
                excerpt(&name)
            )));
        }
        let others = fields(node)
            .into_iter()
            .flatten()
            .filter(|it| id.is_some() || Some(it.0.as_str()) != key);
        others.for_each(|field| describe(&mut builder, vertex, field));
    }
    let are_names = |edge: &&Value| {
        fields(edge).and_then(ends).into_iter().flatten().all(|end| ids.find(&text(end)).is_some())
    };
    // d3 goes by the places of the nodes.
    let are_places = !has_numbers && (key != Some("id") || !edges.iter().all(are_names));
    let is_directed = graph.get("directed").and_then(Value::as_bool);
    for (number, edge) in (1..).zip(&edges) {
        let pair = edge.as_array().and_then(|pair| Some([pair.first()?, pair.get(1)?]));
        let pair = pair.or_else(|| ends(fields(edge)?)).ok_or_else(|| {
            ReadError::new(format!("edge {number} lacks its source or its target"))
        })?;
        let [from, to] = pair.map(|end| {
            let end = key.and_then(|key| end.get(key)).unwrap_or(end);
            let (name, place) = (text(end), end.as_u64().filter(|_| are_places));
            match place {
                _ if nodes.is_empty() => {
                    (!end.is_null() && !name.is_empty()).then(|| ids.vertex(&name))
                }
                Some(place) => u32::try_from(place).ok().filter(|&it| it < ids.names.count()),
                None => ids.find(&name),
            }
            .ok_or_else(|| {
                ReadError::new(format!(
                    "edge {number} names {}, which is no node's id",
                    excerpt(&name)
                ))
            })
        });
        let own = fields(edge).and_then(|it| it.get("directed")?.as_bool());
        builder.join_as(from?, to?, own.or(is_directed) == Some(false));
        builder.directed += u64::from(is_directed == Some(true));
        builder.is_directed |= own == Some(true);
        let weight = fields(edge).and_then(|it| it.get("weight").or(it.get("value")));
        builder.weigh_last(weight.map(ToString::to_string).as_deref());
    }
    // Cytoscape's ids are numbers of its own.
    let is_made_up = graph.get("elements").is_some()
        && ids.names.iter().all(|id| id.bytes().all(|it| it.is_ascii_digit()));
    let names = if is_made_up { builder.best_names(ids.names, "name") } else { ids.names };
    builder.without_zeros(source.options).finish(names, Format::Json, source.kind())
}
