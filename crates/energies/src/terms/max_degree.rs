//! `kmax`, the highest degree, and functions of it.

use std::sync::Arc;

use graphgas_graph_core::{Space, Tracking};

use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::maximum::Maximum;
use crate::base::proposed::Proposed;
use crate::base::range::Bounds;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::summand::Valued;
use crate::language::summand::{Domain, Summand};

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let (family, domain) = (Family::MaxDegree, Domain::Degree("kmax"));
    call.formulas::<0>()?;
    Ok(call.tabulates(family, call.identity(), domain, |f| Arc::new(MaxDegree(f))))
}

#[derive(Debug)]
struct MaxDegree(Summand);

impl Term for MaxDegree {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        self.0.bounds([[(2.0 * edges[0] / nodes).ceil(), self.0.degrees(nodes, edges)[1]]; 3])
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        self.0.of(graph.max_degree())
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        let graph = step.graph();
        self.0.of(graph.max_degree_after(step.as_move())) - self.0.of(graph.max_degree())
    }

    fn maximum(&self) -> Option<Maximum> {
        Some(Maximum::Degree)
    }

    fn tracking(&self) -> Tracking {
        Tracking::MAX_DEGREE
    }

    fn is_fixed_by_degrees(&self, _keeps_mutual: bool) -> bool {
        true
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(self.0.at_real([space.most_degree().into(), 0.0, 0.0]))
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(self.0.at_real([nodes - 1.0, 0.0, 0.0]))
    }
}
