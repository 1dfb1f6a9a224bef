//! The search for the coefficients.
//!
//! At first springs hold the statistics near the observed ones. No chain can then run off to another
//! phase, however wrong the coefficients are, and Newton's method finds those of the network's own phase.
//! Then the springs are cut, and reweighting gives the maximum of the likelihood itself.

use graphgas_mc_engine::ChainState;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::Setting;
use super::moments::{Cloud, Maximum, ON_BOUNDS};
use super::results::Flaw;
use crate::round::{Round, Tilt};

const RUNS: u64 = 4;
/// The samples of each run while the coefficients still move, and the most that a round begins with.
const PILOT: u64 = 48;
const MOST_SAMPLES: u64 = 4096;
/// Along the slowest direction: the effective samples that a step needs, that the answer aims at, and that
/// it cannot do without.
const ESS: [f64; 3] = [12.0, 160.0, 100.0];
/// The Monte Carlo error that is aimed at, as a share of the standard error.
const PRECISION: f64 = 0.032;
/// A large network gets only so many seconds for that, by the estimate of a step's cost.
const FOR_PRECISION: f64 = 40.0;
/// The answer gets at least so many steps over all runs, as rare graphs count in a small network.
const FEWEST_STEPS: f64 = 400_000.0;
const RHAT: f64 = 1.05;
/// A step may change the ln weight of a typical move by this much: with the springs, and without.
const STRIDES: [f64; 2] = [0.8, 0.3];
/// The height that a soft wall begins with.
const FIRST_WALL: f64 = 2.0;
/// The most rounds: with the springs, and without.
const MOST_ROUNDS: [u32; 2] = [60, 16];
/// The seconds for both, by the estimate of a step's cost.
const BUDGET: f64 = 400.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Search {
    pub round: Round,
    rounds: u32,
    /// The steps of the earlier rounds of each run.
    spent: u64,
    /// The typical change of each statistic in a move.
    units: Vec<f64>,
    /// The coefficients that were found with the springs.
    pub held: Vec<f64>,
    /// Whether the round is long enough to give the answer.
    is_long: bool,
}

/// The coefficients of greatest likelihood.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    pub coefficients: Vec<f64>,
    /// By rows.
    pub covariance: Vec<f64>,
    /// Of the user's statistics.
    pub mc_errors: Vec<f64>,
    /// The height of a soft wall, and the ln chance to be on its bounds with the error of that.
    #[serde(default)]
    pub wall: f64,
    #[serde(default)]
    pub ln_share: [f64; 2],
    /// Of each statistic in the samples.
    pub ranges: Vec<[f64; 2]>,
    /// That of their energy.
    #[serde(default)]
    pub energies: Option<[f64; 2]>,
    /// The steps between two independent graphs, and those that the answer took over all runs.
    pub spacing: u64,
    pub steps: u64,
}

pub(super) enum Progress {
    Going,
    /// The springs have been cut.
    Released,
    Found(Solution),
    Failed(Flaw),
}

impl Search {
    pub(super) fn new(setting: &Setting<'_>, coefficients: Vec<f64>, units: Vec<f64>) -> Self {
        // If each edge moved a statistic by its unit, it would spread twice as far as its spring lets it.
        let edges = f64::from(setting.network.edge_count().max(4));
        let spring = |(&centre, unit): (&f64, &f64)| [centre, 4.0 / (edges * unit * unit)];
        let springs = setting.terms.observed.iter().zip(&units).map(spring).collect();
        let chains = (0..RUNS)
            .map(|run| ChainState::at(setting.network.edges(), setting.settings, [run, 0]));
        let every = setting.shortest_interval();
        let round = Round::new(
            Tilt {
                coefficients,
                springs,
                log_fugacity: None,
                walls: setting.terms.walls(FIRST_WALL),
            },
            chains,
            [every * PILOT / 2, every, PILOT],
        );
        Self { round, rounds: 0, spent: 0, units, held: Vec::new(), is_long: false }
    }

    /// Begins a round of so many measured steps for each run.
    fn begin(&mut self, setting: &Setting<'_>, tilt: Tilt, burn_in: u64, steps: u64) {
        let every = (steps / MOST_SAMPLES).max(setting.shortest_interval());
        (self.spent, self.rounds) = (self.spent + self.round.length(), self.rounds + 1);
        self.round = self.round.next(tilt, [burn_in, every, steps.div_ceil(every)]);
    }

    fn shifted(&self, step: &DVector<f64>, stride: f64) -> Tilt {
        let reach = step
            .iter()
            .zip(&self.units)
            .map(|(part, unit)| (part * unit).abs())
            .fold(0.0, f64::max);
        let old = self.round.tilt.coefficients.iter().zip(step.iter());
        Tilt {
            coefficients: old.map(|(old, part)| old + part / (reach / stride).max(1.0)).collect(),
            ..self.round.tilt.clone()
        }
    }

    /// The height of any soft wall.
    pub(super) fn wall(&self, setting: &Setting<'_>) -> f64 {
        setting.terms.soft_wall.and(self.round.tilt.walls.last()).map_or(0.0, |wall| -wall)
    }

    /// The steps that each run has left.
    fn room(&self, setting: &Setting<'_>) -> u64 {
        ((setting.effort * BUDGET / setting.seconds_per_step) as u64 / RUNS)
            .saturating_sub(self.spent + self.round.length())
    }

    /// Takes in a round that has ended.
    pub(super) fn review(&mut self, setting: &Setting<'_>) -> Progress {
        if self.round.ran_away() {
            return Progress::Failed(Flaw::RunAway);
        }
        let (cloud, is_held) = (Cloud::new(&self.round, setting.terms), self.held.is_empty());
        let ((step, distance), (ess, rhat)) = (cloud.newton(&self.units), cloud.mixing());
        let steps = self.round.every * self.round.count;
        let (ess, is_walled) = (ess * cloud.share.max(ON_BOUNDS[0]), cloud.share >= ON_BOUNDS[0]);
        // A wall is raised until enough samples count, and lowered until chains get through it.
        let rise = match cloud.share {
            _ if setting.terms.soft_wall.is_none() => 0.0,
            share if share < 1.5 * ON_BOUNDS[0] => 1.0,
            share => -f64::from(share > ON_BOUNDS[1]),
        };
        let raised = |mut tilt: Tilt| {
            tilt.walls.last_mut().into_iter().for_each(|wall| *wall = (*wall - rise).min(0.0));
            tilt
        };
        let time = (RUNS * steps) as f64 / ess;
        let room = self.room(setting);
        let is_late = self.rounds >= MOST_ROUNDS[usize::from(!is_held)];
        // What the distance would be by chance, at the right coefficients.
        let noise = (step.len() as f64 / ess).sqrt();
        // While the chains are far off they drift, which is no reason to run longer.
        let next = if ess < ESS[0] && distance < 3.0 * noise.max(1.0) { 2 * steps } else { steps };

        if is_held {
            let tilt = raised(self.shifted(&step, STRIDES[0]));
            let is_near = distance < (2.0 * noise).max(0.7) && ess >= ESS[0] && rise <= 0.0;
            if is_near || is_late || room < 20 * next {
                (self.held, self.rounds) = (tilt.coefficients.clone(), 0);
                self.begin(setting, Tilt { springs: Vec::new(), ..tilt }, steps / 3, 2 * steps);
                return Progress::Released;
            }
            self.begin(setting, tilt, next / 2, next);
            return Progress::Going;
        }

        let maximum = cloud.maximum();
        let close = maximum.as_ref().ok().filter(|maximum| maximum.efficiency >= 0.5 && is_walled);
        let for_precision = close.map_or(0.0, |maximum| {
            let squares = cloud
                .errors(maximum, &DMatrix::identity(step.len(), step.len()))
                .into_iter()
                .enumerate()
                .map(|(index, error)| error * error / maximum.covariance[(index, index)]);
            squares.fold(0.0, f64::max) / (PRECISION * PRECISION) * (RUNS * steps) as f64
        });
        let usual = (ESS[1] * time).max(for_precision).max(FEWEST_STEPS * setting.thrift());
        let usual = usual.min(FOR_PRECISION / setting.seconds_per_step);
        let wanted = (setting.effort * usual).max(1.3 * ESS[2] * time) as u64 / RUNS;
        let is_spent = is_late || room < steps / 4;
        match close {
            Some(maximum) if self.is_long && (10 * steps >= 8 * wanted || is_spent) => {
                let is_mixed = rhat <= RHAT && ess >= ESS[2];
                if is_mixed {
                    return Progress::Found(self.solution(setting, &cloud, maximum, time));
                } else if is_spent {
                    return Progress::Failed(Flaw::Unmixed);
                }
                (self.round.count, self.rounds) =
                    ((steps + room.min(steps / 2)) / self.round.every, self.rounds + 1);
            }
            _ if is_spent => {
                let is_on_edge = distance < 1.0 && rhat <= RHAT;
                let edge = maximum
                    .err()
                    .filter(|_| is_on_edge)
                    .map(|way| Flaw::Infinite(setting.terms.along(&way)));
                return Progress::Failed(edge.unwrap_or(Flaw::Unmixed));
            }
            // Its samples are good, and only too few.
            Some(maximum) if maximum.efficiency >= 0.75 && rhat <= 1.15 && wanted < 8 * steps => {
                let length = wanted.min(steps.saturating_mul(3)).max(steps).min(steps + room);
                self.round.count = length / self.round.every;
                (self.is_long, self.rounds) = (true, self.rounds + 1);
            }
            // A short round may ask for twice what is needed, and a round can always be lengthened.
            Some(maximum) => {
                self.is_long = ess >= ESS[0];
                let (tilt, length) = (
                    self.shifted(&maximum.shift, STRIDES[1]),
                    if self.is_long { wanted / 2 } else { 3 * steps },
                );
                self.begin(
                    setting,
                    tilt,
                    ((3.0 * time) as u64).min(steps),
                    length.min(room * 3 / 4),
                );
            }
            None => {
                let tilt = raised(self.shifted(&(step / (distance / 8.0).max(1.0)), STRIDES[1]));
                self.is_long = false;
                self.begin(setting, tilt, next / 2, next.min(room / 2));
            }
        }
        Progress::Going
    }

    fn solution(
        &self,
        setting: &Setting<'_>,
        cloud: &Cloud<'_>,
        maximum: &Maximum,
        time: f64,
    ) -> Solution {
        let coefficients = self.shifted(&maximum.shift, f64::INFINITY).coefficients;
        Solution {
            energies: Some(cloud.energies(&coefficients)),
            coefficients,
            covariance: maximum.covariance.as_slice().into(),
            mc_errors: cloud.errors(maximum, &setting.terms.to_given),
            wall: self.wall(setting),
            ln_share: setting
                .terms
                .soft_wall
                .and_then(|_| cloud.ln_share(maximum))
                .unwrap_or_default(),
            ranges: cloud.ranges(),
            spacing: (2.0 * time) as u64,
            steps: RUNS * self.round.length(),
        }
    }
}
