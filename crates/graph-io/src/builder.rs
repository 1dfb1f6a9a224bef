//! From the pairs that a reader finds to a simple graph, counting what is lost on the way.

use std::ops::Range;

use graphgas_graph_core::{Attribute, Kind};

use crate::columns::Columns;
use crate::error::excerpt;
use crate::merge::Merged;
use crate::modes::{self, marks_two_modes};
use crate::names::Register;
use crate::{Format, Names, Network, Notice, ReadError, ReadOptions};

/// The most vertices that a file may declare by a number alone.
pub(crate) const MAX_DECLARED: u32 = 50_000_000;

/// Reads a declared number of vertices, and checks it before anything is allocated.
pub(crate) fn declared_count(text: &str, line: usize) -> Result<u32, ReadError> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(ReadError::at(line, format!("{} is not a number of vertices", excerpt(text))));
    }
    let count = text.parse().ok().filter(|&count| count <= MAX_DECLARED);
    count.ok_or_else(|| {
        ReadError::at(line, format!("a file may declare at most {MAX_DECLARED} vertices"))
    })
}

/// The vertex that a format counting from 1 calls `text`.
pub(crate) fn numbered_vertex(text: &str, count: u32, line: usize) -> Result<u32, ReadError> {
    let number = text.parse::<u32>().ok().filter(|number| (1..=count).contains(number));
    let fault = || {
        ReadError::at(line, format!("{} is not a vertex number from 1 to {count}", excerpt(text)))
    };
    number.map(|number| number - 1).ok_or_else(fault)
}

#[derive(Default)]
pub(crate) struct Builder {
    pairs: Vec<(u32, u32)>,
    /// By pair, as far as it goes: whether the file says that it has no direction.
    undirected: Vec<bool>,
    /// By vertex: whether it is of the second mode, if the layout of the file tells.
    pub modes: Option<Vec<bool>>,
    pub directed: u64,
    pub weighted: u64,
    /// The places of the pairs whose weight is 0.
    zeros: Vec<usize>,
    /// The pairs that are marked as unknown.
    pub unknown: Vec<[u32; 2]>,
    /// Whether the file says that it is directed, or has two modes, in a way that no notice tells.
    pub is_directed: bool,
    pub has_two_modes: bool,
    /// Whether the format gives each edge in both directions, if it has none.
    pub lists_both_ways: bool,
    pub notices: Vec<Notice>,
    pub attributes: Columns,
}

/// The value of an entry of a matrix, or of a weight.
pub(crate) fn number(text: &str, line: usize) -> Result<f64, ReadError> {
    text.parse().map_err(|_| ReadError::at(line, format!("{} is not a number", excerpt(text))))
}

/// Gives a node that a file declares its vertex.
pub(crate) fn declare(ids: &mut Register, id: &str, line: usize) -> Result<u32, ReadError> {
    let next = ids.names.count();
    let is_new = ids.vertex(id) == next;
    is_new
        .then_some(next)
        .ok_or_else(|| ReadError::at(line, format!("two nodes have the id {}", excerpt(id))))
}

impl Builder {
    pub(crate) fn join(&mut self, from: u32, to: u32) {
        self.pairs.push((from, to));
    }

    /// Takes note that the pairs in these places have no direction. They may be joined later.
    pub(crate) fn mark_undirected(&mut self, places: Range<usize>) {
        self.undirected.resize(self.undirected.len().max(places.end), false);
        self.undirected[places].fill(true);
    }

    /// Takes note that none of the pairs so far has a direction.
    pub(crate) fn mark_all_undirected(&mut self) {
        self.mark_undirected(0..self.pairs.len());
    }

    /// Joins a pair, of which the file may say that it has no direction.
    pub(crate) fn join_as(&mut self, from: u32, to: u32, is_undirected: bool) {
        if is_undirected {
            self.mark_undirected(self.pairs.len()..self.pairs.len() + 1);
        }
        self.join(from, to);
    }

    /// Takes note of the weight of the pair in this place, which may be joined later. One of 0 makes it no edge.
    pub(crate) fn weigh(&mut self, place: usize, weight: &str) {
        match weight.trim().parse() {
            Ok(0.0) => self.zeros.push(place),
            _ => self.weighted += 1,
        }
    }

    /// The same for the pair that was joined last, if it has a weight.
    pub(crate) fn weigh_last(&mut self, weight: Option<&str>) {
        let place = self.pairs.len().checked_sub(1);
        place.zip(weight).into_iter().for_each(|(place, weight)| self.weigh(place, weight));
    }

    /// Drops the pairs of weight 0, unless no weight is to tell ties.
    pub(crate) fn without_zeros(mut self, options: &ReadOptions) -> Self {
        fn thin<T>(all: &mut Vec<T>, dropped: &[usize]) {
            let mut places = 0..;
            all.retain(|_| places.next().is_some_and(|it| dropped.binary_search(&it).is_err()));
        }
        if matches!(options.ties, Some(None)) {
            self.weighted += self.zeros.len() as u64;
        } else if !self.zeros.is_empty() {
            thin(&mut self.pairs, &self.zeros);
            thin(&mut self.undirected, &self.zeros);
            self.directed = self.directed.min(self.pairs.len() as u64);
            self.notices.push(Notice::ZeroWeights(self.zeros.len() as u64));
        }
        self
    }

    pub(crate) fn pairs(&self) -> &[(u32, u32)] {
        &self.pairs
    }

    pub(crate) fn mark_unknown(&mut self, from: u32, to: u32) {
        self.unknown.extend((from != to).then_some([from, to]));
    }

    /// Takes an entry of a matrix, which is an edge unless it is 0 or NaN.
    pub(crate) fn enter(&mut self, from: u32, to: u32, value: f64) {
        self.lists_both_ways = true;
        if value.is_nan() {
            self.mark_unknown(from, to);
        } else if value != 0.0 {
            self.join(from, to);
            self.directed += u64::from(from != to);
            self.weighted += u64::from(value != 1.0 && from != to);
        }
    }

    /// The values of the attribute `label` if every vertex has its own, and otherwise the ids.
    pub(crate) fn best_names(&mut self, ids: Names, label: &str) -> Names {
        let labels = self.attributes.peek(label, ids.count());
        if labels.iter().all(Option::is_none) {
            return ids;
        }
        let labelled =
            Names::new(labels.iter().flatten()).filter(|names| names.count() == ids.count());
        match labelled {
            Some(_) => self.attributes.remove(label),
            None => self.notices.push(Notice::LabelsUnusable),
        }
        labelled.unwrap_or(ids)
    }

    /// Takes the modes from the prefixes of the names, which lose them unless the modes share a name.
    pub(crate) fn take_prefixes(&mut self, names: Names) -> Names {
        self.modes = Some(modes::of_prefixes(&names));
        let plain = || names.iter().map(|name| &name[1..]);
        self.notices.extend(Names::first_repeat(plain()).map(|it| Notice::SharedName(it.into())));
        Names::new(plain()).unwrap_or(names)
    }

    /// Joins pairs of declared ids, each given with its line.
    pub(crate) fn join_ids<S: AsRef<str>>(
        &mut self,
        ids: &Register,
        edges: &[([S; 2], usize)],
    ) -> Result<(), ReadError> {
        for (ends, line) in edges {
            let [from, to] = ends.each_ref().map(|id| {
                let undeclared =
                    || format!("an edge names {}, which is no node's id", excerpt(id.as_ref()));
                ids.find(id.as_ref()).ok_or_else(|| ReadError::at(*line, undeclared()))
            });
            self.join(from?, to?);
        }
        Ok(())
    }

    pub(crate) fn finish(
        mut self,
        names: Names,
        format: Format,
        kind: Kind,
    ) -> Result<Network, ReadError> {
        if names.count() == 0 {
            return Err(ReadError::new("the file holds no vertices and no edges"));
        }
        let columns = std::mem::take(&mut self.attributes);
        let lists = Vec::from_iter(columns.lists().map(|name| Notice::SeveralValues(name.into())));
        let attributes = columns.finish(names.count())?;
        let (mut network, _) = self.build(names, attributes, format, kind)?;
        network.notices.extend(lists);
        Ok(network)
    }

    /// With the old index of each new vertex, if it has two modes.
    pub(crate) fn build(
        mut self,
        names: Names,
        attributes: Vec<Attribute>,
        format: Format,
        kind: Kind,
    ) -> Result<(Network, Option<Vec<u32>>), ReadError> {
        let mut merged = Merged::edges(names.count(), &self.pairs)?;
        let mut edges = u64::from(merged.graph.edge_count());
        let is_symmetric = self.lists_both_ways && merged.reversed == edges;
        let is_one_way = merged.reversed < edges;
        let is_directed = (self.directed > 0 && !is_symmetric)
            || (is_one_way && (self.is_directed || merged.reversed > 0));
        let has_two_modes =
            self.has_two_modes || attributes.iter().any(|it| marks_two_modes(it, &merged.graph));
        if kind == Kind::Directed {
            merged = Merged::arcs(names.count(), &self.pairs, &self.undirected)?;
            (edges, self.directed) = (merged.mutual, 0);
        }
        if is_symmetric && merged.reversed == edges && (edges > 0 || kind != Kind::Directed) {
            (merged.reversed, self.directed, self.weighted) = (0, 0, self.weighted / 2);
        }
        let Merged { graph, loops, repeated, reversed, mutual } = merged;
        let unknown = self.unknown.len() as u64;
        let counted = [
            (unknown, Notice::MissingEntries(unknown)),
            (loops, Notice::SelfLoops(loops)),
            (repeated, Notice::RepeatedEdges(repeated)),
            (reversed, Notice::ReversedEdges(reversed)),
            (mutual, Notice::MutualPairs(mutual)),
            (self.directed, Notice::Directions(self.directed)),
            (self.weighted, Notice::Weights(self.weighted)),
        ];
        self.notices
            .extend(counted.into_iter().filter(|(count, _)| *count > 0).map(|(_, notice)| notice));
        let mut network = Network {
            graph,
            names,
            attributes,
            format,
            notices: self.notices,
            reason: String::new(),
            is_directed,
            has_two_modes,
            unknown: self.unknown,
        };
        if kind != Kind::TwoMode {
            return Ok((network, None));
        }
        let are_stated = self.modes.is_some();
        let (modes, guess) = modes::find(&network, &self.pairs, self.modes)?;
        network.notices.extend(guess);
        // The graph now holds what this attribute said.
        let agrees = |own: &Attribute| {
            (0..).zip(&modes).all(|(it, &mode)| modes::marked(own, it) == Some(mode))
        };
        network.attributes.retain(|it| {
            let was_used = || !are_stated && marks_two_modes(it, &network.graph);
            it.name() != modes::BIPARTITE || !(agrees(it) || was_used())
        });
        network.in_modes(&modes).map(|(network, order)| (network, Some(order)))
    }
}
