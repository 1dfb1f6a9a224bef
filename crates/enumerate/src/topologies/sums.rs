//! Sums of an energy over the topologies: the density of states, and the likeliest classes.

use graphgas_analysis::{DensityOfStates, ln_sum_exp};
use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::{Graph, OrderParameter, Size};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::{Catalogue, Topology};
use crate::{Exact, ExactError};

/// A topology with its energy and its probability at some temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// The class.
    pub topology: Topology,
    /// Its energy.
    pub energy: f64,
    /// ln(𝒩_α exp(-E/T) / Z).
    pub ln_probability: f64,
}

impl Catalogue {
    pub(crate) fn densities<E: Energy + ?Sized>(
        &self,
        energy: &E,
        size: Size,
    ) -> Result<Vec<(OrderParameter, DensityOfStates)>, ExactError> {
        if !energy.covers(size.nodes(), size.edges()) {
            return Err(ExactError::EnergyDomain);
        } else if energy.vertex_classes().is_some() {
            return Err(ExactError::Attributes);
        }
        let stream = self.stream(size)?;

        let cells: Vec<crate::exact::Cell> = (stream.pieces.par_iter())
            .flat_map_iter(|&piece| {
                let mut counts = HashMap::new();
                stream.visit(piece, &mut |topology| {
                    let graph = topology.graph();
                    let energy = energy.energy_padded(&graph, size.nodes()) + 0.0;
                    let key = (energy.to_bits(), topology.largest_component(), graph.max_degree());
                    *counts.entry(key).or_insert(0.0) += topology.labellings_rounded(size.nodes());
                });
                let mut counts: Vec<_> = counts.into_iter().collect();
                counts.sort_unstable_by_key(|&(key, _)| key);
                counts
            })
            .collect();
        if cells.iter().any(|((bits, ..), _)| !f64::from_bits(*bits).is_finite()) {
            return Err(ExactError::EnergyNotFinite);
        }
        if (ln_sum_exp(cells.iter().map(|(_, count)| count.ln())) - size.ln_graph_count()).abs()
            > 1e-9
        {
            let cause =
                "its classes do not add up to all labelled graphs, so the cache should be deleted";
            return Err(ExactError::BadTable(cause.into()));
        }
        Ok(crate::exact::densities(&cells))
    }

    /// Folds (a graph of the class, its labellings) over the topologies, into one result for each
    /// piece of them.
    pub(crate) fn fold<T: Default + Send>(
        &self,
        size: Size,
        visit: impl Fn(&mut T, &Graph, f64) + Sync,
    ) -> Result<Vec<T>, ExactError> {
        let stream = self.stream(size)?;
        let of_piece = |&piece| {
            let mut result = T::default();
            stream.visit(piece, &mut |topology| {
                visit(&mut result, &topology.graph(), topology.labellings_rounded(size.nodes()));
            });
            result
        };
        Ok(stream.pieces.par_iter().map(of_piece).collect())
    }

    /// The `top` likeliest topologies at a temperature, the likeliest first. Memory is O(`top`).
    pub fn likeliest<E: Energy + ?Sized>(
        &self,
        energy: &E,
        size: Size,
        temperature: Temperature,
        top: usize,
    ) -> Result<Vec<Ranked>, ExactError> {
        let ln_z = Exact::over_topologies(energy, size, self)?.at(temperature)?.ln_z;
        // A stable sort leaves ties in the order of the stream, however the work is split.
        let keep_best = |ranked: &mut Vec<Ranked>| {
            ranked.sort_by(|a, b| b.ln_probability.total_cmp(&a.ln_probability));
            ranked.truncate(top);
        };
        let stream = self.stream(size)?;
        let of_pieces = stream.pieces.par_iter().fold(Vec::new, |mut ranked, &piece| {
            stream.visit(piece, &mut |&topology| {
                let energy = energy.energy_padded(&topology.graph(), size.nodes()) + 0.0;
                let ln_weight =
                    topology.labellings_rounded(size.nodes()).ln() - temperature.beta() * energy;
                ranked.push(Ranked {
                    topology,
                    energy,
                    ln_probability: (ln_weight - ln_z).min(0.0),
                });
                if ranked.len() / 2 > top.max(1024) {
                    keep_best(&mut ranked);
                }
            });
            ranked
        });
        let mut ranked = of_pieces.flatten_iter().collect();
        keep_best(&mut ranked);
        Ok(ranked)
    }
}
