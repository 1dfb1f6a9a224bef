//! Numbers in, estimates out: error bars that allow for autocorrelation, convergence diagnostics,
//! reweighting, and the thermodynamics of a density of states. Nothing here knows about graphs.
//!
//! ```
//! use graphgas_analysis::{DensityOfStates, Level};
//!
//! // A two-level system, which is a fair coin at β = 0.
//! let levels = DensityOfStates::new([Level::new(0.0, 0.0, 0), Level::new(0.0, 1.0, 1)]);
//! let hot = levels.thermodynamics(0.0);
//! assert_eq!((hot.energy, hot.entropy), (0.5, 2_f64.ln()));
//!
//! // Its Schottky peak is at β = 2.39936.
//! let peak = levels.heat_capacity_peak(f64::INFINITY).unwrap();
//! assert!((peak - 2.39936).abs() < 1e-5);
//! ```

mod autocorrelation;
mod bins;
mod density;
mod diagnosis;
mod estimate;
mod histogram;
mod interpolation;
mod least_squares;
mod limit;
mod multistate;
mod profile;
mod reweighting;
mod rhat;
mod series;
mod switching;
mod tail;
#[doc(hidden)]
pub mod transition;

pub use bins::{Bin, Binned, Bins};
pub use density::{DensityOfStates, Level, Thermodynamics};
pub use diagnosis::Diagnosis;
#[doc(hidden)]
pub use estimate::tolerance;
pub use estimate::{Estimate, ln_sum_exp};
pub use histogram::Histogram;
#[doc(hidden)]
pub use interpolation::interpolate;
pub use least_squares::least_squares;
pub use limit::{extrapolate, growth_exponent};
pub use multistate::{Draws, Multistate};
pub use profile::{Extremum, Profile, ProfilePoint};
#[doc(hidden)]
pub use reweighting::Sorted;
pub use reweighting::{Reweighted, Reweighting, Sample};
pub use series::Series;
pub use switching::Switching;
pub use tail::{Tail, TailDoubt};
pub use transition::summary::{Coexistence, Transition};
