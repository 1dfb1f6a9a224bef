//! Two phases in one distribution: where they weigh the same, and the barrier between them.

use super::HIGH_BARRIER;
use super::field::{Distribution, Family, Field, moments};
use crate::bins::lattice;
use crate::{Profile, ln_sum_exp};

/// An empty bin counts as this far below the highest.
pub(super) const DEEPEST: f64 = 700.0;
/// In standard deviations, the bins of an energy and of a whole number such as a size. They keep the gaps
/// between single levels from passing for barriers, and those of the energy may be far apart.
const COARSE_BIN: f64 = 0.5;
const FINE_BIN: f64 = 0.25;

/// A level that is lighter than the heaviest by so many e-folds does not spoil a lattice of the others.
const LIGHT_LEVEL: f64 = 7.0;

/// The bins reach so many standard deviations from the mean.
const REACH: f64 = 8.0;
/// Phases that weigh the same only further off than this, in 1/σ(X), belong to another peak.
const FARTHEST: f64 = 5.0;
/// A phase with less than this share belongs to the next transition.
const OUTER_PHASE: f64 = 0.025;

/// Phases that are so many moves apart have a barrier between them in earnest.
const FEWEST_MOVES: f64 = 8.0;

/// Two phases of equal weight.
#[derive(Debug, Clone, Copy)]
pub(super) struct TwoPhases {
    /// X, or the order parameter that tells them apart.
    pub of: Option<usize>,
    pub(super) lambda: f64,
    /// The change of ⟨X⟩ from one to the other.
    pub(super) jump: f64,
    /// Whether they lie further apart in X than one move could take them. Where only the energy shows them, so must their
    /// medians, or the first gap of a falling ladder of levels would do.
    pub(super) has_jump: bool,
    pub(super) dip: Dip,
}

/// The deepest bin between two peaks.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dip {
    /// The value that divides the phases, and the width of its bin.
    pub divide: f64,
    pub width: f64,
    /// The probability of that bin, and the logarithm of that of the lower peak over it.
    pub share: f64,
    pub barrier: f64,
    /// The probability of a third phase between the two, which may as well count to the other side.
    pub middle: f64,
}

/// The bins of a distribution on a lattice each hold equally many of its sites, whatever its origin and unit. An energy
/// comes with the least jump between two phases. A step that high is a gap in earnest, as no move can make it.
fn dip(distribution: &Distribution, of_energy: Option<f64>) -> Option<Dip> {
    let Some(least_jump) = of_energy else {
        return binned_dip(
            distribution,
            FINE_BIN,
            distribution.iter().all(|it| it.0.fract() == 0.0),
        );
    };
    let [mean] = moments(distribution, 0.0, [1]);
    let spread = moments(distribution, mean, [2])[0].sqrt();
    let top = distribution.iter().map(|level| level.1).fold(f64::NEG_INFINITY, f64::max);
    let of_levels = |depth: f64| {
        let heavy = distribution.iter().filter(|level| level.1 >= top - depth);
        lattice(heavy.map(|level| level.0).collect(), spread).filter(|&[_, step]| step < least_jump)
    };
    let Some([origin, step]) = [LIGHT_LEVEL, f64::INFINITY].into_iter().find_map(of_levels) else {
        return binned_dip(distribution, COARSE_BIN, false);
    };
    let counted =
        distribution.iter().map(|&(value, weight)| (((value - origin) / step).round(), weight));
    let dip = binned_dip(&counted.collect(), COARSE_BIN, true)?;
    Some(Dip { divide: origin + step * dip.divide, width: step * dip.width, ..dip })
}

/// The probability between the bin of a dip and another high barrier, on either side, that has a phase beyond it.
fn middle_phase(profile: &Profile, dip: u32) -> f64 {
    let shares = Vec::from_iter(profile.points().iter().map(|it| it.ln_probability.value.exp()));
    let highest = |shares: &[f64]| shares.iter().copied().fold(0.0, f64::max);
    let within = |other: usize| {
        let (middle, beyond) = match other < dip as usize {
            true => (&shares[other..dip as usize], &shares[..other]),
            false => (&shares[dip as usize..other], &shares[other..]),
        };
        let is_high = highest(middle).min(highest(beyond)) > HIGH_BARRIER.exp() * shares[other];
        (is_high && beyond.iter().sum::<f64>() > OUTER_PHASE).then(|| middle.iter().sum())
    };
    (0..shares.len()).filter_map(within).fold(0.0, f64::max)
}

fn binned_dip(distribution: &Distribution, coarseness: f64, is_whole: bool) -> Option<Dip> {
    let [mean] = moments(distribution, 0.0, [1]);
    let spread = Some(moments(distribution, mean, [2])[0].sqrt()).filter(|it| it.is_normal())?;

    let width = if is_whole { (coarseness * spread).round().max(1.0) } else { coarseness * spread };
    let first =
        if is_whole { (mean - REACH * spread).floor() - 0.5 } else { mean - REACH * spread };
    let mut bins = vec![Vec::new(); (2.0 * REACH * spread / width) as usize + 4];
    for &(value, weight) in distribution.iter().filter(|level| level.0 > first) {
        let bin = bins.get_mut(((value - first) / width) as usize);
        bin.into_iter().for_each(|bin| bin.push(weight));
    }
    let heights = Vec::from_iter(bins.iter().map(|bin| ln_sum_exp(bin.iter().copied())));
    let floor = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max) - DEEPEST;
    let profile = Profile::from_ln_weights((0..).zip(heights.iter().map(|it| it.max(floor))));
    let bins = profile.deepest_dip()?;
    let [low, bottom, high] = bins.map(|bin| profile.points()[bin as usize].ln_probability.value);
    // A whole value at the dip goes with those above it.
    let divide = first + (f64::from(bins[1]) + 0.5) * width - if is_whole { 0.25 } else { 0.0 };
    Some(Dip {
        divide,
        width,
        share: bottom.exp(),
        barrier: low.min(high) - bottom,
        middle: middle_phase(&profile, bins[1]),
    })
}

/// Where the two sides of `divide` weigh the same, and the jump there. X has about this `spread`.
fn balance(
    at: &dyn Fn(f64) -> Distribution,
    divide: f64,
    start: f64,
    spread: f64,
) -> Option<(f64, f64)> {
    let ln_ratio = |lambda: f64| {
        let distribution = at(lambda);
        let side = |above: bool| {
            ln_sum_exp(
                distribution.iter().filter(move |it| (it.0 > divide) == above).map(|it| it.1),
            )
        };
        side(true) - side(false)
    };
    // Newton's method. The slope of the ln ratio is the jump.
    let (nudge, mut lambda) = (1e-3 / spread, start);
    for _ in 0..20 {
        let (below, above) = (ln_ratio(lambda - nudge), ln_ratio(lambda + nudge));
        let (ratio, jump) = (below.midpoint(above), (above - below) / (2.0 * nudge));
        lambda = Some(lambda - ratio / jump).filter(|it| (it - start).abs() < FARTHEST / spread)?;
        if ratio.abs() < 1e-6 {
            return Some((lambda, jump.abs()));
        }
    }
    None
}

/// The distance between the medians of the two sides of `divide`.
fn between_medians(mut distribution: Distribution, divide: f64) -> f64 {
    distribution.sort_by(|a, b| a.0.total_cmp(&b.0));
    let median = |side: &[(f64, f64)]| {
        let (total, mut below) = (ln_sum_exp(side.iter().map(|it| it.1)), 0.0);
        let is_past = |level: &&(f64, f64)| {
            below += (level.1 - total).exp();
            below >= 0.5
        };
        side.iter().find(is_past).map_or(divide, |level| level.0)
    };
    let (low, high) = distribution.split_at(distribution.partition_point(|it| it.0 <= divide));
    median(high) - median(low)
}

/// The two phases that X or an order parameter shows near this λ, if it shows two.
pub(super) fn find(
    family: &dyn Family,
    field: Field,
    of: Option<usize>,
    lambda: f64,
) -> Option<TwoPhases> {
    let is_energy = field.is_thermal() && of.is_none();
    // The bins of an energy are laid out upwards in E.
    let at = |lambda: f64| {
        let mut distribution = family.distribution(of, lambda);
        distribution.iter_mut().filter(|_| is_energy).for_each(|level| level.0 = -level.0);
        distribution
    };
    let dip_at =
        |lambda: f64| dip(&at(lambda), is_energy.then(|| field.least_jump(field.place(lambda))));
    let (first, spread) = (dip_at(lambda)?, family.moments(lambda)[1].sqrt());
    // They are balanced at one divide, and the deepest dip there may give another.
    let balanced = |divide: f64, start: f64| {
        let (lambda, jump) = balance(&at, divide, start, spread)?;
        let (least, deepest) = (field.least_jump(field.place(lambda)), dip_at(lambda)?);
        let has_jump =
            jump >= least && (!is_energy || between_medians(at(lambda), divide) >= least);
        let dip = Dip { divide, ..deepest };
        Some((TwoPhases { of, lambda, jump, has_jump, dip }, deepest.divide))
    };
    let (rough, divide) = balanced(first.divide, lambda)?;
    let fine = if divide == first.divide { rough } else { balanced(divide, rough.lambda)?.0 };
    // Among discrete levels the deepest dip may hop to the gap between two neighbours, which parts no phases. An empty one is
    // such a gap itself.
    let has_hopped = rough.has_jump && !fine.has_jump && first.barrier < DEEPEST / 2.0;
    let two = if has_hopped { TwoPhases { dip: first, ..rough } } else { fine };
    // Two phases that matter make up a good part of the variance.
    (two.jump >= spread).then_some(two)
}

impl TwoPhases {
    /// Whether the second order parameter shows them to be more than two neighbouring levels, however close they are in X.
    /// One move changes it by one at most.
    pub(super) fn are_moves_apart(&self, family: &dyn Family) -> bool {
        self.of == Some(1)
            && matches!(self.by_single_values(family).0, [low, _, high] if high - low >= FEWEST_MOVES)
    }

    /// Without bins: the likeliest value of each phase and the rarest around the divide, and the barrier
    /// between them. An energy keeps its bins, and its values count them.
    pub(super) fn by_single_values(&self, family: &dyn Family) -> ([f64; 3], f64) {
        let (Dip { divide, width, barrier, .. }, all) =
            (self.dip, family.distribution(self.of, self.lambda));
        let likelier = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        let peak = |above: bool| all.iter().filter(|it| (it.0 > divide) == above).max_by(likelier);
        let Some((low, high)) = peak(false).zip(peak(true)).filter(|_| self.of.is_some()) else {
            return ([0.0, 1.0, 2.0], barrier);
        };
        let is_near = |it: &&(f64, f64)| {
            (it.0 - divide).abs() <= 1.5 * width && low.0 < it.0 && it.0 < high.0
        };
        match all.iter().filter(is_near).min_by(likelier) {
            Some(bottom) => ([low.0, bottom.0, high.0], low.1.min(high.1) - bottom.1),
            None => ([low.0, divide.ceil(), high.0], barrier),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steps_of_a_ladder_are_no_barriers_though_a_light_level_lies_between() {
        let levels = vec![(0.0, 0.0), (2.14, -0.7), (3.917, -12.0), (4.28, -0.7), (6.42, -3.6)];
        assert!(dip(&levels, Some(3.0)).is_none_or(|dip| dip.barrier < 0.1));
        assert!(dip(&levels, Some(2.0)).is_some_and(|dip| dip.barrier > HIGH_BARRIER));
    }
}
