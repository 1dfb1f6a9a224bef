//! Energies of component sizes alone, whose graphs can be counted and then drawn exactly.
//!
//! They are the hardest for chains: in a dense piece no vertex ever leaves, and in a cold graph of
//! equal pieces all have to change at once. So where scouts find anything of that kind, counting takes
//! the place of weighing, and draws that of chains.

use graphgas_analysis::Estimate;
use graphgas_energies::Temperature;
use graphgas_enumerate::Draws;

use super::cloud::jump;
use super::ensemble::Ensemble;
use super::found::Found;
use super::names::name;
use super::scale::{LANES, Reading};
use crate::cell::Features;
use crate::model::Model;
use crate::random::Purpose;
use crate::{Moves, SamplerError, Settings, Start};

/// Counting that takes no more seconds than this does not wait for chains to fail.
const QUICK: f64 = 0.7;
/// The draws that give the shares of the phases.
const DRAWS: u32 = 1000;

/// The exact averages that counting gives.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Counted {
    pub energy: f64,
    pub heat_capacity: f64,
    pub phi_s: f64,
}

/// Whether the settings ask for nothing but the equilibrium, and leave open how to get it.
pub(super) fn is_allowed(settings: &Settings) -> bool {
    settings.start == Start::Mixed
        && settings.moves == Moves::Auto
        && settings.log_fugacity.is_none()
        && !settings.by_phase
        && settings.kept.is_nothing()
}

/// The seconds that counting takes, if it applies.
fn seconds(ensemble: &Ensemble<'_>) -> Option<f64> {
    let formula = ensemble.energy.formula()?;
    let applies = formula.size() == ensemble.settings.size && ensemble.survey.is_none();
    Draws::seconds(formula).filter(|_| applies && !ensemble.is_trivial())
}

/// Whether to count at once, after a search that has found these phases.
pub(super) fn is_called_for(ensemble: &Ensemble<'_>, phases: &[Found]) -> bool {
    let rivals = || phases.iter().filter(|phase| phase.matters);
    let is_hard = rivals().count() > 1
        || rivals().any(|phase| phase.is_frozen || phase.is_blurred)
        || (phases.len() > 1 && ensemble.settings.size.mean_degree() > 2.0);
    is_hard && seconds(ensemble).is_some_and(|seconds| seconds <= QUICK)
}

pub(crate) fn tables(energy: &Model<'_>, temperature: Temperature) -> Option<Draws> {
    Draws::new(energy.formula()?, temperature).ok()
}

/// Counts, if that applies, and gives each phase the draws that are nearest to it.
pub(super) fn share_out(
    ensemble: &Ensemble<'_>,
    phases: &mut [Found],
) -> Result<Option<Counted>, SamplerError> {
    let Some(draws) = seconds(ensemble).and_then(|_| tables(ensemble.energy, ensemble.temperature))
    else {
        return Ok(None);
    };
    let distance = |phase: &Found, features: Features| -> f64 {
        let width = |feature| {
            phase.sighted.spread(feature) + jump(feature, ensemble.temperature.value()) / 2.0
        };
        (0..features.len())
            .map(|at| ((features[at] - phase.sighted.mean[at]) / width(at)).abs())
            .sum()
    };
    let mut rng = ensemble.stream(Purpose::Scout, u64::MAX - 64);
    let mut drawn = vec![(0.0_f64, Vec::new()); phases.len()];
    for graph in (0..DRAWS).map(|_| draws.draw(&mut rng)) {
        let features = ensemble.features(graph.edges())?;
        let distances = phases.iter().map(|phase| distance(phase, features));
        if let Some((_, (count, graphs))) =
            distances.zip(&mut drawn).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            *count += 1.0;
            graphs.extend((graphs.len() < LANES).then_some(graph));
        }
    }
    let exact = draws.averages();
    for (phase, (count, graphs)) in phases.iter_mut().zip(drawn) {
        (phase.matters, phase.cell, phase.reading.estimate) = (count > 0.0, None, None);
        phase.scales.clear();
        if let Some(typical) = graphs.first() {
            let share = count / f64::from(DRAWS);
            let (value, error) =
                (exact.ln_z + share.ln(), (1.0 - share + 1.0 / count).sqrt() / count.sqrt());
            let estimate = Some(Estimate::new(value, Some(error)));
            phase.reading =
                Reading { low: value - 5.0 * error, high: exact.ln_z, estimate, is_precise: true };
            phase.name = name(typical);
            phase.graphs = graphs.iter().map(|graph| graph.edges().to_vec()).collect();
        }
    }
    Ok(exact.phi_s.map(|phi_s| Counted {
        energy: exact.energy,
        heat_capacity: exact.heat_capacity,
        phi_s,
    }))
}
