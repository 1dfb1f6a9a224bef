//! ergm's terms of attributes, as formulas.

use std::ops::Range;

use graphgas_graph_core::{Attribute, AttributeValue};

use crate::language::call::{Argument, Call, LONGEST_LIST, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::{Statistic, quoted};

/// An attribute as a formula has it.
pub(super) fn named(attribute: &Attribute) -> String {
    quoted(attribute.name(), "`")
}

/// The same at both ends of an edge.
fn ends(attribute: &Attribute) -> [String; 2] {
    [1, 2].map(|end| format!("{}[{end}]", named(attribute)))
}

/// One value of an attribute.
pub(super) struct Level {
    name: String,
    /// As a formula has it.
    pub value: String,
    /// Those that choose it alone: the attribute and `levels`.
    pub arguments: String,
}

/// The distinct values of an attribute in sorted order.
fn all_levels(attribute: &Attribute, vertices: Range<u32>) -> Vec<Level> {
    let mut values: Vec<_> = vertices.filter_map(|vertex| attribute.get(vertex)).collect();
    let whole = |text: &str| text.parse::<i128>().ok().filter(|_| attribute.is_integer());
    values.sort_by(|a, b| match (a, b) {
        (AttributeValue::Number(a), AttributeValue::Number(b)) => a.total_cmp(b),
        (AttributeValue::Category(a), AttributeValue::Category(b)) => {
            (whole(a), a).cmp(&(whole(b), b))
        }
        _ => std::cmp::Ordering::Equal,
    });
    values.dedup();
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
    values.into_iter().map(level).collect()
}

/// Those that an argument has `chosen`, or else all but the first `skipped`.
pub(super) fn chosen_levels(
    call: &Call<'_>,
    attribute: &Attribute,
    chosen: Option<&Argument>,
    skipped: usize,
) -> Result<Vec<Level>, Fault> {
    chosen_levels_among(call, (attribute, 0..attribute.vertices()), chosen, skipped)
}

/// The same, of the levels that some vertices have.
pub(super) fn chosen_levels_among(
    call: &Call<'_>,
    (attribute, vertices): (&Attribute, Range<u32>),
    chosen: Option<&Argument>,
    skipped: usize,
) -> Result<Vec<Level>, Fault> {
    let mut levels = all_levels(attribute, vertices);
    match chosen.map(Argument::texts).transpose()? {
        Some(texts) => {
            let chosen =
                Vec::from_iter(texts.iter().map(|text| attribute.level(text).unwrap_or(text)));
            if let Some(unknown) =
                chosen.iter().find(|&name| levels.iter().all(|it| it.name != *name))
            {
                return Err(
                    call.fault(format!("no vertex has '{unknown}' as its `{}`", attribute.name()))
                );
            }
            levels.retain(|level| chosen.contains(&&*level.name));
        }
        None => _ = levels.drain(..skipped.min(levels.len())),
    }
    match levels.len() {
        1..=LONGEST_LIST => Ok(levels),
        count => Err(call.fault(format!(
            "{} takes from 1 to {LONGEST_LIST} levels, and here has {count}",
            call.name
        ))),
    }
}

/// For each level, the statistic in which `operator` joins the tests of the two ends.
fn by_level(
    call: &Call<'_>,
    attribute: &Attribute,
    levels: Vec<Level>,
    operator: &str,
) -> Vec<Statistic> {
    let statistic = |Level { value, arguments, .. }: Level| {
        let tests = ends(attribute).map(|end| format!("({end}=={value})"));
        Statistic::of_pairs(format!("{}({arguments})", call.name), tests.join(operator))
    };
    levels.into_iter().map(statistic).collect()
}

pub(super) fn nodematch(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, diff, levels] = call.by_keys(["attr", "diff", "levels"])?;
    let attribute = call.attribute(attribute)?;
    let is_apart = diff.map(Argument::flag).transpose()?.unwrap_or(false);
    if !is_apart && levels.is_none() {
        return Ok(Meaning::of_pairs(ends(attribute).join("==")));
    }
    let each = by_level(call, attribute, chosen_levels(call, attribute, levels, 0)?, "*");
    Ok(match is_apart {
        true => Meaning::Several(each),
        false => Meaning::of_pairs(
            Vec::from_iter(each.into_iter().filter_map(|it| it.summand)).join("+"),
        ),
    })
}

pub(super) fn nodefactor(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, levels] = call.by_keys(["attr", "levels"])?;
    let attribute = call.attribute(attribute)?;
    Ok(Meaning::Several(by_level(call, attribute, chosen_levels(call, attribute, levels, 1)?, "+")))
}

pub(super) fn nodecov(call: &Call<'_>) -> Result<Meaning, Fault> {
    Ok(Meaning::of_pairs(ends(call.attribute(call.by_keys(["attr"])?[0])?).join("+")))
}

pub(super) fn absdiff(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, power] = call.by_keys(["attr", "pow"])?;
    let difference = ends(call.attribute(attribute)?).join("-");
    let power = power.map_or(Some(1.0), |power| power.value.number());
    let power = power.ok_or_else(|| call.fault("the power must be a number"))?;
    Ok(Meaning::of_pairs(format!("abs({difference})^({power:e})")))
}
