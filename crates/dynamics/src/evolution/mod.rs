//! Independent runs, seen at some times or sizes.

pub(crate) mod moment;
mod run;

use std::sync::{Mutex, PoisonError};

use graphgas_energies::{GrowingEnergy, Kernel};
use graphgas_graph_core::{Edge, Size, Space};
use graphgas_mc_engine::{Control, Shard};
use serde::{Deserialize, Serialize};

use self::moment::Moment;
use self::run::Run;
use crate::base::error::{DynamicsError, Outcome, require, require_alike};
use crate::base::process::Process;
use crate::base::runs::Runs;
use crate::growth::Growth;

const MOST_RUNS: u32 = 1_000_000;
/// The most runs times moments.
const MOST_OBSERVATIONS: usize = 10_000_000;
/// A run that is longer than so many offers reports its progress as if it had so many.
const MOST_STEPS: f64 = 1e13;

/// The moments at which runs are seen, in rising order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Course {
    Times(Vec<f64>),
    Sizes(Growth, Vec<u32>),
}

impl Course {
    fn moments(&self) -> usize {
        match self {
            Self::Times(times) => times.len(),
            Self::Sizes(_, sizes) => sizes.len(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    process: Process,
    course: Course,
    runs: Runs,
    /// The runs that keep their last graph.
    graphs: u32,
    /// That of the largest graph that there can be.
    largest: Size,
}

impl Plan {
    /// The steps that a run has taken or skipped at a reading of its clock.
    fn steps_by(&self, clock: f64) -> u64 {
        let (rate, end) = match (&self.course, self.process.log_fugacity()) {
            (Course::Sizes(growth, _), _) => {
                (growth.steps_per_vertex(), self.largest.nodes().into())
            }
            (Course::Times(times), Some(_)) => {
                (self.largest.sites() as f64, times[times.len() - 1])
            }
            (Course::Times(times), None) => (self.largest.edges().into(), times[times.len() - 1]),
        };
        (clock.min(end) * rate.min(MOST_STEPS / end)) as u64
    }
}

/// Independent runs of a process in physical time, or of a graph that grows, at any stage of the work.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evolution {
    plan: Plan,
    /// Those of other shards stay as they began.
    runs: Vec<Run>,
}

impl Evolution {
    /// Runs from the start of the process, which are seen at these times.
    pub fn in_time(
        process: Process,
        times: impl IntoIterator<Item = f64>,
        runs: Runs,
    ) -> Result<Self, DynamicsError> {
        let mut times = Vec::from_iter(times.into_iter().map(|time| time + 0.0));
        require(
            times.iter().all(|time| (0.0..f64::INFINITY).contains(time)),
            "each time must be finite, and 0 or more",
        )?;
        times.sort_by(f64::total_cmp);
        times.dedup();
        let largest = process.tabulate()?.size();
        Self::new(Plan { process, course: Course::Times(times), runs, graphs: 0, largest })
    }

    /// Runs that grow, and are seen at these numbers of vertices. They are rewired by the process. Without a start
    /// of that, they begin as the smallest clique to which a vertex can attach.
    pub fn growing(
        process: Process,
        growth: Growth,
        sizes: impl IntoIterator<Item = u32>,
        runs: Runs,
    ) -> Result<Self, DynamicsError> {
        growth.check(&process)?;
        let mut sizes = Vec::from_iter(sizes);
        sizes.sort_unstable();
        sizes.dedup();
        let least = growth.first_size(&process).0.max(2);
        require(
            sizes.iter().all(|&nodes| nodes >= least),
            &format!("each size must be at least {least}, as a graph only grows"),
        )?;
        require(
            runs.measures.iter().all(|it| !it.has_attributes()),
            "new vertices have no attributes, so no measure can use any",
        )?;
        let largest = growth.largest_size(&process, sizes.last().copied().unwrap_or(least))?;
        Self::new(Plan { process, course: Course::Sizes(growth, sizes), runs, graphs: 0, largest })
    }

    fn new(plan: Plan) -> Outcome<Self> {
        plan.runs.check(1..=MOST_RUNS)?;
        let observations = plan.runs.count as usize * plan.course.moments();
        require(observations > 0, "there is no time or size at which to look")?;
        require(
            observations <= MOST_OBSERVATIONS,
            "the runs times the times or sizes can be at most 1e7",
        )?;
        Ok(Self { runs: vec![Run::default(); plan.runs.count as usize], plan })
    }

    /// Has the first so many runs keep their last graph.
    pub fn keeping_graphs(mut self, count: u32) -> Self {
        self.plan.graphs = count;
        self
    }

    /// Which share of the runs it does.
    pub fn shard(&self) -> Shard {
        self.plan.runs.shard
    }

    /// The number of runs, over all shards.
    pub fn runs(&self) -> usize {
        self.runs.len()
    }

    /// That of graphs that gain vertices.
    pub fn kernel(&self) -> Option<&Kernel> {
        if let Course::Sizes(growth, _) = &self.plan.course { Some(&growth.kernel) } else { None }
    }

    /// N at the end, and the most edges that a run can have.
    pub fn largest_size(&self) -> Size {
        self.plan.largest
    }

    /// That of its graphs when they have so many vertices.
    pub fn space_at(&self, nodes: u32) -> Result<Space, DynamicsError> {
        match &self.plan.course {
            Course::Times(_) => Ok(self.plan.largest.space()),
            Course::Sizes(growth, _) => growth.space_at(&self.plan.process, nodes),
        }
    }

    /// About the bytes that it needs on so many threads.
    pub fn memory_estimate(&self, threads: usize) -> u64 {
        let is_listed = matches!(&self.plan.course, Course::Sizes(growth, _) if growth.is_listed(&self.plan.process));
        let [nodes, edges] = [self.plan.largest.nodes(), self.plan.largest.edges()].map(u64::from);
        let each = if is_listed { 16 * nodes + 10 * edges } else { 80 * nodes + 60 * edges };
        let kept = u64::from(self.plan.graphs.min(self.plan.runs.count));
        each * threads.min(self.runs.len()) as u64 + 24 * edges * kept
    }

    /// Whether the work of this shard is done.
    pub fn is_finished(&self) -> bool {
        let moments = self.plan.course.moments();
        self.runs
            .iter()
            .enumerate()
            .all(|(index, run)| run.seen.len() == moments || !self.shard().owns(index))
    }

    /// Works on the current rayon pool until it has finished or `control` is paused.
    pub fn run(&mut self, control: &Control) -> Result<(), DynamicsError> {
        let Self { plan, runs } = self;
        let own =
            Vec::from_iter(runs.iter_mut().enumerate().filter(|it| plan.runs.shard.owns(it.0)));
        let is_open = |run: &Run| run.seen.len() < plan.course.moments();
        let clock =
            |run: &Run| if is_open(run) { run.clock().unwrap_or(0.0) } else { f64::INFINITY };
        control
            .plan(own.iter().map(|it| (plan.steps_by(clock(it.1)), plan.steps_by(f64::INFINITY))));
        let open = own.into_iter().filter(|it| is_open(it.1));
        match &plan.course {
            Course::Times(times) => {
                let energy = plan.process.tabulate()?;
                advance_all(open, control, |index, run| {
                    run.wait((plan, index), times, &energy, control)
                })
            }
            Course::Sizes(growth, sizes) => {
                let energy = GrowingEnergy::new(&plan.process.energy, plan.largest)?;
                advance_all(open, control, |index, run| {
                    run.grow((plan, index), (growth, sizes), &energy, control)
                })
            }
        }
    }

    /// Joins all the shards of one evolution.
    pub fn merge(shards: impl IntoIterator<Item = Self>) -> Result<Self, DynamicsError> {
        let shards = Vec::from_iter(shards);
        let runs = Runs::merge(shards.iter().map(|it| &it.plan.runs))?;
        let plan_of = |shard: &Self| Plan { runs: runs.clone(), ..shard.plan.clone() };
        let mut whole = Self::new(plan_of(&shards[0]))?;
        for shard in shards {
            require_alike(
                plan_of(&shard) == whole.plan,
                "the energy, the start, the moves, the growth, or the times or sizes",
            )?;
            let own =
                shard.runs.into_iter().enumerate().filter(|it| shard.plan.runs.shard.owns(it.0));
            own.for_each(|(index, run)| whole.runs[index] = run);
        }
        Ok(whole)
    }

    /// N and the time at the moment with this index.
    fn place(&self, moment: usize) -> (u32, f64) {
        match &self.plan.course {
            Course::Times(times) => (self.plan.largest.nodes(), times[moment]),
            Course::Sizes(growth, sizes) => {
                (sizes[moment], (sizes[moment] - growth.first_size(&self.plan.process).0).into())
            }
        }
    }

    /// The averages at each time or size that some run has reached, in rising order.
    pub fn moments(&self) -> Vec<Moment> {
        let moment = |index: usize| {
            let (nodes, time) = self.place(index);
            Moment::new(
                nodes,
                time,
                &Vec::from_iter(self.runs.iter().filter_map(|run| run.seen.get(index))),
            )
        };
        (0..self.plan.course.moments()).map_while(moment).collect()
    }

    /// N, the time and the edges of the first run at up to six moments, while it has at most 200000 edges.
    pub fn pictures(&self) -> Vec<(u32, f64, &[Edge])> {
        let each =
            self.runs[0].graphs.iter().map(|(moment, edges)| (self.place(*moment), &edges[..]));
        each.map(|((nodes, time), edges)| (nodes, time, edges)).collect()
    }

    /// The last edges of the runs that [keep them](Self::keeping_graphs) and have finished, each with the run's index.
    pub fn graphs(&self) -> Vec<(usize, &[Edge])> {
        let kept = self.runs.iter().enumerate().take(self.plan.graphs as usize);
        let last = kept.filter_map(|(index, run)| Some((index, run.graphs.last()?)));
        last.filter(|it| it.1.0 + 1 == self.plan.course.moments())
            .map(|(index, it)| (index, &it.1[..]))
            .collect()
    }
}

/// Takes the runs in their order, so that few are under way at a time. An error is that of the first run to have one.
fn advance_all<'a>(
    runs: impl Iterator<Item = (usize, &'a mut Run)>,
    control: &Control,
    advance: impl Fn(usize, &mut Run) -> Outcome + Sync,
) -> Outcome {
    let failures = Mutex::new(Vec::new());
    let lock = || failures.lock().unwrap_or_else(PoisonError::into_inner);
    control.advance_all(Vec::from_iter(runs.map(|it| (it.0 as u64, it))), |(index, run)| {
        let is_moot = lock().iter().any(|it: &(usize, _)| it.0 < index);
        let failure = if is_moot { None } else { advance(index, run).err() };
        lock().extend(failure.map(|error| (index, error)));
        Ok(())
    })?;
    let first = lock().iter().min_by_key(|it| it.0).map(|it| it.1.clone());
    first.map_or(Ok(()), Err)
}
