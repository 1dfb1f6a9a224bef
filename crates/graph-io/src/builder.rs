//! From the pairs that a reader finds to a simple graph, counting what is lost on the way.

use graphgas_graph_core::{Edge, Graph, Size};

use crate::error::excerpt;
use crate::names::Register;
use crate::{Format, Names, Network, Notice, ReadError};

/// The most vertices that a file may declare by a number alone.
const MAX_DECLARED: u32 = 50_000_000;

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
    pub directed: u64,
    pub weighted: u64,
    pub notices: Vec<Notice>,
}

impl Builder {
    pub(crate) fn join(&mut self, from: u32, to: u32) {
        self.pairs.push((from, to));
    }

    pub(crate) fn pairs(&self) -> &[(u32, u32)] {
        &self.pairs
    }

    /// The labels if every vertex has its own, and otherwise the ids.
    pub(crate) fn best_names<S: AsRef<str>>(&mut self, ids: Names, labels: &[Option<S>]) -> Names {
        if labels.iter().all(Option::is_none) {
            return ids;
        }
        let labelled =
            Names::new(labels.iter().flatten()).filter(|names| names.count() == ids.count());
        self.notices.extend(labelled.is_none().then_some(Notice::LabelsUnusable));
        labelled.unwrap_or(ids)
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

    pub(crate) fn finish(mut self, names: Names, format: Format) -> Result<Network, ReadError> {
        if names.count() == 0 {
            return Err(ReadError::new("the file holds no vertices and no edges"));
        }
        let mut graph = Graph::from_pairs(names.count(), []).map_err(ReadError::new)?;
        // For each edge, whether it was first given with its lower vertex first.
        let mut ascending = Vec::new();
        let (mut loops, mut repeated, mut reversed) = (0, 0, 0);
        for (from, to) in self.pairs {
            let Some(edge) = Edge::new(from, to) else {
                loops += 1;
                continue;
            };
            match (graph.addition(edge), graph.slot_of(edge)) {
                (Some(addition), _) => {
                    graph.apply(&addition);
                    ascending.push(from < to);
                }
                (None, Some(slot)) if ascending[slot] == (from < to) => repeated += 1,
                (None, Some(_)) => reversed += 1,
                (None, None) => {
                    return Err(ReadError::new(format!(
                        "there are over {} edges",
                        Size::MAX_EDGES
                    )));
                }
            }
        }
        let counted = [
            (loops, Notice::SelfLoops(loops)),
            (repeated, Notice::RepeatedEdges(repeated)),
            (reversed, Notice::ReversedEdges(reversed)),
            (self.directed, Notice::Directions(self.directed)),
            (self.weighted, Notice::Weights(self.weighted)),
        ];
        self.notices
            .extend(counted.into_iter().filter(|(count, _)| *count > 0).map(|(_, notice)| notice));
        Ok(Network { graph, names, format, notices: self.notices })
    }
}
