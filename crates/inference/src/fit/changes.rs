//! How the statistics of a fit move: in single steps from the network, and out to graphs that are far from it.

use graphgas_analysis::tolerance;
use graphgas_graph_core::Graph;
use graphgas_mc_engine::{ChainState, Settings, StatisticChain};
use nalgebra::{DMatrix, DVector};

use super::terms::Terms;
use crate::error::Result;
use crate::round::piece;

/// The first steps, at least and at most.
const STEPS: (u64, u64) = (4000, 40_000);
/// A walk may go on for so many sweeps, in which every edge is taken away, or for so many [pieces](piece).
const LONGEST: (u64, u64) = (100, 1000);
/// After the first steps, one is kept only if it moves a statistic that has moved fewer times than this.
const RARE: usize = 50;
/// Up to this M, the far graphs are always built. In a larger network the clique would take long.
const FEW_EDGES: u32 = 20_000;

pub(super) struct Changes<'a> {
    terms: &'a Terms,
    settings: Settings,
    chain: StatisticChain<'a>,
    near: Vec<DVector<f64>>,
    far: Vec<DVector<f64>>,
    /// By statistic: the size of the sums that it is rounded in, and whether it has only been a whole number.
    sizes: DVector<f64>,
    are_whole: Vec<bool>,
    /// The steps so far, and the most.
    steps: [u64; 2],
}

impl<'a> Changes<'a> {
    pub(super) fn new(terms: &'a Terms, network: &Graph, settings: &Settings) -> Result<Self> {
        let (settings, sweep) =
            (settings.clone().seed(0), u64::from(network.node_count() + network.edge_count()));
        let piece =
            piece(StatisticChain::seconds_per_step(&settings, &terms.statistics, network.size()));
        let first = (2 * sweep).clamp(STEPS.0, STEPS.1).min((50 * piece).max(200));
        let state = ChainState::at(network.edges(), &settings, [u64::MAX, 0]);
        // Parts that cancel in the network do not in half of it.
        let half = network.edges().iter().copied().step_by(2);
        let half = Graph::from_sites(network.space(), half).expect("the network has these edges");
        let mut changes = Self {
            terms,
            chain: StatisticChain::new(&settings, &terms.statistics, &state)?,
            settings,
            near: Vec::new(),
            far: Vec::new(),
            sizes: terms.observed.abs().zip_map(&terms.of(&half), |own, other| {
                own.max(if other.is_finite() { other.abs() } else { 0.0 })
            }),
            are_whole: vec![true; terms.names.len()],
            steps: [0, (LONGEST.0 * sweep).min(LONGEST.1 * piece)],
        };
        changes.walk(first)?;
        if network.edge_count() <= FEW_EDGES {
            changes.look_far()?;
        }
        Ok(changes)
    }

    /// Goes further, and tells whether it could.
    pub(super) fn extend(&mut self) -> Result<bool> {
        let [done, most] = self.steps;
        if self.far.is_empty() {
            self.look_far()?;
        } else if done < most {
            self.walk((3 * done).min(most - done))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn note(&mut self, values: &DVector<f64>) {
        let is_exact = |value: f64| value.fract() == 0.0 && value.abs() < 2_f64.powi(53);
        self.are_whole.iter_mut().zip(values).for_each(|(whole, &value)| *whole &= is_exact(value));
    }

    fn walk(&mut self, steps: u64) -> Result {
        let mut before = DVector::from_row_slice(self.chain.values());
        let mut counts = Vec::from_iter(
            (0..before.len()).map(|at| self.near.iter().filter(|it| it[at] != 0.0).count()),
        );
        for _ in 0..steps {
            self.chain.advance(&|_| 0.0, 1)?;
            let after = DVector::from_row_slice(self.chain.values());
            let change = &after - &before;
            let is_rare = |(part, &count): (&f64, &usize)| {
                *part != 0.0 && (count < RARE || self.steps[0] == 0)
            };
            if change.iter().zip(&counts).any(is_rare) {
                counts
                    .iter_mut()
                    .zip(&change)
                    .for_each(|(count, part)| *count += usize::from(*part != 0.0));
                self.sizes = self.sizes.sup(&after.abs());
                self.note(&before);
                self.note(&after);
                self.near.push(change);
            }
            before = after;
        }
        self.steps[0] += steps;
        Ok(())
    }

    fn look_far(&mut self) -> Result {
        for run in 0..3 {
            let far = ChainState::first(&self.settings, run, [u64::MAX, 1])?;
            let values = DVector::from_row_slice(
                StatisticChain::new(&self.settings, &self.terms.statistics, &far)?.values(),
            );
            self.note(&values);
            self.far.push(values - &self.terms.observed);
        }
        Ok(())
    }

    /// The most that rounding adds to one change of a combination of the statistics.
    pub(super) fn noise(&self, multiples: &DVector<f64>) -> f64 {
        let rounded = (0..multiples.len()).filter(|&at| !self.are_whole[at]);
        rounded.map(|at| tolerance(multiples[at] * self.sizes[at], 0.0)).sum()
    }

    /// The typical size of a step of a combination, if it has moved at all.
    pub(super) fn step(&self, multiples: &DVector<f64>) -> Option<f64> {
        let noise = self.noise(multiples);
        let sizes = |changes: &[DVector<f64>]| {
            DVector::from(Vec::from_iter(
                changes.iter().map(|it| it.dot(multiples).abs()).filter(|&size| size > noise),
            ))
        };
        let (near, far) = (sizes(&self.near), sizes(&self.far));
        match near.len() {
            0 => far.iter().copied().reduce(f64::min),
            count => Some(near.norm() / (count as f64).sqrt()),
        }
    }

    pub(super) fn step_of(&self, index: usize) -> Option<f64> {
        self.step(&DVector::from_fn(self.sizes.len(), |at, _| f64::from(at == index)))
    }

    /// A row for each change, shortened to about a typical step, and a column for each statistic.
    pub(super) fn columns(&self) -> DMatrix<f64> {
        let steps =
            DVector::from_fn(self.sizes.len(), |at, _| self.step_of(at).unwrap_or(f64::INFINITY));
        // A power of two keeps whole numbers exact.
        let shortened = |change: &DVector<f64>| {
            change / change.component_div(&steps).norm().max(1.0).log2().floor().exp2()
        };
        let all = Vec::from_iter(self.near.iter().chain(&self.far).map(shortened));
        DMatrix::from_fn(all.len(), steps.len(), |row, column| all[row][column])
    }
}
