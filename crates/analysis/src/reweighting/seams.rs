//! Joining windows that were sampled apart. The error of each seam stays with every later estimate.

use super::{BLOCKS, Reweighting, Sample, Window, in_stretches, normalised};
use crate::{Estimate, ln_sum_exp};

impl Reweighting {
    /// Adds a window that overlaps the last one, and has as many runs.
    ///
    /// `ln_test` takes an energy and two order parameters. It is -∞ outside the overlap, and within it
    /// best the ln weight that either window gives. A state that several windows can reach must have
    /// its weight multiplied by their number in each [`Sample`]. It is `None` if a side never got to the overlap.
    pub fn joined(
        mut self,
        mut next: Self,
        ln_test: impl Fn(f64, [u32; 2]) -> f64,
    ) -> Option<Self> {
        let last = self.windows.last()?.samples.clone();
        let tested = |whole: &Self, from: usize| {
            let of_sample = |(place, sample): (usize, &Sample)| match place >= from {
                true => sample.ln_share + ln_test(sample.energy, sample.sizes),
                false => f64::NEG_INFINITY,
            };
            let ln_weights: Vec<f64> = whole.samples.iter().enumerate().map(of_sample).collect();
            Some(normalised(ln_weights.iter().copied())).filter(|(_, total)| total.is_finite())
        };
        let ((mine, total), (theirs, other)) = (tested(&self, last.start)?, tested(&next, 0)?);
        let features: [fn(&Sample) -> f64; 3] = [
            |sample| sample.energy,
            |sample| sample.sizes[0].into(),
            |sample| sample.sizes[1].into(),
        ];
        for feature in features {
            let [a, b] = [(&self, &mine), (&next, &theirs)].map(|(side, weights)| {
                side.average(&side.samples.iter().map(feature).collect::<Vec<_>>(), weights)
                    .estimate
            });
            // A size that hardly varies may do so on one side only.
            let error = a.error?.hypot(b.error?) + 1e-3 * a.value.abs().max(1.0);
            self.mismatch = self.mismatch.max((a.value - b.value).abs() / error);
        }
        next.shift(total - other, &self.by_block(&mine), &theirs);
        self.append(next)
    }

    /// Adds a window that no other reaches, with as many runs. Its states have the weight `ln_z` at `beta`.
    pub fn anchored(self, mut apart: Self, beta: f64, ln_z: Estimate) -> Option<Self> {
        let (weights, total) = apart.weights(beta);
        let mut known = self.by_block(&self.weights(0.0).0);
        // The error of the anchor goes in as noise, with signs that no diagnostic can tell from random.
        let size = ln_z.error? / (known.len() as f64).sqrt();
        let mut state = 1_u64;
        for block in &mut known {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            *block += if state >> 63 == 0 { size } else { -size };
        }
        apart.shift(ln_z.value - self.ln_states - (total - beta * apart.ground), &known, &weights);
        self.append(apart)
    }

    /// The most by which two windows differ in their overlap, in standard errors. If it is large, they
    /// are in different phases there.
    pub fn mismatch(&self) -> f64 {
        self.mismatch
    }

    /// The share of the weight at `beta` on the energies in a range.
    pub fn share_within(&self, beta: f64, energies: std::ops::Range<f64>) -> f64 {
        let weighted = self.samples.iter().zip(self.weights(beta).0);
        weighted
            .filter(|(sample, _)| energies.contains(&sample.energy))
            .map(|(_, weight)| weight)
            .sum()
    }

    /// Scales a single window so that the sum of `weights` meets one whose blocks have the influence `known`.
    fn shift(&mut self, by: f64, known: &[f64], weights: &[f64]) {
        self.samples.iter_mut().for_each(|sample| sample.ln_share += by);
        let own = in_stretches(weights, self.runs * BLOCKS);
        self.windows[0].drift = known.iter().zip(own).map(|(known, own)| known - own).collect();
    }

    fn append(mut self, next: Self) -> Option<Self> {
        let [window] =
            <[Window; 1]>::try_from(next.windows).ok().filter(|_| next.runs == self.runs)?;
        let start = self.samples.len();
        self.samples.extend(next.samples);
        self.windows.push(Window { samples: start..self.samples.len(), ..window });
        let total = ln_sum_exp(self.samples.iter().map(|sample| sample.ln_share));
        self.samples.iter_mut().for_each(|sample| sample.ln_share -= total);
        Some(Self { ground: self.ground.min(next.ground), ..self })
    }
}
