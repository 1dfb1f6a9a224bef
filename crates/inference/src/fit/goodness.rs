//! Goodness of fit: distributions that the terms need not fix, in the network and in the fitted model.

use graphgas_energies::Census;
use graphgas_graph_core::{Graph, Kind};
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
}

fn features(kind: Kind) -> &'static [Feature] {
    use Feature::*;
    match kind {
        Kind::Directed => &[InDegree, OutDegree, SharedPartners, Triad, Distance, ComponentSize],
        Kind::TwoMode => {
            &[FirstModeDegree, SecondModeDegree, PartnersOfPairs, Distance, ComponentSize]
        }
        _ => &[Degree, SharedPartners, Distance, ComponentSize],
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
    let of = |feature: &Feature| match feature {
        Feature::Degree => real(census.degree_counts()),
        Feature::OutDegree | Feature::FirstModeDegree => by_degree(space.tails()),
        Feature::InDegree | Feature::SecondModeDegree => by_degree(space.heads()),
        Feature::SharedPartners | Feature::PartnersOfPairs => census.partner_counts(),
        Feature::Triad => census.triads().to_vec(),
        Feature::Distance => census.distance_counts(SOURCES),
        Feature::ComponentSize => real(census.size_counts()),
    };
    features(space.kind()).iter().map(of).collect()
}

pub(super) fn compare(network: &Graph, samples: &[Graph]) -> Vec<Agreement> {
    let (own, others): (_, Vec<_>) = (counts(network), samples.par_iter().map(counts).collect());
    let mut rows = Vec::new();
    for (index, &feature) in
        features(network.space().kind()).iter().enumerate().filter(|_| !samples.is_empty())
    {
        for value in
            0..others.iter().chain([&own]).map(|counts| counts[index].len()).max().unwrap_or(0)
        {
            let count = |counts: &Vec<Vec<f64>>| counts[index].get(value).copied().unwrap_or(0.0);
            let mut sampled: Vec<f64> = others.iter().map(count).collect();
            sampled.sort_by(f64::total_cmp);
            let (mean, margin) =
                (sampled.iter().sum::<f64>() / sampled.len() as f64, sampled.len() / 20);
            let [low, high] = [margin, sampled.len() - 1 - margin].map(|rank| sampled[rank]);
            let row =
                Agreement { feature, value: value as u32, observed: count(&own), mean, low, high };
            rows.extend((row.observed > 0.0 || mean > 0.0).then_some(row));
        }
    }
    rows
}
