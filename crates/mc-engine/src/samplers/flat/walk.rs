//! A chain whose weight is the inverse of an estimated density of states.

use std::ops::RangeInclusive;

use graphgas_energies::Totals;
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking};

use super::knots::{Knots, Walls};
use crate::base::error::SamplerError;
use crate::chain::walker::{SavedChain, Walker};
use crate::ensemble::model::Model;
use crate::kernel::metropolis::Target;
use crate::settings::Settings;

/// The estimate of ln(density of states) at the knots, with one spare entry at the end.
pub(super) trait Table {
    fn values(&self) -> &[f64];

    /// Told the walk's value and position after each step.
    #[inline(always)]
    fn visit(&mut self, _here: (f64, f64)) {}
}

impl Table for &[f64] {
    #[inline(always)]
    fn values(&self) -> &[f64] {
        self
    }
}

/// Counts the walk's arrivals at one end of the range after the other.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Trips {
    /// Whether the end last reached was the ordered one.
    pub last_end: Option<bool>,
    pub crossings: u64,
}

impl Trips {
    pub(super) fn round_trips(self) -> u64 {
        self.crossings / 2
    }

    pub(super) fn reset(&mut self) {
        self.crossings = 0;
    }

    #[inline(always)]
    pub(super) fn note(&mut self, position: f64, [hot, cold]: [f64; 2]) {
        if position <= hot || position > cold {
            let end = position > hot;
            self.crossings += u64::from(self.last_end.replace(end) == Some(!end));
        }
    }
}

impl Knots {
    pub(super) fn restore<'a>(
        &self,
        state: &SavedChain,
        settings: &Settings,
        energy: &'a Model<'a>,
    ) -> Result<Walker<'a>, SamplerError> {
        match self {
            Self::Order { which, .. } => state.restore(settings, energy, (*which).into()),
            Self::Energy { .. } => state.restore(settings, energy, Tracking::NOTHING),
        }
    }

    /// Advances the chain by `steps`, and returns how many were accepted.
    pub(super) fn walk(
        &self,
        (chain, energy): (&mut Walker<'_>, &Model<'_>),
        (table, walls): (impl Table, Walls),
        trips: &mut Trips,
        steps: u64,
    ) -> Result<u64, SamplerError> {
        let value = self.value_of(chain)?;
        let here = (value, self.position(value, 0.0));
        // No graph need lie right at a wall.
        let segments = self.segments() as f64;
        let ends = [
            walls.hot.map_or(0.0, |_| (segments / 3.0).min(1.0)),
            segments - walls.cold.map_or(0.25, |_| 0.5),
        ];
        let within = self.within(walls);
        let mut walk = Walk { knots: self, ends, within, energy, table, trips, here, there: here };
        chain.recruit(&mut walk, steps / 4);
        chain.relabel(&mut walk, steps / 4);
        Ok(chain.run(&mut walk, steps))
    }

    pub(super) fn value_of(&self, chain: &Walker<'_>) -> Result<f64, SamplerError> {
        match self {
            Self::Order { which, .. } => Ok(chain.tracked().order_parameter(*which).into()),
            Self::Energy { .. } => chain.energy(),
        }
    }
}

struct Walk<'a, T> {
    knots: &'a Knots,
    /// The positions at which a trip turns.
    ends: [f64; 2],
    within: RangeInclusive<f64>,
    energy: &'a Model<'a>,
    table: T,
    trips: &'a mut Trips,
    /// The coordinate's value and position now, and after the move last costed.
    here: (f64, f64),
    there: (f64, f64),
}

impl<T: Table> Target for Walk<'_, T> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        self.energy.is_inlined()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        let value = match self.knots {
            Knots::Order { which, .. } => graph.order_parameter_after(*which, step).into(),
            Knots::Energy { .. } => self.here.0 + self.energy.change_along(graph, step, totals),
        };
        self.there = (value, self.knots.position(value, self.here.1));
        let at = |(value, position): (f64, f64)| {
            self.knots.ln_density(self.table.values(), value, position)
        };
        at(self.there) - at(self.here)
    }

    #[inline(always)]
    fn admits(&self, _graph: &TrackedGraph, _step: &Move) -> bool {
        self.within.contains(&self.there.0)
    }

    #[inline(always)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {
        self.here = self.there;
    }

    #[inline(always)]
    fn stepped(&mut self) {
        self.trips.note(self.here.1, self.ends);
        self.table.visit(self.here);
    }
}
