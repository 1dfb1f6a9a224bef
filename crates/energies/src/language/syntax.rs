//! A formula as it is parsed: numbers, operators, variables, and terms that await a size.

use std::ops::Range;
use std::sync::Arc;

use super::classes::Labelled;
use super::error::Fault;
use super::expression::{Expression, Function, Kind};
use super::summand::{Domain, Purpose, Summand};
use crate::base::family::Family;
use crate::base::sided::Side;
use crate::base::term::Term;

pub(crate) type Tree = Expression<Leaf>;

#[derive(Debug, Clone)]
pub(crate) enum Leaf {
    Variable(Variable),
    Term(Box<Recipe>),
    /// A category in quotes.
    Text(String),
}

/// What a sum runs over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variable {
    /// `k`.
    Degree,
    /// `k[1]` and `k[2]`, from 0.
    EndDegree(usize),
    /// `kout` and `kin`: of the vertex, or of one end of the arc.
    Side(Side, Option<usize>),
    /// `mode`.
    Mode,
    /// `s`.
    ComponentSize,
    /// `t`.
    Triangles,
    /// An attribute by its index: of the vertex, or of one end of the edge.
    Attribute(usize, Option<usize>),
}

/// How to make a term for graphs of any size.
#[derive(Debug, Clone)]
pub(crate) struct Recipe {
    pub text: String,
    pub family: Family,
    /// Whether a step costs as much as working the term out from scratch.
    pub is_slow: bool,
    pub maker: Maker,
}

#[derive(Clone)]
pub(crate) enum Maker {
    Ready(Arc<dyn Term>),
    /// A term of the caller's, which may have the name of one that is built in.
    Own(Arc<dyn Term>),
    /// From the value that it is to have where it is undefined.
    Partial(fn(f64) -> Arc<dyn Term>),
    Tabulated(Tabulated),
    /// A term of attributes, with the function that it sums.
    Labelled(Labelled, fn(Labelled, Purpose) -> Arc<dyn Term>),
    /// Any other, with the function that it sums.
    Custom(Function, Make),
}

type Make = Arc<dyn Fn(Purpose) -> Result<Arc<dyn Term>, Fault> + Send + Sync>;

impl Maker {
    pub(crate) fn function(&self) -> Option<&Function> {
        match self {
            Self::Tabulated(Tabulated { function, .. })
            | Self::Labelled(Labelled { function, .. }, _)
            | Self::Custom(function, _) => Some(function),
            _ => None,
        }
    }
}

impl std::fmt::Debug for Maker {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Maker").field(&self.function()).finish()
    }
}

/// A term that looks its values up in a table of `function`.
#[derive(Debug, Clone)]
pub(crate) struct Tabulated {
    pub function: Function,
    pub domain: Domain,
    pub make: fn(Summand) -> Arc<dyn Term>,
}

impl Recipe {
    pub(crate) fn own(&self) -> Option<&Arc<dyn Term>> {
        if let Maker::Own(term) = &self.maker { Some(term) } else { None }
    }

    /// The first `M` inside it, or with `or_nodes` the first `N` or `M`.
    pub(crate) fn place_of_size(&self, or_nodes: bool) -> Option<Range<usize>> {
        self.maker.function()?.find(&|kind| is_size(kind, or_nodes)).map(|part| part.span.clone())
    }

    /// Whether both make the same term.
    fn is(&self, other: &Self) -> bool {
        let address = |recipe: &Self| recipe.own().map(|term| Arc::as_ptr(term).addr());
        self.text == other.text && address(self) == address(other)
    }

    pub(crate) fn make(&self, purpose: Purpose) -> Result<Arc<dyn Term>, Fault> {
        Ok(match &self.maker {
            Maker::Ready(term) | Maker::Own(term) => term.clone(),
            Maker::Labelled(summand, make) => make(summand.clone(), purpose),
            Maker::Custom(_, make) => make(purpose)?,
            Maker::Partial(make) => make(purpose.constants().undefined),
            Maker::Tabulated(Tabulated { function, domain, make }) => {
                make(Summand::new(vec![function.clone()], *domain, purpose)?)
            }
        })
    }
}

impl Tree {
    /// This as a function of the `variables`, in their order. Anything else that depends on the
    /// graph is an error with the message `rule`.
    pub(crate) fn function_of(
        &self,
        variables: &[Variable],
        rule: &str,
    ) -> Result<Function, Fault> {
        let index = |leaf: &Leaf| match leaf {
            Leaf::Variable(variable) => variables.iter().position(|other| other == variable),
            Leaf::Term(_) | Leaf::Text(_) => None,
        };
        match self.find_leaf(|leaf| index(leaf).is_none()) {
            Some(stranger) => Err(Fault::new(&stranger.span, rule)),
            None => Ok(self.map(&mut |leaf| index(leaf).unwrap_or(0))),
        }
    }

    /// Whether it has an attribute or a category outside any term.
    pub(crate) fn has_attributes(&self) -> bool {
        self.find_leaf(|leaf| {
            matches!(leaf, Leaf::Variable(Variable::Attribute(..)) | Leaf::Text(_))
        })
        .is_some()
    }

    /// The first place of `variable`, outside any term.
    pub(crate) fn place_of(&self, variable: Variable) -> Option<usize> {
        let found = self.find_leaf(|leaf| matches!(leaf, Leaf::Variable(it) if *it == variable));
        found.map(|part| part.span.start)
    }

    /// This as a function of its terms, each of which is listed once.
    pub(crate) fn function_of_terms(&self) -> (Function, Vec<Recipe>) {
        let mut recipes: Vec<Recipe> = Vec::new();
        let function = self.map(&mut |leaf| {
            let Leaf::Term(recipe) = leaf else { unreachable!("variables stand only in sums") };
            recipes.iter().position(|known| known.is(recipe)).unwrap_or_else(|| {
                recipes.push((**recipe).clone());
                recipes.len() - 1
            })
        });
        (function, recipes)
    }

    /// The first `M`, or with `or_nodes` the first `N` or `M`, inside terms too.
    pub(crate) fn place_of_size(&self, or_nodes: bool) -> Option<Range<usize>> {
        let outside = self.find(&|kind| is_size(kind, or_nodes)).map(|part| part.span.clone());
        outside.or_else(|| {
            self.function_of_terms().1.iter().find_map(|recipe| recipe.place_of_size(or_nodes))
        })
    }
}

fn is_size<T>(kind: &Kind<T>, or_nodes: bool) -> bool {
    matches!(kind, Kind::Edges) || (or_nodes && matches!(kind, Kind::Nodes))
}
