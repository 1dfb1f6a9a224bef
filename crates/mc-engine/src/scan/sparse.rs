//! What a scan that stays sparse knows of the dense graphs that it cannot visit.

use super::Scan;
use super::axis::Axis;
use super::chart::{Chart, Request};
use crate::base::error::{SamplerError, require};
use crate::phases::system::System;

/// The ν at which the graph turns dense is narrowed down to this.
const BRACKET: f64 = 0.2;
/// Dense graphs are bounded in bands of M, each so many times the last.
const BAND: f64 = 1.01;

/// More than the ln weight at this ν of all the graphs that are beyond the scouts' reach.
fn most_beyond(system: &System<'_>, nu: f64) -> f64 {
    let Some(energy) = system.energy.formula() else { return f64::INFINITY };
    let sites = system.reach.sites() as f64;
    let of_band = |fewest: f64| {
        let most = (fewest * BAND).min(sites);
        let share = 0.5_f64.clamp(fewest / sites, most / sites);
        let entropy = -sites * (share * share.ln() + (1.0 - share) * (-share).ln_1p());
        entropy + (nu * fewest).max(nu * most) - system.beta() * energy.bounds([fewest, most])[0]
    };
    let bands = std::iter::successors(Some(f64::from(system.reach.edges())), |it| Some(it * BAND));
    bands.take_while(|&fewest| fewest < sites).map(of_band).fold(f64::MIN, f64::max) + sites.ln()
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
        self.may_be_metastable = last
            .and_then(|last| {
                Some(most_beyond(system, last.place) > last.phases().first()?.weight.low)
            })
            .unwrap_or(false);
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
