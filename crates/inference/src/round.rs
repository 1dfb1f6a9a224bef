//! Independent chains under one weight, which keep all their samples.

use graphgas_analysis::{Diagnosis, Estimate, Series};
use graphgas_energies::Hamiltonian;
use graphgas_graph_core::Edge;
use graphgas_mc_engine::{ChainState, Control, SamplerError, Settings, StatisticChain};
use serde::{Deserialize, Serialize};

/// The seconds between looks at the [`Control`], by the estimate of a step's cost.
const PIECE: f64 = 0.01;

/// The weight exp(θ·g), which springs may hold near the observed g.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tilt {
    pub coefficients: Vec<f64>,
    /// The centre and the stiffness for each statistic, or none.
    pub springs: Vec<[f64; 2]>,
    /// In place of that of the settings.
    pub log_fugacity: Option<f64>,
    /// The coefficients of further statistics, which hold the chains at or near a bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub walls: Vec<f64>,
}

impl Tilt {
    fn ln_weight(&self, values: &[f64]) -> f64 {
        let linear: f64 =
            self.coefficients.iter().chain(&self.walls).zip(values).map(|(a, b)| a * b).sum();
        let tension = |([centre, stiffness], value): (&[f64; 2], &f64)| {
            stiffness * (value - centre).powi(2) / 2.0
        };
        linear - self.springs.iter().zip(values).map(tension).sum::<f64>()
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Run {
    pub chain: ChainState,
    /// False for the run of another shard.
    pub is_own: bool,
    clock: u64,
    pub samples: Vec<Vec<f64>>,
    pub graphs: Vec<Vec<Edge>>,
    pub ran_away: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Round {
    pub tilt: Tilt,
    pub runs: Vec<Run>,
    pub burn_in: u64,
    pub every: u64,
    /// The samples of each run, and how many of them keep their graph.
    pub count: u64,
    pub graphs: u64,
    /// Whether only the unobserved pairs change.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_conditional: bool,
}

/// What rounds sample, and what they note of a graph.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub settings: &'a Settings,
    pub statistics: &'a [Hamiltonian],
    pub seconds_per_step: f64,
    pub unobserved: &'a [Edge],

    pub observe: &'a (dyn Fn(&StatisticChain<'_>) -> Vec<f64> + Sync),
}

/// The steps between looks at the [`Control`].
pub(crate) fn piece(seconds_per_step: f64) -> u64 {
    ((PIECE / seconds_per_step) as u64).max(1)
}

impl Round {
    /// `lengths` are the burn-in, the steps between samples and the number of samples.
    pub(crate) fn new(
        tilt: Tilt,
        chains: impl IntoIterator<Item = ChainState>,
        lengths: [u64; 3],
    ) -> Self {
        let run = |chain| Run {
            chain,
            is_own: true,
            clock: 0,
            samples: Vec::new(),
            graphs: Vec::new(),
            ran_away: false,
        };
        let [burn_in, every, count] = lengths;
        Self {
            tilt,
            runs: chains.into_iter().map(run).collect(),
            burn_in,
            every: every.max(1),
            count,
            graphs: 0,
            is_conditional: false,
        }
    }

    /// Another round from where this one's chains are.
    pub(crate) fn next(&self, tilt: Tilt, lengths: [u64; 3]) -> Self {
        Self { is_conditional: self.is_conditional, ..Self::new(tilt, self.chains(), lengths) }
    }

    pub(crate) fn chains(&self) -> Vec<ChainState> {
        self.runs.iter().map(|run| run.chain.clone()).collect()
    }

    /// The steps of each run.
    pub(crate) fn length(&self) -> u64 {
        self.burn_in.saturating_add(self.every.saturating_mul(self.count))
    }

    pub(crate) fn ran_away(&self) -> bool {
        self.runs.iter().any(|run| run.ran_away)
    }

    fn is_pending(&self, run: &Run) -> bool {
        run.is_own && run.clock < self.length() && !run.ran_away
    }

    pub(crate) fn is_done(&self) -> bool {
        !self.runs.iter().any(|run| self.is_pending(run))
    }

    pub(crate) fn samples(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.runs.iter().flat_map(|run| &run.samples).map(Vec::as_slice)
    }

    fn series(&self, of: impl Fn(&[f64]) -> f64) -> Vec<Series> {
        self.runs.iter().map(|run| run.samples.iter().map(|sample| of(sample)).collect()).collect()
    }

    /// The mean of a function of the samples.
    pub(crate) fn mean(&self, of: impl Fn(&[f64]) -> f64) -> Option<Diagnosis> {
        Diagnosis::of_mean(&self.series(of).iter().collect::<Vec<_>>())
    }

    /// The share of the samples that pass a test.
    pub(crate) fn share(&self, test: impl Fn(&[f64]) -> bool) -> Option<Estimate> {
        Some(Diagnosis::without_rhat(&Vec::from_iter(&self.series(|it| test(it).into())))?.estimate)
    }

    /// That of a value for each sample, in their order.
    pub(crate) fn mean_of(&self, values: impl IntoIterator<Item = f64>) -> Option<Diagnosis> {
        let mut values = values.into_iter();
        let series: Vec<Series> =
            self.runs.iter().map(|run| values.by_ref().take(run.samples.len()).collect()).collect();
        Diagnosis::of_mean(&Vec::from_iter(&series))
    }

    pub(crate) fn variance(&self, of: impl Fn(&[f64]) -> f64) -> Option<Diagnosis> {
        Diagnosis::of_variance(&self.series(of).iter().collect::<Vec<_>>())
    }

    /// Where every sample has kept its graph: those whose samples pass a test, from each run in turn.
    pub(crate) fn graphs_with(
        &self,
        test: impl Fn(&[f64]) -> bool,
    ) -> impl Iterator<Item = &[Edge]> {
        let of_turn = |turn: usize| {
            self.runs.iter().filter_map(move |run| run.graphs.get(turn).zip(run.samples.get(turn)))
        };
        (0..self.graphs as usize).flat_map(of_turn).filter(move |it| test(it.1)).map(|it| &it.0[..])
    }

    /// The graphs that were kept, from each run in turn.
    pub(crate) fn kept_graphs(&self) -> impl Iterator<Item = &[Edge]> {
        let of_turn = |turn: usize| self.runs.iter().filter_map(move |run| run.graphs.get(turn));
        (0..self.graphs as usize).flat_map(of_turn).map(Vec::as_slice)
    }
}

/// Takes all the rounds to their ends, which it tells, or to a pause.
pub(crate) fn advance(
    rounds: Vec<&mut Round>,
    subject: Subject<'_>,
    control: &Control,
) -> Result<bool, SamplerError> {
    advance_by(rounds, control, |_, run, terms| run.advance(terms, subject, control))
}

/// The same by some other `work`, which is given a run's number, the run, and its round without the runs.
pub(crate) fn advance_by(
    mut rounds: Vec<&mut Round>,
    control: &Control,
    work: impl Fn(usize, &mut Run, &Round) -> Result<(), SamplerError> + Sync,
) -> Result<bool, SamplerError> {
    let (mut pending, mut plan) = (Vec::new(), Vec::new());
    for round in rounds.iter_mut() {
        let runs = std::mem::take(&mut round.runs);
        let terms = round.clone();
        round.runs = runs;
        plan.extend(
            round.runs.iter().filter(|run| run.is_own).map(|run| (run.clock, terms.length())),
        );
        let busy = round.runs.iter_mut().enumerate().filter(|(_, run)| terms.is_pending(run));
        pending.extend(busy.map(|(index, run)| (run.clock, (index, run, terms.clone()))));
    }
    control.plan(plan);
    control.advance_all(pending, |(index, run, terms)| work(index, run, &terms))?;
    Ok(rounds.iter().all(|round| round.is_done()))
}

impl Run {
    /// Takes a sample that no chain has led to, and its graph if the round keeps that one.
    pub(crate) fn take(&mut self, terms: &Round, sample: Vec<f64>, edges: &[Edge]) {
        self.samples.push(sample);
        let taken = self.samples.len() as u64;
        self.clock = terms.burn_in + taken * terms.every;
        if taken * terms.graphs / terms.count > self.graphs.len() as u64 {
            self.graphs.push(edges.to_vec());
        }
    }

    fn advance(
        &mut self,
        terms: &Round,
        subject: Subject<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        let Round { tilt, burn_in, every, .. } = terms;
        let retuned = tilt.log_fugacity.map(|nu| subject.settings.clone().log_fugacity(nu));
        let mut chain = StatisticChain::new(
            retuned.as_ref().unwrap_or(subject.settings),
            subject.statistics,
            &self.chain,
        )?;
        if self.clock == 0 {
            chain.refresh()?;
        }
        while terms.is_pending(self) {
            let taken = self.samples.len() as u64;
            let due = burn_in + (taken + 1) * every;
            let steps = (due - self.clock).min(piece(subject.seconds_per_step));
            let among = terms.is_conditional.then_some(subject.unobserved);
            chain.advance_among(among, &|values| tilt.ln_weight(values), steps)?;
            (self.clock, self.ran_away) = (self.clock + steps, chain.ran_away());
            if self.clock == due {
                self.take(terms, (subject.observe)(&chain), chain.graph().edges());
            }
            control.count(steps);
            if control.is_paused() {
                break;
            }
        }
        self.chain = chain.save();
        Ok(())
    }
}
