//! How effort is shared. Trials come in tiers, each some times as long as the one below, and each gets a share of
//! the effort. Plans that do well in one are tried again there and in the next, as in Hyperband (Li and others, 2018).

use graphgas_mc_engine::random::Stream;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::base::score::Score;
use crate::walk::plan::Plan;

/// The factor between the lengths of two tiers.
const GROWTH: u64 = 4;
/// A tier opens once the run has done so many times the work of one of its trials.
const OPENING: u64 = 16;
/// A tier that has done worse than another gets so many times less effort.
const LAGGING: u64 = 2;
/// The plans that a tier remembers.
const REMEMBERED: usize = 48;
/// So many of them are about equally likely to be tried again.
const LEADERS: usize = 3;
/// Each time that a symmetry repeats its best score, the chance that it is tried again falls by this factor.
const EXHAUSTION: f64 = 0.3;
/// The chance that a trial has a new plan: in the lowest tier, and in the others.
const NEW: [f64; 2] = [0.8, 0.35];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Tier {
    ticks: u64,
    /// For each size and symmetry, the latest plan that has done best.
    entries: Vec<Entry>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    plan: Plan,
    score: Score,
    /// The trials under its symmetry that have ended at the best score of those, in any tier.
    repeats: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Tiers(Vec<Tier>);

/// The ticks of a trial in a tier, from those in the lowest.
pub(super) fn length(tier: usize, shortest: u64) -> u64 {
    shortest.saturating_mul(GROWTH.saturating_pow(tier as u32))
}

impl Tiers {
    /// The one that is due at this `clock`.
    pub(super) fn next(
        &mut self,
        clock: u64,
        shortest: u64,
        worth: impl Fn(u32, Score) -> Score,
    ) -> usize {
        if self.0.is_empty() || length(self.0.len(), shortest) <= clock / OPENING {
            self.0.push(Tier::default());
        }
        let best = |tier: &Tier| {
            tier.entries.first().map_or(Score::WORST, |it| worth(it.plan.nodes, it.score))
        };
        let bests = Vec::from_iter(self.0.iter().map(best));
        let lags = |tier: usize| bests.iter().any(|other| other.beats(bests[tier]));
        let spent =
            |&tier: &usize| self.0[tier].ticks.saturating_mul(if lags(tier) { LAGGING } else { 1 });
        (0..self.0.len()).min_by_key(spent).unwrap_or(0)
    }

    pub(super) fn charge(&mut self, tier: usize, ticks: u64) {
        self.0[tier].ticks += ticks;
    }

    /// Takes note of a trial, and tells whether it has brought its size and symmetry up among the leaders of its tier.
    /// `worth` tells what a score at some size comes to at the problem's own.
    pub(super) fn record(
        &mut self,
        tier: usize,
        plan: &Plan,
        score: Score,
        worth: impl Fn(u32, Score) -> Score,
    ) -> bool {
        let all = self.0.iter_mut().flat_map(|tier| &mut tier.entries);
        let mut akin = Vec::from_iter(all.filter(|entry| entry.plan.is_akin(plan)));
        let is_new = akin.iter().all(|entry| score.beats(entry.score));
        let is_repeat = !is_new && akin.iter().all(|entry| !entry.score.beats(score));
        let before = akin.first().map_or(0, |entry| entry.repeats);
        let repeats =
            if is_new { 0 } else { before + u32::from(is_repeat && plan.symmetry.order > 1) };
        akin.iter_mut().for_each(|entry| entry.repeats = repeats);

        let entries = &mut self.0[tier].entries;
        if !entries.iter().any(|entry| entry.plan.is_akin(plan) && entry.score.beats(score)) {
            entries.retain(|entry| !entry.plan.is_akin(plan));
            entries.insert(0, Entry { plan: plan.clone(), score, repeats });
            entries
                .sort_by(|a, b| worth(a.plan.nodes, a.score).order(worth(b.plan.nodes, b.score)));
            entries.truncate(REMEMBERED);
        }
        is_new && entries.iter().take(LEADERS).any(|entry| entry.plan.is_akin(plan))
    }

    /// A plan that has done well in this tier or the one below, and may yet do better.
    pub(super) fn promising(&self, tier: usize, rng: &mut Stream) -> Option<&Plan> {
        let entries = &self.0[tier.saturating_sub(rng.random_range(0..2))].entries;
        // Half of the time each rank is half as likely as the one before, and otherwise it is about even in its logarithm.
        let leaders = LEADERS as f64;
        let rank = match rng.random() {
            true => rng.random::<u32>().trailing_zeros().into(),
            false => leaders * ((1.0 + entries.len() as f64 / leaders).powf(rng.random()) - 1.0),
        };
        let mut later = entries.iter().skip(rank as usize);
        later
            .find(|entry| rng.random_bool(EXHAUSTION.powf(entry.repeats.into())))
            .map(|entry| &entry.plan)
    }

    /// Such a plan, unless a new one is due.
    pub(super) fn recall(&self, tier: usize, rng: &mut Stream) -> Option<&Plan> {
        self.promising(tier, rng).filter(|_| !rng.random_bool(NEW[tier.min(1)]))
    }
}
