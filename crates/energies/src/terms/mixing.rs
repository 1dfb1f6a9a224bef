//! How far edges keep to the categories of an attribute, or join like values of it. Both terms follow Newman (2003, 2006).

use graphgas_graph_core::{Attribute, AttributeValue, Kind};

use super::ergm::attributes::ends;
use super::ergm::levels::{Choice, chosen};
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;

/// The edges within categories, and what chance would make of them times the number of edges.
fn within_and_by_chance(call: &Call<'_>, attribute: &Attribute) -> Result<[String; 2], Fault> {
    let [a, b] = ends(attribute);
    let of_level = |value: &str| match call.known.kind() {
        Kind::Undirected => format!("edge_sum(({a}=={value})+({b}=={value}))^2/4"),
        _ => format!("edge_sum({a}=={value})*edge_sum({b}=={value})"),
    };
    let levels = chosen(call, attribute, Choice::default())?;
    let by_chance = Vec::from_iter(levels.iter().map(|level| of_level(&level.value))).join("+");
    Ok([format!("edge_sum({a}=={b})"), format!("({by_chance})")])
}

pub(super) fn modularity(call: &Call<'_>) -> Result<Meaning, Fault> {
    let attribute = call.attribute(call.by_keys(["attr"])?[0])?;
    let [within, by_chance] = within_and_by_chance(call, attribute)?;
    Ok(Meaning::Formula(format!("ratio(edges*{within} - {by_chance}, edges^2)")))
}

/// Without an argument it is that `of_degrees`.
pub(super) fn assortativity(call: &Call<'_>, of_degrees: &str) -> Result<Meaning, Fault> {
    if call.arguments.is_empty() {
        return call.stands_for(of_degrees);
    }
    let [attribute, nominal] = call.by_keys(["attr", "nominal"])?;
    let attribute = call.attribute(attribute)?;
    if nominal.map(Argument::flag).transpose()?.unwrap_or(attribute.levels().is_some()) {
        let [within, by_chance] = within_and_by_chance(call, attribute)?;
        return Ok(Meaning::Formula(format!(
            "ratio(edges*{within} - {by_chance}, edges^2 - {by_chance})"
        )));
    }
    // Measured from one of them, values far from 0 keep their digits.
    let number = |value| if let Some(AttributeValue::Number(it)) = value { Some(it) } else { None };
    let origin = attribute.iter().find_map(number).unwrap_or(0.0);
    let [a, b] = ends(attribute).map(|end| format!("({end}-({origin:e}))"));
    let spread = |end: &str| format!("(edges*edge_sum({end}^2) - edge_sum({end})^2)");
    Ok(Meaning::Formula(match call.known.kind() {
        Kind::Undirected => format!(
            "ratio(4*edges*edge_sum({a}*{b}) - edge_sum({a}+{b})^2, 2*edges*edge_sum({a}^2+{b}^2) - edge_sum({a}+{b})^2)"
        ),
        _ => format!(
            "ratio(edges*edge_sum({a}*{b}) - edge_sum({a})*edge_sum({b}), sqrt({}*{}))",
            spread(&a),
            spread(&b)
        ),
    }))
}
