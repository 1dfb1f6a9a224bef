//! Energies of component sizes alone, whose graphs can be counted and then drawn exactly.
//!
//! They are the hardest for chains: in a dense piece no vertex ever leaves, and in a cold graph of
//! equal pieces all have to change at once. So where scouts find anything of that kind, counting takes
//! the place of weighing, and draws that of chains.

use graphgas_analysis::Estimate;
use graphgas_energies::Temperature;
use graphgas_enumerate::Draws;

use super::basin::Basin;
use super::names::name;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::ensemble::cell::Features;
use crate::ensemble::model::Model;
use crate::measure::record::Counted;
use crate::phases::cloud::jump;
use crate::phases::system::System;
use crate::pull::{LANES, Weight};
use crate::settings::{Moves, Settings, Start};

/// Counting that takes no more seconds than this does not wait for chains to fail.
const QUICK: f64 = 0.7;
/// The draws that give the shares of the phases.
const DRAWS: u32 = 1000;

/// Whether the settings ask for nothing but the equilibrium, and leave open how to get it.
pub(crate) fn is_allowed(settings: &Settings) -> bool {
    settings.start == Start::Mixed
        && settings.moves == Moves::Auto
        && settings.ensemble.log_fugacity.is_none()
        && !settings.by_phase
        && settings.space().is_undirected()
        && settings.ensemble.kept.is_nothing()
}

/// The seconds that counting takes, if it applies.
fn seconds(system: &System<'_>) -> Option<f64> {
    let formula = system.energy.formula()?;
    let applies = formula.size() == system.settings.size() && system.query.is_none();
    Draws::seconds(formula).filter(|_| applies && !system.is_trivial())
}

/// Whether to count at once, after a search that has found these phases.
pub(crate) fn is_called_for(system: &System<'_>, phases: &[Basin]) -> bool {
    let rivals = || phases.iter().filter(|phase| phase.matters);
    let is_hard = rivals().count() > 1
        || rivals().any(|phase| phase.is_frozen || phase.is_blurred)
        || (phases.len() > 1 && system.settings.size().mean_degree() > 2.0);
    is_hard && seconds(system).is_some_and(|seconds| seconds <= QUICK)
}

pub(crate) fn tables(energy: &Model<'_>, temperature: Temperature) -> Option<Draws> {
    Draws::new(energy.formula()?, temperature).ok()
}

/// Counts, if that applies, and gives each phase the draws that are nearest to it.
pub(crate) fn share_out(
    system: &System<'_>,
    phases: &mut [Basin],
) -> Result<Option<Counted>, SamplerError> {
    let Some(draws) = seconds(system).and_then(|_| tables(system.energy, system.temperature))
    else {
        return Ok(None);
    };
    let distance = |phase: &Basin, features: Features| -> f64 {
        let width = |feature| {
            phase.sighted.spread(feature) + jump(feature, system.temperature.value()) / 2.0
        };
        (0..features.len())
            .map(|at| ((features[at] - phase.sighted.mean[at]) / width(at)).abs())
            .sum()
    };
    let mut rng = system.stream(Purpose::Scout, u64::MAX - 64);
    let mut drawn = vec![(0.0_f64, Vec::new()); phases.len()];
    for graph in (0..DRAWS).map(|_| draws.draw(&mut rng)) {
        let features = system.features(graph.edges())?;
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
        (phase.matters, phase.cell, phase.weight.estimate) = (count > 0.0, None, None);
        phase.routes.clear();
        if let Some(typical) = graphs.first() {
            let share = count / f64::from(DRAWS);
            let (value, error) =
                (exact.ln_z + share.ln(), (1.0 - share + 1.0 / count).sqrt() / count.sqrt());
            let estimate = Some(Estimate::new(value, Some(error)));
            phase.weight =
                Weight { low: value - 5.0 * error, high: exact.ln_z, estimate, is_precise: true };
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
