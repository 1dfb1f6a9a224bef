//! Graphs to start a chain from: one disordered and three ordered.

use rand::{Rng, RngExt};

use crate::{Edge, Graph, Size};

impl Graph {
    /// An Erdős–Rényi graph: each labelled graph of this size is equally likely. O(N + M) at any
    /// density.
    pub fn random(size: Size, rng: &mut (impl Rng + ?Sized)) -> Self {
        // Floyd's sampling of M distinct sites.
        let mut graph = Self::with_capacity(size);
        let site = |number: u64| size.space().numbered(number).expect("it is below the sites");
        for last in size.sites() - u64::from(size.edges())..size.sites() {
            if !graph.insert(site(rng.random_range(0..=last))) {
                graph.insert(site(last));
            }
        }
        graph
    }

    /// A star around vertex 0, with any arcs leaving it. When it is full, vertices 1, 2, … become hubs in turn.
    pub fn star(size: Size) -> Self {
        let (space, nodes) = (size.space(), size.nodes());
        let arms =
            move |hub: u32| if space.is_undirected() { hub + 1..nodes } else { space.heads() };
        Self::filled(size, space.tails().flat_map(|hub| arms(hub).map(move |arm| (hub, arm))))
    }

    /// The largest clique that M allows, with the remaining edges from one more vertex into it. Its arcs are mutual,
    /// and between two modes it is a block as square as they allow.
    pub fn clique(size: Size) -> Self {
        let (space, [tails, heads]) = (size.space(), size.space().sides());
        if space.is_undirected() {
            return Self::filled(
                size,
                (1..tails).flat_map(|new| (0..new).map(move |old| (old, new))),
            );
        }
        let first = space.heads().start;
        let shell = move |new: u32| {
            let olds =
                0..(new + 1).min(if new < tails.min(heads) { tails } else { tails.min(heads) });
            olds.flat_map(move |old| [(old, new), (new, old)])
        };
        let pairs = (0..tails.max(heads)).flat_map(shell).filter(|it| it.0 < tails && it.1 < heads);
        Self::filled(size, pairs.map(|(tail, head)| (tail, first + head)))
    }

    /// A graph whose degrees are as even as they can be, to within two: a matching when 2M ≤ N, and
    /// otherwise a ring with chords to ever further neighbours. Arcs make a ring from the first on.
    pub fn even(size: Size) -> Self {
        let (space, nodes) = (size.space(), size.nodes());
        if !space.is_undirected() {
            // Diagonals that wrap round both sides. There are as many as their greatest common divisor.
            let [tails, heads] = space.sides().map(u64::from);
            let divisor =
                (1..=tails.min(heads)).rev().find(|it| tails % it == 0 && heads % it == 0);
            let length = tails * heads / divisor.unwrap_or(1);
            let pair = |at: u64| {
                ((at % tails) as u32, space.heads().start + ((at + at / length) % heads) as u32)
            };
            return Self::filled(size, (0..tails * heads).map(pair));
        }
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

    /// From the first of these pairs of ends that are distinct sites.
    fn filled(size: Size, pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut graph = Self::with_capacity(size);
        for edge in pairs.filter_map(|(a, b)| Edge::new(a, b)) {
            if graph.edge_count() == size.edges() {
                break;
            }
            graph.insert(edge);
        }
        graph
    }
}
