//! The weight of a phase in one ensemble, from its weight in a nearby one.
//!
//! Lanes of chains walk there and back through a row of ensembles, and stay in the phase as they would in any short run.
//! The samples of neighbours are reweighted to each other, whatever differs between them: T, ν or the energy itself.

use graphgas_analysis::{Estimate, Switching};
use graphgas_graph_core::Tracking;
use rayon::prelude::*;

use super::basin::Basin;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::{Cell, ENERGY};
use crate::phases::cloud::{Carried, Cloud};
use crate::phases::system::System;

/// The error is the scatter of so many independent lanes.
const LANES: usize = 16;
/// One sweep in so many is burn-in.
const BURN_IN: usize = 4;

/// What one walk of all lanes has shown.
pub(crate) struct Walk {
    pub carried: Carried,
    /// The error that the walk has added.
    pub error: f64,
    /// The widest [gap](Switching::gap) between two neighbours.
    pub gap: f64,
}

/// One lane: for each way and step, the ln ratios of the next ensemble to the one before in the samples of both.
struct Lane {
    ratios: [Vec<[Vec<f64>; 2]>; 2],
    cloud: Cloud,
}

/// About what [`walk`] costs.
pub(crate) fn seconds(system: &System<'_>, phase: &Basin, [steps, sweeps]: [usize; 2]) -> f64 {
    let edges = phase.cloud.edges();
    system.effort(edges).seconds(system.sweep(edges) * (2 * LANES * (steps + 1) * sweeps) as u64)
}

/// Takes a weighed phase of the first ensemble to the last, with so many sweeps in each. It gives `None` if a chain
/// leaves the phase, if the energy is undefined on the way, or if there is no weight to begin with.
pub(crate) fn walk(
    systems: &[System<'_>],
    phase: &Basin,
    sweeps: usize,
) -> Result<Option<Walk>, SamplerError> {
    let lanes = (0..LANES).into_par_iter().map(|lane| Lane::walk(systems, phase, lane, sweeps));
    let lanes: Vec<_> = lanes.collect();
    match lanes.into_iter().collect::<Result<Option<Vec<_>>, _>>() {
        Err(SamplerError::EnergyNotFinite) => Ok(None),
        lanes => Ok(lanes?.and_then(|lanes| join(&lanes, phase.weight.estimate?))),
    }
}

fn switching<'a>(all: impl Iterator<Item = &'a [Vec<f64>; 2]>) -> Switching {
    let pairs = all.flat_map(|[before, after]| before.iter().zip(after));
    pairs.map(|(&before, &after)| (Some(before), Some(after))).collect()
}

fn join(lanes: &[Lane], start: Estimate) -> Option<Walk> {
    let total = |steps: &Vec<[Vec<f64>; 2]>| {
        steps
            .iter()
            .map(|step| Some(switching([step].into_iter()).estimate()?.value))
            .sum::<Option<f64>>()
    };
    let ways = lanes.iter().map(|lane| Some([total(&lane.ratios[0])?, total(&lane.ratios[1])?]));
    let ways: Vec<[f64; 2]> = ways.collect::<Option<_>>()?;
    let mean =
        Estimate::of_independent(&Vec::from_iter(ways.iter().map(|it| it[0].midpoint(it[1]))))?;
    // Chains that lag behind the ensembles read too low one way, and too high the other.
    let lag = Estimate::of_independent(&Vec::from_iter(
        ways.iter().map(|[there, back]| (back - there) / 2.0),
    ))?;
    let error = mean.error?.hypot((lag.value.powi(2) - lag.error?.powi(2)).max(0.0).sqrt());
    let gap = |step: usize| {
        switching(lanes.iter().flat_map(|lane| &lane.ratios).map(|way| &way[step])).gap()
    };
    let mut cloud = Cloud::default();
    lanes.iter().for_each(|lane| cloud.merge(&lane.cloud));
    Some(Walk {
        carried: Carried {
            cloud,
            ln_z: Estimate::new(start.value + mean.value, Some(start.error?.hypot(error))),
        },
        error,
        gap: (0..lanes[0].ratios[0].len()).filter_map(gap).fold(0.0, f64::max),
    })
}

impl Lane {
    fn walk(
        systems: &[System<'_>],
        phase: &Basin,
        lane: usize,
        sweeps: usize,
    ) -> Result<Option<Self>, SamplerError> {
        let (Some(cell), last) = (&phase.cell, systems.len() - 1) else { return Ok(None) };
        let name = phase.cloud.mean[ENERGY].to_bits() ^ ((last * sweeps * LANES + lane) as u64);
        let rng = systems[last].stream(Purpose::Carry, name);
        let mut saved = SavedChain::of_edges(phase.graphs[lane % phase.graphs.len()].clone(), rng);
        let mut own = Self {
            ratios: [(); 2].map(|()| vec![Default::default(); last]),
            cloud: Cloud::default(),
        };
        for (way, at) in (0..=last).map(|at| (0, at)).chain((0..=last).rev().map(|at| (1, at))) {
            let (system, edges) = (&systems[at], phase.cloud.edges());
            let mut chain = system.chain(&saved, edges, Tracking::NOTHING)?;
            for sweep in 0..sweeps {
                chain.advance_within(
                    &Cell::default(),
                    phase.is_frozen,
                    system.temperature,
                    system.sweep(edges),
                )?;
                if sweep < sweeps / BURN_IN {
                    continue;
                }
                let (mut seen, graph) = (chain.features()?, chain.graph());
                let here = system.ln_weight(seen);
                if at < last {
                    own.ratios[way][at][0].push(systems[at + 1].ln_weight_of(graph) - here);
                } else {
                    own.cloud.add(seen);
                }
                if at > 0 {
                    own.ratios[way][at - 1][1].push(here - systems[at - 1].ln_weight_of(graph));
                }
                // The walls are those of the first ensemble.
                seen[ENERGY] = systems[0].energy.energy(graph);
                if !cell.contains(seen) {
                    return Ok(None);
                }
            }
            saved = chain.save();
        }
        let is_finite =
            own.ratios.iter().flatten().flatten().flatten().all(|ratio| ratio.is_finite());
        Ok(is_finite.then_some(own))
    }
}
