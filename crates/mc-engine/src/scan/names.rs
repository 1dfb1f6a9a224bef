//! The phases between the transitions of a scan, each named from a typical graph.

use graphgas_analysis::Estimate;

use super::Scan;
use super::axis::Axis;
use super::chart::{Chart, Stop};
use super::diagram::{Boundary, Order, Region};
use crate::phases::weigh::basin::Basin;

/// A phase is drawn so many widths from its transition, but within these distances in ln T or ν. Two that coexist are
/// themselves much closer to it.
const WIDTHS_AWAY: f64 = 3.0;
const AWAY: [f64; 2] = [0.8, 3.0];
/// A measure tells two phases apart if it differs by so many errors.
const CLEARLY: f64 = 4.0;

/// Less the number that tells it from others of its kind.
pub(super) fn plain_name(phase: &Basin) -> String {
    phase.name.split(" (").next().unwrap_or_default().to_owned()
}

/// A place within each region between these boundaries, or the `only` one without any.
fn far_places(axis: Axis<'_>, boundaries: &[Boundary], only: f64) -> Vec<f64> {
    let place = |boundary: &Boundary| axis.place(boundary.at.value);
    let away = |boundary: &Boundary| (WIDTHS_AWAY * boundary.width.value).clamp(AWAY[0], AWAY[1]);
    let (Some(first), Some(last)) = (boundaries.first(), boundaries.last()) else {
        return vec![only];
    };
    let between = boundaries.windows(2).map(|pair| place(&pair[0]).midpoint(place(&pair[1])));
    [place(first) - away(first)]
        .into_iter()
        .chain(between)
        .chain([place(last) + away(last)])
        .collect()
}

/// The places just before the first boundary and just after the last, if those are of first order.
fn near_places(axis: Axis<'_>, boundaries: &[Boundary]) -> [Option<f64>; 2] {
    [(boundaries.first(), -1.0), (boundaries.last(), 1.0)].map(|(boundary, side)| {
        let boundary = boundary.filter(|it| it.order == Order::First)?;
        Some(WIDTHS_AWAY * boundary.width.value)
            .filter(|&away| away < AWAY[0])
            .map(|away| axis.place(boundary.at.value) + side * away)
    })
}

/// Where probes are to look at the phases of a scan whose boundaries are known.
pub(super) fn portraits(axis: Axis<'_>, boundaries: &[Boundary], only: f64) -> Vec<f64> {
    far_places(axis, boundaries, only)
        .into_iter()
        .chain(near_places(axis, boundaries).into_iter().flatten())
        .collect()
}

impl Scan {
    /// One more than the `boundaries`.
    pub(super) fn regions(&self, chart: &Chart<'_>, boundaries: &[Boundary]) -> Vec<Region> {
        let axis = chart.axis;
        let region = |Stop { station, probe }: Stop<'_>| {
            let phase = probe.phases().get(station.phase)?;
            let at = axis.shown(Estimate::new(station.place, None)).value;
            Some(Region { name: plain_name(phase), at, typical: phase.graphs.first()?.clone() })
        };
        let places = far_places(axis, boundaries, self.range.map_or(0.0, |range| range.usual_last));
        let mut regions =
            Vec::from_iter(places.into_iter().filter_map(|place| region(chart.nearest(place)?)));
        if regions.len() <= boundaries.len() {
            return regions;
        }
        let ([before, after], last) = (near_places(axis, boundaries), boundaries.len());
        let before =
            before.and_then(|place| chart.stops.iter().rfind(|it| it.station.place <= place));
        let after = after.and_then(|place| chart.stops.iter().find(|it| it.station.place >= place));
        for (stop, own) in [(before, 0), (after, last)] {
            regions.splice(
                own..=own,
                [stop.copied().and_then(region).unwrap_or_else(|| regions[own].clone())],
            );
        }
        for (index, boundary) in
            boundaries.iter().enumerate().filter(|it| it.1.order == Order::First)
        {
            if regions[index].name == regions[index + 1].name {
                let words = self.contrast(boundary, [&regions[index], &regions[index + 1]]);
                regions[index..]
                    .iter_mut()
                    .zip(words.into_iter().flatten())
                    .for_each(|(it, words)| it.name += &words);
            }
        }
        regions
    }

    /// What tells two phases of one name apart.
    fn contrast(&self, boundary: &Boundary, sides: [&Region; 2]) -> Option<[String; 2]> {
        if self.varies_edges() {
            let (nodes, sites) = (f64::from(self.size().nodes()), self.size().sites() as f64);
            let edges = sides.map(|it| it.typical.len() as f64);
            return Some(edges.map(|own| match edges[1] > 0.1 * sites {
                true => format!(" of density {:.2}", own / sites),
                false => format!(" of mean degree {:.1}", 2.0 * own / nodes),
            }));
        }
        let differs = |[hot, cold]: &[Estimate; 2]| {
            hot.error
                .zip(cold.error)
                .is_some_and(|(a, b)| (hot.value - cold.value).abs() > CLEARLY * a.hypot(b))
        };
        let (measure, [hot, cold]) =
            self.settings.measures.iter().zip(&boundary.measures).find(|it| differs(it.1))?;
        Some(
            [hot.value > cold.value, cold.value > hot.value]
                .map(|is_high| format!(" with {} {measure}", if is_high { "high" } else { "low" })),
        )
    }
}
