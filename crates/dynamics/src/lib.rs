//! Graphs in physical time. An [`Evolution`] follows independent runs after a quench, or as they grow, and a
//! [`Lifetime`] gives the mean time until a condition is met, by forward flux where that is too long to wait for.
//!
//! Both are plain data. They can be paused, stored with serde, split into shards and merged, and their results
//! depend only on their settings.
//!
//! ```
//! use graphgas_dynamics::{Evolution, Growth, Process, Runs};
//! use graphgas_energies::Temperature;
//! use graphgas_mc_engine::Control;
//!
//! // Preferential attachment leaves two thirds of the vertices with one edge.
//! let process = Process::new("0".parse()?, Temperature::INFINITE);
//! let growth = Growth::default().kernel("k".parse()?);
//! let mut evolution = Evolution::growing(process, growth, [10_000], Runs::new(16).seed(1))?;
//! evolution.run(&Control::default())?;
//!
//! let (degree, share) = evolution.moments()[0].degrees[0];
//! assert!(degree == 1 && (share.value - 2.0 / 3.0).abs() < 4.0 * share.error.unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The layers, from the bottom up. Each uses only those before it.
mod base;

mod kinetics;

mod growth;

mod evolution;

mod lifetime;

pub use base::error::DynamicsError;
pub use base::process::{Kinetics, Process};
pub use base::runs::Runs;
pub use evolution::Evolution;
pub use evolution::moment::Moment;
pub use growth::Growth;
pub use lifetime::Lifetime;
pub use lifetime::passage::{Doubt, Passage};
