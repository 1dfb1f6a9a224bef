//! From a network back to its ensemble. A [`NullModel`] tells whether the network is surprising among
//! random ones, and a [`Fit`] finds the energy that makes it likeliest.
//!
//! Both choose their own lengths and judge their own convergence. Like a sampler they can be paused and
//! stored, and their results do not depend on the number of threads.
//!
//! ```
//! use graphgas_graph_core::{Graph, Size};
//! use graphgas_inference::{NullModel, NullOptions};
//! use graphgas_mc_engine::{Control, Settings};
//!
//! // Of the 70 graphs in which six vertices all have degree 2, ten are two triangles.
//! let network = Graph::from_pairs(6, [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)])?;
//! let ensemble = Settings::new(network.size(), []).keep_degrees(network.degrees().to_vec());
//! let mut null = NullModel::new(network, ensemble, vec!["triangles".parse()?], NullOptions::default())?;
//! null.run(&Control::default())?;
//!
//! let found = &null.comparisons()[0];
//! let p = found.p_high.unwrap();
//! assert!(found.converged() && (p.value - 1.0 / 7.0).abs() < 4.0 * p.error.unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod fit;
mod independent;
mod null;
mod round;

pub use error::InferenceError;
pub use fit::Fit;
pub use fit::goodness::{Agreement, Check, Feature};
pub use fit::options::FitOptions;
pub use fit::predict::Prediction;
pub use fit::results::{Coefficient, Fitted, Flaw, Role};
pub use null::comparison::{Comparison, Doubt};
pub use null::{NullModel, NullOptions};
