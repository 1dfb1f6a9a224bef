//! The graph that a pin draws to, and its coarse structure.

use graphgas_energies::Census;
use graphgas_graph_core::{Edge, Graph};

#[derive(Debug, Clone)]
pub(crate) struct Component {
    pub nodes: f64,
    pub edges: f64,
    pub max_degree: f64,
    pub is_bipartite: bool,
    /// Those of its vertices that are of a second mode.
    second_mode: f64,
}

impl Component {
    /// The pairs of its vertices that can have a tie.
    pub(crate) fn pairs(&self) -> f64 {
        let Self { nodes, second_mode, .. } = *self;
        if second_mode > 0.0 {
            second_mode * (nodes - second_mode)
        } else {
            nodes * (nodes - 1.0) / 2.0
        }
    }
}

/// The components of a graph, bare vertices included, and for each vertex its component and its
/// side in a two-colouring, as far as there is one.
pub(crate) fn components(graph: &Graph) -> (Vec<Component>, Vec<(u32, bool)>) {
    let census = Census::new(graph);
    let mut places = vec![None; graph.node_count() as usize];
    let (mut found, mut waiting) = (Vec::new(), Vec::new());
    for first in 0..graph.node_count() {
        if places[first as usize].is_some() {
            continue;
        }
        let index = found.len() as u32;
        let mut component = Component {
            nodes: 0.0,
            edges: 0.0,
            max_degree: 0.0,
            is_bipartite: true,
            second_mode: 0.0,
        };
        places[first as usize] = Some((index, false));
        waiting.push((first, false));
        while let Some((vertex, side)) = waiting.pop() {
            let degree = f64::from(graph.degree(vertex));
            component.second_mode += f64::from(graph.space().is_of_second_mode(vertex));
            component.nodes += 1.0;
            component.edges += degree / 2.0;
            component.max_degree = component.max_degree.max(degree);
            for &next in graph.space().ends_of(vertex).flat_map(|end| census.neighbours(end)) {
                match places[next as usize] {
                    Some((_, other)) => component.is_bipartite &= other != side,
                    None => {
                        places[next as usize] = Some((index, !side));
                        waiting.push((next, !side));
                    }
                }
            }
        }
        found.push(component);
    }
    (found, places.into_iter().flatten().collect())
}

pub(crate) struct Reference {
    pub graph: Graph,
    /// For each vertex its component, and its side if that component is bipartite for a reason.
    /// Empty if they say little, or no more than the edges do.
    blocks: Vec<(u32, Option<bool>)>,
}

impl Reference {
    pub(crate) fn new(graph: Graph) -> Self {
        let (components, places) = components(&graph);
        // With a few cycles it is bipartite by chance.
        let space = graph.space();
        let has_sides = |one: &Component| {
            one.is_bipartite && one.edges >= 1.25 * one.nodes && space.modes().is_none()
        };
        let room = |one: &Component| one.pairs() / if has_sides(one) { 2.0 } else { 1.0 };
        let room = components.iter().map(room).sum::<f64>() * space.ends_of(0).count() as f64;
        let largest = components.iter().map(|one| one.edges).fold(0.0, f64::max);
        let edges = f64::from(graph.edge_count());
        let is_coarse = (1.3 * edges..0.8 * graph.size().sites() as f64).contains(&room)
            && f64::from(graph.max_degree()) < 0.7 * largest;
        let block = |(index, side): (u32, bool)| {
            (index, has_sides(&components[index as usize]).then_some(side))
        };
        Self { blocks: places.into_iter().filter(|_| is_coarse).map(block).collect(), graph }
    }

    /// Whether the site lies where the blocks have no edges.
    #[inline]
    pub(crate) fn is_crossed_by(&self, site: Edge) -> bool {
        let [a, b] = self.graph.space().vertices(site).map(|end| self.blocks.get(end as usize));
        a.zip(b).is_some_and(|(a, b)| a.0 != b.0 || (a.1.is_some() && a.1 == b.1))
    }

    /// What a pin acts on: the edges, or the vacancies if those are fewer.
    pub(crate) fn pinned_sites(&self) -> u64 {
        let edges = u64::from(self.graph.edge_count());
        edges.min(self.graph.size().sites() - edges)
    }
}
