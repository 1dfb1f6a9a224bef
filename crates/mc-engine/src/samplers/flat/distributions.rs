//! The distributions that a flat-histogram run gives, and its samples with their weights.

use std::collections::BTreeSet;

use graphgas_analysis::{Binned, Bins, Estimate, Profile, Sorted, Transition};
use graphgas_graph_core::OrderParameter;

use super::Flat;
use super::joint::{Joint, MISMATCH};
use super::profiling::{Columns, Subject};
use crate::measure::results::{Point, Reach, Trace};
use crate::measure::verdict::Problem;
use crate::settings::Settings;

/// P(E) at a transition has about so many bins, within so many standard deviations of its mean.
const BINS: f64 = 80.0;
const DEVIATIONS: f64 = 4.0;
/// A trace has so many samples, or its share of the second number for all the windows of a run, and at least the third.
const TRACED: [usize; 3] = [2048, 16_384, 256];
/// Two estimates of ln Z that differ by less agree, whatever their errors.
const HARMLESS: f64 = 0.02;

/// All samples, sorted by what is profiled.
pub(super) struct Profiled<'a> {
    pub joint: Joint<'a>,
    subject: Subject,
    sorted: Sorted,
    range: [f64; 2],
    /// The bits of the values at which windows were in different phases.
    disputed: BTreeSet<u64>,
    pub reach: Reach,
}

impl Flat {
    pub(super) fn profiled(&self, settings: &Settings) -> Option<Profiled<'_>> {
        let (subject, number) = (self.profiling.of.as_ref()?.0, self.traverses.len() - 1);
        let (joint, traverse) = (self.joint(settings, number + 1)?, &self.traverses[number]);
        let (columns, energies) =
            (Columns::new(settings, &self.profiling), joint.samples.energies());
        let places = joint.samples.values(&joint.column(columns.place(number)))?;
        let values = match subject {
            Subject::Energy => energies.clone(),
            _ => joint.samples.values(&joint.column(columns.value(number)))?,
        };
        let finite = || values.iter().copied().filter(|it| it.is_finite());
        let bins = traverse.bins(finite());
        let bands = joint.along.iter().filter(|it| it.0 == number && it.1.learning.grid.is_band);
        let bands = Vec::from_iter(bands.map(|it| it.1.learning.settled(&places, &energies)));
        let settled = |at: usize| match subject {
            Subject::Energy => f64::INFINITY,
            _ => bands.iter().find_map(|it| it(places[at])).unwrap_or(0.0),
        };
        let dissenters = Vec::from_iter(joint.dissenters.iter().filter(|it| it.0 == number));
        let is_disputed = |&at: &usize| {
            dissenters.iter().any(|it| it.1.learning.grid.ln_weight(places[at], 0.0).is_some())
        };
        let disputed = BTreeSet::from_iter(
            (0..values.len()).filter(is_disputed).map(|at| bins.index(values[at])),
        );
        let ends = |values: &mut dyn Iterator<Item = f64>| {
            values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| {
                [low.min(it), high.max(it)]
            })
        };
        let failed = traverse.windows.iter().any(|it| it.learning.outcome == Some(false));
        let reach = Reach {
            values: ends(&mut finite()),
            known: ends(&mut traverse.known.iter().copied()),
            is_cut_short: traverse.is_cut_short,
            has_failed_to_learn: failed,
            has_slow_runs: joint.lacks_windows,
            has_gaps: finite().count() < values.len(),
        };
        Some(Profiled {
            sorted: joint.samples.sorted(&values, bins, settled),
            disputed: disputed.into_iter().map(|it| bins.middle(it).to_bits()).collect(),
            range: traverse.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]),
            joint,
            subject,
            reach,
        })
    }

    /// ln g(E), from all walks if it was asked for.
    pub(super) fn states(
        &self,
        settings: &Settings,
        joint: &Joint<'_>,
        profiled: Option<&Profiled<'_>>,
    ) -> Binned {
        let found = match profiled.filter(|it| it.subject == Subject::Energy) {
            Some(profiled) => profiled.at(0.0),
            None => {
                let energies = joint.samples.energies();
                joint.samples.distribution(
                    0.0,
                    &joint.samples.sorted(&energies, Bins::of(&energies), |_| 0.0),
                    false,
                )
            }
        };
        self.ln_count(settings).map_or_else(Binned::default, |count| found.shifted(count))
    }

    /// The kept samples of each run, thinned.
    pub(super) fn traces(&self, settings: &Settings, joint: &Joint<'_>) -> Vec<Trace> {
        let (columns, windows) =
            (Columns::new(settings, &self.profiling), self.windows.len() + joint.along.len());
        let most = if joint.along.is_empty() {
            TRACED[0]
        } else {
            (TRACED[1] / windows).clamp(TRACED[2], TRACED[0])
        };
        let layout = (settings, columns, self.profiling.recorded.len());
        let each = joint.runs.iter().zip(joint.samples.ln_counts());
        each.map(|(&(number, plan, run), ln_counts)| {
            run.trace((number, plan), &ln_counts, most, layout)
        })
        .collect()
    }
}

impl Joint<'_> {
    /// P(E) where the phases of a transition weigh the same, or else at its peak.
    pub(super) fn energies_at(&self, transition: &Transition) -> Binned {
        let temperature = transition
            .coexistence
            .as_ref()
            .map_or(transition.temperature, |it| it.temperature)
            .value;
        let (energies, there) = (self.samples.energies(), self.samples.at(temperature.recip()));
        let (mean, reach) =
            (there.energy.estimate.value, DEVIATIONS * there.energy_variance.estimate.value.sqrt());
        let [low, high] =
            [f64::min, f64::max].map(|pick| energies.iter().copied().fold(mean, pick));
        let shown = [low.max(mean - reach), high.min(mean + reach)];
        let bins = Bins::of_lattice(&energies)
            .map_or_else(|| Bins::spanning(shown), |it| it.at_least((shown[1] - shown[0]) / BINS));
        let sorted = self.samples.sorted(&energies, bins, |_| f64::INFINITY);
        self.samples
            .distribution(temperature.recip(), &sorted, false)
            .within([mean - reach, mean + reach])
    }
}

impl Profiled<'_> {
    fn at(&self, beta: f64) -> Binned {
        let mut found =
            self.joint.samples.distribution(beta, &self.sorted, true).within(self.range);
        found
            .bins
            .iter_mut()
            .for_each(|bin| bin.is_covered &= !self.disputed.contains(&bin.value.to_bits()));
        found
    }

    /// Gives a point its profile. The walks along the formula may have found weight that the others lack.
    pub(super) fn complete(&self, point: &mut Point) {
        let beta = point.temperature.beta();
        match self.subject {
            Subject::Order { which: OrderParameter::MaxDegree } => {
                point.max_degree = Profile::of_sizes(&self.at(beta))
            }
            Subject::Order { .. } => point.largest_component = Profile::of_sizes(&self.at(beta)),
            Subject::Formula | Subject::Energy => point.profiled = self.at(beta),
        }
        let differs = |own: Estimate| {
            (own.value - self.joint.samples.ln_z(beta)).abs()
                > HARMLESS + MISMATCH * own.error.unwrap_or(f64::INFINITY)
        };
        point.problems.extend(
            (point.converged() && point.ln_z.is_some_and(differs)).then_some(Problem::Seam),
        );
    }
}
