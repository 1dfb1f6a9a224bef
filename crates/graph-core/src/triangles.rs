//! The triangles on each edge and at each vertex.

use crate::neighbours::{Neighbours, count_all_common};
use crate::{Edge, Graph, NONE};

/// Above this mean degree, a matrix counts faster than lists do.
const DENSE: f64 = 4.0;
/// From so many vertices on, and up to this degree, so do rows.
const MANY: u32 = 64;
const NO_HUB: u32 = 32;

/// The number of triangles on each edge and at each vertex of a graph.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Triangles {
    by_slot: Vec<u32>,
    by_vertex: Vec<u32>,
}

impl Triangles {
    /// Counts from scratch. There are none unless the graph is undirected. O(N + M^1.5).
    pub fn count(graph: &Graph) -> Self {
        let mut by_slot = vec![0; graph.edges().len()];
        let mut by_vertex = vec![0; graph.degrees().len()];
        if !graph.space().is_undirected() {
            return Self { by_slot, by_vertex };
        }
        let is_dense = graph.size().mean_degree() > DENSE;
        let suits_rows = || {
            (MANY..2 * graph.edge_count()).contains(&graph.node_count())
                && graph.max_degree() <= NO_HUB
        };
        let matrix = is_dense.then(|| Neighbours::matrix(graph)).flatten();
        let all = matrix.or_else(|| suits_rows().then(|| Neighbours::rows(graph)));
        let packed = if all.is_none() { packed(graph) } else { None };
        let counted = all
            .as_ref()
            .map(|all| (all, graph))
            .or(packed.as_ref().map(|(all, graph)| (all, graph)));
        if let Some((all, counted)) = counted {
            count_all_common(all, counted, &mut by_slot);
            for (edge, count) in graph.edges().iter().zip(&by_slot).filter(|(_, count)| **count > 0)
            {
                edge.ends().into_iter().for_each(|end| by_vertex[end as usize] += count);
            }
            by_vertex.iter_mut().for_each(|twice| *twice /= 2);
            return Self { by_slot, by_vertex };
        }
        let upward = Upward::new(graph);
        // For each vertex above the lowest corner, the slot of the edge that joins them.
        let mut joining = vec![NONE; by_vertex.len()];
        for lowest in 0..graph.node_count() {
            let arms = upward.from(lowest);
            if arms.len() < 2 {
                continue;
            }
            arms.iter().for_each(|arm| joining[arm.to as usize] = arm.slot);
            for first in arms {
                for second in upward.from(first.to) {
                    let third = joining[second.to as usize];
                    if third != NONE {
                        for slot in [first.slot, second.slot, third] {
                            by_slot[slot as usize] += 1;
                        }
                        for corner in [lowest, first.to, second.to] {
                            by_vertex[corner as usize] += 1;
                        }
                    }
                }
            }
            arms.iter().for_each(|arm| joining[arm.to as usize] = NONE);
        }
        Self { by_slot, by_vertex }
    }

    pub(crate) fn add_vertex(&mut self) {
        self.by_vertex.push(0);
    }

    /// The triangles on each edge, in the order of [`Graph::edges`].
    #[inline]
    pub fn by_edge(&self) -> &[u32] {
        &self.by_slot
    }

    /// The triangles at each vertex.
    #[inline]
    pub fn by_vertex(&self) -> &[u32] {
        &self.by_vertex
    }

    /// The number of triangles. O(M).
    pub fn total(&self) -> u64 {
        self.by_slot.iter().map(|&count| u64::from(count)).sum::<u64>() / 3
    }

    /// Accounts for the triangle that `edge`, in `slot`, makes or unmakes with `apex`.
    #[inline]
    pub(crate) fn shift(&mut self, graph: &Graph, slot: usize, edge: Edge, apex: u32, by: i32) {
        let add = |count: &mut u32| *count = count.wrapping_add_signed(by);
        add(&mut self.by_slot[slot]);
        add(&mut self.by_vertex[apex as usize]);
        for end in edge.ends() {
            add(&mut self.by_vertex[end as usize]);
            if let Some(side) = Edge::new(end, apex).and_then(|side| graph.slot_of(side)) {
                add(&mut self.by_slot[side]);
            }
        }
    }

    /// Follows the graph in gaining a last slot, or in filling `slot` from the last one.
    pub(crate) fn fit_slots(&mut self, graph: &Graph, slot: usize) {
        if graph.edges().len() < self.by_slot.len() {
            self.by_slot.swap_remove(slot);
        } else {
            self.by_slot.resize(graph.edges().len(), 0);
        }
    }
}

/// The graph without its bare vertices and with its slots as they are, if that leaves one dense enough for a matrix.
fn packed(graph: &Graph) -> Option<(Neighbours, Graph)> {
    let active = graph.degrees().iter().filter(|&&degree| degree > 0).count() as u32;
    let mean_degree = (2 * graph.edge_count()).checked_div(active)?;
    if mean_degree <= NO_HUB.max(active.div_ceil(64)) {
        return None;
    }
    let numbers = graph
        .degrees()
        .iter()
        .scan(0, |next, &degree| Some(std::mem::replace(next, *next + u32::from(degree > 0))));
    let numbers = Vec::from_iter(numbers);
    let packed = Graph::from_pairs(
        active,
        graph.ties().map(|tie| tie.map(|end| numbers[end as usize]).into()),
    )
    .ok()?;
    Some((Neighbours::matrix(&packed)?, packed))
}

#[derive(Clone, Copy, Default)]
struct Arm {
    to: u32,
    slot: u32,
}

/// Each edge, listed at its end of lower degree. No list is then longer than √(2M).
struct Upward {
    starts: Vec<u32>,
    arms: Vec<Arm>,
}

impl Upward {
    fn new(graph: &Graph) -> Self {
        let degrees = graph.degrees();
        let directed = graph.edges().iter().map(|edge| {
            let [a, b] = edge.ends();
            std::hint::select_unpredictable(
                degrees[a as usize] <= degrees[b as usize],
                (a, b),
                (b, a),
            )
        });
        let mut starts = vec![0; degrees.len() + 1];
        directed.clone().for_each(|(from, _)| starts[from as usize] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        // Each list is filled from its end, which leaves `starts` at its start.
        let mut arms = vec![Arm::default(); graph.edges().len()];
        for (slot, (from, to)) in (0..).zip(directed) {
            starts[from as usize] -= 1;
            arms[starts[from as usize] as usize] = Arm { to, slot };
        }
        Self { starts, arms }
    }

    #[inline]
    fn from(&self, vertex: u32) -> &[Arm] {
        &self.arms[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }
}
