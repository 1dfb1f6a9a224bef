//! The windows of a flat-histogram run joined, and reweighted to each temperature.

use graphgas_analysis::{Estimate, Transition};
use graphgas_energies::Temperature;
use graphgas_graph_core::OrderParameter;
use rayon::prelude::*;

use super::Flat;
use super::joint::{Joint, MISMATCH, OVERLAP};
use super::knots::Knots;
use super::production::Production;
use super::profiling::Columns;
use crate::measure::record::phi;
use crate::measure::results::{Point, Results};
use crate::measure::verdict::{Problem, Standard, least_entropy, worst};
use crate::settings::Settings;
use crate::settings::method::Coordinate;

/// With less than this share of the weight, it does not matter what lies behind a barrier.
const NEGLIGIBLE: f64 = 1e-5;
/// The order in which samples hold the order parameters.
const ORDER_PARAMETERS: [OrderParameter; 2] =
    [OrderParameter::LargestComponent, OrderParameter::MaxDegree];

impl Flat {
    pub(crate) fn results(&self, settings: &Settings) -> Results {
        let partial = (!self.has_done(|_, _| true)).then_some(Problem::Partial);
        let Some(density) = self.joint(settings, self.profiling.over.iter().len()) else {
            let problems = vec![partial.unwrap_or(Problem::RoundTrips(0))];
            let empty =
                |&temperature| Point { problems: problems.clone(), ..Point::empty(temperature) };
            return Results {
                points: settings.temperatures.iter().map(empty).collect(),
                ..Results::default()
            };
        };
        let walks = self.runs().filter(|(_, window, _)| window.learning.knots.segments() > 0);
        let fewest_trips = walks.map(|(_, _, run)| run.trips.round_trips()).min();
        let ran_away = self.runs().any(|(_, _, run)| run.ran_away);
        let unmixed = (fewest_trips
            .filter(|&trips| trips < Standard::REWEIGHTED.round_trips)
            .map(Problem::RoundTrips))
        .or((density.samples.mismatch() > MISMATCH).then_some(Problem::Seam));
        let unmixed =
            ran_away.then(|| Problem::RunAway(settings.largest_size().edges())).or(unmixed);
        // They take seconds, which a run that has been stopped does not have.
        let is_wanted =
            (partial.is_none() && unmixed.is_none()) || settings.temperatures.is_empty();
        let transitions = if is_wanted { self.transitions(settings, &density) } else { Vec::new() };
        let temperatures = match &settings.temperatures[..] {
            [] => around_each(&transitions),
            given => given.to_vec(),
        };
        let profiled = self.profiled(settings);
        let point = |temperature: Temperature| {
            let mut point = self.point(settings, &density, temperature);
            point.problems.splice(..0, partial.into_iter().chain(unmixed));
            profiled.iter().for_each(|it| it.complete(&mut point));
            point
        };
        // Without round trips, the two phases have not been weighed against each other.
        let transitions = if unmixed.is_none() { transitions } else { Vec::new() };
        let by_size = |(highest, by): &(Transition, Coordinate)| match by {
            Coordinate::Order(which) => (highest.clone(), *which),
            Coordinate::Energy => {
                let mut peak = highest.clone();
                peak.coexistence = None;
                (peak, OrderParameter::MaxDegree)
            }
        };
        let widest = profiled.as_ref().map_or(&density, |it| &it.joint);
        Results {
            points: temperatures.into_par_iter().map(point).collect(),
            traces: self.traces(settings, widest),
            coordinate: self
                .profiling
                .over
                .is_none()
                .then(|| self.windows[0].learning.knots.coordinate()),
            states: self.states(settings, &density, profiled.as_ref()),
            transition_energies: transitions.iter().map(|it| widest.energies_at(&it.0)).collect(),
            reach: profiled.as_ref().map(|it| it.reach),
            transition: transitions.first().map(by_size),
            transitions,
            lowest_energy: None,
        }
    }

    /// What is wrong at this β with the window behind a barrier. Graphs of its kind may go on past its
    /// wall, where no walk has found them.
    fn doubt_beyond(&self, Joint { samples, doubt, .. }: &Joint<'_>, beta: f64) -> Option<Problem> {
        let apart = &self.anchor.as_ref().and(self.windows.last())?.learning;
        let (Knots::Energy { knots, .. }, Some(wall)) = (&apart.knots, apart.walls.hot) else {
            return None;
        };
        let matters = |from: f64, limit: f64| samples.share_within(beta, from..wall) > limit;
        let at_wall = knots.len() > 2 && matters(knots[1], 100.0 * NEGLIGIBLE);
        doubt
            .filter(|_| matters(f64::NEG_INFINITY, NEGLIGIBLE))
            .or(at_wall.then_some(Problem::NotCovered))
    }

    fn point(&self, settings: &Settings, density: &Joint<'_>, temperature: Temperature) -> Point {
        let (beta, samples) = (temperature.beta(), &density.samples);
        let found = samples.at(beta);
        let [largest_component, max_degree] = found.sizes;
        let measure = |index: usize| samples.mean(beta, &density.column(index));
        let edges = Columns::new(settings, &self.profiling).edges;
        let phi_of = |which: OrderParameter, size: Estimate| {
            let Some(column) = edges else {
                return Some(size.scaled(phi(1, settings.size().edges())));
            };
            let shares = |&(_, _, run): &(_, _, &Production)| {
                let each = run.samples.iter().zip(run.measures.get(column).into_iter().flatten());
                Vec::from_iter(each.map(|(seen, &edges)| phi(seen.size(which), edges as u32)))
            };
            let runs = Vec::from_iter(density.runs.iter().map(shares));
            Some(samples.mean(beta, &Vec::from_iter(runs.iter().map(Vec::as_slice)))?.estimate)
        };
        let edges = edges.and_then(measure);
        let measures: Vec<_> = (0..settings.measures.len()).map(measure).collect();
        let mut judged =
            vec![found.ln_z, found.energy, found.energy_variance, largest_component, max_degree];
        judged.extend(measures.iter().chain([&edges]).flatten());
        let (ess, rhat) = worst(&judged);
        let uncovered = found.overlap < OVERLAP || beta > density.beta_limit;
        let on_ground =
            self.windows[0].learning.ground.is_doubtful && beta > 0.0 && found.ground_share > 0.5;
        let problems = [
            uncovered.then_some(Problem::NotCovered),
            self.doubt_beyond(density, beta),
            on_ground.then_some(Problem::UnsureGround),
        ];
        let plans = || density.runs.iter().map(|run| run.1);
        let measured =
            density.runs.iter().map(|(_, plan, run)| run.clock.saturating_sub(plan.burn_in));
        let accepted: u64 = density.runs.iter().map(|run| run.2.accepted).sum();
        let trips = |runs: &[Option<Production>]| {
            runs.iter().flatten().map(|run| run.trips.round_trips()).sum()
        };
        let walked = self.windows.iter().filter(|window| window.learning.knots.segments() > 0);
        let walked =
            walked.map(|it| &it.runs[..]).chain(density.along.iter().map(|it| &it.1.runs[..]));
        Point {
            energy: Some(found.energy.estimate),
            heat_capacity: Some(found.energy_variance.estimate.scaled(beta * beta)),
            phi_s: phi_of(OrderParameter::LargestComponent, largest_component.estimate),
            phi_k: phi_of(OrderParameter::MaxDegree, max_degree.estimate),
            edges: edges.map(|mean| mean.estimate),
            measures: measures.iter().map(|mean| mean.map(|mean| mean.estimate)).collect(),
            ln_z: self.ln_count(settings).map(|count| {
                let Estimate { value, error, .. } = found.ln_z.estimate;
                Estimate::new(
                    value,
                    error.zip(count.error).map(|(own, of_count)| own.hypot(of_count)),
                )
            }),
            acceptance: Some(accepted as f64 / measured.sum::<u64>() as f64),
            ess,
            rhat,
            round_trips: Some(walked.map(trips).min().unwrap_or(0)),
            burn_in: plans().map(|plan| plan.burn_in).max().unwrap_or(0),
            steps: plans().map(|plan| plan.steps).max().unwrap_or(0),
            largest_component: samples.profile(beta, 0),
            max_degree: samples.profile(beta, 1),
            problems: problems
                .into_iter()
                .flatten()
                .chain(Standard::REWEIGHTED.judge(ess, rhat))
                .collect(),
            ..Point::empty(temperature)
        }
    }

    /// The peaks at covered temperatures, each with the quantity that shows its two phases: the order
    /// parameter with the higher barrier, or else the energy.
    fn transitions(
        &self,
        settings: &Settings,
        density: &Joint<'_>,
    ) -> Vec<(Transition, Coordinate)> {
        let (samples, flattened) = (&density.samples, self.windows[0].learning.knots.coordinate());
        let shows = |which| [Coordinate::Energy, Coordinate::Order(which)].contains(&flattened);
        let [by_components, by_degrees] = ORDER_PARAMETERS.map(shows);
        let shown = [by_components, by_degrees, true];
        let is_covered = |(peak, _): &(Transition, Option<usize>)| {
            let beta = peak.temperature.value.recip();
            samples.at(beta).overlap >= OVERLAP && self.doubt_beyond(density, beta).is_none()
        };
        let named = |(peak, by): (Transition, Option<usize>)| match (by, &peak.coexistence) {
            (None, Some(_)) => (peak, Coordinate::Energy),
            _ => (peak, Coordinate::Order(ORDER_PARAMETERS[by.unwrap_or(by_degrees.into())])),
        };
        let found = samples.transitions(density.beta_limit, least_entropy(settings.size()), shown);
        found.into_iter().filter(is_covered).map(named).collect()
    }
}

/// Temperatures across each peak, or only T = ∞ if there is none.
fn around_each(transitions: &[(Transition, Coordinate)]) -> Vec<Temperature> {
    let mut all: Vec<_> = transitions.iter().flat_map(|(peak, _)| around(peak)).collect();
    all.sort_by(|a, b| a.value().total_cmp(&b.value()));
    all.dedup();
    if all.is_empty() { vec![Temperature::INFINITE] } else { all }
}

/// Round temperatures across a peak of the heat capacity.
fn around(transition: &Transition) -> Vec<Temperature> {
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
