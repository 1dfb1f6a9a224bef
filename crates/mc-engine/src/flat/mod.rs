//! Flat-histogram sampling: weights learnt once, then independent runs with those weights fixed.
//!
//! The weights decide only how fast the walk goes. Every estimate comes from reweighting the
//! production runs, so it is right however rough the weights are.

pub(crate) mod axis;
pub(crate) mod learning;
pub(crate) mod production;
pub(crate) mod survey;
pub(crate) mod walk;

use graphgas_analysis::{Reweighting, Transition};
use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::OrderParameter;
use rayon::prelude::*;

use self::axis::Axis;
use self::learning::Learning;
use self::production::{CAPACITY, Plan, Production};
use crate::error::require;
use crate::record::phi;
use crate::runs::{advance_all, fill_gaps};
use crate::verdict::{Standard, worst};
use crate::{
    Control, Coordinate, FlatHistogram, Point, Problem, Results, SamplerError, Settings, Snapshot,
    SnapshotKind,
};

/// The default cap on the steps of the learning, and of each run.
const CAP: u64 = 1_000_000_000;
/// The round trips that a run aims at when its length is not given.
const TRIPS: u64 = 300;
/// A temperature is covered when its weight rests on this many samples.
const OVERLAP: f64 = 200.0;
/// The order in which samples hold the order parameters.
const ORDER_PARAMETERS: [OrderParameter; 2] =
    [OrderParameter::LargestComponent, OrderParameter::MaxDegree];

#[derive(Debug, Clone)]
pub(crate) struct Flat {
    pub options: FlatHistogram,
    /// `None` until the range has been surveyed. Each shard learns the same weights by itself.
    pub learning: Option<Box<Learning>>,
    /// `None` until the weights are learnt.
    pub plan: Option<Plan>,
    /// By run. `None` for those of other shards.
    pub runs: Vec<Option<Production>>,
}

impl Flat {
    pub(crate) fn new(settings: &Settings, options: &FlatHistogram) -> Result<Self, SamplerError> {
        let within = settings.size.edges() <= 5000 && settings.size.nodes() <= 100_000;
        require(
            within,
            "flat histograms take at most M = 5000 and N = 100000, as a round trip takes M² steps or more",
        )?;
        let by_energy = matches!(options.coordinate, None | Some(Coordinate::Energy));
        require(
            by_energy || options.lowest_temperature.is_none(),
            "a lowest temperature needs a histogram over the energy",
        )?;
        let samples =
            settings.steps.or(settings.max_steps).unwrap_or(CAP) / settings.every.unwrap_or(1);
        require(
            samples >= Reweighting::FEWEST_SAMPLES as u64,
            "a flat-histogram run needs room for 512 samples",
        )?;
        let runs = (0..settings.runs as usize)
            .map(|run| settings.shard.owns(run).then(Production::default));
        Ok(Self { options: options.clone(), learning: None, plan: None, runs: runs.collect() })
    }

    fn own(&self) -> impl Iterator<Item = (usize, &Production)> {
        self.runs.iter().enumerate().filter_map(|(number, run)| Some((number, run.as_ref()?)))
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.own().all(|(_, run)| self.plan.is_some_and(|plan| run.clock >= plan.end()))
    }

    pub(crate) fn run<E: Energy + ?Sized>(
        &mut self,
        settings: &Settings,
        energy: &E,
        control: &Control,
    ) -> Result<(), SamplerError> {
        let Self { options, learning, plan, runs } = self;
        let weights = match learning {
            Some(learning) => learning,
            None => learning
                .insert(Learning::new(settings, survey::survey(settings, options, energy)?).into()),
        };
        let cap = settings.max_steps.unwrap_or(CAP);
        if !weights.is_done(cap) {
            weights.advance((settings, cap), energy, control)?;
            if !weights.is_done(cap) {
                return Ok(());
            }
        }
        let plan = *plan.get_or_insert_with(|| Self::plan(settings, weights.trip_length(), cap));
        control.plan(runs.iter().flatten().map(|run| (run.clock, plan.end())));
        let pending = runs.iter_mut().enumerate().filter_map(|(number, run)| {
            run.as_mut().filter(|run| run.clock < plan.end()).map(|run| (run.clock, (number, run)))
        });
        advance_all(pending.collect(), control, |(number, run)| {
            run.advance(number, (settings, plan, weights), energy, control)
        })
    }

    fn plan(settings: &Settings, trip: u64, cap: u64) -> Plan {
        let fewest =
            (settings.every.unwrap_or(1) * Reweighting::FEWEST_SAMPLES as u64).max(1 << 22);
        let steps = settings.steps.unwrap_or((TRIPS * trip).max(fewest).min(cap));
        let usual = (settings.interval(None) / 8).min(steps / 2048);
        let every = settings.every.unwrap_or(steps.div_ceil(CAPACITY).max(usual));
        let burn_in = settings.burn_in.unwrap_or((3 * trip).clamp(steps / 100, steps / 4));
        Plan { burn_in, steps, every }
    }

    pub(crate) fn lengthen(&mut self, steps: u64) -> Result<(), SamplerError> {
        let Some(plan) = &mut self.plan else { return Ok(()) };
        require(
            steps >= plan.steps,
            &format!("the run already has {} steps, and cannot be shortened", plan.steps),
        )?;
        plan.steps = steps;
        Ok(())
    }

    pub(crate) fn merge(&mut self, other: Self) -> Result<(), SamplerError> {
        if self.plan.zip(other.plan).is_some_and(|(mine, theirs)| mine != theirs) {
            return Err(SamplerError::DifferentSettings("the steps first asked for".into()));
        }
        if self.plan.is_none() {
            (self.learning, self.plan) = (other.learning, other.plan);
        }
        fill_gaps(&mut self.runs, other.runs);
        Ok(())
    }

    pub(crate) fn results(&self, settings: &Settings) -> Results {
        let partial = !self.is_finished() || self.runs.iter().any(Option::is_none);
        let sampled = self.learning.as_deref().zip(self.plan).and_then(|(weights, plan)| {
            let runs = self.own().map(|(_, run)| run.weighted(weights)).collect();
            Some((weights, plan, Reweighting::new(runs, settings.size.ln_graph_count())?))
        });
        let Some((Learning { axis, ground, .. }, plan, samples)) = sampled else {
            let empty = |&temperature| Point {
                problems: vec![Problem::Partial],
                ..Point::empty(temperature)
            };
            return Results {
                points: settings.temperatures.iter().map(empty).collect(),
                ..Results::default()
            };
        };
        let fewest_trips = self.own().map(|(_, run)| run.trips.round_trips()).min().unwrap_or(0);
        let untravelled = axis.segments() > 0 && fewest_trips < Standard::REWEIGHTED.round_trips;
        let shared = [
            partial.then_some(Problem::Partial),
            untravelled.then_some(Problem::RoundTrips(fewest_trips)),
        ];
        // Reweighting cannot tell that it lacks a phase. Samples that never came near the lowest known
        // energy may lack one at any finite temperature.
        let reached = if samples.reaches(ground.energy) { f64::INFINITY } else { 0.0 };
        let beta_limit = self.options.lowest_temperature.map_or(reached, Temperature::beta);
        let transition = transition(axis, &samples, beta_limit);
        let temperatures = match &settings.temperatures[..] {
            [] => around(transition.as_ref().map(|(transition, _)| transition)),
            given => given.to_vec(),
        };
        let point = |temperature: Temperature| {
            let mut point = self.point(
                (settings, plan),
                &samples,
                temperature,
                (beta_limit, ground.is_doubtful),
            );
            point.problems.splice(..0, shared.into_iter().flatten());
            point
        };
        let trace = |(run, production): (usize, &Production)| {
            production.trace(run, plan, settings.size.edges())
        };
        Results {
            points: temperatures.into_par_iter().map(point).collect(),
            traces: self.own().map(trace).collect(),
            coordinate: Some(axis.coordinate()),
            // Without round trips, the two phases have not been weighed against each other.
            transition: transition.filter(|_| !untravelled),
            lowest_energy: None,
        }
    }

    fn point(
        &self,
        (settings, plan): (&Settings, Plan),
        samples: &Reweighting,
        temperature: Temperature,
        (beta_limit, doubts_ground): (f64, bool),
    ) -> Point {
        let beta = temperature.beta();
        let found = samples.at(beta);
        let [largest_component, max_degree] = found.sizes;
        let measure = |index: usize| {
            let runs =
                self.own().map(|(_, run)| run.measures.get(index).map_or(&[][..], Vec::as_slice));
            samples.mean(beta, &runs.collect::<Vec<_>>())
        };
        let measures: Vec<_> = (0..settings.measures.len()).map(measure).collect();
        let mut judged =
            vec![found.ln_z, found.energy, found.energy_variance, largest_component, max_degree];
        judged.extend(measures.iter().flatten());
        let (ess, rhat) = worst(&judged);
        let uncovered = found.overlap < OVERLAP || beta > beta_limit;
        let on_ground = doubts_ground && beta > 0.0 && found.ground_share > 0.5;
        let problems = uncovered
            .then_some(Problem::NotCovered)
            .into_iter()
            .chain(on_ground.then_some(Problem::UnsureGround));
        let total =
            |of: &dyn Fn(&Production) -> u64| self.own().map(|(_, run)| of(run)).sum::<u64>();
        let attempted = total(&|run| run.clock.saturating_sub(plan.burn_in));
        let per_edge = phi(1, settings.size.edges());
        Point {
            energy: Some(found.energy.estimate),
            heat_capacity: Some(found.energy_variance.estimate.scaled(beta * beta)),
            phi_s: Some(largest_component.estimate.scaled(per_edge)),
            phi_k: Some(max_degree.estimate.scaled(per_edge)),
            measures: measures.iter().map(|mean| mean.map(|mean| mean.estimate)).collect(),
            ln_z: Some(found.ln_z.estimate),
            acceptance: Some(total(&|run| run.accepted) as f64 / attempted as f64),
            ess,
            rhat,
            round_trips: Some(total(&|run| run.trips.round_trips())),
            burn_in: plan.burn_in,
            steps: plan.steps,
            largest_component: samples.profile(beta, 0),
            max_degree: samples.profile(beta, 1),
            problems: problems.chain(Standard::REWEIGHTED.judge(ess, rhat)).collect(),
            ..Point::empty(temperature)
        }
    }

    pub(crate) fn snapshots(&self) -> Vec<Snapshot<'_>> {
        let last = self.own().filter_map(|(run, production)| {
            Some(Snapshot {
                kind: SnapshotKind::Last(None),
                run,
                edges: &production.chain.as_ref()?.edges,
            })
        });
        last.collect()
    }
}

/// The transition at a covered temperature, by the order parameter with the higher barrier.
fn transition(
    axis: &Axis,
    samples: &Reweighting,
    beta_limit: f64,
) -> Option<(Transition, OrderParameter)> {
    let candidates = ORDER_PARAMETERS.into_par_iter().enumerate().filter(|&(_, which)| {
        [Coordinate::Energy, Coordinate::Order(which)].contains(&axis.coordinate())
    });
    let found: Vec<_> = candidates
        .filter_map(|(index, which)| Some((samples.transition(index, beta_limit)?, which)))
        .collect();
    let barrier =
        |found: &Transition| found.coexistence.as_ref().map_or(0.0, |phases| phases.barrier.value);
    let best = found.into_iter().max_by(|a, b| barrier(&a.0).total_cmp(&barrier(&b.0)))?;
    (samples.at(best.0.temperature.value.recip()).overlap >= OVERLAP).then_some(best)
}

/// Round temperatures across the peak of the heat capacity, or only T = ∞ if there is none.
fn around(transition: Option<&Transition>) -> Vec<Temperature> {
    let Some(transition) = transition else { return vec![Temperature::INFINITE] };
    // Energy distributions overlap within about T/√C, which is the scale of the peak.
    let peak = transition.temperature.value;
    let spacing = peak * (0.4 / transition.heat_capacity.value.sqrt()).min(0.06);
    let exponent = spacing.log10().floor() as i32;
    let unit = 10_f64.powi(exponent);
    let stride = [5.0, 2.0].into_iter().find(|&stride| stride * unit <= spacing).unwrap_or(1.0);
    let centre = (peak / (stride * unit)).round();
    // Through decimal text, so that 0.3 is not 0.30000000000000004.
    let at =
        |index: i32| format!("{}e{exponent}", (centre + f64::from(index)) * stride).parse().ok();
    (-10..=10).filter_map(at).filter_map(|value| Temperature::new(value).ok()).collect()
}
