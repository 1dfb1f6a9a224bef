//! The values that flags take: counts, steps, temperatures, durations and shards.

use std::time::Duration;

use graphgas_energies::Temperature;
use graphgas_graph_io::Separator;
use graphgas_mc_engine::Shard;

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

/// A number of attempted moves, which may be a multiple of N.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Steps {
    amount: f64,
    per_node: bool,
}

impl Steps {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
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

#[derive(Debug, Clone)]
pub(crate) struct Temperatures(pub Vec<Temperature>);

impl Temperatures {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let values = list(text, |item| temperature(item).map(Temperature::value))?;
        values
            .into_iter()
            .map(Temperature::new)
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|error| error.to_string())
    }
}

/// A list of times, kept as text until N is known.
#[derive(Debug, Clone)]
pub(crate) struct Times(String);

impl Times {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        list(text, |item| Steps::parse(item).map(|steps| steps.amount))
            .map(|_| Self(text.to_owned()))
    }

    pub(crate) fn resolve(&self, nodes: u32) -> Result<Vec<u64>, String> {
        let times =
            list(&self.0, |item| Steps::parse(item).map(|steps| steps.resolve(nodes) as f64))?;
        Ok(times.into_iter().map(|time| time.round() as u64).collect())
    }
}

/// Seconds, a number with `s`, `m`, `h` or `d`, or `hours:minutes:seconds`.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("", 1.0)];
    let seconds = || match text.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => Some(
            3600.0 * number(hours).ok()? + 60.0 * number(minutes).ok()? + number(seconds).ok()?,
        ),
        _ => units
            .iter()
            .find_map(|(unit, factor)| Some(factor * number(text.strip_suffix(unit)?).ok()?)),
    };
    let seconds = seconds().filter(|seconds| *seconds > 0.0 && *seconds < 1e10);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "write a positive time as 90s, 15m, 2.5h, 1d or 02:30:00".into())
}

/// Two column numbers from 1, as indices from 0.
pub(super) fn columns(text: &str) -> Result<[usize; 2], String> {
    let index = |text: &str| text.trim().parse::<usize>().ok()?.checked_sub(1);
    let pair = text.split_once(',').and_then(|(from, to)| Some([index(from)?, index(to)?]));
    pair.filter(|[from, to]| from != to)
        .ok_or_else(|| "give two different column numbers from 1, as in 2,3".into())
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

pub(crate) fn shard(text: &str) -> Result<Shard, String> {
    let (index, count) = match text.split_once('/') {
        _ if text == "auto" => shard_from_environment()?,
        Some((index, count)) => {
            index.parse().ok().zip(count.parse().ok()).ok_or("write I/COUNT, as in 0/8")?
        }
        None => return Err("write I/COUNT, as in 0/8, or auto".into()),
    };
    Shard::new(index, count).map_err(|error| error.to_string())
}

fn shard_from_environment() -> Result<(u32, u32), String> {
    let variable = |name: &str| std::env::var(name).ok()?.parse::<u32>().ok();
    let array = |suffix: &str| variable(&format!("SLURM_ARRAY_TASK_{suffix}"));
    if let Some((task, count)) = array("ID").zip(array("COUNT")) {
        let (first, step) = (array("MIN").unwrap_or(0), array("STEP").unwrap_or(1).max(1));
        if task < first
            || array("MAX")
                .is_some_and(|last| last.saturating_sub(first) / step != count.saturating_sub(1))
        {
            return Err("the Slurm array is not evenly spaced: give --shard I/COUNT".into());
        }
        return Ok(((task - first) / step, count));
    }
    let launchers = [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ];
    let ranked = launchers.iter().find_map(|(rank, size)| variable(rank).zip(variable(size)));
    ranked.ok_or_else(|| {
        "this is no task of a Slurm array, of srun or of an MPI launcher: give --shard I/COUNT"
            .into()
    })
}
