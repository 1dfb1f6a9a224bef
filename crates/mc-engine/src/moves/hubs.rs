//! Proposals that find hubs, which a plain move hits only with a chance of 2/N.
//!
//! Both draw new ends with the weight 1 + 4k. The degrees k are those without the moving edge, so
//! the way there and the way back are drawn from the same weights. Under an energy that favours hubs
//! these are close to the Boltzmann factors for gaining an edge, and most proposals are accepted.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};
use rand::RngExt;

use crate::base::random::Stream;
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

const ATTRACTION: u32 = 4;

fn weight(degree: u32) -> f64 {
    f64::from(1 + ATTRACTION * degree)
}

/// The sum of the weights of all vertices.
#[inline(always)]
fn total_weight(graph: &Graph) -> u32 {
    graph.space().ends() + 2 * ATTRACTION * (graph.edge_count() - 1)
}

/// Choices below N are vertices. The rest are the ends of the edges outside `slot`, four times over.
#[inline(always)]
fn weighted_vertex(graph: &Graph, slot: u32, choice: u32) -> u32 {
    let end = choice.saturating_sub(graph.space().ends()) / ATTRACTION;
    let other = (end / 2 + u32::from(end / 2 >= slot)).min(graph.edge_count() - 1);
    let of_edge = graph.edges()[other as usize].ends()[end as usize & 1];
    std::hint::select_unpredictable(choice < graph.space().ends(), choice, of_edge)
}

/// The ends of a relocation: the two that gain the edge, and the two that lose it.
#[inline(always)]
fn ends(step: &Move) -> Option<[u32; 4]> {
    let ([a, b], [c, d]) = (step.added()?.ends(), step.removed()?.ends());
    Some([a, b, c, d])
}

/// A random edge jumps to two weighted vertices.
pub(crate) struct HubAware {
    ln_weights: Vec<f64>,
}

impl HubAware {
    pub(crate) fn new(highest_degree: u32) -> Self {
        Self { ln_weights: (0..=highest_degree).map(|degree| weight(degree).ln()).collect() }
    }
}

impl Proposal for HubAware {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        (total_weight(graph), total_weight(graph))
    }

    #[inline(always)]
    fn site(&self, graph: &Graph, Draw { slot, choices, .. }: Draw) -> Option<Edge> {
        Edge::new(weighted_vertex(graph, slot, choices.0), weighted_vertex(graph, slot, choices.1))
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let Some([a, b, c, d]) = ends(step) else { return cost };
        let ln_weight = |end: u32| self.ln_weights[graph.degree_between(step, end) as usize];
        cost + ((ln_weight(a) + ln_weight(b)) - (ln_weight(c) + ln_weight(d)))
    }
}

/// Every move gives an edge to one hub or takes one from it, so its degree wanders as fast as it can.
///
/// The hub is an auxiliary variable, drawn with the probability p = k⁴/Σk⁴. The moves then sample
/// the graph given that choice, which is the target times p.
///
/// A hub that has nearly all the vertices and edges would hardly ever hit on those that it lacks. They
/// are then listed, with the chance [`of_listing`]. That choice is an auxiliary variable too.
#[derive(Default)]
pub(crate) struct Focused {
    hub: u32,
    /// The slots of the hub's edges.
    arms: Vec<u32>,
    lacking: Option<Lacking>,
    /// Σk⁴.
    prominence: f64,
    /// Of the move last proposed: the index in `arms` if it takes one away, and Σk⁴ after it.
    leaving: Option<usize>,
    prominence_after: f64,
}

/// What a hub does not have.
struct Lacking {
    slots: Vec<u32>,
    vertices: Vec<u32>,
    /// The places in the two of the edge and the vertex that were last proposed to join.
    joining: [usize; 2],
}

impl Lacking {
    fn new(graph: &Graph, hub: u32, arms: &[u32]) -> Self {
        let mut is_joined = vec![false; graph.space().ends() as usize];
        for end in arms.iter().flat_map(|&slot| graph.edges()[slot as usize].ends()) {
            is_joined[end as usize] = true;
        }
        let slots = (0..).zip(graph.edges()).filter(|(_, edge)| !edge.touches(hub));
        let vertices = (0..).zip(is_joined).filter(|&(_, is_joined)| !is_joined);
        Self {
            slots: slots.map(|(slot, _)| slot).collect(),
            vertices: vertices.map(|(vertex, _)| vertex).collect(),
            joining: [0; 2],
        }
    }

    fn propose(&mut self, graph: &Graph, hub: u32, rng: &mut Stream) -> Option<Move> {
        let mut place = |list: &[u32]| (!list.is_empty()).then(|| rng.random_range(0..list.len()));
        let [slot, vertex] = [place(&self.slots)?, place(&self.vertices)?];
        self.joining = [slot, vertex];
        graph.relocation(self.slots[slot] as usize, Edge::new(hub, self.vertices[vertex])?)
    }
}

/// It rises from 0 for a hub with half the vertices to nearly 1 for one with all.
#[inline(always)]
fn of_listing(graph: &Graph, degree: u32) -> f64 {
    f64::from((2 * degree).saturating_sub(graph.space().ends())) / f64::from(graph.space().ends())
}

#[inline(always)]
fn prominence(degree: u32) -> f64 {
    let square = f64::from(degree) * f64::from(degree);
    square * square
}

impl Focused {
    /// Draws the hub for the next block of steps. O(N + M). The graph must have an edge.
    pub(crate) fn aim(&mut self, graph: &Graph, rng: &mut Stream) {
        // In eight lanes, so that the sums vectorise.
        let of_stretch = |degrees: &[u32]| {
            let (mut lanes, (eights, rest)) = ([0.0; 8], degrees.as_chunks::<8>());
            eights
                .iter()
                .for_each(|eight| (0..8).for_each(|lane| lanes[lane] += prominence(eight[lane])));
            lanes.into_iter().chain(rest.iter().copied().map(prominence)).sum::<f64>()
        };
        // Each stretch in turn takes over with its share of the sum so far, and then each vertex in it.
        let mut pick = |weights: &mut dyn Iterator<Item = f64>| {
            weights.enumerate().fold((0, 0.0), |(chosen, sum), (index, weight)| {
                let takes_over =
                    weight > 0.0 && (sum == 0.0 || rng.random::<f64>() * (sum + weight) < weight);
                (if takes_over { index } else { chosen }, sum + weight)
            })
        };
        let length = graph.degrees().len().isqrt().next_multiple_of(8);
        let (stretch, total) = pick(&mut graph.degrees().chunks(length).map(of_stretch));
        let (within, _) = pick(
            &mut graph.degrees()[stretch * length..].iter().take(length).copied().map(prominence),
        );
        (self.hub, self.prominence) = ((stretch * length + within) as u32, total);
        self.arms.clear();
        self.arms.extend(
            (0..)
                .zip(graph.edges())
                .filter(|(_, edge)| edge.touches(self.hub))
                .map(|(slot, _)| slot),
        );
        let chance = of_listing(graph, self.arms.len() as u32);
        self.lacking = (chance > 0.0 && rng.random_bool(chance))
            .then(|| Lacking::new(graph, self.hub, &self.arms));
    }

    /// The factor that listing, or having passed it up, puts on the odds of joining the hub of this
    /// `degree` to a vertex.
    fn for_listing(&self, graph: &Graph, step: &Move, degree: u32) -> f64 {
        let [before, after] = [degree, degree + 1].map(|degree| of_listing(graph, degree));
        let arm = if self.leaving.is_none() { step.added() } else { step.removed() };
        let Some(arm) = arm.filter(|_| self.lacking.is_some()) else {
            return (1.0 - before) / (1.0 - after);
        };
        let (nodes, edges) = (graph.space().ends(), graph.edge_count());
        let unlisted = weight(graph.degree_between(step, other_end(arm, self.hub)))
            / (f64::from(edges) * f64::from(total_weight(graph)));
        before / (after * unlisted * f64::from(edges - degree) * f64::from(nodes - 1 - degree))
    }
}

fn other_end(edge: Edge, end: u32) -> u32 {
    edge.ends()[usize::from(edge.ends()[0] == end)]
}

impl Proposal for Focused {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        (total_weight(graph), total_weight(graph))
    }

    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge> {
        Edge::new(self.hub, weighted_vertex(graph, draw.slot, draw.choices.0))
    }

    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
        let choice = rng.random_range(0..2 * self.arms.len() as u32) as usize;
        self.leaving = (choice % 2 == 1).then_some(choice / 2);
        if let (Some(lacking), None) = (&mut self.lacking, self.leaving) {
            return lacking.propose(graph, self.hub, rng);
        }
        let (slot, site, outside) = match self.leaving {
            None => (draw.slot, self.site(graph, draw)?, graph.edges()[draw.slot as usize]),
            Some(arm) => {
                let slot = self.arms[arm];
                let site = Edge::new(
                    weighted_vertex(graph, slot, draw.choices.0),
                    weighted_vertex(graph, slot, draw.choices.1),
                )?;
                (slot, site, site)
            }
        };
        graph.relocation(slot as usize, site).filter(|_| !outside.touches(self.hub))
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let Some([a, b, c, d]) = ends(step) else { return cost };
        let between = |end: u32| graph.degree_between(step, end);
        let ([ka, kb, kc, kd], degree) =
            ([between(a), between(b), between(c), between(d)], between(self.hub));
        let rise = |degree: u32| prominence(degree + 1) - prominence(degree);
        self.prominence_after = self.prominence + (rise(ka) + rise(kb) - rise(kc) - rise(kd));
        // With W the total weight, joining the hub h to v is proposed with the chance w(v) / (M W),
        // and leaving it for c and d with 2 w(c) w(d) / ((k + 1) W²). `joining` is what is left of
        // their ratio beside the weights of all four ends, with the change of the hub's k⁴.
        let mut joining =
            f64::from(degree + 1) * f64::from(total_weight(graph)) * prominence(degree)
                / (2.0 * f64::from(graph.edge_count()) * weight(degree) * prominence(degree + 1));
        if 2 * (degree + 1) > graph.space().ends() {
            joining *= self.for_listing(graph, step, degree);
        }
        let of_ends = weight(ka) * weight(kb) * self.prominence_after
            / (weight(kc) * weight(kd) * self.prominence);
        cost + if self.leaving.is_none() { of_ends * joining } else { of_ends / joining }.ln()
    }

    #[inline(always)]
    fn moved(&mut self, step: &Move) {
        self.prominence = self.prominence_after;
        match self.leaving {
            None => self.arms.push(step.slot() as u32),
            Some(arm) => _ = self.arms.swap_remove(arm),
        }
        let Some(Lacking { slots, vertices, joining }) = &mut self.lacking else { return };
        if self.leaving.is_none() {
            slots.swap_remove(joining[0]);
            vertices.swap_remove(joining[1]);
        } else {
            slots.push(step.slot() as u32);
            vertices.extend(step.removed().map(|arm| other_end(arm, self.hub)));
        }
    }
}
