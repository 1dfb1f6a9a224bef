//! The arguments of a call, in R's notation too.
//!
//! ```text
//! argument = (name "=")? value
//! value    = flag | "NULL" | "~" name | "-"? ("LARGEST" | "SMALLEST" | list) | formula (":" formula)?
//! list     = ("c" | "I")? "(" value ("," value)* ")"
//! ```

use graphgas_graph_core::AttributeValue;

use super::Parser;
use crate::language::call::{Argument, Call, LONGEST_LIST, Value};
use crate::language::error::Fault;

impl<'a> Parser<'a> {
    pub(super) fn call(&mut self, name: String, start: usize) -> Result<Call<'a>, Fault> {
        let (mut arguments, is_model) = (Vec::new(), std::mem::take(&mut self.is_model));
        if self.take("(") && !self.take(")") {
            arguments.push(self.argument()?);
            while self.take(",") {
                arguments.push(self.argument()?);
            }
            self.expect(")")?;
        }
        self.is_model = is_model;
        let (text, span) = (self.text_from(start), self.span(start..self.at));
        Ok(Call { known: self.known, name, text, span, arguments })
    }

    pub(super) fn argument(&mut self) -> Result<Argument, Fault> {
        self.peek();
        let start = self.at;
        self.skip(|c| c.is_alphanumeric() || matches!(c, '_' | '.'));
        let key = Some(self.text_from(start)).filter(|word| {
            word.starts_with(char::is_alphabetic) && !self.take("==") && self.take("=")
        });
        if key.is_none() {
            self.at = start;
        }
        let value = self.value(key.is_some())?;
        Ok(Argument { key, value, text: self.text_from(start), span: self.span(start..self.at) })
    }

    /// A word that an attribute may have as its name is R's only where it `has_key`, or no attribute has it.
    fn value(&mut self, has_key: bool) -> Result<Value, Fault> {
        let start = self.at;
        if self.take("~") {
            return Ok(Value::Texts(vec![self.word()]));
        }
        let (is_negated, word) = (self.take("-"), self.word());
        let is_free = has_key
            || (self.known.find(&word).is_none() && self.names.own.iter().all(|own| own.0 != word));
        let value = match word.as_str() {
            "LARGEST" | "SMALLEST" if is_free => {
                return Ok(Value::BySize { is_largest: word == "LARGEST", is_negated });
            }
            "TRUE" | "True" | "true" => Value::Flag(true),
            "FALSE" | "False" | "false" => Value::Flag(false),
            "T" | "F" if is_free => Value::Flag(word == "T"),
            "NULL" if is_free => Value::Absent,
            "c" if self.take("(") => self.nested(Self::list)?,
            "I" if self.take("(") => as_names(self.nested(Self::list)?),
            "" if self.opens_range() && self.take("(") => self.nested(Self::list)?,
            _ => {
                self.at = start;
                return self.formula_or_range();
            }
        };
        match value {
            Value::List(numbers) if is_negated => {
                Ok(Value::List(numbers.iter().map(|it| -it).collect()))
            }
            _ if is_negated => {
                Err(Fault::new(&self.span(start..self.at), "only numbers can have a minus sign"))
            }
            value => Ok(value),
        }
    }

    /// Whether a range in brackets comes next, as in `-(1:3)`.
    fn opens_range(&self) -> bool {
        let mut rest = self.characters[self.at..].iter().filter(|c| !c.is_whitespace());
        rest.next() == Some(&'(') && rest.find(|c| !c.is_ascii_digit() && **c != 'L') == Some(&':')
    }

    /// The rest of `c(…)`.
    fn list(&mut self) -> Result<Value, Fault> {
        let (start, mut numbers, mut texts, mut flags) =
            (self.at, Vec::new(), Vec::new(), Vec::new());
        loop {
            let first = self.at;
            match self.value(true)? {
                Value::Flag(flag) => flags.push(flag),
                value => match (value.reals(), value.texts()) {
                    (Some(more), _) => numbers.extend(more),
                    (_, Some(more)) => texts.extend(more),
                    _ => {
                        return Err(Fault::new(
                            &self.span(first..self.at),
                            "expected a number here",
                        ));
                    }
                },
            }
            if numbers.len() > LONGEST_LIST || !self.take(",") {
                break;
            }
        }
        self.expect(")")?;
        match [numbers.is_empty(), texts.is_empty(), flags.is_empty()] {
            [false, true, true] => Ok(Value::List(numbers)),
            [true, false, true] => Ok(Value::Texts(texts)),
            [true, true, false] => Ok(Value::Flags(flags)),
            _ => Err(Fault::new(
                &self.span(start..self.at),
                "a list holds numbers, names in quotes, or TRUE and FALSE, and no mixture",
            )),
        }
    }

    fn formula_or_range(&mut self) -> Result<Value, Fault> {
        let start = self.at;
        let first = Value::Formula(self.formula()?);
        if !self.take(":") {
            return Ok(first);
        }
        let ends = first.number().zip(Value::Formula(self.formula()?).number());
        // R's `-1:-3` leaves out the first three.
        let length = |from: f64, to: f64| if from < 0.0 { (to - from).abs() } else { to - from };
        match ends.filter(|&(from, to)| (0.0..LONGEST_LIST as f64).contains(&length(from, to))) {
            Some((from, to)) => Ok(Value::List(
                (0..=length(from, to) as u32)
                    .map(|step| from + f64::from(step).copysign(to - from))
                    .collect(),
            )),
            None => Err(Fault::new(
                &self.span(start..self.at),
                format!("a range rises through at most {LONGEST_LIST} numbers, as in 2:5"),
            )),
        }
    }
}

/// Within `I(…)`, numbers are values and not places.
fn as_names(value: Value) -> Value {
    let Value::List(numbers) = value else { return value };
    Value::Texts(numbers.into_iter().map(|it| AttributeValue::Number(it).to_string()).collect())
}
