//! What has been found of a lifetime, as plain data.

use graphgas_analysis::Estimate;
use graphgas_energies::Temperature;
use graphgas_graph_core::Edge;
use graphgas_mc_engine::Exit;

use super::Plan;
use super::case::Case;
use super::course::{Coordinate, Goal};
use super::rates::chances;
use super::route::Route;
use super::survey::Failure;

/// Repeats that vary so many times as much as their counts explain differ in something that the coordinate does not show.
const UNEXPLAINED: f64 = 4.0;

/// Why a lifetime is not to be trusted, or has no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The work has not finished.
    Partial,
    /// No graph of this size meets the condition.
    Impossible,
    /// The start meets it already.
    AtOnce,
    /// No other phase was found to go to.
    NoOtherPhase,
    /// No path got to the goal along any coordinate, or none got out of some well.
    OutOfReach,
    /// What decides a passage is not what the interfaces measure.
    SlowCoordinate,
    /// Paths can fall into a state that the coordinate does not show, and a few of them may then carry the mean.
    HiddenTrap,
    /// The graph was still changing in its well.
    Ageing,
    /// The steps that were allowed are too few.
    FewSteps,
}

/// The mean time of the first passage of one process.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    /// T.
    pub temperature: Temperature,
    /// ν, for flips.
    pub log_fugacity: Option<f64>,
    /// The logarithm of the mean time.
    pub ln_time: Option<Estimate>,
    /// The mean of each measure on arrival, or `None` for one that was undefined on some graph.
    pub measures: Vec<Option<Estimate>>,
    /// The reason not to trust it, if there is one.
    pub doubt: Option<Doubt>,
    /// What the interfaces measure: `the condition`, `edges`, `kmax`, `smax` or `the energy`.
    pub coordinate: Option<&'static str>,
    /// For each ladder of interfaces: their levels, each with ln of the chance to get there from the start or from a well.
    /// Without any, whole passages were run.
    pub interfaces: Vec<Vec<(f64, f64)>>,
    /// The metastable states that were met.
    pub wells: usize,
    /// Without a condition: the phase of the start, and each other phase with the condition for being in it.
    pub phases: Option<(String, Vec<(String, String)>)>,
    /// The edges of a start.
    pub start: Vec<Edge>,
    /// The edges of a graph that has just arrived.
    pub arrival: Option<Vec<Edge>>,
}

impl Passage {
    /// Whether it has a value that can be trusted.
    pub fn converged(&self) -> bool {
        self.doubt.is_none()
    }

    pub(super) fn of(case: &Case, plan: &Plan) -> Self {
        let verdict = case.verdict();
        let route = verdict.map(|it| it.0);
        let round = route.and_then(|route| route.round.as_ref());
        let estimates = round.and_then(|round| round.estimates()).unwrap_or_default();
        let finite = |index: usize| estimates.get(index).copied().filter(|it| it.value.is_finite());
        // Repeats may agree by chance better than their counts allow.
        let luck = round
            .and_then(|round| round.inflation())
            .filter(|&it| it > 0.0)
            .map_or(1.0, |it| it.min(1.0).sqrt());
        let phases = match &case.goal {
            Some(Goal::Phases(home, exits)) => {
                Some((home.clone(), exits.iter().map(described).collect::<Vec<_>>()))
            }
            _ => None,
        };
        let doubt = match verdict {
            _ if !case.is_finished => Some(Doubt::Partial),
            _ if case.is_impossible => Some(Doubt::Impossible),
            _ if phases.as_ref().is_some_and(|it| it.1.is_empty()) => Some(Doubt::NoOtherPhase),
            None => Some(failure(&case.routes)),
            Some(_) if finite(0).is_none() => Some(Doubt::AtOnce),
            Some((route, Some(rival))) if rival.wells() > route.wells() => Some(Doubt::HiddenTrap),
            Some((_, Some(_))) => Some(Doubt::SlowCoordinate),
            Some((route, None)) => doubt(route),
        };
        Self {
            temperature: case.process.temperature,
            log_fugacity: case.process.log_fugacity(),
            ln_time: finite(0)
                .map(|it| Estimate::new(it.value, it.error.map(|error| error / luck))),
            measures: (1..=plan.runs.measures.len()).map(finite).collect(),
            doubt,
            coordinate: route.map(|route| route.coordinate.name()),
            interfaces: route.and_then(interfaces).unwrap_or_default(),
            wells: route.map_or(0, Route::wells),
            phases,
            start: case.first_graph(plan).edges().to_vec(),
            arrival: round.and_then(|round| round.repeats.iter().find_map(|it| it.arrival.clone())),
        }
    }
}

fn described(Exit { phase, feature, rises, at }: &Exit) -> (String, String) {
    let at: f64 = format!("{at:.7e}").parse().unwrap_or(*at);
    (
        phase.clone(),
        format!(
            "{} {} {at}",
            Coordinate::Feature(*feature).name(),
            if *rises { ">=" } else { "<=" }
        ),
    )
}

fn failure(routes: &[Route]) -> Doubt {
    match routes.first().and_then(|route| route.survey.failure) {
        Some(Failure::NoWay) => Doubt::OutOfReach,
        Some(Failure::Hidden) => Doubt::SlowCoordinate,
        Some(Failure::TooCostly) | None => Doubt::FewSteps,
    }
}

fn doubt(route: &Route) -> Option<Doubt> {
    match route.round.as_ref()? {
        _ if route.is_sound() => None,
        round if round.drifts() => Some(Doubt::Ageing),
        round if round.inflation().is_some_and(|it| it > UNEXPLAINED) => {
            Some(Doubt::SlowCoordinate)
        }
        _ => Some(Doubt::FewSteps),
    }
}

fn interfaces(route: &Route) -> Option<Vec<Vec<(f64, f64)>>> {
    let round = route.round.as_ref()?;
    let stages = &round.design.stages;
    let reached = stages.iter().zip(chances(stages, &round.pooled()?));
    let reached = Vec::from_iter(
        reached.filter_map(|(stage, chance)| Some((stage.node, stage.from?, chance.ln()))),
    );
    let ladders = reached.chunk_by(|a, b| (a.0, a.1.0) == (b.0, b.1.0));
    Some(
        ladders
            .map(|ladder| {
                ladder.iter().map(|&(_, (_, level), ln_chance)| (level, ln_chance)).collect()
            })
            .collect(),
    )
}
