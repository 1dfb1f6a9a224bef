//! `smax`, the edges of the largest component, and functions of it.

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
    let (family, domain) = (Family::LargestComponent, Domain::Size("smax"));
    call.formulas::<0>()?;
    Ok(call.tabulates(family, call.identity(), domain, |f| Arc::new(LargestComponent(f))))
}

#[derive(Debug)]
struct LargestComponent(Summand);

impl Term for LargestComponent {
    fn bounds(&self, _nodes: f64, edges: Bounds) -> Bounds {
        self.0.bounds([[edges[0].min(1.0), edges[1]]; 3])
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        self.0.of(graph.largest_component())
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        let graph = step.graph();
        self.0.of(graph.largest_component_after(step.components()))
            - self.0.of(graph.largest_component())
    }

    fn maximum(&self) -> Option<Maximum> {
        Some(Maximum::Edges)
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMPONENTS
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(self.0.at_real([space.sites() as f64, 0.0, 0.0]))
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(self.0.at_real([nodes * (nodes - 1.0) / 2.0, 0.0, 0.0]))
    }
}
