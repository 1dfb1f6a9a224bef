//! The settings that all samplers share.

pub(crate) mod method;
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Graph, Size, Space};
use serde::{Deserialize, Serialize};

use crate::base::error::{SamplerError, require};
use crate::ensemble::Ensemble;
use crate::ensemble::effort::Effort;
use crate::ensemble::kept::Kept;
use crate::ensemble::model::Model;

/// The most steps of any one kind, which keeps every clock far from overflow.
pub(crate) const MOST_STEPS: u64 = 1_000_000_000_000_000;
const MOST_CHAINS: u64 = 100_000;
/// A complete graph of so many edges, as on 512 vertices, can still be sampled in seconds.
const MOST_COMPLETE_EDGES: u32 = 130_816;
const MOST_GRAPHS: u32 = 100_000;
const MOST_MEASURES: usize = 64;
const MOST_TEMPERATURES: usize = 4000;

/// How edges are moved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Moves {
    /// A random edge jumps to a random pair of vertices.
    Relocate,
    /// A random edge keeps one end and gives the other to a random vertex.
    Diffuse,
    /// An exact mixture of relocation, hub-aware jumps and, for energies of component sizes, the
    /// regrowth of all trees. It reaches the same equilibrium sooner,
    /// but its dynamics is not the physical one.
    Auto,
    /// Two random edges exchange ends. It goes with [`Settings::keep_degrees`].
    Swap,
}

/// Where chains start.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Start {
    /// Runs take turns: random, star, clique, random. Starts on both sides of a transition are what
    /// exposes a stuck chain.
    Mixed,
    /// An Erdős–Rényi graph, another for each chain.
    Random,
    /// [`Graph::star`].
    Star,
    /// [`Graph::clique`].
    Clique,
    /// This graph.
    Graph(Graph),
}

/// One of several equal shares of a sampler's independent work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Share `index`, counted from 0, of `count`, which may be up to 100000.
    pub fn new(index: u32, count: u32) -> Result<Self, SamplerError> {
        require(index < count, "a shard's index counts from 0 and must be below the count")?;
        require(u64::from(count) <= MOST_CHAINS, "there can be at most 100000 shards")?;
        Ok(Self { index, count })
    }

    /// Which share this is, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// The number of shares.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Checks that these are all the shards of one calculation, each once, and gives their number.
    pub fn check_complete(shards: impl IntoIterator<Item = Self>) -> Result<usize, SamplerError> {
        let mut shards = Vec::from_iter(shards);
        shards.sort_by_key(|shard| shard.index);
        let count =
            shards.first().ok_or(SamplerError::Setting("there is no shard to merge".into()))?.count;
        let is_missing =
            |index: &u32| shards.binary_search_by_key(index, |shard| shard.index).is_err();
        let missing: Vec<u32> = (0..count.min(MOST_CHAINS as u32)).filter(is_missing).collect();
        if shards.iter().any(|shard| shard.count != count) {
            Err(SamplerError::DifferentSettings("the number of shards".into()))
        } else if let Some(pair) = shards.windows(2).find(|pair| pair[0] == pair[1]) {
            Err(SamplerError::RepeatedShard(pair[0].index))
        } else if missing.is_empty() {
            Ok(shards.len())
        } else {
            Err(SamplerError::MissingShards { missing, count })
        }
    }

    /// Whether the unit of work with this index is in this share.
    pub fn owns(self, unit: usize) -> bool {
        unit % self.count as usize == self.index as usize
    }
}

/// What to sample and for how long. Steps are attempted moves of one chain.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub(crate) ensemble: Ensemble,
    pub(crate) temperatures: Vec<Temperature>,
    pub(crate) seed: u64,
    pub(crate) runs: u32,
    pub(crate) moves: Moves,
    pub(crate) start: Start,
    pub(crate) steps: Option<u64>,
    pub(crate) burn_in: Option<u64>,
    pub(crate) every: Option<u64>,
    pub(crate) max_steps: Option<u64>,
    pub(crate) shard: Shard,
    pub(crate) measures: Vec<Formula>,
    pub(crate) no_scouts: bool,
    pub(crate) by_phase: bool,
    pub(crate) graphs: u32,
}

impl Settings {
    /// Four runs at each temperature, with seed 0, [`Moves::Auto`] and [`Start::Mixed`], of a length
    /// that the sampler chooses.
    pub fn new(size: Size, temperatures: impl IntoIterator<Item = Temperature>) -> Self {
        Self {
            ensemble: Ensemble::new(size),
            temperatures: temperatures.into_iter().collect(),
            seed: 0,
            runs: 4,
            moves: Moves::Auto,
            start: Start::Mixed,
            steps: None,
            burn_in: None,
            every: None,
            max_steps: None,
            shard: Shard::WHOLE,
            measures: Vec::new(),
            no_scouts: false,
            by_phase: false,
            graphs: 0,
        }
    }

    /// The seed from which all randomness flows.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// That seed.
    #[doc(hidden)]
    pub fn given_seed(&self) -> u64 {
        self.seed
    }

    /// The number of independent runs.
    pub fn runs(self, runs: u32) -> Self {
        Self { runs, ..self }
    }

    /// How edges are moved.
    pub fn moves(self, moves: Moves) -> Self {
        Self { moves, ..self }
    }

    /// Where chains start.
    pub fn start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// The steps after burn-in, at each temperature. Without it a run lengthens itself.
    pub fn steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { steps: steps.into(), ..self }
    }

    /// The steps before the first measurement. Without it: a quarter of the given steps, or for a
    /// run that lengthens itself all the rounds in which its chains disagreed, and none when annealing.
    pub fn burn_in(self, steps: impl Into<Option<u64>>) -> Self {
        Self { burn_in: steps.into(), ..self }
    }

    /// The steps between measurements, and between swaps in tempering. Without it: 2(N + M), but
    /// less if the given steps would make under 100 samples, and up to four times that if over 1000.
    pub fn every(self, steps: impl Into<Option<u64>>) -> Self {
        Self { every: steps.into(), ..self }
    }

    /// The cap on the steps of a run that lengthens itself.
    pub fn max_steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { max_steps: steps.into(), ..self }
    }

    /// Lets the number of edges vary, with the weight exp(-E/T + νM). The size's M is then only the
    /// start, and the energy must be defined up to [`Self::largest_size`].
    pub fn log_fugacity(self, nu: impl Into<Option<f64>>) -> Self {
        Self { ensemble: Ensemble { log_fugacity: nu.into(), ..self.ensemble }, ..self }
    }

    /// The number of edges at which a variable number counts as having run away. Without it: the
    /// largest of 10N, four times the starting M and four times the mean M at zero energy.
    pub fn max_edges(self, edges: impl Into<Option<u32>>) -> Self {
        Self { ensemble: Ensemble { max_edges: edges.into(), ..self.ensemble }, ..self }
    }

    /// Formulas to watch, at most 64. Each gets a mean with an error, and has a say in convergence.
    pub fn measures(self, measures: impl IntoIterator<Item = Formula>) -> Self {
        Self { measures: measures.into_iter().collect(), ..self }
    }

    /// Whether plain simulation and tempering look for other phases and weigh them, as they do
    /// unless told not to.
    pub fn scouts(self, scouts: bool) -> Self {
        Self { no_scouts: !scouts, ..self }
    }

    /// Whether every phase that the scouts find is weighed and sampled, however light it is.
    pub fn by_phase(self, by_phase: bool) -> Self {
        Self { by_phase, ..self }
    }

    /// Samples only the graphs in which each vertex has this degree. The moves are then [`Moves::Swap`], or
    /// those of [`Moves::Auto`] that keep the degrees. They are given as by [`Graph::degrees`], so those of a directed graph
    /// are its out-degrees and then its in-degrees.
    pub fn keep_degrees(self, degrees: Vec<u32>) -> Self {
        let kept = Kept::new(Some(degrees), self.ensemble.kept.connected);
        Self { ensemble: Ensemble { kept, ..self.ensemble }, ..self }
    }

    /// Samples only the directed graphs in which each vertex has the degrees and the number of mutual pairs that it has
    /// in this one.
    pub fn keep_mutual(self, graph: &Graph) -> Self {
        let mut settings = self.keep_degrees(graph.degrees().into());
        settings.ensemble.kept.mutual = Some(graph.edges().into());
        settings
    }

    /// Whether only connected graphs are sampled. Directions do not count for that.
    pub fn keep_connected(self, connected: bool) -> Self {
        let kept = self.ensemble.kept.with_connected(connected);
        Self { ensemble: Ensemble { kept, ..self.ensemble }, ..self }
    }

    /// Has plain simulation and tempering keep so many graphs at each temperature, at most 100000, for
    /// [`crate::Sampler::graphs`]. A run that lengthens itself goes on until they are independent.
    pub fn graphs(self, graphs: u32) -> Self {
        Self { graphs, ..self }
    }

    /// Whether the degrees are kept.
    pub fn keeps_degrees(&self) -> bool {
        self.ensemble.kept.degrees.is_some()
    }

    /// Whether only connected graphs are sampled.
    pub fn keeps_connected(&self) -> bool {
        self.ensemble.kept.connected
    }

    /// Whether the mutual pairs of each vertex are kept.
    pub fn keeps_mutual(&self) -> bool {
        self.ensemble.kept.mutual.is_some()
    }

    /// The vertices and sites of its graphs.
    pub fn space(&self) -> Space {
        self.size().space()
    }

    /// The number of graphs that are to be kept at each temperature.
    pub fn graph_count(&self) -> u32 {
        self.graphs
    }

    /// Does only this share of the work.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// The largest graph that a chain can reach: the size itself unless the number of edges varies.
    pub fn largest_size(&self) -> Size {
        self.ensemble.largest_size()
    }

    /// The largest graph that scouts try: with a variable number of edges the complete graph, if it
    /// is no larger than an undirected one of 512 vertices and [`Self::max_edges`] is not given. They stay within [`Self::largest_size`]
    /// for an energy that is not defined so far.
    pub fn scouted_size(&self) -> Size {
        let is_open = self.ensemble.log_fugacity.is_some()
            && self.ensemble.max_edges.is_none()
            && !self.no_scouts;
        let complete = self.size().with_edges(self.size().sites()).ok();
        let within_reach = complete.filter(|_| is_open && self.reaches_complete_graph());
        within_reach.unwrap_or_else(|| self.largest_size())
    }

    /// Whether the complete graph is small enough for scouts.
    #[doc(hidden)]
    pub fn reaches_complete_graph(&self) -> bool {
        self.size().sites() <= MOST_COMPLETE_EDGES.into()
    }

    /// The limit of the scouts, and of the chains that go on from them.
    pub(crate) fn reach(&self, energy: &Model<'_>) -> Size {
        let scouted = self.scouted_size();
        if energy.covers(scouted.nodes(), scouted.edges()) { scouted } else { self.largest_size() }
    }

    /// The same ensemble, with nothing else of these settings but the seed.
    pub(crate) fn bare(&self) -> Self {
        Self::of(self.ensemble.clone()).seed(self.seed)
    }

    pub(crate) fn of(ensemble: Ensemble) -> Self {
        let size = ensemble.size;
        Self { ensemble, ..Self::new(size, []) }
    }

    /// N and M, which is the starting M if that varies.
    pub(crate) fn size(&self) -> Size {
        self.ensemble.size
    }

    /// These settings with the simplest moves that keep what is kept.
    pub(crate) fn plain(self) -> Self {
        let moves = if self.keeps_degrees() { Moves::Swap } else { Moves::Relocate };
        self.moves(moves)
    }

    /// Checks that the settings go together, and that the ensemble has graphs to sample.
    pub fn validate(&self) -> Result<(), SamplerError> {
        self.ensemble.validate()?;
        let has_degrees = self.keeps_degrees();
        require(
            has_degrees || self.moves != Moves::Swap,
            "swaps change no degree, so they need the degrees to be kept",
        )?;
        let keeps_them = matches!(self.moves, Moves::Swap | Moves::Auto);
        require(
            !has_degrees || keeps_them,
            "with the degrees kept, the moves must be swap or auto",
        )?;
        require(self.graphs <= MOST_GRAPHS, "at most 100000 graphs can be kept")?;
        require(!(self.by_phase && self.no_scouts), "without scouts there are no phases to list")?;
        require(self.runs > 0, "there must be at least one run")?;
        require(
            self.temperatures.len() <= MOST_TEMPERATURES,
            "there can be at most 4000 temperatures",
        )?;
        let chains = u64::from(self.runs) * self.temperatures.len().max(1) as u64;
        require(chains <= MOST_CHAINS, "runs times temperatures can be at most 100000")?;
        require(self.measures.len() <= MOST_MEASURES, "there can be at most 64 measures")?;
        for measure in self.measures.iter().filter(|_| self.ensemble.log_fugacity.is_some()) {
            measure
                .check_variable_edges()
                .map_err(|error| SamplerError::Setting(error.to_string()))?;
        }
        let lengths = [self.steps, self.every, self.max_steps];
        require(
            !lengths.contains(&Some(0)),
            "the steps, their cap and the interval between samples must be positive",
        )?;
        let longest = lengths.into_iter().chain([self.burn_in]).max().flatten();
        require(longest <= Some(MOST_STEPS), "a number of steps can be at most 1e15")?;
        let spaced = self.steps.is_none() || self.every <= self.steps;
        require(
            spaced,
            "the interval between samples is longer than the run, so nothing would be measured",
        )?;
        let Start::Graph(graph) = &self.start else { return Ok(()) };
        let may_differ = self.ensemble.log_fugacity.is_some()
            && graph.edge_count() <= self.largest_size().edges();
        require(
            graph.size() == self.size() || (may_differ && graph.space() == self.size().space()),
            "the starting graph does not have the given N and M",
        )?;
        let is_split = self.ensemble.kept.connected && graph.most_vertices() < graph.node_count();
        require(!is_split, "the network is not connected, so it cannot be kept so")?;
        require(
            self.ensemble.kept.holds_for(graph),
            "the starting graph does not have the degrees that are kept",
        )
    }

    /// The steps between measurements, for a run of `steps` if that is known.
    pub(crate) fn interval(&self, steps: Option<u64>) -> u64 {
        self.interval_at(self.size(), steps)
    }

    /// The same for graphs of another size.
    pub(crate) fn interval_at(&self, size: Size, steps: Option<u64>) -> u64 {
        // A measurement is O(N + M), so this keeps its share of the time fixed.
        let usual = 2 * (u64::from(size.nodes()) + u64::from(size.edges()));
        let for_length =
            |steps: u64| (steps / 1000).clamp(usual.min(steps / 100), 4 * usual).max(1);
        self.every.unwrap_or(steps.map_or(usual, for_length))
    }

    /// The measured steps of the first round of a run that lengthens itself. No diagnostic knows of a
    /// rare state before a chain has been there, so where samples are cheap it takes far more of them
    /// than the checks need.
    pub(crate) fn first_round(every: u64, effort: Effort) -> u64 {
        (6400 * every).min(effort.in_the_time_of(1 << 23)).max(400 * every).min(MOST_STEPS)
    }

    /// Whether a measure is known to have one value on all graphs of the ensemble.
    pub fn fixes(&self, measure: &Formula) -> bool {
        let is_constant = || {
            measure
                .tabulate(self.size())
                .is_ok_and(|table| Model::of(&table).within(&self.ensemble).is_constant())
        };
        measure.families().is_empty() || (self.ensemble.log_fugacity.is_none() && is_constant())
    }

    /// The name of the first setting, other than the shard's index, that differs in `other`.
    pub(crate) fn difference(&self, other: &Self) -> Option<&'static str> {
        let same = [
            ("the size", self.size() == other.size()),
            ("the temperatures", self.temperatures == other.temperatures),
            ("the seed", self.seed == other.seed),
            ("the number of runs", self.runs == other.runs),
            ("the moves", self.moves == other.moves),
            ("the start", self.start == other.start),
            ("the steps", (self.steps, self.max_steps) == (other.steps, other.max_steps)),
            ("the burn-in", self.burn_in == other.burn_in),
            ("the interval between samples", self.every == other.every),
            ("the log-fugacity", self.ensemble.log_fugacity == other.ensemble.log_fugacity),
            ("the limit on edges", self.ensemble.max_edges == other.ensemble.max_edges),
            ("the measures", self.measures == other.measures),
            ("the scouts", (self.no_scouts, self.by_phase) == (other.no_scouts, other.by_phase)),
            ("what is kept", self.ensemble.kept == other.ensemble.kept),
            ("the number of graphs", self.graphs == other.graphs),
            ("the number of shards", self.shard.count == other.shard.count),
        ];
        same.into_iter().find(|(_, same)| !same).map(|(name, _)| name)
    }
}
