//! The search for the coefficients.
//!
//! At first springs hold the statistics near the observed ones. No chain can then run off to another
//! phase, however wrong the coefficients are, and Newton's method finds those of the network's own phase.
//! Then the springs are cut, and reweighting gives the maximum of the likelihood itself.
//! Free constants move from round to round, and chains that complete the unobserved pairs run beside the others.

use graphgas_mc_engine::ChainState;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::cloud::ON_BOUNDS;
use super::moments::{Maximum, Point, Surface};
use super::results::Flaw;
use super::setting::Setting;
use crate::round::{Round, Tilt};

const RUNS: u64 = 4;
/// The samples of each run while the coefficients still move, and the most that a round begins with.
const PILOT: u64 = 48;
const MOST_SAMPLES: u64 = 4096;
/// So many standard errors from the answer, a quarter of that pilot will do.
const FAR: f64 = 30.0;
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
/// Both may take so many more while constants move, as a decay goes 0.4 at a time.
const FOR_CONSTANTS: u32 = 40;
/// A constant has no estimate if its error is over so many of the lengths over which it bends the statistics.
const VAGUE: f64 = 5.0;
/// An effective sample of the completions counts as so many, and they take from the first to the second share of the steps.
const COMPLETIONS: f64 = 2.0;
const PACES: [f64; 2] = [0.05, 8.0];
/// The seconds for both, by the estimate of a step's cost.
const BUDGET: f64 = 400.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Search {
    pub round: Round,
    rounds: u32,
    /// The rounds without springs that have not been counted among those.
    #[serde(default)]
    strides: u32,
    /// The steps of the earlier rounds of each run.
    spent: u64,
    /// The typical change of each statistic in a move.
    units: Vec<f64>,
    /// The coefficients that were found with the springs.
    pub held: Vec<f64>,
    /// Whether the round is long enough to give the answer.
    is_long: bool,
    #[serde(default)]
    pub completions: Option<Round>,
    /// Their steps for one of the other chains, in the next round.
    #[serde(default)]
    pace: f64,
    /// Those of the free constants: in the round, and with the springs.
    #[serde(default)]
    pub values: Vec<f64>,
    #[serde(default)]
    pub held_values: Vec<f64>,
}

/// The coefficients of greatest likelihood.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    pub coefficients: Vec<f64>,
    /// Those of the free constants.
    #[serde(default)]
    pub values: Vec<f64>,
    /// Of both, by rows.
    pub covariance: Vec<f64>,
    /// Of the user's statistics, and then of the constants.
    pub mc_errors: Vec<f64>,
    /// The height of a soft wall, and the ln chance to be on its bounds with the error of that.
    #[serde(default)]
    pub wall: f64,
    #[serde(default)]
    pub ln_share: [f64; 2],
    /// The least share of the samples of a round that were on those bounds.
    #[serde(default)]
    pub share: Option<f64>,
    /// Of each statistic in the samples.
    pub ranges: Vec<[f64; 2]>,
    /// That of their energy.
    #[serde(default)]
    pub energies: Option<[f64; 2]>,
    /// The steps between two independent graphs, and those that the answer took over all runs.
    pub spacing: u64,
    pub steps: u64,
    /// The spacing of completions, as a multiple of that.
    #[serde(default)]
    pub pace: Option<f64>,
}

pub(super) enum Progress {
    Going,
    /// The springs have been cut.
    Released,
    Found(Solution),
    Failed(Flaw),
}

/// What the samples of a round say of how to go on.
struct Reading {
    /// The steps that each run has measured, and has left.
    steps: u64,
    room: u64,
    ess: f64,
    /// The steps over all runs for one effective sample.
    time: f64,
    /// What the distance would be by chance, at the right coefficients.
    noise: f64,
    /// By how much a soft wall is to be raised.
    rise: f64,
    is_late: bool,
}

impl Reading {
    /// The steps of the next round, if that is no longer than it needs to be to tell its way. While the chains are far off they
    /// drift, which is no reason to run longer.
    fn next(&self, distance: f64) -> u64 {
        if self.ess < ESS[0] && distance < 3.0 * self.noise.max(1.0) {
            2 * self.steps
        } else {
            self.steps
        }
    }
}

impl Search {
    pub(super) fn new(setting: &Setting<'_>, coefficients: Vec<f64>, units: Vec<f64>) -> Self {
        // If each edge moved a statistic by its unit, it would spread twice as far as its spring lets it.
        let edges = f64::from(setting.network.edge_count().max(4));
        let spring = |(&centre, unit): (&f64, &f64)| [centre, 4.0 / (edges * unit * unit)];
        let springs = setting.terms.observed.iter().zip(&units).map(spring).collect();
        let chains = |name: u64| {
            (0..RUNS).map(move |run| {
                ChainState::at(setting.network.edges(), setting.settings, [run, name])
            })
        };
        let (tilt, every) = (
            Tilt { coefficients, walls: setting.terms.walls(FIRST_WALL), ..Tilt::default() },
            setting.shortest_interval(),
        );
        let lengths = [every * PILOT / 2, every, PILOT];
        let completions = (!setting.unobserved.is_empty()).then(|| Round {
            is_conditional: true,
            ..Round::new(tilt.clone(), chains(2), lengths)
        });
        let (round, values) = (
            Round::new(Tilt { springs, ..tilt }, chains(0), lengths),
            setting.terms.curve.values(),
        );
        Self {
            round,
            rounds: 0,
            strides: 0,
            spent: 0,
            units,
            held: Vec::new(),
            is_long: false,
            completions,
            pace: 1.0,
            held_values: values.clone(),
            values,
        }
    }

    /// Begins a round of so many measured steps for each run, at a `point`, with any soft wall raised by so much.
    fn begin(
        &mut self,
        setting: &Setting<'_>,
        (point, rise): (&Point, f64),
        burn_in: u64,
        steps: u64,
    ) {
        let mut tilt =
            Tilt { coefficients: point.coefficients.as_slice().into(), ..self.round.tilt.clone() };
        tilt.walls
            .last_mut()
            .into_iter()
            .filter(|_| rise != 0.0)
            .for_each(|wall| *wall = (*wall - rise).min(0.0));
        let every = (steps / MOST_SAMPLES).max(setting.shortest_interval());
        let paced = |steps: u64| ((steps as f64 * self.pace) as u64).max(64);
        let lengths = [paced(burn_in), paced(every), steps.div_ceil(every)];
        (self.spent, self.rounds) = (self.spent + self.length(), self.rounds + 1);
        self.completions = self
            .completions
            .as_ref()
            .map(|round| round.next(Tilt { springs: Vec::new(), ..tilt.clone() }, lengths));
        self.round = self.round.next(tilt, [burn_in, every, lengths[2]]);
        self.values = setting.values_at(point);
    }

    /// Lets the round go on to so many measured steps for each run.
    fn lengthen(&mut self, steps: u64) {
        (self.round.count, self.rounds) = (steps / self.round.every, self.rounds + 1);
        self.completions.iter_mut().for_each(|round| round.count = self.round.count);
    }

    /// The steps of each run and of its completions.
    fn length(&self) -> u64 {
        self.round.length() + self.completions.as_ref().map_or(0, Round::length)
    }

    /// The height of any soft wall.
    pub(super) fn wall(&self, setting: &Setting<'_>) -> f64 {
        setting.terms.soft_wall.and(self.round.tilt.walls.last()).map_or(0.0, |wall| -wall)
    }

    fn read(&mut self, setting: &Setting<'_>, surface: &Surface<'_>) -> Reading {
        let (steps, share, [free, known]) =
            (self.round.every * self.round.count, surface.share(), surface.ess);
        // Completions vary less, so fewer of them will do.
        let ess = free.min(COMPLETIONS * known) * share.max(ON_BOUNDS[0]);
        if let Some(round) = &self.completions {
            let pace = round.every as f64 / self.round.every as f64;
            self.pace = (pace * (1.5 * free / (COMPLETIONS * known)).clamp(0.5, 2.0))
                .clamp(PACES[0], PACES[1]);
        }
        // A wall is raised until enough samples count, and lowered until chains get through it.
        let rise = match share {
            _ if setting.terms.soft_wall.is_none() => 0.0,
            share if share < 1.5 * ON_BOUNDS[0] => 1.0,
            share => -f64::from(share > ON_BOUNDS[1]),
        };
        let most_rounds = MOST_ROUNDS[usize::from(!self.held.is_empty())]
            + FOR_CONSTANTS * u32::from(!self.values.is_empty());
        Reading {
            steps,
            room: ((setting.effort * BUDGET / setting.seconds_per_step) as u64 / RUNS)
                .saturating_sub(self.spent + self.length()),
            ess,
            time: (RUNS * steps) as f64 / ess,
            noise: ((self.units.len() + self.values.len()) as f64 / ess).sqrt(),
            rise,
            is_late: self.rounds >= most_rounds,
        }
    }

    /// Takes in a round that has ended.
    pub(super) fn review(&mut self, setting: &Setting<'_>) -> Progress {
        if self.round.ran_away() {
            return Progress::Failed(Flaw::RunAway);
        }
        let (round, completions) = (self.round.clone(), self.completions.clone());
        let surface = &Surface::new(setting.terms, setting.network, &round, completions.as_ref());
        let reading = self.read(setting, surface);
        if self.held.is_empty() {
            self.review_held(setting, surface, &reading)
        } else {
            self.review_free(setting, surface, &reading)
        }
    }

    fn review_held(
        &mut self,
        setting: &Setting<'_>,
        surface: &Surface<'_>,
        reading: &Reading,
    ) -> Progress {
        // The springs follow what was observed, and moving one is the same as changing its coefficient.
        let centres = surface.observed(&surface.start());
        let tug = centres.map_with_location(|at, _, centre| {
            self.round.tilt.springs[at][1] * (centre - self.round.tilt.springs[at][0])
        });
        let (point, distance) = surface.newton(&self.units, &tug, [f64::INFINITY, STRIDES[0]]);
        let (&Reading { steps, rise, .. }, next) = (reading, reading.next(distance));
        let is_near =
            distance < (2.0 * reading.noise).max(0.7) && reading.ess >= ESS[0] && rise <= 0.0;
        if is_near || reading.is_late || reading.room < 20 * next {
            (self.held, self.held_values, self.rounds) =
                (point.coefficients.as_slice().into(), setting.values_at(&point), 0);
            self.round.tilt.springs.clear();
            self.begin(setting, (&point, rise), steps / 3, 2 * steps);
            return Progress::Released;
        }
        self.round
            .tilt
            .springs
            .iter_mut()
            .zip(&surface.observed(&point))
            .for_each(|(spring, &centre)| spring[0] = centre);
        // In a large network, a few samples tell the way from afar.
        let next = if distance > FAR { (next / 2).max(PILOT / 4 * self.round.every) } else { next };
        self.begin(setting, (&point, rise), next / 2, next);
        Progress::Going
    }

    /// The steps of each run that the answer needs.
    fn wanted(
        &self,
        setting: &Setting<'_>,
        surface: &Surface<'_>,
        maximum: &Maximum,
        &Reading { steps, time, .. }: &Reading,
    ) -> u64 {
        let count = maximum.covariance.nrows();
        let errors = surface.errors(maximum, &DMatrix::identity(count, count));
        let squares = errors
            .iter()
            .zip(maximum.covariance.diagonal().iter())
            .map(|(error, variance)| error * error / variance)
            .fold(0.0, f64::max);
        let for_precision = squares / (PRECISION * PRECISION) * (RUNS * steps) as f64;
        let usual = (ESS[1] * time).max(for_precision).max(FEWEST_STEPS * setting.thrift());
        let usual = usual.min(FOR_PRECISION / setting.seconds_per_step);
        (setting.effort * usual).max(1.3 * ESS[2] * time) as u64 / RUNS
    }

    /// A constant that has gone as far as it may, or that the likelihood is flat in.
    fn lost_constant(
        &self,
        setting: &Setting<'_>,
        surface: &Surface<'_>,
        maximum: &Maximum,
        ess: f64,
    ) -> Option<Flaw> {
        let (constants, values) =
            (&setting.terms.curve.constants, setting.values_at(&maximum.point));
        let is_lost = |&at: &usize| {
            let error = maximum.covariance[(self.units.len() + at, self.units.len() + at)].sqrt();
            let is_flat = error > VAGUE * surface.lengths[at]
                && maximum.pulls[at] < 3.0 / ess.sqrt()
                && ess >= ESS[1];
            is_flat || (maximum.is_local && values[at] >= constants[at].limits[1])
        };
        (0..constants.len()).find(is_lost).map(|at| Flaw::NoEstimate(constants[at].name.clone()))
    }

    fn review_free(
        &mut self,
        setting: &Setting<'_>,
        surface: &Surface<'_>,
        reading: &Reading,
    ) -> Progress {
        let &Reading { steps, room, ess, time, noise, rise, .. } = reading;
        let (point, distance) = surface.newton(&self.units, &DVector::zeros(0), [8.0, STRIDES[1]]);
        let (maximum, rhat, is_spent) =
            (surface.maximum(), surface.rhat, reading.is_late || room < steps / 4);
        let close = maximum
            .as_ref()
            .ok()
            .filter(|it| it.efficiency >= 0.5 && surface.share() >= ON_BOUNDS[0]);
        if let Some(flaw) = close.and_then(|it| self.lost_constant(setting, surface, it, ess)) {
            return Progress::Failed(flaw);
        }
        let wanted = close.map_or(0, |it| self.wanted(setting, surface, it, reading));
        match close {
            Some(maximum)
                if maximum.is_local && self.is_long && (10 * steps >= 8 * wanted || is_spent) =>
            {
                if rhat <= RHAT && ess >= ESS[2] {
                    return Progress::Found(self.solution(setting, surface, maximum, time));
                } else if is_spent {
                    return Progress::Failed(Flaw::Unmixed);
                }
                self.lengthen(steps + room.min(steps / 2));
            }
            Some(maximum) if is_spent && !maximum.is_local => {
                let change = |at: &usize| maximum.point.changes[*at].abs() / surface.lengths[*at];
                let restless = (0..self.values.len())
                    .max_by(|a, b| change(a).total_cmp(&change(b)))
                    .unwrap_or(0);
                return Progress::Failed(Flaw::NoEstimate(
                    setting.terms.curve.constants[restless].name.clone(),
                ));
            }
            _ if is_spent => {
                let is_on_edge = distance < 1.0 && rhat <= RHAT;
                let edge = maximum.err().filter(|_| is_on_edge).map(|way| setting.at_edge(&way));
                return Progress::Failed(edge.unwrap_or(Flaw::Unmixed));
            }
            // The constants are on their way. They need more samples only to tell which way that is.
            Some(maximum) if !maximum.is_local => {
                let is_lost =
                    ess < ESS[0] || maximum.pulls.iter().all(|pull| pull * pull * ess < 9.0);
                self.is_long = false;
                self.begin(
                    setting,
                    (&maximum.point, 0.0),
                    ((3.0 * time) as u64).min(steps),
                    (steps << u8::from(is_lost)).min(room / 2),
                );
            }
            // Its samples are good, and only too few.
            Some(maximum) if maximum.efficiency >= 0.7 && rhat <= 1.15 && wanted < 12 * steps => {
                self.lengthen(wanted.min(steps.saturating_mul(2)).max(steps).min(steps + room));
                self.is_long = true;
            }
            // A short round may ask for twice what is needed, and a round can always be lengthened.
            Some(maximum) => {
                self.is_long = ess >= ESS[0];
                let length = if self.is_long { (wanted / 3).max(steps) } else { 3 * steps };
                let point = if self.values.is_empty() {
                    self.within_stride(&maximum.point)
                } else {
                    maximum.point.clone()
                };
                self.begin(
                    setting,
                    (&point, 0.0),
                    ((3.0 * time) as u64).min(steps),
                    length.min(room * 3 / 4),
                );
            }
            None => {
                // The information is a difference of two covariances, or weak in a constant, and may take more samples to show.
                let is_plain = self.completions.is_none() && self.values.is_empty();
                let next = if !is_plain && distance < 3.0 * noise && ess < ESS[1] {
                    2 * steps
                } else {
                    reading.next(distance)
                };
                self.is_long = false;
                self.begin(setting, (&point, rise), next / 2, next.min(room / 2));
                // A likelihood that is far from a parabola takes many short strides, which are no sign of slow chains.
                if next == steps && ess >= ESS[0] && self.strides < MOST_ROUNDS[0] {
                    (self.strides, self.rounds) = (self.strides + 1, self.rounds - 1);
                }
            }
        }
        Progress::Going
    }

    /// As far towards a point as a step without springs may go.
    fn within_stride(&self, point: &Point) -> Point {
        let step = &point.coefficients - DVector::from_row_slice(&self.round.tilt.coefficients);
        let reach = step
            .iter()
            .zip(&self.units)
            .map(|(part, unit)| (part * unit).abs())
            .fold(0.0, f64::max);
        Point {
            coefficients: &point.coefficients - &step + &step / (reach / STRIDES[1]).max(1.0),
            changes: point.changes.clone(),
        }
    }

    fn solution(
        &self,
        setting: &Setting<'_>,
        surface: &Surface<'_>,
        maximum: &Maximum,
        time: f64,
    ) -> Solution {
        let (terms, point) = (setting.terms, &maximum.point);
        let range = |multiples: DVector<f64>| surface.range(point, &multiples);
        let of_energy = point
            .coefficients
            .map_with_location(|at, _, it| if terms.names[at] == "edges" { 0.0 } else { -it });
        let offsets = Vec::from_iter(self.round.samples().map(|sample| terms.offsets_in(sample)));
        let offsets =
            [f64::max, f64::min].map(|pick| offsets.iter().copied().reduce(pick).unwrap_or(0.0));
        let energies = range(of_energy);
        Solution {
            coefficients: point.coefficients.as_slice().into(),
            values: setting.values_at(point),
            energies: Some([0, 1].map(|side| energies[side] - offsets[side])),
            covariance: maximum.covariance.as_slice().into(),
            mc_errors: surface.errors(maximum, &terms.to_rows()),
            wall: self.wall(setting),
            ln_share: terms.soft_wall.and_then(|_| surface.ln_share(point)).unwrap_or_default(),
            share: Some(surface.share()),
            ranges: (0..terms.names.len())
                .map(|index| {
                    range(terms.observed.map_with_location(|at, _, _| f64::from(at == index)))
                })
                .collect(),
            spacing: (2.0 * time) as u64,
            pace: self
                .completions
                .as_ref()
                .map(|round| COMPLETIONS * round.every as f64 / self.round.every as f64),
            steps: RUNS * self.round.length(),
        }
    }
}
