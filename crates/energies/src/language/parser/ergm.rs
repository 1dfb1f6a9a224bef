//! The grammar of ergm: interactions, and models that follow a `~`.
//!
//! ```text
//! model       = crossing ("+" crossing)*
//! crossing    = interaction ("*" interaction)*
//! interaction = atom (":" atom)*
//! ```

use std::ops::Range;

use super::Parser;
use crate::language::call::{LONGEST_LIST, Meaning};
use crate::language::error::Fault;
use crate::language::expression::Kind;
use crate::language::function::Operator;
use crate::language::statistic::Statistic;
use crate::language::syntax::Tree;

pub(super) const ONLY_PAIRS: &str = "an interaction takes ergm's terms of pairs on both sides: edges, nodematch, \
    nodefactor, nodecov, absdiff, nodemix, edgecov and their kin. Write any other product of pairs within one edge_sum";

pub(super) const ONLY_TERMS: &str = "after ~, terms are joined by +, * and : alone, as in ergm. \
    Without ~, a formula can do arithmetic";

impl Parser<'_> {
    /// Passes over a `~` and the name of a network before it, and tells whether they were there.
    pub(super) fn take_tilde(&mut self) -> bool {
        self.peek();
        self.skip(|c| c.is_alphanumeric() || matches!(c, '.' | '_'));
        let is_model = self.take("~");
        self.at *= usize::from(is_model);
        is_model
    }

    pub(super) fn model(&mut self) -> Result<Tree, Fault> {
        self.nested(|parser| parser.chain(Self::crossing, &[("+", Operator::Add)]))
    }

    fn crossing(&mut self) -> Result<Tree, Fault> {
        let mut left = self.interaction()?;
        while self.take("*") {
            let right = self.interaction()?;
            left = self.join([&left, &right], true)?;
        }
        Ok(left)
    }

    /// After anything but terms of pairs, a colon may be that of a range.
    pub(super) fn interaction(&mut self) -> Result<Tree, Fault> {
        let mut left = self.atom()?;
        while self.is_of_pairs(&left) && self.take(":") {
            let right = self.atom()?;
            left = self.join([&left, &right], false)?;
        }
        Ok(left)
    }

    /// The interactions of two sides, in which the first varies fastest. They may come after the sides themselves.
    fn join(&mut self, sides: [&Tree; 2], with_sides: bool) -> Result<Tree, Fault> {
        let span = sides[0].span.start..sides[1].span.end;
        let [left, right] = sides.map(|side| self.statistics(side, true));
        if left.len() * right.len() > LONGEST_LIST {
            return Err(Fault::new(
                &span,
                format!("an interaction can have at most {LONGEST_LIST} statistics"),
            ));
        }
        let pairs = right.iter().flat_map(|b| left.iter().map(move |a| a.interaction(b)));
        let own = left.iter().chain(&right).filter(|_| with_sides).cloned().map(Some);
        let each =
            own.chain(pairs).collect::<Option<_>>().ok_or_else(|| Fault::new(&span, ONLY_PAIRS))?;
        Ok(Tree { kind: self.expand(Meaning::Several(each), span.clone())?, span })
    }

    fn is_of_pairs(&self, tree: &Tree) -> bool {
        // What a name stands for has no interactions, and its parts have no places of their own.
        self.origin.is_none()
            && !self.listed.is_empty()
            && self.statistics(tree, true).iter().all(|it| it.summand.is_some())
    }

    /// Takes note of a product that ergm would read otherwise.
    pub(super) fn check_product(&mut self, left: &Tree, right: &Tree) {
        let left = match &left.kind {
            Kind::Binary(Operator::Multiply, _, last) if last.span != left.span => last,
            _ => left,
        };
        if self.is_of_pairs(right) && self.is_of_pairs(left) {
            let [a, b] = [left, right].map(|side| self.text_of(&side.span));
            self.warnings.push(format!(
                "`{a}*{b}` is the product of two sums here. In ergm it is `{a} + {b} + {a}:{b}`: \
                 write that, or begin the formula with ~"
            ));
        }
    }

    fn text_of(&self, span: &Range<usize>) -> String {
        self.characters[span.clone()].iter().collect()
    }

    /// Those of the parts between the outermost `+` signs, which may lie within brackets if it `opens` those.
    pub(super) fn statistics(&self, tree: &Tree, opens: bool) -> Vec<Statistic> {
        let mut span = &tree.span;
        while let Some(inner) = self.brackets.get(&(span.start, span.end)).filter(|_| opens) {
            span = inner;
        }
        match (self.listed.get(&(span.start, span.end)), &tree.kind) {
            (Some(each), _) => each.clone(),
            // What a name stands for has the place of that name in all its parts.
            (_, Kind::Binary(Operator::Add, left, right))
                if left.span != right.span && (left.span.start..right.span.end) == *span =>
            {
                let mut each = self.statistics(left, opens);
                each.extend(self.statistics(right, opens));
                each
            }
            _ => vec![Statistic { name: self.text_of(span), ..Statistic::default() }],
        }
    }
}
