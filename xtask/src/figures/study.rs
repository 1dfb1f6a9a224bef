//! One energy at one size, simulated as the paper does and summed exactly.

use anyhow::Result;
use graphgas_analysis::Estimate;
use graphgas_energies::{Formula, Hamiltonian, Temperature};
use graphgas_enumerate::Exact;
use graphgas_graph_core::Size;
use graphgas_mc_engine::{Method, Moves, Point, Sampler, Settings, Start};
use graphgas_report::Curve;
use rayon::prelude::*;

pub(super) struct Study {
    pub formula: Formula,
    pub energy: Hamiltonian,
}

/// `count` values evenly from `from` to `to`.
pub(super) fn evenly(from: f64, to: f64, count: u32) -> Vec<f64> {
    let value = |index: u32| from + (to - from) * f64::from(index) / f64::from(count - 1);
    (0..count).map(|index| (value(index) * 1e9).round() / 1e9).collect()
}

pub(super) fn temperatures(values: &[f64]) -> Result<Vec<Temperature>> {
    Ok(values.iter().copied().map(Temperature::new).collect::<Result<_, _>>()?)
}

/// One average of each point against its temperature.
pub(super) fn against_temperature(
    points: &[Point],
    pick: impl Fn(&Point) -> Option<Estimate>,
) -> Vec<(f64, Estimate)> {
    points.iter().filter_map(|point| Some((point.temperature.value(), pick(point)?))).collect()
}

/// The same values without error bars, which a single run out of equilibrium cannot have.
pub(super) fn bare(points: Vec<(f64, Estimate)>) -> Vec<(f64, Estimate)> {
    points.into_iter().map(|(x, y)| (x, Estimate::new(y.value, None))).collect()
}

/// Prints the temperatures at which two starts end on different sides of `divide`.
pub(super) fn print_hysteresis(
    dispersed: &[(f64, Estimate)],
    ordered: &[(f64, Estimate)],
    divide: f64,
) {
    let apart = dispersed
        .iter()
        .zip(ordered)
        .filter(|(low, high)| low.1.value < divide && divide < high.1.value);
    println!(
        "  the starts end in different phases at T = {:?}",
        apart.map(|(low, _)| low.0).collect::<Vec<_>>()
    );
}

impl Study {
    pub(super) fn new(formula: &str, nodes: u32, edges: u32) -> Result<Self> {
        let formula: Formula = formula.parse()?;
        Ok(Self { energy: formula.tabulate(Size::new(nodes.into(), edges.into())?)?, formula })
    }

    /// Single runs of relocations that are measured between the times `from` and `to`, in units of N.
    pub(super) fn settings(
        &self,
        values: &[f64],
        start: Start,
        [from, to]: [u64; 2],
    ) -> Result<Settings> {
        let nodes = u64::from(self.energy.size().nodes());
        // Each start has its own seed, so that their runs are independent.
        let seed =
            [Start::Random, Start::Star].iter().position(|other| *other == start).unwrap_or(2)
                as u64;
        let settings = Settings::new(self.energy.size(), temperatures(values)?)
            .moves(Moves::Relocate)
            .start(start);
        Ok(settings
            .seed(seed)
            .runs(1)
            .burn_in(from * nodes)
            .steps((to - from) * nodes)
            .every(nodes * ((to - from) / 1000).max(1)))
    }

    pub(super) fn simulate(&self, settings: Settings) -> Result<Vec<Point>> {
        Ok(Sampler::new(settings, Method::Simulate)?.finish(&self.energy)?.points)
    }

    /// The exact ⟨Φ_s⟩ at each temperature.
    pub(super) fn exact_phi_s(&self, values: &[f64]) -> Result<Vec<(f64, f64)>> {
        let exact = Exact::new(&self.energy)?;
        let at = |temperature: Temperature| {
            Ok((temperature.value(), exact.at(temperature)?.phi_s.unwrap_or(f64::NAN)))
        };
        temperatures(values)?.into_par_iter().map(at).collect()
    }

    /// Φ_s of single runs from a random graph and from a star, over the exact curve.
    pub(super) fn hysteresis(&self, values: &[f64], window: [u64; 2]) -> Result<[Curve; 3]> {
        let from = |start: Start| -> Result<_> {
            Ok(bare(against_temperature(
                &self.simulate(self.settings(values, start, window)?)?,
                |point| point.phi_s,
            )))
        };
        let (random, star) = (from(Start::Random)?, from(Start::Star)?);
        print_hysteresis(&random, &star, 0.4);
        Ok([
            Curve::line("exact", self.exact_phi_s(values)?).black(),
            Curve::markers("from a random graph", random).colour(0).hollow(),
            Curve::markers("from a star", star).colour(1),
        ])
    }
}
