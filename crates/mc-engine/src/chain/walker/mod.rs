//! One Markov chain: a graph, a random stream and a mixture of proposals.

mod mixture;

use graphgas_energies::{Census, Measure, Temperature, Totals};
use graphgas_enumerate::Draws;
use graphgas_graph_core::{Edge, Graph, OrderParameter, Size, TrackedGraph, Tracking};
use rand::{Rng, RngExt};

use crate::base::error::SamplerError;
use crate::base::random::Stream;
use crate::ensemble::cell::{Cell, Features};
use crate::ensemble::model::Model;
use crate::kernel::metropolis::{BATCH, State, Target, run_steps};
use crate::moves::focused::Focused;
use crate::moves::homophily::ClassIndex;
use crate::moves::hubs::HubAware;
use crate::moves::listed::Listed;
use crate::moves::plain::Exchange;
use crate::moves::regrowth::Regrowth;
use crate::moves::repair::Repair;
use crate::moves::shares::WITH_ORDINARY_STEPS;
use crate::moves::swap::{run_repairs, run_swaps};
use crate::moves::{groups, recruit, relabel, subdivide, transpose};
use crate::settings::{Moves, Settings};
use crate::targets::boltzmann::Boltzmann;
use crate::targets::confined::Confined;
use crate::targets::pin::Pin;

/// In a chain that stirs. A swap costs about four steps.
pub(crate) const STEPS_PER_SWAP: u64 = 8;

/// Such a chain also tries so many subdivisions in a sweep.
const SUBDIVISIONS: u64 = 6;

/// One in so many turns of the moves of whole vertices is a transposition, which costs about two sweeps.
const TRANSPOSING: u64 = 4;

/// Two groups of vertices try to trade places once in so many sweeps, which adds up to a tenth to their time.
const TRADING_GROUPS: u64 = 16;

/// One chain at work.
pub(crate) struct Walker<'a> {
    energy: Model<'a>,
    state: State,
    measures: Vec<Measure>,
    rng: Stream,
    moves: Moves,
    hub_aware: HubAware,
    focused: Focused,
    exchange: Option<Exchange>,
    classes: Option<ClassIndex>,
    regrowth: Option<Regrowth<'a>>,
    keeps_degrees: bool,
    pub is_lean: bool,
    /// The caches of what its target follows beside the energy. Its moves suit that too.
    pub also_sees: Tracking,
    /// The steps for which one kind of proposal is kept.
    block: u64,
}

/// All that a chain needs to go on exactly where it was. No result depends on the caches.
#[derive(Debug, Clone)]
pub(crate) struct SavedChain {
    pub edges: Vec<Edge>,
    pub rng: Stream,
    pub totals: Totals,
}

/// What is measured on a graph.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observation {
    pub energy: f64,
    pub largest_component: u32,
    pub max_degree: u32,
}

impl Observation {
    pub(crate) fn features(self, edges: u32) -> Features {
        [self.energy, edges.into(), self.max_degree.into(), self.largest_component.into()]
    }

    pub(crate) fn size(self, which: OrderParameter) -> u32 {
        if which == OrderParameter::MaxDegree { self.max_degree } else { self.largest_component }
    }
}

impl SavedChain {
    pub(crate) fn new(graph: &Graph, rng: Stream) -> Self {
        Self::of_edges(graph.edges().to_vec(), rng)
    }

    pub(crate) fn of_edges(edges: Vec<Edge>, rng: Stream) -> Self {
        Self { edges, rng, totals: Totals::default() }
    }

    /// Builds the chain, with `extra` caches beyond the energy's own.
    pub(crate) fn restore<'a>(
        &self,
        settings: &Settings,
        energy: &Model<'a>,
        extra: Tracking,
    ) -> Result<Walker<'a>, SamplerError> {
        self.restore_up_to(settings.largest_size(), settings, energy, extra)
    }

    /// The same, with another limit on a variable number of edges than that of the settings.
    pub(crate) fn restore_up_to<'a>(
        &self,
        largest: Size,
        settings: &Settings,
        energy: &Model<'a>,
        extra: Tracking,
    ) -> Result<Walker<'a>, SamplerError> {
        let graph = Graph::from_sites(settings.space(), self.edges.iter().copied())
            .map_err(|error| SamplerError::Setting(format!("a stored graph is broken: {error}")))?;
        // A swap that makes a mutual pair takes random arcs of its vertices.
        let pairs_by_swaps = settings.space().is_directed()
            && settings.keeps_degrees()
            && settings.moves == Moves::Auto
            && energy.tracking() != Tracking::NOTHING;
        let extra = if pairs_by_swaps { extra | Tracking::COMMON_NEIGHBOURS } else { extra };
        let tracked =
            TrackedGraph::new(graph, energy.tracking() | settings.ensemble.kept.tracking() | extra);
        let mut chain = Walker::new(tracked, largest, energy, settings.moves, self.rng.clone());
        chain.state.totals = self.totals.clone();
        chain.measures = settings.measures.iter().map(|measure| measure.measure(largest)).collect();
        chain.exchange = settings.ensemble.log_fugacity.map(|nu| Exchange::new(nu, largest));
        let has_classes = chain.exchange.is_some() && settings.moves == Moves::Auto;
        chain.classes = energy
            .vertex_classes()
            .filter(|_| has_classes)
            .and_then(|it| ClassIndex::new(it, settings.space()));
        chain.state.keeps_mutual = settings.keeps_mutual();
        (chain.keeps_degrees, chain.state.stays_connected) =
            (settings.ensemble.kept.degrees.is_some(), settings.ensemble.kept.connected);
        chain
            .regrowth
            .take_if(|_| chain.exchange.is_some() || !settings.ensemble.kept.is_nothing());
        Ok(chain)
    }
}

/// Long enough to pay for the O(N + M) choice of a hub.
fn block_for(nodes: u32, edges: u32) -> u64 {
    (u64::from(nodes + edges) / 256).max(1) * BATCH as u64
}

pub(crate) fn check_domain(energy: &Model<'_>, size: Size) -> Result<(), SamplerError> {
    let (nodes, edges) = (size.nodes(), size.edges());
    let has_space = energy.formula().is_none_or(|formula| formula.size().space() == size.space());
    if has_space && energy.covers(nodes, edges) {
        Ok(())
    } else {
        Err(SamplerError::EnergyDomain { nodes, edges })
    }
}

impl<'a> Walker<'a> {
    pub(crate) fn new(
        tracked: TrackedGraph,
        largest: Size,
        energy: &Model<'a>,
        moves: Moves,
        rng: Stream,
    ) -> Self {
        let hub_aware =
            HubAware::new(if moves == Moves::Auto { largest.degree_bound() } else { 0 });
        let formula =
            energy.formula().filter(|_| moves == Moves::Auto && largest.space().is_undirected());
        let regrowth = formula.and_then(|formula| Regrowth::new(formula, tracked.graph().size()));
        let block = block_for(largest.nodes(), largest.edges());
        Self {
            energy: energy.clone(),
            state: State::new(tracked),
            keeps_degrees: moves == Moves::Swap,
            is_lean: false,
            also_sees: Tracking::NOTHING,
            measures: Vec::new(),
            rng,
            moves,
            hub_aware,
            focused: Focused::default(),
            exchange: None,
            classes: None,
            regrowth,
            block,
        }
    }

    /// The graph as it is now.
    pub(crate) fn graph(&self) -> &Graph {
        self.state.tracked.graph()
    }

    /// Attempts `steps` moves at this temperature, and returns how many were accepted. A move to a
    /// graph whose energy is NaN is rejected.
    pub(crate) fn advance(&mut self, temperature: Temperature, steps: u64) -> u64 {
        let energy = &self.energy.clone();
        let target = &mut Boltzmann::new(energy, temperature.beta()).screened(self.graph(), steps);
        let (nodes, edges) = (self.graph().node_count(), self.graph().edge_count());
        // Regrowing costs O(N + M) however few its steps.
        let cycles = steps.div_ceil(2 * u64::from(nodes + edges));
        if self.regrowth.is_none() || 2 * steps < u64::from(nodes + edges) {
            return self.run(target, steps);
        }
        let mut accepted = 0;
        for length in (0..cycles).map(|cycle| (steps + cycle) / cycles) {
            let ordinary =
                if WITH_ORDINARY_STEPS.is_drawn(self.rng.next_u64()) { length / 2 } else { 0 };
            accepted +=
                self.run(target, ordinary) + self.regrow(temperature.beta(), length - ordinary);
        }
        accepted
    }

    fn regrow(&mut self, beta: f64, steps: u64) -> u64 {
        let Some(regrowth) = &mut self.regrowth else { return 0 };
        let (edges, accepted) =
            regrowth.run(self.state.tracked.graph(), beta, steps, &mut self.rng);
        let graph =
            Graph::from_edges(self.state.tracked.graph().node_count(), edges.iter().copied())
                .expect("trees on distinct vertices are simple");
        self.state.tracked = TrackedGraph::new(graph, Tracking::NOTHING);
        accepted
    }

    /// Attempts `steps` additions and removals at these `sites` alone, which must rise. No limit on the edges holds.
    pub(crate) fn run_among(&mut self, sites: &[Edge], target: &mut impl Target, steps: u64) {
        let nu = self.exchange.as_ref().map_or(0.0, |exchange| exchange.log_fugacity);
        let listed = &mut Listed::new(self.graph(), sites, nu);
        run_steps(&mut self.state, listed, target, &mut self.rng, steps);
    }

    /// Takes a new graph that has nothing to do with the old one.
    pub(crate) fn redraw(&mut self, draws: &Draws) {
        self.state.tracked = TrackedGraph::new(draws.draw(&mut self.rng), Tracking::NOTHING);
    }

    /// Rebuilds the caches that regrowth has dropped.
    fn prepare_for(&mut self, steps: u64) {
        if steps > 0 && !self.state.tracked.tracking().includes(self.energy.tracking()) {
            self.state.tracked = TrackedGraph::new(self.graph().clone(), self.energy.tracking());
        }
    }

    /// Attempts `steps` double edge swaps, and returns how many were accepted.
    pub(crate) fn swap(&mut self, target: &mut impl Target, steps: u64) -> u64 {
        self.prepare_for(steps);
        run_swaps(&mut self.state, target, &mut self.rng, steps)
    }

    /// Whether `auto` has moves of whole vertices for this graph. O(N).
    fn moves_vertices(&self) -> bool {
        self.moves == Moves::Auto
            && (self.energy.vertex_classes().is_some()
                || (!self.keeps_degrees
                    && (recruit::core(self.graph()).is_some()
                        || transpose::active_ends(self.graph()).is_some())))
    }

    /// Attempts the moves of whole vertices that go with `steps` steps. They join or leave a core about
    /// once in a sweep.
    pub(crate) fn recruit(&mut self, target: &mut impl Target, steps: u64) {
        // Where a core lasts under an energy with regrowth, it is counted.
        for _ in
            0..self.sweeps_in(steps) * u64::from(self.regrowth.is_none() && !self.keeps_degrees)
        {
            let Some(core) = recruit::core(self.graph()) else { return };
            self.prepare_for(1);
            recruit::attempt(&mut self.state, core, target, &mut self.rng);
        }
    }

    /// The same for vertices that enter an edge, or leave one.
    pub(crate) fn subdivide(&mut self, target: &mut impl Target, steps: u64) {
        let graph = self.graph();
        let is_free =
            graph.space().is_undirected() && !self.keeps_degrees && graph.edge_count() > 0;
        for _ in 0..self.sweeps_in(SUBDIVISIONS * steps) * u64::from(is_free) {
            self.prepare_for(1);
            subdivide::attempt(&mut self.state, target, &mut self.rng);
        }
    }

    /// The same for vertices of different classes that trade places, or whole groups, or else for tails and heads that do.
    pub(crate) fn relabel(&mut self, target: &mut impl Target, steps: u64) {
        let may_transpose = !self.graph().space().is_undirected() && !self.keeps_degrees;
        if may_transpose
            && self.sweeps_in(steps) > 0
            && self.rng.next_u64().is_multiple_of(TRANSPOSING)
        {
            transpose::attempt(&mut self.state, target, &mut self.rng);
            return;
        }
        let energy = self.energy.clone();
        if let Some(classes) = energy.vertex_classes().filter(|_| self.sweeps_in(steps) > 0) {
            self.prepare_for(1);
            let (keeps_degrees, sweep) = (self.keeps_degrees, self.sweep());
            let Self { state, rng, .. } = self;
            match rng.random_range(0..(TRADING_GROUPS * sweep).max(2 * steps)) < steps {
                true => _ = groups::attempt(state, (&energy, keeps_degrees), target, rng),
                false => relabel::run(state, (classes, keeps_degrees), target, rng, steps / 4),
            }
        }
    }

    /// Moves of whole vertices cost O(N + M) to set up, and only `auto` makes them.
    fn sweeps_in(&self, steps: u64) -> u64 {
        if self.moves == Moves::Auto { (steps + self.sweep() * 3 / 4) / self.sweep() } else { 0 }
    }

    fn sweep(&self) -> u64 {
        u64::from(self.graph().node_count() + self.graph().edge_count())
    }

    /// Attempts `steps` moves towards and away from the reference of `pin`.
    pub(crate) fn repair(&mut self, pin: &Pin<'_>, target: &mut impl Target, steps: u64) {
        if self.keeps_degrees {
            return run_repairs(
                &mut self.state,
                target,
                &mut self.rng,
                (&Vec::from_iter(pin.wanted()), steps),
            );
        }
        let repair = &mut Repair::new(pin, self.graph(), self.exchange.clone());
        run_steps(&mut self.state, repair, target, &mut self.rng, steps);
    }

    /// Attempts swaps in the matching of `pin`, for about the time of `steps` steps.
    pub(crate) fn rematch(&mut self, pin: &mut Pin<'_>, strength: f64, steps: u64) {
        pin.rematch(
            (self.state.tracked.graph(), self.energy.peers()),
            strength,
            steps,
            &mut self.rng,
        );
    }

    /// As [`Self::advance`], without leaving `cell`, and with moves of whole vertices. If it `makes_swaps`,
    /// some steps are swaps.
    pub(crate) fn advance_within(
        &mut self,
        cell: &Cell,
        makes_swaps: bool,
        temperature: Temperature,
        steps: u64,
    ) -> Result<u64, SamplerError> {
        if cell.is_everything() && !makes_swaps && !self.moves_vertices() {
            return Ok(self.advance(temperature, steps));
        }
        let swaps = if makes_swaps { steps / STEPS_PER_SWAP } else { 0 };
        let energy = &self.energy.clone();
        let target = &mut Confined::new(energy, temperature.beta(), cell, self.energy()?);
        self.recruit(target, steps);
        self.relabel(target, steps);
        self.subdivide(target, steps * u64::from(makes_swaps));
        let swapped = self.swap(target, swaps);
        Ok(swapped
            + match cell.is_everything() {
                true => self.advance(temperature, steps - swaps),
                false => self.run(target, steps - swaps),
            })
    }

    /// Suits the blocks of proposals to graphs of about this many edges.
    pub(crate) fn expect_edges(&mut self, edges: u32) {
        self.block = block_for(self.graph().node_count(), edges);
    }

    /// Changes ν, if the number of edges varies.
    pub(crate) fn set_log_fugacity(&mut self, nu: f64) {
        self.exchange.iter_mut().for_each(|exchange| exchange.log_fugacity = nu);
    }

    /// Runs `work` with the number of edges held.
    pub(crate) fn with_fixed_edges(&mut self, work: impl FnOnce(&mut Self)) {
        let exchange = self.exchange.take();
        work(self);
        self.exchange = exchange;
    }

    pub(crate) fn features(&mut self) -> Result<Features, SamplerError> {
        Ok(self.observe()?.features(self.graph().edge_count()))
    }

    pub(crate) fn tracked(&self) -> &TrackedGraph {
        &self.state.tracked
    }

    /// Whether the number of edges has hit its limit.
    pub(crate) fn ran_away(&self) -> bool {
        self.exchange.as_ref().is_some_and(Exchange::overflowed)
    }

    /// The energy, from scratch, so that rounding never builds up.
    pub(crate) fn energy(&self) -> Result<f64, SamplerError> {
        self.energy_of(&self.census())
    }

    /// It takes the whole numbers that the chain keeps anyway.
    pub(crate) fn census(&self) -> Census<'_> {
        let tracked = &self.state.tracked;
        let is_tracked = tracked.tracking().includes(Tracking::COMPONENTS);
        Census::new(self.graph()).knowing(
            is_tracked.then(|| tracked.largest_component()),
            self.regrowth.as_ref().and_then(|regrowth| regrowth.size_counts(self.graph())),
        )
    }

    fn energy_of(&self, census: &Census<'_>) -> Result<f64, SamplerError> {
        let of_formula = self.energy.formula().map(|formula| formula.of(census));
        // Adding zero turns -0 into 0.
        let energy = of_formula.unwrap_or_else(|| self.energy.energy(self.graph())) + 0.0;
        let is_finite = energy.is_finite() && !self.state.totals.met_non_finite();
        if is_finite { Ok(energy) } else { Err(SamplerError::EnergyNotFinite) }
    }

    pub(crate) fn observe(&mut self) -> Result<Observation, SamplerError> {
        self.state.totals.refresh();
        let census = self.census();
        Ok(Observation {
            energy: self.energy_of(&census)?,
            largest_component: census.largest_component(),
            max_degree: census.max_degree(),
        })
    }

    /// The value of each measure, which is NaN where it is undefined.
    pub(crate) fn measure(&self) -> Vec<f64> {
        if self.measures.is_empty() {
            return Vec::new();
        }
        let census = self.census();
        self.measures.iter().map(|measure| measure.of(&census).unwrap_or(f64::NAN)).collect()
    }

    pub(crate) fn save(&self) -> SavedChain {
        SavedChain {
            totals: self.state.totals.clone(),
            ..SavedChain::new(self.graph(), self.rng.clone())
        }
    }
}
