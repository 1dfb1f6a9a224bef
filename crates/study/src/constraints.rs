//! From `--keep`, `--regular` and `--degrees-of` to the graphs that are sampled.

use std::path::Path;

use graphgas_graph_core::{Graph, Size, Space};

use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::input::check_memory;
use crate::networks::Vertices;
use crate::question::{Constraints, FileOptions, GraphKind, GraphSize, Keep};

/// The graph whose mutual pairs are kept, if they are.
pub(crate) fn mutual<'a>(keep: &[Keep], network: Option<&'a Graph>) -> Outcome<Option<&'a Graph>> {
    match network {
        _ if !keep.contains(&Keep::Mutual) => Ok(None),
        Some(network) if network.space().is_directed() => Ok(Some(network)),
        Some(_) => refuse("only a directed graph has mutual pairs to keep: give --directed"),
        None => refuse(
            "--keep mutual needs a directed network: give --directed, and --start FILE or --degrees-of FILE",
        ),
    }
}

/// The M that gives this degree to every vertex, or to every tail.
fn regular_edges(space: Space, degree: u64) -> Outcome<u64> {
    let (nodes, [tails, heads]) = (space.nodes(), space.sides().map(u64::from));
    let others = if space.modes().is_some() { heads } else { u64::from(nodes) - 1 };
    let none = |why: String| {
        refuse(format!("no graph is {degree}-regular on N = {nodes} vertices: {why}"))
    };
    match degree.saturating_mul(tails) {
        _ if degree > others => none(format!("a vertex has only {others} others")),
        ends if space.is_undirected() && ends % 2 == 1 => {
            none("N times the degree must be even".into())
        }
        ends if space.is_undirected() => Ok(ends / 2),
        edges if edges % heads != 0 => {
            none(format!("the {heads} of the second mode cannot share {edges} edges equally"))
        }
        edges => Ok(edges),
    }
}

impl Constraints {
    pub(crate) fn keeps_degrees(&self) -> bool {
        self.keep.iter().any(|kept| matches!(kept, Keep::Degrees | Keep::Mutual))
            || self.regular.is_some()
            || self.degrees_of.is_some()
    }

    pub(crate) fn keeps_connected(&self) -> bool {
        self.keep.contains(&Keep::Connected)
    }

    pub(crate) fn refuse_soft(&self) -> Outcome {
        match self.keep.contains(&Keep::ExpectedDegrees) {
            true => refuse(
                "only null takes --keep expected-degrees: its --graphs gives samples of that model",
            ),
            false => Ok(()),
        }
    }

    /// Refuses to keep the edges where they are to vary.
    pub(crate) fn check_fugacity(&self, edges_vary: bool) -> Outcome {
        self.refuse_soft()?;
        match edges_vary && (self.keeps_degrees() || self.keep.contains(&Keep::Edges)) {
            true => refuse(
                "a log-fugacity varies the number of edges, so neither that nor the degrees can be kept",
            ),
            false => Ok(()),
        }
    }

    /// The size that is `given`, or that `--regular` makes.
    pub(crate) fn size(
        &self,
        space: Space,
        given: &GraphSize,
        context: &Context<'_>,
    ) -> Outcome<Size> {
        let Some(degree) = self.regular else { return given.size_in(space, context) };
        let made = regular_edges(space, degree)?;
        match given.edges_for(space.nodes().into(), context)?.filter(|&edges| edges != made) {
            Some(edges) => refuse(format!(
                "--regular {degree} makes {made} edges, not M = {edges}: leave out -M"
            )),
            None => Ok(Size::within(space, made)?),
        }
    }

    /// The degrees that are kept at this size, which may be those of a `network`.
    pub(crate) fn degrees(&self, size: Size, network: Option<&Graph>) -> Outcome<Option<Vec<u32>>> {
        self.refuse_soft()?;
        mutual(&self.keep, network.filter(|_| self.regular.is_none()))?;
        match (self.regular, network) {
            _ if !self.keeps_degrees() => Ok(None),
            (Some(degree), _) => {
                check_memory(64 * u64::from(size.nodes()))?;
                let (space, degree) = (size.space(), u32::try_from(degree).unwrap_or(u32::MAX));
                let of_end = |end| {
                    if space.tails().contains(&end) {
                        degree
                    } else {
                        size.edges() / space.sides()[1]
                    }
                };
                Ok(Some((0..space.ends()).map(of_end).collect()))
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
        (given, kind): (&GraphSize, GraphKind),
        context: &Context<'_>,
    ) -> Outcome<(Graph, Vertices)> {
        let network = self.read(path, (given.nodes, kind), context)?;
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
