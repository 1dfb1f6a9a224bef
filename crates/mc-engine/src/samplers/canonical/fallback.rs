//! The last resort: a tempering ladder from the temperature asked for up to one at which all order is gone.
//!
//! Replicas can agree with each other and still have lost a phase for good on their way up. So the
//! ladder counts only if each run gets to every phase that matters, or with one phase back to the
//! lowest energy that the scouts ended at. A phase that has been weighed against others gets a ladder
//! whose coldest rung keeps within its walls. Where a ladder would be too long and the weights are open, plain
//! chains are held to the same test, as phases that cannot be weighed may have no barrier between them.

use graphgas_energies::Temperature;
use graphgas_graph_core::Graph;

use super::group::Group;
use super::launcher::Launcher;
use crate::base::error::SamplerError;
use crate::ensemble::cell::{Cell, ENERGY};
use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;
use crate::ladder::{RungPhases, spacing};
use crate::measure::verdict::{Problem, Standard};
use crate::phases::weigh::basin::Basin;
use crate::phases::weigh::climb::{Climb, MOST_STEPS, most_edges};
use crate::phases::weighing::Weighing;
use crate::settings::method::Swaps;
use crate::settings::{Settings, Start};

/// If the length between rungs is surely below this they swap with ease, and phases that differ by less than [`CLOSE`] T are left to them.
const EASY_STEP: f64 = 1.5 * spacing::STEP;
const CLOSE: f64 = 15.0;
/// Such a ladder need not visit a phase that adds less than this to the heat capacity, by its weight.
const SLIGHT: f64 = 0.015;
/// Beside close phases, one that adds less than this may lie anywhere: it is below the error of that ladder.
const FAINT: f64 = 0.001;
/// A phase that no scout stayed in, and that has over e to minus this of the weight, is one that chains pass through all the time.
const IN_PASSING: f64 = 7.0;
/// In seconds: plain chains get the first before they are judged, and are stuck if they would need
/// over the second. The ladders of a temperature get the third, less what the weighing took.
const PATIENCE: f64 = 1.0;
const TOO_LONG: f64 = 24.0;
const BUDGET: f64 = 44.0;

/// Whether the runs of a group that may still lengthen itself are too slow at this rung.
pub(super) fn is_stuck(
    settings: &Settings,
    energy: &Model<'_>,
    group: &Group,
    rung: usize,
) -> bool {
    let chains = (group.ladders.len() * group.plan.temperatures.len()) as u64;
    let seconds =
        Effort::of(energy, settings.size()).seconds(group.plan.steps.saturating_mul(chains));
    let is_judged = group.plan.conditions.rungs.get(rung).is_some_and(|it| !it.is_superseded);
    let ess = || group.points(settings, energy.is_constant(), Standard::AMPLE)[rung].ess;
    is_judged
        && group.cap.is_some()
        && seconds > PATIENCE
        && ess().is_some_and(|ess| 2.0 * seconds * Standard::AMPLE.ess > TOO_LONG * ess)
}

/// Whether a ladder can help at the temperature of a weighing.
pub(super) fn can_help(settings: &Settings, weighing: &Weighing) -> bool {
    settings.start == Start::Mixed
        && settings.steps.is_none()
        && !settings.by_phase
        && (climb(weighing).is_possible() || weighing.doubt() == Some(Problem::Undecided))
        && weighing.settings.temperatures[0].beta() > 0.0
        && weighing.rivals().all(|phase| phase.cell.is_some())
}

/// Whether the rivals are only excited states, within easy reach. There are then more such states than
/// scouts find, and walls cut some of them off. A ladder has no trouble with them.
pub(super) fn has_only_excitations(weighing: &Weighing) -> bool {
    let (main, temperature) = (&weighing.phases[0], weighing.settings.temperatures[0].value());
    let is_close = |rival: &Basin| {
        rival.cloud.distance(&main.cloud, ENERGY) < CLOSE * temperature
            || (!rival.lasts && main.ln_weight().value - rival.ln_weight().value < IN_PASSING)
    };
    weighing.rivals().filter(|rival| is_close(rival)).count() > 1
        && weighing
            .rivals()
            .all(|rival| is_close(rival) || weighing.heat_capacity_of(rival) < FAINT)
        && climb(weighing).length <= MOST_STEPS * EASY_STEP
}

fn climb(weighing: &Weighing) -> Climb {
    Climb::new(&weighing.settings, &weighing.phases, weighing.energy_scale)
}

/// A ladder that begins in `home`, and has this `share` of the time.
fn ladder(
    launcher: &Launcher<'_>,
    weighing: &Weighing,
    (home, name): (&Basin, usize),
    share: f64,
) -> Result<Group, SamplerError> {
    let Launcher { settings, energy, .. } = *launcher;
    let (temperature, edges) = (weighing.settings.temperatures[0], most_edges(&weighing.phases));
    let beta = temperature.beta();
    let climb @ Climb { span, length } = climb(weighing);
    let count = (length / spacing::STEP).clamp(2.0, MOST_STEPS).ceil() as u32
        * u32::from(climb.is_possible());
    let at =
        |step: u32| Temperature::new((span * f64::from(step) / f64::from(count)).exp() / beta).ok();
    let temperatures: Vec<_> =
        [temperature].into_iter().chain((1..=count).filter_map(at)).collect();
    let mut group = launcher.group(&temperatures, &vec![home; temperatures.len()], name)?;
    group.plan.conditions.rungs =
        vec![RungPhases { is_superseded: true, ..RungPhases::default() }; temperatures.len()];
    group.plan.conditions.rungs[0] = launcher.rung_phases(&weighing.phases, Some(home));
    let per_step = Effort::of(energy, settings.ensemble.size_with(edges))
        .seconds(u64::from(settings.runs) * temperatures.len() as u64);
    let affordable = (share * (BUDGET - weighing.seconds).max(TOO_LONG) / per_step) as u64;
    group.cap =
        group.cap.map(|cap| if settings.max_steps.is_some() { cap } else { cap.min(affordable) });
    group.plan.steps = (group.plan.steps / 4).max(group.plan.every);
    group.plan.burn_in = settings.burn_in.unwrap_or(group.plan.steps / 4);
    Ok(group)
}

/// The ladder within one phase, which has this `share` of the time.
pub(super) fn ladder_within(
    launcher: &Launcher<'_>,
    weighing: &Weighing,
    phase: usize,
    share: f64,
) -> Result<Group, SamplerError> {
    let home = &weighing.phases[phase];
    let mut group = ladder(launcher, weighing, (home, phase + 1), share)?;
    // Even and odd pairs in turn leave the second chain as it was when the walls were asked.
    group.plan.swaps = Swaps::EvenOdd;
    group.plan.conditions.walls = home.cell.clone().unwrap_or_default();
    Ok(group)
}

/// The ladder for all the phases of a weighing.
pub(super) fn ladder_above(
    launcher: &Launcher<'_>,
    weighing: &Weighing,
) -> Result<Group, SamplerError> {
    let (phases, rivals): (_, Vec<_>) = (&weighing.phases, weighing.rivals().collect());
    let mut group = ladder(launcher, weighing, (rivals[0], phases.len() + 1), 1.0)?;
    for ladder in group.ladders.iter_mut().flatten() {
        let home = rivals[ladder.run % rivals.len()];
        ladder.chains[0].edges = home.graphs[ladder.run % home.graphs.len()].clone();
    }
    let may_miss = has_only_excitations(weighing);
    let is_slight = |phase: &Basin| may_miss && weighing.heat_capacity_of(phase) < SLIGHT;
    let mut cells: Vec<_> = phases
        .iter()
        .map(|phase| phase.cell.clone().filter(|_| phase.matters && !is_slight(phase)))
        .collect();
    if let [only] = rivals[..] {
        let space = launcher.settings.space();
        let graphs = only
            .graphs
            .iter()
            .filter_map(|edges| Graph::from_sites(space, edges.iter().copied()).ok());
        let lowest =
            graphs.map(|graph| launcher.energy.energy(&graph)).fold(f64::INFINITY, f64::min);
        let mut cell = Cell::default();
        cell.fence(ENERGY, lowest + 0.5 * group.plan.temperatures[0].value(), false);
        cells = vec![Some(cell), None];
    }
    let cold = &mut group.plan.conditions.rungs[0];
    // An excursion that the chains have not made may go as far as the farthest phase.
    let reach = |rival: &&Basin| {
        rival.cloud.distance(&rivals[0].cloud, ENERGY) + rival.cloud.spread(ENERGY)
    };
    let farthest = rivals[1..].iter().map(reach).fold(0.0, f64::max);
    cold.excitations.iter_mut().for_each(|unseen| unseen.gap = unseen.gap.max(farthest));
    (cold.cells, cold.must_visit, cold.needs_round_trips) = (cells, true, rivals[0].is_blurred);
    Ok(group)
}
