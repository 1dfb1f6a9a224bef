//! The tables and the report of exact results.

use graphgas_analysis::Estimate;
use graphgas_energies::Formula;
use graphgas_report::{Axis, Cell, Curve, Page, Plot, Table, Tone};

use super::charts::{Abscissa, Quantity, label, spread, symbol};
use super::overlay::Overlay;
use super::tables::free_energy;
use crate::job::{ExactResults, ExactRow};
use crate::measures::undefined;
use crate::question::Phi;

pub(super) const PROFILE_COLUMNS: [&str; 5] =
    ["temperature", "size", "phi", "ln_probability", "free_energy"];

impl ExactRow {
    fn profile(&self, phi: Phi) -> &[(u32, f64)] {
        self.profiles.iter().find(|profile| profile.0 == phi).map_or(&[], |profile| &profile.1)
    }
}

impl ExactResults {
    fn phi(&self, size: u32) -> f64 {
        f64::from(size) / f64::from(self.size.edges().max(1))
    }

    /// The order parameters whose distributions are known.
    pub(super) fn resolved(&self) -> impl Iterator<Item = Phi> {
        self.rows.iter().take(1).flat_map(|row| &row.profiles).map(|profile| profile.0)
    }
}

pub(super) fn table(results: &ExactResults, labels: &[String], profile: Option<Phi>) -> Table {
    let Some(phi) = profile else {
        let columns =
            ["temperature", "ln_z", "energy", "entropy", "heat_capacity", "phi_s", "phi_k"];
        let mut table = Table::new(columns.into_iter().chain(labels.iter().map(String::as_str)));
        for row in &results.rows {
            let always =
                [row.temperature.value(), row.ln_z, row.energy, row.entropy, row.heat_capacity];
            let values = [&always.map(Some)[..], &[row.phi_s, row.phi_k], &row.measures].concat();
            table.push(values.into_iter().map(Cell::from));
        }
        return table;
    };
    let mut table = Table::new(PROFILE_COLUMNS);
    for row in &results.rows {
        for &(size, ln_probability) in row.profile(phi) {
            let free_energy = free_energy(row.temperature, ln_probability + row.ln_z).into();
            table.push([
                row.temperature.value().into(),
                Cell::integer(size),
                results.phi(size).into(),
                ln_probability.into(),
                free_energy,
            ]);
        }
    }
    table
}

pub(super) fn remarks(results: &ExactResults, labels: &[String]) -> Vec<String> {
    let means = results.rows.iter().take(1).flat_map(|row| &row.measures);
    let empty = labels.iter().zip(means).filter(|(_, mean)| mean.is_none());
    empty.map(|(label, _)| undefined(label, "some graphs of this size")).collect()
}

pub(super) fn fill(page: &mut Page, formula: &Formula, results: &ExactResults, labels: &[String]) {
    let axis = Abscissa::new(results.rows.iter().map(|row| row.temperature));
    let theory = Overlay::theory(formula, results.size, axis);
    let mut rows: Vec<_> = results.rows.iter().collect();
    rows.sort_by(|a, b| a.temperature.value().total_cmp(&b.temperature.value()));
    let curve = |pick: &dyn Fn(&ExactRow) -> Option<f64>| {
        let points = rows
            .iter()
            .filter_map(|row| Some((axis.of(row.temperature), Estimate::new(pick(row)?, None))));
        Curve::markers("exact", points).joined()
    };
    let against_temperature = Quantity::ALL.into_iter().map(|quantity| {
        let pick = |row: &ExactRow| match quantity {
            Quantity::PhiS => row.phi_s,
            Quantity::PhiK => row.phi_k,
            Quantity::Energy => Some(row.energy),
            Quantity::HeatCapacity => Some(row.heat_capacity),
        };
        axis.plot(quantity.label()).with(curve(&pick)).with(theory.curve(quantity))
    });
    let measures = labels
        .iter()
        .enumerate()
        .map(|(index, label)| axis.plot(label).with(curve(&|row| *row.measures.get(index)?)));
    let entropy = axis.plot("entropy").with(curve(&|row| Some(row.entropy)));
    let distribution = |phi: Phi| {
        let line = |row: &&ExactRow| {
            Curve::line(
                label(row.temperature),
                row.profile(phi).iter().map(|&(size, ln)| (results.phi(size), ln)),
            )
        };
        let name = symbol(phi.into());
        Plot::new(Axis::linear(name), Axis::linear(format!("ln P({name})")))
            .with_all(spread(&rows, 5).map(line))
    };
    let summary = format!(
        "These results are exact, from {}. There is no sampling error, and nothing to converge.",
        results.method
    );
    let table = table(results, labels, None);
    page.verdict(
        Tone::Good,
        &super::headline::of_energies(&table, |_| None).unwrap_or_default(),
        &[summary],
    );
    page.heading("Against temperature")
        .panels(against_temperature.chain([entropy]).chain(measures))
        .table(&table);
    page.heading("Distributions").panels(results.resolved().map(distribution));
}
