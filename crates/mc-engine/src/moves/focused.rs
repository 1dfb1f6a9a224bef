//! Every move gives an edge to one hub or takes one from it, so its degree wanders as fast as it can.
//!
//! The hub is an auxiliary variable, drawn with the probability p = k⁴/Σk⁴. The moves then sample the graph given that
//! choice, which is the target times p. The moving edge is drawn from the hub's own or from the others, and its new
//! ends by their [weights](super::hubs) in the graph of those others. So few proposals fail, even for a hub that has
//! nearly all the edges. The hub goes on gaining, or losing, until one does (Turitsyn, Chertkov and Vucelja, 2011).
//!
//! A hub that has nearly all the vertices would hardly ever hit on those that it lacks. They are then listed, with the
//! chance [`of_listing`]. That choice is an auxiliary variable too.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};
use rand::RngExt;

use super::hubs::{ATTRACTION, weight};
use crate::base::random::{Stream, below};
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

#[derive(Default)]
pub(crate) struct Focused {
    hub: u32,
    /// The slots of the hub's `degree` edges, and then all others.
    slots: Vec<u32>,
    degree: u32,
    /// By end, whether it has an edge to the hub.
    is_joined: Vec<bool>,
    /// The ends that have none, if they are listed, and the place of the one that was last proposed to join.
    lacking: Option<(Vec<u32>, usize)>,
    /// Whether the move last proposed gives the hub an edge, and whether the next will.
    gains: bool,
    gains_next: bool,
    /// Σk⁴, as it is and after the move last proposed.
    prominence: f64,
    prominence_after: f64,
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

/// An end with the chance k⁴/Σk⁴, and that sum.
fn draw_hub(degrees: &[u32], rng: &mut Stream) -> (u32, f64) {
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
    let length = degrees.len().isqrt().next_multiple_of(8);
    let (stretch, total) = pick(&mut degrees.chunks(length).map(of_stretch));
    let (within, _) =
        pick(&mut degrees[stretch * length..].iter().take(length).copied().map(prominence));
    ((stretch * length + within) as u32, total)
}

impl Focused {
    /// Draws the hub for the next block of steps. O(N + M). The graph must have an edge.
    pub(crate) fn aim(&mut self, graph: &Graph, rng: &mut Stream) {
        (self.hub, self.prominence) = draw_hub(graph.degrees(), rng);
        self.slots.clear();
        self.slots.extend(0..graph.edge_count());
        self.is_joined.clear();
        self.is_joined.resize(graph.degrees().len(), false);
        self.degree = 0;
        for (slot, &arm) in graph.edges().iter().enumerate() {
            if arm.touches(self.hub) {
                let far = self.far_end(arm);
                self.slots.swap(slot, self.degree as usize);
                (self.is_joined[far as usize], self.degree) = (true, self.degree + 1);
            }
        }
        let is_lacking = |&end: &u32| end != self.hub && !self.is_joined[end as usize];
        let chance = of_listing(graph, self.degree);
        self.lacking = (chance > 0.0 && rng.random_bool(chance))
            .then(|| ((0..graph.space().ends()).filter(is_lacking).collect(), 0));
        self.gains_next = rng.random();
    }

    #[inline(always)]
    fn far_end(&self, arm: Edge) -> u32 {
        arm.ends()[0] ^ arm.ends()[1] ^ self.hub
    }

    /// The hub's degree without the moving edge.
    #[inline(always)]
    fn between(&self) -> u32 {
        self.degree - u32::from(!self.gains)
    }

    /// The sum of the weights in the graph of the edges that neither move nor touch the hub.
    #[inline(always)]
    fn total_weight(&self, graph: &Graph) -> u32 {
        graph.space().ends() + 2 * ATTRACTION * (graph.edge_count() - self.between() - 1)
    }

    /// Choices below N are vertices. The rest are the ends of those edges, four times over.
    #[inline(always)]
    fn weighted_vertex(&self, graph: &Graph, choice: u32) -> u32 {
        let end = choice.saturating_sub(graph.space().ends()) / ATTRACTION;
        let slot = self.slots[(graph.edge_count() - 1 - end / 2) as usize];
        let of_edge = graph.edges()[slot as usize].ends()[end as usize & 1];
        std::hint::select_unpredictable(choice < graph.space().ends(), choice, of_edge)
    }

    /// The factor that listing, or having passed it up, puts on the odds of joining the hub to a vertex that has this
    /// `chance` by its weight.
    fn for_listing(&self, graph: &Graph, chance: f64) -> f64 {
        let degree = self.between();
        let [before, after] = [degree, degree + 1].map(|degree| of_listing(graph, degree));
        match self.lacking {
            Some(_) => before / (after * chance * f64::from(graph.space().ends() - 1 - degree)),
            None => (1.0 - before) / (1.0 - after),
        }
    }
}

impl Proposal for Focused {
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
        // It turns round now, and back again if the move is made.
        (self.gains, self.gains_next) = (self.gains_next, !self.gains_next);
        let (graph, border) = (tracked.graph(), self.between() as usize);
        let site = if self.gains {
            let others = Some(graph.edge_count() - self.degree).filter(|&others| others > 0)?;
            let listed = self.lacking.as_ref().map(|(ends, _)| ends.len().max(1) as u32);
            let [other, choice] = below(rng, [others, listed.unwrap_or(self.total_weight(graph))]);
            self.slots.swap(border, border + other as usize);
            let far = match &mut self.lacking {
                Some((ends, place)) => {
                    *place = choice as usize;
                    *ends.get(*place)?
                }
                None => self.weighted_vertex(graph, choice),
            };
            Edge::new(self.hub, far)?
        } else {
            self.slots.swap(border, below(rng, [self.degree])[0] as usize);
            let [c, d] = below(rng, [self.total_weight(graph); 2]);
            let site = Edge::new(self.weighted_vertex(graph, c), self.weighted_vertex(graph, d));
            site.filter(|site| !site.touches(self.hub))?
        };
        graph.relocation(self.slots[border] as usize, site)
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let (Some(added), Some(removed)) = (step.added(), step.removed()) else { return cost };
        let (arm, other) = if self.gains { (added, removed) } else { (removed, added) };
        let (far, [c, d], degree) = (self.far_end(arm), other.ends(), self.between());
        let between = |end: u32| graph.degree_between(step, end);
        let [of_far, of_c, of_d] = [between(far), between(c), between(d)];
        let rise = |degree: u32| prominence(degree + 1) - prominence(degree);
        let of_gaining = rise(degree) + rise(of_far) - rise(of_c) - rise(of_d);
        self.prominence_after = self.prominence + if self.gains { of_gaining } else { -of_gaining };
        let apart = |end: u32, degree: u32| {
            weight(degree - u32::from(self.is_joined[end as usize] & (end != far)))
        };
        // With W the total weight, joining the hub to v is proposed with the chance w(v) / ((M - k) W), and leaving
        // it for c and d with 2 w(c) w(d) / ((k + 1) W²). The chance of the hub changes too.
        let total = f64::from(self.total_weight(graph));
        let mut joining = weight(of_far) * f64::from(degree + 1) * total * prominence(degree);
        let leaving = 2.0
            * apart(c, of_c)
            * apart(d, of_d)
            * f64::from(graph.edge_count() - degree)
            * prominence(degree + 1);
        if 2 * (degree + 1) > graph.space().ends() {
            joining *= self.for_listing(graph, weight(of_far) / total);
        }
        let (there, back) = if self.gains { (joining, leaving) } else { (leaving, joining) };
        cost + (there * self.prominence_after / (back * self.prominence)).ln()
    }

    #[inline(always)]
    fn moved(&mut self, step: &Move) {
        let Some(arm) = (if self.gains { step.added() } else { step.removed() }) else { return };
        let far = self.far_end(arm);
        (self.prominence, self.gains_next) = (self.prominence_after, self.gains);
        (self.is_joined[far as usize], self.degree) =
            (self.gains, self.between() + u32::from(self.gains));
        match &mut self.lacking {
            Some((ends, place)) if self.gains => _ = ends.swap_remove(*place),
            Some((ends, _)) => ends.push(far),
            None => {}
        }
    }
}
