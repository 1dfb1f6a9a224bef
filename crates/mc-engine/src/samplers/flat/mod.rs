//! Flat-histogram sampling: weights learnt once, then independent runs with those weights fixed.
//!
//! The weights decide only how fast the walk goes. Every estimate comes from reweighting the
//! production runs, so it is right however rough the weights are.

pub(crate) mod along;
pub(crate) mod answer;
pub(crate) mod descent;
mod distributions;
pub(crate) mod heating;
mod joint;
pub(crate) mod knots;
pub(crate) mod learning;
pub(crate) mod pilot;
pub(crate) mod production;
pub(crate) mod profiling;
pub(crate) mod walk;

use graphgas_analysis::Estimate;
use graphgas_analysis::Reweighting;
use graphgas_energies::Temperature;
use graphgas_graph_core::OrderParameter;

use self::along::growth::Growth;
use self::along::walk::Terrain;
use self::along::{Stage, Traverse};
use self::descent::Descent;
use self::learning::Learning;
use self::pilot::Pilot;
use self::production::{CAPACITY, Plan, Production};
use self::profiling::{Profiling, Recorder, Subject};
use crate::base::control::Control;
use crate::base::error::{SamplerError, require};
use crate::base::random::{Purpose, stream};
use crate::base::runs::{advance_all, fill_gaps};
use crate::chain::walker::SavedChain;
use crate::ensemble::model::Model;
use crate::measure::results::{Snapshot, SnapshotKind};
use crate::phases::weighing::Weighing;
use crate::settings::Settings;
use crate::settings::method::{Coordinate, FlatHistogram};

/// The default cap on the steps of each window's learning, and of each run.
const CAP: u64 = 1_000_000_000;
/// The round trips that a run aims at when its length is not given.
const TRIPS: u64 = 300;
/// The same in one of several windows: the first if they take no more steps than the third, and at
/// least the second.
const TRIPS_IN_WINDOWS: (u64, u64, u64) = (150, 25, 25_000_000);
/// A round trip takes M² steps or more.
const MOST_EDGES: u32 = 5000;
/// With more edges than this, shards split the windows as well as the runs.
const FEW_EDGES: u32 = 160;

#[derive(Debug, Clone)]
pub(crate) struct Flat {
    pub options: FlatHistogram,
    /// The first two stages, while they last. Each shard goes through them by itself.
    pub pilot: Option<Box<Pilot>>,
    pub descent: Option<Box<Descent>>,
    /// From the disordered end down. Empty until all are learnt.
    pub windows: Vec<Window>,
    /// The weight of the last window, if no other overlaps it.
    pub anchor: Option<Box<Weighing>>,
    /// ln of the number of graphs, once they have been counted. `Some(None)` if that has failed.
    pub ln_count: Option<Option<Estimate>>,
    pub profiling: Profiling,
    pub traverses: Vec<Traverse>,
}

#[derive(Debug, Clone)]
pub(crate) struct Window<W = Learning> {
    pub learning: W,
    /// `None` until all windows are learnt, and for one that needs no runs.
    pub plan: Option<Plan>,
    /// By run. `None` for those that this shard has not begun.
    pub runs: Vec<Option<Production>>,
}

/// The plan of a window, and its runs.
type Parts<'a> = (Option<Plan>, &'a [Option<Production>]);

/// Whose weights a run has.
#[derive(Clone, Copy)]
enum Weights<'a> {
    Energy(&'a Learning),
    Along(usize, &'a Growth),
}

impl<W> Window<W> {
    fn new(learning: W, settings: &Settings) -> Self {
        Self { learning, plan: None, runs: vec![None; settings.runs as usize] }
    }

    fn parts(&self) -> Parts<'_> {
        (self.plan, &self.runs)
    }

    fn own(&self) -> impl Iterator<Item = (usize, &Production)> {
        self.runs.iter().enumerate().filter_map(|(number, run)| Some((number, run.as_ref()?)))
    }
}

fn is_done((plan, runs): Parts<'_>, run: usize) -> bool {
    plan.zip(runs[run].as_ref()).is_some_and(|(plan, run)| run.is_done(plan))
}

/// Whether a run in one of so many `windows` is the work of this shard.
fn owns(settings: &Settings, [window, run]: [usize; 2], windows: usize) -> bool {
    settings.shard.owns(if settings.size().edges() > FEW_EDGES {
        run * windows + window
    } else {
        run
    })
}

fn plan(settings: &Settings, trip: u64, windows: u64) -> Plan {
    let fewest = (settings.every.unwrap_or(1) * Reweighting::FEWEST_SAMPLES as u64).max(1 << 22);
    let (usual, least, affordable) = TRIPS_IN_WINDOWS;
    let wanted =
        if windows == 1 { TRIPS * trip } else { affordable.clamp(least * trip, usual * trip) };
    let steps = settings.steps.unwrap_or(wanted.max(fewest).min(settings.max_steps.unwrap_or(CAP)));
    let usual = (settings.interval(None) / 8).min(steps / 2048);
    let every = settings.every.unwrap_or(steps.div_ceil((CAPACITY / windows).max(2048)).max(usual));
    let burn_in = settings.burn_in.unwrap_or((3 * trip).clamp(steps / 100, steps / 4));
    Plan { burn_in, steps, every, trips: 0, most_steps: 0 }
}

impl Flat {
    pub(crate) fn new(settings: &Settings, options: &FlatHistogram) -> Result<Self, SamplerError> {
        let within = settings.size().edges() <= MOST_EDGES && settings.size().nodes() <= 100_000;
        require(
            within,
            "flat histograms take at most M = 5000 and N = 100000, as a round trip takes M² steps or more",
        )?;
        let by_energy = matches!(options.coordinate, None | Some(Coordinate::Energy));
        require(
            by_energy || options.lowest_temperature.is_none(),
            "a lowest temperature needs a histogram over the energy",
        )?;
        let is_kept = match options.coordinate {
            Some(Coordinate::Order(OrderParameter::MaxDegree)) => settings.keeps_degrees(),
            Some(Coordinate::Order(_)) => settings.keeps_connected(),
            _ => false,
        };
        require(
            !is_kept,
            "what is kept leaves that order parameter one value, so it has no histogram",
        )?;
        let samples =
            settings.steps.or(settings.max_steps).unwrap_or(CAP) / settings.every.unwrap_or(1);
        require(
            samples >= Reweighting::FEWEST_SAMPLES as u64,
            "a flat-histogram run needs room for 512 samples",
        )?;
        Ok(Self {
            options: options.clone(),
            pilot: None,
            descent: None,
            windows: Vec::new(),
            anchor: None,
            ln_count: None,
            profiling: Profiling::default(),
            traverses: Vec::new(),
        })
    }

    /// The limit on a variable number of edges, which is the complete graph where that is small. Scouts keep to it too.
    pub(crate) fn edge_limit(settings: &Settings) -> u32 {
        let complete = u32::try_from(settings.size().sites()).ok().filter(|&it| it <= MOST_EDGES);
        let usual =
            complete.unwrap_or(settings.largest_size().edges()).max(settings.size().edges() + 1);
        settings.ensemble.max_edges.unwrap_or(usual)
    }

    pub(crate) fn profile(
        &mut self,
        settings: &Settings,
        profiling: Profiling,
    ) -> Result<(), SamplerError> {
        require(self.ln_count.is_none(), "a run that has begun keeps what it profiles")?;
        let FlatHistogram { coordinate, lowest_temperature } = self.options;
        require(
            profiling.over.is_none() || (coordinate.is_none() && lowest_temperature.is_none()),
            "a walk over a formula takes no other coordinate, and no lowest temperature",
        )?;
        profiling.validate(settings)?;
        (self.traverses, self.profiling) = (profiling.traverses(), profiling);
        Ok(())
    }

    /// The windows that have runs, once all are learnt.
    fn planned(&self) -> impl Iterator<Item = Parts<'_>> {
        let along = self.traverses.iter().flat_map(|it| &it.windows).filter(|it| it.plan.is_some());
        self.windows.iter().map(Window::parts).chain(along.map(Window::parts))
    }

    /// The same, to be worked on.
    fn planned_mut(
        &mut self,
    ) -> impl Iterator<Item = (Weights<'_>, &mut Plan, &mut [Option<Production>])> {
        let own = self
            .windows
            .iter_mut()
            .map(|it| (Weights::Energy(&it.learning), &mut it.plan, &mut it.runs));
        let along = self.traverses.iter_mut().enumerate().flat_map(|(number, traverse)| {
            traverse
                .windows
                .iter_mut()
                .map(move |it| (Weights::Along(number, &it.learning), &mut it.plan, &mut it.runs))
        });
        own.chain(along)
            .filter_map(|(weights, plan, runs)| Some((weights, plan.as_mut()?, &mut runs[..])))
    }

    /// A run of an older release has not stored its count.
    fn ln_count(&self, settings: &Settings) -> Option<Estimate> {
        self.ln_count.unwrap_or_else(|| settings.ln_graph_count())
    }

    /// Whether the runs are done that `counts` tells by their window, their number and the number of windows.
    fn has_done(&self, counts: impl Fn([usize; 2], usize) -> bool) -> bool {
        let (windows, mut each) = (self.planned().count(), self.planned().enumerate());
        let is_whole = |(window, parts): (usize, Parts<'_>)| {
            (0..parts.1.len()).all(|run| !counts([window, run], windows) || is_done(parts, run))
        };
        self.traverses.iter().all(|it| it.stage == Stage::Learnt)
            && windows > 0
            && each.all(is_whole)
    }

    pub(crate) fn is_finished(&self, settings: &Settings) -> bool {
        let is_idle = settings.size().edges() <= FEW_EDGES && settings.shard.index >= settings.runs;
        is_idle || self.has_done(|unit, windows| owns(settings, unit, windows))
    }

    pub(crate) fn run(
        &mut self,
        settings: &Settings,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        self.ln_count = self.ln_count.or_else(|| settings.count_graphs(control).ok());
        if self.ln_count.is_none() || !self.learn(settings, energy, control)? {
            return Ok(());
        }
        let recorder = &Recorder::new(settings, &self.profiling);
        let terrain =
            |number: usize| Terrain { settings, energy, quantity: &recorder.quantities[number] };
        let beta = self.coldest(settings);
        for (number, traverse) in self.traverses.iter_mut().enumerate() {
            if !traverse.advance((terrain(number), beta), number as u64, control)? {
                return Ok(());
            }
        }
        self.plan(settings);
        let (count, mut pending, mut progress) = (self.planned().count(), Vec::new(), Vec::new());
        for (index, (weights, &mut plan, runs)) in self.planned_mut().enumerate() {
            let own =
                runs.iter_mut().enumerate().filter(|&(run, _)| owns(settings, [index, run], count));
            for (number, run) in own.map(|(number, run)| (number, run.get_or_insert_default())) {
                progress.push((run.clock, plan.end().max(run.clock)));
                if !run.is_done(plan) {
                    pending.push((run.clock, ([index, number], plan, weights, run)));
                }
            }
        }
        control.plan(progress);
        advance_all(pending, control, |([window, number], plan, weights, run)| {
            let rng = stream(settings.seed, Purpose::Chain, [number as u64, window as u64]);
            let saved = run.chain.get_or_insert_with(|| match weights {
                Weights::Energy(it) if it.walls.hot.or(it.walls.cold).is_none() => {
                    settings.first_state(number, rng)
                }
                Weights::Energy(Learning { chain, .. })
                | Weights::Along(_, Growth { chain, .. }) => {
                    SavedChain::of_edges(chain.edges.clone(), rng)
                }
            });
            let stepper = match weights {
                Weights::Energy(learning) => learning.stepper(saved, settings, energy),
                Weights::Along(traverse, growth) => growth.stepper(saved, terrain(traverse)),
            };
            run.advance(stepper?, (plan, recorder), control)
        })
    }

    /// The highest β that is asked for.
    fn coldest(&self, settings: &Settings) -> f64 {
        let given = settings
            .temperatures
            .iter()
            .map(|it| it.beta())
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY);
        self.options.lowest_temperature.map_or(given, |lowest| given.min(lowest.beta()))
    }

    fn plan(&mut self, settings: &Settings) {
        if self.windows[0].plan.is_some() {
            return;
        }
        let count = self.windows.len() as u64;
        self.windows
            .iter_mut()
            .for_each(|it| it.plan = Some(plan(settings, it.learning.trip_length(), count)));
        for traverse in &mut self.traverses {
            let width = traverse.bins([]).width();
            traverse
                .windows
                .iter_mut()
                .for_each(|it| it.plan = Traverse::plan(&it.learning, width, settings));
        }
    }

    /// Surveys the range and learns the weights, and tells whether that is done.
    fn learn(
        &mut self,
        settings: &Settings,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<bool, SamplerError> {
        let cap = settings.max_steps.unwrap_or(CAP);
        if let [Window { learning, plan: None, .. }] = &mut self.windows[..] {
            learning.advance((settings, cap), energy, control)?;
            return Ok(learning.is_done(cap));
        }
        if self.windows.is_empty() && self.descent.is_none() {
            // A profile at T = ∞ needs no other walk than its own.
            let is_hot = self.profiling.of.as_ref().is_some_and(|it| it.0 != Subject::Energy)
                && self.options.coordinate.is_none()
                && energy.order_parameter().is_none()
                && settings.temperatures == [Temperature::INFINITE];
            let may_descend = self.profiling.over.is_none() && !is_hot;
            let pilot = self.pilot.get_or_insert_default();
            let Some(found) =
                pilot.advance((settings, &self.options, may_descend), energy, control)?
            else {
                return Ok(false);
            };
            (self.pilot, self.descent) = (None, Some(Descent::new(settings, found).into()));
        }
        if let Some(descent) = &mut self.descent {
            let ln_count = self
                .ln_count
                .flatten()
                .map_or(settings.size().ln_graph_count(), |count| count.value);
            if !descent.advance((settings, cap), ln_count, energy, control)? {
                return Ok(false);
            }
            self.windows = descent.learnt.drain(..).map(|it| Window::new(it, settings)).collect();
            (self.anchor, self.descent) = (descent.weighing.take().map(Box::new), None);
        }
        Ok(true)
    }

    pub(crate) fn lengthen(&mut self, steps: u64) -> Result<(), SamplerError> {
        let longest =
            self.planned().filter_map(|it| it.0).map(|plan| plan.steps).max().unwrap_or(0);
        require(
            steps >= longest,
            &format!("the run already has {longest} steps, and cannot be shortened"),
        )?;
        self.planned_mut().for_each(|(_, plan, _)| plan.steps = steps);
        Ok(())
    }

    pub(crate) fn merge(&mut self, mut other: Self) -> Result<(), SamplerError> {
        let plans = |flat: &Self| Vec::from_iter(flat.planned().filter_map(|it| it.0));
        if self.profiling != other.profiling {
            return Err(SamplerError::DifferentSettings("what is profiled".into()));
        } else if plans(self).is_empty() {
            *self = other;
        } else if plans(self) == plans(&other) {
            let both = self.planned_mut().zip(other.planned_mut());
            both.for_each(|(mine, theirs)| {
                fill_gaps(mine.2, theirs.2.iter_mut().map(Option::take).collect())
            });
        } else if !plans(&other).is_empty() {
            return Err(SamplerError::DifferentSettings("the steps first asked for".into()));
        }
        Ok(())
    }

    /// The runs of all windows, numbered on from one window to the next.
    fn runs(&self) -> impl Iterator<Item = (usize, &Window, &Production)> {
        self.windows.iter().enumerate().flat_map(|(index, window)| {
            window.own().map(move |(number, run)| (index * window.runs.len() + number, window, run))
        })
    }

    pub(crate) fn snapshots(&self) -> Vec<Snapshot<'_>> {
        let last = self.runs().filter_map(|(run, _, production)| {
            Some(Snapshot {
                kind: SnapshotKind::Last(None),
                run,
                edges: &production.chain.as_ref()?.edges,
            })
        });
        last.collect()
    }
}
