//! One case: the lowest energy that the search finds on a few vertices, against that of all graphs.

use std::time::Instant;

use anyhow::{Context, Result};
use graphgas_mc_engine::Control;
use graphgas_search::{Problem, Search, Strategy};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::formulas::{self, COMPONENTS, CYCLES, DEGREES};
use super::{Outcome, Stream};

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

pub(super) fn judge(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let (problem, command) = draw(rng)?;
    let lowest =
        |search: &Search| search.optimum().map(|it| it.graphs.first().map(|best| best.energy));
    let truth = lowest(&Search::new(problem.clone(), Strategy::default())?)?;
    let strategy = Strategy::default().seed(seed).enumerates(false).effort(EFFORT).target(truth);
    let (mut search, started) = (Search::new(problem, strategy)?, Instant::now());
    search.run(&Control::default())?;
    let seconds = started.elapsed().as_secs_f64();
    let mut outcome = Outcome {
        command,
        refusal: None,
        scores: Vec::new(),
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
