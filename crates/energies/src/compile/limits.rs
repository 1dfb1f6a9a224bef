//! Limits: the parts of a formula that `inf` multiplies. A graph on which one is not 0 is not allowed.

use super::formula::Formula;
use super::gauge::{is_condition, progress};
use crate::base::global::Global;
use crate::language::call::Value;

use crate::language::error::{Fault, FormulaError};
use crate::language::expression::{Expression, Kind};
use crate::language::function::Operator;
use crate::language::syntax::{Leaf, Maker, Recipe, Tree};

const MISPLACED: &str =
    "`inf` can only multiply a part of the energy, as in inf*squares, inf*(kmax>3) or inf*sum(k>3)";

/// The finite part of a tree, if it has one, and what `inf` multiplies.
type Split = (Option<Tree>, Vec<Tree>);

fn infinity<T>(expression: &Expression<T>) -> Option<std::ops::Range<usize>> {
    let found = expression.find(&|kind| matches!(kind, Kind::Number(it) if it.is_infinite()));
    found.map(|part| part.span.clone())
}

/// A condition is 1 however far a graph is from meeting it. This form also grows with that distance.
fn graded(factor: &Tree) -> Tree {
    if !is_condition(factor) {
        return factor.clone();
    }
    let number = |value: f64| factor.beside(Kind::Number(value));
    let gap = Tree::binary(Operator::Max, progress(factor), number(0.0));
    let graded = Tree::binary(Operator::Add, number(1.0), gap);
    factor.beside(Kind::Binary(Operator::Multiply, factor.clone().into(), graded.into()))
}

fn split(tree: &Tree) -> Result<Split, Fault> {
    let Some(place) = infinity(tree) else { return Ok((Some(tree.clone()), Vec::new())) };
    let scaled = |(finite, limits): Split, operator: Operator, factor: &Tree| {
        let by = |part: Tree, factor: Tree| {
            tree.beside(Kind::Binary(operator, part.into(), factor.into()))
        };
        let limits = limits.into_iter().map(|limit| by(limit, graded(factor)));
        (finite.map(|part| by(part, factor.clone())), limits.collect())
    };
    Ok(match &tree.kind {
        Kind::Number(_) => (None, vec![tree.beside(Kind::Number(1.0))]),
        Kind::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
            let sign =
                tree.beside(Kind::Number(if *operator == Operator::Add { 1.0 } else { -1.0 }));
            let (left, right) = (split(left)?, scaled(split(right)?, Operator::Multiply, &sign));
            let finite = left.0.into_iter().chain(right.0);
            (finite.reduce(|a, b| Tree::binary(Operator::Add, a, b)), [left.1, right.1].concat())
        }
        Kind::Binary(Operator::Multiply, left, right) if infinity(left).is_none() => {
            scaled(split(right)?, Operator::Multiply, left)
        }
        Kind::Binary(operator @ (Operator::Multiply | Operator::Divide), left, right)
            if infinity(right).is_none() =>
        {
            scaled(split(left)?, *operator, right)
        }
        _ => return Err(Fault::new(&place, MISPLACED)),
    })
}

impl Formula {
    /// The formula without its limits, and each of those as a number that is 0 on the graphs that it allows.
    pub(super) fn split_limits(&self) -> Result<(Self, Vec<Self>), FormulaError> {
        let inside = |recipe: Recipe| infinity(recipe.maker.function()?);
        let misplaced = self.tree.function_of_terms().1.into_iter().find_map(inside);
        let parts =
            misplaced.map_or_else(|| split(&self.tree), |at| Err(Fault::new(&at, MISPLACED)));
        let (finite, limits) = parts.map_err(|fault| fault.within(&self.to_string()))?;
        let finite = finite.unwrap_or_else(|| self.tree.beside(Kind::Number(0.0)));
        Ok((self.with_tree(finite), limits.into_iter().map(|it| self.with_tree(it)).collect()))
    }

    /// For an energy that must be finite. Other uses of an infinite number, as in `min(edges, 1e999)`, may well be.
    pub(super) fn refuse_limits(&self) -> Result<(), FormulaError> {
        let Some(place) = infinity(&self.tree).filter(|_| split(&self.tree).is_ok()) else {
            return Ok(());
        };
        let message = "only `optimize` takes a limit with `inf`: write a finite penalty here";
        Err(Fault::new(&place, message).within(&self.to_string()))
    }

    /// Whether it divides by `algebraic_connectivity` or takes its logarithm, and so has no value on a graph that is
    /// not connected.
    #[doc(hidden)]
    pub fn diverges_when_split(&self) -> bool {
        let is_singular = |kind: &Kind<Leaf>| match kind {
            Kind::Binary(Operator::Divide | Operator::Ratio, _, divisor) => vanishes(divisor),
            Kind::Binary(Operator::Power, base, power) => vanishes(base) && !is_positive(power),
            Kind::Unary(function, inner) => vanishes(inner) && !function(0.0).is_finite(),
            _ => false,
        };
        self.tree.find(&is_singular).is_some()
    }
}

/// Whether it is a plain number above 0.
fn is_positive(tree: &Tree) -> bool {
    Value::Formula(tree.clone()).number().is_some_and(|number| number > 0.0)
}

/// Whether it is 0 wherever the algebraic connectivity is.
fn vanishes(tree: &Tree) -> bool {
    match &tree.kind {
        Kind::Leaf(Leaf::Term(recipe)) => {
            matches!(&recipe.maker, Maker::Ready(it) if it.global() == Some(Global::AlgebraicConnectivity))
        }
        Kind::Unary(function, inner) => vanishes(inner) && function(0.0) == 0.0,
        Kind::Binary(Operator::Multiply | Operator::Min, a, b) => vanishes(a) || vanishes(b),
        Kind::Binary(Operator::Add | Operator::Subtract | Operator::Max, a, b) => {
            vanishes(a) && vanishes(b)
        }
        Kind::Binary(Operator::Divide | Operator::Ratio | Operator::Power, a, _) => vanishes(a),
        _ => false,
    }
}
