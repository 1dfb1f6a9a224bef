//! `sum(f(k))` and `neighbour_sum(g(k))`.

use std::sync::Arc;

use graphgas_graph_core::{Edge, Graph, Move, Space};

use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, product};
use crate::base::sided::Side;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::expression::{Function, Kind};
use crate::language::function::Operator;
use crate::language::summand::{Domain, Summand, Valued};
use crate::language::syntax::Variable;

pub(super) fn of(call: &Call<'_>, f: Function) -> Meaning {
    call.tabulates(Family::DegreeSum, f, Domain::Degree("k"), |f| {
        let of_edge = f.is_affine().then(|| 2.0 * (f.of(1) - f.of(0)));
        Arc::new(DegreeSum(f, of_edge.filter(|it| it.is_finite())))
    })
}

pub(super) fn read_neighbour_sum(call: &Call<'_>) -> Result<Meaning, Fault> {
    let rule = "neighbour_sum takes a function of k alone";
    let g = call.formulas::<1>()?[0].function_of(&[Variable::Degree], rule)?;
    // A vertex is counted once by each of its k neighbours.
    let k = call.identity();
    Ok(of(call, k.beside(Kind::Binary(Operator::Multiply, k.clone().into(), g.into()))))
}

/// With what each edge adds, if that is always the same.
#[derive(Debug)]
struct DegreeSum(Summand, Option<f64>);

impl Term for DegreeSum {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        product([nodes; 2], self.0.bounds([self.0.degrees(nodes, edges); 3]))
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        self.0.weigh(graph.degree_counts())
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        self.0.weigh_rounding(graph.degree_counts())
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        if let Some(of_edge) = self.1 {
            return step.by_gain(|_, _, _| of_edge);
        }
        let rise = |degree: u32| self.0.of(degree + 1) - self.0.of(degree);
        if step.graph().graph().space().is_directed() {
            return step.by_sided_gain(|rest, from, to| {
                let degree =
                    |vertex| rest.degree((Side::Tail, vertex)) + rest.degree((Side::Head, vertex));
                rise(degree(from)) + rise(degree(to))
            });
        }
        step.by_gain(|rest, a, b| rise(rest.degree(a)) + rise(rest.degree(b)))
    }

    fn is_dyadic(&self) -> bool {
        self.0.is_affine()
    }

    fn is_fixed_by_degrees(&self, _keeps_mutual: bool) -> bool {
        true
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        let at = |degree: u32| self.0.at_real([degree.into(), 0.0, 0.0]);
        Some(match space.modes() {
            Some([first, second]) => f64::from(first) * at(second) + f64::from(second) * at(first),
            None => f64::from(space.nodes()) * at(space.most_degree()),
        })
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes * self.0.at_real([nodes - 1.0, 0.0, 0.0]))
    }
}

/// The same change from a table of f(k + 1) - f(k). It is so cheap that a call would show, so an
/// energy inlines it. The table is empty if there is no such term.
#[derive(Debug, Clone, Default)]
pub(crate) struct DegreeSteps(Vec<f64>);

impl DegreeSteps {
    pub(crate) fn new(f: &[f64]) -> Self {
        Self(f.windows(2).map(|pair| pair[1] - pair[0]).collect())
    }

    #[inline]
    pub(crate) fn table(&self) -> &[f64] {
        &self.0
    }

    /// It is NaN past the highest degree.
    pub(crate) fn rise(&self, degree: usize) -> f64 {
        self.0.get(degree).copied().unwrap_or(if self.0.is_empty() { 0.0 } else { f64::NAN })
    }

    #[inline(always)]
    pub(crate) fn change(&self, graph: &Graph, step: &Move) -> f64 {
        let (rises, mut change) = (&self.0, 0.0);
        if !rises.is_empty() {
            if let Some([a, b]) = step.added().map(Edge::ends) {
                change = rises[graph.degree_between(step, a) as usize]
                    + rises[graph.degree_between(step, b) as usize];
            }
            if let Some([a, b]) = step.removed().map(Edge::ends) {
                change -= rises[graph.degrees()[a as usize] as usize - 1]
                    + rises[graph.degrees()[b as usize] as usize - 1];
            }
        }
        change
    }
}
