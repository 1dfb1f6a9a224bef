//! The findings of a scan as one curve of the stable phase, and where that needs more probes.

use graphgas_analysis::transition::{Field, Knot, substance};

use super::axis::Axis;
use super::probe::{Crossing, Finding, Probe, Station};
use crate::ensemble::cell::{LARGEST_COMPONENT, MAX_DEGREE};
use crate::phases::weigh::balance::ROUGH_PLACE;
use crate::phases::weigh::basin::Basin;

/// The means of two phases lie over this many standard deviations apart, or there would be no barrier.
const APART: f64 = 3.0;
/// What the variances do not explain of the rise of ⟨X⟩ is taken at so many errors more.
const CAUTION: f64 = 1.0;
/// An order parameter changes fast if it grows or falls by this factor from one probe to the next.
const FAST: f64 = 2.5;
/// Between two places whose ΔX·Δλ is below this, the distributions overlap and nothing can hide.
const OVERLAPPING: f64 = 2.0;

/// A step that releases this share of the entropy, or of the particles, of the whole scan surely makes a peak that counts.
const WEIGHTY: f64 = 0.05;
/// A step that releases more than this share of that entropy may level a peak that counts, unless the heat capacity at each end
/// is within the second share of its mean over the step.
const COARSE: f64 = 0.125;
const LEVEL: f64 = 0.15;
/// A stop is noisy if its error is over this share of the rise to its nearer neighbour.
const NOISY: f64 = 0.15;

/// A shorter share of an interval than this has a slope that is mostly noise.
const LEAST_REST: f64 = 0.2;

/// A station with its probe.
#[derive(Clone, Copy)]
pub(crate) struct Stop<'a> {
    pub station: &'a Station,
    pub probe: &'a Probe,
}

pub(crate) struct Chart<'a> {
    pub axis: Axis<'a>,
    probes: &'a [Probe],
    /// In the order of the axis.
    pub stops: Vec<Stop<'a>>,
}

/// Where another probe should go.
pub(crate) struct Request<'a> {
    pub place: f64,
    pub is_precise: bool,
    pub neighbours: Vec<&'a Probe>,
}

fn error(station: &Station) -> f64 {
    station.mean.error.unwrap_or(0.0)
}

/// Whether an order parameter changes fast between two stations.
fn is_fast([a, b]: [&Station; 2]) -> bool {
    [MAX_DEGREE, LARGEST_COMPONENT].into_iter().any(|feature| {
        let [own, other] = [a, b].map(|it| it.cloud.mean[feature]);
        own.max(other) > FAST * own.min(other) && a.cloud.is_apart(&b.cloud, feature)
    })
}

/// A function of ⟨X⟩ with its derivative. Along ν it is the one that rises evenly for independent edges, so that
/// long steps make no peaks of their own.
fn straightened(field: Field, mean: f64) -> [f64; 2] {
    let Field::Fugacity { range: [fewest, most] } = field else { return [mean, 1.0] };
    let [edges, vacancies] = [mean - fewest, most - mean].map(|count| count.max(1.0));
    [(edges / vacancies).ln(), edges.recip() + vacancies.recip()]
}

/// The knot half way between two places, each given with its ⟨X⟩ and the error of that.
fn slope(field: Field, [a, b]: [[f64; 3]; 2]) -> Knot {
    let (step, mean) = (field.lambda(b[0]) - field.lambda(a[0]), a[1].midpoint(b[1]));
    let [low, high] = [a, b].map(|it| straightened(field, it[1]));
    let scale = straightened(field, mean)[1].recip() / step;
    let error = (a[2] * low[1]).hypot(b[2] * high[1]);
    Knot {
        place: a[0].midpoint(b[0]),
        moments: [mean, (high[0] - low[0]) * scale],
        error: error * scale,
    }
}

/// Whether a rough probe has missed the phase of another or could not tell it from its own, and by the weights of that
/// other has picked the wrong one.
fn is_misjudged(axis: Axis<'_>, own: Stop<'_>, other: Stop<'_>) -> bool {
    let step = own.station.place - other.station.place;
    let rise = own.station.mean.value - other.station.mean.value;
    let crossings = |Stop { station, probe }: Stop<'_>, rise: f64| {
        let all = probe.crossings(axis).into_iter().filter(move |_| station.phase == 0);
        Vec::from_iter(all.filter(|it| (it.jump - rise).abs() < rise.abs() / 2.0))
    };
    let is_unsure = |it: &Crossing| {
        it.place.error.is_some_and(|error| (it.place.value - own.probe.place).abs() < 2.0 * error)
    };
    let is_like_other = |phase: &Basin| {
        (axis.conjugate(phase.cloud.mean) - other.station.mean.value).abs() < rise.abs() / 2.0
    };
    let is_beyond = |it: &Crossing| {
        (it.place.value - own.station.place) * step.signum() > it.reach(other.probe.place)
    };
    !own.probe.is_precise()
        && (!own.probe.phases().iter().any(is_like_other)
            || crossings(own, -rise).iter().any(is_unsure))
        && crossings(other, rise).iter().any(is_beyond)
}

/// The stretch of places that a finding has knots for.
pub(super) fn range(finding: &Finding) -> Option<std::ops::RangeInclusive<f64>> {
    Some(finding.knots.first()?.place..=finding.knots.last()?.place)
}

impl<'a> Chart<'a> {
    /// ⟨X⟩ only rises, so of two stations that say otherwise one has missed the stable phase. The one that is
    /// kept is the more precise, or else the later, whose scouts also set out from the other's graphs.
    pub(crate) fn new(axis: Axis<'a>, probes: &'a [Probe]) -> Self {
        let mut findings =
            Vec::from_iter(probes.iter().rev().filter_map(|it| Some((it, it.finding.as_ref()?))));
        findings.sort_by_key(|(probe, finding)| (finding.knots.is_empty(), !probe.is_precise()));
        let (mut stops, mut covered) =
            (Vec::<Stop<'a>>::new(), Vec::<std::ops::RangeInclusive<f64>>::new());
        for (probe, finding) in findings {
            let contradicts = |own: &Station, other: &Stop<'_>| {
                let spread = (own.variance.value + other.station.variance.value).sqrt();
                let fall = (other.station.mean.value - own.mean.value)
                    * (own.place - other.station.place).signum();
                let is_informed =
                    other.probe.weighing.query.as_ref().is_some_and(|query| query.has_neighbours);
                is_informed && fall > (APART * spread).max(axis.field.least_jump(own.place))
            };
            let stands = |own: &&Station| {
                !covered.iter().any(|range| range.contains(&own.place))
                    && !stops.iter().any(|&other| {
                        contradicts(own, &other)
                            || is_misjudged(axis, Stop { station: own, probe }, other)
                            || other.station.place == own.place
                    })
            };
            let standing = Vec::from_iter(finding.stations.iter().filter(stands));
            stops.extend(standing.into_iter().map(|station| Stop { station, probe }));
            covered.extend(range(finding));
        }
        stops.sort_by(|a, b| a.station.place.total_cmp(&b.station.place));
        Self { axis, probes, stops }
    }

    fn findings(&self) -> impl Iterator<Item = &'a Finding> {
        self.probes.iter().filter_map(|probe| probe.finding.as_ref())
    }

    /// Whether no precise probe has read what lies between two stops.
    fn is_open(&self, [a, b]: [Stop<'_>; 2]) -> bool {
        let middle = a.station.place.midpoint(b.station.place);
        !self.findings().filter_map(range).any(|range| range.contains(&middle))
    }

    fn intervals(&self, stops: &[Stop<'a>]) -> impl Iterator<Item = [Stop<'a>; 2]> {
        stops.windows(2).map(|pair| [pair[0], pair[1]]).filter(|&pair| self.is_open(pair))
    }

    /// The error of its ⟨X⟩. A rough probe may have picked the wrong one of two close phases.
    fn doubt(&self, Stop { station, probe }: Stop<'_>) -> f64 {
        let rivals =
            probe.weighing.rivals().filter(|_| !probe.is_precise() && !station.mixes).skip(1);
        let jumps =
            rivals.map(|phase| (self.axis.conjugate(phase.cloud.mean) - station.mean.value).abs());
        error(station).hypot(jumps.fold(0.0, f64::max) / APART)
    }

    /// The stops less those whose noise would hide the rise around them, as that of chains that hop does.
    fn steady_stops(&self) -> Vec<Stop<'a>> {
        let mut stops = self.stops.clone();
        let noise = |three: &[Stop<'_>]| {
            let [before, own, after] = [three[0], three[1], three[2]];
            let length = after.station.place - before.station.place;
            let nearer = (own.station.place - before.station.place)
                .min(after.station.place - own.station.place);
            // Beside a long flat stretch, a straight line would have far less than it has risen on either side.
            let [low, middle, high] = [before, own, after].map(|it| it.station.mean.value);
            let least =
                ((high - low).abs() * nearer / length).max((middle - low).min(high - middle));
            let is_inner = self.is_open([before, own]) && self.is_open([own, after]);
            f64::from(is_inner) * self.doubt(own) / (least + f64::MIN_POSITIVE)
        };
        while let Some((before, _)) = stops
            .windows(3)
            .map(noise)
            .enumerate()
            .filter(|it| it.1 > NOISY)
            .max_by(|a, b| a.1.total_cmp(&b.1))
        {
            stops.remove(before + 1);
        }
        stops
    }

    /// Var(X) from the rise of ⟨X⟩ between stops, which no peak can slip through, and from the samples where
    /// precise probes or `others` have read them. Later ones go before earlier ones.
    pub(crate) fn curve<'f>(&self, others: impl Iterator<Item = &'f Finding>) -> Vec<Knot>
    where
        'a: 'f,
    {
        let field = self.axis.field;
        let (steady, others) = (self.steady_stops(), Vec::from_iter(others));
        let mark = |stop: Stop<'_>| [stop.station.place, stop.station.mean.value, self.doubt(stop)];
        let whole = self.intervals(&steady).map(|stops| slope(field, stops.map(mark)));
        // Samples that take the place of an interval's knot may have read only a part of it. The rest keeps its rise.
        let rests = |stops: [Stop<'_>; 2]| {
            let [a, b] = stops.map(mark);
            let own = others
                .iter()
                .filter(|it| range(it).is_some_and(|it| it.contains(&a[0].midpoint(b[0]))));
            let ends = own.flat_map(|it| [it.knots[0], it.knots[it.knots.len() - 1]]);
            let ends = Vec::from_iter(ends.map(|knot| [knot.place, knot.moments[0], 0.0]));
            let by_place = |a: &&[f64; 3], b: &&[f64; 3]| a[0].total_cmp(&b[0]);
            let sides = [
                ends.iter().min_by(by_place).map(|&end| [a, end]),
                ends.iter().max_by(by_place).map(|&end| [end, b]),
            ];
            sides
                .into_iter()
                .flatten()
                .filter(move |[from, to]| to[0] - from[0] > LEAST_REST * (b[0] - a[0]))
        };
        let slopes =
            whole.chain(self.intervals(&steady).flat_map(rests).map(|marks| slope(field, marks)));
        // A graph may freeze within the last step, and then only the variance at the end shows the peak's foot.
        let end = |Stop { station: it, .. }: &Stop<'_>| Knot {
            place: it.place,
            moments: [it.mean.value, it.variance.value],
            error: it.variance.error.unwrap_or(0.0),
        };
        let ends = self.stops.first().into_iter().chain(self.stops.last()).map(end);
        let mut knots = Vec::from_iter(slopes.chain(ends));
        for finding in others.iter().copied().chain(self.findings().map(|it| -> &'f Finding { it }))
        {
            knots.retain(|knot| range(finding).is_none_or(|range| !range.contains(&knot.place)));
            knots.extend(&finding.knots);
        }
        knots.sort_by(|a, b| a.place.total_cmp(&b.place));
        knots
    }

    /// The stretch around a place that lies between the crossings which precise probes have read.
    pub(super) fn room(&self, place: f64) -> [f64; 2] {
        let ranges = self.findings().filter(|it| !it.rows.is_empty()).filter_map(range);
        ranges.fold([f64::NEG_INFINITY, f64::INFINITY], |[low, high], range| {
            match range.into_inner() {
                (_, end) if end < place => [low.max(end), high],
                (start, _) if start > place => [low, high.min(start)],
                _ => [low, high],
            }
        })
    }

    /// The stop that is nearest to a place.
    pub(super) fn nearest(&self, place: f64) -> Option<Stop<'a>> {
        let distance = |stop: &Stop<'_>| (stop.station.place - place).abs();
        self.stops.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Whether a jump of X by over `least` cannot be ruled out between two stations, with so many errors of `caution`.
    fn is_steep(&self, pair: [&Station; 2], least: f64, caution: f64) -> bool {
        let [excess, noise, apart] = self.excess(pair);
        excess.abs() + caution * noise > apart.max(least)
    }

    /// The rise of ⟨X⟩ that the variances of two stations do not explain, its error, and the least that would make two phases.
    fn excess(&self, [a, b]: [&Station; 2]) -> [f64; 3] {
        let (field, length) = (self.axis.field, b.place - a.place);

        // The slope is taken to change by the same factor in equal steps. All is in units of X half way.
        let unit = straightened(field, a.mean.value.midpoint(b.mean.value))[1];
        let [from, to] = [a, b].map(|it| straightened(field, it.mean.value).map(|it| it / unit));
        let [low, high] = [(a, from), (b, to)].map(|(it, [_, scale])| {
            (it.variance.value * scale * field.rate(it.place)).max(f64::MIN_POSITIVE)
        });
        let explained = length
            * if (high / low - 1.0).abs() < 1e-6 { low } else { (high - low) / (high / low).ln() };
        let relative =
            [a, b].map(|it| (it.variance.error.unwrap_or(0.0) / it.variance.value).min(1.0));
        let of_means = (error(a) * from[1]).hypot(error(b) * to[1]);
        let noise = (explained * relative[0].hypot(relative[1]) / 2.0).hypot(of_means);
        [to[0] - from[0] - explained, noise, APART * a.variance.value.min(b.variance.value).sqrt()]
    }

    /// Whether the ensembles of two stations may lie too far apart to overlap.
    fn are_apart(&self, [a, b]: [&Station; 2]) -> bool {
        let step = self.axis.field.lambda(b.place) - self.axis.field.lambda(a.place);
        let widest = a.variance.value.max(b.variance.value).sqrt();
        (b.mean.value - a.mean.value).abs().max(widest) * step > OVERLAPPING
    }

    /// The entropy, or the particles, of the whole scan.
    fn substance(&self) -> f64 {
        let knot = |Stop { station, .. }: &Stop<'_>| Knot {
            place: station.place,
            moments: [station.mean.value, station.variance.value],
            error: 0.0,
        };
        substance(self.axis.field, &Vec::from_iter(self.stops.iter().map(knot)))
    }

    fn is_coarse(&self, [a, b]: [&Station; 2]) -> bool {
        let (field, place) = (self.axis.field, a.place.midpoint(b.place));
        let entropy = (b.mean.value - a.mean.value) * field.rate(place);
        let is_level = |end: &&Station| {
            let own = field.response(end.place, [end.mean.value, end.variance.value]);
            (own * (b.place - a.place) - entropy).abs() < LEVEL * entropy
        };
        field.is_thermal() && entropy > COARSE * self.substance() && ![a, b].iter().all(is_level)
    }

    /// The least change of X that is worth a look. In a small graph, the step from one level to the next may be.
    fn least_step(&self, [a, b]: [&Station; 2]) -> f64 {
        let (field, place) = (self.axis.field, a.place.midpoint(b.place));
        ((WEIGHTY * self.substance()).max(OVERLAPPING) / field.rate(place))
            .min(field.least_jump(a.place))
    }

    /// The stretches in which a stop has runs in two states, whose variance would explain any rise. Either ⟨X⟩ rises by more
    /// than the steady stops on both sides explain, or the runs hop, and that variance towers over its neighbours'.
    /// Each is narrowed to where ⟨X⟩ rises fastest.
    pub(super) fn blurs(&self) -> Vec<[&'a Station; 2]> {
        let steady = self.steady_stops();
        let pairs = self.intervals(&steady).map(|stops| stops.map(|stop| stop.station));
        let steepest = |[a, b]: [&'a Station; 2]| {
            let within = self
                .stops
                .iter()
                .map(|it| it.station)
                .filter(|it| (a.place..=b.place).contains(&it.place));
            let within = Vec::from_iter(within);
            let slope = |pair: &[&Station]| {
                self.axis.field.rate(pair[0].place) * (pair[1].mean.value - pair[0].mean.value)
                    / (pair[1].place - pair[0].place)
            };
            let at = (1..within.len())
                .max_by(|&a, &b| slope(&within[a - 1..]).total_cmp(&slope(&within[b - 1..])))?;
            let [excess, noise, apart] = self.excess([a, b]);
            let is_blur =
                within.len() > 2 && excess - CAUTION * noise > apart.max(self.least_step([a, b]));
            is_blur.then(|| [within[at - 1], within[at]])
        };
        let around = |three: &[Stop<'a>]| {
            let [a, own, b] = [0, 1, 2].map(|at| three[at].station);
            let least = own.variance.value - own.variance.error.unwrap_or(0.0);
            (least > APART * a.variance.value.max(b.variance.value)
                && b.mean.value - a.mean.value > self.least_step([a, b]))
            .then_some([a, b])
        };
        pairs.filter_map(steepest).chain(self.stops.windows(3).filter_map(around)).collect()
    }

    /// The intervals that hold a jump beyond doubt.
    pub(super) fn jumps(&self) -> impl Iterator<Item = [&'a Station; 2]> {
        self.intervals(&self.stops).map(|stops| stops.map(|stop| stop.station)).filter(
            move |&pair| {
                let least = self.least_step(pair);
                let is_steep = self.is_steep(pair, least, -APART);
                // A station may have only one of two phases, and then a jump shows however close the next one is.
                (is_steep && pair[1].mean.value - pair[0].mean.value > least)
                    || (self.are_apart(pair) && (is_steep || is_fast(pair)))
            },
        )
    }

    /// A probe for each interval that may hold a jump or hide a peak: where its phases are expected to cross, or else half way.
    pub(super) fn requests(&self) -> Vec<Request<'a>> {
        let request = |stops: [Stop<'a>; 2]| {
            let middle = stops[0].station.place.midpoint(stops[1].station.place);
            let (place, is_precise) = self.expected_crossing(stops).unwrap_or((middle, false));
            // A probe there has been overruled, and its like would be again. No rough weights overrule a precise one.
            let mut earlier = self.probes.iter().filter(|probe| probe.place == place).peekable();
            let is_precise = is_precise || earlier.peek().is_some();
            let neighbours = stops.map(|stop| stop.probe).into();
            (!earlier.any(Probe::is_precise)).then_some(Request { place, is_precise, neighbours })
        };
        let open = self.intervals(&self.stops).filter(|stops| {
            let pair = stops.map(|stop| stop.station);
            self.are_apart(pair)
                && (self.is_steep(pair, self.axis.field.least_jump(pair[0].place), CAUTION)
                    || is_fast(pair)
                    || self.is_coarse(pair))
        });
        open.filter_map(request).collect()
    }

    /// Whether the stable phase just past a `place`, on the side towards which a crossing leads, is the rival of that crossing.
    pub(super) fn finds_rival_past(&self, place: f64, from: Stop<'_>, crossing: &Crossing) -> bool {
        let (rival, side) = (&from.probe.phases()[crossing.phase].cloud, crossing.jump.signum());
        let distance = |station: &&Station| side * (station.place - place);
        let past = self.stops.iter().map(|stop| stop.station).filter(|it| distance(it) > 0.0);
        let next = past.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        distance(&from.station) < 0.0 && next.is_some_and(|next| rival.is_near(&next.cloud))
    }

    /// Whether a precise probe has been within this distance of a place.
    pub(super) fn is_weighed(&self, place: f64, distance: f64) -> bool {
        self.probes.iter().any(|probe| probe.is_precise() && (probe.place - place).abs() < distance)
    }

    /// Where the phases of two stops cross, if one has weighed the other's, and whether that is close enough for a
    /// precise probe.
    fn expected_crossing(&self, stops: [Stop<'_>; 2]) -> Option<(f64, bool)> {
        let [a, b] = stops.map(|stop| stop.station);
        let (length, rise) = (b.place - a.place, b.mean.value - a.mean.value);
        let seen_from =
            |(Stop { station, probe }, (towards, other)): (Stop<'_>, (f64, &Station))| {
                let is_across = |crossing: &Crossing| {
                    // A rival whose order is further from that of the other stop than the stop's own is a third phase.
                    let rival = &probe.phases()[crossing.phase].cloud;
                    let is_astray = |feature: usize| {
                        rival.is_apart(&other.cloud, feature)
                            && rival.distance(&other.cloud, feature)
                                > 2.0 * station.cloud.distance(&other.cloud, feature)
                    };
                    station.phase == 0
                        && towards * crossing.jump > rise.abs() / APART
                        && ![MAX_DEGREE, LARGEST_COMPONENT].into_iter().any(is_astray)
                };
                let crossing = probe.crossings(self.axis).into_iter().find(is_across)?;
                Some((crossing.place, crossing.reach(probe.place)))
            };
        let guesses = stops.into_iter().zip([(1.0, b), (-1.0, a)]).filter_map(seen_from);
        let (guess, doubt) =
            guesses.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| !a.mixes && !b.mixes)?;
        // Each probe must shorten the interval.
        let inside = guess.value.clamp(a.place + length / 20.0, b.place - length / 20.0);
        let place = if doubt < length / 3.0 { inside } else { a.place.midpoint(b.place) };
        // Where the phases differ little, their transition is wider than any fixed distance.
        let close = ROUGH_PLACE.max(1.5 / (rise.abs() * self.axis.field.rate(place)));
        let is_close = doubt.max((place - guess.value).abs()).min(length) < close;
        // Nor can more rough probes do better than their weights.
        let is_precise = is_close || length < (2.0 * guess.error?).min(7.0 * ROUGH_PLACE);
        let is_tried = self.is_weighed(place, (length / 4.0).max(close / 8.0).min(close));
        (!is_tried).then_some((place, is_precise))
    }
}
