//! From `--keep`, `--regular` and `--degrees-of` to the graphs that are sampled.

use std::path::Path;

use graphgas_graph_core::{Graph, Size};

use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::input::check_memory;
use crate::networks::Vertices;
use crate::question::{Constraints, FileOptions, GraphSize, Keep};

impl Constraints {
    pub(crate) fn keeps_degrees(&self) -> bool {
        self.keep.contains(&Keep::Degrees) || self.regular.is_some() || self.degrees_of.is_some()
    }

    pub(crate) fn keeps_connected(&self) -> bool {
        self.keep.contains(&Keep::Connected)
    }

    /// Refuses to keep the edges where they are to vary.
    pub(crate) fn check_fugacity(&self, edges_vary: bool) -> Outcome {
        match edges_vary && (self.keeps_degrees() || self.keep.contains(&Keep::Edges)) {
            true => refuse(
                "a log-fugacity varies the number of edges, so neither that nor the degrees can be kept",
            ),
            false => Ok(()),
        }
    }

    /// The size that is `given`, or that `--regular` makes.
    pub(crate) fn size(&self, given: &GraphSize, context: &Context<'_>) -> Outcome<Size> {
        let (Some(degree), Some(nodes)) = (self.regular, given.nodes) else {
            return given.size(context);
        };
        Size::new(nodes, 0)?;
        if degree >= nodes {
            return refuse(format!(
                "no graph is {degree}-regular on N = {nodes} vertices: a vertex has only {} others",
                nodes - 1
            ));
        } else if degree * nodes % 2 == 1 {
            return refuse(format!(
                "no graph is {degree}-regular on N = {nodes} vertices: N times the degree must be even"
            ));
        }
        match given.edges_for(nodes, context)?.filter(|&edges| edges != degree * nodes / 2) {
            Some(edges) => refuse(format!(
                "--regular {degree} makes {} edges, not M = {edges}: leave out -M",
                degree * nodes / 2
            )),
            None => Ok(Size::new(nodes, degree * nodes / 2)?),
        }
    }

    /// The degrees that are kept at this size, which may be those of a `network`.
    pub(crate) fn degrees(&self, size: Size, network: Option<&Graph>) -> Outcome<Option<Vec<u32>>> {
        match (self.regular, network) {
            _ if !self.keeps_degrees() => Ok(None),
            (Some(degree), _) => {
                check_memory(64 * u64::from(size.nodes()))?;
                Ok(Some(vec![u32::try_from(degree).unwrap_or(u32::MAX); size.nodes() as usize]))
            }
            (_, Some(network)) => Ok(Some(network.degrees().to_vec())),
            _ => refuse(
                "--keep degrees needs degrees to keep: give a network with --start FILE or --degrees-of FILE, or --regular K",
            ),
        }
    }
}

impl FileOptions {
    /// A network that must have the size that is `given`, as far as it is.
    pub(crate) fn read_sized(
        &self,
        path: &Path,
        given: &GraphSize,
        context: &Context<'_>,
    ) -> Outcome<(Graph, Vertices)> {
        let network = self.read(path, given.nodes, context)?;
        let (vertices, graph) = (Vertices::of(&network), network.into_parts().0);
        match given
            .edges_for(graph.node_count().into(), context)?
            .filter(|&edges| edges != u64::from(graph.edge_count()))
        {
            Some(edges) => refuse(format!(
                "{} has {} edges, not M = {edges}: leave out -M",
                path.display(),
                graph.edge_count()
            )),
            None => Ok((graph, vertices)),
        }
    }
}
