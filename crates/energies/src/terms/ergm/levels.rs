//! The levels of an attribute, and ergm's ways to choose among them or among anything else that has an order.

use std::ops::Range;

use graphgas_graph_core::{Attribute, AttributeValue};

use crate::language::call::{Argument, Call, LONGEST_LIST, Value};
use crate::language::error::Fault;
use crate::language::statistic::quoted;

/// The arguments that choose. `levels` counts before the older two.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choice<'a> {
    pub levels: Option<&'a Argument>,
    /// The places that are left out.
    pub base: Option<&'a Argument>,
    pub keep: Option<&'a Argument>,
    /// Whether the first is left out if nothing is given.
    pub skips_first: bool,
}

/// What a name in quotes stands for, or the reason why nothing does.
type Lookup<'a> = &'a dyn Fn(&str) -> Result<usize, String>;

impl<'a> Choice<'a> {
    pub(crate) fn of(levels: Option<&'a Argument>) -> Self {
        Self { levels, ..Self::default() }
    }

    pub(crate) fn is_given(self) -> bool {
        self.levels.or(self.base).or(self.keep).is_some()
    }

    /// The places that are chosen among so many, from 0. Things that have `sizes` can be chosen by those.
    pub(crate) fn among(
        self,
        count: usize,
        sizes: &[usize],
        lookup: Lookup<'_>,
    ) -> Result<Vec<usize>, Fault> {
        let Some(argument) = self.levels.or(self.keep).or(self.base) else {
            return Ok((usize::from(self.skips_first)..count).collect());
        };
        let fault = |message: String| Fault::new(&argument.span, message);
        let is_base = self.levels.or(self.keep).is_none();
        let (places, are_dropped) = match (
            &argument.value,
            argument.value.texts(),
            argument.value.reals(),
        ) {
            (&Value::Flag(all), ..) => (Vec::new(), all),
            (Value::Absent, ..) => (Vec::new(), true),
            (Value::Flags(flags), ..) => {
                ((0..count).filter(|place| flags[place % flags.len()]).collect(), false)
            }
            (&Value::BySize { is_largest, is_negated }, ..) if !sizes.is_empty() => {
                let rank = |&place: &usize| {
                    if is_largest { usize::MAX - sizes[place] } else { sizes[place] }
                };
                ((0..count).min_by_key(rank).into_iter().collect(), is_negated)
            }
            (_, Some(names), _) => {
                let mut places = names
                    .iter()
                    .map(|name| lookup(name))
                    .collect::<Result<Vec<_>, _>>()
                    .map_err(fault)?;
                places.sort_unstable();
                places.dedup();
                (places, is_base && argument.key.is_some())
            }
            (.., Some(numbers)) => {
                let are_dropped = numbers.iter().any(|&it| it < 0.0);
                let is_place = |it: &f64| {
                    it.fract() == 0.0
                        && it.abs() <= count as f64
                        && (*it == 0.0 || (*it < 0.0) == are_dropped)
                };
                if !numbers.iter().all(is_place) {
                    return Err(fault(format!(
                        "numbers are places here, from 1 to {count}, or all negative to leave those out. Write values in quotes, or as I(c(7,8))"
                    )));
                }
                (
                    numbers.iter().filter_map(|it| (it.abs() as usize).checked_sub(1)).collect(),
                    are_dropped != is_base,
                )
            }
            _ => return Err(fault("expected places, names in quotes, or TRUE here".into())),
        };
        Ok(if are_dropped {
            (0..count).filter(|place| !places.contains(place)).collect()
        } else {
            places
        })
    }
}

/// One value of an attribute.
#[derive(Clone)]
pub(crate) struct Level {
    pub name: String,
    /// As a formula has it.
    pub value: String,
    /// Those that choose it alone: the attribute and `levels`.
    pub arguments: String,
}

/// The distinct values of an attribute in sorted order, each with its number of vertices.
fn all_levels(attribute: &Attribute, vertices: Range<u32>) -> (Vec<Level>, Vec<usize>) {
    let mut values: Vec<_> = vertices.filter_map(|vertex| attribute.get(vertex)).collect();
    let whole = |text: &str| text.parse::<i128>().ok().filter(|_| attribute.is_integer());
    values.sort_by(|a, b| match (a, b) {
        (AttributeValue::Number(a), AttributeValue::Number(b)) => a.total_cmp(b),
        (AttributeValue::Category(a), AttributeValue::Category(b)) => {
            (whole(a), a).cmp(&(whole(b), b))
        }
        _ => std::cmp::Ordering::Equal,
    });
    let level = |value: AttributeValue<'_>| Level {
        name: value.to_string(),
        value: match value {
            AttributeValue::Number(number) => format!("({number:e})"),
            AttributeValue::Category(level) => quoted(level, "'"),
        },
        arguments: format!(
            "{}, levels={}",
            quoted(attribute.name(), "'"),
            quoted(&value.to_string(), "'")
        ),
    };
    values.chunk_by(|a, b| a == b).map(|alike| (level(alike[0]), alike.len())).unzip()
}

/// Refuses a term with no statistic, or with too many.
pub(crate) fn check_count(call: &Call<'_>, count: usize) -> Result<(), Fault> {
    match count {
        1..=LONGEST_LIST => Ok(()),
        _ => Err(call.fault(format!(
            "{} takes from 1 to {LONGEST_LIST} levels, and here has {count}",
            call.name
        ))),
    }
}

/// The levels that are chosen, among those that some `vertices` have.
pub(crate) fn chosen_among(
    call: &Call<'_>,
    (attribute, vertices): (&Attribute, Range<u32>),
    choice: Choice<'_>,
) -> Result<Vec<Level>, Fault> {
    let (levels, sizes) = all_levels(attribute, vertices);
    let lookup = |text: &str| {
        let name = attribute.level(text).unwrap_or(text);
        levels
            .iter()
            .position(|it| it.name == name)
            .ok_or_else(|| format!("no vertex has '{name}' as its `{}`", attribute.name()))
    };
    let places = choice.among(levels.len(), &sizes, &lookup)?;
    check_count(call, places.len())?;
    Ok(places.into_iter().map(|place| levels[place].clone()).collect())
}

/// The same among all vertices.
pub(crate) fn chosen(
    call: &Call<'_>,
    attribute: &Attribute,
    choice: Choice<'_>,
) -> Result<Vec<Level>, Fault> {
    chosen_among(call, (attribute, 0..attribute.vertices()), choice)
}
