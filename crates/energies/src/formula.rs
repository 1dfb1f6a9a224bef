//! A parsed formula, sorted into a linear combination of the families of terms.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use graphgas_graph_core::Size;

use crate::error::Fault;
use crate::expression::{Constants, Expression, Kind, Operator, Variable};
use crate::{FormulaError, Hamiltonian, parser};

/// The largest magnitude of a tabulated value. The error of a heat capacity holds its fourth power.
const MAX_VALUE: f64 = 1e40;

/// A kind of term in a formula. Each is a function f of one whole number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Family {
    /// `sum(f(k))` over all N vertices.
    DegreeSum,
    /// `sum(f(s))` over the components that have an edge, s being their number of edges.
    ComponentSum,
    /// `f(kmax)`.
    MaxDegree,
    /// `f(smax)`.
    LargestComponent,
    /// A multiple of `triangles`.
    Triangles,
}

/// An energy as a user types it, such as `-sum(k^2)/2 - 0.5*triangles`. Parse it with
/// [`str::parse`].
///
/// It is a linear combination of the [`Family`] terms and a constant. A formula may have 2000
/// characters and nest 64 levels deep.
#[derive(Debug, Clone)]
pub struct Formula {
    text: String,
    terms: Vec<Term>,
    edge_count_span: Option<Range<usize>>,
    uses_size: bool,
}

#[derive(Debug, Clone)]
struct Term {
    /// `None` for a constant.
    family: Option<Family>,
    function: Expression,
    /// Constants that multiply or divide the term.
    factors: Vec<(Operator, Expression)>,
}

impl Term {
    fn value(&self, x: f64, nodes: u32, edges: u32) -> f64 {
        let constants = Constants { nodes: nodes.into(), edges: edges.into() };
        let mut value = self.function.value(x, constants);
        if x == 0.0 && self.family.is_some() && !value.is_finite() {
            value = 0.0;
        }
        let scale = |value: f64, (operator, factor): &(Operator, Expression)| {
            operator.apply(value, factor.value(x, constants))
        };
        self.factors.iter().fold(value, scale)
    }
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        if text.chars().nth(parser::MAX_LENGTH).is_some() {
            let message = format!("the formula is longer than {} characters", parser::MAX_LENGTH);
            return Err(Fault::new(&(0..0), message).within(""));
        }
        let tree = parser::parse(text).map_err(|fault| fault.within(text))?;
        let terms = linear_terms(&tree).map_err(|fault| fault.within(text))?;
        let edge_count_span =
            tree.find(&|kind| matches!(kind, Kind::Edges)).map(|part| part.span.clone());
        let uses_size = tree.find(&|kind| matches!(kind, Kind::Nodes | Kind::Edges)).is_some();
        Ok(Self { text: text.to_owned(), terms, edge_count_span, uses_size })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Formula {
    /// The families that occur, each once.
    pub fn families(&self) -> Vec<Family> {
        let mut families: Vec<_> = self.terms.iter().filter_map(|term| term.family).collect();
        families.sort_unstable();
        families.dedup();
        families
    }

    /// Whether `N` or `M` occurs.
    pub fn uses_size(&self) -> bool {
        self.uses_size
    }

    /// The family's f(x) at any real x, coefficients included, and 0 for a family that does not
    /// occur. Where a term is not finite at x = 0, it counts as 0 there.
    pub fn value(&self, family: Family, x: f64, nodes: u32, edges: u32) -> f64 {
        self.terms_of(Some(family)).fold(0.0, |sum, term| sum + term.value(x, nodes, edges))
    }

    /// Tabulates each function over its range for graphs of this size. O(M).
    ///
    /// A value that is not finite, or is above 10⁴⁰ in magnitude, is an error.
    pub fn tabulate(&self, size: Size) -> Result<Hamiltonian, FormulaError> {
        Hamiltonian::new(self, size)
    }

    /// Tabulates for a variable number of edges, up to `limit.edges()`. The formula may not use `M`,
    /// which is then no constant.
    pub fn tabulate_up_to(&self, limit: Size) -> Result<Hamiltonian, FormulaError> {
        let Some(span) = &self.edge_count_span else { return self.tabulate(limit) };
        let message = "`M` is no constant when the number of edges varies: write a number in its \
                       place, or sum(k)/2 for the current number of edges";
        Err(Fault::new(span, message).within(&self.text))
    }

    pub(crate) fn uses_edge_count(&self) -> bool {
        self.edge_count_span.is_some()
    }

    fn terms_of(&self, family: Option<Family>) -> impl Iterator<Item = &Term> {
        self.terms.iter().filter(move |term| term.family == family)
    }

    /// f(0), …, f(last) of a family or of the constant, or nothing if it does not occur.
    pub(crate) fn table(
        &self,
        family: Option<Family>,
        last: u32,
        size: Size,
    ) -> Result<Vec<f64>, FormulaError> {
        let mut table = Vec::new();
        for term in self.terms_of(family) {
            table.resize(last as usize + 1, 0.0);
            for (x, entry) in (0_u32..).zip(&mut table) {
                let value = term.value(x.into(), size.nodes(), size.edges());
                if value.is_nan() || value.abs() > MAX_VALUE {
                    return Err(self.out_of_range(term, x, value));
                }
                *entry += value;
            }
        }
        Ok(table)
    }

    fn out_of_range(&self, term: &Term, x: u32, value: f64) -> FormulaError {
        let place = match term.family {
            Some(Family::DegreeSum) => format!(" at k = {x}"),
            Some(Family::ComponentSum) => format!(" at s = {x}"),
            Some(Family::MaxDegree) => format!(" at kmax = {x}"),
            Some(Family::LargestComponent) => format!(" at smax = {x}"),
            Some(Family::Triangles) | None => String::new(),
        };
        let problem = if value.is_finite() { "is above 1e40 in size" } else { "is not finite" };
        let message = format!("this term {problem}{place}: it comes to {value:e}");
        Fault::new(&term.function.span, message).within(&self.text)
    }
}

fn linear_terms(expression: &Expression) -> Result<Vec<Term>, Fault> {
    let single = |family: Option<Family>, function: Expression| {
        Ok(vec![Term { family, function, factors: Vec::new() }])
    };
    let only = |variable: Variable| expression.dependence_beyond(Some(variable)).is_none();
    let span = expression.span.clone();
    match &expression.kind {
        _ if expression.is_constant() => single(None, expression.clone()),
        Kind::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
            let sign = if *operator == Operator::Add { 1.0 } else { -1.0 };
            let sign = Expression { kind: Kind::Number(sign), span };
            Ok([linear_terms(left)?, scaled_terms(right, Operator::Multiply, &sign)?].concat())
        }
        Kind::Binary(Operator::Multiply, left, right) if left.is_constant() => {
            scaled_terms(right, Operator::Multiply, left)
        }
        Kind::Binary(operator @ (Operator::Multiply | Operator::Divide), left, right)
            if right.is_constant() =>
        {
            scaled_terms(left, *operator, right)
        }
        Kind::Variable(Variable::Triangles) => single(Some(Family::Triangles), expression.clone()),
        Kind::Sum(inner) => single(Some(summed_family(inner)?), (**inner).clone()),
        Kind::NeighbourSum(inner) => {
            if let Some(part) = inner.dependence_beyond(Some(Variable::Degree)) {
                return Err(Fault::new(&part.span, "neighbour_sum takes a function of k alone"));
            }
            // A vertex is counted once by each of its k neighbours.
            let degree = Expression { kind: Kind::Variable(Variable::Degree), span: span.clone() };
            let kind = Kind::Binary(Operator::Multiply, degree.into(), inner.clone());
            single(Some(Family::DegreeSum), Expression { kind, span })
        }
        _ if only(Variable::MaxDegree) => single(Some(Family::MaxDegree), expression.clone()),
        _ if only(Variable::LargestComponent) => {
            single(Some(Family::LargestComponent), expression.clone())
        }
        _ => Err(not_a_term(expression)),
    }
}

fn scaled_terms(
    expression: &Expression,
    operator: Operator,
    factor: &Expression,
) -> Result<Vec<Term>, Fault> {
    let mut terms = linear_terms(expression)?;
    terms.iter_mut().for_each(|term| term.factors.push((operator, factor.clone())));
    Ok(terms)
}

fn summed_family(inner: &Expression) -> Result<Family, Fault> {
    let Some(first) = inner.dependence_beyond(None) else {
        let message = "nothing here says what to sum over: k^0 counts vertices and s^0 components";
        return Err(Fault::new(&inner.span, message));
    };
    let (variable, family) = match first.kind {
        Kind::Variable(Variable::ComponentSize) => (Variable::ComponentSize, Family::ComponentSum),
        _ => (Variable::Degree, Family::DegreeSum),
    };
    match inner.dependence_beyond(Some(variable)) {
        Some(part) => Err(Fault::new(&part.span, "sum takes a function of k alone or of s alone")),
        None => Ok(family),
    }
}

fn not_a_term(expression: &Expression) -> Fault {
    match expression.dependence_beyond(None) {
        Some(Expression {
            kind: Kind::Variable(Variable::Degree | Variable::ComponentSize),
            span,
        }) => {
            Fault::new(span, "k and s have a meaning only inside a sum, as in sum(k^2) or sum(s^2)")
        }
        _ => Fault::new(
            &expression.span,
            "an energy must be a linear combination of sum(f(k)), sum(f(s)), f(kmax), f(smax) and \
             triangles, and this part is not",
        ),
    }
}
