//! Adding windows that were sampled apart. The error of each seam stays with every later estimate.

use super::{Reweighting, Sample, Stretch};
use crate::Estimate;
use crate::multistate::LEAST_ERROR;

/// What tells phases apart where two windows overlap.
const FEATURES: [fn(&Sample) -> f64; 3] =
    [|sample| sample.energy, |sample| sample.sizes[0].into(), |sample| sample.sizes[1].into()];

impl Reweighting {
    /// Adds a window that overlaps the last one, and has as many runs.
    ///
    /// `ln_test` takes an energy and two order parameters. It is -∞ outside the overlap, and within it
    /// best the ln weight that either window gives. A state that several windows can reach must have
    /// its weight multiplied by their number in each [`Sample`]. It is `None` if a side never got to the overlap.
    /// [`Self::of_windows`] makes better use of the samples.
    pub fn joined(self, next: Self, ln_test: impl Fn(f64, [u32; 2]) -> f64) -> Option<Self> {
        let (mut whole, last) = self.append(next)?;
        let (weights, total) = whole.compare(last, |_, energy, sizes| ln_test(energy, sizes))?;
        let (influence, Self { samples, joined, .. }) =
            (whole.joined.influence(&weights), &mut whole);
        joined.scale(last, |at| ln_test(samples[at].energy, samples[at].sizes), total);
        joined.follow(last, &influence);
        Some(whole)
    }

    /// Adds a window that no other reaches, with as many runs. Its states have the weight `ln_z` at `beta`.
    pub fn anchored(mut self, mut apart: Self, beta: f64, ln_z: Estimate) -> Option<Self> {
        let (all, total) = self.weights(0.0);
        let influence = self.joined.influence(&all);
        let (ln_states, energy) = (self.ln_states, |sample: &Sample| -beta * sample.energy);
        let Self { samples, joined, .. } = &mut apart;
        joined.anchor(
            0,
            |at| energy(&samples[at]),
            Estimate::new(ln_z.value + total - ln_states, Some(ln_z.error?)),
        );
        let last;
        (self, last) = self.append(apart)?;
        // The anchor is on the scale of all states, whose sum over the samples has an error of its own.
        self.joined.follow(last, &influence);
        Some(self)
    }

    /// The most by which two windows differ in their overlap, in standard errors. If it is large, they
    /// are in different phases there.
    pub fn mismatch(&self) -> f64 {
        self.mismatch
    }

    /// The first window that no overlaps link to the first.
    #[doc(hidden)]
    pub fn unlinked(&self) -> Option<usize> {
        self.joined.unlinked()
    }

    /// The first window from `first` on that differs from an earlier one by over so many `errors` where they overlap.
    #[doc(hidden)]
    pub fn dissenter(&self, first: usize, errors: f64) -> Option<usize> {
        let of_feature =
            |feature| self.joined.disagreements(&Vec::from_iter(self.samples.iter().map(feature)));
        let all = FEATURES.into_iter().flat_map(of_feature);
        all.filter(|&([_, later], by)| later >= first && by > errors)
            .map(|([_, later], _)| later)
            .min()
    }

    /// Leaves out the samples below an energy, as a window that is to be [anchored](Self::anchored) stands for those.
    #[doc(hidden)]
    pub fn forget_below(&mut self, energy: f64) {
        let below = (0..self.samples.len()).filter(|&at| self.samples[at].energy < energy);
        below.for_each(|at| self.joined.forget(at));
    }

    /// The share of the weight at `beta` on the energies in a range.
    pub fn share_within(&self, beta: f64, energies: std::ops::Range<f64>) -> f64 {
        let weighted = self.samples.iter().zip(self.weights(beta).0);
        weighted
            .filter(|(sample, _)| energies.contains(&sample.energy))
            .map(|(_, weight)| weight)
            .sum()
    }

    /// Takes note of how far the window `next` differs from the one before. `ln_test` weights the samples of each
    /// for the comparison with the other window, which it is given. The result is those weights in the earlier one,
    /// and their ln sum.
    pub(super) fn compare(
        &mut self,
        next: usize,
        ln_test: impl Fn(usize, f64, [u32; 2]) -> f64,
    ) -> Option<(Vec<f64>, f64)> {
        let [earlier, later] = [(next - 1, next), (next, next - 1)].map(|(window, other)| {
            let tested = |at: usize| match self.windows[window].samples.contains(&at) {
                true => ln_test(other, self.samples[at].energy, self.samples[at].sizes),
                false => f64::NEG_INFINITY,
            };
            Some(self.joined.weights(tested)).filter(|(_, total)| total.is_finite())
        });
        let sides = [earlier?, later?];
        for feature in FEATURES {
            let values = Vec::from_iter(self.samples.iter().map(feature));
            let range =
                values.iter().fold(0.0, |most: f64, value| most.max((value - values[0]).abs()));
            let [a, b] = sides.each_ref().map(|side| self.average(&values, &side.0).estimate);
            let error =
                a.error?.hypot(b.error?) + LEAST_ERROR * range + crate::tolerance(a.value, 0.0);
            self.mismatch = self.mismatch.max((a.value - b.value).abs() / error);
        }
        sides.into_iter().next()
    }

    /// Gives the number of the new window too.
    fn append(mut self, next: Self) -> Option<(Self, usize)> {
        let [window] =
            <[Stretch; 1]>::try_from(next.windows).ok().filter(|_| next.runs == self.runs)?;
        let (start, number) = (self.samples.len(), self.windows.len());
        self.samples.extend(next.samples);
        self.joined.append(next.joined);
        self.windows.push(Stretch { samples: start..self.samples.len(), ..window });
        Some((Self { ground: self.ground.min(next.ground), ..self }, number))
    }
}
