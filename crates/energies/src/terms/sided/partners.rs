//! Functions of the number t of partners that two vertices share, summed over the arcs or over the pairs.

use std::sync::Arc;

use graphgas_graph_core::{Space, Tracking};

use crate::base::census::Census;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, of_degree, product};
use crate::base::sided::Side::{self, Head, Tail};
use crate::base::sided::{End, Sided};
use crate::base::term::Term;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::expression::Function;
use crate::language::summand::{Domain, Summand, Valued};
use crate::language::syntax::{Maker, Variable};

/// ergm's types: an outgoing or incoming two-path, and an outgoing or incoming shared partner.
const TYPES: [(&str, [Side; 2]); 4] =
    [("OTP", [Tail, Head]), ("ITP", [Head, Tail]), ("OSP", [Tail, Tail]), ("ISP", [Head, Head])];

/// The type that an argument names, or else the first, with the sides of a pair whose rows have its partners.
pub(crate) fn sides_of(kind: Option<&Argument>) -> Result<(&'static str, [Side; 2]), Fault> {
    let Some(argument) = kind else { return Ok(TYPES[0]) };
    let name = argument.texts().unwrap_or_default().join(",").to_uppercase();
    let found = TYPES.into_iter().find(|known| known.0 == name);
    found.ok_or_else(|| {
        Fault::new(&argument.span, "the type is 'OTP', 'ITP', 'OSP' or 'ISP', in quotes")
    })
}

pub(super) fn read_pairs(call: &Call<'_>) -> Result<Meaning, Fault> {
    let (summand, kind) = call.formula_and("type")?;
    let f = summand.function_of(&[Variable::Triangles], "pair_sum takes a function of t alone")?;
    Ok(of(call, f, sides_of(kind)?.1, false))
}

/// In a two-mode graph, the `sides` are both that of the mode whose pairs it is of.
pub(super) fn of(call: &Call<'_>, f: Function, sides: [Side; 2], is_of_arcs: bool) -> Meaning {
    call.made_by(Maker::Custom(
        f.clone(),
        Arc::new(move |purpose| {
            let f = Summand::new(vec![f.clone()], Domain::Pair, purpose)?;
            Ok(Arc::new(Partners { f, sides, is_of_arcs, space: purpose.size.space() }))
        }),
    ))
}

#[derive(Debug)]
struct Partners {
    f: Summand,
    sides: [Side; 2],
    is_of_arcs: bool,
    /// That of the largest graph.
    space: Space,
}

/// The ordered pairs of a directed graph, or the pairs of the mode on this side.
fn pair_count(space: Space, side: Side) -> f64 {
    let vertices = side.vertices(space).len() as f64;
    vertices * (vertices - 1.0) / if space.is_directed() { 1.0 } else { 2.0 }
}

impl Partners {
    /// The vertex of a new arc that has this place in some pairs, and the row that has their other vertices.
    #[inline(always)]
    fn pairs_at(&self, arc: [u32; 2], place: usize) -> (u32, End) {
        let (own, partner) =
            if self.sides[place] == Tail { (arc[0], arc[1]) } else { (arc[1], arc[0]) };
        (own, (self.sides[1 - place].opposite(), partner))
    }

    /// What a new arc adds to a sum over the arcs.
    #[inline(always)]
    fn gain_of_arcs(&self, rest: &Sided<'_>, arc: [u32; 2]) -> f64 {
        let rows = |place: usize| {
            let (own, others) = self.pairs_at(arc, place);
            [others, (Side::BOTH[place], own)]
        };
        let of_own = [(self.sides[0], arc[0]), (self.sides[1], arc[1])];
        let [first, second, has_partners] = rest.may_share([rows(0), rows(1), of_own]);
        let at = |place: usize, has_any: bool| {
            if has_any { self.gain_at(rest, arc, place) } else { 0.0 }
        };
        at(0, first) + at(1, second) + self.f.of(if has_partners { rest.shared(of_own) } else { 0 })
    }

    /// What it adds through the pairs that have one of its vertices in this place.
    #[inline(never)]
    fn gain_at(&self, rest: &Sided<'_>, arc: [u32; 2], place: usize) -> f64 {
        let (side, other_side) = (self.sides[place], self.sides[1 - place]);
        let (mut sum, (own, others)) = (0.0, self.pairs_at(arc, place));
        let add = |other: u32| {
            if other != own {
                let shared = rest.shared([(side, own), (other_side, other)]);
                sum += self.f.of(shared + 1) - self.f.of(shared);
            }
        };
        match self.is_of_arcs {
            true => rest.for_each_shared([others, (Side::BOTH[place], own)], add),
            false => rest.for_each(others, add),
        }
        sum
    }
}

impl Term for Partners {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let count =
            if self.is_of_arcs { edges } else { [pair_count(self.space, self.sides[0]); 2] };
        product(count, self.f.bounds([of_degree(nodes, edges); 3]))
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        let mut counts = vec![0.0; graph.max_degree() as usize + 1];
        if self.is_of_arcs {
            graph.partners_by_arc(self.sides).for_each(|shared| counts[shared as usize] += 1.0);
        } else {
            graph.for_each_sharing(self.sides, |_, shared| counts[shared as usize] += 1.0);
            counts[0] =
                pair_count(graph.graph().space(), self.sides[0]) - counts.iter().sum::<f64>();
        }
        (0..)
            .zip(counts)
            .filter(|it| it.1 > 0.0)
            .map(|(shared, count)| count * self.f.of(shared))
            .sum()
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_sided_gain(|rest, from, to| {
            if self.is_of_arcs {
                return self.gain_of_arcs(rest, [from, to]);
            }
            let mut gain = self.gain_at(rest, [from, to], 0);
            if rest.space.is_directed() {
                gain += self.gain_at(rest, [from, to], 1);
            }

            gain
        })
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        let shared =
            self.sides[0].opposite().vertices(space).len() - 2 * usize::from(space.is_directed());
        Some(pair_count(space, self.sides[0]) * self.f.at_real([shared as f64, 0.0, 0.0]))
    }
}
