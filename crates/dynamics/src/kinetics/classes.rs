//! Skipping rejections by classes of degrees: a bound and thinning (Lewis and Shedler, 1979).
//!
//! Under a sum over degrees, all moves whose ends have the same degrees have one chance to pass. Each such channel
//! is offered at a rate that is already multiplied by that chance, so nearly all offers are taken. A function of the
//! number of edges adds the same to every flip. With triangles the chance is only a bound, and pairs with a
//! common neighbour have channels of their own. An offer always passes with its true chance over the channel's.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};
use graphgas_mc_engine::random::{ACCEPTANCE, LEVELS, Stream, below};
use rand::RngExt;

use super::groups::Groups;
use super::{Law, Walker, Watcher, bulk};
use crate::base::error::Outcome;
use crate::base::process::Kinetics;

/// What a move costs without its channels, in plain offers. Two channels cost one more.
pub(super) const LEAST_COST: f64 = 12.0;
/// Sorting a graph into classes costs so many offers for each vertex and edge, and a piece the second number.
const SET_UP: u64 = 3;
const PIECE: u64 = 64;

pub(super) fn can_serve(law: &Law<'_>) -> bool {
    let flips = matches!(law.kinetics, Kinetics::Flip(_));
    law.energy.is_of_degrees_and_edges() || (flips && law.energy.of_triangle().is_some())
}

/// Moves that are alike, by the classes of vertices. Those of a pair have the lower first.
#[derive(Clone, Copy)]
enum Channel {
    Add([u32; 2]),
    Remove([u32; 2]),
    /// A new edge between two neighbours of such a vertex.
    Close(u32),
    /// The edge keeps the end with this index, and the other goes to such a vertex.
    Pivot([u32; 2], usize, u32),
    /// The edge goes to a pair with which it shares no end.
    Jump([u32; 2], [u32; 2]),
}

struct Classes<'a> {
    law: &'a Law<'a>,
    /// f(k + 1) − f(k) by class.
    rises: &'a [f64],
    /// Whether that is the same for all degrees, which then make one class.
    is_flat: bool,
    /// The energy of a triangle.
    of_triangle: f64,
    vertices: Groups<u32>,
    edges: Groups<[u32; 2]>,
    /// The classes of vacant pairs, with their number and the energy of an edge there.
    vacancies: Vec<([u32; 2], f64, f64)>,
    /// Each with its least cost, and the sum of the rates up to it.
    channels: Vec<(Channel, f64, f64)>,
}

pub(super) fn advance(
    walker: &mut Walker,
    law: &Law<'_>,
    horizon: f64,
    most: u64,
    watcher: Watcher<'_>,
) -> Outcome<bool> {
    let (mut classes, size) = (Classes::new(law, walker.graph()), walker.graph().size());
    walker.work += SET_UP * bulk(size);
    walker.pace.cost_by_classes = classes.cost();
    if walker.pace.cost_by_classes >= walker.pace.offers_per_move {
        return Ok(false);
    }
    let length = if law.is_slow { law.piece(size) } else { PIECE * bulk(size) + law.piece(size) };
    let end = walker.work + length.min(most.max(1));
    // The offers that have been saved. A stretch in which plain ones would be cheaper uses them up.
    let (mut saved, mut skipped, mut events, mut is_stopped) = (0.0, 0.0, 0.0, false);
    while walker.work < end && saved > -((SET_UP * bulk(size)) as f64) && !is_stopped {
        let (rate, cost) = (classes.list(walker)?, classes.cost());
        walker.work += cost as u64;
        walker.pace.idle += cost as u64;
        walker.pace.cost_by_classes = cost;
        let offers = (law.offers(size) / rate).min(u64::MAX as f64);
        (saved, skipped, events) =
            ((saved + offers - cost).min(length as f64), skipped + offers, events + 1.0);
        walker.pace.offers_per_move = if saved < 0.0 { offers } else { skipped / events };
        if !walker.wait(rate, horizon) {
            break;
        }
        let Some((step, least)) = classes.draw(rate, &walker.tracked, &mut walker.rng) else {
            continue;
        };
        let excess = walker.cost(law, &step)?.max(0.0) - least;
        debug_assert!(excess > -1e-6 * (1.0 + least), "the channel's rate is no bound");
        if ACCEPTANCE.accepts(excess, below(&mut walker.rng, [LEVELS])[0], &mut walker.rng) {
            is_stopped = walker.make(&step, watcher);
            walker.work += classes.follow(&walker.tracked, &step);
        }
    }
    Ok(is_stopped)
}

impl<'a> Classes<'a> {
    fn new(law: &'a Law<'a>, graph: &Graph) -> Self {
        let (rises, of_triangle) =
            (law.energy.rises_of_degrees(), law.energy.of_triangle().unwrap_or(0.0));
        let is_flat = of_triangle == 0.0 && law.energy.is_affine_in_degrees();
        let class = |vertex: u32| if is_flat { 0 } else { graph.degrees()[vertex as usize] };
        let vertices = Groups::new((0..graph.node_count()).map(class));
        let edges = Groups::new(graph.edges().iter().map(|edge| sorted(edge.ends().map(class))));
        Self {
            law,
            rises,
            is_flat,
            of_triangle,
            vertices,
            edges,
            vacancies: Vec::new(),
            channels: Vec::new(),
        }
    }

    fn class(&self, graph: &Graph, vertex: u32) -> u32 {
        if self.is_flat { 0 } else { graph.degrees()[vertex as usize] }
    }

    /// The energy that a vertex gains with an edge. One that can gain none is past the table.
    fn rise(&self, class: u32) -> f64 {
        self.rises.get(class as usize).copied().unwrap_or(if self.rises.is_empty() {
            0.0
        } else {
            f64::NAN
        })
    }

    /// The energy that it loses with one.
    fn fall(&self, class: u32) -> f64 {
        self.rise(class.saturating_sub(1))
    }

    fn cost(&self) -> f64 {
        let [vertices, edges] =
            [self.vertices.count(), self.edges.count()].map(|count| count as f64);
        let pairs = vertices * (vertices + 1.0) / 2.0;
        let channels = match self.law.kinetics {
            Kinetics::Flip(_) => 2.0 * pairs + edges,
            Kinetics::Diffuse => 2.0 * edges * vertices,
            Kinetics::Relocate => pairs + edges * (2.0 * vertices + pairs),
        };
        LEAST_COST + channels / 2.0
    }

    /// Lists the channels, and gives the sum of their rates.
    fn list(&mut self, walker: &mut Walker) -> Outcome<f64> {
        self.list_vacancies();
        let (beta, each) = (self.law.beta, self.law.rate_of_offer(walker.graph().size()));
        let (mut channels, mut total) = (std::mem::take(&mut self.channels), 0.0);
        channels.clear();
        let mut open = |channel: Channel, moves: f64, cost: f64| {
            let rate = each * moves * if cost <= 0.0 { 1.0 } else { (-cost).exp() };
            if rate > 0.0 {
                total += rate;
                channels.push((channel, cost.max(0.0), total));
            }
        };
        let fall = |ends: [u32; 2]| self.fall(ends[0]) + self.fall(ends[1]);
        if let Kinetics::Flip(nu) = self.law.kinetics {
            let [of_addition, of_removal] = self.shared_costs(walker, nu)?;
            for &(pair, count, rise) in &self.vacancies {
                open(Channel::Add(pair), count, beta * rise + of_addition);
            }
            for (ends, count) in self.edges.sizes() {
                let cost =
                    if self.of_triangle > 0.0 { 0.0 } else { of_removal - beta * fall(ends) };
                open(Channel::Remove(ends), count, cost);
            }
            for (class, count) in self.vertices.sizes().filter(|_| self.of_triangle < 0.0) {
                let degree = f64::from(class);
                open(Channel::Close(class), count * degree * (degree - 1.0) / 2.0, 0.0);
            }
        } else {
            for (ends, edges) in self.edges.sizes() {
                for (kept, (to, count)) in self.vertices.sizes().flat_map(|it| [(0, it), (1, it)]) {
                    let cost = beta * (self.rise(to) - self.fall(ends[1 - kept]));
                    open(Channel::Pivot(ends, kept, to), edges * count, cost);
                }
                for &(pair, count, rise) in &self.vacancies {
                    open(Channel::Jump(ends, pair), edges * count, beta * (rise - fall(ends)));
                }
            }
        }
        self.channels = channels;
        Ok(total)
    }

    fn list_vacancies(&mut self) {
        let mut vacancies = std::mem::take(&mut self.vacancies);
        vacancies.clear();
        for (low, lows) in self.vertices.sizes().filter(|_| self.law.kinetics != Kinetics::Diffuse)
        {
            for (high, highs) in self.vertices.sizes().filter(|it| it.0 >= low) {
                let pairs = if low == high { lows * (lows - 1.0) / 2.0 } else { lows * highs };
                let count = pairs - self.edges.size([low, high]);
                vacancies.extend(
                    (count > 0.0).then(|| ([low, high], count, self.rise(low) + self.rise(high))),
                );
            }
        }
        self.vacancies = vacancies;
    }

    /// What every addition costs beside the degrees of its ends, and every removal. It is read off one of each.
    fn shared_costs(&self, walker: &mut Walker, nu: f64) -> Outcome<[f64; 2]> {
        let mut costs = [-nu, nu];
        let widest = self.vacancies.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let pair = widest.map(|it| self.vacant(it.0, walker.tracked.graph(), &mut walker.rng));
        let steps =
            [pair.and_then(|pair| walker.graph().addition(pair)), walker.graph().removal(0)];
        for (cost, step) in costs.iter_mut().zip(steps) {
            let Some(step) = step else { continue };
            let whole = walker.cost(self.law, &step)?;
            if self.of_triangle == 0.0 {
                *cost = whole
                    - self.law.beta * self.law.energy.change_of_degrees(walker.graph(), &step);
            }
        }
        Ok(costs)
    }

    /// Any vacant pair of a class that has one.
    fn vacant(&self, classes: [u32; 2], graph: &Graph, rng: &mut Stream) -> Edge {
        loop {
            let [a, b] = classes.map(|class| self.vertices.draw(class, rng));
            if let Some(pair) = Edge::new(a, b).filter(|&pair| !graph.contains(pair)) {
                return pair;
            }
        }
    }

    /// An offer with the least cost of its channel, or `None` for one that belongs to no channel or to another.
    fn draw(&self, total: f64, tracked: &TrackedGraph, rng: &mut Stream) -> Option<(Move, f64)> {
        let (graph, mark) = (tracked.graph(), total * rng.random::<f64>());
        let &(channel, least, _) =
            self.channels.get(self.channels.partition_point(|it| it.2 <= mark))?;
        let common = |pair: Edge| tracked.common_neighbours(pair.ends()[0], pair.ends()[1]);
        let step = match channel {
            Channel::Add(classes) => {
                let pair = Some(self.vacant(classes, graph, rng));
                graph.addition(pair.filter(|&pair| self.of_triangle >= 0.0 || common(pair) == 0)?)
            }
            Channel::Remove(ends) => graph.removal(self.edges.draw(ends, rng) as usize),
            Channel::Close(degree) => {
                let (middle, [a, b]) =
                    (self.vertices.draw(degree, rng), below(rng, [degree, degree - 1]));
                let pair = Edge::new(
                    tracked.neighbour(middle, a)?,
                    tracked.neighbour(middle, b + u32::from(b >= a))?,
                )?;
                // Each of its common neighbours offers it.
                graph.addition(pair).filter(|_| below(rng, [common(pair)]) == [0])
            }
            Channel::Pivot(classes, kept, to) => {
                let slot = self.edges.draw(classes, rng) as usize;
                let mut ends = graph.edges()[slot].ends();
                ends.sort_by_key(|&end| self.class(graph, end));
                graph.relocation(slot, Edge::new(ends[kept], self.vertices.draw(to, rng))?)
            }
            Channel::Jump(ends, to) => {
                let (slot, pair) =
                    (self.edges.draw(ends, rng) as usize, self.vacant(to, graph, rng));
                let is_apart = pair.ends().iter().all(|&end| !graph.edges()[slot].touches(end));
                graph.relocation(slot, pair).filter(|_| is_apart)
            }
        };
        Some((step?, least))
    }

    /// Sorts anew what a move has changed, and gives the cost of that.
    fn follow(&mut self, tracked: &TrackedGraph, step: &Move) -> u64 {
        let (graph, mut cost) = (tracked.graph(), 0);
        self.sort_edge(graph, step.slot());
        self.sort_edge(graph, graph.edges().len());
        for end in [step.removed(), step.added()].into_iter().flatten().flat_map(Edge::ends) {
            if self.vertices.set(end as usize, Some(self.class(graph, end))) {
                cost += u64::from(graph.degrees()[end as usize]);
                tracked.for_each_neighbour(end, |next| {
                    let slot = Edge::new(end, next).and_then(|edge| graph.slot_of(edge));
                    self.sort_edge(graph, slot.expect("neighbours are joined"));
                });
            }
        }
        cost
    }

    fn sort_edge(&mut self, graph: &Graph, slot: usize) {
        let ends =
            graph.edges().get(slot).map(|edge| edge.ends().map(|end| self.class(graph, end)));
        self.edges.set(slot, ends.map(sorted));
    }
}

fn sorted([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}
