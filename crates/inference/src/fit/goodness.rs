//! Goodness of fit: distributions that the terms need not fix, in the network and in the fitted model.

use graphgas_analysis::tolerance;
use graphgas_energies::{Census, Formula};
use graphgas_graph_core::{Edge, Graph, Kind};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// Distances are taken from at most so many vertices.
const SOURCES: usize = 256;

/// Something that is counted in a graph, by its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Feature {
    /// Vertices, by their degree.
    Degree,
    /// Edges, by their shared partners. Those of an arc lie on the paths of two arcs beside it.
    SharedPartners,
    /// Pairs of vertices, by their distance. In a large graph the count is scaled up from some of them.
    Distance,
    /// Components, by their number of edges.
    ComponentSize,
    /// Vertices, by the arcs that they receive.
    InDegree,
    /// Vertices, by the arcs that they send.
    OutDegree,
    /// Triads, by the place of their type in [`graphgas_energies::TRIADS`].
    Triad,
    /// Vertices of the first mode, by their degree.
    FirstModeDegree,
    /// Vertices of the second mode, by their degree.
    SecondModeDegree,
    /// Pairs within a mode that share any partners, by the number of those.
    PartnersOfPairs,
    /// Edges, by the greatest power of two that the number of edges in their component reaches.
    EdgesByComponent,
    /// Pairs that no path joins, as in [`Self::Distance`]. Its one value is 0.
    Unreachable,
}

/// A measure of the network beside its values in the graphs of the fitted model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Check {
    /// Its value, or the mean over the completions of the unobserved pairs. It is `None` where undefined.
    pub observed: Option<f64>,
    /// Its mean and its standard deviation over the graphs, if it is defined on most.
    pub model: Option<[f64; 2]>,
    /// The share of the graphs that lie as far out on the observed side.
    pub as_extreme: Option<f64>,
    /// The two-sided p-value, as in [`Agreement::p`].
    #[serde(default)]
    pub p: Option<f64>,
}

impl Check {
    /// The distance of the observed value from the mean, in standard deviations.
    pub fn z(&self) -> Option<f64> {
        let ([mean, sd], observed) = self.model.zip(self.observed)?;
        Some(if (observed - mean).abs() <= tolerance(mean, 0.0) {
            0.0
        } else {
            (observed - mean) / sd
        })
    }
}

/// The count of one value of a feature, in the network and over the graphs of the fitted model.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Agreement {
    /// What is counted.
    pub feature: Feature,
    /// Its value.
    pub value: u32,
    /// The count in the network.
    pub observed: f64,
    /// The mean count in the model.
    pub mean: f64,
    /// The count that a twentieth of the graphs fall short of.
    pub low: f64,
    /// The count that a twentieth of them exceed.
    pub high: f64,
    /// Twice the share of the graphs that lie as far out on the observed side, the network among them, and at most 1. A fit that
    /// an older release has stored has none.
    #[serde(default)]
    pub p: Option<f64>,
}

fn p_value(observed: f64, sampled: &[f64]) -> f64 {
    let beyond = |sign: f64| {
        sampled.iter().filter(|&it| sign * (it - observed) >= -tolerance(observed, 0.0)).count()
    };
    (2.0 * (beyond(1.0).min(beyond(-1.0)) + 1) as f64 / (sampled.len() + 1) as f64).min(1.0)
}

/// Of the network's `own` completions, and of the `samples`. Each of those is a graph only meanwhile.
fn of_all<T: Send>(
    own: &[Graph],
    samples: &[&[Edge]],
    of: impl Fn(&Graph) -> T + Sync,
) -> [Vec<T>; 2] {
    let graph = |edges: &&[Edge]| Graph::from_sites(own[0].space(), edges.iter().copied()).ok();
    [
        own.par_iter().map(&of).collect(),
        samples.par_iter().filter_map(graph).map(|it| of(&it)).collect(),
    ]
}

fn features(kind: Kind) -> &'static [Feature] {
    use Feature::*;
    match kind {
        Kind::Directed => &[
            InDegree,
            OutDegree,
            SharedPartners,
            Triad,
            Distance,
            ComponentSize,
            EdgesByComponent,
            Unreachable,
        ],
        Kind::TwoMode => &[
            FirstModeDegree,
            SecondModeDegree,
            PartnersOfPairs,
            Distance,
            ComponentSize,
            EdgesByComponent,
            Unreachable,
        ],
        _ => &[Degree, SharedPartners, Distance, ComponentSize, EdgesByComponent, Unreachable],
    }
}

fn counts(graph: &Graph) -> Vec<Vec<f64>> {
    let (census, space) = (Census::new(graph), graph.space());
    let real = |counts: &[u32]| counts.iter().copied().map(f64::from).collect();
    let by_degree = |ends: std::ops::Range<u32>| {
        let mut counts = vec![0.0; graph.max_degree() as usize + 1];
        ends.for_each(|end| counts[graph.degrees()[end as usize] as usize] += 1.0);
        counts
    };
    let (distances, nodes) = (census.distance_counts(SOURCES), f64::from(space.nodes()));
    let pairs = nodes * (nodes - 1.0) / if space.is_directed() { 1.0 } else { 2.0 };
    let of = |feature: &Feature| match feature {
        Feature::Degree => real(census.degree_counts()),
        Feature::OutDegree | Feature::FirstModeDegree => by_degree(space.tails()),
        Feature::InDegree | Feature::SecondModeDegree => by_degree(space.heads()),
        Feature::SharedPartners | Feature::PartnersOfPairs => census.partner_counts(),
        Feature::Triad => census.triads().to_vec(),
        Feature::Distance => distances.clone(),
        Feature::Unreachable => vec![(pairs - distances.iter().sum::<f64>()).round().max(0.0)],
        Feature::ComponentSize => real(census.size_counts()),
        Feature::EdgesByComponent => {
            let mut edges = vec![0.0; 32];
            (0_u32..).zip(census.size_counts()).skip(1).for_each(|(size, &count)| {
                edges[size.ilog2() as usize] += f64::from(size) * f64::from(count)
            });
            edges
        }
    };
    features(space.kind()).iter().map(of).collect()
}

/// The network is given as its `own` completions.
pub(super) fn check(measures: &[Formula], own: &[Graph], samples: &[&[Edge]]) -> Vec<Check> {
    let measures = Vec::from_iter(measures.iter().map(|it| it.measure(own[0].size())));
    let values = |graph: &Graph| {
        let census = Census::new(graph);
        Vec::from_iter(measures.iter().map(|it| it.of(&census)))
    };
    let [own, samples] = of_all(own, samples, values);
    let check = |index: usize| {
        let defined = |all: &[Vec<Option<f64>>]| {
            Some(Vec::from_iter(all.iter().filter_map(|it| it[index])))
                .filter(|it| 2 * it.len() > all.len())
        };
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let (observed, sampled) =
            (defined(&own).map(|it| mean(&it)), defined(&samples).filter(|it| it.len() > 1));
        let model = sampled.as_ref().map(|all| {
            let centre = mean(all);
            [
                centre,
                (all.iter().map(|it| (it - centre).powi(2)).sum::<f64>() / (all.len() - 1) as f64)
                    .sqrt(),
            ]
        });
        let p = observed.zip(sampled.as_ref()).map(|(observed, all)| p_value(observed, all));
        let as_extreme = observed.zip(sampled).zip(model).map(|((observed, all), [centre, _])| {
            mean(&Vec::from_iter(all.iter().map(|it| {
                f64::from(
                    (it - observed) * (observed - centre).signum() >= -tolerance(observed, 0.0),
                )
            })))
        });
        Check { observed, model, as_extreme, p }
    };
    (0..measures.len()).map(check).collect()
}

/// The same for the distributions.
pub(super) fn compare(own: &[Graph], samples: &[&[Edge]]) -> Vec<Agreement> {
    let kind = own[0].space().kind();
    let [own, others] = of_all(own, samples, counts);
    let mut rows = Vec::new();
    for (index, &feature) in features(kind).iter().enumerate().filter(|_| !samples.is_empty()) {
        for value in
            0..others.iter().chain(&own).map(|counts| counts[index].len()).max().unwrap_or(0)
        {
            let count = |counts: &Vec<Vec<f64>>| counts[index].get(value).copied().unwrap_or(0.0);
            let mut sampled: Vec<f64> = others.iter().map(count).collect();
            sampled.sort_by(f64::total_cmp);
            let (mean, margin) =
                (sampled.iter().sum::<f64>() / sampled.len() as f64, sampled.len() / 20);
            let [low, high] = [margin, sampled.len() - 1 - margin].map(|rank| sampled[rank]);
            let observed = own.iter().map(count).sum::<f64>() / own.len() as f64;
            let value =
                if feature == Feature::EdgesByComponent { 1 << value } else { value as u32 };
            let row = Agreement {
                feature,
                value,
                observed,
                mean,
                low,
                high,
                p: Some(p_value(observed, &sampled)),
            };
            rows.extend(
                (observed > 0.0 || mean > 0.0 || feature == Feature::Unreachable).then_some(row),
            );
        }
    }
    rows
}
