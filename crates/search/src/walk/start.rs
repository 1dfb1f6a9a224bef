//! The graphs that trials begin with: random ones with a symmetry, and those of a size next to their own.

use graphgas_graph_core::{Edge, Graph, Size};
use graphgas_mc_engine::random::{Stream, below};
use rand::seq::{IndexedRandom, SliceRandom};

use crate::base::error::Outcome;
use crate::base::landscape::{Landscape, MAKING};
use crate::base::problem::Problem;
use crate::base::score::Score;
use crate::symmetry::cyclic::Cyclic;

/// The orbits that are tried for each that a graph needs, and beyond those.
const TRIES: [u32; 2] = [12, 200];
/// After so many in a row have not fitted, one is taken out.
const STUCK: u32 = 12;
/// The most vertices among which the one to take out is chosen.
const CANDIDATES: usize = 48;

/// A random graph without a symmetry. If its edges are free, it has so many or as few more as it needs.
pub(crate) fn plain(problem: &Problem, nodes: u32, edges: u32, rng: &mut Stream) -> Outcome<Graph> {
    Ok(problem.ensemble(nodes, edges)?.some_graph(rng)?)
}

/// The same with a symmetry. It is `None` if none was found, as there may be none. It adds its work to `ticks`.
pub(crate) fn symmetric(
    problem: &Problem,
    (group, size): (&Cyclic, Size),
    rng: &mut Stream,
    ticks: &mut u64,
) -> Option<Graph> {
    let (nodes, mut graph) = (size.nodes(), Graph::from_pairs(size.nodes(), []).ok()?);
    let fewest = if problem.connected { 2 * nodes } else { 0 }.min(size.sites() as u32 / 2);
    let wanted = problem.edges.unwrap_or(size.edges().max(fewest));
    let lacks = |graph: &Graph, vertex: u32| {
        problem
            .degrees
            .as_ref()
            .is_none_or(|all| graph.degrees()[vertex as usize] < all[vertex as usize])
    };
    let is_over = |graph: &Graph, vertex: u32| {
        problem
            .degrees
            .as_ref()
            .is_some_and(|all| graph.degrees()[vertex as usize] > all[vertex as usize])
    };
    let (mut open, mut misses) = (Vec::from_iter(0..nodes), 0);
    for _ in 0..TRIES[0] * (wanted / group.order) + TRIES[1] {
        if graph.edge_count() >= wanted {
            return problem.admits(&graph).then_some(graph);
        }
        *ticks += 2 * MAKING * u64::from(group.order);
        let mut draw = || loop {
            let place = below(rng, [open.len() as u32])[0] as usize;
            if lacks(&graph, open[place]) {
                break open[place];
            }
            open.swap_remove(place);
        };
        let pair = Edge::new(draw(), draw()).filter(|&pair| !graph.contains(pair));
        pair.into_iter().for_each(|pair| toggle(&mut graph, group, pair));
        let is_too_much = |pair: &Edge| {
            problem.edges.is_some_and(|edges| graph.edge_count() > edges)
                || pair.ends().into_iter().any(|end| is_over(&graph, end))
        };
        let refused = pair.filter(is_too_much);
        refused.into_iter().for_each(|pair| toggle(&mut graph, group, pair));
        misses = if pair.is_some() && refused.is_none() { 0 } else { misses + 1 };
        if let Some(&edge) =
            graph.edges().choose(rng).filter(|_| misses >= STUCK && problem.edges.is_some())
        {
            toggle(&mut graph, group, edge);
            (open, misses) = (Vec::from_iter(0..nodes), 0);
        }
    }
    problem.admits(&graph).then_some(graph)
}

fn toggle(graph: &mut Graph, group: &Cyclic, first: Edge) {
    for edge in group.orbit(first) {
        let step =
            graph.slot_of(edge).map_or_else(|| graph.addition(edge), |slot| graph.removal(slot));
        step.into_iter().for_each(|step| graph.apply(&step));
    }
}

/// The graph with one vertex more or one fewer, whichever is nearer to the problem's size. A new vertex has no more
/// edges than it needs, and the one that goes is the one that leaves the best graph.
pub(crate) fn resized(
    landscape: &Landscape<'_>,
    graph: &Graph,
    rng: &mut Stream,
    ticks: &mut u64,
) -> Option<Graph> {
    let (nodes, pairs) =
        (graph.node_count(), || graph.edges().iter().map(|&it| <(u32, u32)>::from(it)));
    if nodes < landscape.problem.nodes {
        let link = landscape.problem.connected.then(|| (below(rng, [nodes])[0], nodes));
        return Graph::from_pairs(nodes + 1, pairs().chain(link)).ok();
    }
    let without = |&vertex: &u32| {
        let renumbered = |end: u32| if end == nodes - 1 { vertex } else { end };
        let others = pairs().filter(|&(a, b)| a != vertex && b != vertex);
        let graph =
            Graph::from_pairs(nodes - 1, others.map(|(a, b)| (renumbered(a), renumbered(b))))
                .ok()?;
        *ticks += 2 * landscape.score_ticks(graph.size());
        let score = landscape.score(&graph).ok()?;
        landscape.problem.admits(&graph).then_some((score, graph))
    };
    let mut vertices = Vec::from_iter(0..nodes);
    vertices.shuffle(rng);
    let candidates = vertices.iter().take(CANDIDATES).filter_map(without);
    Some(candidates.min_by(|a, b| Score::order(a.0, b.0))?.1)
}
