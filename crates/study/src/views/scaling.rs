//! One transition across several sizes: its order, its limit and its exponents.

use std::cmp::Ordering;

use graphgas_analysis::{Estimate, extrapolate, growth_exponent};
use graphgas_mc_engine::{Boundary, Diagram, Order};

/// A peak that narrows as N^-x is first order for x = 1 and a crossover for x = 0. Continuous
/// transitions of graphs have x from 1/3 to about 0.6. These divide the three.
const ORDERS: [f64; 2] = [0.13, 0.78];
/// T grows without bound if it rises as at least this power of N, which ln N does up to N = 10⁶,
/// and does not slow down against ln N.
const GROWING: f64 = 0.07;
/// The errors that make a difference sure.
const SURE: f64 = 3.0;

/// A transition at each size that has it, in rising N.
pub(super) struct Family<'a> {
    pub members: Vec<(f64, &'a Boundary)>,
    is_along_edges: bool,
    /// Whether the largest energy for each edge grows with N, without which T cannot.
    outgrows_size: bool,
}

/// What becomes of the T or ν of a transition.
pub(super) enum Limit {
    /// With the exponent of the approach.
    Finite([Estimate; 2]),
    /// It grows without bound, or falls to 0, with this exponent of N and about this law.
    Unbounded(Estimate, String),
    /// It moves with this exponent of N, and the sizes do not tell whether or where that ends.
    Unclear(Estimate),
}

/// The transitions of the largest size, each with its likes at the smaller ones.
pub(super) fn families<'a>(
    diagrams: &[(f64, &'a Diagram)],
    is_along_edges: bool,
) -> Vec<Family<'a>> {
    let Some(&(nodes, largest)) = diagrams.last() else { return Vec::new() };
    let largest_energy = |&(nodes, diagram): &(f64, &Diagram)| {
        let energy = diagram.curve.iter().map(|point| point.energy.abs()).fold(0.0, f64::max);
        let edges = diagram.curve.iter().map(|point| point.edges).fold(1.0, f64::max);
        (nodes, Estimate::new(energy / edges, Some(0.0)))
    };
    let outgrows_size = growth_exponent(&diagrams.iter().map(largest_energy).collect::<Vec<_>>())
        .is_some_and(|exponent| exponent.value > GROWING / 2.0);
    let family =
        |boundary| Family { members: vec![(nodes, boundary)], is_along_edges, outgrows_size };
    let mut families: Vec<_> = largest.boundaries.iter().map(family).collect();
    let place = |boundary: &Boundary| {
        if is_along_edges { boundary.at.value } else { boundary.at.value.ln() }
    };
    for &(nodes, diagram) in diagrams.iter().rev().skip(1) {
        let distance = |family: &Family<'_>, boundary: &Boundary| {
            (place(family.members[0].1) - place(boundary)).abs()
        };
        let nearest = |family: &Family<'_>| {
            diagram
                .boundaries
                .iter()
                .min_by(|a, b| distance(family, a).total_cmp(&distance(family, b)))
        };
        let like = |(rank, family): (usize, &Family<'_>)| match diagram.boundaries.len()
            == families.len()
        {
            true => diagram.boundaries.get(rank),
            false => nearest(family).filter(|found| {
                families.iter().all(|other| distance(other, found) >= distance(family, found))
            }),
        };
        let likes: Vec<_> = families.iter().enumerate().map(like).collect();
        families.iter_mut().zip(likes).for_each(|(family, like)| {
            _ = family.members.splice(..0, like.map(|like| (nodes, like)))
        });
    }
    families
}

impl Family<'_> {
    fn series(&self, of: impl Fn(f64, &Boundary) -> Option<Estimate>) -> Vec<(f64, Estimate)> {
        self.members
            .iter()
            .filter_map(|&(nodes, boundary)| Some((nodes, of(nodes, boundary)?)))
            .collect()
    }

    /// Where it lies at each size, by one definition for all.
    pub(super) fn places(&self) -> Vec<(f64, Estimate)> {
        let peaks = self.series(|_, boundary| boundary.variance_peak);
        if peaks.len() >= 3 { peaks } else { self.series(|_, boundary| Some(boundary.at)) }
    }

    /// The x of a width that shrinks as N^-x, which is 1/ν.
    pub(super) fn width_exponent(&self) -> Option<Estimate> {
        growth_exponent(&self.series(|_, boundary| Some(boundary.width)))
            .map(|exponent| exponent.scaled(-1.0))
    }

    /// From three sizes on.
    pub(super) fn order(&self) -> Option<Order> {
        let exponent = self.width_exponent().filter(|_| self.members.len() >= 3)?;
        let (narrowing, error) = (exponent.value, exponent.error?);
        let has_two_phases = self.members.last()?.1.order == Order::First;
        let barriers = self.series(|_, boundary| boundary.barrier);
        let barrier_grows = growth_exponent(&barriers).is_none_or(|exponent| exponent.value > 0.5);
        let is_weighed = self.members.last()?.1.barrier.is_none();
        Some(match has_two_phases {
            true if narrowing + error > ORDERS[1] && (barrier_grows || is_weighed) => Order::First,
            _ if self.is_along_edges => self.members.last()?.1.order,
            _ if narrowing - error > ORDERS[0] && narrowing + error < ORDERS[1] => {
                Order::Continuous
            }
            false if narrowing + error < 2.0 * ORDERS[0] && narrowing < ORDERS[0] => {
                Order::Crossover
            }
            _ => Order::Unclear,
        })
    }

    pub(super) fn limit(&self) -> Option<Limit> {
        let places = self.places();
        if places.len() < 3 {
            return None;
        }
        let magnitudes: Vec<_> =
            places.iter().map(|&(nodes, at)| (nodes, at.scaled(at.value.signum()))).collect();
        let exponent = growth_exponent(&magnitudes)?;
        if exponent.value.abs() > GROWING && (!self.is_along_edges || exponent.value > 0.0) {
            let rising = |&(nodes, at): &(f64, Estimate)| {
                (nodes, if exponent.value > 0.0 { at } else { inverse(at) })
            };
            let is_steady = magnitudes
                .windows(2)
                .all(|pair| (pair[1].1.value - pair[0].1.value) * exponent.value > 0.0)
                && exponent.error.is_some_and(|error| exponent.value.abs() > SURE * error);
            let may_be_unbounded =
                is_steady && (self.outgrows_size || self.is_along_edges || exponent.value < 0.0);
            match slows_down(&magnitudes.iter().map(rising).collect::<Vec<_>>()) {
                Some(true) => {}
                // The energy does not outgrow the size, so 1/T may well be close to its end.
                _ if is_steady && !may_be_unbounded => {}
                Some(false) if may_be_unbounded => {
                    return Some(Limit::Unbounded(
                        exponent,
                        law(&magnitudes[magnitudes.len() - 3..]),
                    ));
                }
                _ => return Some(Limit::Unclear(exponent)),
            }
        }
        let fit = self.extrapolate(&places).filter(|&[limit, _]| self.supports(&places, limit));
        Some(fit.map_or(Limit::Unclear(exponent), Limit::Finite))
    }

    /// Whether the sizes support a limit of ν, T or 1/T, and a T is surely positive.
    fn supports(&self, places: &[(f64, Estimate)], limit: Estimate) -> bool {
        let inverses = Vec::from_iter(places.iter().map(|&(nodes, at)| (nodes, inverse(at))));
        (is_supported(places, limit)
            || (!self.is_along_edges && is_supported(&inverses, inverse(limit))))
            && (self.is_along_edges || limit.error.is_some_and(|error| limit.value > SURE * error))
    }

    fn extrapolate(&self, places: &[(f64, Estimate)]) -> Option<[Estimate; 2]> {
        let direct = extrapolate(places)?;
        if self.is_along_edges {
            return Some(direct);
        }
        // The corrections may be simpler in 1/T. The better fit counts, and the other widens its error.
        let [beta, theta] = extrapolate(
            &places.iter().map(|&(nodes, at)| (nodes, inverse(at))).collect::<Vec<_>>(),
        )?;
        let mut fits = [[inverse(beta), theta], direct];
        fits.sort_by(|a, b| a[0].error.partial_cmp(&b[0].error).unwrap_or(Ordering::Equal));
        let [[best, theta], [other, _]] = fits;
        let pull =
            (other.value - best.value) * (best.error? / best.error?.hypot(other.error?)).powi(2);
        Some([Estimate::new(best.value, Some(best.error?.hypot(pull))), theta])
    }

    pub(super) fn has_unclear_limit(&self) -> bool {
        matches!(self.limit(), Some(Limit::Unclear(_)))
    }

    /// The x of an order parameter per vertex that falls as N^-x at the transition.
    pub(super) fn order_parameter_exponent(&self) -> Option<Estimate> {
        growth_exponent(
            &self.series(|nodes, boundary| Some(boundary.order_parameter?.0.scaled(nodes.recip()))),
        )
        .map(|it| it.scaled(-1.0))
    }

    /// Where it lies at N → ∞, if the sizes tell.
    pub(super) fn place(&self) -> Option<Estimate> {
        self.quantities()[0].1
    }

    /// The rows of `--scaling`.
    pub(super) fn quantities(&self) -> Vec<(&'static str, Option<Estimate>)> {
        let name = if self.is_along_edges { "log_fugacity" } else { "temperature" };
        let sign = self.members.last().map_or(1.0, |last| last.1.at.value.signum());
        let mut rows = match self.limit() {
            Some(Limit::Finite([limit, theta])) => {
                vec![(name, Some(limit)), ("shift_exponent", Some(theta))]
            }
            Some(Limit::Unbounded(exponent, _)) => {
                let limit = if exponent.value > 0.0 { sign * f64::INFINITY } else { 0.0 };
                vec![(name, Some(Estimate::new(limit, None))), ("growth_exponent", Some(exponent))]
            }
            Some(Limit::Unclear(exponent)) => {
                vec![(name, None), ("growth_exponent", Some(exponent))]
            }
            None => vec![(name, None)],
        };
        let binders = self.series(|_, boundary| Some(boundary.order_parameter?.1));
        let binder = match binders[..] {
            [.., (_, before), (_, last)] => Some(Estimate::new(
                last.value,
                last.error.map(|error| error.hypot(last.value - before.value)),
            )),
            _ => None,
        };
        let heats = self.series(|_, boundary| boundary.latent_heat);
        rows.extend([
            ("width_exponent", self.width_exponent()),
            (
                "variance_exponent",
                growth_exponent(&self.series(|_, boundary| Some(boundary.variance))),
            ),
            ("order_parameter_exponent", self.order_parameter_exponent()),
            ("binder_cumulant", binder),
        ]);
        rows.extend(
            (self.order() == Some(Order::First))
                .then(|| ("latent_heat_exponent", growth_exponent(&heats))),
        );
        rows
    }
}

/// Whether a limit lies no further beyond the largest size than the sizes have moved. Further out, it would rest on the
/// form of the correction alone.
pub(super) fn is_supported(places: &[(f64, Estimate)], limit: Estimate) -> bool {
    let (first, last) = (places[0].1, places[places.len() - 1].1);
    let noise = first.error.unwrap_or(0.0).hypot(last.error.unwrap_or(0.0));
    (limit.value - last.value).abs() <= (last.value - first.value).abs() + SURE * noise
}

fn inverse(at: Estimate) -> Estimate {
    Estimate::new(1.0, at.error.map(|error| error / at.value)).scaled(at.value.recip())
}

/// Whether rising points slow down against ln N, or `None` if their errors do not tell.
///
/// The last three decide. Sizes further apart can show that they do, but not that they never will.
fn slows_down(points: &[(f64, Estimate)]) -> Option<bool> {
    let last = points.len().checked_sub(1)?;
    let by_stride = |stride: usize| {
        let [a, b, c] = [2, 1, 0].map(|back| points[last - back * stride]);
        let (early, late) = (0.98 / (b.0 / a.0).ln(), 1.0 / (c.0 / b.0).ln());
        let terms = [a.1.scaled(early), b.1.scaled(-early - late), c.1.scaled(late)];
        let bend: f64 = terms.iter().map(|term| term.value).sum();
        let error = terms.iter().filter_map(|term| term.error).fold(0.0, f64::hypot);
        (bend.abs() > 3.0 * error).then_some(bend < 0.0).filter(|&slows| slows || stride == 1)
    };
    (1..=last / 2).find_map(by_stride)
}

/// The product of a power of N and one of ln N that follows the points best.
fn law(points: &[(f64, Estimate)]) -> String {
    let powers = [
        (-2.0, "1/N²"),
        (-1.0, "1/N"),
        (-0.5, "1/√N"),
        (0.0, ""),
        (0.5, "√N"),
        (1.0, "N"),
        (1.5, "N^1.5"),
        (2.0, "N²"),
        (3.0, "N³"),
    ];
    let misfit = |power: f64, of_ln: i32| {
        let ratio = |&(nodes, at): &(f64, Estimate)| {
            (at.value / (nodes.powf(power) * nodes.ln().powi(of_ln))).ln()
        };
        (ratio(&points[points.len() - 1]) - ratio(&points[0])).abs()
    };
    let laws = powers
        .into_iter()
        .flat_map(|(power, text)| [-1, 0, 1].map(|of_ln| (misfit(power, of_ln), text, of_ln)));
    match laws
        .filter(|law| !law.1.is_empty() || law.2 != 0)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|law| (law.1, law.2))
    {
        Some(("", -1)) => "1/ln N".into(),
        Some((text, -1)) => format!("{text}/ln N"),
        Some((text, 1)) => format!("{text} ln N").trim().into(),
        other => other.map_or("", |law| law.0).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubling(values: &[(f64, f64)]) -> Option<bool> {
        let point = |(power, &(value, error)): (i32, &(f64, f64))| {
            (2.0_f64.powi(power), Estimate::new(value, Some(error)))
        };
        slows_down(&(10..).zip(values).map(point).collect::<Vec<_>>())
    }

    #[test]
    fn noise_in_the_last_sizes_is_not_taken_for_endless_growth() {
        let noisy = [(2.76, 0.0), (3.27, 0.0), (3.71, 0.0), (4.0, 0.04), (4.33, 0.01)];
        assert_eq!(doubling(&noisy), Some(true));
        assert_eq!(doubling(&noisy[2..]), None);
        assert_eq!(doubling(&[(1.0, 0.0), (2.0, 0.0), (3.0, 0.0)]), Some(false));
        assert_eq!(doubling(&[(1.0, 0.0), (1.5, 0.0), (3.0, 0.0), (4.5, 0.1), (6.0, 0.1)]), None);
    }
}
