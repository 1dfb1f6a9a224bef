//! ergm's terms of attributes, as formulas.

use graphgas_graph_core::Attribute;

use super::levels::{Choice, Level, chosen};
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::{Statistic, quoted};

/// An attribute as a formula has it.
pub(crate) fn named(attribute: &Attribute) -> String {
    quoted(attribute.name(), "`")
}

/// The same at both ends of an edge.
pub(crate) fn ends(attribute: &Attribute) -> [String; 2] {
    [1, 2].map(|end| format!("{}[{end}]", named(attribute)))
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

pub(crate) fn nodematch(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, diff, keep, levels] = call.by_keys(["attr", "diff", "keep", "levels"])?;
    let choice = Choice { levels, keep, ..Choice::default() };
    let is_apart = diff.map(Argument::flag).transpose()?.unwrap_or(false);
    if !is_apart && !choice.is_given() {
        let tests =
            call.attributes(attribute)?.into_iter().map(|it| format!("({})", ends(it).join("==")));
        return Ok(Meaning::of_pairs(Vec::from_iter(tests).join("*")));
    }
    let attribute = call.attribute(attribute)?;
    let each = by_level(call, attribute, chosen(call, attribute, choice)?, "*");
    Ok(match is_apart {
        true => Meaning::Several(each),
        false => Meaning::of_pairs(
            Vec::from_iter(each.into_iter().filter_map(|it| it.summand)).join("+"),
        ),
    })
}

pub(crate) fn nodefactor(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, base, levels] = call.by_keys(["attr", "base", "levels"])?;
    let choice = Choice { levels, base, keep: None, skips_first: true };
    let attribute = call.attribute(attribute)?;
    Ok(Meaning::Several(by_level(call, attribute, chosen(call, attribute, choice)?, "+")))
}

pub(crate) fn nodecov(call: &Call<'_>) -> Result<Meaning, Fault> {
    Ok(Meaning::of_pairs(ends(call.attribute(call.by_keys(["attr"])?[0])?).join("+")))
}

pub(crate) fn absdiff(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, power] = call.by_keys(["attr", "pow"])?;
    let difference = ends(call.attribute(attribute)?).join("-");
    let power = power.map_or(Some(1.0), |power| power.value.number());
    let power = power.ok_or_else(|| call.fault("the power must be a number"))?;
    Ok(Meaning::of_pairs(format!("abs({difference})^({power:e})")))
}
