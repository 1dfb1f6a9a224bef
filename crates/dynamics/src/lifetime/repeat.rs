//! One independent run through all the stages: direct forward flux sampling (Allen, Warren and ten Wolde, 2005).
//!
//! The trials of the start are whole beginnings of passages, and without wells they are the passages themselves. Those
//! of a well are the stretches of one long path from the well's level to its first interfaces. Those of an interface
//! set out from the graphs in which the stage before has reached it.
//!
//! A trial that falls back would cost the whole way down to its well. So at each setback a coin ends it, or doubles its
//! weight, which leaves every mean as it was.

use graphgas_energies::{Census, Energy};
use graphgas_graph_core::Edge;
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::{Stream, below};
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::course::Course;
use super::landscape::{Landscape, SIGNS, Stage, setbacks};
use super::rates::{GOAL, Tally};
use super::trial::{End, Landing, State, Trial};
use crate::base::error::Outcome;

/// The graphs that are kept on an interface have about so many edges in all, and are within these numbers.
const KEPT_EDGES: usize = 1 << 21;
const KEPT: [usize; 2] = [32, 4096];
/// A path is trapped only after so many dwells here, so that a well which the survey just missed is sat out.
const PATIENCE: u64 = 16;
const MOST_SETBACKS: usize = 16;
/// A path settles for this share of a dwell before a well counts.
const SETTLING: u64 = 2;

/// The stages, each with its number of trials.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Design {
    pub stages: Vec<Stage>,
    pub trials: Vec<u64>,
    /// The cost at which a repeat gives up.
    pub budget: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Trouble {
    Trap(State, u64),
    TooCostly,
}

/// A random choice of the graphs that have reached a place.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Pool {
    states: Vec<State>,
    offered: u64,
}

impl Pool {
    fn offer(&mut self, state: State, rng: &mut Stream) {
        self.offered += 1;
        if self.states.len() < (KEPT_EDGES / state.edges.len().max(1)).clamp(KEPT[0], KEPT[1])
            && self.offered as usize == self.states.len() + 1
        {
            self.states.push(state);
        } else if let Some(old) = self.states.get_mut(rng.random_range(0..self.offered) as usize) {
            *old = state;
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Leg {
    /// No well counts yet. From the start this time is a part of the passage.
    Settling,
    /// On the way back to the level of its well. The later stages count that time.
    Returning,
    Counted,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Repeat {
    rng: Stream,
    /// The present one, and its trials so far.
    stage: usize,
    done: u64,
    /// Where in its pool the trials begin.
    offset: usize,
    leg: Leg,
    trial: Option<Trial>,
    /// The time and the cost of the earlier legs of the present trial.
    spent: (f64, u64),
    /// The setbacks that it has survived.
    survived: u32,
    /// By stage. That of a well has a graph that has arrived there, and later the one in which the last cycle began.
    pools: Vec<Pool>,
    pub tallies: Vec<Tally>,
    /// For each node, how much the energy has changed from the first cycle to the last.
    pub drifts: Vec<f64>,
    pub arrival: Option<Vec<Edge>>,
    pub trouble: Option<Trouble>,
    pub work: u64,
}

impl Repeat {
    pub(super) fn new(
        course: &Course<'_>,
        landscape: &Landscape,
        design: &Design,
        rng: Stream,
    ) -> Self {
        let tally = Tally::new(landscape.0.len(), course.problem.runs.measures.len());
        Self {
            rng,
            stage: 0,
            done: 0,
            offset: 0,
            leg: Leg::Settling,
            trial: None,
            spent: (0.0, 0),
            survived: 0,
            pools: vec![Pool::default(); design.stages.len()],
            tallies: vec![tally; design.stages.len()],
            drifts: vec![0.0; landscape.0.len()],
            arrival: None,
            trouble: None,
            work: 0,
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.trouble.is_some() || self.stage == self.tallies.len()
    }

    /// Works until it has finished or is paused.
    pub(super) fn advance(
        &mut self,
        course: &Course<'_>,
        landscape: &Landscape,
        design: &Design,
        control: &Control,
    ) -> Outcome {
        let scene = Scene { course, landscape, design };
        while !self.is_finished() {
            let mut trial = self.trial.take().unwrap_or_else(|| self.next_trial(scene));
            let Some(landing) = trial.run(course, control)? else {
                self.trial = Some(trial);
                break;
            };
            self.work += landing.work;
            match landing.end {
                End::Trapped(dwell) => {
                    self.trouble = Some(Trouble::Trap(landing.state, dwell / PATIENCE))
                }
                _ if self.work > design.budget => self.trouble = Some(Trouble::TooCostly),
                _ => self.land(scene, landing)?,
            }
            if control.is_paused() {
                break;
            }
        }
        if self.is_finished() {
            self.pools = Vec::new();
        }
        Ok(())
    }

    fn next_trial(&mut self, scene: Scene<'_>) -> Trial {
        let (stage, pool) = (&scene.design.stages[self.stage], &self.pools[self.stage].states);
        let (leg, state) = match (stage.from, stage.node) {
            (Some(_), _) => {
                (Leg::Counted, pool[(self.offset + self.done as usize) % pool.len()].clone())
            }
            (None, 0) if scene.landscape.0.len() == 1 => {
                (Leg::Counted, State::first(scene.course, &mut self.rng))
            }
            (None, 0) => (Leg::Settling, State::first(scene.course, &mut self.rng)),
            // The path has left its well, and takes up its last cycle again.
            (None, _) if self.done > 0 => (Leg::Counted, pool[0].clone()),
            (None, well) => {
                (Leg::Settling, pool.first().unwrap_or(&scene.landscape.0[well].state).clone())
            }
        };
        self.set_out(scene, leg, state)
    }

    fn set_out(
        &mut self,
        Scene { course, landscape, design }: Scene<'_>,
        leg: Leg,
        state: State,
    ) -> Trial {
        let stage = &design.stages[self.stage];
        let [wells, interfaces] = [landscape.walls(state.level, stage.own_well()), stage.walls()];
        let mut walls = match (leg, stage.node) {
            (Leg::Settling, 0) => interfaces,
            (Leg::Settling, _) => wells,
            (Leg::Returning, _) => landscape.walls(state.level, 0),
            (Leg::Counted, _) => [wells[0].max(interfaces[0]), wells[1].min(interfaces[1])],
        };
        if let Some((side, level)) = self.next_setback(landscape, stage) {
            walls[1 - side] = level;
        }
        let dwell = landscape.0[stage.node.max(1).min(landscape.0.len() - 1)].dwell;
        let length =
            if leg == Leg::Settling { dwell / SETTLING } else { design.budget - self.work + 1 };
        self.leg = leg;
        Trial::new(
            course,
            state,
            Stream::from_rng(&mut self.rng),
            walls,
            PATIENCE.saturating_mul(dwell),
        )
        .lasting(length)
    }

    /// The side of the present trial, and the level at which it is next put to the coin.
    fn next_setback(&self, landscape: &Landscape, stage: &Stage) -> Option<(usize, f64)> {
        let (side, from) = stage.from.filter(|_| stage.node > 0)?;
        let interfaces = &landscape.0[stage.node].interfaces[side];
        let behind =
            interfaces.iter().take_while(|it| SIGNS[side] * it.level <= SIGNS[side] * from);
        let level = setbacks(&interfaces[..behind.count()])
            .take(MOST_SETBACKS)
            .nth(self.survived as usize)?;
        Some((side, level))
    }

    fn weight(&self) -> u32 {
        1 << self.survived
    }

    fn land(&mut self, scene: Scene<'_>, landing: Landing) -> Outcome {
        let Scene { course, landscape, design } = scene;
        let stage = &design.stages[self.stage];
        let is_cycle = stage.from.is_none() && stage.node > 0;
        let touched = |but: usize| {
            landscape
                .touched([landing.from, landing.state.level], but)
                .filter(|_| landing.end == End::Wall)
        };
        self.spent.1 += landing.work;
        let next = match self.leg {
            Leg::Settling if landing.end == End::Spent => {
                if is_cycle {
                    Leg::Returning
                } else {
                    Leg::Counted
                }
            }
            Leg::Returning if touched(0) == Some(stage.node) => Leg::Counted,
            Leg::Settling | Leg::Returning if is_cycle => return Ok(()),
            leg => {
                let well = touched(stage.own_well()).filter(|_| leg == Leg::Counted);
                let is_set_back = |(side, level): (usize, f64)| {
                    SIGNS[side] * (landing.state.level - level) <= 0.0
                };
                if well.is_some()
                    || landing.end == End::Goal
                    || !self.next_setback(landscape, stage).is_some_and(is_set_back)
                {
                    return self.count(scene, well, landing);
                } else if self.rng.random() {
                    return self.count(scene, Some(stage.node), landing);
                }
                Leg::Counted
            }
        };
        if !is_cycle {
            self.spent.0 += f64::from(self.weight()) * landing.time;
            self.survived += u32::from(self.leg == Leg::Counted);
        } else if next == Leg::Counted {
            if self.done == 0 {
                self.drifts[stage.node] =
                    -course.problem.energy.energy(&landing.state.graph(course)?);
            }
            self.pools[self.stage].states = vec![landing.state.clone()];
        }
        self.trial = Some(self.set_out(scene, next, landing.state));
        Ok(())
    }

    /// Tallies a trial that has ended at the goal, at this `well`, or at an interface.
    fn count(
        &mut self,
        scene: Scene<'_>,
        well: Option<usize>,
        Landing { end, state, time, .. }: Landing,
    ) -> Outcome {
        let Scene { course, design, .. } = scene;
        let (copies, weight) = (self.weight(), f64::from(self.weight()));
        let (stage, tally) = (&design.stages[self.stage], &mut self.tallies[self.stage]);
        let ((before, work), _) =
            (std::mem::take(&mut self.spent), std::mem::take(&mut self.survived));
        // Returns to its own well make up for the weight, so that a trial counts once in all.
        tally.ends[GOAL + stage.node] += 1.0 - weight;
        tally.sums[0] += before + weight * time;
        tally.squared_times += (before + weight * time).powi(2);
        tally.work += work as f64;
        self.done += 1;
        let (is_cycle, is_last) =
            (stage.from.is_none() && stage.node > 0, self.done == design.trials[self.stage]);
        if end == End::Goal {
            tally.ends[GOAL] += weight;
            if !course.problem.runs.measures.is_empty() {
                let graph = state.graph(course)?;
                let census = Census::new(&graph);
                for (sum, measure) in tally.sums[1..].iter_mut().zip(&course.problem.runs.measures)
                {
                    *sum += weight * measure.measure(graph.size()).of(&census).unwrap_or(f64::NAN);
                }
            }
            self.arrival.get_or_insert(state.edges);
        } else if let Some(well) = well {
            tally.ends[GOAL + well] += weight;
            let first = design.stages.iter().position(|it| it.node == well);
            if let Some(first) = first.filter(|&first| first > self.stage) {
                self.pools[first].states = vec![state];
            }
        } else {
            let side = usize::from(state.level >= stage.walls()[1]);
            let (_, next) = stage.onward[side].expect("a wall that is no well is an interface");
            tally.ends[side] += weight;
            if is_cycle && !is_last {
                self.trial = Some(self.set_out(scene, Leg::Returning, state.clone()));
            }
            std::iter::repeat_n(state, copies as usize)
                .for_each(|state| self.pools[next].offer(state, &mut self.rng));
        }
        if is_last { self.finish_stage(scene, is_cycle) } else { Ok(()) }
    }

    /// Goes on to the next stage that has graphs to set out from.
    fn finish_stage(&mut self, Scene { course, design, .. }: Scene<'_>, is_cycle: bool) -> Outcome {
        let pool = std::mem::take(&mut self.pools[self.stage]);
        if let Some(last) = pool.states.first().filter(|_| is_cycle) {
            self.drifts[design.stages[self.stage].node] +=
                course.problem.energy.energy(&last.graph(course)?);
        }
        let is_fed = |&next: &usize| {
            design.stages[next].from.is_none() || !self.pools[next].states.is_empty()
        };
        (self.stage, self.done) =
            ((self.stage + 1..self.pools.len()).find(is_fed).unwrap_or(self.pools.len()), 0);
        let kept = self.pools.get(self.stage).map_or(0, |pool| pool.states.len());
        self.offset = below(&mut self.rng, [kept.max(1) as u32])[0] as usize;
        Ok(())
    }
}

/// What stays the same during a repeat.
#[derive(Clone, Copy)]
struct Scene<'a> {
    course: &'a Course<'a>,
    landscape: &'a Landscape,
    design: &'a Design,
}
