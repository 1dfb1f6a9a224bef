//! How long a search goes on, and what it keeps.

use graphgas_mc_engine::Shard;
use serde::{Deserialize, Serialize};

use super::error::{Outcome, require};

const MOST_RUNS: u32 = 4096;
const MOST_GRAPHS: u32 = 1000;

/// The cyclic symmetries under which graphs are searched too.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Symmetry {
    /// Those of any order.
    #[default]
    Auto,
    /// None.
    None,
    /// Those of this order.
    Order(u32),
}

/// The settings of a search. Each has a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Strategy {
    pub(crate) seed: u64,
    pub(crate) runs: u32,
    pub(crate) shard: Shard,
    pub(crate) effort: Option<u64>,
    pub(crate) target: Option<f64>,
    pub(crate) symmetry: Symmetry,
    pub(crate) graphs: u32,
    pub(crate) enumerates: bool,
}

impl Default for Strategy {
    fn default() -> Self {
        Self {
            seed: 0,
            runs: 4,
            shard: Shard::WHOLE,
            effort: None,
            target: None,
            symmetry: Symmetry::Auto,
            graphs: 1,
            enumerates: true,
        }
    }
}

impl Strategy {
    /// The seed of all randomness.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The independent runs, which are 4 unless set.
    pub fn runs(self, runs: u32) -> Self {
        Self { runs, ..self }
    }

    /// Does only this share of the runs.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// The steps of all runs together. A step is the work of one attempted move without a symmetry. Unless it is set, each run
    /// has about 15 seconds of work and ends once it only repeats its best, or with a target it has 5 minutes.
    pub fn effort(self, steps: impl Into<Option<u64>>) -> Self {
        Self { effort: steps.into(), ..self }
    }

    /// Ends the search once a run is at or below this energy.
    pub fn target(self, energy: impl Into<Option<f64>>) -> Self {
        Self { target: energy.into(), ..self }
    }

    /// The symmetries to try.
    pub fn symmetry(self, symmetry: Symmetry) -> Self {
        Self { symmetry, ..self }
    }

    /// Keeps up to so many of the lowest graphs, no two of them isomorphic.
    pub fn graphs(self, graphs: u32) -> Self {
        Self { graphs, ..self }
    }

    /// Whether all graphs are gone through where they are few, which proves the result. They are, unless this is `false`.
    pub fn enumerates(self, enumerates: bool) -> Self {
        Self { enumerates, ..self }
    }

    /// Refuses settings that are out of range.
    pub fn check(&self) -> Outcome {
        let within = |count: u32, most: u32, name: &str| {
            require((1..=most).contains(&count), &format!("there must be from 1 to {most} {name}"))
        };
        within(self.runs, MOST_RUNS, "runs")?;
        within(self.graphs, MOST_GRAPHS, "graphs")?;
        require(self.effort != Some(0), "the effort must be positive")?;
        require(self.target.is_none_or(f64::is_finite), "the target must be a finite energy")?;
        let is_order = !matches!(self.symmetry, Symmetry::Order(..2));
        require(is_order, "the order of a symmetry must be 2 or more")
    }
}
