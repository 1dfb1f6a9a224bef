//! ergm's terms of directed and two-mode graphs, as formulas of ours.

use super::partners::sides_of;
use super::space;
use crate::base::sided::Side;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;
use crate::terms::attributes::{Level, chosen_levels_among, named};
use crate::terms::ergm::{self, each};

/// The 1 or 2 of an end of an edge, and of a mode.
fn number(side: Side) -> usize {
    side as usize + 1
}

/// The sum over one side of a function, which is given the name of its degree.
fn over(call: &Call<'_>, side: Side, f: impl Fn(&str) -> String) -> String {
    match space(call).is_directed() {
        true => format!("sum({})", f(["kout", "kin"][side as usize])),
        false => format!("sum(({})*(mode=={}))", f("k"), number(side)),
    }
}

pub(super) fn star(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let formula = |arms| over(call, side, |k| format!("choose({k},{arms})"));
    Ok(each(call, call.whole_numbers("k", 1..1001)?, formula))
}

pub(super) fn degree(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let formula = |degree| over(call, side, |k| format!("{k}=={degree}"));
    Ok(each(call, call.whole_numbers("d", 0..1_000_000_001)?, formula))
}

pub(super) fn gwdegree(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let decay = ergm::decay(call)?;
    Ok(Meaning::Formula(over(call, side, |k| format!("geometric({k},{decay:e})"))))
}

pub(super) fn directed_cycle(call: &Call<'_>) -> Result<Meaning, Fault> {
    let name = |length: u32| if length == 2 { "mutual" } else { "ctriple" }.to_owned();
    Ok(each(call, call.whole_numbers("k", 2..4)?, name))
}

pub(super) fn typed_partners(call: &Call<'_>, sum: &str) -> Result<Meaning, Fault> {
    let [decay, fixed, cutoff, kind] = call.by_keys(["decay", "fixed", "cutoff", "type"])?;
    let (decay, (kind, _)) = (call.decay([decay, fixed, cutoff])?, sides_of(kind)?);
    Ok(Meaning::Formula(format!("{sum}(geometric(t,{decay:e}), type='{kind}')")))
}

pub(super) fn gwdsp(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let decay = ergm::decay(call)?;
    Ok(Meaning::Formula(format!("pair_sum(geometric(t,{decay:e}), mode={})", number(side))))
}

pub(super) fn cov(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let attribute = named(call.attribute(call.by_keys(["attr"])?[0])?);
    Ok(Meaning::of_pairs(format!("{attribute}[{}]", number(side))))
}

pub(super) fn factor(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let [attribute, levels] = call.by_keys(["attr", "levels"])?;
    let attribute = call.attribute(attribute)?;
    let statistic = |Level { value, arguments, .. }: Level| {
        let test = format!("({}[{}]=={value})", named(attribute), number(side));
        Statistic::of_pairs(format!("{}({arguments})", call.name), test)
    };
    let levels = chosen_levels_among(call, (attribute, side.vertices(space(call))), levels, 1)?;
    Ok(Meaning::Several(levels.into_iter().map(statistic).collect()))
}

/// The pairs of a mode that match, each by a power of the number of its shared partners.
pub(super) fn nodematch(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let [attribute, diff, levels, alpha] = call.by_keys(["attr", "diff", "levels", "alpha"])?;
    let attribute = call.attribute(attribute)?;
    let power =
        alpha.map_or(Some(1.0), |it| it.value.number()).filter(|it| (0.0..=1.0).contains(it));
    let power = power.ok_or_else(|| call.fault("alpha must be a number from 0 to 1"))?;
    let [a, b] = [1, 2].map(|end| format!("{}[{end}]", named(attribute)));
    let sum = |test: String| format!("pair_sum((t>0)*t^{power:e}*({test}), mode={})", number(side));
    let is_apart = diff.map(Argument::flag).transpose()?.unwrap_or(false);
    if !is_apart && levels.is_none() {
        return Ok(Meaning::Formula(sum(format!("{a}=={b}"))));
    }
    let levels = chosen_levels_among(call, (attribute, side.vertices(space(call))), levels, 0)?;
    let test = |level: &Level| format!("({a}=={0})*({b}=={0})", level.value);
    let rest = alpha.map_or_else(String::new, |_| format!(", alpha={power}"));
    let statistic = |level: &Level| {
        Statistic::new(format!("{}({}{rest})", call.name, level.arguments), sum(test(level)))
    };
    Ok(match is_apart {
        true => Meaning::Several(levels.iter().map(statistic).collect()),
        false => Meaning::Formula(sum(Vec::from_iter(levels.iter().map(test)).join("+"))),
    })
}
