//! What a scan that stays sparse knows of the dense graphs that it cannot visit.

use super::Scan;
use super::axis::Axis;
use super::chart::{Chart, Request};
use crate::base::counting::ln_choices;
use crate::base::error::{SamplerError, require};
use crate::phases::system::System;

/// The ν at which the graph turns dense is narrowed down to this.
const BRACKET: f64 = 0.2;
/// The graphs are bounded in bands of M, each so many times the last.
const BAND: f64 = 1.01;

/// Whether bounds on the energy prove that, at this ν, the graphs beyond the scouts' reach weigh less than those within it.
/// Those have at least the ln weight `found`.
fn is_lighter_beyond(system: &System<'_>, nu: f64, found: f64) -> bool {
    let Some(energy) = system.energy.formula() else { return false };
    let (sites, reach) = (system.reach.sites() as f64, f64::from(system.reach.edges()));
    // The logarithm of the binomial is below this, by ln(sites + 1) at most.
    let entropy = |edges: f64| ln_choices(sites, edges);
    let at_least =
        |edges: f64| entropy(edges) + nu * edges - system.beta() * energy.bounds([edges; 2])[1];
    let at_most = |fewest: f64| {
        let most = (fewest * BAND).min(sites);
        let lowest = energy.bounds([fewest, most])[0];
        entropy((sites / 2.0).clamp(fewest, most)) + (nu * fewest).max(nu * most)
            - system.beta() * lowest
    };
    let bands = |first: f64, end: f64| {
        std::iter::successors(Some(first), |it| Some(it * BAND)).take_while(move |&it| it < end)
    };
    let counted = bands(1.0, reach).filter(|_| system.settings.ensemble.kept.is_nothing());
    let within = counted.map(|it| at_least(it.floor()) - sites.ln_1p()).fold(found, f64::max);
    bands(reach, sites).all(|fewest| at_most(fewest) + sites.ln() < within)
}

impl Scan {
    /// Gives up the first place that is out of reach, and all beyond it.
    pub(super) fn stop_at_dense(&mut self, system: &System<'_>) -> Result<(), SamplerError> {
        let axis = Axis::of(&self.settings);
        if !axis.stays_sparse() {
            return Ok(());
        }
        let dense = self.probes.iter().filter(|probe| probe.is_out_of_reach(axis));
        if let Some(first) = dense.map(|probe| probe.place).reduce(f64::min) {
            self.probes.retain(|probe| probe.place < first);
            (self.dense_from, self.is_cut_short) = (Some(first), true);
            let advice = "a scan reaches dense graphs only up to N = 512";
            require(
                self.probes.len() > 2,
                &format!("the graph may be dense already at ν = {first:.2}, and {advice}"),
            )?;
        }
        // Dense graphs gain the most at the highest ν.
        let last = self.probes.iter().max_by(|a, b| a.place.total_cmp(&b.place));
        self.may_be_metastable = last.is_some_and(|last| {
            let found = last.phases().first().map_or(f64::NEG_INFINITY, |it| it.weight.low);
            !is_lighter_beyond(system, last.place, found)
        });
        Ok(())
    }

    /// The place halfway from the last stop to where the graph is dense, while those are far apart.
    pub(super) fn towards_dense<'a>(&self, chart: &Chart<'a>) -> Option<Request<'a>> {
        let (last, dense) = (chart.stops.last()?, self.dense_from?);
        (dense - last.station.place > BRACKET).then(|| Request {
            place: dense.midpoint(last.station.place),
            is_precise: false,
            neighbours: vec![last.probe],
        })
    }
}
