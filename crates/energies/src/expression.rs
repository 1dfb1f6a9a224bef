//! The syntax tree of a formula, and its value.

use std::ops::Range;

#[derive(Debug, Clone)]
pub(crate) struct Expression {
    pub kind: Kind,
    /// In characters.
    pub span: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Kind {
    Number(f64),
    Nodes,
    Edges,
    Variable(Variable),
    Unary(fn(f64) -> f64, Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Sum(Box<Expression>),
    NeighbourSum(Box<Expression>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variable {
    Degree,
    ComponentSize,
    MaxDegree,
    LargestComponent,
    Triangles,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

/// The values of `N` and `M`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Constants {
    pub nodes: f64,
    pub edges: f64,
}

impl Operator {
    pub(crate) fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            // `min`, `max` and `powf` can all swallow a NaN, which must reach the check for one.
            _ if left.is_nan() || right.is_nan() => f64::NAN,
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => left.powf(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        }
    }
}

impl Expression {
    /// The value with `x` in the place of every variable. Sums have no value of their own.
    pub(crate) fn value(&self, x: f64, constants: Constants) -> f64 {
        match &self.kind {
            Kind::Number(number) => *number,
            Kind::Nodes => constants.nodes,
            Kind::Edges => constants.edges,
            Kind::Variable(_) => x,
            Kind::Unary(function, inner) => function(inner.value(x, constants)),
            Kind::Binary(operator, left, right) => {
                operator.apply(left.value(x, constants), right.value(x, constants))
            }
            Kind::Sum(_) | Kind::NeighbourSum(_) => f64::NAN,
        }
    }

    /// The first part, from the left and from the outside, for which `test` holds.
    pub(crate) fn find(&self, test: &impl Fn(&Kind) -> bool) -> Option<&Self> {
        match &self.kind {
            kind if test(kind) => Some(self),
            Kind::Unary(_, inner) | Kind::Sum(inner) | Kind::NeighbourSum(inner) => {
                inner.find(test)
            }
            Kind::Binary(_, left, right) => left.find(test).or_else(|| right.find(test)),
            _ => None,
        }
    }

    /// The first part that depends on the graph other than through `allowed`.
    pub(crate) fn dependence_beyond(&self, allowed: Option<Variable>) -> Option<&Self> {
        self.find(&|kind| match kind {
            Kind::Variable(variable) => Some(*variable) != allowed,
            Kind::Sum(_) | Kind::NeighbourSum(_) => true,
            _ => false,
        })
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.dependence_beyond(None).is_none()
    }
}
