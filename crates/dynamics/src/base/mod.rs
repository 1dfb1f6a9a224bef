//! What is asked for, and how it can fail.

pub(crate) mod error;
pub(crate) mod process;
pub(crate) mod runs;
