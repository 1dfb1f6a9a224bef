//! A chain under any weight of a few statistics, which it keeps up to date. Null models and fits drive it.

use std::collections::BTreeMap;

use graphgas_energies::{Energy, Hamiltonian, Totals};
use graphgas_graph_core::{Edge, Graph, Move, Size, TrackedGraph, Tracking};
use serde::{Deserialize, Serialize};

use super::walker::{SavedChain, Walker, check_domain};
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;
use crate::kernel::metropolis::Target;
use crate::settings::Settings;

/// All that a [`StatisticChain`] needs to go on exactly where it was.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChainState {
    edges: Vec<Edge>,
    rng: Stream,
    /// Of each statistic. They are empty until the chain has begun.
    values: Vec<f64>,
    totals: Vec<Totals>,
}

impl ChainState {
    /// At these edges. The seed of the settings and the `name` choose its random numbers.
    pub fn at(edges: &[Edge], settings: &Settings, name: [u64; 2]) -> Self {
        Self::of(SavedChain::of_edges(
            edges.to_vec(),
            stream(settings.seed, Purpose::Statistics, name),
        ))
    }

    /// At the [start](Settings::start) of run number `run`.
    pub fn first(settings: &Settings, run: usize, name: [u64; 2]) -> Result<Self, SamplerError> {
        settings.validate()?;
        Ok(Self::of(settings.first_state(run, stream(settings.seed, Purpose::Statistics, name))))
    }

    fn of(SavedChain { edges, rng, .. }: SavedChain) -> Self {
        Self { edges, rng, values: Vec::new(), totals: Vec::new() }
    }

    /// The edges of its graph.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// A Metropolis-Hastings chain over the ensemble of some [`Settings`], whose weight is any function of a
/// few statistics.
///
/// ```
/// use graphgas_energies::Formula;
/// use graphgas_graph_core::Size;
/// use graphgas_mc_engine::{ChainState, Settings, StatisticChain};
///
/// let size = Size::new(12, 18)?;
/// let settings = Settings::new(size, []).keep_degrees(vec![3; 12]);
/// let statistics = ["triangles".parse::<Formula>()?.tabulate(size)?];
/// let state = ChainState::first(&settings, 0, [0, 0])?;
/// let mut chain = StatisticChain::new(&settings, &statistics, &state)?;
/// chain.advance(&|values| -9.0 * (values[0] - 4.0).abs(), 10_000)?;
/// assert_eq!((chain.values(), chain.graph().triangle_count()), (&[4.0][..], 4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct StatisticChain<'a> {
    walker: Walker<'a>,
    statistics: &'a [Hamiltonian],
    values: Vec<f64>,
    /// After the move last costed.
    next: Vec<f64>,
    totals: Vec<Totals>,
}

/// Stands in for an energy, with the caches and the classes of vertices of all the statistics.
struct Caches(Tracking, Option<Vec<u32>>);

impl Caches {
    fn of(statistics: &[Hamiltonian]) -> Self {
        let refined = |classes: Vec<u32>, more: Vec<u32>| {
            let mut names = BTreeMap::new();
            let name = |pair: (u32, u32)| {
                let next = names.len() as u32;
                *names.entry(pair).or_insert(next)
            };
            classes.into_iter().zip(more).map(name).collect()
        };
        Self(
            statistics.iter().fold(Tracking::NOTHING, |all, one| all | one.tracking()),
            statistics.iter().filter_map(Energy::vertex_classes).map(Vec::from).reduce(refined),
        )
    }
}

impl Energy for Caches {
    fn vertex_classes(&self) -> Option<&[u32]> {
        self.1.as_deref()
    }

    fn energy(&self, _graph: &Graph) -> f64 {
        0.0
    }

    fn tracking(&self) -> Tracking {
        self.0
    }
}

impl<'a> StatisticChain<'a> {
    /// The statistics must be tabulated for the [largest graph](Settings::largest_size). O(N + M).
    pub fn new(
        settings: &Settings,
        statistics: &'a [Hamiltonian],
        state: &ChainState,
    ) -> Result<Self, SamplerError> {
        statistics
            .iter()
            .try_for_each(|one| check_domain(&Model::of(one), settings.largest_size()))?;
        let saved = SavedChain::of_edges(state.edges.clone(), state.rng.clone());
        let mut walker =
            saved.restore(settings, &Model::owning(Caches::of(statistics)), Tracking::NOTHING)?;
        walker.is_lean = true;
        walker.expect_edges(settings.size().edges());
        let (values, totals) = (state.values.clone(), state.totals.clone());
        let mut chain =
            Self { walker, statistics, values, next: vec![0.0; statistics.len()], totals };
        if chain.values.len() != statistics.len() || chain.totals.len() != statistics.len() {
            chain.refresh()?;
        }
        Ok(chain)
    }

    /// About how many seconds a step takes in graphs of this size. It is an estimate that no clock has a
    /// part in, so that budgets give the same results on any machine.
    pub fn seconds_per_step(settings: &Settings, statistics: &[Hamiltonian], size: Size) -> f64 {
        let of = |model: Model<'_>| Effort::of(&model.within(&settings.ensemble), size).seconds(1);
        statistics.iter().map(Model::of).map(of).fold(of(Model::owning(Caches::of(&[]))), f64::max)
    }

    /// Works the statistics out from scratch, so that rounding does not build up.
    pub fn refresh(&mut self) -> Result<(), SamplerError> {
        let census = graphgas_energies::Census::new(self.walker.graph());
        self.values = self.statistics.iter().map(|one| one.of(&census)).collect();
        self.totals = vec![Totals::default(); self.statistics.len()];
        if self.values.iter().all(|value| value.is_finite()) {
            Ok(())
        } else {
            Err(SamplerError::EnergyNotFinite)
        }
    }

    /// Attempts `steps` moves under `ln_weight`, a function of the statistics. Where the edges vary, the
    /// fugacity's factor comes on top.
    pub fn advance(
        &mut self,
        ln_weight: &dyn Fn(&[f64]) -> f64,
        steps: u64,
    ) -> Result<(), SamplerError> {
        self.advance_among(None, ln_weight, steps)
    }

    /// The same, perhaps with additions and removals at some `sites` alone, which must rise.
    #[doc(hidden)]
    pub fn advance_among(
        &mut self,
        sites: Option<&[Edge]>,
        ln_weight: &dyn Fn(&[f64]) -> f64,
        steps: u64,
    ) -> Result<(), SamplerError> {
        let Self { walker, statistics, values, next, totals } = self;
        let now = ln_weight(values);
        let target = &mut Weighted { statistics, values, next, totals, ln_weight, now, then: now };
        match sites {
            Some(sites) => walker.run_among(sites, target, steps),
            None => _ = walker.run(target, steps),
        }
        if totals.iter().any(Totals::met_non_finite) {
            Err(SamplerError::EnergyNotFinite)
        } else {
            Ok(())
        }
    }

    /// The statistics of the graph as it is now.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The graph as it is now.
    pub fn graph(&self) -> &Graph {
        self.walker.graph()
    }

    /// Whether a variable number of edges has hit its limit.
    pub fn ran_away(&self) -> bool {
        self.walker.ran_away()
    }

    /// Where it is.
    pub fn save(&self) -> ChainState {
        ChainState {
            values: self.values.clone(),
            totals: self.totals.clone(),
            ..ChainState::of(self.walker.save())
        }
    }
}

struct Weighted<'a> {
    statistics: &'a [Hamiltonian],
    values: &'a mut Vec<f64>,
    next: &'a mut Vec<f64>,
    totals: &'a mut [Totals],
    ln_weight: &'a dyn Fn(&[f64]) -> f64,
    /// The ln weight as it is, and after the move last costed.
    now: f64,
    then: f64,
}

impl Weighted<'_> {
    /// The cost of a move, from the `change` of each statistic.
    #[inline(always)]
    fn cost_by(
        &mut self,
        change: impl Fn(&Hamiltonian, &mut Totals) -> Option<f64>,
    ) -> Option<f64> {
        let each = self
            .statistics
            .iter()
            .zip(&mut *self.totals)
            .zip(self.next.iter_mut().zip(&*self.values));
        for ((statistic, totals), (next, value)) in each {
            *next = value + change(statistic, totals)?;
        }
        self.then = (self.ln_weight)(self.next);
        Some(self.now - self.then)
    }
}

impl Target for Weighted<'_> {
    fn is_inlined(&self) -> bool {
        false
    }

    fn sees_only_degrees(&self) -> bool {
        self.statistics.is_empty()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, _totals: &mut Totals) -> f64 {
        self.cost_by(|statistic, totals| Some(statistic.change_along(graph, step, totals)))
            .unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn cost_of_swap(
        &mut self,
        graph: &TrackedGraph,
        ends: [u32; 4],
        _totals: &mut Totals,
    ) -> Option<f64> {
        self.cost_by(|statistic, totals| statistic.change_of_swap(graph, ends, totals))
    }

    #[inline]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {
        std::mem::swap(self.values, self.next);
        self.totals.iter_mut().for_each(Totals::moved);
        self.now = self.then;
    }
}
