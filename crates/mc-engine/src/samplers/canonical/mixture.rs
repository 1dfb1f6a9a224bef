//! The equilibrium over several phases, from the averages within each and their weights.

use std::collections::BTreeSet;

use graphgas_analysis::{Estimate, Profile};

use super::launcher::MINOR;
use crate::measure::results::Point;
use crate::phases::weigh::balance::shares;
use crate::pull::LARGEST_ERROR;

/// The averages of each phase, with its share and the relative error of its weight.
struct Mixture<'a>(Vec<(&'a Point, f64, f64)>);

/// From the error of an ln weight. It is the upward one, which is the larger. Where that is far from linear, two of it go as far as
/// two errors of the logarithm do.
fn relative(error: f64) -> f64 {
    if error <= LARGEST_ERROR { error.exp_m1() } else { (2.0 * error.min(3.0)).exp_m1() / 2.0 }
}

/// Mixes phases, each given by its averages and its ln weight. The first is the heaviest.
pub(super) fn mix(phases: &[(&Point, Estimate)]) -> Point {
    let shares = shares(phases.iter().map(|(_, ln_weight)| Some(ln_weight.value)));
    let parts = phases
        .iter()
        .zip(shares)
        .map(|(&(point, ln_weight), share)| (point, share, ln_weight.error.map_or(0.0, relative)));
    let (mixture, main) = (Mixture(parts.collect()), phases[0].0);
    let points = || mixture.0.iter().filter(|part| part.1 >= MINOR).map(|part| part.0);
    let probabilities = |profile: &Profile| -> Vec<(u32, Estimate)> {
        let share = |ln: Estimate| Estimate::new(1.0, ln.error).scaled(ln.value.exp());
        profile.points().iter().map(|at| (at.size, share(at.ln_probability))).collect()
    };
    let profile = |pick: fn(&Point) -> &Profile| {
        Profile::from_probabilities(mixture.distribution(|point| probabilities(pick(point))))
    };
    Point {
        energy: mixture.mean(|_, point| point.energy),
        heat_capacity: mixture.heat_capacity(),
        phi_s: mixture.mean(|_, point| point.phi_s),
        phi_k: mixture.mean(|_, point| point.phi_k),
        edges: mixture.mean(|_, point| point.edges),
        measures: (0..main.measures.len())
            .map(|index| mixture.mean(|_, point| *point.measures.get(index)?))
            .collect(),
        acceptance: mixture.0.iter().map(|(point, share, _)| Some(share * point.acceptance?)).sum(),
        ess: points().filter_map(|point| point.ess).reduce(f64::min),
        rhat: points().filter_map(|point| point.rhat).reduce(f64::max),
        burn_in: main.burn_in,
        steps: points().map(|point| point.steps).max().unwrap_or(0),
        largest_component: profile(|point| &point.largest_component),
        max_degree: profile(|point| &point.max_degree),
        degrees: mixture.distribution(|point| point.degrees.clone()),
        problems: points().flat_map(|point| point.problems.clone()).collect(),
        ..Point::empty(main.temperature)
    }
}

impl Mixture<'_> {
    /// A change of δ in one ln weight moves a mean by δ · share · (that phase's mean - the whole's).
    fn mean(&self, pick: impl Fn(usize, &Point) -> Option<Estimate>) -> Option<Estimate> {
        let within: Vec<Estimate> = self
            .0
            .iter()
            .enumerate()
            .map(|(index, part)| pick(index, part.0))
            .collect::<Option<_>>()?;
        let parts =
            || within.iter().zip(&self.0).map(|(own, &(_, share, error))| (own, share, error));
        let value: f64 = parts().map(|(own, share, _)| share * own.value).sum();
        let variance = |(own, share, error): (&Estimate, f64, f64)| {
            Some((share * own.error?).powi(2) + (share * error * (own.value - value)).powi(2))
        };
        Some(Estimate::new(value, parts().map(variance).sum::<Option<f64>>().map(f64::sqrt)))
    }

    /// The variance is the mean of each phase's own plus its squared distance from the whole.
    fn heat_capacity(&self) -> Option<Estimate> {
        let energy = self.mean(|_, point| point.energy)?;
        let beta = self.0[0].0.temperature.beta();
        let whole = self.mean(|_, point| {
            let (own, within) = (point.energy?.scaled(beta), point.heat_capacity?);
            let distance = own.value - beta * energy.value;
            let error =
                within.error.zip(own.error).map(|(within, own)| within.hypot(2.0 * distance * own));
            Some(Estimate::new(within.value + distance * distance, error))
        })?;
        // At equal weights the first-order error vanishes, and the second-order one is the mean's.
        let second_order = (beta * energy.error.unwrap_or(0.0)).powi(2);
        Some(Estimate::new(
            whole.value + second_order,
            whole.error.map(|error| error.hypot(2.0 * second_order)),
        ))
    }

    fn distribution(&self, pick: impl Fn(&Point) -> Vec<(u32, Estimate)>) -> Vec<(u32, Estimate)> {
        let within: Vec<_> = self.0.iter().map(|part| pick(part.0)).collect();
        let values: BTreeSet<u32> = within.iter().flatten().map(|&(value, _)| value).collect();
        let probability = |value: u32| {
            let of_phase = |index: usize, _: &Point| {
                let place = within[index].binary_search_by_key(&value, |&(value, _)| value);
                Some(place.map_or(Estimate::new(0.0, Some(0.0)), |place| within[index][place].1))
            };
            Some((value, self.mean(of_phase).filter(|share| share.value > 0.0)?))
        };
        values.into_iter().filter_map(probability).collect()
    }
}
