//! GML: nested lists of keys and values.

use std::io::{self, Write};

use graphgas_graph_core::{Attribute, AttributeValue, Graph};

use crate::builder::{Builder, declare};
use crate::columns::Declared;
use crate::error::excerpt;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::{Format, MAX_NESTING, Names, Network, Notice, ReadError};

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Text(&'a str),
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn next(&mut self) -> Result<Option<Token<'a>>, ReadError> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') {
                break;
            }
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
        let Some(first) = self.rest.chars().next() else { return Ok(None) };
        Ok(Some(match first {
            '[' | ']' => {
                if self.take(1) == "[" {
                    Token::Open
                } else {
                    Token::Close
                }
            }
            '"' => {
                let length = self.rest[1..]
                    .find('"')
                    .ok_or_else(|| ReadError::at(self.line, "a quote is never closed"))?;
                Token::Text(&self.take(length + 2)[1..=length])
            }
            _ => {
                let ends = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                Token::Word(self.take(self.rest.find(ends).unwrap_or(self.rest.len())))
            }
        }))
    }
}

/// Whether the text opens with at most a few keys and values, and then `graph [`.
pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let mut tokens = Tokens { rest: source.head(), line: 1 };
    let opening: Vec<_> = std::iter::from_fn(|| tokens.next().ok()?).take(40).collect();
    let opens_graph = |pair: &[Token<'_>]| matches!(pair, [Token::Word(key), Token::Open] if key.eq_ignore_ascii_case("graph"));
    // DOT has the same words for a graph's attributes, within its braces.
    let is_braced = |pair: &[Token<'_>]| matches!(pair[0], Token::Word(word) if word.contains('{'));
    opening.windows(2).take_while(|pair| !is_braced(pair)).any(opens_graph).into()
}

/// GML writes characters outside ASCII, and the quote, as HTML entities. A bare `&` stays.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |text, piece| {
        let entity = format!("&{piece}");
        // Only XML's rules let a number stand for a control character.
        text + &quick_xml::escape::unescape(&entity)
            .unwrap_or_else(|_| html_escape::decode_html_entities(&entity))
    })
}

/// The keys of a node or an edge that matter.
#[derive(Default)]
struct Item<'a> {
    line: usize,
    id: Option<&'a str>,
    ends: [Option<&'a str>; 2],
    weight: Option<&'a str>,
    others: Vec<(&'a str, Token<'a>)>,
}

impl Item<'_> {
    fn add_node(&self, ids: &mut Register, builder: &mut Builder) -> Result<(), ReadError> {
        let id = self.id.ok_or_else(|| ReadError::at(self.line, "a node has no id"))?;
        let vertex = declare(ids, id, self.line)?;
        for &(key, value) in &self.others {
            let has_label =
                || self.others.iter().any(|other| other.0.eq_ignore_ascii_case("label"));
            // Only a key that gives the names may be in any case.
            let key = ["label", "name"]
                .into_iter()
                .filter(|&known| known == "label" || !has_label())
                .find(|known| key.eq_ignore_ascii_case(known))
                .unwrap_or(key);
            match value {
                // networkx opens a list of one item with this.
                Token::Text("_networkx_list_start") => {}
                Token::Text(text) => {
                    builder.attributes.declare(key, Declared::Text, None);
                    builder.attributes.set(key, vertex, unescape(text));
                }
                Token::Word(word) => builder.attributes.set(key, vertex, word),
                Token::Open | Token::Close => {}
            }
        }
        Ok(())
    }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let mut tokens = Tokens { rest: source.text, line: 1 };
    let (mut builder, mut ids) = (Builder::default(), Register::default());
    let (mut edges, mut path) = (Vec::new(), Vec::<String>::new());
    let (mut item, mut directed, mut graphs) = (Item::default(), false, 0);
    let mut nested = hashbrown::HashSet::new();
    while let Some(token) = tokens.next()? {
        let line = tokens.line;
        let in_graph = |depth: usize| path.len() == depth && path[0] == "graph";
        let (written, key) = match token {
            Token::Word(key) => (key, key.to_ascii_lowercase()),
            Token::Close => {
                let closed =
                    path.last().ok_or_else(|| ReadError::at(line, "this `]` closes nothing"))?;
                if in_graph(2) && closed == "node" {
                    item.add_node(&mut ids, &mut builder)?;
                } else if in_graph(2) && closed == "edge" {
                    let [Some(source), Some(target)] = item.ends else {
                        return Err(ReadError::at(
                            item.line,
                            "an edge lacks its source or its target",
                        ));
                    };
                    edges.push(([source, target], item.line));
                    item.weight.into_iter().for_each(|it| builder.weigh(edges.len() - 1, it));
                }
                path.pop();
                continue;
            }
            _ => return Err(ReadError::at(line, "expected a key here")),
        };
        match tokens.next()? {
            Some(Token::Open) if path.len() == MAX_NESTING => {
                return Err(ReadError::at(
                    line,
                    format!("lists nest deeper than {MAX_NESTING} levels"),
                ));
            }
            Some(Token::Open) => {
                graphs += usize::from(path.is_empty() && key == "graph");
                if graphs > 1 {
                    return Err(ReadError::second_graph(line));
                } else if in_graph(1) {
                    item = Item { line, ..Item::default() };
                } else if in_graph(2)
                    && path[1] == "node"
                    && !key.ends_with("graphics")
                    && nested.insert(written)
                {
                    builder.notices.push(Notice::NestedAttribute(written.into()));
                }
                path.push(key);
            }
            Some(token @ (Token::Word(value) | Token::Text(value))) => match key.as_str() {
                "directed" if in_graph(1) => directed = value != "0",
                "x" | "y" | "z" if in_graph(3) && path[2] == "graphics" => {
                    item.others.push((written, token))
                }
                _ if !in_graph(2) => {}
                "id" => item.id = Some(value).filter(|id| !id.is_empty()),
                _ if path[1] == "node" => item.others.push((written, token)),
                "source" => item.ends[0] = Some(value),
                "target" => item.ends[1] = Some(value),
                "weight" => item.weight = Some(value),
                "value" => item.weight = item.weight.or(Some(value)),
                _ => {}
            },
            _ => {
                return Err(ReadError::at(line, format!("the key {} has no value", excerpt(&key))));
            }
        }
    }
    if !path.is_empty() {
        return Err(ReadError::at(tokens.line, "the file ends inside a list, so it is cut short"));
    }
    builder.join_ids(&ids, &edges)?;
    builder.directed = if directed { edges.len() as u64 } else { 0 };
    if !directed {
        builder.mark_all_undirected();
    }
    let label = if builder.attributes.has("label") { "label" } else { "name" };
    let names = builder.best_names(ids.names, label);
    builder.without_zeros(source.options).finish(names, Format::Gml, source.kind())
}

/// Whether an attribute of a node can have this name.
pub(crate) fn is_key(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !["id", "label"].iter().any(|taken| name.eq_ignore_ascii_case(taken))
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' => "&quot;".to_owned(),
        '&' => "&amp;".to_owned(),
        ' '..='~' => c.to_string(),
        _ => format!("&#{};", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

pub(crate) fn write(
    out: &mut dyn Write,
    graph: &Graph,
    names: &Names,
    attributes: &[&Attribute],
) -> io::Result<()> {
    writeln!(out, "graph [\n  directed {}", u8::from(graph.space().is_directed()))?;
    for (id, name) in (0..).zip(names.iter()) {
        write!(out, "  node [ id {id} label {}", quoted(name))?;
        for (key, value) in
            attributes.iter().filter_map(|attribute| Some((attribute.name(), attribute.get(id)?)))
        {
            match value {
                AttributeValue::Category(text) => write!(out, " {key} {}", quoted(text))?,
                // GML's integers have 32 bits, and its reals need a point.
                AttributeValue::Number(number) if f64::from(number as i32) == number => {
                    write!(out, " {key} {number}")?
                }
                AttributeValue::Number(number) => {
                    let text = format!("{number:?}");
                    write!(
                        out,
                        " {key} {}",
                        if text.contains('.') { text } else { text.replace('e', ".0e") }
                    )?;
                }
            }
        }
        writeln!(out, " ]")?;
    }
    for [source, target] in graph.ties() {
        writeln!(out, "  edge [ source {source} target {target} ]")?;
    }
    writeln!(out, "]")
}
