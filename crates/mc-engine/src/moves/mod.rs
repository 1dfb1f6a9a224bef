//! The ways to change a graph. Each keeps the target by itself, so any mixture of them is exact.

pub(crate) mod compound;
pub(crate) mod detour;
pub(crate) mod focused;
pub(crate) mod groups;
pub(crate) mod homophily;
pub(crate) mod hubs;
pub(crate) mod listed;
pub(crate) mod pairs;
pub(crate) mod plain;
pub(crate) mod recruit;
pub(crate) mod regrowth;
pub(crate) mod relabel;
pub(crate) mod repair;
pub(crate) mod shares;
pub(crate) mod shed;
pub(crate) mod subdivide;
pub(crate) mod swap;
pub(crate) mod trades;
pub(crate) mod transpose;
pub(crate) mod triads;
