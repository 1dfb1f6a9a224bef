//! Equilibrium sampling at given temperatures: independent chains, and parallel tempering.

pub(crate) mod group;
pub(crate) mod ladder;
pub(crate) mod tuning;

use graphgas_energies::{Energy, Temperature};
use rayon::prelude::*;

use self::group::Group;
use self::ladder::{Ladder, Plan};
use self::tuning::Tuning;
use crate::error::require;
use crate::runs::{advance_all, fill_gaps};
use crate::settings::MOST_STEPS;
use crate::verdict::Standard;
use crate::{Control, Problem, Results, SamplerError, Settings, Snapshot, SnapshotKind, Tempering};

#[derive(Debug, Clone)]
pub(crate) struct Canonical {
    /// One for each temperature, or a single one for tempering.
    pub groups: Vec<Group>,
    pub tuning: Option<Box<Tuning>>,
    pub constant_energy: bool,
}

impl Canonical {
    pub(crate) fn new(
        settings: &Settings,
        tempering: Option<&Tempering>,
    ) -> Result<Self, SamplerError> {
        let mut temperatures = settings.temperatures.clone();
        require(!temperatures.is_empty(), "there must be at least one temperature")?;
        if tempering.is_some() {
            temperatures.sort_by(|a, b| a.value().total_cmp(&b.value()));
            let distinct =
                temperatures.len() > 1 && temperatures.windows(2).all(|pair| pair[0] < pair[1]);
            require(distinct, "tempering needs two or more temperatures, all different")?;
        }
        let every = settings
            .interval(settings.steps)
            .min(settings.interval(settings.steps.or(settings.max_steps)));
        // No diagnostic knows of a rare phase before a chain has been there, so where samples are cheap
        // even the first round takes far more of them than the checks need.
        let first_round = (6400 * every).min(1 << 23).max(400 * every).min(MOST_STEPS);
        let cap = settings
            .max_steps
            .unwrap_or(every.saturating_mul(40_000).clamp(400_000_000, MOST_STEPS));
        let room = settings.burn_in.map_or(cap - cap / 5, |burn_in| cap.saturating_sub(burn_in));
        let steps = settings.steps.unwrap_or(first_round.min(room));
        require(steps >= every, "the burn-in leaves no room for a sample under the cap on steps")?;

        let group = |(index, temperatures): (usize, &[Temperature])| {
            let runs = settings.runs as usize;
            // Runs that lengthen themselves must be judged together, so they stay in one shard.
            let unit =
                |run: usize| if settings.steps.is_some() { index * runs + run } else { index };
            let ladder = |run: usize| Ladder::new(settings, run, temperatures.len());
            let plan = Plan {
                temperatures: temperatures.to_vec(),
                swaps: tempering.map(|options| options.swaps).unwrap_or_default(),
                burn_in: settings.burn_in.unwrap_or(steps / 4),
                steps,
                every,
            };
            let ladders = (0..runs).map(|run| settings.shard.owns(unit(run)).then(|| ladder(run)));
            let cap = Some(cap).filter(|_| settings.steps.is_none() && settings.shard.owns(index));
            Group { plan, ladders: ladders.collect(), cap }
        };
        let rungs = if tempering.is_some() { temperatures.len() } else { 1 };
        let groups: Vec<Group> = temperatures.chunks(rungs).enumerate().map(group).collect();
        let tunes =
            tempering.is_some_and(|options| options.tune_ladder) && !groups[0].is_finished();
        let tuning = tunes.then(|| Box::new(Tuning::new(settings, &groups[0].plan)));
        Ok(Self { groups, tuning, constant_energy: false })
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.groups.iter().all(Group::is_finished)
    }

    pub(crate) fn run<E: Energy + ?Sized>(
        &mut self,
        settings: &Settings,
        energy: &E,
        control: &Control,
    ) -> Result<(), SamplerError> {
        self.constant_energy = energy.is_constant();
        if let Some(tuning) = &mut self.tuning {
            let Some(temperatures) = tuning.advance(settings, energy, control)? else {
                return Ok(());
            };
            self.groups[0].plan.temperatures = temperatures;
            self.tuning = None;
        }
        loop {
            control.plan(self.groups.iter().flat_map(|group| {
                let rungs = group.plan.temperatures.len() as u64;
                group.own().map(move |ladder| (rungs * ladder.clock, rungs * group.plan.end()))
            }));
            let mut pending = Vec::new();
            for Group { plan, ladders, .. } in &mut self.groups {
                let unfinished =
                    ladders.iter_mut().flatten().filter(|ladder| !ladder.is_done(plan));
                pending.extend(unfinished.map(|ladder| (ladder.clock, (&*plan, ladder))));
            }
            let share = !pending.len().is_multiple_of(rayon::current_num_threads());
            advance_all(pending, control, |(plan, ladder)| {
                ladder.advance((settings, plan), energy, control, share)
            })?;
            self.groups
                .par_iter_mut()
                .for_each(|group| group.review(settings, self.constant_energy));
            if self.is_finished() || control.is_paused() {
                return Ok(());
            }
        }
    }

    pub(crate) fn lengthen(&mut self, steps: u64) -> Result<(), SamplerError> {
        let longest = self.groups.iter().map(|group| group.plan.steps).max().unwrap_or(0);
        require(
            steps >= longest,
            &format!("the run already has {longest} steps, and cannot be shortened"),
        )?;
        self.groups.iter_mut().for_each(|group| (group.plan.steps, group.cap) = (steps, None));
        Ok(())
    }

    pub(crate) fn merge(&mut self, other: Self) -> Result<(), SamplerError> {
        let tuning = self.tuning.is_some() || other.tuning.is_some();
        require(!tuning, "a shard is still tuning its ladder: let it run on first")?;
        self.constant_energy |= other.constant_energy;
        for (mine, theirs) in self.groups.iter_mut().zip(other.groups) {
            if mine.own().next().is_none() {
                *mine = theirs;
            } else if theirs.own().next().is_some() {
                if (mine.plan.burn_in, mine.plan.every) != (theirs.plan.burn_in, theirs.plan.every)
                {
                    return Err(SamplerError::DifferentSettings(
                        "the steps first asked for".into(),
                    ));
                }
                fill_gaps(&mut mine.ladders, theirs.ladders);
            }
        }
        Ok(())
    }

    /// The groups that this shard works on, each with the index of its first point.
    fn present(&self) -> impl Iterator<Item = (usize, &Group)> {
        self.groups.iter().filter(|group| group.own().next().is_some()).enumerate()
    }

    /// Each (index of the point, run, ladder, rung, plan).
    fn rungs(&self) -> impl Iterator<Item = (usize, usize, &Ladder, usize, &Plan)> {
        self.present().flat_map(|(first, group)| {
            (0..group.plan.temperatures.len()).flat_map(move |rung| {
                let runs = group.ladders.iter().enumerate();
                runs.filter_map(move |(run, ladder)| {
                    Some((first + rung, run, ladder.as_ref()?, rung, &group.plan))
                })
            })
        })
    }

    pub(crate) fn results(&self, settings: &Settings) -> Results {
        let judged = |(_, group): (usize, &Group)| {
            let mut points = group.points(settings, self.constant_energy, Standard::CONVERGED);
            if !group.is_finished() || group.ladders.iter().any(Option::is_none) {
                points.iter_mut().for_each(|point| point.problems.insert(0, Problem::Partial));
            }
            points
        };
        let groups: Vec<_> = self.present().collect();
        let traces = self.rungs().map(|(point, run, ladder, rung, plan)| {
            ladder.log.records[rung].trace(point, run, plan.burn_in, plan.every)
        });
        let points = groups.into_par_iter().flat_map_iter(judged).collect();
        Results { points, traces: traces.collect(), ..Results::default() }
    }

    pub(crate) fn snapshots(&self) -> Vec<Snapshot<'_>> {
        let last = self.rungs().filter_map(|(point, run, ladder, rung, _)| {
            let edges = &ladder.chains.get(rung)?.edges;
            Some(Snapshot { kind: SnapshotKind::Last(Some(point)), run, edges })
        });
        last.collect()
    }
}
