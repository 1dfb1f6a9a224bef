//! One case: the transitions that `phases` finds by sampling, against those that it counts.

use anyhow::{Context, Result};
use graphgas_mc_engine::{Boundary, Order};
use graphgas_study::Study;
use graphgas_study::question::{Model, Phases};

use super::truth::Ensemble;
use super::{Outcome, Stream, TIME_LIMIT, timed};

/// In ln T.
fn distance(a: &Boundary, b: &Boundary) -> f64 {
    (a.at.value / b.at.value).ln().abs()
}

pub(super) fn judge(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let ensemble = (0..200)
        .find_map(|_| Ensemble::draw(rng).ok().filter(Ensemble::is_counted))
        .context("no ensemble could be drawn")?;
    let edges = ensemble.edges().unwrap_or(0);
    let mut question = Phases::default();
    (question.model, question.seed) =
        (Model::new(&ensemble.formula, ensemble.nodes, edges), Some(seed));
    let counted = Study::new().answer(question.clone())?;
    (question.no_counting, question.limits.time_limit) = (true, Some(TIME_LIMIT));
    let (sampled, seconds) = timed(|| Study::new().answer(question))?;
    let command = format!(
        "graphgas phases --energy '{}' -N {} -M {edges} --no-counting --seed {seed}",
        ensemble.formula, ensemble.nodes
    );
    let mut outcome = Outcome {
        command,
        refusal: None,
        scores: Vec::new(),
        fluctuates: true,
        is_counted: false,
        seconds,
    };
    let sampled = match sampled {
        Ok(answer) => answer,
        Err(error) => return Ok(Outcome { refusal: Some(error.to_string()), ..outcome }),
    };
    outcome.refusal =
        sampled.notes().iter().map(ToString::to_string).find(|note| note.starts_with("warning"));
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
    for truth in truths.iter().filter(is_transition).filter(|_| outcome.refusal.is_none()) {
        outcome.scores.extend(like(truth, found).is_none().then_some((
            "a missed transition",
            truth.at.value,
            f64::INFINITY,
        )));
    }
    for boundary in found.iter().filter(|boundary| boundary.converged) {
        outcome.scores.extend(match like(boundary, truths) {
            None => is_transition(&boundary).then_some((
                "an invented transition",
                boundary.at.value,
                f64::INFINITY,
            )),
            Some(truth) => {
                let error = boundary.at.error.context("a transition has no error")?;
                Some(("temperature", truth.at.value, (boundary.at.value - truth.at.value) / error))
            }
        });
    }
    Ok(outcome)
}
