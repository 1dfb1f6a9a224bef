//! The values that flags take: counts, steps, temperatures, durations and starts.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use graphgas_energies::Temperature;
use graphgas_graph_io::Separator;
use serde::{Serialize, Serializer};

/// The most values in a list.
const LONGEST_LIST: u64 = 4000;

fn number(text: &str) -> Result<f64, String> {
    text.trim().replace('_', "").parse().map_err(|_| format!("`{text}` is not a number"))
}

/// A whole number, also as `1e6`.
pub(super) fn count(text: &str) -> Result<u64, String> {
    let value = number(text)?;
    if value < 0.0 || value.fract() != 0.0 {
        return Err(format!("`{text}` is not a whole number of zero or more"));
    }
    Ok(text.parse().unwrap_or(value as u64))
}

/// A number of attempted moves, which may be a multiple of N. Convert a `u64`, or parse `500N`.
#[derive(Debug, Clone, Copy)]
pub struct Steps {
    amount: f64,
    per_node: bool,
}

impl From<u64> for Steps {
    fn from(steps: u64) -> Self {
        Self { amount: steps as f64, per_node: false }
    }
}

impl Serialize for Steps {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!(
            "{}{}",
            self.amount,
            if self.per_node { "N" } else { "" }
        ))
    }
}

impl FromStr for Steps {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (amount, per_node) = match text.strip_suffix('N') {
            Some("") => (Ok(1.0), true),
            Some(factor) => (number(factor.trim_end_matches('*')), true),
            None => (count(text).map(|steps| steps as f64), false),
        };
        let amount = amount.ok().filter(|amount| (0.0..f64::INFINITY).contains(amount));
        amount
            .map(|amount| Self { amount, per_node })
            .ok_or_else(|| "write steps as 250000, 1e8 or 500N".into())
    }
}

impl Steps {
    pub(crate) fn resolve(self, nodes: u32) -> u64 {
        (self.amount * if self.per_node { nodes.into() } else { 1.0 }).round() as u64
    }
}

/// Values separated by commas, each of which may be a range `from:to:count` or `from:to:count:log`.
fn list(text: &str, value: impl Fn(&str) -> Result<f64, String>) -> Result<Vec<f64>, String> {
    let points = |text: &str| {
        count(text).map_err(|_| "the third part of a range is the number of values, not a step")
    };
    let mut values = Vec::new();
    for item in text.split(',') {
        let (from, to, length, geometric) = match item.split(':').collect::<Vec<_>>()[..] {
            [single] => (value(single)?, 0.0, 1, false),
            [from, to, length] => (value(from)?, value(to)?, points(length)?, false),
            [from, to, length, "log"] => (value(from)?, value(to)?, points(length)?, true),
            _ => {
                return Err(
                    "a range is from:to:count, as in 150:250:21, or from:to:count:log".into()
                );
            }
        };
        if length > LONGEST_LIST - values.len() as u64 {
            return Err(format!("a list can have at most {LONGEST_LIST} values"));
        } else if item.contains(':')
            && (length < 2 || !(from + to).is_finite() || (geometric && from * to == 0.0))
        {
            return Err("a range needs finite ends and a count of 2 or more".into());
        }
        values.push(from);
        values.extend((1..length).map(|index| {
            let along = index as f64 / (length - 1) as f64;
            let exact = if geometric {
                from * (to / from).powf(along)
            } else {
                from * (1.0 - along) + to * along
            };
            // Twelve digits make 0.1:0.5:5 give 0.3, not 0.30000000000000004.
            format!("{exact:.11e}").parse().unwrap_or(exact)
        }));
    }
    Ok(values)
}

pub(super) fn temperature(text: &str) -> Result<Temperature, String> {
    Temperature::new(number(text)?).map_err(|error| error.to_string())
}

/// A list of temperatures. Collect it, or parse `1,2,inf`, `150:250:21` or `1:100:5:log`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Temperatures(pub(crate) Vec<Temperature>);

impl FromIterator<Temperature> for Temperatures {
    fn from_iter<I: IntoIterator<Item = Temperature>>(temperatures: I) -> Self {
        Self(Vec::from_iter(temperatures))
    }
}

impl Serialize for Temperatures {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0
            .iter()
            .map(Temperature::to_string)
            .collect::<Vec<_>>()
            .join(",")
            .serialize(serializer)
    }
}

impl FromStr for Temperatures {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let values = list(text, |item| temperature(item).map(Temperature::value))?;
        values
            .into_iter()
            .map(Temperature::new)
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|error| error.to_string())
    }
}

/// A list of finite numbers. Collect it, or parse `-3,-2.5` or `-4:-2:5`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Numbers(pub(crate) Vec<f64>);

impl FromIterator<f64> for Numbers {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        Self(Vec::from_iter(numbers))
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Vec::from_iter(self.0.iter().map(|it| format!("{it:?}"))).join(","))
    }
}

impl Serialize for Numbers {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl FromStr for Numbers {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let values = list(text, number)?;
        match values.iter().all(|value| value.is_finite()) {
            true => Ok(Self(values)),
            false => Err("each value must be finite".into()),
        }
    }
}

/// A number that formulas call by a name. Parse `J=1.5`.
#[derive(Debug, Clone, PartialEq)]
pub struct Constant {
    pub(crate) name: String,
    pub(crate) value: f64,
}

impl Constant {
    /// The name is checked when a formula is read.
    pub fn new(name: impl Into<String>, value: f64) -> Self {
        Self { name: name.into(), value }
    }
}

/// The file of a table of pairs, with the name by which formulas call it.
#[derive(Debug, Clone, PartialEq)]
pub struct Pairs {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
}

impl Pairs {
    /// The table in this file.
    pub fn new(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), path: path.into() }
    }
}

impl Serialize for Pairs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{}={}", self.name, self.path.display()))
    }
}

impl FromStr for Pairs {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts =
            text.split_once('=').filter(|(name, path)| !name.trim().is_empty() && !path.is_empty());
        parts
            .map(|(name, path)| Self::new(name.trim(), path))
            .ok_or("write NAME=FILE, as in distance=km.csv".into())
    }
}

impl Serialize for Constant {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{}={:?}", self.name, self.value))
    }
}

impl FromStr for Constant {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("write NAME=NUMBER, as in J=1.5")?;
        Ok(Self::new(name.trim(), number(value)?))
    }
}

/// The second parameter of a diagram, with its values. Parse `J=0.6:2:8` or `mean-degree=0.5,1,2`.
#[derive(Debug, Clone, PartialEq)]
pub struct Across {
    pub(crate) name: String,
    pub(crate) values: Numbers,
}

impl Across {
    /// The name is `mean-degree`, `temperature`, `log-fugacity` or a constant of the energy.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect() }
    }
}

impl Serialize for Across {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{}={}", self.name, self.values))
    }
}

impl FromStr for Across {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, values) = text.split_once('=').ok_or("write NAME=LIST, as in J=0.6:2:8")?;
        Ok(Self { name: name.trim().into(), values: values.parse()? })
    }
}

/// The values from one number to another, which may be infinite. Parse `10:40` or `-inf:0`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval([f64; 2]);

impl Interval {
    /// The lower end and the higher one.
    pub fn ends(self) -> [f64; 2] {
        self.0
    }
}

impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{}:{}", self.0[0], self.0[1]))
    }
}

impl FromStr for Interval {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (low, high) = text.split_once([':', ',']).ok_or("write A:B, as in 10:40")?;
        let end =
            |text: &str| text.trim().parse::<f64>().map_err(|_| format!("`{text}` is no number"));
        let ends = [end(low)?, end(high)?];
        if ends[0] <= ends[1] { Ok(Self(ends)) } else { Err("write the lower end first".into()) }
    }
}

/// A list of steps, kept as text until N is known. Parse `600N` or `0:2000N:5`.
#[derive(Debug, Clone, Serialize)]
pub struct Times(String);

impl FromStr for Times {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        list(text, |item| Steps::from_str(item).map(|steps| steps.amount))
            .map(|_| Self(text.to_owned()))
    }
}

impl Times {
    pub(crate) fn resolve(&self, nodes: u32) -> Result<Vec<u64>, String> {
        let times =
            list(&self.0, |item| Steps::from_str(item).map(|steps| steps.resolve(nodes) as f64))?;
        Ok(times.into_iter().map(|time| time.round() as u64).collect())
    }
}

/// Seconds, a number with `s`, `m`, `h` or `d`, or a time of Slurm's with a colon or with days.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("", 1.0)];
    let in_unit =
        |&(unit, factor): &(&str, f64)| Some(factor * number(text.strip_suffix(unit)?).ok()?);
    let seconds = units.iter().find_map(in_unit).or_else(|| slurm_time(text));
    seconds.filter(|seconds| *seconds > 0.0 && *seconds < 1e10).map(Duration::from_secs_f64).ok_or_else(|| {
        "write a positive time as 90s, 15m, 2.5h or 1d, or as Slurm does: 59:30, 02:30:00, 2-12 or 1-00:00:00".into()
    })
}

/// The seconds of `[hours:]minutes:seconds` or `days-hours[:minutes[:seconds]]`.
fn slurm_time(text: &str) -> Option<f64> {
    let (days, clock) =
        text.split_once('-').map_or((None, text), |(days, clock)| (Some(days), clock));
    let parts = Vec::from_iter(days.into_iter().chain(clock.split(':')));
    let units = [86_400.0, 3600.0, 60.0, 1.0];
    let units = match (days, parts.len()) {
        (Some(_), count) => units.get(..count)?,
        (None, count @ (2 | 3)) => &units[4 - count..],
        _ => return None,
    };
    let seconds =
        |(part, unit): (&str, &f64)| Some(unit * number(part).ok().filter(|it| *it >= 0.0)?);
    parts.into_iter().zip(units).map(seconds).sum()
}

/// Two column numbers from 1.
pub(super) fn columns(text: &str) -> Result<[usize; 2], String> {
    let index = |text: &str| text.trim().parse::<usize>().ok().filter(|&column| column > 0);
    let pair = text.split_once(',').and_then(|(from, to)| Some([index(from)?, index(to)?]));
    pair.filter(|[from, to]| from != to)
        .ok_or_else(|| "give two different column numbers from 1, as in 2,3".into())
}

pub(super) fn modes(text: &str) -> Result<[u64; 2], String> {
    match text.split_once(',') {
        Some((first, second)) => Ok([count(first.trim())?, count(second.trim())?]),
        None => Err("give the vertices of both modes, as in 13,17".into()),
    }
}

pub(super) fn separator(text: &str) -> Result<Separator, String> {
    Ok(Separator::Character(match (text, text.parse::<char>()) {
        ("space" | "whitespace" | " ", _) => return Ok(Separator::Whitespace),
        ("tab" | "\\t", _) => '\t',
        ("comma", _) => ',',
        ("semicolon", _) => ';',
        (_, Ok(character)) if !matches!(character, '"' | '\n' | '\r') => character,
        _ => return Err("give space, tab, comma, semicolon or one character".into()),
    }))
}

pub(super) fn write_separator<S: Serializer>(
    separator: &Option<Separator>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let word = |separator: Separator| match separator {
        Separator::Character(character) => character.to_string(),
        _ => "space".into(),
    };
    separator.map(word).serialize(serializer)
}

pub(super) fn write_columns<S: Serializer>(
    columns: &Option<[impl fmt::Display + Copy; 2]>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    columns.map(|[from, to]| format!("{from},{to}")).serialize(serializer)
}

/// The graph that chains start from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// An Erdős–Rényi graph, another for each chain.
    Random,
    /// One hub with all the edges that it can have.
    Star,
    /// The largest clique.
    Clique,
    /// The network in this file.
    File(PathBuf),
}

impl From<OsString> for Origin {
    fn from(word: OsString) -> Self {
        match word.to_str() {
            Some("random") => Self::Random,
            Some("star") => Self::Star,
            Some("clique") => Self::Clique,
            _ => Self::File(word.into()),
        }
    }
}

impl Serialize for Origin {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&match self {
            Self::Random => "random".into(),
            Self::Star => "star".into(),
            Self::Clique => "clique".into(),
            Self::File(path) => path.to_string_lossy(),
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn times_mean_what_they_do_to_sbatch_but_for_a_bare_number() {
        for (text, seconds) in [
            ("90", Some(90.0)),
            ("1e-3", Some(0.001)),
            ("2.5h", Some(9000.0)),
            ("59:30", Some(3570.0)),
            ("02:30:00", Some(9000.0)),
            ("2-12", Some(216_000.0)),
            ("0-1:30", Some(5400.0)),
            ("1-00:00:01", Some(86_401.0)),
            ("1-0:0:0:1", None),
            ("1:0:0:0", None),
            ("-5", None),
            ("1--2", None),
            ("1:-5", None),
            ("0:00", None),
            ("1-", None),
        ] {
            assert_eq!(super::duration(text).ok().map(|it| it.as_secs_f64()), seconds, "{text}");
        }
    }
}
