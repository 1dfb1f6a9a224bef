//! From the tallies of the stages to the mean time of a passage.

use graphgas_analysis::Estimate;
use serde::{Deserialize, Serialize};

use super::landscape::Stage;

/// The step of a numerical derivative.
const NUDGE: f64 = 1e-3;

/// Where the trials of a stage have ended, and what they took.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tally {
    /// At the next interface below and above, at the goal, and then at each well.
    pub ends: Vec<f64>,
    /// The sum of the times, and then that of each measure at the goal.
    pub sums: Vec<f64>,
    pub squared_times: f64,
    pub work: f64,
}

/// The place of the goal in [`Tally::ends`]. That of a well lies as far beyond it as its node.
pub(super) const GOAL: usize = 2;

impl Tally {
    pub(super) fn new(nodes: usize, measures: usize) -> Self {
        Self { ends: vec![0.0; GOAL + nodes], sums: vec![0.0; 1 + measures], ..Self::default() }
    }

    pub(super) fn trials(&self) -> f64 {
        self.ends.iter().sum()
    }

    pub(super) fn add(&mut self, other: &Self) {
        add(&mut self.ends, &other.ends, 1.0);
        add(&mut self.sums, &other.sums, 1.0);
        self.squared_times += other.squared_times;
        self.work += other.work;
    }
}

fn add(sums: &mut [f64], terms: &[f64], factor: f64) {
    if factor != 0.0 {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
    }
}

/// The chance that a cycle of its node gets to each stage.
pub(super) fn chances(stages: &[Stage], tallies: &[Tally]) -> Vec<f64> {
    let mut chances = Vec::from_iter(stages.iter().map(|stage| f64::from(stage.from.is_none())));
    for (index, (stage, tally)) in stages.iter().zip(tallies).enumerate() {
        for (onward, count) in stage.onward.iter().zip(&tally.ends) {
            if let Some((_, next)) = onward {
                chances[*next] = chances[index] * count / tally.trials().max(1.0);
            }
        }
    }
    chances
}

/// For one cycle of each node: the chance to end at the goal and at each well, then the means of [`Tally::sums`].
#[derive(Clone)]
pub(super) struct Rates(Vec<Vec<f64>>);

impl Rates {
    /// Each is without bias, however few the trials are.
    pub(super) fn new(stages: &[Stage], tallies: &[Tally]) -> Self {
        let nodes = tallies[0].ends.len() - GOAL;
        let mut rows = vec![vec![0.0; nodes + tallies[0].sums.len()]; nodes];
        for ((stage, tally), chance) in stages.iter().zip(tallies).zip(chances(stages, tallies)) {
            let (ends, sums) = rows[stage.node].split_at_mut(nodes);
            let weight = chance / tally.trials().max(1.0);
            add(ends, &tally.ends[GOAL..], weight);
            add(sums, &tally.sums, weight);
        }
        Self(rows)
    }

    fn sum<'a>(mut all: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let first = all.next()?.clone();
        Some(all.fold(first, |mut sum, own| {
            sum.0.iter_mut().zip(&own.0).for_each(|(row, own)| add(row, own, 1.0));
            sum
        }))
    }

    /// ln of the mean time of a passage, and then the mean of each measure at its end. It is `None` if paths can get
    /// to a well that none leaves.
    ///
    /// The wells are eliminated in turn without a subtraction (Grassmann, Taksar and Heyman, 1985), so the least
    /// chances keep their digits.
    fn solve(mut self) -> Option<Vec<f64>> {
        let nodes = self.0.len();
        while let Some(last) = self.0.pop() {
            let node = self.0.len();
            let leaving: f64 = last[..node.max(1)].iter().sum();
            if node == 0 {
                let mut means = Vec::from_iter(last[nodes..].iter().map(|sum| sum / leaving));
                means[0] = means[0].ln();
                return Some(means).filter(|means| means[0] < f64::INFINITY);
            }
            for row in self.0.iter_mut().filter(|row| row[node] > 0.0) {
                let cycles = Some(row[node] / leaving).filter(|it| it.is_finite())?;
                add(row, &last, cycles);
            }
        }
        None
    }

    /// The same from independent repeats, with the errors of a jackknife.
    pub(super) fn estimates(repeats: &[Self]) -> Option<Vec<Estimate>> {
        let whole = Self::sum(repeats.iter())?.solve()?;
        // The sums of those before and of those after each, as taking one away would lose digits.
        let running = |order: &mut dyn Iterator<Item = &Self>| {
            order.fold(vec![None], |mut sums: Vec<Option<Self>>, own| {
                sums.push(Self::sum(sums[sums.len() - 1].iter().chain([own])));
                sums
            })
        };
        let [before, after] = [running(&mut repeats.iter()), running(&mut repeats.iter().rev())];
        let without = |index: usize| {
            Self::sum(before[index].iter().chain(&after[repeats.len() - 1 - index]))?.solve()
        };
        let others: Option<Vec<_>> = (0..repeats.len()).map(without).collect();
        let estimate = |(index, &value): (usize, &f64)| {
            let replicates = Vec::from_iter(others.iter().flatten().map(|means| means[index]));
            let error = Estimate::jackknife(value, &replicates).error.filter(|it| it.is_finite());
            Estimate::new(value, error)
        };
        Some(whole.iter().enumerate().map(estimate).collect())
    }
}

/// For each stage, the variance that it would give ln τ with one trial, if trials were independent.
pub(super) fn variances(stages: &[Stage], tallies: &[Tally]) -> Option<Vec<f64>> {
    let ln_time = |tallies: &[Tally]| Some(Rates::new(stages, tallies).solve()?[0]);
    let (base, mut nudged) = (ln_time(tallies)?, tallies.to_vec());
    let mut variances = Vec::new();
    for (index, tally) in tallies.iter().enumerate() {
        let mut slope = |change: &dyn Fn(&mut Tally)| {
            change(&mut nudged[index]);
            let slope = (ln_time(&nudged).unwrap_or(base) - base) / NUDGE;
            nudged[index] = tally.clone();
            slope
        };
        let (trials, time) = (tally.trials(), tally.sums[0]);
        let scatter = if time > 0.0 {
            (tally.squared_times * trials / (time * time) - 1.0).max(0.0)
        } else {
            0.0
        };
        let mut variance = scatter * slope(&|it| it.sums[0] *= 1.0 + NUDGE).powi(2);
        for (end, &count) in tally.ends.iter().enumerate().filter(|it| *it.1 > 0.0) {
            let more = |it: &mut Tally| {
                it.ends[end] += NUDGE * count;
                it.sums[0] += NUDGE * count * time / trials;
            };
            variance += slope(&more).powi(2) * trials / count;
        }
        variances.push(variance);
    }
    Some(variances).filter(|all| all.iter().all(|it| it.is_finite()))
}
