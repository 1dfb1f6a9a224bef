//! A formula that is followed from move to move, as a condition or as a coordinate.

use graphgas_graph_core::{Graph, Size, Tracking};

use super::composite::total_after;
use super::formula::Formula;
use super::measure::Measure;
use crate::base::census::Census;
use crate::base::maximum::Maximum;
use crate::base::proposed::Proposed;
use crate::language::expression::{Expression, Function, Kind};
use crate::language::function::Operator;
use crate::language::rounding::OF_TOTALS;

/// A measure that costs only the changes of its terms. The caller keeps their running totals.
#[derive(Debug, Clone)]
pub struct Gauge(Measure);

impl Gauge {
    /// `size` gives the values of `N` and `M`.
    pub fn new(formula: &Formula, size: Size) -> Self {
        let mut measure = formula.measure(size);
        measure.constants.of_arguments = OF_TOTALS;
        Self(measure)
    }

    /// A number that rises as this condition comes nearer to being true: the gap between the sides of a comparison,
    /// the least over a product of conditions, and the greatest over a sum.
    pub fn progress(&self) -> Self {
        Self(Measure { function: progress(&self.0.function), ..self.0.clone() })
    }

    /// Whether it is a comparison, or made of such by products and sums.
    pub fn is_condition(&self) -> bool {
        is_condition(&self.0.function)
    }

    /// Whether bounds prove this condition false on all graphs whose number of edges is within these two.
    pub fn is_never_true(&self, edges: [f64; 2]) -> bool {
        let Measure { function, terms, constants } = &self.0;
        let of_terms = Vec::from_iter(terms.iter().map(|term| term.bounds(constants.nodes, edges)));
        is_never_true(function, &|gap| gap.bounds((&of_terms, false), constants)[1])
    }

    /// The caches that [`Self::follow`] reads.
    pub fn tracking(&self) -> Tracking {
        self.0.terms.iter().fold(Tracking::NOTHING, |all, term| all | term.tracking())
    }

    /// The totals of a graph, from scratch.
    pub fn totals(&self, graph: &Graph) -> Vec<f64> {
        self.0.of_terms(&Census::new(graph))
    }

    /// The same from a census that others share.
    pub fn totals_of(&self, graph: &Census<'_>) -> Vec<f64> {
        self.0.of_terms(graph)
    }

    /// The term that it is a function of, if that is its only one and the largest of many numbers.
    pub fn maximum(&self) -> Option<Maximum> {
        if let [only] = &self.0.terms[..] { only.maximum() } else { None }
    }

    /// Takes the totals past a move that is about to be made, and tells whether any has changed.
    #[inline]
    pub fn follow(&self, step: &Proposed<'_>, totals: &mut [f64]) -> bool {
        let mut has_changed = false;
        for (term, total) in self.0.terms.iter().zip(totals) {
            let change = term.change(step);
            has_changed |= change != 0.0;
            *total = total_after(*total, change);
            // A term that has no value on one side of the move has no change either.
            if !total.is_finite() {
                *total = term.value(&Census::new(&step.graph().graph().after(step.as_move())));
            }
        }
        has_changed
    }

    /// The value at these totals, which is NaN where it is undefined.
    #[inline]
    pub fn value(&self, totals: &[f64]) -> f64 {
        self.0.function.plain_value(totals, &self.0.constants)
    }

    /// Whether it is a function of the number of edges, given that it has no attributes.
    pub fn is_of_edges(&self) -> bool {
        self.0.terms.iter().all(|term| term.is_dyadic())
    }
}

pub(super) fn is_condition<T>(function: &Expression<T>) -> bool {
    match &function.kind {
        Kind::Binary(Operator::Multiply | Operator::Add | Operator::Min | Operator::Max, a, b) => {
            is_condition(a) && is_condition(b)
        }
        Kind::Binary(operator, ..) => operator.compares(),
        _ => false,
    }
}

/// `highest` gives a bound on a function.
fn is_never_true(condition: &Function, highest: &dyn Fn(&Function) -> f64) -> bool {
    let Kind::Binary(operator, a, b) = &condition.kind else { return false };
    match operator {
        Operator::Multiply | Operator::Min => {
            is_never_true(a, highest) || is_never_true(b, highest)
        }
        Operator::Add | Operator::Max => is_never_true(a, highest) && is_never_true(b, highest),
        Operator::Greater | Operator::Less => highest(&progress(condition)) <= 0.0,
        // Within rounding, the sides may be tied.
        _ => highest(&progress(condition)) < -1e-6,
    }
}

pub(super) fn progress<T: Clone>(condition: &Expression<T>) -> Expression<T> {
    let Kind::Binary(operator, left, right) = &condition.kind else { return condition.clone() };
    let less = |a: &Expression<T>, b: &Expression<T>| {
        Expression::binary(Operator::Subtract, a.clone(), b.clone())
    };
    let (operator, a, b) = match operator {
        _ if !is_condition(condition) => return condition.clone(),
        Operator::Greater | Operator::AtLeast => return less(left, right),
        Operator::Less | Operator::AtMost => return less(right, left),
        Operator::Equal => (Operator::Min, less(left, right), less(right, left)),
        Operator::Unequal => (Operator::Max, less(left, right), less(right, left)),
        Operator::Multiply | Operator::Min => (Operator::Min, progress(left), progress(right)),
        _ => (Operator::Max, progress(left), progress(right)),
    };
    Expression::binary(operator, a, b)
}
