//! What a term is, and what it sees of a graph and of a move.

pub(crate) mod census;
pub(crate) mod distances;
pub(crate) mod family;
pub(crate) mod global;
pub(crate) mod maximum;
pub(crate) mod proposed;
pub(crate) mod range;
pub(crate) mod rotations;
pub(crate) mod sided;
pub(crate) mod spectrum;
pub(crate) mod strong;
pub(crate) mod sums;
pub(crate) mod survey;
pub(crate) mod sweeps;
pub(crate) mod temperature;
pub(crate) mod term;
pub(crate) mod triads;
