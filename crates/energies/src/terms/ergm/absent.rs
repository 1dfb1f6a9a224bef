//! The names of ergm's that are no terms here, with the formulas that express them where any do.

use graphgas_graph_core::Kind::{self, Directed, TwoMode, Undirected};

/// Names, the kinds of graph for which the formula holds, and the formula.
const EXPRESSED: &[(&str, &[Kind], &str)] = &[
    ("attrcov", ALL, "edgecov('NAME'), with the value of each pair in --pairs NAME=FILE"),
    ("b1mindegree", &[TwoMode], "b1degrange(d)"),
    ("b2mindegree", &[TwoMode], "b2degrange(d)"),
    ("balance", &[Directed], "(triadcensus('102') + triadcensus('300'))"),
    ("balance", &[Undirected], "((N-2)*edges - 2*kstar(2) + 4*triangles)"),
    ("concurrentties", &[Undirected, TwoMode], "sum(max(k-1,0))"),
    ("ctriad", &[Directed], "ctriple"),
    ("cyclicalties", &[Directed], "edge_sum(t>0, type='ITP')"),
    ("cyclicalties transitiveties", &[Undirected], "edge_sum(t>0)"),
    ("degcor", &[Undirected], "assortativity"),
    ("degcrossprod", &[Undirected], "ratio(edge_sum(k[1]*k[2]), 2*edges)"),
    ("degree1.5", &[Undirected, TwoMode], "sum(k^1.5)"),
    ("dyadcov", &[Undirected, TwoMode], "edgecov('NAME')"),
    (
        "hamming",
        ALL,
        "edge_sum(1 - 2*NAME) plus a constant, with the other network in --pairs NAME=FILE",
    ),
    ("idegree1.5", &[Directed], "sum(kin^1.5)"),
    ("odegree1.5", &[Directed], "sum(kout^1.5)"),
    ("intransitive", &[Directed], "(twopath - ttriple), which is what ergm counts"),
    ("isolatededges", &[Undirected, TwoMode], "edge_sum((k[1]==1)*(k[2]==1))"),
    ("m2star", &[Directed], "twopath"),
    ("match", ALL, "nodematch('x')"),
    ("mm", ALL, "nodemix('x') for one attribute, or nodefactor('x'):nodefactor('y')"),
    ("nearsimmelian", &[Directed], "triadcensus('210')"),
    ("nodemain", ALL, "nodecov('x')"),
    ("opentriad", &[Undirected], "(kstar(2) - 3*triangles)"),
    ("simmelian", &[Directed], "triadcensus('300')"),
    ("smalldiff", ALL, "edge_sum(abs(x[1]-x[2]) <= CUTOFF)"),
    ("threetrail threepath", &[Undirected, TwoMode], "edge_sum((k[1]-1)*(k[2]-1))"),
    ("transitive", &[Directed], "ttriple, which is what ergm counts"),
    ("transitiveties", &[Directed], "edge_sum(t>0)"),
    ("tripercent", &[Undirected], "100*ratio(triangles, kstar(2) - 2*triangles)"),
    ("ttriad", &[Directed], "ttriple"),
    ("Curve Parametrise Parametrize", ALL, "a formula with a constant, and --free"),
    ("Exp", ALL, "exp(TERM)"),
    (
        "F NodematchFilter",
        ALL,
        "an interaction, as edgecov('NAME'):nodematch('x'), for terms of pairs",
    ),
    ("Log", ALL, "ln(TERM)"),
    ("Offset", ALL, "offset(TERM, VALUE)"),
    ("Prod", ALL, "(A*B)"),
    ("Sum", ALL, "(A + 2*B)"),
];

const ALL: &[Kind] = &[Undirected, Directed, TwoMode];

/// The other terms of ergm 4.12, and those of the packages around it for valued, temporal and multilevel networks.
const OTHERS: &str = "b1covrange b1factordistinct b1starmix b1twostar b2covrange b2factordistinct b2starmix b2twostar coincidence \
    localtriangle nodecovrange nodefactordistinct nodeicovrange nodeifactordistinct nodeocovrange nodeofactordistinct simmelianties \
    For Label Proj1 Proj2 Project S Symmetrize atleast atmost equalto greaterthan ininterval smallerthan nonzero nodecovar nodeicovar \
    nodeocovar nodesqrtcovar cyclicalweights transitiveweights CMP Form Diss Persist Cross Change delrecip memory timecov edge.ages \
    edge_ages edgecov_ages edgecov_mean_age edges_ageinterval mean.age mean_age degree_mean_age degrange_mean_age nodefactor_mean_age \
    nodemix_mean_age aaaxs aains1x aaouts1x aas1x abaxs abins1x abouts1x abs1x ainasxainbs ainasxaoutbs aoutasxainbs aoutasxaoutbs \
    asaxasb atxax atxaxarc atxaxreciprocity atxbx atxbxarc atxbxreciprocity axs1a axs1ain axs1aout axs1b axs1bin axs1bout c4axb \
    c4axbentrainment c4axbexchange c4axbexchangeareciprocity c4axbexchangebreciprocity c4axbreciprocity exta extb in2starax in2starbx \
    l3axb l3axbin l3axbout l3axbpath l3bxapath l3xax l3xaxreciprocity l3xbx l3xbxreciprocity out2starax out2starbx star2ax star2bx \
    txax txaxarc txaxreciprocity txbx txbxarc txbxreciprocity";

/// The message for such a name.
pub(crate) fn explain(name: &str, kind: Kind) -> Option<String> {
    let has = |names: &str| names.split_whitespace().any(|it| it == name.replace("1_5", "1.5"));
    let known = || EXPRESSED.iter().filter(|entry| has(entry.0));
    match known().find(|entry| entry.1.contains(&kind)) {
        Some((.., formula)) => {
            Some(format!("`{name}` is a term of ergm's that has no name here: write {formula}"))
        }
        None => (known().count() > 0 || has(OTHERS)).then(|| {
            format!("`{name}` is a term of ergm's that is not offered for a {kind} graph")
                .replace("a undirected", "an undirected")
        }),
    }
}
