//! What the scouts that ended in one place say of it.

use super::scout::{Origin, Scout};
use crate::ensemble::cell::{EDGES, ENERGY, LARGEST_COMPONENT, MAX_DEGREE};
use crate::phases::cloud::Cloud;
use crate::phases::system::System;
use graphgas_analysis::tolerance;

/// The energy of a frozen phase spreads over less than this many T.
pub(crate) const SMEAR: f64 = 10.0;
/// Frozen graphs whose energies are so many T apart are not one phase, whatever else they share.
const APART: f64 = 20.0;
/// A difference of this share of the edges between two ground states shows in the averages.
const SHOWS: f64 = 0.015;
/// A scout that began within so much ln weight of a place began in it.
const BEGAN_WITHIN: f64 = 5.0;

/// A scout whose energy spreads over more than so many times the median's may have hopped between two states.
const HOPPING: f64 = 1.5;
/// Two states that hold their scouts are told apart from so many standard deviations of each on.
const HELD_APART: f64 = 2.0;

/// Scouts that ended in the same place, the latest and narrowest first.
pub(crate) struct Sighting<'a> {
    pub cloud: Cloud,
    pub scouts: Vec<&'a Scout>,
    pub members: Vec<usize>,
}

impl Sighting<'_> {
    /// Itself, or two states in each of which several scouts have stayed. Those that hop between such states widen a cloud
    /// until it covers both, while a chain may take far longer than its run to get to the lighter one.
    pub(crate) fn parted(self) -> Vec<Self> {
        let resting = self
            .scouts
            .iter()
            .filter(|it| (!it.is_past || it.has_dwelt()) && !it.is_drifting() && !it.is_frozen());
        let mut clouds = Vec::from_iter(resting.map(|scout| scout.cloud()));
        clouds.sort_by(|a, b| a.spread(ENERGY).total_cmp(&b.spread(ENERGY)));
        let widest =
            clouds.get(clouds.len() / 2).map_or(0.0, |median| HOPPING * median.spread(ENERGY));
        clouds.retain(|cloud| cloud.spread(ENERGY) <= widest);
        clouds.sort_by(|a, b| a.mean[ENERGY].total_cmp(&b.mean[ENERGY]));
        let pooled = |clouds: &[Cloud]| {
            let mut all = Cloud::default();
            clouds.iter().for_each(|cloud| all.merge(cloud));
            all
        };
        let clearance = |[low, high]: &[Cloud; 2]| {
            low.distance(high, ENERGY) / (low.spread(ENERGY) + high.spread(ENERGY))
        };
        let cuts = (2..clouds.len().saturating_sub(1))
            .map(|cut| [pooled(&clouds[..cut]), pooled(&clouds[cut..])]);
        let Some(states) = cuts
            .filter(|it| clearance(it) > HELD_APART)
            .max_by(|a, b| clearance(a).total_cmp(&clearance(b)))
        else {
            return vec![self];
        };
        let border = states[0].mean[ENERGY].midpoint(states[1].mean[ENERGY]);
        let part = |(cloud, is_high): (Cloud, bool)| {
            let is_here = |it: &(&Scout, usize)| {
                it.0.samples.last().is_some_and(|last| (last[ENERGY] > border) == is_high)
            };
            let (scouts, members) = self
                .scouts
                .iter()
                .copied()
                .zip(self.members.iter().copied())
                .filter(is_here)
                .unzip();
            Self { cloud, scouts, members }
        };
        states.into_iter().zip([false, true]).map(part).filter(|it| !it.scouts.is_empty()).collect()
    }

    /// Whether a scout was still there at the end.
    pub(crate) fn lasts(&self) -> bool {
        !self.scouts[0].is_past && !self.scouts[0].is_left
    }

    pub(crate) fn is_frozen(&self) -> bool {
        self.scouts[0].is_frozen()
    }

    /// Whether its cloud is made of a frozen graph and of something else, which chains seldom get to.
    pub(crate) fn is_frozen_apart(&self, system: &System<'_>) -> bool {
        let temperature = system.temperature.value();
        let frozen = self
            .scouts
            .iter()
            .filter(|scout| !scout.is_past && scout.is_frozen() && !scout.is_drifting());
        let range = |feature: usize| {
            let usual = frozen.clone().map(|scout| scout.usual(system, feature));
            usual.clone().fold(f64::NEG_INFINITY, f64::max) - usual.fold(f64::INFINITY, f64::min)
        };
        let is_smeared = self.is_frozen() && self.cloud.spread(ENERGY) > SMEAR * temperature;
        // Edges may come and go freely at one energy.
        let play =
            frozen.clone().map(|scout| scout.cloud().spread(EDGES)).reduce(f64::min).unwrap_or(0.0);
        // Ground states may be close and yet take long to turn into each other.
        let is_split = |feature: usize| {
            let still =
                frozen.clone().map(|scout| scout.cloud()).filter(|own| own.spread(feature) == 0.0);
            let values: Vec<f64> = still.map(|own| own.mean[feature]).collect();
            2 * values.len() > frozen.clone().count()
                && values.iter().any(|it| (it - values[0]).abs() > SHOWS * self.cloud.mean[EDGES])
        };

        is_smeared
            || range(ENERGY) > APART * temperature
            || range(EDGES) > 2.0 + 4.0 * play
            || [EDGES, MAX_DEGREE, LARGEST_COMPONENT].into_iter().any(is_split)
    }

    /// A typical scout, the two that ended highest and lowest in energy, and one more. If the phase
    /// has corners that chains are slow to leave, runs from these will show it.
    pub(crate) fn dispersed(&self) -> Vec<&Scout> {
        let is_current = |scout: &&Scout| {
            (scout.is_past, scout.is_left) == (self.scouts[0].is_past, self.scouts[0].is_left)
        };
        let mut others: Vec<&Scout> = self.scouts[1..].iter().copied().filter(is_current).collect();
        let energy = |scout: &Scout| scout.samples.last().map_or(0.0, |last| last[ENERGY]);
        others.sort_by(|a, b| energy(a).total_cmp(&energy(b)));
        let mut places = vec![0, others.len() / 2, others.len().saturating_sub(1)];
        places.dedup();
        [self.scouts[0]]
            .into_iter()
            .chain(places.into_iter().filter_map(|place| others.get(place).copied()))
            .collect()
    }

    /// Whether a scout began or dwelt here, and did not just pass through on its way down.
    pub(crate) fn is_a_stay(&self, system: &System<'_>) -> bool {
        let weight = system.ln_weight(self.cloud.mean);
        self.scouts.iter().any(|scout| match scout.origin {
            _ if scout.has_dwelt() => true,
            Origin::Random | Origin::Given => scout.pass == 0,
            Origin::Ordered => scout.first_weight > Some(weight - BEGAN_WITHIN),
            Origin::Annealed { .. } => false,
        })
    }

    /// Whether it was built, or found twice. If only one scout chanced on it, there may be better.
    pub(crate) fn is_confirmed(&self, system: &System<'_>) -> bool {
        let weight = system.ln_weight(self.cloud.mean);
        let began_here = |scout: &&Scout| {
            scout.origin == Origin::Ordered
                && scout.first_weight >= Some(weight - tolerance(weight, 1.0))
        };
        self.scouts.iter().filter(|scout| !scout.is_past).count() > 1
            || self.scouts.iter().any(began_here)
    }
}
