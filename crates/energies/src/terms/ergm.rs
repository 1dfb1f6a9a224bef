//! The terms of statnet's ergm, as formulas of ours. One with several statistics is their sum.

use crate::call::{Call, Meaning};
use crate::error::Fault;

fn each(numbers: Vec<u32>, formula: impl Fn(u32) -> String) -> String {
    numbers.into_iter().map(formula).collect::<Vec<_>>().join("+")
}

pub(super) fn kstar(call: &Call) -> Result<Meaning, Fault> {
    let stars = each(call.whole_numbers("k", 1..1001)?, |arms| format!("choose(k,{arms})"));
    Ok(Meaning::Formula(format!("sum({stars})")))
}

pub(super) fn degree(call: &Call) -> Result<Meaning, Fault> {
    let tests = each(call.whole_numbers("d", 0..1_000_000_001)?, |degree| format!("(k=={degree})"));
    Ok(Meaning::Formula(format!("sum({tests})")))
}

pub(super) fn cycle(call: &Call) -> Result<Meaning, Fault> {
    let name = |length: u32| if length == 3 { "triangles" } else { "squares" }.to_owned();
    Ok(Meaning::Formula(each(call.whole_numbers("k", 3..5)?, name)))
}

pub(super) fn gwdegree(call: &Call) -> Result<Meaning, Fault> {
    Ok(Meaning::Formula(format!("sum(geometric(k,{:e}))", call.decay()?)))
}

pub(super) fn gwesp(call: &Call) -> Result<Meaning, Fault> {
    Ok(Meaning::Formula(format!("edge_sum(geometric(t,{:e}))", call.decay()?)))
}

pub(super) fn gwdsp(call: &Call) -> Result<Meaning, Fault> {
    Ok(Meaning::Formula(format!("pair_sum(geometric(t,{:e}))", call.decay()?)))
}
