//! The terms of directed and of two-mode graphs. They hide those of the same names.

mod arc_sum;
mod foreign;
mod mode_pairs;
mod motifs;
mod named;
mod partners;
mod vertex_sum;

use std::ops::Range;

use graphgas_graph_core::Space;

pub(super) use self::foreign::explain;
use self::foreign::refuse;
pub(super) use self::partners::sides_of;
use super::ergm::partners::{Among, counted, weighted};
use super::ergm::{degrees, sociality};
use crate::base::sided::Side::{Head, Tail};
use crate::language::call::Call;
use crate::language::error::Fault;
use crate::language::expression::Kind;
use crate::language::syntax::{Leaf, Tree, Variable};
use crate::language::vocabulary::Readers;

/// Pearson's correlation of a source's out-degree with its target's in-degree, and of the degrees in the two modes.
const OUT_WITH_IN: &str = "ratio(edges*edge_sum(kout[1]*kin[2]) - sum(kout^2)*sum(kin^2), \
    sqrt((edges*sum(kout^3) - sum(kout^2)^2)*(edges*sum(kin^3) - sum(kin^2)^2)))";
const FIRST_WITH_SECOND: &str = "ratio(edges*edge_sum(k[1]*k[2]) - sum(k^2*(mode==1))*sum(k^2*(mode==2)), \
    sqrt((edges*sum(k^3*(mode==1)) - sum(k^2*(mode==1))^2)*(edges*sum(k^3*(mode==2)) - sum(k^2*(mode==2))^2)))";
/// Of Almeida-Neto and others (2008), in percent.
const NODF: &str = "ratio(100*pair_sum((k[1]!=k[2])*t/max(min(k[1],k[2]),1)), \
    choose(sum(mode==1),2) + choose(sum(mode==2),2))";
/// Stone and Roberts's (1990) mean of (k[1] - t)(k[2] - t) over the pairs of the first mode, multiplied out.
const C_SCORE: &str = "ratio((edges^2 - sum(k^2*(mode==1)))/2 - edge_sum(k[1]*(k[2]-1)) \
    + pair_sum(t^2, mode=1), choose(sum(mode==1),2))";

pub(super) const DIRECTED: Readers = &[
    (&["sum"], vertex_sum::read),
    (&["edge_sum"], arc_sum::read),
    (&["pair_sum"], partners::read_pairs),
    (&["mutual"], |call| call.is(motifs::Mutual)),
    (&["asymmetric"], |call| call.stands_for("edges - 2*mutual")),
    (&["reciprocity"], |call| call.stands_for("ratio(2*mutual, edges)")),
    (&["ttriple"], |call| call.is(motifs::Triples::Transitive)),
    (&["ctriple"], |call| call.is(motifs::Triples::Cyclic)),
    (&["triangles", "triangle"], |call| call.stands_for("ttriple + ctriple")),
    (&["twopath"], |call| call.stands_for("sum(kin*kout) - 2*mutual")),
    (&["transitivity"], |call| call.stands_for("ratio(ttriple, twopath)")),
    (&["assortativity"], |call| super::mixing::assortativity(call, OUT_WITH_IN)),
    (&["triadcensus"], motifs::read_triads),
    (&["largest_strong"], motifs::read_largest_strong),
    (&["istar"], |call| degrees::star(call, Some(Head))),
    (&["ostar"], |call| degrees::star(call, Some(Tail))),
    (&["idegree"], |call| degrees::degree(call, Some(Head))),
    (&["odegree"], |call| degrees::degree(call, Some(Tail))),
    (&["idegrange"], |call| degrees::degrange(call, Some(Head))),
    (&["odegrange"], |call| degrees::degrange(call, Some(Tail))),
    (&["gwidegree"], |call| degrees::gwdegree(call, Some(Head))),
    (&["gwodegree"], |call| degrees::gwdegree(call, Some(Tail))),
    (&["receiver"], |call| sociality::read(call, Some(Head))),
    (&["sender"], |call| sociality::read(call, Some(Tail))),
    (&["nodeicov"], |call| named::cov(call, Head)),
    (&["nodeocov"], |call| named::cov(call, Tail)),
    (&["nodeifactor"], |call| named::factor(call, Head)),
    (&["nodeofactor"], |call| named::factor(call, Tail)),
    (&["concurrent", "degrange", "altkstar", "sociality"], refuse),
    (&["squares", "clustering", "kstar", "degree", "gwdegree"], refuse),
    (&["algebraic_connectivity", "laplacian_radius", "spectral_radius"], refuse),
];

pub(super) const TWO_MODE: Readers = &[
    (&["sum"], vertex_sum::read),
    (&["edge_sum"], arc_sum::read),
    (&["pair_sum"], mode_pairs::read),
    (&["assortativity"], |call| super::mixing::assortativity(call, FIRST_WITH_SECOND)),
    (&["nodf"], |call| call.stands_for(NODF)),
    (&["c_score"], |call| call.stands_for(C_SCORE)),
    (&["b1star"], |call| degrees::star(call, Some(Tail))),
    (&["b2star"], |call| degrees::star(call, Some(Head))),
    (&["b1degree"], |call| degrees::degree(call, Some(Tail))),
    (&["b2degree"], |call| degrees::degree(call, Some(Head))),
    (&["b1degrange"], |call| degrees::degrange(call, Some(Tail))),
    (&["b2degrange"], |call| degrees::degrange(call, Some(Head))),
    (&["b1concurrent"], |call| degrees::concurrent(call, Some(Tail))),
    (&["b2concurrent"], |call| degrees::concurrent(call, Some(Head))),
    (&["gwb1degree"], |call| degrees::gwdegree(call, Some(Tail))),
    (&["gwb2degree"], |call| degrees::gwdegree(call, Some(Head))),
    (&["b1sociality"], |call| sociality::read(call, Some(Tail))),
    (&["b2sociality"], |call| sociality::read(call, Some(Head))),
    (&["b1cov"], |call| named::cov(call, Tail)),
    (&["b2cov"], |call| named::cov(call, Head)),
    (&["b1factor"], |call| named::factor(call, Tail)),
    (&["b2factor"], |call| named::factor(call, Head)),
    (&["b1nodematch"], |call| named::nodematch(call, Tail)),
    (&["b2nodematch"], |call| named::nodematch(call, Head)),
    (&["b1dsp"], |call| counted(call, Among::Mode(Tail))),
    (&["b2dsp"], |call| counted(call, Among::Mode(Head))),
    (&["gwb1dsp"], |call| weighted(call, Among::Mode(Tail))),
    (&["gwb2dsp"], |call| weighted(call, Among::Mode(Head))),
    (&["esp", "desp", "dsp", "ddsp", "nsp", "dnsp", "dgwesp", "gwnsp", "dgwnsp"], refuse),
    (&["triangles", "triangle", "transitivity", "clustering", "gwesp"], refuse),
];

/// That of a call of one of these terms.
fn space(call: &Call<'_>) -> Space {
    call.known.space.expect("only the vocabulary of a space has these terms")
}

/// An attribute may have gaps in a mode. This refuses one among the `vertices` that a summand reads at some end.
fn check_gaps(
    call: &Call<'_>,
    summand: &Tree,
    vertices: impl Fn(Option<usize>) -> Range<u32>,
) -> Result<(), Fault> {
    let mut faults = Vec::new();
    summand.map(&mut |leaf| {
        let &Leaf::Variable(Variable::Attribute(index, end)) = leaf else { return };
        let attribute = &call.known.attributes[index];
        faults.extend(vertices(end).find(|&vertex| attribute.get(vertex).is_none()).map(|gap| {
            call.fault(format!(
                "the vertex {} has no value of `{}`",
                (call.known.vertex)(gap),
                attribute.name()
            ))
        }));
    });
    faults.into_iter().next().map_or(Ok(()), Err)
}

/// The summand with each degree of a directed graph written as the sum of its two sides.
fn by_sides(tree: &Tree) -> Tree {
    let sides = |end: Option<usize>| {
        let [sent, received] = [Tail, Head]
            .map(|side| tree.beside(Kind::Leaf(Leaf::Variable(Variable::Side(side, end)))));
        Tree::binary(crate::language::function::Operator::Add, sent, received)
    };
    match &tree.kind {
        Kind::Leaf(Leaf::Variable(Variable::Degree)) => sides(None),
        Kind::Leaf(Leaf::Variable(Variable::EndDegree(end))) => sides(Some(*end)),
        Kind::Unary(function, inner) => tree.beside(Kind::Unary(*function, by_sides(inner).into())),
        Kind::Binary(operator, left, right) => {
            tree.beside(Kind::Binary(*operator, by_sides(left).into(), by_sides(right).into()))
        }
        _ => tree.clone(),
    }
}
