//! What a term of a formula must be able to do.

use std::fmt::Debug;

use graphgas_graph_core::{Size, Space, TrackedGraph, Tracking};

use super::census::Census;
use super::global::Global;
use super::maximum::Maximum;
use super::proposed::Proposed;

/// A number that depends on a graph. One of your own must not depend on how the vertices are numbered. Energies, measures
/// and exact sums all use this one definition.
///
/// [`crate::Formula::with_terms`] gives a term of your own a name in formulas.
pub trait Term: Debug + Send + Sync {
    /// The value, from scratch.
    fn value(&self, graph: &Census<'_>) -> f64;

    /// The value after a move less the value before. The default works out both from scratch.
    ///
    /// Without `Tracking::COMMON_NEIGHBOURS`, neighbours come in no set order. For a run to resume to the
    /// same bytes, then add up whole numbers, or use [`crate::steady_sum`].
    fn change(&self, step: &Proposed<'_>) -> f64 {
        let before = step.graph().graph();
        self.value(&Census::new(&before.after(step.as_move()))) - self.value(&Census::new(before))
    }

    /// The same when the edges a - b and c - d become a - d and c - b, if there is a quick way. The graph is not directed.
    #[doc(hidden)]
    fn change_of_swap(&self, _graph: &TrackedGraph, _ends: [u32; 4]) -> Option<f64> {
        self.is_fixed_by_degrees(false).then_some(0.0)
    }

    /// The caches that [`Self::change`] reads. Chains pay only for these.
    fn tracking(&self) -> Tracking {
        Tracking::NOTHING
    }

    /// About how many seconds [`Self::change`] takes in graphs of this size. Samplers fit their default
    /// lengths to it. Without it they time the term, and round coarsely so that runs agree. Stating it makes
    /// sure that a seed gives the same bytes on any machine.
    fn seconds_per_change(&self, _size: Size) -> Option<f64> {
        None
    }

    /// Whether it is a constant plus a sum over the edges of something that depends on no other edge.
    /// A fit of such terms needs no sampling.
    fn is_dyadic(&self) -> bool {
        false
    }

    /// Whether it ties an arc to no other but its reverse.
    #[doc(hidden)]
    fn is_of_dyads(&self) -> bool {
        self.is_dyadic()
    }

    /// Which it is, of the built-in terms that any edge can change anywhere.
    #[doc(hidden)]
    fn global(&self) -> Option<Global> {
        None
    }

    /// What it is the largest of, if it is such a term.
    #[doc(hidden)]
    fn maximum(&self) -> Option<Maximum> {
        None
    }

    /// For each degree below `ceiling`: the share of an end that has it in the least and in the most that a
    /// new edge adds, if no degree goes past the ceiling.
    #[doc(hidden)]
    fn gains_at_ends(&self, _ceiling: u32) -> Option<Vec<[f64; 2]>> {
        None
    }

    /// No new edge lowers it whose ends have degrees below this one.
    #[doc(hidden)]
    fn rises_below(&self) -> u32 {
        0
    }

    /// 3 or 4, if all edges that are on no cycle of that length add the same to it.
    #[doc(hidden)]
    fn cycle_length(&self) -> Option<u32> {
        None
    }

    /// The most by which the rounding of its summands may have moved its value, beyond the last few digits.
    #[doc(hidden)]
    fn rounding(&self, _graph: &Census<'_>) -> f64 {
        0.0
    }

    /// Bounds that no graph of so many vertices passes, if its number of edges is within those given.
    #[doc(hidden)]
    fn bounds(&self, _nodes: f64, _edges: [f64; 2]) -> [f64; 2] {
        super::range::UNBOUNDED
    }

    /// The value on the complete graph with `nodes` vertices, if it has a closed form. With it, a
    /// run whose edges vary can weigh a graph that is too large to build.
    fn of_complete(&self, _nodes: f64) -> Option<f64> {
        None
    }

    /// The same for a directed or two-mode graph that has all its edges.
    fn of_full(&self, _space: Space) -> Option<f64> {
        None
    }

    /// Whether it has one value on all graphs whose ends have given degrees, and perhaps given numbers of mutual pairs.
    #[doc(hidden)]
    fn is_fixed_by_degrees(&self, _keeps_mutual: bool) -> bool {
        false
    }

    /// The ordinary steps that a change takes as long as, beyond the first.
    #[doc(hidden)]
    fn steps_per_change(&self, _size: Size) -> f64 {
        0.0
    }
}
