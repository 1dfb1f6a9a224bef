//! A Python function of a graph as a term.

use std::path::Path;

use graphgas_energies::{Census, Term};
use graphgas_graph_io::Network;
use pyo3::prelude::*;

use crate::network::described;

/// A function of a list of edges. Python keeps its exceptions, and gives NaN for them.
#[derive(Debug)]
pub(crate) struct Measure(Option<Py<PyAny>>);

impl Measure {
    /// `make` gives the function for the graphs on the vertices of one network.
    pub(crate) fn new(make: &Py<PyAny>, path: &Path, network: &Network) -> Self {
        let (space, name) = (network.graph().space(), path.to_string_lossy().into_owned());
        let vertices = described(Some(network.names()), network.attributes());
        let kind = (space.nodes(), space.is_directed(), space.modes().map(|modes| modes[0]));
        Self(Python::attach(|py| make.call1(py, (name, vertices, kind)).ok()))
    }
}

impl Term for Measure {
    fn value(&self, graph: &Census<'_>) -> f64 {
        // In one order, so that a function cannot tell how a chain keeps them.
        let mut edges = Vec::<(u32, u32)>::from_iter(graph.graph().ties().map(Into::into));
        edges.sort_unstable();
        Python::attach(|py| self.0.as_ref()?.call1(py, (edges,)).ok()?.extract(py).ok())
            .unwrap_or(f64::NAN)
    }
}
