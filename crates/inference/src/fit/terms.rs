//! The statistics of a fit, as the user gave them or in the basis in which they are fitted.

use graphgas_energies::{Census, FitTerm, Formula, Hamiltonian};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::Settings;
use nalgebra::{DMatrix, DVector};

use super::basis::{Basis, Bound, WALL};
use super::curve::Curve;
use crate::error::{Result, require};

const MOST_TERMS: usize = 100;
/// A sample has so many numbers between the statistics and their derivatives: the edges, the distance from a soft wall, and
/// the two offsets.
const BETWEEN: usize = 4;

/// What the statistics are made from, at any values of the free constants.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub formula: &'a Formula,
    pub network: &'a Graph,
    pub settings: &'a Settings,
    /// Whether the statistics of single vertices are fitted apart from these.
    pub has_effects: bool,
}

pub(super) struct Terms {
    /// Of those that have a coefficient to be found.
    pub names: Vec<String>,
    pub observed: DVector<f64>,
    /// Of the same, and then of whichever there are of these: the finite offsets that leave the pairs independent and the
    /// others, each as one sum; the hard wall; and the soft one. A wall is the distance from some bounds, plus a constant.
    pub formulas: Vec<Formula>,
    pub statistics: Vec<Hamiltonian>,
    pub has_offsets: bool,
    pub has_hard_wall: bool,
    /// The value of the soft wall on its bounds.
    pub soft_wall: Option<f64>,
    /// A column for each of the user's statistics, which gives its coefficient from these.
    pub to_given: DMatrix<f64>,
    pub curve: Curve,
}

impl Source<'_> {
    pub(super) fn listed(self, values: &[f64]) -> Result<Vec<FitTerm>> {
        Ok(self.formula.fit_terms(values, self.has_effects)?.single)
    }

    /// As they were given, the offsets among them.
    pub(super) fn given(self, listed: &[FitTerm]) -> Result<Terms> {
        require(listed.len() <= MOST_TERMS, "a fit takes at most 100 statistics")?;
        let (names, formulas) =
            listed.iter().map(|it| (it.name.clone(), it.formula.clone())).unzip();
        let terms = self.tabulated(names, formulas)?;
        require(
            terms.observed.iter().all(|value| value.is_finite()),
            "a term is not finite on the network",
        )?;
        Ok(terms)
    }

    fn tabulated(self, names: Vec<String>, formulas: Vec<Formula>) -> Result<Terms> {
        let statistics =
            formulas.iter().map(|formula| Ok(formula.tabulate(self.settings.largest_size())?));
        let terms = Terms {
            statistics: statistics.collect::<Result<_>>()?,
            to_given: DMatrix::identity(names.len(), names.len()),
            names,
            formulas,
            observed: DVector::zeros(0),
            has_offsets: false,
            has_hard_wall: false,
            soft_wall: None,
            curve: Curve::default(),
        };
        Ok(Terms { observed: terms.of(self.network), ..terms })
    }

    pub(super) fn in_basis(self, basis: &Basis, values: &[f64]) -> Result<Terms> {
        let listed = self.listed(values)?;
        let combined = |parts: Vec<(f64, &Formula)>| match parts[..] {
            [(1.0, only)] => only.clone(),
            _ => Formula::weighted_sum(parts),
        };
        let of_row = |row: &[f64]| {
            combined(
                row.iter()
                    .zip(&listed)
                    .filter(|part| *part.0 != 0.0)
                    .map(|(&multiple, term)| (multiple, &term.formula))
                    .collect(),
            )
        };
        let [hard, soft] = [true, false].map(|is_hard| {
            let part = |bound: &Bound| (bound.inwards(), &listed[bound.index].formula);
            let parts =
                Vec::from_iter(basis.bounds.iter().filter(|it| it.is_hard == is_hard).map(part));
            (!parts.is_empty()).then(|| combined(parts))
        });
        let mut offsets = [Vec::new(), Vec::new()];
        for (value, formula) in listed
            .iter()
            .filter_map(|it| Some((it.offset.filter(|it| it.is_finite())?, &it.formula)))
        {
            offsets[usize::from(!formula.tabulate(self.network.size())?.is_of_dyads())]
                .push((value, formula));
        }
        let (has_offsets, has_hard_wall, has_soft_wall) =
            (offsets.iter().any(|it| !it.is_empty()), hard.is_some(), soft.is_some());
        let others =
            offsets.into_iter().filter(|_| has_offsets).map(combined).chain(hard).chain(soft);
        let formulas = basis.rows.iter().map(|row| of_row(&row.1)).chain(others).collect();
        let names = basis.rows.iter().map(|row| listed[row.0].name.clone()).collect();
        let terms = self.tabulated(names, formulas)?.without_constants(self.network);
        let soft_wall = terms
            .statistics
            .last()
            .filter(|_| has_soft_wall)
            .map(|it| it.of(&Census::new(self.network)));
        let (to_given, curve) = (basis.matrix(listed.len()), Curve::new(self, values)?);
        Ok(Terms { has_offsets, has_hard_wall, soft_wall, to_given, curve, ..terms })
    }
}

impl Terms {
    /// The same without their constant parts, which have no say in the fit and would only round it.
    pub(super) fn without_constants(self, network: &Graph) -> Self {
        let statistics = self.statistics.into_iter().map(Hamiltonian::without_constant).collect();
        let terms = Self { statistics, ..self };
        Self { observed: terms.of(network), ..terms }
    }

    pub(super) fn of(&self, graph: &Graph) -> DVector<f64> {
        let census = Census::new(graph);
        Vec::from_iter(self.statistics[..self.names.len()].iter().map(|it| it.of(&census))).into()
    }

    /// The statistics and then their derivatives, of whatever `of` gives for a statistic.
    pub(super) fn features(&self, of: impl Fn(&Hamiltonian) -> f64) -> DVector<f64> {
        Vec::from_iter(
            self.statistics[..self.names.len()].iter().map(&of).chain(self.curve.at(&of)),
        )
        .into()
    }

    /// The same in a sample.
    pub(super) fn features_in<'a>(
        &self,
        sample: &'a [f64],
    ) -> impl Iterator<Item = f64> + Clone + use<'a> {
        sample[..self.names.len()]
            .iter()
            .chain(sample.iter().skip(self.names.len() + BETWEEN))
            .copied()
    }

    /// The offsets of a graph, without their constant parts.
    pub(super) fn offsets_of(&self, graph: &Graph) -> f64 {
        let census = Census::new(graph);
        self.statistics[self.names.len()..]
            .iter()
            .take(2 * usize::from(self.has_offsets))
            .map(|it| it.of(&census))
            .sum()
    }

    /// The same in a sample.
    pub(super) fn offsets_in(&self, sample: &[f64]) -> f64 {
        sample.iter().skip(self.names.len() + BETWEEN - 2).take(2).sum()
    }

    /// The coefficients of what follows the fitted statistics, if the soft wall has this `height`.
    pub(super) fn walls(&self, height: f64) -> Vec<f64> {
        let offsets = [1.0; 2].into_iter().filter(|_| self.has_offsets);
        offsets
            .chain(self.has_hard_wall.then_some(-WALL))
            .chain(self.soft_wall.map(|_| -height))
            .collect()
    }

    /// What a round notes of a graph that has these `values`.
    pub(super) fn sample(&self, values: &[f64], graph: &Graph) -> Vec<f64> {
        let (own, others) = values.split_at(self.names.len());
        let distance = self.soft_wall.zip(others.last()).map(|(level, value)| value - level);
        let mut sample =
            Vec::from_iter(own.iter().copied().chain([graph.edge_count().into()]).chain(distance));
        if self.has_offsets || !self.curve.derivatives.is_empty() {
            sample.resize(own.len() + BETWEEN - 2, 0.0);
            sample.extend(if self.has_offsets { [others[0], others[1]] } else { [0.0; 2] });
            let census = Census::new(graph);
            sample.extend(self.curve.at(|statistic| statistic.of(&census)));
        }
        sample
    }

    /// Whether such a sample belongs to the model, and is not just on its way past a wall.
    pub(super) fn is_on_bounds(&self, sample: &[f64]) -> bool {
        /// In steps of a statistic.
        const DRIFT: f64 = 1e-6;
        sample.get(self.names.len() + 1).is_none_or(|&distance| distance < DRIFT)
    }

    /// The statistics from the features, after these `changes` of the constants, or the derivative of that matrix `by` some.
    pub(super) fn bent(&self, changes: &[f64], by: &[usize]) -> DMatrix<f64> {
        let (count, derivatives) = (self.names.len(), &self.curve.derivatives);
        DMatrix::from_fn(count, count + derivatives.len(), |row, column| {
            match column.checked_sub(count) {
                None => f64::from(row == column && by.is_empty()),
                Some(place) => {
                    self.to_given[(row, derivatives[place].given)]
                        * derivatives[place].factor(changes, by)
                }
            }
        })
    }

    /// The derivatives of the features' coefficients, with a column for each coefficient and then each constant.
    pub(super) fn jacobian(&self, coefficients: &DVector<f64>, changes: &[f64]) -> DMatrix<f64> {
        let mut jacobian = self
            .bent(changes, &[])
            .transpose()
            .resize_horizontally(coefficients.len() + changes.len(), 0.0);
        for constant in 0..changes.len() {
            jacobian.set_column(
                coefficients.len() + constant,
                &self.bent(changes, &[constant]).tr_mul(coefficients),
            );
        }
        jacobian
    }

    /// A column for each of the user's statistics and then each constant, which gives its estimate from those here.
    pub(super) fn to_rows(&self) -> DMatrix<f64> {
        with_constants(&self.to_given, self.curve.constants.len())
    }

    /// The names of those that have a part in a direction, which may go on to the constants.
    pub(super) fn along(&self, direction: &DVector<f64>) -> Vec<String> {
        let parts = self
            .names
            .iter()
            .chain(self.curve.constants.iter().map(|it| &it.name))
            .zip(direction.iter());
        parts
            .filter(|(_, part)| part.abs() > 0.1 * direction.amax())
            .map(|(name, _)| name.clone())
            .collect()
    }
}

/// A map of the coefficients that also passes so many constants on as they are.
pub(super) fn with_constants(map: &DMatrix<f64>, count: usize) -> DMatrix<f64> {
    let (rows, columns) = map.shape();
    let mut whole = map.clone().resize(rows + count, columns + count, 0.0);
    whole.view_mut((rows, columns), (count, count)).fill_with_identity();
    whole
}
