//! One Markov chain: a graph, a random stream and a mixture of proposals.

use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::{Edge, Graph, OrderParameter, Size, TrackedGraph, Tracking};
use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::metropolis::{BATCH, Boltzmann, Target, run_steps};
use crate::proposals::{Diffuse, Exchange, Focused, HubAware, Relocate};
use crate::random::{Purpose, Stream, stream};
use crate::regrowth::Regrowth;
use crate::{Moves, SamplerError, Settings};

/// Samplers advance chains by pieces of this many steps between looks at their [`crate::Control`].
/// Where the pieces end is part of what a seed means.
pub(crate) const PIECE: u64 = 1 << 14;

/// A single Metropolis-Hastings chain, for measurements that [`crate::Sampler`] does not make.
///
/// ```
/// use graphgas_energies::{Formula, Temperature};
/// use graphgas_graph_core::{Graph, Size};
/// use graphgas_mc_engine::{Chain, Moves};
///
/// let size = Size::new(100, 25)?;
/// let energy = "-sum(k^2)/2".parse::<Formula>()?.tabulate(size)?;
/// let mut chain = Chain::new(Graph::star(size), &energy, Moves::Relocate, 1)?;
/// chain.advance(Temperature::new(50.0)?, 10_000);
/// assert!(chain.graph().max_degree() < 10, "the star has melted");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Chain<'a, E: ?Sized> {
    energy: &'a E,
    tracked: TrackedGraph,
    rng: Stream,
    moves: Moves,
    hub_aware: HubAware,
    focused: Focused,
    exchange: Option<Exchange>,
    regrowth: Option<Regrowth<'a>>,
    /// The steps between two lots.
    block: u64,
}

/// All that a chain needs to go on exactly where it was. No result depends on the caches.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Dormant {
    pub edges: Vec<Edge>,
    rng: Stream,
}

/// What is measured on a graph.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Observation {
    pub energy: f64,
    pub largest_component: u32,
    pub max_degree: u32,
}

impl Observation {
    pub(crate) fn size(self, which: OrderParameter) -> u32 {
        if which == OrderParameter::MaxDegree { self.max_degree } else { self.largest_component }
    }
}

impl Dormant {
    pub(crate) fn new(graph: &Graph, rng: Stream) -> Self {
        Self { edges: graph.edges().to_vec(), rng }
    }

    /// Builds the chain, with `extra` caches beyond the energy's own.
    pub(crate) fn wake<'a, E: Energy + ?Sized>(
        &self,
        settings: &Settings,
        energy: &'a E,
        extra: Tracking,
    ) -> Result<Chain<'a, E>, SamplerError> {
        let graph = Graph::from_edges(settings.size.nodes(), self.edges.iter().copied())
            .map_err(|error| SamplerError::Setting(format!("a stored graph is broken: {error}")))?;
        let largest = settings.largest_size();
        let tracked = TrackedGraph::new(graph, energy.tracking() | extra);
        let mut chain = Chain::assemble(tracked, largest, energy, settings.moves, self.rng.clone());
        chain.exchange = settings.log_fugacity.map(|nu| Exchange::new(nu, largest.edges()));
        chain.regrowth.take_if(|_| chain.exchange.is_some());
        Ok(chain)
    }
}

pub(crate) fn check_domain(
    energy: &(impl Energy + ?Sized),
    size: Size,
) -> Result<(), SamplerError> {
    let (nodes, edges) = (size.nodes(), size.edges());
    if energy.covers(nodes, edges) {
        Ok(())
    } else {
        Err(SamplerError::EnergyDomain { nodes, edges })
    }
}

impl<'a, E: Energy + ?Sized> Chain<'a, E> {
    /// A chain that starts at `graph` and keeps its number of edges.
    pub fn new(graph: Graph, energy: &'a E, moves: Moves, seed: u64) -> Result<Self, SamplerError> {
        let size = graph.size();
        check_domain(energy, size)?;
        let tracked = TrackedGraph::new(graph, energy.tracking());
        Ok(Self::assemble(tracked, size, energy, moves, stream(seed, Purpose::Chain, [0, 0])))
    }

    fn assemble(
        tracked: TrackedGraph,
        largest: Size,
        energy: &'a E,
        moves: Moves,
        rng: Stream,
    ) -> Self {
        let hub_aware =
            HubAware::new(if moves == Moves::Auto { largest.degree_bound() } else { 0 });
        let formula = energy.as_hamiltonian().filter(|_| moves == Moves::Auto);
        let regrowth = formula.and_then(|formula| Regrowth::new(formula, tracked.graph().size()));
        // Long enough to pay for the O(N + M) choice of a hub.
        let block = (u64::from(largest.nodes() + largest.edges()) / 256).max(1) * BATCH as u64;
        Self {
            energy,
            tracked,
            rng,
            moves,
            hub_aware,
            focused: Focused::default(),
            exchange: None,
            regrowth,
            block,
        }
    }

    /// The graph as it is now.
    pub fn graph(&self) -> &Graph {
        self.tracked.graph()
    }

    /// Attempts `steps` moves at this temperature, and returns how many were accepted.
    pub fn advance(&mut self, temperature: Temperature, steps: u64) -> u64 {
        let target = &mut Boltzmann { energy: self.energy, beta: temperature.beta() };
        let (nodes, edges) = (self.graph().node_count(), self.graph().edge_count());
        // Regrowing costs O(N + M) however few its steps.
        let cycles = steps.div_ceil(2 * u64::from(nodes + edges));
        if self.regrowth.is_none() || 2 * steps < u64::from(nodes + edges) {
            return self.run(target, steps);
        }
        let mut accepted = 0;
        for length in (0..cycles).map(|cycle| (steps + cycle) / cycles) {
            // Only ordinary steps change cores. They come in few long stretches, as each must first
            // rebuild the caches.
            let ordinary = if self.rng.next_u64().is_multiple_of(8) { length / 4 } else { 0 };
            accepted += self.run(target, ordinary) + self.regrow(target.beta, length - ordinary);
        }
        accepted
    }

    fn regrow(&mut self, beta: f64, steps: u64) -> u64 {
        let Some(regrowth) = &mut self.regrowth else { return 0 };
        let (edges, accepted) = regrowth.run(self.tracked.graph(), beta, steps, &mut self.rng);
        let graph = Graph::from_edges(self.tracked.graph().node_count(), edges.iter().copied())
            .expect("trees on distinct vertices are simple");
        self.tracked = TrackedGraph::new(graph, Tracking::NOTHING);
        accepted
    }

    /// Attempts `steps` moves under any target, in blocks. Each block takes one kind of proposal, by
    /// a lot that does not depend on the graph.
    pub(crate) fn run(&mut self, target: &mut impl Target, steps: u64) -> u64 {
        if steps > 0 && !self.tracked.tracking().includes(self.energy.tracking()) {
            self.tracked = TrackedGraph::new(self.graph().clone(), self.energy.tracking());
        }
        let Self { tracked, rng, moves, hub_aware, focused, exchange, block, .. } = self;
        // Components gain nothing from one busy vertex.
        let by_components = tracked.tracking().includes(Tracking::COMPONENTS);
        let (mut left, mut accepted) = (steps, 0);
        while left > 0 {
            let steps = left.min(*block);
            left -= steps;
            let lot = rng.next_u64();
            let focuses = !by_components && 4 * steps >= *block && (lot >> 8) % 8 < 3;
            accepted += match (&mut *exchange, *moves) {
                (Some(exchange), _) if lot >> 63 == 1 => {
                    run_steps(tracked, exchange, target, rng, steps)
                }
                _ if tracked.graph().edge_count() == 0 => 0,
                (_, Moves::Auto) if focuses => {
                    focused.aim(tracked.graph(), rng);
                    run_steps(tracked, focused, target, rng, steps)
                }
                (_, Moves::Auto) if lot % 4 < 3 => {
                    run_steps(tracked, hub_aware, target, rng, steps)
                }
                (_, Moves::Auto | Moves::Relocate) => {
                    run_steps(tracked, &mut Relocate, target, rng, steps)
                }
                (_, Moves::Diffuse) => run_steps(tracked, &mut Diffuse, target, rng, steps),
            };
        }
        accepted
    }

    pub(crate) fn tracked(&self) -> &TrackedGraph {
        &self.tracked
    }

    /// Whether the number of edges has hit its limit.
    pub(crate) fn ran_away(&self) -> bool {
        self.exchange.as_ref().is_some_and(Exchange::overflowed)
    }

    /// The energy, from scratch, so that rounding never builds up.
    pub(crate) fn energy(&self) -> Result<f64, SamplerError> {
        // Adding zero turns -0 into 0.
        let energy = self.energy.energy(self.graph()) + 0.0;
        if energy.is_finite() { Ok(energy) } else { Err(SamplerError::EnergyNotFinite) }
    }

    pub(crate) fn observe(&self) -> Result<Observation, SamplerError> {
        Ok(Observation {
            energy: self.energy()?,
            largest_component: self.tracked.largest_component(),
            max_degree: self.tracked.max_degree(),
        })
    }

    pub(crate) fn sleep(&self) -> Dormant {
        Dormant::new(self.graph(), self.rng.clone())
    }
}

/// The length of the next piece for a chain at `clock` that must stop at each of the later `marks`.
pub(crate) fn next_piece(clock: u64, longest: u64, marks: impl IntoIterator<Item = u64>) -> u64 {
    marks.into_iter().filter(|&mark| mark > clock).map(|mark| mark - clock).fold(longest, u64::min)
}

/// The first time after `clock` at which a chain that is measured from `start` on takes a sample.
pub(crate) fn next_sample(clock: u64, start: u64, every: u64) -> u64 {
    start + (clock.saturating_sub(start) / every + 1) * every
}
