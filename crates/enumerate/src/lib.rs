//! Exact thermodynamics of graphs, by three independent methods.
//!
//! | [`Method`] | energies | limit |
//! |---|---|---|
//! | topologies | any [`Energy`](graphgas_energies::Energy) | M ≤ 12, or 17 with the `nauty` feature |
//! | components | `f(smax)` and `sum(f(s))` | M ≤ 1000, or 400 when 100 < N < 3M |
//! | | functions of those | M ≤ 60 |
//! | degrees | `f(kmax)`, `sum(f(k))` and functions of those | M ≤ 46 |
//!
//! ```
//! use graphgas_energies::{Formula, Temperature};
//! use graphgas_enumerate::Exact;
//! use graphgas_graph_core::Size;
//!
//! let energy = "-smax^2".parse::<Formula>()?.tabulate(Size::new(500, 125)?)?;
//! let averages = Exact::new(&energy)?.at(Temperature::new(192.5)?)?;
//! assert!((averages.heat_capacity - 392.14).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod components;
mod degrees;
mod error;
mod exact;
mod interrupt;
mod joint;
mod labelled;
mod levels;
mod means;
mod method;
mod topologies;

pub use components::Draws;
pub use error::ExactError;
pub use exact::{Averages, Exact};
pub use interrupt::interruptible;
#[doc(hidden)]
pub use joint::{Joint, Route, Sum, Summed};
pub use means::Means;
pub use method::Method;
pub use topologies::{Catalogue, Ranked, Topology};
