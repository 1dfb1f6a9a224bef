//! `edge_sum(f)` where the two ends of an edge differ: `[1]` is the source or the first mode, and `[2]` the other.

use std::collections::BTreeMap;
use std::sync::Arc;

use graphgas_graph_core::{Space, TrackedGraph, Tracking};

use super::partners::{self, sides_of};
use super::{by_sides, check_gaps, space};
use crate::base::census::Census;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, extremes, of_degree, product};
use crate::base::sided::Side::{self, Head, Tail};
use crate::base::sided::{End, Sided};
use crate::base::sums::compensated_sum;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::classes::{COUNTS, Labelled};
use crate::language::error::Fault;
use crate::language::expression::Constants;
use crate::language::syntax::Maker;
use crate::language::syntax::Variable::{self, EndDegree, Triangles};

/// With up to so many classes of vertices, a function of those alone is tabulated.
const MOST_TABULATED: usize = 256;
/// With up to so many, the pairs of classes in the complete graph are gone through.
const MOST_PAIRED: usize = 3000;

/// The degrees that are the first arguments, each as a side and an end of the edge. A two-mode graph has only two. The
/// shared partners come last.
const DEGREES: [(Side, usize); 4] = [(Tail, 0), (Head, 1), (Head, 0), (Tail, 1)];

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let space = space(call);
    let (summand, sides, variables, rule) = if space.is_directed() {
        let (summand, kind) = call.formula_and("type")?;
        let sides = sides_of(kind)?.1;
        if let Some(f) = summand.function_of(&[Triangles], "").ok().filter(|f| !f.is_constant()) {
            return Ok(partners::of(call, f, sides, true));
        }
        let degrees = DEGREES.map(|(side, end)| Variable::Side(side, Some(end)));
        let rule =
            "edge_sum takes t, and k, kin, kout and attributes with an end, as in kout[1]*kin[2]";
        (by_sides(summand), sides, [&degrees[..], &[Triangles]].concat(), rule)
    } else {
        let rule = "edge_sum takes k[1], k[2] and attributes with an end. A two-mode graph has no triangles";
        (call.formulas::<1>()?[0].clone(), Side::BOTH, vec![EndDegree(0), EndDegree(1)], rule)
    };
    let f = Labelled::new(&summand, &variables, true, call.known, rule)?;
    check_gaps(call, &summand, |end| Side::BOTH[end.unwrap_or(0)].vertices(space))?;
    Ok(call.made_by(Maker::Custom(
        f.function.clone(),
        Arc::new(move |purpose| Ok(Arc::new(ArcSum::new(f.clone(), sides, purpose.constants())))),
    )))
}

#[derive(Debug)]
struct ArcSum {
    f: Labelled,
    constants: Constants,
    /// Those at which partners are shared.
    sides: [Side; 2],
    uses: [bool; COUNTS],
    /// The number of classes, and the values by those of both ends if nothing else matters.
    classes: usize,
    table: Vec<f64>,
}

impl ArcSum {
    fn new(f: Labelled, sides: [Side; 2], constants: Constants) -> Self {
        let (uses, classes) =
            (std::array::from_fn(|index| f.uses(index)), f.classes.sizes().len().max(1));
        let count =
            if uses == [false; COUNTS] && classes <= MOST_TABULATED { classes as u32 } else { 0 };
        let table = (0..count * count)
            .map(|at| f.at([0.0], [at / count, at % count], &constants))
            .collect();
        Self { f, constants, sides, uses, classes, table }
    }

    /// The arguments of an edge, as far as they are used.
    #[inline(always)]
    fn counts(
        &self,
        tie: [u32; 2],
        degree: impl Fn(End) -> u32,
        shared: impl Fn() -> u32,
    ) -> [f64; COUNTS] {
        std::array::from_fn(|index| match DEGREES.get(index) {
            _ if !self.uses[index] => 0.0,
            Some(&(side, end)) => degree((side, tie[end])).into(),
            None => shared().into(),
        })
    }

    #[inline(always)]
    fn at(&self, tie: [u32; 2], counts: impl FnOnce() -> [f64; COUNTS]) -> f64 {
        let classes @ [a, b] = tie.map(|vertex| self.f.class(vertex));
        let known = self.table.get(a as usize * self.classes + b as usize).copied();
        known.unwrap_or_else(|| self.f.at(counts(), classes, &self.constants))
    }

    /// Each edge with its arguments.
    fn each<'a>(
        &'a self,
        graph: &'a Census<'_>,
    ) -> impl Iterator<Item = ([u32; 2], [f64; COUNTS])> + 'a {
        let (space, degrees) = (graph.graph().space(), graph.graph().degrees());
        let mut partners = self.uses[COUNTS - 1].then(|| graph.partners_by_arc(self.sides));
        graph.graph().ties().map(move |tie| {
            let shared = partners.as_mut().and_then(Iterator::next).unwrap_or(0);
            (
                tie,
                self.counts(
                    tie,
                    |(side, vertex)| degrees[side.end(space, vertex) as usize],
                    || shared,
                ),
            )
        })
    }

    /// The value at an edge, without the `new` one or with it.
    fn beside(&self, rest: &Sided<'_>, tie: [u32; 2], new: Option<[u32; 2]>) -> f64 {
        // The vertex that the new edge brings to a row.
        let gain = |(side, vertex): End| {
            new.filter(|new| new[side as usize] == vertex).map(|new| new[1 - side as usize])
        };
        let shared = || {
            let rows @ [a, b] = [0, 1].map(|end| (self.sides[end], tie[end]));
            let closes = |own: End, other: End| gain(own).is_some_and(|it| rest.has(other, it));
            rest.shared(rows) + u32::from(closes(a, b) || closes(b, a))
        };
        self.at(tie, || {
            self.counts(tie, |end| rest.degree(end) + u32::from(gain(end).is_some()), shared)
        })
    }

    /// Any edge at either vertex may change.
    #[inline(never)]
    fn gain(&self, rest: &Sided<'_>, new @ [from, to]: [u32; 2]) -> f64 {
        let mut sum = self.beside(rest, new, Some(new));
        let rows = [(Tail, from), (Head, to), (Head, from), (Tail, to)];
        for (side, own) in rows.into_iter().take(if rest.space.is_directed() { 4 } else { 2 }) {
            rest.for_each((side, own), |other| {
                // The arc that runs back is in two of the rows.
                if (own, other) != (to, from) {
                    let tie = if side == Tail { [own, other] } else { [other, own] };
                    sum += self.beside(rest, tie, Some(new)) - self.beside(rest, tie, None);
                }
            });
        }
        sum
    }
}

impl Term for ArcSum {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let each = match self.table.is_empty() {
            true => {
                self.f.function.bounds((&[of_degree(nodes, edges); COUNTS], true), &self.constants)
            }
            false => extremes(self.table.iter().copied()),
        };
        product(edges, each)
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        compensated_sum(self.each(graph).map(|(tie, counts)| self.at(tie, || counts)))
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        let classes = |tie: [u32; 2]| tie.map(|vertex| self.f.class(vertex));
        self.each(graph)
            .map(|(tie, counts)| self.f.rounding(counts, classes(tie), &self.constants))
            .sum()
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        match self.is_dyadic() {
            true => step.by_sided_gain(|_, from, to| self.at([from, to], || [0.0; COUNTS])),
            false => step.by_sided_gain(|rest, from, to| self.gain(rest, [from, to])),
        }
    }

    fn change_of_swap(&self, graph: &TrackedGraph, [a, b, c, d]: [u32; 4]) -> Option<f64> {
        let (space, degrees) = (graph.graph().space(), graph.graph().degrees());
        let degree = |(side, vertex): End| degrees[side.end(space, vertex) as usize];
        let at = |a: u32, b: u32| {
            let tie = [a.min(b), a.max(b)];
            self.at(tie, || self.counts(tie, degree, || 0))
        };
        (!self.uses[COUNTS - 1]).then(|| (at(a, d) + at(c, b)) - (at(a, b) + at(c, d)))
    }

    fn tracking(&self) -> Tracking {
        if self.is_dyadic() { Tracking::NOTHING } else { Tracking::COMMON_NEIGHBOURS }
    }

    fn is_dyadic(&self) -> bool {
        self.uses == [false; COUNTS]
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        // Of each side: the size of each class, and one of its vertices.
        let [tails, heads] = Side::BOTH.map(|side| {
            let mut classes = BTreeMap::new();
            side.vertices(space)
                .for_each(|it| classes.entry(self.f.class(it)).or_insert((0.0, it)).0 += 1.0);
            classes
        });
        let degree = |(side, _): End| {
            side.opposite().vertices(space).len() as u32 - u32::from(space.is_directed())
        };
        let pairs = tails.iter().flat_map(|(a, &(of_a, from))| {
            heads.iter().map(move |(b, &(of_b, to))| {
                (of_a * (of_b - f64::from(a == b && space.is_directed())), [from, to])
            })
        });
        let value = |tie| self.at(tie, || self.counts(tie, degree, || space.nodes() - 2));
        (self.classes <= MOST_PAIRED)
            .then(|| pairs.filter(|it| it.0 > 0.0).map(|it| it.0 * value(it.1)).sum())
    }
}
