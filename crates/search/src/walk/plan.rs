//! All that a trial is free to choose. Plans are drawn at random, and those that do well are varied.

use graphgas_mc_engine::random::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use crate::base::problem::Problem;
use crate::symmetry::cyclic::CycleType;

/// The ranges from which numbers are drawn, evenly in their logarithms.
const ACCEPTANCE: [f64; 2] = [0.0007, 0.015];
const COOLING: [f64; 2] = [1.2, 8.0];
const WEIGHT: [f64; 2] = [0.5, 4.0];
const BREADTH: [f64; 2] = [0.1, 4.0];
const TENURE: [f64; 2] = [2.0, 32.0];
/// The acceptance is that of a search among nearly equal graphs. A rugged energy needs a start that is up to so much
/// hotter, and a plan has this chance of one.
const HEAT: [f64; 2] = [1.0, 100.0];
const HOT: f64 = 0.15;
/// No acceptance is higher.
const HOTTEST: f64 = 0.7;
/// A number is varied by up to this factor.
const VARIATION: f64 = 2.5;
/// The shares that a kind of move can have.
const SHARES: [u8; 5] = [0, 0, 1, 4, 16];
/// The chances of tabu search, and of a start without edges where their number is free.
const TABU: f64 = 0.12;
const EMPTY: f64 = 0.6;

/// Where a trial begins.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Source {
    /// A random graph. If its edges are free, this is the logarithm of their number over that of the pairs.
    Random(f64),
    /// The best graph so far of its size.
    Best,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Plan {
    pub nodes: u32,
    pub symmetry: CycleType,
    pub source: Source,
    pub is_tabu: bool,
    /// Of each of [`super::moves::KINDS`].
    pub shares: [u8; 6],
    /// That of the limits, in units of the energy.
    pub weight: f64,
    /// Whether the move of an orbit is refused if one of its edges, taken for all, costs too much.
    pub screens: bool,
    /// For annealing: the share of the moves uphill that are made at first, and the factor by which that falls.
    pub acceptance: f64,
    pub cooling: f64,
    /// For tabu search: the moves that are compared for each orbit of pairs, and the most turns for which a change stays.
    pub breadth: f64,
    pub tenure: f64,
}

fn within([low, high]: [f64; 2], rng: &mut Stream) -> f64 {
    low * (high / low).powf(rng.random())
}

fn shares(problem: &Problem, rng: &mut Stream) -> [u8; 6] {
    let [add, remove, relocate, pivot, swap, gather] =
        [(); 6].map(|()| *SHARES.choose(rng).unwrap_or(&1));
    match (problem.edges, &problem.degrees) {
        (_, Some(_)) => [0, 0, 0, 0, 1, 0],
        (Some(_), None) => [0, 0, relocate, pivot.max(1), swap, gather],
        // Most additions fail in a graph that is nearly as dense as it may be.
        (None, None) => [8 * add.max(1), remove.max(1), relocate, pivot, swap / 4, gather / 4],
    }
}

impl Plan {
    /// Without a symmetry, at the problem's own size. A unit of the limits is worth about `exchange` of the energy.
    pub(crate) fn draw(problem: &Problem, exchange: f64, rng: &mut Stream) -> Self {
        let heat = if rng.random_bool(HOT) { within(HEAT, rng) } else { 1.0 };
        Self {
            nodes: problem.nodes,
            symmetry: CycleType::TRIVIAL,
            source: Source::Random(if rng.random_bool(EMPTY) {
                0.0
            } else {
                rng.random::<f64>().sqrt()
            }),
            is_tabu: rng.random_bool(TABU),
            shares: shares(problem, rng),
            weight: exchange * within(WEIGHT, rng),
            screens: rng.random_bool(0.75),
            acceptance: (heat * within(ACCEPTANCE, rng)).min(HOTTEST),
            cooling: heat.sqrt() * within(COOLING, rng),
            breadth: within(BREADTH, rng),
            tenure: within(TENURE, rng),
        }
    }

    /// The same with one thing changed, on the same vertices and symmetry.
    pub(crate) fn varied(mut self, problem: &Problem, rng: &mut Stream) -> Self {
        let (factor, other) =
            (within([VARIATION.recip(), VARIATION], rng), Self::draw(problem, 1.0, rng));
        match rng.random_range(0..8) {
            0 => self.is_tabu = !self.is_tabu,
            1 => self.shares = other.shares,
            2 => self.weight *= factor,
            3 => (self.source, self.screens) = (other.source, other.screens),
            4..6 if self.is_tabu => self.breadth = (self.breadth * factor).min(BREADTH[1]),
            4..6 => self.acceptance = (self.acceptance * factor).min(HOTTEST),
            _ if self.is_tabu => self.tenure = (self.tenure * factor).clamp(1.0, 8.0 * TENURE[1]),
            _ => self.cooling = (self.cooling * factor).max(1.0),
        }
        self
    }

    /// Whether the two search the same graphs.
    pub(crate) fn is_akin(&self, other: &Self) -> bool {
        (self.nodes, &self.symmetry) == (other.nodes, &other.symmetry)
    }
}
