//! Whether states that overlap hold the same configurations there.

use std::collections::BTreeMap;

use super::{BATCHES, Multistate};
use crate::{Estimate, tolerance};

/// A feature that hardly varies may do so on one side only, so this share of its range counts as an error.
pub(crate) const LEAST_ERROR: f64 = 1e-3;
/// A weight must rest on so many batches for its error to be believed.
pub(crate) const FEWEST_BATCHES: f64 = 14.0;

/// By batch: the weight, and the weighted sum of a feature.
type Sums = [[f64; 2]; BATCHES];

fn mean(sums: &Sums) -> Option<Estimate> {
    let [weight, total] = [0, 1].map(|at| sums.iter().map(|batch| batch[at]).sum::<f64>());
    let batches = sums.iter().map(|batch| (batch[0] / weight).powi(2)).sum::<f64>().recip();
    let deviations = sums.iter().map(|batch| (batch[1] - batch[0] * total / weight) / weight);
    (batches >= FEWEST_BATCHES)
        .then(|| Estimate::new(total / weight, Some(deviations.fold(0.0, f64::hypot))))
}

impl Multistate {
    /// For each two states that overlap well, the earlier first: the errors by which their means of a feature differ there. The samples
    /// of each are weighted by the chance that they came from the other, so that both stand for the same mixture.
    pub(crate) fn disagreements(&self, feature: &[f64]) -> Vec<([usize; 2], f64)> {
        let mut sides = vec![BTreeMap::<usize, Sums>::new(); self.counts.len()];
        for (sample, (draw, value)) in self.draws.draws.iter().zip(feature).enumerate() {
            let chances = self.draws.row(draw.level as usize).iter();
            for &(other, chance) in chances.filter(|entry| entry.0 != draw.state as usize) {
                let sums =
                    &mut sides[draw.state as usize].entry(other).or_default()[self.batch(sample)];
                *sums = [sums[0] + chance, sums[1] + chance * (value - feature[0])];
            }
        }
        let range =
            feature.iter().fold(0.0, |most: f64, value| most.max((value - feature[0]).abs()));
        let least = LEAST_ERROR * range + tolerance(feature[0], 0.0) + f64::MIN_POSITIVE;
        let pairs = sides
            .iter()
            .enumerate()
            .flat_map(|(own, all)| all.range(own..).map(move |it| (own, it)));
        let compared = pairs.filter_map(|(own, (&other, sums))| {
            let (a, b) = (mean(sums)?, mean(sides[other].get(&own)?)?);
            Some(([own, other], (a.value - b.value).abs() / (a.error?.hypot(b.error?) + least)))
        });
        compared.collect()
    }

    /// The first state that no overlaps link to state 0.
    pub(crate) fn unlinked(&self) -> Option<usize> {
        self.groups.iter().position(|&group| group != 0)
    }
}
