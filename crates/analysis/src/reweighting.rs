//! Canonical averages at any temperature from samples drawn with other, known weights.
//!
//! An average is a ratio of sums, Σ w x / Σ w. To first order its error is that of the plain mean of
//! w (x - ⟨x⟩) / ⟨w⟩, a series that goes through the same diagnostics as any chain.

use std::collections::BTreeMap;

use crate::estimate::mean;
use crate::{DensityOfStates, Diagnosis, Estimate, Level, Profile, Transition, ln_sum_exp};

/// Each run is cut into this many blocks for the averages.
const BLOCKS: usize = 512;
/// Each run is cut into this many batches for the errors of profiles and transitions.
const BATCHES: usize = 8;
/// The search for a transition groups energies into this many cells, each at its mean energy.
const ENERGY_CELLS: f64 = 8192.0;

/// One state of a biased chain.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    ln_share: f64,
    energy: f64,
    sizes: [u32; 2],
}

impl Sample {
    /// A state of this energy and these two order parameters, from a chain that gives it the weight
    /// exp(`ln_weight`).
    pub fn new(ln_weight: f64, energy: f64, sizes: [u32; 2]) -> Self {
        Self { ln_share: -ln_weight, energy, sizes }
    }
}

/// The canonical ensemble at one temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reweighted {
    /// ln Z.
    pub ln_z: Diagnosis,
    /// ⟨E⟩.
    pub energy: Diagnosis,
    /// Var(E).
    pub energy_variance: Diagnosis,
    /// The means of the two order parameters.
    pub sizes: [Diagnosis; 2],
    /// (Σw)²/Σw², the number of samples that carry the weight. It is small at a temperature that the
    /// samples do not cover.
    pub overlap: f64,
    /// The share of the weight that lies on the lowest energy sampled.
    pub ground_share: f64,
}

/// Independent runs with the same weights, ready to be reweighted.
#[derive(Debug, Clone)]
pub struct Reweighting {
    /// Run after run, all of one length that is a multiple of `BLOCKS`. The shares add up to 1.
    samples: Vec<Sample>,
    runs: usize,
    /// For each run that was given, whether it was long enough to be kept.
    kept: Vec<bool>,
    ground: f64,
    ln_states: f64,
}

impl Reweighting {
    /// The fewest samples that a run must have.
    pub const FEWEST_SAMPLES: usize = BLOCKS;

    /// `ln_states` is the logarithm of the number of all states, which is Z at β = 0.
    ///
    /// Runs under half as long as the longest are dropped, and the rest cut to one length. Gives
    /// `None` if that is below [`Self::FEWEST_SAMPLES`].
    pub fn new(mut runs: Vec<Vec<Sample>>, ln_states: f64) -> Option<Self> {
        let longest = runs.iter().map(Vec::len).max()?;
        let kept = runs.iter().map(|run| 2 * run.len() > longest).collect();
        runs.retain(|run| 2 * run.len() > longest);
        let length = runs.iter().map(Vec::len).min()? / BLOCKS * BLOCKS;
        let mut samples: Vec<_> =
            runs.iter().flat_map(|run| &run[run.len() - length..]).copied().collect();
        let total = ln_sum_exp(samples.iter().map(|sample| sample.ln_share));
        samples.iter_mut().for_each(|sample| sample.ln_share -= total);
        let ground = samples.iter().map(|sample| sample.energy).reduce(f64::min)?;
        Some(Self { samples, runs: runs.len(), kept, ground, ln_states })
    }

    /// Whether some sample has this energy or a lower one, rounding apart.
    pub fn reaches(&self, energy: f64) -> bool {
        self.ground <= energy + 1e-9 * energy.abs()
    }

    fn ln_weight(&self, sample: &Sample, beta: f64) -> f64 {
        sample.ln_share - beta * (sample.energy - self.ground)
    }

    /// The weights at `beta`, adding up to 1, and the logarithm of their sum before that.
    fn weights(&self, beta: f64) -> (Vec<f64>, f64) {
        let ln_weights = self.samples.iter().map(|sample| self.ln_weight(sample, beta));
        let total = ln_sum_exp(ln_weights.clone());
        (ln_weights.map(|weight| (weight - total).exp()).collect(), total)
    }

    /// `value`, whose deviation from the truth is to first order the sum of the `influence`s.
    fn diagnose(&self, value: f64, variance: f64, influence: &[f64]) -> Diagnosis {
        let blocks = (self.runs * BLOCKS) as f64;
        let in_blocks = |run: &[f64]| {
            run.chunks(run.len() / BLOCKS).map(|block| blocks * block.iter().sum::<f64>()).collect()
        };
        let chains: Vec<Vec<f64>> =
            influence.chunks(influence.len() / self.runs).map(in_blocks).collect();
        let mut diagnosis = Diagnosis::of_blocks(&chains, variance);
        diagnosis.estimate.value = value;
        diagnosis.ess = diagnosis.ess.map(|ess| ess.min(influence.len() as f64));
        diagnosis
    }

    fn average(&self, values: &[f64], weights: &[f64]) -> Diagnosis {
        // About the heaviest sample, so that a frozen observable comes out exactly.
        let heaviest = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let origin = heaviest.map_or(0.0, |index| values[index]);
        let pairs = values.iter().map(|value| value - origin).zip(weights);
        let shift: f64 = pairs.clone().map(|(x, weight)| weight * x).sum();
        let variance = pairs.clone().map(|(x, weight)| weight * (x - shift).powi(2)).sum();
        let influence: Vec<f64> = pairs.map(|(x, weight)| weight * (x - shift)).collect();
        self.diagnose(origin + shift, variance, &influence)
    }

    /// The mean at `beta` of another observable, which has a value for each sample of each run that
    /// [`Self::new`] was given. It is `None` if one is missing or not finite.
    pub fn mean(&self, beta: f64, runs: &[&[f64]]) -> Option<Diagnosis> {
        let (length, mut values) = (self.samples.len() / self.runs, Vec::new());
        for (run, _) in runs.iter().zip(&self.kept).filter(|(_, kept)| **kept) {
            values.extend_from_slice(&run[run.len().checked_sub(length)?..]);
        }
        let is_whole =
            values.len() == self.samples.len() && values.iter().all(|value| value.is_finite());
        is_whole.then(|| self.average(&values, &self.weights(beta).0))
    }

    /// The averages at the inverse temperature `beta`. O(samples).
    pub fn at(&self, beta: f64) -> Reweighted {
        let (weights, ln_total) = self.weights(beta);
        let average = |of: &dyn Fn(&Sample) -> f64| {
            self.average(&self.samples.iter().map(of).collect::<Vec<_>>(), &weights)
        };
        let energy = average(&|sample| sample.energy);
        let (at_zero, ln_total_at_zero) = self.weights(0.0);
        let against_zero: Vec<f64> = weights.iter().zip(at_zero).map(|(a, b)| a - b).collect();
        let ln_z = self.ln_states + (ln_total - ln_total_at_zero) - beta * self.ground;
        Reweighted {
            ln_z: Diagnosis { ess: None, ..self.diagnose(ln_z, 0.0, &against_zero) },
            energy,
            energy_variance: average(&|sample| (sample.energy - energy.estimate.value).powi(2)),
            sizes: [0, 1].map(|which| average(&|sample| sample.sizes[which].into())),
            ground_share: self
                .samples
                .iter()
                .zip(&weights)
                .filter(|(sample, _)| sample.energy <= self.ground + 1e-9 * self.ground.abs())
                .map(|(_, weight)| weight)
                .sum(),
            overlap: weights.iter().map(|weight| weight * weight).sum::<f64>().recip(),
        }
    }

    fn batches(&self) -> impl Iterator<Item = &[Sample]> + Clone {
        self.samples.chunks(self.samples.len() / (self.runs * BATCHES))
    }

    /// The distribution of order parameter 0 or 1 at `beta`, with errors from batches of the runs.
    pub fn profile(&self, beta: f64, which: usize) -> Profile {
        let count = self.runs * BATCHES;
        // For each size and batch, the highest ln weight and the sum relative to it.
        let mut sums: BTreeMap<u32, Vec<(f64, f64)>> = BTreeMap::new();
        for (batch, samples) in self.batches().enumerate() {
            for sample in samples {
                let row =
                    sums.entry(sample.sizes[which]).or_insert_with(|| vec![(f64::MIN, 0.0); count]);
                let ((highest, sum), weight) = (row[batch], self.ln_weight(sample, beta));
                let fall = (-(weight - highest).abs()).exp();
                row[batch] = if weight > highest {
                    (weight, sum * fall + 1.0)
                } else {
                    (highest, sum + fall)
                };
            }
        }
        let ln = |&(highest, sum): &(f64, f64)| highest + sum.ln();
        let totals: Vec<f64> =
            (0..count).map(|batch| ln_sum_exp(sums.values().map(|row| ln(&row[batch])))).collect();
        let total = ln_sum_exp(totals.iter().copied());
        Profile::new(sums.iter().map(|(&size, row)| {
            let own = ln_sum_exp(row.iter().map(ln));
            let influence: Vec<f64> = (row.iter().zip(&totals))
                .map(|(cell, batch)| {
                    ((ln(cell) - own).exp() - (batch - total).exp()) * count as f64
                })
                .collect();
            let error = Estimate::of_independent(&influence).and_then(|estimate| estimate.error);
            (size, Estimate::new(own - total, error))
        }))
    }

    /// The transition below `beta_limit`, its phases told apart by order parameter 0 or 1. The errors
    /// are jackknifed over batches of the runs.
    pub fn transition(&self, which: usize, beta_limit: f64) -> Option<Transition> {
        let range =
            self.samples.iter().map(|sample| sample.energy - self.ground).fold(0.0, f64::max);
        let cell = |sample: &Sample| {
            (sample.sizes[which], ((sample.energy - self.ground) / range * ENERGY_CELLS) as u32)
        };
        let mut cells: BTreeMap<_, Vec<(usize, &Sample)>> = BTreeMap::new();
        for (batch, samples) in self.batches().enumerate() {
            samples
                .iter()
                .for_each(|sample| cells.entry(cell(sample)).or_default().push((batch, sample)));
        }
        let count = self.runs * BATCHES;
        // The last list of levels leaves out no batch.
        let mut levels = vec![Vec::new(); count + 1];
        for (&(size, _), members) in &cells {
            let energy = mean(&members.iter().map(|(_, sample)| sample.energy).collect::<Vec<_>>());
            let origin =
                mean(&members.iter().map(|(_, sample)| sample.ln_share).collect::<Vec<_>>());
            let mut shares = vec![0.0; count];
            members
                .iter()
                .for_each(|&(batch, sample)| shares[batch] += (sample.ln_share - origin).exp());
            for (left_out, list) in levels.iter_mut().enumerate() {
                let kept = (0..count).filter(|&batch| batch != left_out).map(|batch| shares[batch]);
                list.push(Level::new(origin + kept.sum::<f64>().ln(), energy, size));
            }
        }
        let mut densities: Vec<_> = levels.into_iter().map(DensityOfStates::new).collect();
        densities.pop()?.transition(&densities, beta_limit)
    }
}
