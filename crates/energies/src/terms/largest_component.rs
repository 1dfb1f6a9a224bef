//! `smax`, the edges of the largest component, and functions of it.

use std::sync::Arc;

use graphgas_graph_core::Tracking;

use crate::call::{Call, Meaning};
use crate::error::Fault;
use crate::summand::{Domain, Summand};
use crate::{Census, Family, Proposed, Term};

pub(super) fn read(call: &Call) -> Result<Meaning, Fault> {
    let (family, domain) = (Family::LargestComponent, Domain::Size("smax"));
    call.formulas::<0>()?;
    Ok(call.tabulates(family, call.identity(), domain, |f| Arc::new(LargestComponent(f))))
}

#[derive(Debug)]
struct LargestComponent(Summand);

impl Term for LargestComponent {
    fn value(&self, graph: &Census<'_>) -> f64 {
        self.0.of(graph.largest_component())
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        let graph = step.graph();
        self.0.of(graph.largest_component_after(step.components()))
            - self.0.of(graph.largest_component())
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMPONENTS
    }
}
