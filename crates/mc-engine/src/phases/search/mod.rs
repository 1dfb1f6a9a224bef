//! Finding the phases: passes of scouts, which are grouped by where they end.

mod blocks;
mod lifts;
pub(crate) mod scout;
pub(crate) mod shapes;
pub(crate) mod sighting;
pub(crate) mod splinters;
pub(crate) mod starts;

use graphgas_analysis::Estimate;
use graphgas_analysis::tolerance;
use graphgas_graph_core::{Graph, TrackedGraph};
use rand::RngExt;

use self::scout::{Host, Origin, Scout};
use self::sighting::{SMEAR, Sighting};
use self::splinters::splinters;
use self::starts::{Rating, Starts};
use super::cloud::Cloud;
use super::system::System;
use super::weigh::excitations;
use crate::base::counting::ln_choices;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::base::runs::advance_all;
use crate::ensemble::cell::{EDGES, ENERGY};
use crate::settings::Start;

/// Each pass is four times as long as the one before.
const LAST_PASS: u32 = 3;
/// The seconds for finding the scale of the energy.
const PATIENCE: f64 = 0.1;
/// The scouts of a group that go on, to show whether it lasts.
const FOLLOWED: usize = 2;
/// An anneal with free edges begins at the first multiple of β and ends at the last. It begins at the second, where the
/// graph fills up, if a sweep of the complete graph takes less than [`CHEAP_SWEEP`] seconds.
const FREE_ANNEAL: [f64; 3] = [0.7, 0.1, 4.0];
const CHEAP_SWEEP: f64 = 1e-3;
/// One at fixed M begins where a typical move costs so many T.
const DISORDERED: f64 = 0.3;
/// It ends where that costs these many T: several, as the terms of an energy may differ in scale.
const DEPTHS: [f64; 4] = [8.0, 60.0, 20.0, 500.0];
/// The annealing scouts of the first pass, and of each thorough one.
const FIRST_ANNEALS: usize = 2;
const MORE_ANNEALS: usize = 6;
/// How often vertices are split off again, while that leads lower.
const MOST_SPLINTERINGS: usize = 12;
/// Beside a phase that is known, a scout walks for so many times as long as chains take to get across that.
const CROSSINGS: u64 = 8;
/// A group further below the best than this many e-folds, whatever its entropy, is not followed.
const FAR_BEHIND: f64 = 40.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Search {
    pub ratings: Vec<Option<Rating>>,
    pub scouts: Vec<Scout>,
    pub pass: u32,
    pub was_thorough: bool,
    /// The ln weights of the graphs that have been splintered.
    pub splintered: Vec<f64>,
    /// The size of a typical change in energy, in a random graph.
    pub energy_scale: f64,
    pub seconds: f64,
}

impl Search {
    /// Works until the search is over, which it tells, or until a pause. If the start's phase is known, or in a
    /// scan whose sweeps are dear, one scout goes first, and those that catch up with it stop.
    pub(crate) fn advance(
        &mut self,
        system: &System<'_>,
        budget: f64,
    ) -> Result<bool, SamplerError> {
        let starts = Starts::new(system);
        if self.scouts.is_empty() {
            if !self.rate(system, &starts)? {
                return Ok(false);
            }
            self.send_first(system, &starts);
        }
        loop {
            let is_first = |scout: &&mut Scout| match system.query {
                _ if scout.is_past => false,
                Some(_) => scout.pass == 0 && system.is_dear(scout.edges),
                None => system.knows_start && scout.origin == Origin::Given,
            };
            let mut first = self.scouts.iter_mut().find(is_first);
            first.iter_mut().try_for_each(|scout| scout.advance(system, None))?;
            if first.as_ref().is_some_and(|scout| !scout.is_done()) {
                return Ok(false);
            }
            let host = first.and_then(|scout| Host::of(system, scout));
            let walking = self.scouts.iter_mut().filter(|scout| !scout.is_done());
            let pending = walking.map(|scout| (scout.samples.len() as u64, scout)).collect();
            advance_all(pending, system.control, |scout| scout.advance(system, host.as_ref()))?;
            if !self.scouts.iter().all(Scout::is_done) {
                return Ok(false);
            }
            if !self.send_on(system)
                && !self.send_more(system, &starts, budget)
                && !self.send_splinters(system)?
            {
                return Ok(true);
            }
        }
    }

    /// Rates the starts and finds the scale of the energy, and tells whether it did before a pause.
    pub(crate) fn rate(
        &mut self,
        system: &System<'_>,
        starts: &Starts<'_, '_>,
    ) -> Result<bool, SamplerError> {
        if !starts.rate(&mut self.ratings)? {
            return Ok(false);
        }
        let size = system.settings.size();
        let sparse = size.nodes().min(system.reach.edges() / 2) * u32::from(system.edges_vary());
        let probe = self.random_graph(system, size.edges().max(sparse));
        // On a plateau, such as that of connected graphs, the ordered starts give the scale.
        let singles = || self.ratings.iter().flatten().map(|rating| rating.single / system.beta());
        let span =
            singles().fold(f64::NEG_INFINITY, f64::max) - singles().fold(f64::INFINITY, f64::min);
        let per_edge = Some(span / f64::from(probe.edge_count())).filter(|each| each.is_normal());
        self.energy_scale = energy_scale(system, probe).or(per_edge).unwrap_or(1.0);
        Ok(true)
    }

    fn send(&mut self, system: &System<'_>, start: (Graph, Origin), stretch: u64) {
        let rng = system.stream(Purpose::Scout, self.scouts.len() as u64);
        let scout = Scout::new(system, start, rng, self.pass, stretch);
        self.seconds += system.effort(scout.edges).seconds(scout.length());
        self.scouts.push(scout);
    }

    fn random_graph(&self, system: &System<'_>, edges: u32) -> Graph {
        let mut rng = system.stream(Purpose::Start, u64::MAX - self.scouts.len() as u64);
        system.settings.ensemble.random_graph(edges, &mut rng)
    }

    fn send_first(&mut self, system: &System<'_>, starts: &Starts<'_, '_>) {
        let size = system.settings.size();
        let random = self.random_graph(system, size.edges());
        let given = match &system.settings.start {
            Start::Graph(graph) => Some(graph.clone()),
            Start::Star | Start::Clique => system
                .graph(&system.settings.first_state(0, system.stream(Purpose::Start, 0)).edges)
                .ok(),
            Start::Random => Some(random.clone()),
            Start::Mixed => None,
        };
        for edges in system.query.iter().flat_map(|query| &query.starts) {
            if let Ok(graph) = system.graph(edges) {
                self.send(system, (graph, Origin::Ordered), 1);
            }
        }
        if system.searches() || self.scouts.is_empty() {
            self.send(system, (random, Origin::Random), 1);
        }
        if !system.searches() {
            return;
        }
        if let Some(graph) = given {
            self.send(system, (graph, Origin::Given), 1);
        }
        for index in starts.disordered(&self.ratings) {
            self.send(system, (starts.build(index), Origin::Random), 1);
        }
        for index in starts.ordered(&self.ratings, false) {
            self.send(system, (starts.build(index), Origin::Ordered), 1);
        }
        self.send_anneals(system, FIRST_ANNEALS, 1);
    }

    /// Where the edges vary, they take turns among the numbers of edges that scouts have had.
    fn send_anneals(&mut self, system: &System<'_>, count: usize, stretch: u64) {
        let mut edge_counts: Vec<u32> = self.scouts.iter().map(|scout| scout.edges).collect();
        edge_counts.sort_unstable();
        edge_counts.dedup();
        let full = system.reach.edges();
        let may_fill = system.effort(full).seconds(system.sweep(full)) < CHEAP_SWEEP
            && u64::from(full) == system.reach.sites();
        for turn in 0..count {
            let holds_edges = !system.edges_vary() || turn % 2 == 1;
            let edges = edge_counts[(self.scouts.len() / 2) % edge_counts.len()];
            let edges = if holds_edges { edges } else { system.settings.size().edges() };
            let (from, to) = match holds_edges {
                true => (
                    DISORDERED / self.energy_scale,
                    DEPTHS[turn % DEPTHS.len()] / self.energy_scale,
                ),
                false => (
                    FREE_ANNEAL[usize::from(may_fill)] * system.beta(),
                    FREE_ANNEAL[2] * system.beta(),
                ),
            };
            let origin = Origin::Annealed { from, to, holds_edges };
            self.send(system, (self.random_graph(system, edges), origin), stretch);
        }
    }

    /// Lets the scouts go on that are outside a known phase and have not had the time to get there, and tells whether there are any.
    fn send_on(&mut self, system: &System<'_>) -> bool {
        let host = self
            .scouts
            .iter()
            .find(|it| it.origin == Origin::Given && !it.is_past)
            .and_then(|it| Host::of(system, it));
        let is_short = |scout: &&mut Scout| {
            !scout.is_past
                && !scout.is_frozen()
                && scout.length() < CROSSINGS * system.known_time
                && host.as_ref().is_some_and(|it| !it.holds(scout))
        };
        self.scouts.iter_mut().filter(is_short).map(|scout| scout.go_on_longer(system)).count() > 0
    }

    /// Begins another pass if this one has left a doubt, and tells whether it did.
    fn send_more(&mut self, system: &System<'_>, starts: &Starts<'_, '_>, budget: f64) -> bool {
        let walked = self.scouts.iter().filter(|scout| scout.pass == self.pass && !scout.is_past);
        let seconds: f64 =
            walked.map(|scout| system.effort(scout.edges).seconds(scout.length())).sum();
        let lingering: Vec<_> =
            self.scouts.iter_mut().filter_map(|scout| scout.take_lingering(system)).collect();
        self.scouts.extend(lingering);
        let last_pass = if system.query.is_some() { 1 } else { LAST_PASS };
        let is_spent =
            self.pass == last_pass || (self.was_thorough && self.seconds + 4.0 * seconds > budget);
        if system.is_trivial() || is_spent {
            return false;
        }

        let sightings = self.sightings(system);
        let weight = |sighting: &Sighting<'_>| system.ln_weight(sighting.cloud.mean);
        let lasting = || sightings.iter().filter(|sighting| sighting.lasts());
        let Some(lowest) = lasting().max_by(|a, b| weight(a).total_cmp(&weight(b))) else {
            return false;
        };
        let settled =
            lasting().filter(|sighting| !sighting.scouts.iter().all(|scout| scout.is_drifting()));
        let may_be_thorough = system
            .query
            .is_none_or(|query| query.is_thorough || !system.is_dear(lowest.cloud.edges()));
        let is_rugged = (settled.count() > 1 && system.query.is_none())
            || (lowest.is_frozen() && system.searches() && may_be_thorough);
        let wants_more = is_rugged && !(self.was_thorough && lowest.is_confirmed(system));
        let mut followed = Vec::new();
        for sighting in lasting() {
            let may_matter = weight(sighting) + most_entropy(system, &sighting.cloud) + FAR_BEHIND
                > weight(lowest);
            let walkers = sighting
                .members
                .iter()
                .copied()
                .filter(|&index| !self.scouts[index].is_past && !self.scouts[index].is_left);
            let (drifting, resting): (Vec<_>, Vec<_>) =
                walkers.partition(|&index| self.scouts[index].is_drifting());
            // Those that drift about among others at rest are only slow.
            let is_open = resting.is_empty() || (self.pass == 0 && lasting().count() > 1);
            if is_open && (may_matter || self.pass == 0) {
                followed.extend(resting.into_iter().chain(drifting).take(FOLLOWED));
            }
        }
        if followed.is_empty() && !wants_more {
            return false;
        }
        let left_behind: Vec<usize> = sightings
            .iter()
            .filter(|sighting| sighting.members.iter().any(|index| followed.contains(index)))
            .flat_map(|sighting| {
                sighting.members.iter().copied().filter(|index| !followed.contains(index))
            })
            .collect();

        self.pass += 1;
        let stretch = 4_u64.pow(self.pass);
        left_behind.into_iter().for_each(|index| self.scouts[index].is_left = true);
        for index in followed {
            if !self.scouts[index].is_drifting() {
                self.scouts.push(Scout { is_past: true, ..self.scouts[index].clone() });
            }
            let scout = &mut self.scouts[index];
            scout.go_on(system, self.pass, stretch);
            self.seconds += system.effort(scout.edges).seconds(scout.length());
        }
        if wants_more {
            for index in starts
                .ordered(&self.ratings, true)
                .into_iter()
                .filter(|_| !self.was_thorough)
                .collect::<Vec<_>>()
            {
                self.send(system, (starts.build(index), Origin::Ordered), 2);
            }
            self.send_anneals(system, MORE_ANNEALS, stretch);
            self.was_thorough = true;
        }
        true
    }

    /// After a thorough search, sends scouts from the lowest place with a few vertices split off, and
    /// tells whether it did. Each step down such a staircase has to be made by hand.
    fn send_splinters(&mut self, system: &System<'_>) -> Result<bool, SamplerError> {
        let sightings = self.sightings(system);
        let weight = |sighting: &&Sighting<'_>| system.ln_weight(sighting.cloud.mean);
        let lowest = sightings
            .iter()
            .filter(|sighting| sighting.lasts())
            .max_by(|a, b| weight(a).total_cmp(&weight(b)));
        let is_new = |lowest: &&Sighting<'_>| {
            let noise = 1.0 + system.beta() * lowest.cloud.spread(ENERGY);
            self.splintered.iter().all(|done| weight(lowest) > done + noise)
        };
        let Some(lowest) = lowest
            .filter(is_new)
            .filter(|_| self.was_thorough && self.splintered.len() < MOST_SPLINTERINGS)
        else {
            return Ok(false);
        };
        let (graph, weight) = (system.graph(&lowest.scouts[0].chain.edges)?, weight(&lowest));
        self.splintered.push(weight);
        let rng = &mut system.stream(Purpose::Start, u64::MAX - self.scouts.len() as u64);
        for start in splinters(system, &graph, rng) {
            self.send(system, (start, Origin::Ordered), 1);
            // It was not built to last, so it is no phase if it does not.
            self.scouts.last_mut().into_iter().for_each(|scout| scout.start = None);
        }
        Ok(!self.scouts.iter().all(Scout::is_done))
    }

    /// The scouts in groups. No two are near each other, unless scouts have stayed in each.
    pub(crate) fn sightings<'s>(&'s self, system: &System<'_>) -> Vec<Sighting<'s>> {
        let temperature = system.temperature.value();
        let clouds: Vec<Cloud> = self.scouts.iter().map(Scout::cloud).collect();
        let rank = |index: usize| {
            let scout = &self.scouts[index];
            (scout.is_past, scout.is_left, scout.is_drifting(), std::cmp::Reverse(scout.pass))
        };
        let mut order: Vec<usize> = (0..self.scouts.len()).collect();
        order.sort_by(|&a, &b| {
            rank(a)
                .cmp(&rank(b))
                .then(clouds[a].spread(ENERGY).total_cmp(&clouds[b].spread(ENERGY)))
        });
        let mut groups: Vec<(Cloud, Vec<usize>)> = Vec::new();
        for index in order {
            // A scout that moved in its window belongs where it is now, not all along its way.
            let place = match self.scouts[index].is_drifting() {
                true => self.scouts[index].samples.iter().rev().take(4).collect(),
                false => clouds[index].clone(),
            };
            match groups.iter_mut().find(|(cloud, _)| cloud.is_near(&place)) {
                Some((cloud, members)) => {
                    // One that has hopped between two phases is near each by its own width alone, and must not blur them into one.
                    let reach = 4.0 * cloud.spread(ENERGY) + 5.0 * temperature;
                    let has_hopped = place.spread(ENERGY) > reach
                        || (place.distance(cloud, ENERGY) > reach
                            && place.spread(ENERGY) > 2.0 * cloud.spread(ENERGY))
                        || (self.scouts[members[0]].is_frozen()
                            && place.spread(ENERGY) > SMEAR * temperature);
                    if rank(index) == rank(members[0]) && !has_hopped {
                        cloud.merge(&place);
                    }
                    members.push(index);
                }
                None => groups.push((place, vec![index])),
            }
        }
        // Clouds widen as they take in scouts.
        while let Some((first, second)) = (0..groups.len())
            .flat_map(|second| (0..second).map(move |first| (first, second)))
            .find(|&(first, second)| groups[first].0.is_near(&groups[second].0))
        {
            let (cloud, members) = groups.remove(second);
            if rank(members[0]) == rank(groups[first].1[0]) {
                groups[first].0.merge(&cloud);
            }
            groups[first].1.extend(members);
        }
        let sighting = |(cloud, members): (Cloud, Vec<usize>)| Sighting {
            cloud,
            scouts: members.iter().map(|&index| &self.scouts[index]).collect(),
            members,
        };
        // A rough probe has its neighbours to tell such states apart. A precise one is there to weigh what they have found.
        let may_part = system.query.is_none_or(|query| query.is_precise);
        let parts = |whole: Sighting<'s>| if may_part { whole.parted() } else { vec![whole] };
        groups.into_iter().map(sighting).flat_map(parts).collect()
    }
}

/// No distribution with this mean number of edges has a higher entropy.
pub(crate) fn most_entropy(system: &System<'_>, cloud: &Cloud) -> f64 {
    ln_choices(system.reach.sites() as f64, cloud.mean[EDGES])
}

/// The mean size of the changes in energy that relocations would make to `graph`, if they make any.
pub(crate) fn energy_scale(system: &System<'_>, graph: Graph) -> Option<f64> {
    let mut rng = system.stream(Purpose::Scout, u64::MAX);
    let level = system.energy.energy(&graph);
    // Slow terms get fewer tries, so that a pause need not wait.
    let tries = (PATIENCE / system.effort(graph.edge_count()).seconds(1)).clamp(32.0, 256.0) as u32;
    let typical = |mut sizes: Vec<f64>| {
        let least = tolerance(level, sizes.iter().copied().fold(0.0, f64::max));
        sizes.retain(|&size| size > least);
        Estimate::of_independent(&sizes).map(|mean| mean.value)
    };
    let mut tracked = TrackedGraph::new(graph, system.energy.tracking());
    if system.energy.keeps_degrees {
        let swaps = (0..4 * tries)
            .filter_map(|_| excitations::try_swap(system.energy, &mut tracked, &mut rng));
        return typical(swaps.map(|(_, change)| change.abs()).collect());
    }
    let (space, edges) = (tracked.graph().space(), tracked.graph().edges().len());
    let mut totals = Default::default();
    let mut change = |_| {
        let site = space.drawn(space.sides().map(|side| rng.random_range(0..side)))?;
        let step = tracked.graph().relocation(rng.random_range(0..edges.max(1)), site)?;
        Some(system.energy.change_along(&tracked, &step, &mut totals).abs())
    };
    typical((0..tries).filter_map(&mut change).collect())
}
