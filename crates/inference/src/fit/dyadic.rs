//! The exact part of a fit: all of it if the pairs are independent, and otherwise where the search and the integral begin.

use graphgas_energies::{ByVertex, Formula, Hamiltonian};
use graphgas_graph_core::{Attribute, Edge, Graph};
use graphgas_mc_engine::SamplerError;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::moments::bounded_step;
use super::terms::{Source, Terms};
use crate::InferenceError;
use crate::error::Result;
use crate::independent::{Design, Effect, Failure, Pairs, Regression};

/// The steps of the free constants, and the share of its scale that one may move by in each.
const MOST_STEPS: usize = 200;
const STRIDE: f64 = 0.5;
/// They end at the first gain in ln L, or at the second if rounding hides the rest.
const GAINS: [f64; 2] = [1e-12, 1e-6];

const TOO_MANY: &str = "the vertices fall into too many classes by their degrees and attributes: a coefficient for each is \
    found for up to 5000 classes, or 3000 in a directed graph";

/// The best model of independent pairs among those of a fit's terms, and of the number of edges.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Independent {
    /// For all the statistics. Those that tie pairs together have 0.
    pub coefficients: Vec<f64>,
    /// That of the edges, unless the terms have a say in their number.
    pub log_fugacity: f64,
    pub ln_z: f64,
    /// Of the user's statistics and then of the free constants, if it is the fit itself.
    pub errors: Option<Vec<f64>>,
    /// ln Z of the graphs that agree with what was observed.
    #[serde(default)]
    pub ln_known: f64,
    /// Whether it has the offset of pairs.
    #[serde(default)]
    pub has_offset: bool,
    /// If it is the fit itself: that of its coefficients and constants, and the estimates for single vertices.
    #[serde(default)]
    pub covariance: Vec<f64>,
    #[serde(default)]
    pub effects: Vec<Effect>,
}

/// What is fitted to.
#[derive(Clone, Copy)]
pub(super) struct Data<'a> {
    pub network: &'a Graph,
    pub unobserved: &'a [Edge],
    /// The statistics of single vertices, each after so many others.
    pub by_vertex: &'a [(usize, ByVertex)],
}

/// A regression on the statistics with the `chosen` indices, and perhaps then on the edges.
struct Chosen {
    regression: Regression,
    chosen: Vec<usize>,
    has_offset: bool,
    is_whole: bool,
}

impl Data<'_> {
    pub(super) fn ends(self) -> Vec<u32> {
        self.by_vertex.iter().flat_map(|term| &term.1.ends).copied().collect()
    }

    fn name_of(self, end: u32) -> String {
        self.by_vertex
            .iter()
            .find(|term| term.1.ends.contains(&end))
            .map(|term| term.1.name_of(end))
            .unwrap_or_default()
    }

    fn pairs<'a>(
        self,
        statistics: impl Iterator<Item = (&'a Formula, &'a Hamiltonian)>,
        effects: &[u32],
    ) -> Option<Pairs> {
        let (mut attributes, mut all) = (Vec::<&Attribute>::new(), Vec::new());
        for (formula, statistic) in statistics {
            let new = Vec::from_iter(
                formula
                    .attributes()
                    .iter()
                    .filter(|it| attributes.iter().all(|old| old.name() != it.name())),
            );
            attributes.extend(new);
            all.push(statistic);
        }
        Pairs::new(Design {
            network: self.network,
            unobserved: self.unobserved,
            statistics: &all,
            attributes: &attributes,
            effects,
        })
    }

    /// For each of the user's statistics that only forbids or demands some pairs when it is at an end of its range: whether
    /// the observed pairs have it at the lower and at the upper end, and its least step. There are none if the pairs are too many.
    pub(super) fn extremes(self, terms: &Terms) -> Vec<Option<([bool; 2], Option<f64>)>> {
        // Without chains, no wall can be in their way.
        let is_exact = terms.statistics.iter().all(Hamiltonian::is_of_dyads);
        let chosen = Vec::from_iter(
            (0..terms.names.len()).filter(|&index| is_exact || terms.statistics[index].is_dyadic()),
        );
        let pairs = self.pairs(
            chosen.iter().map(|&index| (&terms.formulas[index], &terms.statistics[index])),
            &[],
        );
        let of = |index: usize| {
            Some(pairs.as_ref()?.extremes(chosen.iter().position(|&it| it == index)?))
        };
        (0..terms.names.len()).map(of).collect()
    }

    /// On as many of the `terms` as can be tabulated. Some `more` statistics follow those that it fits.
    fn regression(self, terms: &Terms, more: &[(Formula, Hamiltonian)]) -> Result<Chosen> {
        let (count, ends) = (terms.names.len(), self.ends());
        let edges = Formula::within(self.network.space(), "edges")?;
        let edges = (
            &edges,
            &edges.tabulate(
                terms.statistics.first().map_or(self.network.size(), Hamiltonian::size),
            )?,
        );
        let own = |index: usize| (&terms.formulas[index], &terms.statistics[index]);
        for takes_attributes in [true, false] {
            let fits = |index: &usize| {
                terms.statistics[*index].is_of_dyads()
                    && (takes_attributes || !terms.formulas[*index].has_attributes())
            };
            let (chosen, offset) = (
                Vec::from_iter((0..count).filter(fits)),
                terms.has_offsets.then_some(count).filter(fits),
            );
            let has_other_offset = terms.has_offsets
                && (offset.is_none() || !terms.statistics[count + 1].is_of_dyads());
            let is_whole = chosen.len() == count && terms.soft_wall.is_none() && !has_other_offset;
            let wall = terms.has_hard_wall.then_some(count + 2 * usize::from(terms.has_offsets));
            let fitted =
                Vec::from_iter(chosen.iter().copied().map(own).chain((!is_whole).then_some(edges)));
            let given =
                more.iter().map(|it| (&it.0, &it.1)).chain(offset.into_iter().chain(wall).map(own));
            let all = Vec::from_iter(fitted.iter().copied().chain(given));
            let Some(mut pairs) =
                self.pairs(all.iter().copied(), &ends).filter(|_| is_whole || ends.is_empty())
            else {
                continue;
            };
            wall.into_iter().for_each(|_| pairs.confine(all.len() - 1));
            let places = (fitted.len(), offset.map(|_| fitted.len() + more.len()));
            let Some(mut regression) = Regression::new(pairs, places, &ends) else { break };
            if !is_whole {
                regression.drops_last();
            }
            return Ok(Chosen { regression, chosen, has_offset: offset.is_some(), is_whole });
        }
        let too_many =
            if ends.is_empty() { "more than 1.3e7 pairs are unobserved" } else { TOO_MANY };
        Err(SamplerError::Setting(too_many.into()).into())
    }

    fn refusal(
        self,
        Failure { is_collinear, parts, end }: Failure,
        names: impl Fn(&[f64]) -> Vec<String>,
    ) -> InferenceError {
        let mut names = if parts.amax() > 0.0 { names(parts.as_slice()) } else { Vec::new() };
        names.extend(end.map(|end| self.name_of(end)));
        match names.split_first() {
            Some((only, [])) if is_collinear => InferenceError::Uninformed(only.clone()),
            Some((first, others)) if is_collinear => {
                InferenceError::Collinear(first.clone(), others.into())
            }
            _ => InferenceError::ExtremeTogether(names),
        }
    }

    /// With the regression at its estimates.
    pub(super) fn solve(self, terms: &Terms) -> Result<(Independent, Regression)> {
        self.solve_beside(terms, &[])
    }

    fn solve_beside(
        self,
        terms: &Terms,
        more: &[(Formula, Hamiltonian)],
    ) -> Result<(Independent, Regression)> {
        let (Chosen { mut regression, chosen, has_offset, is_whole }, ends) =
            (self.regression(terms, more)?, self.ends());
        let spread = |values: &[f64]| {
            let mut all = DVector::zeros(terms.names.len());
            chosen.iter().zip(values).for_each(|(&index, &value)| all[index] = value);
            all
        };
        let (covariance, effects) = regression
            .fit(&ends)
            .map_err(|failure| self.refusal(failure, |parts| terms.along(&spread(parts))))?;
        if let Some((&end, _)) = ends.iter().zip(&effects).find(|it| it.1.value.is_nan()) {
            return Err(InferenceError::Uninformed(self.name_of(end)));
        }
        let [ln_z, ln_known] = regression.ln_sums();
        let model = Independent {
            coefficients: spread(regression.coefficients()).as_slice().into(),
            log_fugacity: regression.coefficients().get(chosen.len()).copied().unwrap_or(0.0),
            ln_z,
            errors: is_whole.then(|| errors(&covariance, &terms.to_given)),
            ln_known,
            has_offset,
            covariance: covariance.as_slice().into(),
            effects,
        };
        Ok((model, regression))
    }

    /// For independent pairs with free constants, by Fisher's scoring of the likelihood that the best coefficients give.
    /// It has no errors if the constants run off.
    pub(super) fn solve_curved(
        self,
        source: Source<'_>,
        basis: &Basis,
        first: (Terms, Independent),
    ) -> Result<(Terms, Independent)> {
        let (mut terms, mut model) = first;
        let (count, height) =
            (terms.names.len(), |model: &Independent| model.ln_known - model.ln_z);
        for _ in 0..MOST_STEPS {
            let of_given = terms.to_given.tr_mul(&DVector::from_row_slice(&model.coefficients));
            let slope = |constant: usize| {
                let formula = terms.curve.slope(constant, &of_given);
                Ok((formula.tabulate(source.settings.largest_size())?, formula))
                    .map(|(statistic, formula)| (formula, statistic))
            };
            let slopes = (0..terms.curve.constants.len()).map(slope).collect::<Result<Vec<_>>>()?;
            let (gradient, information) =
                self.solve_beside(&terms, &slopes)?.1.widened(slopes.len());
            let room = Vec::from_iter(terms.curve.constants.iter().map(|it| {
                [0, 1].map(|side| {
                    (it.limits[side] - it.value).clamp(-STRIDE * it.scale, STRIDE * it.scale)
                })
            }));
            let Some((step, _)) = bounded_step(&information, &gradient, &room) else { break };
            // Fisher's information may be half the curvature, and whole steps would then swing to and fro.
            let gain = step.dot(&gradient);
            let better = (0..20).take_while(|_| gain >= GAINS[0]).find_map(|halvings| {
                let share = 0.5_f64.powi(halvings);
                let moved =
                    terms.curve.constants.iter().zip(step.iter().skip(count)).map(|(it, step)| {
                        (it.value + share * step).clamp(it.limits[0], it.limits[1])
                    });
                let terms = source.in_basis(basis, &Vec::from_iter(moved)).ok()?;
                let next = self.solve(&terms).ok()?.0;
                (height(&next) > height(&model) + share * gain / 4.0).then_some((terms, next))
            });
            if let Some(better) = better {
                (terms, model) = better;
                continue;
            }
            let mut moves = step.iter().skip(count).zip(&terms.curve.constants);
            let is_at_rest =
                gain < GAINS[1] && moves.all(|(step, it)| step.abs() < 1e-3 * it.scale);
            let Some(covariance) =
                information.cholesky().filter(|_| is_at_rest).map(|it| it.inverse())
            else {
                break;
            };
            (model.errors, model.covariance) =
                (Some(errors(&covariance, &terms.to_rows())), covariance.as_slice().into());
            return Ok((terms, model));
        }
        Ok((terms, Independent { errors: None, ..model }))
    }
}

/// The standard error along each column of `axes`.
fn errors(covariance: &DMatrix<f64>, axes: &DMatrix<f64>) -> Vec<f64> {
    axes.column_iter().map(|axis| axis.dot(&(covariance * axis)).sqrt()).collect()
}
