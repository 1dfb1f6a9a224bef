//! The wells along a coordinate, the interfaces that lead out of them, and the stages that these make.
//!
//! A node is the start or a well. A path forgets its past in a well, and is in one from when it touches that
//! well's level. So the passage is a chain of jumps between nodes, and forward flux gives the rates of those.

use serde::{Deserialize, Serialize};

use super::trial::{NO_WALLS, State};

/// A trial that falls back by so many interfaces has little hope left.
const HOPELESS: usize = 2;
/// Falling back past an interface costs a trial most of its hope only if the chance to reach that is below this.
const STEEP: f64 = 0.4;

/// The direction of each side.
pub(super) const SIGNS: [f64; 2] = [-1.0, 1.0];

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Interface {
    pub level: f64,
    /// Roughly the chance to get here from the one before.
    pub chance: f64,
}

/// Of the interfaces up to that of a trial, the levels at which it has lost ever more of its hope.
pub(super) fn setbacks(interfaces: &[Interface]) -> impl Iterator<Item = f64> {
    let steep = interfaces.windows(2).rev().filter(|pair| pair[1].chance < STEEP);
    steep.map(|pair| pair[0].level).skip(HOPELESS - 1)
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Node {
    /// A usual graph, whose level is the node's.
    pub state: State,
    /// The cost for which a path stays there at least.
    pub dwell: u64,
    /// Downwards and upwards.
    pub interfaces: [Vec<Interface>; 2],
}

/// The first node is the start, and the others are wells.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Landscape(pub Vec<Node>);

/// The trials from a node to its first interfaces, or from one interface on.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stage {
    pub node: usize,
    /// The interface that it sets out from, with its side.
    pub from: Option<(usize, f64)>,
    /// On each side, the next interface and its stage.
    pub onward: [Option<(Interface, usize)>; 2],
}

impl Landscape {
    /// Each well's node and level.
    fn wells(&self, but: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().map(|node| node.state.level).enumerate().skip(1).filter(move |it| it.0 != but)
    }

    /// The levels of the nearest wells on both sides, leaving out the node `but`.
    pub(super) fn walls(&self, level: f64, but: usize) -> [f64; 2] {
        self.wells(but).fold(NO_WALLS, |[low, high], (_, well)| {
            if well <= level { [low.max(well), high] } else { [low, high.min(well)] }
        })
    }

    /// The last well that a path between two levels has touched.
    pub(super) fn touched(&self, [from, to]: [f64; 2], but: usize) -> Option<usize> {
        let between = self.wells(but).filter(|it| (from.min(to)..=from.max(to)).contains(&it.1));
        between.min_by(|a, b| (a.1 - to).abs().total_cmp(&(b.1 - to).abs())).map(|it| it.0)
    }

    /// Every stage comes after the one that leads to it.
    pub(super) fn stages(&self) -> Vec<Stage> {
        let mut stages = Vec::new();
        for (node, Node { interfaces, .. }) in self.0.iter().enumerate() {
            let first = stages.len();
            stages.push(Stage { node, from: None, onward: [None; 2] });
            for (side, interfaces) in interfaces.iter().enumerate() {
                let mut last = first;
                for &interface in interfaces {
                    stages[last].onward[side] = Some((interface, stages.len()));
                    last = stages.len();
                    stages.push(Stage {
                        node,
                        from: Some((side, interface.level)),
                        onward: [None; 2],
                    });
                }
            }
        }
        stages
    }
}

impl Stage {
    /// The well whose level its trials may cross. The start is none.
    pub(super) fn own_well(&self) -> usize {
        if self.from.is_none() { self.node } else { 0 }
    }

    pub(super) fn walls(&self) -> [f64; 2] {
        [0, 1].map(|side| self.onward[side].map_or(NO_WALLS[side], |it| it.0.level))
    }
}
