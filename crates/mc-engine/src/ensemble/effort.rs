//! What a step costs, as a function of the energy and the size alone. Budgets come from this and
//! not from the time that a run has taken, so that a seed gives the same bytes on any machine. Only a
//! caller's own term that does not state its cost is [timed](super::timing).

use graphgas_energies::Family;
use graphgas_graph_core::{Size, Tracking};

use super::model::Model;

/// Samplers advance chains by pieces of this many steps between looks at their [`crate::Control`].
/// Where the pieces end is part of what a seed means.
pub(crate) const PIECE: u64 = 1 << 14;
/// Steps that cost no more than this many nanoseconds count in full towards the default lengths.
const ORDINARY: f64 = 400.0;

/// About how many nanoseconds a step takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort(f64);

impl Effort {
    pub(crate) const ORDINARY: Self = Self(ORDINARY);

    pub(crate) fn of(energy: &Model<'_>, size: Size) -> Self {
        if let Some(formula) = energy.formula().filter(|formula| formula.is_slow()) {
            return Self(formula.slow_nanoseconds(size) + energy.own_nanoseconds(size));
        }
        let costs = [
            (Tracking::MAX_DEGREE, 20.0),
            (Tracking::NEIGHBOURS, 30.0),
            (Tracking::COMPONENTS, if size.mean_degree() > 2.0 { 120.0 } else { 80.0 }),
            // Weak components are counted in ends and in links.
            (Tracking::COMPONENTS, if size.space().is_directed() { 200.0 } else { 0.0 }),
            (Tracking::COMMON_NEIGHBOURS, 20.0),
            (Tracking::TRIANGLES, 30.0 * size.mean_degree()),
            (Tracking::TOTALS, 40.0),
        ];
        let kept = costs.into_iter().filter(|&(cache, _)| energy.tracking().includes(cache));
        let others =
            energy.formula().is_some_and(|formula| formula.families().contains(&Family::Other));
        let relocation = if others { 150.0 } else { 40.0 }
            + energy.formula().map_or(0.0, |formula| 60.0 * formula.steps_per_change(size))
            + energy.own_nanoseconds(size)
            + kept.map(|(_, cost)| cost).sum::<f64>()
            + if energy.keeps_connected { 150.0 } else { 0.0 };
        // A swap that has to be costed is two relocations, or three. Its first half often cuts a component.
        let swap =
            if energy.tracking().includes(Tracking::COMPONENTS) { 3.5 } else { 2.0 } * relocation;
        Self(if energy.keeps_degrees && relocation > 40.0 { swap } else { relocation })
    }

    pub(crate) fn or_dearer(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// The seconds that `steps` take.
    pub(crate) fn seconds(self, steps: u64) -> f64 {
        steps as f64 * self.0 / 1e9
    }

    /// The steps that take as long as `steps` ordinary ones.
    pub(crate) fn in_the_time_of(self, steps: u64) -> u64 {
        if self.0 <= ORDINARY { steps } else { ((steps as f64 * ORDINARY / self.0) as u64).max(1) }
    }

    /// So many `steps`, or fewer if they would keep a pause waiting for over a second.
    pub(crate) fn without_pause(self, steps: u64) -> u64 {
        steps.min((1e9 / self.0) as u64).max(1)
    }

    /// The steps between looks at the [`crate::Control`].
    pub(crate) fn piece(self) -> u64 {
        self.in_the_time_of(8 * PIECE).min(PIECE)
    }
}
