//! Half of the time the edge that moves is one of a largest component.
//!
//! s_max falls only when such an edge moves, and where all components are small, a random one hardly ever is. Nor does a random
//! site lie within a component, where it would take a cycle that another has too many.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};
use rand::RngExt;

use super::plain::{Diffuse, Relocate};
use crate::base::random::{Stream, below};
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

/// A chord spans a vertex with at most so many other edges than the first of its path, as it is meant for small components.
const MOST_ONWARD: usize = 3;
/// Each number up to that divides this, so that chances are whole numbers.
const WHOLE: u32 = 6;

/// Where the edge goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Landing {
    Diffuse,
    Relocate,
    /// From one triangle to the ends of a random path of two other edges.
    Chord,
}

/// The graph must be undirected, track its components and have an edge.
pub(crate) struct Shed {
    landing: Landing,
    /// The chance of the move last proposed, over that of its reverse.
    odds: f64,
}

impl Shed {
    pub(crate) fn new(landing: Landing) -> Self {
        Self { landing, odds: 1.0 }
    }
}

/// The chance of an edge in a component of this size, in units of 1/2M.
fn chance(graph: &Graph, size: u32, [largest, ties]: [u32; 2]) -> f64 {
    1.0 + f64::from(graph.edge_count() * u32::from(size == largest)) / f64::from(largest * ties)
}

/// The graph without the edge that moves, which a move and its reverse have in common.
#[derive(Clone, Copy)]
struct Rest<'a> {
    tracked: &'a TrackedGraph,
    moving: Edge,
}

impl Rest<'_> {
    fn for_each_neighbour(self, vertex: u32, mut visit: impl FnMut(u32)) {
        self.tracked.for_each_neighbour(vertex, |other| {
            if Edge::new(vertex, other) != Some(self.moving) {
                visit(other);
            }
        });
    }

    /// The ways on from a vertex that a path has come to, if it may be spanned.
    fn onward(self, middle: u32) -> Option<u32> {
        let degree = self.tracked.graph().degree(middle) - u32::from(self.moving.touches(middle));
        degree.checked_sub(1).filter(|&others| (1..=MOST_ONWARD).contains(&(others as usize)))
    }

    /// The ends of a path that begins with one of the 2M ends of the edges.
    fn chord(self, end: u32, rng: &mut Stream) -> Option<Edge> {
        let first = Some(self.tracked.graph().edges()[end as usize / 2]);
        let ends = first.filter(|&it| it != self.moving)?.ends();
        let (start, middle) = (ends[end as usize % 2], ends[1 - end as usize % 2]);
        let ([rank], mut others) = (below(rng, [self.onward(middle)?]), [u32::MAX; MOST_ONWARD]);
        let mut free = others.iter_mut();
        self.for_each_neighbour(middle, |other| {
            (other != start).then(|| free.next().map(|place| *place = other));
        });
        // The order of neighbours depends on the past.
        others.sort_unstable();
        Edge::new(start, others[rank as usize])
    }

    /// In proportion to the chance that [`Self::chord`] gives a site.
    fn ways(self, site: Edge) -> u32 {
        let (graph, mut ends, mut ways) = (self.tracked.graph(), site.ends(), 0);
        ends.sort_unstable_by_key(|&end| graph.degree(end));
        self.for_each_neighbour(ends[0], |middle| {
            if Edge::new(middle, ends[1]).is_some_and(|it| it != self.moving && graph.contains(it))
            {
                ways += self.onward(middle).map_or(0, |others| WHOLE / others);
            }
        });
        ways
    }
}

impl Proposal for Shed {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        match self.landing {
            Landing::Diffuse => Diffuse.ranges(graph),
            Landing::Relocate => Relocate.ranges(graph),
            Landing::Chord => (2 * graph.edge_count(), 1),
        }
    }

    fn follows_draws(&self) -> bool {
        false
    }

    fn site(&self, _graph: &Graph, _draw: Draw) -> Option<Edge> {
        None
    }

    #[inline(never)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let (graph, largest) = (tracked.graph(), tracked.largest_component());
        let size = |slot: u32| tracked.size_around(graph.edges()[slot as usize]);
        let (mut slot, is_aimed) = (draw.slot, rng.random::<bool>());
        while is_aimed && size(slot) != largest {
            [slot] = below(rng, [graph.edge_count()]);
        }
        let (site, of_site) = match self.landing {
            Landing::Diffuse => (Diffuse.site(graph, Draw { slot, ..draw })?, 1.0),
            Landing::Relocate => (Relocate.site(graph, draw)?, 1.0),
            Landing::Chord => {
                let rest = Rest { tracked, moving: graph.edges()[slot as usize] };
                let back = Some(rest.ways(rest.moving)).filter(|&ways| ways > 0)?;
                let site = rest.chord(draw.choices.0, rng)?;
                (site, f64::from(rest.ways(site)) / f64::from(back))
            }
        };
        let step = graph.relocation(slot as usize, site)?;
        let change = tracked.component_change(&step);
        let before = [largest, tracked.size_ties_after(&Default::default())];
        let after = [tracked.largest_component_after(&change), tracked.size_ties_after(&change)];
        let of_edge =
            chance(graph, size(slot), before) / chance(graph, change.around_added(), after);
        self.odds = of_edge * of_site;
        Some(step)
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, _graph: &Graph, _step: &Move) -> f64 {
        cost + self.odds.ln()
    }
}
