//! Additions and removals that know the classes of the vertices. Under homophily a blind addition
//! mostly falls where no edge lasts.
//!
//! Edges within classes and edges between them are two kinds, which take equal shares of the steps.
//! Each kind goes on adding, or removing, until a move fails, and then turns round. So its number of
//! edges sweeps across its range, where coin tosses would make it diffuse. This is the lifting of
//! Turitsyn, Chertkov and Vucelja (Physica D 240, 410, 2011), which leaves the distribution as it is.

use graphgas_graph_core::{Edge, Graph, Move, Space, TrackedGraph};

use prefetch_index::prefetch_index;

use super::plain::Exchange;
use crate::base::random::{Stream, below};
use crate::kernel::ahead::{Ahead, Word};
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

/// The two kinds of edge, as indices.
const BETWEEN: usize = 0;
const WITHIN: usize = 1;
/// Pairs of vertices are drawn until their classes differ only if this share of them do.
const COMMON: f64 = 0.2;

/// The vertices by their classes, and the edges that may go.
pub(crate) struct ClassIndex {
    space: Space,
    /// By end.
    classes: Vec<u32>,
    /// The tails of each class, and its heads.
    members: Vec<[Vec<u32>; 2]>,
    /// For each two classes: their edges, and ln of their share of the draws of a pair.
    edges: Vec<u32>,
    ln_shares: Vec<f64>,
    /// The latter for all pairs between classes, if they are [`COMMON`].
    ln_share_between: Option<f64>,
    by_kind: [Vec<Edge>; 2],
}

impl ClassIndex {
    /// `None` if there is one class, or so many that counting their edges would not pay.
    pub(crate) fn new(classes: &[u32], space: Space) -> Option<Self> {
        let count = *classes.iter().max()? as usize + 1;
        (2..=2 * classes.len().isqrt()).contains(&count).then(|| {
            let classes =
                Vec::from_iter((0..space.ends()).map(|end| classes[space.vertex(end) as usize]));
            let mut members = vec![[Vec::new(), Vec::new()]; count];
            for (side, ends) in [space.tails(), space.heads()].into_iter().enumerate() {
                ends.for_each(|end| members[classes[end as usize] as usize][side].push(end));
            }
            let share = |class: usize, side: usize| {
                members[class][side].len() as f64 / f64::from(space.sides()[side])
            };
            let logarithms =
                Vec::from_iter((0..count).map(|class| [0, 1].map(|side| share(class, side).ln())));
            let ln_share = |place: usize| {
                let [a, b] = [place / count, place % count];
                let has_two_orders = a != b && space.is_undirected();
                logarithms[a][0]
                    + logarithms[b][1]
                    + if has_two_orders { std::f64::consts::LN_2 } else { 0.0 }
            };
            let between =
                1.0 - (0..count).map(|class| share(class, 0) * share(class, 1)).sum::<f64>();
            Self {
                space,
                classes,
                members,
                edges: vec![0; count * count],
                ln_shares: (0..count * count).map(ln_share).collect(),
                ln_share_between: (between >= COMMON).then(|| between.ln()),
                by_kind: Default::default(),
            }
        })
    }

    #[inline(always)]
    fn classes_of(&self, edge: Edge) -> [usize; 2] {
        edge.ends().map(|end| self.classes[end as usize] as usize)
    }

    #[inline(always)]
    fn place(&self, edge: Edge) -> usize {
        let [a, b] = self.classes_of(edge);
        let [a, b] = if self.space.is_undirected() { [a.min(b), a.max(b)] } else { [a, b] };
        a * self.members.len() + b
    }

    /// The tails and the heads of the classes of the ends of `edge`.
    #[inline(always)]
    fn members_like(&self, edge: Edge) -> [&[u32]; 2] {
        let [a, b] = self.classes_of(edge);
        [&self.members[a][0], &self.members[b][1]]
    }

    /// Random vertices of any two different classes. The `words` are for the first try.
    #[inline(always)]
    fn pair_between(&self, words: [Word; 2], rng: &mut Stream) -> Option<Edge> {
        let sides = self.space.sides();
        let [mut tail, mut head] = [words[0].below(sides[0], rng), words[1].below(sides[1], rng)];
        while self.classes[tail as usize]
            == self.classes[(self.space.heads().start + head) as usize]
        {
            [tail, head] = below(rng, sides);
        }
        self.space.drawn([tail, head])
    }
}

/// Removes a random edge of one kind, or adds one like it.
pub(crate) struct Homophilous<'a> {
    classes: &'a mut ClassIndex,
    exchange: &'a mut Exchange,
    /// Whether it leaves the triangles as they are. Moves that change them mostly fail.
    spares_triangles: bool,
    /// For a kind whose classes are pooled, ln of its share of the pairs. Otherwise two classes gain an edge
    /// as often as they have some, and keep their last.
    ln_pool: [Option<f64>; 2],
    /// For each kind, whether it adds next.
    adds: [bool; 2],
    /// The kind and the index in it that were drawn last.
    drawn: (usize, usize),
    /// For those two and for the ends of a new edge, with the room for each kind.
    ahead: Ahead<2>,
    rooms: [u32; 2],
}

impl<'a> Homophilous<'a> {
    /// Coins decide its ways, as the graph must have no part in that. O(M).
    pub(crate) fn new(
        tracked: &TrackedGraph,
        (classes, exchange): (&'a mut ClassIndex, &'a mut Exchange),
        sees_triangles: bool,
        rng: &mut Stream,
    ) -> Self {
        let [spares, pools_classes, adds @ ..] = below(rng, [2; 4]).map(|coin| coin == 0);
        let spares_triangles =
            spares && sees_triangles && tracked.graph().space().modes().is_none();
        classes.edges.fill(0);
        classes.by_kind.iter_mut().for_each(Vec::clear);
        for &edge in tracked.graph().edges() {
            if !spares_triangles || !tracked.has_triangle_on(edge) {
                let (place, [a, b]) = (classes.place(edge), classes.classes_of(edge));
                classes.edges[place] += 1;
                classes.by_kind[if a == b { WITHIN } else { BETWEEN }].push(edge);
            }
        }
        let ln_pool = [classes.ln_share_between.filter(|_| pools_classes), None];
        let ahead = Ahead::new(tracked.graph(), rng);
        let rooms = [BETWEEN, WITHIN].map(|kind| ahead.room(classes.by_kind[kind].len() as u32));
        Self { classes, exchange, spares_triangles, ln_pool, adds, drawn: (0, 0), ahead, rooms }
    }

    /// Asks for what four coming steps will read, whether they turn out to add or to remove. The nearer each is, the further
    /// along its way.
    #[inline(always)]
    fn foresee(&self, tracked: &TrackedGraph) {
        let Some(coming) = self.ahead.coming::<4>() else { return };
        let index = &*self.classes;
        for (stage, [[kind, place], ends]) in coming.into_iter().enumerate() {
            let kind = kind.guess(2) as usize;
            let (edges, place) = (&index.by_kind[kind], place.guess(self.rooms[kind]) as usize);
            let Some(&edge) = edges.get(place).filter(|_| stage > 0) else {
                prefetch_index(edges, place);
                continue;
            };
            let member = |members: [&[u32]; 2], side: usize| {
                ends[side].guess(members[side].len() as u32) as usize
            };
            let site = match (stage, self.ln_pool[kind]) {
                (1, _) => Some(edge),
                (2, pool) => {
                    tracked.prefetch_site(edge, 1);
                    let members = index.members_like(edge);
                    (0..2).for_each(|side| prefetch_index(members[side], member(members, side)));
                    pool.and_then(|_| {
                        index
                            .space
                            .drawn([0, 1].map(|side| ends[side].guess(index.space.sides()[side])))
                    })
                }
                (_, None) => {
                    let members = index.members_like(edge);
                    Edge::new(members[0][member(members, 0)], members[1][member(members, 1)])
                }
                _ => None,
            };
            if let Some(site) = site {
                tracked.prefetch_site(site, 0);
                site.ends()
                    .into_iter()
                    .for_each(|end| prefetch_index(&index.classes, end as usize));
            }
        }
    }
}

impl Proposal for Homophilous<'_> {
    fn ranges(&self, _graph: &Graph) -> (u32, u32) {
        (1, 1)
    }

    fn follows_draws(&self) -> bool {
        false
    }

    fn site(&self, _graph: &Graph, _draw: Draw) -> Option<Edge> {
        None
    }

    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, _draw: Draw, rng: &mut Stream) -> Option<Move> {
        let [[kind, place], ends] = self.ahead.next(rng);
        self.foresee(tracked);
        let (graph, kind) = (tracked.graph(), kind.guess(2) as usize);
        let edges = &self.classes.by_kind[kind];
        self.drawn =
            (kind, place.below_changing(edges.len().max(1) as u32, self.rooms[kind], rng) as usize);
        let (edge, adds) = (edges.get(self.drawn.1), self.adds[kind]);
        // It turns round now, and back again if the move is made.
        self.adds[kind] = !adds;
        let site = match (adds, self.ln_pool[kind]) {
            (false, _) => return graph.removal(graph.slot_of(*edge?)?),
            (true, None) => {
                let [tails, heads] = self.classes.members_like(*edge?);
                let tail = tails[ends[0].below(tails.len() as u32, rng) as usize];
                Edge::new(tail, heads[ends[1].below(heads.len() as u32, rng) as usize])?
            }
            (true, Some(_)) => self.classes.pair_between(ends, rng)?,
        };
        let step = self.exchange.addition(graph, site)?;
        (!self.spares_triangles || !tracked.has_triangle_on(site)).then_some(step)
    }

    /// Beside n others of its kind, an edge is drawn with the chance 1/(n + 1). If m of them join its
    /// classes, its pair is drawn with the chance m/n over the pairs there.
    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, _graph: &Graph, step: &Move) -> f64 {
        let Some(edge) = step.added().or(step.removed()) else { return cost };
        let Self { classes, exchange, drawn: (kind, _), .. } = self;
        let own = u32::from(step.added().is_none());
        let others = classes.by_kind[*kind].len() as u32 - own;
        let of_pair = match self.ln_pool[*kind] {
            Some(ln_share) => -ln_share,
            None => {
                let place = classes.place(edge);
                exchange.ln_density(classes.edges[place] - own)
                    - exchange.ln_density(others)
                    - classes.ln_shares[place]
            }
        };
        let of_addition = of_pair + exchange.ln_density(others + 1) - exchange.log_fugacity;
        cost + of_addition * (1.0 - 2.0 * f64::from(own))
    }

    #[inline(always)]
    fn moved(&mut self, step: &Move) {
        let Some(edge) = step.added().or(step.removed()) else { return };
        let ((kind, index), place) = (self.drawn, self.classes.place(edge));
        self.adds[kind] ^= true;
        if step.added().is_some() {
            self.classes.edges[place] += 1;
            self.classes.by_kind[kind].push(edge);
        } else {
            self.classes.edges[place] -= 1;
            self.classes.by_kind[kind].swap_remove(index);
        }
    }
}
