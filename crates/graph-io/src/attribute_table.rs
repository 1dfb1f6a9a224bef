//! A table of vertex attributes, keyed by the names of the vertices.

mod roster;

use std::borrow::Cow;
use std::path::Path;

use graphgas_graph_core::{Graph, Kind, Space};

use self::roster::Roster;
use crate::columns::Columns;
use crate::error::excerpt;
use crate::modes::{self, BIPARTITE};
use crate::packed::{self, Sheet};
use crate::table::{Row, Spelling, Table, is_integer, is_number, similar_names};
use crate::{Format, Names, Network, Notice, ReadError, ReadOptions, text};

/// The usual headings of the column of names, the likeliest first.
const KEYS: [&str; 9] =
    ["name", "vertex", "node", "id", "label", "vertex.names", "node_id", "nodeid", "names"];

/// A header and a row for each vertex, saved in any of the ways in which an edge list may be.
///
/// ```
/// use graphgas_graph_io::{AttributeTable, Network, ReadOptions};
///
/// let options = ReadOptions::default();
/// let table = AttributeTable::from_bytes(b"name;club;age\nBob;red;41,5\nAda;blue;36\n", &options)?;
/// let network = table.describe(Network::from_bytes(b"Ada Bob\n", &options)?, false)?;
/// let ages: Vec<_> = network.attributes()[1].iter().flatten().map(|age| age.to_string()).collect();
/// assert_eq!(ages, ["36", "41.5"]);
/// # Ok::<(), graphgas_graph_io::ReadError>(())
/// ```
#[derive(Debug, Clone)]
pub struct AttributeTable {
    /// Each with its line.
    pub(crate) rows: Vec<(usize, Vec<String>)>,
    notice: Option<Notice>,
    kind: Kind,
}

pub(crate) fn tidy(name: &str) -> Cow<'_, str> {
    if is_number(name) { Spelling::Numbers } else { Spelling::Words }.tidy(name)
}

/// Whether a column with this heading may tell the modes of the rows.
fn heads_modes(heading: &str) -> bool {
    ["mode", BIPARTITE].iter().any(|it| heading.eq_ignore_ascii_case(it))
}

/// A number with a decimal comma, with a point. One such as 1,234 may have a mark of thousands.
fn with_point(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once(',').filter(|_| is_number(text))?;
    (fraction.len() != 3 || !is_integer(fraction) || whole.trim_start_matches('-') == "0")
        .then(|| format!("{whole}.{fraction}"))
}

impl AttributeTable {
    /// Reads a file, which may be a workbook with one sheet in use. Of the options only the encoding counts, and
    /// the kind for [`Self::vertices`].
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, ReadError> {
        Self::from_bytes(&text::read_file(path)?, options)
    }

    /// Reads the content of a file.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self, ReadError> {
        let bytes = text::decompress(bytes)?;
        let several = |error: ReadError| {
            if error.remedy().is_some() {
                ReadError::new(format!("{error}. Save that of the attributes alone"))
            } else {
                error
            }
        };
        let (sheet, plain) =
            (packed::sheet(&bytes, None).map_err(several)?, ReadOptions::default());
        let ((text, notice), plain) = match &sheet {
            Some((_, sheet)) => ((sheet.text().into(), None), Sheet::options(&plain)),
            None => (text::decode(&bytes, options.encoding.as_deref())?, plain),
        };
        let (table, mut rows) = (Table::new(&text, &plain), Vec::new());
        let owned = |row: &Row<'_>| {
            (row.line.max(1), row.fields.iter().map(|field| field.to_string()).collect())
        };
        let widest = table.sample.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        let is_header = |comment: &Row<'_>| {
            comment.fields.len() == widest && KEYS.contains(&&*comment.field(0).to_lowercase())
        };
        let commented =
            (0..20).find_map(|row| Some((row, table.commented_header(row).filter(is_header)?)));
        rows.extend(commented.iter().map(|(_, header)| owned(header)));
        table.each_row(commented.map_or(0, |(row, _)| row), |row| {
            rows.push(owned(row));
            Ok(())
        })?;
        Ok(Self { rows, notice, kind: options.kind })
    }

    fn field(&self, row: usize, column: usize) -> &str {
        self.rows[row].1.get(column).map_or("", String::as_str)
    }

    fn width(&self) -> usize {
        self.rows.iter().map(|row| row.1.len()).max().unwrap_or(0)
    }

    /// The index of the header, which lies before the row `first`, and the heading of each column.
    fn header(&self, first: usize) -> Result<(usize, Vec<&str>), ReadError> {
        let (width, is_key) =
            (self.width(), |heading: &String| KEYS.contains(&&*heading.to_lowercase()));
        let fits = |row: &usize| {
            self.rows[*row].1.len() + 1 >= width
                && self.rows[*row].1.iter().any(|field| !field.is_empty() && !is_number(field))
        };
        let candidates = || (0..first.min(self.rows.len())).filter(fits);
        let has_numbers = |row: usize| self.rows[row].1.iter().any(|field| is_number(field));
        let keyed = candidates().find(|&row| self.rows[row].1.iter().any(is_key));
        let header = keyed
            .or(candidates().take_while(|&row| !has_numbers(row)).last())
            .or(candidates().next());
        let header = header.ok_or_else(|| {
            ReadError::new("a table of attributes needs a header that names its columns")
        })?;
        // R writes no heading above the names of the rows.
        let missing = width - self.rows[header].1.len();
        Ok((
            header,
            std::iter::repeat_n("", missing)
                .chain(self.rows[header].1.iter().map(String::as_str))
                .collect(),
        ))
    }

    /// A graph without edges on the vertices of the table. Their names are in the column with a usual
    /// heading, or else in the first. Two modes need a column `mode` or `bipartite`.
    pub fn vertices(&self) -> Result<Network, ReadError> {
        let has_numbers = |row: &usize| {
            self.rows[*row].1.iter().any(|field| is_number(field))
                && self.rows[*row].1.len() == self.width()
        };
        let widest = (0..self.rows.len())
            .position(|row| self.rows[row].1.len() == self.width())
            .unwrap_or(0);
        let (header, headings) = self
            .header((1..self.rows.len()).find(has_numbers).unwrap_or(usize::MAX).min(widest + 1))?;
        let usual = KEYS
            .iter()
            .find_map(|key| headings.iter().position(|heading| heading.eq_ignore_ascii_case(key)));
        let filled = |column: &usize| {
            header + 1 < self.rows.len() && !self.field(header + 1, *column).is_empty()
        };
        let has_modes = self.kind == Kind::TwoMode;
        let mut columns =
            (0..headings.len()).filter(|&it| !has_modes || !heads_modes(headings[it]));
        let key = usual.or(columns.find(filled)).unwrap_or(0);
        let space =
            if self.kind == Kind::Directed { Space::directed(2) } else { Space::undirected(2) };
        let graph = space.and_then(|it| Graph::from_ties(it, [])).map_err(ReadError::new)?;
        let empty = Network {
            graph,
            names: Default::default(),
            attributes: Vec::new(),
            format: Format::EdgeList,
            notices: Vec::new(),
            reason: String::new(),
            is_directed: false,
            has_two_modes: false,
            unknown: Vec::new(),
        };
        let mut roster = Roster::default();
        roster.modes = has_modes.then(Vec::new);
        self.attach(empty, roster, (header, &headings, key), true)
    }

    /// Gives the vertices of a network their attributes, in place of any of the same names. The column
    /// that names most of them is the key. Rows for other vertices are skipped with a notice, unless it
    /// `adds_vertices` for them.
    ///
    /// In a two-mode network, a column `mode` (1 or 2) or `bipartite` (0 or 1) settles a name that stands in both modes.
    pub fn describe(&self, network: Network, adds_vertices: bool) -> Result<Network, ReadError> {
        let roster = Roster::new(&network.names, network.graph.space());
        let vertex = |row: usize, column: usize| {
            let [first, second] = roster.find(self.field(row, column));
            first.or(second)
        };
        let may_be_key = |&column: &usize| {
            roster.modes.is_none()
                || !(0..self.rows.len().min(20)).any(|row| heads_modes(self.field(row, column)))
        };
        let named = |column: usize| {
            let mut vertices: Vec<_> =
                (0..self.rows.len()).filter_map(|row| vertex(row, column)).collect();
            vertices.sort_unstable();
            vertices.dedup();
            // The index of a data frame may hold the same numbers as the names.
            let is_usual = (0..self.rows.len().min(20))
                .any(|row| KEYS.contains(&&*self.field(row, column).to_lowercase()));
            (vertices.len(), is_usual, std::cmp::Reverse(column))
        };
        let best =
            (0..self.width().min(50)).filter(may_be_key).map(named).max().filter(|best| best.0 > 0);
        let (.., std::cmp::Reverse(key)) = best.ok_or_else(|| {
            ReadError::new("no column of the table holds the names of the network's vertices")
        })?;
        let (header, headings) =
            self.header((0..self.rows.len()).find(|&row| vertex(row, key).is_some()).unwrap_or(0))?;
        self.attach(network, roster, (header, &headings, key), adds_vertices)
    }

    /// The first column whose heading and values are those of modes.
    fn mode_column(&self, header: usize, headings: &[&str]) -> Option<usize> {
        let body =
            || (header + 1..self.rows.len()).filter(|&row| self.rows[row].1 != self.rows[header].1);
        (0..headings.len()).find(|&column| {
            let is_mode =
                |value: &str| value.is_empty() || modes::decode(headings[column], value).is_some();
            heads_modes(headings[column]) && body().all(|row| is_mode(self.field(row, column)))
        })
    }

    fn attach(
        &self,
        mut network: Network,
        mut roster: Roster,
        (header, headings, key): (usize, &[&str], usize),
        adds_vertices: bool,
    ) -> Result<Network, ReadError> {
        let body = header + 1..self.rows.len();
        if let Some(twice) = (0..headings.len()).find(|&column| {
            !headings[column].is_empty() && headings[..column].contains(&headings[column])
        }) {
            return Err(ReadError::at(
                self.rows[header].0,
                format!("two columns have the heading {}", excerpt(headings[twice])),
            ));
        }
        let has_commas =
            |column: usize| body.clone().any(|row| with_point(self.field(row, column)).is_some());
        let commas: Vec<bool> = (0..headings.len()).map(has_commas).collect();
        let (mut columns, mut rows_of, mut unknown) =
            (Columns::default(), hashbrown::HashMap::new(), None);
        let of_modes = self.mode_column(header, headings).filter(|_| roster.modes.is_some());
        let mut listed = body.clone().filter_map(|row| match roster.find(self.field(row, key)) {
            [Some(_), None] => Some(false),
            [None, Some(_)] => Some(true),
            _ => None,
        });
        // A table of one mode adds its vertices to that mode.
        let only_mode = listed.next().filter(|&first| listed.all(|it| it == first));
        let mut guess = None;
        for row in body.filter(|&row| self.rows[row].1 != self.rows[header].1) {
            let (line, written) = (self.rows[row].0, self.field(row, key));
            let mode = of_modes.and_then(|it| modes::decode(headings[it], self.field(row, it)));
            let refuse = |cause: &str| {
                let remedy = "give the table a column `mode`, with 1 or 2 in each row";
                Err(ReadError::at(line, format!("{} {cause}: {remedy}", excerpt(written))))
            };
            let found = match (roster.find(written), mode) {
                (found, Some(mode)) => found[usize::from(mode)],
                ([Some(_), Some(_)], None) => return refuse("names a vertex in each mode"),
                ([first, second], None) => first.or(second),
            };
            let found = match (found, mode.or(only_mode)) {
                _ if found.is_some() || !adds_vertices || written.is_empty() => found,
                _ if roster.modes.is_none() => Some(roster.add(written, false)),
                (_, None) => return refuse("is a new vertex, and may be of either mode"),
                (_, Some(side)) => {
                    guess = guess.or(mode.is_none().then_some(side));
                    Some(roster.add(written, side))
                }
            };
            let Some(vertex) = found else {
                unknown.get_or_insert((0, written)).0 += 1;
                continue;
            };
            if self.rows[*rows_of.entry(vertex).or_insert(row)].1 != self.rows[row].1 {
                return Err(ReadError::at(
                    line,
                    format!("the vertex {} has had another row before", excerpt(written)),
                ));
            }
            for (column, heading) in
                headings.iter().enumerate().filter(|&(column, _)| column != key)
            {
                let value = self.field(row, column);
                columns.set(
                    heading,
                    vertex,
                    if commas[column] && is_number(value) {
                        value.replace(',', ".")
                    } else {
                        Spelling::Words.tidy(value).into_owned()
                    },
                );
            }
        }
        // A table of one mode leaves the values of the other as they are.
        let is_listed = [false, true].map(|mode| rows_of.keys().any(|&it| roster.mode(it) == mode));
        let replaced = network.attributes.iter().filter(|old| columns.has(old.name()));
        for old in Vec::from_iter(replaced.filter(|_| roster.modes.is_some())) {
            for (vertex, value) in (0..).zip(old.iter()) {
                if let Some(value) = value.filter(|_| !is_listed[usize::from(roster.mode(vertex))])
                {
                    let text = old.integer(vertex).map_or(value.to_string(), |it| it.to_string());
                    columns.set(old.name(), vertex, text);
                }
            }
        }
        let count = roster.known.names.count();
        let new = columns.finish(count)?;
        let alike = new.iter().find_map(|attribute| {
            match similar_names(&Names::new(attribute.levels()?)?)? {
                Notice::SimilarNames(a, b) => Some(Notice::SimilarCategories(a, b)),
                _ => None,
            }
        });
        network.attributes.retain(|old| new.iter().all(|new| new.name() != old.name()));
        let graph = network.grown_graph(count)?;
        let attributes =
            network.attributes.into_iter().map(|old| old.resized(count)).chain(new).collect();
        let unknown = unknown.map(|(count, first)| Notice::UnknownVertices(count, first.into()));
        network.notices.extend(self.notice.clone().into_iter().chain(unknown).chain(alike));
        network.notices.extend(guess.map(|is_second| {
            let which = if is_second { "none" } else { "all" };
            Notice::GuessedModes(format!("{which} of the table's new vertices"))
        }));
        let network = Network { graph, names: roster.known.names, attributes, ..network };
        match roster.modes {
            Some(modes) => Ok(network.in_modes(&modes)?.0),
            None => Ok(network),
        }
    }
}
