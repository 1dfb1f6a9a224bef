//! The transitions that the samples show, with errors jackknifed over batches of the runs.

use std::collections::BTreeMap;

use super::{BATCHES, Reweighting, Sample};
use crate::estimate::mean;
use crate::{Coexistence, DensityOfStates, Extremum, Level, Profile, Transition};

/// The search groups energies into this many cells, each at its mean energy.
const ENERGY_CELLS: f64 = 8192.0;
/// A dip in the energy is looked for in bins of this many standard deviations, and must be as deep as
/// the second.
const ENERGY_BIN: f64 = 0.125;
const ENERGY_BARRIER: f64 = 1.0;

/// The dips of this depth between two likely sizes. Several come from the spacing of the levels.
fn dips(profile: &Profile, depth: f64) -> usize {
    let height = |&(Extremum::Minimum(size) | Extremum::Maximum(size)): &Extremum| {
        profile.ln_probability(size).map_or(0.0, |found| found.value)
    };
    let heights: Vec<f64> = profile.extrema().iter().map(height).collect();
    let is_dip = |three: &&[f64]| three[0].min(three[2]) > (three[1] + depth).max(-5.0);
    heights.windows(3).filter(is_dip).count()
}

impl Reweighting {
    /// The density of states by `size`, and the same without each batch.
    fn densities(&self, size: impl Fn(&Sample) -> u32) -> (DensityOfStates, Vec<DensityOfStates>) {
        let range =
            self.samples.iter().map(|sample| sample.energy - self.ground).fold(0.0, f64::max);
        let mut cells: BTreeMap<_, Vec<(usize, &Sample)>> = BTreeMap::new();
        for (window, batch, sample) in self.placed() {
            let cell = ((sample.energy - self.ground) / range * ENERGY_CELLS) as u32;
            cells.entry((size(sample), cell, window)).or_default().push((batch, sample));
        }
        let (count, drifts) = (self.runs * BATCHES, self.drifts());
        let (mut whole, mut others) = (Vec::new(), vec![Vec::new(); count]);
        for (&(size, _, window), members) in &cells {
            let energy = mean(&members.iter().map(|(_, sample)| sample.energy).collect::<Vec<_>>());
            let origin =
                mean(&members.iter().map(|(_, sample)| sample.ln_share).collect::<Vec<_>>());
            let mut shares = vec![0.0; count];
            members
                .iter()
                .for_each(|&(batch, sample)| shares[batch] += (sample.ln_share - origin).exp());
            whole.push(Level::new(origin + shares.iter().sum::<f64>().ln(), energy, size));
            for (left_out, levels) in others.iter_mut().enumerate() {
                let kept = (0..count).filter(|&batch| batch != left_out).map(|batch| shares[batch]);
                let shift = drifts[window][left_out] * count as f64 / (count - 1) as f64;
                levels.push(Level::new(origin - shift + kept.sum::<f64>().ln(), energy, size));
            }
        }
        (DensityOfStates::new(whole), others.into_iter().map(DensityOfStates::new).collect())
    }

    /// The transition below `beta_limit`, its phases told apart by order parameter 0 or 1.
    pub fn transition(&self, which: usize, beta_limit: f64) -> Option<Transition> {
        let (whole, others) = self.densities(|sample| sample.sizes[which]);
        whole.transition(&others, beta_limit)
    }

    /// All the clear peaks of the heat capacity below `beta_limit`, the highest first. None has its
    /// coexistence yet.
    pub fn peaks(&self, beta_limit: f64) -> Vec<Transition> {
        let (whole, others) = self.densities(|_| 0);
        whole.peaks(&others, beta_limit)
    }

    /// For each of the `peaks`, the two phases there by order parameter 0 or 1.
    pub fn phases_by_size(&self, peaks: &[Transition], which: usize) -> Vec<Option<Coexistence>> {
        let (whole, others) = self.densities(|sample| sample.sizes[which]);
        peaks
            .iter()
            .map(|peak| whole.coexistence(&others, peak.temperature.value.recip()))
            .collect()
    }

    /// The two phases at a peak by the energy, whose bins take the place of sizes.
    pub fn phases_by_energy(&self, peak: &Transition) -> Option<Coexistence> {
        let temperature = peak.temperature.value;
        let width = ENERGY_BIN * temperature * peak.heat_capacity.value.sqrt();
        let is_whole = self.samples.iter().all(|sample| sample.energy.fract() == 0.0);
        let width = if is_whole { width.round().max(1.0) } else { width };
        let (whole, others) =
            self.densities(|sample| ((sample.energy - self.ground) / width) as u32);
        whole.coexistence(&others, temperature.recip()).filter(|phases| {
            let (barrier, profile) =
                (phases.barrier.value, whole.profile(phases.temperature.value.recip()));
            barrier >= ENERGY_BARRIER && dips(&profile, barrier / 2.0) < 2
        })
    }
}
