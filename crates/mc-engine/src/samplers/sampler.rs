//! The public face of all methods: run, pause, lengthen, merge and read the results.

use graphgas_energies::{Energy, Formula, Temperature};
use graphgas_graph_core::{Edge, Size, Tracking};

use super::annealing::Schedule;
use super::canonical::Canonical;
use super::flat::Flat;
use super::flat::profiling::Profiling;
use crate::base::control::Control;
use crate::base::error::{SamplerError, require};
use crate::chain::walker::check_domain;
use crate::ensemble::model::Model;
use crate::measure::results::{Results, Snapshot};
use crate::settings::method::Method;
use crate::settings::{Settings, Shard};

/// A Monte Carlo calculation at any stage of its work.
///
/// It runs on the current rayon pool. It does not hold the energy, so each call must be given the
/// same one. With serde it is stored as a description that names its fields, so a format that keeps
/// those names, such as JSON or MessagePack, stays readable in later releases.
#[derive(Debug, Clone)]
pub struct Sampler {
    pub(crate) settings: Settings,
    pub(crate) method: Method,
    pub(crate) state: State,
}

#[derive(Debug, Clone)]
pub(crate) enum State {
    Canonical(Canonical),
    Schedule(Schedule),
    Flat(Box<Flat>),
}

impl Sampler {
    /// Checks the settings. No graph is built yet.
    pub fn new(mut settings: Settings, method: Method) -> Result<Self, SamplerError> {
        settings.validate()?;
        let fixed = settings.ensemble.log_fugacity.is_none();
        let may_vary = matches!(method, Method::Simulate | Method::Temper(_));
        require(
            fixed || !matches!(method, Method::Anneal(_)),
            "annealing cannot vary the number of edges",
        )?;
        if !fixed && !may_vary {
            settings.ensemble.max_edges = Some(Flat::edge_limit(&settings));
        }
        require(
            may_vary || settings.graphs == 0,
            "only plain simulation and tempering keep independent graphs",
        )?;
        let state = match &method {
            Method::Simulate => State::Canonical(Canonical::new(&settings, None)?),
            Method::Temper(options) => State::Canonical(Canonical::new(&settings, Some(options))?),
            Method::Anneal(options) => State::Schedule(Schedule::new(&settings, options)?),
            Method::Density(options) => State::Flat(Flat::new(&settings, options)?.into()),
        };
        Ok(Self { settings, method, state })
    }

    /// Has a flat-histogram sampler that has not begun give a whole distribution, or walk along a formula.
    pub fn profiling(mut self, profiling: Profiling) -> Result<Self, SamplerError> {
        match &mut self.state {
            State::Flat(state) => state.profile(&self.settings, profiling).map(|()| self),
            _ => {
                Err(SamplerError::Setting("only a flat-histogram run walks along a formula".into()))
            }
        }
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// N and M, which is the starting M if that varies.
    pub fn size(&self) -> Size {
        self.settings.size()
    }

    /// The steps after burn-in, unless the sampler chooses them.
    pub fn steps(&self) -> Option<u64> {
        self.settings.steps
    }

    /// Whether the number of edges varies.
    pub fn is_grand_canonical(&self) -> bool {
        self.settings.ensemble.log_fugacity.is_some()
    }

    /// The formulas that are watched.
    pub fn measures(&self) -> &[Formula] {
        &self.settings.measures
    }

    /// The share of the work that this sampler does.
    pub fn shard(&self) -> Shard {
        self.settings.shard
    }

    /// Whether this sampler's share of the work is done.
    pub fn is_finished(&self) -> bool {
        match &self.state {
            State::Canonical(state) => state.is_finished(),
            State::Schedule(state) => state.is_finished(),
            State::Flat(state) => state.is_finished(&self.settings),
        }
    }

    /// Works until it has finished or `control` is paused.
    pub fn run<E: Energy + ?Sized>(
        &mut self,
        energy: &E,
        control: &Control,
    ) -> Result<(), SamplerError> {
        self.work(&Model::of(energy).within(&self.settings.ensemble), control)
    }

    pub(crate) fn work(
        &mut self,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        let Self { settings, state, .. } = self;
        check_domain(energy, settings.size())?;
        check_domain(energy, settings.largest_size())?;
        match state {
            State::Canonical(state) => state.run(settings, energy, control),
            State::Schedule(state) => state.run(settings, energy, control),
            State::Flat(state) if state.is_finished(settings) => Ok(()),
            State::Flat(state) => state.run(settings, energy, control),
        }
    }

    /// Runs to the end and gives the results.
    pub fn finish<E: Energy + ?Sized>(&mut self, energy: &E) -> Result<Results, SamplerError> {
        self.run(energy, &Control::default())?;
        Ok(self.results())
    }

    /// What has been found so far.
    pub fn results(&self) -> Results {
        match &self.state {
            State::Canonical(state) => state.results(&self.settings),
            State::Schedule(state) => state.results(&self.settings),
            State::Flat(state) => state.results(&self.settings),
        }
    }

    /// The graphs that the sampler holds.
    pub fn snapshots(&self) -> Vec<Snapshot<'_>> {
        match &self.state {
            State::Canonical(state) => state.snapshots(),
            State::Schedule(state) => state.snapshots(),
            State::Flat(state) => state.snapshots(),
        }
    }

    /// The [graphs](Settings::graphs) that were kept for each point of the `results`, evenly spaced along
    /// its chains. They are practically independent if the point has twice as many effective samples.
    pub fn graphs(&self, results: &Results) -> Vec<Vec<&[Edge]>> {
        let State::Canonical(state) = &self.state else { return Vec::new() };
        let points = results.points.iter().enumerate().filter(|_| self.settings.graphs > 0);
        points.map(|(index, point)| state.graphs(&self.settings, index, point)).collect()
    }

    /// Raises the steps after burn-in to `steps`, keeping all that has been measured. In annealing
    /// it is the last stage that goes on.
    pub fn lengthen(&mut self, steps: u64) -> Result<(), SamplerError> {
        let settings = self.settings.clone().steps(steps);
        settings.validate()?;
        match &mut self.state {
            State::Canonical(state) => state.lengthen(steps)?,
            State::Schedule(state) => state.lengthen(&settings, steps)?,
            State::Flat(state) => state.lengthen(steps)?,
        }
        self.settings = settings;
        Ok(())
    }

    /// Forgets all that has been sampled, and keeps the settings.
    pub fn restart(&mut self) -> Result<(), SamplerError> {
        let fresh = Self::new(self.settings.clone(), self.method.clone())?;
        *self = match &self.state {
            State::Flat(state) => fresh.profiling(state.profiling.clone())?,
            _ => fresh,
        };
        Ok(())
    }

    /// Has a flat-histogram sampler report other temperatures. That needs no new sampling.
    pub fn reweight_to(&mut self, temperatures: Vec<Temperature>) -> Result<(), SamplerError> {
        let flat = matches!(self.state, State::Flat(_));
        require(flat, "only a flat-histogram run can give other temperatures than its own")?;
        let settings = Settings { temperatures, ..self.settings.clone() };
        settings.validate()?;
        self.settings = settings;
        Ok(())
    }

    /// Joins all the shards of a calculation, in any order, into the sampler that would have done it
    /// alone. They need not have finished.
    pub fn merge(shards: impl IntoIterator<Item = Self>) -> Result<Self, SamplerError> {
        let mut shards = Vec::from_iter(shards);
        let complete = Shard::check_complete(shards.iter().map(Self::shard));
        if let Err(error @ (SamplerError::Setting(_) | SamplerError::RepeatedShard(_))) = complete {
            return Err(error);
        }
        let mut whole = shards.remove(0);
        for shard in shards {
            let method = (whole.method != shard.method).then_some("the method or its options");
            if let Some(name) = method.or(whole.settings.difference(&shard.settings)) {
                return Err(SamplerError::DifferentSettings(name.into()));
            }
            match (&mut whole.state, shard.state) {
                (State::Canonical(mine), State::Canonical(theirs)) => mine.merge(theirs)?,
                (State::Schedule(mine), State::Schedule(theirs)) => mine.merge(theirs)?,
                (State::Flat(mine), State::Flat(theirs)) => mine.merge(*theirs)?,
                _ => return Err(SamplerError::DifferentSettings("the method".into())),
            }
        }
        complete?;
        whole.settings.shard = Shard::WHOLE;
        Ok(whole)
    }

    /// About how many bytes the work needs at most, on `threads` threads, for an energy with these
    /// caches.
    pub fn memory_estimate(&self, tracking: Tracking, threads: usize) -> u64 {
        let largest = self.settings.largest_size();
        let (nodes, edges) = (u64::from(largest.nodes()), u64::from(largest.edges()));
        let temperatures = self.settings.temperatures.len() as u64;
        // For each run: chains that run together, graphs kept, and bytes of measurements.
        let measures = self.settings.measures.len() as u64;
        let record = 200_000 + 50_000 * measures;
        let series = temperatures * record;
        let (runs, rungs, kept, measurements) = match &self.method {
            Method::Simulate => (temperatures, 1, 1, record),
            Method::Temper(_) => (1, temperatures, temperatures, series),
            Method::Anneal(options) => (1, 1, 3 + options.snapshots.len() as u64, series),
            Method::Density(_) => (1, 32, 1, (16 + 2 * measures) << 20),
        };
        let runs = (runs * u64::from(self.settings.runs)).div_ceil(self.shard().count.into());
        let caches =
            if tracking.includes(Tracking::NEIGHBOURS) { 132 * nodes + 40 * edges } else { 0 };
        // Each thread may hold the graphs of a search, and every phase keeps a few.
        let scouts = matches!(self.state, State::Canonical(_)) && !self.settings.no_scouts;
        let (scouts, kept) = if scouts { (8 * edges * 30, 2 * kept) } else { (0, kept) };
        let running = 32 * nodes + 32 * edges + caches + scouts;
        let kept = kept + 4 * rungs * u64::from(self.settings.graphs.div_ceil(self.settings.runs));
        let saved = runs.saturating_mul(8 * edges * kept + measurements);
        saved
            .saturating_add((runs.min(threads as u64) * rungs).saturating_mul(running) + 32 * edges)
    }
}
