//! One case: `simulate` or `temper` at a temperature, a third of them close to a transition.

use std::time::Duration;

use anyhow::{Context, Result};
use graphgas_energies::Temperature;
use graphgas_graph_io::{Draft, Names};
use graphgas_study::question::{Keep, Simulate, Temper};
use graphgas_study::{Question, Study};
use rand::RngExt;

use super::truth::Ensemble;
use super::{Outcome, Stream, TIME_LIMIT, sided};

pub(super) fn judge(
    seed: u64,
    draw: fn(&mut Stream) -> Result<Ensemble>,
    rng: &mut Stream,
) -> Result<Outcome> {
    // Some formulas are constant, or have no value on some graph.
    let ensemble = (0..100).find_map(|_| draw(rng).ok()).context("no ensemble could be drawn")?;
    let (peak, height) = ensemble.peak()?;
    // The width of a first-order transition is about T over the root of the peak's height.
    let width = (3.0 / height.max(1.0).sqrt()).min(0.3);
    let spread = if rng.random_bool(1.0 / 3.0) { -width..width } else { -1.4..1.4 };
    let rounded = |value: f64| format!("{value:.3e}").parse::<f64>();
    let temperature = rounded(peak * rng.random_range(spread).exp())?;
    let tempers = rng.random_bool(0.1);
    let mut temperatures = vec![temperature];
    temperatures.extend(tempers.then_some(rounded(temperature * (1.0 + width / 2.0))?));

    let mut simulate = Simulate::default();
    simulate.model.energy = ensemble.formula.clone();
    let space = ensemble.space;
    (simulate.model.size.nodes, simulate.model.size.edges) =
        (Some(space.nodes().into()), ensemble.edges());
    (simulate.model.kind.directed, simulate.model.kind.modes) =
        (space.is_directed(), space.modes().map(|modes| modes.map(u64::from)));
    simulate.temperature =
        temperatures.iter().copied().map(Temperature::new).collect::<Result<_, _>>()?;
    simulate.fugacity.log_fugacity = ensemble.log_fugacity;
    (simulate.sampling.seed, simulate.sampling.limits.time_limit) =
        (Some(seed), Some(Duration::from_secs(TIME_LIMIT.into())));
    let mut study = Study::new();
    if let Some(kept) = &ensemble.kept {
        let constraints = &mut simulate.sampling.constraints;
        constraints.keep.extend(kept.connected.then_some(Keep::Connected));
        constraints.keep.extend(kept.mutual.then_some(Keep::Mutual));
        constraints.regular = kept.regular().map(Into::into);
        if kept.degrees && kept.regular().is_none() {
            let draft = Draft::new(Names::numbered(space.nodes())).kind(space.kind());
            let modes =
                space.modes().map(|_| (0..space.nodes()).map(|it| space.is_of_second_mode(it)));
            let network = modes
                .into_iter()
                .fold(draft, Draft::modes)
                .with_pairs(kept.graph.ties().map(Into::into))?;
            (study, constraints.degrees_of) =
                (study.with_network("degrees", network), Some("degrees".into()));
        }
    }
    let mut temper = Temper::default();
    temper.common = simulate.clone();
    let (name, question): (_, Question) =
        if tempers { ("temper", temper.into()) } else { ("simulate", simulate.into()) };
    let edges = match (ensemble.log_fugacity, &ensemble.kept) {
        (Some(nu), _) => format!("--log-fugacity {nu}"),
        (_, Some(kept)) => kept.flags(),
        _ => format!("-M {}", ensemble.edges().unwrap_or(0)),
    };
    let list = temperatures.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
    let command = format!(
        "graphgas {name} --energy '{}' {} {edges} -T {list} --seed {seed}",
        ensemble.formula,
        sided::flags(space)
    );

    let (answer, mut outcome) = Outcome::of_study(&study, question, command)?;
    let truth = ensemble.at(temperature)?;
    outcome.fluctuates = truth.heat_capacity > 0.1;
    let truths = [("energy", truth.energy), ("heat_capacity", truth.heat_capacity)];
    if let Some(answer) = answer {
        outcome.score_averages(&answer, truths.into_iter().chain(truth.others))?;
    }
    Ok(outcome)
}
