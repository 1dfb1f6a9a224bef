//! The averages along a scan, with errors: where chains have been, and smoothly between.

use graphgas_analysis::{Estimate, interpolate};

use super::Scan;
use super::axis::Axis;
use super::chart::{self, Chart};
use super::diagram::{CurvePoint, Means};
use super::probe::{Finding, Station};

/// The places among the means of a [`Node`]. The measures follow the variance.
pub(super) const VARIANCE: usize = 4;
const MEASURES: usize = 5;
/// The curve has about so many points across its range, and at least so many from one node to the next.
const POINTS: [f64; 2] = [160.0, 3.0];

/// What samples give at one place.
#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub place: f64,
    /// Of the [`Features`](crate::ensemble::cell::Features), Var(X), and each measure. NaN is undefined.
    pub means: Vec<Estimate>,
}

impl Node {
    /// A scan that was stored without nodes has errors only for its variances.
    fn of_station(station: &Station) -> Self {
        let means = station.cloud.mean.map(|mean| Estimate::new(mean, None));
        Self { place: station.place, means: means.into_iter().chain([station.variance]).collect() }
    }

    fn shown(&self, axis: Axis<'_>, is_interpolated: bool) -> Means {
        let [energy, edges, max_degree, largest, variance] =
            std::array::from_fn(|at| self.means[at]);
        let phi = |size: Estimate| Some(size.scaled(edges.value.max(1.0).recip()));
        Means {
            at: axis.shown(Estimate::new(self.place, None)).value,
            energy,
            edges,
            variance,
            phi_s: phi(largest),
            phi_k: phi(max_degree),
            measures: self.means[MEASURES..]
                .iter()
                .map(|&it| Some(it).filter(|it| it.value.is_finite()))
                .collect(),
            is_interpolated,
        }
    }
}

impl From<&CurvePoint> for Means {
    fn from(point: &CurvePoint) -> Self {
        let exact = |value: f64| Estimate::new(value, Some(0.0));
        Self {
            at: point.at,
            energy: exact(point.energy),
            edges: exact(point.edges),
            variance: exact(point.variance),
            phi_s: point.phi_s.map(exact),
            phi_k: point.phi_k.map(exact),
            measures: Vec::new(),
            is_interpolated: false,
        }
    }
}

/// The node at a share `along` of the way from one to the next.
fn between(nodes: &[Node], from: usize, along: f64) -> Node {
    let near = &nodes[from.saturating_sub(1)..nodes.len().min(from + 3)];
    let mean = |column: usize| {
        // A variance changes by factors.
        let is_scaled = column == VARIANCE && near.iter().all(|it| it.means[column].value > 0.0);
        let point = |Node { place, means }: &Node| match means[column] {
            Estimate { value, error, .. } if is_scaled => {
                (*place, Estimate::new(value.ln(), error.map(|it| it / value)))
            }
            mean => (*place, mean),
        };
        let found = interpolate(&Vec::from_iter(near.iter().map(point)), from.min(1), along);
        if is_scaled { Estimate::new(1.0, found.error).scaled(found.value.exp()) } else { found }
    };
    let place = nodes[from].place + along * (nodes[from + 1].place - nodes[from].place);
    Node {
        place,
        means: (0..near.iter().map(|it| it.means.len()).min().unwrap_or(0)).map(mean).collect(),
    }
}

/// The nodes, and points between them.
pub(super) fn smooth(axis: Axis<'_>, nodes: &[Node]) -> Vec<Means> {
    let range =
        nodes.last().zip(nodes.first()).map_or(0.0, |(last, first)| last.place - first.place);
    let mut all = Vec::new();
    for (from, node) in nodes.iter().enumerate() {
        all.push(node.shown(axis, false));
        let steps = nodes.get(from + 1).map_or(0.0, |next| {
            (POINTS[0] * (next.place - node.place) / range).max(POINTS[1]).ceil()
        });
        all.extend(
            (1..steps as u32)
                .map(|step| between(nodes, from, f64::from(step) / steps).shown(axis, true)),
        );
    }
    all
}

impl Scan {
    /// In the order of the axis. Phases that were weighed go before tempering, and that before single probes.
    pub(super) fn nodes(&self, chart: &Chart<'_>) -> Vec<Node> {
        let findings = || {
            chart.stops.iter().filter_map(|stop| Some((stop.station, stop.probe.finding.as_ref()?)))
        };
        let foci = self
            .foci
            .iter()
            .rev()
            .filter(|it| !it.is_whole() || self.settled.is_some())
            .map(|it| &it.finding);
        let is_sound =
            |it: &&Finding| !it.nodes.is_empty() && it.rows.iter().all(|row| row.converged);
        let weighed =
            findings().map(|it| it.1).filter(|it| !it.knots.is_empty() && !it.nodes.is_empty());
        let read =
            weighed.chain(foci.filter(is_sound)).map(|it| (it.nodes.clone(), chart::range(it)));
        let single = findings().map(|(station, finding)| {
            let own = finding.nodes.iter().find(|node| node.place == station.place);
            (vec![own.cloned().unwrap_or_else(|| Node::of_station(station))], None)
        });
        let (mut nodes, mut covered) =
            (Vec::<Node>::new(), Vec::<std::ops::RangeInclusive<f64>>::new());
        for (own, range) in read.chain(single) {
            nodes.extend(
                own.into_iter()
                    .filter(|node| !covered.iter().any(|range| range.contains(&node.place))),
            );
            covered.extend(range);
        }
        nodes.sort_by(|a, b| a.place.total_cmp(&b.place));
        nodes.dedup_by(|a, b| a.place - b.place < 1e-12);
        nodes
    }
}
