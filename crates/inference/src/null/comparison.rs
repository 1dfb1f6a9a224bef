//! What a null model has found for one measure.

use graphgas_analysis::{Diagnosis, Estimate, tolerance};
use graphgas_energies::{Census, Formula};
use rayon::prelude::*;

use super::NullModel;

/// For `converged`, as in the samplers.
const RHAT: f64 = 1.01;
const ESS: f64 = 400.0;
/// Rounding spoils the comparison if it may move a value by this share of the standard deviation.
const COARSE: f64 = 0.02;
/// With a chance above this many over the effective samples, 95 runs in 100 would have seen one.
const UNSEEN: f64 = 3.0;
/// A p-value is never 0.
const SMALLEST: f64 = 1e-300;

/// One measure of the network beside its distribution in the ensemble.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Its value, unless it is undefined.
    pub observed: Option<f64>,
    /// Its mean, unless it is undefined on some sample or there is none yet.
    pub mean: Option<Estimate>,
    /// Its standard deviation.
    pub sd: Option<f64>,
    /// The distance of the observed value from the mean, in standard deviations.
    pub z: Option<f64>,
    /// P(value ≥ observed). A bound has no error.
    pub p_high: Option<Estimate>,
    /// P(value ≤ observed).
    pub p_low: Option<Estimate>,
    /// The logarithm of the one for the side on which the observed value lies.
    pub ln_p: Option<Estimate>,
    /// Whether that is only an upper bound, as nothing as extreme was sampled.
    pub is_bound: bool,
    /// For a bound from a tail, the value that the tail got to.
    pub reached: Option<f64>,
    /// The effective sample size: the lowest of the measure's own and those of the memory of the network.
    pub ess: Option<f64>,
    /// The highest R-hat among the same.
    pub rhat: Option<f64>,
    /// The reason, if there is one, not to trust these numbers.
    pub doubt: Option<Doubt>,
    /// The values of each chain, in order.
    pub samples: Vec<Vec<f64>>,
}

/// A reason not to trust a [`Comparison`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The run was stopped early, or is one shard of several.
    Partial,
    /// The measure has no value on the network, or on some sample.
    Undefined,
    /// The chains from the network still resemble it more than the others do.
    Remembered,
    /// The chains disagree on the measure.
    Disagreement,
    /// There are too few effective samples.
    FewSamples,
    /// The measure is so large beside its variation that rounding hides which values are the same.
    Rounding,
}

impl Comparison {
    /// Whether every check has passed.
    pub fn converged(&self) -> bool {
        self.doubt.is_none()
    }

    /// Whether the observed value lies above the mean.
    pub fn is_high(&self) -> bool {
        self.observed >= self.mean.map(|mean| mean.value)
    }

    fn set_ln_p(&mut self, ln_p: Estimate) {
        let p = Estimate::new(1.0, ln_p.error).scaled(ln_p.value.exp().clamp(SMALLEST, 1.0));
        *(if self.is_high() { &mut self.p_high } else { &mut self.p_low }) = Some(p);
        (self.ln_p, self.is_bound) = (Some(ln_p), ln_p.error.is_none());
    }
}

/// A measure of the network, and what rounding may have done to it.
struct Observed {
    value: f64,
    rounding: f64,
    swamps_a_part: bool,
}

impl NullModel {
    /// Of a column that has a value in every sample.
    pub(super) fn diagnosis(&self, column: usize) -> Option<Diagnosis> {
        let is_defined = self.round.samples().all(|sample| sample[column].is_finite());
        is_defined.then(|| self.round.mean(|sample| sample[column])).flatten()
    }

    /// One for each measure, from the samples so far.
    pub fn comparisons(&self) -> Vec<Comparison> {
        let memories: Vec<_> = (0..2)
            .into_par_iter()
            .filter_map(|index| self.diagnosis(self.measures.len() + index))
            .collect();
        let census = Census::new(&self.network);
        let observe = |formula: &Formula| {
            let measure = formula.measure(self.network.size());
            let (value, rounding) = (measure.of(&census)?, measure.rounding(&census));
            Some(Observed {
                value,
                rounding,
                swamps_a_part: rounding > 0.0 && measure.swamps_a_part(&census),
            })
        };
        let observed = Vec::from_iter(self.measures.iter().map(observe));
        let compare = |(index, observed): (usize, Option<Observed>)| {
            let mut found = self.compare(index, observed, &memories);
            let tail = self.tails.as_ref().and_then(|tails| tails.get(index)?.as_ref());
            let is_whole = self.is_final
                && self.round.is_done()
                && self.round.runs.iter().all(|run| run.is_own);
            if !is_whole || tail.is_some_and(|tail| !tail.is_finished) {
                found.doubt = Some(Doubt::Partial);
            }
            let is_better = |ln_p: &Estimate| {
                ln_p.error.is_some()
                    || (found.is_bound && found.ln_p.is_some_and(|old| ln_p.value < old.value))
            };
            if let Some((value, ln_p)) =
                tail.and_then(|tail| tail.result()).filter(|result| is_better(&result.1))
            {
                found.set_ln_p(ln_p);
                found.reached = found.is_bound.then_some(value);
            }
            found
        };
        observed.into_par_iter().enumerate().map(compare).collect()
    }

    fn compare(&self, index: usize, seen: Option<Observed>, memories: &[Diagnosis]) -> Comparison {
        let samples = self
            .round
            .runs
            .iter()
            .map(|run| run.samples.iter().map(|sample| sample[index]).collect())
            .collect();
        let observed = seen.as_ref().map(|it| it.value);
        let mut found = Comparison {
            observed,
            samples,
            doubt: Some(Doubt::Undefined),
            ..Comparison::default()
        };
        let Some(own) = self.diagnosis(index) else { return found };
        let judged = || memories.iter().chain([&own]);
        found.ess = judged().filter_map(|one| one.ess).reduce(f64::min);
        found.rhat = judged().filter_map(|one| one.rhat).reduce(f64::max);
        // Graphs that are drawn anew are independent, even where a measure has one value in all.
        if self.has_expected_degrees() {
            found.ess = found.ess.or(Some(self.round.samples().count() as f64));
        }
        let ess = found.ess.unwrap_or(1.0);
        // A measure that never moved may have missed an excursion of one unit.
        let is_unsure = own.is_frozen() && !self.settings.fixes(&self.measures[index]);
        found.mean = Some(if is_unsure {
            Estimate::new(own.estimate.value, Some(ess.recip()))
        } else {
            own.estimate
        });
        found.sd = self
            .round
            .variance(|sample| sample[index])
            .map(|variance| variance.estimate.value.sqrt())
            .filter(|sd| sd.is_finite());
        let Some(Observed { value: observed, rounding, swamps_a_part }) = seen else {
            return found;
        };

        found.z = found.sd.filter(|&sd| sd > 0.0).map(|sd| (observed - own.estimate.value) / sd);

        // Either value may have been rounded.
        let tie = |value: f64| match rounding {
            0.0 if value.fract() == 0.0 => 0.0,
            0.0 => tolerance(observed, 0.0),
            _ => 2.0 * rounding,
        };
        let is_coarse = match own.is_frozen() {
            // Values that differ in their last digits alone get no error bar.
            true => {
                is_unsure
                    && (swamps_a_part
                        || !found.samples.iter().flatten().is_sorted_by(|a, b| a == b))
            }
            false => found.sd.is_some_and(|sd| rounding > COARSE * sd),
        };
        let chance = |sign: f64| {
            let share = self
                .round
                .share(|sample| sign * (sample[index] - observed) >= -tie(sample[index]))?;
            Some(if share.value > 0.0 {
                share
            } else {
                Estimate::new((UNSEEN / ess).min(1.0), None)
            })
        };
        (found.p_high, found.p_low) = (chance(1.0), chance(-1.0));
        if let Some(p) = if found.is_high() { found.p_high } else { found.p_low } {
            found.ln_p = Some(Estimate::new(p.value.ln(), p.error.map(|error| error / p.value)));
            found.is_bound = p.error.is_none();
        }
        let disagrees = |one: &Diagnosis| one.rhat > Some(RHAT);
        found.doubt = match () {
            () if is_coarse => Some(Doubt::Rounding),
            () if memories.iter().any(|memory| memory.rhat > Some(1.05)) => Some(Doubt::Remembered),
            () if ess < ESS => Some(Doubt::FewSamples),
            () => judged().any(disagrees).then_some(Doubt::Disagreement),
        };
        found
    }
}
