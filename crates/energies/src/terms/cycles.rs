//! `cycle(k)` for any length and any kind of graph. A step walks all paths of that length from one vertex.

use std::sync::Arc;

use graphgas_graph_core::{Kind, Size, Space, Tracking};

use super::ergm::each;
use crate::base::census::Census;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, NOT_NEGATIVE};
use crate::base::sided::Side::Tail;
use crate::base::term::Term;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::syntax::Maker;

const LONGEST: usize = 8;

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let ([lengths, semi], kind) = (call.by_keys(["k", "semi"])?, call.known.kind());
    if semi.map(Argument::flag).transpose()? == Some(true) && kind == Kind::Directed {
        return Err(call.fault(
            "semicycles are not offered: they are the cycles of the network without --directed",
        ));
    }
    let shortest = if kind == Kind::Directed { 2 } else { 3 };
    let lengths = call.whole_numbers_in(lengths, shortest..LONGEST as u32 + 1)?;
    let quicker = |length: u32| match (kind, length) {
        (Kind::Directed, 2) => Some("mutual"),
        (Kind::Directed, 3) => Some("ctriple"),
        (Kind::Undirected, 3) => Some("triangles"),
        (Kind::Undirected | Kind::TwoMode, 4) => Some("squares"),
        _ => None,
    };
    Ok(match lengths[..] {
        [length] if quicker(length).is_none() => {
            call.made_by(Maker::Ready(Arc::new(Cycles(length as usize))))
        }
        _ => each(call, lengths, |length| {
            quicker(length).map_or_else(|| format!("cycle({length})"), String::from)
        }),
    })
}

#[derive(Debug)]
struct Cycles(usize);

/// Visits the vertices that one leads to.
type Onward<'a> = &'a dyn Fn(u32, &mut dyn FnMut(u32));

impl Cycles {
    /// The ways to go on from the first `known` vertices of a `path` without a repeat, to a last one that `closes` it.
    fn completions(
        &self,
        (path, known): (&mut [u32; LONGEST], usize),
        onward: Onward<'_>,
        closes: &dyn Fn(u32) -> bool,
    ) -> f64 {
        if known == self.0 {
            return closes(path[known - 1]).into();
        }
        let mut count = 0.0;
        onward(path[known - 1], &mut |next| {
            if !path[..known].contains(&next) {
                path[known] = next;
                count += self.completions((path, known + 1), onward, closes);
            }
        });
        count
    }

    fn through(
        &self,
        [from, to]: [u32; 2],
        onward: Onward<'_>,
        closes: &dyn Fn(u32) -> bool,
    ) -> f64 {
        let mut path = [from; LONGEST];
        path[1] = to;
        self.completions((&mut path, 2), onward, closes)
    }
}

/// n(n - 1)…, with so many factors.
fn falling(n: f64, factors: usize) -> f64 {
    (0..factors).map(|taken| (n - taken as f64).max(0.0)).product()
}

impl Term for Cycles {
    fn bounds(&self, _nodes: f64, _edges: Bounds) -> Bounds {
        NOT_NEGATIVE
    }

    /// Each cycle is counted from its lowest vertex, in each direction that it has.
    fn value(&self, graph: &Census<'_>) -> f64 {
        let (graph, is_directed) = (graph.graph(), graph.graph().space().is_directed());
        let mut rows = vec![Vec::new(); graph.node_count() as usize];
        for [from, to] in graph.ties() {
            rows[from as usize].push(to);
            rows[to as usize].extend((!is_directed).then_some(from));
        }
        let from = |lowest: u32| {
            let onward = |vertex: u32, visit: &mut dyn FnMut(u32)| {
                rows[vertex as usize].iter().copied().filter(|&next| next > lowest).for_each(visit)
            };
            self.completions((&mut [lowest; LONGEST], 1), &onward, &|last| {
                graph.joins(last, lowest)
            })
        };
        (0..graph.node_count()).map(from).sum::<f64>() / if is_directed { 1.0 } else { 2.0 }
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        if step.graph().graph().space().is_directed() {
            return step.by_sided_gain(|rest, from, to| {
                self.through(
                    [from, to],
                    &|vertex, visit| rest.for_each((Tail, vertex), visit),
                    &|last| rest.has((Tail, last), from),
                )
            });
        }
        step.by_gain(|rest, a, b| {
            self.through([a, b], &|vertex, visit| rest.for_each_neighbour(vertex, visit), &|last| {
                rest.joins(last, a)
            })
        })
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn steps_per_change(&self, size: Size) -> f64 {
        let ends = if size.space().is_directed() { 1.0 } else { 2.0 };
        (ends * f64::from(size.edges()) / f64::from(size.nodes())).powi(self.0 as i32 - 2)
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(falling(nodes, self.0) / (2 * self.0) as f64)
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        let walks = match space.modes() {
            Some(_) if self.0 % 2 == 1 => 0.0,
            Some(modes) => modes.map(|mode| falling(mode.into(), self.0 / 2)).iter().product(),
            None => falling(space.nodes().into(), self.0),
        };
        Some(walks / self.0 as f64)
    }
}
