//! `sum(f(s))`, over the components that have an edge.

use std::sync::Arc;

use graphgas_graph_core::{Space, Tracking};

use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, product};
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::expression::Function;
use crate::language::summand::Valued;
use crate::language::summand::{Domain, Summand};

pub(super) fn of(call: &Call<'_>, f: Function) -> Meaning {
    call.tabulates(Family::ComponentSum, f, Domain::Size("s"), |f| Arc::new(ComponentSum(f)))
}

#[derive(Debug)]
struct ComponentSum(Summand);

impl Term for ComponentSum {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let count = [edges[0].min(1.0), edges[1].min((nodes / 2.0).floor())];
        product(count, self.0.bounds([[1.0, edges[1]]; 3]))
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        self.0.weigh(graph.size_counts())
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        self.0.weigh_rounding(graph.size_counts())
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        let total = |[a, b, c]: [u32; 3]| self.0.of(a) + self.0.of(b) + self.0.of(c);
        let sizes = step.components();
        total(sizes.after()) - total(sizes.before())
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
