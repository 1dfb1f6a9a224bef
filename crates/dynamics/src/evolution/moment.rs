//! What one run is seen to be at one moment, and the averages of that over runs.

use std::collections::BTreeMap;

use graphgas_analysis::{Estimate, Tail};
use graphgas_energies::{Census, Formula, Hamiltonian};
use graphgas_graph_core::Size;
use graphgas_mc_engine::SamplerError;
use serde::{Deserialize, Serialize};

use crate::base::error::Outcome;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Observation {
    edges: u32,
    energy: f64,
    largest_component: u32,
    /// NaN where one is undefined.
    measures: Vec<f64>,
    /// Each degree that occurs, with the number of its vertices.
    degrees: Vec<(u32, u32)>,
}

impl Observation {
    pub(super) fn new(
        census: &Census<'_>,
        size: Size,
        energy: &Hamiltonian,
        measures: &[Formula],
    ) -> Outcome<Self> {
        let measure = |formula: &Formula| formula.measure(size).of(census).unwrap_or(f64::NAN);
        Ok(Self {
            edges: size.edges(),
            energy: Some(energy.of(census))
                .filter(|it| it.is_finite())
                .ok_or(SamplerError::EnergyNotFinite)?,
            largest_component: census.largest_component(),
            measures: measures.iter().map(measure).collect(),
            degrees: (0..)
                .zip(census.degree_counts().iter().copied())
                .filter(|it| it.1 > 0)
                .collect(),
        })
    }
}

/// The averages at one time or size. Errors are those of a mean over the runs, and need two.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// N.
    pub nodes: u32,
    /// The time, which in growth is the number of vertices added.
    pub time: f64,
    /// The runs that have got this far.
    pub runs: usize,
    /// ⟨M⟩.
    pub edges: Estimate,
    /// ⟨E⟩.
    pub energy: Estimate,
    /// ⟨s_max/M⟩, taken as 0 for a graph without edges.
    pub phi_s: Estimate,
    /// ⟨k_max/M⟩, likewise.
    pub phi_k: Estimate,
    /// The mean of each measure, or `None` for one that was undefined in some run.
    pub measures: Vec<Option<Estimate>>,
    /// The share of the vertices that have each degree, for those that some run has.
    pub degrees: Vec<(u32, Estimate)>,
    /// The fit of a power law to those.
    pub tail: Tail,
}

impl Moment {
    /// `None` without a run.
    pub(super) fn new(nodes: u32, time: f64, runs: &[&Observation]) -> Option<Self> {
        let mean = |of: &dyn Fn(&Observation) -> f64| {
            Estimate::of_independent(&Vec::from_iter(runs.iter().map(|it| of(it))))
        };
        let phi = |size: u32, run: &Observation| f64::from(size) / f64::from(run.edges.max(1));
        let measure =
            |index: usize| mean(&|run| run.measures[index]).filter(|it| it.value.is_finite());
        let mut counts = BTreeMap::<u32, Vec<f64>>::new();
        for &(degree, count) in runs.iter().flat_map(|run| &run.degrees) {
            counts.entry(degree).or_default().push(f64::from(count) / f64::from(nodes));
        }
        let share = |(degree, mut shares): (u32, Vec<f64>)| {
            shares.resize(runs.len(), 0.0);
            Some((degree, Estimate::of_independent(&shares)?))
        };
        Some(Self {
            nodes,
            time,
            runs: runs.len(),
            edges: mean(&|run| run.edges.into())?,
            energy: mean(&|run| run.energy)?,
            phi_s: mean(&|run| phi(run.largest_component, run))?,
            phi_k: mean(&|run| phi(run.degrees.last().map_or(0, |last| last.0), run))?,
            measures: (0..runs[0].measures.len()).map(measure).collect(),
            degrees: counts.into_iter().filter_map(share).collect(),
            tail: Tail::fit(&Vec::from_iter(runs.iter().map(|run| &run.degrees[..]))),
        })
    }
}
