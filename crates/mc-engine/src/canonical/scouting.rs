//! The phases at the temperatures of one ladder, and the chains that follow from them.

use graphgas_energies::Energy;

use super::group::Group;
use super::ladder::Surroundings;
use super::launcher::Launcher;
use super::lift::{is_stuck, ladder_above};
use crate::phases::found::Found;
use crate::{Problem, SamplerError, Settings, Start, Weighing};

/// Given steps that make fewer sweeps than this, over all runs, cannot converge. Scouts would take
/// longer than they do.
const FEWEST_SWEEPS: u64 = 200;
/// A chain that spends less than this share of its time in the cell of its phase has left it.
const AT_HOME: f64 = 0.7;

#[derive(Debug, Clone, Default)]
pub(crate) struct Scouting {
    /// By rung. Empty if the run is too short for scouts.
    pub weighings: Vec<Weighing>,
    /// Whether the chains have been told of the phases.
    pub is_launched: bool,
    pub branches: Vec<Branch>,
    /// For a rung that nothing else has settled, a ladder from its temperature up.
    pub lifts: Vec<(usize, Group)>,
}

/// Runs that sample one phase at one temperature.
///
/// They begin without walls, as a phase may have a tail that reaches into another's cell and that
/// only its own chains can get to. If one leaves its phase, all begin again within walls.
#[derive(Debug, Clone)]
pub(crate) struct Branch {
    pub rung: usize,
    pub phase: usize,
    pub group: Group,
}

impl Scouting {
    pub(super) fn new(settings: &Settings, group: &Group) -> Result<Self, SamplerError> {
        let sweep = u64::from(settings.size.nodes()) + u64::from(settings.size.edges());
        let is_brief =
            |steps: u64| steps.saturating_mul(settings.runs.into()) < FEWEST_SWEEPS * sweep;
        if settings.steps.or(settings.max_steps).is_some_and(is_brief) && !settings.by_phase {
            return Ok(Self { is_launched: true, ..Self::default() });
        }
        let weighings =
            group.plan.temperatures.iter().map(|&temperature| Weighing::new(settings, temperature));
        Ok(Self { weighings: weighings.collect::<Result<_, _>>()?, ..Self::default() })
    }

    pub(super) fn is_finished(&self) -> bool {
        self.is_launched
            && self.branches.iter().all(|branch| branch.group.is_finished())
            && self.lifts.iter().all(|(_, lift)| lift.is_finished())
    }

    /// Once all is weighed, sets up the branches and tells `group`, the ladder number `index`.
    pub(super) fn launch<E: Energy + ?Sized>(
        &mut self,
        settings: &Settings,
        energy: &E,
        (index, group): (usize, &mut Group),
    ) -> Result<(), SamplerError> {
        if self.is_launched || !self.weighings.iter().all(Weighing::is_finished) {
            return Ok(());
        }
        let is_default = settings.start == Start::Mixed;
        let launcher = Launcher { settings, energy, index };
        let mut rungs = Vec::new();
        for (rung, Weighing { phases, .. }) in self.weighings.iter().enumerate() {
            let is_superseded =
                is_default && phases.iter().filter(|phase| phase.matters).count() > 1;
            let is_sampled = |phase: &Found| {
                phase.cell.is_some() && (settings.by_phase || (is_superseded && phase.matters))
            };
            let has_walls = phases.iter().any(|phase| is_sampled(phase) && !phase.lasts);
            for phase in (0..phases.len()).filter(|&phase| is_sampled(&phases[phase])) {
                // The ladder itself samples a phase that has no rival.
                if phase > 0 || is_superseded || !is_default {
                    let group = launcher.branch(&self.weighings[rung], phase, has_walls)?;
                    self.branches.push(Branch { rung, phase, group });
                }
            }
            let own = if is_default {
                phases.first()
            } else {
                phases.iter().find(|phase| phase.is_given)
            };
            rungs.push(Surroundings { is_superseded, ..launcher.surroundings(phases, own) });
        }

        let mains: Vec<&Found> =
            self.weighings.iter().map(|weighing| &weighing.phases[0]).collect();
        let is_moved =
            |main: &&Found| main.cloud.edges() > 4 * settings.size.edges() + settings.size.nodes();
        let is_plain = self.weighings.iter().all(|weighing| weighing.phases.len() == 1)
            && !mains.iter().any(|main| main.is_frozen || is_moved(main));
        if is_default && !is_plain {
            let temperatures = group.plan.temperatures.clone();
            let mut moved = launcher.group(&temperatures, &mains, 0)?;
            moved.plan.swaps = group.plan.swaps;
            *group = moved;
        } else if is_default && settings.log_fugacity.is_some() {
            let usual = mains.iter().map(|main| main.cloud.edges()).max().unwrap_or(0);
            group.plan.habitat.edges = Some((settings.reach(energy), usual));
        }
        group.plan.habitat.rungs = rungs;
        self.is_launched = true;
        for rung in 0..self.weighings.len() {
            if matches!(self.weighings[rung].doubt(), Some(Problem::Undecided | Problem::Rugged)) {
                self.lift(settings, energy, (index, group), rung)?;
            }
        }
        Ok(())
    }

    /// After a round: lifts the rungs that are stuck, and puts walls around the phases of a rung where a
    /// chain has left its own.
    pub(super) fn review<E: Energy + ?Sized>(
        &mut self,
        settings: &Settings,
        energy: &E,
        (index, group): (usize, &mut Group),
    ) -> Result<(), SamplerError> {
        for rung in 0..self.weighings.len() {
            let branches = self.branches.iter().filter(|branch| branch.rung == rung);
            let sources: Vec<_> =
                branches.map(|branch| (&branch.group, 0)).chain([(&*group, rung)]).collect();
            if sources.into_iter().any(|(group, rung)| is_stuck(settings, energy, group, rung)) {
                self.lift(settings, energy, (index, group), rung)?;
            }
            let at_rung = || self.branches.iter().filter(|branch| branch.rung == rung);
            let has_left = |Branch { phase, group, .. }: &Branch| {
                group.plan.habitat.walls.is_everything()
                    && group.own().any(|ladder| {
                        ladder.log.records[0].share_of(*phase).is_some_and(|share| share < AT_HOME)
                    })
            };
            if at_rung().all(|branch| branch.group.is_idle()) && at_rung().any(has_left) {
                for branch in self.branches.iter_mut().filter(|branch| branch.rung == rung) {
                    branch.group = Launcher { settings, energy, index }.branch(
                        &self.weighings[rung],
                        branch.phase,
                        true,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Hands a rung of `group`, the ladder number `index`, to a ladder of its own, if that can help.
    fn lift<E: Energy + ?Sized>(
        &mut self,
        settings: &Settings,
        energy: &E,
        (index, group): (usize, &mut Group),
        rung: usize,
    ) -> Result<(), SamplerError> {
        let lift = ladder_above(&Launcher { settings, energy, index }, &self.weighings[rung])?;
        if let Some(lift) = lift.filter(|_| self.lifts.iter().all(|lift| lift.0 != rung)) {
            group.plan.habitat.rungs[rung].is_superseded = true;
            self.branches.retain(|branch| branch.rung != rung);
            self.lifts.push((rung, lift));
        }
        Ok(())
    }

    /// Takes over the runs of another shard.
    pub(super) fn merge(&mut self, other: Self) -> Result<(), SamplerError> {
        self.branches
            .iter_mut()
            .zip(other.branches)
            .try_for_each(|(mine, theirs)| mine.group.merge(theirs.group))
    }
}
