//! Additions between the classes of vertices that edges already join. Under homophily a blind addition
//! mostly falls where no edge lasts.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};

use super::{Draw, Exchange, Proposal};
use crate::random::{Stream, below};

/// The vertices by their classes, and the edges between each two classes.
pub(crate) struct Kinship {
    classes: Vec<u32>,
    members: Vec<Vec<u32>>,
    edges: Vec<u32>,
    /// For each two classes, ln of their pairs over N²/2.
    ln_shares: Vec<f64>,
}

impl Kinship {
    /// `None` if there is one class, or so many that counting their edges would not pay.
    pub(crate) fn new(classes: &[u32]) -> Option<Self> {
        let count = *classes.iter().max()? as usize + 1;
        (2..=2 * classes.len().isqrt()).contains(&count).then(|| {
            let mut members = vec![Vec::new(); count];
            (0..).zip(classes).for_each(|(vertex, &class)| members[class as usize].push(vertex));
            let ln_share = |place: usize| {
                let [a, b] = [place / count, place % count];
                let pairs =
                    (members[a].len() * members[b].len() * (1 + usize::from(a != b))) as f64;
                (pairs / (classes.len() as f64).powi(2)).ln()
            };
            let ln_shares = (0..count * count).map(ln_share).collect();
            Self { classes: classes.to_vec(), members, edges: vec![0; count * count], ln_shares }
        })
    }

    #[inline(always)]
    fn classes_of(&self, edge: Edge) -> [usize; 2] {
        edge.ends().map(|end| self.classes[end as usize] as usize)
    }

    #[inline(always)]
    fn place(&self, edge: Edge) -> usize {
        let [a, b] = self.classes_of(edge);
        a.min(b) * self.members.len() + a.max(b)
    }
}

/// With equal chances, removes a random edge or adds one between random vertices of the classes of its ends.
pub(crate) struct Kindred<'a> {
    kinship: &'a mut Kinship,
    exchange: &'a mut Exchange,
}

impl<'a> Kindred<'a> {
    /// O(M).
    pub(crate) fn new(graph: &Graph, kinship: &'a mut Kinship, exchange: &'a mut Exchange) -> Self {
        kinship.edges.fill(0);
        for &edge in graph.edges() {
            let place = kinship.place(edge);
            kinship.edges[place] += 1;
        }
        Self { kinship, exchange }
    }
}

impl Proposal for Kindred<'_> {
    fn ranges(&self, _graph: &Graph) -> (u32, u32) {
        (2, 1)
    }

    fn site(&self, _graph: &Graph, _draw: Draw) -> Option<Edge> {
        None
    }

    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
        let slot = below(rng, [graph.edge_count().max(1)])[0] as usize;
        if draw.choices.0 == 0 {
            return graph.removal(slot);
        }
        let [a, b] = self.kinship.classes_of(*graph.edges().get(slot)?);
        let (a, b) = (&self.kinship.members[a], &self.kinship.members[b]);
        let [first, second] = below(rng, [a.len() as u32, b.len() as u32]);
        let site = Edge::new(a[first as usize], b[second as usize])?;
        tracked.prefetch_neighbours(site);
        self.exchange.addition(graph, site)
    }

    /// With m of the M other edges between its classes, a pair is drawn with the chance m/M over the pairs
    /// there, and its edge with 1/(M + 1). The last edge between two classes has no way back, and stays.
    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let Some(edge) = step.added().or(step.removed()) else { return cost };
        let (own, place) = (u32::from(step.added().is_none()), self.kinship.place(edge));
        let (alike, others) = (self.kinship.edges[place] - own, graph.edge_count() - own);
        let of_addition = self.exchange.ln_density(alike) - self.kinship.ln_shares[place]
            + (self.exchange.ln_density(others + 1) - self.exchange.ln_density(others))
            - self.exchange.log_fugacity;
        cost + of_addition * (1.0 - 2.0 * f64::from(own))
    }

    #[inline(always)]
    fn moved(&mut self, step: &Move) {
        let Some(edge) = step.added().or(step.removed()) else { return };
        let place = self.kinship.place(edge);
        let count = &mut self.kinship.edges[place];
        *count = if step.added().is_some() { *count + 1 } else { *count - 1 };
    }
}
