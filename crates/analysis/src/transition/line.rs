//! The transitions of one family, without errors.

use super::curve::{Height, Knot, Peak, SAME_PEAK, SHOULDER, peaks, tabulate};
use super::field::{Family, Field};
use super::two_phases::{self, TwoPhases};
use super::{HIGH_BARRIER, Kind, SIGNIFICANCE};

/// A barrier of this many T is none.
const NO_BARRIER: f64 = 0.1;
/// The knots are close enough that so many halvings place a top or a shoulder to all the digits that matter.
const HALVINGS: usize = 24;

/// A transition of one family, without errors.
pub(super) struct Located {
    pub kind: Kind,
    /// That of equal weights for two phases, and otherwise that of a top.
    pub place: f64,
    /// That of the peak of Var(X), if there is one, and the place and the height of that of the response.
    pub variance_top: Option<f64>,
    pub response_top: Option<[f64; 2]>,
    /// Var(X) at the peak, and the distance to its shoulder.
    pub variance: f64,
    pub width: f64,
    /// The mean and the Binder cumulant there.
    pub order_parameter: Option<[f64; 2]>,
    /// By falling barrier.
    pub phases: Vec<TwoPhases>,
    pub peak: Peak,
    /// As [`Peak::depth`].
    pub depth: f64,
    /// The places of its valleys.
    span: [f64; 2],
}

/// One family within its range, and a curve that may go on beyond that.
pub(super) struct Line<'a> {
    pub field: Field,
    family: &'a dyn Family,
    range: [f64; 2],
    pub curve: Vec<Knot>,
}

impl<'a> Line<'a> {
    pub(super) fn new(
        field: Field,
        family: &'a dyn Family,
        range: [f64; 2],
        outside: &[Knot],
    ) -> Self {
        let beyond = outside.iter().filter(|knot| !(range[0]..=range[1]).contains(&knot.place));
        let mut curve =
            Vec::from_iter(tabulate(field, family, range).into_iter().chain(beyond.copied()));
        curve.sort_by(|a, b| a.place.total_cmp(&b.place));
        Self { field, family, range, curve }
    }

    pub(super) fn height(&self, of: Height, place: f64) -> f64 {
        of.at(self.field, place, self.family.moments(self.field.lambda(place)))
    }

    fn is_inside(&self, knot: usize) -> bool {
        self.range[0] < self.curve[knot].place && self.curve[knot].place < self.range[1]
    }

    /// The top next to a knot. Beyond the range it is the knot.
    pub(super) fn top(&self, of: Height, knot: usize) -> f64 {
        let (mut low, mut high) = (self.curve[knot - 1].place, self.curve[knot + 1].place);
        for _ in 0..HALVINGS {
            let (middle, nudge) = (low.midpoint(high), (high - low) / 64.0);
            if !self.is_inside(knot) {
                return self.curve[knot].place;
            }
            let rises = self.height(of, middle - nudge) < self.height(of, middle + nudge);
            (low, high) = if rises { (middle - nudge, high) } else { (low, middle + nudge) };
        }
        low.midpoint(high)
    }

    fn width(&self, peak: &Peak, top: f64) -> f64 {
        let level = SHOULDER * self.height(peak.of, top);
        let reach = |valley: usize| {
            let (mut inner, mut outer) =
                (top, self.curve[valley].place.clamp(self.range[0], self.range[1]));
            if !self.is_inside(valley) && self.height(peak.of, outer) > level {
                return None;
            }
            for _ in 0..HALVINGS {
                let middle = inner.midpoint(outer);
                *(if self.height(peak.of, middle) > level { &mut inner } else { &mut outer }) =
                    middle;
            }
            Some((inner - top).abs())
        };
        peak.valleys.into_iter().filter_map(reach).reduce(f64::min).unwrap_or(peak.width)
    }

    /// The number of particles, or else the order parameter that fluctuates most for its size. The second counts
    /// three times, as a hub drags its component along.
    fn order_parameter(&self, lambda: f64) -> Option<[f64; 2]> {
        let scatter = |(powers, weight): &([f64; 3], f64)| weight * powers[1] / powers[0];
        let candidates: &[_] = if self.field.is_thermal() {
            &[(Some(0), 1.0), (Some(1), 3.0)]
        } else {
            &[(None, 1.0)]
        };
        let known = candidates
            .iter()
            .filter_map(|&(of, weight)| Some((self.family.powers(of, lambda)?, weight)));
        let ([mean, second, fourth], _) = known.max_by(|a, b| scatter(a).total_cmp(&scatter(b)))?;
        Some([mean, 1.0 - fourth / (3.0 * second * second)])
    }

    /// The peaks that may lie within the range. Along ν the place of one is that of the top of Var(X) that goes with it,
    /// and the response may have its own top beyond the range.
    pub(super) fn peaks(&self) -> impl Iterator<Item = Peak> {
        let all = peaks(self.field, &self.curve, 0.0);
        let of_variance =
            |peak: &Peak| peak.partner.or(peak.beside).filter(|_| !self.field.is_thermal());
        let height = |peak: &Peak| peak.of.at(self.field, peak.place, self.curve[peak.top].moments);
        // Several tops of the response around one of the variance are one peak.
        let is_lesser = |peak: &Peak| {
            let shares =
                |other: &&Peak| other.partner.is_some() && other.partner == of_variance(peak);
            let is_own = self.is_inside(peak.top) && peak.partner.is_none();
            !is_own
                && all
                    .iter()
                    .filter(shares)
                    .any(|other| peak.partner.is_none() || height(other) > height(peak))
        };
        let is_here = |peak: &Peak| {
            self.is_inside(peak.top) || of_variance(peak).is_some_and(|top| self.is_inside(top))
        };
        Vec::from_iter(all.iter().copied().filter(|peak| is_here(peak) && !is_lesser(peak)))
            .into_iter()
    }

    /// `None` if it has no top within the range after all.
    pub(super) fn locate(&self, peak: Peak) -> Option<Located> {
        let (field, own) =
            (self.field, self.top(peak.of, peak.top).clamp(self.range[0], self.range[1]));
        let is_of_variance = peak.of == Height::Variance;
        let other = if is_of_variance { Height::Response } else { Height::Variance };
        // Phases that weigh the same beyond a valley are the next peak's.
        let [first, last] =
            peak.valleys.map(|knot| self.is_inside(knot).then(|| self.curve[knot].place));
        let span = &(first.unwrap_or(f64::NEG_INFINITY)..last.unwrap_or(f64::INFINITY));
        let two_near = |place: f64| {
            let find = move |of| two_phases::find(self.family, field, of, field.lambda(place));
            let found =
                (0..self.family.order_parameters()).map(Some).chain([None]).filter_map(find);
            found.filter(move |two| {
                two.dip.barrier >= NO_BARRIER
                    && span.contains(&field.place(two.lambda))
                    && (two.has_jump || two.are_moves_apart(self.family))
            })
        };
        // Next to an empty graph, the response peaks while the other phase is still rare.
        let has_two = |&place: &f64| two_near(place).any(|two| two.dip.barrier >= HIGH_BARRIER);
        let top_at = |knot: usize| self.top(other, knot);
        let partner = peak.partner.map(top_at).or_else(|| peak.beside.map(top_at).filter(has_two));
        let [variance_top, response_top] =
            if is_of_variance { [Some(own), partner] } else { [partner, Some(own)] };
        let width = self.width(&peak, own);
        let is_apart = |place: &f64| {
            (place - own).abs() > width / 4.0 && (self.range[0]..self.range[1]).contains(place)
        };
        let mut phases = Vec::from_iter(two_near(own));
        // Among discrete levels, the pair that is found depends on where the search begins. So it also begins around the
        // partner. Next to a third phase, what it finds there may be another peak's.
        let is_own_peak = |knot: usize| self.peaks().any(|it| it.top == knot && it.of == other);
        let near = partner.filter(|_| !peak.partner.is_some_and(is_own_peak));
        let is_ours = |two: &TwoPhases| {
            let distance = |top: f64| (field.place(two.lambda) - top).abs();
            let nearest = near.into_iter().map(distance).fold(distance(own), f64::min);
            self.peaks().all(|other| other.top == peak.top || distance(other.place) > nearest)
        };
        let around = |place: f64| [0.0, -1.0, 1.0].map(|side| place + side * width / 4.0);
        let starts = near.filter(is_apart).into_iter().flat_map(around);
        phases.extend(starts.flat_map(two_near).filter(is_ours));
        phases.sort_by(|a, b| b.dip.barrier.total_cmp(&a.dip.barrier));
        let top =
            partner.filter(|place| !field.is_thermal() || place - own < SAME_PEAK).unwrap_or(own);
        let (kind, place) = match phases.first() {
            Some(two) if two.dip.barrier >= HIGH_BARRIER => {
                (Kind::TwoPhases, field.place(two.lambda))
            }
            Some(_) => (Kind::Shallow, top),
            None => (if is_of_variance { Kind::Sharp } else { Kind::Broad }, top),
        };
        let at = field.lambda(variance_top.unwrap_or(own).clamp(self.range[0], self.range[1]));
        (self.is_inside(peak.top) || variance_top.is_some()).then(|| Located {
            kind,
            place,
            variance_top,
            response_top: response_top.map(|place| [place, self.height(Height::Response, place)]),
            variance: self.family.moments(at)[1],
            width,
            order_parameter: self.order_parameter(at),
            phases,
            peak,
            depth: peak.depth(field, &self.curve, SIGNIFICANCE),
            span: peak.valleys(&self.curve),
        })
    }

    /// The highest peak between the valleys of one that another family has.
    pub(super) fn twin(&self, of: &Located) -> Option<Located> {
        let between = self.peaks().filter(|peak| (of.span[0]..of.span[1]).contains(&peak.place));
        let height =
            |peak: &Peak| of.peak.of.at(self.field, peak.place, self.curve[peak.top].moments);
        self.locate(between.max_by(|a, b| height(a).total_cmp(&height(b)))?)
    }
}
