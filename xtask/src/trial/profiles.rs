//! One case: every row of a profile from `density` at temperatures from hot to frozen, or of its density of states.

use anyhow::{Context, Result};
use graphgas_analysis::{Bins, ln_sum_exp};
use graphgas_energies::{Formula, Temperature};
use graphgas_enumerate::{Joint, Sum};
use graphgas_graph_core::Size;
use graphgas_study::question::Density;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::formulas::{COMPONENTS, CYCLES, DEGREES};
use super::truth::Ensemble;
use super::{Outcome, Stream};

/// The temperatures, over that of the peak of the heat capacity.
const FACTORS: [f64; 5] = [0.3, 0.6, 1.0, 1.5, 4.0];
/// The seconds of one thread that a case may take.
const TIME_LIMIT: u32 = 180;
/// With a log-fugacity, sums are quick up to so many vertices.
const FEW_NODES: u32 = 9;

/// What is profiled, by its flag, and the sum that knows it.
fn draw(ensemble: &Ensemble, rng: &mut Stream) -> Result<(String, Joint)> {
    let (space, energy) = (ensemble.space, ensemble.formula.parse::<Formula>()?);
    let size = Size::within(space, ensemble.edges().unwrap_or(space.sites()))?;
    let term = |rng: &mut Stream| {
        let terms = [DEGREES, COMPONENTS, CYCLES, &["edges"]].concat();
        terms
            .choose(rng)
            .map_or(String::new(), |it| it.replace('#', &rng.random_range(1..=4).to_string()))
    };
    let kind = rng.random_range(0..10);
    let summed = |_| {
        let (flag, text) = match kind {
            0..3 => ("--states".into(), ensemble.formula.clone()),
            3..6 => [("phi-s", "smax"), ("phi-k", "kmax")]
                .map(|(a, b)| (format!("--profile {a}"), b.into()))[rng.random_range(0..2)]
            .clone(),
            _ => Some(term(rng)).map(|text| (format!("--profile {text}"), text))?,
        };
        let profiled = text.parse().ok()?;
        let sum = Sum {
            energy: &energy,
            profiled: Some(&profiled),
            measures: &[],
            size,
            varies: ensemble.edges().is_none(),
        };
        Some((flag, sum.run(sum.route(None).ok()?, &energy.tabulate(size).ok()?, None).ok()?))
    };
    (0..100).find_map(summed).context("no sum knows a profile")
}

pub(super) fn judge(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let is_quick = |it: &Ensemble| {
        it.is_counted() || (it.log_fugacity.is_some() && it.space.nodes() <= FEW_NODES)
    };
    let drawn = (0..200).find_map(|_| {
        let ensemble = Ensemble::draw(rng).ok().filter(is_quick)?;
        draw(&ensemble, rng).ok().map(|it| (ensemble, it))
    });
    let (ensemble, (flag, exact)) = drawn.context("no ensemble could be drawn")?;
    let (peak, nu) = (ensemble.peak()?.0, ensemble.log_fugacity.unwrap_or(0.0));
    let list = FACTORS.map(|factor| format!("{:.3e}", factor * peak)).join(",");
    let edges = ensemble
        .edges()
        .map_or_else(|| format!("--log-fugacity {nu}"), |edges| format!("-M {edges}"));
    let flags = format!("-N {} {edges} -T {list} {flag} --seed {seed}", ensemble.space.nodes());
    let (answer, mut outcome) =
        Outcome::of::<Density>("density", &ensemble.formula, &flags, TIME_LIMIT)?;
    let Some(answer) = answer else { return Ok(outcome) };

    let (table, is_states) = (answer.table(), flag == "--states");
    let [of, ln] = if is_states { ["energy", "ln_count"] } else { ["value", "ln_probability"] };
    let (mut at, mut truth) = (None, exact.states(nu));
    let is_converged =
        |&row: &usize| table.cell(row, "converged").is_some_and(|cell| *cell == true.into());
    for row in (0..table.rows().len()).filter(is_converged) {
        let number = |column: &str| table.number(row, column).context("a column is empty");
        if !is_states && at.replace(number("temperature")?) != at {
            truth = exact.at(Temperature::new(number("temperature")?)?, &[nu])?.remove(0).values;
        }
        let bin =
            Bins::new(number(of).or_else(|_| number("size"))?, number("width").unwrap_or(1.0));
        let truth = ln_sum_exp(
            truth.iter().filter(|it| !it.0.is_nan() && bin.index(it.0) == 0).map(|it| it.1),
        );
        let error = number(&format!("{ln}_err"))? + 1e-9;
        outcome.scores.push((ln, truth, (number(ln)? - truth) / error));
    }
    outcome.unconverged_rows = table.rows().len() - outcome.scores.len();
    // The rows that are not converged say so themselves.
    outcome.refusal.take_if(|_| !outcome.scores.is_empty());
    Ok(outcome)
}
