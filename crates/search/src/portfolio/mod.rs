//! A run: trials one after another, each chosen by what those before have found.

pub(crate) mod pool;
pub(crate) mod run;
mod shelves;
mod tiers;
