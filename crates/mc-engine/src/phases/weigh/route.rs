//! Weighing one phase along one path.

use graphgas_analysis::Estimate;

use super::entropy;
use super::path::{Anchor, Chains, Course, steps_of_stage};
use crate::base::error::SamplerError;
use crate::base::runs::advance_all;
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::Cell;
use crate::phases::cloud::Cloud;
use crate::phases::system::System;
use crate::pull::{LANES, Pulls, Weight};
use crate::targets::reference::Reference;

/// The segments of a path, and the stages of each in the first, rough pulls.
const SEGMENTS: usize = 16;
const FIRST_STAGES: u64 = 2;
/// A pin grips so many times harder if no more than this share of the pulls got to its graph.
const TIGHTENING: f64 = 1.6;
const FEW_ARRIVALS: f64 = 0.6;
/// The time of a rest and a pull each way, in that of one plain pull. A pin triples it.
const TRIP: u64 = 3;
/// The steps that take as long as setting up a stage.
const OVERHEAD: u64 = 16;

#[derive(Debug, Clone)]
pub(crate) struct Route {
    pub anchor: Anchor,
    /// The ln weight of a hot anchor, which may be an estimate. It is `None` until it has been counted.
    pub origin: Option<Estimate>,
    /// The typical number of edges.
    pub edges: u32,
    pub makes_swaps: bool,
    pub pulls: Pulls,
    pub chains: Vec<Chains>,
}

/// Takes each route, within its cell, to the end of its round or to a pause.
pub(crate) fn advance<'a>(
    system: &System<'_>,
    routes: impl Iterator<Item = (&'a mut Route, &'a Cell)>,
) -> Result<(), SamplerError> {
    let (mut courses, mut pending) = (Vec::new(), Vec::new());
    for (route, cell) in routes.filter(|(route, _)| !route.pulls.is_idle()) {
        let Route { anchor, origin, edges, makes_swaps, pulls, chains } = route;
        let (reference, ln_anchor) = match anchor {
            Anchor::Graph { edges, .. } => {
                let graph = system.graph(edges)?;
                let ln_weight = system.ln_weight_of(&graph);
                (Some(Reference::new(graph)), ln_weight)
            }
            Anchor::Ground { edges, beta } => {
                let graph = system.graph(edges)?;
                (None, entropy::at_least(&graph, None) - *beta * system.energy.energy(&graph))
            }
            Anchor::Heat { log_fugacity, .. } => {
                if origin.is_none() {
                    let hot = system.at_zero_energy(*log_fugacity);
                    let Ok(count) = hot.count_graphs(system.control) else { return Ok(()) };
                    *origin = count;
                }
                // Without the count, no pull says anything.
                let Some(origin) = origin else {
                    pulls.trips = 0;
                    continue;
                };
                (None, origin.value)
            }
        };
        pending.extend(pulls.pending(chains).map(|(trips, job)| (trips, (courses.len(), job))));
        let (edges, makes_swaps) = (*edges, *makes_swaps);
        courses.push(Course { system, anchor, cell, edges, makes_swaps, reference, ln_anchor });
    }
    advance_all(pending, system.control, |(index, job)| job.run(&courses[index], system.control))
}

impl Route {
    pub(crate) fn new(
        anchor: Anchor,
        edges: u32,
        makes_swaps: bool,
        residents: impl Iterator<Item = SavedChain>,
    ) -> Self {
        let chains = |resident| Chains { resident, cloud: Cloud::default(), pulled: None };
        let pulls = Pulls::new(vec![FIRST_STAGES; SEGMENTS], 1);
        Self {
            anchor,
            origin: None,
            edges,
            makes_swaps,
            pulls,
            chains: residents.map(chains).collect(),
        }
    }

    fn is_pinned(&self) -> bool {
        matches!(self.anchor, Anchor::Graph { .. })
    }

    /// The stages for which each resident has rested at this speed, but for a factor.
    pub(crate) fn rest(&self) -> u64 {
        self.pulls.length() * self.pulls.trips as u64
    }

    /// Where its residents have been.
    pub(crate) fn cloud(&self) -> Cloud {
        let mut cloud = Cloud::default();
        self.chains.iter().for_each(|chains| cloud.merge(&chains.cloud));
        cloud
    }

    pub(crate) fn weight(&self) -> Weight {
        self.pulls.weight(self.origin.and_then(|origin| origin.error).unwrap_or(0.0))
    }

    /// The time of the round trips that have so many stages each way.
    pub(crate) fn seconds(&self, system: &System<'_>, stages: u64) -> f64 {
        let trip = if self.is_pinned() { 3 * TRIP } else { TRIP };
        let steps = steps_of_stage(system, self.edges) + OVERHEAD;
        system.effort(self.edges).seconds(stages * trip * steps)
    }

    /// In proportion to the time in which it would reach any given error.
    pub(crate) fn inefficiency(&self, system: &System<'_>) -> f64 {
        let (readings, length) = (self.pulls.readings(), self.pulls.length());
        // A tighter grip makes pinned pulls arrive. Those that cool past a transition may never do so.
        let floor = if self.is_pinned() { 0.5 } else { 0.05 / (self.pulls.trips * LANES) as f64 };
        let [out, back] = readings.arrivals().map(|share| share.max(floor));
        // Without an arrival the gap is unknown. That of the first pulls is about the size of the graph.
        let unknown =
            (system.sweep(self.edges) * FIRST_STAGES * SEGMENTS as u64) as f64 / length as f64;
        let gap = readings.gap().map_or(unknown.max(20.0), f64::abs);
        let cost = self.seconds(system, length) * gap.max(0.5) / (out * back);
        if self.pulls.trips == 0 { f64::INFINITY } else { cost }
    }

    fn slips(&self) -> bool {
        self.is_pinned() && self.pulls.readings().arrivals()[1] < FEW_ARRIVALS
    }

    /// The next round, which aims at this `error`.
    pub(crate) fn next_round(&self, error: f64, most_growth: f64) -> Pulls {
        if self.slips() {
            self.pulls.slowed(most_growth)
        } else {
            self.pulls.next_round(error, most_growth)
        }
    }

    pub(crate) fn begin(&mut self, round: Pulls) {
        if let (true, Anchor::Graph { grip, .. }) = (self.slips(), &mut self.anchor) {
            *grip *= TIGHTENING;
        }
        if round.is_fresh() {
            self.chains.iter_mut().for_each(|chains| chains.cloud = Cloud::default());
        }
        self.pulls = round;
    }
}

#[cfg(test)]
mod tests {
    use graphgas_energies::{Formula, Temperature};
    use graphgas_enumerate::Exact;
    use graphgas_graph_core::{Graph, Size};

    use super::*;
    use crate::base::control::Control;
    use crate::base::random::Purpose;
    use crate::ensemble::model::Model;
    use crate::settings::Settings;

    /// The last has three hubs. In each case the one phase holds all the weight that shows.
    #[test]
    fn pulls_from_a_star_or_a_clique_give_the_exact_weight_of_the_phase_around_it() {
        for (formula, [nodes, edges], temperature, is_star) in [
            ("-sum(k^2)/2", [100, 25], 2.5, true),
            ("-sum(k*ln(k))", [30, 21], 0.3, false),
            ("-sum(k^3)", [12, 25], 60.0, true),
        ] {
            let (size, temperature) =
                (Size::new(nodes, edges).unwrap(), Temperature::new(temperature).unwrap());
            let energy = formula.parse::<Formula>().unwrap().tabulate(size).unwrap();
            let (settings, model) =
                (Settings::new(size, [temperature]).seed(1), Model::of(&energy));
            let (control, cell) = (Control::default(), Cell::default());
            let system = &System::new(&settings, &model, &control, None);
            let graph = if is_star { Graph::star(size) } else { Graph::clique(size) };
            let anchor =
                Anchor::Ground { edges: graph.edges().to_vec(), beta: 5.0 * temperature.beta() };
            let residents = (0..)
                .take(LANES)
                .map(|lane| SavedChain::new(&graph, system.stream(Purpose::Pull, lane)));
            let mut route = Route::new(anchor, size.edges(), false, residents);
            route.pulls = Pulls::new(vec![24; SEGMENTS], 60);
            advance(system, [(&mut route, &cell)].into_iter()).unwrap();
            let (found, exact) =
                (route.weight(), Exact::new(&energy).unwrap().at(temperature).unwrap().ln_z);
            let Some(Estimate { value, error: Some(error), .. }) = found.estimate else {
                panic!("{formula}")
            };
            assert!(
                found.is_precise && (value - exact).abs() < 4.0 * error,
                "{formula}: {found:?}, not {exact}"
            );
        }
    }
}
