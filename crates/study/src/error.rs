//! How the work on a question fails.

use graphgas_dynamics::DynamicsError;
use graphgas_energies::FormulaError;
use graphgas_enumerate::ExactError;
use graphgas_graph_core::GraphError;
use graphgas_inference::InferenceError;
use graphgas_mc_engine::SamplerError;
use graphgas_search::SearchError;
use graphgas_theory::TheoryError;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// What is to blame for a [`crate::StudyError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The question, or a file that it names.
    Input,
    /// The machine, as with a full disk.
    System,
    /// Nothing: the run was cancelled or reached its time limit, or its shards have not finished.
    Stopped,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub kind: ErrorKind,
    pub message: String,
}

impl Failure {
    pub(crate) fn input(message: String) -> Self {
        Self { kind: ErrorKind::Input, message }
    }

    pub(crate) fn system(message: String) -> Self {
        Self { kind: ErrorKind::System, message }
    }

    pub(crate) fn stopped(message: String) -> Self {
        Self { kind: ErrorKind::Stopped, message }
    }
}

/// A failure for bad arguments or input.
pub(crate) fn refuse<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Failure::input(message.into()))
}

impl From<FormulaError> for Failure {
    fn from(error: FormulaError) -> Self {
        Self::input(error.to_string())
    }
}

impl From<GraphError> for Failure {
    fn from(error: GraphError) -> Self {
        Self::input(error.to_string())
    }
}

const NOT_FINITE: &str = ": the formula must have a value on every graph of this size, so guard a \
                          root, a logarithm or a divisor with max(…)";

impl From<SamplerError> for Failure {
    fn from(error: SamplerError) -> Self {
        let advice = if error == SamplerError::EnergyNotFinite { NOT_FINITE } else { "" };
        Self::input(format!("{error}{advice}"))
    }
}

impl From<TheoryError> for Failure {
    fn from(error: TheoryError) -> Self {
        let advice = match error {
            TheoryError::Terms => {
                ". `graphgas simulate` takes any, and so does `graphgas exact` up to 12 edges"
            }
            _ => "",
        };
        Self::input(format!("{error}{advice}"))
    }
}

impl From<ExactError> for Failure {
    fn from(error: ExactError) -> Self {
        let advice = match error {
            ExactError::BadTable(_) => return Self::system(error.to_string()),
            ExactError::TooLarge { .. } => {
                ". Sample it: `graphgas density` gives ln Z and all temperatures from one run, and \
                 `graphgas simulate` takes any size"
            }
            ExactError::NeedsNauty(_) => {
                ". Install libclang (Debian: libclang-dev) and build with `--features nauty`, as in \
                 `cargo install --path crates/cli --features nauty`. Or sample it with `graphgas density`"
            }
            ExactError::WrongTerms(_) => {
                ", and measures of the same. --method topologies takes any terms up to 12 edges, and \
                 `graphgas simulate` at any size"
            }
            ExactError::NoSuchProfile(_) => ". Leave out --method",
            ExactError::EnergyNotFinite => NOT_FINITE,
            _ => "",
        };
        Self::input(format!("{error}{advice}"))
    }
}

impl From<DynamicsError> for Failure {
    fn from(error: DynamicsError) -> Self {
        match error {
            DynamicsError::Sampler(error) => error.into(),
            DynamicsError::TooManyEdges(_) => Self::input(format!("{error}: raise --max-edges")),
            other => Self::input(other.to_string()),
        }
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Sampler(error) => error.into(),
            other => Self::input(other.to_string()),
        }
    }
}

impl From<InferenceError> for Failure {
    fn from(error: InferenceError) -> Self {
        match error {
            InferenceError::Sampler(error) => error.into(),
            other => Self::input(other.to_string()),
        }
    }
}
