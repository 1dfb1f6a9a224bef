//! ergm's terms of shared partners: counts by their number, and geometrically weighted sums.

use graphgas_graph_core::Kind;

use crate::base::sided::Side;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;
use crate::terms::sided::sides_of;

/// The pairs that are gone through.
#[derive(Clone, Copy)]
pub(crate) enum Among {
    Edges,
    All,
    Absent,
    Mode(Side),
}

/// The argument that gives the type of a partner, which only a directed graph has.
fn typed(call: &Call<'_>, kind: Option<&Argument>) -> Result<String, Fault> {
    let name = sides_of(kind)?.0;
    Ok(if call.known.kind() == Kind::Directed { format!(", type='{name}'") } else { String::new() })
}

fn sum(among: Among, f: &str, typed: &str) -> String {
    match among {
        Among::Edges => format!("edge_sum({f}{typed})"),
        Among::All => format!("pair_sum({f}{typed})"),
        Among::Absent => format!("(pair_sum({f}{typed}) - edge_sum({f}{typed}))"),
        Among::Mode(side) => format!("pair_sum({f}, mode={})", side as usize + 1),
    }
}

pub(crate) fn counted(call: &Call<'_>, among: Among) -> Result<Meaning, Fault> {
    let [counts, kind] = call.by_keys(["d", "type"])?;
    let typed = typed(call, kind)?;
    let written = if kind.is_some() { &typed[..] } else { "" };
    let statistic = |count: u32| {
        Statistic::new(
            format!("{}({count}{written})", call.name),
            sum(among, &format!("t=={count}"), &typed),
        )
    };
    Ok(Meaning::Several(
        call.whole_numbers_in(counts, 0..1_000_000_001)?.into_iter().map(statistic).collect(),
    ))
}

pub(crate) fn weighted(call: &Call<'_>, among: Among) -> Result<Meaning, Fault> {
    let [decay, fixed, cutoff, kind] = call.by_keys(["decay", "fixed", "cutoff", "type"])?;
    let f = format!("geometric(t,{:e})", call.decay([decay, fixed, cutoff])?);
    Ok(Meaning::Formula(sum(among, &f, &typed(call, kind)?)))
}
