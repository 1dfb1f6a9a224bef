//! The weight of a phase in one ensemble, from its weight in a nearby one.
//!
//! Lanes of chains walk there and back through a row of ensembles, and stay in the phase as they would in any short run.
//! The samples of neighbours are reweighted to each other, whatever differs between them: T, ν or the energy itself.

use std::ops::Range;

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

/// The error is a jackknife over so many independent lanes.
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

/// The samples of one step in some lanes, on these ways.
fn pooled<'a>(lanes: impl Iterator<Item = &'a Lane>, ways: Range<usize>, step: usize) -> Switching {
    let all = lanes.flat_map(|lane| &lane.ratios[ways.clone()]).map(|way| &way[step]);
    let pairs = all.flat_map(|[before, after]| before.iter().zip(after));
    pairs.map(|(&before, &after)| (Some(before), Some(after))).collect()
}

/// The lanes are pooled, as Bennett's ratio of the few samples of one is biased.
fn join(lanes: &[Lane], start: Estimate) -> Option<Walk> {
    let steps = 0..lanes[0].ratios[0].len();
    let total = |left_out: Option<usize>, ways: Range<usize>| {
        let kept =
            lanes.iter().enumerate().filter(|lane| Some(lane.0) != left_out).map(|lane| lane.1);
        steps
            .clone()
            .map(|step| Some(pooled(kept.clone(), ways.clone(), step).estimate()?.value))
            .sum::<Option<f64>>()
    };
    let jackknife = |of: &dyn Fn(Option<usize>) -> Option<f64>| {
        let others: Vec<f64> = (0..LANES).map(Some).map(of).collect::<Option<_>>()?;
        Some([of(None)?, (LANES - 1) as f64 * Estimate::of_independent(&others)?.error?])
    };
    let [change, scatter] = jackknife(&|left_out| total(left_out, 0..2))?;
    // Chains that lag behind the ensembles read too low one way, and too high the other.
    let [lag, noise] =
        jackknife(&|left_out| Some((total(left_out, 1..2)? - total(left_out, 0..1)?) / 2.0))?;
    let error = scatter.hypot((lag * lag - noise * noise).max(0.0).sqrt());
    let gaps = steps.clone().filter_map(|step| pooled(lanes.iter(), 0..2, step).gap());
    let mut cloud = Cloud::default();
    lanes.iter().for_each(|lane| cloud.merge(&lane.cloud));
    Some(Walk {
        carried: Carried {
            cloud,
            ln_z: Estimate::new(start.value + change, Some(start.error?.hypot(error))),
        },
        error,
        gap: gaps.fold(0.0, f64::max),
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
