//! From the state of a fit to its results.

use graphgas_analysis::Estimate;
use graphgas_energies::ByVertex;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::Fit;
use super::basis::WALL;
use super::results::{Coefficient, Fitted, Flaw, Role};
use super::stages::{Findings, Stage};
use super::terms::{Terms, with_constants};
use crate::error::Result;

/// What the rows say besides the name and the value of each statistic.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Details {
    /// By statistic: its formula, and its coefficient if that is given.
    formulas: Vec<(String, Option<f64>)>,
    /// By free constant: its name, the statistic that its row follows, and whether it is at its lower limit.
    constants: Vec<(String, usize, bool)>,
    pub by_vertex: Vec<(usize, ByVertex)>,
    /// By statistic: the end whose degree it is, if those of single vertices are fitted one by one.
    #[serde(default)]
    ends: Vec<Option<u32>>,
}

impl Details {
    pub(super) fn of_vertices(by_vertex: Vec<(usize, ByVertex)>) -> Self {
        Self { by_vertex, ..Self::default() }
    }
}

impl Fit {
    /// Takes note of the statistics at the present values of the constants.
    pub(super) fn describe(&mut self, terms: &Terms) -> Result {
        let (source, curve) = (self.source(), &terms.curve);
        let listed = source.listed(&curve.values())?;
        let given = source.given(&listed)?;
        let last = |constant: usize| {
            curve
                .derivatives
                .iter()
                .filter(|it| it.first == constant)
                .map(|it| it.given)
                .max()
                .unwrap_or(0)
        };
        self.details.constants = curve
            .constants
            .iter()
            .enumerate()
            .map(|(at, it)| (it.name.clone(), last(at), it.value <= it.limits[0]))
            .collect();
        self.statistics = given.names.into_iter().zip(given.observed.iter().copied()).collect();
        self.details.ends = listed.iter().map(|it| it.end).collect();
        self.details.formulas = listed.into_iter().map(|it| (it.text, it.offset)).collect();
        self.basis.iter_mut().for_each(|basis| basis.observed = terms.observed.as_slice().into());
        Ok(())
    }

    /// A column for each statistic and then each constant, which gives its estimate from those that were fitted.
    fn axes(&self, Findings { coefficients, values, .. }: &Findings) -> DMatrix<f64> {
        let (count, given) = (coefficients.len(), self.statistics.len());
        let axes = self
            .basis
            .as_ref()
            .map_or_else(|| DMatrix::identity(count, given), |it| it.matrix(given));
        with_constants(&axes, values.len())
    }

    /// The places among the estimates of the rows that follow those of single vertices at this place.
    fn rows_at(&self, place: usize) -> impl Iterator<Item = usize> {
        let (given, constants) = (self.statistics.len(), self.details.constants.iter().enumerate());
        let constants = constants.filter(move |it| it.1.1 == place).map(move |it| given + it.0);
        (place < given).then_some(place).into_iter().chain(constants)
    }

    /// That of the coefficients as they were fitted, and of the constants.
    pub(super) fn fitted_covariance(&self, findings: &Findings) -> Option<DMatrix<f64>> {
        let count = findings.coefficients.len() + findings.values.len();
        let entries = match (&findings.solution, self.exact()) {
            (Some(solution), _) => solution.covariance.clone(),
            (_, Some(exact)) if !exact.covariance.is_empty() || count == 0 => {
                exact.covariance.clone()
            }
            // An older release has not stored it.
            (_, Some(_)) => self.data().solve(&self.statistics_now().ok()?).ok()?.0.covariance,
            _ => return None,
        };
        (entries.len() == count * count).then(|| DMatrix::from_row_slice(count, count, &entries))
    }

    fn covariance(&self, estimates: &[Coefficient]) -> Vec<Vec<f64>> {
        let axes = self.axes(&self.findings);
        let given = self.fitted_covariance(&self.findings).map(|it| axes.tr_mul(&(it * &axes)));
        let order =
            Vec::from_iter((0..=self.statistics.len()).flat_map(|place| self.rows_at(place)));
        let entry = |a: usize, b: usize| {
            estimates[a].std_error.and(estimates[b].std_error)?;
            Some(given.as_ref()?[(a.min(b), a.max(b))])
        };
        order
            .iter()
            .map(|&a| order.iter().map(|&b| entry(a, b).unwrap_or(f64::NAN)).collect())
            .collect()
    }

    /// Of the statistics in their order, and then of the constants.
    pub(super) fn estimates(
        &self,
        findings @ Findings { coefficients, values, solution, flaw, .. }: &Findings,
    ) -> Vec<Coefficient> {
        let exact = self.exact().and_then(|model| model.errors.as_ref());
        let solution = solution.as_ref().filter(|_| !matches!(flaw, Some(Flaw::Degenerate { .. })));
        let (given, axes) = (self.statistics.len(), self.axes(findings));
        let all = DVector::from([&coefficients[..], values].concat());
        let listed = self.source().listed(values).unwrap_or_default();
        let covariance =
            solution.map(|it| DMatrix::from_row_slice(all.len(), all.len(), &it.covariance));
        let estimate = |index: usize, term: &str, observed: f64, role: Role| {
            let axis = axes.column(index);
            let sampled = covariance.as_ref().zip(solution).and_then(|(covariance, solution)| {
                Some((axis.dot(&(covariance * axis)).sqrt(), *solution.mc_errors.get(index)?))
            });
            let (std_error, mc_error) =
                exact.and_then(|errors| Some((*errors.get(index)?, 0.0))).or(sampled).unzip();
            let (value, formula) = (
                axis.dot(&all),
                self.details.formulas.get(index).map_or(term, |it| &it.0).to_owned(),
            );
            Coefficient {
                term: term.into(),
                name: listed.get(index).map_or(term, |it| &it.label).into(),
                observed,
                value,
                finite_value: value,
                std_error,
                mc_error,
                role,
                formula,
                vertex: self
                    .details
                    .ends
                    .get(index)
                    .and_then(|&end| Some(self.network.space().vertex(end?))),
            }
        };
        let of_statistic = |(index, (term, observed)): (usize, &(String, f64))| {
            let offset = self.details.formulas.get(index).and_then(|it| it.1);
            let fitted = estimate(
                index,
                term,
                *observed,
                if offset.is_some() { Role::Offset } else { Role::Statistic },
            );
            let bound = self
                .basis
                .iter()
                .flat_map(|it| &it.bounds)
                .find(|it| it.index == index)
                .map(|it| -WALL * it.inwards());
            match bound.or(offset.map(|it| if it.is_finite() { it } else { 0.0 })) {
                Some(finite_value) => Coefficient {
                    value: offset.unwrap_or(finite_value * f64::INFINITY),
                    finite_value,
                    std_error: None,
                    mc_error: None,
                    ..fitted
                },
                None => fitted,
            }
        };
        let of_constant = |(at, (name, _, is_at_limit)): (usize, &(String, usize, bool))| {
            estimate(given + at, name, f64::NAN, Role::Constant { is_at_limit: *is_at_limit })
        };
        self.statistics
            .iter()
            .enumerate()
            .map(of_statistic)
            .chain(self.details.constants.iter().enumerate().map(of_constant))
            .collect()
    }

    /// The same in the order of the formula, with those of single vertices.
    fn rows(&self, estimates: &[Coefficient]) -> Vec<Coefficient> {
        let (given, mut rows) = (self.statistics.len(), Vec::new());
        let mut effects = self.exact().into_iter().flat_map(|model| &model.effects);
        for place in 0..=given {
            for (_, term) in self.details.by_vertex.iter().filter(|it| it.0 == place) {
                rows.extend(term.ends.iter().zip(&mut effects).map(|(&end, effect)| Coefficient {
                    term: term.name_of(end),
                    name: term.label_of(end),
                    formula: term.name_of(end),
                    observed: self.network.degrees()[end as usize].into(),
                    value: effect.value,
                    finite_value: effect.value.clamp(-WALL, WALL),
                    std_error: effect.error,
                    mc_error: effect.error.map(|_| 0.0),
                    role: Role::Vertex,
                    vertex: Some(self.network.space().vertex(end)),
                }));
            }
            rows.extend(self.rows_at(place).map(|it| estimates[it].clone()));
        }
        rows
    }

    /// What has been found so far.
    pub fn results(&self) -> Fitted {
        let Findings {
            coefficients, flaw, is_checked, ln_z, agreements, checks, predictions, ..
        } = &self.findings;
        let observed = self.basis.as_ref().map_or_else(
            || self.statistics.iter().map(|it| it.1).collect(),
            |it| it.observed.clone(),
        );
        let ln_weight: f64 = coefficients.iter().zip(observed).map(|(a, b)| a * b).sum();
        let estimates = self.estimates(&self.findings);
        Fitted {
            coefficients: self.rows(&estimates),
            covariance: self.covariance(&estimates),
            observations: self.network.size().sites() - self.options.unobserved.len() as u64,
            log_likelihood: ln_z.map(|(ln_z, error)| Estimate::new(ln_weight - ln_z, error)),
            is_exact: self.exact().is_some(),
            stable: match flaw {
                Some(Flaw::Degenerate { .. }) => Some(false),
                None if *is_checked => Some(true),
                _ => None,
            },
            flaw: if matches!(self.stage, Stage::Done) {
                flaw.clone()
            } else {
                Some(Flaw::Partial)
            },
            agreements: agreements.clone(),
            checks: checks.clone(),
            predictions: predictions.clone(),
        }
    }
}
