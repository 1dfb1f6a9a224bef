//! The phases of E = -Σk²/2 with several hubs, counted. Nothing here is sampled.

use graphgas_analysis::ln_sum_exp;

use crate::figures::model::{bisect, ln_choose};

/// With fewer edges left than this, a further hub does not stand out from the random graph.
const LEAST: f64 = 20.0;

/// ln Z with so many hubs. They are joined to each other, and each has any set of the other vertices that is at least
/// half of what the last can get. The other edges are a random graph, whose energy enters by its mean and its variance.
fn with_hubs(nodes: f64, edges: f64, hubs: usize, beta: f64) -> f64 {
    let (count, rest) = (hubs as f64, nodes - hubs as f64);
    let (free, sites) = (edges - count * (count - 1.0) / 2.0, rest * (rest - 1.0) / 2.0);
    let least = (free - (count - 1.0) * rest).min(rest) / 2.0;
    let one = |arms: f64| match arms < least {
        true => f64::NEG_INFINITY,
        false => {
            ln_choose(rest, arms)
                + beta * ((arms + count - 1.0).powi(2) + arms * (1.0 - arms / rest)) / 2.0
        }
    };
    let one = Vec::from_iter((0..=rest as u32).map(f64::from).map(one));
    let by_arms = (0..hubs).fold(vec![0.0], |before, _| {
        let sum = |total: usize| {
            let pairs = one
                .iter()
                .enumerate()
                .filter_map(|(own, weight)| Some(weight + before.get(total.checked_sub(own)?)?));
            ln_sum_exp(pairs)
        };
        (0..before.len() + one.len() - 1).map(sum).collect()
    });
    let whole = |(arms, weight): (u32, &f64)| {
        let (arms, others) = (f64::from(arms), free - f64::from(arms));
        let variance = 2.0 * others / rest * (1.0 - others / sites) * (1.0 - 1.0 / rest);
        let squares = (arms + 2.0 * others).powi(2) / rest + rest * variance;
        weight
            + ln_choose(sites, others)
            + beta * squares / 2.0
            + rest * (beta * variance).powi(2) / 4.0
    };
    let possible = (0..).zip(&by_arms).take(free as usize + 1);
    ln_choose(nodes, count) + ln_sum_exp(possible.map(whole))
}

/// The T at which one hub more weighs as much as so many, if those leave edges for it.
pub(super) fn next_hub(nodes: f64, edges: f64, hubs: usize) -> Option<f64> {
    let gain = |temperature: f64| {
        let [fewer, more] =
            [hubs, hubs + 1].map(|count| with_hubs(nodes, edges, count, temperature.recip()));
        more - fewer
    };
    // Far above that, neither phase has its hubs.
    let above =
        (0..40).map(|step| 1.5 * 1.1_f64.powi(step)).find(|&temperature| gain(temperature) < 0.0);
    let above = above.filter(|_| edges - hubs as f64 * nodes >= LEAST)?;
    Some(bisect(above / 1.1, above, |temperature| gain(temperature) > 0.0))
}
