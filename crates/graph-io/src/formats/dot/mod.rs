//! Graphviz's DOT. The crates that parse it recurse without a limit.

mod tokens;

use std::collections::BTreeMap;

use self::tokens::{Token, Tokens};
use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::{Format, MAX_NESTING, Network, ReadError};

/// Subgraphs join each of their vertices to each of another, and defaults go to every new vertex. Neither may give more than this.
const MOST_IMPLIED: usize = 20_000_000;

type Settings = BTreeMap<String, String>;

/// Whether the settings give an edge no arrow or two, if they say.
fn is_mutual(settings: &Settings) -> Option<bool> {
    settings.get("dir").map(|dir| dir == "none" || dir == "both")
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    token: Token,
    builder: Builder,
    ids: Register,
    /// By vertex and key.
    attributes: BTreeMap<(u32, String), String>,
    /// The vertices of the subgraphs that have names.
    subgraphs: BTreeMap<String, Vec<u32>>,
    implied: usize,
    /// Whether the defaults in force give an edge no arrow, or two.
    are_mutual: bool,
}

impl<'a> Parser<'a> {
    /// Up to the `{` of the graph, with whether that is directed.
    fn open(text: &'a str) -> Result<(Self, bool), ReadError> {
        let (builder, ids, attributes, subgraphs) = Default::default();
        let mut parser = Self {
            tokens: Tokens::new(text),
            token: Token::End,
            builder,
            ids,
            attributes,
            subgraphs,
            implied: 0,
            are_mutual: false,
        };
        parser.advance()?;
        parser.take_keyword("strict")?;
        let is_directed = parser.take_keyword("digraph")?;
        if !is_directed && !parser.take_keyword("graph")? {
            return Err(parser.fault("expected `graph` or `digraph` here"));
        }
        parser.take_id()?;
        match parser.token {
            Token::Mark('{') => Ok((parser, is_directed)),
            _ => Err(parser.fault("expected `{` here")),
        }
    }

    fn fault(&self, cause: &str) -> ReadError {
        ReadError::at(
            self.tokens.line,
            if self.token == Token::End {
                "the file ends inside the graph, so it is cut short"
            } else {
                cause
            },
        )
    }

    fn advance(&mut self) -> Result<Token, ReadError> {
        Ok(std::mem::replace(&mut self.token, self.tokens.next()?))
    }

    fn take(&mut self, mark: char) -> Result<bool, ReadError> {
        Ok(self.token == Token::Mark(mark) && self.advance().map(|_| true)?)
    }

    fn is_keyword(&self, keyword: &str) -> bool {
        matches!(&self.token, Token::Id(word, false) if word.eq_ignore_ascii_case(keyword))
    }

    fn take_keyword(&mut self, keyword: &str) -> Result<bool, ReadError> {
        Ok(self.is_keyword(keyword) && self.advance().map(|_| true)?)
    }

    fn take_id(&mut self) -> Result<Option<String>, ReadError> {
        let Token::Id(id, _) = self.token.clone() else { return Ok(None) };
        self.advance().map(|_| Some(id))
    }

    fn id(&mut self) -> Result<String, ReadError> {
        self.take_id()?.ok_or_else(|| self.fault("expected a name here"))
    }

    fn spend(&mut self, count: usize) -> Result<(), ReadError> {
        self.implied = self.implied.saturating_add(count);
        match self.implied {
            0..=MOST_IMPLIED => Ok(()),
            _ => Err(ReadError::at(
                self.tokens.line,
                format!("subgraphs and defaults may imply at most {MOST_IMPLIED} edges and values"),
            )),
        }
    }

    /// Any number of lists in square brackets.
    fn settings(&mut self) -> Result<Settings, ReadError> {
        let mut settings = Settings::new();
        while self.take('[')? {
            while !self.take(']')? {
                let key = self.id()?;
                settings.insert(key, if self.take('=')? { self.id()? } else { "true".into() });
                _ = self.take(',')? || self.take(';')?;
            }
        }
        Ok(settings)
    }

    fn set(&mut self, vertex: u32, settings: &Settings) -> Result<(), ReadError> {
        self.spend(settings.len())?;
        self.attributes
            .extend(settings.iter().map(|(key, value)| ((vertex, key.clone()), value.clone())));
        Ok(())
    }

    /// The vertices of a node with any ports, or of several with commas between them.
    fn nodes(&mut self, mut name: String, defaults: &Settings) -> Result<Vec<u32>, ReadError> {
        let mut vertices = Vec::new();
        loop {
            if name.is_empty() {
                return Err(self.fault("a node has an empty name"));
            }
            let (next, vertex) = (self.ids.names.count(), self.ids.vertex(&name));
            if vertex == next {
                self.set(vertex, defaults)?;
            }
            vertices.push(vertex);
            while self.take(':')? {
                self.id()?;
            }
            if !self.take(',')? {
                return Ok(vertices);
            }
            name = self.id()?;
        }
    }

    fn subgraph(&mut self, defaults: &Settings, depth: usize) -> Result<Vec<u32>, ReadError> {
        let name = if self.take_keyword("subgraph")? { self.take_id()? } else { None };
        let mut vertices =
            name.as_ref().and_then(|name| self.subgraphs.get(name)).cloned().unwrap_or_default();
        if self.token == Token::Mark('{') || name.is_none() {
            self.spend(defaults.len())?;
            vertices.extend(self.block(defaults.clone(), depth + 1)?);
        }
        self.spend(vertices.len())?;
        vertices.sort_unstable();
        vertices.dedup();
        self.subgraphs.extend(name.map(|name| (name, vertices.clone())));
        Ok(vertices)
    }

    /// The statements between braces, and the vertices that they name.
    fn block(&mut self, mut defaults: Settings, depth: usize) -> Result<Vec<u32>, ReadError> {
        if depth > MAX_NESTING {
            return Err(self.fault(&format!("subgraphs nest deeper than {MAX_NESTING} levels")));
        } else if !self.take('{')? {
            return Err(self.fault("expected `{` here"));
        }
        let (mut named, outer) = (Vec::new(), self.are_mutual);
        while !self.take('}')? {
            if self.take_keyword("node")? {
                defaults.extend(self.settings()?);
            } else if self.take_keyword("edge")? {
                self.are_mutual = is_mutual(&self.settings()?).unwrap_or(self.are_mutual);
            } else if self.take_keyword("graph")? {
                self.settings()?;
            } else if !self.take(';')? {
                named.extend(self.statement(&defaults, depth)?);
            }
        }
        self.are_mutual = outer;
        Ok(named)
    }

    /// A setting of the graph, some nodes, or a chain of edges.
    fn statement(&mut self, defaults: &Settings, depth: usize) -> Result<Vec<u32>, ReadError> {
        let (mut chain, before, mut is_subgraph) =
            (Vec::<Vec<u32>>::new(), self.builder.pairs().len(), true);
        // The places of its own pairs, without those inside its subgraphs.
        let mut links = Vec::new();
        while chain.is_empty() || (self.token == Token::Edge && self.advance().map(|_| true)?) {
            is_subgraph = self.token == Token::Mark('{') || self.is_keyword("subgraph");
            let vertices = match if is_subgraph { None } else { Some(self.id()?) } {
                None => self.subgraph(defaults, depth)?,
                Some(_) if chain.is_empty() && self.take('=')? => {
                    return self.id().map(|_| Vec::new());
                }
                Some(name) => self.nodes(name, defaults)?,
            };
            let tails = chain.last().map_or(&[][..], Vec::as_slice);
            self.spend(tails.len().saturating_mul(vertices.len()).saturating_sub(1))?;
            let start = self.builder.pairs().len();
            tails
                .iter()
                .for_each(|&from| vertices.iter().for_each(|&to| self.builder.join(from, to)));
            links.push(start..self.builder.pairs().len());
            chain.push(vertices);
        }
        let settings = self.settings()?;
        if is_mutual(&settings).unwrap_or(self.are_mutual) {
            links.into_iter().for_each(|places| self.builder.mark_undirected(places));
        }
        match &chain[..] {
            [nodes] if !is_subgraph => {
                nodes.iter().try_for_each(|&vertex| self.set(vertex, &settings))?
            }
            _ if settings.contains_key("weight") => {
                self.builder.weighted += (self.builder.pairs().len() - before) as u64
            }
            _ => {}
        }
        Ok(chain.concat())
    }
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    // networkx ends the rows of an edge list with braces.
    let is_edge = |line: &str| line.trim_end().ends_with("{}") || line.contains("{'");
    (Parser::open(source.head()).is_ok() && !source.head().lines().next().is_some_and(is_edge))
        .into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (mut parser, is_directed) = Parser::open(source.text)?;
    parser.block(Settings::new(), 1)?;
    while parser.take(';')? {}
    let Parser { token, tokens, mut builder, ids, attributes, .. } = parser;
    if token != Token::End {
        return Err(ReadError::second_graph(tokens.line));
    }
    // Graphviz's own label stands for the name.
    for ((vertex, key), value) in attributes.into_iter().filter(|it| it.1 != "\\N") {
        builder.attributes.set(&key, vertex, value);
    }
    builder.directed = if is_directed { builder.pairs().len() as u64 } else { 0 };
    if !is_directed {
        builder.mark_all_undirected();
    }
    let is_numbered = ids.names.iter().all(|id| id.bytes().all(|it| it.is_ascii_digit()));
    let label = if builder.attributes.has("name") { "name" } else { "label" };
    let names = if is_numbered { builder.best_names(ids.names, label) } else { ids.names };
    builder.finish(names, Format::Dot, source.kind())
}
