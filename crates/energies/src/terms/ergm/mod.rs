//! The terms of statnet's ergm, as formulas of ours. One with several statistics is their sum.

pub(super) mod absdiffcat;
pub(super) mod absent;
pub(super) mod attributes;
pub(super) mod degrees;
pub(super) mod diff;
pub(super) mod edgecov;
pub(super) mod levels;
pub(super) mod nodemix;
pub(super) mod partners;
pub(super) mod sociality;

use graphgas_graph_core::Kind;

use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;

/// One statistic for each number.
pub(super) fn each(call: &Call<'_>, numbers: Vec<u32>, formula: impl Fn(u32) -> String) -> Meaning {
    let statistic = |number| Statistic::new(format!("{}({number})", call.name), formula(number));
    Meaning::Several(numbers.into_iter().map(statistic).collect())
}

pub(super) fn edges(call: &Call<'_>) -> Result<Meaning, Fault> {
    let edges =
        Statistic { summand: Some("1".into()), ..Statistic::new(String::new(), "sum(k)/2".into()) };
    call.by_keys([]).map(|_| Meaning::Several(vec![edges]))
}

pub(super) fn meandeg(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.stands_for(if call.known.kind() == Kind::Directed { "edges/N" } else { "2*edges/N" })
}

pub(super) fn density(call: &Call<'_>) -> Result<Meaning, Fault> {
    match call.known.space.filter(|space| !space.is_directed()) {
        // Two modes keep their ratio when N changes.
        Some(space) => call.stands_for(&format!(
            "edges*{}/({}*N^2)",
            f64::from(space.nodes()).powi(2),
            space.sites()
        )),
        None if call.known.kind() == Kind::Directed => call.stands_for("edges/(N*(N-1))"),
        None => call.stands_for("edges/choose(N,2)"),
    }
}
