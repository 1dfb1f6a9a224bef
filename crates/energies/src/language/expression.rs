//! The syntax tree of a formula, and its value.

use std::ops::Range;

use super::function::Operator;

/// A formula or a part of one. `T` is what stands for a term.
#[derive(Debug, Clone)]
pub(crate) struct Expression<T> {
    pub kind: Kind<T>,
    /// In characters.
    pub span: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Kind<T> {
    Number(f64),
    Nodes,
    Edges,
    /// Anything that depends on the graph.
    Leaf(T),
    Unary(fn(f64) -> f64, Box<Expression<T>>),
    Binary(Operator, Box<Expression<T>>, Box<Expression<T>>),
}

/// A function of numbered arguments.
pub(crate) type Function = Expression<usize>;

/// What a formula's value depends on besides the graph.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Constants {
    pub nodes: f64,
    pub edges: f64,
    /// The value of a quantity that is undefined: 0 in an energy, and NaN in a measure.
    pub undefined: f64,
    /// The relative error of an argument that is not whole.
    pub of_arguments: f64,
}

impl Constants {
    pub(crate) fn new(nodes: f64, edges: f64, undefined: f64) -> Self {
        Self { nodes, edges, undefined, of_arguments: super::rounding::OF_TERMS }
    }
}

impl<T> Expression<T> {
    /// `left operator right`, over the places of both.
    pub(crate) fn binary(operator: Operator, left: Self, right: Self) -> Self {
        let span = left.span.start..right.span.end;
        Self { kind: Kind::Binary(operator, left.into(), right.into()), span }
    }

    /// Another expression in this one's place.
    pub(crate) fn beside<U>(&self, kind: Kind<U>) -> Expression<U> {
        Expression { kind, span: self.span.clone() }
    }

    /// The first part, from the left and from the outside, for which `test` holds.
    pub(crate) fn find(&self, test: &impl Fn(&Kind<T>) -> bool) -> Option<&Self> {
        match &self.kind {
            kind if test(kind) => Some(self),
            Kind::Unary(_, inner) => inner.find(test),
            Kind::Binary(_, left, right) => left.find(test).or_else(|| right.find(test)),
            _ => None,
        }
    }

    /// The first leaf for which `test` holds.
    pub(crate) fn find_leaf(&self, test: impl Fn(&T) -> bool) -> Option<&Self> {
        self.find(&|kind| matches!(kind, Kind::Leaf(leaf) if test(leaf)))
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.find_leaf(|_| true).is_none()
    }

    /// The same expression with other leaves, made from left to right.
    pub(crate) fn map<U>(&self, leaf: &mut impl FnMut(&T) -> U) -> Expression<U> {
        self.beside(match &self.kind {
            Kind::Number(number) => Kind::Number(*number),
            Kind::Nodes => Kind::Nodes,
            Kind::Edges => Kind::Edges,
            Kind::Leaf(old) => Kind::Leaf(leaf(old)),
            Kind::Unary(function, inner) => Kind::Unary(*function, inner.map(leaf).into()),
            Kind::Binary(operator, left, right) => {
                Kind::Binary(*operator, left.map(leaf).into(), right.map(leaf).into())
            }
        })
    }
}

impl Function {
    /// Whether it is written as a straight line in its first argument.
    pub(crate) fn is_affine(&self) -> bool {
        self.is_affine_in(1)
    }

    /// Whether it is written as a plane in its first so many.
    pub(crate) fn is_affine_in(&self, count: usize) -> bool {
        let is_free = |part: &Self| part.find_leaf(|&leaf| leaf < count).is_none();
        match &self.kind {
            Kind::Binary(Operator::Add | Operator::Subtract, left, right) => {
                left.is_affine_in(count) && right.is_affine_in(count)
            }
            Kind::Binary(Operator::Multiply, left, right) if is_free(left) => {
                right.is_affine_in(count)
            }
            Kind::Binary(Operator::Multiply | Operator::Divide, left, right) if is_free(right) => {
                left.is_affine_in(count)
            }
            Kind::Leaf(_) => true,
            _ => is_free(self),
        }
    }

    /// The value in plain floating-point arithmetic.
    pub(crate) fn plain_value(&self, arguments: &[f64], constants: &Constants) -> f64 {
        // Most parts are leaves, which are not worth a call.
        let of = |part: &Self| match part.kind {
            Kind::Number(number) => number,
            Kind::Leaf(index) => arguments[index],
            _ => part.plain_value(arguments, constants),
        };
        match &self.kind {
            Kind::Number(number) => *number,
            Kind::Nodes => constants.nodes,
            Kind::Edges => constants.edges,
            Kind::Leaf(index) => arguments[*index],
            Kind::Unary(function, inner) => function(of(inner)),
            Kind::Binary(operator, left, right) => {
                let [a, b] = [of(left), of(right)];
                let is_tie = operator.compares()
                    && Self::are_tied([left, right], [a, b], arguments, constants);
                operator.apply(a, if is_tie { a } else { b }, constants.undefined)
            }
        }
    }

    /// The value, in which a part that is not finite because an argument is 0 counts as 0.
    pub(crate) fn value(&self, arguments: &[f64], constants: &Constants) -> f64 {
        let plain = self.plain_value(arguments, constants);
        if plain.is_finite() { plain } else { self.reading(arguments, constants).finite }
    }

    /// The finite part is linear and multiplicative, as if the formula were multiplied out and each
    /// product that is not finite were dropped. So it does not matter how a formula is arranged.
    #[cold]
    fn reading(&self, arguments: &[f64], constants: &Constants) -> Reading {
        let of = |part: &Self| part.reading(arguments, constants);
        let (plain, finite, meets_zero) = match &self.kind {
            Kind::Unary(function, inner) => {
                let inner = of(inner);
                (function(inner.plain), function(inner.as_argument()), inner.meets_zero)
            }
            Kind::Binary(operator, left, right) => {
                let (left, right) = (of(left), of(right));
                let apply = |a: f64, b: f64| operator.apply(a, b, constants.undefined);
                let finite = match operator {
                    Operator::Multiply if left.vanishes() || right.vanishes() => 0.0,
                    Operator::Add | Operator::Subtract | Operator::Multiply => {
                        apply(left.finite, right.finite)
                    }
                    Operator::Divide => apply(left.finite, right.as_argument()),
                    // A whole power is a product.
                    Operator::Power if right.plain >= 1.0 && right.plain.fract() == 0.0 => {
                        apply(left.finite, right.plain)
                    }
                    _ => apply(left.as_argument(), right.as_argument()),
                };
                let is_sound = !left.finite.is_nan() && !right.finite.is_nan();
                let meets_zero = (left.meets_zero || right.meets_zero) && is_sound;
                (self.plain_value(arguments, constants), finite, meets_zero)
            }
            leaf => {
                let plain = self.plain_value(arguments, constants);
                (plain, plain, matches!(leaf, Kind::Leaf(_)) && plain == 0.0)
            }
        };
        let otherwise = if meets_zero { 0.0 } else { f64::NAN };
        let finite = [plain, finite].into_iter().find(|value| value.is_finite());
        Reading { plain, finite: finite.unwrap_or(otherwise), meets_zero }
    }
}

/// A part of a function, at arguments where the whole is not finite.
#[derive(Clone, Copy)]
struct Reading {
    plain: f64,
    /// Its finite part, or NaN if it has none.
    finite: f64,
    /// Whether it depends on an argument that is 0.
    meets_zero: bool,
}

impl Reading {
    /// Inside a function an infinity stays one, but the 0·∞ of `k*ln(k)` is its finite part.
    fn as_argument(self) -> f64 {
        if self.plain.is_nan() { self.finite } else { self.plain }
    }

    fn vanishes(self) -> bool {
        self.meets_zero && self.plain == 0.0
    }
}
