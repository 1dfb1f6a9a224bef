//! ergm's terms of the attributes on one side of a directed or two-mode graph, as formulas of ours.

use super::space;
use crate::base::sided::Side;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;
use crate::terms::ergm::attributes::named;
use crate::terms::ergm::levels::{Choice, Level, chosen_among};

/// The 1 or 2 of an end of an edge, and of a mode.
fn number(side: Side) -> usize {
    side as usize + 1
}

pub(super) fn cov(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let attribute = named(call.attribute(call.by_keys(["attr"])?[0])?);
    Ok(Meaning::of_pairs(format!("{attribute}[{}]", number(side))))
}

pub(super) fn factor(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let [attribute, base, levels] = call.by_keys(["attr", "base", "levels"])?;
    let attribute = call.attribute(attribute)?;
    let statistic = |Level { value, arguments, .. }: Level| {
        let test = format!("({}[{}]=={value})", named(attribute), number(side));
        Statistic::of_pairs(format!("{}({arguments})", call.name), test)
    };
    let choice = Choice { levels, base, keep: None, skips_first: true };
    let levels = chosen_among(call, (attribute, side.vertices(space(call))), choice)?;
    Ok(Meaning::Several(levels.into_iter().map(statistic).collect()))
}

/// The pairs of a mode that match, each by a power of the number of its shared partners.
pub(super) fn nodematch(call: &Call<'_>, side: Side) -> Result<Meaning, Fault> {
    let [attribute, diff, keep, alpha, levels] =
        call.by_keys(["attr", "diff", "keep", "alpha", "levels"])?;
    let choice = Choice { levels, keep, ..Choice::default() };
    let attribute = call.attribute(attribute)?;
    let power =
        alpha.map_or(Some(1.0), |it| it.value.number()).filter(|it| (0.0..=1.0).contains(it));
    let power = power.ok_or_else(|| call.fault("alpha must be a number from 0 to 1"))?;
    let [a, b] = [1, 2].map(|end| format!("{}[{end}]", named(attribute)));
    let sum = |test: String| format!("pair_sum((t>0)*t^{power:e}*({test}), mode={})", number(side));
    let is_apart = diff.map(Argument::flag).transpose()?.unwrap_or(false);
    if !is_apart && !choice.is_given() {
        return Ok(Meaning::Formula(sum(format!("{a}=={b}"))));
    }
    let levels = chosen_among(call, (attribute, side.vertices(space(call))), choice)?;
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
