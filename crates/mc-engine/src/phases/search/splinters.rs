//! Graphs with a few vertices split off. Single moves hardly ever take all the edges from a vertex.

use graphgas_graph_core::{Edge, Graph};
use rand::seq::{IndexedRandom, SliceRandom};

use crate::base::random::Stream;
use crate::phases::system::System;
use crate::targets::reference::components;

/// The vertices that are split off, and the components that they come from.
const TAKEN: [[usize; 2]; 7] = [[1, 1], [2, 1], [2, 1], [3, 1], [4, 1], [2, 2], [3, 3]];

/// One of each kind that has room. There are none where degrees or connectedness are kept.
pub(crate) fn splinters(system: &System<'_>, graph: &Graph, rng: &mut Stream) -> Vec<Graph> {
    let kinds = TAKEN.into_iter().filter(|_| system.settings.ensemble.kept.is_nothing());
    kinds.filter_map(|taken| splinter(graph, taken, rng)).collect()
}

/// The graph with some weak `vertices` split off as a clique: those of its largest component, or in turn those of so many `sources`.
/// Their other edges go to random sites within the rest of their components, if those have room.
fn splinter(graph: &Graph, [vertices, sources]: [usize; 2], rng: &mut Stream) -> Option<Graph> {
    let ((found, places), space) = (components(graph), graph.space());
    let mut order = Vec::from_iter(0..found.len());
    order.sort_by(|&a, &b| found[a].edges.total_cmp(&found[b].edges));
    let members = |&component: &usize| {
        let is_member = |vertex: &u32| places[*vertex as usize].0 as usize == component;
        let mut members = Vec::from_iter((0..graph.node_count()).filter(is_member));
        members.shuffle(rng);
        members.sort_by_key(|&vertex| graph.degree(vertex));
        members
    };
    let mut staying =
        Vec::from_iter(order.rchunks_exact(sources).next()?.iter().rev().map(members));
    let leave = |turn: usize| {
        let members = &mut staying[turn % sources];
        (members.len() > 2).then(|| members.remove(0))
    };
    let leaving: Vec<u32> = (0..vertices).map(leave).collect::<Option<_>>()?;
    let (moving, kept): (Vec<Edge>, Vec<Edge>) = (graph.edges().iter())
        .partition(|&&edge| space.vertices(edge).iter().any(|vertex| leaving.contains(vertex)));
    let clique = leaving.iter().flat_map(|&a| {
        leaving.iter().filter(move |&&b| a < b).flat_map(move |&b| space.sites_between(a, b))
    });
    let mut rebuilt =
        Graph::from_sites(space, kept.into_iter().chain(clique).take(graph.edges().len())).ok()?;
    // The clique takes its edges from the largest.
    let home = |edge: &Edge| {
        let component = places[space.vertices(*edge)[0] as usize].0 as usize;
        order.iter().rev().take_while(|&&other| other != component).count()
    };
    let mut homes = Vec::from_iter(moving.iter().map(home));
    homes.sort_unstable_by(|a, b| b.cmp(a));
    homes.truncate(graph.edges().len() - rebuilt.edges().len());
    for _ in 0..100 * graph.edge_count() {
        let Some(members) = homes.last().map(|&home| &staying[home]) else { return Some(rebuilt) };
        let site = space.site(*members.choose(rng)?, *members.choose(rng)?);
        if let Some(addition) = site.and_then(|site| rebuilt.addition(site)) {
            rebuilt.apply(&addition);
            homes.pop();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Purpose, stream};

    /// Neither of two pieces of 6 vertices and 10 edges can spare two vertices, and each can spare one.
    #[test]
    fn two_dense_pieces_give_a_vertex_each() {
        let piece = |first: u32| {
            let pairs = (1..6).flat_map(|b| (0..b).map(move |a| (a, b)));
            pairs.filter(|(a, b)| b - a < 3 || b - a == 5).map(move |(a, b)| (first + a, first + b))
        };
        let graph = Graph::from_pairs(12, piece(0).chain(piece(6))).unwrap();
        for seed in 0..5 {
            let rng = &mut stream(seed, Purpose::Start, [0, 0]);
            assert!(splinter(&graph, [2, 1], rng).is_none());
            let (found, _) = components(&splinter(&graph, [2, 2], rng).unwrap());
            let mut sizes = Vec::from_iter(found.iter().map(|it| it.edges));
            sizes.sort_by(f64::total_cmp);
            assert_eq!(sizes, [1.0, 9.0, 10.0]);
        }
    }
}
