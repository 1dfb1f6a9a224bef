//! The tables of a sampled run. Their columns are a promise to users' scripts.

use graphgas_analysis::Estimate;
use graphgas_energies::Temperature;
use graphgas_graph_core::OrderParameter;
use graphgas_mc_engine::{Method, Point, Problem, Results, Sampler};
use graphgas_report::{Cell, Table};

use crate::args::SampledView;

/// A row as (column, value) pairs.
type Row = Vec<(String, Cell)>;

pub(super) fn chosen(view: SampledView, sampler: &Sampler, results: &Results) -> Table {
    match view.view.profile {
        Some(phi) => profiles(sampler, results, phi.into()),
        None if view.degrees => degrees(sampler, results),
        None if view.transition => transition(sampler, results),
        None => averages(sampler, results),
    }
}

pub(super) fn is_partial(sampler: &Sampler, results: &Results) -> bool {
    !sampler.is_finished()
        || results.points.iter().any(|point| point.problems.contains(&Problem::Partial))
}

fn one(name: &str, value: impl Into<Cell>) -> Row {
    vec![(name.to_owned(), value.into())]
}

fn with_error(name: &str, estimate: Option<Estimate>) -> Row {
    [name.to_owned(), format!("{name}_err")].into_iter().zip(Cell::pair(estimate)).collect()
}

/// A table with the rows of each point. `rows` must also answer for no point, with one row whose
/// values do not matter, so that a table without rows still has its columns.
fn by_point(
    sampler: &Sampler,
    results: &Results,
    rows: impl Fn(Option<&Point>) -> Vec<Row>,
) -> Table {
    let (anneals, partial) =
        (matches!(sampler.method(), Method::Anneal(_)), is_partial(sampler, results));
    let complete = |stage: usize, point: Option<&Point>, row: Row| {
        let temperature = one("temperature", point.map(|point| point.temperature.value()));
        let unfinished = point.is_some_and(|point| point.problems.contains(&Problem::Partial));
        let last = [
            anneals.then(|| one("stage", Cell::integer(stage))),
            partial.then(|| one("partial", unfinished)),
        ];
        [temperature, row].into_iter().chain(last.into_iter().flatten()).flatten()
    };
    let header = complete(0, None, rows(None).concat()).map(|(name, _)| name);
    let mut table = Table::new(header);
    for (stage, point) in results.points.iter().enumerate() {
        rows(Some(point))
            .into_iter()
            .for_each(|row| table.push(complete(stage, Some(point), row).map(|(_, cell)| cell)));
    }
    table
}

pub(super) fn averages(sampler: &Sampler, results: &Results) -> Table {
    by_point(sampler, results, |point| {
        let estimate = |name: &str, pick: fn(&Point) -> Option<Estimate>| {
            with_error(name, point.and_then(pick))
        };
        let number = |name: &str, pick: fn(&Point) -> Option<f64>| one(name, point.and_then(pick));
        let (energy, acceptance) = (
            estimate("energy", |point| point.energy),
            number("acceptance", |point| point.acceptance),
        );
        let order =
            [estimate("phi_s", |point| point.phi_s), estimate("phi_k", |point| point.phi_k)]
                .concat();
        if matches!(sampler.method(), Method::Anneal(_)) {
            return vec![
                [energy, order, acceptance, one("lowest_energy", results.lowest_energy)].concat(),
            ];
        }
        let round_trips =
            one("round_trips", point.and_then(|point| point.round_trips).map(Cell::integer));
        let of_method = match sampler.method() {
            Method::Temper(_) => {
                [number("swap_rate", |point| point.swap_rate), round_trips].concat()
            }
            Method::Density(_) => [estimate("ln_z", |point| point.ln_z), round_trips].concat(),
            _ => Vec::new(),
        };
        let row = [
            energy,
            estimate("heat_capacity", |point| point.heat_capacity),
            order,
            acceptance,
            number("ess", |point| point.ess),
            number("rhat", |point| point.rhat),
            one("converged", point.is_some_and(Point::converged)),
            of_method,
            if sampler.is_grand_canonical() {
                estimate("edges", |point| point.edges)
            } else {
                Vec::new()
            },
        ];
        vec![row.concat()]
    })
}

/// `converged`, for a table that does not have it otherwise. Annealing is not judged.
fn verdict(sampler: &Sampler, point: Option<&Point>) -> Row {
    if matches!(sampler.method(), Method::Anneal(_)) {
        Vec::new()
    } else {
        one("converged", point.is_some_and(Point::converged))
    }
}

/// The M that turns a size into Φ: the mean where it varies.
pub(super) fn edges_of(sampler: &Sampler, point: &Point) -> f64 {
    point.edges.map_or(sampler.size().edges().into(), |edges| edges.value).max(1.0)
}

/// F = -T (ln P + ln Z), which has no value at T = ∞.
pub(super) fn free_energy(temperature: Temperature, ln_weight: f64) -> Option<f64> {
    Some(-temperature.value() * ln_weight).filter(|free_energy| free_energy.is_finite())
}

pub(super) fn profiles(sampler: &Sampler, results: &Results, which: OrderParameter) -> Table {
    by_point(sampler, results, |point| {
        let row = |size: u32, ln_probability: Estimate| {
            let ln_z = point.and_then(|point| point.ln_z).map_or(0.0, |ln_z| ln_z.value);
            let row = [
                one("size", Cell::integer(size)),
                one("phi", point.map(|point| f64::from(size) / edges_of(sampler, point))),
                one("ln_probability", ln_probability.value),
                one(
                    "free_energy",
                    point.and_then(|point| {
                        free_energy(point.temperature, ln_probability.value + ln_z)
                    }),
                ),
                one("ln_probability_err", ln_probability.error),
                verdict(sampler, point),
            ];
            row.concat()
        };
        let Some(point) = point else { return vec![row(0, Estimate::new(0.0, None))] };
        point.profile(which).points().iter().map(|at| row(at.size, at.ln_probability)).collect()
    })
}

pub(super) fn degrees(sampler: &Sampler, results: &Results) -> Table {
    by_point(sampler, results, |point| {
        let row = |degree: u32, share: Option<Estimate>| {
            [
                one("degree", Cell::integer(degree)),
                with_error("probability", share),
                verdict(sampler, point),
            ]
            .concat()
        };
        point.map_or(vec![row(0, None)], |point| {
            point.degrees.iter().map(|&(degree, share)| row(degree, Some(share))).collect()
        })
    })
}

/// One row, or none if no transition was found.
pub(super) fn transition(sampler: &Sampler, results: &Results) -> Table {
    let (found, which) = results.transition.as_ref().map(|(found, which)| (found, *which)).unzip();
    let phases = found.and_then(|found| found.coexistence.as_ref());
    let phi = |size: u32| f64::from(size) / f64::from(sampler.size().edges());
    let name = |which| if which == OrderParameter::MaxDegree { "phi_k" } else { "phi_s" };
    let row = [
        with_error("peak_temperature", found.map(|found| found.temperature)),
        with_error("peak_heat_capacity", found.map(|found| found.heat_capacity)),
        with_error("equal_weight_temperature", phases.map(|phases| phases.temperature)),
        with_error("latent_heat", phases.map(|phases| phases.latent_heat)),
        with_error("barrier", phases.map(|phases| phases.barrier)),
        one("order_parameter", phases.and(which).map(name)),
        one("phi_low", phases.map(|phases| phi(phases.peaks[0]))),
        one("phi_high", phases.map(|phases| phi(phases.peaks[1]))),
        if is_partial(sampler, results) { one("partial", true) } else { Vec::new() },
    ];
    let (columns, cells): (Vec<_>, Vec<_>) = row.into_iter().flatten().unzip();
    let mut table = Table::new(columns);
    if found.is_some() {
        table.push(cells);
    }
    table
}
