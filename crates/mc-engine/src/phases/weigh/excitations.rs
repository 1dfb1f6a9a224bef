//! What a frozen chain may have missed: the defects that one move makes, and how long they live.

use graphgas_analysis::tolerance;
use graphgas_energies::Totals;
use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph, Tracking};
use rand::RngExt;

use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream};
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::{Cell, EDGES, ENERGY};
use crate::ensemble::model::Model;
use crate::measure::verdict::{Excitations, FarDefects};
use crate::moves::swap;
use crate::phases::system::System;

/// The moves of each kind that are costed, and the defects that are left to heal.
const TRIES: u32 = 1000;
const HEALINGS: u64 = 6;
/// A defect that outlives so many steps, or sixteen sweeps, may live for ever.
const PATIENCE: u64 = 400_000;

/// A defect of so many T is far beyond the usual excursions of a phase whose energy spreads over no more than that.
pub(crate) const FAR: f64 = 6.0;

type Draw = fn(&Graph, &mut Stream) -> Option<Move>;

fn slot(graph: &Graph, rng: &mut Stream) -> usize {
    rng.random_range(0..graph.edges().len().max(1))
}

fn site_at(graph: &Graph, end: u32, rng: &mut Stream) -> Option<Edge> {
    graph.space().pair_at(end, rng.random_range(0..graph.node_count()))
}

fn site(graph: &Graph, rng: &mut Stream) -> Option<Edge> {
    graph.space().drawn(graph.space().sides().map(|side| rng.random_range(0..side)))
}

/// With the graph, whose caches they were costed with.
fn defects(
    system: &System<'_>,
    (edges, cell): (&[Edge], &Cell),
) -> Result<(TrackedGraph, Vec<Defect>), SamplerError> {
    let caches =
        system.energy.tracking() | cell.tracking() | system.settings.ensemble.kept.tracking();
    let mut tracked = TrackedGraph::new(system.graph(edges)?, caches);
    let rng = &mut system.stream(Purpose::Scout, u64::MAX - 1);
    let defects = match system.energy.keeps_degrees {
        true => of_swaps(system, (&mut tracked, cell), rng),
        false => of_single_moves(system, (&tracked, cell), rng),
    };
    Ok((tracked, defects))
}

pub(crate) fn far_from(
    system: &System<'_>,
    place: (&[Edge], &Cell),
) -> Result<FarDefects, SamplerError> {
    let mut far = FarDefects::default();
    for Defect { ln_weight, gap, .. } in defects(system, place)?.1 {
        let weight =
            if gap * system.beta() > FAR && ln_weight < 0.0 { ln_weight.exp() } else { 0.0 };
        far = FarDefects {
            weight: far.weight + weight,
            energy: far.energy + weight * gap,
            variance: far.variance + weight * gap * gap,
        };
    }
    Ok(far)
}

pub(crate) fn of_graph(
    system: &System<'_>,
    place: (&[Edge], &Cell),
    energy_scale: f64,
) -> Result<Excitations, SamplerError> {
    let (tracked, defects) = defects(system, place)?;
    let Some(likeliest) = defects.iter().max_by(|a, b| a.ln_weight.total_cmp(&b.ln_weight)) else {
        return Ok(Excitations { gap: energy_scale, weight: 0.0, lifetime: None });
    };
    let weight = defects.iter().map(|defect| defect.ln_weight.min(10.0).exp()).sum();
    let lifetime = if (1e-4..1e4).contains(&weight) {
        healing_time(system, tracked.graph(), likeliest)?
    } else {
        None
    };
    Ok(Excitations { gap: likeliest.gap, weight, lifetime })
}

struct Defect {
    /// Of all like it.
    ln_weight: f64,
    /// The size of the change in energy.
    gap: f64,
    moves: Vec<Move>,
}

fn of_single_moves(
    system: &System<'_>,
    (tracked, cell): (&TrackedGraph, &Cell),
    rng: &mut Stream,
) -> Vec<Defect> {
    let graph = tracked.graph();
    let (nodes, count) = (f64::from(graph.node_count()), f64::from(graph.edge_count()));
    let pairs = graph.space().draws_per_site();
    let has_room = graph.edge_count() < system.reach.edges();
    let kinds: [(f64, Draw); 4] = [
        (count * pairs, |graph, rng| graph.relocation(slot(graph, rng), site(graph, rng)?)),
        (2.0 * count * nodes, |graph, rng| {
            let slot = slot(graph, rng);
            let kept = graph.edges().get(slot)?.ends()[rng.random_range(0..2)];
            graph.relocation(slot, site_at(graph, kept, rng)?)
        }),
        (count, |graph, rng| graph.removal(slot(graph, rng))),
        (pairs, |graph, rng| graph.addition(site(graph, rng)?)),
    ];
    let kinds = &kinds[..if system.edges_vary() { 3 + usize::from(has_room) } else { 2 }];
    let (mut defects, mut totals) = (Vec::new(), Default::default());
    let level = system.energy.energy(graph);
    for &(moves, draw) in kinds {
        for step in (0..TRIES).filter_map(|_| draw(graph, rng)) {
            let change = system.energy.change_along(tracked, &step, &mut totals);
            let gained = f64::from(step.added().is_some()) - f64::from(step.removed().is_some());
            let is_split = system.energy.keeps_connected
                && tracked.most_vertices_after(&step) < graph.node_count();
            // What lies past a wall has been weighed as part of another phase.
            if change.abs() > tolerance(level, system.temperature.value())
                && cell.admits(tracked, &step, level + change)
                && !is_split
            {
                let ln_weight =
                    system.ln_weight([change, gained, 0.0, 0.0]) + (moves / f64::from(TRIES)).ln();
                defects.push(Defect { ln_weight, gap: change.abs(), moves: vec![step] });
            }
        }
    }
    defects
}

/// The two moves of a random swap and its change in energy. The graph is left as it was.
pub(crate) fn try_swap(
    energy: &Model<'_>,
    tracked: &mut TrackedGraph,
    rng: &mut Stream,
) -> Option<([Move; 2], f64)> {
    let [(slot, site), (other_slot, other_site)] = swap::draw(tracked.graph(), rng)
        .filter(|it| !energy.keeps_mutual || swap::spares_mutual(tracked.graph(), it))?;
    let (first, totals) = (tracked.graph().relocation(slot, site)?, &mut Totals::default());
    let change = energy.change_along(tracked, &first, totals);
    tracked.apply(&first);
    totals.moved();
    let second = tracked.graph().relocation(other_slot, other_site)?;
    let change = change + energy.change_along(tracked, &second, totals);
    let is_split = energy.keeps_connected
        && tracked.most_vertices_after(&second) < tracked.graph().node_count();
    tracked.apply(&tracked.graph().relocation(slot, first.removed()?)?);
    (!is_split).then_some(([first, second], change))
}

fn of_swaps(
    system: &System<'_>,
    (tracked, cell): (&mut TrackedGraph, &Cell),
    rng: &mut Stream,
) -> Vec<Defect> {
    let Ok(features) = system.features(tracked.graph().edges()) else { return Vec::new() };
    let ln_swaps = (features[EDGES].powi(2) / f64::from(TRIES)).ln();
    let defect = |(moves, change): ([Move; 2], f64)| {
        let mut after = features;
        after[ENERGY] += change;
        let ln_weight = ln_swaps - system.beta() * change;
        let is_defect = change.abs() > tolerance(features[ENERGY], system.temperature.value())
            && cell.contains(after);
        is_defect.then(|| Defect { ln_weight, gap: change.abs(), moves: moves.into() })
    };
    (0..TRIES).filter_map(|_| try_swap(system.energy, tracked, rng)).filter_map(defect).collect()
}

/// The mean steps until the energy is back where it was, after the moves of a defect.
fn healing_time(
    system: &System<'_>,
    graph: &Graph,
    defect: &Defect,
) -> Result<Option<f64>, SamplerError> {
    let (edges, level) = (graph.edge_count(), system.energy.energy(graph));
    let sweep = system.sweep(edges);
    let (patience, mut steps) = (system.effort(edges).in_the_time_of(PATIENCE).max(16 * sweep), 0);
    let broken = defect.moves.iter().fold(graph.clone(), |graph, step| graph.after(step));
    for turn in 0..HEALINGS {
        let saved = SavedChain::new(&broken, system.stream(Purpose::Scout, u64::MAX - 2 - turn));
        let (mut chain, limit) =
            (system.chain(&saved, edges, Tracking::NOTHING)?, steps + patience);
        while (chain.energy()? - level).abs() > tolerance(level, defect.gap) {
            chain.advance_within(&Cell::default(), true, system.temperature, sweep)?;
            steps += sweep;
            if steps > limit {
                return Ok(None);
            }
        }
    }
    Ok(Some(steps as f64 / HEALINGS as f64))
}
