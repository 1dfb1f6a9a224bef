//! The energy of a graph that gains vertices.

use std::sync::Arc;

use graphgas_graph_core::{Graph, Size};

use super::formula::Formula;
use super::hamiltonian::Hamiltonian;
use super::linear::Shape;
use super::totals::Totals;
use crate::base::census::Census;
use crate::language::error::FormulaError;
use crate::language::summand::Purpose;
use crate::language::syntax::Recipe;

/// An energy whose `N` and `M` are those of the moment.
///
/// A formula without them is tabulated once, for the largest graph. Any other is made anew for each size, without
/// tables. The running totals of a function of terms are carried along, in O(1).
#[derive(Debug, Clone)]
pub struct GrowingEnergy {
    formula: Formula,
    uses_size: bool,
    energy: Arc<Hamiltonian>,
    /// Whether a new vertex changes each running total by what it would among isolated vertices.
    carries_totals: bool,
    /// The smallest graph, to be padded with such.
    pair: Graph,
}

impl GrowingEnergy {
    /// For graphs up to the `largest`.
    pub fn new(formula: &Formula, largest: Size) -> Result<Self, FormulaError> {
        let is_plain =
            |it: &Recipe| it.own().is_none() && !it.is_slow && it.place_of_size(true).is_none();
        let formula = &*formula.suited_to(largest.space())?;
        let carries_totals = formula.parts.iter().all(|part| match &part.shape {
            Shape::Composite(recipes) => {
                largest.space().is_undirected() && recipes.iter().all(is_plain)
            }
            _ => true,
        });
        let uses_size = formula.uses_size();
        let energy =
            formula.compile(Purpose { has_tables: !uses_size, ..Purpose::energy(largest) })?;
        let pair = Graph::from_pairs(2, []).expect("two vertices make a graph");
        Ok(Self {
            formula: formula.clone(),
            uses_size,
            energy: energy.into(),
            carries_totals,
            pair,
        })
    }

    /// The energy at the size last given to [`Self::resize`].
    #[inline]
    pub fn energy(&self) -> &Hamiltonian {
        &self.energy
    }

    /// Whether it has totals, which must see every edge that is added.
    #[inline]
    pub fn has_totals(&self) -> bool {
        self.carries_totals && !self.energy.composites.is_empty()
    }

    /// Brings the totals past the addition of an isolated vertex, which has made so many.
    #[inline]
    pub fn vertex_added(&self, nodes: u32, totals: &mut Totals) {
        if !totals.now.is_empty() {
            self.carry(nodes, nodes - 1, totals);
        }
    }

    /// Makes it the energy of graphs of this size.
    #[inline]
    pub fn resize(&mut self, size: Size, totals: &mut Totals) -> Result<(), FormulaError> {
        if self.uses_size {
            self.energy = self
                .formula
                .compile(Purpose { has_tables: false, ..Purpose::energy(size) })?
                .into();
            if self.has_totals() && !totals.now.is_empty() {
                self.carry(size.nodes(), size.nodes(), totals);
            }
        }
        Ok(())
    }

    fn carry(&self, nodes: u32, nodes_before: u32, totals: &mut Totals) {
        if !self.carries_totals {
            return totals.refresh();
        }
        let [after, before] = [nodes, nodes_before].map(|nodes| Census::padded(&self.pair, nodes));
        let Totals { now, next, .. } = totals;
        next.clear();
        for composite in &self.energy.composites {
            for term in &composite.terms {
                next.push(now[next.len()] + (term.value(&after) - term.value(&before)));
            }
            composite.close(next);
        }
        totals.moved();
    }
}
