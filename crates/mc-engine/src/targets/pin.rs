//! A potential that draws a graph to a reference graph, under a matching of their vertices.
//!
//! The matching is part of the state. Without the potential all N! matchings weigh the same, and at
//! full strength each has one graph, so a phase is weighed against the reference with all its
//! labellings, and no automorphism has to be counted.
//!
//! With q of the graph's m edges among the reference's m₀, the potential is
//! -ln((q + 1)/(m₀ + 1)) + (m - q)/(m₀ + 1). One that is linear in q would lock a clique onto the
//! reference's all at once, and the logarithm makes that gradual. If the reference is over half
//! full, vacancies take the place of edges.
//!
//! Edges adapt to any matching, and then hold it fast. So a stronger term of the same form counts
//! the edges that cross the reference's blocks, and settles which piece is which before that.

use std::ops::{Add, Sub};

use graphgas_energies::Census;
use graphgas_graph_core::{Edge, Graph, Move};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::reference::Reference;
use crate::base::random::{ACCEPTANCE, LEVELS, Stream};

/// How much stronger the term of the blocks is.
const OF_BLOCKS: f64 = 8.0;

pub(crate) struct Pin<'a> {
    reference: &'a Reference,
    /// The reference's vertex that each vertex is matched to, and the inverse.
    partners: Vec<u32>,
    owners: Vec<u32>,
    overlap: Overlap,
}

/// Some edges, how many of them the reference has too, and how many cross its blocks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Overlap {
    edges: i64,
    shared: i64,
    crossing: i64,
}

impl Overlap {
    /// Of one edge between vertices of the reference.
    #[inline]
    fn of(reference: &Reference, [a, b]: [u32; 2]) -> Self {
        let Some(site) = Edge::new(a, reference.graph.space().head(b)) else {
            return Self::default();
        };
        let crosses = reference.is_crossed_by(site);
        Self {
            edges: 1,
            shared: (!crosses && reference.graph.contains(site)).into(),
            crossing: crosses.into(),
        }
    }
}

impl Add for Overlap {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            edges: self.edges + other.edges,
            shared: self.shared + other.shared,
            crossing: self.crossing + other.crossing,
        }
    }
}

impl Sub for Overlap {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            edges: self.edges - other.edges,
            shared: self.shared - other.shared,
            crossing: self.crossing - other.crossing,
        }
    }
}

/// If the energy has `classes` of vertices, matchings keep within them.
pub(crate) fn random_matching(nodes: u32, classes: Option<&[u32]>, rng: &mut Stream) -> Vec<u32> {
    let mut partners: Vec<u32> = (0..nodes).collect();
    partners.shuffle(rng);
    if let Some(classes) = classes {
        let (mut vertices, mut drawn) = (Vec::from_iter(0..nodes), partners.clone());
        [&mut vertices, &mut drawn]
            .into_iter()
            .for_each(|list| list.sort_by_key(|&vertex| classes[vertex as usize]));
        vertices
            .into_iter()
            .zip(drawn)
            .for_each(|(vertex, partner)| partners[vertex as usize] = partner);
    }
    partners
}

impl<'a> Pin<'a> {
    pub(crate) fn new(reference: &'a Reference, graph: &Graph, partners: Vec<u32>) -> Self {
        let mut owners = vec![0; partners.len()];
        (0..).zip(&partners).for_each(|(vertex, &partner)| owners[partner as usize] = vertex);
        let pin = Self { reference, partners, owners, overlap: Overlap::default() };
        let overlap =
            graph.edges().iter().fold(pin.overlap, |sum, &edge| sum + pin.overlap_of(edge));
        Self { overlap, ..pin }
    }

    pub(crate) fn into_partners(self) -> Vec<u32> {
        self.partners
    }

    #[inline]
    fn overlap_of(&self, edge: Edge) -> Overlap {
        Overlap::of(
            self.reference,
            self.reference.graph.space().vertices(edge).map(|end| self.partners[end as usize]),
        )
    }

    /// Whether the reference has this edge.
    #[inline]
    pub(crate) fn wants(&self, edge: Edge) -> bool {
        self.overlap_of(edge).shared == 1
    }

    /// The edges of the reference, on the vertices of the graph.
    pub(crate) fn wanted(&self) -> impl Iterator<Item = Edge> {
        let ties = self.reference.graph.ties().map(|tie| tie.map(|end| self.owners[end as usize]));
        ties.filter_map(|[a, b]| self.reference.graph.space().site(a, b))
    }

    pub(crate) fn is_at_reference(&self) -> bool {
        let Overlap { edges, shared, .. } = self.overlap;
        edges == shared && shared == self.reference.graph.edge_count().into()
    }

    /// The potential for a strength of 1. It is 0 at the reference and positive elsewhere.
    pub(crate) fn potential(&self) -> f64 {
        self.potential_of(self.overlap)
    }

    #[inline]
    fn potential_of(&self, Overlap { edges, shared, crossing }: Overlap) -> f64 {
        let (wanted, sites) = (self.reference.graph.edge_count(), self.reference.pinned_sites());
        let (extra, missing) = (edges - shared, i64::from(wanted) - shared);
        let (lost, stray) =
            if sites == wanted.into() { (missing, extra) } else { (extra, missing) };
        let scale = (sites as f64 + 1.0).recip();
        let of_blocks =
            if crossing > 0 { (1.0 - crossing as f64 / (edges + 1) as f64).ln() } else { 0.0 };
        stray as f64 * scale - (1.0 - lost as f64 * scale).ln() - OF_BLOCKS * of_blocks
    }

    /// The pin at this strength, for moves of the graph. Hand its overlap back to [`Self::follow`].
    pub(crate) fn at(&self, strength: f64) -> Pinning<'_> {
        let now = (self.overlap, self.potential());
        Pinning { pin: self, strength, now, next: now }
    }

    pub(crate) fn follow(&mut self, overlap: Overlap) {
        self.overlap = overlap;
    }

    /// Metropolis-Hastings swaps in the matching, as many as cost about `steps` steps. Each matches
    /// a vertex of the graph to one of the reference, both drawn mostly by degree so that hubs meet.
    pub(crate) fn rematch(
        &mut self,
        (graph, classes): (&Graph, Option<&[u32]>),
        strength: f64,
        steps: u64,
        rng: &mut Stream,
    ) {
        let (reference, census) = (&self.reference.graph, Census::new(graph));
        let squares: f64 = reference.degrees().iter().map(|&k| f64::from(k).powi(2)).sum();
        let work = 2.0 + squares / f64::from(4 * reference.edge_count().max(1));
        let mut potential = self.potential();
        for _ in 0..((steps as f64 / work) as u64).max(4) {
            let (vertex, partner) = (draw_vertex(graph, rng), draw_vertex(reference, rng));
            let (other, old) = (self.owners[partner as usize], self.partners[vertex as usize]);
            if other == vertex
                || classes.is_some_and(|of| of[vertex as usize] != of[other as usize])
            {
                continue;
            }
            let moved = |mut sum: Overlap, [vertex, swapped]: [u32; 2], [from, to]: [u32; 2]| {
                for (side, end) in graph.space().ends_of(vertex).enumerate() {
                    let at = |own, far| {
                        Overlap::of(self.reference, if side == 0 { [own, far] } else { [far, own] })
                    };
                    for &next in census.neighbours(end) {
                        // An arc between the two turns round, and an edge stays on its site.
                        if next != swapped {
                            let far = self.partners[next as usize];
                            sum = sum + at(to, far) - at(from, far);
                        } else if side == 0 {
                            sum = sum + at(to, from) - at(from, to);
                        }
                    }
                }
                sum
            };
            let next = moved(
                moved(self.overlap, [vertex, other], [old, partner]),
                [other, vertex],
                [partner, old],
            );
            let chance = |of_vertex: u32, of_other: u32| {
                vertex_chance(graph, vertex) * vertex_chance(reference, of_vertex)
                    + vertex_chance(graph, other) * vertex_chance(reference, of_other)
            };
            let after = if next == self.overlap { potential } else { self.potential_of(next) };
            let cost =
                strength * (after - potential) + (chance(partner, old) / chance(old, partner)).ln();
            if ACCEPTANCE.accepts(cost, rng.random_range(0..LEVELS), rng) {
                self.partners.swap(vertex as usize, other as usize);
                self.owners.swap(partner as usize, old as usize);
                (self.overlap, potential) = (next, after);
            }
        }
    }
}

/// With equal chances any vertex, or the end of an edge.
fn draw_vertex(graph: &Graph, rng: &mut Stream) -> u32 {
    let ends = 2 * graph.edges().len();
    match rng.random_range(0..2 * ends.max(1)) {
        end if end < ends => graph.space().vertices(graph.edges()[end / 2])[end % 2],
        _ => rng.random_range(0..graph.node_count()),
    }
}

/// In proportion to the chance of [`draw_vertex`].
fn vertex_chance(graph: &Graph, vertex: u32) -> f64 {
    f64::from(graph.degree(vertex)) / f64::from(2 * graph.edge_count().max(1))
        + f64::from(graph.node_count()).recip()
}

/// A pin while its matching and its strength stay fixed.
pub(crate) struct Pinning<'a> {
    pin: &'a Pin<'a>,
    strength: f64,
    /// The overlap and its potential: as they are, and after the move last costed.
    now: (Overlap, f64),
    next: (Overlap, f64),
}

impl Pinning<'_> {
    #[inline]
    pub(crate) fn cost(&mut self, step: &Move) -> f64 {
        let [gained, lost] = [step.added(), step.removed()]
            .map(|edge| edge.map_or_else(Overlap::default, |edge| self.pin.overlap_of(edge)));
        let overlap = self.now.0 + gained - lost;
        self.next =
            if gained == lost { self.now } else { (overlap, self.pin.potential_of(overlap)) };
        self.strength * (self.next.1 - self.now.1)
    }

    #[inline]
    pub(crate) fn moved(&mut self) {
        self.now = self.next;
    }

    pub(crate) fn overlap(self) -> Overlap {
        self.now.0
    }
}
