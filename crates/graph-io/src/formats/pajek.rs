//! Pajek's `.net`: `*Vertices` and then any number of sections of edges.

use crate::builder::{Builder, declared_count, number, numbered_vertex};
use crate::choice::choose;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::is_number;
use crate::text::{after_keyword, content_lines, words};
use crate::{Format, Names, Network, Notice, ReadError, Remedy};

/// Titles are looked for in this many lines.
const PREAMBLE: usize = 30;

#[derive(Clone, Copy, PartialEq)]
enum Section<'a> {
    Preamble,
    Vertices,
    /// One edge to a line, or with `list` a vertex and all its neighbours.
    Edges {
        directed: bool,
        list: bool,
    },
    /// With the number of entries read so far.
    Matrix(u64),
    /// A partition or a vector of a project file, with its name and the values read so far.
    Values(&'a str, u32),
    Other,
}

#[derive(Default)]
struct Reader {
    builder: Builder,
    titles: u64,
    /// From `*Vertices`. Without that line, the numbers in edges are just names.
    nodes: Option<u32>,
    /// The vertices of the first kind, in a two-mode network.
    first_mode: Option<u32>,
    undeclared: Register,
    labelled: Vec<u32>,
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let opens = |line: &str, keywords: &[&str]| {
        keywords.iter().any(|keyword| after_keyword(line, keyword).is_some())
    };
    let mut lines = content_lines(source.head()).take(PREAMBLE).enumerate();
    lines
        .any(|(place, (_, line))| {
            opens(line, &["*vertices"])
                || (place == 0 && opens(line, &["*network", "*edges", "*arcs"]))
        })
        .into()
}

/// The numbers of the lines that belong to the network that is wanted, if a project has several.
fn lines_of_network(
    Source { text, options, .. }: &Source<'_>,
) -> Result<std::ops::Range<usize>, ReadError> {
    let heading = |(number, line)| {
        Some((after_keyword(line, "*network")?.trim().trim_matches('"').to_owned(), number))
    };
    let all = Vec::from_iter(content_lines(text).filter_map(heading));
    if all.len() < 2 {
        return Ok(0..usize::MAX);
    }
    let (_, first) = choose(all.clone(), options.variable.as_deref(), "network", Remedy::Variable)?;
    Ok(first..all.iter().map(|it| it.1).find(|&it| it > first).unwrap_or(usize::MAX))
}

pub(crate) fn read(source @ &Source { text, .. }: &Source<'_>) -> Result<Network, ReadError> {
    let (mut reader, mut section) = (Reader::default(), Section::Preamble);
    // A closing heading makes the last section end like any other.
    let own = lines_of_network(source)?;
    for (number, line) in content_lines(text)
        .filter(|it| own.contains(&it.0))
        .chain([(text.lines().count(), "*partition")])
    {
        if let Some(heading) = line.strip_prefix('*') {
            let (rows, columns) = reader.matrix_shape();
            let entries = rows * columns;
            if matches!(section, Section::Matrix(read) if read != entries) {
                return Err(ReadError::at(
                    number,
                    format!("the matrix that ends here does not have {entries} entries"),
                ));
            }
            section = reader.heading(heading, section, number)?;
        } else {
            reader.line(line, &mut section, number)?;
        }
    }
    let Reader { mut builder, nodes, undeclared, labelled, titles, first_mode } = reader;
    builder.has_two_modes = first_mode.is_some_and(|count| count > 0);
    let ids = nodes.map_or(undeclared.names, |nodes| Names::counting(1..=nodes));
    let first_mode = first_mode.filter(|&count| count > 0);
    builder.modes = first_mode.map(|first| (0..ids.count()).map(|it| it >= first).collect());
    // A vertex without a label goes by its number.
    if !labelled.is_empty() && labelled.len() < ids.count() as usize {
        (0..).zip(ids.iter()).for_each(|(vertex, id)| builder.attributes.set("label", vertex, id));
    }
    builder.notices.extend((titles > 0).then_some(Notice::HeaderRows(titles)));
    let names = builder.best_names(ids, "label");
    builder.without_zeros(source.options).finish(names, Format::Pajek, source.kind())
}

impl Reader {
    fn heading<'a>(
        &mut self,
        heading: &'a str,
        current: Section<'a>,
        number: usize,
    ) -> Result<Section<'a>, ReadError> {
        let mut words = heading.split([' ', '\t', ':']).filter(|word| !word.is_empty());
        let keyword = words.next().unwrap_or("").to_lowercase();
        Ok(match (keyword.as_str(), current) {
            ("network", _) if self.nodes.is_none() && self.builder.pairs().is_empty() => {
                Section::Preamble
            }
            ("vertices", Section::Preamble) => {
                self.nodes = Some(declared_count(words.next().unwrap_or(""), number)?);
                self.first_mode = words
                    .next()
                    .and_then(|word| word.parse().ok())
                    .filter(|&count| Some(count) < self.nodes);
                Section::Vertices
            }
            ("partition" | "vector", _) => {
                let name = heading
                    .trim()
                    .split_once(char::is_whitespace)
                    .map_or("", |(_, name)| name)
                    .trim()
                    .trim_matches('"');
                Section::Values(if name.is_empty() { heading.trim() } else { name }, 0)
            }
            ("permutation" | "cluster" | "hierarchy", _) => Section::Other,
            ("vertices", Section::Other | Section::Values(_, 0)) => current,
            ("network" | "vertices", _) => {
                return Err(ReadError::at(
                    number,
                    "a second network begins here, and a file may hold only one",
                ));
            }
            ("edges" | "arcs" | "edgeslist" | "arcslist", _) => Section::Edges {
                directed: keyword.starts_with("arcs"),
                list: keyword.ends_with("list"),
            },
            ("matrix", _) if self.nodes.is_some() => Section::Matrix(0),
            ("matrix", _) => {
                return Err(ReadError::at(number, "a matrix needs `*Vertices` before it"));
            }
            (_, Section::Preamble) => Section::Preamble,
            _ => {
                self.builder.notices.push(Notice::SkippedSection(heading.into()));
                Section::Other
            }
        })
    }

    /// A two-mode matrix has a row for each vertex of the first kind, and a column for each other.
    fn matrix_shape(&self) -> (u64, u64) {
        let nodes = self.nodes.unwrap_or(0);
        (self.first_mode.unwrap_or(nodes).into(), (nodes - self.first_mode.unwrap_or(0)).into())
    }

    fn vertex(&mut self, word: &str, number: usize) -> Result<u32, ReadError> {
        // A minus sign only hides a line in Pajek's drawings.
        let word = word.trim_start_matches('-');
        self.nodes.map_or_else(
            || Ok(self.undeclared.vertex(word)),
            |nodes| numbered_vertex(word, nodes, number),
        )
    }

    /// After its label a vertex may have coordinates, a shape, and then keys with values.
    fn describe(&mut self, vertex: u32, rest: &str) {
        let (mut words, attributes) =
            (words(rest, char::is_whitespace).peekable(), &mut self.builder.attributes);
        let Some(label) = words.next() else { return };
        self.labelled.push(vertex);
        attributes.set("label", vertex, label);
        for (axis, value) in ["x", "y", "z"]
            .into_iter()
            .zip(std::iter::from_fn(|| words.next_if(|word| is_number(word))))
        {
            attributes.set(axis, vertex, value);
        }
        if let Some(shape) = (words.clone().count() % 2 == 1).then(|| words.next()).flatten() {
            attributes.set("shape", vertex, shape);
        }
        while let Some((key, value)) = words.next().zip(words.next()) {
            attributes.set(key, vertex, value);
        }
    }

    fn line(
        &mut self,
        line: &str,
        section: &mut Section<'_>,
        number: usize,
    ) -> Result<(), ReadError> {
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match section {
            Section::Preamble => self.titles += 1,
            Section::Values(name, read) => {
                self.builder.attributes.set(name, *read, first);
                *read = read.saturating_add(1);
            }
            Section::Other => {}
            Section::Vertices => {
                let vertex = self.vertex(first, number)?;
                self.describe(vertex, rest);
            }
            Section::Edges { directed, list } => {
                // An edge may open with the number of its relation, as in `2: 5 7`.
                let mut words = if first.ends_with(':') { rest } else { line }.split_whitespace();
                let from = self.vertex(words.next().unwrap_or(""), number)?;
                let ends: Vec<_> =
                    words.by_ref().take(if *list { usize::MAX } else { 1 }).collect();
                if ends.is_empty() && !*list {
                    return Err(ReadError::at(number, "an edge needs two vertices"));
                }
                for end in ends {
                    let to = self.vertex(end, number)?;
                    self.builder.join_as(from, to, !*directed);
                    self.builder.directed += u64::from(*directed);
                }
                self.builder.weigh_last(words.next());
            }
            Section::Matrix(read) => {
                let (columns, offset) =
                    (self.matrix_shape().1.max(1), self.first_mode.unwrap_or(0));
                let arcs = self.builder.directed;
                for word in line.split_whitespace() {
                    let (row, column) = ((*read / columns) as u32, (*read % columns) as u32);
                    self.builder.enter(row, offset + column, self::number(word, number)?);
                    *read += 1;
                }
                // The cells between two modes have no direction.
                if offset > 0 {
                    self.builder.directed = arcs;
                }
            }
        }
        Ok(())
    }
}
