//! A graph with the caches that energies share.

mod shortcuts;
mod ties;
mod untracked;
mod weak;

use self::weak::Weak;
use crate::adjacency::Adjacency;
use crate::degree_counts::DegreeCounts;
use crate::forest::Forest;
use crate::neighbours::{self, Neighbours};
use crate::{ComponentChange, Edge, Graph, GraphError, Move, OrderParameter, Tracking, Triangles};

/// A [`Graph`] that can tell what a move would do before it is made.
///
/// Every question has the right answer whatever is tracked. One whose cache is missing is answered
/// from scratch, in O(N + M) or more.
///
/// Questions about neighbours are asked of an [end](crate::Space), and answered with vertices. So in a directed graph
/// the common neighbours of u's tail and v's head are the w of all paths u → w → v. Those about triangles are for
/// undirected graphs.
#[derive(Debug, Clone)]
pub struct TrackedGraph {
    graph: Graph,
    tracking: Tracking,
    degrees: Option<DegreeCounts>,
    adjacency: Option<Adjacency>,
    forest: Option<Forest>,
    /// In place of those two, in a directed graph.
    weak: Option<Box<Weak>>,
    neighbours: Option<Neighbours>,
    triangles: Option<Triangles>,
}

impl TrackedGraph {
    /// Builds the caches. O(N + M).
    pub fn new(graph: Graph, tracking: Tracking) -> Self {
        let degrees = tracking.includes(Tracking::MAX_DEGREE).then(|| DegreeCounts::new(&graph));
        let (has_components, is_directed) =
            (tracking.includes(Tracking::COMPONENTS), graph.space().is_directed());
        let adjacency = (has_components && !is_directed).then(|| Adjacency::new(&graph));
        let weak = (has_components && is_directed).then(|| Box::new(Weak::new(&graph)));
        let forest = adjacency.as_ref().map(|adjacency| {
            Forest::new(&graph, adjacency, tracking.includes(Tracking::COMPONENT_VERTICES))
        });
        let is_listed = tracking.includes(Tracking::COMMON_NEIGHBOURS)
            || (tracking.includes(Tracking::NEIGHBOURS) && adjacency.is_none());
        let neighbours = is_listed.then(|| Neighbours::new(&graph));
        let triangles = tracking.includes(Tracking::TRIANGLES).then(|| Triangles::count(&graph));
        Self { graph, tracking, degrees, adjacency, forest, weak, neighbours, triangles }
    }

    /// The graph.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The caches that are kept.
    #[inline]
    pub fn tracking(&self) -> Tracking {
        self.tracking
    }

    /// The graph, without the caches.
    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// k_max. O(1) with [`Tracking::MAX_DEGREE`].
    #[inline]
    pub fn max_degree(&self) -> u32 {
        self.degrees.as_ref().map_or_else(|| self.graph.max_degree(), DegreeCounts::max)
    }

    /// k_max after the move. O(1) with [`Tracking::MAX_DEGREE`].
    #[inline]
    pub fn max_degree_after(&self, step: &Move) -> u32 {
        let Some(degrees) = &self.degrees else {
            return self.graph.after(step).max_degree();
        };
        degrees.max_after(&self.graph, step)
    }

    /// s_max. O(1) with [`Tracking::COMPONENTS`].
    #[inline]
    pub fn largest_component(&self) -> u32 {
        match &self.forest {
            Some(forest) => forest.sizes().max(),
            None => self.untracked_largest(),
        }
    }

    /// What the move does to the sizes of components. With [`Tracking::COMPONENTS`] it is O(1)
    /// unless the removed edge may lie on a cycle, or the added one lands in the same component.
    #[inline(always)]
    pub fn component_change(&self, step: &Move) -> ComponentChange {
        match (&self.forest, &self.adjacency) {
            (Some(forest), Some(adjacency)) => forest.change(adjacency, step),
            _ => self.untracked_change(step),
        }
    }

    /// The same in vertices, for a graph that has a forest.
    fn vertex_change(&self, step: &Move) -> ComponentChange {
        let caches = self.forest.as_ref().zip(self.adjacency.as_ref());
        caches.map(|(forest, lists)| forest.vertex_change(lists, step)).expect("it has a forest")
    }

    /// s_max after the move whose [`Self::component_change`] is given.
    #[inline(always)]
    pub fn largest_component_after(&self, change: &ComponentChange) -> u32 {
        match &self.forest {
            Some(forest) => forest.sizes().max_after(change.before, change.after),
            None => self.untracked_largest_after(change),
        }
    }

    /// s_max or k_max.
    #[inline]
    pub fn order_parameter(&self, which: OrderParameter) -> u32 {
        match which {
            OrderParameter::LargestComponent => self.largest_component(),
            OrderParameter::MaxDegree => self.max_degree(),
        }
    }

    /// s_max or k_max after the move.
    #[inline]
    pub fn order_parameter_after(&self, which: OrderParameter, step: &Move) -> u32 {
        match which {
            OrderParameter::LargestComponent => {
                self.largest_component_after(&self.component_change(step))
            }
            OrderParameter::MaxDegree => self.max_degree_after(step),
        }
    }

    /// The most vertices in one component. O(1) with [`Tracking::COMPONENT_VERTICES`].
    pub fn most_vertices(&self) -> u32 {
        let tracked = self.forest.as_ref().and_then(Forest::most_vertices);
        let tracked = tracked.or_else(|| Some(self.weak.as_ref()?.most_vertices()));
        tracked.unwrap_or_else(|| self.graph.most_vertices())
    }

    /// The most vertices in one component after the move. With [`Tracking::COMPONENT_VERTICES`] it
    /// costs as much as [`Self::component_change`].
    pub fn most_vertices_after(&self, step: &Move) -> u32 {
        let caches = self.forest.as_ref().zip(self.adjacency.as_ref());
        let tracked = caches.and_then(|(forest, lists)| forest.most_vertices_after(lists, step));
        let tracked = tracked.or_else(|| Some(self.weak.as_ref()?.most_vertices_after(step)));
        tracked.unwrap_or_else(|| self.graph.after(step).most_vertices())
    }

    /// Triangles gained less triangles lost. O(the lower degree of each edge) with
    /// [`Tracking::NEIGHBOURS`].
    #[inline(always)]
    pub fn triangle_change(&self, step: &Move) -> i64 {
        let common = |edge: Edge| i64::from(self.common_neighbours(edge.ends()[0], edge.ends()[1]));
        let gain = match &self.neighbours {
            Some(neighbours) => neighbours::common_gain(neighbours, step),
            None => step.added().map_or(0, common) - step.removed().map_or(0, common),
        };
        gain - self.spoilt_triangles(step)
    }

    /// The new edge closes no triangle with the one that leaves.
    #[inline(always)]
    fn spoilt_triangles(&self, step: &Move) -> i64 {
        let (Some(added), Some(removed)) = (step.added(), step.removed()) else { return 0 };
        let Some(side) = added.third_side(removed) else { return 0 };
        self.graph.contains(side).into()
    }

    /// The number of vertices joined to both of two different vertices. O(the lower degree) or
    /// less with [`Tracking::COMMON_NEIGHBOURS`].
    #[inline(always)]
    pub fn common_neighbours(&self, a: u32, b: u32) -> u32 {
        match &self.neighbours {
            Some(neighbours) => neighbours::count_common(neighbours, a, b),
            None => self.untracked_common(a, b).len() as u32,
        }
    }

    /// Whether each of three pairs has any, which is quicker than asking one by one.
    #[doc(hidden)]
    #[inline(always)]
    pub fn have_common_neighbours(&self, pairs: [[u32; 2]; 3]) -> [bool; 3] {
        let Some(neighbours) = &self.neighbours else {
            return pairs.map(|[a, b]| self.common_neighbours(a, b) > 0);
        };
        let bits = neighbours::have_common(neighbours, pairs);
        [bits & 1 != 0, bits & 2 != 0, bits & 4 != 0]
    }

    /// Calls `visit` for each of the [`Self::common_neighbours`], in rising order.
    #[inline]
    pub fn for_each_common_neighbour(&self, a: u32, b: u32, visit: impl FnMut(u32)) {
        match &self.neighbours {
            Some(neighbours) => neighbours::for_each_common(neighbours, [a, b], visit),
            None => self.untracked_common(a, b).into_iter().for_each(visit),
        }
    }

    /// The neighbour of `vertex` that has `rank` others below it. O(1) with
    /// [`Tracking::COMMON_NEIGHBOURS`], or O(N/64) in a dense graph.
    #[inline]
    pub fn neighbour(&self, vertex: u32, rank: u32) -> Option<u32> {
        match &self.neighbours {
            Some(neighbours) => neighbours.get(&self.graph, vertex, rank),
            None => Neighbours::new(&self.graph).get(&self.graph, vertex, rank),
        }
    }

    /// The triangles on an edge, or those that it would close. For an edge of the graph it is O(1)
    /// with [`Tracking::TRIANGLES`].
    #[inline]
    pub fn triangles_on(&self, edge: Edge) -> u32 {
        let tracked = self
            .triangles
            .as_ref()
            .and_then(|triangles| self.graph.slot_of(edge).map(|slot| triangles.by_edge()[slot]));
        tracked.unwrap_or_else(|| self.common_neighbours(edge.ends()[0], edge.ends()[1]))
    }

    /// Whether some vertex has a tie, in any direction, to both vertices of a site.
    #[inline]
    pub fn has_triangle_on(&self, site: Edge) -> bool {
        let space = self.graph.space();
        if !space.is_directed() {
            return self.triangles_on(site) > 0;
        }
        let [from, to] = space.vertices(site);
        let [into_from, into_to] = [from, to].map(|vertex| space.head(vertex));
        self.have_common_neighbours([[from, to], [from, into_to], [into_from, into_to]])
            != [false; 3]
            || self.common_neighbours(into_from, to) > 0
    }

    /// The triangles at a vertex. O(1) with [`Tracking::TRIANGLES`].
    #[inline]
    pub fn triangles_at(&self, vertex: u32) -> u32 {
        match &self.triangles {
            Some(triangles) => triangles.by_vertex()[vertex as usize],
            None => Triangles::count(&self.graph).by_vertex()[vertex as usize],
        }
    }

    /// Calls `visit` for each neighbour of `vertex`. O(its degree) with [`Tracking::NEIGHBOURS`]. The
    /// order is rising with [`Tracking::COMMON_NEIGHBOURS`], and otherwise not set.
    #[inline(always)]
    pub fn for_each_neighbour(&self, vertex: u32, visit: impl FnMut(u32)) {
        match (&self.neighbours, &self.adjacency) {
            (Some(neighbours), _) => neighbours.for_each(&self.graph, vertex, visit),
            (_, Some(adjacency)) => adjacency.neighbours(vertex).for_each(visit),
            _ => self.untracked_neighbours(vertex).into_iter().for_each(visit),
        }
    }

    /// Adds an isolated vertex, which is the last, and keeps the caches. O(1) on average in a sparse graph.
    pub fn add_vertex(&mut self) -> Result<(), GraphError> {
        let heads = self.graph.space().heads().start;
        self.graph.add_vertex()?;
        if self.graph.space().heads().start != heads {
            *self = Self::new(self.graph.clone(), self.tracking);
            return Ok(());
        }
        self.weak.iter_mut().for_each(|weak| weak.add_vertex(self.graph.space()));
        self.degrees.iter_mut().for_each(DegreeCounts::add_vertex);
        self.adjacency.iter_mut().for_each(Adjacency::add_vertex);
        self.forest.iter_mut().for_each(Forest::add_vertex);
        self.neighbours.iter_mut().for_each(|neighbours| neighbours.add_vertex(&self.graph));
        self.triangles.iter_mut().for_each(Triangles::add_vertex);
        Ok(())
    }

    /// Makes the move, which must have come from this graph as it is now.
    #[inline(always)]
    pub fn apply(&mut self, step: &Move) {
        if self.tracking == Tracking::NOTHING {
            self.graph.apply(step);
        } else if let (Some(neighbours), true) =
            (&mut self.neighbours, self.tracking.is_only_neighbours())
        {
            self.graph.apply(step);
            neighbours::apply(neighbours, &{ *step });
        } else {
            self.apply_with_caches(*step);
        }
    }

    #[inline(never)]
    fn apply_with_caches(&mut self, step: Move) {
        if let Some(degrees) = &mut self.degrees {
            degrees.apply(&self.graph, &step);
        }
        if self.triangles.is_some() {
            self.shift_triangles(step.slot(), step.removed(), -1);
        }
        self.graph.apply(&step);
        self.relink(step);
        if let Some(neighbours) = &mut self.neighbours {
            neighbours::apply(neighbours, &step);
        }
        if let Some(triangles) = &mut self.triangles {
            triangles.fit_slots(&self.graph, step.slot());
            self.shift_triangles(step.slot(), step.added(), 1);
        }
    }

    /// Counts the triangles on an edge of the graph in or out.
    #[inline(never)]
    fn shift_triangles(&mut self, slot: usize, edge: Option<Edge>, by: i32) {
        let Self { graph, neighbours, triangles, .. } = self;
        if let (Some(edge), Some(triangles), Some(neighbours)) = (edge, triangles, neighbours) {
            neighbours::for_each_common(neighbours, edge.ends(), |apex| {
                triangles.shift(graph, slot, edge, apex, by)
            });
        }
    }

    /// Brings the neighbour lists and the forest up to a move that the graph has made.
    #[inline(always)]
    fn relink(&mut self, step: Move) {
        let Some(adjacency) = &mut self.adjacency else {
            return self.weak.iter_mut().for_each(|weak| weak.apply(&step));
        };

        if let Some(edge) = step.removed() {
            adjacency.unlink(step.slot(), edge);
            if let Some(forest) = &mut self.forest {
                forest.remove(adjacency, edge);
            }
        }
        if let Some(edge) = step.added() {
            if let Some(forest) = &mut self.forest {
                forest.insert(adjacency, edge);
            }
            adjacency.link(step.slot(), edge);
        } else if let Some(&filler) = self.graph.edges().get(step.slot()) {
            adjacency.unlink(self.graph.edges().len(), filler);
            adjacency.link(step.slot(), filler);
        }
        if let Some(forest) = &mut self.forest {
            forest.replant_if_due(&self.graph, adjacency);
        }
    }
}
