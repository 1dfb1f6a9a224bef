//! The last resort for a small graph: a tempering ladder from the temperature asked for up to one at
//! which everything melts.
//!
//! Replicas can agree with each other and still have lost a phase for good on their way up. So the
//! ladder counts only if each run gets to every phase that matters, or with one phase back to the
//! lowest energy that the scouts ended at.

use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::Graph;

use super::group::Group;
use super::ladder::Surroundings;
use super::launcher::Launcher;
use crate::cell::{Cell, ENERGY};
use crate::effort::Effort;
use crate::verdict::Standard;
use crate::{SamplerError, Settings, Start, Weighing};

/// Past this N + M, a ladder would need too many rungs and too much time.
const LARGEST: u32 = 300;
const MOST_RUNGS: f64 = 12.0;
/// In seconds: plain chains get the first before they are judged, and are stuck if they would need
/// over the second. The ladder gets as much.
const PATIENCE: f64 = 1.0;
const BUDGET: f64 = 24.0;

/// Whether the runs of a group that may still lengthen itself are too slow at this rung.
pub(super) fn is_stuck<E: Energy + ?Sized>(
    settings: &Settings,
    energy: &E,
    group: &Group,
    rung: usize,
) -> bool {
    let chains = (group.ladders.len() * group.plan.temperatures.len()) as u64;
    let seconds =
        Effort::of(energy, settings.size).seconds(group.plan.steps.saturating_mul(chains));
    let is_judged = group.plan.habitat.rungs.get(rung).is_some_and(|it| !it.is_superseded);
    let ess = || group.points(settings, energy.is_constant(), Standard::AMPLE)[rung].ess;
    is_judged
        && group.cap.is_some()
        && seconds > PATIENCE
        && ess().is_some_and(|ess| 2.0 * seconds * Standard::AMPLE.ess > BUDGET * ess)
}

/// The ladder for the temperature of a weighing, if one can help.
pub(super) fn ladder_above<E: Energy + ?Sized>(
    launcher: &Launcher<'_, E>,
    weighing: &Weighing,
) -> Result<Option<Group>, SamplerError> {
    let Launcher { settings, energy, .. } = *launcher;
    let (phases, temperature) = (&weighing.phases, weighing.settings.temperatures[0]);
    let beta = temperature.beta();
    let edges = phases.iter().map(|phase| phase.cloud.edges()).max().unwrap_or(0);
    let rivals: Vec<_> = phases.iter().filter(|phase| phase.matters).collect();
    let can_help = settings.start == Start::Mixed
        && settings.steps.is_none()
        && !settings.by_phase
        && settings.size.nodes() + edges <= LARGEST
        && beta > 0.0
        && rivals.iter().all(|phase| phase.cell.is_some());
    if !can_help {
        return Ok(None);
    }
    // Neighbours overlap if they are about 1/√M apart in ln β.
    let span = (beta * weighing.quantum / 0.4).max(3.0).ln();
    let count =
        (span * f64::from(edges.max(8)).sqrt() / 2.0).clamp(2.0, MOST_RUNGS - 1.0).ceil() as u32;
    let at =
        |step: u32| Temperature::new((span * f64::from(step) / f64::from(count)).exp() / beta).ok();
    let temperatures: Vec<_> =
        [temperature].into_iter().chain((1..=count).filter_map(at)).collect();
    let mut lift =
        launcher.group(&temperatures, &vec![rivals[0]; temperatures.len()], phases.len() + 1)?;
    for ladder in lift.ladders.iter_mut().flatten() {
        let home = rivals[ladder.run % rivals.len()];
        ladder.chains[0].edges = home.graphs[ladder.run % home.graphs.len()].clone();
    }
    let mut cells: Vec<_> =
        phases.iter().map(|phase| phase.cell.clone().filter(|_| phase.matters)).collect();
    if let [only] = rivals[..] {
        let graphs = only.graphs.iter().filter_map(|edges| {
            Graph::from_edges(settings.size.nodes(), edges.iter().copied()).ok()
        });
        let (lowest, mut cell) = (
            graphs.map(|graph| energy.energy(&graph)).fold(f64::INFINITY, f64::min),
            Cell::default(),
        );
        cell.fence(ENERGY, lowest + 0.5 / beta, false);
        cells = vec![Some(cell), None];
    }
    lift.plan.habitat.rungs =
        vec![Surroundings { is_superseded: true, ..Surroundings::default() }; temperatures.len()];
    lift.plan.habitat.rungs[0] =
        Surroundings { cells, must_visit: true, ..launcher.surroundings(phases, Some(rivals[0])) };
    let per_step = Effort::of(energy, settings.size_with(edges))
        .seconds(u64::from(settings.runs) * temperatures.len() as u64);
    lift.cap = lift.cap.map(|cap| {
        if settings.max_steps.is_some() { cap } else { cap.min((BUDGET / per_step) as u64) }
    });
    lift.plan.steps = (lift.plan.steps / 4).max(lift.plan.every);
    lift.plan.burn_in = settings.burn_in.unwrap_or(lift.plan.steps / 4);
    Ok(Some(lift))
}
