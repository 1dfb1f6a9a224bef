//! A formula as something to observe.

use std::sync::Arc;

use graphgas_graph_core::Size;

use crate::base::census::Census;
use crate::base::term::Term;
use crate::language::expression::{Constants, Function};
use crate::language::summand::Purpose;
use crate::language::syntax::Tree;

/// A formula that is watched. Unlike an energy, it may be undefined on some graphs.
///
/// ```
/// use graphgas_energies::{Census, Formula};
/// use graphgas_graph_core::Graph;
///
/// let triangle = Graph::from_pairs(3, [(0, 1), (1, 2), (0, 2)])?;
/// let census = Census::new(&triangle);
/// let of = |text: &str| Ok::<_, Box<dyn std::error::Error>>(text.parse::<Formula>()?.measure(triangle.size()));
/// assert_eq!(of("transitivity")?.of(&census), Some(1.0));
/// assert_eq!(of("assortativity")?.of(&census), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Measure {
    pub(super) function: Function,
    pub(super) terms: Vec<Arc<dyn Term>>,
    pub(super) constants: Constants,
}

impl Measure {
    pub(crate) fn new(tree: &Tree, size: Size) -> Self {
        let purpose = Purpose::measure(size);
        let (function, recipes) = tree.function_of_terms();
        let terms = recipes.iter().map(|recipe| {
            recipe.make(purpose).unwrap_or_else(|_| unreachable!("only energies refuse a value"))
        });
        Self { function, terms: terms.collect(), constants: purpose.constants() }
    }

    /// The value, or `None` where it is undefined or not finite. Measures of one graph share the
    /// work through its census.
    pub fn of(&self, graph: &Census<'_>) -> Option<f64> {
        // Adding zero turns -0 into 0.
        Some(self.function.plain_value(&self.of_terms(graph), &self.constants) + 0.0)
            .filter(|value| value.is_finite())
    }

    /// The most by which rounding may have moved that value. It is 0 for one that is exact.
    pub fn rounding(&self, graph: &Census<'_>) -> f64 {
        let errors = Vec::from_iter(self.terms.iter().map(|term| term.rounding(graph)));
        self.function.rounding((&self.of_terms(graph), &errors), &self.constants)
    }

    /// Whether it adds a part to something so much larger that rounding hides how that part varies.
    #[doc(hidden)]
    pub fn swamps_a_part(&self, graph: &Census<'_>) -> bool {
        self.function.swamps_a_part(&self.of_terms(graph), &self.constants)
    }

    pub(super) fn of_terms(&self, graph: &Census<'_>) -> Vec<f64> {
        self.terms.iter().map(|term| term.value(graph)).collect()
    }
}
