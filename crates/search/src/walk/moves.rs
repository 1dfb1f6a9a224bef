//! The moves. Each names one edge of the orbits that go and come, and the symmetry brings the others along.

use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::random::{Stream, below};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::symmetry::cyclic::Cyclic;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Add,
    Remove,
    /// An edge goes anywhere.
    Relocate,
    /// One of its ends does.
    Pivot,
    /// Two edges trade ends.
    Swap,
    /// An edge goes to the ends of two others, and so to where edges are already.
    Gather,
}

pub(super) const KINDS: [Kind; 6] =
    [Kind::Add, Kind::Remove, Kind::Relocate, Kind::Pivot, Kind::Swap, Kind::Gather];

/// The edges that go, and the vacant pairs that come.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Edit {
    pub gone: [Option<Edge>; 2],
    pub come: [Option<Edge>; 2],
}

/// The kinds, each as often as its share.
pub(super) struct Mix(Vec<Kind>);

impl Mix {
    pub(super) fn new(shares: [u8; 6]) -> Self {
        Self(
            KINDS
                .into_iter()
                .zip(shares)
                .flat_map(|(kind, share)| vec![kind; share.into()])
                .collect(),
        )
    }

    /// `None` if it would make a loop or a second edge between two vertices.
    #[inline]
    pub(super) fn draw(&self, graph: &Graph, group: &Cyclic, rng: &mut Stream) -> Option<Edit> {
        let (nodes, ends) = (graph.node_count(), 2 * graph.edge_count());
        let word = rng.next_u64();
        let kind = self.0[((word & 0xffff) as usize * self.0.len()) >> 16];
        let vacant = |a: u32, b: u32| Edge::new(a, b).filter(|&pair| !graph.contains(pair));
        // An edge, with its ends in either order.
        let edge = |end: u32| {
            let (slot, side) = (end as usize / 2, end as usize % 2);
            graph.edges().get(slot).map(|&edge| (edge, edge.ends()[side], edge.ends()[1 - side]))
        };
        let one = |gone: Option<Edge>, come: Option<Edge>| Edit {
            gone: [gone, None],
            come: [come, None],
        };
        let (own, a, b) = match kind {
            Kind::Add => {
                let [a, b] = below(rng, [nodes; 2]);
                return Some(one(None, Some(vacant(a, b)?)));
            }
            _ => edge((((word >> 32) * u64::from(ends)) >> 32) as u32)?,
        };
        Some(match kind {
            Kind::Add | Kind::Remove => one(Some(own), None),
            Kind::Relocate => {
                let [c, d] = below(rng, [nodes; 2]);
                one(Some(own), Some(vacant(c, d)?))
            }
            Kind::Gather => {
                let [c, d] = below(rng, [ends; 2]);
                one(Some(own), Some(vacant(edge(c)?.1, edge(d)?.1)?))
            }
            Kind::Pivot => one(Some(own), Some(vacant(a, below(rng, [nodes])[0])?)),
            // Under a symmetry, an end can also move along its own cycle and keep all degrees.
            Kind::Swap if group.order > 1 && word >> 16 & 3 == 0 => {
                one(Some(own), Some(vacant(a, *group.cycle(b).choose(rng)?)?))
            }
            Kind::Swap => {
                let (other, c, d) = edge(below(rng, [ends])[0])?;
                Edit {
                    gone: [Some(own), Some(other)],
                    come: [Some(vacant(a, d)?), Some(vacant(c, b)?)],
                }
            }
        })
    }
}
