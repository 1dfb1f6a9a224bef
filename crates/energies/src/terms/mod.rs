//! The terms that formulas know. Each file defines one, or a few that are formulas of others.

mod component_sum;
mod cycles;
mod degree_sum;
mod distances;
mod edge_sum;
mod ergm;
mod largest_component;
mod max_degree;
mod mixing;
mod most_vertices;
mod of_classes;
mod pair_sum;
mod sided;
mod spectral;
mod squares;
mod sum;
mod triangles;
mod vertex_sum;

use graphgas_graph_core::Kind;

pub(crate) use self::degree_sum::DegreeSteps;
use self::ergm::partners::{Among, counted, weighted};
use self::ergm::{attributes, degrees};
use crate::base::global::Global;
use crate::language::vocabulary::{OwnTerm, Readers, Vocabulary};

/// The names that a formula may use in one kind of graph.
pub(crate) fn vocabulary(kind: Kind, own: &[OwnTerm]) -> Vocabulary<'_> {
    let of_kind = match kind {
        Kind::Directed => sided::DIRECTED,
        Kind::TwoMode => sided::TWO_MODE,
        _ => &[],
    };
    let foreign =
        |name: &str, kind| sided::explain(name, kind).or_else(|| ergm::absent::explain(name, kind));
    Vocabulary { built_in: [of_kind, TERMS], yielding: YIELDING, foreign, own }
}

/// Pearson's correlation of the degrees at the ends of an edge. Its means over the 2M ends are sums
/// over vertices, as a vertex is k of them.
const ASSORTATIVITY: &str =
    "ratio(2*sum(k)*edge_sum(k[1]*k[2]) - sum(k^2)^2, sum(k)*sum(k^3) - sum(k^2)^2)";

/// Those of undirected graphs, which serve the other kinds unless those have their own.
pub(crate) const TERMS: Readers = &[
    (&["sum"], sum::read),
    (&["neighbour_sum", "neighbor_sum"], degree_sum::read_neighbour_sum),
    (&["edge_sum"], edge_sum::read),
    (&["pair_sum"], pair_sum::read),
    (&["kmax", "k_max"], max_degree::read),
    (&["smax", "s_max"], largest_component::read),
    (&["nmax", "n_max"], |call| call.is(most_vertices::MostVertices)),
    (&["triangles", "triangle"], triangles::read),
    (&["squares"], |call| call.is(squares::Squares)),
    (&["mean_distance"], distances::read_mean),
    (&["diameter"], distances::read_diameter),
    (&["algebraic_connectivity"], |call| spectral::read(call, Global::AlgebraicConnectivity)),
    (&["laplacian_radius"], |call| spectral::read(call, Global::LaplacianRadius)),
    (&["spectral_radius"], |call| spectral::read(call, Global::SpectralRadius)),
    (&["edges"], ergm::edges),
    (&["components"], |call| call.stands_for("sum(s^0)")),
    (&["isolated", "isolates"], |call| call.stands_for("sum(k==0)")),
    (&["transitivity"], |call| call.stands_for("ratio(3*triangles, sum(choose(k,2)))")),
    (&["clustering"], |call| call.stands_for("sum(t/max(choose(k,2),1))/N")),
    (&["assortativity"], |call| mixing::assortativity(call, ASSORTATIVITY)),
    (&["kstar"], |call| degrees::star(call, None)),
    (&["degree"], |call| degrees::degree(call, None)),
    (&["cycle"], cycles::read),
    (&["gwdegree"], |call| degrees::gwdegree(call, None)),
    (&["gwesp"], |call| weighted(call, Among::Edges)),
    (&["gwdsp"], |call| weighted(call, Among::All)),
    (&["nodematch"], attributes::nodematch),
    (&["nodefactor"], attributes::nodefactor),
    (&["nodecov"], attributes::nodecov),
    (&["absdiff"], attributes::absdiff),
];

/// The terms that need the number of each vertex.
pub(crate) const BY_NUMBER: [&str; 6] =
    ["sociality", "b1sociality", "b2sociality", "sender", "receiver", "diff"];

/// More of the same. An attribute or a constant may have one of these names.
const YIELDING: Readers = &[
    (&["twopath"], |call| call.stands_for("kstar(2)")),
    (&["meandeg"], ergm::meandeg),
    (&["density"], ergm::density),
    (&["concurrent"], |call| degrees::concurrent(call, None)),
    (&["degrange"], |call| degrees::degrange(call, None)),
    (&["altkstar"], degrees::altkstar),
    (&["sociality"], |call| ergm::sociality::read(call, None)),
    (&["esp", "desp"], |call| counted(call, Among::Edges)),
    (&["dsp", "ddsp"], |call| counted(call, Among::All)),
    (&["nsp", "dnsp"], |call| counted(call, Among::Absent)),
    (&["dgwesp"], |call| weighted(call, Among::Edges)),
    (&["dgwdsp"], |call| weighted(call, Among::All)),
    (&["gwnsp", "dgwnsp"], |call| weighted(call, Among::Absent)),
    (&["modularity"], mixing::modularity),
    (&["nodemix"], ergm::nodemix::read),
    (&["edgecov"], ergm::edgecov::read),
    (&["absdiffcat"], ergm::absdiffcat::read),
    (&["diff"], ergm::diff::read),
];
