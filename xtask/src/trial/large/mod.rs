//! Cases at the sizes that people publish: averages, and transitions along T and along ν.

pub(super) mod diagrams;
mod families;
mod landmarks;
mod law;
pub(super) mod lifetimes;

use anyhow::{Context, Result};
use graphgas_analysis::Estimate;
use graphgas_mc_engine::{Boundary, Order};
use graphgas_study::question::{Phases, Simulate};
use rand::RngExt;
use rand::seq::IndexedRandom;

use self::families::{Known, Truth};
use self::landmarks::{Landmark, Line};
use super::transitions::{BARRIERS, is_wrong_order};
use super::{Outcome, Stream};

/// The seconds of one thread that a case may take.
const TIME_LIMIT: u32 = 400;

/// What is judged of a transition.
struct Row {
    at: Estimate,
    is_first: bool,
    converged: bool,
}

fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// `simulate`, half of the time within a transition.
pub(super) fn averages(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let draw = |_| {
        let known = families::draw(rng).ok()?;
        let (place, truths) = match &known.truth {
            Truth::Law(law) => {
                let line = Line { law, sites: known.sites };
                let peak = *line.landmarks().choose(rng)?;
                let reach = if rng.random_bool(0.5) { (2.0 * peak.width).min(0.5) } else { 1.0 };
                let place = peak.place + rng.random_range(-reach..reach);
                let shown = rounded(if line.sites.is_some() { place } else { (-place).exp() });
                let state = line.state(if line.sites.is_some() { shown } else { -shown.ln() });
                let beta = if line.sites.is_some() { 1.0 } else { shown.recip() };
                let of_energy = state.energy.into_iter().flat_map(|[mean, variance]| {
                    [("energy", mean), ("heat_capacity", beta * beta * variance)]
                });
                (shown, of_energy.chain(line.sites.map(|_| ("edges", state.edges[0]))).collect())
            }
            Truth::Symmetric { nu, .. } => (*nu, vec![("edges", known.sites? / 2.0)]),
            Truth::Series(_) | Truth::Smooth => return None,
        };
        Some((known, place, truths))
    };
    let (Known { formula, flags, sites, .. }, place, truths): (_, f64, Vec<_>) =
        (0..100).find_map(draw).context("no ensemble could be drawn")?;
    let at = if sites.is_some() { "-T 1 --log-fugacity" } else { "-T" };
    let flags = format!("{flags} {at} {place} --seed {seed}");
    let (answer, mut outcome) = Outcome::of::<Simulate>("simulate", &formula, &flags, TIME_LIMIT)?;
    outcome.fluctuates = truths.iter().all(|truth| truth.0 != "heat_capacity" || truth.1 > 0.1);
    answer.map_or(Ok(()), |answer| outcome.score_averages(&answer, truths))?;
    Ok(outcome)
}

/// `phases` by sampling.
pub(super) fn transitions(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let Known { formula, flags, sites, truth } =
        (0..100).find_map(|_| families::draw(rng).ok()).context("no ensemble could be drawn")?;
    let along = if sites.is_some() { "--scan log-fugacity -T 1" } else { "--no-counting" };
    let flags = format!("{flags} {along} --seed {seed}");
    let (answer, mut outcome) = Outcome::of::<Phases>("phases", &formula, &flags, TIME_LIMIT)?;
    let Some(answer) = answer else { return Ok(outcome) };
    let row = |it: &Boundary| Row {
        at: it.at,
        is_first: it.order == Order::First,
        converged: it.converged,
    };
    let mut rows = Vec::from_iter(answer.diagrams()[0].boundaries.iter().map(row));
    let landmarks = match &truth {
        Truth::Law(law) => Line { law, sites }.landmarks(),
        // It holds only down to its first transition.
        Truth::Series(law) => {
            rows.retain(|row| row.is_first);
            Line { law, sites }.landmarks().into_iter().take(1).collect()
        }
        &Truth::Symmetric { nu, has_two_phases } => vec![Landmark {
            place: nu,
            width: sites.unwrap_or(1.0).sqrt().recip(),
            barrier: if has_two_phases { f64::INFINITY } else { 0.0 },
            balance: has_two_phases.then_some(nu),
            is_sharp: false,
        }],
        Truth::Smooth => {
            let first = rows.iter().find(|row| row.converged && row.is_first);
            first.into_iter().for_each(|row| outcome.fail("a wrong order", row.at.value));
            return Ok(outcome);
        }
    };
    score_rows(&mut outcome, &rows, &landmarks, sites.is_some());
    Ok(outcome)
}

fn score_rows(outcome: &mut Outcome, rows: &[Row], truths: &[Landmark], is_along_edges: bool) {
    let shown = |place: f64| if is_along_edges { place } else { (-place).exp() };
    let true_place =
        |row: &Row, truth: &Landmark| truth.balance.filter(|_| row.is_first).unwrap_or(truth.place);
    let distance = |row: &Row, truth: &Landmark| {
        let place = if is_along_edges { row.at.value } else { -row.at.value.ln() };
        (place - true_place(row, truth)).abs()
    };
    for row in rows.iter().filter(|row| row.converged) {
        let Some(truth) =
            truths.iter().min_by(|a, b| distance(row, a).total_cmp(&distance(row, b)))
        else {
            outcome.fail("an invented transition", row.at.value);
            continue;
        };
        if is_wrong_order(row.is_first, truth.barrier) {
            outcome.fail("a wrong order", row.at.value);
        }
        let is_twin = |other: &&Row| distance(other, truth) < truth.width;
        if rows.iter().filter(is_twin).count() > 1 {
            outcome.fail("a transition too many", row.at.value);
        }
        let exact = shown(true_place(row, truth));
        let score = (row.at.value - exact) / row.at.error.unwrap_or(0.0);
        outcome.scores.push(("the place", exact, score));
    }
    // The row of a transition without a barrier may be at the peak of the heat capacity, a fifth away.
    for truth in truths.iter().filter(|truth| truth.barrier > BARRIERS[1] || truth.is_sharp) {
        let reach = 3.0 * truth.width + if truth.barrier > BARRIERS[1] { 0.02 } else { 0.3 };
        if outcome.refusal.is_none() && rows.iter().all(|row| distance(row, truth) > reach) {
            outcome.fail("a missed transition", shown(truth.place));
        }
    }
}
