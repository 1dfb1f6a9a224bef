//! Numbers for the pairs of a network's vertices: a matrix, a list of pairs, or another network.

use std::path::Path;

use graphgas_graph_core::{Attribute, Edge, Kind, Space};

use crate::attribute_table::tidy;
use crate::error::excerpt;
use crate::modes::PREFIXES;
use crate::names::Register;
use crate::table::{cell, is_number};
use crate::{AttributeTable, Format, Network, Notice, ReadError, ReadOptions, text};

/// The columns of a list: two vertices, and perhaps a value.
const LIST: usize = 3;

type Row<'a> = (usize, &'a [String]);

/// A file about the pairs of a network, matched to its vertices by their names.
///
/// It is a matrix, a list of pairs with or without a value, or a network without weights in any format. A matrix without
/// labels follows the order in which the network's file declares the vertices, or their numbers if that is a list of edges.
///
/// ```
/// use graphgas_graph_io::{Network, PairTable, ReadOptions};
///
/// let options = ReadOptions::default();
/// let network = Network::from_bytes(b"Ada Bob\nBob Cy\n", &options)?;
/// let table = PairTable::from_bytes(b"from,to,km\nCy,Ada,4.5\n", &options, &network)?;
/// assert_eq!(table.attribute("km")?.of_pair(0, 2), 4.5);
/// # Ok::<(), graphgas_graph_io::ReadError>(())
/// ```
#[derive(Debug, Clone)]
pub struct PairTable {
    space: Space,
    /// Those that are not 0. One that is unknown is NaN.
    entries: Vec<(Edge, f64)>,
    /// Those of a file that has only a column of names.
    vertices: Vec<u32>,
    stranger: Option<String>,
    /// A vertex that a matrix has no line for.
    lacking: Option<String>,
    /// A pair that has two values.
    conflict: Option<String>,
}

/// A table while it is read.
struct Reading<'a> {
    network: &'a Network,
    known: Register,
    table: PairTable,
}

impl PairTable {
    /// Reads a file. Of the options only the encoding counts.
    pub fn read(path: &Path, options: &ReadOptions, network: &Network) -> Result<Self, ReadError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Self::from_named(&text::read_file(path)?, &extension, options, network)
    }

    /// Reads the content of a file.
    pub fn from_bytes(
        bytes: &[u8],
        options: &ReadOptions,
        network: &Network,
    ) -> Result<Self, ReadError> {
        Self::from_named(bytes, "", options, network)
    }

    fn from_named(
        bytes: &[u8],
        extension: &str,
        options: &ReadOptions,
        network: &Network,
    ) -> Result<Self, ReadError> {
        let kind = network.graph.space().kind();
        let options = ReadOptions::default().encoding(options.encoding.clone()).kind(kind);
        let as_table =
            || Reading::new(network).of_rows(&AttributeTable::from_bytes(bytes, &options)?);
        let has_syntax = |other: &Network| {
            use Format::*;
            matches!(
                other.format,
                Gml | GraphMl
                    | Pajek
                    | MatrixMarket
                    | Graph6
                    | Sparse6
                    | Gexf
                    | Ucinet
                    | Json
                    | Dot
            )
        };
        match Network::from_named(bytes, extension, &options) {
            Ok(other) if has_syntax(&other) => Reading::new(network).of_network(&other),
            Ok(other) if other.format != Format::EdgeList => as_table().or_else(|error| {
                Reading::new(network)
                    .of_network(&other)
                    .ok()
                    .filter(|it| it.stranger.is_none())
                    .ok_or(error)
            }),
            _ => as_table(),
        }
    }

    /// The first name that is no vertex of the network. The pairs of such names are left out.
    pub fn stranger(&self) -> Option<&str> {
        self.stranger.as_deref()
    }

    /// As an [`Attribute::table`]. A pair that a list leaves out has 0.
    pub fn attribute(&self, name: &str) -> Result<Attribute, ReadError> {
        let cause = match (&self.lacking, &self.conflict) {
            _ if !self.vertices.is_empty() => "it names single vertices, and no pairs".into(),
            (Some(name), _) => format!("the matrix has no line for the vertex {}", excerpt(name)),
            (_, Some(pair)) => format!("the pair {pair} has two different values"),
            _ if self.entries.iter().any(|entry| !entry.1.is_finite()) => {
                "a value is unknown or infinite: every pair needs a number".into()
            }
            _ if self.entries.is_empty() => {
                "it has a value other than 0 for no pair of the network".into()
            }
            _ => {
                let both_ways = |&(site, value): &(Edge, f64)| {
                    let [from, to] = self.space.vertices(site);
                    [([from, to], value), ([to, from], value)]
                        .into_iter()
                        .take(2 - usize::from(self.space.is_directed()))
                };
                return Ok(Attribute::table(
                    name,
                    self.space.nodes(),
                    self.entries.iter().flat_map(both_ways),
                ));
            }
        };
        Err(ReadError::new(cause))
    }

    /// The sites that it lists, or whose cells are not 0, in rising order. A column of names stands for all the edges of
    /// those vertices, or for the arcs that they send.
    pub fn sites(&self) -> Vec<Edge> {
        let space = self.space;
        let of_vertex = |&from: &u32| (0..space.nodes()).filter_map(move |to| space.site(from, to));
        let mut sites = Vec::from_iter(
            self.entries.iter().map(|it| it.0).chain(self.vertices.iter().flat_map(of_vertex)),
        );
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}

impl<'a> Reading<'a> {
    fn new(network: &'a Network) -> Self {
        let mut known = Register::default();
        network.names.iter().for_each(|name| _ = known.vertex(name));
        let (entries, vertices, stranger, lacking, conflict) = Default::default();
        Self {
            network,
            known,
            table: PairTable {
                space: network.graph.space(),
                entries,
                vertices,
                stranger,
                lacking,
                conflict,
            },
        }
    }

    /// A name that both modes have is told apart by its `side`.
    fn find(&self, name: &str, side: usize) -> Option<u32> {
        let prefixed = || {
            self.table
                .space
                .modes()
                .and_then(|_| self.known.find(&format!("{}{name}", PREFIXES[side])))
        };
        self.known.find(name).or_else(|| self.known.find(&tidy(name))).or_else(prefixed)
    }

    fn vertex(&mut self, name: &str, side: usize) -> Option<u32> {
        let found = self.find(name, side);
        if found.is_none() {
            self.table.stranger.get_or_insert_with(|| name.into());
        }
        found
    }

    fn enter(&mut self, ends: [Option<u32>; 2], value: f64) {
        let site = ends[0].zip(ends[1]).and_then(|(from, to)| self.table.space.site(from, to));
        self.table.entries.extend(site.filter(|_| value != 0.0).map(|site| (site, value)));
    }

    fn finish(self) -> PairTable {
        let Self { network, mut table, .. } = self;
        table.entries.sort_by_key(|entry| entry.0);
        let differ = |pair: &&[(Edge, f64)]| {
            pair[0].0 == pair[1].0 && (pair[0].1 - pair[1].1).abs() > 1e-9 * pair[0].1.abs()
        };
        let named = |site: Edge| {
            table.space.vertices(site).map(|it| excerpt(network.names.get(it))).join(" and ")
        };
        table.conflict = table.entries.windows(2).find(differ).map(|pair| named(pair[0].0));
        table
    }

    fn of_network(mut self, other: &Network) -> Result<PairTable, ReadError> {
        if other
            .notices
            .iter()
            .any(|it| matches!(it, Notice::Weights(_) | Notice::MissingEntries(_)))
        {
            return Err(ReadError::new(
                "the values of pairs are read only from a table: save it as a matrix, or as a list with three columns",
            ));
        }
        for tie in other.graph.ties() {
            let ends = [0, 1].map(|side| self.vertex(other.names.get(tie[side]), side));
            self.enter(ends, 1.0);
        }
        Ok(self.finish())
    }

    fn of_rows(mut self, table: &AttributeTable) -> Result<PairTable, ReadError> {
        let rows = Vec::from_iter(table.rows.iter().map(|row| (row.0, &row.1[..])));
        let width = rows
            .iter()
            .map(|row| row.1.len())
            .max()
            .ok_or_else(|| ReadError::new("the file is empty"))?;
        let first = rows[0].1;
        // A name may have spaces, which then look like separators.
        let names = Vec::from_iter(rows.iter().map(|row| row.1.join(" ")));
        if width > 1
            && names[1..]
                .iter()
                .chain(&names[..usize::from(names.len() == 1)])
                .all(|name| self.find(name, 0).is_some())
        {
            self.table.vertices = names.iter().filter_map(|name| self.find(name, 0)).collect();
            return Ok(self.finish());
        }
        let is_vertex = |name: &String| self.find(name, 0).or(self.find(name, 1)).is_some();
        let has_labels = first.len() == LIST
            && !is_vertex(&first[0])
            && cell(&first[0]) != Some(1.0)
            && first[1..].iter().all(|it| is_vertex(it) && !is_number(it));
        if width > LIST || has_labels {
            self.of_matrix(&rows, width)?;
        } else {
            let has_header = first.iter().all(|name| !is_vertex(name) && !is_number(name));
            self.of_list(&rows[usize::from(has_header)..], width)?;
        }
        Ok(self.finish())
    }

    fn of_list(&mut self, rows: &[Row<'_>], width: usize) -> Result<(), ReadError> {
        for &(line, fields) in rows {
            match fields {
                [name] if width == 1 => {
                    let vertex = self.vertex(name, 0);
                    self.table.vertices.extend(vertex);
                }
                [from, to, value @ ..] if !to.is_empty() => {
                    let ends = [self.vertex(from, 0), self.vertex(to, 1)];
                    // networkx writes the data of an edge that has none.
                    let value = value.first().filter(|text| *text != "{}");
                    self.enter(ends, value.map_or(Ok(1.0), |text| number(text, line))?);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The vertices of the rows and of the columns of a matrix without labels.
    fn unlabelled(&self) -> Result<[Vec<Option<u32>>; 2], ReadError> {
        let space = self.table.space;
        let lines = |side: usize| {
            let ends = [space.tails(), space.heads()][side].clone();
            let numbered = |first: usize| {
                (first..first + ends.len())
                    .map(|it| self.find(&it.to_string(), side))
                    .collect::<Option<Vec<_>>>()
            };
            let numbered = numbered(0).or_else(|| numbered(1)).filter(|all| {
                all.iter().all(|&it| {
                    space.is_of_second_mode(it) == (side == 1 && space.modes().is_some())
                })
            });
            let declared = || {
                (self.network.format != Format::EdgeList)
                    .then(|| ends.clone().map(|end| space.vertex(end)).collect())
            };
            Some(declared().or(numbered)?.into_iter().map(Some).collect())
        };
        lines(0).zip(lines(1)).map(Into::into).ok_or_else(|| {
            ReadError::new("the matrix has no labels, and a list of edges gives its vertices no order: put their names above the columns and before the rows")
        })
    }

    fn of_matrix(&mut self, rows: &[Row<'_>], width: usize) -> Result<(), ReadError> {
        let space = self.table.space;
        let [height, across] = space.sides().map(|side| side as usize);
        let is_bare = [rows.len(), width] == [height, across]
            && rows[0].1.len() == width
            && !rows[0].1[0].is_empty()
            && rows[0].1.iter().all(|it| cell(it).is_some());
        let (body, header) = (&rows[usize::from(!is_bare)..], rows[0].1);
        let has_row_labels = !is_bare
            && !(body.len() == width && header.len() == width && space.kind() != Kind::TwoMode);
        let lines = match is_bare {
            true => self.unlabelled()?,
            false => {
                // R writes nothing above the labels of the rows.
                let labels = &header[usize::from(has_row_labels && header.len() == width)..];
                let columns = Vec::from_iter(labels.iter().map(|name| self.vertex(name, 1)));
                let own = |row: &Row<'_>| self.vertex(row.1.first()?, 0);
                [
                    if has_row_labels { body.iter().map(own).collect() } else { columns.clone() },
                    columns,
                ]
            }
        };
        if lines.iter().any(|side| side.iter().flatten().count() * 2 < side.len()) {
            return Err(ReadError::new(format!(
                "this is no list of pairs with at most {LIST} columns, no matrix labelled with the names of the vertices, and no bare one of {height} by {across}"
            )));
        }
        let mut seen = vec![[false; 2]; space.nodes() as usize];
        (0..2).for_each(|side| {
            lines[side].iter().flatten().for_each(|&it| seen[it as usize][side] = true)
        });
        let lacking = seen.iter().position(|&[row, column]| {
            if space.modes().is_some() { !(row || column) } else { !(row && column) }
        });
        self.table.lacking = lacking.map(|it| self.network.names.get(it as u32).into());
        for (&(line, fields), &from) in body.iter().zip(&lines[0]) {
            let cells = fields.get(usize::from(has_row_labels)..).unwrap_or_default();
            if cells.len() != lines[1].len() {
                return Err(ReadError::at(
                    line,
                    format!(
                        "this row has {} cells, and the matrix {} columns",
                        cells.len(),
                        lines[1].len()
                    ),
                ));
            }
            for (text, &to) in cells.iter().zip(&lines[1]) {
                self.enter([from, to], number(text, line)?);
            }
        }
        Ok(())
    }
}

fn number(text: &str, line: usize) -> Result<f64, ReadError> {
    cell(text).ok_or_else(|| ReadError::at(line, format!("{} is not a number", excerpt(text))))
}
