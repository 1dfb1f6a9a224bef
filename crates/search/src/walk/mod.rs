//! One graph that is improved move by move, for a set time and in a set way.

mod moves;
pub(crate) mod plan;
pub(crate) mod start;
pub(crate) mod trial;
mod walker;
