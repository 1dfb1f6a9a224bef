//! One independent run.
//!
//! Where the edges are free or the graphs regular, it also searches the sizes around its own, whose best graphs may be far easier to find.
//! Such a graph is *carried* to the problem's size a vertex at a time, with a short trial at each size on the way.

use std::cmp::Ordering;

use graphgas_graph_core::Graph;
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::{Stream, below, of_search};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::pool::Pool;
use super::shelves::Shelves;
use super::tiers::{self, Tiers};
use crate::base::error::Outcome;
use crate::base::landscape::{Landscape, Landscapes, MAKING};
use crate::base::score::Score;
use crate::base::strategy::{Strategy, Symmetry};
use crate::symmetry::cyclic::{CycleType, Cyclic};
use crate::walk::plan::{Plan, Source};
use crate::walk::start;
use crate::walk::trial::{Found, Trial, Until};

/// The shortest trial has so many ticks, steps, and passes over the edges, whichever is most.
const FEWEST_TICKS: u64 = 400_000;
const FEWEST_STEPS: u64 = 64;
const FEWEST_PASSES: u64 = 8;
/// The chances that a new plan begins with the best graph, that it has a symmetry, and that it is for another size.
const FROM_BEST: f64 = 0.15;
const SYMMETRIC: f64 = 0.9;
const ELSEWHERE: f64 = 0.5;
/// The chance that it has the method of a good one, and the order of its symmetry.
const INHERITED: f64 = 0.3;
/// The chance that a plan which is tried again is varied, and that a graph which equals the best of its size is carried.
const VARIED: f64 = 0.7;
const CARRIED: f64 = 0.1;
/// A trial that follows another is so many times shorter, and has this share of the usual acceptance.
const FOLLOWING: u64 = 8;
const GENTLE: f64 = 0.2;
/// The distance to another size goes as this power of a uniform number, so that near ones are likelier.
const NEARNESS: f64 = 1.5;
/// The ticks of choosing a plan.
const PLANNING: u64 = 2000;
/// The moves on which the limits are weighed against the energy.
const PROBES: u32 = 24;

/// What all runs of a search share.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub landscapes: &'a Landscapes,
    pub strategy: &'a Strategy,
    /// An energy at which a trial ends.
    pub goal: Option<f64>,
}

/// A trial, with the tier that pays for it. One that follows others has the size at which they began.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Current {
    trial: Trial,
    tier: usize,
    origin: Option<u32>,
    /// That of its first graph.
    start: Score,
}

/// How the graph of a trial compares with others.
#[derive(Clone, Copy)]
struct Standing {
    /// It is the best of its size, or among the best of its tier.
    is_notable: bool,
    /// None of its size is better.
    is_equal: bool,
}

/// A new best score.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    pub clock: u64,
    pub score: Score,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Run {
    rng: Stream,
    pub clock: u64,
    /// What a unit of the limits is worth in energy.
    exchange: f64,
    tiers: Tiers,
    shelves: Shelves,
    current: Option<Current>,
    pub pool: Pool,
    pub records: Vec<Record>,
    /// The trials from a random start that have ended at the last of those.
    pub repeats: u32,
}

/// The typical change of the energy by one edge over the least of the limits, in a random graph.
fn exchange(landscape: &Landscape, rng: &mut Stream) -> Outcome<f64> {
    if !landscape.objective.has_limits() {
        return Ok(1.0);
    }
    let (size, mut changes) = (landscape.typical_size()?, [Vec::new(), Vec::new()]);
    let graph = start::plain(&landscape.problem, size.edges(), rng)?;
    let before = landscape.score(&graph)?;
    for _ in 0..PROBES {
        let [tails, heads] = size.space().sides();
        let [a, b, slot] = below(rng, [tails, heads, graph.edge_count().max(1)]);
        let step = size.space().drawn([a, b]).and_then(|pair| match landscape.problem.edges {
            Some(_) => graph.relocation(slot as usize, pair),
            None => graph.addition(pair),
        });
        let Some(after) = step.and_then(|step| landscape.score(&graph.after(&step)).ok()) else {
            continue;
        };
        let own = [after.energy - before.energy, after.violation - before.violation];
        changes
            .iter_mut()
            .zip(own)
            .for_each(|(all, own)| all.extend(Some(own.abs()).filter(|it| it.is_normal())));
    }
    changes.iter_mut().for_each(|all| all.sort_by(f64::total_cmp));
    Ok(changes[0].get(changes[0].len() / 2).unwrap_or(&1.0) / changes[1].first().unwrap_or(&1.0))
}

impl Task<'_> {
    fn shortest(self) -> Outcome<u64> {
        let (own, size) = (&self.landscapes.own, self.landscapes.own.typical_size()?);
        let of_edges = u64::from(size.edges()).saturating_mul(own.edge_ticks(size) + 2 * MAKING);
        let of_steps = own.step_ticks()?.saturating_mul(FEWEST_STEPS);
        Ok(FEWEST_TICKS.max(of_steps).max(of_edges.saturating_mul(FEWEST_PASSES)))
    }

    fn nodes(self) -> u32 {
        self.landscapes.own.problem.nodes
    }
}

impl Run {
    pub(crate) fn new(seed: u64, number: usize) -> Self {
        Self {
            rng: of_search(seed, number as u64),
            clock: 0,
            exchange: 1.0,
            tiers: Tiers::default(),
            shelves: Shelves::default(),
            current: None,
            pool: Pool::default(),
            records: Vec::new(),
            repeats: 0,
        }
    }

    fn take_first_graph(&mut self, task: Task<'_>) -> Outcome {
        let (own, rng) = (&task.landscapes.own, &mut self.rng);
        self.exchange = exchange(own, rng)?;
        let first =
            own.problem.start.clone().map_or_else(|| start::plain(&own.problem, 0, rng), Ok)?;
        self.shelve(task, own, &first).map(drop)
    }

    pub(crate) fn best(&self) -> Score {
        self.records.last().map_or(Score::WORST, |record| record.score)
    }

    /// The best graph of the trial under way, if that has so many vertices.
    pub(crate) fn unfinished(&self, nodes: u32) -> Option<&Found> {
        let trial = self.current.as_ref().map(|current| &current.trial);
        trial.filter(|trial| trial.plan.nodes == nodes).map(|trial| &trial.best)
    }

    /// Works until the `clock`, a pause, or the end of a trial after which it `is_done`.
    pub(crate) fn advance(
        &mut self,
        task: Task<'_>,
        (clock, control): (u64, &Control),
        is_done: impl Fn(&Self) -> bool,
    ) -> Outcome {
        if self.records.is_empty() {
            self.take_first_graph(task)?;
        }
        while self.clock < clock && !is_done(self) {
            let before = self.clock;
            let (tier, nodes, outcome) = match self.current.take() {
                Some(it) => (it.tier, it.trial.plan.nodes, self.go_on(task, it, (clock, control))),
                None => {
                    let shortest = task.shortest()?;
                    let tier =
                        self.tiers.next(self.clock, shortest, self.shelves.worth(task.nodes()));
                    let plan = self.next_plan(task, tier);
                    (tier, plan.nodes, self.begin(task, plan, tier, tiers::length(tier, shortest)))
                }
            };
            // The formula need have no value at another size.
            outcome.or_else(|error| if nodes == task.nodes() { Err(error) } else { Ok(()) })?;
            self.tiers.charge(tier, self.clock - before);
            if control.is_paused() {
                break;
            }
        }
        Ok(())
    }

    fn go_on(
        &mut self,
        task: Task<'_>,
        mut current: Current,
        (clock, control): (u64, &Control),
    ) -> Outcome {
        let trial = &mut current.trial;
        let Some(landscape) = task.landscapes.at(trial.plan.nodes) else { return Ok(()) };
        let (before, goal) = (trial.clock, task.goal.filter(|_| trial.plan.nodes == task.nodes()));
        let until = Until { clock: before + (clock - self.clock), goal, control };
        let outcome = trial.advance(landscape, until, &mut self.rng);
        self.clock += trial.clock - before;
        outcome?;
        if trial.is_over(goal) {
            return self.finish(task, landscape, current);
        }
        self.current = Some(current);
        Ok(())
    }

    fn next_plan(&mut self, Task { landscapes, strategy, .. }: Task<'_>, tier: usize) -> Plan {
        let (rng, own) = (&mut self.rng, &landscapes.own);
        if let Some(plan) = self.tiers.recall(tier, rng).cloned() {
            return if rng.random_bool(VARIED) { plan.varied(&own.problem, rng) } else { plan };
        }
        let mut plan = Plan::draw(&own.problem, self.exchange, rng);
        // What has worked is likely to work at another size, or with other short cycles.
        let good = self.tiers.promising(tier, rng).filter(|_| rng.random_bool(INHERITED));
        if let Some(good) = good {
            plan = Plan {
                nodes: plan.nodes,
                symmetry: plan.symmetry,
                source: plan.source,
                ..good.clone()
            };
        }
        // The first trial improves on the start.
        if self.clock == 0 || rng.random_bool(FROM_BEST) {
            plan.source = Source::Best;
        }
        if self.clock > 0 && rng.random_bool(ELSEWHERE) {
            let strides =
                (f64::from(landscapes.strides) * rng.random::<f64>().powf(NEARNESS)).ceil();
            let offset = landscapes.stride * strides as u32;
            plan.nodes = if rng.random() { plan.nodes + offset } else { plan.nodes - offset };
        }
        let order = match strategy.symmetry {
            _ if plan.source == Source::Best || !rng.random_bool(SYMMETRIC) => return plan,
            Symmetry::None => return plan,
            Symmetry::Order(order) => Some(order),
            Symmetry::Auto => good.map(|it| it.symmetry.order).filter(|&order| order > 1),
        };
        let classes = &landscapes.at(plan.nodes).unwrap_or(own).classes;
        Plan { symmetry: CycleType::draw(classes, order, rng), ..plan }
    }

    /// Sets up a trial, unless its plan has no start.
    fn begin(&mut self, task: Task<'_>, plan: Plan, tier: usize, length: u64) -> Outcome {
        self.clock += PLANNING;
        let Some(landscape) = task.landscapes.at(plan.nodes) else { return Ok(()) };
        let (problem, rng) = (&landscape.problem, &mut self.rng);
        let graph = match plan.source {
            Source::Best => {
                self.shelves.best(plan.nodes).map(|it| it.graph(landscape.space)).transpose()?
            }
            Source::Random(density) => {
                let edges = f64::from(problem.largest()?.edges() + 1).powf(density) as u64 - 1;
                // A start that is too dense takes a whole trial to thin out.
                let edges = edges.min(length / (FOLLOWING * MAKING)) as u32;
                let group = || Cyclic::new(&plan.symmetry, &landscape.classes, landscape.space);
                match plan.symmetry.order {
                    1 => Some(start::plain(problem, edges, rng)?),
                    _ => start::symmetric(problem, (&group(), edges), rng, &mut self.clock),
                }
            }
        };
        graph.map_or(Ok(()), |graph| self.set_up(landscape, (plan, &graph, length), (tier, None)))
    }

    fn set_up(
        &mut self,
        landscape: &Landscape,
        (plan, graph, length): (Plan, &Graph, u64),
        (tier, origin): (usize, Option<u32>),
    ) -> Outcome {
        self.clock += 3 * landscape.score_ticks(graph.size());
        let trial = Trial::new(landscape, plan, graph, length)?;
        self.current = Some(Current { start: trial.best.score, trial, tier, origin });
        Ok(())
    }

    /// Recounts a graph, keeps it if it is good enough, and gives its score with the best of its size before.
    fn shelve(
        &mut self,
        task: Task<'_>,
        landscape: &Landscape,
        graph: &Graph,
    ) -> Outcome<[Score; 2]> {
        let found = Found { score: landscape.score(graph)?, edges: graph.edges().to_vec() };
        let (score, nodes) = (found.score, graph.node_count());
        if nodes == task.nodes() {
            let compared = self.pool.offer(landscape, &found, task.strategy.graphs)?;
            self.clock += 4 * compared * landscape.score_ticks(graph.size());
            if score.beats(self.best()) {
                self.records.push(Record { clock: self.clock, score });
                self.repeats = 0;
            }
        }
        Ok([score, self.shelves.offer(nodes, found)])
    }

    /// Takes in what a trial has found, and sets up one that follows it if that is called for.
    fn finish(&mut self, task: Task<'_>, landscape: &Landscape, current: Current) -> Outcome {
        let (Current { trial, tier, origin, .. }, nodes) = (&current, task.nodes());
        let (plan, graph) = (&trial.plan, trial.best.graph(landscape.space)?);
        let [score, before] = self.shelve(task, landscape, &graph)?;
        let mut standing =
            Standing { is_notable: score.beats(before), is_equal: !before.beats(score) };
        match *origin {
            Some(origin) if plan.nodes == nodes => self.shelves.carried(origin, score),
            None if plan.source != Source::Best => {
                standing.is_notable |=
                    self.tiers.record(*tier, plan, score, self.shelves.worth(nodes));
                self.repeats += u32::from(standing.is_equal && plan.nodes == nodes);
            }
            _ => {}
        }
        let Some((landscape, next)) = self.sequel(task, &current, graph, standing) else {
            return Ok(());
        };
        let usual = Plan::draw(&landscape.problem, self.exchange, &mut self.rng);
        let gentle = Plan { source: Source::Best, acceptance: usual.acceptance * GENTLE, ..usual };
        let length = if origin.is_some() { trial.length } else { trial.length / FOLLOWING };
        self.set_up(landscape, (gentle, &next, length), (*tier, origin.or(Some(plan.nodes))))
    }

    /// The graph with which a trial is followed up, if it is.
    fn sequel<'a>(
        &mut self,
        task: Task<'a>,
        Current { trial, origin, start, .. }: &Current,
        graph: Graph,
        Standing { is_notable, is_equal }: Standing,
    ) -> Option<(&'a Landscape, Graph)> {
        let (plan, landscapes) = (&trial.plan, task.landscapes);
        let size = match plan.nodes.cmp(&task.nodes()) {
            Ordering::Less => plan.nodes + landscapes.stride,
            Ordering::Greater => plan.nodes - landscapes.stride,
            // Without its symmetry a good graph may be better still, and one that is getting better may go on.
            Ordering::Equal => {
                let is_gaining = plan.source == Source::Best && trial.best.score.beats(*start);
                let goes_on = is_gaining || (is_notable && plan.symmetry.order > 1);
                return goes_on.then_some((&landscapes.own, graph));
            }
        };
        let is_carried = origin.is_some()
            || is_notable
            || (is_equal && (plan.source == Source::Best || self.rng.random_bool(CARRIED)));
        let landscape = landscapes.at(size).filter(|_| is_carried)?;
        Some((landscape, start::resized(landscape, &graph, &mut self.rng, &mut self.clock)?))
    }
}
