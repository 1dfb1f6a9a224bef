//! `pair_sum(f(k[1], k[2], t), mode=…)`, over the pairs within the modes of a two-mode graph.

use std::collections::BTreeMap;
use std::sync::Arc;

use graphgas_graph_core::{Size, Space, Tracking};

use super::partners;
use super::{check_gaps, space};
use crate::base::census::Census;
use crate::base::proposed::Proposed;
use crate::base::sided::Side;
use crate::base::sums::steady_sum;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::classes::Labelled;
use crate::language::error::Fault;
use crate::language::expression::Constants;
use crate::language::syntax::Maker;
use crate::language::syntax::Variable::{EndDegree, Triangles};

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let (summand, mode) = call.formula_and("mode")?;
    let modes: &[Side] = match mode.map(|mode| (mode.value.number(), &mode.span)) {
        None => &Side::BOTH,
        Some((Some(1.0), _)) => &[Side::Tail],
        Some((Some(2.0), _)) => &[Side::Head],
        Some((_, span)) => return Err(Fault::new(span, "the mode is 1 or 2")),
    };
    if let (&[side], Ok(f)) = (modes, summand.function_of(&[Triangles], "")) {
        return Ok(partners::of(call, f, [side; 2], false));
    }
    let rule = "pair_sum takes t, k[1], k[2], and attributes with an end, as in club[1]==club[2]";
    let f =
        Labelled::new(summand, &[EndDegree(0), EndDegree(1), Triangles], true, call.known, rule)?;
    if f.has_tables() {
        return Err(call.fault(
            "a table of pairs has values between the modes alone, and so only in edge_sum",
        ));
    }
    for side in modes {
        check_gaps(call, summand, |_| side.vertices(space(call)))?;
    }
    let uses_degrees = f.uses(0) || f.uses(1);
    Ok(call.made_by(Maker::Custom(
        f.function.clone(),
        Arc::new(move |purpose| {
            Ok(Arc::new(ModePairs {
                f: f.clone(),
                constants: purpose.constants(),
                modes,
                uses_degrees,
            }))
        }),
    )))
}

#[derive(Debug)]
struct ModePairs {
    f: Labelled,
    constants: Constants,
    modes: &'static [Side],
    uses_degrees: bool,
}

/// The degree and the class of a vertex.
type Sort = (u32, u32);

impl ModePairs {
    fn sort(&self, vertex: u32, degree: u32) -> Sort {
        (degree * u32::from(self.uses_degrees), self.f.class(vertex))
    }

    /// The mean over both orders of the pair.
    fn at(&self, a: Sort, b: Sort, shared: u32) -> f64 {
        let one_way = |a: Sort, b: Sort| {
            self.f.at([a.0, b.0, shared].map(f64::from), [a.1, b.1], &self.constants)
        };
        if a == b { one_way(a, b) } else { (one_way(a, b) + one_way(b, a)) / 2.0 }
    }

    /// The sum over all pairs of these vertices, if each had so many shared partners.
    fn over_all(&self, sorts: impl Iterator<Item = Sort>, shared: u32) -> f64 {
        let mut counts = BTreeMap::<Sort, f64>::new();
        sorts.for_each(|sort| *counts.entry(sort).or_default() += 1.0);
        let pairs = counts.iter().flat_map(|(a, of_a)| {
            let count = move |b: &Sort, of_b: &f64| {
                if a == b { of_a * (of_a - 1.0) / 2.0 } else { of_a * of_b }
            };
            counts.range(a..).map(move |(b, of_b)| (*a, *b, count(b, of_b)))
        });
        pairs.filter(|it| it.2 > 0.0).map(|(a, b, count)| count * self.at(a, b, shared)).sum()
    }
}

impl Term for ModePairs {
    fn value(&self, graph: &Census<'_>) -> f64 {
        let sort = |vertex: u32| self.sort(vertex, graph.graph().degrees()[vertex as usize]);
        steady_sum(|sum| {
            for &side in self.modes {
                sum.add(self.over_all(side.vertices(graph.graph().space()).map(sort), 0));
                graph.for_each_sharing([side; 2], |[a, b], shared| {
                    sum.add(self.at(sort(a), sort(b), shared) - self.at(sort(a), sort(b), 0));
                });
            }
        })
    }

    /// A new degree changes every pair of its vertex, and a new partner only those that share it.
    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_sided_gain(|rest, first, second| {
            let mut sum = 0.0;
            for &side in self.modes {
                let (own, partner) =
                    if side == Side::Tail { (first, second) } else { (second, first) };
                let [before, after] =
                    [0, 1].map(|more| self.sort(own, rest.degree((side, own)) + more));
                let mut add = |other: u32, more: u32| {
                    let sort = self.sort(other, rest.degree((side, other)));
                    let shared = rest.shared([(side, own), (side, other)]);
                    sum += self.at(after, sort, shared + more) - self.at(before, sort, shared);
                };
                if self.uses_degrees {
                    let others = side.vertices(rest.space).filter(|&other| other != own);
                    others.for_each(|other| add(other, rest.has((side, other), partner).into()));
                } else {
                    rest.for_each((side.opposite(), partner), |other| add(other, 1));
                }
            }
            sum
        })
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn steps_per_change(&self, size: Size) -> f64 {
        let space = size.space();
        let others = self.modes.iter().map(|side| side.vertices(space).len() as f64);
        if self.uses_degrees { others.sum() } else { 0.0 }
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        let of_mode = |side: &Side| {
            let degree = side.opposite().vertices(space).len() as u32;
            self.over_all(side.vertices(space).map(|vertex| self.sort(vertex, degree)), degree)
        };
        Some(self.modes.iter().map(of_mode).sum())
    }
}
