//! The tables of a sampled run. Their columns are a promise to users' scripts.

use graphgas_analysis::{Estimate, Transition};
use graphgas_energies::Temperature;
use graphgas_graph_core::OrderParameter;
use graphgas_mc_engine::{Coordinate, Method, Phase, Point, Problem, Results, Sampler};
use graphgas_report::{Cell, Table};

use super::profiles::state_row;
use crate::job::{Job, Subject};
use crate::question::Phi;

/// A sampler with its results, and the names of its measures.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub sampler: &'a Sampler,
    pub results: &'a Results,
    pub labels: &'a [String],
    pub job: &'a Job,
}

/// A row as (column, value) pairs.
#[derive(Default, Clone)]
pub(super) struct Row(Vec<(String, Cell)>);

impl Row {
    /// Adds a column, unless it is there already, as `edges` may be when it is a measure.
    pub(super) fn with(mut self, name: &str, value: impl Into<Cell>) -> Self {
        if self.0.iter().all(|(column, _)| column != name) {
            self.0.push((name.to_owned(), value.into()));
        }
        self
    }

    /// Adds the columns of another.
    pub(super) fn then(self, other: Self) -> Self {
        other.0.into_iter().fold(self, |row, (name, cell)| row.with(&name, cell))
    }

    /// Takes the values that another has in the same columns.
    pub(super) fn overruled_by(mut self, other: &Self) -> Self {
        for (name, cell) in &mut self.0 {
            other.0.iter().filter(|it| it.0 == *name).for_each(|it| *cell = it.1.clone());
        }
        self
    }

    pub(super) fn with_if(self, is_wanted: bool, name: &str, value: impl Into<Cell>) -> Self {
        if is_wanted { self.with(name, value) } else { self }
    }

    pub(super) fn with_error(self, name: &str, estimate: Option<Estimate>) -> Self {
        let [value, error] = Cell::pair(estimate);
        self.with(name, value).with(&format!("{name}_err"), error)
    }
}

/// A table with the columns of `header`, whose values do not matter.
pub(super) fn table_of(header: Row, rows: impl IntoIterator<Item = Row>) -> Table {
    let mut table = Table::new(header.0.into_iter().map(|(name, _)| name));
    rows.into_iter().for_each(|row| table.push(row.0.into_iter().map(|(_, cell)| cell)));
    table
}

/// F = -T (ln P + ln Z), which has no value at T = ∞.
pub(super) fn free_energy(temperature: Temperature, ln_weight: f64) -> Option<f64> {
    Some(-temperature.value() * ln_weight).filter(|free_energy| free_energy.is_finite())
}

pub(super) fn finds_phases(sampler: &Sampler) -> bool {
    matches!(sampler.method(), Method::Simulate | Method::Temper(_))
}

impl Run<'_> {
    pub(super) fn anneals(self) -> bool {
        matches!(self.sampler.method(), Method::Anneal(_))
    }

    /// Whether it keeps more than N and M, which exact sums and the theory do not.
    pub(super) fn is_constrained(self) -> bool {
        self.sampler.settings().keeps_degrees() || self.sampler.settings().keeps_connected()
    }

    pub(super) fn is_partial(self) -> bool {
        !self.sampler.is_finished()
            || self.results.points.iter().any(|point| point.problems.contains(&Problem::Partial))
    }

    /// The M that turns a size into Φ: the mean where it varies.
    pub(super) fn edges_of(self, point: &Point) -> f64 {
        point.edges.map_or(self.sampler.size().edges().into(), |edges| edges.value).max(1.0)
    }

    /// The tables that the run has besides its averages.
    pub(super) fn other_subjects(self) -> Vec<Subject> {
        let own = match self.sampler.method() {
            Method::Density(_) => Subject::Transition,
            _ => Subject::Degrees,
        };
        let mut subjects = vec![Subject::Profile(Phi::PhiS), Subject::Profile(Phi::PhiK), own];
        let has_phases = self.results.points.iter().any(|point| !point.phases.is_empty());
        subjects.extend(has_phases.then_some(Subject::Phases));
        subjects.extend((own == Subject::Transition).then_some(Subject::States));
        subjects.extend(self.job.profiled.label.as_ref().map(|_| Subject::Profiled));
        subjects
    }

    pub(super) fn table(self, subject: Subject) -> Table {
        match subject {
            Subject::Averages
            | Subject::Scaling
            | Subject::Points
            | Subject::Predictions
            | Subject::Goodness
            | Subject::Covariance => {
                self.by_point(|start, point| vec![self.averages(start, point)])
            }
            Subject::Profile(phi) => {
                self.by_point(|start, point| self.profile(start, point, phi.into()))
            }
            Subject::Degrees => self.by_point(|start, point| self.degrees(start, point)),
            Subject::Transition => self.transition(),
            Subject::Profiled => self.by_point(|start, point| self.profiled(start, point)),
            Subject::States => {
                let (states, is_partial) = (&self.results.states, self.is_partial());
                let row = |bin| {
                    state_row(Row::default(), states, bin, !is_partial)
                        .with_if(is_partial, "partial", true)
                };
                table_of(row(None), states.bins.iter().map(Some).map(row))
            }
            Subject::Phases => self.by_point(|start, point| self.phases(start, point)),
        }
    }

    /// A table with the rows of each point, which `rows` makes from their common start. It must also
    /// answer for no point, with one row, so that a table without rows still has its columns.
    fn by_point(self, rows: impl Fn(&Row, Option<&Point>) -> Vec<Row>) -> Table {
        let is_partial = self.is_partial();
        let complete = |stage: usize, point: Option<&Point>| {
            let start =
                Row::default().with("temperature", point.map(|point| point.temperature.value()));
            let is_unfinished =
                point.is_some_and(|point| point.problems.contains(&Problem::Partial));
            rows(&start, point).into_iter().map(move |row| {
                row.with_if(self.anneals(), "stage", Cell::integer(stage)).with_if(
                    is_partial,
                    "partial",
                    is_unfinished,
                )
            })
        };
        let points = self.results.points.iter().enumerate();
        let header = complete(0, None).next().unwrap_or_default();
        table_of(header, points.flat_map(|(stage, point)| complete(stage, Some(point))))
    }

    fn phases(self, start: &Row, point: Option<&Point>) -> Vec<Row> {
        let row = |phase: Option<&Phase>| {
            let start = (start.clone())
                .with("phase", phase.map(|phase| &*phase.name))
                .with_error("ln_weight", phase.and_then(|phase| phase.ln_weight));
            let averages = phase.and_then(|phase| phase.averages.as_deref());
            self.sampled(&start, averages).with("share", phase.map(|phase| phase.share))
        };
        let Some(point) = point else { return vec![row(None)] };
        point.phases.iter().map(Some).map(row).collect()
    }

    fn averages(self, start: &Row, point: Option<&Point>) -> Row {
        let stable = point.and_then(|point| point.stable);
        self.sampled(start, point).with_if(finds_phases(self.sampler), "stable", stable)
    }

    fn sampled(self, start: &Row, point: Option<&Point>) -> Row {
        let estimate = |pick: fn(&Point) -> Option<Estimate>| point.and_then(pick);
        let number = |pick: fn(&Point) -> Option<f64>| point.and_then(pick);
        let mut row = start.clone().with_error("energy", estimate(|point| point.energy));
        if !self.anneals() {
            row = row.with_error("heat_capacity", estimate(|point| point.heat_capacity));
        }
        row = row
            .with_error("phi_s", estimate(|point| point.phi_s))
            .with_error("phi_k", estimate(|point| point.phi_k))
            .with("acceptance", number(|point| point.acceptance));
        row = match self.anneals() {
            true => row.with("lowest_energy", self.results.lowest_energy),
            false => row
                .with("ess", number(|point| point.ess))
                .with("rhat", number(|point| point.rhat))
                .with("converged", point.is_some_and(Point::converged)),
        };
        let round_trips = point.and_then(|point| point.round_trips).map(Cell::integer);
        row = match self.sampler.method() {
            Method::Temper(_) => row
                .with("swap_rate", number(|point| point.swap_rate))
                .with("round_trips", round_trips),
            Method::Density(_) => row
                .with_error("ln_z", estimate(|point| point.ln_z))
                .with("round_trips", round_trips),
            _ => row,
        };
        if self.sampler.is_grand_canonical() {
            row = row.with_error("edges", estimate(|point| point.edges));
        }
        self.with_measures(row, point)
    }

    fn with_measures(self, row: Row, point: Option<&Point>) -> Row {
        let mean = |index: usize| *point?.measures.get(index)?;
        self.labels
            .iter()
            .enumerate()
            .fold(row, |row, (index, label)| row.with_error(label, mean(index)))
    }

    /// Annealing is not judged.
    fn with_verdict(self, row: Row, point: Option<&Point>) -> Row {
        row.with_if(!self.anneals(), "converged", point.is_some_and(Point::converged))
    }

    fn profile(self, start: &Row, point: Option<&Point>, which: OrderParameter) -> Vec<Row> {
        let ln_z = point.and_then(|point| point.ln_z).map_or(0.0, |ln_z| ln_z.value);
        let row = |size: u32, ln_probability: Estimate, is_covered: bool| {
            let ln_weight = ln_probability.value + ln_z;
            let row = (start.clone())
                .with("size", Cell::integer(size))
                .with("phi", point.map(|point| f64::from(size) / self.edges_of(point)))
                .with("ln_probability", ln_probability.value)
                .with(
                    "free_energy",
                    point.and_then(|point| free_energy(point.temperature, ln_weight)),
                )
                .with("ln_probability_err", ln_probability.error);
            self.with_verdict(row, point.filter(|_| is_covered))
        };
        let Some(point) = point else { return vec![row(0, Estimate::new(0.0, None), false)] };
        point
            .profile(which)
            .points()
            .iter()
            .map(|at| row(at.size, at.ln_probability, at.is_covered))
            .collect()
    }

    fn degrees(self, start: &Row, point: Option<&Point>) -> Vec<Row> {
        let row = |degree: u32, share: Option<Estimate>| {
            let row = start
                .clone()
                .with("degree", Cell::integer(degree))
                .with_error("probability", share);
            self.with_verdict(row, point)
        };
        let Some(point) = point else { return vec![row(0, None)] };
        point.degrees.iter().map(|&(degree, share)| row(degree, Some(share))).collect()
    }

    /// A row for each peak, the highest first.
    fn transition(self) -> Table {
        let row = |found: Option<&(Transition, Coordinate)>| {
            let phases = found.and_then(|(peak, _)| peak.coexistence.as_ref());
            let by = phases.and(found).map(|&(_, by)| by);
            let phi = |side: usize| {
                let has_phi = by != Some(Coordinate::Energy) && !self.sampler.is_grand_canonical();
                let size = phases.filter(|_| has_phi)?.peaks[side];
                Some(f64::from(size) / f64::from(self.sampler.size().edges()))
            };
            let name = |by| match by {
                Coordinate::Order(OrderParameter::MaxDegree) => "phi_k",
                Coordinate::Order(_) => "phi_s",
                _ => "energy",
            };
            Row::default()
                .with_error("peak_temperature", found.map(|(peak, _)| peak.temperature))
                .with_error("peak_heat_capacity", found.map(|(peak, _)| peak.heat_capacity))
                .with_error("equal_weight_temperature", phases.map(|phases| phases.temperature))
                .with_error("latent_heat", phases.map(|phases| phases.latent_heat))
                .with_error("barrier", phases.map(|phases| phases.barrier))
                .with("order_parameter", by.map(name))
                .with("phi_low", phi(0))
                .with("phi_high", phi(1))
                .with_if(self.is_partial(), "partial", true)
        };
        table_of(row(None), self.results.transitions.iter().map(Some).map(row))
    }
}
