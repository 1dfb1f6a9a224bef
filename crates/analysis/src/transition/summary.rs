//! A transition in terms of the heat capacity, as a density of states reports it.

use super::curve::Height;
use super::two_phases::DEEPEST;
use super::{Distribution, Family, Field, Found, Line, Replicated};
use crate::{DensityOfStates, Estimate};

/// A density is frozen once its mean energy is within so many T of its lowest.
const FROZEN: f64 = 1e-3;
/// No β is tried that makes its range of energies more than this many T, as the digits run out.
const WIDEST: f64 = 1e12;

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
    /// ΔF/T from the lower of the two peaks of the probability down to the dip. It is infinite where no graph lies between.
    pub barrier: Estimate,
    /// The likeliest size of each phase.
    pub peaks: [u32; 2],
    /// The size at the top of the barrier, which divides the phases.
    pub dip: u32,
}

/// A place as T.
pub(crate) fn temperature(place: Estimate) -> Estimate {
    Estimate::new(1.0, place.error).scaled((-place.value).exp())
}

/// The places at which anything can happen to energies within `[lowest, highest]`, up to `beta_limit`.
pub(crate) fn range(
    family: &dyn Family,
    [lowest, highest]: [f64; 2],
    beta_limit: f64,
) -> Option<[f64; 2]> {
    // Far below β = 1/range, nothing moves.
    let first = 0.1 / (highest - lowest);
    let is_over = |beta: &f64| {
        beta * (-family.moments(*beta)[0] - lowest) < FROZEN || beta * (highest - lowest) > WIDEST
    };
    let mut doublings = std::iter::successors(Some(4.0 * first), |beta| Some(2.0 * beta)).take(64);
    let last = doublings.find(is_over)?.min(beta_limit);
    (first < last).then(|| [first.ln(), last.ln()])
}

/// The place and the height of the highest top of the heat capacity within a range.
fn highest_top(family: &dyn Family, range: [f64; 2]) -> Option<[f64; 2]> {
    let line = Line::new(Field::Temperature { least_entropy: 0.0 }, family, range, &[]);
    let height =
        |knot: usize| line.field.response(line.curve[knot].place, line.curve[knot].moments);
    let knot = (0..line.curve.len()).max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
    let place =
        (1..line.curve.len() - 1).contains(&knot).then(|| line.top(Height::Response, knot))?;
    Some([place, line.height(Height::Response, place)])
}

impl<F: Family> Replicated<F> {
    /// The clear transitions along T, the highest peak first, each with the order parameter that shows its
    /// phases. If there is none, a faint peak will do.
    pub(crate) fn summaries(
        &self,
        least_entropy: f64,
        range: [f64; 2],
    ) -> Vec<(Transition, Option<usize>)> {
        let summary = |found: Found| {
            let [top, heat_capacity] = found.response_top.filter(|_| found.is_significant)?;
            let shown_by = found.phases.as_ref().and_then(|phases| phases.shown_by.0);
            let coexistence = found.phases.map(|phases| {
                let (_, [low, dip, high], barrier) = phases.shown_by;
                let (peaks, dip) = ([low as u32, high as u32], dip as u32);
                let barrier = if barrier.value < DEEPEST / 2.0 {
                    barrier
                } else {
                    Estimate::new(f64::INFINITY, None)
                };
                Coexistence {
                    temperature: temperature(phases.place),
                    latent_heat: phases.jump,
                    barrier,
                    peaks,
                    dip,
                }
            });
            Some((
                Transition { temperature: temperature(top), heat_capacity, coexistence },
                shown_by,
            ))
        };
        let found = self.transitions(Field::Temperature { least_entropy }, range, &[]);
        let mut all = Vec::from_iter(found.into_iter().filter_map(summary));
        all.sort_by(|a, b| b.0.heat_capacity.value.total_cmp(&a.0.heat_capacity.value));
        if let Some(own) = highest_top(&self.whole, range).filter(|_| all.is_empty()) {
            let others =
                Vec::from_iter(self.replicates.iter().filter_map(|it| highest_top(it, range)));
            let [top, heat_capacity] =
                [0, 1].map(|at| self.estimate(own[at], others.iter().map(|it| it[at])));
            all.push((
                Transition { temperature: temperature(top), heat_capacity, coexistence: None },
                None,
            ));
        }
        all
    }
}

impl Family for &DensityOfStates {
    fn moments(&self, beta: f64) -> [f64; 2] {
        let found = self.thermodynamics(beta);
        [-found.energy, found.heat_capacity / (beta * beta)]
    }

    fn distribution(&self, of: Option<usize>, beta: f64) -> Distribution {
        let profile = if of == Some(0) { self.profile(beta) } else { Default::default() };
        profile.points().iter().map(|at| (at.size.into(), at.ln_probability.value)).collect()
    }
}

impl DensityOfStates {
    fn range(&self, beta_limit: f64) -> Option<[f64; 2]> {
        let highest = self.levels.iter().map(|level| level.energy).fold(self.ground, f64::max);
        range(&self, [self.ground, highest], beta_limit)
    }

    /// The β at which the heat capacity is highest, or `None` if it has no peak below `beta_limit`.
    pub fn heat_capacity_peak(&self, beta_limit: f64) -> Option<f64> {
        Some(highest_top(&self, self.range(beta_limit)?)?[0].exp())
    }

    /// The transition, searched up to `beta_limit`, with errors from jackknife `replicates` of this
    /// density. An exact density has none, and gives values without errors.
    pub fn transition(&self, replicates: &[Self], beta_limit: f64) -> Option<Transition> {
        let scale = (replicates.len().saturating_sub(1) as f64).sqrt();
        let all = Replicated { whole: self, replicates: replicates.iter().collect(), scale };
        let (mut found, _) = all.summaries(0.0, self.range(beta_limit)?).into_iter().next()?;
        let of_phases = found.coexistence.iter_mut();
        let of_phases =
            of_phases.flat_map(|it| [&mut it.temperature, &mut it.latent_heat, &mut it.barrier]);
        for estimate in of_phases.chain([&mut found.temperature, &mut found.heat_capacity]) {
            estimate.error.take_if(|_| replicates.len() < 2);
        }
        Some(found)
    }
}
