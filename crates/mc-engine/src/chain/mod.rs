//! One Markov chain, from a graph, a target and a mixture of moves.

pub(crate) mod by_hand;
pub(crate) mod start;
#[cfg(test)]
pub(crate) mod stationary;
#[cfg(test)]
mod stationary_sided;
pub(crate) mod statistics;
pub(crate) mod walker;
