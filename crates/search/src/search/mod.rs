//! Independent runs, in rounds.
//!
//! All runs work up to the end of a round, and the search ends with the first round in which one has reached the target.
//! The rounds depend on nothing but the problem, so threads, shards and pauses change no result.

pub(crate) mod optimum;

use std::sync::Mutex;

use graphgas_mc_engine::random::of_search;
use graphgas_mc_engine::{Control, SamplerError, Shard};
use serde::{Deserialize, Serialize};

use crate::base::error::{Outcome, require};
use crate::base::landscape::Landscapes;
use crate::base::problem::Problem;
use crate::base::strategy::{Strategy, Symmetry};
use crate::enumeration;
use crate::portfolio::pool::Pool;
use crate::portfolio::run::{Run, Task};

/// The ticks of each run if no effort is given: without a target, and with one.
const USUAL_TICKS: u64 = 15_000_000_000;
const TICKS_FOR_A_TARGET: u64 = 300_000_000_000;
/// Without either, a run also ends once so many trials have repeated its best, and it has worked for so many ticks and
/// so many times as long as it took to find that.
const REPEATS: u32 = 40;
const FEWEST_TICKS: u64 = 1_000_000_000;
const PATIENCE: u64 = 10;
/// A round has so many ticks, or one part in so many of those before it.
const SHORTEST_ROUND: u64 = 10_000_000;
const ROUND_SHARE: u64 = 16;

/// A search for the graph of lowest energy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Search {
    problem: Problem,
    strategy: Strategy,
    /// The ticks of a step, and those at which each run ends.
    step: u64,
    budget: u64,
    /// An energy that no graph is below.
    floor: Option<f64>,
    enumerated: Option<Pool>,
    /// Those of other shards are `None`.
    runs: Vec<Option<Run>>,
}

/// The end of the round in which a run gets to this clock.
fn end_of_round(clock: u64) -> u64 {
    let ends = std::iter::successors(Some(SHORTEST_ROUND), |end| {
        end.checked_add(SHORTEST_ROUND.max(end / ROUND_SHARE))
    });
    ends.into_iter().find(|&end| end >= clock).unwrap_or(u64::MAX)
}

/// Those of each run, for so many steps of all.
fn ticks_of_each(steps: u64, step: u64, strategy: &Strategy) -> u64 {
    steps.div_ceil(strategy.runs.into()).saturating_mul(step).min(u64::MAX / 4)
}

impl Search {
    /// Checks the settings. On a few vertices it goes through all graphs.
    pub fn new(problem: Problem, strategy: Strategy) -> Outcome<Self> {
        strategy.check()?;
        problem.check()?;
        let landscapes = &Landscapes::new(&problem)?;
        let landscape = &landscapes.own;
        if let Symmetry::Order(order) = strategy.symmetry {
            let largest = landscape.classes.iter().map(Vec::len).max().unwrap_or(0);
            let message = format!(
                "a symmetry of order {order} needs that many vertices that are alike, and there are {largest}"
            );
            require(order as usize <= largest, &message)?;
        }
        problem.ensemble(0)?.some_graph(&mut of_search(0, 0))?;
        let run =
            |number: usize| strategy.shard.owns(number).then(|| Run::new(strategy.seed, number));
        let runs = (0..strategy.runs as usize).map(run).collect();
        let enumerates = strategy.enumerates && enumeration::is_possible(landscape);
        let enumerated =
            enumerates.then(|| enumeration::lowest(landscape, strategy.graphs)).transpose()?;
        let floor = match &enumerated {
            Some(pool) => pool.graphs().first().map(|lowest| lowest.score.energy),
            None => Some(landscape.floor()?).filter(|floor| floor.is_finite()),
        };
        let step = landscape.step_ticks()?;
        let budget = match strategy.effort {
            Some(steps) => ticks_of_each(steps, step, &strategy),
            None if strategy.target.is_some() && !enumerates => TICKS_FOR_A_TARGET,
            None => USUAL_TICKS,
        };
        Ok(Self { problem, strategy, step, budget, floor, enumerated, runs })
    }

    /// Sets the effort to so many steps in all, which must be more than it has done.
    pub fn lengthen(&mut self, steps: u64) -> Outcome {
        let budget = ticks_of_each(steps, self.step, &self.strategy);
        let furthest = self.own_runs().map(|run| run.clock.min(self.budget)).max().unwrap_or(0);
        let done = furthest / self.step * u64::from(self.strategy.runs);
        require(
            steps > 0 && budget >= furthest,
            &format!("the search has had {done} steps already: give more"),
        )?;
        (self.budget, self.strategy.effort) = (budget, Some(steps));
        Ok(())
    }

    /// What is minimised.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The share of the runs that it does.
    pub fn shard(&self) -> Shard {
        self.strategy.shard
    }

    /// The energy at which it ends.
    pub fn target(&self) -> Option<f64> {
        self.strategy.target
    }

    /// The graphs that it is to keep.
    pub fn graph_count(&self) -> u32 {
        self.strategy.graphs
    }

    fn own_runs(&self) -> impl Iterator<Item = &Run> + Clone {
        self.runs.iter().flatten()
    }

    /// The clock at which a run reached the target.
    fn arrival(&self, run: &Run) -> Option<u64> {
        let target = self.strategy.target?;
        run.records.iter().find(|record| record.score.reaches(target)).map(|record| record.clock)
    }

    /// The clock at which all runs end, as far as that is known. If several graphs are wanted, each run seeks its own.
    fn end(&self) -> u64 {
        let arrival = self
            .own_runs()
            .filter_map(|run| self.arrival(run))
            .min()
            .filter(|_| self.strategy.graphs == 1);
        arrival.map_or(self.budget, |clock| end_of_round(clock).min(self.budget))
    }

    /// Whether a run has nothing more to find, whatever the others do.
    fn is_done(&self, run: &Run) -> bool {
        let (lowest, Strategy { effort, target, graphs, .. }) = (run.pool.graphs(), &self.strategy);
        let last = if self.enumerated.is_some() {
            lowest.first()
        } else {
            lowest.get(*graphs as usize - 1)
        };
        let is_at_floor =
            last.zip(self.floor).is_some_and(|(last, floor)| last.score.reaches(floor));
        let is_hopeless =
            self.enumerated.iter().flat_map(Pool::graphs).take(1).any(|it| !it.score.is_allowed());
        let found = run.records.last().map_or(0, |record| record.clock);
        let is_stale = effort.is_none()
            && target.is_none()
            && run.best().is_allowed()
            && run.repeats >= REPEATS
            && run.clock >= FEWEST_TICKS.max(PATIENCE * found);
        is_at_floor || is_hopeless || is_stale || self.arrival(run).is_some()
    }

    /// The clock of the run that is furthest behind, unless all have ended.
    fn behind(&self) -> Option<u64> {
        let (end, working) = (self.end(), self.own_runs().filter(|run| !self.is_done(run)));
        working.map(|run| run.clock).filter(|&clock| clock < end).min()
    }

    /// Whether all its runs have ended.
    pub fn is_finished(&self) -> bool {
        self.behind().is_none()
    }

    /// Works until it has finished, or until `control` is paused.
    pub fn run(&mut self, control: &Control) -> Outcome {
        let (landscapes, strategy) = (&Landscapes::new(&self.problem)?, self.strategy.clone());
        let goal = strategy.target.into_iter().chain(self.floor).reduce(f64::max);
        let task = Task { landscapes, strategy: &strategy, goal };
        while let Some(behind) = self.behind() {
            control
                .plan(self.own_runs().map(|run| (run.clock / self.step, self.budget / self.step)));
            let (end, mut runs) =
                (end_of_round(behind + 1).min(self.end()), std::mem::take(&mut self.runs));
            let failures = Mutex::new(Vec::new());
            let due = runs.iter_mut().flatten().enumerate().map(|it| (it.1.clock, it));
            let advanced = control.advance_all(due.collect(), |(number, run)| {
                let failure = run.advance(task, (end, control), |run| self.is_done(run)).err();
                failures
                    .lock()
                    .iter_mut()
                    .for_each(|all| all.extend(failure.clone().map(|it| (number, it))));
                Ok(())
            });
            self.runs = runs;
            advanced?;
            let first = failures.into_inner().into_iter().flatten().min_by_key(|failure| failure.0);
            if let Some((_, failure)) = first {
                return Err(failure);
            } else if control.is_paused() {
                break;
            }
        }
        Ok(())
    }

    /// The whole search, from all its shards.
    pub fn merge(shards: Vec<Self>) -> Outcome<Self> {
        Shard::check_complete(shards.iter().map(Self::shard))?;
        let as_whole =
            |shard: Self| Self { strategy: shard.strategy.clone().shard(Shard::WHOLE), ..shard };
        let mut shards = shards.into_iter().map(as_whole);
        let mut whole = shards.next().expect("complete shards are at least one");
        for shard in shards {
            if (&shard.problem, &shard.strategy) != (&whole.problem, &whole.strategy) {
                let settings = "the size, what is kept, the seed, the runs, the effort, the target or the symmetry";
                return Err(SamplerError::DifferentSettings(settings.into()).into());
            }
            whole
                .runs
                .iter_mut()
                .zip(shard.runs)
                .for_each(|(own, other)| *own = own.take().or(other));
        }
        Ok(whole)
    }
}
