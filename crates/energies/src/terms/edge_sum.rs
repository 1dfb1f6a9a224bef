//! `edge_sum(f(k[1], k[2], t))`: of the degrees of an edge's ends and the triangles on it.

use std::sync::Arc;

use graphgas_graph_core::{TrackedGraph, Tracking};

use super::of_classes::OfClasses;
use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::{Proposed, Remainder};
use crate::base::range::{Bounds, of_degree, product};
use crate::base::sums::compensated_sum;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::classes::Labelled;
use crate::language::error::Fault;
use crate::language::expression::{Function, Kind};
use crate::language::function::Operator;
use crate::language::summand::{Domain, Summand, Valued};
use crate::language::syntax::Variable::{EndDegree, Triangles};
use crate::language::syntax::{Maker, Tree};

fn of_attributes(call: &Call<'_>, summand: &Tree) -> Result<Meaning, Fault> {
    let rule = "edge_sum takes k[1], k[2], t, and attributes with an end, as in club[1]==club[2]";
    let f =
        Labelled::new(summand, &[EndDegree(0), EndDegree(1), Triangles], true, call.known, rule)?;
    Ok(call.made_by(Maker::Labelled(f, |f, purpose| {
        Arc::new(EdgeSum(OfClasses::new(f, purpose, true), Tables::default()))
    })))
}

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [summand] = call.formulas()?;
    if summand.has_attributes() {
        return of_attributes(call, summand);
    }
    let rule = "edge_sum takes a function of k[1], k[2] and t alone";
    let one_way = summand.function_of(&[EndDegree(0), EndDegree(1), Triangles], rule)?;
    let other_way = summand.function_of(&[EndDegree(1), EndDegree(0), Triangles], rule)?;
    let two = summand.beside(Kind::Number(2.0));
    let mean = Function::binary(
        Operator::Divide,
        Function::binary(Operator::Add, one_way, other_way),
        two,
    );
    Ok(call.tabulates(Family::Other, mean, Domain::Edge, |f| {
        let tables = Tables::new(&f);
        Arc::new(EdgeSum(f, tables))
    }))
}

#[derive(Debug)]
struct EdgeSum<F>(F, Tables);

/// For a function of t alone, or of the degrees alone. Otherwise they are empty.
#[derive(Debug, Default)]
struct Tables {
    /// f(t + 1) - f(t), and f(t).
    rises: Vec<f64>,
    values: Vec<f64>,
    /// f(k + 1, l) - f(k, l) by k and then by l, and 0 for l = 0.
    by_degrees: Vec<[f64; 256]>,
}

impl Tables {
    fn new(f: &Summand) -> Self {
        let (table, side) = (f.table(), f.table().len().isqrt() as u32);
        let rise = |k: u32, l: u32| f.at([k + 1, l, 0]) - f.at([k, l, 0]);
        let row = |k: u32| std::array::from_fn(|l| if l > 0 { rise(k, l as u32) } else { 0.0 });
        match f.uses() {
            [false, false, true] => Self {
                rises: table.windows(2).map(|pair| pair[1] - pair[0]).collect(),
                values: table.to_vec(),
                ..Self::default()
            },
            [true, _, false] => Self {
                by_degrees: (0..side.saturating_sub(1)).map(row).collect(),
                ..Self::default()
            },
            _ => Self::default(),
        }
    }
}

impl<F: Valued> EdgeSum<F> {
    fn uses_degrees(&self) -> bool {
        self.0.uses()[0]
    }

    fn uses_triangles(&self) -> bool {
        self.0.uses()[2]
    }

    /// The ends and the counts of each edge.
    fn summands<'a>(
        &self,
        graph: &'a Census<'_>,
    ) -> impl Iterator<Item = ([u32; 2], [u32; 3])> + 'a {
        let (degrees, edges) = (graph.graph().degrees(), graph.graph().edges());
        let triangles = if self.uses_triangles() { graph.triangles().by_edge() } else { &[] };
        edges.iter().enumerate().map(move |(slot, edge)| {
            let [a, b] = edge.ends().map(|end| degrees[end as usize]);
            (edge.ends(), [a, b, triangles.get(slot).copied().unwrap_or(0)])
        })
    }

    /// Only the two other sides of each new triangle change.
    #[inline(always)]
    fn gain_of_triangles(&self, rest: &Remainder<'_>, a: u32, b: u32) -> f64 {
        let (of_sides, shared) =
            rest.sum_over_sides(a, b, &self.1.rises).unwrap_or_else(|| self.sides(rest, a, b));
        of_sides
            + self
                .1
                .values
                .get(shared as usize)
                .copied()
                .unwrap_or_else(|| self.0.at_ends([a, b], [0, 0, shared]))
    }

    #[inline(never)]
    fn sides(&self, rest: &Remainder<'_>, a: u32, b: u32) -> (f64, u32) {
        let (mut sum, mut shared) = (0.0, 0);
        rest.for_each_common_neighbour(a, b, |third| {
            let rise = |end: u32| {
                let at = |t: u32| self.0.at_ends([end, third], [0, 0, t]);
                let t = rest.common_neighbours(end, third);
                at(t + 1) - at(t)
            };
            (sum, shared) = (sum + (rise(a) + rise(b)), shared + 1);
        });
        (sum, shared)
    }

    /// Every edge at either end changes.
    #[inline(always)]
    fn gain_of_degrees(&self, rest: &Remainder<'_>, a: u32, b: u32) -> f64 {
        let mut sum = 0.0;
        for end in [a, b] {
            let row = self.1.by_degrees.get(rest.degree(end) as usize);
            let quick = if let Some(row) = row { rest.sum_by_degrees(end, row) } else { None };
            sum += quick.unwrap_or_else(|| self.rise_at(rest, end, row));
        }
        sum + self.0.at_ends([a, b], [rest.degree(a) + 1, rest.degree(b) + 1, 0])
    }

    #[inline(never)]
    fn rise_at(&self, rest: &Remainder<'_>, end: u32, row: Option<&[f64; 256]>) -> f64 {
        let (k, mut sum) = (rest.degree(end), 0.0);
        rest.for_each_neighbour(end, |neighbour| {
            let far = rest.degree(neighbour);
            let at = |k: u32| self.0.at_ends([end, neighbour], [k, far, 0]);
            sum += row
                .and_then(|row| row.get(far as usize).copied())
                .unwrap_or_else(|| at(k + 1) - at(k));
        });
        sum
    }

    /// The same, and some of those edges gain a triangle.
    #[inline(never)]
    fn gain_of_both(&self, rest: &Remainder<'_>, a: u32, b: u32) -> f64 {
        let (mut sum, mut new_sides) = (0.0, 0);
        for (end, other_end) in [(a, b), (b, a)] {
            let k = rest.degree(end);
            rest.for_each_neighbour(end, |neighbour| {
                let (far, t) = (rest.degree(neighbour), rest.common_neighbours(end, neighbour));
                let closes = u32::from(rest.joins(neighbour, other_end));
                let at = |k: u32, t: u32| self.0.at_ends([end, neighbour], [k, far, t]);
                (sum, new_sides) = (sum + (at(k + 1, t + closes) - at(k, t)), new_sides + closes);
            });
        }
        sum + self.0.at_ends([a, b], [rest.degree(a) + 1, rest.degree(b) + 1, new_sides / 2])
    }
}

/// The least and the greatest, if all are finite.
fn range(mut values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.try_fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        value.is_finite().then(|| [low.min(value), high.max(value)])
    })
}

impl<F: Valued> Term for EdgeSum<F> {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let counts = [of_degree(nodes, edges); 3];
        let [by_edges, by_pairs] =
            [product(edges, self.0.bounds(counts)), self.0.bounds_of_sum(counts)];
        [by_edges[0].max(by_pairs[0]), by_edges[1].min(by_pairs[1])]
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        compensated_sum(self.summands(graph).map(|(ends, counts)| self.0.at_ends(ends, counts)))
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        self.summands(graph).map(|(ends, counts)| self.0.rounding(ends, counts)).sum()
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        match (self.uses_degrees(), self.uses_triangles()) {
            (true, true) => step.by_gain(|rest, a, b| self.gain_of_both(rest, a, b)),
            (true, false) => step.by_gain(|rest, a, b| self.gain_of_degrees(rest, a, b)),
            (false, true) => step.by_gain(|rest, a, b| self.gain_of_triangles(rest, a, b)),
            (false, false) => step.by_gain(|_, a, b| self.0.at_ends([a, b], [0; 3])),
        }
    }

    fn change_of_swap(&self, graph: &TrackedGraph, [a, b, c, d]: [u32; 4]) -> Option<f64> {
        let degree = |end: u32| graph.graph().degrees()[end as usize];
        let at = |a: u32, b: u32| {
            let [a, b] = [a.min(b), a.max(b)];
            self.0.at_ends([a, b], [degree(a), degree(b), 0])
        };
        (!self.uses_triangles()).then(|| (at(a, d) + at(c, b)) - (at(a, b) + at(c, d)))
    }

    fn tracking(&self) -> Tracking {
        if self.is_dyadic() { Tracking::NOTHING } else { Tracking::COMMON_NEIGHBOURS }
    }

    fn is_dyadic(&self) -> bool {
        !self.uses_degrees() && !self.uses_triangles()
    }

    fn rises_below(&self) -> u32 {
        let values = &self.1.values;
        if values.first() >= Some(&0.0) && values.is_sorted() { values.len() as u32 } else { 0 }
    }

    fn cycle_length(&self) -> Option<u32> {
        (!self.1.values.is_empty()).then_some(3)
    }

    fn gains_at_ends(&self, ceiling: u32) -> Option<Vec<[f64; 2]>> {
        let of_end = |(k, row): (u32, &[f64; 256])| {
            let rises = range(row.get(1..=ceiling as usize)?.iter().copied())?;
            let own = range((1..=ceiling).map(|l| self.0.at_ends([0, 1], [k + 1, l, 0])))?;
            Some([0, 1].map(|side| f64::from(k) * rises[side] + own[side] / 2.0))
        };
        (0..).zip(self.1.by_degrees.get(..ceiling as usize)?).map(of_end).collect()
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes * (nodes - 1.0) / 2.0 * self.0.mean([nodes - 1.0, nodes - 1.0, nodes - 2.0])?)
    }
}
