//! How effort is shared. Trials come in tiers, each some times as long as the one below, and all tiers get the same
//! effort. Plans that do well in one are tried again there and in the next, as in Hyperband (Li and others, 2018).

use graphgas_mc_engine::random::Stream;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::base::score::Score;
use crate::walk::plan::Plan;

/// The factor between the lengths of two tiers.
const GROWTH: u64 = 4;
/// A tier opens once the run has done so many times the work of one of its trials.
const OPENING: u64 = 6;
/// The plans that a tier remembers.
const REMEMBERED: usize = 48;
/// The chance that a trial has a new plan: in the lowest tier, and in the others.
const NEW: [f64; 2] = [0.8, 0.35];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Tier {
    ticks: u64,
    /// For each size, symmetry and kind of start, the latest plan that has done best.
    plans: Vec<(Plan, Score)>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Tiers(Vec<Tier>);

/// The ticks of a trial in a tier, from those in the lowest.
pub(super) fn length(tier: usize, shortest: u64) -> u64 {
    shortest.saturating_mul(GROWTH.saturating_pow(tier as u32))
}

impl Tiers {
    /// The one that is due at this `clock`.
    pub(super) fn next(&mut self, clock: u64, shortest: u64) -> usize {
        if self.0.is_empty() || length(self.0.len(), shortest) <= clock / OPENING {
            self.0.push(Tier::default());
        }
        (0..self.0.len()).min_by_key(|&tier| self.0[tier].ticks).unwrap_or(0)
    }

    pub(super) fn charge(&mut self, tier: usize, ticks: u64) {
        self.0[tier].ticks += ticks;
    }

    /// `worth` tells what a score at some size comes to at the problem's own.
    pub(super) fn record(
        &mut self,
        tier: usize,
        plan: &Plan,
        score: Score,
        worth: impl Fn(u32, Score) -> Score,
    ) {
        let plans = &mut self.0[tier].plans;
        let akin = plans.iter().position(|other| other.0.is_akin(plan));
        if akin.is_none_or(|place| !plans[place].1.beats(score)) {
            akin.into_iter().for_each(|place| _ = plans.remove(place));
            plans.insert(0, (plan.clone(), score));
            plans.sort_by(|a, b| worth(a.0.nodes, a.1).order(worth(b.0.nodes, b.1)));
            plans.truncate(REMEMBERED);
        }
    }

    /// A plan that has done well in this tier or the one below, unless a new one is due. Its rank is even in its logarithm.
    pub(super) fn recall(&self, tier: usize, rng: &mut Stream) -> Option<&Plan> {
        let plans = &self.0[tier.saturating_sub(rng.random_range(0..2))].plans;
        let rank = ((plans.len() + 3) as f64 / 3.0).powf(rng.random()) * 3.0 - 3.0;
        plans.get(rank as usize).map(|it| &it.0).filter(|_| !rng.random_bool(NEW[tier.min(1)]))
    }
}
