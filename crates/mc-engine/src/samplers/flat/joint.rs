//! The samples of all the windows of a flat-histogram run, joined by the one estimator.

use graphgas_analysis::{Reweighting, Sample};
use graphgas_energies::Temperature;

use super::along::growth::Growth;
use super::production::{Plan, Production};
use super::profiling::Columns;
use super::{Flat, Window};
use crate::chain::walker::Observation;
use crate::ensemble::cell::ENERGY;
use crate::measure::verdict::{Problem, Standard};
use crate::settings::Settings;

/// A temperature is covered when its weight rests on this many samples.
pub(super) const OVERLAP: f64 = 200.0;
/// Windows whose overlaps differ by this many errors are in different phases.
pub(super) const MISMATCH: f64 = 6.0;

/// A window along a formula, with the number of its traverse.
pub(super) type Along<'a> = (usize, &'a Window<Growth>);

/// The joined samples, and how far they can be trusted.
pub(super) struct Joint<'a> {
    pub samples: Reweighting,
    /// In the order of the samples, each with a number of its own.
    pub runs: Vec<(usize, Plan, &'a Production)>,
    pub beta_limit: f64,
    /// What is wrong with the weight of the window behind a barrier.
    pub doubt: Option<Problem>,
    /// The windows along formulas that it has, and those that were in another phase than the rest.
    pub along: Vec<Along<'a>>,
    pub dissenters: Vec<Along<'a>>,
    /// Whether any that was run is left out.
    pub lacks_windows: bool,
}

impl Joint<'_> {
    /// One of the [`Columns`] of each run.
    pub(super) fn column(&self, index: usize) -> Vec<&[f64]> {
        self.runs
            .iter()
            .map(|run| run.2.measures.get(index).map_or(&[][..], Vec::as_slice))
            .collect()
    }
}

impl Flat {
    fn linked(&self) -> &[Window] {
        &self.windows[..self.windows.len() - usize::from(self.anchor.is_some())]
    }

    /// Those of the first so many traverses in which every run has made its trips, as far as they lead on from each other.
    fn mixed(&self, traverses: usize) -> Vec<Along<'_>> {
        let (runs, mut all) = (self.windows[0].own().count(), Vec::new());
        let has_mixed = |(_, run): &(usize, &Production)| {
            run.trips.round_trips() >= Standard::REWEIGHTED.round_trips
                && run.samples.len() >= Reweighting::FEWEST_SAMPLES
                && !run.ran_away
        };
        for (number, traverse) in self.traverses.iter().enumerate().take(traverses) {
            let mut broken = Vec::new();
            for window in &traverse.windows {
                let side = (!window.learning.grid.is_band).then_some(window.learning.grid.sign);
                match window.own().filter(has_mixed).count() == runs {
                    true if side.is_none_or(|sign| !broken.contains(&sign)) => {
                        all.push((number, window))
                    }
                    _ => broken.extend(side),
                }
            }
        }
        all
    }

    /// The windows over the energy, and those of the first so many `traverses`.
    pub(super) fn joint(&self, settings: &Settings, traverses: usize) -> Option<Joint<'_>> {
        // Without samples there is no need to count the graphs.
        self.runs().next()?;
        let ln_states = self.ln_count(settings).map_or(0.0, |count| count.value);
        let (linked, mut along, mut dissenters) =
            (self.linked(), self.mixed(traverses), Vec::new());
        let mut samples = loop {
            let joined = self.join(settings, &along, ln_states);
            let Some(samples) = joined else {
                along.pop()?;
                continue;
            };
            let own = |window: usize| window.checked_sub(linked.len());
            let dissenter = || samples.dissenter(linked.len(), MISMATCH);
            match samples.unlinked().and_then(own) {
                Some(index) => _ = along.remove(index),
                None if along.is_empty() => break samples,
                None => match dissenter().and_then(own) {
                    Some(index) => dissenters.push(along.remove(index)),
                    None => break samples,
                },
            }
        };
        let mut doubt = None;
        if let Some(weighing) = &self.anchor {
            let last = self.windows.last()?;
            let (apart, temperature) =
                (Reweighting::new(weighted(last), ln_states)?, weighing.settings.temperatures[0]);
            let (there, weighed) = (apart.at(temperature.beta()), &weighing.phases.first()?.cloud);
            let tolerance = weighed.spread(ENERGY) + temperature.value();
            let is_same = (there.energy.estimate.value - weighed.mean[ENERGY]).abs() <= tolerance
                && there.overlap >= OVERLAP;
            let is_same =
                is_same && self.ln_count(settings).is_some_and(|count| count.error < Some(0.3));
            doubt = weighing.doubt().or((!is_same).then_some(Problem::Undecided));
            samples.forget_below(last.learning.walls.hot?);
            samples = samples.anchored(apart, temperature.beta(), weighing.ln_z()?)?;
        }
        // Reweighting cannot tell that it lacks a phase. Samples that never came near the lowest known
        // energy may lack one at any finite temperature.
        let reached =
            if samples.reaches(linked[0].learning.ground.energy) { f64::INFINITY } else { 0.0 };
        let windows = (linked.iter().map(Window::parts))
            .chain(along.iter().map(|it| it.1.parts()))
            .chain(self.windows[linked.len()..].iter().map(Window::parts));
        let numbered =
            windows.flat_map(|(plan, runs)| runs.iter().map(move |run| plan.zip(run.as_ref())));
        let planned = self
            .traverses
            .iter()
            .take(traverses)
            .flat_map(|it| &it.windows)
            .filter(|it| it.plan.is_some());
        Some(Joint {
            samples,
            runs: numbered
                .enumerate()
                .filter_map(|(number, run)| Some((number, run?.0, run?.1)))
                .collect(),
            beta_limit: self.options.lowest_temperature.map_or(reached, Temperature::beta),
            doubt,
            lacks_windows: planned.count() > along.len(),
            along,
            dissenters,
        })
    }

    fn join(
        &self,
        settings: &Settings,
        along: &[Along<'_>],
        ln_states: f64,
    ) -> Option<Reweighting> {
        let (linked, columns) = (self.linked(), Columns::new(settings, &self.profiling));
        let of_linked = |window: usize, energy: f64, [largest_component, max_degree]: [u32; 2]| {
            let weights = &linked[window].learning;
            let value = weights.knots.value(Observation { energy, largest_component, max_degree });
            weights
                .knots
                .within(weights.walls)
                .contains(&value)
                .then(|| weights.ln_weight(value, &mut 0.0))
        };
        let mut windows = Vec::from_iter(linked.iter().map(weighted));
        if along.is_empty() {
            return Reweighting::of_windows(windows, of_linked, ln_states);
        }
        let of_along = |&(traverse, window): &Along<'_>, run: &Production, at: usize| {
            window
                .learning
                .grid
                .ln_weight(run.measures[columns.place(traverse)][at], run.samples[at].energy)
        };
        for it in along {
            // Rounding may have taken a sample just past its wall.
            let weigh = |(_, run): (usize, &Production)| {
                run.weighted(|at| of_along(it, run, at).unwrap_or(0.0))
            };
            windows.push(it.1.own().map(weigh).collect());
        }
        let all = linked.iter().map(Window::parts).chain(along.iter().map(|it| it.1.parts()));
        let runs = Vec::from_iter(all.map(|(_, runs)| Vec::from_iter(runs.iter().flatten())));
        let ln_weight = |other: usize, [window, run, at]: [usize; 3], _: &Sample| {
            let Observation { energy, largest_component, max_degree } =
                runs[window][run].samples[at];
            match other.checked_sub(linked.len()) {
                Some(other) => of_along(&along[other], runs[window][run], at),
                None => of_linked(other, energy, [largest_component, max_degree]),
            }
        };
        Reweighting::of_states(windows, ln_weight, ln_states)
    }
}

fn weighted(window: &Window) -> Vec<Vec<Sample>> {
    let of_run = |(_, run): (usize, &Production)| {
        let (weights, mut position) = (&window.learning, 0.0);
        run.weighted(|at| weights.ln_weight(weights.knots.value(run.samples[at]), &mut position))
    };
    window.own().map(of_run).collect()
}
