//! Monte Carlo samplers for graphs of weight exp(-E/T): independent chains, parallel tempering,
//! annealing and flat histograms, all driving one Metropolis-Hastings [`Chain`].
//!
//! A [`Sampler`] is plain data. It can be paused, stored with serde, split into shards and merged,
//! and its results depend on nothing but its [`Settings`], its [`Method`] and the energy.
//!
//! ```
//! use graphgas_energies::{Formula, Temperature};
//! use graphgas_graph_core::Size;
//! use graphgas_mc_engine::{Method, Sampler, Settings};
//!
//! let size = Size::new(48, 12)?;
//! let energy = "-sum(k^2)/2".parse::<Formula>()?.tabulate(size)?;
//! let settings = Settings::new(size, [Temperature::new(4.0)?]).seed(1);
//! let results = Sampler::new(settings, Method::Simulate)?.finish(&energy)?;
//!
//! let point = &results.points[0];
//! let found = point.energy.unwrap();
//! assert!(point.converged());
//! assert!((found.value - -18.928285).abs() < 4.0 * found.error.unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod album;
mod annealing;
mod boltzmann;
mod canonical;
mod cell;
mod chain;
mod compound;
mod confined;
mod control;
mod effort;
mod error;
mod flat;
mod kept;
mod method;
mod metropolis;
mod model;
mod optimiser;
mod phases;
mod pin;
mod proposals;
mod random;
mod record;
mod recruit;
mod reference;
mod regrowth;
mod relabel;
mod results;
mod runs;
mod sampler;
mod saved;
mod scan;
mod settings;
mod shares;
#[cfg(test)]
mod stationary;
mod statistics;
mod swap;
mod verdict;
mod walker;

pub use chain::Chain;
pub use control::Control;
pub use error::SamplerError;
pub use method::{Annealing, Coordinate, FlatHistogram, Method, Swaps, Tempering};
pub use phases::Weighing;
pub use results::{Phase, Point, Results, Snapshot, SnapshotKind, Trace, TracePoint};
pub use sampler::Sampler;
pub use saved::SamplerV1;
pub use scan::diagram::{Boundary, CurvePoint, Diagram, Order, Region};
pub use scan::{Counts, Scan};
pub use settings::{Moves, Settings, Shard, Start};
pub use statistics::{ChainState, StatisticChain};
pub use verdict::Problem;
