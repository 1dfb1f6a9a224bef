//! The chance of a value far out in a tail, from pulls out to it and back.
//!
//! A one-sided spring tows the measure from its mean to a goal, and ends as a wall there. By Crooks's
//! relation, pulls both ways give the weight behind the wall. Those back begin in graphs that descend
//! from the network, so the two directions agree only if the pulls out find what it is like. The goal
//! moves out step by step, and each one reached bounds the chance of the next.

use graphgas_analysis::{Estimate, Switching};
use graphgas_energies::Hamiltonian;
use graphgas_graph_core::Edge;
use graphgas_mc_engine::{ChainState, Control, SamplerError, Settings, StatisticChain};
use serde::{Deserialize, Serialize};

use super::NullModel;
use super::comparison::{Comparison, ROUNDING};
use crate::round::piece;

const LANES: usize = 4;
/// The path has so many segments, each with its own speed. In the last ones the spring goes past the goal.
const SEGMENTS: usize = 24;
const PAST_THE_GOAL: usize = 6;
/// The work that a round trip may waste: on the way, and for the answer.
const ROUGH_GAP: f64 = 7.0;
const SMALL_GAP: f64 = 3.0;
/// An error is believed from this many trips of each lane on.
const ENOUGH_TRIPS: usize = 8;
/// The error of ln p that is aimed at, and the largest that is more than a bound.
const ERRORS: (f64, f64) = (0.07, 1.0);
/// The default seconds for one tail, by the estimate of a step's cost.
const BUDGET: f64 = 60.0;

/// Values are multiplied by the sign of the side, so that the tail is always the upper one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Path {
    sign: f64,
    from: f64,
    goal: f64,
    /// How far the spring lets the value stray, and how far its centre goes past the goal.
    width: f64,
    overshoot: f64,
    stages: Vec<u64>,
    steps_of_stage: u64,
    /// The stages between two independent graphs of the ensemble.
    spacing: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Leg {
    /// The chain of the whole ensemble moves on, so that the next pull begins elsewhere.
    Roam,
    Out,
    /// The same for the chain behind the wall.
    Rest,
    Back,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Lane {
    name: [u64; 2],
    roamer: Vec<Edge>,
    resident: Vec<Edge>,
    /// The end of the last pull that arrived.
    arrival: Option<Vec<Edge>>,
    leg: Leg,
    chain: Option<ChainState>,
    stage: u64,
    work: f64,
    /// What each pull out and back says of ln p.
    out: Vec<Option<f64>>,
    back: Vec<f64>,
    /// By segment, over both directions.
    waste: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tail {
    observed: f64,
    network: Vec<Edge>,
    path: Path,
    lanes: Vec<Lane>,
    trips: usize,
    steps_left: Option<u64>,
    /// The farthest goal so far, and its ln p with the error of that, or else a bound.
    reached: Option<(f64, f64, Option<f64>)>,
    pub is_finished: bool,
}

impl Path {
    fn length(&self) -> u64 {
        self.stages.iter().sum()
    }

    fn has_arrived(&self, value: f64) -> bool {
        self.sign * value >= self.goal - ROUNDING * self.goal.abs().max(self.width)
    }

    /// The segment of a stage, and the spring's centre at its start, in its middle and at its end.
    fn place(&self, mut stage: u64) -> (usize, [f64; 3]) {
        let mut segment = 0;
        while stage >= self.stages[segment] {
            stage -= self.stages[segment];
            segment += 1;
        }
        let centre = |share: f64| {
            let along = segment as f64 + (stage as f64 + share) / self.stages[segment] as f64;
            let past = along - (SEGMENTS - PAST_THE_GOAL) as f64;
            match along {
                0.0 => f64::NEG_INFINITY,
                _ if past > 0.0 => {
                    self.goal + self.overshoot * (past / PAST_THE_GOAL as f64).powi(2)
                }
                _ => {
                    self.from + (self.goal - self.from) * along / (SEGMENTS - PAST_THE_GOAL) as f64
                }
            }
        };
        (segment, [0.0, 0.5, 1.0].map(centre))
    }

    /// It is 0 from the goal on.
    fn potential(&self, centre: f64, value: f64) -> f64 {
        let stretch = |value: f64| ((centre - value).max(0.0) / self.width).powi(2) / 2.0;
        stretch((self.sign * value).min(self.goal)) - stretch(self.goal)
    }
}

impl Lane {
    /// Goes on until it has made so many `trips`, or until a pause.
    fn advance(
        &mut self,
        (path, trips): (&Path, usize),
        (settings, measure): (&Settings, &[Hamiltonian]),
        control: &Control,
    ) -> Result<(), SamplerError> {
        let size = settings.largest_size();
        let stages_of_piece = piece(StatisticChain::seconds_per_step(settings, measure, size))
            .div_ceil(path.steps_of_stage);
        while self.back.len() < trips {
            let state = self.chain.take().unwrap_or_else(|| {
                self.name[1] += 1;
                let start = if matches!(self.leg, Leg::Roam | Leg::Out) {
                    &self.roamer
                } else {
                    &self.resident
                };
                ChainState::at(start, settings, self.name)
            });
            let mut chain = StatisticChain::new(settings, measure, &state)?;
            let length = match self.leg {
                Leg::Roam => 3 * path.spacing,
                Leg::Rest => path.length() / 2 + path.spacing,
                Leg::Out | Leg::Back => path.length(),
            };
            while self.stage < length {
                self.take_stage(path, &mut chain)?;
                self.stage += 1;
                if self.stage.is_multiple_of(stages_of_piece) || self.stage == 1 {
                    control.count(stages_of_piece.min(length) * path.steps_of_stage);
                    if control.is_paused() {
                        self.chain = Some(chain.save());
                        return Ok(());
                    }
                }
            }
            self.end_leg(path, &chain);
        }
        Ok(())
    }

    fn take_stage(
        &mut self,
        path: &Path,
        chain: &mut StatisticChain<'_>,
    ) -> Result<(), SamplerError> {
        let (segment, [before, during, after]) = match self.leg {
            Leg::Roam => return chain.advance(&|_| 0.0, path.steps_of_stage),
            // The wall is finite, as a swap may pass through it half way.
            Leg::Rest => {
                return chain.advance(
                    &|values| if path.has_arrived(values[0]) { 0.0 } else { -1e4 },
                    path.steps_of_stage,
                );
            }
            Leg::Out => path.place(self.stage),
            Leg::Back => {
                let (segment, [after, during, before]) = path.place(path.length() - 1 - self.stage);
                (segment, [before, during, after])
            }
        };
        let shift = |from: f64, to: f64, value: f64| {
            path.potential(to, value) - path.potential(from, value)
        };
        let first = shift(before, during, chain.values()[0]);
        chain.advance(&|values| -path.potential(during, values[0]), path.steps_of_stage)?;
        let work = first + shift(during, after, chain.values()[0]);
        self.work += work;
        self.waste[segment] += work;
        Ok(())
    }

    fn end_leg(&mut self, path: &Path, chain: &StatisticChain<'_>) {
        let (edges, work) = (chain.graph().edges().to_vec(), std::mem::take(&mut self.work));
        self.stage = 0;
        self.leg = match self.leg {
            Leg::Roam => {
                self.roamer = edges;
                Leg::Out
            }
            Leg::Out => {
                let has_arrived = path.has_arrived(chain.values()[0]);
                self.out.push(has_arrived.then_some(-work));
                self.arrival = has_arrived.then_some(edges).or(self.arrival.take());
                Leg::Rest
            }
            Leg::Rest => {
                self.resident = edges;
                Leg::Back
            }
            Leg::Back => {
                self.back.push(work);
                Leg::Roam
            }
        };
    }
}

impl Tail {
    /// `None` if the `plain` samples of the measure with this index will do, or cannot be built on.
    pub(super) fn new(null: &NullModel, index: usize, plain: &Comparison) -> Option<Self> {
        let is_rare = plain.ln_p?.error.is_none_or(|error| error > 2.0 * ERRORS.0);
        null.measures[index]
            .tabulate(null.network.size())
            .ok()
            .filter(|_| is_rare && plain.converged())?;
        let sign = if plain.is_high() { 1.0 } else { -1.0 };
        let (observed, mean, sd) = (sign * plain.observed?, sign * plain.mean?.value, plain.sd?);
        let is_whole =
            plain.samples.iter().flatten().chain([&observed]).all(|value| value.fract() == 0.0);
        let width = (sd / 2.0).max(if is_whole { 1.5 } else { (observed - mean) / 300.0 });
        // One block of proposals, which is reversible.
        let steps_of_stage =
            64 * u64::from((null.network.node_count() + null.network.edge_count()) / 256).max(1);
        let lane = |lane: usize| Lane {
            name: [(index as u64 + 1) << 32 | lane as u64, 0],
            roamer: null.round.runs[lane % null.round.runs.len()].chain.edges().to_vec(),
            resident: Vec::new(),
            arrival: None,
            leg: Leg::Roam,
            chain: None,
            stage: 0,
            work: 0.0,
            out: Vec::new(),
            back: Vec::new(),
            waste: Vec::new(),
        };
        let (spacing, stages) = (null.round.every.div_ceil(steps_of_stage), vec![4; SEGMENTS]);
        let mut tail = Self {
            observed,
            network: null.network.edges().to_vec(),
            path: Path {
                sign,
                from: mean - 2.0 * sd,
                goal: mean,
                width,
                overshoot: 5.0 * width,
                stages,
                steps_of_stage,
                spacing,
            },
            lanes: (0..LANES).map(lane).collect(),
            trips: 0,
            steps_left: null.options.max_steps,
            reached: None,
            is_finished: false,
        };
        tail.aim(mean + (6.0 * sd).max(4.0 * width));
        Some(tail)
    }

    /// Sets out for a new goal, or for the observed value if that is not much further.
    fn aim(&mut self, goal: f64) {
        let is_near = 1.5 * (goal - self.path.from) >= self.observed - self.path.from;
        self.path.goal = if is_near { self.observed } else { goal };
        self.path.stages = vec![self.path.length().div_ceil(SEGMENTS as u64); SEGMENTS];
        self.lanes
            .iter_mut()
            .for_each(|lane| (lane.resident, lane.arrival) = (self.network.clone(), None));
        self.begin_again();
    }

    /// Forgets the pulls, after a change of the path. Every other resident moves to where a pull arrived.
    fn begin_again(&mut self) {
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            (lane.out, lane.back, lane.waste) = (Vec::new(), Vec::new(), vec![0.0; SEGMENTS]);
            if let Some(arrival) = lane.arrival.take().filter(|_| index % 2 == 1) {
                lane.resident = arrival;
            }
        }
        self.trips = 2;
    }

    /// The goal that was reached, with its ln p. One without an error is a bound.
    pub(super) fn result(&self) -> Option<(f64, Estimate)> {
        self.reached
            .map(|(goal, value, error)| (self.path.sign * goal, Estimate::new(value, error)))
    }

    pub(super) fn run(
        &mut self,
        settings: &Settings,
        measure: &[Hamiltonian],
        control: &Control,
    ) -> Result<(), SamplerError> {
        let seconds_per_step =
            StatisticChain::seconds_per_step(settings, measure, settings.largest_size());
        loop {
            let Self { path, lanes, trips, .. } = self;
            let of_trip = (5 * path.length() / 2 + 4 * path.spacing) * path.steps_of_stage;
            let left =
                self.steps_left.get_or_insert((BUDGET / seconds_per_step) as u64 / LANES as u64);
            // A path is paid for when it is left, so that pauses change nothing.
            if *trips as u64 * of_trip > *left {
                self.is_finished = true;
                return Ok(());
            }
            control.plan(
                lanes
                    .iter()
                    .map(|lane| (lane.back.len() as u64 * of_trip, *trips as u64 * of_trip)),
            );
            let pending = lanes.iter_mut().filter(|lane| lane.back.len() < *trips);
            let pending = pending.map(|lane| (lane.back.len() as u64, lane)).collect();
            control.advance_all(pending, |lane| {
                lane.advance((path, *trips), (settings, measure), control)
            })?;
            if lanes.iter().any(|lane| lane.back.len() < *trips) {
                return Ok(());
            }
            let affordable = (*left / of_trip) as usize;
            match self.review(affordable) {
                Next::Stop => {
                    self.is_finished = true;
                    return Ok(());
                }
                Next::Trips(trips) => self.trips = trips,
                Next::Path(trips) => {
                    self.steps_left =
                        self.steps_left.map(|left| left.saturating_sub(trips as u64 * of_trip))
                }
            }
        }
    }

    fn pulls(&self, left_out: Option<usize>) -> Switching {
        let lanes = self.lanes.iter().enumerate().filter(|&(index, _)| Some(index) != left_out);
        lanes
            .flat_map(|(_, lane)| lane.out.iter().copied().zip(lane.back.iter().copied().map(Some)))
            .collect()
    }

    /// Takes in a round. So many trips are `affordable` on its path, those that have been made included.
    fn review(&mut self, affordable: usize) -> Next {
        let (pulls, trips) = (self.pulls(None), self.trips);
        let (gap, [arrivals, _]) = (pulls.gap().map_or(f64::INFINITY, f64::abs), pulls.arrivals());
        let is_last = self.path.goal == self.observed;
        let estimate = pulls.estimate().filter(|_| gap <= ROUGH_GAP).map(|estimate| {
            // Lanes whose residents sit in different corners are not independent pulls.
            let others: Vec<f64> = (0..LANES)
                .filter_map(|lane| Some(self.pulls(Some(lane)).estimate()?.value))
                .collect();
            let between = Estimate::jackknife(estimate.value, &others).error.unwrap_or(1.0);
            (estimate.value, estimate.error.unwrap_or(1.0).max(0.8 * between))
        });
        if let Some((value, error)) = estimate {
            let is_answer = is_last && trips >= ENOUGH_TRIPS && error <= ERRORS.1;
            let bound = (self.path.goal, value + 3.0 * error + gap / 2.0, None);
            if is_answer {
                self.reached = Some((self.path.goal, value, Some(error)));
            } else if self.reached.is_none_or(|old| old.2.is_none()) {
                self.reached = Some(bound);
            }
        }
        // Slower pulls must leave enough time to be made often enough.
        let can_slow = affordable >= trips + if is_last { 2 * ENOUGH_TRIPS } else { 0 };
        match estimate {
            Some(_) if !is_last => self.aim(2.0 * self.path.goal - self.path.from),
            Some((_, error))
                if (gap <= SMALL_GAP && arrivals >= 0.4) || trips >= ENOUGH_TRIPS || !can_slow =>
            {
                let growth = if trips < ENOUGH_TRIPS {
                    0.0
                } else {
                    (1.2 * (error / ERRORS.0).powi(2)).min(4.0)
                };
                let wanted = ((trips as f64 * growth) as usize).max(ENOUGH_TRIPS).min(affordable);
                let is_worth_it = trips < ENOUGH_TRIPS || error > ERRORS.0;
                return if wanted > trips && is_worth_it {
                    Next::Trips(wanted)
                } else {
                    Next::Stop
                };
            }
            _ => {
                self.path.overshoot *= if arrivals < 0.6 { 1.7 } else { 1.0 };
                let most =
                    if can_slow && affordable < trips + 4 * ENOUGH_TRIPS { 2.0 } else { 3.0 };
                self.slow_down(if arrivals == 0.0 {
                    1.5
                } else {
                    (gap / SMALL_GAP).clamp(1.8, most)
                });
                self.begin_again();
            }
        }
        Next::Path(trips)
    }

    /// The work wasted in a segment falls as 1/time, so the sum is least with times in proportion to the
    /// root of waste × time. A few pulls measure that poorly, so the old times keep a say.
    fn slow_down(&mut self, factor: f64) {
        let waste = |segment: usize| {
            self.lanes.iter().map(|lane| lane.waste[segment]).sum::<f64>().max(0.0)
        };
        let roots: Vec<f64> = (0..SEGMENTS)
            .map(|segment| (waste(segment) * self.path.stages[segment] as f64).sqrt())
            .collect();
        let (total, length) = (roots.iter().sum::<f64>().max(1e-300), self.path.length() as f64);
        for (stages, root) in self.path.stages.iter_mut().zip(roots) {
            let share =
                0.55 * root / total + 0.3 * *stages as f64 / length + 0.15 / SEGMENTS as f64;
            *stages = (factor * length * share).ceil() as u64;
        }
    }
}

enum Next {
    Stop,
    /// So many trips in all on the same path.
    Trips(usize),
    /// A new path, after so many trips on the old one.
    Path(usize),
}
