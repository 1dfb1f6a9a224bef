//! One case: the transitions that `phases` finds by sampling, against those that it counts.

use anyhow::{Context, Result};
use graphgas_mc_engine::{Boundary, Order};
use graphgas_study::Study;
use graphgas_study::question::Phases;

use super::outcome::question;
use super::truth::Ensemble;
use super::{Outcome, Stream, TIME_LIMIT, sided};

/// The manual calls a barrier of 1.5 T first order. Between half and twice that, either word will do.
pub(super) const BARRIERS: [f64; 2] = [0.75, 3.0];

pub(super) fn is_wrong_order(is_first: bool, barrier: f64) -> bool {
    if is_first { barrier < BARRIERS[0] } else { barrier > BARRIERS[1] }
}

/// In ln T.
fn distance(a: &Boundary, b: &Boundary) -> f64 {
    (a.at.value / b.at.value).ln().abs()
}

pub(super) fn judge(
    seed: u64,
    draw: fn(&mut Stream) -> Result<Ensemble>,
    rng: &mut Stream,
) -> Result<Outcome> {
    let ensemble = (0..200)
        .find_map(|_| draw(rng).ok().filter(Ensemble::is_counted))
        .context("no ensemble could be drawn")?;
    let edges = ensemble.edges().unwrap_or(0);
    let flags = format!("{} -M {edges} --seed {seed}", sided::flags(ensemble.space));
    let counted = Study::new().answer(question::<Phases>(&ensemble.formula, &flags)?)?;
    let flags = format!("{flags} --no-counting");
    let (sampled, mut outcome) =
        Outcome::of::<Phases>("phases", &ensemble.formula, &flags, TIME_LIMIT)?;
    let Some(sampled) = sampled else { return Ok(outcome) };
    let [truths, found] = [&counted, &sampled].map(|answer| &answer.diagrams()[0].boundaries);
    let like = |one: &Boundary, others: &'_ [Boundary]| {
        let nearest = others.iter().min_by(|a, b| distance(a, one).total_cmp(&distance(b, one)))?;
        let error = [one, nearest].map(|it| it.at.error.unwrap_or(0.0)).into_iter().sum::<f64>();
        (distance(nearest, one) < 2.0 * one.width.value.max(nearest.width.value) + 0.03
            || (nearest.at.value - one.at.value).abs() < 3.0 * error)
            .then(|| nearest.clone())
    };
    // A crossover is no transition, and may be too faint to see.
    let is_transition = |boundary: &&Boundary| boundary.order != Order::Crossover;
    for truth in truths.iter().filter(is_transition) {
        if outcome.refusal.is_none() && like(truth, found).is_none() {
            outcome.fail("a missed transition", truth.at.value);
        }
    }
    for row in found.iter().filter(|row| row.converged) {
        let Some(truth) = like(row, truths) else {
            if is_transition(&row) {
                outcome.fail("an invented transition", row.at.value);
            }
            continue;
        };
        // Two phases with no level between them have no number for their barrier.
        let otherwise = if truth.order == Order::First { f64::INFINITY } else { 0.0 };
        let barrier = truth.barrier.map_or(otherwise, |barrier| barrier.value);
        if is_wrong_order(row.order == Order::First, barrier) {
            outcome.fail("a wrong order", row.at.value);
        }
        let error = row.at.error.context("a transition has no error")?;
        outcome.scores.push((
            "temperature",
            truth.at.value,
            (row.at.value - truth.at.value) / error,
        ));
    }
    Ok(outcome)
}
