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

// The layers, from the bottom up. Each uses only those before it.
mod base;

mod ensemble;

mod settings;

mod kernel;

mod targets;

mod moves;

mod chain;

#[doc(hidden)]
pub mod pull;

mod measure;

mod ladder;

mod phases;

mod samplers;

mod scan;

mod saved;

pub use base::control::Control;
pub use base::error::SamplerError;
#[doc(hidden)]
pub use base::random::shared as random;
pub use chain::by_hand::Chain;
pub use chain::statistics::ChainState;
pub use chain::statistics::StatisticChain;
pub use measure::results::Phase;
pub use measure::results::Point;
pub use measure::results::Reach;
pub use measure::results::Results;
pub use measure::results::Snapshot;
pub use measure::results::SnapshotKind;
pub use measure::results::Trace;
pub use measure::results::TracePoint;
pub use measure::verdict::Problem;
#[doc(hidden)]
pub use phases::exits::{Exit, Feature};
pub use phases::weighing::Weighing;
pub use samplers::flat::profiling::Profiling;
pub use samplers::sampler::Sampler;
pub use saved::SamplerV1;
pub use scan::Scan;
pub use scan::counted::Counts;
pub use scan::diagram::Boundary;
pub use scan::diagram::CurvePoint;
pub use scan::diagram::Diagram;
pub use scan::diagram::Means;
pub use scan::diagram::Order;
pub use scan::diagram::Region;
pub use scan::diagram::Unweighed;
pub use settings::Moves;
pub use settings::Settings;
pub use settings::Shard;
pub use settings::Start;
pub use settings::method::Annealing;
pub use settings::method::Coordinate;
pub use settings::method::FlatHistogram;
pub use settings::method::Method;
pub use settings::method::Swaps;
pub use settings::method::Tempering;
