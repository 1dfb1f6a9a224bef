//! A name with its arguments, and the ways in which a term reads them.

use std::ops::Range;
use std::sync::Arc;

use graphgas_graph_core::Attribute;

use super::error::Fault;
use super::expression::{Constants, Function, Kind};
use super::labelled::Known;
use super::statistic::Statistic;
use super::summand::{Domain, Summand};
use super::syntax::{Leaf, Maker, Recipe, Tabulated, Tree};
use crate::base::family::Family;
use crate::base::term::Term;

/// The most numbers in a list such as `2:5`.
pub(crate) const LONGEST_LIST: usize = 200;
/// Past this decay, a weight equals its count to all digits.
const LARGEST_DECAY: f64 = 100.0;

/// A term's name as it stands in a formula.
pub(crate) struct Call<'a> {
    pub known: Known<'a>,
    pub name: String,
    /// The whole call.
    pub text: String,
    pub span: Range<usize>,
    pub arguments: Vec<Argument>,
}

pub(crate) struct Argument {
    /// The `fixed` of `fixed=TRUE`.
    pub key: Option<String>,
    pub value: Value,
    /// With its key.
    pub text: String,
    pub span: Range<usize>,
}

pub(crate) enum Value {
    Formula(Tree),
    /// `2:5` or `c(1,3)`.
    List(Vec<f64>),
    /// `c('a','b')`.
    Texts(Vec<String>),
    Flag(bool),
    /// `c(TRUE, FALSE)`.
    Flags(Vec<bool>),
    /// `LARGEST` or `SMALLEST`, perhaps after a minus sign.
    BySize {
        is_largest: bool,
        is_negated: bool,
    },
    /// `NULL`.
    Absent,
}

/// What a call stands for.
pub(crate) enum Meaning {
    Term(Recipe),
    /// A formula of other terms.
    Formula(String),
    /// It is their sum, but for a fit.
    Several(Vec<Statistic>),
}

impl Meaning {
    /// As one formula. A term has none.
    pub(crate) fn formula(self) -> String {
        match self {
            Self::Term(_) => String::new(),
            Self::Formula(text) => text,
            Self::Several(each) => Vec::from_iter(each.iter().map(Statistic::text)).join("+"),
        }
    }

    /// One statistic to which each edge adds this.
    pub(crate) fn of_pairs(summand: String) -> Self {
        Self::Several(vec![Statistic::of_pairs(String::new(), summand)])
    }

    /// A single statistic takes the name that the user gave it.
    pub(crate) fn written_as(mut self, text: String) -> Self {
        if let Self::Several(each) = &mut self
            && let [only] = &mut each[..]
        {
            only.own_name =
                Some(std::mem::replace(&mut only.name, text)).filter(|it| !it.is_empty());
        }
        self
    }
}

impl Argument {
    /// One text in quotes, or a list of them.
    pub(crate) fn texts(&self) -> Result<Vec<String>, Fault> {
        let message = "expected a name in quotes here, numbers too, or several as c('a','b')";
        self.value.texts().ok_or_else(|| Fault::new(&self.span, message))
    }

    /// Its text without the key.
    pub(crate) fn value_text(&self) -> &str {
        self.key
            .as_ref()
            .and_then(|_| self.text.split_once('='))
            .map_or(&self.text, |parts| parts.1)
    }

    pub(crate) fn flag(&self) -> Result<bool, Fault> {
        let Value::Flag(flag) = self.value else {
            return Err(Fault::new(&self.span, "expected TRUE or FALSE here"));
        };
        Ok(flag)
    }
}

impl Value {
    /// The number, if it is one without `N`, `M` or a graph.
    pub(crate) fn number(&self) -> Option<f64> {
        self.reals()
            .filter(|_| matches!(self, Self::Formula(_)))?
            .pop()
            .filter(|value| value.is_finite())
    }

    /// Those of a list, or such a number. They may be infinite.
    pub(crate) fn reals(&self) -> Option<Vec<f64>> {
        match self {
            Self::List(numbers) => Some(numbers.clone()),
            Self::Formula(tree) => {
                let constants = Constants::new(f64::NAN, f64::NAN, f64::NAN);
                let value = tree.function_of(&[], "").ok()?.plain_value(&[], &constants);
                (!value.is_nan()).then(|| vec![value])
            }
            _ => None,
        }
    }

    pub(crate) fn texts(&self) -> Option<Vec<String>> {
        match self {
            Self::Texts(texts) => Some(texts.clone()),
            Self::Formula(Tree { kind: Kind::Leaf(Leaf::Text(text)), .. }) => {
                Some(vec![text.clone()])
            }
            _ => None,
        }
    }
}

impl<'a> Call<'a> {
    pub(crate) fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(&self.span, message)
    }

    /// The arguments in the order of `keys`, given by name or by place. As in R, places skip what has been named.
    pub(crate) fn by_keys<const LEN: usize>(
        &self,
        keys: [&str; LEN],
    ) -> Result<[Option<&Argument>; LEN], Fault> {
        let mut found: [Option<&Argument>; LEN] = [None; LEN];
        let is_named = |key: &str| self.arguments.iter().any(|it| it.key.as_deref() == Some(key));
        let mut places = (0..LEN).filter(|&place| !is_named(keys[place]));
        for argument in &self.arguments {
            let index = match &argument.key {
                Some(key) => keys.iter().position(|known| known == key),
                None => places.next(),
            };
            match index.and_then(|index| found.get_mut(index)) {
                Some(empty @ None) => *empty = Some(argument),
                _ => {
                    let takes = if LEN == 0 { "no argument".into() } else { keys.join(", ") };
                    let message =
                        format!("this argument is one too many: {} takes {takes}", self.name);
                    return Err(Fault::new(&argument.span, message));
                }
            }
        }
        // `NULL` chooses all levels, and is otherwise no argument.
        let chooses = |key: &str| matches!(key, "levels" | "levels2" | "nodes" | "base");
        Ok(std::array::from_fn(|place| {
            found[place].filter(|it| chooses(keys[place]) || !matches!(it.value, Value::Absent))
        }))
    }

    /// `LEN` formulas.
    pub(crate) fn formulas<const LEN: usize>(&self) -> Result<[&Tree; LEN], Fault> {
        let formulas = self.arguments.iter().map(|argument| match argument {
            Argument { key: None, value: Value::Formula(tree), .. } => Ok(tree),
            Argument { key: Some(_), .. } => {
                Err(Fault::new(&argument.span, "to compare, write =="))
            }
            _ => Err(Fault::new(&argument.span, "expected a formula here")),
        });
        let count = ["no argument", "one argument", "two arguments"][LEN];
        let formulas: Vec<_> = formulas.collect::<Result<_, _>>()?;
        formulas.try_into().map_err(|_| self.fault(format!("{} takes {count}", self.name)))
    }

    /// One formula, and perhaps an argument of this name.
    pub(crate) fn formula_and(&self, key: &str) -> Result<(&Tree, Option<&Argument>), Fault> {
        match self.by_keys(["a formula", key])? {
            [Some(Argument { value: Value::Formula(tree), .. }), other] => Ok((tree, other)),
            _ => Err(self.fault(format!("{} takes a formula", self.name))),
        }
    }

    /// One whole number or several, each in `range`, as in `kstar(2)` and `degree(2:5)`.
    pub(crate) fn whole_numbers(&self, key: &str, range: Range<u32>) -> Result<Vec<u32>, Fault> {
        self.whole_numbers_in(self.by_keys([key])?[0], range)
    }

    /// The same in one argument of several.
    pub(crate) fn whole_numbers_in(
        &self,
        argument: Option<&Argument>,
        range: Range<u32>,
    ) -> Result<Vec<u32>, Fault> {
        let (name, first, last) = (&self.name, range.start, range.end - 1);
        let rule =
            format!("{name} takes whole numbers from {first} to {last}, as in {name}({first})");
        let Some(argument) = argument else { return Err(self.fault(rule)) };
        let numbers = argument.value.reals().unwrap_or(vec![f64::NAN]);
        let whole = |number: f64| {
            Some(number as u32)
                .filter(|&whole| f64::from(whole) == number && range.contains(&whole))
        };
        let numbers = numbers.into_iter().map(whole).collect::<Option<_>>();
        numbers.ok_or_else(|| Fault::new(&argument.span, rule))
    }

    /// The name of its first argument, if that is a shape which a fit can estimate.
    pub(crate) fn shape_key(&self) -> Option<&'static str> {
        let is_weighted = self.name.trim_start_matches('d').starts_with("gw");
        is_weighted.then_some("decay").or((self.name == "altkstar").then_some("lambda"))
    }

    /// Whether ergm would estimate that.
    pub(crate) fn leaves_decay_open(&self) -> bool {
        self.shape_key().is_some()
            && !self.arguments.iter().any(|it| matches!(it.value, Value::Flag(true)))
    }

    /// The decay of a `gw` term, from its arguments of these names. As in ergm, `cutoff` does nothing once the decay
    /// is fixed.
    pub(crate) fn decay(
        &self,
        [decay, fixed, cutoff]: [Option<&Argument>; 3],
    ) -> Result<f64, Fault> {
        let rule = format!("{0} takes a decay from 0 to 100, as in {0}(0.5)", self.name);
        if let Some(cutoff) = cutoff.filter(|it| it.value.number().is_none()) {
            return Err(Fault::new(&cutoff.span, "the cutoff must be a number"));
        }
        fixed.map(Argument::flag).transpose()?;
        let decay = decay.ok_or_else(|| self.fault(&rule))?;
        let value = decay.value.number().filter(|value| (0.0..=LARGEST_DECAY).contains(value));
        value.ok_or_else(|| Fault::new(&decay.span, rule))
    }

    /// The attribute that an argument names in quotes.
    pub(crate) fn attribute(&self, argument: Option<&Argument>) -> Result<&'a Attribute, Fault> {
        match self.attributes(argument)?[..] {
            [only] => Ok(only),
            _ => Err(self.fault("only a plain nodematch takes several attributes: give one")),
        }
    }

    /// The one or more that it names.
    pub(crate) fn attributes(
        &self,
        argument: Option<&Argument>,
    ) -> Result<Vec<&'a Attribute>, Fault> {
        let argument = argument.ok_or_else(|| {
            self.fault(format!("{0} takes an attribute, as in {0}('age')", self.name))
        })?;
        let found = |name: &String| match self
            .known
            .find(name)
            .map(|index| &self.known.attributes[index])
        {
            Some(table) if table.is_table() => {
                Err(format!("`{name}` is a table of pairs: write edgecov('{name}')"))
            }
            found => found.ok_or_else(|| self.known.unknown(name)),
        };
        argument
            .texts()?
            .iter()
            .map(found)
            .collect::<Result<_, _>>()
            .map_err(|message| Fault::new(&argument.span, message))
    }

    /// A term that has read its arguments itself.
    pub(crate) fn made_by(&self, maker: Maker) -> Meaning {
        Meaning::Term(self.recipe(Family::Other, maker))
    }

    fn recipe(&self, family: Family, maker: Maker) -> Recipe {
        Recipe { text: self.text.clone(), family, is_slow: false, maker }
    }

    /// A name without arguments for a formula of other terms.
    pub(crate) fn stands_for(&self, formula: &str) -> Result<Meaning, Fault> {
        self.by_keys([]).map(|_| Meaning::Formula(formula.into()))
    }

    /// A name without arguments for a term.
    pub(crate) fn is(&self, term: impl Term + 'static) -> Result<Meaning, Fault> {
        self.is_made(Family::Other, Maker::Ready(Arc::new(term)))
    }

    pub(crate) fn is_made(&self, family: Family, maker: Maker) -> Result<Meaning, Fault> {
        self.by_keys([]).map(|_| Meaning::Term(self.recipe(family, maker)))
    }

    /// A name without arguments for a term that is worked out from scratch at every step.
    pub(crate) fn is_slow(&self, maker: Maker) -> Result<Meaning, Fault> {
        let recipe = Recipe { is_slow: true, ..self.recipe(Family::Other, maker) };
        self.by_keys([]).map(|_| Meaning::Term(recipe))
    }

    /// A term with a table of `function`.
    pub(crate) fn tabulates(
        &self,
        family: Family,
        function: Function,
        domain: Domain,
        make: fn(Summand) -> Arc<dyn Term>,
    ) -> Meaning {
        Meaning::Term(self.recipe(family, Maker::Tabulated(Tabulated { function, domain, make })))
    }

    /// The function that gives back its first argument.
    pub(crate) fn identity(&self) -> Function {
        Function { kind: Kind::Leaf(0), span: self.span.clone() }
    }
}

impl From<Recipe> for Kind<Leaf> {
    fn from(recipe: Recipe) -> Self {
        Self::Leaf(Leaf::Term(recipe.into()))
    }
}
