//! ln Z of the fitted model, by integration from one whose ln Z is known.
//!
//! Along the straight line θ(t) between the two, d ln Z/dt is the mean of u = θ'·g, and the slope of that
//! mean is the variance of u. So the variances check the quadrature, and that no jump lies between nodes.

use graphgas_analysis::{Diagnosis, Estimate};
use graphgas_mc_engine::ChainState;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::dyadic::Independent;
use super::search::Solution;
use super::setting::{Setting, log_odds};

use crate::round::{Round, Tilt};

/// Gauss and Legendre's rule of four nodes on (-1, 1), as (node, weight) for the positive ones.
const RULE: [(f64, f64); 2] = [
    (0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
    (0.861_136_311_594_052_6, 0.347_854_845_137_453_8),
];
/// It is applied between these places. A fitted model often lies near a transition.
const PANELS: [f64; 4] = [0.0, 0.6, 0.9, 1.0];
/// It aims at the error of so many independent samples along the line, or else at the second, within so many seconds.
const SAMPLES: f64 = 8000.0;
const ERROR: f64 = 0.02;
const BUDGET: f64 = 30.0;
const MOST_SAMPLES: u64 = 16_384;
/// The stretch of the line over which the noise changes little.
const REACH: f64 = 0.1;

fn nodes() -> impl Iterator<Item = (f64, f64)> {
    PANELS.windows(2).flat_map(|ends| {
        let (middle, half) = (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0);
        RULE.into_iter().flat_map(move |(node, weight)| {
            [-node, node].map(|node| (middle + half * node, half * weight))
        })
    })
}

/// What each node adds to the error, from the `noises` of pilots that are too short to be believed one by one.
fn smoothed(noises: &[f64]) -> impl Iterator<Item = f64> {
    nodes().map(move |(place, weight)| {
        let nearness = || nodes().map(move |(other, _)| (-((place - other) / REACH).powi(2)).exp());
        weight * nearness().zip(noises).map(|(near, noise)| near * noise).sum::<f64>()
            / nearness().sum::<f64>()
    })
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Integral {
    /// One at each node, and then as many of the completions if any pairs are unobserved.
    pub rounds: Vec<Round>,
    /// θ', and then the same for the number of edges, for any soft wall and for the two offsets.
    direction: Vec<f64>,
    /// At the start, plus the ln chance to be on the bounds at the end, with its error.
    ln_z: (f64, f64),
    /// The steps that it may take, until they have been shared out.
    budget: Option<f64>,
}

impl Integral {
    /// From the independent pairs, or else from all graphs of the ensemble. `chains` are of the fitted model, and of its completions.
    pub(super) fn new(
        setting: &Setting<'_>,
        solution: &Solution,
        independent: Option<&Independent>,
        chains: [&[ChainState]; 2],
    ) -> Option<Self> {
        let terms = setting.terms;
        let (start, nu, ln_z) = match independent {
            Some(model) => (model.coefficients.clone(), model.log_fugacity, (model.ln_z, 0.0)),
            None => {
                let nu = if setting.edges_vary { log_odds(setting.network) } else { 0.0 };
                let count = setting
                    .settings
                    .clone()
                    .log_fugacity(setting.edges_vary.then_some(nu))
                    .ln_graph_count()?;
                (vec![0.0; solution.coefficients.len()], nu, (count.value, count.error?))
            }
        };
        // What the likelihood's numerator has beyond the network's weight under the fitted statistics.
        let ln_excess = match independent.filter(|_| !setting.unobserved.is_empty()) {
            Some(model) => {
                model.ln_known
                    - solution
                        .coefficients
                        .iter()
                        .zip(terms.observed.iter())
                        .map(|(a, b)| a * b)
                        .sum::<f64>()
            }
            None => terms.offsets_of(setting.network),
        };
        let of_offsets = [f64::from(!independent.is_some_and(|it| it.has_offset)), 1.0];
        let ways = solution.coefficients.iter().zip(&start).map(|(end, start)| end - start);
        let direction = Vec::from_iter(ways.chain([-nu, -solution.wall]).chain(of_offsets));
        let round = |(index, (along, _)): (usize, (f64, f64))| {
            let is_conditional = index >= nodes().count();
            let (chains, pace) = (
                chains[usize::from(is_conditional)],
                solution.pace.filter(|_| is_conditional).unwrap_or(1.0),
            );
            let mut walls = terms.walls(along * solution.wall);
            walls
                .iter_mut()
                .zip(of_offsets)
                .filter(|_| terms.has_offsets)
                .for_each(|(offset, way)| *offset -= (1.0 - along) * way);
            let coefficients =
                start.iter().zip(&direction).map(|(start, way)| start + along * way).collect();
            let tilt = Tilt {
                coefficients,
                springs: Vec::new(),
                walls,
                log_fugacity: setting.edges_vary.then_some((1.0 - along) * nu),
            };
            let chain = ChainState::at(
                chains[index % chains.len()].edges(),
                setting.settings,
                [index as u64, 1],
            );
            let (spacing, every) =
                ((solution.spacing as f64 * pace) as u64, setting.shortest_interval());
            Round {
                is_conditional,
                ..Round::new(
                    tilt,
                    [chain],
                    [spacing, every, (spacing / every).clamp(64, MOST_SAMPLES / 4)],
                )
            }
        };

        Some(Self {
            rounds: chains
                .iter()
                .filter(|it| !it.is_empty())
                .flat_map(|_| nodes())
                .enumerate()
                .map(round)
                .collect(),
            direction,
            ln_z: (ln_z.0 + solution.ln_share[0] - ln_excess, ln_z.1.hypot(solution.ln_share[1])),
            budget: Some(setting.effort * BUDGET / setting.seconds_per_step),
        })
    }

    fn slope(&self, sample: &[f64]) -> f64 {
        self.direction.iter().zip(sample).map(|(way, value)| way * value).sum()
    }

    /// That of the slope at each node.
    fn means(&self) -> Option<Vec<Diagnosis>> {
        self.rounds
            .par_iter()
            .map(|round| round.mean(|sample| self.slope(sample)).filter(|_| !round.ran_away()))
            .collect()
    }

    /// After the pilots, gives each node steps in proportion to what it adds to the error, and tells whether
    /// it did.
    pub(super) fn review(&mut self, effort: f64) -> bool {
        let (Some(budget), Some(means)) = (self.budget.take(), self.means()) else { return false };
        let noise = |(mean, round): (&Diagnosis, &Round)| {
            mean.estimate.error.unwrap_or(0.0) * ((round.every * round.count) as f64).sqrt()
        };
        let noises = Vec::from_iter(means.iter().zip(&self.rounds).map(noise));
        let noises = Vec::from_iter(noises.chunks(nodes().count()).flat_map(smoothed));
        let total: f64 = noises.iter().sum();
        let spread = |((_, weight), mean): ((f64, f64), &Diagnosis)| {
            weight * mean.estimate.error.unwrap_or(0.0) * mean.ess.unwrap_or(0.0).sqrt()
        };
        let length: f64 = nodes().zip(&means).map(spread).sum();
        let steps = (effort * (total / (length / SAMPLES.sqrt()).max(ERROR)).powi(2)).min(budget);
        // Fresh samples, as those that set the lengths would bias the result.
        for (round, noise) in self.rounds.iter_mut().zip(noises) {
            let own = ((steps * noise / total) as u64).max(round.every * round.count);
            let every = (own / MOST_SAMPLES).max(round.every);
            *round = round.next(round.tilt.clone(), [own / 32, every, own / every]);
        }
        true
    }

    /// ln Z at the end, less what the completions have gained, unless a node has changed its phase.
    pub(super) fn ln_z(&self) -> Option<Estimate> {
        let variances: Vec<_> = self
            .rounds
            .par_iter()
            .map(|round| round.variance(|sample| self.slope(sample)))
            .collect::<Option<_>>()?;
        let (means, count) =
            (Vec::from_iter(self.means()?.iter().map(|it| it.estimate)), nodes().count());
        let (mut value, mut square) = (self.ln_z.0, self.ln_z.1.powi(2));
        for ((means, variances), sign) in
            means.chunks(count).zip(variances.chunks(count)).zip([1.0, -1.0])
        {
            let mut points: Vec<_> = nodes().zip(means.iter().zip(variances)).collect();
            points.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
            for ((_, weight), (mean, _)) in &points {
                value += sign * weight * mean.value;
                square += (weight * mean.error?).powi(2);
            }
            for pair in points.windows(2) {
                let [((from, _), (low, before)), ((to, _), (high, after))] = [pair[0], pair[1]];
                let steepest = before.estimate.value.max(after.estimate.value);
                // A rise that the variances do not account for is a jump, which may lie anywhere between.
                let jump = (high.value - low.value).abs()
                    - 1.5 * steepest * (to - from)
                    - 4.0 * low.error?.hypot(high.error?);
                square += (jump.max(0.0) * (to - from)).powi(2);
            }
        }
        Some(Estimate::new(value, Some(square.sqrt())))
    }
}
