//! What an ensemble holds fixed besides its vertices, and perhaps its number of edges.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use graphgas_analysis::Estimate;
use graphgas_energies::Family;
use graphgas_graph_core::{Edge, Graph, Size, Space, Tracking};
use serde::{Deserialize, Serialize};

use super::margins::{self, Realisations};
use crate::base::error::{SamplerError, require};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub(crate) struct Kept {
    /// By end.
    pub degrees: Option<Vec<u32>>,
    /// With those, the arcs of a graph whose numbers of mutual pairs are kept. No quick way builds one from the numbers.
    pub mutual: Option<Vec<Edge>>,
    pub connected: bool,
    counts: Arc<Mutex<Vec<Count>>>,
    /// The counts that have been begun.
    tries: Arc<AtomicU32>,
}

/// Programs store it without names, so it cannot gain a field. The ends of any arcs follow the degrees, after a mark.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    degrees: Option<Vec<u32>>,
    connected: bool,
}

const MARK: u32 = u32::MAX;

impl From<Kept> for Stored {
    fn from(Kept { mut degrees, mutual, connected, .. }: Kept) -> Self {
        if let Some((degrees, arcs)) = degrees.as_mut().zip(mutual) {
            degrees.extend([MARK].into_iter().chain(arcs.into_iter().flat_map(Edge::ends)));
        }
        Self { degrees, connected }
    }
}

impl From<Stored> for Kept {
    fn from(Stored { mut degrees, connected }: Stored) -> Self {
        let marked = degrees
            .as_mut()
            .and_then(|all| Some(all.split_off(all.iter().position(|&it| it == MARK)?)));
        let arcs = |ends: Vec<u32>| {
            ends[1..].as_chunks().0.iter().filter_map(|&[a, b]| Edge::new(a, b)).collect()
        };
        Self { mutual: marked.map(arcs), ..Self::new(degrees, connected) }
    }
}

/// A seed and a ν, with the logarithm of the number of graphs that they gave. It takes a while to find,
/// so clones share it.
type Count = ((u64, Option<f64>), Option<Estimate>);

impl PartialEq for Kept {
    fn eq(&self, other: &Self) -> bool {
        (&self.degrees, &self.mutual, self.connected)
            == (&other.degrees, &other.mutual, other.connected)
    }
}

impl Kept {
    pub(crate) fn new(degrees: Option<Vec<u32>>, connected: bool) -> Self {
        Self { degrees, connected, ..Self::default() }
    }

    /// The same with or without connectedness.
    pub(crate) fn with_connected(&self, connected: bool) -> Self {
        Self { mutual: self.mutual.clone(), ..Self::new(self.degrees.clone(), connected) }
    }

    /// The graph that its mutual pairs were taken from.
    pub(crate) fn witness(&self, space: Space) -> Option<Graph> {
        Graph::from_sites(space, self.mutual.as_ref()?.iter().copied()).ok()
    }

    pub(crate) fn mutual_pairs(&self, space: Space) -> Option<Vec<u32>> {
        self.witness(space).as_ref().map(Graph::mutual_pairs)
    }

    /// With both ends of each vertex added up.
    pub(crate) fn vertex_degrees(&self, space: Space) -> Option<Vec<u32>> {
        let degrees = self.degrees.as_ref()?;
        let degree =
            |vertex| space.ends_of(vertex).filter_map(|end| degrees.get(end as usize)).sum();
        Some((0..space.nodes()).map(degree).collect())
    }

    /// The count for a seed and a ν. Others wait while one thread works it out.
    pub(crate) fn remembered<E>(
        &self,
        key: (u64, Option<f64>),
        count: impl FnOnce() -> Result<Option<Estimate>, E>,
    ) -> Result<Option<Estimate>, E> {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = counts.iter().find(|count| count.0 == key) {
            return Ok(known.1);
        }
        let found = count()?;
        counts.push((key, found));
        self.tries.store(0, Relaxed);
        Ok(found)
    }

    /// 0, 1, 3, 7 and so on, until a count is finished.
    pub(crate) fn next_grace(&self) -> u64 {
        (1 << self.tries.fetch_add(1, Relaxed).min(40)) - 1
    }

    pub(crate) fn is_nothing(&self) -> bool {
        self.degrees.is_none() && !self.connected
    }

    /// Whether it leaves the terms of this family one value at each number of edges.
    pub(crate) fn fixes(&self, family: Family) -> bool {
        match family {
            Family::DegreeSum | Family::MaxDegree => self.degrees.is_some(),
            Family::ComponentSum | Family::LargestComponent => self.connected,
            _ => false,
        }
    }

    /// The caches that chains need to keep it.
    pub(crate) fn tracking(&self) -> Tracking {
        if self.connected { Tracking::COMPONENT_VERTICES } else { Tracking::NOTHING }
    }

    pub(crate) fn holds_for(&self, graph: &Graph) -> bool {
        self.degrees.as_ref().is_none_or(|degrees| degrees == graph.degrees())
            && self.mutual_pairs(graph.space()).is_none_or(|counts| counts == graph.mutual_pairs())
            && (!self.connected || graph.most_vertices() == graph.node_count())
    }

    /// Refuses what no graph of this size has, and degrees that only one graph has.
    pub(crate) fn validate(&self, size: Size) -> Result<(), SamplerError> {
        self.check_existence(size)?;
        let is_alone = |degrees: &[u32]| match size.space().is_undirected() {
            true => has_one_graph(&falling(degrees)),
            false => margins::realisations(size.space(), degrees) == Realisations::One,
        };
        require(
            !self.degrees.as_deref().is_some_and(is_alone),
            "only one graph has these degrees, so there is nothing to sample",
        )
    }

    /// Refuses what no graph of this size has.
    pub(crate) fn check_existence(&self, size: Size) -> Result<(), SamplerError> {
        let (nodes, edges) = (size.nodes(), size.edges());
        if let Some(degrees) = &self.degrees {
            let ends: u64 = degrees.iter().map(|&degree| u64::from(degree)).sum();
            require(ends.is_multiple_of(2), "no graph has these degrees, as their sum is odd")?;
            let space = size.space();
            let fits = degrees.len() == space.ends() as usize && ends == 2 * u64::from(edges);
            require(fits, "the degrees that are kept do not have the given N and M")?;
            let exists = match space.is_undirected() {
                true => is_graphical(&falling(degrees)),
                false => margins::realisations(space, degrees) != Realisations::None,
            };
            let fits_witness = |graph: Graph| space.is_directed() && self.holds_for(&graph);
            require(
                self.mutual.is_none() || self.witness(space).is_some_and(fits_witness),
                "mutual pairs can be kept only from a directed graph that has all else that is kept",
            )?;
            require(exists, "no simple graph has these degrees: the hubs lack partners")?;
            let isolated = self
                .vertex_degrees(space)
                .into_iter()
                .flatten()
                .filter(|&degree| degree == 0)
                .count();
            require(
                !self.connected || isolated == 0,
                &format!("no graph with these degrees is connected, as {isolated} of them are 0"),
            )?;
        }
        require(
            !self.connected || edges + 1 >= nodes,
            &format!(
                "no graph with M = {edges} edges is connected: N = {nodes} vertices need at least {}",
                nodes - 1
            ),
        )
    }
}

fn falling(degrees: &[u32]) -> Vec<u32> {
    let mut falling = degrees.to_vec();
    falling.sort_unstable_by(|a, b| b.cmp(a));
    falling
}

/// The test of Erdős and Gallai (1960). O(N).
fn is_graphical(falling: &[u32]) -> bool {
    let mut rest: u64 = falling.iter().map(|&degree| u64::from(degree)).sum();
    // The degrees from `low` on are below the count of hubs, and add up to `of_low`.
    let (mut of_hubs, mut low, mut of_low) = (0, falling.len(), 0);
    (1_u64..).zip(falling).all(|(hubs, &degree)| {
        (of_hubs, rest) = (of_hubs + u64::from(degree), rest - u64::from(degree));
        while low > 0 && u64::from(falling[low - 1]) < hubs {
            low -= 1;
            of_low += u64::from(falling[low]);
        }
        let room = (low as u64).checked_sub(hubs).map_or(rest, |high| high * hubs + of_low);
        of_hubs <= hubs * (hubs - 1) + room
    })
}

/// Whether it is that of a threshold graph, from which bare and full vertices can be taken to the last.
fn has_one_graph(mut falling: &[u32]) -> bool {
    let mut taken = 0;
    loop {
        match falling {
            [] => return true,
            [rest @ .., last] if *last == taken => falling = rest,
            [first, rest @ ..] if *first == taken + rest.len() as u32 => {
                (falling, taken) = (rest, taken + 1)
            }
            _ => return false,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::base::random::{Purpose, stream};
    use crate::chain::stationary::graphs;

    #[test]
    fn degrees_are_judged_and_built_as_the_list_of_all_graphs_has_it() {
        let mut counts: BTreeMap<Vec<u32>, [u32; 2]> = BTreeMap::new();
        for graph in graphs(6, None) {
            let [all, connected] = counts.entry(graph.degrees().to_vec()).or_default();
            (*all, *connected) = (*all + 1, *connected + u32::from(graph.most_vertices() == 6));
        }
        let rng = &mut stream(1, Purpose::Start, [0, 0]);
        for code in (0..7_u32.pow(6)).step_by(5) {
            let degrees: Vec<u32> = (0..6).map(|place| code / 7_u32.pow(place) % 7).collect();
            let Ok(size) = Size::new(6, u64::from(degrees.iter().sum::<u32>() / 2)) else {
                continue;
            };
            for (connected, count) in
                [false, true].into_iter().zip(counts.get(&degrees).unwrap_or(&[0; 2]))
            {
                let kept = Kept::new(Some(degrees.clone()), connected);
                assert_eq!(kept.validate(size).is_ok(), *count > 1, "{degrees:?}, {connected}");
                assert!(*count < 2 || kept.holds_for(&kept.nearest(Graph::star(size), rng)));
            }
        }
    }
}
