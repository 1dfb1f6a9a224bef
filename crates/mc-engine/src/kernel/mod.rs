//! The Metropolis-Hastings loop, which knows no particular move or weight.

pub(crate) mod ahead;
pub(crate) mod draws;
pub(crate) mod metropolis;
