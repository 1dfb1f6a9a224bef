//! What all stages of a fit work with.

use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::{Settings, StatisticChain};
use nalgebra::DVector;

use super::moments::Point;
use super::options::FitOptions;
use super::results::Flaw;
use super::terms::{Source, Terms};

pub(super) struct Setting<'a> {
    pub network: &'a Graph,
    pub unobserved: &'a [Edge],
    pub settings: &'a Settings,
    pub terms: &'a Terms,
    pub options: &'a FitOptions,
    pub edges_vary: bool,
    pub effort: f64,
    pub seconds_per_step: f64,
}

/// The log-fugacity at which a random graph has about the edges of a network.
pub(super) fn log_odds(network: &Graph) -> f64 {
    let (edges, sites) = (f64::from(network.edge_count()), network.size().sites() as f64);
    ((edges + 0.5) / (sites - edges + 0.5)).ln()
}

impl<'a> Setting<'a> {
    pub(super) fn new(
        Source { network, settings, .. }: Source<'a>,
        terms: &'a Terms,
        options: &'a FitOptions,
    ) -> Self {
        Self {
            network,
            unobserved: &options.unobserved,
            settings,
            terms,
            options,
            edges_vary: !options.keeps_edges,
            effort: options.effort,
            seconds_per_step: StatisticChain::seconds_per_step(
                settings,
                &terms.statistics,
                network.size(),
            ),
        }
    }

    /// The steps between samples. Statistics are kept up to date, so a sample costs next to nothing, but their derivatives
    /// are worked out from scratch.
    pub(super) fn shortest_interval(&self) -> u64 {
        let share = if self.terms.curve.derivatives.is_empty() { 256 } else { 64 };
        u64::from((self.network.node_count() + self.network.edge_count()) / share).max(2) * 64
    }

    /// The share of a usual number of steps that slow terms leave time for.
    pub(super) fn thrift(&self) -> f64 {
        (5e-7 / self.seconds_per_step).min(1.0)
    }

    /// Those of the free constants. One that has come to a limit is exactly there.
    pub(super) fn values_at(&self, point: &Point) -> Vec<f64> {
        let each = self.terms.curve.constants.iter().zip(&point.changes);
        each.map(|(it, change)| {
            it.limits
                .into_iter()
                .find(|limit| (it.value + change - limit).abs() < 1e-12)
                .unwrap_or(it.value + change)
        })
        .collect()
    }

    /// The flaw of a likelihood that rises without end along a `way`.
    pub(super) fn at_edge(&self, way: &DVector<f64>) -> Flaw {
        let names = self.terms.along(way);
        let constant = self
            .terms
            .curve
            .constants
            .iter()
            .find(|it| names.contains(&it.name) || names.is_empty());
        match constant {
            Some(constant) => Flaw::NoEstimate(constant.name.clone()),
            None if names.is_empty() => Flaw::Infinite(self.terms.names.clone()),
            None => Flaw::Infinite(names),
        }
    }
}
