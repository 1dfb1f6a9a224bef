//! A directed or two-mode graph in the middle of a move, as its terms see it.

use graphgas_graph_core::{Edge, Space, TrackedGraph};

use super::proposed::Proposed;

/// Where a vertex sends its arcs, or where it receives them. A first mode has only tails, and a second only heads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Tail,
    Head,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Tail, Self::Head];

    #[inline(always)]
    pub(crate) fn end(self, space: Space, vertex: u32) -> u32 {
        if self == Self::Head { space.head(vertex) } else { vertex }
    }

    #[inline(always)]
    pub(crate) fn opposite(self) -> Self {
        if self == Self::Head { Self::Tail } else { Self::Head }
    }

    /// The vertices that have it.
    pub(crate) fn vertices(self, space: Space) -> std::ops::Range<u32> {
        let ends = if self == Self::Head { space.heads() } else { space.tails() };
        space.vertex(ends.start)..space.vertex(ends.end - 1) + 1
    }
}

/// One side of one vertex. Its row has the vertices that it is joined to.
pub(crate) type End = (Side, u32);

/// The graph without the edge that leaves, and without the one that comes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sided<'a> {
    graph: &'a TrackedGraph,
    pub space: Space,
    gone: Option<Edge>,
}

impl<'a> Proposed<'a> {
    /// As [`Self::by_gain`], from the vertices of a new edge: its source or first mode, and then the other.
    #[inline(always)]
    pub(crate) fn by_sided_gain(&self, gain: impl Fn(&Sided<'a>, u32, u32) -> f64) -> f64 {
        let (space, step) = (self.graph().graph().space(), self.as_move());
        let rest = Sided { graph: self.graph(), space, gone: step.removed() };
        let mut change = 0.0;
        if let Some([from, to]) = step.added().map(|site| space.vertices(site)) {
            change = gain(&rest, from, to);
        }
        if let Some([from, to]) = step.removed().map(|site| space.vertices(site)) {
            change -= gain(&rest, from, to);
        }
        change
    }
}

impl Sided<'_> {
    #[inline(always)]
    fn index(&self, (side, vertex): End) -> u32 {
        side.end(self.space, vertex)
    }

    /// The vertex that the edge that left has taken from a row.
    #[inline(always)]
    fn lost(&self, end: End) -> Option<u32> {
        let [a, b] = self.gone.filter(|gone| gone.touches(self.index(end)))?.ends();
        Some(self.space.vertex(a ^ b ^ self.index(end)))
    }

    #[inline(always)]
    pub(crate) fn degree(&self, end: End) -> u32 {
        self.graph.graph().degrees()[self.index(end) as usize] - u32::from(self.lost(end).is_some())
    }

    /// Whether a row has a vertex.
    #[inline(always)]
    pub(crate) fn has(&self, end: End, vertex: u32) -> bool {
        let site = self.space.pair_at(self.index(end), vertex).filter(|_| vertex != end.1);
        site.is_some_and(|site| Some(site) != self.gone && self.graph.graph().contains(site))
    }

    /// Visits a row in rising order. This and the next two want `Tracking::COMMON_NEIGHBOURS`.
    #[inline(always)]
    pub(crate) fn for_each(&self, end: End, mut visit: impl FnMut(u32)) {
        let lost = self.lost(end);
        self.graph.for_each_neighbour(self.index(end), |vertex| {
            if Some(vertex) != lost {
                visit(vertex);
            }
        });
    }

    /// Visits the vertices that two different rows share.
    #[inline(always)]
    pub(crate) fn for_each_shared(&self, [a, b]: [End; 2], mut visit: impl FnMut(u32)) {
        self.graph.for_each_common_neighbour(self.index(a), self.index(b), |vertex| {
            if ![self.lost(a), self.lost(b)].contains(&Some(vertex)) {
                visit(vertex);
            }
        });
    }

    /// Whether each two rows may share any. Most share none, and asking for all at once is quick.
    #[inline(always)]
    pub(crate) fn may_share(&self, [a, b, c]: [[End; 2]; 3]) -> [bool; 3] {
        let rows = |[one, other]: [End; 2]| [self.index(one), self.index(other)];
        self.graph.have_common_neighbours([rows(a), rows(b), rows(c)])
    }

    /// Their number, for rows of two different vertices.
    #[inline(always)]
    pub(crate) fn shared(&self, [a, b]: [End; 2]) -> u32 {
        let all = self.graph.common_neighbours(self.index(a), self.index(b));
        let was_shared =
            |own: End, other: End| self.lost(own).is_some_and(|it| self.has(other, it));
        all - u32::from(all > 0 && (was_shared(a, b) || was_shared(b, a)))
    }
}
