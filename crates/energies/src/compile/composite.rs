//! A function of terms in an energy.

use std::sync::{Arc, OnceLock};

use crate::base::census::Census;
use crate::base::term::Term;
use crate::language::error::Fault;
use crate::language::expression::{Constants, Function};
use crate::language::rounding::OF_TOTALS;
use crate::language::summand::Purpose;
use crate::language::syntax::Recipe;

/// A running total that falls to this share of the step that took it there is 0 but for rounding.
const CANCELLED: f64 = 1e-9;

#[inline]
pub(crate) fn total_after(before: f64, change: f64) -> f64 {
    let after = before + change;
    // A root or a logarithm must see the 0 that is meant.
    let is_residue = after.abs() < CANCELLED * change.abs() && after.fract() != 0.0;
    if is_residue { 0.0 } else { after }
}

/// A function of one term is tabulated at whole values, in so many pages of as many values. Each is filled when a chain gets there.
const PAGE: usize = 256;

type Pages = [OnceLock<Box<[f64; PAGE]>>; PAGE];

#[derive(Debug, Clone)]
pub(crate) struct Composite {
    pub function: Function,
    pub terms: Vec<Arc<dyn Term>>,
    pub constants: Constants,
    /// Only [`Self::follow`] reads them, and the constants must not change after that.
    pages: Option<Arc<Pages>>,
}

impl Composite {
    pub(crate) fn new(
        function: &Function,
        recipes: &[Recipe],
        purpose: Purpose,
    ) -> Result<Self, Fault> {
        let terms = recipes.iter().map(|recipe| recipe.make(purpose)).collect::<Result<_, _>>()?;
        Ok(Self {
            function: function.clone(),
            terms,
            pages: (recipes.len() == 1 && purpose.has_tables)
                .then(|| Arc::new([const { OnceLock::new() }; PAGE])),
            constants: Constants { of_arguments: OF_TOTALS, ..purpose.constants() },
        })
    }

    /// Appends the values of the terms and then of the function, which it also returns.
    pub(crate) fn record(&self, graph: &Census<'_>, totals: &mut Vec<f64>) -> f64 {
        totals.extend(self.terms.iter().map(|term| term.value(graph)));
        self.close(totals)
    }

    pub(crate) fn bounds(&self, nodes: f64, edges: [f64; 2]) -> [f64; 2] {
        let of_terms = Vec::from_iter(self.terms.iter().map(|term| term.bounds(nodes, edges)));
        self.function.bounds((&of_terms, false), &self.constants)
    }

    /// From the value that each term has, if all have one.
    pub(crate) fn of_values(&self, value: impl Fn(&dyn Term) -> Option<f64>) -> Option<f64> {
        let values = self.terms.iter().map(|term| value(&**term));
        Some(self.close(&mut values.collect::<Option<_>>()?))
    }

    /// Appends to `next` what `now` has in the same place, as it is after a move, and returns the
    /// function's change. `after` gives the value of a term from that before.
    #[inline(always)]
    pub(crate) fn follow(
        &self,
        mut after: impl FnMut(&dyn Term, f64) -> f64,
        now: &[f64],
        next: &mut Vec<f64>,
    ) -> f64 {
        let (now, mut is_same) = (&now[next.len()..], true);
        // Which of the terms has changed cannot be predicted, so that is no branch.
        for (term, &before) in self.terms.iter().zip(now) {
            let value = after(&**term, before);
            is_same &= value == before;
            next.push(value);
        }
        let before = now[self.terms.len()];
        if is_same {
            next.push(before);
            return 0.0;
        }
        match next.last().and_then(|&only| self.tabulated(only)) {
            Some(value) => {
                next.push(value);
                value - before
            }
            None => self.close(next) - before,
        }
    }

    #[inline(always)]
    fn tabulated(&self, argument: f64) -> Option<f64> {
        let (pages, whole) = (self.pages.as_ref()?, argument as u32);
        let (page, line) = (whole as usize / PAGE, whole as usize % PAGE);
        let at = |line: usize| self.function.value(&[(page * PAGE + line) as f64], &self.constants);
        let page = pages.get(page).filter(|_| f64::from(whole) == argument)?;
        Some(page.get_or_init(|| Box::new(std::array::from_fn(at)))[line])
    }

    #[inline]
    pub(crate) fn close(&self, totals: &mut Vec<f64>) -> f64 {
        let value =
            self.function.value(&totals[totals.len() - self.terms.len()..], &self.constants);
        totals.push(value);
        value
    }
}
