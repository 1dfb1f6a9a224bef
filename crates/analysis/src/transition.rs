//! Where a density of states has its transition: the heat capacity's peak, and two phases.

use crate::{DensityOfStates, Estimate, Profile, Thermodynamics};

/// Each of two phases must hold this share of the weight at the heat capacity's peak.
const SMALLEST_PHASE: f64 = 0.05;
/// A barrier counts when it is this many standard errors high.
const SIGNIFICANCE: f64 = 4.0;
/// A lower peak counts if it stands this share of its height above its valleys, and releases this share
/// of the entropy.
const PROMINENCE: f64 = 0.04;
const SUBSTANCE: f64 = 0.04;

/// A peak of the heat capacity, and the two phases there if there are two.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// The temperature of the peak.
    pub temperature: Estimate,
    /// The height of the peak.
    pub heat_capacity: Estimate,
    /// Present when the order parameter has two peaks with a significant dip between them.
    pub coexistence: Option<Coexistence>,
}

/// Two phases, told apart by an order parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Coexistence {
    /// The temperature at which the phases have equal weight.
    pub temperature: Estimate,
    /// The difference between their mean energies there.
    pub latent_heat: Estimate,
    /// ΔF/T from the lower of the two peaks of the probability down to the dip.
    pub barrier: Estimate,
    /// The likeliest size of each phase.
    pub peaks: [u32; 2],
    /// The size at the top of the barrier, which divides the phases.
    pub dip: u32,
}

impl DensityOfStates {
    /// The averages at rising β, closely enough that no peak can hide between two.
    fn grid(&self, [first, beta_limit]: [f64; 2]) -> Vec<(f64, Thermodynamics)> {
        let range = self.levels.iter().map(|level| level.energy - self.ground).fold(0.0, f64::max);
        let at = |beta: f64| (beta, self.thermodynamics(beta));
        // Below β = 1/range the heat capacity only rises.
        let mut grid =
            Vec::from_iter(Some(first.max(0.5 / range)).filter(|&beta| beta < beta_limit).map(at));
        let mut ahead = Vec::new();
        while let Some(&(beta, here)) = grid.last() {
            let frozen = beta * (here.energy - self.ground) < 1e-3 || beta * range > 1e12;
            if ahead.is_empty() && (frozen || beta >= beta_limit) {
                break;
            }
            let (next, there) = ahead.pop().unwrap_or_else(|| at((1.2 * beta).min(beta_limit)));
            // ΔE Δβ is the squared thermodynamic length. Keeping it small resolves a peak of any
            // sharpness, since ⟨E⟩ jumps across one even where the grid misses it.
            if (here.energy - there.energy) * (next - beta) > 0.5 {
                ahead.extend([(next, there), at(beta.midpoint(next))]);
            } else {
                grid.push((next, there));
            }
        }
        grid
    }

    /// The β at which the heat capacity is highest, or `None` if it has no peak below `beta_limit`.
    pub fn heat_capacity_peak(&self, beta_limit: f64) -> Option<f64> {
        self.peak_within([0.0, beta_limit])
    }

    fn peak_within(&self, betas: [f64; 2]) -> Option<f64> {
        let (grid, height) =
            (self.grid(betas), |beta: f64| self.thermodynamics(beta).heat_capacity);
        let top = (0..grid.len())
            .max_by(|&a, &b| grid[a].1.heat_capacity.total_cmp(&grid[b].1.heat_capacity))?;
        let (mut low, mut high) = (grid.get(top.checked_sub(1)?)?.0, grid.get(top + 1)?.0);
        for _ in 0..24 {
            let (middle, nudge) = (low.midpoint(high), (high - low) / 64.0);
            if height(middle - nudge) < height(middle + nudge) {
                low = middle - nudge;
            } else {
                high = middle + nudge;
            }
        }
        Some(low.midpoint(high))
    }

    /// The transition, searched up to `beta_limit`, with errors from jackknife `replicates` of this
    /// density. An exact density has none, and gives values without errors.
    pub fn transition(&self, replicates: &[Self], beta_limit: f64) -> Option<Transition> {
        let peak = self.peak(replicates, [0.0, beta_limit])?;
        Some(Transition {
            coexistence: self.coexistence(replicates, peak.temperature.value.recip()),
            ..peak
        })
    }

    fn peak(&self, replicates: &[Self], betas: [f64; 2]) -> Option<Transition> {
        let [temperature, heat_capacity] = self.jackknife(replicates, |density| {
            let beta = density.peak_within(betas)?;
            Some([beta.recip(), density.thermodynamics(beta).heat_capacity])
        })?;
        Some(Transition { temperature, heat_capacity, coexistence: None })
    }

    /// The highest peak, and then all other clear ones by height.
    pub(crate) fn peaks(&self, replicates: &[Self], beta_limit: f64) -> Vec<Transition> {
        let grid = self.grid([0.0, beta_limit]);
        let height = |index: usize| grid[index].1.heat_capacity;
        let released = |from: usize, to: usize| grid[from].1.entropy - grid[to].1.entropy;
        let lower = |a: &usize, b: &usize| height(*a).total_cmp(&height(*b));
        let peak = |top: usize| {
            let left =
                (0..top).rev().take_while(|&index| height(index) < height(top)).min_by(lower)?;
            let right = (top + 1..grid.len())
                .take_while(|&index| height(index) <= height(top))
                .min_by(lower)?;
            let rise = height(top) - height(left).max(height(right));
            let is_highest = (0..grid.len()).max_by(lower) == Some(top);
            let is_clear = rise > PROMINENCE * height(top)
                && released(left, right) > SUBSTANCE * released(0, grid.len() - 1);
            let peak = (is_highest || is_clear)
                .then(|| self.peak(replicates, [grid[left].0, grid[right].0]))??;
            (is_highest || rise > SIGNIFICANCE * peak.heat_capacity.error.unwrap_or(0.0))
                .then_some(peak)
        };
        let mut peaks: Vec<_> = (0..grid.len()).filter_map(peak).collect();
        peaks.sort_by(|a, b| b.heat_capacity.value.total_cmp(&a.heat_capacity.value));
        peaks
    }

    fn jackknife<const LEN: usize>(
        &self,
        replicates: &[Self],
        measure: impl Fn(&Self) -> Option<[f64; LEN]>,
    ) -> Option<[Estimate; LEN]> {
        let values = measure(self)?;
        let others: Vec<_> = replicates.iter().map(measure).collect::<Option<_>>()?;
        Some(std::array::from_fn(|index| {
            let others: Vec<f64> = others.iter().map(|other| other[index]).collect();
            Estimate::jackknife(values[index], &others)
        }))
    }

    pub(crate) fn coexistence(&self, replicates: &[Self], peak_beta: f64) -> Option<Coexistence> {
        let [_, first_dip, _] = self.profile(peak_beta).deepest_dip()?;
        let (balanced, _) = self.equal_weight(first_dip, peak_beta)?;
        let [low, dip, high] = self.profile(balanced).deepest_dip()?;
        let [temperature, latent_heat, barrier] = self.jackknife(replicates, |density| {
            let (beta, latent_heat) = density.equal_weight(dip, balanced)?;
            let profile = density.profile(beta);
            let at = |size: u32| profile.ln_probability(size).map(|estimate| estimate.value);
            Some([beta.recip(), latent_heat, at(low)?.min(at(high)?) - at(dip)?])
        })?;
        (barrier.value > SIGNIFICANCE * barrier.error.unwrap_or(0.0)).then_some(Coexistence {
            temperature,
            latent_heat,
            barrier,
            peaks: [low, high],
            dip,
        })
    }

    /// The β at which sizes below `dip` weigh as much as the rest, and the latent heat there.
    fn equal_weight(&self, dip: u32, mut beta: f64) -> Option<(f64, f64)> {
        let (below, above) = self.levels.split_at(self.levels.partition_point(|l| l.size < dip));
        // Newton's method: the derivative of ln Z with respect to β is -⟨E⟩.
        for _ in 0..50 {
            let [a, b] = [below, above].map(|phase| self.thermodynamics_of(phase, beta));
            let step = (a.ln_z - b.ln_z) / (a.energy - b.energy);
            beta = Some(beta + step).filter(|&beta| beta > 0.0 && beta.is_finite())?;
            if step.abs() < 1e-10 * beta {
                return Some((beta, (a.energy - b.energy).abs()));
            }
        }
        None
    }
}

impl Profile {
    /// The sizes of the peak, dip and peak that have the highest barrier between them. Each side of the
    /// dip must have 5% of the weight.
    pub fn deepest_dip(&self) -> Option<[u32; 3]> {
        let points = self.points();
        let height = |index: usize| points[index].ln_probability.value;
        let higher = |best: &mut usize, index: usize| {
            *best = if height(index) > height(*best) { index } else { *best };
            Some(*best)
        };
        let last = points.len().checked_sub(1)?;
        let left: Vec<usize> = (0..=last).scan(0, higher).collect();
        let right: Vec<usize> = (0..=last).rev().scan(last, higher).collect();
        let (mut below, mut deepest, mut found) = (0.0, 0.0, None);
        for index in 0..=last {
            let (a, b) = (left[index], right[last - index]);
            let depth = height(a).min(height(b)) - height(index);
            if depth > deepest && (SMALLEST_PHASE..1.0 - SMALLEST_PHASE).contains(&below) {
                (deepest, found) = (depth, Some([a, index, b].map(|index| points[index].size)));
            }
            below += height(index).exp();
        }
        found
    }
}
