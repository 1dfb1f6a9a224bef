//! How long a ladder would be from the phases at one temperature up to where all order is gone.

use graphgas_graph_core::Graph;

use super::basin::Basin;
use super::entropy;
use crate::ladder::spacing;
use crate::settings::Settings;

/// The hottest rung is where a typical move costs so many T, and at least so many times as hot as the coldest.
const HOTTEST: [f64; 2] = [0.4, 3.0];
/// Rungs whose [length](spacing::length) apart may be over this cannot be counted on to swap.
const WIDEST_STEP: f64 = 3.0 * spacing::STEP;
/// With more steps between its rungs, a ladder would make too few round trips within the budget.
pub(crate) const MOST_STEPS: f64 = 11.0;

#[derive(Clone, Copy)]
pub(crate) struct Climb {
    /// In ln β.
    pub span: f64,
    /// The most that ∫√C d ln β can be, which it is if the heat capacity C spreads the whole gain in entropy evenly.
    pub length: f64,
}

pub(crate) fn most_edges(phases: &[Basin]) -> u32 {
    phases.iter().map(|phase| phase.cloud.edges()).max().unwrap_or(0)
}

impl Climb {
    /// From the first of the `phases`. `energy_scale` is the size of a typical change in energy.
    pub(crate) fn new(settings: &Settings, phases: &[Basin], energy_scale: f64) -> Self {
        let span =
            (settings.temperatures[0].beta() * energy_scale / HOTTEST[0]).max(HOTTEST[1]).ln();
        let all = settings.ensemble.size_with(most_edges(phases));
        let main = phases
            .first()
            .and_then(|main| Graph::from_sites(all.space(), main.graphs[0].iter().copied()).ok());
        let own = main.map_or(0.0, |graph| entropy::at_least(&graph, None));
        Self { span, length: spacing::length([0.0, own], [span, all.ln_graph_count()]) }
    }

    pub(crate) fn is_possible(&self) -> bool {
        self.length <= MOST_STEPS * WIDEST_STEP
    }
}
