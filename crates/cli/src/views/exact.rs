//! The tables and the report of exact results.

use graphgas_analysis::Estimate;
use graphgas_energies::Formula;
use graphgas_report::{Axis, Cell, Curve, Page, Plot, Table, Tone};

use super::charts::{Abscissa, QUANTITIES, label, spread, symbol};
use super::files::HISTOGRAMS;
use super::overlay::Overlay;
use super::tables::free_energy;
use crate::args::Phi;
use crate::failure::Outcome;
use crate::folder::Folder;
use crate::job::{Counted, ExactRow};

pub(super) const PROFILE_COLUMNS: [&str; 5] =
    ["temperature", "size", "phi", "ln_probability", "free_energy"];

impl ExactRow {
    fn profile(&self, phi: Phi) -> &[(u32, f64)] {
        self.profiles.iter().find(|profile| profile.0 == phi).map_or(&[], |profile| &profile.1)
    }
}

impl Counted {
    fn phi(&self, size: u32) -> f64 {
        f64::from(size) / f64::from(self.size.edges().max(1))
    }

    /// The order parameters whose distributions are known.
    fn resolved(&self) -> impl Iterator<Item = Phi> {
        self.rows.iter().take(1).flat_map(|row| &row.profiles).map(|profile| profile.0)
    }
}

pub(super) fn table(counted: &Counted, profile: Option<Phi>) -> Table {
    let Some(phi) = profile else {
        let mut table = Table::new([
            "temperature",
            "ln_z",
            "energy",
            "entropy",
            "heat_capacity",
            "phi_s",
            "phi_k",
        ]);
        for row in &counted.rows {
            let always =
                [row.temperature.value(), row.ln_z, row.energy, row.entropy, row.heat_capacity];
            table.push(always.map(Some).into_iter().chain([row.phi_s, row.phi_k]).map(Cell::from));
        }
        return table;
    };
    let mut table = Table::new(PROFILE_COLUMNS);
    for row in &counted.rows {
        for &(size, ln_probability) in row.profile(phi) {
            let free_energy = free_energy(row.temperature, ln_probability + row.ln_z).into();
            table.push([
                row.temperature.value().into(),
                Cell::integer(size),
                counted.phi(size).into(),
                ln_probability.into(),
                free_energy,
            ]);
        }
    }
    table
}

pub(super) fn store(counted: &Counted, folder: &Folder) -> Outcome {
    folder.write_table("results.csv", &table(counted, None))?;
    for (name, which) in HISTOGRAMS {
        if let Some(phi) = counted.resolved().find(|&phi| which == phi.into()) {
            folder.write_table(name, &table(counted, Some(phi)))?;
        }
    }
    Ok(())
}

pub(super) fn fill(page: &mut Page, formula: &Formula, counted: &Counted) {
    let axis = Abscissa::new(counted.rows.iter().map(|row| row.temperature));
    let theory = Overlay::theory(formula, counted.size, axis);
    let mut rows: Vec<_> = counted.rows.iter().collect();
    rows.sort_by(|a, b| a.temperature.value().total_cmp(&b.temperature.value()));
    let curve = |pick: &dyn Fn(&ExactRow) -> Option<f64>| {
        let points = rows
            .iter()
            .filter_map(|row| Some((axis.of(row.temperature), Estimate::new(pick(row)?, None))));
        Curve::markers("exact", points).joined()
    };
    let against_temperature = QUANTITIES.into_iter().enumerate().map(|(index, quantity)| {
        let pick = |row: &ExactRow| {
            [row.phi_s, row.phi_k, Some(row.energy), Some(row.heat_capacity)][index]
        };
        axis.plot(quantity).with(curve(&pick)).with(theory.curve(index))
    });
    let entropy = axis.plot("entropy").with(curve(&|row| Some(row.entropy)));
    let distribution = |phi: Phi| {
        let line = |row: &&ExactRow| {
            Curve::line(
                label(row.temperature),
                row.profile(phi).iter().map(|&(size, ln)| (counted.phi(size), ln)),
            )
        };
        let name = symbol(phi.into());
        Plot::new(Axis::linear(name), Axis::linear(format!("ln P({name})")))
            .with_all(spread(&rows, 5).map(line))
    };
    let summary = format!(
        "These results are exact, from {}. There is no sampling error, and nothing to converge.",
        counted.method
    );
    page.verdict(Tone::Good, &summary, &[]);
    page.heading("Against temperature")
        .panels(against_temperature.chain([entropy]))
        .table(&table(counted, None));
    page.heading("Distributions").panels(counted.resolved().map(distribution));
}
