//! Terms under which the pairs of vertices are independent. Their fit is a logistic regression, over the four states
//! of a pair if its two arcs depend on each other.

use graphgas_analysis::{ln_sum_exp, tolerance};
use graphgas_energies::{Energy, Formula};
use graphgas_graph_core::{Edge, Graph, TrackedGraph};
use nalgebra::{DMatrix, DVector, DVectorView};
use serde::{Deserialize, Serialize};

use super::terms::Terms;
use crate::InferenceError;
use crate::error::Result;

/// The most changes that are tabulated: one for each statistic and each two classes of vertices.
const MOST_ENTRIES: usize = 12_000_000;
const MOST_ITERATIONS: usize = 80;

/// The best model of independent pairs among those of a fit's terms, and of the number of edges.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Independent {
    /// For all the statistics. Those that tie pairs together have 0.
    pub coefficients: Vec<f64>,
    /// That of the edges, unless the terms have a say in their number.
    pub log_fugacity: f64,
    pub ln_z: f64,
    /// Of the user's statistics, if it is the fit itself.
    pub errors: Option<Vec<f64>>,
}

/// For each two classes of vertices, the number of their pairs, and a row for each state of a pair but the empty one.
struct Pairs {
    counts: DVector<f64>,
    /// The edges of each state: one, or those of an arc, its reverse and both.
    states: &'static [f64],
    /// What a state adds to each statistic.
    changes: DMatrix<f64>,
    /// The number of other pairs, which a wall holds joined.
    joined: f64,
}

/// ln(1 + Σ eˣ).
fn ln_one_plus_exps(odds: &[f64]) -> f64 {
    let sum = if let [only] = odds { *only } else { ln_sum_exp(odds.iter().copied()) };
    sum.max(0.0) + (-sum.abs()).exp().ln_1p()
}

impl Pairs {
    /// For the statistics with these indices.
    fn new(terms: &Terms, chosen: &[usize], empty: &Graph) -> Result<Option<Self>> {
        let together =
            Formula::weighted_sum(chosen.iter().map(|&index| (1.0, &terms.formulas[index])));
        let together = together.tabulate(empty.size())?;
        let space = empty.space();
        let class = |&vertex: &u32| {
            (
                space.is_of_second_mode(vertex),
                together.vertex_classes().map_or(0, |classes| classes[vertex as usize]),
            )
        };
        let are_tied = chosen.iter().any(|&index| !terms.statistics[index].is_dyadic());
        let states: &[f64] = if are_tied { &[1.0, 1.0, 2.0] } else { &[1.0] };
        let ways = 1 + usize::from(space.is_directed() && !are_tied);
        let mut vertices = Vec::from_iter(0..empty.node_count());
        vertices.sort_by_key(class);
        let classes: Vec<&[u32]> = vertices.chunk_by(|a, b| class(a) == class(b)).collect();
        if ways * states.len() * classes.len().pow(2) / 2 * chosen.len() > MOST_ENTRIES {
            return Ok(None);
        }
        let (mut tracked, mut counts, mut changes) =
            (TrackedGraph::new(empty.clone(), together.tracking()), Vec::new(), Vec::new());
        for (place, a) in classes.iter().enumerate() {
            for b in &classes[if ways == 2 { 0 } else { place }..] {
                let Some(site) = space.site(a[0], b[b.len() - 1]) else { continue };
                counts.push(
                    a.len() as f64
                        * if a[0] == b[0] {
                            (ways * (a.len() - 1)) as f64 / 2.0
                        } else {
                            b.len() as f64
                        },
                );
                let gains = |tracked: &TrackedGraph, site: Edge| {
                    let step = tracked.graph().addition(site).expect("the site is vacant");
                    Vec::from_iter(
                        chosen.iter().map(|&index| terms.statistics[index].change(tracked, &step)),
                    )
                };
                let forth = gains(&tracked, site);
                changes.extend(&forth);
                if are_tied {
                    changes.extend(gains(&tracked, space.reversed(site)));
                    tracked.apply(&empty.addition(site).expect("the site is vacant"));
                    changes.extend(
                        gains(&tracked, space.reversed(site))
                            .iter()
                            .zip(forth)
                            .map(|(back, forth)| back + forth),
                    );
                    tracked.apply(&tracked.graph().removal(0).expect("it has that arc"));
                }
            }
        }
        let changes = DMatrix::from_row_slice(counts.len() * states.len(), chosen.len(), &changes);
        Ok(Some(Self { counts: counts.into(), states, changes, joined: 0.0 }))
    }

    /// Takes out the last statistic, which is a wall, and the pairs that it decides. It gives what the joined ones add to the others.
    fn settle_by_last(&mut self) -> DVector<f64> {
        let last = self.changes.ncols() - 1;
        let wall = self.changes.column(last).into_owned();
        let joined =
            self.counts.zip_map(&wall, |count, step| if step < -0.5 { count } else { 0.0 });
        let free = Vec::from_iter((0..wall.len()).filter(|&row| wall[row].abs() < 0.5));
        let others = self.changes.columns(0, last).into_owned();
        *self = Self {
            counts: self.counts.select_rows(&free),
            states: self.states,
            changes: others.select_rows(&free),
            joined: joined.sum(),
        };
        others.tr_mul(&joined)
    }

    fn ln_z(&self, coefficients: &DVector<f64>) -> f64 {
        let odds = &self.changes * coefficients;
        let each = odds.as_slice().chunks(self.states.len()).map(ln_one_plus_exps);
        DVector::from_iterator(self.counts.len(), each).dot(&self.counts)
    }

    /// Those of each row.
    fn edges(&self) -> DVector<f64> {
        DVector::from_fn(self.changes.nrows(), |row, _| self.states[row % self.states.len()])
    }

    /// The means of the statistics, and their covariance.
    fn moments(&self, coefficients: &DVector<f64>) -> (DVector<f64>, DMatrix<f64>) {
        let (states, mut expected) = (self.states.len(), &self.changes * coefficients);
        let mut weighted = self.changes.clone();
        for (class, odds) in expected.as_mut_slice().chunks_mut(states).enumerate() {
            let (ln_z, rows) = (ln_one_plus_exps(odds), class * states..(class + 1) * states);
            odds.iter_mut().for_each(|odds| *odds = (*odds - ln_z).exp());
            for mut column in weighted.column_iter_mut() {
                let changes = &mut column.as_mut_slice()[rows.clone()];
                let mean: f64 =
                    changes.iter().zip(&*odds).map(|(change, chance)| change * chance).sum();
                changes.iter_mut().zip(&*odds).for_each(|(change, chance)| {
                    *change = (*change - mean) * chance * self.counts[class]
                });
            }
            odds.iter_mut().for_each(|chance| *chance *= self.counts[class]);
        }
        (self.changes.tr_mul(&expected), self.changes.tr_mul(&weighted))
    }

    /// Whether some combination of the statistics is the number of edges.
    fn counts_edges(&self) -> bool {
        let ones = self.edges();
        let parts = self
            .changes
            .tr_mul(&self.changes)
            .cholesky()
            .map(|factor| factor.solve(&self.changes.tr_mul(&ones)));
        parts.is_some_and(|parts| (&self.changes * parts - ones).amax() < 1e-7)
    }

    /// The coefficients under which these are the mean statistics, and their covariance. If there are none,
    /// it gives the direction in which Newton's method ran off, in units of the changes.
    fn fit(
        &self,
        observed: &DVector<f64>,
    ) -> std::result::Result<(DVector<f64>, DMatrix<f64>), DVector<f64>> {
        let likelihood =
            |coefficients: &DVector<f64>| coefficients.dot(observed) - self.ln_z(coefficients);
        let (mut coefficients, mut step) =
            (DVector::zeros(observed.len()), DVector::zeros(observed.len()));
        for _ in 0..MOST_ITERATIONS {
            let (means, covariance) = self.moments(&coefficients);
            let Some(factor) = covariance.cholesky() else { break };
            step = factor.solve(&(observed - means));
            let reach = (&self.changes * &step).amax();
            // A chance that is 0 or 1 to all digits stops the steps too.
            if reach < 1e-9
                && (0..observed.len()).all(|index| {
                    factor.inverse()[(index, index)] * self.changes.column(index).amax().powi(2)
                        < 1e10
                })
            {
                return Ok((coefficients + step, factor.inverse()));
            } else if reach < 1e-9 {
                step = factor.inverse().diagonal().map(f64::sqrt);
                break;
            }
            let floor = likelihood(&coefficients) - 1e-12 * likelihood(&coefficients).abs();
            let mut halves = (0..30).map(|halvings| &coefficients + &step / 2_f64.powi(halvings));
            coefficients = halves.find(|next| likelihood(next) >= floor).unwrap_or(coefficients);
        }
        Err(step.map_with_location(|index, _, part| part * self.changes.column(index).amax()))
    }
}

fn emptied(network: &Graph) -> Graph {
    Graph::from_sites(network.space(), []).expect("the network has these vertices")
}

fn of_pairs(terms: &Terms) -> Vec<usize> {
    (0..terms.names.len()).filter(|&index| terms.statistics[index].is_dyadic()).collect()
}

/// For each term of pairs the least that a pair changes it by, if they can all be tabulated.
pub(super) fn least_steps(terms: &Terms, network: &Graph) -> Result<Vec<Option<f64>>> {
    let (chosen, mut steps) = (of_pairs(terms), vec![None; terms.names.len()]);
    for pairs in Pairs::new(terms, &chosen, &emptied(network))?.iter() {
        for (&index, column) in chosen.iter().zip(pairs.changes.column_iter()) {
            let noise = tolerance(column.amax(), 0.0);
            steps[index] =
                column.iter().map(|it| it.abs()).filter(|&it| it > noise).reduce(f64::min);
        }
    }
    Ok(steps)
}

impl Independent {
    pub(super) fn new(terms: &Terms, network: &Graph) -> Result<Self> {
        let empty = emptied(network);
        let (mut chosen, wall) =
            (of_pairs(terms), terms.has_hard_wall.then_some(terms.names.len()));
        if wall.is_none() {
            chosen = Vec::from_iter(
                (0..terms.names.len()).filter(|&index| terms.statistics[index].is_of_dyads()),
            );
        }
        let mut pairs = loop {
            match Pairs::new(terms, &Vec::from_iter(chosen.iter().copied().chain(wall)), &empty)? {
                Some(pairs) => break pairs,
                None => chosen.retain(|&index| !terms.formulas[index].has_attributes()),
            }
        };
        let mut at_empty = terms.of(&empty);
        if wall.is_some() {
            let of_joined = pairs.settle_by_last();
            chosen.iter().zip(&of_joined).for_each(|(&index, part)| at_empty[index] += part);
        }
        let mut observed: Vec<f64> =
            chosen.iter().map(|&index| terms.observed[index] - at_empty[index]).collect();
        let is_whole = chosen.len() == terms.names.len() && terms.soft_wall.is_none();
        if !is_whole && (chosen.is_empty() || !pairs.counts_edges()) {
            let edges = pairs.edges();
            pairs.changes = pairs.changes.insert_column(chosen.len(), 1.0);
            pairs.changes.set_column(chosen.len(), &edges);
            observed.push(f64::from(network.edge_count()) - pairs.joined);
        }
        let spread = |values: &[f64]| {
            let mut all = DVector::zeros(terms.names.len());
            chosen.iter().zip(values).for_each(|(&index, &value)| all[index] = value);
            all
        };
        let fitted = pairs.fit(&observed.into());
        let (found, covariance) = fitted
            .map_err(|way| InferenceError::ExtremeTogether(terms.along(&spread(way.as_slice()))))?;
        let coefficients = spread(found.as_slice());
        let log_fugacity = found.get(chosen.len()).copied().unwrap_or(0.0);
        let error = |axis: DVectorView<'_, f64>| axis.dot(&(&covariance * axis)).sqrt();
        Ok(Self {
            log_fugacity,
            ln_z: pairs.ln_z(&found) + coefficients.dot(&at_empty) + log_fugacity * pairs.joined,
            coefficients: coefficients.as_slice().into(),
            errors: is_whole.then(|| terms.to_given.column_iter().map(error).collect()),
        })
    }
}
