//! Symmetries that are imposed on a graph, and those that it is found to have.

pub(crate) mod automorphisms;
pub(crate) mod cyclic;
pub(crate) mod isomorphism;
