//! The Boltzmann weight within one cell, to which a pin or a spring may add.

use graphgas_energies::Totals;
use graphgas_graph_core::{Graph, Move, OrderParameter, TrackedGraph};

use super::pin::Pinning;
use crate::ensemble::cell::Cell;
use crate::ensemble::model::Model;
use crate::kernel::metropolis::Target;

/// Holds s_max or k_max near a value, or without either the energy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spring {
    pub on: Option<OrderParameter>,
    pub centre: f64,
    pub stiffness: f64,
    /// With one, the centre and the stiffness are in moves.
    pub ruler: Option<Ruler>,
}

/// Counts the moves from one energy to another, between which the square of a move's change grows evenly. That is exact
/// for an energy that is linear or quadratic in what the moves change.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ruler {
    /// Those two energies, and the size of a change at each.
    pub ends: [f64; 2],
    pub steps: [f64; 2],
}

impl Ruler {
    #[inline]
    pub(crate) fn moves_to(self, energy: f64) -> f64 {
        let Self { ends: [from, to], steps: [first, last] } = self;
        let along = ((energy - from) / (to - from)).clamp(0.0, 1.0);
        let step = (first * first + along * (last * last - first * first)).sqrt();
        let inside = along * (to - from);
        2.0 * inside / (first + step) + (energy - from - inside) / step
    }
}

impl Spring {
    #[inline]
    pub(crate) fn at(self, value: f64) -> f64 {
        self.stiffness * (self.ruler.map_or(value, |it| it.moves_to(value)) - self.centre).powi(2)
            / 2.0
    }

    /// For a graph of this energy.
    #[inline]
    pub(crate) fn potential(self, graph: &TrackedGraph, energy: f64) -> f64 {
        self.at(self.on.map_or(energy, |which| graph.order_parameter(which).into()))
    }
}

pub(crate) struct Confined<'a> {
    energy: &'a Model<'a>,
    beta: f64,
    cell: &'a Cell,
    pub pinning: Option<Pinning<'a>>,
    pub spring: Option<Spring>,
    /// The energy of the graph, as a running sum.
    pub level: f64,
    /// That of the move last costed.
    change: f64,
}

impl<'a> Confined<'a> {
    /// For a chain whose graph has the energy `level`, and the caches of the cell.
    pub(crate) fn new(energy: &'a Model<'a>, beta: f64, cell: &'a Cell, level: f64) -> Self {
        Self { energy, beta, cell, pinning: None, spring: None, level, change: 0.0 }
    }
}

impl Target for Confined<'_> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        self.energy.is_inlined()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        self.change = self.energy.change_along(graph, step, totals);
        let of_spring = |spring: Spring| {
            let size = spring.on.map(|which| graph.order_parameter_after(which, step).into());
            spring.at(size.unwrap_or(self.level + self.change))
                - spring.potential(graph, self.level)
        };
        self.beta * self.change
            + self.spring.map_or(0.0, of_spring)
            + self.pinning.as_mut().map_or(0.0, |pinning| pinning.cost(step))
    }

    #[inline(always)]
    fn cost_of_swap(
        &mut self,
        graph: &TrackedGraph,
        ends: [u32; 4],
        totals: &mut Totals,
    ) -> Option<f64> {
        let is_of_energy = self.pinning.is_none() && self.spring.is_none_or(|it| it.on.is_none());
        self.change =
            self.energy.formula().filter(|_| is_of_energy)?.change_of_swap(graph, ends, totals)?;
        let of_spring =
            |spring: Spring| spring.at(self.level + self.change) - spring.at(self.level);
        Some(self.beta * self.change + self.spring.map_or(0.0, of_spring))
    }

    #[inline(always)]
    fn admits(&self, graph: &TrackedGraph, step: &Move) -> bool {
        self.cell.is_everything() || self.cell.admits(graph, step, self.level + self.change)
    }

    #[inline(always)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {
        self.level += self.change;
        self.pinning.iter_mut().for_each(Pinning::moved);
    }
}
