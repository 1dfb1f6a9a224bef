//! What a sampler has found, as plain data.

use graphgas_analysis::{Binned, Estimate, Profile, Transition};
use graphgas_energies::Temperature;
use graphgas_graph_core::{Edge, OrderParameter};

use super::verdict::Problem;
use crate::settings::method::Coordinate;

/// What a sampler has found so far.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// One for each temperature: in the order given, but rising for tempering. A shard has only the
    /// temperatures that it works on.
    pub points: Vec<Point>,
    /// The time series of every chain.
    pub traces: Vec<Trace>,
    /// For flat histograms, the quantity that was flattened.
    pub coordinate: Option<Coordinate>,
    /// For flat histograms, the highest peak and the order parameter that tells its phases apart.
    pub transition: Option<(Transition, OrderParameter)>,
    /// All the clear peaks, the highest first, each with the quantity that tells its phases apart. If
    /// that is the energy, the sizes of their coexistence count bins of it.
    pub transitions: Vec<(Transition, Coordinate)>,
    /// For annealing, the lowest energy that any run met.
    pub lowest_energy: Option<f64>,
    /// For flat histograms, ln g(E): the graphs of each energy, each weighted by exp(νM) if the edges vary. It has all energies only
    /// if [it was asked for](crate::Profiling::of_states).
    pub states: Binned,
    /// ln P(E) at each of the transitions, where its phases weigh the same or else at its peak.
    pub transition_energies: Vec<Binned>,
    /// How far the walks along what is [profiled](crate::Profiling) have got.
    pub reach: Option<Reach>,
}

/// How far the walks along a formula have got.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reach {
    /// The lowest and the highest value among the samples.
    pub values: [f64; 2],
    /// The same among some ordered graphs.
    pub known: [f64; 2],
    /// Whether a walk has ended with graphs in sight that lie further out.
    pub is_cut_short: bool,
    /// Whether a window was given up before it had its weights.
    pub has_failed_to_learn: bool,
    /// Whether one is left out as its runs were too slow, or in another phase than the rest.
    pub has_slow_runs: bool,
    /// Whether the formula is undefined on some samples.
    pub has_gaps: bool,
}

/// The averages at one temperature. A value is `None` where the method or the data cannot give it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// T.
    pub temperature: Temperature,
    /// ⟨E⟩.
    pub energy: Option<Estimate>,
    /// Var(E)/T².
    pub heat_capacity: Option<Estimate>,
    /// ⟨s_max/M⟩, taken as 0 for a graph without edges.
    pub phi_s: Option<Estimate>,
    /// ⟨k_max/M⟩, taken as 0 for a graph without edges.
    pub phi_k: Option<Estimate>,
    /// ⟨M⟩, when it varies.
    pub edges: Option<Estimate>,
    /// The mean of each of the [measures](crate::Settings::measures), or `None` for one that was
    /// undefined on some graph. It is empty until there are samples.
    pub measures: Vec<Option<Estimate>>,
    /// ln Z, from flat histograms.
    pub ln_z: Option<Estimate>,
    /// The share of attempted moves that were made.
    pub acceptance: Option<f64>,
    /// The lowest effective sample size among the observables.
    pub ess: Option<f64>,
    /// The highest R-hat among the observables.
    pub rhat: Option<f64>,
    /// In tempering, the rate of swaps with the next hotter temperature.
    pub swap_rate: Option<f64>,
    /// In tempering and flat histograms, the trips from one end to the other and back, over all runs.
    pub round_trips: Option<u64>,
    /// The steps of each chain that were discarded.
    pub burn_in: u64,
    /// The steps of each chain that are measured.
    pub steps: u64,
    /// The distribution of s_max.
    pub largest_component: Profile,
    /// The distribution of k_max.
    pub max_degree: Profile,
    /// That of the formula that was [profiled](crate::Profiling::of).
    pub profiled: Binned,
    /// The share of vertices that have each degree. Flat histograms do not give it.
    pub degrees: Vec<(u32, Estimate)>,
    /// The reasons not to trust these numbers as equilibrium averages, the gravest first.
    /// Annealing does not aim at equilibrium and is not judged on it.
    pub problems: Vec<Problem>,
    /// Whether these are the averages of the equilibrium over all the phases found. It is false if a
    /// heavier phase was found, and `None` if that is not known, as without scouts.
    pub stable: Option<bool>,
    /// The phases that scouts found, the heaviest first.
    pub phases: Vec<Phase>,
    /// For chains from a given start, the index of the phase in which they mostly were.
    pub visited: Option<usize>,
    /// Whether the graphs were counted, so that the energy, the heat capacity and Φ_s are exact and
    /// the other averages come from independent draws.
    pub is_counted: bool,
}

/// A region of graphs that holds a chain for some time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// What it looks like, such as `star` or `2 equal pieces`. No other at its temperature has this name.
    pub name: String,
    /// The logarithm of the summed weights of its graphs, if it had to be weighed. It is only as
    /// precise as the question needed.
    pub ln_weight: Option<Estimate>,
    /// Its share of the equilibrium, which is 0 if it is too light to matter.
    pub share: f64,
    /// The edges of one of its graphs.
    pub typical: Vec<Edge>,
    /// The averages within it, if it was sampled apart.
    pub averages: Option<Box<Point>>,
}

impl Point {
    pub(crate) fn empty(temperature: Temperature) -> Self {
        Self {
            temperature,
            energy: None,
            heat_capacity: None,
            phi_s: None,
            phi_k: None,
            edges: None,
            measures: Vec::new(),
            ln_z: None,
            acceptance: None,
            ess: None,
            rhat: None,
            swap_rate: None,
            round_trips: None,
            burn_in: 0,
            steps: 0,
            largest_component: Profile::default(),
            max_degree: Profile::default(),
            profiled: Binned::default(),
            degrees: Vec::new(),
            problems: Vec::new(),
            stable: None,
            phases: Vec::new(),
            visited: None,
            is_counted: false,
        }
    }

    /// Whether every check has passed.
    pub fn converged(&self) -> bool {
        self.problems.is_empty()
    }

    /// The distribution of an order parameter.
    pub fn profile(&self, which: OrderParameter) -> &Profile {
        if which == OrderParameter::MaxDegree { &self.max_degree } else { &self.largest_component }
    }
}

/// The time series of one run at one temperature, in at most 2048 points.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The index in [`Results::points`], or `None` for a flat-histogram walk.
    pub point: Option<usize>,
    /// The run, from 0. Those of further phases count on.
    pub run: usize,
    /// The index in [`Point::phases`], for a run that samples one phase apart.
    pub phase: Option<usize>,
    /// Means over consecutive blocks of samples. For a flat-histogram walk, single samples.
    pub samples: Vec<TracePoint>,
    /// For each measure, its value in each of the samples. NaN is undefined.
    pub measures: Vec<Vec<f64>>,
    /// The same for each formula that is [recorded](crate::Profiling::recording).
    pub recorded: Vec<Vec<f64>>,
    /// For a flat-histogram walk, ln of the graphs that each sample stands for. Over all traces, Σ exp(this - E/T) is Z.
    pub ln_weights: Vec<f64>,
}

/// One block of a [`Trace`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TracePoint {
    /// The chain's step at the end of the block, burn-in included.
    pub step: u64,
    /// E.
    pub energy: f64,
    /// s_max/M.
    pub phi_s: f64,
    /// k_max/M.
    pub phi_k: f64,
    /// M.
    pub edges: f64,
}

/// Why a graph was kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SnapshotKind {
    /// It is the last graph of its chain, which belongs to this index in [`Results::points`] if the
    /// chain has one temperature.
    Last(Option<usize>),
    /// It was asked for at this step of an annealing schedule.
    Step(u64),
    /// It has the lowest energy that any annealing run met.
    Lowest,
}

/// A graph that a sampler holds. [`graphgas_graph_core::Graph::from_edges`] builds it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snapshot<'a> {
    /// Why it was kept.
    pub kind: SnapshotKind,
    /// The run, from 0.
    pub run: usize,
    /// Its edges.
    pub edges: &'a [Edge],
}
