//! Runs that carry one graph through a schedule of temperatures.

use graphgas_graph_core::{Edge, Graph, Tracking};

use crate::base::control::Control;
use crate::base::error::{SamplerError, require};
use crate::base::random::{Purpose, stream};
use crate::base::runs::{advance_all, fill_gaps, next_piece, next_sample};
use crate::chain::walker::SavedChain;
use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;
use crate::measure::record::{Pool, Record};
use crate::measure::results::{Results, Snapshot, SnapshotKind};
use crate::measure::verdict::Problem;
use crate::settings::Settings;
use crate::settings::method::Annealing;
use crate::targets::lowest::Lowest;

#[derive(Debug, Clone)]
pub(crate) struct Schedule {
    pub timing: Timing,
    /// By run. `None` for those of other shards.
    pub runs: Vec<Option<Run>>,
}

/// Each stage is a burn-in and then the measured steps.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Timing {
    pub burn_in: u64,
    pub steps: u64,
    pub every: u64,
    /// The end of the last stage, which lengthening moves.
    pub end: u64,
    pub snapshots: Vec<u64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Run {
    /// `None` until the first step.
    pub state: Option<(SavedChain, Lowest)>,
    /// The energy of the lowest graph, from scratch.
    pub lowest_energy: f64,
    pub clock: u64,
    /// One for each stage that has begun.
    pub records: Vec<Record>,
    pub snapshots: Vec<Vec<Edge>>,
}

impl Timing {
    fn stage_start(&self, stage: usize) -> u64 {
        stage as u64 * (self.burn_in + self.steps)
    }
}

impl Schedule {
    pub(crate) fn new(settings: &Settings, options: &Annealing) -> Result<Self, SamplerError> {
        require(!settings.temperatures.is_empty(), "there must be at least one temperature")?;
        let steps =
            settings.steps.unwrap_or((2000 * u64::from(settings.size().nodes())).max(1_000_000));
        let (burn_in, every) = (settings.burn_in.unwrap_or(0), settings.interval(Some(steps)));
        require(every <= steps, "the interval between samples is longer than a stage")?;
        let end = settings.temperatures.len() as u64 * (burn_in + steps);
        let in_time = options.snapshots.iter().all(|&step| step <= end);
        require(in_time, &format!("a snapshot lies past the end of the schedule, at step {end}"))?;
        let timing = Timing { burn_in, steps, every, end, snapshots: options.snapshots.clone() };
        let runs =
            (0..settings.runs as usize).map(|run| settings.shard.owns(run).then(Run::default));
        Ok(Self { timing, runs: runs.collect() })
    }

    fn own(&self) -> impl Iterator<Item = (usize, &Run)> {
        self.runs.iter().enumerate().filter_map(|(number, run)| Some((number, run.as_ref()?)))
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.own().all(|(_, run)| run.clock >= self.timing.end)
    }

    pub(crate) fn run(
        &mut self,
        settings: &Settings,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        control.plan(self.own().map(|(_, run)| (run.clock, self.timing.end)));
        let Self { timing, runs } = self;
        let pending = runs.iter_mut().enumerate().filter_map(|(number, run)| {
            run.as_mut().filter(|run| run.clock < timing.end).map(|run| (run.clock, (number, run)))
        });
        advance_all(pending.collect(), control, |(number, run)| {
            run.advance(number, (settings, timing), energy, control)
        })
    }

    /// Lets the last stage go on until it has `steps`.
    pub(crate) fn lengthen(&mut self, settings: &Settings, steps: u64) -> Result<(), SamplerError> {
        let measured_from =
            self.timing.stage_start(settings.temperatures.len() - 1) + self.timing.burn_in;
        let has = self.timing.end - measured_from;
        require(
            steps >= has,
            &format!("the last stage already has {has} steps, and cannot be shortened"),
        )?;
        self.timing.end = measured_from + steps;
        Ok(())
    }

    pub(crate) fn merge(&mut self, other: Self) -> Result<(), SamplerError> {
        if self.timing != other.timing {
            return Err(SamplerError::DifferentSettings("the steps first asked for".into()));
        }
        fill_gaps(&mut self.runs, other.runs);
        Ok(())
    }

    /// The first run among those with the lowest energy.
    fn best(&self) -> Option<(usize, f64, &[Edge])> {
        let started = self.own().filter_map(|(number, run)| {
            Some((number, run.lowest_energy, &run.state.as_ref()?.1.edges[..]))
        });
        started.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub(crate) fn results(&self, settings: &Settings) -> Results {
        let mut results =
            Results { lowest_energy: self.best().map(|best| best.1), ..Results::default() };
        let stages = settings.temperatures.len();
        for (stage, &temperature) in settings.temperatures.iter().enumerate() {
            let start = self.timing.stage_start(stage) + self.timing.burn_in;
            let end = if stage + 1 == stages { self.timing.end } else { start + self.timing.steps };
            let reached =
                || self.own().filter_map(|(number, run)| Some((number, run.records.get(stage)?)));
            let mut point =
                Pool { temperature, records: reached().map(|run| run.1).collect(), between: 0.0 }
                    .transient();
            (point.burn_in, point.steps) = (self.timing.burn_in, end - start);
            if self.runs.iter().any(|run| run.as_ref().is_none_or(|run| run.clock < end)) {
                point.problems.push(Problem::Partial);
            }
            results.points.push(point);
            results.traces.extend(
                reached().map(|(run, record)| record.trace(stage, run, start, self.timing.every)),
            );
        }
        results
    }

    pub(crate) fn snapshots(&self) -> Vec<Snapshot<'_>> {
        let lowest =
            self.best().map(|(run, _, edges)| Snapshot { kind: SnapshotKind::Lowest, run, edges });
        let mut all = Vec::from_iter(lowest);
        for (number, run) in self.own() {
            let timed = self
                .timing
                .snapshots
                .iter()
                .map(|&step| SnapshotKind::Step(step))
                .zip(&run.snapshots);
            let last =
                run.state.as_ref().map(|(chain, _)| (SnapshotKind::Last(None), &chain.edges));
            all.extend(timed.chain(last).map(|(kind, edges)| Snapshot {
                kind,
                run: number,
                edges,
            }));
        }
        all
    }
}

impl Run {
    fn advance(
        &mut self,
        number: usize,
        (settings, timing): (&Settings, &Timing),
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        let (state, lowest) = self.state.take().unzip();
        let first = || {
            settings.first_state(number, stream(settings.seed, Purpose::Chain, [number as u64, 0]))
        };
        let mut chain = state.unwrap_or_else(first).restore(settings, energy, Tracking::NOTHING)?;
        let mut lowest = match lowest {
            Some(lowest) => lowest,
            None => Lowest::new(chain.graph(), chain.energy()?),
        };
        let piece = Effort::of(energy, settings.size()).piece();
        let (mut meter, mut paused) = (control.meter(), false);
        loop {
            if timing.snapshots.get(self.snapshots.len()) == Some(&self.clock) {
                self.snapshots.push(chain.graph().edges().to_vec());
            }
            if paused || self.clock >= timing.end {
                break;
            }
            let stage = ((self.clock / timing.stage_start(1)) as usize)
                .min(settings.temperatures.len() - 1);
            self.records.resize_with(stage + 1, Record::default);
            let start = timing.stage_start(stage) + timing.burn_in;
            let sample = next_sample(self.clock, start, timing.every);
            let snapshot = timing.snapshots.get(self.snapshots.len()).copied().unwrap_or(0);
            let steps = next_piece(
                self.clock,
                piece,
                [start, sample, snapshot, start + timing.steps, timing.end],
            );

            let beta = settings.temperatures[stage].beta();
            let accepted = chain.run(&mut lowest.target(energy, beta), steps);
            if self.clock >= start {
                self.records[stage].count_moves(steps, accepted);
            }
            self.clock += steps;
            if self.clock == sample {
                let seen = chain.observe()?;
                self.records[stage].measure(chain.graph(), seen, &chain.measure());
                lowest.synchronise(seen.energy);
            }
            paused = meter.pause_after(steps);
        }
        let state = chain.save();
        drop(chain);
        let best = Graph::from_sites(settings.space(), lowest.edges.iter().copied());
        self.lowest_energy = best.map_or(lowest.energy, |graph| energy.energy(&graph) + 0.0);
        self.state = Some((state, lowest));
        Ok(())
    }
}
