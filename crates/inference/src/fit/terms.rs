//! The statistics of a fit, and the ways in which they may have no finite coefficients.

use graphgas_energies::{Census, Formula, Hamiltonian};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::{ChainState, Settings, StatisticChain};
use nalgebra::{DMatrix, DVector};

use crate::InferenceError;
use crate::error::{Result, require};
use crate::round::piece;

const MOST_TERMS: usize = 100;
/// The single steps from the network that show how the statistics move, at least and at most.
const STEPS: (u64, u64) = (4000, 40_000);
/// Less than this share of a statistic's variation is rounding.
const RESIDUE: f64 = 1e-9;
/// A search for a value beyond the observed one climbs, lets go, and climbs again with these forces, for
/// so many sweeps each.
const FORCES: [f64; 6] = [30.0, 0.5, 1.0, 2.0, 4.0, 30.0];
const SWEEPS: u64 = 6;

pub(super) struct Terms {
    pub names: Vec<String>,
    pub formulas: Vec<Formula>,
    pub statistics: Vec<Hamiltonian>,
    pub observed: DVector<f64>,
}

impl Terms {
    pub(super) fn new(
        terms: &Formula,
        network: &Graph,
        settings: &Settings,
        edges_vary: bool,
    ) -> Result<Self> {
        let (names, formulas): (Vec<_>, Vec<_>) = terms.statistics()?.into_iter().unzip();
        require(names.len() <= MOST_TERMS, "a fit takes at most 100 statistics")?;
        if edges_vary {
            terms.check_variable_edges()?;
        }
        let statistics = formulas.iter().map(|formula| formula.tabulate(settings.largest_size()));
        let statistics = statistics.collect::<std::result::Result<_, _>>()?;
        let names = names.into_iter().map(|name| name.trim().to_owned()).collect();
        let mut terms = Self { names, formulas, statistics, observed: DVector::zeros(0) };
        terms.observed = terms.of(network);
        require(
            terms.observed.iter().all(|value| value.is_finite()),
            "a term is not finite on the network",
        )?;
        Ok(terms)
    }

    pub(super) fn of(&self, graph: &Graph) -> DVector<f64> {
        let census = Census::new(graph);
        self.statistics.iter().map(|statistic| statistic.of(&census)).collect::<Vec<_>>().into()
    }

    /// The names of those that have a part in a direction.
    pub(super) fn along(&self, direction: &DVector<f64>) -> Vec<String> {
        let parts = self.names.iter().zip(direction.iter());
        parts
            .filter(|(_, part)| part.abs() > 0.1 * direction.amax())
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// Refuses terms that are constant, collinear or at the end of their range, and gives the typical size
    /// of each one's change in a step. Under `settings`, chains keep about the network's number of edges.
    pub(super) fn examine(&self, network: &Graph, settings: &Settings) -> Result<Vec<f64>> {
        let sweep = u64::from(network.node_count() + network.edge_count());
        let affordable = 50
            * piece(StatisticChain::seconds_per_step(settings, &self.statistics, network.size()));
        let state = ChainState::at(network.edges(), settings, [u64::MAX, 0]);
        let mut chain = StatisticChain::new(settings, &self.statistics, &state)?;
        let mut path = vec![self.observed.clone()];
        for _ in 0..(2 * sweep).clamp(STEPS.0, STEPS.1).min(affordable.max(200)) {
            chain.advance(&|_| 0.0, 1)?;
            path.push(DVector::from_row_slice(chain.values()));
        }
        let mut changes: Vec<_> = path.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        let typical = |index: usize, changes: &[DVector<f64>]| {
            let floor = RESIDUE * self.observed[index].abs();
            let sizes: Vec<f64> = changes
                .iter()
                .map(|change| change[index].abs())
                .filter(|&size| size > floor)
                .collect();
            (!sizes.is_empty()).then(|| {
                (sizes.iter().map(|size| size * size).sum::<f64>() / sizes.len() as f64).sqrt()
            })
        };
        let near: Vec<_> = (0..self.names.len()).map(|index| typical(index, &changes)).collect();
        // Some statistics change only far from the network. In a large one the clique would take long.
        for run in (0..3).filter(|_| network.edge_count() <= 20_000 || near.contains(&None)) {
            let far = ChainState::first(settings, run, [u64::MAX, 1])?;
            path.push(DVector::from_row_slice(
                StatisticChain::new(settings, &self.statistics, &far)?.values(),
            ));
            changes.push(&path[path.len() - 1] - &self.observed);
        }
        let unit = |(index, near): (usize, &Option<f64>)| {
            let far = typical(index, &changes).map(|size| size.min(1.0));
            near.or(far).ok_or_else(|| InferenceError::Constant(self.names[index].clone()))
        };
        let units = near.iter().enumerate().map(unit).collect::<Result<Vec<_>>>()?;
        self.check_rank(&changes, &units)?;
        // Each statistic alone, and the difference of two that are equal, as smax and edges can be.
        let differences =
            (0..units.len()).flat_map(|index| (0..index).map(move |other| (index, Some(other))));
        let differences = differences.filter(|&(index, other)| {
            other.is_some_and(|other| self.observed[other] == self.observed[index])
        });
        for (index, less) in (0..units.len()).map(|index| (index, None)).chain(differences) {
            let of = |values: &[f64]| values[index] - less.map_or(0.0, |other| values[other]);
            let observed = of(self.observed.as_slice());
            for sign in [-1.0, 1.0] {
                let beyond = |values: &[f64]| sign * (of(values) - observed) / units[index];
                let steps = (SWEEPS * sweep).max(STEPS.0).min(affordable.max(200));
                if !path.iter().any(|values| beyond(values.as_slice()) > 1e-6)
                    && !self.can_pass(settings, &state, &beyond, steps)?
                {
                    let names = [index].into_iter().chain(less).map(|index| &*self.names[index]);
                    let (term, value) =
                        (names.collect::<Vec<_>>().join(" - "), (observed as f32).to_string());
                    return Err(InferenceError::Extreme { term, value, is_highest: sign > 0.0 });
                }
            }
        }
        Ok(units)
    }

    fn check_rank(&self, changes: &[DVector<f64>], units: &[f64]) -> Result {
        let (units, count) = (DVector::from_row_slice(units), units.len());
        let mut products = DMatrix::zeros(count, count);
        for change in changes.iter().map(|change| change.component_div(&units)) {
            products.ger(change.norm_squared().max(1.0).recip(), &change, &change, 1.0);
        }
        for index in 1..count {
            let (earlier, shared) =
                (products.view((0, 0), (index, index)), products.view((0, index), (index, 1)));
            let Some(parts) = earlier
                .into_owned()
                .cholesky()
                .map(|factor| factor.solve(&shared.column(0).into_owned()))
            else {
                continue;
            };
            if products[(index, index)] - parts.dot(&shared.column(0))
                <= RESIDUE * products[(index, index)]
            {
                return Err(InferenceError::Collinear(
                    self.names[index].clone(),
                    self.along(&parts),
                ));
            }
        }
        Ok(())
    }

    /// Whether a search from the network finds a graph on which `beyond` is positive.
    fn can_pass(
        &self,
        settings: &Settings,
        state: &ChainState,
        beyond: &dyn Fn(&[f64]) -> f64,
        steps: u64,
    ) -> Result<bool> {
        let mut chain = StatisticChain::new(settings, &self.statistics, state)?;
        for force in FORCES {
            for _ in 0..steps.div_ceil(16) {
                chain.advance(&|values| force * beyond(values), 16)?;
                if beyond(chain.values()) > 1e-6 {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
