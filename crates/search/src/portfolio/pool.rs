//! The lowest graphs, no two of them isomorphic.

use serde::{Deserialize, Serialize};

use crate::base::error::Outcome;
use crate::base::landscape::Landscape;
use crate::symmetry::isomorphism::are_distinct;
use crate::walk::trial::Found;

/// The best comes first, and of two equal ones the earlier.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pool(Vec<Found>);

impl Pool {
    pub(crate) fn graphs(&self) -> &[Found] {
        &self.0
    }

    /// Takes in a graph if it is among the lowest so `many`. It gives the graphs that it had to be compared with.
    pub(crate) fn offer(
        &mut self,
        landscape: &Landscape,
        found: &Found,
        many: u32,
    ) -> Outcome<u64> {
        let place = self.0.partition_point(|other| !found.score.beats(other.score));
        if place >= many as usize {
            return Ok(0);
        }
        let (space, mut compared) = (landscape.space, 0);
        let graph = found.graph(space)?;
        for equal in
            self.0[..place].iter().rev().take_while(|other| !other.score.beats(found.score))
        {
            compared += 1;
            if !are_distinct([&graph, &equal.graph(space)?], landscape.objective.vertex_classes()) {
                return Ok(compared);
            }
        }
        self.0.insert(place, found.clone());
        self.0.truncate(many as usize);
        Ok(compared)
    }
}
