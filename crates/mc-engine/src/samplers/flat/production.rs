//! One run with the learnt weights held fixed, which makes it an exact Markov chain.

use graphgas_analysis::Sample;

use super::profiling::{Columns, Recorder};
use super::walk::Trips;
use crate::base::control::Control;
use crate::base::error::SamplerError;

use crate::base::runs::{next_piece, next_sample};
use crate::chain::walker::{Observation, SavedChain, Walker};
use crate::measure::record::phi;
use crate::measure::results::{Trace, TracePoint};
use crate::settings::Settings;

/// The most samples that a run keeps. One more, and every other is dropped.
pub(super) const CAPACITY: u64 = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Plan {
    pub burn_in: u64,
    pub steps: u64,
    pub every: u64,
    /// A run goes on past its steps until it has made so many round trips, or so many steps.
    pub trips: u64,
    pub most_steps: u64,
}

impl Plan {
    pub(super) fn end(self) -> u64 {
        self.burn_in + self.steps
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Production {
    /// `None` until the first step.
    pub chain: Option<SavedChain>,
    pub clock: u64,
    pub accepted: u64,
    pub trips: Trips,
    pub thinnings: u32,
    pub samples: Vec<Observation>,
    /// For each of the [`Columns`], its value in each of the samples.
    pub measures: Vec<Vec<f64>>,
    /// Whether the limit on the edges has barred a move.
    pub ran_away: bool,
}

/// Advances a chain by so many steps under the weights of its window, and returns how many were accepted.
type Walk<'a> = Box<dyn FnMut(&mut Walker<'_>, &mut Trips, u64) -> Result<u64, SamplerError> + 'a>;

/// The chain of a run, and how it goes on.
pub(crate) struct Stepper<'a> {
    pub chain: Walker<'a>,
    /// The steps between looks at the control.
    pub piece: u64,
    pub walk: Walk<'a>,
}

impl Production {
    pub(super) fn is_done(&self, plan: Plan) -> bool {
        self.clock >= plan.end()
            && (self.trips.round_trips() >= plan.trips
                || self.clock >= plan.burn_in + plan.most_steps)
    }

    pub(super) fn advance(
        &mut self,
        Stepper { mut chain, piece, mut walk }: Stepper<'_>,
        (plan, recorder): (Plan, &Recorder),
        control: &Control,
    ) -> Result<(), SamplerError> {
        let mut meter = control.meter();
        while !self.is_done(plan) {
            let sample = next_sample(self.clock, plan.burn_in, plan.every << self.thinnings);
            let steps = next_piece(self.clock, piece, [plan.burn_in, sample, plan.end()]);
            self.accepted += walk(&mut chain, &mut self.trips, steps)?;
            self.clock += steps;
            if self.clock <= plan.burn_in {
                self.accepted = 0;
                self.trips.reset();
            } else if self.clock == sample && self.samples.len() as u64 == CAPACITY {
                // This sample would have an odd number, and those are the ones to go.
                self.samples = thinned(&self.samples);
                self.measures.iter_mut().for_each(|values| *values = thinned(values));
                self.thinnings += 1;
            } else if self.clock == sample {
                self.samples.push(chain.observe()?);
                let values = recorder.read(&chain);
                self.measures.resize_with(values.len(), Vec::new);
                self.measures.iter_mut().zip(values).for_each(|(all, new)| all.push(new));
            }
            if meter.pause_after(steps) {
                break;
            }
        }
        self.ran_away |= chain.ran_away();
        self.chain = Some(chain.save());
        Ok(())
    }

    /// The samples, each with the weight that it has by its number. The order parameters are s_max and k_max, in that order.
    pub(super) fn weighted(&self, mut ln_weight: impl FnMut(usize) -> f64) -> Vec<Sample> {
        let weigh = |(at, seen): (usize, &Observation)| {
            Sample::new(ln_weight(at), seen.energy, [seen.largest_component, seen.max_degree])
        };
        self.samples.iter().enumerate().map(weigh).collect()
    }

    /// At `most` so many of its last samples, of which each stands for one of the `ln_counts` of graphs. Without those, of all.
    pub(super) fn trace(
        &self,
        (run, plan): (usize, Plan),
        ln_counts: &[f64],
        most: usize,
        (settings, columns, recorded): (&Settings, Columns, usize),
    ) -> Trace {
        let kept = if ln_counts.is_empty() { self.samples.len() } else { ln_counts.len() };
        let (first, stride) = (self.samples.len() - kept, kept.div_ceil(most).max(1));
        let shown = (first..self.samples.len()).step_by(stride);
        let point = |at: usize| {
            let edges =
                columns.edges.map_or(settings.size().edges(), |it| self.measures[it][at] as u32);
            TracePoint {
                step: plan.burn_in + (at as u64 + 1) * (plan.every << self.thinnings),
                energy: self.samples[at].energy,
                phi_s: phi(self.samples[at].largest_component, edges),
                phi_k: phi(self.samples[at].max_degree, edges),
                edges: edges.into(),
            }
        };
        let spaced = |column: usize| shown.clone().map(|at| self.measures[column][at]).collect();
        let of_thinning = (kept as f64 / shown.len() as f64).ln();
        Trace {
            phase: None,
            point: None,
            run,
            samples: shown.clone().map(point).collect(),
            measures: (0..settings.measures.len()).map(spaced).collect(),
            recorded: (columns.recorded..columns.recorded + recorded).map(spaced).collect(),
            ln_weights: ln_counts.iter().step_by(stride).map(|it| it + of_thinning).collect(),
        }
    }
}

fn thinned<T: Copy>(samples: &[T]) -> Vec<T> {
    samples.iter().copied().skip(1).step_by(2).collect()
}
