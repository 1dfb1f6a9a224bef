//! The mean time until a condition is first met.

mod case;
mod course;
mod landscape;
pub(crate) mod passage;
mod rates;
mod repeat;
mod route;
mod survey;
mod trial;

use graphgas_energies::{Formula, Gauge};
use graphgas_graph_core::Size;
use graphgas_mc_engine::{Control, Shard};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::case::Case;
use self::passage::Passage;
use crate::base::error::{DynamicsError, Outcome, require, require_alike};
use crate::base::process::Process;
use crate::base::runs::Runs;

/// With fewer repeats, their scatter tells too little.
const LEAST_RUNS: u32 = 8;
const MOST_RUNS: u32 = 1024;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    until: Option<Formula>,
    runs: Runs,
    precision: Option<f64>,
    max_steps: Option<u64>,
}

/// The mean times of first passage of some processes, at any stage of the work.
///
/// ```
/// use graphgas_dynamics::{Kinetics, Lifetime, Process, Runs};
/// use graphgas_energies::Temperature;
/// use graphgas_graph_core::Size;
/// use graphgas_mc_engine::{Control, Start};
///
/// // Each of 10 pairs gains its edge at the rate e^-1.
/// let process = Process::new("0".parse()?, Temperature::new(1.0)?).kinetics(Kinetics::Flip(-1.0));
/// let process = process.start(Size::new(5, 0)?, Start::Random);
/// let lifetime = Lifetime::new([process], Some("edges >= 1".parse()?), Runs::new(32))?;
/// let mut lifetime = lifetime.precision(0.05)?;
/// lifetime.run(&Control::default())?;
///
/// let found = lifetime.passages()[0].ln_time.unwrap();
/// assert!((found.value - (1.0 - 10_f64.ln())).abs() < 4.0 * found.error.unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lifetime {
    plan: Plan,
    cases: Vec<Case>,
}

impl Lifetime {
    /// From the start of each process `until` a condition is true, or without one until the graph is in another
    /// phase. The runs are from 8 to 1024 independent repeats.
    pub fn new(
        processes: impl IntoIterator<Item = Process>,
        until: Option<Formula>,
        runs: Runs,
    ) -> Result<Self, DynamicsError> {
        runs.check(LEAST_RUNS..=MOST_RUNS)?;
        let case = |process: Process| -> Outcome<Case> {
            let largest = process.tabulate()?.size();
            if let Some(condition) = &until {
                let advice = "the condition must be a comparison, as in kmax>=50, or a product (and) or a sum (or) of such in brackets";
                require(Gauge::new(condition, largest).is_condition(), advice)?;
                process.log_fugacity().map_or(Ok(()), |_| condition.check_variable_edges())?;
            }
            Ok(Case::new(process, until.as_ref()))
        };
        let cases = processes.into_iter().map(case).collect::<Outcome<Vec<_>>>()?;
        require(!cases.is_empty(), "there is no temperature")?;
        Ok(Self { plan: Plan { until, runs, precision: None, max_steps: None }, cases })
    }

    /// The standard error that is sought in ln τ. It is by default 0.05, or down to 0.01 where that is cheap.
    pub fn precision(mut self, error: impl Into<Option<f64>>) -> Result<Self, DynamicsError> {
        self.plan.precision = error.into();
        require(
            self.plan.precision.is_none_or(|it| it > 0.0 && it.is_finite()),
            "the precision must be a positive number",
        )?;
        Ok(self)
    }

    /// About the most attempted moves for each process. It is by default 4e9, or 1e6(N + M) if that is more.
    pub fn max_steps(mut self, steps: impl Into<Option<u64>>) -> Self {
        self.plan.max_steps = steps.into();
        self
    }

    /// Which share of the processes it does.
    pub fn shard(&self) -> Shard {
        self.plan.runs.shard
    }

    /// The size of the start of the first process.
    pub fn size(&self) -> Size {
        self.cases[0].process.start.as_ref().expect("it has been checked for a start").0
    }

    /// How many log-fugacities the processes have, if those that share one stand together.
    pub fn log_fugacities(&self) -> usize {
        self.cases.chunk_by(|a, b| a.process.kinetics == b.process.kinetics).count()
    }

    fn own(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().enumerate().filter(|it| self.shard().owns(it.0)).map(|it| it.1)
    }

    /// Whether the work of this shard is done.
    pub fn is_finished(&self) -> bool {
        self.own().all(|case| case.is_finished)
    }

    /// Works on the current rayon pool until it has finished or `control` is paused.
    pub fn run(&mut self, control: &Control) -> Result<(), DynamicsError> {
        let open = self.own().filter(|case| !case.is_finished);
        control.plan(open.map(|case| (case.work(), case.budget(&self.plan))));
        let Self { plan, cases } = self;
        let open = cases
            .iter_mut()
            .enumerate()
            .filter(|it| plan.runs.shard.owns(it.0) && !it.1.is_finished);
        // After a pause no further case is begun, but the first always is.
        let advance = |(place, (_, case)): (usize, (usize, &mut Case))| match place > 0
            && control.is_paused()
        {
            true => Ok(()),
            false => case.advance(plan, control),
        };
        open.enumerate().par_bridge().map(advance).collect()
    }

    /// Joins all the shards of one calculation.
    pub fn merge(shards: impl IntoIterator<Item = Self>) -> Result<Self, DynamicsError> {
        let shards = Vec::from_iter(shards);
        let runs = Runs::merge(shards.iter().map(|it| &it.plan.runs))?;
        let plan_of = |shard: &Self| Plan { runs: runs.clone(), ..shard.plan.clone() };
        let mut whole = Self { plan: plan_of(&shards[0]), cases: shards[0].cases.clone() };
        for shard in shards {
            let has_same_processes = shard
                .cases
                .iter()
                .map(|it| &it.process)
                .eq(whole.cases.iter().map(|it| &it.process));
            require_alike(
                plan_of(&shard) == whole.plan && has_same_processes,
                "the temperatures, the start, the moves, the condition or the effort",
            )?;
            let own =
                shard.cases.into_iter().enumerate().filter(|it| shard.plan.runs.shard.owns(it.0));
            own.for_each(|(index, case)| whole.cases[index] = case);
        }
        Ok(whole)
    }

    /// What has been found for each process of this shard, in the order given.
    pub fn passages(&self) -> Vec<Passage> {
        self.own().map(|case| Passage::of(case, &self.plan)).collect()
    }
}
