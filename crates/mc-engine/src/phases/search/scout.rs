//! A short chain that shows where one start leads.

use graphgas_analysis::tolerance;
use graphgas_energies::Temperature;
use graphgas_graph_core::{Edge, Graph, Tracking};

use crate::base::error::SamplerError;
use crate::base::random::Stream;
use crate::base::runs::next_piece;
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::{Cell, ENERGY, Features};
use crate::phases::cloud::Cloud;
use crate::phases::system::System;
use crate::settings::Settings;
use crate::targets::boltzmann::Boltzmann;

/// A walk has this many legs, with a sample after each. The second half tells where it has got to.
const LEGS: u64 = 32;
const WINDOW: usize = 16;
/// The short legs with which a scout opens, to show whether it lingers.
const EARLY_LEGS: u64 = 4;
/// The first legs, which make no collective moves.
const ORDINARY_LEGS: u64 = 2;
/// The legs of annealing with which a searching scout opens.
const COOLING_LEGS: u64 = 24;
/// A sample within so many standard deviations of a known phase lies in it.
const AMID: f64 = 2.0;
/// A leg is this share of the first round of a chain, so that a dozen scouts add a tenth to a run.
const LEGS_PER_ROUND: u64 = 1000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Random,
    Ordered,
    /// The user's start.
    Given,
    /// It cools from one β to another first, with its edges held, or else with ν in step with β.
    Annealed {
        from: f64,
        to: f64,
        holds_edges: bool,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Scout {
    pub origin: Origin,
    pub chain: SavedChain,
    /// The pass of the search that this walk belongs to.
    pub pass: u32,
    /// The number of edges at the start of the walk, and the steps of a leg.
    pub edges: u32,
    pub leg: u64,
    pub clock: u64,
    /// The legs before the usual ones. Only a first walk has some.
    pub opening: u64,
    /// At the start of the walk, and after each leg.
    pub samples: Vec<Features>,
    /// The graph that it set out from, as long as that may matter.
    pub start: Option<Vec<Edge>>,
    /// Its ln weight.
    pub first_weight: Option<f64>,
    /// Whether this only remembers where a scout once was.
    pub is_past: bool,
    /// Whether it stopped while others went on from the same place. If they leave, so would it have.
    pub is_left: bool,
}

/// The scout in a phase that is known, and how far that phase reaches.
pub(crate) struct Host {
    scout: Scout,
    centre: Features,
    spreads: Features,
}

impl Host {
    pub(crate) fn of(system: &System<'_>, scout: &Scout) -> Option<Self> {
        let cloud = scout.cloud();
        let mut host = Self {
            scout: scout.clone(),
            centre: cloud.mean,
            spreads: std::array::from_fn(|it| cloud.spread(it)),
        };
        match system.known_energy.filter(|[low, high]| (low..=high).contains(&&cloud.mean[ENERGY]))
        {
            _ if scout.is_frozen() && system.query.is_none() => return None,
            Some([low, high]) => {
                // It has seen as small a part of the other features as of the energy.
                let furthest = (high - cloud.mean[ENERGY]).max(cloud.mean[ENERGY] - low);
                let widening = (furthest / (AMID * cloud.spread(ENERGY))).max(1.0);
                host.spreads = host.spreads.map(|spread| spread * widening);
                (host.centre[ENERGY], host.spreads[ENERGY]) =
                    (low.midpoint(high), (high - low) / (2.0 * AMID));
            }
            None if scout.is_drifting() => return None,
            None => {}
        }
        Some(host)
    }

    pub(crate) fn holds(&self, scout: &Scout) -> bool {
        self.surrounds(scout.cloud().mean)
    }

    fn surrounds(&self, features: Features) -> bool {
        (0..features.len())
            .all(|it| (features[it] - self.centre[it]).abs() <= AMID * self.spreads[it])
    }
}

fn leg_for(system: &System<'_>, edges: u32) -> u64 {
    let sweep = system.sweep(edges);
    let leg = (Settings::first_round(2 * sweep, system.effort(edges)) / LEGS_PER_ROUND).max(sweep);
    if system.query.is_some() { leg.min(sweep.max(1000)) } else { leg }
}

impl Scout {
    /// A scout of the `pass`, whose legs are `stretch` times the usual.
    pub(crate) fn new(
        system: &System<'_>,
        (graph, origin): (Graph, Origin),
        rng: Stream,
        pass: u32,
        stretch: u64,
    ) -> Self {
        let (edges, leg) = (graph.edge_count(), leg_for(system, graph.edge_count()));
        // In a large graph, a phase that matters does not decay within a few sweeps.
        let may_linger = matches!(origin, Origin::Ordered | Origin::Random)
            && !system.is_trivial()
            && system.query.is_none()
            && leg >= 2 * system.sweep(edges);
        let opening = match origin {
            Origin::Annealed { .. } => COOLING_LEGS,
            _ if may_linger => EARLY_LEGS,
            _ => 0,
        };
        Self {
            origin,
            chain: SavedChain::new(&graph, rng),
            pass,
            edges,
            leg: leg * stretch,
            clock: 0,
            opening,
            samples: Vec::new(),
            start: may_linger.then(|| graph.edges().to_vec()),
            first_weight: None,
            is_past: false,
            is_left: false,
        }
    }

    /// Sets out on another walk, from where it is.
    pub(crate) fn go_on(&mut self, system: &System<'_>, pass: u32, stretch: u64) {
        self.edges = self.chain.edges.len() as u32;
        self.leg = leg_for(system, self.edges) * stretch;
        (self.pass, self.clock, self.opening, self.is_left) = (pass, 0, 0, false);
        self.samples.clear();
    }

    /// The same in the same pass, with legs four times as long.
    pub(crate) fn go_on_longer(&mut self, system: &System<'_>) {
        let leg = self.leg;
        self.go_on(system, self.pass, 1);
        (self.leg, self.start) = (self.leg.max(4 * leg), None);
    }

    pub(crate) fn is_done(&self) -> bool {
        self.is_past || self.samples.len() as u64 > self.opening + LEGS
    }

    /// The steps of the whole walk, or a little more.
    pub(crate) fn length(&self) -> u64 {
        (self.opening + LEGS) * self.leg
    }

    /// If it comes amid the samples of a `host`, it takes those and its graph for the rest of its walk.
    pub(crate) fn advance(
        &mut self,
        system: &System<'_>,
        host: Option<&Host>,
    ) -> Result<(), SamplerError> {
        if self.is_done() {
            return Ok(());
        }
        let mut chain = system.chain(&self.chain, self.edges, Tracking::NOTHING)?;
        if self.samples.is_empty() {
            self.samples.push(chain.features()?);
            self.first_weight.get_or_insert(system.ln_weight(self.samples[0]));
        }
        let sweep = system.sweep(self.edges);
        let piece =
            system.effort(self.edges).piece().max(system.effort(self.edges).in_the_time_of(sweep));
        let mut meter = system.control.meter();
        while !self.is_done() {
            let legs = self.samples.len() as u64 - 1;
            let is_opening = legs < self.opening;
            let leg = if is_opening && self.start.is_some() { 2 * sweep } else { self.leg };
            let steps = next_piece(self.clock, piece, [leg]);
            match self.origin {
                Origin::Annealed { from, to, holds_edges } if is_opening => {
                    let beta = from * (to / from).powf(legs as f64 / (self.opening - 1) as f64);
                    let temperature = Temperature::new(beta.recip()).unwrap_or(system.temperature);
                    if holds_edges {
                        chain.with_fixed_edges(|chain| _ = chain.advance(temperature, steps));
                    } else {
                        chain.set_log_fugacity(system.nu() * beta / system.beta());
                        chain.advance(temperature, steps);
                        chain.set_log_fugacity(system.nu());
                    }
                }
                // Regrowing trees leaves their cores as they were built.
                _ if legs < self.opening + ORDINARY_LEGS && self.origin != Origin::Random => {
                    chain.run(&mut Boltzmann::new(system.energy, system.beta()), steps);
                }
                _ => {
                    let makes_swaps = !system.is_trivial()
                        && matches!(self.samples[..], [.., before, last] if is_still(before, last));
                    chain.advance_within(
                        &Cell::default(),
                        makes_swaps,
                        system.temperature,
                        steps,
                    )?;
                }
            }
            self.clock = (self.clock + steps) % leg;
            if self.clock == 0 {
                self.samples.push(chain.features()?);
                let has_opened = self.samples.len() as u64 > self.opening;
                if let Some(Host { scout: host, .. }) = host
                    .filter(|it| has_opened && it.surrounds(self.samples[self.samples.len() - 1]))
                {
                    self.samples.extend(host.window().iter().cycle().take(LEGS as usize));
                    self.chain = SavedChain::of_edges(host.chain.edges.clone(), chain.save().rng);
                    return Ok(());
                }
            }
            if meter.pause_after(steps) {
                break;
            }
        }
        self.chain = chain.save();
        Ok(())
    }

    fn window(&self) -> &[Features] {
        &self.samples[self.samples.len().saturating_sub(WINDOW)..]
    }

    pub(crate) fn cloud(&self) -> Cloud {
        self.window().iter().collect()
    }

    /// The median of a feature in its window, or its last value if the scout has only gone downhill.
    pub(crate) fn usual(&self, system: &System<'_>, feature: usize) -> f64 {
        let mut values: Vec<f64> = self.window().iter().map(|sample| sample[feature]).collect();
        let weights = || self.window().iter().map(|&sample| system.ln_weight(sample));
        if weights().is_sorted() && weights().next() < weights().next_back() {
            return values[values.len() - 1];
        }
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    }

    /// Whether its energy seldom changes.
    pub(crate) fn is_frozen(&self) -> bool {
        2 * self.window().windows(2).filter(|pair| is_still(pair[0], pair[1])).count() >= WINDOW
    }

    /// Whether it is still on its way: the halves of its window lie apart.
    pub(crate) fn is_drifting(&self) -> bool {
        let (first, second) = self.window().split_at(self.window().len() / 2);
        let (first, second): (Cloud, Cloud) = (first.iter().collect(), second.iter().collect());
        let moved = |feature| {
            first.distance(&second, feature)
                > 1.4 * (first.spread(feature) + second.spread(feature))
        };
        !self.is_past && (0..first.mean.len()).any(moved)
    }

    /// Whether it remembers a place where it stayed for the second half of a walk, and still moved about.
    pub(crate) fn has_dwelt(&self) -> bool {
        self.is_past && self.samples.len() as u64 > LEGS && !self.is_frozen()
    }

    /// The memory of its start, if it stayed there for some sweeps before it left for good. Such a
    /// phase is too short-lived to hold a scout, and may yet be too slow to enter for a chain to find.
    pub(crate) fn take_lingering(&mut self, system: &System<'_>) -> Option<Self> {
        let edges = self.start.take()?;
        let mut samples = self.samples.get(..=EARLY_LEGS as usize)?.to_vec();
        samples.reverse();
        let [late, first, end] = [samples[0], samples[EARLY_LEGS as usize], self.cloud().mean];
        let [late, first, end] = [late, first, end].map(|features| system.ln_weight(features));
        let chain = SavedChain::of_edges(edges, self.chain.rng.clone());
        ((first - late).abs() < (first - end).abs() / 3.0).then(|| Self {
            chain,
            samples,
            is_past: true,
            ..self.clone()
        })
    }
}

fn is_still(before: Features, after: Features) -> bool {
    (before[ENERGY] - after[ENERGY]).abs() <= tolerance(before[ENERGY], 0.0)
}
