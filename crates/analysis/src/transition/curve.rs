//! Var(X) along a stretch of places, and its peaks.

use super::field::{Family, Field};

/// The widest step of a tabulated curve.
const STEP: f64 = 0.08;
/// A step is halved while ΔX·Δλ, its squared thermodynamic length, is over this, and the variances at its
/// ends differ from the slope by over the second share. ⟨X⟩ jumps across a peak even where a grid misses it.
const SHORT: f64 = 0.3;
const SMOOTH: f64 = 0.1;
/// A peak stands above its valleys by this share of its height.
const PROMINENCE: f64 = 0.04;
/// Unless it has two phases, it releases this share of the entropy or of the particles of the whole curve.
const SUBSTANCE: f64 = 0.04;
/// A peak of Var(E) is one in its own right if it rises to this many times its valleys.
pub(super) const CONTRAST: f64 = 3.0;
/// The heat capacity's peak marks the transition if it lies this close to the variance's, in ln T. Further off
/// it is only the growth of the cold phase, as the giant component's is under -smax, unless it has two phases of its own.
pub(super) const SAME_PEAK: f64 = 0.22;
/// A peak's width reaches to where it has fallen to this share, on its steeper side.
pub(super) const SHOULDER: f64 = 0.7;

/// One point of a curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Knot {
    /// ln β or ν.
    pub place: f64,
    /// ⟨X⟩ and Var(X).
    pub moments: [f64; 2],
    /// The error of that variance.
    pub error: f64,
}

/// What has a peak.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Height {
    Variance,
    Response,
}

/// A local maximum of one height.
#[derive(Debug, Clone, Copy)]
pub struct Peak {
    pub(super) of: Height,
    /// The knot at its top, and those at the bottom of its valleys.
    pub(super) top: usize,
    pub(super) valleys: [usize; 2],
    /// The place of that knot, and the distance to its shoulder.
    pub place: f64,
    #[expect(missing_docs)]
    pub width: f64,
    /// Its height over that of its higher valley.
    contrast: f64,
    pub(super) has_substance: bool,
    /// The knot at which the other height has the top that goes with it.
    pub(super) partner: Option<usize>,
    /// Along ν, the nearest top of Var(X) that is no other peak's. It goes with this one if it has two phases.
    pub(super) beside: Option<usize>,
}

impl Height {
    pub(super) fn at(self, field: Field, place: f64, moments: [f64; 2]) -> f64 {
        if self == Self::Variance { moments[1] } else { field.response(place, moments) }
    }
}

/// Knots across a range, closely enough that no peak can hide between two.
pub fn tabulate(field: Field, family: &dyn Family, [first, last]: [f64; 2]) -> Vec<Knot> {
    let at = |place: f64| Knot { place, moments: family.moments(field.lambda(place)), error: 0.0 };
    // A narrow range still gets enough of them to show a top.
    let steps = ((last - first) / STEP).ceil().max(16.0);
    let places =
        (0..=steps as u32).rev().map(|step| first + (last - first) * f64::from(step) / steps);
    let mut ahead = Vec::from_iter(places.map(at));
    let mut knots = Vec::from_iter(ahead.pop());
    while let (Some(here), Some(there)) = (knots.last(), ahead.last()) {
        let rise = there.moments[0] - here.moments[0];
        let step = field.lambda(there.place) - field.lambda(here.place);
        let is_smooth = |knot: &Knot| (rise / step / knot.moments[1] - 1.0).abs() < SMOOTH;
        if rise * step > SHORT
            && !(is_smooth(here) && is_smooth(there))
            && there.place - here.place > 1e-12
        {
            ahead.push(at(here.place.midpoint(there.place)));
        } else {
            knots.extend(ahead.pop());
        }
    }
    knots
}

/// The entropy that is released along a curve, or the particles that are gained.
pub fn substance(field: Field, curve: &[Knot]) -> f64 {
    let step = |pair: &[Knot]| {
        (pair[1].moments[0] - pair[0].moments[0])
            * field.rate(pair[0].place.midpoint(pair[1].place))
    };
    curve.windows(2).map(step).sum()
}

/// The peaks that may be transitions, in the order of the curve. Each stands so many `errors` above its valleys.
///
/// Along T, a strong peak of Var(E) makes one of the heat capacity on its cold side, and the two count as one.
/// Along ν only the response counts, and a top of Var(X) within its shoulders goes with it.
pub fn peaks(field: Field, curve: &[Knot], errors: f64) -> Vec<Peak> {
    standing_out(field, curve, errors, PROMINENCE)
}

/// The same, however little they stand out. A coarse curve flattens a peak, and so shows it as no more than that.
pub fn bumps(field: Field, curve: &[Knot]) -> Vec<Peak> {
    standing_out(field, curve, 0.0, 0.0)
}

/// The tops of Var(E) on the way to a higher one. The heat capacity can peak only where Var(E) falls, and a coarse curve shows
/// such a fall long before it shows that peak.
pub fn shoulders(field: Field, curve: &[Knot], errors: f64) -> Vec<Peak> {
    let is_overtopped = |peak: &Peak| {
        curve[peak.valleys[1]..].iter().any(|knot| knot.moments[1] > curve[peak.top].moments[1])
    };
    let mut tops = maxima(field, curve, Height::Variance, errors, PROMINENCE);
    tops.retain(|peak| field.is_thermal() && peak.has_substance && is_overtopped(peak));
    tops
}

fn standing_out(field: Field, curve: &[Knot], errors: f64, prominence: f64) -> Vec<Peak> {
    let [of_variance, of_response] =
        [Height::Variance, Height::Response].map(|of| maxima(field, curve, of, errors, prominence));
    if !field.is_thermal() {
        let partnered = |peak: Peak| {
            let height = |at: usize| field.response(curve[at].place, curve[at].moments);
            let is_within = |top: &usize| {
                (peak.top.min(*top)..=peak.top.max(*top))
                    .all(|at| height(at) > SHOULDER * height(peak.top))
            };
            let distance = |knot: usize, other: &Peak| (curve[knot].place - other.place).abs();
            let is_own = |&top: &usize| {
                (peak.valleys[0]..peak.valleys[1]).contains(&top)
                    && of_response.iter().all(|other| distance(top, other) >= distance(top, &peak))
            };
            let tops = of_variance.iter().map(|other| other.top);
            let beside = tops
                .clone()
                .filter(is_own)
                .min_by(|&a, &b| distance(a, &peak).total_cmp(&distance(b, &peak)));
            Peak { partner: tops.clone().find(is_within), beside, ..peak }
        };
        return of_response.iter().copied().map(partnered).collect();
    }
    let mut peaks =
        Vec::from_iter(of_variance.into_iter().filter(|peak| peak.contrast >= CONTRAST));
    let mut hotter = 0;
    for peak in of_response {
        let is_cause = |other: &&mut Peak| {
            other.of == Height::Variance && other.top > hotter && other.top <= peak.top
        };
        match peaks.iter_mut().rfind(is_cause) {
            Some(cause) => {
                cause.partner = Some(peak.top);
                let is_far = peak.place - cause.place >= SAME_PEAK;
                peaks.extend(is_far.then_some(Peak { has_substance: false, ..peak }));
            }
            None => peaks.push(peak),
        }
        hotter = peak.top;
    }
    peaks.sort_by_key(|peak| peak.top);
    peaks
}

fn maxima(field: Field, curve: &[Knot], of: Height, errors: f64, prominence: f64) -> Vec<Peak> {
    let scaled = |knot: &Knot, variance: f64| of.at(field, knot.place, [knot.moments[0], variance]);
    let heights = Vec::from_iter(curve.iter().map(|knot| scaled(knot, knot.moments[1])));
    let error = |index: usize| errors * scaled(&curve[index], curve[index].error);
    let least_substance = (SUBSTANCE * substance(field, curve)).max(1.0);
    let peak = |top: usize| {
        // The point on each side that is lowest beyond doubt, before the curve gets higher than here.
        let floor = |index: usize| heights[index].abs() + error(index);
        let lower = |a: &usize, b: &usize| floor(*a).total_cmp(&floor(*b));
        let left = (0..top).rev().take_while(|&at| heights[at] < heights[top]).min_by(lower)?;
        let right =
            (top + 1..curve.len()).take_while(|&at| heights[at] <= heights[top]).min_by(lower)?;
        let valley = if floor(left) > floor(right) { left } else { right };
        let least = (prominence * heights[top]).max(error(top).hypot(error(valley)));
        let reach = |outwards: &mut dyn Iterator<Item = usize>| {
            let (mut inner, level) = (top, SHOULDER * heights[top]);
            for outer in outwards {
                if heights[outer] < level {
                    let along = (heights[inner] - level) / (heights[inner] - heights[outer]);
                    let place =
                        curve[inner].place + along * (curve[outer].place - curve[inner].place);
                    return (place - curve[top].place).abs();
                }
                inner = outer;
            }
            (curve[inner].place - curve[top].place).abs()
        };
        (heights[top] - heights[valley] > least).then(|| Peak {
            of,
            top,
            valleys: [left, right],
            place: curve[top].place,
            width: reach(&mut (left..top).rev()).min(reach(&mut (top + 1..=right))),
            contrast: heights[top] / heights[valley].abs().max(f64::MIN_POSITIVE),
            has_substance: substance(field, &curve[left..=right]) >= least_substance,
            partner: None,
            beside: None,
        })
    };
    (0..curve.len()).filter_map(peak).collect()
}

impl Peak {
    /// The places of the valleys on both sides, in the curve that it was found in.
    pub fn valleys(&self, curve: &[Knot]) -> [f64; 2] {
        self.valleys.map(|knot| curve[knot].place)
    }

    /// The share of its height by which it stands above the knots that are most surely below it on both sides, by so many `errors`.
    /// The very lowest may be a rough one, which says less than a precise one on the way there.
    pub(super) fn depth(&self, field: Field, curve: &[Knot], errors: f64) -> f64 {
        let height = |knot: &Knot, errors: f64| {
            self.of.at(field, knot.place, [knot.moments[0], knot.moments[1] + errors * knot.error])
        };
        let floor = |side: &[Knot]| {
            let surest = side.iter().min_by(|a, b| height(a, errors).total_cmp(&height(b, errors)));
            surest.map_or(f64::INFINITY, |knot| height(knot, 0.0).abs())
        };
        let [left, right] = self.valleys;
        let valley = floor(&curve[left..self.top]).max(floor(&curve[self.top + 1..=right]));
        1.0 - valley / height(&curve[self.top], 0.0)
    }

    /// Whether it is one of Var(E), which is several times as high as its valleys and so no ripple.
    pub fn is_sharp(&self) -> bool {
        self.of == Height::Variance
    }

    /// Whether it can be a transition without having two phases.
    pub fn has_substance(&self) -> bool {
        self.has_substance
    }
}
