//! A parsed formula, before the size of the graphs is known.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use graphgas_graph_core::Size;
use serde::{Deserialize, Serialize};

use crate::error::Fault;
use crate::expression::Constants;
use crate::linear::{Part, Shape};
use crate::summand::Purpose;
use crate::syntax::Tree;
use crate::{Family, FormulaError, Hamiltonian, Measure, Term, linear, parser};

/// An energy or a measure as a user types it, such as `-sum(k^2)/2 + (triangles-45)^2`. Parse it
/// with [`str::parse`].
///
/// A formula may have 2000 characters and nest 64 levels deep. It is compared and stored as its
/// text.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Formula {
    text: String,
    tree: Arc<Tree>,
    parts: Arc<[Part]>,
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        Self::with_terms(text, &[])
    }
}

impl TryFrom<String> for Formula {
    type Error = FormulaError;

    fn try_from(text: String) -> Result<Self, FormulaError> {
        text.parse()
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> Self {
        formula.text
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Formula {
    /// Parses a formula that may also use these terms of your own, by their names.
    pub fn with_terms(text: &str, terms: &[(&str, Arc<dyn Term>)]) -> Result<Self, FormulaError> {
        if text.chars().nth(parser::MAX_LENGTH).is_some() {
            let message = format!("the formula is longer than {} characters", parser::MAX_LENGTH);
            return Err(Fault::new(&(0..0), message).within(""));
        }
        let tree = parser::parse(text, terms).map_err(|fault| fault.within(text))?;
        Ok(Self { text: text.to_owned(), parts: linear::parts(&tree).into(), tree: tree.into() })
    }

    /// The families that the formula is a linear combination of, each once.
    pub fn families(&self) -> Vec<Family> {
        distinct(self.parts.iter().filter_map(Part::family))
    }

    /// The families of its terms, however they are combined, each once. `smax*kmax` has two
    /// ingredients, and its family is [`Family::Other`].
    pub fn ingredients(&self) -> Vec<Family> {
        distinct(self.tree.function_of_terms().1.iter().map(|recipe| recipe.family))
    }

    /// The terms that an energy must work out from scratch at every step, as they are written.
    pub fn slow_terms(&self) -> Vec<String> {
        let recipes = self.tree.function_of_terms().1.into_iter();
        recipes.filter(|recipe| recipe.is_slow).map(|recipe| recipe.text).collect()
    }

    /// Whether `N` or `M` occurs.
    pub fn uses_size(&self) -> bool {
        self.tree.place_of_size(true).is_some()
    }

    /// The family's f(x) at any real x, coefficients included, and 0 for a family that does not
    /// occur and for [`Family::Other`]. A part of f that is not finite at x = 0 counts as 0 there.
    pub fn value(&self, family: Family, x: f64, nodes: u32, edges: u32) -> f64 {
        let constants = Constants { nodes: nodes.into(), edges: edges.into(), undefined: 0.0 };
        let of_part = |part: &Part| match x {
            0.0 => part.function.value(&[x], &constants),
            _ => part.function.plain_value(&[x], &constants),
        };
        let own = |part: &&Part| family != Family::Other && part.family() == Some(family);
        self.parts.iter().filter(own).fold(0.0, |sum, part| sum + of_part(part))
    }

    /// Whether one of its functions is not finite at 0 but has a finite part other than 0 there, as
    /// `(k-3)^2-k*ln(k)` has. Version 0.1 dropped that part, so its results for these are wrong.
    pub fn has_finite_part_at_zero(&self, size: Size) -> bool {
        let constants = Purpose { size, is_energy: true }.constants();
        self.parts.iter().any(|Part { shape, function }| {
            matches!(shape, Shape::Table(family, _) if *family != Family::ComponentSum)
                && !function.plain_value(&[0.0], &constants).is_finite()
                && function.value(&[0.0], &constants) != 0.0
        })
    }

    /// Tabulates each function over its range for graphs of this size. O(M).
    ///
    /// A value that is not finite, or is above 10⁴⁰ in magnitude, is an error.
    pub fn tabulate(&self, size: Size) -> Result<Hamiltonian, FormulaError> {
        let uses_edge_count = self.tree.place_of_size(false).is_some();
        let is_slow = !self.slow_terms().is_empty();
        let energy =
            Hamiltonian::new(&self.parts, size, self.ingredients(), uses_edge_count, is_slow);
        energy.map_err(|fault| fault.within(&self.text))
    }

    /// Tabulates for a variable number of edges, up to `limit.edges()`. The formula may not use `M`,
    /// which is then no constant.
    pub fn tabulate_up_to(&self, limit: Size) -> Result<Hamiltonian, FormulaError> {
        self.check_variable_edges().and_then(|()| self.tabulate(limit))
    }

    /// Refuses `M`, which is no constant when the number of edges varies.
    pub fn check_variable_edges(&self) -> Result<(), FormulaError> {
        let Some(span) = self.tree.place_of_size(false) else { return Ok(()) };
        let message = "`M` is no constant when the number of edges varies: write a number in its \
                       place, or `edges` for the current number of edges";
        Err(Fault::new(&span, message).within(&self.text))
    }

    /// The formula as something to measure on graphs. `size` gives the values of `N` and `M`.
    pub fn measure(&self, size: Size) -> Measure {
        Measure::new(&self.tree, size)
    }
}

fn distinct(families: impl Iterator<Item = Family>) -> Vec<Family> {
    let mut families: Vec<_> = families.collect();
    families.sort_unstable();
    families.dedup();
    families
}
