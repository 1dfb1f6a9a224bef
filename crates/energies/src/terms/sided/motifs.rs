//! `mutual`, `ttriple`, `ctriple`, `triadcensus` and `largest_strong`.

use std::cell::Cell;
use std::sync::Arc;

use graphgas_graph_core::{Space, Tracking};

use crate::base::census::Census;
use crate::base::global::Global;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, NOT_NEGATIVE};
use crate::base::sided::Side::{self, Head, Tail};
use crate::base::term::Term;
use crate::base::triads::{TRIADS, TYPES};
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;
use crate::language::syntax::Maker;

/// The pairs that have both their arcs.
#[derive(Debug)]
pub(super) struct Mutual;

impl Term for Mutual {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        [(edges[0] - nodes * (nodes - 1.0) / 2.0).max(0.0), (edges[1] / 2.0).floor()]
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        let graph = graph.graph();
        graph.ties().filter(|&[from, to]| from < to && graph.joins(to, from)).count() as f64
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_sided_gain(|rest, from, to| rest.has((Tail, to), from).into())
    }

    fn is_of_dyads(&self) -> bool {
        true
    }

    fn is_fixed_by_degrees(&self, keeps_mutual: bool) -> bool {
        keeps_mutual
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(space.sites() as f64 / 2.0)
    }
}

/// The paths u → w → v with the arc u → v, or the cycles of three arcs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Triples {
    Transitive,
    Cyclic,
}

impl Triples {
    /// The sides at which an arc shares a partner for each triple, and how many arcs of a triple do.
    fn counted_by(self) -> ([Side; 2], f64) {
        if self == Self::Transitive { ([Tail, Head], 1.0) } else { ([Head, Tail], 3.0) }
    }
}

impl Term for Triples {
    fn bounds(&self, _nodes: f64, _edges: Bounds) -> Bounds {
        NOT_NEGATIVE
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        let (sides, arcs) = self.counted_by();
        graph.partners_by_arc(sides).map(u64::from).sum::<u64>() as f64 / arcs
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_sided_gain(|rest, from, to| {
            let shared = |a: Side, b: Side| f64::from(rest.shared([(a, from), (b, to)]));
            match self {
                Self::Transitive => shared(Tail, Head) + shared(Tail, Tail) + shared(Head, Head),
                Self::Cyclic => shared(Head, Tail),
            }
        })
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(space.sites() as f64 * f64::from(space.nodes() - 2) / self.counted_by().1)
    }
}

/// Types are given by name, or as in ergm by their numbers from 0.
pub(super) fn read_triads(call: &Call<'_>) -> Result<Meaning, Fault> {
    let types = match call.by_keys(["levels"])?[0].map(|levels| levels.texts()) {
        None => Vec::from_iter(0..16),
        Some(Ok(names)) => {
            let place = |name: &String| TRIADS.iter().position(|known| known == name);
            let known = names.iter().map(|name| Some(place(name)? as u32)).collect::<Option<_>>();
            known.ok_or_else(|| {
                call.fault(format!("the types of triad are {}", TRIADS.join(", ")))
            })?
        }
        Some(Err(_)) => call.whole_numbers("levels", 0..16)?,
    };
    if let [only] = types[..] {
        return Ok(call.made_by(Maker::Ready(Arc::new(Triads(only as u8)))));
    }
    let statistic = |index: u32| {
        let text = format!("triadcensus('{}')", TRIADS[index as usize]);
        Statistic::new(text.clone(), text)
    };
    Ok(Meaning::Several(types.into_iter().map(statistic).collect()))
}

/// Those of one type.
#[derive(Debug)]
struct Triads(u8);

thread_local! {
    /// For each vertex its arcs with two others, which are 0 between uses, and those for which they are not.
    static MARKS: Cell<(Vec<u8>, Vec<u32>)> = const { Cell::new((Vec::new(), Vec::new())) };
}

impl Term for Triads {
    fn bounds(&self, nodes: f64, _edges: Bounds) -> Bounds {
        [0.0, nodes * (nodes - 1.0) * (nodes - 2.0) / 6.0]
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        graph.triads()[usize::from(self.0)]
    }

    /// Each third vertex makes another triad with the new arc than without it.
    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_sided_gain(|rest, from, to| {
            let (mut marks, mut marked) = MARKS.take();
            marks.resize(marks.len().max(rest.space.nodes() as usize), 0);
            for (bit, end) in (2..).zip([(Tail, from), (Head, from), (Tail, to), (Head, to)]) {
                rest.for_each(end, |third| {
                    if third != from && third != to {
                        marked.extend((marks[third as usize] == 0).then_some(third));
                        marks[third as usize] |= 1 << bit;
                    }
                });
            }
            let back = u8::from(rest.has((Tail, to), from)) << 1;
            let is_own = |code: u8| i64::from(TYPES[usize::from(code | back)] == self.0);
            let rise = |code: u8| is_own(code | 1) - is_own(code);
            let apart = i64::from(rest.space.nodes()) - 2 - marked.len() as i64;
            let near =
                marked.drain(..).map(|third| rise(std::mem::take(&mut marks[third as usize])));
            let gain = apart * rise(0) + near.sum::<i64>();
            MARKS.set((marks, marked));
            gain as f64
        })
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(f64::from(self.0 == TYPES[63]) * self.bounds(space.nodes().into(), [0.0; 2])[1])
    }
}

pub(super) fn read_largest_strong(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.is_slow(Maker::Ready(Arc::new(LargestStrong)))
}

/// The most vertices that can all reach each other.
#[derive(Debug)]
struct LargestStrong;

impl Term for LargestStrong {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        [1.0, nodes.min(edges[1].max(1.0))]
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        graph.global(Global::LargestStrong, &mut [])
    }

    fn global(&self) -> Option<Global> {
        Some(Global::LargestStrong)
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(space.nodes().into())
    }
}
