//! The graphs that trials begin with: random ones with a symmetry, and those of a size next to their own.

use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::random::{Stream, below};
use rand::seq::{IndexedRandom, SliceRandom};

use crate::base::error::Outcome;
use crate::base::landscape::{Landscape, MAKING};
use crate::base::problem::Problem;
use crate::base::score::Score;
use crate::symmetry::cyclic::{CycleType, Cyclic};

/// The orbits that are tried for each that a graph needs, and beyond those.
const TRIES_EACH: u32 = 12;
const SPARE_TRIES: u32 = 200;
/// After so many in a row have not fitted, one is taken out.
const STUCK: u32 = 12;
/// The most graphs of another size among which one is chosen.
const CANDIDATES: u32 = 48;

/// A random graph without a symmetry. If its edges are free, it has so many or as few more as it needs.
pub(crate) fn plain(problem: &Problem, edges: u32, rng: &mut Stream) -> Outcome<Graph> {
    Ok(problem.ensemble(edges)?.some_graph(rng)?)
}

/// The same with a symmetry. It is `None` if none was found, as there may be none. It adds its work to `ticks`.
pub(crate) fn symmetric(
    problem: &Problem,
    (group, edges): (&Cyclic, u32),
    rng: &mut Stream,
    ticks: &mut u64,
) -> Option<Graph> {
    let graph = Graph::from_sites(problem.space().ok()?, []).ok()?;
    let fewest = if problem.connected { 2 * problem.nodes } else { 0 };
    let wanted = edges.max(u64::from(fewest).min(graph.size().sites() / 2) as u32);
    filled(problem, (group, graph), problem.edges.unwrap_or(wanted), rng, ticks)
}

/// With random orbits added until it has the `wanted` edges, if it is then one of the problem's graphs.
fn filled(
    problem: &Problem,
    (group, mut graph): (&Cyclic, Graph),
    wanted: u32,
    rng: &mut Stream,
    ticks: &mut u64,
) -> Option<Graph> {
    let room = |graph: &Graph, vertex: u32| {
        let own = graph.degrees()[vertex as usize];
        problem.degrees.as_ref().map_or(1, |all| i64::from(all[vertex as usize]) - i64::from(own))
    };
    let space = graph.space();
    // The ends that may have room: the tails, and the heads if those are others.
    let (mut open, mut misses) = ([space.tails(), space.heads()].map(Vec::from_iter), 0);
    let last = usize::from(!space.is_undirected());
    for _ in 0..TRIES_EACH * (wanted / group.order) + SPARE_TRIES {
        if graph.edge_count() >= wanted {
            break;
        }
        *ticks += 2 * MAKING * u64::from(group.order);
        let mut draw = |side: usize| loop {
            let open = &mut open[side];
            let place = below(rng, [open.len() as u32])[0] as usize;
            if room(&graph, open[place]) > 0 {
                break open[place];
            }
            open.swap_remove(place);
        };
        let pair = Edge::new(draw(0), draw(last)).filter(|&pair| graph.is_vacant(pair));
        pair.into_iter().for_each(|pair| toggle(&mut graph, group, pair));
        let refused = pair.filter(|pair| {
            problem.edges.is_some_and(|edges| graph.edge_count() > edges)
                || pair.ends().into_iter().any(|end| room(&graph, end) < 0)
        });
        refused.into_iter().for_each(|pair| toggle(&mut graph, group, pair));
        misses = if pair.is_some() && refused.is_none() { 0 } else { misses + 1 };
        if misses >= STUCK
            && problem.edges.is_some()
            && let Some(&edge) = graph.edges().choose(rng)
        {
            toggle(&mut graph, group, edge);
            [0, last]
                .into_iter()
                .zip(edge.ends())
                .for_each(|(side, end)| open[side].extend(group.cycle(end)));
            misses = 0;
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

/// The best of some graphs of this landscape that differ from one of a size nearby in as little as they can. New vertices
/// have only the edges that they need.
pub(crate) fn resized(
    landscape: &Landscape,
    graph: &Graph,
    rng: &mut Stream,
    ticks: &mut u64,
) -> Option<Graph> {
    let (problem, before) = (&landscape.problem, graph.node_count());
    let group = &Cyclic::new(&CycleType::TRIVIAL, &landscape.classes, landscape.space);
    let mut order = Vec::from_iter(0..before);
    order.shuffle(rng);
    let candidate = |turn: u32| {
        // Each vertex in turn is the last, and so the first to go.
        let number = |vertex: u32| (order[vertex as usize] + turn) % before;
        let pairs = graph.edges().iter().map(|edge| edge.ends().map(number).into());
        let link = (problem.connected && problem.edges.is_none()).then_some((0, before));
        let pairs = pairs.chain(link).filter(|&(a, b)| a.max(b) < problem.nodes);
        let graph = Graph::from_pairs(problem.nodes, pairs).ok()?;
        let graph = filled(problem, (group, graph), problem.edges.unwrap_or(0), rng, ticks)?;
        *ticks += 2 * landscape.score_ticks(graph.size());
        Some((landscape.score(&graph).ok()?, graph))
    };
    let candidates = (0..before.min(CANDIDATES)).filter_map(candidate);
    Some(candidates.min_by(|a, b| Score::order(a.0, b.0))?.1)
}
