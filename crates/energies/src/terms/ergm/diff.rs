//! `diff`: the sum over the edges of a power of the tail's attribute less the head's.

use super::attributes::ends;
use super::sociality::numbers;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;

/// As in ergm, the tail of an undirected edge is the vertex that comes first.
pub(crate) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, power, direction, action] =
        call.by_keys(["attr", "pow", "dir", "sign.action"])?;
    let word = |argument: Option<&Argument>, usual: &str| {
        Ok(argument
            .map(Argument::texts)
            .transpose()?
            .map_or(usual.into(), |it| it.join(",").to_lowercase()))
    };
    let [tail, head] = ends(call.attribute(attribute)?);
    let gap = match &*word(direction, "t-h")? {
        "t-h" | "tail-head" | "b1-b2" => format!("({tail}-{head})"),
        "h-t" | "head-tail" | "b2-b1" => format!("({head}-{tail})"),
        _ => return Err(call.fault("dir is 't-h', 'h-t', 'b1-b2' or 'b2-b1'")),
    };
    let gap = match call.known.space {
        Some(_) => gap,
        None => {
            let [first, second] = ends(numbers(call)?);
            format!("({gap}*(2*({first}<{second})-1))")
        }
    };
    let (gap, has_sign) = match &*word(action, "identity")? {
        "identity" => (gap, true),
        "abs" => (format!("abs({gap})"), false),
        "posonly" => (format!("max({gap},0)"), false),
        "negonly" => (format!("min({gap},0)"), true),
        _ => return Err(call.fault("sign.action is 'identity', 'abs', 'posonly' or 'negonly'")),
    };
    let power = power
        .map_or(Some(1.0), |it| it.value.number())
        .filter(|it| *it >= 0.0 && (!has_sign || it.fract() == 0.0));
    Ok(Meaning::of_pairs(
        match power.ok_or_else(|| {
            call.fault("the power must be 0 or more, and whole if the difference can be negative")
        })? {
            0.0 => format!("({gap}>0)-({gap}<0)"),
            power => format!("{gap}^{power:e}"),
        },
    ))
}
