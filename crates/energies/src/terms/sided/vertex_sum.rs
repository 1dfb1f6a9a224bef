//! `sum(f(kin, kout))` in a directed graph, and `sum(f(k, mode))` in a two-mode one.

use std::sync::Arc;

use graphgas_graph_core::Space;

use super::{by_sides, check_gaps, space};
use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, of_degree, product};
use crate::base::sided::Side::{self, Head, Tail};
use crate::base::sums::compensated_sum;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::classes::Labelled;
use crate::language::error::Fault;
use crate::language::summand::{Domain, Valued};
use crate::language::syntax::{Maker, Variable};
use crate::terms::of_classes::OfClasses;

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let ([summand], space) = (call.formulas()?, space(call));
    let is_of = |variable: Variable| summand.function_of(&[variable], "").is_ok();
    if is_of(Variable::Degree) || summand.place_of(Variable::ComponentSize).is_some() {
        return crate::terms::sum::read(call);
    }
    let (summand, variables, domain, rule) = match space.is_directed() {
        true => (
            by_sides(summand),
            [Head, Tail].map(|side| Variable::Side(side, None)),
            Domain::Sides,
            "a sum over the vertices of a directed graph takes k, kin, kout and attributes",
        ),
        false => (
            summand.clone(),
            [Variable::Degree, Variable::Mode],
            Domain::Modes,
            "a sum over the vertices of a two-mode graph takes k, mode and attributes",
        ),
    };
    if !summand.has_attributes() {
        let f = summand.function_of(&variables, rule)?;
        return Ok(call.tabulates(Family::Other, f, domain, |f| Arc::new(SidedSum(f))));
    }
    let f = Labelled::new(&summand, &variables, false, call.known, rule)?;
    check_gaps(call, &summand, |_| 0..space.nodes())?;
    Ok(call.made_by(Maker::Labelled(f, |f, purpose| {
        Arc::new(SidedSum(OfClasses::new(f, purpose, false)))
    })))
}

#[derive(Debug)]
struct SidedSum<F>(F);

/// The arguments of a vertex whose sides have these degrees.
#[inline(always)]
fn counts(space: Space, vertex: u32, degree: impl Fn(Side) -> u32) -> [u32; 3] {
    match (space.is_directed(), space.is_of_second_mode(vertex)) {
        (true, _) => [degree(Head), degree(Tail), 0],
        (_, false) => [degree(Tail), 1, 0],
        (_, true) => [degree(Head), 2, 0],
    }
}

fn each<'a>(graph: &Census<'a>) -> impl Iterator<Item = ([u32; 2], [u32; 3])> + use<'a> {
    let (space, degrees) = (graph.graph().space(), graph.graph().degrees());
    let of = move |vertex| counts(space, vertex, |side| degrees[side.end(space, vertex) as usize]);
    (0..space.nodes()).map(move |vertex| ([vertex; 2], of(vertex)))
}

impl<F: Valued> Term for SidedSum<F> {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let degree = of_degree(nodes, edges);
        product([nodes; 2], self.0.bounds([degree, [0.0, degree[1].max(2.0)], [0.0; 2]]))
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        compensated_sum(each(graph).map(|(ends, counts)| self.0.at_ends(ends, counts)))
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        each(graph).map(|(ends, counts)| self.0.rounding(ends, counts)).sum()
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_sided_gain(|rest, from, to| {
            let rise = |gaining: Side, vertex: u32| {
                let at = |more: u32| {
                    let degree =
                        |side| rest.degree((side, vertex)) + more * u32::from(side == gaining);
                    self.0.at_ends([vertex; 2], counts(rest.space, vertex, degree))
                };
                at(1) - at(0)
            };
            rise(Tail, from) + rise(Head, to)
        })
    }

    fn is_dyadic(&self) -> bool {
        self.0.is_affine_in_sides()
    }

    fn is_fixed_by_degrees(&self, _keeps_mutual: bool) -> bool {
        true
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        let degree = |side: Side| {
            side.opposite().vertices(space).len() as u32 - u32::from(space.is_directed())
        };
        Some((0..space.nodes()).map(|it| self.0.at_ends([it; 2], counts(space, it, degree))).sum())
    }
}
