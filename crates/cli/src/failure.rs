//! How a command fails, and the exit status of each way.

use std::process::ExitCode;

use graphgas_energies::FormulaError;
use graphgas_enumerate::ExactError;
use graphgas_graph_core::GraphError;
use graphgas_mc_engine::SamplerError;
use graphgas_theory::TheoryError;

use crate::terminal;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The machine let us down: status 1.
    System(String),
    /// Bad arguments or input: status 2.
    Input(String),
    /// A run was stopped before its end, and has printed what it had: status 3.
    Stopped(String),
}

impl Failure {
    pub(crate) fn message(&self) -> &str {
        let (Self::System(message) | Self::Input(message) | Self::Stopped(message)) = self;
        message
    }

    pub(crate) fn report(&self) -> ExitCode {
        let (label, status) = match self {
            Self::System(_) => ("error", 1),
            Self::Input(_) => ("error", 2),
            Self::Stopped(_) => ("stopped", 3),
        };
        terminal::say(label, self.message());
        ExitCode::from(status)
    }
}

/// A failure for bad arguments or input.
pub(crate) fn refuse<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Failure::Input(message.into()))
}

macro_rules! blame_input {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::Input(error.to_string())
            }
        }
    )*};
}
blame_input!(FormulaError, GraphError, SamplerError, TheoryError);

impl From<ExactError> for Failure {
    fn from(error: ExactError) -> Self {
        let advice = match error {
            ExactError::BadTable(_) => return Self::System(error.to_string()),
            ExactError::TooLarge { .. } => {
                ". Sample it: `graphgas density` gives ln Z and all temperatures from one run, and \
                 `graphgas simulate` takes any size"
            }
            ExactError::NeedsNauty(_) => {
                ". Install libclang (Debian: libclang-dev) and build with `--features nauty`, as in \
                 `cargo install --path crates/cli --features nauty`. Or sample it with `graphgas density`"
            }
            ExactError::WrongTerms(_) | ExactError::NoSuchProfile(_) => ". Leave out --method",
            _ => "",
        };
        Self::Input(format!("{error}{advice}"))
    }
}
