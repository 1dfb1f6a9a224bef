//! Pajek's `.net`: `*Vertices` and then any number of sections of edges.

use crate::builder::{Builder, declared_count, numbered_vertex};
use crate::error::excerpt;
use crate::names::Register;
use crate::text::content_lines;
use crate::{Format, Names, Network, ReadError};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Preamble,
    Vertices,
    /// One edge to a line, or with `list` a vertex and all its neighbours.
    Edges {
        directed: bool,
        list: bool,
    },
    /// With the number of entries read so far.
    Matrix(u64),
    /// A partition or vector of a project file, which says nothing about edges.
    Other,
}

#[derive(Default)]
struct Reader<'a> {
    builder: Builder,
    /// From `*Vertices`. Without that line, the numbers in edges are just names.
    nodes: Option<u32>,
    /// The vertices of the first kind, in a two-mode network.
    first_mode: Option<u32>,
    undeclared: Register,
    labels: Vec<(u32, &'a str)>,
}

pub(crate) fn read(text: &str) -> Result<Network, ReadError> {
    let (mut reader, mut section) = (Reader::default(), Section::Preamble);
    // A closing heading makes the last section end like any other.
    for (number, line) in content_lines(text).chain([(text.lines().count(), "*partition")]) {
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
    let Reader { mut builder, nodes, undeclared, labels, .. } = reader;
    let ids = nodes.map_or(undeclared.names, |nodes| Names::counting(1..=nodes));
    let mut named: Vec<_> =
        if labels.is_empty() { Vec::new() } else { ids.iter().map(Some).collect() };
    labels.into_iter().for_each(|(vertex, label)| named[vertex as usize] = Some(label));
    let names = builder.best_names(ids.clone(), &named);
    builder.finish(names, Format::Pajek)
}

impl<'a> Reader<'a> {
    fn heading(
        &mut self,
        heading: &str,
        current: Section,
        number: usize,
    ) -> Result<Section, ReadError> {
        let mut words = heading.split([' ', '\t', ':']).filter(|word| !word.is_empty());
        let keyword = words.next().unwrap_or("").to_lowercase();
        Ok(match (keyword.as_str(), current) {
            ("network", Section::Preamble) => Section::Preamble,
            ("vertices", Section::Preamble) => {
                self.nodes = Some(declared_count(words.next().unwrap_or(""), number)?);
                self.first_mode = words
                    .next()
                    .and_then(|word| word.parse().ok())
                    .filter(|&count| Some(count) < self.nodes);
                Section::Vertices
            }
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _)
            | ("vertices", Section::Other) => Section::Other,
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
            _ => {
                return Err(ReadError::at(
                    number,
                    format!("{} is not a section that can come here", excerpt(heading)),
                ));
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

    fn line(
        &mut self,
        line: &'a str,
        section: &mut Section,
        number: usize,
    ) -> Result<(), ReadError> {
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match section {
            Section::Preamble => return Err(ReadError::at(number, "expected `*Vertices` here")),
            Section::Other => {}
            Section::Vertices => {
                let vertex = self.vertex(first, number)?;
                let label = match rest.trim_start().strip_prefix('"') {
                    Some(quoted) => quoted.split('"').next(),
                    None => rest.split_whitespace().next(),
                };
                self.labels.extend(label.map(|label| (vertex, label)));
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
                    self.builder.join(from, to);
                    self.builder.directed += u64::from(*directed);
                }
                self.builder.weighted += u64::from(words.next().is_some());
            }
            Section::Matrix(read) => {
                let (columns, offset) =
                    (self.matrix_shape().1.max(1), self.first_mode.unwrap_or(0));
                for word in line.split_whitespace() {
                    let value: f64 = word.parse().map_err(|_| {
                        ReadError::at(number, format!("{} is not a number", excerpt(word)))
                    })?;
                    if value != 0.0 {
                        self.builder
                            .join((*read / columns) as u32, offset + (*read % columns) as u32);
                        self.builder.directed += 1;
                        self.builder.weighted += u64::from(value != 1.0);
                    }
                    *read += 1;
                }
            }
        }
        Ok(())
    }
}
