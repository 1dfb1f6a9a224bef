//! Goodness of fit: distributions that the terms need not fix, in the network and in the fitted model.

use graphgas_energies::Census;
use graphgas_graph_core::Graph;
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
    /// Edges, by their shared partners.
    SharedPartners,
    /// Pairs of vertices, by their distance. In a large graph the count is scaled up from some of them.
    Distance,
    /// Components, by their number of edges.
    ComponentSize,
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

const FEATURES: [Feature; 4] =
    [Feature::Degree, Feature::SharedPartners, Feature::Distance, Feature::ComponentSize];

fn counts(graph: &Graph) -> [Vec<f64>; 4] {
    let (census, mut partners) = (Census::new(graph), Vec::new());
    for &shared in census.triangles().by_edge() {
        partners.resize(partners.len().max(shared as usize + 1), 0.0);
        partners[shared as usize] += 1.0;
    }
    let real = |counts: &[u32]| counts.iter().copied().map(f64::from).collect();
    [
        real(census.degree_counts()),
        partners,
        census.distance_counts(SOURCES),
        real(census.size_counts()),
    ]
}

pub(super) fn compare(network: &Graph, samples: &[Graph]) -> Vec<Agreement> {
    let (own, others): (_, Vec<_>) = (counts(network), samples.par_iter().map(counts).collect());
    let mut rows = Vec::new();
    for (index, feature) in FEATURES.into_iter().enumerate().filter(|_| !samples.is_empty()) {
        for value in
            0..others.iter().chain([&own]).map(|counts| counts[index].len()).max().unwrap_or(0)
        {
            let count = |counts: &[Vec<f64>; 4]| counts[index].get(value).copied().unwrap_or(0.0);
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
