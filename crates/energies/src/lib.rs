//! Energies of graphs: the [`Energy`] trait, and the formula language that covers the usual ones.
//!
//! A [`Formula`] is parsed once and tabulated for one size into a [`Hamiltonian`], which is the
//! `Energy` that samplers and exact methods share.
//!
//! ```
//! use graphgas_energies::{Energy, Formula};
//! use graphgas_graph_core::{Graph, Size};
//!
//! let size = Size::new(10, 4)?;
//! let energy = "-sum(k^2)/2 - smax".parse::<Formula>()?.tabulate(size)?;
//! assert_eq!(energy.energy(&Graph::star(size)), -(16.0 + 4.0) / 2.0 - 4.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod energy;
mod error;
mod expression;
mod formula;
mod hamiltonian;
mod parser;
mod temperature;

pub use energy::Energy;
pub use error::FormulaError;
pub use formula::{Family, Formula};
pub use hamiltonian::Hamiltonian;
pub use temperature::{Temperature, TemperatureError};
