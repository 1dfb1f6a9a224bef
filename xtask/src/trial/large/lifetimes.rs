//! Lifetimes under energies of the number of edges, which make chains of births and deaths.

use anyhow::{Context, Result};
use graphgas_analysis::ln_sum_exp;
use graphgas_study::question::Lifetime;
use rand::RngExt;

use super::TIME_LIMIT;
use super::families::{number, size, whole_numbers};
use super::law::{ln_choose, pairs};
use crate::trial::{Outcome, Stream};

/// The ln τ that are drawn. A chain is kept if its own is within 2 of that.
const LN_TIMES: [f64; 2] = [2.0, 58.0];
/// The error that is asked for. The default would take ten times as long.
const PRECISION: f64 = 0.15;

/// A magnet, maybe with one more well, and the numbers of edges between which it passes.
struct Chain {
    formula: String,
    flags: String,
    ln_weights: Vec<f64>,
    ends: [usize; 2],
}

impl Chain {
    fn draw(rng: &mut Stream) -> Self {
        let nodes = size(rng, 8.0, 32.0);
        let (sites, power) = (pairs(nodes), rng.random_range(2..4));
        let (coupling, bias) = (number(rng, 1.5, 4.5), number(rng, 0.6, 1.3));
        let nu = super::rounded(-coupling * bias);
        let mut formula = format!("-{coupling}*{sites}*(edges/{sites})^{power}");
        let [centre, width] = [number(rng, 0.3, 0.7), 0.1].map(|share| (share * sites).round());
        let depth =
            if rng.random_bool(0.4) { (number(rng, 0.03, 0.2) * sites).round() } else { 0.0 };
        if depth > 0.0 {
            formula += &format!("-{depth}*exp(-((edges-{centre})/{width})^2)");
        }
        let ln_weight = |edges: f64| {
            let well = depth * (-((edges - centre) / width).powi(2)).exp();
            nu * edges + coupling * sites * (edges / sites).powi(power) + well
        };
        // Most begin at an end. The others have room behind them, and maybe a deeper well.
        let from = if rng.random_bool(0.7) { 0.0 } else { number(rng, 0.1, 0.6) };
        let shares = [from, number(rng, from + 0.2, 0.95)];
        let rises = rng.random_bool(0.7);
        let ends =
            shares.map(|share| (sites * if rises { share } else { 1.0 - share }).round() as usize);
        let until = if rises { ">=" } else { "<=" };
        let flags = format!(
            "-N {nodes} -M {} -T 1 --log-fugacity {nu} --until edges{until}{}",
            ends[0], ends[1]
        );
        Self { formula, flags, ln_weights: whole_numbers(sites).map(ln_weight).collect(), ends }
    }

    /// The sum, over the steps of the way, of the weight behind each over the flow across it.
    fn ln_time(&self) -> f64 {
        let (mut weights, sites) = (self.ln_weights.clone(), self.ln_weights.len() - 1);
        let mut ends = self.ends;
        if ends[1] < ends[0] {
            weights.reverse();
            ends = ends.map(|end| sites - end);
        }
        let level = |edges: usize| ln_choose(sites as f64, edges as f64) + weights[edges];
        let step = |edges: usize| {
            let ln_rate =
                ((sites - edges) as f64).ln() + (weights[edges + 1] - weights[edges]).min(0.0);
            ln_sum_exp((0..=edges).map(level)) - level(edges) - ln_rate
        };
        ln_sum_exp(Vec::from_iter((ends[0]..ends[1]).map(step)).into_iter())
    }
}

pub(crate) fn judge(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let wanted = rng.random_range(LN_TIMES[0]..LN_TIMES[1]);
    let mut chains = std::iter::repeat_with(|| Chain::draw(rng));
    let chain = chains
        .find(|chain| (chain.ln_time() - wanted).abs() < 2.0)
        .context("no chain was drawn")?;
    let flags = format!("{} --precision {PRECISION} --seed {seed}", chain.flags);
    let (answer, mut outcome) =
        Outcome::of::<Lifetime>("lifetime", &chain.formula, &flags, TIME_LIMIT)?;
    if let Some(answer) = answer.filter(|_| outcome.refusal.is_none()) {
        let found = answer.table().estimate(0, "ln_time").context("there is no time")?;
        let exact = chain.ln_time();
        outcome.scores.push(("ln τ", exact, (found.value - exact) / found.error.unwrap_or(0.0)));
    }
    Ok(outcome)
}
