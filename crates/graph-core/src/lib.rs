//! Labelled simple graphs as a lattice gas: each of the C(N,2) vertex pairs is a site, and each
//! edge is a particle that hops between sites. A [`Space`] gives it the sites of a directed or a two-mode graph instead.
//!
//! [`Graph`] holds the particles in O(N + M) memory. [`TrackedGraph`] adds the caches that tell
//! what a [`Move`] would do to components, the largest degree and triangles before it is made.
//!
//! ```
//! use graphgas_graph_core::{Edge, Graph, TrackedGraph, Tracking};
//!
//! // 0 - 1 - 2   3 - 4
//! let graph = Graph::from_pairs(5, [(0, 1), (1, 2), (3, 4)])?;
//! let mut tracked = TrackedGraph::new(graph, Tracking::COMPONENTS);
//! assert_eq!(tracked.largest_component(), 2);
//!
//! // Moving the third edge to 2 - 3 would make one path of three edges.
//! let hop = tracked.graph().relocation(2, Edge::new(2, 3).unwrap()).unwrap();
//! assert_eq!(tracked.largest_component_after(&tracked.component_change(&hop)), 3);
//! tracked.apply(&hop);
//! assert_eq!(tracked.graph().component_sizes(), [3]);
//! # Ok::<(), graphgas_graph_core::GraphError>(())
//! ```

mod adjacency;
mod attributes;
mod components;
mod degree_counts;
mod edge;
mod error;
mod forest;
mod graph;
mod neighbours;
mod occupation;
#[cfg(feature = "petgraph")]
mod petgraph;
mod size;
mod space;
mod start;
mod tally;
mod tracked;
mod tracking;
mod triangles;

pub use attributes::{Attribute, AttributeValue};
pub use components::ComponentChange;
pub use edge::Edge;
pub use error::GraphError;
pub use graph::{Graph, Move, OrderParameter};
#[doc(hidden)]
pub use neighbours::Vectors;
pub use size::Size;
pub use space::{Kind, Space};
pub use tracked::TrackedGraph;
pub use tracking::Tracking;
pub use triangles::Triangles;

/// Marks the absence of a vertex, slot or half-edge in the index-linked structures.
const NONE: u32 = u32::MAX;
