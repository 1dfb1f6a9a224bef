//! Text to syntax tree, by recursive descent.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)? ")" | "(" sum ")"
//! ```

use std::ops::Range;

use crate::error::Fault;
use crate::expression::{Expression, Kind, Operator, Variable};

pub(crate) const MAX_LENGTH: usize = 2000;
const MAX_NESTING: usize = 64;

const NAMES: &str = "the names are k, s, kmax, smax, triangles, N and M, and the functions are sum, \
                     neighbour_sum, ln, log2, log10, exp, sqrt, abs, min and max";

pub(crate) fn parse(text: &str) -> Result<Expression, Fault> {
    // A formula copied from a typeset page has the Unicode minus sign.
    let characters = text.chars().map(|c| if c == '−' { '-' } else { c }).collect();
    let mut parser = Parser { characters, at: 0, nesting: 0 };
    let expression = parser.sum()?;
    match parser.peek() {
        None => Ok(expression),
        Some(')') => Err(parser.fault("this `)` closes nothing")),
        Some(_) => Err(parser.fault("expected an operator here: +, -, *, / or ^")),
    }
}

struct Parser {
    characters: Vec<char>,
    at: usize,
    nesting: usize,
}

fn binary(operator: Operator, left: Expression, right: Expression) -> Expression {
    let span = left.span.start..right.span.end;
    Expression { kind: Kind::Binary(operator, left.into(), right.into()), span }
}

impl Parser {
    fn fault(&self, message: &str) -> Fault {
        Fault::new(&(self.at..self.at + 1), message)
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

    fn take(&mut self, token: &str) -> bool {
        self.peek();
        let found = self.characters[self.at..].iter().take(token.len()).copied().eq(token.chars());
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), Fault> {
        if self.take(token) { Ok(()) } else { Err(self.fault(&format!("expected `{token}` here"))) }
    }

    fn text(&self, span: &Range<usize>) -> String {
        self.characters[span.clone()].iter().collect()
    }

    fn sum(&mut self) -> Result<Expression, Fault> {
        self.chain(Self::product, [("+", Operator::Add), ("-", Operator::Subtract)])
    }

    fn product(&mut self) -> Result<Expression, Fault> {
        self.chain(Self::signed, [("*", Operator::Multiply), ("/", Operator::Divide)])
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<Expression, Fault>,
        operators: [(&str, Operator); 2],
    ) -> Result<Expression, Fault> {
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.take(token)) {
            left = binary(operator, left, operand(self)?);
        }
        Ok(left)
    }

    /// Every recursion passes through here, so this is where nesting is limited.
    fn signed(&mut self) -> Result<Expression, Fault> {
        self.peek();
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.fault(&format!("the formula nests deeper than {MAX_NESTING} levels")));
        }
        let expression = if self.take("-") {
            let sign = Expression { kind: Kind::Number(-1.0), span: self.at - 1..self.at };
            binary(Operator::Multiply, sign, self.signed()?)
        } else if self.take("+") {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.take("^") || self.take("**") {
                binary(Operator::Power, base, self.signed()?)
            } else {
                base
            }
        };
        self.nesting -= 1;
        Ok(expression)
    }

    fn atom(&mut self) -> Result<Expression, Fault> {
        let next = self.peek();
        let start = self.at;
        let kind = match next {
            Some('(') => self.argument()?.kind,
            Some('0'..='9' | '.') => self.number()?,
            Some(c) if c.is_alphabetic() => self.name()?,
            Some(_) => return Err(self.fault("expected a number, a name or `(` here")),
            None => return Err(self.fault("the formula ends too early")),
        };
        Ok(Expression { kind, span: start..self.at })
    }

    fn argument(&mut self) -> Result<Box<Expression>, Fault> {
        self.expect("(")?;
        let inner = self.sum()?;
        self.expect(")")?;
        Ok(inner.into())
    }

    fn number(&mut self) -> Result<Kind, Fault> {
        let start = self.at;
        self.skip(|c| c.is_ascii_digit() || c == '.');
        if let ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] =
            self.characters[self.at..]
        {
            self.at += 2;
            self.skip(|c| c.is_ascii_digit());
        }
        let span = start..self.at;
        let number = self.text(&span).parse();
        number.map(Kind::Number).map_err(|_| Fault::new(&span, "this is not a number"))
    }

    fn name(&mut self) -> Result<Kind, Fault> {
        let start = self.at;
        self.skip(|c| c.is_alphanumeric() || c == '_');
        let span = start..self.at;
        Ok(match self.text(&span).as_str() {
            "N" => Kind::Nodes,
            "M" => Kind::Edges,
            "k" => Kind::Variable(Variable::Degree),
            "s" => Kind::Variable(Variable::ComponentSize),
            "kmax" | "k_max" => Kind::Variable(Variable::MaxDegree),
            "smax" | "s_max" => Kind::Variable(Variable::LargestComponent),
            "triangles" => Kind::Variable(Variable::Triangles),
            "sum" => Kind::Sum(self.argument()?),
            "neighbour_sum" | "neighbor_sum" => Kind::NeighbourSum(self.argument()?),
            "ln" => Kind::Unary(f64::ln, self.argument()?),
            "log2" => Kind::Unary(f64::log2, self.argument()?),
            "log10" => Kind::Unary(f64::log10, self.argument()?),
            "exp" => Kind::Unary(f64::exp, self.argument()?),
            "sqrt" => Kind::Unary(f64::sqrt, self.argument()?),
            "abs" => Kind::Unary(f64::abs, self.argument()?),
            "min" => self.two_arguments(Operator::Min)?,
            "max" => self.two_arguments(Operator::Max)?,
            "log" => return Err(Fault::new(&span, "`log` has no base: write ln, log2 or log10")),
            name => return Err(Fault::new(&span, format!("`{name}` is unknown: {NAMES}"))),
        })
    }

    fn two_arguments(&mut self, operator: Operator) -> Result<Kind, Fault> {
        self.expect("(")?;
        let left = self.sum()?;
        self.expect(",")?;
        let right = self.sum()?;
        self.expect(")")?;
        Ok(binary(operator, left, right).kind)
    }
}
