//! GML: nested lists of keys and values.

use std::borrow::Cow;
use std::io::{self, Write};

use graphgas_graph_core::Graph;

use crate::builder::Builder;
use crate::error::excerpt;
use crate::names::Register;
use crate::{Format, MAX_NESTING, Names, Network, ReadError};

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
pub(crate) fn is_gml(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    let opening: Vec<_> = std::iter::from_fn(|| tokens.next().ok()?).take(40).collect();
    let opens_graph = |pair: &[Token<'_>]| matches!(pair, [Token::Word(key), Token::Open] if key.eq_ignore_ascii_case("graph"));
    opening.windows(2).any(opens_graph)
}

/// GML writes characters outside ASCII, and the quote, as HTML entities.
fn unescape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or(Cow::Borrowed(text))
}

/// The keys of a node or an edge that matter.
#[derive(Default)]
struct Item<'a> {
    line: usize,
    id: Option<&'a str>,
    label: Option<&'a str>,
    name: Option<&'a str>,
    ends: [Option<&'a str>; 2],
    weighted: bool,
}

pub(crate) fn read(text: &str) -> Result<Network, ReadError> {
    let mut tokens = Tokens { rest: text, line: 1 };
    let (mut builder, mut ids) = (Builder::default(), Register::default());
    let (mut labels, mut edges, mut path) = (Vec::new(), Vec::new(), Vec::<String>::new());
    let (mut item, mut directed, mut graphs) = (Item::default(), false, 0);
    while let Some(token) = tokens.next()? {
        let line = tokens.line;
        let in_graph = |depth: usize| path.len() == depth && path[0] == "graph";
        let key = match token {
            Token::Word(key) => key.to_ascii_lowercase(),
            Token::Close => {
                let closed =
                    path.last().ok_or_else(|| ReadError::at(line, "this `]` closes nothing"))?;
                if in_graph(2) && closed == "node" {
                    let id = item.id.ok_or_else(|| ReadError::at(item.line, "a node has no id"))?;
                    if ids.vertex(id) as usize != labels.len() {
                        return Err(ReadError::at(
                            item.line,
                            format!("two nodes have the id {}", excerpt(id)),
                        ));
                    }
                    labels.push(item.label.or(item.name).map(unescape));
                } else if in_graph(2) && closed == "edge" {
                    let [Some(source), Some(target)] = item.ends else {
                        return Err(ReadError::at(
                            item.line,
                            "an edge lacks its source or its target",
                        ));
                    };
                    edges.push(([source, target], item.line));
                    builder.weighted += u64::from(item.weighted);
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
                    return Err(ReadError::at(
                        line,
                        "a second graph begins here, and a file may hold only one",
                    ));
                } else if in_graph(1) {
                    item = Item { line, ..Item::default() };
                }
                path.push(key);
            }
            Some(Token::Word(value) | Token::Text(value)) => match key.as_str() {
                "directed" if in_graph(1) => directed = value != "0",
                _ if !in_graph(2) => {}
                "id" => item.id = Some(value).filter(|id| !id.is_empty()),
                "label" => item.label = Some(value),
                "name" => item.name = Some(value),
                "source" => item.ends[0] = Some(value),
                "target" => item.ends[1] = Some(value),
                "weight" | "value" => item.weighted = true,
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
    let names = builder.best_names(ids.names, &labels);
    builder.finish(names, Format::Gml)
}

pub(crate) fn write(out: &mut dyn Write, graph: &Graph, names: &Names) -> io::Result<()> {
    let escape = |c: char| match c {
        '"' => "&quot;".to_owned(),
        '&' => "&amp;".to_owned(),
        ' '..='~' => c.to_string(),
        _ => format!("&#{};", u32::from(c)),
    };
    writeln!(out, "graph [\n  directed 0")?;
    for (id, name) in names.iter().enumerate() {
        writeln!(
            out,
            "  node [ id {id} label \"{}\" ]",
            name.chars().map(escape).collect::<String>()
        )?;
    }
    for [source, target] in graph.edges().iter().map(|edge| edge.ends()) {
        writeln!(out, "  edge [ source {source} target {target} ]")?;
    }
    writeln!(out, "]")
}
