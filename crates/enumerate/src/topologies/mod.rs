//! The isomorphism classes of graphs with M edges, as a stream.

mod cores;
#[cfg(feature = "nauty")]
mod generate;
mod sums;
mod tables;
mod topology;
mod trees;

use graphgas_graph_core::Size;

use self::cores::Core;
pub use self::sums::Ranked;
pub use self::topology::Topology;
use self::topology::{exchanges, for_each_multiset};
use self::trees::RootedTrees;
use crate::ExactError;

/// The connected graphs up to some number of edges, from which all topologies are put together. It
/// depends on neither N nor the energy.
///
/// ```
/// use graphgas_enumerate::Catalogue;
/// use graphgas_graph_core::Size;
///
/// // Three edges on four vertices make a triangle, a star or a path.
/// let mut counts = Vec::new();
/// Catalogue::new(3)?.for_each(Size::new(4, 3)?, |class| counts.push(class.labellings(4)))?;
/// counts.sort();
/// assert_eq!(counts, [4_u32, 4, 12].map(Into::into));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Catalogue {
    /// By number of edges.
    cores: Vec<Vec<Core>>,
    trees: RootedTrees,
    notices: Vec<String>,
}

/// A stretch of the connected graphs with `edges` edges: those on some cores, or the trees.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    edges: usize,
    cores: Option<&'a [Core]>,
}

/// The topologies of one size, in pieces that can be visited independently.
struct Stream<'a> {
    catalogue: &'a Catalogue,
    size: Size,
    /// The connected graphs with up to M/2 edges, by rising size. Only they can occur twice.
    small: Vec<Topology>,
    /// A piece has its largest component in this stretch, or among the small ones for `None`.
    pieces: Vec<Option<Stretch<'a>>>,
}

impl Catalogue {
    /// The most edges of any catalogue.
    pub const MAX_EDGES: u32 = 17;
    /// The most edges of the table inside the crate.
    pub const SHIPPED_EDGES: u32 = 12;

    /// What happened to the cache that the user may want to know.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Visits each connected graph with `edges` edges, in a fixed order.
    pub fn for_each_connected(
        &self,
        edges: u32,
        mut visit: impl FnMut(&Topology),
    ) -> Result<(), ExactError> {
        self.check_reach(edges)?;
        self.stretches(edges as usize).for_each(|stretch| self.visit(stretch, &mut visit));
        Ok(())
    }

    /// Visits each topology with M edges that fits on N vertices, in a fixed order.
    pub fn for_each(&self, size: Size, mut visit: impl FnMut(&Topology)) -> Result<(), ExactError> {
        self.try_for_each(size, |topology| {
            visit(topology);
            Ok::<(), ExactError>(())
        })?
    }

    /// The same, up to the first visit that fails, whose error is the inner one.
    pub fn try_for_each<E>(
        &self,
        size: Size,
        mut visit: impl FnMut(&Topology) -> Result<(), E>,
    ) -> Result<Result<(), E>, ExactError> {
        let stream = self.stream(size)?;
        Ok(stream.pieces.iter().try_for_each(|&piece| {
            let mut visited = Ok(());
            stream.visit(piece, &mut |topology| {
                if visited.is_ok() {
                    visited = visit(topology)
                }
            });
            visited
        }))
    }

    fn check_reach(&self, edges: u32) -> Result<(), ExactError> {
        let reach = self.cores.len() as u32 - 1;
        if edges <= reach { Ok(()) } else { Err(ExactError::BeyondCatalogue(reach)) }
    }

    fn stretches(&self, edges: usize) -> impl Iterator<Item = Stretch<'_>> {
        // Each edge outside the core multiplies the number of dressings by about four.
        let chunks = self.cores[..=edges].iter().enumerate().flat_map(move |(in_core, cores)| {
            cores.chunks((8192_u64 >> (2 * (edges - in_core))).max(1) as usize).map(Some)
        });
        (edges > 0)
            .then_some(None)
            .into_iter()
            .chain(chunks)
            .map(move |cores| Stretch { edges, cores })
    }

    fn visit(&self, Stretch { edges, cores }: Stretch<'_>, visit: &mut dyn FnMut(&Topology)) {
        let mut sized = |graph: &Topology| {
            let mut graph = *graph;
            graph.largest_component = edges as u8;
            visit(&graph);
        };
        let Some(cores) = cores else { return self.trees.for_each_free(edges, &mut sized) };
        cores.iter().for_each(|core| {
            core.for_each_dressing(&self.trees, edges - core.edges.len(), &mut sized)
        });
    }

    fn stream(&self, size: Size) -> Result<Stream<'_>, ExactError> {
        if !size.space().is_undirected() {
            return Err(ExactError::OnlyUndirected(crate::Method::Topologies));
        }
        self.check_reach(size.edges())?;
        let mut small = Vec::new();
        for edges in 1..=size.edges() / 2 {
            self.for_each_connected(edges, |graph| small.push(*graph))?;
        }
        let large =
            (size.edges() / 2 + 1..=size.edges()).flat_map(|edges| self.stretches(edges as usize));
        Ok(Stream {
            catalogue: self,
            size,
            small,
            pieces: [None].into_iter().chain(large.map(Some)).collect(),
        })
    }
}

impl Stream<'_> {
    /// Each way to make `edges` edges out of small components.
    fn for_each_remainder(&self, edges: usize, visit: &mut dyn FnMut(&Topology)) {
        let items = (&self.small[..], (|part| part.pairs().len()) as fn(&Topology) -> usize);
        for_each_multiset(items, self.small.len(), edges, &mut Vec::new(), &mut |chosen| {
            let mut graph = Topology::bare(0);
            chosen.iter().for_each(|&part| graph.graft(&self.small[part], None));
            graph.automorphisms *= exchanges(chosen);
            graph.largest_component =
                chosen.first().map_or(0, |&part| self.small[part].largest_component);
            visit(&graph);
        });
    }

    fn visit(&self, piece: Option<Stretch<'_>>, visit: &mut dyn FnMut(&Topology)) {
        let mut fitting = |graph: &Topology| {
            crate::interrupt::check();
            if graph.vertex_count() <= self.size.nodes() {
                visit(graph);
            }
        };
        let edges = self.size.edges() as usize;
        let Some(stretch) = piece else { return self.for_each_remainder(edges, &mut fitting) };
        let mut remainders = Vec::new();
        self.for_each_remainder(edges - stretch.edges, &mut |remainder| {
            remainders.push(*remainder)
        });
        self.catalogue.visit(stretch, &mut |largest| {
            for remainder in &remainders {
                let mut graph = *largest;
                graph.graft(remainder, None);
                fitting(&graph);
            }
        });
    }
}
