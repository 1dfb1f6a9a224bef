//! The room in which global terms are worked out again and again, for graphs with one symmetry.

use std::collections::BTreeMap;

use graphgas_graph_core::Edge;

use super::range::Bounds;
use super::rotations::Rotations;
use super::spectrum::Lanczos;
use super::sweeps::Sweeps;

/// That room.
#[derive(Debug, Clone)]
pub struct Survey {
    /// A vertex of each cycle, in sets with the length of their cycles.
    sources: Vec<(u32, Vec<u32>)>,
    sweeps: Sweeps,
    rotations: Option<Rotations>,
    pub(crate) lanczos: Lanczos,
    pub(crate) bounds: Vec<Bounds>,
}

impl Survey {
    /// For graphs that a permutation with these cycles maps to themselves. Their lengths must divide the longest.
    pub fn new(cycles: &[Vec<u32>]) -> Self {
        let mut sources = BTreeMap::<u32, Vec<u32>>::new();
        cycles.iter().for_each(|it| sources.entry(it.len() as u32).or_default().extend(it.first()));
        Self {
            sources: sources.into_iter().collect(),
            sweeps: Sweeps::default(),
            rotations: Rotations::new(cycles),
            lanczos: Lanczos::default(),
            bounds: Vec::new(),
        }
    }

    /// Whether distances can be counted from only the edges that it [`Self::reads`].
    pub fn reads_few(&self) -> bool {
        self.rotations.is_some()
    }

    /// Whether it needs this edge for the distances.
    #[inline]
    pub fn reads(&self, edge: Edge) -> bool {
        self.rotations.as_ref().is_none_or(|rotations| rotations.reads(edge))
    }

    /// As [`Rotations::count`].
    pub(crate) fn count(
        &mut self,
        nodes: usize,
        edges: &[Edge],
        mut goes_on: impl FnMut(&[u64]) -> bool,
    ) -> bool {
        match &mut self.rotations {
            Some(rotations) => rotations.count(edges, goes_on),
            None => self
                .sweeps
                .count(nodes, edges, &self.sources, |pairs, is_whole| !is_whole || goes_on(pairs)),
        }
    }

    /// The ordered pairs at the distances 1, 2, and so on, as last counted.
    pub fn pairs(&self) -> &[u64] {
        self.rotations.as_ref().map_or(self.sweeps.pairs(), |rotations| &rotations.pairs)
    }

    /// About the nanoseconds of its work since the last call, by a count that is the same on any machine.
    pub fn take_nanoseconds(&mut self) -> u64 {
        let of_rotations = self.rotations.as_mut().map_or(0, |it| std::mem::take(&mut it.work));
        of_rotations
            + std::mem::take(&mut self.sweeps.work)
            + 2 * std::mem::take(&mut self.lanczos.work)
    }
}
