//! The best graph of each size that a run has searched.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::score::Score;
use crate::walk::trial::Found;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Shelf {
    best: Found,
    /// The best that has come of carrying graphs from here to the problem's size.
    carried: Option<Score>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Shelves(BTreeMap<u32, Shelf>);

impl Shelves {
    pub(super) fn best(&self, nodes: u32) -> Option<&Found> {
        self.0.get(&nodes).map(|shelf| &shelf.best)
    }

    /// Gives the best score before. An equal graph takes the place of the old one, so that later trials begin somewhere new.
    pub(super) fn offer(&mut self, nodes: u32, found: Found) -> Score {
        let before = self.best(nodes).map_or(Score::WORST, |best| best.score);
        if !before.beats(found.score) {
            let carried = self.0.get(&nodes).and_then(|shelf| shelf.carried);
            self.0.insert(nodes, Shelf { best: found, carried });
        }
        before
    }

    /// Takes note of what has become of a graph of this size.
    pub(super) fn carried(&mut self, nodes: u32, score: Score) {
        if let Some(shelf) = self.0.get_mut(&nodes) {
            shelf.carried = shelf.carried.filter(|other| other.beats(score)).or(Some(score));
        }
    }

    /// What a score at some size is likely to come to at the problem's own, which has so many vertices.
    pub(super) fn worth(&self, nodes: u32) -> impl Fn(u32, Score) -> Score {
        move |size, score| match self.0.get(&size) {
            _ if size == nodes => score,
            Some(Shelf { best, carried: Some(carried) }) => Score {
                energy: carried.energy + (score.energy - best.score.energy),
                violation: carried.violation.max(score.violation),
                ..score
            },
            _ => Score::WORST,
        }
    }
}
