//! Graphs to start a chain from: one disordered and two ordered.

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

    fn filled(size: Size, pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut graph = Self::with_capacity(size);
        for edge in pairs.filter_map(|(a, b)| Edge::new(a, b)).take(size.edges() as usize) {
            graph.insert(edge);
        }
        graph
    }
}
