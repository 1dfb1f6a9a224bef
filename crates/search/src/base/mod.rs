//! What is asked, and how graphs compare.

pub(crate) mod error;
pub(crate) mod landscape;
pub(crate) mod problem;
pub(crate) mod score;
pub(crate) mod strategy;
