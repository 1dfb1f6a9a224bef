//! The change of an energy that has global terms. A chain remembers their values and their last eigenvectors.

use std::cell::OnceCell;

use graphgas_graph_core::Size;

use super::composite::{Composite, total_after};
use super::totals::Totals;
use crate::base::census::Census;
use crate::base::global::Global;
use crate::base::proposed::Proposed;
use crate::base::spectrum::start_length;
use crate::base::term::Term;

fn globals(composites: &[Composite]) -> impl Iterator<Item = Global> {
    composites.iter().flat_map(|composite| &composite.terms).filter_map(|term| term.global())
}

/// All terms of distances share one count.
pub(super) fn nanoseconds(composites: &[Composite], size: Size) -> f64 {
    let of_distances = globals(composites).find(|global| global.is_of_distances());
    let others = globals(composites).filter(|global| !global.is_of_distances());
    others.chain(of_distances).map(|global| global.nanoseconds(size)).sum::<f64>().max(1.0)
}

#[inline(never)]
pub(super) fn change(composites: &[Composite], step: &Proposed<'_>, totals: &mut Totals) -> f64 {
    let (Totals { now, next, is_midway, .. }, before) = (totals, step.graph().graph());
    let values: usize = composites.iter().map(|composite| composite.terms.len() + 1).sum();
    let length = start_length(before.node_count());
    let eigenvalues = globals(composites).filter(|global| global.is_eigenvalue()).count();
    // A stored chain may also have fewer totals.
    if now.len() != values + eigenvalues * length {
        let census = Census::new(before);
        now.clear();
        composites.iter().for_each(|composite| _ = composite.record(&census, now));
        now.resize(values + eigenvalues * length, 0.0);
    }
    let (graph, census) = (OnceCell::new(), OnceCell::new());
    let mut vectors = now[values..].to_vec();
    let mut starts = vectors.chunks_mut(length.max(1));
    let mut after = |term: &dyn Term, value: f64| match term.global() {
        None => total_after(value, term.change(step)),
        Some(_) if *is_midway => value,
        Some(global) => {
            let start = if global.is_eigenvalue() { starts.next() } else { None };
            let graph = graph.get_or_init(|| before.after(step.as_move()));
            census.get_or_init(|| Census::new(graph)).global(global, start.unwrap_or_default())
        }
    };
    next.clear();
    let change = composites.iter().map(|composite| composite.follow(&mut after, now, next)).sum();
    next.append(&mut vectors);
    change
}
