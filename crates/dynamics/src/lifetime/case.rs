//! The lifetime of one process: its goal, the routes to that, and the verdict on them.
//!
//! Forward flux is right along any coordinate, but along a poor one it hardly ever samples the way that matters, and
//! finds a time that is too long. So every feature of the graph gets a pilot round, and one that is quicker takes over.

use graphgas_energies::{Formula, Gauge, Hamiltonian};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::random::{mix, of_path};
use graphgas_mc_engine::{Control, Settings, Start, Weighing};
use serde::{Deserialize, Serialize};

use super::Plan;
use super::course::{Goal, Problem};
use super::route::Route;
use crate::base::error::Outcome;
use crate::base::process::Process;
use crate::kinetics::bulk;

/// The default cost in offers: at least, and for each vertex and edge.
const BUDGET: [u64; 2] = [4_000_000_000, 1_000_000];
/// The first survey and its pilot round may each take this share of it. Those of another coordinate may take so many
/// times what the first did, and at least the last number.
const SURVEYING: u64 = 6;
const RIVALRY: [u64; 2] = [4, 30_000_000];
/// Another coordinate is followed as far as passages that take e to this power times as long.
const LN_MARGIN: f64 = 5.0;
/// A route is worked out in full if it is quicker by so many errors, and it overrules the first by the second number.
const QUICKER: [f64; 2] = [2.0, 4.0];

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    pub process: Process,
    /// The search for phases, while the goal is not known.
    scouts: Option<Box<Weighing>>,
    pub goal: Option<Goal>,
    /// Whether bounds show that the condition is false on every graph.
    pub is_impossible: bool,
    pub routes: Vec<Route>,
    pub is_finished: bool,
}

/// By how many errors the first is the shorter.
fn lead(first: &Route, second: &Route) -> Option<f64> {
    let [first, second] = [first.ln_time()?, second.ln_time()?];
    Some((second.value - first.value) / first.error?.hypot(second.error.unwrap_or(0.0)))
}

impl Case {
    pub(super) fn new(process: Process, until: Option<&Formula>) -> Self {
        let is_impossible =
            until.zip(process.largest_size()).is_some_and(|(condition, largest)| {
                let edges = f64::from(largest.edges());
                let edges = if process.log_fugacity().is_some() {
                    [0.0, largest.sites() as f64]
                } else {
                    [edges; 2]
                };
                Gauge::new(condition, largest).is_never_true(edges)
            });
        let goal = until.cloned().map(Goal::Condition);
        Self {
            process,
            scouts: None,
            goal,
            is_impossible,
            routes: Vec::new(),
            is_finished: is_impossible,
        }
    }

    /// It names the streams, so that a result does not depend on the other processes.
    fn key(&self) -> u64 {
        let nu = self.process.log_fugacity().map_or(0, |nu| (nu + 0.0).to_bits());
        mix(self.process.temperature.value().to_bits() ^ mix(nu))
    }

    pub(super) fn first_graph(&self, plan: &Plan) -> Graph {
        self.process.first_graph(&mut of_path(plan.runs.seed, [self.key(), 0]))
    }

    pub(super) fn work(&self) -> u64 {
        self.routes.iter().map(Route::work).sum()
    }

    pub(super) fn budget(&self, plan: &Plan) -> u64 {
        let usual = self.process.start.as_ref().map_or(0, |start| BUDGET[1] * bulk(start.0));
        plan.max_steps.unwrap_or(usual.max(BUDGET[0])).min(u64::MAX >> 8)
    }

    /// Works until it has finished or is paused.
    pub(super) fn advance(&mut self, plan: &Plan, control: &Control) -> Outcome {
        let energy = self.process.tabulate()?;
        if self.goal.is_none() {
            self.scout(plan, &energy, control)?;
        }
        let (key, budget, size) = (self.key(), self.budget(plan), self.first_graph(plan).size());
        let Self { process, goal: Some(goal), routes, is_finished: is_finished @ false, .. } = self
        else {
            return Ok(());
        };
        let problem = Problem { process, energy: &energy, goal, runs: &plan.runs, size, key };
        let coordinates = problem.coordinates();
        loop {
            for route in routes.iter_mut() {
                if !route.advance(&problem.course(route.coordinate), control)? {
                    return Ok(());
                }
            }
            // Where passages are run whole, none can be missed.
            let is_direct =
                routes.first().is_some_and(|it| it.wells() == 0 && it.ln_time().is_some());
            if let Some(&coordinate) = coordinates.get(routes.len()).filter(|_| !is_direct) {
                let known =
                    routes.iter().find_map(|route| Some((route.ln_time()?.value, route.work())));
                let (ln_horizon, allowance) = known
                    .map_or((f64::INFINITY, u64::MAX), |(ln_time, work)| {
                        (ln_time + LN_MARGIN, (RIVALRY[0] * work).max(RIVALRY[1]))
                    });
                let (name, allowance) =
                    (routes.len() as u64 + 1, allowance.min(budget / SURVEYING));
                routes.push(Route::new(
                    &problem.course(coordinate),
                    coordinate,
                    name,
                    allowance,
                    ln_horizon,
                ));
                continue;
            }
            let left = budget.saturating_sub(routes.iter().map(Route::work).sum());
            let Some(index) = next_to_extend(routes) else { break };
            let route = &mut routes[index];
            route.extend(&problem.course(route.coordinate), plan.precision, left);
        }
        *is_finished = true;
        Ok(())
    }

    /// Looks for the other phases, which are the goal.
    fn scout(&mut self, plan: &Plan, energy: &Hamiltonian, control: &Control) -> Outcome {
        let start = self.first_graph(plan);
        let nu = self.process.log_fugacity();
        // Only the search matters, so the weighing gets the least time that it takes.
        let settings = Settings::new(start.size(), [])
            .seed(plan.runs.seed)
            .log_fugacity(nu)
            .start(Start::Graph(start.clone()));
        let settings = settings.max_edges(nu.map(|_| energy.size().edges())).max_steps(1 << 20);
        let scouts = match &mut self.scouts {
            Some(scouts) => scouts,
            none => none.insert(Weighing::new(&settings, self.process.temperature)?.into()),
        };
        scouts.run(energy, control)?;
        if scouts.is_finished() {
            let (home, exits) = scouts.exits(&start, energy);
            self.is_finished = exits.is_empty();
            (self.goal, self.scouts) = (Some(Goal::Phases(home, exits)), None);
        }
        Ok(())
    }

    /// The route that gives the result, and another that casts doubt on it.
    pub(super) fn verdict(&self) -> Option<(&Route, Option<&Route>)> {
        let overrules =
            |rival: &Route, best: &Route| lead(rival, best).is_some_and(|it| it > QUICKER[1]);
        let sound = self.routes.iter().filter(|route| route.is_sound());
        let best = sound.reduce(|best, rival| if overrules(rival, best) { rival } else { best });
        let best = best.or_else(|| self.routes.iter().find(|route| route.ln_time().is_some()))?;
        // A well that the best does not see is harmless only if the time through it is the same.
        let differs = |rival: &&Route| {
            overrules(rival, best)
                || (rival.wells() > best.wells()
                    && lead(best, rival).is_none_or(|it| it > QUICKER[1]))
        };
        Some((best, self.routes.iter().find(differs)))
    }
}

/// The cheapest of the routes that none is quicker than, and then any that may be quicker than the quickest sound one.
fn next_to_extend(routes: &[Route]) -> Option<usize> {
    let is_quicker =
        |first: &Route, second: &Route| lead(first, second).is_some_and(|it| it > QUICKER[0]);
    let value = |route: &Route| route.ln_time().map_or(f64::INFINITY, |it| it.value);
    let best = routes
        .iter()
        .filter(|it| it.is_settled && it.is_sound())
        .min_by(|a, b| value(a).total_cmp(&value(b)));
    let open = routes.iter().enumerate().filter(|(_, route)| {
        !route.is_settled
            && route.survey.failure.is_none()
            && best.is_none_or(|best| is_quicker(route, best))
    });
    let rank = |route: &Route| {
        let is_beaten = |other: &Route| is_quicker(other, route) || other.wells() > route.wells();
        (route.is_pilot(), routes.iter().any(is_beaten))
    };
    open.min_by(|(_, a), (_, b)| {
        rank(a).cmp(&rank(b)).then(a.unit_cost().total_cmp(&b.unit_cost()))
    })
    .map(|it| it.0)
}
