//! The change of an energy in a double edge swap, without making either half of it.

use graphgas_graph_core::TrackedGraph;

use super::composite::total_after;
use super::hamiltonian::Hamiltonian;
use super::totals::Totals;
use crate::base::term::Term;

impl Hamiltonian {
    /// The sum of all [`Term::change_of_swap`], if each term has one. `totals` take it as one move.
    #[doc(hidden)]
    #[inline]
    pub fn change_of_swap(
        &self,
        graph: &TrackedGraph,
        ends: [u32; 4],
        totals: &mut Totals,
    ) -> Option<f64> {
        let mut change = 0.0;
        for multiple in &self.multiples {
            change += multiple.coefficient * multiple.term.change_of_swap(graph, ends)?;
        }
        if self.is_slow() {
            return None;
        } else if !self.composites.is_empty() {
            let mut is_known = true;
            let after = |term: &dyn Term, before: f64| {
                let own = term.change_of_swap(graph, ends);
                is_known &= own.is_some();
                total_after(before, own.unwrap_or(0.0))
            };
            let of_composites = self.follow_composites(graph.graph(), after, totals);
            change += is_known.then_some(of_composites)?;
        }
        Some(totals.checked(change))
    }
}
