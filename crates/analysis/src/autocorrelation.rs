//! The standard error of the mean of several autocorrelated chains.
//!
//! This is Geyer's initial monotone sequence (1992) on the multi-chain autocorrelation of Vehtari,
//! Gelman, Simpson, Carpenter and Bürkner (2021). Chains that sit at different values look
//! correlated at every lag, so their disagreement ends up in the error bar.

use crate::estimate::{mean, variance};

/// The mean variance within chains, and the estimate of the full variance that adds the spread
/// between them. There must be two chains or more, of one length of two or more.
pub(crate) fn within_and_total_variance(chains: &[&[f64]]) -> (f64, f64) {
    let length = chains[0].len() as f64;
    let within = mean(&chains.iter().map(|chain| variance(chain)).collect::<Vec<_>>());
    let between = variance(&chains.iter().map(|chain| mean(chain)).collect::<Vec<_>>());
    (within, within * (length - 1.0) / length + between)
}

/// The standard error, and the number of values that count as one independent one.
pub(crate) fn error_and_time(chains: &[&[f64]]) -> (f64, f64) {
    let (within, total) = within_and_total_variance(chains);
    if total == 0.0 {
        return (0.0, 1.0);
    }
    let centre = |chain: &&[f64]| {
        let middle = mean(chain);
        chain.iter().map(|value| value - middle).collect()
    };
    let centred: Vec<Vec<f64>> = chains.iter().map(centre).collect();
    let length = chains[0].len();
    let count = (length * chains.len()) as f64;
    let correlation = |lag: usize| {
        let products = centred.iter().flat_map(|chain| chain.iter().zip(&chain[lag..]));
        1.0 - (within - products.map(|(a, b)| a * b).sum::<f64>() / count) / total
    };
    // For a reversible chain, sums of adjacent correlations are positive and falling. Past the
    // first one that is not positive there is only noise.
    let mut ceiling = 1.0 + correlation(1);
    let mut time = 2.0 * ceiling - 1.0;
    for lag in (2..length - 1).step_by(2) {
        ceiling = ceiling.min(correlation(lag) + correlation(lag + 1));
        if ceiling <= 0.0 {
            break;
        }
        time += 2.0 * ceiling;
    }
    // Never claim to beat independent sampling.
    let time = time.max(1.0);
    ((total * time / count).sqrt(), time)
}
