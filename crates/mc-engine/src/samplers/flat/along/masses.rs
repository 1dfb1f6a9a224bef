//! The densities of the cells, from the time that a walk has spent in each under the weights that it had.
//!
//! A gain of 1/t mends a weight that is off by δ only when t has grown by e^δ, and a new cell in a steep tail is guessed
//! badly. Reweighting the steps takes a few visits, however far off it is.

use graphgas_analysis::ln_sum_exp;

/// By cell: the logarithm of the sum over its steps of its density at the time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Masses {
    pub ln: Vec<f64>,
}

impl Masses {
    /// Books a piece of a walk, given each cell's ln density before and after it, which each step has raised by `gain`. The `tide`
    /// is what all have gained on average. New cells begin the count anew.
    pub(super) fn add(&mut self, [before, after]: [&[f64]; 2], gain: f64, tide: f64) {
        if self.ln.len() != after.len() {
            self.ln = vec![f64::NEG_INFINITY; after.len()];
        }
        let each = self.ln.iter_mut().zip(before.iter().zip(after));
        for (mass, (before, after)) in each.filter(|(_, (before, after))| after > before) {
            let new = ((after - before) / gain).ln() + before.midpoint(*after) - tide;
            *mass = ln_sum_exp([*mass, new].into_iter());
        }
    }

    /// Corrects the ln densities and keeps their mean. A cell that had no step moves with the one before it.
    pub(super) fn correct(self, densities: &mut [f64]) {
        let gaps = Vec::from_iter(self.ln.iter().zip(&*densities).map(|(mass, old)| mass - old));
        let known = || gaps.iter().copied().filter(|gap| gap.is_finite());
        let Some(mut gap) = known().next().filter(|_| gaps.len() == densities.len()) else {
            return;
        };
        let mean = known().sum::<f64>() / known().count() as f64;
        for (density, &own) in densities.iter_mut().zip(&gaps) {
            gap = if own.is_finite() { own } else { gap };
            *density += gap - mean;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_that_are_far_off_are_put_right_by_the_time_in_each_cell() {
        let (truth, mut guess, gain) = ([0.0, -3.0, -12.0, -20.0], [0.0, -3.0, -5.0, -8.0], 1e-12);
        let mut after = guess;
        (0..3).for_each(|it| after[it] += gain * 1e9 * f64::exp(truth[it] - guess[it]));
        let mut masses = Masses::default();
        masses.add([&guess, &after], gain, 40.0);
        masses.correct(&mut guess);
        // The last was never visited.
        for (found, step) in guess.windows(2).zip([-3.0, -9.0, -3.0]) {
            assert!((found[1] - found[0] - step).abs() < 1e-2, "{guess:?}");
        }
    }
}
