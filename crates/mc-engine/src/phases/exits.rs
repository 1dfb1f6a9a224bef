//! Where a graph has got to when it has left the phase of its start for another.

use graphgas_energies::Energy;
use graphgas_graph_core::Graph;
use serde::{Deserialize, Serialize};

use super::cloud::{Cloud, jump};
use super::weigh::basin::Basin;
use super::weigh::names::name;
use super::weighing::Weighing;
use crate::ensemble::cell::{EDGES, ENERGY, LARGEST_COMPONENT, MAX_DEGREE};

/// A graph has arrived in a phase one standard deviation short of its mean, and at most this share of the way short.
const SHORT_OF: f64 = 0.25;
/// A feature serves if it parts two phases by so many of their widths. Counts come before the energy.
const CLEARLY: f64 = 3.0;

/// A number by which phases are told apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Feature {
    /// M.
    Edges,
    /// k_max.
    MaxDegree,
    /// s_max.
    LargestComponent,
    /// E.
    Energy,
}

const FEATURES: [(Feature, usize); 4] = [
    (Feature::Edges, EDGES),
    (Feature::MaxDegree, MAX_DEGREE),
    (Feature::LargestComponent, LARGEST_COMPONENT),
    (Feature::Energy, ENERGY),
];

/// The value of a feature at which a graph has arrived in a phase.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Exit {
    /// The name of the phase.
    pub phase: String,
    /// What tells it from that of the start.
    pub feature: Feature,
    /// Whether the feature must rise to the value, or fall.
    pub rises: bool,
    /// The value.
    pub at: f64,
}

impl Weighing {
    /// Once it has finished: the name of the phase of some `starts`, and the way into each phase that lasts and lies apart from it.
    #[doc(hidden)]
    pub fn exits(
        &self,
        starts: impl Iterator<Item = Graph>,
        energy: &impl Energy,
    ) -> (String, Vec<Exit>) {
        let temperature = self.settings.temperatures[0].value();
        let (mut alone, mut names) = (Cloud::default(), Vec::new());
        for start in starts {
            let counts =
                [start.edge_count(), start.max_degree(), start.largest_component()].map(f64::from);
            alone.add([energy.energy(&start), counts[0], counts[1], counts[2]]);
            names.push(name(&start));
        }
        let phases = Vec::from_iter(self.phases.iter().filter(|phase| phase.lasts));

        // In units of the range over which each feature goes.
        let distance = |phase: &Basin| {
            let along = |feature: usize| {
                let range = phases
                    .iter()
                    .map(|it| it.sighted.distance(&alone, feature) + it.sighted.spread(feature));
                phase.sighted.distance(&alone, feature)
                    / (range.fold(0.0, f64::max) + jump(feature, temperature))
            };
            FEATURES.iter().map(|it| along(it.1)).fold(0.0, f64::max)
        };
        let usual = names.iter().max_by_key(|&name| names.iter().filter(|&it| it == name).count());
        let own_name = usual.cloned().unwrap_or_default();
        let nearest = phases.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let home = nearest
            .filter(|it| it.name == own_name || it.sighted.is_near(&alone) || distance(it) < 0.5);
        let from = home.map_or(&alone, |home| &home.sighted);

        let exit = |phase: &&Basin| {
            let to = &phase.sighted;
            let clearance = |&&(_, index): &&(Feature, usize)| {
                let width = from.spread(index) + to.spread(index) + jump(index, temperature);
                (from.distance(to, index) / width).min(CLEARLY)
            };
            let parting = FEATURES.iter().filter(|it| {
                from.is_apart(to, it.1) && from.distance(to, it.1) > jump(it.1, temperature)
            });
            let &(feature, index) =
                parting.rev().max_by(|a, b| clearance(a).total_cmp(&clearance(b)))?;
            let way = to.mean[index] - from.mean[index];
            let at = to.mean[index] - way.signum() * to.spread(index).min(SHORT_OF * way.abs());
            let at = if index == ENERGY { at - 1e-6 * way } else { at.round() };
            ((at - alone.mean[index]) * way > 0.0).then(|| Exit {
                phase: phase.name.clone(),
                feature,
                rises: way > 0.0,
                at,
            })
        };
        let others = phases.iter().filter(|phase| home.is_none_or(|home| home.name != phase.name));
        (home.map_or(own_name, |home| home.name.clone()), others.filter_map(exit).collect())
    }
}
