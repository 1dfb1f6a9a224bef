//! A phase that scouts have found, and what is known of its weight.

use std::cmp::Ordering;

use graphgas_analysis::Estimate;
use graphgas_graph_core::{Edge, Graph, OrderParameter, Tracking};

use super::cloud::Cloud;
use super::ensemble::Ensemble;
use super::entropy;
use super::names::name;
use super::pull::{Anchor, Tow};
use super::scale::{LANES, Reading, Scale};
use super::scout::Origin;
use super::search::most_entropy;
use super::sighting::Sighting;
use crate::cell::{Cell, EDGES, ENERGY, LARGEST_COMPONENT, MAX_DEGREE};
use crate::random::Purpose;
use crate::reference::{Component, components};
use crate::verdict::Excitations;
use crate::walker::SavedChain;
use crate::{SamplerError, recruit};

#[derive(Debug, Clone)]
pub(crate) struct Found {
    pub name: String,
    /// Where the scouts were, which sets the walls, and where its chains have been since.
    pub sighted: Cloud,
    pub cloud: Cloud,
    /// From different scouts, as far as there are any. The first is typical.
    pub graphs: Vec<Vec<Edge>>,
    /// `None` for a phase that is too light to be worth a wall.
    pub cell: Option<Cell>,
    /// Whether it held a scout to the end.
    pub lasts: bool,
    pub is_frozen: bool,
    pub excitations: Option<Excitations>,
    pub is_confirmed: bool,
    /// Whether it may be several phases, which scouts could not tell apart or did not all find.
    pub is_blurred: bool,
    /// Whether the user's start leads here.
    pub is_given: bool,
    /// Whether it can move an average.
    pub matters: bool,
    pub reading: Reading,
    pub scales: Vec<Scale>,
}

/// Whether the graph is in pieces, one so dense that no vertex ever leaves it. Each way to share out
/// the vertices is then a phase of its own, and scouts have tried only a few.
fn has_locked_pieces(graph: &Graph) -> bool {
    let (pieces, _) = components(graph);
    let is_dense = |piece: &Component| {
        piece.nodes >= 6.0 && piece.edges >= 0.55 * piece.nodes * (piece.nodes - 1.0) / 2.0
    };
    pieces.iter().filter(|piece| piece.edges > 0.0).count() > 1 && pieces.iter().any(is_dense)
}

impl Found {
    pub(crate) fn new(
        ensemble: &Ensemble<'_>,
        sighting: &Sighting<'_>,
    ) -> Result<Self, SamplerError> {
        let typical = ensemble.graph(&sighting.scouts[0].chain.edges)?;
        let is_locked = ensemble.energy.tracking().includes(Tracking::COMPONENTS)
            && has_locked_pieces(&typical);
        let is_blurred = is_locked || sighting.is_frozen_apart(ensemble);
        let mut found = Self {
            name: name(&typical),
            sighted: sighting.cloud.clone(),
            cloud: sighting.cloud.clone(),
            graphs: sighting
                .dispersed()
                .into_iter()
                .map(|scout| scout.chain.edges.clone())
                .collect(),
            cell: None,
            lasts: sighting.lasts(),
            is_frozen: sighting.is_frozen(),
            excitations: None,
            is_confirmed: sighting.is_confirmed(ensemble),
            is_blurred: is_blurred && !ensemble.is_trivial(),
            is_given: sighting
                .scouts
                .iter()
                .any(|scout| scout.origin == Origin::Given && !scout.is_past),
            matters: true,
            reading: Reading { low: 0.0, high: 0.0, estimate: None, is_precise: false },
            scales: Vec::new(),
        };
        found.read(ensemble)?;
        Ok(found)
    }

    /// Takes a cell, if one of its graphs is inside, and keeps only those that are.
    pub(crate) fn settle_in(
        &mut self,
        ensemble: &Ensemble<'_>,
        cell: Cell,
    ) -> Result<(), SamplerError> {
        let mut inside = Vec::new();
        for graph in &self.graphs {
            if cell.contains(ensemble.features(graph)?) {
                inside.push(graph.clone());
            }
        }
        self.scales.clear();
        self.cell = (!inside.is_empty()).then_some(cell);
        if self.cell.is_some() {
            self.graphs = inside;
        }
        Ok(())
    }

    /// Takes the graphs of the residents that have had longest to settle, and ends the pulls.
    pub(crate) fn recall_residents(&mut self) {
        if let Some(scale) =
            self.scales.iter().max_by_key(|scale| scale.path.length() * scale.trips as u64)
        {
            self.graphs = scale.lanes.iter().map(|lane| lane.resident.edges.clone()).collect();
        }
        self.scales.clear();
    }

    /// Whether its chains have run up against a wall, so that it is only the tail of another phase.
    pub(crate) fn has_melted(&self) -> bool {
        let further = std::array::from_fn(|feature| {
            self.sighted.mean[feature]
                + 1.6 * (self.cloud.mean[feature] - self.sighted.mean[feature])
        });
        self.cell.as_ref().is_some_and(|cell| !cell.contains(further))
    }

    /// Sets up the ways to weigh it. `quantum` is the size of a typical change in energy.
    pub(crate) fn set_up_scales(
        &mut self,
        ensemble: &Ensemble<'_>,
        index: usize,
        quantum: f64,
    ) -> Result<(), SamplerError> {
        let Some(cell) = &self.cell else { return Ok(()) };
        let (edges, sites) = (self.cloud.edges(), ensemble.reach.sites() as f64);
        let mut rng = ensemble.stream(Purpose::Pull, u64::MAX);
        let random = ensemble.settings.random_graph(edges, &mut rng);
        let mean_edges = self.cloud.mean[EDGES].clamp(0.5, sites - 0.5);
        let hot = ensemble.features(random.edges())?;
        let heat = |tow: Option<Tow>| Anchor::Heat {
            first_beta: 0.5 / quantum,
            log_fugacity: if ensemble.edges_vary() {
                (mean_edges / (sites - mean_edges)).ln()
            } else {
                0.0
            },
            is_confined: tow.is_none() && cell.contains(hot),
            tow,
        };
        let tows = [
            (OrderParameter::MaxDegree, MAX_DEGREE),
            (OrderParameter::LargestComponent, LARGEST_COMPONENT),
        ]
        .map(|(on, feature)| Tow { on, from: hot[feature], to: self.cloud.mean[feature] });
        let tow = tows.into_iter().find(|tow| tow.to > 1.5 * tow.from + 2.0);
        // Enough to outweigh all the places that a defect can be in.
        let grip = sites.ln() + ensemble.nu().abs().min(20.0) + 7.0;
        let pin = Anchor::Graph { edges: self.reference(ensemble)?.edges().to_vec(), grip };
        for (route, anchor) in
            [heat(None), pin].into_iter().chain(tow.map(Some).map(heat)).enumerate()
        {
            let origin = match anchor {
                Anchor::Heat { log_fugacity, .. } if !ensemble.settings.kept.is_nothing() => {
                    let Some(origin) = ensemble.at_zero_energy(log_fugacity).ln_graph_count()
                    else {
                        continue;
                    };
                    Some(origin)
                }
                _ => None,
            };
            let residents =
                self.graphs.iter().cycle().take(LANES).enumerate().map(|(lane, edges)| {
                    let name = ((3 * index + route) * LANES + lane) as u64;
                    SavedChain::of_edges(edges.clone(), ensemble.stream(Purpose::Pull, name))
                });
            self.scales.push(Scale::new((anchor, origin), edges, self.is_frozen, residents));
        }
        Ok(())
    }

    /// The graph to pin to: the heaviest, among those whose dense core has the usual size.
    fn reference(&self, ensemble: &Ensemble<'_>) -> Result<Graph, SamplerError> {
        let mut graphs = self.weighted(ensemble)?;
        let members = |graph: &Graph| recruit::core(graph).map(|core| core.len());
        let cores: Vec<_> = graphs.iter().map(|(graph, _)| members(graph)).collect();
        let rank = |(graph, weight): &(Graph, f64)| {
            (cores.iter().filter(|&&core| core == members(graph)).count(), *weight)
        };
        graphs.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
        Ok(graphs.swap_remove(0).0)
    }

    /// Its graphs, each with its own ln weight.
    pub(crate) fn weighted(
        &self,
        ensemble: &Ensemble<'_>,
    ) -> Result<Vec<(Graph, f64)>, SamplerError> {
        let weigh = |edges: &Vec<Edge>| {
            let graph = ensemble.graph(edges)?;
            let weight = ensemble.ln_weight_of(&graph);
            Ok((graph, weight))
        };
        self.graphs.iter().map(weigh).collect()
    }

    /// Bounds on its ln weight that take no pulls: the mean ln weight of a graph, plus bounds on the entropy.
    fn bounds(&self, ensemble: &Ensemble<'_>) -> Result<[f64; 2], SamplerError> {
        let Self { cloud, .. } = self;
        let margin = 2.0
            * (ensemble.beta() * cloud.spread(ENERGY) + ensemble.nu().abs() * cloud.spread(EDGES))
            + 5.0;
        let (mean, graphs) = (ensemble.ln_weight(cloud.mean), self.weighted(ensemble)?);
        let highest = |entropy: &dyn Fn(&Graph) -> f64| {
            graphs
                .iter()
                .map(|(graph, weight)| weight + entropy(graph))
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let low = (mean - margin)
            .max(highest(&|graph| entropy::at_least(graph, ensemble.energy.peers())) - 1.0);
        // The graph of a start that did not last is not a typical one.
        let of_blocks = if self.lasts { highest(&entropy::at_most) } else { f64::INFINITY };
        Ok([low, (of_blocks.min(mean + most_entropy(ensemble, cloud)) + margin).max(low)])
    }

    /// Brings the reading up to the pulls so far.
    pub(crate) fn read(&mut self, ensemble: &Ensemble<'_>) -> Result<(), SamplerError> {
        if let Some(slowest) =
            self.scales.iter().max_by_key(|scale| scale.path.length() * scale.trips as u64)
        {
            self.cloud = slowest.cloud();
        }
        let [low, most] = self.bounds(ensemble)?;
        let mut best = Reading { low, high: most, estimate: None, is_precise: false };
        for reading in self.scales.iter().map(Scale::reading) {
            let rank = |reading: &Reading| {
                (
                    reading.is_precise,
                    reading.estimate.and_then(|estimate| estimate.error).map(|error| -error),
                )
            };
            let chosen = if rank(&reading) > rank(&best) { reading } else { best };
            best = Reading {
                low: best.low.max(reading.low),
                high: best.high.min(reading.high),
                ..chosen
            };
        }
        // A lower bound always holds. What it contradicts has missed a part of the phase.
        if best.low > best.high {
            let estimate = Estimate::new(best.low, Some(best.low - best.high + 1.0));
            best = Reading {
                high: most.max(best.low),
                estimate: Some(estimate),
                is_precise: false,
                ..best
            };
        }
        self.reading = best;
        Ok(())
    }

    /// The estimate of its ln weight, or else its lower bound with the whole range as error.
    pub(crate) fn ln_weight(&self) -> Estimate {
        let Reading { low, high, estimate, .. } = self.reading;
        estimate.unwrap_or(Estimate::new(low, Some(high - low)))
    }

    pub(crate) fn error(&self) -> f64 {
        self.ln_weight().error.unwrap_or(f64::INFINITY)
    }
}
