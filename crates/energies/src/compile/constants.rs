//! Named constants. They are written into the text of a formula, so that text says all that is stored or compared.

use super::formula::Formula;
use crate::language::error::{Fault, FormulaError};
use crate::language::function::FUNCTIONS;
use crate::language::vocabulary::VARIABLES;
use crate::terms::TERMS;

/// The words of arguments.
const KEYWORDS: [&str; 8] = ["TRUE", "True", "true", "T", "FALSE", "False", "false", "F"];

impl Formula {
    /// The text of a formula with the value of each constant in place of its name. Quoted text, the keys of arguments
    /// and attributes with an end, as `x[1]`, stay as they are.
    ///
    /// ```
    /// use graphgas_energies::Formula;
    ///
    /// let text = Formula::fill_in("-J*sum(k^a)", &[("J", 1.5), ("a", -2.0)])?;
    /// assert_eq!(text, "-1.5*sum(k^(-2))");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fill_in(text: &str, constants: &[(&str, f64)]) -> Result<String, FormulaError> {
        Self::fill_in_with(text, constants, &[])
    }

    /// The same, in which those with some names are marked as `free` for a fit.
    #[doc(hidden)]
    pub fn fill_in_with(
        text: &str,
        constants: &[(&str, f64)],
        free: &[String],
    ) -> Result<String, FormulaError> {
        for (index, &(name, value)) in constants.iter().enumerate() {
            let is_repeated = constants[..index].iter().any(|other| other.0 == name);
            if let Some(cause) = objection(name, value).or(is_repeated.then_some("is set twice")) {
                return Err(
                    Fault::new(&(0..0), format!("the constant `{name}` {cause}")).within("")
                );
            }
        }
        let (mut filled, mut rest) = (String::new(), text);
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest));
            let next = after.trim_start();
            let is_other = next.starts_with(['[', '~'])
                || (token == "c" && next.starts_with('('))
                || (next.starts_with('=') && !next.starts_with("=="));
            match constants.iter().find(|constant| constant.0 == token && !is_other) {
                Some(&(name, value)) if free.iter().any(|it| it == name) => {
                    filled += &format!("free({name}={})", literal(value))
                }
                Some(&(_, value)) => filled += &literal(value),
                None => filled += token,
            }
            rest = after;
        }
        Ok(filled)
    }
}

fn objection(name: &str, value: f64) -> Option<&'static str> {
    let is_plain = |letter: char| letter.is_alphanumeric() || letter == '_';
    let terms = TERMS.iter().flat_map(|term| term.0.iter().copied());
    let mut taken = terms.chain(FUNCTIONS.iter().map(|it| it.0)).chain(VARIABLES).chain(KEYWORDS);
    if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_plain) {
        Some("needs a name of a letter and then letters, digits or _")
    } else if taken.any(|other| other == name) {
        Some("has a name that formulas use: give it another")
    } else {
        (!value.is_finite()).then_some("must be finite")
    }
}

/// The bytes of the word, number, quotation or single character with which a text begins.
fn token_length(text: &str) -> usize {
    let is_part = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
    let Some(first) = text.chars().next() else { return 0 };
    if matches!(first, '\'' | '"' | '`') {
        return text[1..].find(first).map_or(text.len(), |end| end + 2);
    } else if !is_part(first) {
        return first.len_utf8();
    }
    let ends = |&(at, letter): &(usize, char)| {
        let is_of_exponent = !first.is_alphabetic() && text[..at].ends_with(['e', 'E']);
        !(is_part(letter) || (is_of_exponent && matches!(letter, '+' | '-' | '−')))
    };
    text.char_indices().find(ends).map_or(text.len(), |end| end.0)
}

/// With all its digits.
fn literal(value: f64) -> String {
    let digits = format!("{:?}", value + 0.0);
    let digits = digits.strip_suffix(".0").unwrap_or(&digits);
    if value < 0.0 { format!("({digits})") } else { digits.into() }
}
