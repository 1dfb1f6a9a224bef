//! What is said of a term that has no meaning in a kind of graph.

use graphgas_graph_core::Kind;

use super::{DIRECTED, TWO_MODE};
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;

/// Names that ask for the same sort of thing, and what serves for it in an undirected, a directed and a two-mode graph.
const KIN: &[(&[&str], [&str; 3])] = &[
    (
        &["concurrent", "b1concurrent", "b2concurrent"],
        ["concurrent", "idegrange(2)` or `odegrange(2)", "b1concurrent` or `b2concurrent"],
    ),
    (
        &["degrange", "idegrange", "odegrange", "b1degrange", "b2degrange"],
        ["degrange", "idegrange` or `odegrange", "b1degrange` or `b2degrange"],
    ),
    (
        &["sociality", "sender", "receiver", "b1sociality", "b2sociality"],
        ["sociality", "sender` or `receiver", "b1sociality` or `b2sociality"],
    ),
    (
        &["esp", "desp", "dsp", "ddsp", "nsp", "dnsp", "b1dsp", "b2dsp"],
        ["dsp", "dsp", "b1dsp` or `b2dsp"],
    ),
    (&["kin", "kout", "mode"], ["k", "k", "k"]),
    (
        &["kstar", "istar", "ostar", "b1star", "b2star"],
        ["kstar", "istar` or `ostar", "b1star` or `b2star"],
    ),
    (
        &["degree", "idegree", "odegree", "b1degree", "b2degree"],
        ["degree", "idegree` or `odegree", "b1degree` or `b2degree"],
    ),
    (
        &["gwdegree", "altkstar", "gwidegree", "gwodegree", "gwb1degree", "gwb2degree"],
        ["gwdegree", "gwidegree` or `gwodegree", "gwb1degree` or `gwb2degree"],
    ),
    (
        &["nodeicov", "nodeocov", "b1cov", "b2cov"],
        ["nodecov", "nodeicov` or `nodeocov", "b1cov` or `b2cov"],
    ),
    (
        &["nodeifactor", "nodeofactor", "b1factor", "b2factor"],
        ["nodefactor", "nodeifactor` or `nodeofactor", "b1factor` or `b2factor"],
    ),
    (&["b1nodematch", "b2nodematch"], ["nodematch"; 3]),
    (
        &["gwesp", "dgwesp", "gwnsp", "dgwnsp", "gwb1dsp", "gwb2dsp"],
        ["gwdsp", "gwdsp", "gwb1dsp` or `gwb2dsp"],
    ),
    (
        &["triangles", "triangle", "ttriple", "ctriple", "triadcensus", "squares"],
        ["triangles", "ttriple` or `ctriple", "squares"],
    ),
    (&["transitivity", "clustering"], ["transitivity", "transitivity", "squares"]),
    (&["nodf", "c_score"], ["assortativity"; 3]),
    (&["largest_strong"], ["nmax"; 3]),
    (
        &["algebraic_connectivity", "laplacian_radius", "spectral_radius"],
        ["mean_distance` or `largest_strong"; 3],
    ),
];

fn instead(name: &str, kind: Kind) -> &'static str {
    let place = [Kind::Undirected, Kind::Directed].iter().position(|&it| it == kind).unwrap_or(2);
    KIN.iter().find(|kin| kin.0.contains(&name)).map_or("edges", |kin| kin.1[place])
}

/// For a term of undirected graphs.
pub(crate) fn refuse(call: &Call<'_>) -> Result<Meaning, Fault> {
    let (name, kind) = (&call.name, call.known.kind());
    Err(call
        .fault(format!("`{name}` has no meaning in a {kind} graph: try `{}`", instead(name, kind))))
}

/// For a name that only another kind of graph has.
pub(crate) fn explain(name: &str, kind: Kind) -> Option<String> {
    let has = |terms: super::Readers| terms.iter().any(|term| term.0.contains(&name));
    let home = match name {
        _ if has(DIRECTED) || matches!(name, "kin" | "kout") => Kind::Directed,
        _ if has(TWO_MODE) || name == "mode" => Kind::TwoMode,
        _ => return None,
    };
    Some(format!(
        "`{name}` needs a {home} graph, and this one is {kind}: make it {home}, or try `{}`",
        instead(name, kind)
    ))
}
