//! The two transitions of E = -Σ k ln k at ⟨k⟩ = 1/2, as N grows.

mod counts;
mod umbrella;

use anyhow::{Context, Result, ensure};
use graphgas_analysis::Estimate;
use graphgas_report::{Axis, Curve, Figure, Plot, format_estimate};
use graphgas_study::Study;
use graphgas_study::question::Phases;
use rayon::prelude::*;

pub(super) use self::counts::clique_transition;
use self::counts::hub_transition;
use self::umbrella::{Passage, Transition};
use super::Effort;
use super::model::{Model, evenly};

/// The coldest transition that `phases` finds.
fn to_clique(nodes: u32) -> Result<(f64, Estimate)> {
    let mut question = Phases::default();
    (question.model, question.seed) =
        (Model::new("-sum(k*ln(k))", nodes, nodes / 4)?.asked(), Some(1));
    let answer = Study::new().answer(question)?;
    let found = answer.diagrams()[0].boundaries.last().context("no transition")?;
    ensure!(found.converged, "the coldest transition at N = {nodes} has not converged");
    let coldest = found.at;
    println!(
        "  N = {nodes}: the clique at T = {}, counted from {:.4} up",
        format_estimate(coldest),
        clique_transition(nodes.into(), (nodes / 4).into())
    );
    Ok((nodes.into(), coldest))
}

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let mut profiles = Plot::new(Axis::linear("Φ_{k}"), Axis::linear("F/T"))
        .title("(b) at the transition to a hub");
    let (mut temperatures, mut jumps) = (Vec::new(), Vec::new());
    for nodes in effort.pick(vec![10_224, 32_000, 100_000], vec![6000]) {
        let (edges, (counted, phi)) = (f64::from(nodes / 4), hub_transition(nodes.into()));
        let passage =
            |seed| Passage::new(nodes, counted, 2.0 * phi * edges, effort.pick(40, 10), seed);
        let passages =
            (0..effort.pick(6, 2)).into_par_iter().map(passage).collect::<Result<Vec<_>>>()?;
        let found = passages
            .iter()
            .map(|passage| passage.transition(phi * edges))
            .collect::<Result<Vec<_>>>()?;
        let mean = |pick: fn(&Transition) -> f64| {
            Estimate::of_independent(&found.iter().map(pick).collect::<Vec<_>>())
                .context("no passage")
        };
        let (temperature, jump) =
            (mean(|it| it.temperature)?, mean(|it| it.degree)?.scaled(edges.recip()));
        println!(
            "  N = {nodes}: a hub at T = {} with Φ_k = {} behind a barrier of {}, counted {counted:.4} and {phi:.3}",
            format_estimate(temperature),
            format_estimate(jump),
            format_estimate(mean(|it| it.barrier)?)
        );
        let each: Vec<_> =
            passages.iter().map(|passage| passage.profile(temperature.value)).collect();
        let ends = each.iter().filter_map(|profile| Some(profile.last()?.0));
        let reached = ends.fold(1.3 * phi * edges, f64::min);
        let free_energy = |degree: f64| {
            let own = |profile: &Vec<(f64, f64)>| {
                let at = |degree: f64| {
                    profile
                        [profile.partition_point(|point| point.0 < degree).min(profile.len() - 1)]
                    .1
                };
                at(30.0) - at(degree)
            };
            (degree / edges, each.iter().map(own).sum::<f64>() / each.len() as f64)
        };
        profiles = profiles.with(Curve::line(
            format!("N = {nodes}"),
            evenly(25.0, reached, 100).into_iter().map(free_energy),
        ));
        temperatures.push((nodes.into(), temperature));
        jumps.push((nodes.into(), jump));
    }
    let clique = [to_clique(effort.pick(10_224, 40))?];

    let sizes = |from: f64| {
        evenly(from, 9.0, effort.pick(22, 2))
            .into_iter()
            .map(|power| 4.0 * (10_f64.powf(power) / 4.0).round())
    };
    let hubs: Vec<_> = sizes(3.75).map(|nodes| (nodes, hub_transition(nodes))).collect();
    println!(
        "  counted at N = 1e9: a hub at {:.3?}, the clique from T = {:.4} up",
        hub_transition(1e9),
        clique_transition(1e9, 2.5e8)
    );
    let diagram = Plot::new(Axis::log("N"), Axis::linear("temperature T").range(0.0, 1.0))
        .title("(a) random graph, star and clique")
        .with(Curve::line("counted", hubs.iter().map(|&(nodes, hub)| (nodes, hub.0))).black())
        .with(
            Curve::dashed(
                "lower bound",
                sizes(3.0).map(|nodes| (nodes, clique_transition(nodes, nodes / 4.0))),
            )
            .black(),
        )
        .with(Curve::markers("to a hub", temperatures).colour(0))
        .with(Curve::markers("to the clique", clique).colour(1));
    let jump = Plot::new(Axis::log("N"), Axis::linear("Φ_{k}").range(0.0, 0.2))
        .title("(c) the jump at that transition")
        .with(Curve::line("counted", hubs.iter().map(|&(nodes, hub)| (nodes, hub.1))).black())
        .with(Curve::markers("sampled", jumps).colour(0));
    Ok(Figure::new(3).with(diagram).with(profiles).with(jump))
}
