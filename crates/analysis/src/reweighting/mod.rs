//! Canonical averages at any temperature from samples drawn with other, known weights.
//!
//! An average is a ratio of sums, Σ w x / Σ w. To first order its error is that of the plain mean of
//! w (x - ⟨x⟩) / ⟨w⟩, a series that goes through the same diagnostics as any chain.

mod peaks;
mod profile;
mod seams;

use std::ops::Range;

pub use self::profile::Sorted;
use crate::{Diagnosis, Draws, Multistate};

/// Each run is cut into this many blocks for the averages.
const BLOCKS: usize = 512;

/// One state of a biased chain.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    ln_weight: f64,
    energy: f64,
    sizes: [u32; 2],
}

impl Sample {
    /// A state of this energy and these two order parameters, from a chain that gives it the weight
    /// exp(`ln_weight`).
    pub fn new(ln_weight: f64, energy: f64, sizes: [u32; 2]) -> Self {
        Self { ln_weight, energy, sizes }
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

/// Independent runs with the same weights, ready to be reweighted, or several such windows joined.
#[derive(Debug, Clone)]
pub struct Reweighting {
    /// Stretch after window, and in each run after run.
    samples: Vec<Sample>,
    joined: Multistate,
    runs: usize,
    windows: Vec<Stretch>,
    ground: f64,
    ln_states: f64,
    mismatch: f64,
}

/// The samples of one window: runs of one length, which is a multiple of `BLOCKS`.
#[derive(Debug, Clone)]
struct Stretch {
    samples: Range<usize>,
    /// For each run that was given, whether it was long enough to be kept.
    kept: Vec<bool>,
}

impl Reweighting {
    /// The fewest samples that a run must have.
    pub const FEWEST_SAMPLES: usize = BLOCKS;

    /// `ln_states` is the logarithm of the number of all states, which is Z at β = 0.
    ///
    /// Runs under half as long as the longest are dropped, and the rest cut to one length. Gives
    /// `None` if that is below [`Self::FEWEST_SAMPLES`].
    pub fn new(runs: Vec<Vec<Sample>>, ln_states: f64) -> Option<Self> {
        Self::of_windows(vec![runs], |_, _, _| None, ln_states)
    }

    /// The same for several windows, each with as many runs. `ln_weight` takes a window, an energy and two
    /// order parameters, and is `None` for a state that the window cannot reach. Each window must share
    /// samples with the one before.
    pub fn of_windows(
        windows: Vec<Vec<Vec<Sample>>>,
        ln_weight: impl Fn(usize, f64, [u32; 2]) -> Option<f64>,
        ln_states: f64,
    ) -> Option<Self> {
        let count = windows.len();
        let of_sample = |other, _, it: &Sample| ln_weight(other, it.energy, it.sizes);
        let mut whole = Self::of_states(windows, of_sample, ln_states)?;
        // Each side of a seam takes the weights of the other, so that both stand for the same mixture of graphs.
        let ln_test =
            |other, energy, sizes| ln_weight(other, energy, sizes).unwrap_or(f64::NEG_INFINITY);
        (1..count).try_for_each(|next| whole.compare(next, ln_test).map(drop))?;
        Some(whole)
    }

    /// The same for windows that may overlap in any way. `ln_weight` takes a window, and a sample with its own window, run and place.
    #[doc(hidden)]
    pub fn of_states(
        windows: Vec<Vec<Vec<Sample>>>,
        ln_weight: impl Fn(usize, [usize; 3], &Sample) -> Option<f64>,
        ln_states: f64,
    ) -> Option<Self> {
        let (count, mut draws) = (windows.len(), Draws::default());
        let (mut samples, mut kept_windows, mut kept_runs) = (Vec::new(), Vec::new(), None);
        for (window, runs) in windows.into_iter().enumerate() {
            let longest = runs.iter().map(Vec::len).max()?;
            let kept = Vec::from_iter(runs.iter().map(|run| 2 * run.len() > longest));
            let runs = Vec::from_iter(runs.iter().enumerate().filter(|run| kept[run.0]));
            let length =
                Some(runs.iter().map(|run| run.1.len()).min()? / BLOCKS).filter(|&it| it > 0)?;
            (*kept_runs.get_or_insert(runs.len()) == runs.len()).then_some(())?;
            let start = samples.len();
            for (number, run) in runs {
                for (place, sample) in run.iter().enumerate().skip(run.len() - length * BLOCKS) {
                    let weight = |other| match other == window {
                        true => Some(sample.ln_weight),
                        false => ln_weight(other, [window, number, place], sample),
                    };
                    let level =
                        draws.level((0..count).filter_map(|other| Some((other, weight(other)?))));
                    draws.sample(level, window, (samples.len() - start) / length);
                    samples.push(*sample);
                }
            }
            kept_windows.push(Stretch { samples: start..samples.len(), kept });
        }
        let ground = samples.iter().map(|sample| sample.energy).reduce(f64::min)?;
        let (joined, runs, windows) = (Multistate::new(draws), kept_runs?, kept_windows);
        Some(Self { samples, joined, runs, windows, ground, ln_states, mismatch: 0.0 })
    }

    /// Whether some sample has this energy or a lower one, rounding apart.
    pub fn reaches(&self, energy: f64) -> bool {
        self.ground <= energy + self.tolerance()
    }

    /// Energies that differ by no more are the same.
    fn tolerance(&self) -> f64 {
        crate::tolerance(self.ground, self.highest() - self.ground)
    }

    fn ln_boltzmann(&self, beta: f64) -> impl Fn(usize) -> f64 {
        move |sample| -beta * (self.samples[sample].energy - self.ground)
    }

    fn weights(&self, beta: f64) -> (Vec<f64>, f64) {
        self.joined.weights(self.ln_boltzmann(beta))
    }

    /// `value`, whose deviation from the truth is to first order the sum of the `influence`s.
    fn diagnose(&self, value: f64, variance: f64, influence: &[f64]) -> Diagnosis {
        let (count, sources) = (self.joined.blocks(), self.joined.influence(influence));
        let as_means = |run: &[f64]| run.iter().map(|sum| count as f64 * sum).collect();
        let chains: Vec<Vec<f64>> = sources[..count].chunks(BLOCKS).map(as_means).collect();
        let mut diagnosis = Diagnosis::of_blocks(&chains, variance);
        diagnosis.estimate.value = value;
        let of_anchors = sources[count..].iter().copied();
        diagnosis.estimate.error =
            diagnosis.estimate.error.map(|error| of_anchors.fold(error, f64::hypot));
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
    /// [`Self::new`] was given, window after window. It is `None` if one is missing or not finite.
    pub fn mean(&self, beta: f64, runs: &[&[f64]]) -> Option<Diagnosis> {
        let values = self.values(runs).filter(|all| all.iter().all(|value| value.is_finite()))?;
        Some(self.average(&values, &self.weights(beta).0))
    }

    /// ln Z at `beta`, without its error.
    #[doc(hidden)]
    pub fn ln_z(&self, beta: f64) -> f64 {
        self.ln_states + (self.weights(beta).1 - self.weights(0.0).1) - beta * self.ground
    }

    /// The energy of each sample that is kept.
    #[doc(hidden)]
    pub fn energies(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.energy).collect()
    }

    /// For the last samples of each run, which are those that are kept: ln of the number of states that each stands for.
    #[doc(hidden)]
    pub fn ln_counts(&self) -> Vec<Vec<f64>> {
        let (offset, mut all) = (self.ln_states - self.weights(0.0).1, Vec::new());
        for Stretch { samples, kept } in &self.windows {
            let mut counts = samples.clone().map(|at| self.joined.ln_share(at) + offset);
            let length = |&is_kept: &bool| usize::from(is_kept) * samples.len() / self.runs;
            all.extend(kept.iter().map(|is_kept| counts.by_ref().take(length(is_kept)).collect()));
        }
        all
    }

    /// Of the values that [`Self::mean`] takes, those of the samples that are kept.
    #[doc(hidden)]
    pub fn values(&self, runs: &[&[f64]]) -> Option<Vec<f64>> {
        let (mut runs, mut values) = (runs.iter(), Vec::new());
        for Stretch { samples, kept, .. } in &self.windows {
            for (_, run) in kept.iter().zip(&mut runs).filter(|(kept, _)| **kept) {
                values.extend_from_slice(&run[run.len().checked_sub(samples.len() / self.runs)?..]);
            }
        }
        Some(values).filter(|values| values.len() == self.samples.len())
    }

    /// The averages at the inverse temperature `beta`. O(samples).
    pub fn at(&self, beta: f64) -> Reweighted {
        let (weights, ln_total) = self.weights(beta);
        let average = |of: &dyn Fn(&Sample) -> f64| {
            self.average(&self.samples.iter().map(of).collect::<Vec<_>>(), &weights)
        };
        let energy = average(&|sample| sample.energy);
        // In units of the range, as fourth powers may be past that of a number.
        let unit = (self.highest() - self.ground).max(f64::MIN_POSITIVE);
        let variance = average(&|sample| ((sample.energy - energy.estimate.value) / unit).powi(2));
        let (at_zero, ln_total_at_zero) = self.weights(0.0);
        let against_zero: Vec<f64> = weights.iter().zip(at_zero).map(|(a, b)| a - b).collect();
        let ln_z = self.ln_states + (ln_total - ln_total_at_zero) - beta * self.ground;
        let at_ground = self.ground + self.tolerance();
        Reweighted {
            ln_z: Diagnosis { ess: None, ..self.diagnose(ln_z, 0.0, &against_zero) },
            energy,
            energy_variance: Diagnosis {
                estimate: variance.estimate.scaled(unit * unit),
                ..variance
            },
            sizes: [0, 1].map(|which| average(&|sample| sample.sizes[which].into())),
            ground_share: self
                .samples
                .iter()
                .zip(&weights)
                .filter(|(sample, _)| sample.energy <= at_ground)
                .map(|(_, weight)| weight)
                .sum(),
            overlap: weights.iter().map(|weight| weight * weight).sum::<f64>().recip(),
        }
    }
}
