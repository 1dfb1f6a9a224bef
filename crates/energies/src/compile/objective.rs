//! A formula as something to minimise, under moves of many edges at once.
//!
//! The caller keeps the total of each term. Local terms follow the edges one by one, and global ones are worked out once
//! for the whole move.

use std::sync::Arc;

use graphgas_graph_core::{Edge, Graph, Size, Tracking};

use super::composite::{Composite, total_after};
use super::energy::Energy;
use super::formula::Formula;
use super::hamiltonian::Hamiltonian;
use crate::base::census::Census;
use crate::base::global::{Global, mean_distance};
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, NOT_NEGATIVE, product};
use crate::base::spectrum::{Matrix, start_length};
use crate::base::survey::Survey;
use crate::base::term::Term;
use crate::language::error::FormulaError;

/// A limit that is nearer to 0 than this is met but for rounding.
const MET: f64 = 1e-8;

/// An energy and its limits, for one size.
#[derive(Debug, Clone)]
pub struct Objective {
    size: Size,
    terms: Vec<Arc<dyn Term>>,
    /// Each with its place among the totals.
    locals: Vec<(usize, Arc<dyn Term>)>,
    globals: Vec<(usize, Global)>,
    energy: Sum,
    limits: Vec<Sum>,
    own_seconds: Option<f64>,
    classes: Option<Vec<u32>>,
}

/// A function of the totals. Each part comes with the place of its first term.
#[derive(Debug, Clone)]
struct Sum {
    constant: f64,
    multiples: Vec<(usize, f64)>,
    composites: Vec<(usize, Composite)>,
}

impl Sum {
    fn new(energy: &Hamiltonian, terms: &mut Vec<Arc<dyn Term>>) -> Self {
        let mut place = |own: &[Arc<dyn Term>]| {
            terms.extend_from_slice(own);
            terms.len() - own.len()
        };
        let multiples = energy.multiples.iter();
        let multiples =
            multiples.map(|it| (place(std::slice::from_ref(&it.term)), it.coefficient)).collect();
        let composites =
            energy.composites.iter().map(|it| (place(&it.terms), it.clone())).collect();
        Self { constant: energy.constant(), multiples, composites }
    }

    #[inline]
    fn value(&self, totals: &[f64]) -> f64 {
        let linear = self.multiples.iter().fold(self.constant, |sum, it| sum + it.1 * totals[it.0]);
        let of =
            |(first, it): &(usize, Composite)| it.function.value(&totals[*first..], &it.constants);
        self.composites.iter().fold(linear, |sum, composite| sum + of(composite))
    }

    /// A value that it does not go below while the totals are within these.
    fn least(&self, totals: &[Bounds]) -> f64 {
        let multiples = self.multiples.iter().map(|it| product([it.1; 2], totals[it.0])[0]);
        let of = |(first, it): &(usize, Composite)| {
            it.function.bounds((&totals[*first..], false), &it.constants)[0]
        };
        multiples.chain(self.composites.iter().map(of)).sum::<f64>() + self.constant
    }
}

impl Objective {
    /// If the edges vary, `size` has the most.
    pub fn new(formula: &Formula, size: Size) -> Result<Self, FormulaError> {
        let ((finite, limits), mut terms) =
            (formula.suited_to(size.space())?.split_limits()?, Vec::new());
        let energy = finite.tabulate(size)?;
        let limits = limits.iter().map(|it| it.tabulate(size)).collect::<Result<Vec<_>, _>>()?;
        let own_seconds =
            limits.iter().chain([&energy]).map(|it| it.seconds_per_change(size)).sum();
        let classes = energy.vertex_classes().map(<[u32]>::to_vec);
        let energy = Sum::new(&energy, &mut terms);
        let limits = limits.iter().map(|limit| Sum::new(limit, &mut terms)).collect();
        let locals =
            terms.iter().cloned().enumerate().filter(|it| it.1.global().is_none()).collect();
        let globals =
            terms.iter().enumerate().filter_map(|it| Some((it.0, it.1.global()?))).collect();
        Ok(Self { size, terms, locals, globals, energy, limits, own_seconds, classes })
    }

    /// As [`Energy::vertex_classes`].
    pub fn vertex_classes(&self) -> Option<&[u32]> {
        self.classes.as_deref()
    }

    /// The caches that [`Self::follow`] reads.
    pub fn tracking(&self) -> Tracking {
        self.locals.iter().fold(Tracking::NOTHING, |all, it| all | it.1.tracking())
    }

    /// How many terms follow each edge.
    pub fn local_terms(&self) -> usize {
        self.locals.len()
    }

    /// The seconds that the caller's own terms take for an edge, unless one does not say.
    pub fn own_seconds(&self) -> Option<f64> {
        self.own_seconds
    }

    /// About how long its global terms take in a random graph of this size. It is 0 without any.
    pub fn global_nanoseconds(&self, size: Size) -> f64 {
        self.globals.iter().map(|it| it.1.nanoseconds(size)).fold(0.0, f64::max)
    }

    /// Whether it has a limit.
    pub fn has_limits(&self) -> bool {
        !self.limits.is_empty()
    }

    /// Whether it has a global term.
    pub fn has_globals(&self) -> bool {
        !self.globals.is_empty()
    }

    /// Whether it has a term of distances.
    pub fn has_distances(&self) -> bool {
        self.globals.iter().any(|it| it.1.is_of_distances())
    }

    /// Whether it has an eigenvalue, for which [`Self::survey`] needs all edges.
    pub fn has_eigenvalues(&self) -> bool {
        self.globals.iter().any(|it| it.1.is_eigenvalue())
    }

    /// Whether [`Self::survey`] must know if the graph is connected.
    pub fn needs_connectedness(&self) -> bool {
        self.has(Global::AlgebraicConnectivity)
    }

    fn has(&self, global: Global) -> bool {
        self.globals.iter().any(|it| it.1 == global)
    }

    /// The totals of a graph, from scratch. Room for two eigenvectors follows them, if it has any use.
    pub fn totals(&self, graph: &Graph) -> Vec<f64> {
        let census = Census::new(graph);
        let mut totals = Vec::from_iter(self.terms.iter().map(|term| term.value(&census)));
        if self.has_eigenvalues() {
            totals.resize(totals.len() + 2 * start_length(self.size.nodes()), 0.0);
        }
        totals
    }

    /// The most by which the errors of its eigenvalues may have moved the energy of a graph with these totals.
    pub fn doubt(&self, graph: &Graph, totals: &[f64]) -> f64 {
        let (census, energy) = (Census::new(graph), self.energy.value(totals));
        let shift = |&(place, _): &(usize, Global)| {
            let mut moved = totals[..self.terms.len()].to_vec();
            moved[place] += self.terms[place].rounding(&census) * f64::from(moved[place] != 0.0);
            Some((self.energy.value(&moved) - energy).abs()).filter(|it| it.is_finite())
        };
        self.globals.iter().filter_map(shift).sum()
    }

    /// Takes the local totals past a move that has not been made yet, and so many `times` that.
    #[inline]
    pub fn follow(&self, step: &Proposed<'_>, times: f64, totals: &mut [f64]) {
        for (place, term) in &self.locals {
            totals[*place] = total_after(totals[*place], times * term.change(step));
        }
    }

    /// The energy without its limits, and how far the graph is from being allowed. That is negative if a limit makes
    /// the energy -∞.
    #[inline]
    pub fn value(&self, totals: &[f64]) -> [f64; 2] {
        let add =
            |sum: f64, own: f64| if sum < 0.0 || own < 0.0 { sum.min(own) } else { sum + own };
        [
            self.energy.value(totals),
            self.limits
                .iter()
                .map(|it| it.value(totals))
                .filter(|it| it.is_nan() || it.abs() >= MET)
                .fold(0.0, add),
        ]
    }

    /// Works out the global totals of the graph with these edges. It gives up, and says `false`, once `is_hopeless`
    /// holds for lower bounds on the two numbers of [`Self::value`]. Those take a graph that `is_connected` for granted.
    pub fn survey(
        &self,
        (edges, is_connected): (&[Edge], bool),
        totals: &mut [f64],
        survey: &mut Survey,
        is_hopeless: impl Fn([f64; 2]) -> bool,
    ) -> bool {
        let (nodes, mut found) = (self.size.nodes() as usize, [0.0; 5]);
        let (totals, starts) = totals.split_at_mut(self.terms.len());
        if self.size.space().is_directed() {
            let graph = Graph::from_sites(self.size.space(), edges.iter().copied());
            let graph = graph.expect("the edges are those of a graph");
            let census = Census::new(&graph);
            self.globals.iter().for_each(|&(place, it)| totals[place] = census.global(it, &mut []));
            survey.lanczos.work += self.global_nanoseconds(graph.size()) as u64 / 2;
            return true;
        }
        if self.has_distances() {
            let mut bounds = std::mem::take(&mut survey.bounds);
            bounds.clear();
            bounds.extend(totals.iter().map(|&total| [total; 2]));
            let all = (nodes * (nodes - 1)) as f64;
            let goes_on = |pairs: &[u64]| {
                let left = all - pairs.iter().sum::<u64>() as f64;
                // While most pairs are still to be reached, the bound is far too low to be worth its time.
                if !is_connected || 4.0 * left > all {
                    return true;
                }
                let farthest = (pairs.len() + 1) as f64;
                let mean =
                    (mean_distance(pairs).unwrap_or(0.0) * (all - left) + farthest * left) / all;
                self.bound_distances([mean, farthest], &mut bounds);
                !is_hopeless(self.least(&bounds))
            };
            let is_done = survey.count(nodes, edges, goes_on);
            survey.bounds = bounds;
            if !is_done {
                return false;
            }
            found[Global::MeanDistance as usize] = mean_distance(survey.pairs()).unwrap_or(0.0);
            found[Global::Diameter as usize] = survey.pairs().len() as f64;
        }
        let lanczos = &mut survey.lanczos;
        let (of_laplacian, of_adjacency) = starts.split_at_mut(starts.len() / 2);
        let wanted =
            [self.needs_connectedness() && is_connected, self.has(Global::LaplacianRadius)];
        if wanted.contains(&true) && !edges.is_empty() {
            let ends = lanczos.extremes((Matrix::Laplacian, wanted), (nodes, edges), of_laplacian);
            found[Global::AlgebraicConnectivity as usize] = if wanted[0] { ends[0] } else { 0.0 };
            found[Global::LaplacianRadius as usize] = ends[1];
        }
        if self.has(Global::SpectralRadius) && !edges.is_empty() {
            let matrix = (Matrix::Adjacency, [false, true]);
            found[Global::SpectralRadius as usize] =
                lanczos.extremes(matrix, (nodes, edges), of_adjacency)[1];
        }
        self.globals.iter().for_each(|&(place, global)| totals[place] = found[global as usize]);
        true
    }

    /// Gives the global terms their bounds, from the least that the mean distance and the diameter can be.
    fn bound_distances(&self, [mean, diameter]: [f64; 2], bounds: &mut [Bounds]) {
        for &(place, global) in &self.globals {
            bounds[place] = match global {
                Global::MeanDistance => [mean, f64::INFINITY],
                Global::Diameter => [diameter, f64::INFINITY],
                _ => NOT_NEGATIVE,
            };
        }
    }

    fn least(&self, bounds: &[Bounds]) -> [f64; 2] {
        [
            self.energy.least(bounds),
            self.limits.iter().map(|it| (it.least(bounds) - MET).max(0.0)).sum(),
        ]
    }

    /// An energy that no graph goes below whose number of edges is within these two. If all graphs are connected, Moore's
    /// bound from their `highest_degree` holds too.
    pub fn floor(&self, edges: Bounds, highest_degree: Option<u32>) -> f64 {
        let nodes = f64::from(self.size.nodes());
        let mut bounds = Vec::from_iter(self.terms.iter().map(|term| term.bounds(nodes, edges)));
        if let Some(degree) = highest_degree.map(u64::from) {
            let all = u64::from(self.size.nodes()) * u64::from(self.size.nodes() - 1);
            let (mut left, mut pairs, mut most) = (all, Vec::new(), 2 * edges[1] as u64);
            while left > 0 && most > 0 {
                pairs.push(most.min(left));
                (left, most) =
                    (left.saturating_sub(most), most.saturating_mul(degree.saturating_sub(1)));
            }
            let least = [mean_distance(&pairs).unwrap_or(0.0), pairs.len() as f64];
            for &(place, global) in self.globals.iter().filter(|it| it.1.is_of_distances()) {
                bounds[place][0] = least[global as usize];
            }
        }
        self.energy.least(&bounds)
    }
}
