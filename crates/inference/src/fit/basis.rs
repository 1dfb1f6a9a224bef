//! What is fitted in place of the user's statistics.
//!
//! One that is provably at a bound has an infinite coefficient, and becomes a wall. One that nearly follows from
//! others, as the sum of Unix times over the edges does from their number, gives way to what is left of it. So
//! neither origins nor units matter to the search. Nothing here depends on the user's seed.

use graphgas_analysis::tolerance;
use graphgas_energies::{Energy, Family, Hamiltonian};
use graphgas_graph_core::TrackedGraph;
use graphgas_mc_engine::Settings;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::changes::Changes;
use super::dyadic::Data;
use super::terms::Terms;
use crate::error::{InferenceError, Result};

/// No graph gets past a wall of this many e-folds.
pub(super) const WALL: f64 = 80.0;
/// A statistic is replaced if others explain all but this share of its changes.
const INDEPENDENT: f64 = 0.03;
/// The multiples of those others are rounded so coarsely that this share may be left, which keeps sums exact.
const LEFT: f64 = 0.05;
/// So many unobserved pairs are filled to see whether they move a statistic.
const TRIED: usize = 20_000;
/// A statistic is scaled if its typical step is off from 1 by more than this factor.
const SCALE: f64 = 1024.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Basis {
    /// For each that is fitted: the index of the user's that it stands for, and the multiples of all those that make it.
    pub rows: Vec<(usize, Vec<f64>)>,
    /// Their values in the network.
    pub observed: Vec<f64>,
    pub bounds: Vec<Bound>,
}

/// A statistic of the user's that the network has at one end of its range.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Bound {
    pub index: usize,
    pub is_highest: bool,
    /// The size of a step away from there.
    pub step: f64,
    /// Whether it only forbids or demands some pairs. Any other wall might cut the ensemble in two, as one at
    /// degree 3 would, and is kept so low that chains get through. Only their samples on the bound count.
    pub is_hard: bool,
}

impl Bound {
    /// The factor that turns the statistic into steps from the bound.
    pub(super) fn inwards(self) -> f64 {
        if self.is_highest { -self.step.recip() } else { self.step.recip() }
    }
}

fn power_of_two(value: f64) -> f64 {
    value.log2().floor().exp2()
}

/// Whether it is `kmax`, `smax` or `edges`, by its place in that order. None of them can pass the next.
fn rank_as_size(statistic: &Hamiltonian) -> Option<usize> {
    let sizes =
        [(Family::MaxDegree, 1.0), (Family::LargestComponent, 1.0), (Family::DegreeSum, 0.5)];
    sizes.into_iter().position(|(family, slope)| {
        let size = statistic.size();
        let last =
            if family == Family::LargestComponent { size.edges() } else { size.degree_bound() };
        statistic.families() == [family]
            && (0..=last).all(|x| statistic.value(family, x) == slope * f64::from(x))
    })
}

impl Basis {
    /// With the typical step of each of its statistics. It refuses `terms` that are constant or collinear. They must
    /// have no constant parts, some may have `offsets`, and under `settings` chains keep about the network's number of edges.
    pub(super) fn new(
        (terms, offsets): (&Terms, &[Option<f64>]),
        data: Data<'_>,
        settings: &Settings,
        edges_vary: bool,
    ) -> Result<(Self, Vec<f64>)> {
        let ends = ends((terms, offsets), data, settings, edges_vary)?;
        let mut changes = Changes::new(terms, data.network, settings)?;
        let fitted =
            || (0..ends.len()).filter(|&index| ends[index].is_none() && offsets[index].is_none());
        let held = Vec::from_iter((0..ends.len()).filter(|&index| ends[index].is_some()));
        let attempt = |changes: &Changes<'_>| {
            // Beside a bound, steps may be too rare to see.
            match fitted().find(|&index| changes.step_of(index).is_none()) {
                Some(index) => Err(InferenceError::Constant(terms.names[index].clone())),
                // Terms that are collinear with those at their bounds are so with each other once those are held.
                None if held.is_empty() => rows(terms, changes, &[], fitted()),
                None => rows(terms, changes, &held, fitted())
                    .and_then(|_| rows(terms, changes, &[], fitted())),
            }
        };
        let rows = loop {
            match attempt(&changes) {
                Err(_) if changes.extend()? => {}
                rows => break rows?,
            }
        };
        refuse_equal_sizes(terms, &rows)?;
        let bound = |(index, end): (usize, &Option<End>)| {
            let (is_highest, of_pairs) = (*end)?;
            Some(Bound {
                index,
                is_highest,
                step: of_pairs.or(changes.step_of(index)).unwrap_or(1.0),
                is_hard: of_pairs.is_some(),
            })
        };
        let bounds = ends.iter().enumerate().filter_map(bound).collect();
        let scaled = |(index, row): (usize, DVector<f64>)| {
            let step = changes.step(&row).unwrap_or(1.0);
            let factor = if (SCALE.recip()..SCALE).contains(&step) {
                1.0
            } else {
                power_of_two(step).recip()
            };
            ((index, row.iter().map(|it| it * factor).collect()), step * factor)
        };
        let (rows, steps) = rows.into_iter().map(scaled).unzip();
        Ok((Self { rows, observed: Vec::new(), bounds }, steps))
    }

    /// Its rows, for so many statistics of the user's.
    pub(super) fn matrix(&self, given: usize) -> DMatrix<f64> {
        DMatrix::from_fn(self.rows.len(), given, |row, column| self.rows[row].1[column])
    }
}

/// Of a statistic at a bound: whether that is the upper one, and its least step if it only forbids or demands some pairs.
type End = (bool, Option<f64>);

/// Whether an edge at an unobserved pair changes a statistic, alone or after those before it.
fn is_unsure(statistic: &Hamiltonian, Data { network, unobserved, .. }: Data<'_>) -> bool {
    let sites = || unobserved.iter().step_by(unobserved.len().div_ceil(TRIED).max(1));
    let room = (statistic.size().edges() - network.edge_count()) as usize;
    !unobserved.is_empty()
        && [false, true].into_iter().any(|fills| {
            let mut graph = TrackedGraph::new(network.clone(), statistic.tracking());
            sites().take(if fills { room } else { TRIED }).any(|&site| {
                let step = graph.graph().addition(site).expect("the network has no edge there");
                let moves = statistic.change(&graph, &step) != 0.0;
                if fills {
                    graph.apply(&step);
                }
                moves
            })
        })
}

fn ends(
    (terms, offsets): (&Terms, &[Option<f64>]),
    data: Data<'_>,
    settings: &Settings,
    edges_vary: bool,
) -> Result<Vec<Option<End>>> {
    let network = data.network;
    let edges = if edges_vary {
        [0.0, network.size().sites() as f64]
    } else {
        [network.edge_count().into(); 2]
    };
    let of_pairs = if edges_vary && !settings.keeps_connected() {
        data.extremes(terms)
    } else {
        vec![None; offsets.len()]
    };
    let end = |(index, statistic): (usize, &Hamiltonian)| {
        let (name, observed, range) =
            (terms.names[index].clone(), terms.observed[index], statistic.bounds(edges));
        let is_constant = range[0] == range[1] || settings.fixes(&terms.formulas[index]);
        let proved = || range.map(|bound| (observed - bound).abs() <= tolerance(observed, 0.0));
        let (is_at, step) = of_pairs[index].unwrap_or_else(|| (proved(), None));
        match (offsets[index], is_at) {
            (Some(value), _) if value.is_finite() || is_constant => Ok(None),
            (Some(value), _) if is_at[usize::from(value > 0.0)] => Ok(Some((value > 0.0, step))),
            (Some(_), _) => Err(InferenceError::Forbidden(name)),
            (None, [true, true]) if step.is_some() => Err(InferenceError::Uninformed(name)),
            (None, _) if is_constant || is_at == [true; 2] => Err(InferenceError::Constant(name)),
            (None, [false, false]) => Ok(None),
            (None, [_, is_highest]) => {
                Ok((step.is_some() || !is_unsure(statistic, data)).then_some((is_highest, step)))
            }
        }
    };
    terms.statistics.iter().enumerate().map(end).collect()
}

fn refuse_equal_sizes(terms: &Terms, rows: &[(usize, DVector<f64>)]) -> Result {
    let sizes = Vec::from_iter(
        rows.iter()
            .filter_map(|&(index, _)| Some((rank_as_size(&terms.statistics[index])?, index))),
    );
    let mut pairs = sizes.iter().flat_map(|a| sizes.iter().map(move |b| (a, b)));
    match pairs.find(|(a, b)| a.0 < b.0 && terms.observed[a.1] == terms.observed[b.1]) {
        Some((a, b)) => {
            let term = format!("{} - {}", terms.names[a.1], terms.names[b.1]);
            Err(InferenceError::Extreme { term, value: "0".into(), is_highest: true })
        }
        None => Ok(()),
    }
}

/// Gram and Schmidt's process on the changes of the `free` statistics. `edges` goes first and stays the log-fugacity, and
/// terms of pairs go next and stay such. Any that are `held` go before all, and may be collinear.
fn rows(
    terms: &Terms,
    changes: &Changes<'_>,
    held: &[usize],
    free: impl Iterator<Item = usize>,
) -> Result<Vec<(usize, DVector<f64>)>> {
    let (mut order, columns) = (Vec::from_iter(free), changes.columns());
    order.sort_by_key(|&index| {
        (terms.names[index] != "edges", !terms.statistics[index].is_dyadic())
    });
    let lengths =
        DVector::from_iterator(columns.ncols(), columns.column_iter().map(|column| column.norm()));
    // Each direction comes with the multiples of the columns that make it.
    let (mut directions, mut rows) = (Vec::<[DVector<f64>; 2]>::new(), Vec::new());
    for index in held.iter().copied().chain(order) {
        let own = DVector::from_fn(lengths.len(), |at, _| f64::from(at == index));
        let (mut rest, mut row) = (columns.column(index).into_owned(), own.clone());
        // A second pass takes out what the rounding of the first has left.
        for [direction, multiples] in directions.iter().chain(&directions) {
            let part = direction.dot(&rest);
            rest.axpy(-part, direction, 1.0);
            row.axpy(-part, multiples, 1.0);
        }
        let length = rest.norm();
        if length
            <= changes.noise(&row) * (columns.nrows() as f64).sqrt()
                + tolerance(row.abs().dot(&lengths), 0.0)
        {
            if held.contains(&index) {
                continue;
            }
            let others = (row - own).component_mul(&lengths);
            return Err(InferenceError::Collinear(
                terms.names[index].clone(),
                terms.along(&others),
            ));
        }
        let coarse = row.zip_map(&lengths, |multiple, of_column| {
            let grid = power_of_two(LEFT * length / of_column);
            if multiple == 0.0 || multiple == 1.0 {
                multiple
            } else {
                (multiple / grid).round() * grid
            }
        });
        rows.push((index, if length < INDEPENDENT * lengths[index] { coarse } else { own }));
        directions.push([rest / length, row / length]);
    }
    rows.sort_by_key(|row| row.0);
    Ok(rows)
}
