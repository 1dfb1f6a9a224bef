//! A parsed formula, before the size of the graphs is known.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use graphgas_graph_core::{Attribute, Size, Space};
use serde::{Deserialize, Serialize};

use super::hamiltonian::Hamiltonian;
use super::linear::{Part, Shape};
use super::measure::Measure;
use super::{linear, stored};
use crate::base::family::Family;
use crate::base::term::Term;
use crate::language::classes::Classes;
use crate::language::error::{Fault, FormulaError};
use crate::language::expression::{Constants, Kind};
use crate::language::function::Operator;
use crate::language::labelled::{Known, NUMBERS};
use crate::language::parser;
use crate::language::parser::Parsed;
use crate::language::statistic::Free;
use crate::language::summand::Purpose;
use crate::language::syntax::Tree;
use crate::language::vocabulary::{OwnTerm, VARIABLES};
use crate::terms::{BY_NUMBER, vocabulary};

/// An energy or a measure as a user types it, such as `-sum(k^2)/2 + (triangles-45)^2`. Parse it
/// with [`str::parse`], or if it has terms of directed or two-mode graphs with [`Self::within`].
///
/// A formula may have 2000 characters and nest 64 levels deep. It is compared and stored as its
/// text, with the values of any attributes that it uses and the names of any terms of your own. To read
/// those back, see [`Self::knowing`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Formula {
    text: String,
    pub(super) tree: Arc<Tree>,
    pub(super) parts: Arc<[Part]>,
    attributes: Arc<[Attribute]>,
    warnings: Arc<[String]>,
    pub(super) free: Arc<[Free]>,
    /// Why only a fit takes it, if that is so.
    pub(super) unfixed: Option<FormulaError>,
    /// That which it was read for, unless that is undirected.
    space: Option<Space>,
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        Self::with_terms(text, &[])
    }
}

impl TryFrom<String> for Formula {
    type Error = FormulaError;

    fn try_from(packed: String) -> Result<Self, FormulaError> {
        let (text, attributes, own, space) =
            stored::unpack(&packed).map_err(|cause| Fault::new(&(0..0), cause).within(""))?;
        Self::new(text, &own, Known::numbered(&attributes, space))
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> Self {
        stored::pack(&formula.text, &formula.attributes, &formula.own_terms(), formula.space)
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        let names =
            |formula: &Self| Vec::from_iter(formula.own_terms().into_iter().map(|own| own.0));
        self.text == other.text
            && self.space.map(Space::kind) == other.space.map(Space::kind)
            && self.attributes == other.attributes
            && names(self) == names(other)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Formula {
    /// Parses a formula that may also use these terms of your own, by their names. One that has the name
    /// of a built-in term takes its place.
    pub fn with_terms(text: &str, terms: &[(&str, Arc<dyn Term>)]) -> Result<Self, FormulaError> {
        Self::with_terms_and_attributes(text, terms, &[], |vertex| vertex.to_string())
    }

    /// As [`Self::with_terms`] and [`Self::with_attributes`] together.
    pub fn with_terms_and_attributes(
        text: &str,
        terms: &[(&str, Arc<dyn Term>)],
        attributes: &[Attribute],
        name: impl Fn(u32) -> String,
    ) -> Result<Self, FormulaError> {
        let nodes = attributes.first().map(Attribute::vertices);
        Self::with_all(text, terms, Known { attributes, vertex: &name, space: None }, nodes)
    }

    /// Parses a formula for graphs of the kind of this space, with their terms and variables.
    ///
    /// ```
    /// use graphgas_energies::{Energy, Formula};
    /// use graphgas_graph_core::{Graph, Space};
    ///
    /// let graph = Graph::from_ties(Space::directed(3)?, [(0, 1), (1, 0), (1, 2)])?;
    /// let formula = Formula::within(graph.space(), "-mutual + sum(kout^2)")?;
    /// assert_eq!(formula.tabulate(graph.size())?.energy(&graph), 4.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn within(space: Space, text: &str) -> Result<Self, FormulaError> {
        Self::within_with(space, text, &[], &[], |vertex| vertex.to_string())
    }

    /// As [`Self::within`] and [`Self::with_terms_and_attributes`] together.
    pub fn within_with(
        space: Space,
        text: &str,
        terms: &[(&str, Arc<dyn Term>)],
        attributes: &[Attribute],
        name: impl Fn(u32) -> String,
    ) -> Result<Self, FormulaError> {
        let (nodes, space) = (space.nodes(), Some(space).filter(|space| !space.is_undirected()));
        Self::with_all(text, terms, Known { attributes, vertex: &name, space }, Some(nodes))
    }

    /// Itself, or its text read anew for graphs of another kind.
    pub(super) fn suited_to(&self, space: Space) -> Result<Cow<'_, Self>, FormulaError> {
        let space = Some(space).filter(|space| !space.is_undirected());
        let is_alike = self.space.map(Space::kind) == space.map(Space::kind);
        if self.space == space || (is_alike && !self.has_attributes()) {
            return Ok(Cow::Borrowed(self));
        }
        let known = Known::numbered(&self.attributes, space);
        Self::of_any_length(&self.text, &self.own_terms(), known).map(Cow::Owned)
    }

    fn with_all(
        text: &str,
        terms: &[(&str, Arc<dyn Term>)],
        known: Known<'_>,
        nodes: Option<u32>,
    ) -> Result<Self, FormulaError> {
        if let Some((name, _)) = terms.iter().find(|term| VARIABLES.contains(&term.0)) {
            let message =
                format!("`{name}` is a variable of formulas: give your term another name");
            return Err(Fault::new(&(0..0), message).within(""));
        }
        let mut words = text.split(|c: char| !c.is_alphanumeric());
        let Some(nodes) = nodes.filter(|_| words.any(|word| BY_NUMBER.contains(&word))) else {
            return Self::new(text, &owned(terms), known);
        };
        let numbers = Attribute::numbers(NUMBERS, (0..nodes).map(|vertex| Some(vertex.into())));
        Self::new(
            text,
            &owned(terms),
            Known { attributes: &[known.attributes, &[numbers]].concat(), ..known },
        )
    }

    /// Calls `read`, in which stored formulas get their own terms back from among these. Anywhere else
    /// such a formula is refused, and so is whatever holds one, such as a stored fit.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use graphgas_energies::{Census, Formula, Term};
    /// #[derive(Debug)]
    /// struct Leaves;
    ///
    /// impl Term for Leaves {
    ///     fn value(&self, graph: &Census<'_>) -> f64 {
    ///         graph.graph().degrees().iter().filter(|&&degree| degree == 1).count() as f64
    ///     }
    /// }
    ///
    /// let terms: [(&str, Arc<dyn Term>); 1] = [("leaves", Arc::new(Leaves))];
    /// let formula = Formula::with_terms("-leaves", &terms)?;
    /// let stored = String::from(formula.clone());
    /// assert!(Formula::try_from(stored.clone()).is_err());
    /// assert_eq!(Formula::knowing(&terms, || Formula::try_from(stored))?, formula);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn knowing<T>(terms: &[(&str, Arc<dyn Term>)], read: impl FnOnce() -> T) -> T {
        stored::knowing(owned(terms), read)
    }

    pub(super) fn known(&self) -> Known<'_> {
        Known::numbered(&self.attributes, self.space)
    }

    /// Those that it uses, tables of pairs among them.
    #[doc(hidden)]
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// Those that it uses.
    pub(super) fn own_terms(&self) -> Vec<OwnTerm> {
        let name = |text: &str| text.split(['(', ' ']).next().unwrap_or_default().to_owned();
        let recipes = self.tree.function_of_terms().1;
        recipes.iter().filter_map(|it| Some((name(&it.text), it.own()?.clone()))).collect()
    }

    /// Parses a formula that may also use these attributes of the vertices. `name` tells what a message
    /// is to call a vertex that lacks a value.
    ///
    /// ```
    /// use graphgas_energies::{Energy, Formula};
    /// use graphgas_graph_core::{Attribute, Graph};
    ///
    /// let club = Attribute::categories("club", &[Some("red"), Some("red"), Some("blue")]);
    /// let formula = Formula::with_attributes("-nodematch('club')", &[club], |vertex| vertex.to_string())?;
    /// let path = Graph::from_pairs(3, [(0, 1), (1, 2)])?;
    /// assert_eq!(formula.tabulate(path.size())?.energy(&path), -1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_attributes(
        text: &str,
        attributes: &[Attribute],
        name: impl Fn(u32) -> String,
    ) -> Result<Self, FormulaError> {
        Self::with_terms_and_attributes(text, &[], attributes, name)
    }

    fn new(text: &str, own: &[OwnTerm], known: Known<'_>) -> Result<Self, FormulaError> {
        if text.chars().nth(parser::MAX_LENGTH).is_some() {
            let message = format!("the formula is longer than {} characters", parser::MAX_LENGTH);
            return Err(Fault::new(&(0..0), message).within(""));
        }
        Self::of_any_length(text, own, known)
    }

    pub(super) fn of_any_length(
        text: &str,
        own: &[OwnTerm],
        known: Known<'_>,
    ) -> Result<Self, FormulaError> {
        let Parsed { tree, used, warnings, free, unfixed, .. } =
            parser::parse(text, vocabulary(known.kind(), own), known)
                .map_err(|fault| fault.within(text))?;
        let attributes = used.into_iter().map(|index| known.attributes[index].clone()).collect();
        Ok(Self {
            text: text.to_owned(),
            parts: linear::parts(&tree).into(),
            tree: tree.into(),
            attributes,
            warnings: warnings.into(),
            free: free.into(),
            unfixed: unfixed.map(|(span, message)| Fault::new(&span, message).within(text)),
            space: known.space,
        })
    }

    /// Σ coefficient · formula, which is 0 for none. Its text may be longer than one that can be parsed.
    pub fn weighted_sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let number = |value: f64| Tree { kind: Kind::Number(value), span: 0..0 };
        let (mut tree, mut texts, mut attributes) = (number(0.0), Vec::new(), Vec::new());
        let mut space = None;
        for (coefficient, term) in terms {
            space = space.or(term.space);
            let product =
                Tree::binary(Operator::Multiply, number(coefficient), Tree::clone(&term.tree));
            tree = Tree::binary(Operator::Add, tree, product);
            texts.push(format!("{coefficient:e}*({term})"));
            let new: Vec<_> =
                term.attributes.iter().filter(|one| !attributes.contains(*one)).cloned().collect();
            attributes.extend(new);
        }
        let text = if texts.is_empty() { "0".into() } else { texts.join(" + ") };
        Self {
            text,
            parts: linear::parts(&tree).into(),
            tree: tree.into(),
            attributes: attributes.into(),
            warnings: Arc::default(),
            free: Arc::default(),
            unfixed: None,
            space,
        }
    }

    /// A part of it, which messages show within the whole.
    pub(super) fn with_tree(&self, tree: Tree) -> Self {
        Self { parts: linear::parts(&tree).into(), tree: tree.into(), ..self.clone() }
    }

    /// Where it is written as in ergm, and means something else there.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether it uses attributes, and so depends on which vertex is which.
    pub fn has_attributes(&self) -> bool {
        !self.attributes.is_empty()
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
        let constants = Constants::new(nodes.into(), edges.into(), 0.0);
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
        let constants = Purpose::energy(size).constants();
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
        self.suited_to(size.space())?.compile(Purpose::energy(size))
    }

    pub(super) fn compile(&self, purpose: Purpose) -> Result<Hamiltonian, FormulaError> {
        let size = purpose.size;
        self.check_fixed().and_then(|()| self.refuse_limits())?;
        let uses_edge_count = self.tree.place_of_size(false).is_some();
        let is_slow = !self.slow_terms().is_empty();
        if let Some(other) =
            self.attributes.iter().find(|attribute| attribute.vertices() != size.nodes())
        {
            let message = format!(
                "`{}` is known for {} vertices, and N is {}",
                other.name(),
                other.vertices(),
                size.nodes()
            );
            return Err(Fault::new(&self.tree.span, message).within(&self.text));
        }
        let energy =
            Hamiltonian::new(&self.parts, purpose, self.ingredients(), uses_edge_count, is_slow);
        let classes =
            self.has_attributes().then(|| Classes::of_attributes(&self.attributes).into());
        energy
            .map(|energy| energy.with(classes, self.own_terms()))
            .map_err(|fault| fault.within(&self.text))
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

    /// The formula as something to measure on graphs. `size` gives the values of `N` and `M`. It is undefined on a
    /// kind of graph in which it has no meaning.
    pub fn measure(&self, size: Size) -> Measure {
        match self.suited_to(size.space()) {
            Ok(suited) => Measure::new(&suited.tree, size),
            Err(_) => Measure::new(&self.tree.beside(Kind::Number(f64::NAN)), size),
        }
    }
}

fn distinct(families: impl Iterator<Item = Family>) -> Vec<Family> {
    let mut families: Vec<_> = families.collect();
    families.sort_unstable();
    families.dedup();
    families
}

fn owned(terms: &[(&str, Arc<dyn Term>)]) -> Vec<OwnTerm> {
    terms.iter().map(|(name, term)| ((*name).to_owned(), term.clone())).collect()
}
