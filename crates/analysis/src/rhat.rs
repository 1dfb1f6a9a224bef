//! Rank-normalised R-hat (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).

use std::f64::consts::{SQRT_2, TAU};

use crate::autocorrelation::within_and_total_variance;

/// Stands in for the infinite R-hat of chains that are each frozen at a different value.
const CEILING: f64 = 1000.0;

/// The worse of the R-hats of the ranks and of the ranks of distances from the median. The chains
/// are already split in halves.
pub(crate) fn rank_normalised(chains: &[&[f64]]) -> f64 {
    let values = chains.concat();
    let middle = values.len() / 2;
    let median = *values.clone().select_nth_unstable_by(middle, f64::total_cmp).1;
    let folded: Vec<f64> = values.iter().map(|value| (value - median).abs()).collect();
    let of = |values: &[f64]| {
        let scores = normal_scores(values);
        let chains: Vec<_> = scores.chunks(chains[0].len()).collect();
        let (within, total) = within_and_total_variance(&chains);
        if total == 0.0 { 1.0 } else { (total / within).sqrt().min(CEILING) }
    };
    of(&values).max(of(&folded))
}

/// Each value replaced by the normal quantile of its rank. Ties share their mean rank.
fn normal_scores(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut scores = vec![0.0; values.len()];
    let mut below = 0.0;
    for ties in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below + (ties.len() + 1) as f64 / 2.0;
        let score = normal_quantile((rank - 0.375) / (values.len() as f64 + 0.25));
        ties.iter().for_each(|&index| scores[index] = score);
        below += ties.len() as f64;
    }
    scores
}

/// Halley's iteration from a logistic guess, which is within 0.5 for the ranks that occur.
fn normal_quantile(probability: f64) -> f64 {
    let logit = (probability / (1.0 - probability)).ln();
    (0..3).fold(logit / (2.6 + 0.42 * logit.abs()).sqrt(), |x, _| {
        let step = (libm::erfc(-x / SQRT_2) / 2.0 - probability) * TAU.sqrt() * (x * x / 2.0).exp();
        x - step / (1.0 + x * step / 2.0)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn quantiles_match_tables() {
        for (probability, quantile) in [(0.5, 0.0), (0.975, 1.959_964), (1e-7, -5.199_338)] {
            assert!((super::normal_quantile(probability) - quantile).abs() < 1e-6);
        }
    }
}
