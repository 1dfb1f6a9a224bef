//! The terms of statnet's ergm, as formulas of ours. One with several statistics is their sum.

use super::attributes::{self, chosen_levels};
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;

/// One statistic for each number.
pub(super) fn each(call: &Call<'_>, numbers: Vec<u32>, formula: impl Fn(u32) -> String) -> Meaning {
    Meaning::Several(
        numbers
            .into_iter()
            .map(|number| Statistic::new(format!("{}({number})", call.name), formula(number)))
            .collect(),
    )
}

pub(super) fn kstar(call: &Call<'_>) -> Result<Meaning, Fault> {
    Ok(each(call, call.whole_numbers("k", 1..1001)?, |arms| format!("sum(choose(k,{arms}))")))
}

pub(super) fn degree(call: &Call<'_>) -> Result<Meaning, Fault> {
    Ok(each(call, call.whole_numbers("d", 0..1_000_000_001)?, |degree| format!("sum(k=={degree})")))
}

pub(super) fn cycle(call: &Call<'_>) -> Result<Meaning, Fault> {
    let name = |length: u32| if length == 3 { "triangles" } else { "squares" }.to_owned();
    Ok(each(call, call.whole_numbers("k", 3..5)?, name))
}

pub(super) fn edges(call: &Call<'_>) -> Result<Meaning, Fault> {
    let edges =
        Statistic { summand: Some("1".into()), ..Statistic::new(String::new(), "sum(k)/2".into()) };
    call.by_keys([]).map(|_| Meaning::Several(vec![edges]))
}

pub(super) fn gwdegree(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [decay, fixed, attribute, cutoff, levels] =
        call.by_keys(["decay", "fixed", "attr", "cutoff", "levels"])?;
    let decay = call.decay([decay, fixed, cutoff])?;
    if attribute.is_none() && levels.is_none() {
        return Ok(Meaning::Formula(format!("sum(geometric(k,{decay:e}))")));
    }
    let attribute = call.attribute(attribute)?;
    let each = chosen_levels(call, attribute, levels, 0)?.into_iter().map(|level| {
        Statistic::new(
            format!("gwdegree({decay}, fixed=TRUE, attr={})", level.arguments),
            format!(
                "sum(geometric(k,{decay:e})*({}=={}))",
                attributes::named(attribute),
                level.value
            ),
        )
    });
    Ok(Meaning::Several(each.collect()))
}

pub(super) fn decay(call: &Call<'_>) -> Result<f64, Fault> {
    call.decay(call.by_keys(["decay", "fixed", "cutoff"])?)
}

pub(super) fn gwesp(call: &Call<'_>) -> Result<Meaning, Fault> {
    Ok(Meaning::Formula(format!("edge_sum(geometric(t,{:e}))", decay(call)?)))
}

pub(super) fn gwdsp(call: &Call<'_>) -> Result<Meaning, Fault> {
    Ok(Meaning::Formula(format!("pair_sum(geometric(t,{:e}))", decay(call)?)))
}
