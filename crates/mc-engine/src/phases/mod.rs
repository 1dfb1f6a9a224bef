//! Finding the phases of a system, and weighing them against each other.

pub(crate) mod cloud;
pub(crate) mod exits;
pub(crate) mod search;
pub(crate) mod system;
pub(crate) mod weigh;
pub(crate) mod weighing;
