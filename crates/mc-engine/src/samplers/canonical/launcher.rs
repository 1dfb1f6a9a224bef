//! Chains that go on from the graphs of phases.

use graphgas_energies::Temperature;

use super::group::Group;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, stream};
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::ENERGY;
use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;
use crate::ladder::{Conditions, RungPhases};
use crate::phases::weigh::basin::Basin;
use crate::phases::weighing::Weighing;
use crate::settings::{Moves, Settings};

/// A phase with a smaller share counts through its weight and its distance from the others. Its own
/// chains need not pass the checks, as their errors hardly show.
pub(super) const MINOR: f64 = 0.02;

/// That of the mean energies of the phases.
fn variance_between(weighing: &Weighing) -> f64 {
    let shares = weighing.phases().into_iter().map(|phase| phase.share);
    let parts = shares.zip(weighing.phases.iter().map(|phase| phase.cloud.mean[ENERGY]));
    let mean: f64 = parts.clone().map(|(share, energy)| share * energy).sum();
    parts.map(|(share, energy)| share * (energy - mean).powi(2)).sum()
}

/// For the ladder number `index`.
pub(super) struct Launcher<'a> {
    pub settings: &'a Settings,
    pub energy: &'a Model<'a>,
    pub index: usize,
}

impl Launcher<'_> {
    pub(super) fn rung_phases(&self, phases: &[Basin], own: Option<&Basin>) -> RungPhases {
        let mut excitations = own.and_then(|own| own.excitations);
        // Defects were left to heal under the moves of the scouts.
        excitations
            .iter_mut()
            .filter(|_| self.settings.moves != Moves::Auto)
            .for_each(|it| it.lifetime = None);
        RungPhases {
            cells: phases.iter().map(|phase| phase.cell.clone()).collect(),
            excitations,
            far_defects: own.and_then(|own| own.far_defects),
            ..RungPhases::default()
        }
    }

    /// A ladder with each rung in one of the `homes`. `name` tells its streams from those of others.
    pub(super) fn group(
        &self,
        temperatures: &[Temperature],
        homes: &[&Basin],
        name: usize,
    ) -> Result<Group, SamplerError> {
        let Self { settings, energy, index } = *self;
        let usual = homes.iter().map(|home| home.cloud.edges()).max().unwrap_or(0);
        let size = settings.ensemble.size_with(usual);
        let mut group = Group::new(
            settings,
            (index, temperatures),
            Default::default(),
            (size, Effort::of(energy, size)),
        )?;
        for ladder in group.ladders.iter_mut().flatten() {
            let chain = |(home, temperature): (&&Basin, &Temperature)| {
                let name = [(name as u64) << 32 | ladder.run as u64, temperature.value().to_bits()];
                let edges = home.graphs[ladder.run % home.graphs.len()].clone();
                SavedChain::of_edges(edges, stream(settings.seed, Purpose::Branch, name))
            };
            ladder.chains = homes.iter().zip(temperatures).map(chain).collect();
        }
        group.plan.conditions = Conditions {
            edges: settings.ensemble.log_fugacity.map(|_| (settings.reach(energy), usual)),
            makes_swaps: settings.moves == Moves::Auto
                && settings.ensemble.kept.degrees.is_none()
                && homes.iter().any(|home| home.is_frozen),
            ..Conditions::default()
        };
        Ok(group)
    }

    /// The runs of a temperature that has been counted.
    pub(super) fn drawn(&self, weighing: &Weighing) -> Result<Group, SamplerError> {
        let mut group = self.group(&weighing.settings.temperatures, &[&weighing.phases[0]], 1)?;
        group.plan.conditions.counted = weighing.counted;
        if group.cap.take().is_some() {
            group.plan.steps = (group.plan.steps / 4).max(group.plan.every);
        }
        group.plan.burn_in = self.settings.burn_in.unwrap_or(0);
        Ok(group)
    }

    pub(super) fn branch(
        &self,
        weighing: &Weighing,
        phase: usize,
        has_walls: bool,
    ) -> Result<Group, SamplerError> {
        let home = &weighing.phases[phase];
        let mut group = self.group(&weighing.settings.temperatures, &[home], phase + 1)?;
        let between = if self.settings.by_phase { 0.0 } else { variance_between(weighing) };
        let rung_phases = self.rung_phases(&weighing.phases, Some(home));
        group.plan.conditions.rungs = vec![RungPhases { between, ..rung_phases }];
        // Runs of a given length may be in different shards, and cannot begin again together.
        if has_walls || self.settings.steps.is_some() {
            group.plan.conditions.walls = home.cell.clone().unwrap_or_default();
        }
        // What does not decide the answer gets a few rounds, or a part of one.
        let is_minor = weighing.phases()[phase].share < MINOR;
        if is_minor && !self.settings.by_phase && group.cap.take().is_some() {
            group.plan.steps = (group.plan.steps / 4).max(group.plan.every);
        } else if is_minor || weighing.doubt().is_some() {
            group.cap = group.cap.map(|cap| cap.min(4 * group.plan.end()));
        }
        Ok(group)
    }
}
