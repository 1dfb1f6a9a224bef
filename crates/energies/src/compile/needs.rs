//! What a formula reads of a graph, for sums that know only a few numbers of each.

use graphgas_graph_core::Size;

use super::formula::Formula;
use super::linear::Shape;
use crate::base::family::Family;
use crate::base::maximum::Maximum;
use crate::language::expression::Kind;
use crate::language::summand::Purpose;
use crate::language::syntax::{Leaf, Maker, Recipe};

/// What some formulas read besides the number of edges.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Needs {
    /// `isolated`.
    pub isolated: bool,
    /// `smax`.
    pub largest: bool,
    /// `nmax`.
    pub most_vertices: bool,
    /// A sum over the components.
    pub sums: bool,
    /// One that is inside a function.
    pub bent_sums: bool,
    /// Anything else.
    pub other: bool,
}

impl Needs {
    /// Those of formulas on graphs of up to this size.
    pub fn of<'a>(formulas: impl IntoIterator<Item = &'a Formula>, size: Size) -> Self {
        let mut needs = Self::default();
        for formula in formulas {
            formula.tree.function_of_terms().1.iter().for_each(|term| needs.add(term, size));
            needs.bent_sums |= formula.parts.iter().any(|part| {
                matches!(&part.shape, Shape::Composite(terms) if terms.iter().any(|it| it.family == Family::ComponentSum))
            });
        }
        needs
    }

    fn add(&mut self, term: &Recipe, size: Size) {
        match (term.family, &term.maker) {
            (Family::LargestComponent, _) => self.largest = true,
            (Family::ComponentSum, _) => self.sums = true,
            (Family::DegreeSum, Maker::Tabulated(table)) => {
                let constants = Purpose::measure(size).constants();
                let f = |degree: u32| table.function.plain_value(&[degree.into()], &constants);
                let is_bent = |degree: u32| {
                    let [low, own, high] = [degree - 1, degree, degree + 1].map(f);
                    let bend = ((high - own) - (own - low)).abs();
                    bend.is_nan() || bend > 8.0 * f64::EPSILON * (low.abs() + high.abs())
                };
                self.isolated |= is_bent(1);
                self.other |= (2..size.degree_bound()).any(is_bent);
            }
            (_, Maker::Ready(term)) if term.maximum() == Some(Maximum::Vertices) => {
                self.most_vertices = true;
            }
            _ => self.other = true,
        }
    }
}

impl Formula {
    /// Its terms as they are written, each once. Each is a formula by itself.
    #[doc(hidden)]
    pub fn written_terms(&self) -> Vec<String> {
        let (text, mut terms) = (self.to_string(), Vec::<String>::new());
        let mut pending = vec![&*self.tree];
        while let Some(part) = pending.pop() {
            match &part.kind {
                Kind::Unary(_, inner) => pending.push(inner),
                Kind::Binary(_, left, right) => pending.extend([&**right, &**left]),
                Kind::Leaf(Leaf::Term(_)) => {
                    let written = text.get(part.span.clone()).map(str::trim);
                    terms.extend(
                        written.filter(|new| terms.iter().all(|it| it != new)).map(String::from),
                    );
                }
                _ => {}
            }
        }
        terms
    }
}
