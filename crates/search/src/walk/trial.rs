//! One annealing or one tabu search, which can be paused after any step.
//!
//! Annealing follows a schedule of acceptance and not of temperature: T is steered so that a falling share of the moves
//! uphill is made. That needs no scale of energy (Lam and Delosme, 1988). Tabu search makes the best of many moves that
//! undo no recent one (Glover, 1989). Both end with a quench that puts the limits first.

use graphgas_graph_core::{Edge, Graph, Space};
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::{Stream, below};
use rand::RngExt;
use rand_distr::Exp1;
use serde::{Deserialize, Serialize};

use super::moves::{Edit, Mix};
use super::plan::Plan;
use super::walker::{Ceiling, Verdict, Walker};
use crate::base::error::Outcome;
use crate::base::landscape::{DRAWING, Landscape};
use crate::base::score::Score;
use crate::symmetry::cyclic::Cyclic;

/// The last of these equal parts is the quench.
const STAGES: u64 = 16;
/// There the limits weigh so much more.
const STRICTNESS: f64 = 1e3;
/// A move uphill changes ln T by at most the first. That falls with their count, until all those of a stage together
/// change it by the second.
const HARDEST_STEERING: f64 = 0.3;
const STEERING_IN_A_STAGE: f64 = 2.0;
/// The totals are recounted after so many times the work of that.
const RECOUNTS: u64 = 200;
/// The fewest turns of a tabu search.
const FEWEST_TURNS: u64 = 100;
/// Copying the best graph takes at most one part in so many of the work, beyond these ticks.
const COPYING_SHARE: u64 = 8;
const FREE_COPYING: u64 = 1 << 20;

/// A graph with its score.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Found {
    pub score: Score,
    pub edges: Vec<Edge>,
}

impl Found {
    pub(crate) fn graph(&self, space: Space) -> Outcome<Graph> {
        Ok(Graph::from_sites(space, self.edges.iter().copied())?)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trial {
    pub plan: Plan,
    /// Its ticks in all, and so far.
    pub length: u64,
    pub clock: u64,
    pub best: Found,
    edges: Vec<Edge>,
    totals: Vec<f64>,
    /// It is set by the first move uphill.
    temperature: Option<f64>,
    /// The moves that were costed and those made uphill, the ticks of copying, and the clock at the last recount.
    steps: u64,
    climbs: u64,
    copying: u64,
    recounted: u64,
    /// Orbits that must not change, each with the turns for which that holds.
    tabu: Vec<(Edge, u32)>,
}

/// When a trial is to return.
#[derive(Clone, Copy)]
pub(crate) struct Until<'a> {
    pub clock: u64,
    /// An energy that ends it for good.
    pub goal: Option<f64>,
    pub control: &'a Control,
}

/// What holds through one stage.
#[derive(Clone, Copy)]
struct Stage {
    end: u64,
    weight: f64,
    /// Of the moves uphill. It is 0 in the quench.
    acceptance: f64,
}

impl Trial {
    pub(crate) fn new(
        landscape: &Landscape,
        plan: Plan,
        graph: &Graph,
        length: u64,
    ) -> Outcome<Self> {
        let objective = &landscape.objective;
        let (totals, edges) = (objective.totals(graph), graph.edges().to_vec());
        let score = Score::new(objective.value(&totals), edges.len())?;
        Ok(Self {
            plan,
            length: length.max(STAGES),
            clock: 0,
            best: Found { score, edges: edges.clone() },
            edges,
            totals,
            temperature: None,
            steps: 0,
            climbs: 0,
            copying: 0,
            recounted: 0,
            tabu: Vec::new(),
        })
    }

    pub(crate) fn is_over(&self, goal: Option<f64>) -> bool {
        self.clock >= self.length || goal.is_some_and(|goal| self.best.score.reaches(goal))
    }

    fn stage(&self) -> Stage {
        let (plan, each) = (&self.plan, self.length / STAGES);
        let number = self.clock / each;
        if number + 1 >= STAGES {
            return Stage { end: self.length, weight: STRICTNESS * plan.weight, acceptance: 0.0 };
        }
        let acceptance = plan.acceptance / plan.cooling.powf(number as f64 / (STAGES - 2) as f64);
        Stage { end: (number + 1) * each, weight: plan.weight, acceptance }
    }

    /// It takes at least one step unless it is over.
    pub(crate) fn advance(
        &mut self,
        landscape: &Landscape,
        until: Until<'_>,
        rng: &mut Stream,
    ) -> Outcome {
        let group = Cyclic::new(&self.plan.symmetry, &landscape.classes, landscape.space);
        let graph = Graph::from_sites(landscape.space, self.edges.iter().copied())?;
        let walker = &mut Walker::new(landscape, group, graph, self.totals.clone())?;
        walker.screens =
            self.plan.screens && walker.group.order > 1 && !landscape.objective.has_globals();
        walker.ticks = self.clock;
        let (mix, mut stage) =
            (Mix::new(self.plan.shares, landscape.problem.mutual.is_some()), self.stage());
        while !self.is_over(until.goal) {
            if self.plan.is_tabu && stage.acceptance > 0.0 {
                self.take_turn(walker, &mix, stage.weight, rng)?;
            } else {
                self.take_step(walker, &mix, &stage, rng)?;
            }
            if walker.ticks >= stage.end {
                if walker.ticks - self.recounted
                    > RECOUNTS * landscape.score_ticks(walker.graph().size())
                {
                    walker.recount()?;
                    self.recounted = walker.ticks;
                }
                self.clock = walker.ticks;
                stage = self.stage();
            }
            self.clock = walker.ticks;
            if self.clock >= until.clock || until.control.is_paused() {
                break;
            }
        }
        if self.clock >= self.length && walker.score.beats(self.best.score) {
            self.best = Found { score: walker.score, edges: walker.graph().edges().to_vec() };
        }
        (self.edges, self.totals) = (walker.graph().edges().to_vec(), walker.totals.clone());
        Ok(())
    }

    #[inline]
    fn take_step(
        &mut self,
        walker: &mut Walker<'_>,
        mix: &Mix,
        stage: &Stage,
        rng: &mut Stream,
    ) -> Outcome {
        walker.ticks += DRAWING;
        let Some(edit) = mix.draw(walker.graph(), &walker.group, rng) else { return Ok(()) };
        let (Stage { weight, acceptance, .. }, before) = (*stage, walker.score);
        let slack = match self.temperature {
            _ if acceptance == 0.0 => 0.0,
            Some(temperature) => temperature * rng.sample::<f64, _>(Exp1),
            None => f64::INFINITY,
        };
        self.steps += 1;
        let ceiling = Ceiling { cost: before.cost(weight) + slack, weight };
        let is_made = match walker.attempt(&edit, ceiling)? {
            Verdict::Barred => return Ok(()),
            Verdict::TooDear => false,
            Verdict::Within(score) => {
                let rise = score.cost(weight) - before.cost(weight);
                let is_uphill = rise > 0.0 && (before.beats(score) || score.beats(before));
                if is_uphill && self.temperature.is_none() {
                    self.temperature = Some(rise / -acceptance.ln());
                    walker.take_back();
                    return Ok(());
                }
                self.keep(walker, score);
                if !is_uphill {
                    return Ok(());
                }
                self.climbs += 1;
                true
            }
        };
        if let Some(temperature) = &mut self.temperature {
            let per_stage = self.steps as f64 * (self.length / STAGES) as f64 / walker.ticks as f64;
            let gain = (1.0 / (self.climbs + 1) as f64)
                .max(STEERING_IN_A_STAGE / (acceptance * per_stage));
            *temperature *= 1.0 + gain.min(HARDEST_STEERING) * (acceptance - f64::from(is_made));
        }
        Ok(())
    }

    fn take_turn(
        &mut self,
        walker: &mut Walker<'_>,
        mix: &Mix,
        weight: f64,
        rng: &mut Stream,
    ) -> Outcome {
        let orbits = walker.graph().size().sites() as f64 / f64::from(walker.group.order);
        let end = walker.ticks + self.length / FEWEST_TURNS;
        let (mut chosen, mut ceiling) = (None::<Edit>, Ceiling { cost: f64::INFINITY, weight });
        for _ in 0..(self.plan.breadth * orbits) as u64 + 2 {
            walker.ticks += DRAWING;
            let Some(edit) = mix.draw(walker.graph(), &walker.group, rng) else { continue };
            if let Verdict::Within(score) = walker.attempt(&edit, ceiling)? {
                walker.take_back();
                let is_tabu = |orbit: Edge| self.tabu.iter().any(|it| it.0 == orbit);
                if score.beats(self.best.score) || !walker.orbits(edit).any(is_tabu) {
                    (chosen, ceiling.cost) = (Some(edit), score.cost(weight).next_down());
                }
            }
            if walker.ticks > end && chosen.is_some() {
                break;
            }
        }
        self.tabu.retain_mut(|(_, turns)| turns.checked_sub(1).map(|left| *turns = left).is_some());
        let Some(edit) = chosen else { return Ok(()) };
        if let Verdict::Within(score) =
            walker.attempt(&edit, Ceiling { cost: f64::INFINITY, weight })?
        {
            self.keep(walker, score);
            let [turns] = below(rng, [self.plan.tenure as u32 + 1]);
            self.tabu.extend(walker.orbits(edit).map(|orbit| (orbit, turns)));
        }
        Ok(())
    }

    /// Makes a move. A large graph would spend all its time in copying, so its best is not always recorded at once.
    #[inline]
    fn keep(&mut self, walker: &mut Walker<'_>, score: Score) {
        walker.keep(score);
        if score.beats(self.best.score)
            && self.copying < walker.ticks / COPYING_SHARE + FREE_COPYING
        {
            self.best.score = score;
            walker.graph().edges().clone_into(&mut self.best.edges);
            self.copying += self.best.edges.len() as u64 / 4;
        }
    }
}
