//! The passage along one coordinate: a survey, a pilot round, and then rounds that are long enough.
//!
//! Each round shares its trials among the stages as the last suggests, and only the last round gives the result.

use graphgas_analysis::{Estimate, tolerance};
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::mix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::course::{Coordinate, Course};
use super::landscape::Stage;
use super::rates::{self, GOAL, Rates, Tally};
use super::repeat::{Design, Repeat, Trouble};
use super::survey::{Failure, Scope, Survey};
use crate::base::error::Outcome;

const PILOTS: u32 = 8;
const MOST_ROUNDS: u32 = 6;
/// More than one in so many repeats must get to each well.
const VISITING: usize = 5;
/// A repeat has enough trials for so many to reach the next interface, and at least the second number.
const LEAST_ONWARD: f64 = 5.0;
const LEAST_TRIALS: f64 = 3.0;
/// The error that is sought by default, and the lower one that is if it costs no more than so much.
const USUAL_PRECISION: [f64; 2] = [0.05, 0.01];
const CHEAP: f64 = 6e7;
/// A round is good enough within this factor of the error that is sought.
const SLACK: f64 = 1.3;
/// If repeats scatter by more than this in ln τ, a few of them carry the mean, and rarer ones may carry more.
const MOST_SCATTER: f64 = 1.5;
/// The energy in a well drifts if it changes by so many errors. Paths then settle so many times as long.
const DRIFT: f64 = 4.5;
const LONGER: u64 = 8;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Round {
    pub design: Design,
    pub repeats: Vec<Repeat>,
    is_pilot: bool,
}

impl Round {
    fn is_finished(&self) -> bool {
        self.repeats.iter().all(Repeat::is_finished)
    }

    /// Those of the repeats that have finished.
    fn tallies(&self) -> impl Iterator<Item = &[Tally]> {
        self.repeats
            .iter()
            .filter(|it| it.is_finished() && it.trouble.is_none())
            .map(|it| &it.tallies[..])
    }

    /// Their sums.
    pub(super) fn pooled(&self) -> Option<Vec<Tally>> {
        let mut all = self.tallies();
        let first = all.next()?.to_vec();
        Some(all.fold(first, |mut sums, own| {
            sums.iter_mut().zip(own).for_each(|(sum, own)| sum.add(own));
            sums
        }))
    }

    /// ln τ and then the measures. There are none while a well is known that hardly a repeat has reached, as it may carry the mean.
    pub(super) fn estimates(&self) -> Option<Vec<Estimate>> {
        let reaches = |tallies: &[Tally], well: usize| {
            self.design
                .stages
                .iter()
                .zip(tallies)
                .any(|(stage, it)| stage.node != well && it.ends[GOAL + well] > 0.0)
        };
        let is_reached = |well: usize| {
            VISITING * self.tallies().filter(|it| reaches(it, well)).count()
                > self.tallies().count()
        };
        (1..self.tallies().next()?[0].ends.len() - GOAL).all(is_reached).then_some(())?;
        Rates::estimates(&Vec::from_iter(
            self.tallies().map(|it| Rates::new(&self.design.stages, it)),
        ))
    }

    /// The variance of ln τ over what it would be if all trials from an interface were alike.
    pub(super) fn inflation(&self) -> Option<f64> {
        let pooled = self.pooled()?;
        let variances = rates::variances(&self.design.stages, &pooled)?;
        let expected: f64 =
            variances.iter().zip(&pooled).map(|(own, it)| own / it.trials().max(1.0)).sum();
        Some(self.estimates()?[0].error?.powi(2) / expected)
    }

    pub(super) fn is_scattered(&self) -> bool {
        let error = self.estimates().and_then(|all| all[0].error);
        error.is_none_or(|error| error * (self.repeats.len() as f64).sqrt() > MOST_SCATTER)
    }

    pub(super) fn drifts(&self) -> bool {
        (1..self.repeats[0].drifts.len()).any(|well| {
            let drift = Estimate::of_independent(&Vec::from_iter(
                self.repeats.iter().map(|it| it.drifts[well]),
            ));
            drift.is_some_and(|it| {
                it.error.is_some_and(|error| it.value.abs() > DRIFT * error + tolerance(0.0, 1.0))
            })
        })
    }

    fn work(&self) -> u64 {
        self.repeats.iter().map(|repeat| repeat.work).sum()
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Route {
    pub coordinate: Coordinate,
    pub survey: Survey,
    pub round: Option<Round>,
    /// Those that have been begun, and the cost of those before the present one.
    rounds: u32,
    earlier_work: u64,

    /// Whether another round would not help.
    pub is_settled: bool,
}

impl Route {
    pub(super) fn new(course: &Course<'_>, coordinate: Coordinate, key: u64, scope: Scope) -> Self {
        let survey = Survey::new(course, key, scope);
        Self { coordinate, survey, round: None, rounds: 0, earlier_work: 0, is_settled: false }
    }

    pub(super) fn work(&self) -> u64 {
        self.survey.work + self.earlier_work + self.round.as_ref().map_or(0, Round::work)
    }

    /// The cost of a given error, up to a factor that all routes share.
    pub(super) fn unit_cost(&self) -> f64 {
        let error = self.ln_time().and_then(|it| it.error).unwrap_or(f64::INFINITY);
        error * error * self.round.as_ref().map_or(1.0, |round| round.work() as f64)
    }

    /// That of a whole passage, if it runs those.
    pub(super) fn cost_of_passage(&self) -> Option<f64> {
        let whole = self.round.as_ref().filter(|_| self.wells() == 0)?.pooled()?.swap_remove(0);
        Some(whole.work / whole.trials())
    }

    pub(super) fn is_pilot(&self) -> bool {
        self.round.as_ref().is_none_or(|round| round.is_pilot)
    }

    pub(super) fn wells(&self) -> usize {
        self.survey.landscape.0.len() - 1
    }

    pub(super) fn ln_time(&self) -> Option<Estimate> {
        Some(self.round.as_ref().filter(|_| self.survey.failure.is_none())?.estimates()?[0])
    }

    /// Whether it has a result that its own checks do not doubt.
    pub(super) fn is_sound(&self) -> bool {
        let round = self.round.as_ref().filter(|_| self.survey.failure.is_none());
        round.is_some_and(|it| {
            !it.is_pilot && it.is_finished() && !it.is_scattered() && !it.drifts()
        })
    }

    fn begin(&mut self, course: &Course<'_>, design: Design, repeats: u32, is_pilot: bool) {
        self.rounds += 1;
        let name = mix(self.survey.key) ^ mix(self.rounds.into());
        let repeat = |index: u32| {
            Repeat::new(
                course,
                &self.survey.landscape,
                &design,
                course.stream([name, index.into()]),
            )
        };
        let repeats = (0..repeats).map(repeat).collect();
        self.earlier_work +=
            self.round.replace(Round { design, repeats, is_pilot }).map_or(0, |it| it.work());
    }

    /// Works until a round has finished or the route has failed, and tells whether that came before a pause.
    pub(super) fn advance(&mut self, course: &Course<'_>, control: &Control) -> Outcome<bool> {
        loop {
            self.survey.advance(course, control)?;
            // One that has found no trap in whole passages has nothing to add to those.
            self.is_settled |= self.survey.is_finished()
                && self.survey.scope.outlier.is_some()
                && self.wells() == 0;
            if !self.survey.is_finished() || self.survey.failure.is_some() || self.is_settled {
                return Ok(self.survey.is_finished());
            }
            if self.round.is_none() {
                let stages = self.survey.landscape.stages();
                let trials = stages.iter().map(|it| fewest(it, &stages) as u64).collect();
                self.begin(
                    course,
                    Design { stages, trials, budget: self.survey.scope.budget / u64::from(PILOTS) },
                    PILOTS,
                    true,
                );
            }
            let round = self.round.as_mut().expect("one has been begun");
            let Round { design, repeats, .. } = round;
            // After a pause no further repeat is begun, but the first always is.
            let open = Vec::from_iter(repeats.iter_mut().filter(|it| !it.is_finished()));
            let ended =
                open.into_iter().enumerate().par_bridge().map(|(place, repeat)| {
                    match place > 0 && control.is_paused() {
                        true => Ok(()),
                        false => repeat.advance(course, &self.survey.landscape, design, control),
                    }
                });
            ended.collect::<Outcome>()?;
            if !round.is_finished() {
                return Ok(false);
            }
            let troubles = round.repeats.iter().filter_map(|repeat| repeat.trouble.clone());
            match troubles.min_by_key(|trouble| matches!(trouble, Trouble::TooCostly)) {
                None => return Ok(true),
                Some(Trouble::TooCostly) => self.survey.failure = Some(Failure::TooCostly),
                Some(Trouble::Trap(state, dwell)) => self.survey.add_well(course, state, dwell),
            }
            self.earlier_work += self.round.take().map_or(0, |round| round.work());
        }
    }

    /// Begins another round, within this cost, if one would help.
    pub(super) fn extend(&mut self, course: &Course<'_>, precision: Option<f64>, budget: u64) {
        let design = self
            .round
            .as_ref()
            .filter(|_| self.rounds < MOST_ROUNDS && self.survey.failure.is_none());
        let repeats = course.problem.runs.count;
        match design.and_then(|round| next_design(round, precision, budget, repeats.into())) {
            Some(design) => {
                if self.round.as_ref().is_some_and(|round| !round.is_pilot && round.drifts()) {
                    self.survey
                        .landscape
                        .0
                        .iter_mut()
                        .for_each(|node| node.dwell = node.dwell.saturating_mul(LONGER));
                }
                self.begin(course, design, repeats, false);
            }
            None => self.is_settled = true,
        }
    }
}

/// The trials that a repeat needs in a stage, lest it die out. Whole passages cannot.
fn fewest(stage: &Stage, among: &[Stage]) -> f64 {
    if among.len() == 1 {
        return 1.0;
    }
    // A cycle ends at one of the first interfaces, however seldom paths get there.
    if stage.from.is_none() && stage.node > 0 {
        return 4.0 * LEAST_ONWARD;
    }
    stage.onward.iter().flatten().map(|it| LEAST_ONWARD / it.0.chance).fold(LEAST_TRIALS, f64::max)
}

/// Trials in proportion to √(variance/cost) give the least variance for their cost (Neyman, 1934).
fn next_design(round: &Round, precision: Option<f64>, budget: u64, repeats: f64) -> Option<Design> {
    let (stages, pooled) = (round.design.stages.clone(), round.pooled()?);
    let (left, spent) = (0.7 * budget as f64, round.work() as f64);
    let budget = (4.0 * budget as f64 / repeats) as u64;
    let Some(variances) = round.estimates().and_then(|_| rates::variances(&stages, &pooled)) else {
        let trials = round.design.trials.iter().map(|trials| 4 * trials).collect();
        let cost = 4.0 * spent * repeats / round.repeats.len() as f64;
        return (round.estimates().is_none() && cost < left).then_some(Design {
            stages,
            trials,
            budget,
        });
    };
    let costs = Vec::from_iter(pooled.iter().map(|it| (it.work / it.trials().max(1.0)).max(1.0)));
    let weight: f64 =
        variances.iter().zip(&costs).map(|(variance, cost)| (variance * cost).sqrt()).sum();
    let inflation = round.inflation().filter(|_| !round.is_pilot).map_or(1.0, |it| it.max(1.0));
    let cheap = (weight * (inflation / CHEAP).sqrt()).clamp(USUAL_PRECISION[1], USUAL_PRECISION[0]);
    let sought = precision.unwrap_or(cheap).min(MOST_SCATTER / SLACK.powi(2) / repeats.sqrt());
    let cost = (inflation * (weight / sought).powi(2)).min(left);
    if !round.is_pilot {
        let error = round.estimates()?[0].error.unwrap_or(f64::INFINITY);
        let is_good =
            error <= SLACK * precision.unwrap_or(USUAL_PRECISION[0]) && !round.is_scattered();
        let helps = if round.drifts() {
            LONGER as f64 * spent < left
        } else {
            !is_good && (cost < left || cost > 1.5 * spent)
        };
        helps.then_some(())?;
    }
    let trials = |((stage, variance), each): ((&Stage, f64), f64)| {
        (cost / weight * (variance / each).sqrt() / repeats).max(fewest(stage, &stages)).ceil()
            as u64
    };
    let trials = stages.iter().zip(variances).zip(costs).map(trials).collect();
    Some(Design { stages, trials, budget })
}
