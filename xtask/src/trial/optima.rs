//! One case: the lowest energy that the search finds on a few vertices, against that of all graphs.

use std::time::Instant;

use anyhow::{Context, Result};
use graphgas_energies::Formula;
use graphgas_mc_engine::Control;
use graphgas_search::{Problem, Search, Strategy};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::formulas::{self, COMPONENTS, CYCLES, DEGREES};
use super::{Outcome, Stream, sided};

const GLOBAL: &[&str] = &[
    "edges",
    "3*mean_distance",
    "diameter",
    "algebraic_connectivity",
    "laplacian_radius",
    "spectral_radius",
];
const LIMITS: &[&str] = &[
    "squares",
    "triangles",
    "(kmax>3)",
    "isolated",
    "(diameter>2)",
    "(triangles!=3)",
    "sum(k==2)",
];
/// The steps of the search, which take about a second for a plain formula.
const EFFORT: u64 = 10_000_000;
/// A temperature at which the mean energy is the lowest.
const COLD: f64 = 1e-5;

/// With the flags that ask the same.
fn draw(rng: &mut Stream) -> Result<(Problem, String)> {
    let mut formula = formulas::draw(&[DEGREES, COMPONENTS, CYCLES, GLOBAL, GLOBAL], rng);
    if let Some(limit) = LIMITS.choose(rng).filter(|_| rng.random_bool(0.3)) {
        formula += &format!("+inf*{limit}");
    }
    let nodes = *[5, 6, 7, 7, 8, 8, 8, 8].choose(rng).context("there is no size")?;
    let (problem, degree) = (Problem::new(formula.parse()?, nodes), rng.random_range(2..nodes - 2));
    let edges = rng.random_range(nodes - 1..nodes * (nodes - 1) / 2);
    let (problem, flags) = match rng.random_range(0..7) {
        0..3 => (problem, String::new()),
        3 if nodes * degree % 2 == 0 => {
            (problem.keep_degrees(vec![degree; nodes as usize]), format!(" --regular {degree}"))
        }
        _ => (problem.edges(edges), format!(" -M {edges}")),
    };
    let command = format!("graphgas optimize --energy '{formula}' -N {nodes}{flags}");
    Ok(if rng.random_bool(0.3) {
        (problem.keep_connected(), command + " --keep connected")
    } else {
        (problem, command)
    })
}

/// A directed or two-mode problem whose lowest energy its ensemble knows.
fn draw_sided(rng: &mut Stream) -> Option<(Problem, String, f64)> {
    let ensemble = sided::draw(rng).ok()?;
    let problem =
        Problem::within(Formula::within(ensemble.space, &ensemble.formula).ok()?, ensemble.space);
    let (problem, flags) = match (&ensemble.kept, ensemble.edges()) {
        (Some(kept), _) if kept.mutual => (problem.keep_mutual(kept.graph.clone()), kept.flags()),
        (Some(kept), _) => (problem.keep_degrees(kept.graph.degrees().into()), kept.flags()),
        (_, Some(edges)) => (problem.edges(edges as u32), format!("-M {edges}")),
        _ => (problem, String::new()),
    };
    let is_connected = ensemble.kept.as_ref().is_some_and(|kept| kept.connected);
    let command = format!(
        "graphgas optimize --energy '{}' {} {flags}",
        ensemble.formula,
        sided::flags(ensemble.space)
    );
    Some((
        if is_connected { problem.keep_connected() } else { problem },
        command,
        ensemble.at(COLD).ok()?.energy,
    ))
}

pub(super) fn judge(seed: u64, is_sided: bool, rng: &mut Stream) -> Result<Outcome> {
    let lowest =
        |search: &Search| search.optimum().map(|it| it.graphs.first().map(|best| best.energy));
    let (problem, command, truth) = if is_sided {
        let (problem, command, truth) =
            (0..100).find_map(|_| draw_sided(rng)).context("no problem could be drawn")?;
        (problem, command, Some(truth))
    } else {
        let (problem, command) = draw(rng)?;
        (problem.clone(), command, lowest(&Search::new(problem, Strategy::default())?)?)
    };
    let strategy = Strategy::default().seed(seed).enumerates(false).effort(EFFORT).target(truth);
    let (mut search, started) = (Search::new(problem, strategy)?, Instant::now());
    search.run(&Control::default())?;
    let seconds = started.elapsed().as_secs_f64();
    let mut outcome = Outcome {
        command,
        refusal: None,
        scores: Vec::new(),
        unconverged_rows: 0,
        fluctuates: false,
        is_counted: false,
        seconds,
    };
    match (lowest(&search)?, truth) {
        (None, None) => {}
        (Some(found), Some(truth)) if (found - truth).abs() <= 1e-7 * truth.abs().max(1.0) => {}
        (found, _) => outcome.fail("another lowest energy", found.unwrap_or(f64::INFINITY)),
    }
    Ok(outcome)
}
