//! A sampled run in plain words: what it found, and what to try where it has not converged.

use graphgas_analysis::Estimate;
use graphgas_mc_engine::{Method, Phase, Point, Problem};
use graphgas_report::format_estimate;

use super::tables::Run;
use crate::measures::undefined;

/// More warnings than this are summed up in one.
const MOST_WARNINGS: usize = 12;

pub(super) fn findings(Run { sampler, results, labels, .. }: Run<'_>) -> Vec<String> {
    let mut notes = Vec::from_iter(results.lowest_energy.map(|energy| {
        let shown = format!("{energy:?}");
        format!("the lowest energy met is {}", shown.trim_end_matches(".0"))
    }));
    for (transition, _) in &results.transitions {
        let [at, height] = [transition.temperature, transition.heat_capacity].map(format_estimate);
        notes.push(format!("the heat capacity peaks at T = {at}, where it is {height}"));
        notes.push(transition.coexistence.as_ref().map_or("no significant barrier divides two phases there".into(), |phases| {
            let [at, heat, barrier] = [phases.temperature, phases.latent_heat, phases.barrier].map(format_estimate);
            format!("two phases have equal weight at T = {at}, with a latent heat of {heat} and a barrier ΔF/T of {barrier}")
        }));
    }
    // A profile at T = ∞ has not looked for any.
    let is_hot =
        results.reach.is_some() && results.points.iter().all(|it| it.temperature.beta() == 0.0);
    if results.transitions.is_empty()
        && !is_hot
        && matches!(sampler.method(), Method::Density(_))
        && sampler.is_finished()
    {
        notes.push("no peak of the heat capacity was located among the temperatures that the samples cover".into());
    }
    for point in results
        .points
        .iter()
        .filter(|point| point.stable == Some(true))
        .filter(|point| rivals(point).filter(|phase| phase.share > 1e-4).count() > 1)
        .take(MOST_WARNINGS)
    {
        let shares = rivals(point).map(|phase| format!("{} {}%", phase.name, percent(phase.share)));
        notes.push(format!(
            "phases coexist at T = {}: {}",
            point.temperature,
            shares.collect::<Vec<_>>().join(", ")
        ));
    }
    let counted = results.points.iter().filter(|point| point.is_counted);
    let counted: Vec<_> = counted.map(|point| point.temperature.to_string()).collect();
    if !counted.is_empty() {
        notes.push(format!(
            "chains are slow at T = {}, so the graphs were counted there: the energy, the heat capacity \
             and phi_s are exact, and the rest comes from independent draws",
            counted.join(", ")
        ));
    }
    for (index, label) in labels.iter().enumerate() {
        let is_empty =
            |point: &Point| point.energy.is_some() && point.measures.get(index) == Some(&None);
        if results.points.iter().any(is_empty) {
            notes.push(undefined(label, "some of the sampled graphs"));
        }
    }
    notes
}

/// The phases that have a share of the equilibrium.
fn rivals(point: &Point) -> impl Iterator<Item = &Phase> {
    point.phases.iter().filter(|phase| phase.share > 0.0)
}

/// To two digits.
fn percent(share: f64) -> f64 {
    format!("{:.1e}", 100.0 * share).parse().unwrap_or(0.0)
}

/// The problem, with the phases that it is about.
fn diagnosis(problem: Problem, point: &Point) -> String {
    let weighed = |phase: &Phase| match phase.ln_weight {
        Some(ln_weight) => format!("{} (ln weight {})", phase.name, format_estimate(ln_weight)),
        None => phase.name.clone(),
    };
    let visited = point.visited.and_then(|index| point.phases.get(index));
    match (problem, point.phases.first(), visited) {
        (Problem::Outweighed, Some(main), Some(own)) => {
            let by = main.ln_weight.zip(own.ln_weight).map_or(String::new(), |(main, own)| {
                let error = main.error.zip(own.error).map(|(main, own)| main.hypot(own));
                format!(
                    " by a factor of e^{}",
                    format_estimate(Estimate::new(main.value - own.value, error))
                )
            });
            format!("{problem}, \"{}\", and \"{}\" is heavier{by}", own.name, main.name)
        }
        (Problem::Outweighed, Some(main), None) => {
            format!("{problem}, and \"{}\" is heavier", main.name)
        }
        (Problem::PhaseMissed | Problem::Undecided | Problem::Rugged, Some(_), _) => {
            format!(
                "{problem}. Found: {}",
                rivals(point).take(4).map(weighed).collect::<Vec<_>>().join(", ")
            )
        }
        _ => problem.to_string(),
    }
}

/// One warning for each temperature that has not converged, or for several with the same cause.
pub(super) fn warnings(run @ Run { sampler, results, .. }: Run<'_>) -> Vec<String> {
    let mut causes: Vec<(Vec<String>, String)> = Vec::new();
    for point in &results.points {
        let Some(&problem) = point.problems.first().filter(|&&problem| problem != Problem::Partial)
        else {
            continue;
        };
        let cause = format!("{}. Try {}", diagnosis(problem, point), run.advice(problem, point));
        match causes.last_mut() {
            Some((temperatures, last)) if *last == cause => {
                temperatures.push(point.temperature.to_string())
            }
            _ => causes.push((vec![point.temperature.to_string()], cause)),
        }
    }
    let others: usize =
        causes.iter().skip(MOST_WARNINGS).map(|(temperatures, _)| temperatures.len()).sum();
    let warning = |(temperatures, cause): &(Vec<String>, String)| match &temperatures[..] {
        [first, _, _, .., last] => format!("not converged from T = {first} to {last}: {cause}"),
        few => format!("not converged at T = {}: {cause}", few.join(", ")),
    };
    let summary = (others > 0).then(|| format!("not converged at {others} more temperatures"));
    let graphs = sampler.settings().graph_count();
    let is_short = |point: &Point| point.ess.is_some_and(|ess| ess < graphs.into());
    let correlated = (sampler.is_finished() && results.points.iter().any(is_short))
        .then(|| format!("there are fewer effective samples than the {graphs} graphs, so those are not independent: try a longer run"));
    causes.iter().take(MOST_WARNINGS).map(warning).chain(summary).chain(correlated).collect()
}
