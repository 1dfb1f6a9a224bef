//! Random ensembles, each with a way to its exact averages that samples nothing.

use anyhow::{Result, ensure};
use graphgas_analysis::{DensityOfStates, Level, ln_sum_exp};
use graphgas_energies::{Energy, Formula, Temperature};
use graphgas_enumerate::Exact;
use graphgas_graph_core::{Graph, Size, Space};
use rand::RngExt;

use super::Stream;
use super::formulas::{self, COMPONENTS, CYCLES, DEGREES};
use super::kept::{Kept, labelled};
use super::sided::Rows;

/// The graphs with one number of edges.
pub(super) enum Slice {
    Rows(Rows),
    Counted(Box<Exact>),
    Listed(DensityOfStates),
}

pub(super) struct Ensemble {
    pub formula: String,
    pub space: Space,
    /// ν, if the edges vary.
    pub log_fugacity: Option<f64>,
    pub kept: Option<Kept>,
    slices: Vec<(u64, Slice)>,
}

/// Exact averages, by the names of their columns.
pub(super) struct Truth {
    pub energy: f64,
    pub heat_capacity: f64,
    pub others: Vec<(&'static str, f64)>,
}

fn counted(formula: &Formula, nodes: u64, edges: u64) -> Result<(u64, Slice)> {
    Ok((edges, Slice::Counted(Exact::new(&formula.tabulate(Size::new(nodes, edges)?)?)?.into())))
}

/// By brute force over the labelled graphs.
fn listed(formula: &Formula, nodes: u64, edges: u64) -> Result<(u64, Slice)> {
    let size = Size::new(nodes, edges)?;
    let energy = formula.tabulate(size)?;
    let mut energies: Vec<f64> = labelled(size).map(|graph| energy.energy(&graph)).collect();
    energies.sort_by(f64::total_cmp);
    let levels = energies
        .chunk_by(|a, b| a == b)
        .map(|same| Level::new((same.len() as f64).ln(), same[0], 0));
    Ok((edges, Slice::Listed(DensityOfStates::new(levels))))
}

impl Ensemble {
    pub(super) fn draw(rng: &mut Stream) -> Result<Self> {
        let kind = rng.random_range(0..20);
        let families: &[&[&str]] = match kind {
            0..5 | 15 => &[DEGREES],
            5..10 | 16 => &[COMPONENTS],
            _ => &[DEGREES, COMPONENTS, CYCLES, CYCLES],
        };
        let mut text = formulas::draw(families, rng);
        let (nodes, edges): (u64, Option<u64>) = match kind {
            // Sparse, and dense.
            0..4 => {
                let edges = rng.random_range(13..=36);
                ((edges as f64 * rng.random_range(0.7..5.0)) as u64, Some(edges))
            }
            4 => (rng.random_range(10..=13), Some(rng.random_range(20..=36))),
            5..8 => {
                let edges = rng.random_range(13..=120);
                ((edges as f64 * rng.random_range(0.8..5.0)) as u64, Some(edges))
            }
            8..10 => {
                let nodes = rng.random_range(15..=50);
                (nodes, Some((nodes as f64 * rng.random_range(1.2..3.0)) as u64))
            }
            10..14 => (rng.random_range(7..=40), Some(rng.random_range(7..=12))),
            14 => (7, Some(rng.random_range(13..=18))),
            15 => (rng.random_range(7..=9), None),
            16 => (rng.random_range(8..=16), None),
            17..19 => (6, None),
            _ => (rng.random_range(10..=80), None),
        };
        let sites = nodes * (nodes - 1) / 2;
        let log_fugacity = edges.is_none().then(|| (rng.random_range(-400..100) as f64) / 100.0);
        if kind == 19 {
            // A function of the edges alone has a closed form at any size.
            let (strength, power) =
                (rng.random_range(10..60) as f64 / 10.0, rng.random_range(2..=3));
            text = format!("-{strength}*{sites}*(edges/{sites})^{power}");
        }
        let formula: Formula = text.parse()?;
        let slice = |edges: u64| match kind {
            14 | 17..19 => listed(&formula, nodes, edges),
            19 => {
                let size = Size::new(nodes, edges)?;
                let energy = formula.tabulate(size)?.energy(&Graph::clique(size));
                Ok((
                    edges,
                    Slice::Listed(DensityOfStates::new([Level::new(
                        size.ln_graph_count(),
                        energy,
                        0,
                    )])),
                ))
            }
            _ => counted(&formula, nodes, edges),
        };
        let slices =
            edges.map_or(0..=sites, |edges| edges..=edges).map(slice).collect::<Result<_>>()?;
        Self { formula: text, space: Space::undirected(nodes)?, log_fugacity, kept: None, slices }
            .unless_constant()
    }

    pub(super) fn draw_kept(rng: &mut Stream) -> Result<Self> {
        let kept = Kept::draw(rng)?;
        let varying = [
            (!kept.degrees).then_some(DEGREES),
            (!kept.connected).then_some(COMPONENTS),
            Some(CYCLES),
        ];
        let formula = formulas::draw(&varying.into_iter().flatten().collect::<Vec<_>>(), rng);
        let size = kept.graph.size();
        let slices = vec![(size.edges().into(), Slice::Listed(kept.levels(&formula.parse()?)?))];
        Ok(Self::new(formula, size.space(), slices)?.keeping(kept))
    }

    pub(super) fn new(formula: String, space: Space, slices: Vec<(u64, Slice)>) -> Result<Self> {
        Self { formula, space, log_fugacity: None, kept: None, slices }.unless_constant()
    }

    pub(super) fn keeping(self, kept: Kept) -> Self {
        Self { kept: Some(kept), ..self }
    }

    pub(super) fn at_log_fugacity(self, nu: f64) -> Self {
        Self { log_fugacity: Some(nu), ..self }
    }

    fn unless_constant(self) -> Result<Self> {
        ensure!(
            self.at(1.0)?.heat_capacity > 1e-9 || self.at(30.0)?.heat_capacity > 1e-9,
            "the energy is constant"
        );
        Ok(self)
    }

    /// Whether `phases` can count it.
    pub(super) fn is_counted(&self) -> bool {
        matches!(self.slices[..], [(..=40, Slice::Counted(_))])
    }

    pub(super) fn edges(&self) -> Option<u64> {
        self.log_fugacity.is_none().then(|| self.slices[0].0)
    }

    pub(super) fn at(&self, temperature: f64) -> Result<Truth> {
        // (ln weight, ⟨E⟩, heat capacity, M) of each slice.
        let (mut parts, mut others) = (Vec::new(), Vec::new());
        for (edges, slice) in &self.slices {
            let (ln_z, energy, capacity) = match slice {
                Slice::Counted(exact) => {
                    let exact = exact.at(Temperature::new(temperature)?)?;
                    others = [("phi_s", exact.phi_s), ("phi_k", exact.phi_k)]
                        .into_iter()
                        .filter_map(|(name, phi)| Some((name, phi?)))
                        .collect();
                    (exact.ln_z, exact.energy, exact.heat_capacity)
                }
                Slice::Rows(rows) => rows.at(temperature),
                Slice::Listed(levels) => {
                    let exact = levels.thermodynamics(temperature.recip());
                    (exact.ln_z, exact.energy, exact.heat_capacity)
                }
            };
            parts.push([
                ln_z + self.log_fugacity.unwrap_or(0.0) * *edges as f64,
                energy,
                capacity,
                *edges as f64,
            ]);
        }
        let ln_z = ln_sum_exp(parts.iter().map(|part| part[0]));
        let mean = |of: &dyn Fn(&[f64; 4]) -> f64| {
            parts.iter().map(|part| (part[0] - ln_z).exp() * of(part)).sum()
        };
        let energy: f64 = mean(&|part| part[1]);
        if self.log_fugacity.is_some() {
            others = vec![("edges", mean(&|part| part[3]))];
        }
        let heat_capacity = mean(&|part| part[2] + ((part[1] - energy) / temperature).powi(2));
        Ok(Truth { energy, heat_capacity, others })
    }

    /// The temperature of the highest peak of the heat capacity, and its height.
    pub(super) fn peak(&self) -> Result<(f64, f64)> {
        let (mut low, mut high, mut best) = (0.02_f64, 200.0_f64, (1.0, 0.0));
        for count in [40, 8, 8, 8] {
            let ratio = (high / low).powf(1.0 / f64::from(count));
            let grid: Vec<f64> = (0..=count).map(|index| low * ratio.powi(index)).collect();
            let energies =
                grid.iter().map(|&at| Ok(self.at(at)?.energy)).collect::<Result<Vec<_>>>()?;
            // By differences, which no narrow peak can slip through.
            let slope = |index: usize| {
                (energies[index + 1] - energies[index]) / (grid[index + 1] - grid[index])
            };
            let steepest =
                (0..grid.len() - 1).max_by(|&a, &b| slope(a).total_cmp(&slope(b))).unwrap_or(0);
            best = ((grid[steepest] * grid[steepest + 1]).sqrt(), slope(steepest));
            (low, high) = (grid[steepest] / ratio.sqrt(), grid[steepest + 1] * ratio.sqrt());
        }
        Ok(best)
    }
}
