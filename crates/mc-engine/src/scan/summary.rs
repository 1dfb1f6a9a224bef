//! A scan's findings as a diagram.

use graphgas_analysis::Estimate;
use graphgas_analysis::transition::{Knot, Peak, bumps, peaks, shoulders};

use super::Scan;
use super::axis::Axis;
use super::chart::{self, Chart, Stop};
use super::curves;
use super::diagram::{Boundary, CurvePoint, Diagram, Means, Order, Unweighed};
use super::focus::Focus;
use super::names::plain_name;
use super::probe::Station;
use crate::phases::weigh::balance::NEARBY;

/// A peak of the rough curve gets a closer look if it is this many errors high.
pub(super) const SUSPICIOUS: f64 = 2.5;

/// Two ln weights whose difference has an error over this were given up on.
const VAGUE: f64 = 5.0;

impl Scan {
    /// The foci across single peaks.
    pub(super) fn narrow_foci(&self) -> impl DoubleEndedIterator<Item = &Focus> + Clone {
        self.foci.iter().filter(|focus| !focus.is_whole())
    }

    /// Where two findings show one transition, the converged one counts, or else the weighed or later one. A
    /// ladder that was stuck may have shown one where a later has found none.
    pub(super) fn rows(&self, axis: Axis<'_>) -> Vec<Boundary> {
        let weighed = self.probes.iter().rev().filter_map(|probe| probe.finding.as_ref());
        let weighings = weighed.clone().count();
        let findings = weighed.chain(self.narrow_foci().rev().map(|focus| &focus.finding));
        let mut all = Vec::from_iter(
            findings.enumerate().flat_map(|(at, it)| it.rows.iter().map(move |row| (at, row))),
        );
        all.retain(|&(at, row)| {
            at < weighings || !self.foci.iter().any(|focus| focus.refutes(axis, row))
        });
        all.sort_by_key(|(_, row)| !row.converged);
        let mut rows: Vec<(usize, &Boundary)> = Vec::new();
        for (source, row) in all {
            let is_twin = |&(other, kept): &(usize, &Boundary)| {
                let [narrow, wide] =
                    if kept.width.value < row.width.value { [kept, row] } else { [row, kept] };
                let reach = if row.converged { narrow.width.value } else { wide.width.value };
                other != source
                    && (narrow.is_at(axis, axis.place(wide.at.value), reach)
                        || (!row.converged && wide.is_at(axis, axis.place(narrow.at.value), 0.0)))
            };
            rows.extend((!rows.iter().any(is_twin)).then_some((source, row)));
        }
        rows.into_iter().map(|(_, row)| row.clone()).collect()
    }

    /// The place and the width of each peak that the curve has or may hide, and which no samples have
    /// read. A focus has read the one that it set out for, wherever that has led its rungs, unless it has lost a sharp one.
    pub(super) fn unread_peaks(&self, chart: &Chart<'_>) -> Vec<[f64; 2]> {
        let (axis, rows) = (chart.axis, self.rows(chart.axis));
        // A focus that has failed, and given way to another, may have hidden more than that has found.
        let stands = |focus: &&Focus| {
            let is_kept = |own: &Boundary| own.converged || rows.iter().any(|row| row.at == own.at);
            focus.finding.rows.iter().all(is_kept)
        };
        let standing = self.narrow_foci().filter(stands);
        let foci = standing.clone().map(|focus| &focus.finding);
        let read =
            self.probes.iter().filter_map(|probe| probe.finding.as_ref()).chain(foci.clone());
        let ranges = Vec::from_iter(read.filter_map(chart::range));
        let of_curve = |curve: &[Knot]| {
            let weighty =
                peaks(axis.field, curve, SUSPICIOUS).into_iter().filter(Peak::has_substance);
            Vec::from_iter(weighty.map(|peak| ([peak.place, peak.width], peak.is_sharp())))
        };
        let curve = chart.curve(foci.clone());
        let tops = Vec::from_iter(of_curve(&curve).into_iter().map(|([place, _], _)| place));
        // A broad row may reach two peaks of the curve, and is only the nearer one's.
        let is_of_another = |row: &Boundary, place: f64| {
            let distance = |top: f64| (top - axis.place(row.at.value)).abs();
            row.order != Order::First
                && tops.contains(&place)
                && tops.iter().any(|&top| distance(top) < distance(place))
        };
        let is_unread = |[place, width]: [f64; 2], is_sharp: bool| {
            let mut finders =
                standing.clone().filter(|it| !is_sharp || !it.finding.rows.is_empty());
            !ranges.iter().any(|range| *range.start() < place && place < *range.end())
                && !rows
                    .iter()
                    .any(|row| row.is_at(axis, place, width / 2.0) && !is_of_another(row, place))
                && !finders.any(|focus| focus.was_aimed_at([place, width]))
        };
        let blurs = chart
            .blurs()
            .into_iter()
            .map(|[a, b]| ([a.place.midpoint(b.place), (b.place - a.place) / 2.0], false));
        let mut unread = Vec::<[f64; 2]>::new();
        // The flank of one peak hides the next from the probes, so there any rise beyond a valley counts.
        let flanks = Vec::from_iter(foci.filter(|it| !it.rows.is_empty()).filter_map(chart::range));
        let is_on_flank = |peak: &Peak| {
            peak.valleys(&curve)
                .iter()
                .any(|valley| flanks.iter().any(|range| range.contains(valley)))
        };
        let beside = bumps(axis.field, &curve)
            .into_iter()
            .filter(|it| it.has_substance() && is_on_flank(it))
            .chain(shoulders(axis.field, &curve, SUSPICIOUS));
        let rough =
            of_curve(&curve).into_iter().chain(beside.map(|it| ([it.place, it.width], false)));
        // A ladder across the whole range may have seen what the noise of the probes hides, though it has not settled it.
        let wholes = self.foci.iter().filter(|focus| focus.is_whole() && focus.moves > 0);
        let others = wholes.flat_map(|whole| of_curve(&whole.finding.knots));
        for ([place, width], is_sharp) in blurs.chain(rough).chain(others) {
            let is_new = unread.iter().all(|other| (other[0] - place).abs() > other[1] + width);
            unread
                .extend((is_new && is_unread([place, width], is_sharp)).then_some([place, width]));
        }
        unread
    }

    /// The rows, and one that has not converged for each jump or peak that has none.
    pub(super) fn boundaries(&self, chart: &Chart<'_>) -> Vec<Boundary> {
        let (axis, mut rows) = (chart.axis, self.rows(chart.axis));
        let jumps =
            chart.jumps().map(|[a, b]| [a.place.midpoint(b.place), (b.place - a.place) / 2.0]);
        for [place, width] in jumps.chain(self.unread_peaks(chart)) {
            let variance = chart.nearest(place).map_or(0.0, |stop| stop.station.variance.value);
            let is_new = !rows.iter().any(|row| row.is_at(axis, place, width));
            rows.extend(is_new.then(|| Boundary::open(axis, place, width, variance)));
        }
        rows
    }

    /// The rivals that rough probes could not weigh well enough to rule them out, away from all transitions.
    fn unweighed(&self, chart: &Chart<'_>, boundaries: &[Boundary]) -> Vec<Unweighed> {
        let (axis, mut all) = (chart.axis, Vec::<Unweighed>::new());
        for &stop @ Stop { station, probe } in
            chart.stops.iter().filter(|it| !it.station.mixes && !it.probe.is_precise())
        {
            let at = axis.shown(Estimate::new(station.place, None)).value;
            for crossing in probe.crossings(axis) {
                let rival = &probe.phases()[crossing.phase];
                // Two phases cross only once.
                let is_that_of = |row: &Boundary| {
                    let is_theirs =
                        chart.finds_rival_past(axis.place(row.at.value), stop, &crossing);
                    row.order == Order::First
                        && (row.is_at(axis, station.place, NEARBY) || (row.converged && is_theirs))
                };
                let is_open = crossing
                    .place
                    .error
                    .is_some_and(|error| (crossing.place.value - probe.place).abs() < error);
                if !rival.matters
                    || !is_open
                    || crossing.doubt < VAGUE
                    || boundaries.iter().any(is_that_of)
                {
                    continue;
                }
                let names = [&probe.phases()[0], rival].map(plain_name);
                match all.iter_mut().rfind(|last| {
                    last.names == names
                        && boundaries
                            .iter()
                            .all(|row| (row.at.value < last.range[1]) == (row.at.value < at))
                }) {
                    Some(last) => last.range[1] = at,
                    None => all.push(Unweighed { names, range: [at; 2] }),
                }
            }
        }
        all
    }

    /// What has been found so far.
    pub fn diagram(&self) -> Diagram {
        let axis = Axis::of(&self.settings);
        let chart = Chart::new(axis, &self.probes);
        let shown = |station: &Station| axis.shown(Estimate::new(station.place, None)).value;
        let point = |&Stop { station, .. }: &Stop<'_>| {
            let [energy, edges, phi_s, phi_k] = station.cloud.averages();
            let (variance, phi_s, phi_k) = (station.variance.value, Some(phi_s), Some(phi_k));
            CurvePoint { at: shown(station), energy, edges, variance, phi_s, phi_k }
        };
        let mut boundaries = self.settled.clone().unwrap_or_else(|| {
            if self.is_finished { self.boundaries(&chart) } else { self.rows(axis) }
        });
        boundaries.sort_by(|a, b| axis.place(a.at.value).total_cmp(&axis.place(b.at.value)));
        let nodes = self.nodes(&chart);
        let exact = self.counted.as_ref().map(|curve| curve.iter().map(Means::from).collect());
        Diagram {
            smooth: exact.unwrap_or_else(|| curves::smooth(axis, &nodes)),
            regions: if self.is_finished { self.regions(&chart, &boundaries) } else { Vec::new() },
            unweighed: if self.is_finished && self.settled.is_none() {
                self.unweighed(&chart, &boundaries)
            } else {
                Vec::new()
            },
            boundaries,

            curve: self.counted.clone().unwrap_or_else(|| chart.stops.iter().map(point).collect()),
            is_counted: self.counted.is_some(),
            is_cut_short: self.is_cut_short,
            dense_from: self.dense_from,
            may_be_metastable: self.may_be_metastable,
        }
    }
}
