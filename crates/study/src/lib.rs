//! All of graphgas as a library. A [`Question`] goes into a [`Study`], and an [`Answer`] with tables
//! and notes comes out. Run folders, time limits, resuming, merging and reports work as they do in
//! the `graphgas` command, which only translates to this crate.
//!
//! ```
//! use graphgas_study::Study;
//! use graphgas_study::question::{Exact, Model};
//!
//! let mut question = Exact::default();
//! question.model = Model::new("-sum(k^2)/2", 48, 12);
//! question.temperature = "4".parse()?;
//! let answer = Study::new().answer(question)?;
//! assert!((answer.table().number(0, "energy").unwrap() - -18.928285).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod commands;
mod constraints;
mod context;
mod driver;
mod error;
mod folder;
mod graph_file;
mod input;
mod job;
mod measures;
mod migration;
mod misfit;
mod networks;
mod note;
mod own_terms;
mod pairs;
mod plane;
mod profiled;
pub mod question;
mod study;
mod views;

pub use answer::{Answer, StudyError};
pub use context::{Cancel, Progress};
pub use error::ErrorKind;
pub use graphgas_analysis::Estimate;
pub use graphgas_report::{Cell, Table, TableFormat};
pub use note::Note;
pub use question::Question;
pub use study::Study;

/// The examples of the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/architecture.md")]
struct Architecture;
