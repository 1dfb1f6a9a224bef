//! From the tree of a formula to an energy or a measure for one size.

pub(crate) mod composite;
mod constants;
pub(crate) mod energy;
pub(crate) mod fitted;
pub(crate) mod formula;
pub(crate) mod gauge;
pub(crate) mod growing;
pub(crate) mod hamiltonian;
pub(crate) mod kernel;
mod limits;
pub(crate) mod linear;
pub(crate) mod measure;
pub(crate) mod needs;
pub(crate) mod objective;
pub(crate) mod screen;
mod slow;
pub(crate) mod stored;
mod swapped;
pub(crate) mod totals;
