//! The distribution of any quantity, and which of its values the samples can vouch for.

use super::Reweighting;
use crate::multistate::{BATCHES, FEWEST_BATCHES};
use crate::{Binned, Bins, Estimate, Profile, ProfilePoint, ln_sum_exp};

/// No sample may carry more than this share of the weight of a value. Where the heaviest are rare, still heavier
/// ones have been missed. The second is for a value whose energies have all been walked through.
const HEAVIEST: [f64; 2] = [0.005, 0.02];

/// It must outweigh so many times any one sample that it may lack.
const MARGIN: f64 = 10.0;

/// (Σw)²/Σw² for weights that add up to 1.
fn effective_count(weights: impl Iterator<Item = f64>) -> f64 {
    weights.map(|weight| weight * weight).sum::<f64>().recip()
}

/// The samples, sorted into the bins of some quantity.
#[derive(Debug, Clone)]
pub struct Sorted {
    bins: Bins,
    groups: Vec<Group>,
}

#[derive(Debug, Clone)]
struct Group {
    bin: i64,
    members: Vec<usize>,
    /// The lowest energy among them.
    lowest: f64,
    /// Up to this β it lacks no state that matters.
    settled: f64,
}

impl Reweighting {
    /// Sorts the samples by their `values`, of which those that are not finite go into no bin. `settled` gives for each sample the β
    /// up to which no state of its value can have been missed.
    #[doc(hidden)]
    pub fn sorted(&self, values: &[f64], bins: Bins, settled: impl Fn(usize) -> f64) -> Sorted {
        let counts = |&at: &usize| values[at].is_finite() && self.joined.ln_share(at).is_finite();
        let mut order =
            Vec::from_iter((0..values.len()).filter(counts).map(|at| (bins.index(values[at]), at)));
        order.sort_unstable();
        let (tolerance, mut fixes_energy) = (self.tolerance(), true);
        let group = |same: &[(i64, usize)]| {
            let members = Vec::from_iter(same.iter().map(|each| each.1));
            let energies = || members.iter().map(|&at| self.samples[at].energy);
            let lowest = energies().fold(f64::INFINITY, f64::min);
            fixes_energy &= energies().all(|energy| energy - lowest <= tolerance);
            let settled = members.iter().map(|&at| settled(at)).fold(f64::INFINITY, f64::min);
            Group { bin: same[0].0, members, lowest, settled }
        };
        let mut groups = Vec::from_iter(order.chunk_by(|a, b| a.0 == b.0).map(group));
        groups.iter_mut().filter(|_| fixes_energy).for_each(|it| it.settled = f64::INFINITY);
        Sorted { bins, groups }
    }

    /// The distribution of order parameter 0 or 1 at `beta`, with errors from batches of the runs.
    ///
    /// Where the walk has seen a value at no lower energy, it may still be there, in states that others
    /// outnumber. One such sample would weigh as much as those that the walk did take there. A value is
    /// [covered](ProfilePoint::is_covered) only if that could not matter, or if the value fixes the energy.
    pub fn profile(&self, beta: f64, which: usize) -> Profile {
        let sizes = Vec::from_iter(self.samples.iter().map(|it| f64::from(it.sizes[which])));
        Profile::of_sizes(&self.distribution(
            beta,
            &self.sorted(&sizes, Bins::WHOLE, |_| 0.0),
            false,
        ))
    }

    /// The same for any quantity. `is_flat` says that the samples were drawn to fill each bin evenly, at all the energies up
    /// to which it is settled.
    #[doc(hidden)]
    pub fn distribution(&self, beta: f64, sorted: &Sorted, is_flat: bool) -> Binned {
        let (joined, boltzmann) = (&self.joined, self.ln_boltzmann(beta));
        let ln_weights =
            Vec::from_iter((0..self.samples.len()).map(|at| joined.ln_share(at) + boltzmann(at)));
        let (weights, total) = self.weights(beta);
        let of_all = joined.influence(&weights);
        let may_lack = sorted.groups.iter().any(|group| beta > group.settled);
        let heaviest = if may_lack { self.heaviest_by_energy(&ln_weights) } else { Vec::new() };

        let row = |Group { bin, members, lowest, settled }: &Group| {
            let own = ln_sum_exp(members.iter().map(|&at| ln_weights[at]));
            let shares =
                Vec::from_iter(members.iter().map(|&at| (at, (ln_weights[at] - own).exp())));
            let (mut by_batch, mut by_source) =
                ([0.0; BATCHES], vec![0.0; BATCHES + of_all.len() - joined.blocks()]);
            shares.iter().for_each(|&(at, share)| by_batch[joined.batch(at)] += share);
            let influence = joined.influence_of(shares.iter().copied());
            for (block, (own, all)) in influence.iter().zip(&of_all).enumerate() {
                by_source[joined.source(block)] += own - all;
            }
            let is_settled = beta <= *settled;
            let unseen = heaviest.iter().filter(|step| !is_settled && step.0 < *lowest);
            let is_covered =
                shares.iter().all(|it| it.1 <= HEAVIEST[usize::from(is_flat && is_settled)])
                    && effective_count(by_batch.into_iter()) >= FEWEST_BATCHES
                    && unseen.map(|step| step.1).all(|missed| missed + MARGIN.ln() < own);
            let error = by_source.into_iter().fold(0.0, f64::hypot);
            (*bin, Estimate::new(own - total, Some(error)), is_covered)
        };
        Binned::new(sorted.bins, sorted.groups.iter().map(row))
    }

    /// In steps of rising energy: the lowest energy of each, and the ln weight of its heaviest sample.
    fn heaviest_by_energy(&self, ln_weights: &[f64]) -> Vec<(f64, f64)> {
        const STEPS: usize = 4096;
        let (mut steps, range) =
            (vec![(f64::INFINITY, f64::NEG_INFINITY); STEPS + 1], self.highest() - self.ground);
        for (sample, &weight) in self.samples.iter().zip(ln_weights) {
            let step = &mut steps[((sample.energy - self.ground) / range * STEPS as f64) as usize];
            *step = (step.0.min(sample.energy), step.1.max(weight));
        }
        steps.retain(|step| step.0.is_finite());
        steps
    }
}

impl Profile {
    /// From the distribution of a size.
    #[doc(hidden)]
    pub fn of_sizes(sizes: &Binned) -> Self {
        let points = sizes.bins.iter().map(|bin| ProfilePoint {
            size: bin.value as u32,
            ln_probability: bin.ln,
            is_covered: bin.is_covered,
        });
        Self { points: points.collect() }
    }
}
