//! The tables and the report of exact results.

use graphgas_analysis::{Bin, Binned, Estimate};
use graphgas_energies::Formula;
use graphgas_report::{Axis, Cell, Curve, Page, Plot, Table, Tone};

use super::charts::{Abscissa, Quantity, by_change, label, spread, symbol};
use super::overlay::Overlay;
use super::profiles::{entropy_plot, profile_row, state_row};
use super::tables::{Row, free_energy, table_of};
use crate::job::{ExactBins, ExactResults, ExactRow, Job, Subject};
use crate::measures::undefined;
use crate::question::Phi;

pub(super) const PROFILE_COLUMNS: [&str; 5] =
    ["temperature", "size", "phi", "ln_probability", "free_energy"];

/// Lines are drawn for at most so many temperatures or log-fugacities.
const SHOWN: usize = 5;

impl ExactRow {
    fn log_fugacity(&self) -> Option<f64> {
        self.fugacity.map(|it| it.0)
    }

    fn profile(&self, phi: Phi) -> &[(u32, f64)] {
        self.profiles.iter().find(|profile| profile.0 == phi).map_or(&[], |profile| &profile.1)
    }
}

impl ExactBins {
    fn binned(&self) -> Binned {
        Binned::exactly(&self.rows, self.width)
    }
}

impl ExactResults {
    pub(super) fn varies(&self) -> bool {
        self.rows.iter().any(|row| row.fugacity.is_some())
    }

    fn phi(&self, row: &ExactRow, size: u32) -> f64 {
        f64::from(size) / row.fugacity.map_or(self.size.edges().into(), |it| it.1).max(1.0)
    }

    /// The order parameters whose distributions are known.
    fn resolved(&self) -> impl Iterator<Item = Phi> {
        self.rows.iter().take(1).flat_map(|row| &row.profiles).map(|profile| profile.0)
    }

    /// The tables that it has besides its averages.
    pub(super) fn other_subjects(&self) -> Vec<Subject> {
        let has_profile = self.rows.iter().any(|row| !row.profiled.rows.is_empty());
        let others = [(has_profile, Subject::Profiled), (!self.states.is_empty(), Subject::States)];
        self.resolved()
            .map(Subject::Profile)
            .chain(others.into_iter().filter(|it| it.0).map(|it| it.1))
            .collect()
    }

    /// The rows at each log-fugacity.
    fn by_fugacity(&self) -> impl Iterator<Item = &[ExactRow]> + Clone {
        self.rows.chunk_by(|a, b| a.log_fugacity() == b.log_fugacity())
    }
}

pub(super) fn table(results: &ExactResults, labels: &[String], subject: Subject) -> Table {
    let start = |nu: Option<f64>| {
        Row::default().with_if(results.by_fugacity().count() > 1, "log_fugacity", nu)
    };
    let of_row = |row: &ExactRow| {
        let start = start(row.log_fugacity()).with("temperature", row.temperature.value());
        let free_energy =
            |ln_probability: f64| free_energy(row.temperature, ln_probability + row.ln_z);
        match subject {
            Subject::Profile(phi) => {
                let of_size = |&(size, ln_probability): &(u32, f64)| {
                    (start
                        .clone()
                        .with("size", Cell::integer(size))
                        .with("phi", results.phi(row, size)))
                    .with("ln_probability", ln_probability)
                    .with("free_energy", free_energy(ln_probability))
                };
                (of_size(&(0, 0.0)), row.profile(phi).iter().map(of_size).collect())
            }
            Subject::Profiled => {
                let binned = row.profiled.binned();
                let of_bin = |bin: Option<&Bin>| {
                    profile_row(
                        start.clone(),
                        &binned,
                        bin,
                        bin.and_then(|it| free_energy(it.ln.value)),
                        true,
                    )
                };
                (of_bin(None), binned.bins.iter().map(Some).map(of_bin).collect())
            }
            _ => {
                let own = (start
                    .with("ln_z", row.ln_z)
                    .with("energy", row.energy)
                    .with("entropy", row.entropy))
                .with("heat_capacity", row.heat_capacity)
                .with("phi_s", row.phi_s)
                .with("phi_k", row.phi_k)
                .with_if(row.fugacity.is_some(), "edges", row.fugacity.map(|it| it.1));
                let own = labels
                    .iter()
                    .zip(&row.measures)
                    .fold(own, |own, (label, &mean)| own.with(label, mean));
                (own.clone(), vec![own])
            }
        }
    };
    let of_states = |(nu, states): &(Option<f64>, ExactBins)| {
        let states = states.binned();
        let of_bin = |bin: Option<&Bin>| state_row(start(*nu), &states, bin, true);
        (of_bin(None), states.bins.iter().map(Some).map(of_bin).collect())
    };
    let parts: Vec<(Row, Vec<Row>)> = match subject {
        Subject::States => results.states.iter().map(of_states).collect(),
        _ => results.rows.iter().map(of_row).collect(),
    };
    let header = parts.first().map(|part| part.0.clone()).unwrap_or_default();
    table_of(header, parts.into_iter().flat_map(|part| part.1))
}

pub(super) fn remarks(results: &ExactResults, labels: &[String]) -> Vec<String> {
    let means = results.rows.iter().take(1).flat_map(|row| &row.measures);
    let empty = labels.iter().zip(means).filter(|(_, mean)| mean.is_none());
    empty.map(|(label, _)| undefined(label, "some graphs of this size")).collect()
}

pub(super) fn fill(page: &mut Page, formula: &Formula, results: &ExactResults, job: &Job) {
    let (axis, labels) =
        (Abscissa::new(results.rows.iter().map(|row| row.temperature)), &job.labels);
    let theory =
        if results.varies() { Overlay::NONE } else { Overlay::theory(formula, results.size, axis) };
    let mut rows: Vec<_> = results.rows.iter().collect();
    rows.sort_by(|a, b| a.temperature.value().total_cmp(&b.temperature.value()));
    let at_fugacity = |nu: Option<f64>| nu.map(|nu| format!("ν = {nu}"));
    let plot = |name: &str, pick: &dyn Fn(&ExactRow) -> Option<f64>, is_share: bool| {
        let curve = |same: &&[ExactRow]| {
            let own = rows.iter().filter(|row| row.log_fugacity() == same[0].log_fugacity());
            let points = own.filter_map(|row| {
                Some((axis.of(row.temperature), Estimate::new(pick(row)?, None)))
            });
            Curve::markers(at_fugacity(same[0].log_fugacity()).unwrap_or("exact".into()), points)
                .joined()
        };
        let curves =
            Vec::from_iter(spread(&Vec::from_iter(results.by_fugacity()), SHOWN).map(curve));
        (axis.plot(name).with_all(curves), results.rows.iter().filter_map(pick).collect(), is_share)
    };
    let against_temperature = Quantity::ALL.into_iter().map(|quantity| {
        let pick = |row: &ExactRow| match quantity {
            Quantity::PhiS => row.phi_s,
            Quantity::PhiK => row.phi_k,
            Quantity::Energy => Some(row.energy),
            Quantity::HeatCapacity => Some(row.heat_capacity),
        };
        let (plot, values, is_share) =
            plot(quantity.label(), &pick, matches!(quantity, Quantity::PhiS | Quantity::PhiK));
        (plot.with(theory.curve(quantity)), values, is_share)
    });
    let measures = labels
        .iter()
        .enumerate()
        .map(|(index, label)| plot(label, &|row| *row.measures.get(index)?, false));
    let edges = plot("edges ⟨M⟩", &|row| Some(row.fugacity?.1), false);
    let entropy = plot("entropy", &|row| Some(row.entropy), false);
    let lines = |[x, y]: [&str; 2], points: &dyn Fn(&ExactRow) -> Vec<(f64, f64)>| {
        let name = |row: &ExactRow| {
            Vec::from_iter(
                [label(row.temperature)].into_iter().chain(at_fugacity(row.log_fugacity())),
            )
            .join(", ")
        };
        let line = |row: &&ExactRow| Curve::line(name(row), points(row));
        Plot::new(Axis::linear(x), Axis::linear(y)).with_all(spread(&rows, SHOWN).map(line))
    };
    let distribution = |phi: Phi| {
        let name = symbol(phi.into());
        lines([name, &format!("ln P({name})")], &|row| {
            row.profile(phi).iter().map(|&(size, ln)| (results.phi(row, size), ln)).collect()
        })
    };
    let profiled = job
        .profiled
        .label
        .iter()
        .map(|name| lines([name, "ln P"], &|row| row.profiled.rows.clone()));
    let states = spread(&results.states, SHOWN)
        .map(|(nu, it)| Curve::line(at_fugacity(*nu).unwrap_or_default(), it.rows.clone()));
    let summary = format!(
        "These results are exact, from {}. There is no sampling error, and nothing to converge.",
        results.method
    );
    let table = table(results, labels, Subject::Averages);
    page.verdict(
        Tone::Good,
        &super::headline::of_energies(&table, |_| None).unwrap_or_default(),
        &[summary],
    );
    page.heading("Against temperature")
        .panels(by_change(measures.chain([edges]).chain(against_temperature).chain([entropy])))
        .table(&table);
    page.heading("Distributions").panels(
        profiled
            .chain([entropy_plot().with_all(states)])
            .chain(results.resolved().map(distribution)),
    );
}
