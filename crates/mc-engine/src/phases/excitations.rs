//! What a frozen chain may have missed: the defects that one move makes, and how long they live.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph, Tracking};
use rand::RngExt;

use super::ensemble::Ensemble;
use crate::SamplerError;
use crate::cell::Cell;
use crate::random::{Purpose, Stream};
use crate::verdict::Excitations;
use crate::walker::SavedChain;

/// The moves of each kind that are costed, and the defects that are left to heal.
const TRIES: u32 = 1000;
const HEALINGS: u64 = 6;
/// A defect that outlives so many steps, or sixteen sweeps, may live for ever.
const PATIENCE: u64 = 400_000;

type Draw = fn(&Graph, &mut Stream) -> Option<Move>;

fn slot(graph: &Graph, rng: &mut Stream) -> usize {
    rng.random_range(0..graph.edges().len().max(1))
}

fn site_at(graph: &Graph, vertex: u32, rng: &mut Stream) -> Option<Edge> {
    Edge::new(vertex, rng.random_range(0..graph.node_count()))
}

fn site(graph: &Graph, rng: &mut Stream) -> Option<Edge> {
    site_at(graph, rng.random_range(0..graph.node_count()), rng)
}

pub(crate) fn survey(
    ensemble: &Ensemble<'_>,
    (edges, cell): (&[Edge], &Cell),
    quantum: f64,
) -> Result<Excitations, SamplerError> {
    let tracked =
        TrackedGraph::new(ensemble.graph(edges)?, ensemble.energy.tracking() | cell.tracking());
    let (graph, mut rng) = (tracked.graph(), ensemble.stream(Purpose::Scout, u64::MAX - 1));
    let (nodes, count) = (f64::from(graph.node_count()), f64::from(graph.edge_count()));
    let has_room = graph.edge_count() < ensemble.reach.edges();
    let kinds: [(f64, Draw); 4] = [
        (count * nodes * nodes / 2.0, |graph, rng| {
            graph.relocation(slot(graph, rng), site(graph, rng)?)
        }),
        (2.0 * count * nodes, |graph, rng| {
            let slot = slot(graph, rng);
            let kept = graph.edges().get(slot)?.ends()[rng.random_range(0..2)];
            graph.relocation(slot, site_at(graph, kept, rng)?)
        }),
        (count, |graph, rng| graph.removal(slot(graph, rng))),
        (nodes * nodes / 2.0, |graph, rng| graph.addition(site(graph, rng)?)),
    ];
    let kinds = &kinds[..if ensemble.edges_vary() { 3 + usize::from(has_room) } else { 2 }];
    // Each defect's (ln weight of all like it, change in energy, move).
    let (mut defects, mut totals) = (Vec::new(), Default::default());
    let level = ensemble.energy.energy(graph);
    for &(moves, draw) in kinds {
        for step in (0..TRIES).filter_map(|_| draw(graph, &mut rng)) {
            let change = ensemble.energy.change_along(&tracked, &step, &mut totals);
            let gained = f64::from(step.added().is_some()) - f64::from(step.removed().is_some());
            // What lies past a wall has been weighed as part of another phase.
            if change.abs() > 1e-9 * level.abs() && cell.admits(&tracked, &step, level + change) {
                let ln_weight = ensemble.ln_weight([change, gained, 0.0, 0.0])
                    + (moves / f64::from(TRIES)).ln();
                defects.push((ln_weight, change.abs(), step));
            }
        }
    }
    let Some(&(_, gap, step)) = defects.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(Excitations { gap: quantum, weight: 0.0, lifetime: None });
    };
    let weight = defects.iter().map(|defect| defect.0.min(10.0).exp()).sum();
    let lifetime =
        if (1e-4..1e4).contains(&weight) { healing_time(ensemble, graph, &step)? } else { None };
    Ok(Excitations { gap, weight, lifetime })
}

/// The mean steps until the energy is back where it was, after this move.
fn healing_time(
    ensemble: &Ensemble<'_>,
    graph: &Graph,
    step: &Move,
) -> Result<Option<f64>, SamplerError> {
    let (edges, level) = (graph.edge_count(), ensemble.energy.energy(graph));
    let sweep = ensemble.sweep(edges);
    let (patience, mut steps) =
        (ensemble.effort(edges).in_the_time_of(PATIENCE).max(16 * sweep), 0);
    for turn in 0..HEALINGS {
        let saved = SavedChain::new(
            &graph.after(step),
            ensemble.stream(Purpose::Scout, u64::MAX - 2 - turn),
        );
        let (mut chain, limit) =
            (ensemble.chain(&saved, edges, Tracking::NOTHING)?, steps + patience);
        while (chain.energy()? - level).abs() > 1e-9 * level.abs() {
            chain.advance_within(&Cell::default(), true, ensemble.temperature, sweep)?;
            steps += sweep;
            if steps > limit {
                return Ok(None);
            }
        }
    }
    Ok(Some(steps as f64 / HEALINGS as f64))
}
