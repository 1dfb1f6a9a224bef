//! The multistate Bennett acceptance ratio (Shirts and Chodera, 2008), with errors for correlated samples.
//!
//! State k draws x with the weight exp(u_k(x)). Pooled, each sample stands for a share
//! s(x) = 1 / Σ_k exp(u_k(x) - a_k) of all configurations, where a_k = ln(Z_k / N_k) and Z_k = Σ s exp(u_k).
//! Any average is then a ratio of sums over the samples, and its error follows to first order from how each
//! block of them moves those sums and the a_k.

mod agreement;
mod solve;

pub(crate) use self::agreement::{FEWEST_BATCHES, LEAST_ERROR};
pub(crate) use self::solve::bennett;
use crate::{Estimate, ln_sum_exp};

/// The samples are cut into this many batches for [`Multistate::half_samples`]. That leaves four of 32 orthogonal
/// patterns of signs to other sources of error.
pub const BATCHES: usize = 28;

/// Samples from several states, collected for [`Multistate`].
#[derive(Debug, Clone, Default)]
pub struct Draws {
    /// A level is a kind of configuration. Each has its stretch of `weights`.
    ends: Vec<usize>,
    /// A state, and its ln weight of the level. Once solved, the chance that a sample of the level is its.
    weights: Vec<(usize, f64)>,
    draws: Vec<Draw>,
}

#[derive(Debug, Clone, Copy)]
struct Draw {
    level: u32,
    state: u32,
    block: u32,
}

impl Draws {
    /// Adds a kind of configuration, by its ln weight in each state that can reach it, and gives its number.
    pub fn level(&mut self, ln_weights: impl IntoIterator<Item = (usize, f64)>) -> usize {
        self.weights.extend(ln_weights);
        self.ends.push(self.weights.len());
        self.ends.len() - 1
    }

    /// Adds a sample of a level that its `state` can reach. Samples that are correlated, even in different
    /// states, belong in one `block` or in consecutive ones.
    pub fn sample(&mut self, level: usize, state: usize, block: usize) {
        self.draws.push(Draw { level: level as u32, state: state as u32, block: block as u32 });
    }

    fn span(&self, level: usize) -> std::ops::Range<usize> {
        level.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[level]
    }

    fn row(&self, level: usize) -> &[(usize, f64)] {
        &self.weights[self.span(level)]
    }
}

/// Samples from states of known weights, joined into one weighted sample of all configurations.
///
/// States that share no level form separate groups, which only [`Self::anchor`] weighs against each other.
///
/// ```
/// use graphgas_analysis::{Draws, Multistate};
///
/// // A fair coin, and one whose heads weigh three times its tails.
/// let mut draws = Draws::default();
/// let tails = draws.level([(0, 0.0), (1, 0.0)]);
/// let heads = draws.level([(0, 0.0), (1, 3_f64.ln())]);
/// for block in 0..400 {
///     draws.sample([tails, heads][block % 2], 0, block);
///     draws.sample([tails, heads, heads, heads][block % 4], 1, block);
/// }
/// let joined = Multistate::new(draws);
/// assert!((joined.ln_ratio(1, 0).value - 2_f64.ln()).abs() < 1e-9);
/// assert!(joined.overlap(0, 1) > 0.8);
/// ```
#[derive(Debug, Clone, Default)]
pub struct Multistate {
    draws: Draws,
    /// By level.
    ln_shares: Vec<f64>,
    /// By state: its samples, and the first state of its group.
    counts: Vec<f64>,
    groups: Vec<usize>,
    blocks: usize,
    /// By state: a_k, and what each block and then each anchor adds to its error.
    offsets: Vec<f64>,
    drifts: Vec<Vec<f64>>,
}

/// The sign of one source of error in one of a power of two replicates. Any two sources are orthogonal, so
/// the mean square of a sum over them is the sum of their squares (McCarthy, 1969).
pub fn sign(replicate: usize, source: usize) -> f64 {
    if (replicate & (source + 1)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
}

impl Multistate {
    /// Solves for the shares. O(levels × the square of the states that reach each).
    pub fn new(draws: Draws) -> Self {
        solve::solve(draws)
    }

    /// The number of samples.
    pub fn samples(&self) -> usize {
        self.draws.draws.len()
    }

    /// The logarithm of the weight of configurations that a sample stands for, up to a constant for each group
    /// that has no anchor.
    pub fn ln_share(&self, sample: usize) -> f64 {
        self.ln_shares[self.draws.draws[sample].level as usize]
    }

    /// Leaves the level of a sample out of all sums from now on.
    pub(crate) fn forget(&mut self, sample: usize) {
        self.ln_shares[self.draws.draws[sample].level as usize] = f64::NEG_INFINITY;
    }

    /// The mean of some `values`, one for each sample, in the state that `ln_weight` describes. Its error is that of independent blocks.
    pub fn mean(&self, ln_weight: impl Fn(usize) -> f64, values: &[f64]) -> Estimate {
        let (weights, _) = self.weights(ln_weight);
        let pairs =
            || weights.iter().zip(values).map(|(weight, value)| (weight, value - values[0]));
        let shift: f64 = pairs().map(|(weight, value)| weight * value).sum();
        let slopes = Vec::from_iter(pairs().map(|(weight, value)| weight * (value - shift)));
        Estimate::new(
            values[0] + shift,
            Some(self.influence(&slopes).into_iter().fold(0.0, f64::hypot)),
        )
    }

    /// From 1 for two states that are the same, down to 0 for two whose samples never meet.
    pub fn overlap(&self, a: usize, b: usize) -> f64 {
        let chance = |row: &[(usize, f64)], state| {
            row.iter().find(|entry| entry.0 == state).map_or(0.0, |entry| entry.1)
        };
        let rows = self.draws.draws.iter().map(|draw| self.draws.row(draw.level as usize));
        let product = |a, b| rows.clone().map(|row| chance(row, a) * chance(row, b)).sum::<f64>();
        product(a, b) / (product(a, a) * product(b, b)).sqrt()
    }

    /// ln(Z_a / Z_b), with its error if the blocks are independent.
    pub fn ln_ratio(&self, a: usize, b: usize) -> Estimate {
        let mut influence =
            Vec::from_iter(self.drifts[a].iter().zip(&self.drifts[b]).map(|(a, b)| a - b));
        for draw in &self.draws.draws {
            let is = |state: usize| f64::from(draw.state as usize == state) / self.counts[state];
            influence[draw.block as usize] += is(a) - is(b);
        }
        let value = self.offsets[a] - self.offsets[b] + (self.counts[a] / self.counts[b]).ln();
        Estimate::new(value, Some(influence.into_iter().fold(0.0, f64::hypot)))
    }

    /// Scales the group of a `state` so that its samples, each with the weight that `ln_weight` gives it by its
    /// number, add up to `ln_z`. That may come from anywhere, such as from pulls.
    pub fn anchor(&mut self, state: usize, ln_weight: impl Fn(usize) -> f64, ln_z: Estimate) {
        self.scale(state, ln_weight, ln_z.value);
        if let Some(error) = ln_z.error.filter(|&error| error > 0.0) {
            let each = self.drifts.iter_mut().zip(&self.groups);
            each.for_each(|(drift, &group)| {
                drift.push(error * f64::from(group == self.groups[state]))
            });
        }
    }

    /// The same for an ln Z without an error.
    pub(crate) fn scale(&mut self, state: usize, ln_weight: impl Fn(usize) -> f64, ln_z: f64) {
        let group = self.groups[state];
        let is_inside =
            |sample: usize| self.groups[self.draws.draws[sample].state as usize] == group;
        let (weights, total) =
            self.weights(
                |sample| if is_inside(sample) { ln_weight(sample) } else { f64::NEG_INFINITY },
            );
        let own = self.influence(&weights);
        for level in 0..self.ln_shares.len() {
            if self.draws.row(level).first().is_some_and(|entry| self.groups[entry.0] == group) {
                self.ln_shares[level] += ln_z - total;
            }
        }
        let states = self.offsets.iter_mut().zip(&self.groups).filter(|each| *each.1 == group);
        states.for_each(|(offset, _)| *offset += ln_z - total);
        self.follow(state, &Vec::from_iter(own.into_iter().map(|own| -own)));
    }

    /// Lets the scale of the group of a `state` move with a quantity of this `influence`.
    pub(crate) fn follow(&mut self, state: usize, influence: &[f64]) {
        let states =
            self.drifts.iter_mut().zip(&self.groups).filter(|each| *each.1 == self.groups[state]);
        for (drift, _) in states {
            drift.iter_mut().zip(influence).for_each(|(drift, more)| *drift += more);
        }
    }

    /// The weight of each sample in the state that `ln_weight` describes, adding up to 1, and its ln Z.
    pub(crate) fn weights(&self, ln_weight: impl Fn(usize) -> f64) -> (Vec<f64>, f64) {
        let mut weights = Vec::from_iter(
            (0..self.samples()).map(|sample| self.ln_share(sample) + ln_weight(sample)),
        );
        let total = ln_sum_exp(weights.iter().copied());
        weights.iter_mut().for_each(|weight| *weight = (*weight - total).exp());
        (weights, total)
    }

    /// What each block, and then each anchor, adds to the error of a quantity that moves by `slopes` with the
    /// ln weight of each sample.
    pub(crate) fn influence(&self, slopes: &[f64]) -> Vec<f64> {
        self.influence_of(slopes.iter().copied().enumerate())
    }

    /// The same from only some samples, each with its slope.
    pub(crate) fn influence_of(&self, slopes: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.drifts.first().map_or(0, Vec::len)];
        let mut of_states = vec![0.0; self.drifts.len()];
        for (sample, slope) in slopes.filter(|each| each.1 != 0.0) {
            let draw = self.draws.draws[sample];
            sums[draw.block as usize] += slope;
            let chances = self.draws.row(draw.level as usize).iter();
            chances.for_each(|&(state, chance)| of_states[state] += slope * chance);
        }
        for (slope, drift) in of_states.iter().zip(&self.drifts).filter(|each| *each.0 != 0.0) {
            sums.iter_mut().zip(drift).for_each(|(sum, drift)| *sum += slope * drift);
        }
        sums
    }

    pub(crate) fn blocks(&self) -> usize {
        self.blocks
    }

    /// The batch of a block, or the source of error after those that an anchor is.
    pub(crate) fn source(&self, block: usize) -> usize {
        match block.checked_sub(self.blocks) {
            Some(anchor) => BATCHES + anchor,
            // No replicate drops all of the first three batches, so even four blocks always leave samples.
            None => block * BATCHES / self.blocks.max(BATCHES),
        }
    }

    pub(crate) fn batch(&self, sample: usize) -> usize {
        self.source(self.draws.draws[sample].block as usize)
    }

    /// Takes in the samples of other states, as groups of their own. Both must have as many blocks.
    pub(crate) fn append(&mut self, mut other: Self) {
        let (states, levels) = (self.counts.len(), self.ln_shares.len() as u32);
        let sources = [&*self, &other].map(|one| one.drifts[0].len());
        self.drifts
            .iter_mut()
            .for_each(|drift| drift.resize(sources[0] + sources[1] - self.blocks, 0.0));
        for drift in &mut other.drifts {
            drift.splice(self.blocks..self.blocks, vec![0.0; sources[0] - self.blocks]);
        }
        let Draws { ends, weights, draws } = &mut self.draws;
        ends.extend(other.draws.ends.iter().map(|end| end + weights.len()));
        weights.extend(other.draws.weights.iter().map(|&(state, chance)| (states + state, chance)));
        draws.extend(other.draws.draws.iter().map(|&Draw { level, state, block }| Draw {
            level: levels + level,
            state: states as u32 + state,
            block,
        }));
        self.groups.extend(other.groups.iter().map(|group| states + group));
        self.ln_shares.extend(other.ln_shares);
        self.counts.extend(other.counts);
        self.offsets.extend(other.offsets);
        self.drifts.extend(other.drifts);
    }

    /// For each of some sets of samples, the logarithm of their summed shares, and then the same in each of
    /// 32 or 64 replicates. Each takes half of the batches twice and moves each anchor by its error, so
    /// that it scatters about the whole as that does about the truth, even in what is not smooth.
    pub fn half_samples<'a>(
        &'a self,
        sets: impl Iterator<Item = &'a [usize]> + 'a,
    ) -> impl Iterator<Item = Vec<f64>> + 'a {
        let sources = self.drifts.first().map_or(0, Vec::len);
        let count = (BATCHES + sources - self.blocks).next_power_of_two();
        let signs =
            Vec::from_iter((0..count).map(|replicate| {
                std::array::from_fn::<_, BATCHES, _>(|batch| sign(replicate, batch))
            }));
        let shifts = |drift: &Vec<f64>| -> Vec<f64> {
            let shift = |replicate| {
                drift
                    .iter()
                    .enumerate()
                    .map(|(at, drift)| sign(replicate, self.source(at)) * drift)
                    .sum()
            };
            (0..count).map(shift).collect()
        };
        let shifts = Vec::from_iter(self.drifts.iter().map(shifts));
        sets.map(move |set| {
            let total = ln_sum_exp(set.iter().map(|&sample| self.ln_share(sample)));
            let (mut by_batch, mut by_state) = ([0.0; BATCHES], vec![0.0; shifts.len()]);
            for &sample in set {
                let share = (self.ln_share(sample) - total).exp();
                by_batch[self.batch(sample)] += share;
                let chances = self.draws.row(self.draws.draws[sample].level as usize).iter();
                chances.for_each(|&(state, chance)| by_state[state] += share * chance);
            }
            let states = Vec::from_iter(by_state.into_iter().zip(&shifts).filter(|it| it.0 > 0.0));
            let replicate = |replicate: usize| {
                let kept: f64 = by_batch
                    .iter()
                    .zip(&signs[replicate])
                    .map(|(share, sign)| share * (1.0 + sign))
                    .sum();
                let shift: f64 =
                    states.iter().map(|(share, shifts)| share * shifts[replicate]).sum();
                total + kept.ln() + shift
            };
            [total].into_iter().chain((0..count).map(replicate)).collect()
        })
    }
}
