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
    pub also: Also,
}

/// What else a move of a directed graph takes along.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Also {
    #[default]
    Nothing,
    /// The arcs that run the other way.
    BothWays,
    /// This arc turns round.
    Reversed(Edge),
}

/// In a directed graph, one in so many moves takes mutual pairs as wholes, and one in so many pivots reverses its arc.
const ONE_IN: u64 = 4;

/// The kinds, each as often as its share.
pub(super) struct Mix {
    kinds: Vec<Kind>,
    keeps_mutual: bool,
}

impl Mix {
    pub(super) fn new(shares: [u8; 6], keeps_mutual: bool) -> Self {
        let kinds =
            KINDS.into_iter().zip(shares).flat_map(|(kind, share)| vec![kind; share.into()]);
        Self { kinds: kinds.collect(), keeps_mutual }
    }

    /// `None` if it would make a loop or a second edge between two vertices.
    #[inline]
    pub(super) fn draw(&self, graph: &Graph, group: &Cyclic, rng: &mut Stream) -> Option<Edit> {
        let word = rng.next_u64();
        let edit = self.draw_one_way(graph, (group, word), rng)?;
        let space = graph.space();
        let has_back = |sites: [Option<Edge>; 2], has: bool| {
            sites.into_iter().flatten().all(|site| graph.contains(space.reversed(site)) == has)
        };
        let is_pair = space.is_directed()
            && (self.keeps_mutual || (word >> 18).is_multiple_of(ONE_IN))
            && has_back(edit.gone, true)
            && has_back(edit.come, false);
        Some(if is_pair { Edit { also: Also::BothWays, ..edit } } else { edit })
    }

    #[inline(always)]
    fn draw_one_way(
        &self,
        graph: &Graph,
        (group, word): (&Cyclic, u64),
        rng: &mut Stream,
    ) -> Option<Edit> {
        let (space, nodes, ends) = (graph.space(), graph.node_count(), 2 * graph.edge_count());
        let kind = self.kinds[((word & 0xffff) as usize * self.kinds.len()) >> 16];
        let vacant = |a: u32, b: u32| Edge::new(a, b).filter(|&pair| graph.is_vacant(pair));
        let anywhere = |rng: &mut Stream| {
            space.drawn(below(rng, space.sides())).filter(|&pair| graph.is_vacant(pair))
        };
        // The end that goes with a tail is a head.
        let facing = |drawn: u32, own: u32| {
            if space.is_undirected() {
                drawn
            } else {
                (drawn & !1) | u32::from(space.tails().contains(&own))
            }
        };
        // An edge, with its ends in either order.
        let edge = |end: u32| {
            let (slot, side) = (end as usize / 2, end as usize % 2);
            graph.edges().get(slot).map(|&edge| (edge, edge.ends()[side], edge.ends()[1 - side]))
        };
        let one = |gone: Option<Edge>, come: Option<Edge>| Edit {
            gone: [gone, None],
            come: [come, None],
            also: Also::Nothing,
        };
        let (own, a, b) = match kind {
            Kind::Add => return Some(one(None, Some(anywhere(rng)?))),
            _ => edge((((word >> 32) * u64::from(ends)) >> 32) as u32)?,
        };
        Some(match kind {
            Kind::Add | Kind::Remove => one(Some(own), None),
            Kind::Relocate => one(Some(own), Some(anywhere(rng)?)),
            Kind::Gather => {
                let [c, d] = below(rng, [ends; 2]);
                let c = edge(c)?.1;
                one(Some(own), Some(vacant(c, edge(facing(d, c))?.1)?))
            }
            Kind::Pivot => {
                let pair = match space.is_directed() && (word >> 20).is_multiple_of(ONE_IN) {
                    true => space.reversed(own),
                    false => space.pair_at(a, below(rng, [nodes])[0])?,
                };
                one(Some(own), Some(graph.is_vacant(pair).then_some(pair)?))
            }
            // Under a symmetry, an end can also move along its own cycle and keep all degrees.
            Kind::Swap if group.order > 1 && word >> 16 & 3 == 0 => {
                one(Some(own), Some(vacant(a, *group.cycle(b).choose(rng)?)?))
            }
            Kind::Swap => {
                let (other, c, d) = edge(facing(below(rng, [ends])[0], b))?;
                let ([first, middle], [second, last]) =
                    (space.vertices(own), space.vertices(other));
                let gone = [Some(own), Some(other)];
                // No swap turns a triangle round.
                if space.is_directed() && middle == second {
                    let third = space.site(last, first).filter(|&third| graph.contains(third))?;
                    let back = |site: Edge| {
                        Some(space.reversed(site)).filter(|&back| !graph.contains(back))
                    };
                    let come = [Some(back(own)?), Some(back(other)?)];
                    return back(third).map(|_| Edit { gone, come, also: Also::Reversed(third) });
                }
                Edit { gone, come: [Some(vacant(a, d)?), Some(vacant(c, b)?)], also: Also::Nothing }
            }
        })
    }
}
