//! Graphs to start a chain from: one disordered and three ordered.

use rand::{Rng, RngExt};

use crate::{Edge, Graph, Size};

impl Graph {
    /// An Erdős–Rényi graph: each labelled graph of this size is equally likely. O(N + M) at any
    /// density.
    pub fn random(size: Size, rng: &mut (impl Rng + ?Sized)) -> Self {
        // Floyd's sampling of M distinct sites.
        let mut graph = Self::with_capacity(size);
        let site = |number: u64| Edge::from_site(number).expect("below C(N,2)");
        for last in size.sites() - u64::from(size.edges())..size.sites() {
            if !graph.insert(site(rng.random_range(0..=last))) {
                graph.insert(site(last));
            }
        }
        graph
    }

    /// A star around vertex 0. When M ≥ N, vertices 1, 2, … become full hubs in turn.
    pub fn star(size: Size) -> Self {
        let nodes = size.nodes();
        Self::filled(size, (0..nodes).flat_map(|hub| (hub + 1..nodes).map(move |arm| (hub, arm))))
    }

    /// The largest clique that M allows, with the remaining edges from one more vertex into it.
    pub fn clique(size: Size) -> Self {
        Self::filled(size, (1..size.nodes()).flat_map(|new| (0..new).map(move |old| (old, new))))
    }

    /// A graph whose degrees are as even as they can be, to within two: a matching when 2M ≤ N, and
    /// otherwise a ring with chords to ever further neighbours.
    pub fn even(size: Size) -> Self {
        let nodes = size.nodes();
        let round = move |reach: u32| {
            // Every other stretch of `reach` vertices goes first, so that no vertex gains two edges early.
            let half =
                move |parity: u32| (0..nodes).filter(move |vertex| vertex / reach % 2 == parity);
            let once = move |vertex: &u32| 2 * reach < nodes || *vertex < reach;
            half(0)
                .chain(half(1))
                .filter(once)
                .map(move |vertex| (vertex, (vertex + reach) % nodes))
        };
        Self::filled(size, (1..=nodes / 2).flat_map(round))
    }

    fn filled(size: Size, pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut graph = Self::with_capacity(size);
        for edge in pairs.filter_map(|(a, b)| Edge::new(a, b)).take(size.edges() as usize) {
            graph.insert(edge);
        }
        graph
    }
}
