//! From pairs of vertices to the edges or the arcs of a simple graph.

use graphgas_graph_core::{Edge, Graph, Size, Space};

use crate::ReadError;

/// A graph, and the counts of the pairs that did not go into it as they stood.
pub(crate) struct Merged {
    pub graph: Graph,
    pub loops: u64,
    pub repeated: u64,
    /// The edges that were an earlier one reversed.
    pub reversed: u64,
    /// The edges that became two arcs.
    pub mutual: u64,
}

impl Merged {
    fn new(space: Space) -> Result<Self, ReadError> {
        let graph = Graph::from_ties(space, []).map_err(ReadError::new)?;
        Ok(Self { graph, loops: 0, repeated: 0, reversed: 0, mutual: 0 })
    }

    /// Occupies a site, or else gives the slot that holds it.
    fn add(&mut self, site: Edge) -> Result<Option<usize>, ReadError> {
        let Some(addition) = self.graph.addition(site) else {
            let too_many = || ReadError::new(format!("there are over {} edges", Size::MAX_EDGES));
            return self.graph.slot_of(site).map(Some).ok_or_else(too_many);
        };
        self.graph.apply(&addition);
        Ok(None)
    }

    pub(crate) fn edges(nodes: u32, pairs: &[(u32, u32)]) -> Result<Self, ReadError> {
        let mut merged = Self::new(Space::undirected(nodes.into()).map_err(ReadError::new)?)?;
        // For each edge, whether it was first given with its lower vertex first.
        let mut ascending = Vec::new();
        for &(from, to) in pairs {
            match Edge::new(from, to).map(|edge| merged.add(edge)).transpose()? {
                None => merged.loops += 1,
                Some(None) => ascending.push(from < to),
                Some(Some(slot)) if ascending[slot] == (from < to) => merged.repeated += 1,
                Some(Some(_)) => merged.reversed += 1,
            }
        }
        Ok(merged)
    }

    /// A pair that is marked as `undirected` makes an arc each way.
    pub(crate) fn arcs(
        nodes: u32,
        pairs: &[(u32, u32)],
        undirected: &[bool],
    ) -> Result<Self, ReadError> {
        let space = Space::directed(nodes.into()).map_err(ReadError::new)?;
        // For each arc, whether it is the way back of an edge.
        let (mut merged, mut implied) = (Self::new(space)?, Vec::new());
        for (place, &(from, to)) in pairs.iter().enumerate() {
            let Some(site) = space.site(from, to) else {
                merged.loops += 1;
                continue;
            };
            let (is_edge, taken) = (undirected.get(place) == Some(&true), merged.add(site)?);
            implied.extend(taken.is_none().then_some(false));
            let adds_reverse = is_edge && merged.add(space.reversed(site))?.is_none();
            implied.extend(adds_reverse.then_some(true));
            match taken.filter(|_| !adds_reverse) {
                None => merged.mutual += u64::from(is_edge),
                Some(slot) if is_edge && implied[slot] => merged.reversed += 1,
                Some(_) => merged.repeated += 1,
            }
        }
        Ok(merged)
    }
}
