//! Energies of graphs: the [`Energy`] trait, and the formula language that covers the usual ones.
//!
//! A [`Formula`] is parsed once and tabulated for one size into a [`Hamiltonian`], which is the
//! `Energy` that samplers and exact methods share, or into a [`Measure`]. Both are made of [`Term`]s.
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

mod call;
mod census;
mod classes;
mod composite;
mod distances;
mod energy;
mod error;
mod expression;
mod family;
mod formula;
mod function;
mod hamiltonian;
mod labelled;
mod linear;
mod measure;
mod parser;
mod proposed;
mod screen;
mod stored;
mod summand;
mod sums;
mod syntax;
mod temperature;
mod term;
mod terms;
mod totals;

pub use census::Census;
pub use energy::Energy;
pub use error::FormulaError;
pub use family::Family;
pub use formula::Formula;
pub use hamiltonian::Hamiltonian;
pub use measure::Measure;
pub use proposed::{Proposed, Remainder};
#[doc(hidden)]
pub use screen::Screen;
pub use sums::{Summands, steady_sum};
pub use temperature::{Temperature, TemperatureError};
pub use term::Term;
pub use totals::Totals;
