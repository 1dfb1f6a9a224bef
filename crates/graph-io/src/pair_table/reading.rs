//! A table of pairs from the rows of a file, or from another network.

use graphgas_graph_core::{Edge, Kind};

use super::PairTable;
use crate::attribute_table::tidy;
use crate::error::excerpt;
use crate::modes::PREFIXES;
use crate::names::Register;
use crate::table::{cell, is_number};
use crate::{AttributeTable, Format, Network, Notice, ReadError};

/// The columns of a list: two vertices, and perhaps a value.
const LIST: usize = 3;

type Row<'a> = (usize, &'a [String]);

/// A table while it is read.
pub(super) struct Reading<'a> {
    network: &'a Network,
    known: Register,
    table: PairTable,
}

impl<'a> Reading<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let mut known = Register::default();
        network.names.iter().for_each(|name| _ = known.vertex(name));
        let (entries, vertices, stranger, lacking, conflict, remarks) = Default::default();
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
                remarks,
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
        self.table.entries.extend(site.map(|site| (site, value)));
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
        table.entries.retain(|entry| entry.1 != 0.0);
        table
    }

    pub(super) fn of_network(mut self, other: &Network) -> Result<PairTable, ReadError> {
        if other
            .notices
            .iter()
            .any(|it| matches!(it, Notice::Weights(_) | Notice::MissingEntries(_)))
        {
            return Err(ReadError::new(
                "the values of pairs are read only from a table: save it as a matrix, or as a list with three columns",
            ));
        }
        let ways = if other.was_directed() && self.table.space.is_undirected() {
            ", whichever way it points"
        } else {
            ""
        };
        self.table.remarks.push(format!(
            "read as a network, with 1 for each edge{ways}. Attributes of edges are not read"
        ));
        for tie in other.graph.ties() {
            let ends = [0, 1].map(|side| self.vertex(other.names.get(tie[side]), side));
            self.enter(ends, 1.0);
        }
        Ok(self.finish())
    }

    pub(super) fn of_rows(mut self, table: &AttributeTable) -> Result<PairTable, ReadError> {
        let mut rows = Vec::from_iter(table.rows.iter().map(|row| (row.0, &row.1[..])));
        if rows.len() > 1 && self.has_row_numbers(rows[0].1) {
            rows =
                rows[1..].iter().map(|row| (row.0, row.1.get(1..).unwrap_or_default())).collect();
        }
        let width = rows
            .iter()
            .map(|row| row.1.len())
            .max()
            .ok_or_else(|| ReadError::new("the file is empty"))?;
        let first = Some(rows[0].1)
            .filter(|it| !it.is_empty())
            .ok_or_else(|| ReadError::at(rows[0].0, "this row has only its number"))?;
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
            if has_header && width == 1 {
                self.table.remarks.push(format!(
                    "skipped {} as a heading, as it is no vertex",
                    excerpt(&first[0])
                ));
            }
            self.of_list(&rows[usize::from(has_header)..], width)?;
        }
        Ok(self.finish())
    }

    /// Whether this is the header that R and pandas write above a list with the numbers of its rows, or above a matrix that has no names.
    fn has_row_numbers(&self, header: &[String]) -> bool {
        let Some((_, headings)) = header.split_first().filter(|it| it.0.is_empty()) else {
            return false;
        };
        let are_vertices = headings.iter().all(|it| self.find(it, 1).is_some());
        // pandas numbers the columns that have no names.
        let are_labels = are_vertices
            && (headings.len() == self.table.space.sides()[1] as usize
                || !headings.iter().all(|it| is_number(it)));
        let is_list = headings.len() <= LIST && !are_labels;
        is_list
            || (!are_vertices
                && headings.iter().zip(1..).all(|(it, place)| *it == format!("V{place}")))
    }

    fn of_list(&mut self, rows: &[Row<'_>], width: usize) -> Result<(), ReadError> {
        for &(line, fields) in rows {
            match fields {
                [name, rest @ ..] if rest.iter().all(String::is_empty) && !name.is_empty() => {
                    let vertex = self.vertex(name, 0);
                    self.table.vertices.extend(vertex);
                }
                [from, to, value @ ..] if !to.is_empty() => {
                    let ends = [self.vertex(from, 0), self.vertex(to, 1)];
                    // networkx writes the data of an edge that has none.
                    let value = match value.first().map_or("", String::as_str) {
                        "" if width == LIST => f64::NAN,
                        "" | "{}" => 1.0,
                        text => number(text, line)?,
                    };
                    self.enter(ends, value);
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
            let declared = Vec::from_iter(ends.clone().map(|end| space.vertex(end)));
            use Format::*;
            let order = match self.network.format {
                EdgeList | Sif | Lgl | AdjacencyList | MultilineAdjacencyList => numbered,
                // These may declare their vertices, or leave some to the edges.
                Json | Dot | Nominations => numbered.filter(|it| *it == declared),
                _ => Some(declared),
            };
            Some(order?.into_iter().map(Some).collect())
        };
        lines(0).zip(lines(1)).map(Into::into).ok_or_else(|| {
            ReadError::new("the matrix has no labels, and the network's file gives its vertices no order: put their names above the columns and before the rows")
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
        let is_headed_only =
            body.len() == width && header.len() == width && space.kind() != Kind::TwoMode;
        let has_row_labels = !(is_bare || is_headed_only);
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
        // Above the diagonal and below it. An empty cell has no value.
        let mut triangles = [Vec::new(), Vec::new()];
        for (row, (&(line, fields), &from)) in body.iter().zip(&lines[0]).enumerate() {
            let cells = fields.get(usize::from(has_row_labels)..).unwrap_or_default();
            // Empty cells at the end of a row have been dropped.
            let may_be_short = (row..=row + 1).contains(&cells.len())
                || cells.iter().all(|it| it.is_empty() || cell(it) == Some(1.0));
            if cells.len() > lines[1].len() || (cells.len() < lines[1].len() && !may_be_short) {
                return Err(ReadError::at(
                    line,
                    format!(
                        "this row has {} cells, and the matrix {} columns",
                        cells.len(),
                        lines[1].len()
                    ),
                ));
            }
            for (column, &to) in lines[1].iter().enumerate().filter(|it| *it.1 != from) {
                let text = cells.get(column).map_or("", String::as_str);
                let value = (!text.is_empty()).then(|| number(text, line)).transpose()?;
                triangles[usize::from(column < row)].push(([from, to], value));
            }
        }
        let is_filler = |cells: &Vec<(_, Option<f64>)>| {
            space.is_undirected()
                && lines[0] == lines[1]
                && (cells.iter().all(|it| it.1.is_none_or(f64::is_nan))
                    || cells.iter().all(|it| it.1 == Some(0.0)))
        };
        if let Some(filler) = triangles.iter_mut().rev().find(|it| is_filler(it)) {
            filler.clear();
        }
        // Among marks an empty cell is 0. Among numbers it is how pandas writes NaN.
        let is_of_marks =
            triangles.iter().flatten().all(|it| it.1.is_none_or(|value| value == 1.0));
        for (ends, value) in triangles.into_iter().flatten() {
            self.enter(ends, value.unwrap_or(if is_of_marks { 0.0 } else { f64::NAN }));
        }
        Ok(())
    }
}

fn number(text: &str, line: usize) -> Result<f64, ReadError> {
    cell(text).ok_or_else(|| ReadError::at(line, format!("{} is not a number", excerpt(text))))
}
