//! A chain whose weight is the inverse of an estimated density of states.

use graphgas_energies::{Energy, Totals};
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking};

use super::axis::Axis;
use crate::chain::{Chain, Observation, SavedChain};
use crate::metropolis::Target;
use crate::{SamplerError, Settings};

/// The estimate of ln(density of states) at the knots, with one spare entry at the end.
pub(super) trait Table {
    fn values(&self) -> &[f64];

    /// Told where the walk is after each step.
    #[inline(always)]
    fn visit(&mut self, _position: f64) {}
}

impl Table for &[f64] {
    #[inline(always)]
    fn values(&self) -> &[f64] {
        self
    }
}

/// Counts the walk's arrivals at one end of the axis after the other.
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
    fn note(&mut self, position: f64, segments: f64) {
        if position == 0.0 || position > segments - 0.25 {
            let end = position > 0.0;
            self.crossings += u64::from(self.last_end.replace(end) == Some(!end));
        }
    }
}

impl Axis {
    pub(super) fn restore<'a, E: Energy + ?Sized>(
        &self,
        state: &SavedChain,
        settings: &Settings,
        energy: &'a E,
    ) -> Result<Chain<'a, E>, SamplerError> {
        match self {
            Self::Order { which, .. } => state.restore(settings, energy, (*which).into()),
            Self::Energy { .. } => state.restore(settings, energy, Tracking::NOTHING),
        }
    }

    /// The value of the coordinate for a graph that was measured.
    pub(super) fn value(&self, seen: Observation) -> f64 {
        match self {
            Self::Order { which, .. } => seen.size(*which).into(),
            Self::Energy { .. } => seen.energy,
        }
    }

    /// Advances the chain by `steps`, and returns how many were accepted.
    pub(super) fn walk<E: Energy + ?Sized>(
        &self,
        (chain, energy): (&mut Chain<'_, E>, &E),
        table: impl Table,
        trips: &mut Trips,
        steps: u64,
    ) -> Result<u64, SamplerError> {
        let value = match self {
            Self::Order { which, .. } => chain.tracked().order_parameter(*which).into(),
            Self::Energy { .. } => chain.energy()?,
        };
        let here = (value, self.position(value, 0.0));
        let segments = self.segments() as f64;
        let mut walk = Walk { axis: self, segments, energy, table, trips, here, there: here };
        Ok(chain.run(&mut walk, steps))
    }
}

struct Walk<'a, E: ?Sized, T> {
    axis: &'a Axis,
    segments: f64,
    energy: &'a E,
    table: T,
    trips: &'a mut Trips,
    /// The coordinate's value and position now, and after the move last costed.
    here: (f64, f64),
    there: (f64, f64),
}

impl<E: Energy + ?Sized, T: Table> Target for Walk<'_, E, T> {
    #[inline(always)]
    fn tracking(&self) -> Tracking {
        self.energy.tracking()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        let value = match self.axis {
            Axis::Order { which, .. } => graph.order_parameter_after(*which, step).into(),
            Axis::Energy { .. } => self.here.0 + self.energy.change_along(graph, step, totals),
        };
        self.there = (value, self.axis.position(value, self.here.1));
        let at = |(value, position): (f64, f64)| {
            self.axis.ln_density(self.table.values(), value, position)
        };
        at(self.there) - at(self.here)
    }

    #[inline(always)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {
        self.here = self.there;
        self.trips.note(self.here.1, self.segments);
    }

    #[inline(always)]
    fn stepped(&mut self) {
        self.table.visit(self.here.1);
    }
}
