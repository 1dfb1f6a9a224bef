//! One energy at one size, simulated as the paper does and summed exactly.

use anyhow::{Context, Result};
use graphgas_analysis::Estimate;
use graphgas_energies::{Formula, Hamiltonian, Temperature};
use graphgas_graph_core::{Graph, Size};
use graphgas_mc_engine::Point;
use graphgas_report::Curve;
use graphgas_study::question::{self, Exact, Moves, Origin, Simulate, Temperatures};
use graphgas_study::{Answer, Study};

pub(super) struct Model {
    pub formula: Formula,
    pub energy: Hamiltonian,
}

/// `count` values evenly from `from` to `to`.
pub(super) fn evenly(from: f64, to: f64, count: u32) -> Vec<f64> {
    let value = |index: u32| from + (to - from) * f64::from(index) / f64::from(count - 1);
    (0..count).map(|index| (value(index) * 1e9).round() / 1e9).collect()
}

/// The value between `low` and `high` up to which `is_below` holds.
pub(super) fn bisect(low: f64, high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if is_below(middle) { (middle, high) } else { (low, middle) }
    };
    (0..30).fold((low, high), halve).0
}

pub(super) fn ln_factorial(n: f64) -> f64 {
    libm::lgamma(n + 1.0)
}

pub(super) fn ln_choose(n: f64, r: f64) -> f64 {
    ln_factorial(n) - ln_factorial(r) - ln_factorial(n - r)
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

/// The averages at each temperature of a sampled answer.
pub(super) fn points(answer: &Answer) -> Result<&[Point]> {
    Ok(&answer.sampled().context("nothing was sampled")?.1.points)
}

/// The last graph of each chain of a simulation, temperature by temperature.
pub(super) fn final_graphs(answer: &Answer) -> Result<Vec<Graph>> {
    let (sampler, _) = answer.sampled().context("nothing was sampled")?;
    let graph = |edges: &[_]| Graph::from_edges(sampler.size().nodes(), edges.iter().copied());
    Ok(sampler.snapshots().iter().map(|last| graph(last.edges)).collect::<Result<_, _>>()?)
}

impl Model {
    pub(super) fn new(formula: &str, nodes: u32, edges: u32) -> Result<Self> {
        let formula: Formula = formula.parse()?;
        Ok(Self { energy: formula.tabulate(Size::new(nodes.into(), edges.into())?)?, formula })
    }

    /// The energy and the size, as a question has them.
    pub(super) fn asked(&self) -> question::Model {
        let size = self.energy.size();
        question::Model::new(self.formula.to_string(), size.nodes().into(), size.edges().into())
    }

    /// Runs of relocations that are measured between the times `from` and `to`, in units of N.
    pub(super) fn simulate(
        &self,
        values: &[f64],
        start: Origin,
        [from, to]: [u64; 2],
        runs: u32,
    ) -> Result<Answer> {
        let nodes = u64::from(self.energy.size().nodes());
        let mut question = Simulate::default();
        (question.model, question.temperature) =
            (self.asked(), Temperatures::from_iter(temperatures(values)?));
        question.no_scouts = true;
        let sampling = &mut question.sampling;
        // Each start has its own seed, so that their runs are independent.
        let seed = [Origin::Random, Origin::Star].iter().position(|other| *other == start);
        sampling.seed = Some(seed.unwrap_or(2) as u64);
        (sampling.moves, sampling.start, sampling.runs) =
            (Some(Moves::Relocate), Some(start), Some(runs));
        sampling.burn_in = Some((from * nodes).into());
        sampling.steps = Some(((to - from) * nodes).into());
        sampling.every = Some((nodes * ((to - from) / 1000).max(1)).into());
        Ok(Study::new().answer(question)?)
    }

    /// The exact ⟨Φ_s⟩ at each temperature.
    pub(super) fn exact_phi_s(&self, values: &[f64]) -> Result<Vec<(f64, f64)>> {
        let mut question = Exact::default();
        (question.model, question.temperature) =
            (self.asked(), Temperatures::from_iter(temperatures(values)?));
        let answer = Study::new().answer(question)?;
        let at =
            |(row, &value)| Ok((value, answer.table().number(row, "phi_s").context("no Φ_s")?));
        values.iter().enumerate().map(at).collect()
    }

    /// Φ_s of single runs from a random graph and from a star, over the exact curve.
    pub(super) fn hysteresis(&self, values: &[f64], window: [u64; 2]) -> Result<[Curve; 3]> {
        let from = |start: Origin| -> Result<_> {
            Ok(bare(against_temperature(
                points(&self.simulate(values, start, window, 1)?)?,
                |point| point.phi_s,
            )))
        };
        let (random, star) = (from(Origin::Random)?, from(Origin::Star)?);
        print_hysteresis(&random, &star, 0.4);
        Ok([
            Curve::line("exact", self.exact_phi_s(values)?).black(),
            Curve::markers("from a random graph", random).colour(0).hollow(),
            Curve::markers("from a star", star).colour(1),
        ])
    }
}
