//! The names of terms that a formula may use.

use std::sync::Arc;

use graphgas_graph_core::Kind;

use super::call::{Call, Meaning};
use super::error::Fault;
use super::function::FUNCTIONS;
use super::labelled::Known;
use crate::base::term::Term;

/// No term can have one of these names.
pub(crate) const VARIABLES: [&str; 5] = ["k", "s", "t", "N", "M"];

/// What reads the arguments of a term.
pub(crate) type Reader = fn(&Call<'_>) -> Result<Meaning, Fault>;

/// The names of each term, and what reads its arguments.
pub(crate) type Readers = &'static [(&'static [&'static str], Reader)];

/// A term of the caller's, with its name.
pub(crate) type OwnTerm = (String, Arc<dyn Term>);

/// The caller's terms hide those that are built in.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary<'a> {
    /// Those of this kind of graph, which hide those of any kind.
    pub built_in: [Readers; 2],
    /// Attributes hide these, as formulas could name them before there were such terms.
    pub yielding: Readers,
    /// The message for a name that only another kind of graph has.
    pub foreign: fn(&str, Kind) -> Option<String>,
    pub own: &'a [OwnTerm],
}

impl Vocabulary<'_> {
    pub(super) fn reader(self, name: &str, is_attribute: bool) -> Option<Reader> {
        let yielding = if is_attribute { &[] } else { self.yielding };
        let mut terms = self.built_in.into_iter().flatten().chain(yielding);
        terms.find(|term| term.0.contains(&name)).map(|term| term.1)
    }
    /// The message for a name that means nothing, with the nearest one that does.
    pub(super) fn unknown(self, name: &str, known: Known<'_>) -> String {
        if name == "log" {
            return "`log` has no base: write ln, log2 or log10".into();
        } else if let Some(message) = (self.foreign)(name, known.kind()) {
            return message;
        }
        let terms = self
            .built_in
            .into_iter()
            .flatten()
            .chain(self.yielding)
            .flat_map(|term| term.0.iter().copied());
        let others =
            FUNCTIONS.iter().map(|function| function.0).chain(self.own.iter().map(|own| &*own.0));
        let attributes = known.names();
        let known = VARIABLES.into_iter().chain(terms).chain(others).chain(attributes);
        let typed = name.to_lowercase();
        // Fewest edits for the length, and among those the one that begins most alike.
        let likeness = |known: &str| {
            let known = known.to_lowercase();
            strsim::normalized_damerau_levenshtein(&typed, &known)
                + strsim::jaro_winkler(&typed, &known)
        };
        let nearest = known.min_by(|a, b| likeness(b).total_cmp(&likeness(a))).unwrap_or_default();
        format!("`{name}` is unknown. The nearest known name is `{nearest}`")
    }
}
