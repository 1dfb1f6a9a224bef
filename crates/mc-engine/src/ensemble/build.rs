//! Graphs that have what is kept.

use std::cmp::Reverse;

use graphgas_graph_core::{Edge, Graph, Size, Space, TrackedGraph, Tracking};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use union_find::{QuickUnionUf, UnionBySize, UnionFind};

use super::kept::Kept;
use super::margins::{self, is_answered};
use crate::base::random::Stream;

/// The passes over the edges of a shape, and the neighbours that are tried at each end of one.
const PASSES: usize = 3;
const TRIES: u32 = 6;

/// Which vertex is joined next to those that lack the most edges.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Attachment {
    /// Hubs end up among themselves.
    Hubs,
    /// Hubs end up with the leaves.
    Leaves,
}

impl Kept {
    /// A graph of the ensemble with many of the edges of `shape`, whose first vertices become the hubs.
    pub(crate) fn nearest(&self, shape: Graph, rng: &mut Stream) -> Graph {
        let is_other = |degrees: &&Vec<u32>| *degrees != shape.degrees() || self.mutual.is_some();
        let Some(degrees) = self.degrees.as_ref().filter(is_other) else {
            return self.joined(shape, rng);
        };
        let space = shape.space();
        let mut order = by_falling(&self.vertex_degrees(space).unwrap_or_default());
        order.sort_by_key(|&vertex| space.is_of_second_mode(vertex));
        let ties = shape.ties().map(|tie| tie.map(|vertex| order[vertex as usize]).into());
        let shape = Graph::from_ties(space, ties).expect("relabelling keeps a graph simple");
        let start = self.realised(space, degrees, Attachment::Hubs);
        let Some(witness) = self.witness(space) else {
            return self.joined(towards(start, (&shape, false), rng), rng);
        };
        Some(towards(start, (&shape, true), rng)).filter(|it| self.holds_for(it)).unwrap_or(witness)
    }

    fn realised(&self, space: Space, degrees: &[u32], attachment: Attachment) -> Graph {
        self.witness(space).unwrap_or_else(|| match space.is_undirected() {
            true => havel_hakimi(degrees, attachment),
            false => margins::realise(space, degrees, attachment == Attachment::Hubs),
        })
    }

    /// The star or the clique, as far as the ensemble has one.
    pub(crate) fn extreme(&self, size: Size, attachment: Attachment, rng: &mut Stream) -> Graph {
        let graph = match (&self.degrees, attachment) {
            (Some(degrees), _) => self.realised(size.space(), degrees, attachment),
            (None, Attachment::Hubs) => Graph::clique(size),
            (None, Attachment::Leaves) => Graph::star(size),
        };
        self.joined(graph, rng)
    }

    /// The graph made connected, if that is kept. It must have enough edges.
    pub(crate) fn joined(&self, mut graph: Graph, rng: &mut Stream) -> Graph {
        if !self.connected {
            return graph;
        }
        let mut pieces = pieces(&graph, rng).into_iter();
        let Some(mut whole) = pieces.next() else { return graph };
        for mut piece in pieces {
            let Some(spare) = whole.chords.pop() else { break };
            let [a, b] = graph.edges()[spare].ends();
            let relocations = match self
                .degrees
                .as_ref()
                .and_then(|_| piece.chords.last().or(piece.slot.as_ref()))
            {
                // If that edge was a chord, it is one again between the two pieces.
                Some(&slot) => {
                    let [c, d] = graph.edges()[slot].ends();
                    vec![(spare, a, d), (slot, c, b)]
                }
                // The whole has an edge, and so both modes.
                None => loop {
                    let [from, to] =
                        [&whole, &piece].map(|it| it.vertices.choose(rng).copied().unwrap_or(a));
                    if let Some([tail, head]) = graph.space().site(from, to).map(Edge::ends) {
                        break vec![(spare, tail, head)];
                    }
                },
            };
            for (slot, from, to) in relocations {
                let step = Edge::new(from, to).and_then(|site| graph.relocation(slot, site));
                graph.apply(&step.expect("two pieces have no edge between them"));
            }
            whole.chords.append(&mut piece.chords);
            whole.vertices.append(&mut piece.vertices);
        }
        graph
    }
}

/// A component, with one of its slots and those of its edges outside a spanning tree.
#[derive(Default, Clone)]
struct Piece {
    vertices: Vec<u32>,
    slot: Option<usize>,
    chords: Vec<usize>,
}

/// Those with the most chords come first.
fn pieces(graph: &Graph, rng: &mut Stream) -> Vec<Piece> {
    let mut sets = QuickUnionUf::<UnionBySize>::new(graph.node_count() as usize);
    let ends = |slot: usize| graph.space().vertices(graph.edges()[slot]).map(|end| end as usize);
    let mut slots = Vec::from_iter(0..graph.edges().len());
    slots.shuffle(rng);
    let is_chord: Vec<bool> =
        slots.iter().map(|&slot| !sets.union(ends(slot)[0], ends(slot)[1])).collect();
    let mut pieces = vec![Piece::default(); graph.node_count() as usize];
    (0..graph.node_count())
        .for_each(|vertex| pieces[sets.find(vertex as usize)].vertices.push(vertex));
    for (slot, is_chord) in slots.into_iter().zip(is_chord) {
        let piece = &mut pieces[sets.find(ends(slot)[0])];
        piece.slot = Some(slot);
        piece.chords.extend(is_chord.then_some(slot));
    }
    pieces.retain(|piece| !piece.vertices.is_empty());
    pieces.sort_by_key(|piece| Reverse(piece.chords.len()));
    pieces
}

fn by_falling(degrees: &[u32]) -> Vec<u32> {
    let mut order = Vec::from_iter(0..degrees.len() as u32);
    order.sort_by_key(|&vertex| Reverse(degrees[vertex as usize]));
    order
}

/// A graph with these degrees, which some graph must have. O(M + N log N).
fn havel_hakimi(degrees: &[u32], attachment: Attachment) -> Graph {
    let mut lacking: Vec<_> =
        by_falling(degrees).into_iter().map(|vertex| (vertex, degrees[vertex as usize])).collect();
    let (mut open, mut pairs) = (&mut lacking[..], Vec::new());
    while let Some(&mut (vertex, count)) = match attachment {
        Attachment::Hubs => open.split_off_first_mut(),
        Attachment::Leaves => open.split_off_last_mut(),
    } {
        let Some(&(_, least)) = open.get((count as usize).wrapping_sub(1)) else { continue };
        // Taking the last among equals keeps the list in order.
        let above = open.partition_point(|other| other.1 > least);
        let end = open.partition_point(|other| other.1 >= least);
        for place in (0..above).chain(end - (count as usize - above)..end) {
            open[place].1 -= 1;
            pairs.push((vertex, open[place].0));
        }
    }
    Graph::from_pairs(degrees.len() as u32, pairs)
        .expect("a vertex is joined only once to each later one")
}

/// Brings edges of `shape` into the graph by swaps that take none of them out.
fn towards(graph: Graph, (shape, spares_mutual): (&Graph, bool), rng: &mut Stream) -> Graph {
    let mut tracked = TrackedGraph::new(graph, Tracking::COMMON_NEIGHBOURS);
    for &wanted in shape.edges().iter().cycle().take(PASSES * shape.edges().len()) {
        let graph = tracked.graph();
        let is_locked = |site: Edge| spares_mutual && is_answered(graph, site);
        if graph.contains(wanted) || is_locked(wanted) {
            continue;
        }
        let [near, far] = wanted.ends().map(|end| {
            let degree = graph.degrees()[end as usize];
            let (first, tracked) = (rng.random_range(0..degree.max(1)), &tracked);
            let others = (first..first + degree.min(TRIES))
                .filter_map(move |rank| tracked.neighbour(end, rank % degree));
            others.filter_map(move |other| {
                let arm = graph
                    .space()
                    .pair_at(end, other)
                    .filter(|&arm| !shape.contains(arm) && !is_locked(arm))?;
                Some((graph.slot_of(arm)?, arm.ends()[0] ^ arm.ends()[1] ^ end))
            })
        });
        let swap = near.flat_map(|one| far.clone().map(move |other| (one, other))).find_map(
            |(one, other)| {
                let site = Edge::new(one.1, other.1)
                    .filter(|&site| graph.is_vacant(site) && !is_locked(site))?;
                Some([(one.0, wanted), (other.0, site)])
            },
        );
        swap.into_iter().for_each(|swap| tracked.swap_ends(swap));
    }
    tracked.into_graph()
}
