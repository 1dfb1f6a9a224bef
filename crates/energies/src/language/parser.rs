//! Text to syntax tree, by recursive descent. Each fault gets its own message and place, and nesting
//! has a limit, which is less work this way than with a parser library.
//!
//! ```text
//! formula  = sum (("==" | "!=" | "<=" | ">=" | "<" | ">") sum)?
//! sum      = product (("+" | "-") product)*
//! product  = signed (("*" | "/") signed)*
//! signed   = ("+" | "-") signed | interaction ("^" signed)?
//! atom     = number | text | "(" formula ")" | name ("[1]" | "[2]" | "(" arguments? ")")?
//! ```

mod arguments;
mod ergm;
mod fitted;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::call::{Call, Meaning};
use super::error::Fault;
use super::expression::Kind;
use super::function::{FUNCTIONS, Named, Operator};
use super::labelled::{Known, STRAY_TEXT};
use super::statistic::{Free, Statistic};
use super::syntax::{Leaf, Maker, Tree, Variable};
use super::vocabulary::Vocabulary;
use crate::base::family::Family;
use crate::base::sided::Side;

pub(crate) const MAX_LENGTH: usize = 2000;
const MAX_NESTING: usize = 64;

/// The longer of two that begin alike comes first.
const COMPARISONS: [(&str, Operator); 6] = [
    ("==", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("<", Operator::Less),
    (">", Operator::Greater),
];

/// A formula, with what the parser has learnt of it.
pub(crate) struct Parsed {
    pub tree: Tree,
    /// The indices of the attributes that it uses.
    pub used: BTreeSet<usize>,
    pub statistics: Vec<Statistic>,
    /// Where ergm would read it otherwise.
    pub warnings: Vec<String>,
    pub free: Vec<Free>,
    /// The first part that only a fit takes, with what is said of it elsewhere.
    pub unfixed: Option<(Range<usize>, &'static str)>,
}

pub(crate) fn parse(text: &str, names: Vocabulary<'_>, known: Known<'_>) -> Result<Parsed, Fault> {
    let mut parser = Parser::new(text, names, known, None);
    parser.is_model = parser.take_tilde();
    let tree = parser.whole()?;
    let Some(stray) = tree.find_leaf(|leaf| !matches!(leaf, Leaf::Term(_))) else {
        let (mut statistics, mut seen) =
            (parser.statistics(&tree, parser.is_model), BTreeSet::new());
        // Two crossings may share a side.
        statistics.retain(|it| !parser.is_model || seen.insert(it.name.clone()));
        let Parser { used, warnings, free, unfixed, .. } = parser;
        return Ok(Parsed { tree, used, statistics, warnings, free, unfixed });
    };
    let message = match stray.kind {
        Kind::Leaf(Leaf::Text(_)) => STRAY_TEXT,
        Kind::Leaf(Leaf::Variable(Variable::Attribute(..))) => {
            "an attribute has a meaning only inside a sum, as in sum(k*age) or edge_sum(club[1]==club[2])"
        }
        Kind::Leaf(Leaf::Variable(Variable::Side(..) | Variable::Mode)) => {
            "kin, kout and mode have a meaning only inside a sum, as in sum(kin^2) or sum(k^2*(mode==1))"
        }
        _ => {
            "k, s and t have a meaning only inside a sum, as in sum(k^2), sum(s^2) or edge_sum(t^2)"
        }
    };
    Err(Fault::new(&stray.span, message))
}

/// A formula in which variables and attributes stand outside any sum.
pub(crate) fn parse_bare(
    text: &str,
    names: Vocabulary<'_>,
    known: Known<'_>,
) -> Result<Tree, Fault> {
    Parser::new(text, names, known, None).whole()
}

struct Parser<'a> {
    characters: Vec<char>,
    at: usize,
    nesting: usize,
    names: Vocabulary<'a>,
    known: Known<'a>,
    used: BTreeSet<usize>,
    /// By where they begin and end: the statistics that some parts stand for, and the places within brackets.
    listed: BTreeMap<(usize, usize), Vec<Statistic>>,
    brackets: BTreeMap<(usize, usize), Range<usize>>,
    warnings: Vec<String>,
    free: Vec<Free>,
    unfixed: Option<(Range<usize>, &'static str)>,
    /// Whether it is after a `~` and outside any call.
    is_model: bool,
    /// Within the formula that a name stands for: the place of that name, which all parts share.
    origin: Option<Range<usize>>,
}

impl<'a> Parser<'a> {
    fn new(
        text: &str,
        names: Vocabulary<'a>,
        known: Known<'a>,
        origin: Option<Range<usize>>,
    ) -> Self {
        // A formula copied from a typeset page has the Unicode minus sign.
        let characters = text.chars().map(|c| if c == '−' { '-' } else { c }).collect();
        Self {
            characters,
            at: 0,
            nesting: 0,
            names,
            known,
            used: BTreeSet::new(),
            listed: BTreeMap::new(),
            brackets: BTreeMap::new(),
            warnings: Vec::new(),
            free: Vec::new(),
            unfixed: None,
            is_model: false,
            origin,
        }
    }

    fn whole(&mut self) -> Result<Tree, Fault> {
        let tree = self.formula()?;
        match self.peek() {
            None => Ok(tree),
            Some(')') => Err(self.fault("this `)` closes nothing")),
            Some(_) => Err(self.unexpected("expected an operator here: +, -, *, / or ^")),
        }
    }

    fn span(&self, span: Range<usize>) -> Range<usize> {
        self.origin.clone().unwrap_or(span)
    }

    fn fault(&self, message: &str) -> Fault {
        Fault::new(&self.span(self.at..self.at + 1), message)
    }

    /// A fault after a whole operand, where some characters have a likelier cause.
    fn unexpected(&mut self, message: &str) -> Fault {
        match self.peek() {
            Some(':') => self.fault(ergm::ONLY_PAIRS),
            Some(_) if self.is_model => self.fault(ergm::ONLY_TERMS),
            Some('=') => self.fault("to compare, write =="),
            Some('<' | '>') => self.fault("comparisons do not chain: write (a<b)*(b<c)"),
            _ => self.fault(message),
        }
    }

    fn skip(&mut self, test: impl Fn(char) -> bool) {
        while self.characters.get(self.at).is_some_and(|&c| test(c)) {
            self.at += 1;
        }
    }

    fn peek(&mut self) -> Option<char> {
        self.skip(char::is_whitespace);
        self.characters.get(self.at).copied()
    }

    /// Passes over `token` if it comes next, and otherwise over nothing.
    fn take(&mut self, token: &str) -> bool {
        let before = self.at;
        self.peek();
        let found = self.characters[self.at..].iter().take(token.len()).copied().eq(token.chars());
        self.at = if found { self.at + token.len() } else { before };
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), Fault> {
        if self.take(token) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("expected `{token}` here")))
        }
    }

    fn text_from(&self, start: usize) -> String {
        self.characters[start..self.at].iter().collect()
    }

    fn word(&mut self) -> String {
        self.peek();
        let start = self.at;
        self.skip(|c| c.is_alphanumeric() || c == '_');
        self.text_from(start)
    }

    fn operator(&mut self, operators: &[(&str, Operator)]) -> Option<Operator> {
        operators.iter().find(|(token, _)| self.take(token)).map(|found| found.1)
    }

    fn formula(&mut self) -> Result<Tree, Fault> {
        if self.is_model {
            return self.model();
        }
        let left = self.sum()?;
        let Some(comparison) = self.operator(&COMPARISONS) else { return Ok(left) };
        Ok(Tree::binary(comparison, left, self.sum()?))
    }

    fn sum(&mut self) -> Result<Tree, Fault> {
        self.chain(Self::product, &[("+", Operator::Add), ("-", Operator::Subtract)])
    }

    fn product(&mut self) -> Result<Tree, Fault> {
        self.chain(Self::signed, &[("*", Operator::Multiply), ("/", Operator::Divide)])
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<Tree, Fault>,
        operators: &[(&str, Operator)],
    ) -> Result<Tree, Fault> {
        let mut left = operand(self)?;
        while let Some(operator) = self.operator(operators) {
            let right = operand(self)?;
            if operator == Operator::Multiply {
                self.check_product(&left, &right);
            }
            left = Tree::binary(operator, left, right);
        }
        Ok(left)
    }

    /// Every recursion passes through here, so this is where nesting is limited.
    fn nested<T>(&mut self, read: fn(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        self.peek();
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.fault(&format!("the formula nests deeper than {MAX_NESTING} levels")));
        }
        let tree = read(self);
        self.nesting -= 1;
        tree
    }

    fn signed(&mut self) -> Result<Tree, Fault> {
        self.nested(Self::signed_power)
    }

    fn signed_power(&mut self) -> Result<Tree, Fault> {
        Ok(if self.take("-") {
            let sign = Tree { kind: Kind::Number(-1.0), span: self.span(self.at - 1..self.at) };
            Tree::binary(Operator::Multiply, sign, self.signed()?)
        } else if self.take("+") {
            self.signed()?
        } else {
            let base = self.interaction()?;
            if self.take("^") || self.take("**") {
                Tree::binary(Operator::Power, base, self.signed()?)
            } else {
                base
            }
        })
    }

    fn atom(&mut self) -> Result<Tree, Fault> {
        let next = self.peek();
        let start = self.at;
        let kind = match next {
            Some('(') => {
                self.at += 1;
                let inner = self.formula()?;
                self.expect(")")?;
                if self.origin.is_none() {
                    self.brackets.insert((start, self.at), inner.span);
                }
                inner.kind
            }
            Some('0'..='9' | '.') => self.number()?,
            Some(c) if c.is_alphabetic() => self.name()?,
            Some('\'' | '"') => Kind::Leaf(Leaf::Text(self.quoted()?)),
            Some('`') => {
                let name = self.quoted()?;
                self.attribute(&name, start)?
            }
            Some(_) => return Err(self.fault("expected a number, a name or `(` here")),
            None => return Err(self.fault("the formula ends too early")),
        };
        Ok(Tree { kind, span: self.span(start..self.at) })
    }

    fn number(&mut self) -> Result<Kind<Leaf>, Fault> {
        let start = self.at;
        self.skip(|c| c.is_ascii_digit() || c == '.');
        if let ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] =
            self.characters[self.at..]
        {
            self.at += 2;
            self.skip(|c| c.is_ascii_digit());
        }
        let number = self.text_from(start).parse().map(Kind::Number);
        // R marks a whole number so.
        self.at += usize::from(self.characters.get(self.at) == Some(&'L'));
        number.map_err(|_| Fault::new(&self.span(start..self.at), "this is not a number"))
    }

    /// What stands between the quote that comes next and its like. A doubled one is part of it.
    fn quoted(&mut self) -> Result<String, Fault> {
        let (start, quote, mut text) = (self.at, self.characters[self.at], String::new());
        loop {
            self.at += 1;
            match self.characters[self.at.min(self.characters.len())..] {
                [] => {
                    return Err(Fault::new(
                        &self.span(start..start + 1),
                        "this quote is never closed",
                    ));
                }
                [first, second, ..] if [first, second] == [quote; 2] => self.at += 1,
                [first, ..] if first == quote => break,
                _ => {}
            }
            text.push(self.characters[self.at]);
        }
        self.at += 1;
        Ok(text)
    }

    /// The rest of an attribute, which must have a value at every vertex. With two modes, its sum checks those that it reads.
    fn attribute(&mut self, name: &str, start: usize) -> Result<Kind<Leaf>, Fault> {
        let (Known { attributes, vertex, .. }, span) = (self.known, self.span(start..self.at));
        let index = self.known.find(name);
        let index = index.ok_or_else(|| Fault::new(&span, self.known.unknown(name)))?;
        if self.used.insert(index)
            && self.known.space.and_then(|space| space.modes()).is_none()
            && let Some(gap) = attributes[index].iter().position(|value| value.is_none())
        {
            return Err(Fault::new(
                &span,
                format!("the vertex {} has no value of `{name}`", vertex(gap as u32)),
            ));
        }
        let end = self.take("[").then(|| self.end()).transpose()?;
        Ok(Kind::Leaf(Leaf::Variable(Variable::Attribute(index, end))))
    }

    fn name(&mut self) -> Result<Kind<Leaf>, Fault> {
        let start = self.at;
        let mut name = self.word();
        if matches!(self.characters[self.at..], ['.', next, ..] if next.is_alphanumeric()) {
            self.skip(|c| c.is_alphanumeric() || matches!(c, '_' | '.'));
            name = self.text_from(start);
        }
        let variable = |variable: Variable| Ok(Kind::Leaf(Leaf::Variable(variable)));
        let is_attribute = self.known.find(&name).is_some();
        let next = self.characters[self.at..].iter().copied().find(|c| !c.is_whitespace());
        let (has_end, is_called) = (next == Some('['), next == Some('('));
        let is_directed = self.known.space.is_some_and(|space| space.is_directed());
        match name.as_str() {
            "kin" | "kout" if is_directed => {
                let end = self.take("[").then(|| self.end()).transpose()?;
                return variable(Variable::Side(
                    if name == "kin" { Side::Head } else { Side::Tail },
                    end,
                ));
            }
            "mode" if self.known.space.is_some() && !is_directed => {
                return match self.take("[") {
                    true => Ok(Kind::Number(self.end()? as f64 + 1.0)),
                    false => variable(Variable::Mode),
                };
            }
            "kin" | "kout" if has_end && !is_attribute => {
                return Err(Fault::new(
                    &self.span(start..self.at),
                    self.names.unknown(&name, self.known),
                ));
            }
            _ if has_end && name != "k" => return self.attribute(&name, start),
            "N" => return Ok(Kind::Nodes),
            "M" => return Ok(Kind::Edges),
            "k" if self.take("[") => return variable(Variable::EndDegree(self.end()?)),
            "k" => return variable(Variable::Degree),
            "s" => return variable(Variable::ComponentSize),
            "t" => return variable(Variable::Triangles),
            _ => {}
        }
        let meaning = if let Some((_, term)) = self.names.own.iter().find(|own| own.0 == name) {
            self.call(name, start)?.is_made(Family::Other, Maker::Own(term.clone()))?
        } else if let Some(read) = self.names.reader(&name, is_attribute && !is_called) {
            let call = self.call(name, start)?;
            if let Some(fixed) = self.free_decay(&call)? {
                return self.expand(Meaning::Formula(fixed), call.span);
            }
            if self.is_model && call.leaves_decay_open() {
                self.warnings.push(format!("the decay of `{}` is fixed here. ergm estimates it, unless fixed=TRUE is given: for that, write fixed=FALSE", call.text));
            }
            read(&call)?
        } else if let Some(&(_, function)) = FUNCTIONS.iter().find(|known| known.0 == name) {
            return apply(function, &self.call(name, start)?);
        } else if is_called && name == "offset" {
            return self.offset(start);
        } else if is_called && name == "free" {
            let call = self.call(name, start)?;
            return self.free_constant(&call);
        } else if is_attribute {
            return self.attribute(&name, start);
        } else if name == "inf" || name == "Inf" {
            return Ok(Kind::Number(f64::INFINITY));
        } else {
            return Err(Fault::new(
                &self.span(start..self.at),
                self.names.unknown(&name, self.known),
            ));
        };
        let meaning = meaning.written_as(self.text_from(start));
        self.expand(meaning, self.span(start..self.at))
    }

    /// What stands at a place.
    fn expand(&mut self, meaning: Meaning, span: Range<usize>) -> Result<Kind<Leaf>, Fault> {
        match &meaning {
            Meaning::Term(recipe) => return Ok(recipe.clone().into()),
            Meaning::Several(each) => _ = self.listed.insert((span.start, span.end), each.clone()),
            Meaning::Formula(_) => {}
        }
        let built_in = Vocabulary { own: &[], ..self.names };
        let mut inner = Parser::new(&meaning.formula(), built_in, self.known, Some(span));
        let tree = inner.whole()?;
        self.used.extend(inner.used);
        Ok(tree.kind)
    }

    /// The rest of `[1]` or `[2]`, counted from 0.
    fn end(&mut self) -> Result<usize, Fault> {
        self.peek();
        let end = ["1", "2"].iter().position(|digit| self.take(digit));
        let end = end.ok_or_else(|| self.fault("an edge has the ends 1 and 2"))?;
        self.expect("]").map(|()| end)
    }
}

fn apply(function: Named, call: &Call<'_>) -> Result<Kind<Leaf>, Fault> {
    Ok(match function {
        Named::Unary(function) => Kind::Unary(function, call.formulas::<1>()?[0].clone().into()),
        Named::Binary(operator) => {
            let [left, right] = call.formulas()?.map(|tree| tree.clone().into());
            Kind::Binary(operator, left, right)
        }
    })
}
