//! The graph of lowest energy. A [`Search`] takes a [`Problem`], tries annealing and tabu search, with and without a
//! cyclic symmetry and at neighbouring sizes, and gives more effort to what has done well.
//!
//! It is plain data. It can be paused, stored with serde, split into shards and merged, and its [`Optimum`] depends
//! only on its settings.
//!
//! ```
//! use graphgas_mc_engine::Control;
//! use graphgas_search::{Problem, Search, Strategy};
//!
//! // The most edges on ten vertices without a cycle of three or four: Petersen's graph.
//! let problem = Problem::new("-edges + inf*(triangles + squares)".parse()?, 10);
//! let mut search = Search::new(problem, Strategy::default().seed(1).target(-15.0))?;
//! search.run(&Control::default())?;
//!
//! let optimum = search.optimum()?;
//! assert_eq!(optimum.graphs[0].energy, -15.0);
//! assert_eq!(optimum.automorphisms.as_deref(), Some("120"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The layers, from the bottom up. Each uses only those before it.
mod base;

mod symmetry;

mod walk;

mod portfolio;

mod enumeration;

mod search;

pub use base::error::SearchError;
pub use base::problem::Problem;
pub use base::strategy::{Strategy, Symmetry};
pub use search::Search;
pub use search::optimum::{Best, Optimum, Proof};
