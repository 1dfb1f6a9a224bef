//! The lifetime of one process: its goal, the routes to that, and the verdict on them.
//!
//! Forward flux is right along any coordinate, but along a poor one it hardly ever samples what matters. It may miss the
//! quickest way, or a rare trap that carries the mean, and whole passages may miss such a trap too. So every feature of
//! the graph is surveyed. A quicker route takes over, and a well that changes the time puts the result in doubt.

use graphgas_energies::{Formula, Gauge, Hamiltonian};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::random::{mix, of_path};
use graphgas_mc_engine::{Control, Settings, Start, Weighing};
use serde::{Deserialize, Serialize};

use super::Plan;
use super::course::{Goal, Problem};
use super::route::Route;
use super::survey::Scope;
use crate::base::error::Outcome;
use crate::base::process::Process;
use crate::kinetics::bulk;

/// The default cost in offers: at least, and for each vertex and edge.
const BUDGET: [u64; 2] = [4_000_000_000, 1_000_000];
/// The first survey and its pilot round may each take this share of it. Those of another coordinate may take so many
/// times what the first did, or beside whole passages as much as one trap, and at least the last number.
const SURVEYING: u64 = 6;
const RIVALRY: [u64; 2] = [4, 30_000_000];
/// Another coordinate is followed to where one passage in e to this power gets.
const LN_MARGIN: f64 = 25.0;
/// Beside whole passages, a trap holds a path for so many times their cost.
const OUTLIER: f64 = 20.0;
/// The starts from which the scouts' phases are told apart.
const STARTS: usize = 16;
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
            if let Some(&coordinate) = coordinates.get(routes.len()) {
                let (name, scope) = (routes.len() as u64 + 1, scope(routes, budget));
                routes.push(Route::new(&problem.course(coordinate), coordinate, name, scope));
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
        let (start, key) = (self.first_graph(plan), self.key());
        let nu = self.process.log_fugacity();
        let limit =
            nu.and(Some(energy.size().edges())).filter(|&it| u64::from(it) < start.size().sites());
        // Only the search matters, so the weighing gets the least time that it takes.
        let settings = Settings::new(start.size(), [])
            .seed(plan.runs.seed)
            .log_fugacity(nu)
            .start(Start::Graph(start.clone()));
        let settings = settings.max_edges(limit).max_steps(1 << 20);
        let scouts = match &mut self.scouts {
            Some(scouts) => scouts,
            none => none.insert(Weighing::new(&settings, self.process.temperature)?.into()),
        };
        scouts.run(energy, control)?;
        if scouts.is_finished() {
            let rng = &mut of_path(plan.runs.seed, [key, 1]);
            let (home, exits) =
                scouts.exits((0..STARTS).map(|_| self.process.first_graph(rng)), energy);
            self.is_finished = exits.is_empty();
            (self.goal, self.scouts) = (Some(Goal::Phases(home, exits)), None);
        }
        Ok(())
    }

    /// The route that gives the result, and another that casts doubt on it.
    pub(super) fn verdict(&self) -> Option<(&Route, Option<&Route>)> {
        let overrules =
            |rival: &Route, best: &Route| lead(rival, best).is_some_and(|it| it > QUICKER[1]);
        // Whole passages are quick only as they have missed the trap that another route has worked out.
        let has_trap = self.routes.iter().any(|route| route.is_sound() && route.wells() > 0);
        let routes = || self.routes.iter().filter(|route| !has_trap || route.wells() > 0);
        let sound = routes().filter(|route| route.is_sound());
        let best = sound.reduce(|best, rival| if overrules(rival, best) { rival } else { best });
        let best = best.or_else(|| self.routes.iter().find(|route| route.ln_time().is_some()))?;
        // A well that the best does not see is harmless only if the time through it is the same.
        let differs = |rival: &&Route| {
            let agrees = rival.is_sound() && !overrules(best, rival);
            overrules(rival, best) || (rival.wells() > best.wells() && !agrees)
        };
        Some((best, routes().find(differs)))
    }
}

/// For a survey after those of these routes.
fn scope(routes: &[Route], budget: u64) -> Scope {
    let whole = Scope { budget: budget / SURVEYING, ln_horizon: f64::INFINITY, outlier: None };
    let known = routes.iter().find_map(|route| Some((route, route.ln_time()?)));
    known.map_or(whole, |(route, ln_time)| {
        let outlier = route.cost_of_passage().map(|cost| (OUTLIER * cost) as u64);
        let allowed = outlier.unwrap_or(RIVALRY[0] * route.work()).max(RIVALRY[1]);
        Scope { budget: whole.budget.min(allowed), ln_horizon: ln_time.value + LN_MARGIN, outlier }
    })
}

/// The cheapest of the routes that none is quicker than, and then any that may be quicker than the quickest sound one or has more wells.
fn next_to_extend(routes: &[Route]) -> Option<usize> {
    let is_quicker =
        |first: &Route, second: &Route| lead(first, second).is_some_and(|it| it > QUICKER[0]);
    let value = |route: &Route| route.ln_time().map_or(f64::INFINITY, |it| it.value);
    let sound = routes.iter().filter(|it| it.is_settled && it.is_sound());
    let best = sound.min_by(|a, b| b.wells().cmp(&a.wells()).then(value(a).total_cmp(&value(b))));
    let open = routes.iter().enumerate().filter(|(_, route)| {
        !route.is_settled
            && route.survey.failure.is_none()
            && best.is_none_or(|best| {
                route.wells() > best.wells() || (is_quicker(route, best) && route.wells() > 0)
            })
    });
    let rank = |route: &Route| {
        let is_beaten = |other: &Route| {
            (is_quicker(other, route) && other.wells() > 0) || other.wells() > route.wells()
        };
        (route.is_pilot(), routes.iter().any(is_beaten))
    };
    open.min_by(|(_, a), (_, b)| {
        rank(a).cmp(&rank(b)).then(a.unit_cost().total_cmp(&b.unit_cost()))
    })
    .map(|it| it.0)
}
