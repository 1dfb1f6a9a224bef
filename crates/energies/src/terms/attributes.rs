//! `sum` and `edge_sum` of attributes, and ergm's terms that are made of them.

use std::sync::Arc;

use graphgas_graph_core::{Attribute, AttributeValue};

use super::edge_sum::EdgeSum;
use super::vertex_sum::VertexSum;
use crate::call::{Call, Meaning};
use crate::error::Fault;
use crate::expression::Constants;
use crate::labelled::Labelled;
use crate::summand::{Purpose, Valued};
use crate::syntax::Variable::{Degree, EndDegree, Triangles};
use crate::syntax::{Maker, Tree};

/// With up to so many classes, a function of the two ends alone is tabulated.
const MOST_TABULATED: usize = 256;
/// With up to so many, the pairs of classes in the complete graph are gone through.
const MOST_PAIRED: usize = 3000;

pub(super) fn of_vertices(call: &Call<'_>, summand: &Tree) -> Result<Meaning, Fault> {
    let rule = "a sum over vertices takes k, t and attributes, which have the ends [1] and [2] only in edge_sum";
    let f = Labelled::new(summand, &[Degree, Triangles], false, call.known, rule)?;
    Ok(call.made_by(Maker::Labelled(f, |f, purpose| {
        Arc::new(VertexSum(OfClasses::new(f, purpose, false)))
    })))
}

pub(super) fn of_edges(call: &Call<'_>, summand: &Tree) -> Result<Meaning, Fault> {
    let rule = "edge_sum takes k[1], k[2], t, and attributes with an end, as in club[1]==club[2]";
    let f =
        Labelled::new(summand, &[EndDegree(0), EndDegree(1), Triangles], true, call.known, rule)?;
    Ok(call.made_by(Maker::Labelled(f, |f, purpose| {
        Arc::new(EdgeSum(OfClasses::new(f, purpose, true)))
    })))
}

#[derive(Debug)]
struct OfClasses {
    f: Labelled,
    constants: Constants,
    /// Whether it is a function of an edge, and so averaged over both orders of the ends.
    has_ends: bool,
    uses: [bool; 3],
    sizes: Vec<f64>,
    /// By both classes, or empty.
    table: Vec<f64>,
}

impl OfClasses {
    fn new(f: Labelled, purpose: Purpose, has_ends: bool) -> Self {
        let [first, second, third] = f.uses();
        let uses = if has_ends {
            [first || second, first || second, third]
        } else {
            [first, second, third]
        };
        let (sizes, constants) = (f.classes.sizes(), purpose.constants());
        let count = if has_ends && uses == [false; 3] && sizes.len() <= MOST_TABULATED {
            sizes.len() as u32
        } else {
            0
        };
        let bare = Self { f, constants, has_ends, uses, sizes, table: Vec::new() };
        let table = (0..count * count)
            .map(|place| bare.of_classes([0.0; 3], [place / count, place % count]))
            .collect();
        Self { table, ..bare }
    }

    fn of_classes(&self, counts @ [k, l, t]: [f64; 3], [a, b]: [u32; 2]) -> f64 {
        let one_way = self.f.at(counts, [a, b], &self.constants);
        if self.has_ends {
            (one_way + self.f.at([l, k, t], [b, a], &self.constants)) / 2.0
        } else {
            one_way
        }
    }
}

impl Valued for OfClasses {
    fn uses(&self) -> [bool; 3] {
        self.uses
    }

    #[inline]
    fn at_ends(&self, ends: [u32; 2], counts: [u32; 3]) -> f64 {
        let [Some(&a), Some(&b)] = ends.map(|end| self.f.classes.of.get(end as usize)) else {
            return f64::NAN;
        };
        match self.table.get(a as usize * self.sizes.len() + b as usize) {
            Some(&value) => value,
            None => self.of_classes(counts.map(f64::from), [a, b]),
        }
    }

    fn mean(&self, counts: [f64; 3]) -> Option<f64> {
        let (classes, nodes) = (|| (0..).zip(&self.sizes), self.f.classes.of.len() as f64);
        if !self.has_ends {
            return Some(
                classes().map(|(a, size)| size * self.of_classes(counts, [a, a])).sum::<f64>()
                    / nodes,
            );
        }
        let pairs = classes().flat_map(|(a, size)| {
            classes().map(move |(b, other)| ([a, b], size * (other - f64::from(a == b))))
        });
        let terms = pairs
            .filter(|pair| pair.1 > 0.0)
            .map(|(pair, count)| count * self.of_classes(counts, pair));
        (self.sizes.len() <= MOST_PAIRED).then(|| terms.sum::<f64>() / (nodes * (nodes - 1.0)))
    }
}

/// An attribute as a formula has it, at one end of an edge.
fn at_end(attribute: &Attribute, end: u32) -> String {
    format!("`{}`[{end}]", attribute.name().replace('`', "``"))
}

/// The distinct values of an attribute in sorted order, each by its name and as a formula has it.
fn all_levels(attribute: &Attribute) -> Vec<(String, String)> {
    let mut values: Vec<_> = attribute.iter().flatten().collect();
    values.sort_by(|a, b| match (a, b) {
        (AttributeValue::Number(a), AttributeValue::Number(b)) => a.total_cmp(b),
        _ => a.to_string().cmp(&b.to_string()),
    });
    values.dedup();
    let spelled = |value: AttributeValue<'_>| match value {
        AttributeValue::Number(number) => (value.to_string(), format!("({number:e})")),
        AttributeValue::Category(level) => {
            (level.to_owned(), format!("'{}'", level.replace('\'', "''")))
        }
    };
    values.into_iter().map(spelled).collect()
}

/// One statistic for each level that is chosen, or else for all but the first `skipped`.
fn by_level(
    call: &Call<'_>,
    (attribute, chosen): (&Attribute, Option<Vec<String>>),
    skipped: usize,
    statistic: impl Fn([String; 2]) -> String,
) -> Result<Meaning, Fault> {
    let mut levels = all_levels(attribute);
    if let Some(unknown) =
        chosen.iter().flatten().find(|&name| levels.iter().all(|level| level.0 != *name))
    {
        return Err(call.fault(format!("no vertex has '{unknown}' as its `{}`", attribute.name())));
    }
    match chosen {
        Some(chosen) => levels.retain(|level| chosen.contains(&level.0)),
        None => _ = levels.drain(..skipped.min(levels.len())),
    }
    if !(1..=crate::call::LONGEST_LIST).contains(&levels.len()) {
        return Err(call.fault(format!(
            "{} takes from 1 to 200 levels, and here has {}",
            call.name,
            levels.len()
        )));
    }
    let each = levels.into_iter().map(|(name, level)| {
        let tests = [1, 2].map(|end| format!("({}=={level})", at_end(attribute, end)));
        (
            format!("{}('{}', levels='{name}')", call.name, attribute.name()),
            format!("edge_sum({})", statistic(tests)),
        )
    });
    Ok(Meaning::Several(each.collect()))
}

pub(super) fn nodematch(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, diff, levels] = call.by_keys(["attr", "diff", "levels"])?;
    let (attribute, levels) =
        (call.attribute(attribute)?, levels.map(|levels| levels.texts()).transpose()?);
    let is_apart = diff.map(|diff| diff.flag()).transpose()?.unwrap_or(false);
    if !is_apart && levels.is_none() {
        return Ok(Meaning::Formula(format!(
            "edge_sum({}=={})",
            at_end(attribute, 1),
            at_end(attribute, 2)
        )));
    }
    let each =
        by_level(call, (attribute, levels), 0, |[first, second]| format!("{first}*{second}"))?;
    Ok(if is_apart { each } else { Meaning::Formula(each.formula()) })
}

pub(super) fn nodefactor(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, levels] = call.by_keys(["attr", "levels"])?;
    let chosen = (call.attribute(attribute)?, levels.map(|levels| levels.texts()).transpose()?);
    by_level(call, chosen, 1, |[first, second]| format!("{first}+{second}"))
}

pub(super) fn nodecov(call: &Call<'_>) -> Result<Meaning, Fault> {
    let attribute = call.attribute(call.by_keys(["attr"])?[0])?;
    Ok(Meaning::Formula(format!("edge_sum({}+{})", at_end(attribute, 1), at_end(attribute, 2))))
}

pub(super) fn absdiff(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, power] = call.by_keys(["attr", "pow"])?;
    let (attribute, power) =
        (call.attribute(attribute)?, power.map_or(Some(1.0), |power| power.value.number()));
    let power = power.ok_or_else(|| call.fault("the power must be a number"))?;
    Ok(Meaning::Formula(format!(
        "edge_sum(abs({}-{})^({power:e}))",
        at_end(attribute, 1),
        at_end(attribute, 2)
    )))
}
