//! Independent runs of one ladder that keep their samples, and the density of states that some of those give.

use graphgas_analysis::transition::{
    BATCHES, Densities, Family, Found, Observed, Replicated, quantise, ranks,
};
use graphgas_analysis::{Diagnosis, Draws, Estimate, Multistate, Series};
use graphgas_graph_core::Edge;

use super::axis::Axis;
use super::curves::{Node, VARIANCE};
use super::diagram::Boundary;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, stream};
use crate::base::runs::advance_all;
use crate::chain::walker::SavedChain;
use crate::ensemble::cell::{ENERGY, Features, LARGEST_COMPONENT, MAX_DEGREE};
use crate::ladder::{Conditions, Ladder, Plan, Sample};
use crate::phases::system::System;

pub(crate) const RUNS: usize = 4;
/// One sample in so many is burn-in.
pub(super) const BURN_IN: u64 = 9;
/// X is resolved to this share of its standard deviation at a rung.
const RESOLUTION: f64 = 0.02;
/// Batches count as independent if each holds so many effective samples. Otherwise only whole runs do.
const LONG_BATCH: f64 = 3.0;

#[derive(Debug, Clone)]
pub(crate) struct Runs {
    /// By rung, rising.
    pub places: Vec<f64>,
    pub plan: Plan,
    pub ladders: Vec<Ladder>,
}

impl Runs {
    /// They are to make so many `rounds` of `every` steps. `graph` gives the start for a run and a place, and `name`
    /// tells their streams from those of all others.
    pub(crate) fn new(
        axis: Axis<'_>,
        (places, name): (Vec<f64>, u64),
        [rounds, every]: [u64; 2],
        mut conditions: Conditions,
        graph: impl Fn(usize, f64) -> Vec<Edge>,
    ) -> Self {
        let ladder = |run: usize| {
            let rng = |part: usize| {
                stream(
                    axis.settings.seed,
                    Purpose::Ladder,
                    [name, (run as u64) << 32 | part as u64],
                )
            };
            let chain = |(rung, &place): (usize, &f64)| {
                SavedChain::of_edges(graph(run, place), rng(1 + rung))
            };
            let chains = places.iter().enumerate().map(chain).collect();
            Ladder { chains, rng: rng(0), ..Ladder::new(axis.settings, run, places.len()) }
        };
        let ladders = Vec::from_iter((0..RUNS).map(ladder));
        if axis.settings.ensemble.log_fugacity.is_some() {
            let usual = ladders[0].chains[places.len() / 2].edges.len() as u32;
            conditions.edges = Some((axis.settings.scouted_size(), usual));
        }
        if !axis.field.is_thermal() {
            conditions.log_fugacities = places.clone();
        }
        let plan = Plan {
            temperatures: places.iter().map(|&place| axis.temperature(place)).collect(),
            swaps: Default::default(),
            burn_in: 0,
            steps: rounds * every,
            every,
            conditions: Conditions { keeps_samples: true, ..conditions },
        };
        Self { places, plan, ladders }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.ladders.iter().all(|ladder| ladder.is_done(&self.plan))
    }

    /// Takes some runs to the end of their plans, or to a pause.
    pub(super) fn advance<'a>(
        all: impl IntoIterator<Item = &'a mut Self>,
        system: &System<'_>,
    ) -> Result<(), SamplerError> {
        let mut pending = Vec::new();
        for Self { plan, ladders, .. } in all {
            let busy = ladders.iter_mut().filter(|ladder| !ladder.is_done(plan));
            pending.extend(busy.map(|ladder| (ladder.clock, (&*plan, ladder))));
        }
        advance_all(pending, system.control, |(plan, ladder)| {
            ladder.advance((system.settings, plan), (system.energy, None), system.control, false)
        })
    }

    /// The samples of each run after its burn-in, of all the rungs in turn and so on in time.
    fn kept(&self) -> impl Iterator<Item = &[Sample]> + Clone {
        let rungs = self.places.len();
        let samples = self.ladders.iter().map(|ladder| &ladder.log.samples);
        samples.map(move |all| &all[all.len() / rungs / BURN_IN as usize * rungs..])
    }

    /// Those of one rung, run by run.
    pub(super) fn at(
        &self,
        rung: usize,
    ) -> impl Iterator<Item = impl ExactSizeIterator<Item = &Features>> {
        self.kept().map(move |run| {
            run.iter().skip(rung).step_by(self.places.len()).map(|sample| &sample.0)
        })
    }

    /// The same, each with its batch, of which a run has so many.
    pub(super) fn in_batches(
        &self,
        rung: usize,
        each: usize,
    ) -> impl Iterator<Item = (usize, &Features)> {
        self.at(rung).enumerate().flat_map(move |(run, samples)| {
            let length = samples.len();
            samples
                .enumerate()
                .map(move |(time, sample)| (run * each + time * each / length, sample))
        })
    }

    /// The values of a measure in the same order as [`Self::at`].
    fn measured(&self, rung: usize, measure: usize) -> Vec<Vec<f64>> {
        let of_run = |(ladder, kept): (&Ladder, &[Sample])| {
            let (all, count) =
                (&ladder.log.measured, ladder.log.measured.len() / ladder.log.samples.len().max(1));
            let first = (ladder.log.samples.len() - kept.len() + rung) * count + measure;
            all.iter().skip(first).step_by(self.places.len() * count.max(1)).copied().collect()
        };
        self.ladders.iter().zip(self.kept()).map(of_run).collect()
    }

    /// The means at each rung.
    pub(super) fn nodes(&self, axis: Axis<'_>) -> Vec<Node> {
        let mean = |runs: Vec<Vec<f64>>| {
            let is_defined = runs.iter().flatten().all(|it| it.is_finite());
            let series: Vec<Series> =
                runs.into_iter().filter(|_| is_defined).map(Series::from_iter).collect();
            let found = is_defined.then(|| Diagnosis::of_mean(&Vec::from_iter(&series))).flatten();
            found.map_or(Estimate::new(f64::NAN, None), |it| it.estimate)
        };
        let node = |(rung, &place): (usize, &f64)| {
            let features = (0..Features::default().len())
                .map(|at| mean(self.at(rung).map(|run| run.map(|it| it[at]).collect()).collect()));
            let measures =
                (0..axis.settings.measures.len()).map(|at| mean(self.measured(rung, at)));
            Some(Node {
                place,
                means: features
                    .chain([self.diagnose(axis, rung)?[1].estimate])
                    .chain(measures)
                    .collect(),
            })
        };
        self.places.iter().enumerate().filter_map(node).collect()
    }

    /// The mean and the variance of X at a rung.
    pub(super) fn diagnose(&self, axis: Axis<'_>, rung: usize) -> Option<[Diagnosis; 2]> {
        let series: Vec<Series> =
            self.at(rung).map(|run| run.map(|&it| axis.conjugate(it)).collect()).collect();
        let series = Vec::from_iter(&series);
        Some([Diagnosis::of_mean(&series)?, Diagnosis::of_variance(&series)?])
    }

    /// The factor by which the scatter of batches understates an error, as they are not independent. The slowest
    /// change of a ladder is that of all its rungs together, when the number of replicas in a phase changes.
    fn understatement(&self, axis: Axis<'_>) -> Option<f64> {
        let unit = |rung| Some(self.diagnose(axis, rung)?[1].estimate.value.sqrt().recip());
        let units = Vec::from_iter((0..self.places.len()).map(unit));
        let together = |round: &[Sample]| {
            let scaled =
                round.iter().zip(&units).map(|(it, unit)| Some(axis.conjugate(it.0) * (*unit)?));
            scaled.flatten().filter(|x| x.is_finite()).sum::<f64>()
        };
        let runs: Vec<Vec<f64>> =
            self.kept().map(|run| run.chunks(units.len()).map(together).collect()).collect();
        let batches =
            runs.iter().flat_map(|run| run.chunks_exact((run.len() * RUNS / BATCHES).max(1)));
        let means =
            Vec::from_iter(batches.map(|batch| batch.iter().sum::<f64>() / batch.len() as f64));
        let series: Vec<Series> = runs.iter().map(|run| run.iter().copied().collect()).collect();
        let error = Diagnosis::of_mean(&Vec::from_iter(&series))?.estimate.error?;
        Some(error / Estimate::of_independent(&means)?.error?).filter(|factor| factor.is_finite())
    }

    /// For each run, how often a replica went from one side of a range of X to the other.
    pub(super) fn passages(&self, axis: Axis<'_>, [low, high]: [f64; 2]) -> Vec<usize> {
        // The mean of a level that nothing lies beyond may round to past it.
        let (low, high) = (low + 1e-6 * (high - low), high - 1e-6 * (high - low));
        let of_run = |run: &[Sample]| {
            let mut was_high = vec![None; self.places.len()];
            let outside = run.iter().map(|&Sample(seen, replica)| (axis.conjugate(seen), replica));
            let outside = outside.filter(|&(x, _)| x <= low || x >= high);
            outside
                .filter(|&(x, replica)| was_high[replica].replace(x >= high) == Some(x < high))
                .count()
        };
        self.kept().map(of_run).collect()
    }

    /// The last graph of a run at the rung that is nearest to a place.
    pub(super) fn graph(&self, run: usize, place: f64) -> Vec<Edge> {
        let rung =
            self.places.windows(2).take_while(|pair| pair[0].midpoint(pair[1]) < place).count();
        self.ladders[run].chains[rung].edges.clone()
    }
}

/// The samples of some runs as one weighted sample.
pub(super) struct Joined {
    pub states: Multistate,
    pub densities: Replicated<Densities>,
    origin: f64,
    /// By sample: X less that, each feature, each measure, and the rank of that.
    x: Vec<f64>,
    features: Vec<Vec<f64>>,
    measures: Vec<Vec<f64>>,
    ranks: Vec<Vec<f64>>,
}

impl Joined {
    fn mean(&self, lambda: f64, values: &[f64], counts: impl Fn(usize) -> bool) -> Estimate {
        let found = self
            .states
            .mean(|at| if counts(at) { lambda * self.x[at] } else { f64::NEG_INFINITY }, values);
        Estimate::new(found.value, found.error.map(|error| error * self.densities.scale))
    }

    /// The means at a place that the samples cover.
    pub(super) fn node(&self, axis: Axis<'_>, place: f64) -> Node {
        let lambda = axis.field.lambda(place);
        let mut means = Vec::from_iter(
            self.features.iter().chain(&self.measures).map(|it| self.mean(lambda, it, |_| true)),
        );
        means.insert(VARIANCE, self.densities.measure(|it| it.moments(lambda)[1]));
        Node { place, means }
    }

    /// The row of a transition, with the measures in each of its phases.
    pub(super) fn boundary(&self, axis: Axis<'_>, found: &Found) -> Boundary {
        let row = Boundary::of(axis, found, &self.densities);
        let Some(phases) = found.phases.as_ref().filter(|_| !self.measures.is_empty()) else {
            return row;
        };
        let (lambda, (of, dip)) = (axis.field.lambda(phases.place.value), phases.divide);
        let (values, divide) = match of {
            None => (&self.x, dip - self.origin),
            Some(which @ ..2) => (&self.features[[LARGEST_COMPONENT, MAX_DEGREE][which]], dip),
            Some(which) => (&self.ranks[which - 2], dip),
        };
        let sides = |all: &[f64]| {
            [false, true].map(|side| self.mean(lambda, all, |at| (values[at] > divide) == side))
        };
        let [below, above] = sides(&self.x);
        let ordered = |[low, high]: [Estimate; 2]| {
            if below.value < above.value { [low, high] } else { [high, low] }
        };
        Boundary { measures: self.measures.iter().map(|it| ordered(sides(it))).collect(), ..row }
    }
}

/// Joins runs that have no graph in common. Each of several comes with the ln weight at its first rung.
pub(super) fn join(axis: Axis<'_>, parts: &[(&Runs, Option<Estimate>)]) -> Joined {
    let mut features = vec![Vec::new(); Features::default().len()];
    let mut measures = vec![Vec::new(); axis.settings.measures.len()];
    let (mut draws, mut observed, mut states) = (Draws::default(), Vec::new(), 0);
    let is_slow = |&(runs, anchor): &(&Runs, Option<Estimate>)| {
        let ess = anchor.and_then(|_| runs.diagnose(axis, 0)?[0].ess);
        ess.is_some_and(|ess| ess < LONG_BATCH * BATCHES as f64)
    };
    let each = if parts.iter().any(is_slow) { 1 } else { BATCHES / RUNS };
    // The weights are those of X less one of its values, so that its origin does not round them.
    let first = parts.iter().flat_map(|part| part.0.at(0).flatten()).next();
    let (mut anchors, origin) = (Vec::new(), first.map_or(0.0, |&it| axis.conjugate(it)));
    for &(runs, anchor) in parts {
        let (mut samples, mut values) = (Vec::new(), Vec::new());
        for rung in 0..runs.places.len() {
            let spread = runs
                .diagnose(axis, rung)
                .map_or(0.0, |[_, variance]| variance.estimate.value.sqrt());
            measures
                .iter_mut()
                .enumerate()
                .for_each(|(at, all)| all.extend(runs.measured(rung, at).concat()));
            for (batch, &seen) in runs.in_batches(rung, each) {
                features.iter_mut().zip(seen).for_each(|(all, new)| all.push(new));
                samples.push((rung, batch, seen));
                values.push((axis.conjugate(seen), RESOLUTION * spread));
            }
        }
        let lambdas = Vec::from_iter(runs.places.iter().map(|&place| axis.field.lambda(place)));
        let mut levels = std::collections::HashMap::new();
        for ((rung, batch, seen), x) in samples.into_iter().zip(quantise(&values)) {
            let ln_weights = (states..).zip(lambdas.iter().map(|lambda| lambda * (x - origin)));
            let level = *levels.entry(x.to_bits()).or_insert_with(|| draws.level(ln_weights));
            draws.sample(level, states + rung, batch);
            let sizes = [LARGEST_COMPONENT, MAX_DEGREE].map(|feature| seen[feature] as u32);
            observed.push(Observed { x, energy: seen[ENERGY], sizes });
        }
        anchors.extend(anchor.map(|ln_z| (states, lambdas[0], ln_z)));
        states += lambdas.len();
    }
    let mut joined = Multistate::new(draws);
    for (state, lambda, ln_z) in anchors {
        let ln_z = Estimate::new(ln_z.value - lambda * origin, ln_z.error);
        joined.anchor(state, |sample| lambda * (observed[sample].x - origin), ln_z);
    }
    let ranks = Vec::from_iter(measures.iter().map(|it| ranks(it)));
    let mut densities = Densities::with_more(&joined, &observed, [true; 3], &ranks);
    if let [(ladder, None)] = parts {
        densities.scale = ladder.understatement(axis).unwrap_or(1.0).max(1.0);
    }
    let x = observed.iter().map(|it| it.x - origin).collect();
    Joined { states: joined, densities, origin, x, features, measures, ranks }
}
