//! The independent runs from which errors come.

use std::ops::RangeInclusive;

use graphgas_energies::Formula;
use graphgas_mc_engine::Shard;
use serde::{Deserialize, Serialize};

use super::error::{Outcome, require, require_alike};

/// How many independent runs there are, and what they measure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runs {
    pub(crate) count: u32,
    pub(crate) seed: u64,
    pub(crate) shard: Shard,
    pub(crate) measures: Vec<Formula>,
}

impl Runs {
    /// So many.
    pub fn new(count: u32) -> Self {
        Self { count, seed: 0, shard: Shard::WHOLE, measures: Vec::new() }
    }

    /// The seed of all randomness.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Does only this share of the work: of the runs of an evolution, or of the processes of a lifetime.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// Formulas to average: at each moment of an evolution, or at the end of a lifetime.
    pub fn measures(self, measures: impl IntoIterator<Item = Formula>) -> Self {
        Self { measures: Vec::from_iter(measures), ..self }
    }

    pub(crate) fn check(&self, allowed: RangeInclusive<u32>) -> Outcome {
        require(
            allowed.contains(&self.count),
            &format!("there must be from {} to {} runs", allowed.start(), allowed.end()),
        )
    }

    /// Those of a whole calculation, from those of all its shards.
    pub(crate) fn merge<'a>(shards: impl Iterator<Item = &'a Self> + Clone) -> Outcome<Self> {
        Shard::check_complete(shards.clone().map(|runs| runs.shard))?;
        let mut wholes = shards.map(|runs| runs.clone().shard(Shard::WHOLE));
        let whole = wholes.next().expect("complete shards are at least one");
        require_alike(wholes.all(|other| other == whole), "the seed, the runs or the measures")?;
        Ok(whole)
    }
}
