//! The search for the phases at one temperature and their weighing, as one piece of work.

use std::cmp::Ordering;
use std::iter::once;

use graphgas_analysis::{Estimate, ln_sum_exp};
use graphgas_energies::{Energy, Temperature};

use super::cloud;
use super::search::Search;
use super::system::{Query, System};
use super::weigh::basin::Basin;
use super::weigh::climb::Climb;
use super::weigh::{balance, counted, excitations, route};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::chain::walker::check_domain;
use crate::ensemble::cell::ENERGY;
use crate::ensemble::model::Model;
use crate::measure::record::Counted;
use crate::measure::results::Phase;
use crate::measure::verdict::Problem;
use crate::pull::LANES;
use crate::settings::{Moves, Settings, Shard, Start};

/// About the CPU seconds that one temperature may take, unless the settings ask for more or less.
const BUDGET: f64 = 20.0;
const LEAST_BUDGET: f64 = 2.0;
/// In a scan: the least seconds, and the sweeps of each run whose time it may take.
const ROUGH_BUDGET: (f64, u64) = (1.0, 1500);
const PRECISE_BUDGET: (f64, u64) = (15.0, 100_000);
/// A crossing that is still too rough for a row gets so many times that. Weights that nothing else can settle get the second.
const PATIENCE: [f64; 2] = [4.0, 8.0];
/// With more phases in the running than this, the landscape is a glass, and only these are weighed.
const MOST_PHASES: usize = 10;
/// A start that does not last is weighed too, if a sweep takes less than so many seconds. It can matter only
/// if chains come back to it, and then they see it themselves.
const CHEAP_SWEEP: f64 = 2e-3;

/// The search for the phases at one temperature, and their weighing, at any stage of the work.
///
/// Scouts set out from ordered, random and annealed graphs. Where they end in different places, each
/// place is weighed only as well as it takes to tell which of them matter, and in what shares. Like a
/// [`crate::Sampler`] it can be paused and stored, and runs on the current rayon pool.
///
/// ```
/// use graphgas_energies::{Formula, Temperature};
/// use graphgas_graph_core::Size;
/// use graphgas_mc_engine::{Control, Settings, Weighing};
///
/// let size = Size::new(200, 50)?;
/// let energy = "-sum(k^2)/2".parse::<Formula>()?.tabulate(size)?;
/// let mut weighing = Weighing::new(&Settings::new(size, []), Temperature::new(4.0)?)?;
/// weighing.run(&energy, &Control::default())?;
///
/// let phases = weighing.phases();
/// assert_eq!([&phases[0].name, &phases[1].name], ["star", "sparse random graph"]);
/// assert_eq!((phases[0].share, weighing.doubt()), (1.0, None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Weighing {
    /// With this one temperature.
    pub(crate) settings: Settings,
    pub(crate) query: Option<Query>,
    /// `None` once the phases are found.
    pub(crate) search: Option<Search>,
    /// When it has finished, the heaviest comes first.
    pub(crate) phases: Vec<Basin>,
    /// The cost so far, by the [`crate::effort::Effort`] of the steps.
    pub(crate) seconds: f64,
    /// The size of a typical change in energy.
    pub(crate) energy_scale: f64,
    /// The ln weight of a complete graph that lies past the limit on edges.
    pub(crate) beyond: Option<f64>,
    pub(crate) is_finished: bool,
    /// Whether counting may take the place of weighing, and its result if it has.
    pub(crate) may_count: bool,
    pub(crate) counted: Option<Counted>,
    pub(crate) wants_total: bool,
    pub(crate) knows_start: bool,
    /// The lowest and the highest energy that are known in the phase of the start.
    pub(crate) known_energy: Option<[f64; 2]>,
    /// The steps that chains take to get across that phase, or 0.
    pub(crate) known_time: u64,
}

impl Weighing {
    /// For the ensemble of `settings` at one temperature. Their seed and start count, and
    /// [`Settings::by_phase`]. Their steps or their cap set how long it may take: as long as all
    /// their runs, and without either about twenty seconds, or 160 where nothing else can settle the matter.
    pub fn new(settings: &Settings, temperature: Temperature) -> Result<Self, SamplerError> {
        let may_count = counted::is_allowed(settings);
        let settings = Settings {
            temperatures: vec![temperature],
            moves: Moves::Auto,
            shard: Shard::WHOLE,
            measures: Vec::new(),
            graphs: 0,
            no_scouts: false,
            ..settings.clone()
        };
        settings.validate()?;
        let search = Some(Search::default());
        Ok(Self {
            settings,
            query: None,
            search,
            phases: Vec::new(),
            seconds: 0.0,
            energy_scale: 1.0,
            beyond: None,
            is_finished: false,
            may_count,
            counted: None,
            wants_total: false,
            knows_start: false,
            known_energy: None,
            known_time: 0,
        })
    }

    /// Has it weigh the heaviest phase even where that has no rival, for [`Self::ln_z`].
    pub fn with_total(self) -> Self {
        Self { wants_total: true, may_count: false, ..self }
    }

    /// For a caller whose own chains have been all over the phase of the [start](Settings::start). Scouts
    /// then stop as soon as they get there.
    pub fn knowing_start(self) -> Self {
        Self { knows_start: true, ..self }
    }

    /// As [`Self::knowing_start`], with the range of energy that those chains went through. A short scout sees only a
    /// corner of a slow phase, and would take another corner for a rival.
    pub fn knowing_energy(self, range: [f64; 2]) -> Self {
        Self { known_energy: Some(range), ..self.knowing_start() }
    }

    /// For a caller whose chains take so many steps to get across the phase of the start. Scouts that are elsewhere walk for
    /// several times that before their place counts as a phase.
    #[doc(hidden)]
    pub fn knowing_time(self, steps: u64) -> Self {
        Self { known_time: steps, ..self }
    }

    /// ln Z over all the phases, if those that matter have been weighed.
    pub fn ln_z(&self) -> Option<Estimate> {
        let weights: Vec<Estimate> =
            self.rivals().map(|phase| phase.weight.estimate).collect::<Option<_>>()?;
        let total = ln_sum_exp(weights.iter().map(|weight| weight.value));
        let errors =
            weights.iter().map(|weight| Some((weight.value - total).exp() * weight.error?));
        let error = errors.map(|error| Some(error?.powi(2))).sum::<Option<f64>>().map(f64::sqrt);
        (self.is_finished && total.is_finite()).then(|| Estimate::new(total, error))
    }

    /// Whether the work is done.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Works until it has finished or `control` is paused. Each call must be given the same energy.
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
        let Self { settings, query, search, phases, seconds, energy_scale, beyond, .. } = self;
        check_domain(energy, settings.largest_size())?;
        if self.is_finished {
            return Ok(());
        }
        let system = &System {
            wants_total: self.wants_total,
            knows_start: self.knows_start,
            known_energy: self.known_energy,
            known_time: self.known_time,
            ..System::new(settings, energy, control, query.as_ref())
        };
        let of_runs = |steps: u64| {
            system.effort(settings.size().edges()).seconds(steps) * f64::from(settings.runs)
        };
        let budget = settings
            .steps
            .or(settings.max_steps)
            .map_or(BUDGET, |steps| of_runs(steps).max(LEAST_BUDGET));

        let budget = query.as_ref().map_or(budget, |query| {
            let (least, sweeps) = if query.is_precise { PRECISE_BUDGET } else { ROUGH_BUDGET };
            of_runs(sweeps * system.sweep(settings.size().edges())).max(least)
        });

        if let Some(searching) = search {
            if !searching.advance(system, budget / 3.0)? {
                return Ok(());
            }
            (*phases, *seconds, *energy_scale) =
                (list_phases(system, searching)?, searching.seconds, searching.energy_scale);
            *search = None;
            if self.may_count && counted::is_called_for(system, phases) {
                self.counted = counted::share_out(system, phases)?;
            }
            if self.counted.is_some() {
                self.conclude();
                return Ok(());
            }
            fence(system, phases, *energy_scale)?;
            *beyond = complete_graph_beyond(system);
        }
        loop {
            let routes = phases
                .iter_mut()
                .flat_map(|Basin { cell, routes, .. }| routes.iter_mut().zip(cell.iter().cycle()));
            route::advance(system, routes)?;
            if !phases.iter().flat_map(|phase| &phase.routes).all(|route| route.pulls.is_idle()) {
                return Ok(());
            }
            phases.iter_mut().try_for_each(|phase| phase.read(system))?;
            if drop_decayed(phases) {
                fence(system, phases, *energy_scale)?;
                continue;
            }
            balance::sift(system, phases);
            if add_routes(system, phases, *energy_scale)? {
                continue;
            }
            let is_last_resort = || {
                let has_cap = settings.steps.or(settings.max_steps).is_some();
                query.is_none()
                    && !has_cap
                    && !Climb::new(settings, phases, *energy_scale).is_possible()
            };
            let patience = match () {
                () if balance::is_roughly_placed(system, phases) => PATIENCE[0],
                () if !balance::is_decided(phases, system.temperature.value())
                    && is_last_resort() =>
                {
                    PATIENCE[1]
                }
                () => 1.0,
            };
            match balance::begin_round(system, phases, patience * budget - *seconds) {
                Some(cost) => *seconds += cost,
                None => break,
            }
        }
        let has_rivals = phases.len() > 1;
        for phase in phases.iter_mut().filter(|phase| phase.is_frozen || has_rivals) {
            phase.recall_residents();
            if let (Some(cell), false) = (&phase.cell, system.is_trivial()) {
                phase.excitations =
                    Some(excitations::of_graph(system, (&phase.graphs[0], cell), *energy_scale)?);
            }
        }
        let is_narrow = |phase: &&mut Basin| {
            !phase.is_frozen
                && phase.matters
                && phase.cloud.spread(ENERGY) * system.beta() < excitations::FAR
        };
        for phase in
            phases.iter_mut().filter(is_narrow).filter(|_| query.is_none() && !system.is_trivial())
        {
            phase.recall_residents();
            let cell = phase.cell.clone().unwrap_or_default();
            phase.far_defects = Some(excitations::far_from(system, (&phase.graphs[0], &cell))?);
        }
        self.conclude();
        Ok(())
    }

    /// Once it has finished, replaces the weights with counted ones, and tells whether it could.
    pub(crate) fn count(&mut self, energy: &Model<'_>) -> Result<bool, SamplerError> {
        if self.may_count && self.counted.is_none() {
            let control = Control::default();
            let system = System::new(&self.settings, energy, &control, None);
            self.counted = counted::share_out(&system, &mut self.phases)?;
            if self.counted.is_some() {
                self.conclude();
            }
        }
        Ok(self.counted.is_some())
    }

    /// The phases that can move an average.
    pub(crate) fn rivals(&self) -> impl Iterator<Item = &Basin> + Clone {
        self.phases.iter().filter(|phase| phase.matters)
    }

    /// Once it has finished: about the most that a light phase adds to the heat capacity, by its weight.
    pub(crate) fn heat_capacity_of(&self, phase: &Basin) -> f64 {
        let (main, temperature) = (&self.phases[0], self.settings.temperatures[0].value());
        let gap = phase.cloud.distance(&main.cloud, ENERGY) / temperature;
        let behind = main.ln_weight().value - phase.ln_weight().value - 2.0 * phase.error();
        (1.0 + gap * gap) * (-behind).exp()
    }

    /// Puts the phases in order, and lets go of all that only the work needed.
    fn conclude(&mut self) {
        self.phases.iter_mut().for_each(Basin::recall_residents);
        self.phases.retain(|phase| phase.lasts || phase.matters);
        // A scan takes the first for the stable one. A vague weight must not win that by chance, or each such win is a
        // jump to be looked into. Where that phase does take over, its lead soon outgrows its error.
        let rank = |phase: &Basin| match (&self.query, phase.weight.estimate) {
            (Some(query), Some(estimate)) if !query.is_precise => {
                (phase.matters, (estimate.value - phase.error()).max(phase.weight.low))
            }
            _ => (phase.matters, phase.ln_weight().value),
        };
        self.phases.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
        for index in 1..self.phases.len() {
            let (before, rest) = self.phases.split_at_mut(index);
            let name = rest[0].name.clone();
            let mut names =
                once(name.clone()).chain((2..).map(|count| format!("{name} ({count})")));
            let is_free = |name: &String| before.iter().all(|other| other.name != *name);
            rest[0].name = names.find(is_free).unwrap_or_default();
        }
        if matches!(self.settings.start, Start::Graph(_)) {
            self.settings.start = Start::Random;
        }
        self.query.iter_mut().for_each(|query| query.starts.clear());
        self.is_finished = true;
    }

    /// The phases, the heaviest first. There are none until it has finished.
    pub fn phases(&self) -> Vec<Phase> {
        let found = self.phases.iter().filter(|_| self.is_finished);
        let shares = balance::shares(
            found.clone().map(|phase| phase.matters.then(|| phase.ln_weight().value)),
        );
        let phase = |(found, share): (&Basin, f64)| Phase {
            name: found.name.clone(),
            ln_weight: found.weight.estimate,
            share,
            typical: found.graphs.first().cloned().unwrap_or_default(),
            averages: None,
        };
        found.zip(shares).map(phase).collect()
    }

    /// Whether the complete graph lies past the limit on edges, and may be heavier than all that lies within.
    pub(crate) fn is_outweighed_beyond(&self) -> bool {
        matches!(self.doubt(), Some(Problem::OutOfReach { .. }))
    }

    /// The reason, if there is one, not to take the shares of the phases for the equilibrium.
    pub fn doubt(&self) -> Option<Problem> {
        let (Some(main), true) = (self.phases.first(), self.is_finished) else {
            return Some(Problem::Partial);
        };
        match self.beyond {
            _ if self.counted.is_some() => None,
            Some(complete) if complete > main.weight.low - BEYOND_MARGIN => {
                Some(Problem::OutOfReach { is_heavier: complete > main.weight.high })
            }
            _ if !balance::is_decided(&self.phases, self.settings.temperatures[0].value()) => {
                Some(Problem::Undecided)
            }
            _ if main.is_blurred || (self.phases.len() > 1 && !main.is_confirmed) => {
                Some(Problem::Rugged)
            }
            _ => None,
        }
    }
}

/// The complete graph stands for a phase that may have a few vacancies, and so weigh a little more.
const BEYOND_MARGIN: f64 = 10.0;

/// The ln weight of the complete graph, if scouts cannot get there.
fn complete_graph_beyond(system: &System<'_>) -> Option<f64> {
    let sites = system.reach.sites();
    let is_beyond = system.edges_vary() && u64::from(system.reach.edges()) < sites;
    let energy = system.energy.formula().filter(|_| is_beyond)?.of_complete()?;
    Some(system.ln_weight([energy, sites as f64, 0.0, 0.0]))
}

/// The phases that a search has found, those that may matter first.
fn list_phases(system: &System<'_>, search: &Search) -> Result<Vec<Basin>, SamplerError> {
    let sightings = search.sightings(system);
    let edges = system.settings.size().edges();
    let may_be_brief =
        system.query.is_none() && system.effort(edges).seconds(system.sweep(edges)) < CHEAP_SWEEP;
    let sightings = sightings
        .iter()
        .filter(|sighting| sighting.lasts() || (may_be_brief && sighting.is_a_stay(system)));
    let mut phases = sightings.map(|one| Basin::new(system, one)).collect::<Result<Vec<_>, _>>()?;
    balance::sift(system, &mut phases);
    let rank = |phase: &Basin| (phase.is_given, phase.matters, phase.weight.high);
    phases.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
    let listed = phases
        .into_iter()
        .enumerate()
        .filter(|(place, phase)| *place < MOST_PHASES || phase.matters);
    Ok(listed.map(|(_, phase)| phase).collect())
}

/// Gives cells and scales to the phases that have to be weighed.
fn fence(
    system: &System<'_>,
    phases: &mut Vec<Basin>,
    energy_scale: f64,
) -> Result<(), SamplerError> {
    let by_phase = system.settings.by_phase;
    for phase in phases.iter_mut() {
        phase.recall_residents();
        phase.cell = None;
    }
    let wanted = phases
        .iter_mut()
        .enumerate()
        .filter(|(_, phase)| phase.matters || phase.is_given || (by_phase && phase.lasts));
    let wanted: Vec<(usize, &mut Basin)> = wanted.take(MOST_PHASES).collect();
    let clouds: Vec<_> = wanted.iter().map(|(_, phase)| &phase.sighted).collect();
    let cells = cloud::fence_off(&clouds, system.temperature.value());
    let has_rivals = cells.len() > 1;
    for ((index, phase), cell) in wanted.into_iter().zip(cells) {
        phase.settle_in(system, cell)?;
        if has_rivals || by_phase || system.wants_total {
            phase.set_up_routes(system, index, energy_scale)?;
        }
    }
    // Scouts that all ended in the cells of other phases were only passing, or going to and fro.
    let passing =
        phases.iter().take(MOST_PHASES).position(|phase| phase.matters && phase.cell.is_none());
    let Some(index) = passing.filter(|_| phases.len() > 1) else { return Ok(()) };
    phases.remove(index);
    fence(system, phases, energy_scale)
}

/// Sets up the routes that were put off, where they are needed after all, and tells whether it did.
fn add_routes(
    system: &System<'_>,
    phases: &mut [Basin],
    energy_scale: f64,
) -> Result<bool, SamplerError> {
    let (errors, mut has_added) = (balance::wanted_errors(system, phases), false);
    for (index, (phase, error)) in phases.iter_mut().zip(errors).enumerate() {
        if phase.wants_more_routes(error) {
            phase.set_up_routes(system, index, energy_scale)?;
            has_added |= phase.routes.len() > 1;
        }
    }
    Ok(has_added)
}

/// Drops a phase that has turned out to be the tail of another, and tells whether there was one.
fn drop_decayed(phases: &mut Vec<Basin>) -> bool {
    let decayed = (0..phases.len()).filter(|&index| phases[index].has_decayed());
    let lightest = decayed.min_by(|&a, &b| phases[a].weight.low.total_cmp(&phases[b].weight.low));
    let Some(mut tail) = lightest.map(|index| phases.remove(index)) else { return false };
    // A run from there shows whether chains do get from one to the other.
    tail.recall_residents();
    let distance = |phase: &Basin| phase.sighted.distance(&tail.cloud, ENERGY);
    // New walls make for new weights, so none stays ruled out by its old one.
    phases.iter_mut().for_each(|phase| phase.matters |= phase.cell.is_some());
    let fenced = phases.iter_mut().filter(|phase| phase.cell.is_some());
    if let Some(heir) = fenced.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
        heir.recall_residents();
        heir.graphs.truncate(LANES - 1);
        heir.graphs.extend(tail.graphs.pop());
        heir.is_given |= tail.is_given;
    }
    true
}
