//! Counting by components: a labelled graph is a set of connected graphs on distinct vertices.
//!
//! Sizes are admitted one at a time. Just before size s is, `smaller[m]` holds the graphs of m edges
//! whose components are all below s. Adding j ≥ 1 components of size s to those of M - js edges
//! gives exactly the graphs with s_max = s.

mod connected;
mod draws;
mod outlines;
mod partitions;
mod row;
mod weight;

use graphgas_analysis::{DensityOfStates, Level, Profile};
use graphgas_energies::{Census, Family, Hamiltonian};
use graphgas_graph_core::Size;
use rayon::prelude::*;

use self::connected::Connected;
pub use self::draws::Draws;
use self::row::{Bounds, Row};
pub(crate) use self::weight::Weight;

#[derive(Debug, Clone)]
pub(crate) struct Components {
    bounds: Bounds,
    shapes: Connected,
    /// The connected graphs, by their number of edges from 0 to M.
    connected: Vec<Row>,
    /// N!/(N - n)!, the ways to place n labelled vertices.
    placements: Vec<Weight>,
}

/// What admitting one size has given.
#[derive(Debug, Clone)]
struct Stage {
    /// The sets of 0, 1, … components of this size.
    powers: Vec<Row>,
    /// The graphs whose largest component has this size, by their edges from the fewest that are wanted up to M.
    wholes: Vec<Row>,
    /// The graphs with no larger component, from this many edges up to those that leave room for one.
    within: Vec<Row>,
}

/// The part of the energy that s_max fixes.
fn of_largest(energy: &Hamiltonian, size: u32) -> f64 {
    energy.constant() + energy.value(Family::LargestComponent, size)
}

/// The sum of the weights by s_max, and their distribution.
fn summed(weights: &[Weight]) -> (Weight, Profile) {
    let profile = Profile::from_ln_weights((0..).zip(weights.iter().map(|weight| weight.ln())));
    (Weight::sum(weights.iter()), profile)
}

impl Components {
    pub(crate) fn new(size: Size) -> Self {
        Self::within(size, Bounds::new(size))
    }

    fn within(size: Size, bounds: Bounds) -> Self {
        let mut placements = vec![Weight::ONE];
        for (placed, choices) in
            (1..=size.nodes()).rev().take(2 * size.edges() as usize).enumerate()
        {
            placements.push(placements[placed].scaled(choices.into()));
        }
        let shapes = Connected::new(size, bounds);
        let connected =
            (0..=size.edges() as usize).map(|edges| shapes.row(edges, bounds)).collect();
        Self { bounds, shapes, connected, placements }
    }

    /// The density of states of an energy that depends on s_max alone.
    pub(crate) fn density(&self, energy: &Hamiltonian) -> DensityOfStates {
        let counts = (0..).zip(self.by_largest::<false>(|_| Weight::ONE, |_| ()));
        DensityOfStates::new(
            counts.map(|(size, count)| Level::new(count.ln(), of_largest(energy, size), size)),
        )
    }

    /// The partition function with its moments, and the distribution of s_max.
    pub(crate) fn canonical(&self, energy: &Hamiltonian, beta: f64) -> (Weight, Profile) {
        summed(&self.weights(energy, beta, |_| ()))
    }

    /// The Boltzmann weight at each s_max from 0 to M.
    fn weights(&self, energy: &Hamiltonian, beta: f64, keep: impl FnMut(Stage)) -> Vec<Weight> {
        let of_component =
            |size: u32| Weight::boltzmann(energy.value(Family::ComponentSum, size), beta);
        (0..)
            .zip(self.by_largest::<true>(of_component, keep))
            .map(|(size, weight)| weight.times(Weight::boltzmann(of_largest(energy, size), beta)))
            .collect()
    }

    /// (ln count, energy, s_max) of each list of sizes, for any function of those.
    pub(crate) fn levels(&self, energy: &Hamiltonian) -> Vec<(f64, f64, u32)> {
        let levels = self.fold_partitions(|levels: &mut Vec<_>, counts, ln_count| {
            let census = Census::of_sizes(counts.to_vec());
            levels.push((ln_count, energy.of(&census) + 0.0, census.largest_component()));
        });
        levels.concat()
    }

    /// The connected graphs, each with the factor that it has by its edges.
    fn weighted(&self, of_component: impl Fn(u32) -> Weight) -> Vec<Row> {
        (0..).zip(&self.connected).map(|(size, row)| row.times(of_component(size))).collect()
    }

    /// The weight of a row's graphs on the N labelled vertices.
    fn placed<const MOMENTS: bool>(&self, row: &Row) -> Weight {
        Weight::dot::<MOMENTS>(row.weights.iter().zip(&self.placements[row.first..]))
    }

    /// The total weight at each s_max from 0 to M, when a component has the factor `of_component`.
    fn by_largest<const MOMENTS: bool>(
        &self,
        of_component: impl Fn(u32) -> Weight,
        mut keep: impl FnMut(Stage),
    ) -> Vec<Weight> {
        let edges = self.connected.len() - 1;
        let mut totals = vec![if edges == 0 { Weight::ONE } else { Weight::ZERO }];
        admit::<MOMENTS>(&self.weighted(of_component), self.bounds, edges, |_, stage| {
            totals.push(self.placed::<MOMENTS>(&stage.wholes[0]));
            keep(stage);
        });
        totals
    }
}

/// The sets of 0, 1, … components of one size, of all the `kinds` by size: the j-th power of one component over j!.
fn powers<const MOMENTS: bool>(kinds: &[Row], size: usize, bounds: Bounds) -> Vec<Row> {
    let mut powers = vec![Row::unit()];
    for count in 1..=(kinds.len() - 1).checked_div(size).unwrap_or(0) {
        let product =
            Row::sum_of_products::<MOMENTS>(&[(&powers[count - 1], &kinds[size])], bounds);
        powers.push(product.times(Weight::ONE.scaled((count as f64).recip())));
    }
    powers
}

/// Admits each size in turn. The sizes of a graph's components add up to at least `fewest`, and at most to the last size.
fn admit<const MOMENTS: bool>(
    kinds: &[Row],
    bounds: Bounds,
    fewest: usize,
    mut keep: impl FnMut(usize, Stage),
) {
    let most = kinds.len() - 1;
    let mut smaller = vec![Row::default(); most + 1];
    smaller[0] = Row::unit();
    for size in 1..=most {
        let powers = powers::<MOMENTS>(kinds, size, bounds);
        let with_at_least = |count: usize, totals: std::ops::Range<usize>| -> Vec<Row> {
            let of_total = |total: usize| {
                crate::interrupt::check();
                let factors: Vec<_> = (count..=total / size)
                    .map(|count| (&powers[count], &smaller[total - count * size]))
                    .collect();
                Row::sum_of_products::<MOMENTS>(&factors, bounds)
            };
            totals.into_par_iter().with_min_len(8).map(of_total).collect()
        };
        // Beside a larger component there is room for less than the rest.
        let (wholes, within) =
            (with_at_least(1, fewest..most + 1), with_at_least(0, size..most - size));
        smaller[size..][..within.len()].clone_from_slice(&within);
        keep(size, Stage { powers, wholes, within });
    }
}
