//! `absdiffcat`: the edges by the difference of an attribute at their ends.

use graphgas_graph_core::AttributeValue;

use super::attributes::ends;
use super::levels::{Choice, check_count, chosen};
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::rounding::OF_TERMS;
use crate::language::statistic::{Statistic, quoted};

pub(crate) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, base, levels] = call.by_keys(["attr", "base", "levels"])?;
    let attribute = call.attribute(attribute)?;
    let values = chosen(call, attribute, Choice::default())?
        .into_iter()
        .map(|level| level.name.parse().ok())
        .collect::<Option<Vec<f64>>>();
    let values = values
        .filter(|_| attribute.levels().is_none())
        .ok_or_else(|| call.fault("absdiffcat takes an attribute of numbers"))?;
    let mut gaps = Vec::from_iter(
        values.iter().flat_map(|a| values.iter().map(move |b| a - b)).filter(|&gap| gap > 0.0),
    );
    gaps.sort_by(f64::total_cmp);
    let noise = values.iter().map(|it| OF_TERMS * it.abs()).fold(0.0, f64::max);
    gaps.dedup_by(|a, b| (*a - *b).abs() <= noise);
    let lookup = |name: &str| {
        let place = name.parse().ok().and_then(|value: f64| {
            gaps.iter().position(|gap| (gap - value).abs() <= noise.max(1e-9 * gap))
        });
        place.ok_or_else(|| format!("no two vertices differ by {name} in `{}`", attribute.name()))
    };
    let places = Choice { levels, base, ..Choice::default() }.among(gaps.len(), &[], &lookup)?;
    check_count(call, places.len())?;
    let statistic = |place: usize| {
        let short =
            AttributeValue::Number(format!("{:.10e}", gaps[place]).parse().unwrap_or(gaps[place]));
        let name = format!("absdiffcat({}, levels='{short}')", quoted(attribute.name(), "'"));
        Statistic::of_pairs(
            name,
            format!("abs(abs({})-{:e})<={noise:e}", ends(attribute).join("-"), gaps[place]),
        )
    };
    Ok(Meaning::Several(places.into_iter().map(statistic).collect()))
}
