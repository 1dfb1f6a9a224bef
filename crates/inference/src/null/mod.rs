//! A network against the uniform distribution over an ensemble.

pub(crate) mod comparison;
mod soft;
mod tail;

use graphgas_energies::{Census, Formula, Measure};
use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::{ChainState, Control, SamplerError, Settings, Shard, StatisticChain};
use serde::{Deserialize, Serialize};

use self::comparison::Comparison;
use self::tail::Tail;
use crate::InferenceError;
use crate::error::{Result, require};
use crate::round::{self, Round, Subject, Tilt};

/// The samples of each run while the spacing is sought, and the autocorrelation time that will do.
const PILOT: u64 = 96;
const SLACK: f64 = 2.2;
/// The fewest and the most samples by default, and the seconds that more than the fewest may take.
const SAMPLES: (f64, f64) = (2000.0, 40_000.0);
const BUDGET: f64 = 4.0;
/// The default cap on each chain: so many steps, or so many sweeps.
const CAP: (u64, u64) = (400_000_000, 40_000);
/// The samples from one graph that is kept to the next.
const SAMPLES_PER_GRAPH: u64 = 4;
const MOST_SAMPLES: u64 = 10_000_000;
const MOST_STEPS: u64 = 1_000_000_000_000_000;

/// How long a [`NullModel`] runs, and what else it does. By default it chooses all lengths itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NullOptions {
    runs: u32,
    samples: Option<u64>,
    steps: Option<u64>,
    burn_in: Option<u64>,
    every: Option<u64>,
    max_steps: Option<u64>,
    tail: bool,
    graphs: u32,
    shard: Shard,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    expected_degrees: bool,
}

impl Default for NullOptions {
    fn default() -> Self {
        let (samples, steps, burn_in, every, max_steps) = Default::default();
        Self {
            runs: 4,
            samples,
            steps,
            burn_in,
            every,
            max_steps,
            tail: false,
            graphs: 0,
            shard: Shard::WHOLE,
            expected_degrees: false,
        }
    }
}

impl NullOptions {
    /// The number of independent chains, from 2 to 1000.
    pub fn runs(self, runs: u32) -> Self {
        Self { runs, ..self }
    }

    /// The number of samples over all chains, at most 10⁷.
    pub fn samples(self, samples: impl Into<Option<u64>>) -> Self {
        Self { samples: samples.into(), ..self }
    }

    /// The steps of each chain after its burn-in. With them, nothing is adapted.
    pub fn steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { steps: steps.into(), ..self }
    }

    /// The least steps before the first sample.
    pub fn burn_in(self, steps: impl Into<Option<u64>>) -> Self {
        Self { burn_in: steps.into(), ..self }
    }

    /// The steps between samples.
    pub fn every(self, steps: impl Into<Option<u64>>) -> Self {
        Self { every: steps.into(), ..self }
    }

    /// The cap on the steps of each chain, and of each of the chains of a tail.
    pub fn max_steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { max_steps: steps.into(), ..self }
    }

    /// Whether biased sampling goes out to observed values that plain samples hardly reach.
    pub fn tail(self, tail: bool) -> Self {
        Self { tail, ..self }
    }

    /// The number of graphs to keep, at most 100000.
    pub fn graphs(self, graphs: u32) -> Self {
        Self { graphs, ..self }
    }

    /// Does only this share: of the tails if there are any, and else of runs whose steps are given.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// Whether the graphs are those of the soft configuration model: its pairs are independent, and each vertex has its
    /// degree on average. They are drawn without a chain, so the ensemble must keep nothing, and there are no steps or tails.
    pub fn expected_degrees(self, expected_degrees: bool) -> Self {
        Self { expected_degrees, ..self }
    }

    fn validate(&self) -> Result {
        let has_steps = self.steps.or(self.burn_in).or(self.every).or(self.max_steps).is_some();
        require(
            !self.expected_degrees || !has_steps,
            "graphs with expected degrees are drawn without a chain: give their number, and no steps",
        )?;
        require(
            !self.expected_degrees || !self.tail,
            "tails are followed only with the degrees or the edges kept exactly",
        )?;
        require(
            (2..=1000).contains(&self.runs),
            "a null model takes from 2 to 1000 runs, as it compares them",
        )?;
        let lengths = [self.samples, self.steps, self.every, self.max_steps];
        require(
            !lengths.contains(&Some(0)),
            "the samples, the steps and their cap must be positive",
        )?;
        let longest = lengths.into_iter().chain([self.burn_in]).max().flatten();
        require(longest <= Some(MOST_STEPS), "a number of steps can be at most 1e15")?;
        require(
            self.steps.is_none() || self.every <= self.steps,
            "the interval between samples is longer than the run",
        )?;
        let implied = self
            .steps
            .zip(self.every)
            .map(|(steps, every)| (steps / every).saturating_mul(self.runs.into()));
        require(
            self.samples.max(implied) <= Some(MOST_SAMPLES),
            "there can be at most 1e7 samples",
        )?;
        require(self.graphs <= 100_000, "at most 100000 graphs can be kept")
    }

    fn owns(&self, unit: usize) -> bool {
        unit % self.shard.count().max(1) as usize == self.shard.index() as usize
    }
}

/// The comparison of a network with the random graphs of an ensemble, at any stage of its work.
///
/// Half of the chains begin at the network, and the others at its opposite extremes. Besides the measures
/// they watch how many of its edges they have, so they agree only when they have forgotten it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NullModel {
    network: Graph,
    settings: Settings,
    measures: Vec<Formula>,
    options: NullOptions,
    round: Round,
    /// Whether the round is the last, and no longer a search for the spacing.
    is_final: bool,
    /// The steps of each chain before this round.
    spent: u64,
    /// By measure, once the round is over. `None` where no tail is needed.
    tails: Option<Vec<Option<Tail>>>,
}

impl NullModel {
    /// `ensemble` gives the seed, the moves and what is kept, all of which the `network` must have.
    pub fn new(
        network: Graph,
        ensemble: Settings,
        measures: Vec<Formula>,
        options: NullOptions,
    ) -> std::result::Result<Self, InferenceError> {
        options.validate()?;
        require((1..=64).contains(&measures.len()), "a null model takes from 1 to 64 measures")?;
        let settings = ensemble.log_fugacity(None).start(graphgas_mc_engine::Start::Mixed);
        settings.clone().start(graphgas_mc_engine::Start::Graph(network.clone())).validate()?;
        if options.expected_degrees {
            return Self::soft(network, settings, measures, options);
        }
        let is_free = (1..network.size().sites()).contains(&network.edge_count().into());
        require(is_free, "only one graph has this number of edges, so there is nothing to sample")?;
        let chain = |run: usize| match run % 4 {
            0 | 3 => Ok(ChainState::at(network.edges(), &settings, [run as u64, 0])),
            _ => ChainState::first(&settings, run, [run as u64, 0]),
        };
        let chains =
            (0..options.runs as usize).map(chain).collect::<std::result::Result<Vec<_>, _>>()?;
        let round = Round::new(Tilt::default(), chains, [0, 1, 0]);
        let mut null = Self {
            network,
            settings,
            measures,
            options,
            round,
            is_final: false,
            spent: 0,
            tails: None,
        };
        let sweep = u64::from(null.network.edge_count()).max(16);
        null.begin(
            null.options.every.unwrap_or(2 * sweep),
            null.options.steps.or(null.options.every).is_some(),
        );
        Ok(null)
    }

    fn seconds_per_step(&self) -> f64 {
        StatisticChain::seconds_per_step(&self.settings, &[], self.network.size())
    }

    /// The samples of each run that the options or the budget ask for, at this spacing.
    fn wanted(&self, every: u64) -> u64 {
        let (nodes, edges) =
            (f64::from(self.network.node_count()), f64::from(self.network.edge_count()));
        let cost = |measure: &Formula| {
            (nodes + edges)
                * if measure.slow_terms().is_empty() { 2e-8 } else { 2e-8 + 1e-10 * nodes }
        };
        let each =
            every as f64 * self.seconds_per_step() + self.measures.iter().map(cost).sum::<f64>();
        let samples =
            self.options.samples.unwrap_or((BUDGET / each).clamp(SAMPLES.0, SAMPLES.1) as u64);
        samples
            .max(SAMPLES_PER_GRAPH * u64::from(self.options.graphs))
            .div_ceil(self.options.runs.into())
    }

    /// Begins a round with this spacing. It is the last if asked for, or if the cap leaves room for no other.
    fn begin(&mut self, mut every: u64, is_final: bool) {
        let NullOptions { runs, samples, steps, burn_in, graphs, .. } = self.options;
        let cap = self
            .options
            .max_steps
            .unwrap_or(CAP.0.max(CAP.1 * u64::from(self.network.edge_count())));
        let room = cap.saturating_sub(self.spent);
        self.is_final = is_final || every.saturating_mul(4 * PILOT) > room;
        let mut count = if self.is_final { self.wanted(every) } else { PILOT };
        let mut warm_up = every.saturating_mul(PILOT / 3).min(room / 5);
        if let Some(steps) = steps {
            let fewest = samples.map_or(every.min(steps / 100), |_| 1);
            every = self.options.every.unwrap_or((steps / count).max(fewest).max(1));
            (count, warm_up) = (steps / every, burn_in.unwrap_or(steps / 4));
        } else if self.is_final {
            warm_up = warm_up.max(burn_in.unwrap_or(0).saturating_sub(self.spent));
            let room = room.saturating_sub(warm_up);
            every = self.options.every.unwrap_or(every.min(room / PILOT).max(1));
            count = count.min(room / every).max(1);
        }
        self.round = self.round.next(Tilt::default(), [warm_up, every, count]);
        if self.is_final {
            self.round.graphs = u64::from(graphs.div_ceil(runs)).min(count);
        }
        for (index, run) in self.round.runs.iter_mut().enumerate() {
            run.is_own =
                self.options.tail || self.options.owns(if steps.is_some() { index } else { 0 });
        }
    }

    /// Works until it has finished or `control` is paused.
    pub fn run(&mut self, control: &Control) -> std::result::Result<(), InferenceError> {
        if self.options.expected_degrees {
            return self.draw(control);
        }
        while !self.is_finished() {
            let Self { network, settings, measures, .. } = &*self;
            let measures: Vec<Measure> =
                measures.iter().map(|measure| measure.measure(network.size())).collect();
            let (network, settings) = (network.clone(), settings.clone());
            let observe = |chain: &StatisticChain<'_>| {
                let census = Census::new(chain.graph());
                let values = measures.iter().map(|measure| measure.of(&census).unwrap_or(f64::NAN));
                values.chain(memories(&network, chain.graph())).collect()
            };
            let subject = Subject {
                settings: &settings,
                statistics: &[],
                seconds_per_step: self.seconds_per_step(),
                observe: &observe,
                unobserved: &[],
            };
            if !round::advance(vec![&mut self.round], subject, control)? {
                return Ok(());
            }
            if !self.is_final {
                self.review();
            } else if !self.follow_tails(control)? {
                return Ok(());
            }
        }
        Ok(())
    }

    /// Widens the spacing if the samples of the pilot are correlated, and else goes on to the last round.
    fn review(&mut self) {
        let columns = (0..self.measures.len() + 2).filter_map(|column| self.diagnosis(column));
        // A measure that only flickers now and then cannot tell its own time.
        let ess = columns
            .filter(|one| one.excursions >= 3.0 || one.rhat > Some(1.1))
            .filter_map(|one| one.ess)
            .reduce(f64::min);
        let time = ess.map_or(1.0, |ess| self.round.samples().count() as f64 / ess);
        self.spent += self.round.length();
        let factor = if time <= SLACK { 1.0 } else { (time / 1.3).min(8.0) };
        self.begin((self.round.every as f64 * factor) as u64, time <= SLACK);
    }

    /// Tells whether they have all ended.
    fn follow_tails(&mut self, control: &Control) -> Result<bool> {
        if self.tails.is_none() {
            let tail = |(index, plain): (usize, &Comparison)| {
                Tail::new(self, index, plain).filter(|_| self.options.tail)
            };
            self.tails = Some(self.comparisons().iter().enumerate().map(tail).collect());
        }
        let Self { settings, measures, options, network, tails, .. } = self;
        for (index, tail) in
            tails.iter_mut().flatten().enumerate().filter(|(index, _)| options.owns(*index))
        {
            let Some(tail) = tail.as_mut().filter(|tail| !tail.is_finished) else { continue };
            tail.run(settings, measures[index].tabulate(network.size())?, control)?;
            if !tail.is_finished {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether its share of the work is done.
    pub fn is_finished(&self) -> bool {
        let is_over = |(index, tail): (usize, &Option<Tail>)| {
            !self.options.owns(index) || tail.as_ref().is_none_or(|tail| tail.is_finished)
        };
        let is_idle = self.round.runs.iter().all(|run| !run.is_own);
        let has_tails =
            self.tails.as_ref().is_some_and(|tails| tails.iter().enumerate().all(is_over));
        is_idle || (self.is_final && self.round.is_done() && (has_tails || !self.options.tail))
    }

    /// The network.
    pub fn network(&self) -> &Graph {
        &self.network
    }

    /// The ensemble.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The share of the work that it does.
    pub fn shard(&self) -> Shard {
        self.options.shard
    }

    /// Whether the degrees are kept [on average](NullOptions::expected_degrees).
    pub fn has_expected_degrees(&self) -> bool {
        self.options.expected_degrees
    }

    /// Whether it follows tails.
    pub fn has_tails(&self) -> bool {
        self.options.tail
    }

    /// The steps of each chain before its first sample, and between two samples.
    pub fn spacing(&self) -> [u64; 2] {
        [self.spent + self.round.burn_in, self.round.every]
    }

    /// The graphs that were asked for, as far as it has got.
    pub fn graphs(&self) -> Vec<&[Edge]> {
        self.round.kept_graphs().take(self.options.graphs as usize).collect()
    }

    /// Joins all the shards of a calculation, in any order.
    pub fn merge(mut shards: Vec<Self>) -> std::result::Result<Self, InferenceError> {
        let count = Shard::check_complete(shards.iter().map(Self::shard))?;
        shards.sort_by_key(|part| part.shard().index());
        let mut whole = shards[0].clone();
        let question = |part: &Self| {
            (
                part.network.clone(),
                part.settings.clone(),
                part.measures.clone(),
                part.options.clone().shard(Shard::WHOLE),
            )
        };
        if shards.iter().any(|part| question(part) != question(&whole)) {
            return Err(SamplerError::DifferentSettings(
                "the network, the measures, the seed or the lengths".into(),
            )
            .into());
        }
        if whole.options.tail {
            require(
                shards.iter().all(|part| part.tails.is_some()),
                "a shard has not yet got to its tails: let it run on first",
            )?;
            for (index, tail) in whole.tails.iter_mut().flatten().enumerate() {
                *tail = shards[index % count].tails.iter().flatten().nth(index).cloned().flatten();
            }
        } else if whole.options.steps.is_some() {
            for (index, run) in whole.round.runs.iter_mut().enumerate() {
                run.clone_from(&shards[index % count].round.runs[index]);
            }
        }
        whole.options.shard = Shard::WHOLE;
        Ok(whole)
    }
}

/// How much a graph still resembles the network: in the edges that it shares, and in the joins between
/// hubs, which are the slowest to change.
fn memories(network: &Graph, graph: &Graph) -> [f64; 2] {
    let degrees = |edge: &Edge| edge.ends().map(|end| f64::from(network.degrees()[end as usize]));
    let shared = graph.edges().iter().filter(|&&edge| network.contains(edge)).count();
    [
        shared as f64,
        graph.edges().iter().map(degrees).map(|[a, b]| (a * b).sqrt()).sum::<f64>().round(),
    ]
}
