//! One independent run.
//!
//! Where the edges are free it also searches the sizes around its own, whose best graphs may be far easier to find.
//! Such a graph is *carried* to the problem's size a vertex at a time, with a short trial at each size on the way.

use std::collections::BTreeMap;

use graphgas_graph_core::{Edge, Graph, Size};
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::{Stream, below, of_search};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::pool::Pool;
use super::tiers::{self, Tiers};
use crate::base::error::{Outcome, SearchError};
use crate::base::landscape::{Landscape, MAKING};
use crate::base::score::Score;
use crate::base::strategy::{Strategy, Symmetry};
use crate::symmetry::cyclic::{CycleType, Cyclic};
use crate::walk::plan::{Plan, Source};
use crate::walk::start;
use crate::walk::trial::{Found, Trial, Until};

/// The shortest trial has so many ticks, steps, and passes over the edges, whichever is most.
const SHORTEST: [u64; 3] = [400_000, 64, 8];
/// The chances that a new plan begins with the best graph, that it has a symmetry, and that it is for another size.
const FROM_BEST: f64 = 0.08;
const SYMMETRIC: f64 = 0.9;
const ELSEWHERE: f64 = 0.5;
/// The chance that a plan which is tried again is varied, and that a graph which equals the best of its size is carried.
const VARIED: f64 = 0.7;
const CARRIED: f64 = 0.1;
/// A trial that follows another is so many times shorter, and has this share of the usual acceptance.
const FOLLOWING: u64 = 8;
const GENTLE: f64 = 0.01;
/// The moves on which the limits are weighed against the energy.
const PROBES: u32 = 24;

/// What all runs of a search share.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub landscape: &'a Landscape<'a>,
    pub strategy: &'a Strategy,
    /// An energy at which a trial ends.
    pub goal: Option<f64>,
}

/// The best graph of a size, and the best that has come of carrying graphs from there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Shelf {
    best: Found,
    carried: Option<Score>,
}

/// A trial, with the tier that pays for it. One that follows others has the size at which they began.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Current {
    trial: Trial,
    tier: usize,
    origin: Option<u32>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Run {
    rng: Stream,
    pub clock: u64,
    /// What a unit of the limits is worth in energy.
    exchange: f64,
    tiers: Tiers,
    shelves: BTreeMap<u32, Shelf>,
    current: Option<Current>,
    pub pool: Pool,
    /// The clock at each new best score.
    pub records: Vec<(u64, Score)>,
    /// The trials from a random start that have ended at the last of those.
    pub repeats: u32,
}

/// The typical change of the energy by one edge over the least of the limits, in a random graph.
fn exchange(landscape: &Landscape<'_>, rng: &mut Stream) -> Outcome<f64> {
    let (size, mut changes) = (landscape.typical_size()?, [Vec::new(), Vec::new()]);
    let graph = start::plain(landscape.problem, size.nodes(), size.edges(), rng)?;
    let before = landscape.score(&graph)?;
    for _ in (0..PROBES).filter(|_| landscape.objective().has_limits()) {
        let [a, b, slot] = below(rng, [size.nodes(), size.nodes(), graph.edge_count().max(1)]);
        let step = Edge::new(a, b).and_then(|pair| match landscape.problem.edges {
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
        let (landscape, size) = (self.landscape, self.landscape.typical_size()?);
        let of_edges =
            u64::from(size.edges()).saturating_mul(landscape.edge_ticks(size) + 2 * MAKING);
        let lengths = [1, landscape.step_ticks()?, of_edges].into_iter().zip(SHORTEST);
        Ok(lengths.map(|(ticks, count)| ticks.saturating_mul(count)).max().unwrap_or(1))
    }

    fn until(self, nodes: u32) -> Option<f64> {
        self.goal.filter(|_| nodes == self.landscape.problem.nodes)
    }
}

impl Run {
    /// It has a graph from the start.
    pub(crate) fn new(task: Task<'_>, number: usize) -> Outcome<Self> {
        let (mut rng, problem) =
            (of_search(task.strategy.seed, number as u64), task.landscape.problem);
        let exchange = exchange(task.landscape, &mut rng)?;
        let first = problem
            .start
            .clone()
            .map_or_else(|| start::plain(problem, problem.nodes, 0, &mut rng), Ok)?;
        let mut run = Self {
            rng,
            clock: 0,
            exchange,
            tiers: Tiers::default(),
            shelves: BTreeMap::new(),
            current: None,
            pool: Pool::default(),
            records: Vec::new(),
            repeats: 0,
        };
        run.shelve(task, &first)?;
        Ok(run)
    }

    pub(crate) fn best(&self) -> Score {
        self.records.last().map_or(Score::WORST, |record| record.1)
    }

    /// The best graph of the trial under way, if that is of the problem's size.
    pub(crate) fn unfinished(&self, nodes: u32) -> Option<&Found> {
        self.current
            .as_ref()
            .map(|it| &it.trial)
            .filter(|it| it.plan.nodes == nodes)
            .map(|it| &it.best)
    }

    /// Works until the `clock`, a pause, or the end of a trial after which it `is_done`.
    pub(crate) fn advance(
        &mut self,
        task: Task<'_>,
        (clock, control): (u64, &Control),
        is_done: impl Fn(&Self) -> bool,
    ) -> Outcome {
        while self.clock < clock && !is_done(self) {
            let before = self.clock;
            let tier = match self.current.take() {
                Some(current) => {
                    let tier = current.tier;
                    self.go_on(task, current, (clock, control))?;
                    tier
                }
                None => self.begin(task)?,
            };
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
        let (trial, landscape) = (&mut current.trial, task.landscape);
        let (before, goal) = (trial.clock, task.until(trial.plan.nodes));
        let until = Until { clock: before + (clock - self.clock), goal, control };
        let outcome = trial.advance(landscape, until, &mut self.rng);
        self.clock += trial.clock.saturating_sub(before).max(u64::from(outcome.is_err()));
        match outcome {
            // The formula need have no value at another size.
            Err(SearchError::NoValue { .. }) if trial.plan.nodes != landscape.problem.nodes => {
                Ok(())
            }
            Ok(()) if trial.is_over(goal) => self.finish(task, current),
            outcome => outcome.map(|()| self.current = Some(current)),
        }
    }

    /// Sets up the next trial unless its plan has no start, and gives its tier.
    fn begin(&mut self, task: Task<'_>) -> Outcome<usize> {
        let (landscape, shortest) = (task.landscape, task.shortest()?);
        let (tier, problem) = (self.tiers.next(self.clock, shortest), landscape.problem);
        let plan = match self.tiers.recall(tier, &mut self.rng).cloned() {
            Some(plan) if self.rng.random_bool(VARIED) => plan.varied(problem, &mut self.rng),
            Some(plan) => plan,
            None => self.new_plan(task),
        };
        let (length, rng) = (tiers::length(tier, shortest), &mut self.rng);
        let graph = match plan.source {
            Source::Best => {
                self.shelves.get(&plan.nodes).map(|it| it.best.graph(plan.nodes)).transpose()?
            }
            Source::Random(density) => {
                let sites = problem.largest(plan.nodes)?.edges();
                let edges = (f64::from(sites + 1).powf(density) as u32 - 1)
                    .min((length / (16 * MAKING)) as u32);
                let size = Size::new(plan.nodes.into(), edges.into())?;
                let group = || Cyclic::new(&plan.symmetry, &landscape.classes(plan.nodes));
                match plan.symmetry.order {
                    1 => Some(start::plain(problem, plan.nodes, edges, rng)?),
                    _ => start::symmetric(problem, (&group(), size), rng, &mut self.clock),
                }
            }
        };
        self.clock += 100 * MAKING;
        graph.map_or(Ok(()), |graph| self.set_up(task, (plan, &graph, length), (tier, None)))?;
        Ok(tier)
    }

    fn new_plan(&mut self, Task { landscape, strategy, .. }: Task<'_>) -> Plan {
        let (rng, sizes) = (&mut self.rng, &landscape.sizes);
        let mut plan = Plan::draw(landscape.problem, self.exchange, rng);
        // The first trial improves on the start.
        if self.clock == 0 || rng.random_bool(FROM_BEST) {
            plan.source = Source::Best;
        }
        if self.clock > 0 && rng.random_bool(ELSEWHERE) {
            // Near sizes are the likelier.
            let offset =
                ((sizes.end() - plan.nodes) as f64 * rng.random::<f64>().powf(1.5)).ceil() as u32;
            plan.nodes = if rng.random() { plan.nodes + offset } else { plan.nodes - offset };
        }
        let order = match strategy.symmetry {
            _ if plan.source == Source::Best || !rng.random_bool(SYMMETRIC) => return plan,
            Symmetry::None => return plan,
            Symmetry::Order(order) => Some(order),
            Symmetry::Auto => None,
        };
        Plan { symmetry: CycleType::draw(&landscape.classes(plan.nodes), order, rng), ..plan }
    }

    fn set_up(
        &mut self,
        Task { landscape, .. }: Task<'_>,
        (plan, graph, length): (Plan, &Graph, u64),
        (tier, origin): (usize, Option<u32>),
    ) -> Outcome {
        let Some(objective) = landscape.objective_at(plan.nodes) else { return Ok(()) };
        self.clock += 3 * landscape.score_ticks(graph.size());
        self.current = match Trial::new(objective, plan, graph, length) {
            Err(_) if graph.node_count() != landscape.problem.nodes => None,
            trial => Some(Current { trial: trial?, tier, origin }),
        };
        Ok(())
    }

    /// Recounts a graph, keeps it if it is good enough, and gives its score with the best of its size before.
    fn shelve(&mut self, task: Task<'_>, graph: &Graph) -> Outcome<[Score; 2]> {
        let (landscape, nodes) = (task.landscape, graph.node_count());
        let found = Found { score: landscape.score(graph)?, edges: graph.edges().to_vec() };
        let (score, before) =
            (found.score, self.shelves.get(&nodes).map_or(Score::WORST, |it| it.best.score));
        if nodes == landscape.problem.nodes {
            let compared = self.pool.offer(landscape, &found, task.strategy.graphs)?;
            self.clock += 4 * compared * landscape.score_ticks(graph.size());
            if score.beats(before) {
                self.records.push((self.clock, score));
                self.repeats = 0;
            }
        }
        // An equal graph takes the place of the old one, so that later trials begin somewhere new.
        if !before.beats(score) {
            let carried = self.shelves.get(&nodes).and_then(|shelf| shelf.carried);
            self.shelves.insert(nodes, Shelf { best: found, carried });
        }
        Ok([score, before])
    }

    /// Takes in what a trial has found, and sets up one that follows it if that is called for.
    fn finish(&mut self, task: Task<'_>, Current { trial, tier, origin }: Current) -> Outcome {
        let (Trial { plan, best, length, .. }, landscape) = (trial, task.landscape);
        let (graph, nodes) = (best.graph(plan.nodes)?, landscape.problem.nodes);
        let [score, before] = self.shelve(task, &graph)?;
        let is_equal = !before.beats(score);
        if let Some(shelf) =
            origin.filter(|_| plan.nodes == nodes).and_then(|it| self.shelves.get_mut(&it))
        {
            shelf.carried = shelf.carried.filter(|other| other.beats(score)).or(Some(score));
        } else if origin.is_none() {
            let shelves = &self.shelves;
            self.tiers.record(tier, &plan, score, |size, score| {
                worth(shelves, size == nodes, size, score)
            });
            self.repeats +=
                u32::from(is_equal && plan.nodes == nodes && plan.source != Source::Best);
        }
        let next = if plan.nodes == nodes {
            // Without its symmetry, a new best graph may be better still.
            (score.beats(before) && plan.symmetry.order > 1).then_some(graph)
        } else if origin.is_some()
            || score.beats(before)
            || (is_equal && (plan.source == Source::Best || self.rng.random_bool(CARRIED)))
        {
            start::resized(landscape, &graph, &mut self.rng, &mut self.clock)
        } else {
            None
        };
        let Some(next) = next else { return Ok(()) };
        let gentle = Plan::draw(landscape.problem, self.exchange, &mut self.rng);
        let acceptance = gentle.acceptance * GENTLE;
        let gentle = Plan { nodes: next.node_count(), source: Source::Best, acceptance, ..gentle };
        let length = if origin.is_some() { length } else { length / FOLLOWING };
        self.set_up(task, (gentle, &next, length), (tier, origin.or(Some(plan.nodes))))
    }
}

/// What a score at some size is likely to come to at the problem's own.
fn worth(shelves: &BTreeMap<u32, Shelf>, is_own: bool, size: u32, score: Score) -> Score {
    match shelves.get(&size) {
        _ if is_own => score,
        Some(Shelf { best, carried: Some(carried) }) => Score {
            energy: carried.energy + (score.energy - best.score.energy),
            violation: carried.violation.max(score.violation),
        },
        _ => Score::WORST,
    }
}
