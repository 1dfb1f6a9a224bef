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

// The layers, from the bottom up. Each uses only those before it.
mod base;

mod language;

mod terms;

mod compile;

pub use base::census::Census;
pub use base::family::Family;
#[doc(hidden)]
pub use base::global::Global;
#[doc(hidden)]
pub use base::maximum::Maximum;
pub use base::proposed::Proposed;
pub use base::proposed::Remainder;
pub use base::sums::Summands;
pub use base::sums::steady_sum;
#[doc(hidden)]
pub use base::survey::Survey;
pub use base::temperature::Temperature;
pub use base::temperature::TemperatureError;
pub use base::term::Term;
pub use base::triads::TRIADS;
pub use compile::energy::Energy;
#[doc(hidden)]
pub use compile::fitted::{FitTerm, FitTerms};
pub use compile::formula::Formula;
#[doc(hidden)]
pub use compile::gauge::Gauge;
#[doc(hidden)]
pub use compile::growing::GrowingEnergy;
pub use compile::hamiltonian::Hamiltonian;
pub use compile::kernel::Kernel;
pub use compile::measure::Measure;
#[doc(hidden)]
pub use compile::needs::Needs;
#[doc(hidden)]
pub use compile::objective::Objective;
#[doc(hidden)]
pub use compile::screen::Screen;
pub use compile::totals::Totals;
pub use language::error::FormulaError;
#[doc(hidden)]
pub use language::statistic::{ByVertex, FreeConstant};
