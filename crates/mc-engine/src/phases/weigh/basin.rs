//! A phase that scouts have found, and what is known of its weight.

use std::cmp::Ordering;

use graphgas_analysis::Estimate;
use graphgas_graph_core::{Edge, Graph, OrderParameter, Tracking};

use super::entropy;
use super::names::name;
use super::path::{Anchor, Tow};
use super::route::Route;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::{Cell, EDGES, ENERGY, LARGEST_COMPONENT, MAX_DEGREE};
use crate::measure::verdict::{Excitations, FarDefects};
use crate::moves::recruit;
use crate::phases::cloud::Cloud;
use crate::phases::search;
use crate::phases::search::most_entropy;
use crate::phases::search::scout::Origin;
use crate::phases::search::sighting::Sighting;
use crate::phases::system::System;
use crate::pull::{LANES, Weight};
use crate::targets::reference::{Component, components};

/// The most scouts that have a say in the name of a phase.
const VOTERS: usize = 7;
/// One for each kind of [`Anchor`] and a tow. A second tow takes the place of the ground.
const MOST_ROUTES: usize = 4;
/// A phase is frozen where a typical move costs so many times the entropy of all moves.
const FREEZING: f64 = 3.0;

#[derive(Debug, Clone)]
pub(crate) struct Basin {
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
    pub far_defects: Option<FarDefects>,
    pub is_confirmed: bool,
    /// Whether it may be several phases, which scouts could not tell apart or did not all find.
    pub is_blurred: bool,
    /// Whether the user's start leads here.
    pub is_given: bool,
    /// Whether it can move an average.
    pub matters: bool,
    pub weight: Weight,
    pub routes: Vec<Route>,
}

/// Whether the graph is in pieces, one so dense that no vertex ever leaves it. Each way to share out
/// the vertices is then a phase of its own, and scouts have tried only a few.
fn has_locked_pieces(graph: &Graph) -> bool {
    let (pieces, _) = components(graph);
    let is_dense = |piece: &Component| {
        piece.nodes >= 6.0 && piece.edges >= (0.55 * piece.pairs()).max(1.25 * piece.nodes)
    };
    pieces.iter().filter(|piece| piece.edges > 0.0).count() > 1 && pieces.iter().any(is_dense)
}

/// The name that most of its graphs have, as chance may give a small one a hub.
fn usual_name(system: &System<'_>, sighting: &Sighting<'_>) -> Result<String, SamplerError> {
    let voters = if system.is_dear(sighting.cloud.edges()) { 1 } else { VOTERS };
    let current = sighting.scouts.iter().filter(|it| it.is_past == sighting.scouts[0].is_past);
    let names = current.take(voters).map(|scout| Ok(name(&system.graph(&scout.chain.edges)?)));
    let names = names.collect::<Result<Vec<_>, SamplerError>>()?;
    let votes = |own: &&String| names.iter().filter(|other| other == own).count();
    Ok(names.iter().rev().max_by_key(votes).cloned().unwrap_or_default())
}

impl Basin {
    pub(crate) fn new(system: &System<'_>, sighting: &Sighting<'_>) -> Result<Self, SamplerError> {
        let typical = system.graph(&sighting.scouts[0].chain.edges)?;
        let is_locked =
            system.energy.tracking().includes(Tracking::COMPONENTS) && has_locked_pieces(&typical);
        let is_blurred = is_locked || sighting.is_frozen_apart(system);
        let mut found = Self {
            name: usual_name(system, sighting)?,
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
            far_defects: None,
            is_confirmed: sighting.is_confirmed(system),
            is_blurred: is_blurred && !system.is_trivial(),
            is_given: sighting
                .scouts
                .iter()
                .any(|scout| scout.origin == Origin::Given && !scout.is_past),
            matters: true,
            weight: Weight { low: 0.0, high: 0.0, estimate: None, is_precise: false },
            routes: Vec::new(),
        };
        found.read(system)?;
        Ok(found)
    }

    /// Takes a cell, if one of its graphs is inside, and keeps only those that are.
    pub(crate) fn settle_in(
        &mut self,
        system: &System<'_>,
        cell: Cell,
    ) -> Result<(), SamplerError> {
        let mut inside = Vec::new();
        for graph in &self.graphs {
            if cell.contains(system.features(graph)?) {
                inside.push(graph.clone());
            }
        }
        self.routes.clear();
        self.cell = (!inside.is_empty()).then_some(cell);
        if self.cell.is_some() {
            self.graphs = inside;
        }
        Ok(())
    }

    /// Takes the graphs of the residents that have had longest to settle, and ends the pulls.
    pub(crate) fn recall_residents(&mut self) {
        if let Some(route) = self.routes.iter().max_by_key(|route| route.rest()) {
            self.graphs = route.chains.iter().map(|lane| lane.resident.edges.clone()).collect();
        }
        self.routes.clear();
    }

    /// Whether its chains have run up against a wall, so that it is only the tail of another phase.
    pub(crate) fn has_decayed(&self) -> bool {
        let further = std::array::from_fn(|feature| {
            self.sighted.mean[feature]
                + 1.6 * (self.cloud.mean[feature] - self.sighted.mean[feature])
        });
        self.cell.as_ref().is_some_and(|cell| !cell.contains(further))
    }

    /// Sets up the ways to weigh it, the likeliest first. Where pulls are dear it sets up that one alone, and the others
    /// when it is called again. `energy_scale` is the size of a typical change in energy.
    pub(crate) fn set_up_routes(
        &mut self,
        system: &System<'_>,
        index: usize,
        energy_scale: f64,
    ) -> Result<(), SamplerError> {
        let (Some(cell), None) = (&self.cell, system.carried(&self.sighted)) else { return Ok(()) };
        let (edges, sites) = (self.cloud.edges(), system.reach.sites() as f64);
        let mut rng = system.stream(Purpose::Pull, u64::MAX);
        let random = system.settings.ensemble.random_graph(edges, &mut rng);
        let mean_edges = self.cloud.mean[EDGES].clamp(0.5, sites - 0.5);
        let hot = system.features(random.edges())?;
        let heat = |tow: Option<Tow>| Anchor::Heat {
            first_beta: 0.5 / energy_scale,
            log_fugacity: if system.edges_vary() {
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
        .map(|(on, feature)| Tow {
            on: Some(on),
            from: hot[feature],
            to: self.cloud.mean[feature],
            steps: None,
        });
        let by_size = tows.into_iter().find(|tow| tow.to > 1.5 * tow.from + 2.0);
        // Any other barrier between the random graphs and the cell may show in the energy.
        let (reference, ends) = (self.reference(system)?, [hot[ENERGY], self.cloud.mean[ENERGY]]);
        let at_home = search::energy_scale(system, reference.clone()).unwrap_or(energy_scale);
        let by_energy =
            Tow { on: None, from: ends[0], to: ends[1], steps: Some([energy_scale, at_home]) };
        // Where it matters which vertices are joined, a size may only follow the order, and towing it makes none.
        let is_wanted = by_size.is_none() || system.energy.vertex_classes().is_some();
        let by_energy = (is_wanted && !cell.contains(hot) && by_energy.to < by_energy.from)
            .then_some(by_energy);
        let tows = by_size.into_iter().chain(by_energy);
        // Enough to outweigh all the places that a defect can be in.
        let grip = sites.ln() + system.nu().abs().min(20.0) + 7.0;
        let pin = Anchor::Graph { edges: reference.edges().to_vec(), grip };
        let mut anchors = Vec::from_iter(tows.map(Some).map(heat).chain([heat(None), pin]));
        match self.ground(system, cell)? {
            Some((ground, energy)) if self.cloud.mean[ENERGY] < energy.midpoint(hot[ENERGY]) => {
                anchors.insert(0, ground)
            }
            Some((ground, _)) if !cell.contains(hot) => anchors.push(ground),
            _ => {}
        }
        let count = if self.routes.is_empty() && system.is_dear(edges) { 1 } else { anchors.len() };
        // The cloud may have moved since the first was set up, and the list with it.
        anchors.retain(|anchor| self.routes.iter().all(|route| !route.anchor.is_like(anchor)));
        for (number, anchor) in (self.routes.len()..).zip(anchors).take(count) {
            let residents =
                self.graphs.iter().cycle().take(LANES).enumerate().map(|(lane, edges)| {
                    let name = ((MOST_ROUTES * index + number) * LANES + lane) as u64;
                    SavedChain::of_edges(edges.clone(), system.stream(Purpose::Pull, name))
                });
            self.routes.push(Route::new(anchor, edges, self.is_frozen, residents));
        }
        Ok(())
    }

    /// The star or the clique with its energy, if the phase may freeze into one.
    fn ground(
        &self,
        system: &System<'_>,
        cell: &Cell,
    ) -> Result<Option<(Anchor, f64)>, SamplerError> {
        let (ensemble, size) = (&system.settings.ensemble, system.settings.size());
        let is_plain =
            size.space().is_undirected() && ensemble.kept.is_nothing() && !system.edges_vary();
        if !is_plain || system.energy.peers().is_some() {
            return Ok(None);
        }
        let distance =
            |graph: &Graph| (f64::from(graph.max_degree()) - self.cloud.mean[MAX_DEGREE]).abs();
        let [star, clique] = [Graph::star(size), Graph::clique(size)];
        let graph = if distance(&star) < distance(&clique) { star } else { clique };
        let (edges, features) = (graph.edges().to_vec(), system.features(graph.edges())?);
        let is_below = features[ENERGY] < self.cloud.mean[ENERGY] + system.temperature.value();
        let scale =
            search::energy_scale(system, graph).filter(|_| is_below && cell.contains(features));
        Ok(scale.map(|scale| {
            let freezing = FREEZING * (size.sites() as f64 * f64::from(size.edges())).ln() / scale;
            (Anchor::Ground { edges, beta: system.beta().max(freezing) }, features[ENERGY])
        }))
    }

    /// Whether only its likeliest route has been set up, and that one will not do with a little more time.
    pub(crate) fn wants_more_routes(&self, error: f64) -> bool {
        matches!(&self.routes[..], [only] if self.error() > error && !only.pulls.is_nearly_slow_enough())
    }

    /// The graph to pin to: the heaviest, among those whose dense core has the usual size.
    fn reference(&self, system: &System<'_>) -> Result<Graph, SamplerError> {
        let mut graphs = self.weighted(system)?;
        let members = |graph: &Graph| recruit::core(graph).map(|core| core.len());
        let cores: Vec<_> = graphs.iter().map(|(graph, _)| members(graph)).collect();
        let rank = |(graph, weight): &(Graph, f64)| {
            (cores.iter().filter(|&&core| core == members(graph)).count(), *weight)
        };
        graphs.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
        Ok(graphs.swap_remove(0).0)
    }

    /// Its graphs, each with its own ln weight.
    pub(crate) fn weighted(&self, system: &System<'_>) -> Result<Vec<(Graph, f64)>, SamplerError> {
        let weigh = |edges: &Vec<Edge>| {
            let graph = system.graph(edges)?;
            let weight = system.ln_weight_of(&graph);
            Ok((graph, weight))
        };
        self.graphs.iter().map(weigh).collect()
    }

    /// Bounds on its ln weight that take no pulls: the mean ln weight of a graph, plus bounds on the entropy.
    fn bounds(&self, system: &System<'_>) -> Result<[f64; 2], SamplerError> {
        let Self { cloud, .. } = self;
        let margin = 2.0
            * (system.beta() * cloud.spread(ENERGY) + system.nu().abs() * cloud.spread(EDGES))
            + 5.0;
        let (mean, graphs) = (system.ln_weight(cloud.mean), self.weighted(system)?);
        let highest = |entropy: &dyn Fn(&Graph) -> f64| {
            graphs
                .iter()
                .map(|(graph, weight)| weight + entropy(graph))
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let low = (mean - margin)
            .max(highest(&|graph| entropy::at_least(graph, system.energy.peers())) - 1.0);
        // The graph of a start that did not last is not a typical one.
        let at_most = |graph: &Graph| entropy::at_most(graph, system.energy.peers());
        let of_blocks = if self.lasts { highest(&at_most) } else { f64::INFINITY };
        Ok([low, (of_blocks.min(mean + most_entropy(system, cloud)) + margin).max(low)])
    }

    /// Brings the reading up to the pulls so far.
    pub(crate) fn read(&mut self, system: &System<'_>) -> Result<(), SamplerError> {
        if let Some(known) = system.carried(&self.sighted) {
            (self.cloud, self.weight) = (known.cloud.clone(), Weight::precise(known.ln_z));
            return Ok(());
        }
        if let Some(slowest) = self.routes.iter().max_by_key(|route| route.rest()) {
            self.cloud = slowest.cloud();
        }
        let [low, most] = self.bounds(system)?;
        let mut best = Weight { low, high: most, estimate: None, is_precise: false };
        for reading in self.routes.iter().map(Route::weight) {
            let rank = |reading: &Weight| {
                (
                    reading.is_precise,
                    reading.estimate.and_then(|estimate| estimate.error).map(|error| -error),
                )
            };
            let chosen = if rank(&reading) > rank(&best) { reading } else { best };
            best = Weight {
                low: best.low.max(reading.low),
                high: best.high.min(reading.high),
                ..chosen
            };
        }
        // A lower bound always holds. What it contradicts has missed a part of the phase.
        if best.low > best.high {
            let estimate = Estimate::new(best.low, Some(best.low - best.high + 1.0));
            best = Weight {
                high: most.max(best.low),
                estimate: Some(estimate),
                is_precise: false,
                ..best
            };
        }
        self.weight = best.narrowed();
        Ok(())
    }

    /// The route to pull on next: the quickest, unless the lower bound of one contradicts another. That bound may rest on one
    /// lucky pull, which only more of its own can show.
    pub(crate) fn next_route(&self, system: &System<'_>) -> Option<usize> {
        let (all, weights) =
            (0..self.routes.len(), Vec::from_iter(self.routes.iter().map(Route::weight)));
        let boldest = all.clone().max_by(|&a, &b| weights[a].low.total_cmp(&weights[b].low));
        let slowness = |route: usize| self.routes[route].inefficiency(system);
        let doubted =
            boldest.filter(|&route| weights.iter().any(|other| other.high < weights[route].low));
        doubted.or_else(|| all.min_by(|&a, &b| slowness(a).total_cmp(&slowness(b))))
    }

    /// The estimate of its ln weight, or else its lower bound with the whole range as error.
    pub(crate) fn ln_weight(&self) -> Estimate {
        let Weight { low, high, estimate, .. } = self.weight;
        estimate.unwrap_or(Estimate::new(low, Some(high - low)))
    }

    pub(crate) fn error(&self) -> f64 {
        self.ln_weight().error.unwrap_or(f64::INFINITY)
    }
}
