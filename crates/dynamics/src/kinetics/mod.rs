//! One graph in continuous time.
//!
//! Three ways of advancing it have the same law. `offers` makes every offer, `classes` makes only those that are
//! likely to pass, and `listing` adds up the rates of all moves. A walker goes in pieces, and takes for each the way
//! that the last has shown to be the cheapest. As waiting has no memory, that choice changes nothing but the cost.

mod classes;
mod groups;
mod listing;
mod offers;
#[cfg(test)]
mod tests;

use graphgas_energies::{Energy, Hamiltonian, Totals};
use graphgas_graph_core::{Edge, Graph, Move, Size, Space, TrackedGraph, Tracking};
use graphgas_mc_engine::SamplerError;
use graphgas_mc_engine::random::Stream;
use rand::RngExt;
use rand_distr::Exp1;
use serde::{Deserialize, Serialize};

use crate::base::error::{DynamicsError, Outcome};
use crate::base::process::{Kinetics, Process};

/// Is shown each move just before it is made, and tells whether to stop after it.
pub(crate) type Watcher<'a> = &'a mut dyn FnMut(&TrackedGraph, &Move) -> bool;

/// The rates of the moves.
#[derive(Clone, Copy)]
pub(crate) struct Law<'a> {
    pub energy: &'a Hamiltonian,
    beta: f64,
    kinetics: Kinetics,
    /// The caches that the energy and the watcher read.
    tracking: Tracking,
    /// Whether a step may cost as much as a look at the whole graph.
    is_slow: bool,
}

impl<'a> Law<'a> {
    pub(crate) fn new(process: &Process, energy: &'a Hamiltonian) -> Self {
        let is_slow = energy.is_slow() || !energy.own_terms().is_empty();
        let (beta, kinetics) = (process.temperature.beta(), process.kinetics);
        Self { energy, beta, kinetics, tracking: energy.tracking(), is_slow }
    }

    /// The same for a watcher that reads these caches.
    pub(crate) fn watched(self, tracking: Tracking, is_slow: bool) -> Self {
        Self { tracking: self.tracking | tracking, is_slow: self.is_slow || is_slow, ..self }
    }

    /// The offers that one unit of time holds.
    fn offers(&self, size: Size) -> f64 {
        match self.kinetics {
            Kinetics::Flip(_) => size.sites() as f64,
            _ => size.edges().into(),
        }
    }

    /// The rate at which one given move is offered.
    fn rate_of_offer(&self, size: Size) -> f64 {
        match self.kinetics {
            Kinetics::Flip(_) => 1.0,
            Kinetics::Relocate => (size.sites() as f64).recip(),
            Kinetics::Diffuse => f64::from(hops(size.space()).max(1)).recip(),
        }
    }

    /// The offers that are made between two chances to pause.
    pub(crate) fn piece(&self, size: Size) -> u64 {
        if self.is_slow { 16 } else { (4 * bulk(size)).clamp(1 << 10, 1 << 20) }
    }
}

/// The sites that share an end with one.
fn hops(space: Space) -> u32 {
    (space.nodes() - 2) * if space.modes().is_some() { 1 } else { 2 }
}

/// The one that keeps the end with this index and takes another vertex. Between two modes, that vertex decides.
#[inline(always)]
fn hop(space: Space, site: Edge, (kept, vertex): (usize, u32)) -> Option<Edge> {
    let kept =
        if space.modes().is_some() { usize::from(!space.is_of_second_mode(vertex)) } else { kept };
    space.pair_at(site.ends()[kept], vertex)
}

/// N + M, which is about what it costs, in offers, to set a graph up.
pub(crate) fn bulk(size: Size) -> u64 {
    u64::from(size.nodes()) + u64::from(size.edges())
}

/// What a walker has learnt of the cost of its moves. Costs are counted in plain offers.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pace {
    /// The offers for each move in the last piece, whether they were made or skipped.
    offers_per_move: f64,
    /// The cost of a move by classes, when that was last tried.
    cost_by_classes: f64,
    /// The cost since the last move.
    idle: u64,
}

/// A walker without its caches, as it is stored.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Walk {
    #[serde(rename = "nodes")]
    pub space: Space,
    pub edges: Vec<Edge>,
    pub totals: Totals,
    pub rng: Stream,
    pub time: f64,
    /// The cost so far, in plain offers.
    pub work: u64,
    pub pace: Pace,
}

impl Walk {
    pub(crate) fn new(space: Space, edges: Vec<Edge>, rng: Stream) -> Self {
        Self {
            space,
            edges,
            totals: Totals::default(),
            rng,
            time: 0.0,
            work: 0,
            pace: Pace::default(),
        }
    }

    pub(crate) fn graph(&self) -> Outcome<Graph> {
        Ok(Graph::from_sites(self.space, self.edges.iter().copied())?)
    }

    pub(crate) fn restore(&self, law: &Law<'_>) -> Outcome<Walker> {
        let Self { time, work, pace, .. } = *self;
        let tracked = TrackedGraph::new(self.graph()?, law.tracking);
        Ok(Walker { tracked, totals: self.totals.clone(), rng: self.rng.clone(), time, work, pace })
    }
}

/// A graph with its caches, its stream and its clock. Nothing that it does depends on the state of a cache.
pub(crate) struct Walker {
    pub tracked: TrackedGraph,
    pub totals: Totals,
    pub rng: Stream,
    pub time: f64,
    pub work: u64,
    pace: Pace,
}

impl Walker {
    pub(crate) fn graph(&self) -> &Graph {
        self.tracked.graph()
    }

    pub(crate) fn store(self) -> Walk {
        let (space, edges) = (self.graph().space(), self.graph().edges().to_vec());
        let Self { totals, rng, time, work, pace, .. } = self;
        Walk { space, edges, totals, rng, time, work, pace }
    }

    /// Goes on for one piece that costs about `most` at most, and no further than the time `horizon`. It tells
    /// whether the watcher has stopped it.
    ///
    /// Without a horizon, each wait is replaced by its mean. The mean time of a passage is then the same.
    pub(crate) fn advance(
        &mut self,
        law: &Law<'_>,
        horizon: f64,
        most: u64,
        watcher: Watcher<'_>,
    ) -> Outcome<bool> {
        if listing::is_due(law, self) {
            return listing::advance(self, law, horizon, watcher);
        }
        if self.pace.offers_per_move > classes::LEAST_COST.max(self.pace.cost_by_classes)
            && classes::can_serve(law)
        {
            self.track(law.tracking | Tracking::COMMON_NEIGHBOURS);
            return classes::advance(self, law, horizon, most, watcher);
        }
        self.track(law.tracking);
        offers::advance(self, law, horizon, most, watcher)
    }

    fn track(&mut self, tracking: Tracking) {
        if self.tracked.tracking() != tracking {
            self.tracked = TrackedGraph::new(self.graph().clone(), tracking);
        }
    }

    /// Waits for an event of this rate, and tells whether it comes before the horizon.
    fn wait(&mut self, rate: f64, horizon: f64) -> bool {
        let wait =
            if horizon.is_finite() { self.rng.sample::<f64, _>(Exp1) / rate } else { rate.recip() };
        let comes = self.time + wait < horizon;
        self.time = if comes { self.time + wait } else { horizon };
        comes
    }

    /// −ln of the ratio of weights, after the move and before.
    #[inline(always)]
    fn cost(&mut self, law: &Law<'_>, step: &Move) -> Outcome<f64> {
        let of_fugacity = match (law.kinetics, step.added()) {
            (Kinetics::Flip(_), Some(_))
                if self.graph().edge_count() >= law.energy.size().edges() =>
            {
                return Err(DynamicsError::TooManyEdges(self.graph().edge_count()));
            }
            (Kinetics::Flip(nu), Some(_)) => -nu,
            (Kinetics::Flip(nu), None) => nu,
            _ => 0.0,
        };
        let change = law.energy.change_along(&self.tracked, step, &mut self.totals);
        if change.is_nan() {
            Err(SamplerError::EnergyNotFinite.into())
        } else {
            Ok(law.beta * change + of_fugacity)
        }
    }

    /// Makes the move that was costed last, and tells whether to stop.
    #[inline(always)]
    fn make(&mut self, step: &Move, watcher: Watcher<'_>) -> bool {
        let stops = watcher(&self.tracked, step);
        self.tracked.apply(step);
        self.totals.moved();
        self.pace.idle = 0;
        stops
    }
}

/// The flip of a pair.
#[inline(always)]
fn flip(graph: &Graph, pair: Edge) -> Option<Move> {
    graph.slot_of(pair).map_or_else(|| graph.addition(pair), |slot| graph.removal(slot))
}
