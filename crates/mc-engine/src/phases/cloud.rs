//! Where the samples of a chain lie, in the space of their features.

use crate::ensemble::cell::{Cell, EDGES, ENERGY, Features, LARGEST_COMPONENT, MAX_DEGREE};
use graphgas_analysis::{Estimate, tolerance};

/// Clouds closer than this many standard deviations of each are one phase. Between two Gaussians
/// so close the barrier is 4.5 T at most, which plain chains cross with ease.
const NEAR: f64 = 3.0;
/// A wall is moved by this share of the way, off the level that may lie half way between two others.
const NUDGE: f64 = 1e-5;
/// A wall takes the cheapest feature that parts two phases by this many of their widths.
const CLEARLY: f64 = 3.0;
/// A wall lies nearer to the narrower phase, but no nearer than this share of the way. It is no
/// simple fraction, so that no energy falls on a wall.
const NEAREST: f64 = 0.351_713;
/// Scouts have found a carried phase again if they are within so many standard deviations of it.
const ALIKE: f64 = 1.5;

#[derive(Debug, Clone, Default)]
pub(crate) struct Cloud {
    pub count: f64,
    pub mean: Features,
    /// The sums of squared deviations.
    pub squares: Features,
}

impl<'a> FromIterator<&'a Features> for Cloud {
    fn from_iter<I: IntoIterator<Item = &'a Features>>(samples: I) -> Self {
        let mut cloud = Self::default();
        samples.into_iter().for_each(|&sample| cloud.add(sample));
        cloud
    }
}

impl Cloud {
    pub(crate) fn add(&mut self, sample: Features) {
        self.merge(&Self { count: 1.0, mean: sample, squares: Features::default() });
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        let share = other.count / (self.count + other.count).max(1.0);
        for (feature, mean) in self.mean.iter_mut().enumerate() {
            let gap = other.mean[feature] - *mean;
            self.squares[feature] += other.squares[feature] + gap * gap * share * self.count;
            *mean += gap * share;
        }
        self.count += other.count;
    }

    /// The standard deviation.
    pub(crate) fn spread(&self, feature: usize) -> f64 {
        (self.squares[feature] / (self.count - 1.0).max(1.0)).sqrt()
    }

    pub(crate) fn edges(&self) -> u32 {
        self.mean[EDGES].round() as u32
    }

    /// The means of E and M, and those of s_max and k_max over that of M.
    pub(crate) fn averages(&self) -> [f64; 4] {
        let phi = |feature: usize| self.mean[feature] / self.mean[EDGES].max(1.0);
        [self.mean[ENERGY], self.mean[EDGES], phi(LARGEST_COMPONENT), phi(MAX_DEGREE)]
    }

    /// The distance of the means in a feature, less what rounding may have made, and less a spread whose square would underflow.
    pub(crate) fn distance(&self, other: &Self, feature: usize) -> f64 {
        let (mine, theirs) = (self.mean[feature], other.mean[feature]);
        ((mine - theirs).abs() - tolerance(mine, 0.0) - f64::MIN_POSITIVE.sqrt()).max(0.0)
    }

    pub(crate) fn is_apart(&self, other: &Self, feature: usize) -> bool {
        self.distance(other, feature) > NEAR * (self.spread(feature) + other.spread(feature))
    }

    pub(crate) fn is_near(&self, other: &Self) -> bool {
        (0..self.mean.len()).all(|feature| !self.is_apart(other, feature))
    }
}

/// How far a feature may move in a step that the temperature allows.
pub(crate) fn jump(feature: usize, temperature: f64) -> f64 {
    if feature == ENERGY { 10.0 * temperature } else { 1.0 }
}

/// A cell around each cloud. No two cells overlap, as each pair has a wall between them.
pub(crate) fn fence_off(clouds: &[&Cloud], temperature: f64) -> Vec<Cell> {
    let mut cells = vec![Cell::default(); clouds.len()];
    for (first, a) in clouds.iter().enumerate() {
        for (second, b) in clouds.iter().enumerate().skip(first + 1) {
            let width =
                |cloud: &Cloud, feature| cloud.spread(feature) + jump(feature, temperature) / 2.0;
            let clearance = |feature: usize| match a.is_apart(b, feature) {
                true => {
                    (a.distance(b, feature) / (width(a, feature) + width(b, feature))).min(CLEARLY)
                }
                false => -1.0,
            };
            let better = |best, next| if clearance(next) > clearance(best) { next } else { best };
            let feature = (0..a.mean.len()).fold(ENERGY, better);
            let along = (width(a, feature) / (width(a, feature) + width(b, feature)) + NUDGE)
                .clamp(NEAREST, 1.0 - NEAREST);
            let at = a.mean[feature] + along * (b.mean[feature] - a.mean[feature]);
            cells[first].fence(feature, at, a.mean[feature] > at);
            cells[second].fence(feature, at, a.mean[feature] <= at);
        }
    }
    cells
}

/// A phase that needs no weighing.
#[derive(Debug, Clone)]
pub(crate) struct Carried {
    pub cloud: Cloud,
    pub ln_z: Estimate,
}

impl Carried {
    /// Whether it is the phase where some scouts ended. A thermal defect in a frozen graph makes no other phase.
    pub(crate) fn is_like(&self, sighted: &Cloud, temperature: f64) -> bool {
        (0..sighted.mean.len()).all(|feature| {
            let least = if feature == ENERGY { temperature } else { 1.0 };
            let narrower = self.cloud.spread(feature).min(sighted.spread(feature));
            self.cloud.distance(sighted, feature) <= ALIKE * (narrower + least)
        })
    }
}
