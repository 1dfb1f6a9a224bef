//! One case: every row of a profile from `density`, at temperatures from hot to frozen.

use anyhow::{Context, Result};
use graphgas_energies::{Formula, Temperature};
use graphgas_enumerate::Exact;
use graphgas_graph_core::{OrderParameter, Size};
use graphgas_study::question::Density;
use rand::RngExt;

use super::truth::Ensemble;
use super::{Outcome, Stream, TIME_LIMIT};

/// The temperatures, over that of the peak of the heat capacity.
const FACTORS: [f64; 5] = [0.3, 0.6, 1.0, 1.5, 4.0];

pub(super) fn judge(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let ensemble = (0..200)
        .find_map(|_| Ensemble::draw(rng).ok().filter(Ensemble::is_counted))
        .context("no ensemble could be drawn")?;
    let size = Size::within(ensemble.space, ensemble.edges().unwrap_or(0))?;
    let exact = Exact::new(&ensemble.formula.parse::<Formula>()?.tabulate(size)?)?;
    let mut profiles =
        vec![("phi-k", OrderParameter::MaxDegree), ("phi-s", OrderParameter::LargestComponent)];
    profiles.retain(|profile| exact.profile(profile.1, Temperature::INFINITE).is_ok());
    let (name, which) = profiles[rng.random_range(0..profiles.len())];
    let peak = ensemble.peak()?.0;
    let list = FACTORS.map(|factor| format!("{:.3e}", factor * peak)).join(",");
    let flags =
        format!("-N {} -M {} -T {list} --profile {name} --seed {seed}", size.nodes(), size.edges());
    let (answer, mut outcome) =
        Outcome::of::<Density>("density", &ensemble.formula, &flags, TIME_LIMIT)?;
    let Some(answer) = answer else { return Ok(outcome) };

    let table = answer.table();
    let is_converged =
        |&row: &usize| table.cell(row, "converged").is_some_and(|cell| *cell == true.into());
    for row in (0..table.rows().len()).filter(is_converged) {
        let number = |column: &str| table.number(row, column).context("a column is empty");
        let profile = exact.profile(which, Temperature::new(number("temperature")?)?)?;
        let truth =
            profile.ln_probability(number("size")? as u32).context("no graph has the size")?;
        let error = number("ln_probability_err")? + 1e-9;
        let score = (number("ln_probability")? - truth.value) / error;
        outcome.scores.push(("ln_probability", truth.value, score));
    }
    // The rows that are not converged say so themselves.
    outcome.refusal.take_if(|_| !outcome.scores.is_empty());
    Ok(outcome)
}
