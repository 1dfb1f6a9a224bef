//! What can be asked. Start from a question's `default()`, and set its fields.
//!
//! A field is the one declaration of its setting: it is also the flag of the same name, its help,
//! its entry in `settings.json`, and its part of the command that reproduces a run. A field that is
//! `None` has the default that its description gives.

// The descriptions are also the help of the flags, where brackets and braces are plain text.
#![allow(rustdoc::broken_intra_doc_links)]

mod choices;
mod commands;
mod dynamics;
mod fugacity;
mod groups;
mod inference;
mod search;
pub(crate) mod shard;
mod values;

pub(crate) use self::choices::word;
pub use self::choices::{
    Counting, Form, GraphFormat, Hop, InputFormat, Keep, Moves, OutputFormat, Over, Phi, Scanned,
    Show, Swaps,
};
pub use self::commands::{
    Anneal, Density, Exact, Inspect, Merge, Phases, Report, Resume, Simulate, Temper, Theory,
    Topologies,
};
pub use self::dynamics::{Evolve, Growing, InTime, Lifetime};
pub use self::fugacity::Fugacity;
pub use self::groups::{
    Cache, Constants, Constraints, FileOptions, GraphKind, GraphSize, Limits, Model, OnNetwork,
    Output, SampledView, Sampling, View, Watched,
};
pub use self::inference::{Compare, Fit, Fitted, Null};
pub use self::search::{Optimize, Symmetry};
pub use self::values::{
    Across, Constant, Interval, Numbers, Origin, Pairs, Steps, Temperatures, Times,
};

macro_rules! questions {
    ($($name:ident),*) => {
        /// Any question. Each kind converts into it.
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        pub enum Question {
            $(#[doc = concat!("See [`", stringify!($name), "`].")] $name(Box<$name>)),*
        }

        $(impl From<$name> for Question {
            fn from(question: $name) -> Self {
                Self::$name(question.into())
            }
        })*
    };
}

questions!(
    Simulate, Temper, Anneal, Density, Phases, Exact, Topologies, Theory, Inspect, Resume, Merge,
    Report, Null, Fit, Evolve, Lifetime, Optimize, Fitted, Compare
);

impl Question {
    pub(crate) fn constants(&self) -> &[Constant] {
        let constants = match self {
            Self::Simulate(it) => &it.model.constants,
            Self::Temper(it) => &it.common.model.constants,
            Self::Anneal(it) => &it.model.constants,
            Self::Density(it) => &it.model.constants,
            Self::Phases(it) => &it.model.constants,
            Self::Exact(it) => &it.model.constants,
            Self::Topologies(it) => &it.constants,
            Self::Theory(it) => &it.constants,
            Self::Inspect(it) => &it.constants,
            Self::Null(it) => &it.common.constants,
            Self::Fit(it) => &it.common.constants,
            Self::Evolve(it) => &it.common.constants,
            Self::Lifetime(it) => &it.common.constants,
            Self::Optimize(it) => &it.model.constants,
            Self::Resume(_)
            | Self::Merge(_)
            | Self::Report(_)
            | Self::Fitted(_)
            | Self::Compare(_) => return &[],
        };
        &constants.set
    }

    /// Whether a [`crate::Cancel`] can stop the work on it.
    pub fn can_be_cancelled(&self) -> bool {
        self.has_partial_results() || matches!(self, Self::Exact(_) | Self::Topologies(_))
    }

    /// Whether work that is cancelled leaves what it has found so far.
    pub fn has_partial_results(&self) -> bool {
        matches!(
            self,
            Self::Simulate(_)
                | Self::Temper(_)
                | Self::Anneal(_)
                | Self::Density(_)
                | Self::Phases(_)
                | Self::Null(_)
                | Self::Fit(_)
                | Self::Evolve(_)
                | Self::Lifetime(_)
                | Self::Optimize(_)
                | Self::Resume(_)
                | Self::Fitted(_)
        )
    }
}
