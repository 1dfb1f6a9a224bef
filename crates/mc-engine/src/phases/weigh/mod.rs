//! The weights of the phases that a search has found.

pub(crate) mod balance;
pub(crate) mod basin;
pub(crate) mod carry;
pub(crate) mod climb;
pub(crate) mod counted;
pub(crate) mod entropy;
pub(crate) mod excitations;
pub(crate) mod names;
pub(crate) mod path;
pub(crate) mod route;
