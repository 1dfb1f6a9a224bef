//! The measurements of one chain at one temperature, and the averages over several.

use graphgas_analysis::{Diagnosis, Estimate, Histogram, Profile, Series};
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::Graph;

use super::results::{Point, Trace, TracePoint};
use super::thinned::ThinnedGraphs;
use super::verdict::{Excitations, Problem, Resolution, Standard, worst};
use crate::base::random::mix;
use crate::chain::walker::Observation;
use crate::ensemble::cell::{Cell, Features};
use crate::settings::Settings;

/// An energy that spreads over less than this many T has no say in the weights.
const FAINT: f64 = 0.05;
/// Rare excursions are slight if the errors with them are those of this many times the samples needed.
const SLIGHT: f64 = 16.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    pub energy: Series,
    pub phi_s: Series,
    pub phi_k: Series,
    pub edges: Series,
    pub largest_component: Histogram,
    pub max_degree: Histogram,
    pub degrees: Histogram,
    pub attempted: u64,
    pub accepted: u64,
    /// Empty until the first sample. A measure that was ever undefined has NaN among its blocks.
    pub measures: Vec<Series>,
    /// The samples in the cell of each phase, and last those in none. Empty without rival phases.
    pub visits: Vec<u64>,
    /// With anything kept, the other observables may all be constant. This one never is.
    pub fingerprint: Series,
    pub graphs: ThinnedGraphs,
}

/// A sum of pseudo-random numbers over the edges, which a chain forgets as fast as it does the edges.
fn fingerprint(graph: &Graph) -> f64 {
    graph.edges().iter().map(|edge| mix(edge.site()) >> 56).sum::<u64>() as f64
}

/// With another, independent error.
pub(crate) fn widened(estimate: Estimate, by: f64) -> Estimate {
    Estimate::new(estimate.value, estimate.error.map(|error| error.hypot(by)))
}

/// size/M, or 0 for a graph without edges.
pub(crate) fn phi(size: u32, edges: u32) -> f64 {
    f64::from(size) / f64::from(edges.max(1))
}

impl Record {
    pub(crate) fn count_moves(&mut self, attempted: u64, accepted: u64) {
        self.attempted += attempted;
        self.accepted += accepted;
    }

    pub(crate) fn measure(&mut self, graph: &Graph, seen: Observation, measures: &[f64]) {
        self.measures.resize_with(measures.len(), Series::default);
        self.measures.iter_mut().zip(measures).for_each(|(series, &value)| series.push(value));
        self.energy.push(seen.energy);
        self.phi_s.push(phi(seen.largest_component, graph.edge_count()));
        self.phi_k.push(phi(seen.max_degree, graph.edge_count()));
        self.edges.push(graph.edge_count().into());
        self.largest_component.add(seen.largest_component);
        self.max_degree.add(seen.max_degree);
        self.degrees.add_all(&graph.vertex_degrees(), seen.max_degree);
    }

    /// Takes what only some settings ask for.
    pub(crate) fn remember(&mut self, graph: &Graph, settings: &Settings) {
        self.graphs.offer(graph, settings.graphs.div_ceil(settings.runs) as usize);
        if !settings.ensemble.kept.is_nothing() {
            self.fingerprint.push(fingerprint(graph));
        }
    }

    pub(crate) fn visit(&mut self, cells: &[Option<Cell>], features: Features) {
        if cells.len() > 1 {
            let holds =
                |cell: &Option<Cell>| cell.as_ref().is_some_and(|cell| cell.contains(features));
            self.visits.resize(cells.len() + 1, 0);
            self.visits[cells.iter().position(holds).unwrap_or(cells.len())] += 1;
        }
    }

    /// The share of the samples that lay in the cell of a phase, if they were counted.
    pub(crate) fn share_of(&self, phase: usize) -> Option<f64> {
        Some(*self.visits.get(phase)? as f64 / self.visits.iter().sum::<u64>() as f64)
    }

    /// The time series of a chain that was measured from step `start` on.
    pub(crate) fn trace(&self, point: usize, run: usize, start: u64, every: u64) -> Trace {
        let [energy, phi_s, phi_k, edges] = [&self.energy, &self.phi_s, &self.phi_k, &self.edges]
            .map(|series| series.block_means().collect::<Vec<_>>());
        let sample = |index: usize| TracePoint {
            step: start + (index as u64 + 1) * self.energy.block_length() * every,
            energy: energy[index],
            phi_s: phi_s[index],
            phi_k: phi_k[index],
            edges: edges[index],
        };
        Trace {
            point: Some(point),
            run,
            phase: None,
            samples: (0..energy.len()).map(sample).collect(),
            measures: self.measures.iter().map(|series| series.block_means().collect()).collect(),
            recorded: Vec::new(),
            ln_weights: Vec::new(),
        }
    }
}

/// The exact averages that counting gives.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Counted {
    pub energy: f64,
    pub heat_capacity: f64,
    pub phi_s: f64,
}

/// The records of the independent runs at one temperature.
pub(crate) struct Pool<'a> {
    pub temperature: Temperature,
    pub records: Vec<&'a Record>,
    /// The variance of the energy between their phase and those that it will be mixed with.
    pub between: f64,
}

impl<'a> Pool<'a> {
    fn each<T>(&self, part: impl Fn(&'a Record) -> T) -> Vec<T> {
        self.records.iter().map(|&record| part(record)).collect()
    }

    /// The series of each measure in all runs, or `None` for one that was ever undefined.
    fn measures(&self) -> impl Iterator<Item = Option<Vec<&'a Series>>> {
        let count = self.records.iter().map(|record| record.measures.len()).max().unwrap_or(0);
        (0..count).map(|index| {
            let runs = self.records.iter().filter_map(|record| record.measures.get(index));
            let is_defined = runs.clone().flat_map(Series::block_means).all(f64::is_finite);
            is_defined.then(|| runs.collect())
        })
    }

    /// A point with the acceptance and the distributions, but no averages yet.
    fn distributions(&self) -> Point {
        let attempted: f64 = self.records.iter().map(|record| record.attempted as f64).sum();
        let accepted: f64 = self.records.iter().map(|record| record.accepted as f64).sum();
        Point {
            acceptance: (attempted > 0.0).then(|| accepted / attempted),
            largest_component: Profile::from_histograms(
                &self.each(|record| &record.largest_component),
            ),
            max_degree: Profile::from_histograms(&self.each(|record| &record.max_degree)),
            degrees: Histogram::probabilities(&self.each(|record| &record.degrees)),
            ..Point::empty(self.temperature)
        }
    }

    /// Time averages that need not be stationary, with errors from the spread between runs.
    pub(crate) fn transient(&self) -> Point {
        let across_runs = |runs: Vec<&Series>| {
            let in_time = |series: &Series| {
                Estimate::of_independent(&series.block_means().collect::<Vec<_>>())
            };
            let means = runs.into_iter().filter_map(in_time).map(|mean| mean.value);
            Estimate::of_independent(&means.collect::<Vec<_>>())
        };
        Point {
            energy: across_runs(self.each(|record| &record.energy)),
            phi_s: across_runs(self.each(|record| &record.phi_s)),
            phi_k: across_runs(self.each(|record| &record.phi_k)),
            measures: self.measures().map(|runs| across_runs(runs?)).collect(),
            ..self.distributions()
        }
    }

    /// The averages of independent draws, but for those that counting has given exactly.
    pub(crate) fn drawn(&self, settings: &Settings, counted: Counted) -> Point {
        let none = Excitations { gap: 0.0, weight: 0.0, lifetime: None };
        let point = self.equilibrium(settings, false, Standard::CONVERGED, Some(none));
        let exact = |value: f64| point.energy.map(|_| Estimate::new(value, Some(0.0)));
        let draws = self
            .records
            .iter()
            .map(|record| {
                (record.energy.block_length() * record.energy.block_means().len() as u64) as f64
            })
            .sum();
        Point {
            energy: exact(counted.energy),
            heat_capacity: exact(counted.heat_capacity),
            phi_s: exact(counted.phi_s),
            ess: Some(draws),
            problems: Standard::CONVERGED.judge(Some(draws), None).collect(),
            is_counted: true,
            ..point
        }
    }

    /// Equilibrium averages, judged against `standard`. Chains may be frozen if the `excitations` of
    /// their phase are known to be rare.
    pub(crate) fn equilibrium(
        &self,
        settings: &Settings,
        constant_energy: bool,
        standard: Standard,
        excitations: Option<Excitations>,
    ) -> Point {
        let mut point = self.distributions();
        let mean = |part: fn(&Record) -> &Series| Diagnosis::of_mean(&self.each(part));
        let (Some(energy), Some(variance), Some(phi_s), Some(phi_k), Some(edges)) = (
            mean(|record| &record.energy),
            Diagnosis::of_variance(&self.each(|record| &record.energy)),
            mean(|record| &record.phi_s),
            mean(|record| &record.phi_k),
            mean(|record| &record.edges),
        ) else {
            point.problems.push(Problem::FewSamples(0.0));
            return point;
        };
        let steps = self.records.iter().map(|record| record.attempted as f64).sum();
        let is_within = |diagnosis: Diagnosis, bound: f64| {
            diagnosis.estimate.error.is_some_and(|error| error <= bound)
        };
        let excursions = energy.excursions.min(variance.excursions);
        // Excursions of a few T that move the averages by no more than this are too rare to wait for.
        let unit = 10.0 * self.temperature.value();
        let resolution = excitations
            .and_then(|excitations| excitations.resolution(steps, self.temperature.value()))
            .filter(|_| {
                is_within(energy, unit / 400.0) && is_within(variance, unit * unit / 400.0)
            });
        let quiet = resolution.filter(|_| excursions < Standard::AMPLE.excursions);
        // Ample excursions of the common kinds do not rule out a slower kind, so the allowance only fades.
        let has_defects = quiet.is_none() && excitations.is_some_and(|defects| defects.gap != 0.0);
        let faded = resolution
            .filter(|_| has_defects)
            .map_or(Resolution::default(), |it| it.scaled(Standard::AMPLE.excursions / excursions));

        // A fluid phase may have a tail so long that its farthest excursions are always few. Scouts have
        // looked where it leads, so they are no obstacle once they hardly move the averages.
        let (whole, wanted) = (variance.estimate.value + self.between, SLIGHT * standard.ess);
        let is_slight = !settings.no_scouts
            && excursions < Standard::AMPLE.excursions
            && is_within(energy, (whole / wanted).sqrt())
            && is_within(variance, whole * (2.0 / wanted).sqrt());

        // The farthest excursions of an energy that has no say are as hard to wait for, and matter even less.
        let is_faint = !settings.no_scouts
            && !energy.is_frozen()
            && excursions < Standard::AMPLE.excursions
            && variance.estimate.value < (FAINT * self.temperature.value()).powi(2)
            && self.temperature.beta() > 0.0;
        let faded = match is_faint && quiet.is_none() {
            true => Excitations { gap: self.temperature.value(), weight: 0.0, lifetime: None }
                .resolution(steps, self.temperature.value())
                .unwrap_or(faded),
            false => faded,
        };
        let is_slight = is_slight || is_faint;
        // A constant energy differs between graphs only by rounding, or through M.
        let measures: Vec<_> = self.measures().map(|runs| Diagnosis::of_mean(&runs?)).collect();
        let mut judged =
            if constant_energy || quiet.is_some() { Vec::new() } else { vec![energy, variance] };
        let follows_energy = |diagnosis: &Diagnosis| {
            quiet.is_some()
                && diagnosis.excursions < standard.excursions
                && diagnosis.rhat < Some(1.05)
        };
        let others = [phi_s, phi_k, edges].into_iter().chain(measures.iter().flatten().copied());
        judged.extend(others.filter(|diagnosis| !follows_energy(diagnosis)));
        // An ordered phase need not forget which vertex is where.
        let is_uniform = constant_energy || self.temperature.beta() == 0.0;
        judged.extend(mean(|record| &record.fingerprint).filter(|_| is_uniform));
        (point.ess, point.rhat) = worst(&judged);
        if energy.estimate.error.is_none() {
            point.problems.push(Problem::FewSamples(0.0));
        } else if !settings.ensemble.has_one_topology() || point.ess.is_some() {
            point.problems.extend(standard.judge(point.ess, point.rhat));
            let must_move = quiet.is_none();
            if must_move && (point.ess.is_none() || (energy.is_frozen() && !constant_energy)) {
                point.problems.insert(0, Problem::Frozen);
            } else if must_move
                && !is_slight
                && excursions < standard.excursions
                && !constant_energy
            {
                point.problems.push(Problem::RareExcursions(excursions));
            }
        }

        // A size that is flat but for a few excursions may have missed one more, of one unit. So may any
        // size that defects of a frozen graph change.
        let samples = quiet.map(|resolution| resolution.share.recip()).or(point.ess);

        let guarded = |diagnosis: Diagnosis, unit: f64| match samples {
            Some(samples)
                if quiet.is_some() || diagnosis.excursions < Standard::CONVERGED.excursions =>
            {
                widened(diagnosis.estimate, (unit / samples).max(unit * faded.share))
            }
            _ => widened(diagnosis.estimate, unit * faded.share),
        };
        let per_edge = edges.estimate.value.max(1.0).recip();
        point.phi_s = Some(guarded(phi_s, per_edge * f64::from(!settings.ensemble.kept.connected)));
        point.phi_k =
            Some(guarded(phi_k, per_edge * f64::from(settings.ensemble.kept.degrees.is_none())));
        point.edges = settings.ensemble.log_fugacity.map(|_| guarded(edges, 1.0));
        // A measure has no unit. One that moved may have missed an excursion like those it made.
        let of_measure = |(diagnosis, formula): (&Option<Diagnosis>, &Formula)| {
            let diagnosis = (*diagnosis)?;
            let unit = match diagnosis.estimate.error.zip(samples) {
                Some((0.0, _)) => f64::from(!settings.fixes(formula)),
                Some((error, ess)) => error * ess / diagnosis.excursions.max(1.0).sqrt(),
                None => 0.0,
            };
            Some(guarded(diagnosis, unit))
        };
        point.measures = measures.iter().zip(&settings.measures).map(of_measure).collect();
        // An error that rests on a few excursions may be half of what it should be.
        let doubted = |estimate: Estimate, unseen: Option<f64>| {
            let unseen = unseen.or(is_slight.then_some(0.0));
            widened(
                estimate,
                unseen.map_or(0.0, |unseen| unseen.hypot(1.7 * estimate.error.unwrap_or(0.0))),
            )
        };
        point.energy =
            Some(widened(doubted(energy.estimate, quiet.map(|quiet| quiet.energy)), faded.energy));
        let variance =
            widened(doubted(variance.estimate, quiet.map(|quiet| quiet.variance)), faded.variance);
        point.heat_capacity = Some(variance.scaled(self.temperature.beta().powi(2)));
        point
    }
}
