//! The independent runs of one ladder, which are judged and lengthened together.

use graphgas_energies::Temperature;
use graphgas_graph_core::Size;
use rayon::prelude::*;

use crate::base::error::{SamplerError, require};
use crate::base::runs::fill_gaps;
use crate::ensemble::effort::Effort;
use crate::ladder::{Conditions, Ladder, Log, Plan};
use crate::measure::record::{Pool, widened};
use crate::measure::results::Point;
use crate::measure::verdict::{Problem, Standard};
use crate::settings::method::Swaps;
use crate::settings::{MOST_STEPS, Settings};

/// Graphs that are so many effective samples apart have a correlation of e⁻⁴, or e⁻² after thinning.
const SAMPLES_PER_GRAPH: f64 = 2.0;

#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub plan: Plan,
    /// By run. `None` for those of other shards.
    pub ladders: Vec<Option<Ladder>>,
    /// The cap on each chain's steps while the group may still lengthen itself.
    pub cap: Option<u64>,
}

impl Group {
    /// The chains of this shard for the ladder number `index`, for graphs of about `size`.
    pub(super) fn new(
        settings: &Settings,
        (index, temperatures): (usize, &[Temperature]),
        swaps: Swaps,
        (size, effort): (Size, Effort),
    ) -> Result<Self, SamplerError> {
        let interval = |steps| settings.interval_at(size, steps);
        let every = interval(settings.steps).min(interval(settings.steps.or(settings.max_steps)));
        let usual_cap =
            effort.in_the_time_of(every.saturating_mul(40_000).clamp(400_000_000, MOST_STEPS));
        let cap =
            settings.max_steps.unwrap_or(usual_cap.max(every.saturating_mul(2000).min(MOST_STEPS)));
        let room = settings.burn_in.map_or(cap - cap / 5, |burn_in| cap.saturating_sub(burn_in));
        let steps = settings.steps.unwrap_or(Settings::first_round(every, effort).min(room));
        require(steps >= every, "the burn-in leaves no room for a sample under the cap on steps")?;

        let runs = settings.runs as usize;
        // Runs that lengthen themselves must be judged together, so they stay in one shard.
        let unit = |run: usize| if settings.steps.is_some() { index * runs + run } else { index };
        let ladder = |run: usize| Ladder::new(settings, run, temperatures.len());
        let plan = Plan {
            temperatures: temperatures.to_vec(),
            swaps,
            burn_in: settings.burn_in.unwrap_or(steps / 4),
            steps,
            every,
            conditions: Conditions::default(),
        };
        let ladders = (0..runs).map(|run| settings.shard.owns(unit(run)).then(|| ladder(run)));
        let cap = Some(cap).filter(|_| settings.steps.is_none() && settings.shard.owns(index));
        Ok(Self { plan, ladders: ladders.collect(), cap })
    }

    /// Takes over the runs of the same group in another shard.
    pub(super) fn merge(&mut self, other: Self) -> Result<(), SamplerError> {
        if self.own().next().is_none() {
            *self = other;
        } else if other.own().next().is_some() {
            if (self.plan.burn_in, self.plan.every) != (other.plan.burn_in, other.plan.every) {
                return Err(SamplerError::DifferentSettings("the steps first asked for".into()));
            }
            fill_gaps(&mut self.ladders, other.ladders);
        }
        Ok(())
    }

    /// Whether it has all its runs, and they are done.
    pub(super) fn is_complete(&self) -> bool {
        self.is_finished() && self.ladders.iter().all(Option::is_some)
    }

    pub(super) fn own(&self) -> impl Iterator<Item = &Ladder> {
        self.ladders.iter().flatten()
    }

    pub(super) fn is_idle(&self) -> bool {
        self.own().all(|ladder| ladder.is_done(&self.plan))
    }

    pub(super) fn is_finished(&self) -> bool {
        self.is_idle() && self.cap.is_none()
    }

    /// Once the round is over, either settles for it or doubles the measured steps. If the chains may still
    /// be on their way, and the burn-in was not given, all that came before becomes burn-in.
    pub(super) fn review(&mut self, settings: &Settings, constant_energy: bool) {
        let Some(cap) = self.cap.filter(|_| self.is_idle()) else { return };
        let ess = Standard::AMPLE.ess.max(SAMPLES_PER_GRAPH * f64::from(settings.graphs));
        let points = self.points(settings, constant_energy, Standard { ess, ..Standard::AMPLE });
        let is_superseded =
            |rung: usize| self.plan.conditions.rungs.get(rung).is_some_and(|it| it.is_superseded);
        let judged = || points.iter().enumerate().filter(|&(rung, _)| !is_superseded(rung));
        let problems = || judged().flat_map(|(_, point)| &point.problems);
        let is_transient = problems()
            .any(|problem| matches!(problem, Problem::Disagreement(_) | Problem::FewSamples(_)));
        let burn_in = if is_transient && settings.burn_in.is_none() {
            self.plan.end()
        } else {
            self.plan.burn_in
        };
        let steps = (2 * self.plan.steps).min(cap.saturating_sub(burn_in));
        // An energy that has not moved in so many samples is not going to.
        let is_hopeless = self.plan.steps / self.plan.every >= 2_000_000 / u64::from(settings.runs);
        let is_final = |problem: &Problem| {
            matches!(problem, Problem::RunAway(_)) || (is_hopeless && *problem == Problem::Frozen)
        };
        if steps <= self.plan.steps || problems().all(is_final) {
            self.cap = None;
            return;
        }
        if burn_in != self.plan.burn_in {
            let rungs = self.plan.temperatures.len();
            self.ladders.iter_mut().flatten().for_each(|ladder| ladder.log = Log::new(rungs));
        }
        (self.plan.burn_in, self.plan.steps) = (burn_in, steps);
    }

    pub(super) fn points(
        &self,
        settings: &Settings,
        constant_energy: bool,
        standard: Standard,
    ) -> Vec<Point> {
        let rungs = self.plan.temperatures.len();
        let point = |rung: usize| {
            let temperature = self.plan.temperatures[rung];
            if self.own().any(|ladder| ladder.ran_away) {
                let problems = vec![Problem::RunAway(settings.largest_size().edges())];
                return Point { problems, ..Point::empty(temperature) };
            }
            let records = self.own().map(|ladder| &ladder.log.records[rung]).collect();
            let excitations = self.plan.conditions.rungs.get(rung).and_then(|it| it.excitations);
            let between = self.plan.conditions.rungs.get(rung).map_or(0.0, |it| it.between);
            let pool = Pool { temperature, records, between };
            let mut point = match self.plan.conditions.counted {
                Some(counted) => pool.drawn(settings, counted),
                None => pool.equilibrium(settings, constant_energy, standard, excitations),
            };
            let far = self
                .plan
                .conditions
                .rungs
                .get(rung)
                .and_then(|it| it.far_defects)
                .zip(point.ess)
                .filter(|_| !point.is_counted);
            if let Some([energy, variance]) = far.map(|(far, ess)| far.unseen(ess)) {
                point.energy = point.energy.map(|it| widened(it, energy));
                point.heat_capacity = point
                    .heat_capacity
                    .map(|it| widened(it, variance * temperature.beta().powi(2)));
            }
            let around = self.plan.conditions.rungs.get(rung).filter(|it| it.must_visit);
            let mut wanted = around
                .iter()
                .flat_map(|it| it.cells.iter().enumerate())
                .filter(|(_, cell)| cell.is_some());
            if wanted.any(|(phase, _)| {
                self.own().any(|run| run.log.records[rung].share_of(phase) <= Some(0.0))
            }) {
                point.problems.push(Problem::Undecided);
            }
            (point.burn_in, point.steps) = (self.plan.burn_in, self.plan.steps);
            if rungs > 1 {
                let swaps = self.own().filter_map(|ladder| ladder.log.swaps.get(rung));
                let (tried, chances) =
                    swaps.fold((0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
                point.swap_rate = (tried > 0).then(|| chances / tried as f64);
                let trips = || self.own().map(|ladder| ladder.log.round_trips);
                point.round_trips = Some(trips().sum());
                // No replica crosses a first-order transition, and none has to once it is weighed.
                let is_weighed = self.plan.conditions.rungs.iter().any(|it| {
                    (it.cells.len() > 1 || it.excitations.is_some()) && !it.needs_round_trips
                });
                if let Some(fewest) =
                    trips().min().filter(|&trips| trips < standard.round_trips && !is_weighed)
                {
                    point.problems.insert(0, Problem::RoundTrips(fewest));
                }
            }
            point
        };
        (0..rungs).into_par_iter().map(point).collect()
    }
}
