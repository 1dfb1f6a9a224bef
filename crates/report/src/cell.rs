//! One value of a table, and how it is written for programs and for people.

use std::fmt::Display;

use graphgas_analysis::Estimate;

/// One value of a table.
#[derive(Debug, Clone, PartialEq)]
pub struct Cell(pub(crate) Value);

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Empty,
    Number(f64),
    /// Digits, `true` or `false`: the same in every format.
    Literal(String),
    Text(String),
    /// Digits, of which people see only the first few.
    Count(String),
}

impl Cell {
    /// No value: empty in CSV, and `null` in JSON.
    pub const EMPTY: Self = Self(Value::Empty);

    /// A whole number of any size, with all its digits. Anything else is kept as text.
    pub fn integer(number: impl Display) -> Self {
        let digits = number.to_string();
        let whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        Self(if whole { Value::Literal(digits) } else { Value::Text(digits) })
    }

    /// The same, which a table for people rounds once it has over 15 digits.
    pub fn count(number: impl Display) -> Self {
        match Self::integer(number).0 {
            Value::Literal(digits) if digits.len() > 15 => Self(Value::Count(digits)),
            value => Self(value),
        }
    }

    /// A value and its standard error, for the columns `x` and `x_err`.
    pub fn pair(estimate: Option<Estimate>) -> [Self; 2] {
        [estimate.map(|found| found.value).into(), estimate.and_then(|found| found.error).into()]
    }

    /// At full precision. Text that a spreadsheet would take for a formula gets an apostrophe.
    pub(crate) fn csv(&self) -> String {
        match &self.0 {
            Value::Empty => String::new(),
            Value::Number(number) => format!("{number:?}"),
            Value::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                format!("'{text}")
            }
            Value::Literal(text) | Value::Text(text) | Value::Count(text) => text.clone(),
        }
    }

    /// At full precision. JSON has no infinity, so that is the string `"inf"`.
    pub(crate) fn json(&self) -> String {
        match &self.0 {
            Value::Empty => "null".into(),
            Value::Number(number) if number.is_infinite() => format!("\"{number}\""),
            Value::Text(text) => serde_json::Value::from(text.as_str()).to_string(),
            Value::Number(_) | Value::Literal(_) | Value::Count(_) => self.csv(),
        }
    }

    /// Rounded to the second digit of `error`, or without one to `digits` significant digits.
    pub(crate) fn text(&self, error: Option<f64>, digits: i32) -> String {
        match &self.0 {
            Value::Empty => "-".into(),
            Value::Number(number) => rounded(*number, error, digits),
            Value::Count(all) => format!("{}.{}…e{}", &all[..1], &all[1..6], all.len() - 1),
            Value::Literal(text) | Value::Text(text) => text.replace(char::is_control, " "),
        }
    }

    /// The number, whole or not.
    pub fn as_number(&self) -> Option<f64> {
        match &self.0 {
            Value::Number(number) => Some(*number),
            Value::Literal(digits) | Value::Count(digits) => digits.parse().ok(),
            Value::Empty | Value::Text(_) => None,
        }
    }

    /// All digits of a whole number.
    pub fn as_digits(&self) -> Option<&str> {
        if let Value::Literal(word) | Value::Count(word) = &self.0 {
            self.as_flag().is_none().then_some(word)
        } else {
            None
        }
    }

    /// `true` or `false`.
    pub fn as_flag(&self) -> Option<bool> {
        if let Value::Literal(word) = &self.0 { word.parse().ok() } else { None }
    }

    /// The text, if it is neither a number nor a flag.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.0 { Some(text) } else { None }
    }
}

fn rounded(number: f64, error: Option<f64>, digits: i32) -> String {
    let magnitude = |value: f64| value.abs().log10().floor() as i32;
    let error = error.filter(|error| error.is_normal());
    if !number.is_finite() || (number == 0.0 && error.is_none()) {
        return number.to_string();
    }
    let leading = magnitude(number.abs().max(error.unwrap_or(0.0)));
    let last = error.map_or(leading + 1 - digits, |error| (magnitude(error) - 1).max(leading - 11));
    let (mut text, suffix) = if (-5..12).contains(&leading) {
        (format!("{number:.*}", (-last).max(0) as usize), String::new())
    } else {
        let scientific = format!("{number:.*e}", (leading - last) as usize);
        let (mantissa, exponent) = scientific.split_at(scientific.find('e').unwrap_or(0));
        (mantissa.to_owned(), exponent.to_owned())
    };
    if error.is_none() && text.contains('.') {
        text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    }
    text + &suffix
}

/// `value ± error`, rounded to two digits of the error, or six digits of a value without one.
pub fn format_estimate(estimate: Estimate) -> String {
    let value = rounded(estimate.value, estimate.error, 6);
    estimate
        .error
        .map_or(value.clone(), |error| format!("{value} ± {}", rounded(error, Some(error), 2)))
}

/// NaN is no value.
impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        // Adding zero turns -0 into 0.
        if number.is_nan() { Self::EMPTY } else { Self(Value::Number(number + 0.0)) }
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self(Value::Literal(flag.to_string()))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self(Value::Text(text.to_owned()))
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::EMPTY, Into::into)
    }
}
