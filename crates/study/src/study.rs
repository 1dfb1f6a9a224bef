//! The way in: from a question to the command that answers it.

use std::path::Path;
use std::sync::Arc;

use graphgas_energies::Term;
use graphgas_graph_io::Network;

use crate::commands::{
    dynamics, exact, fitted, inference, inspect, optimize, phases, sample, stored, theory,
    topologies,
};
use crate::context::{Caller, Context};
use crate::{Answer, Cancel, Note, Progress, Question, StudyError};

/// Answers questions, on the current rayon pool.
#[derive(Default)]
pub struct Study(Caller);

impl Study {
    /// A study that reports no progress and is never cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` about twenty times a second during long work, from any thread.
    pub fn on_progress(mut self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.0.on_progress = Some(Box::new(listener));
        self
    }

    /// Gives the notes that arise before and during the work to `listener` at once. Without it they
    /// come with the answer.
    pub fn on_note(mut self, listener: impl Fn(&Note) + Send + Sync + 'static) -> Self {
        self.0.on_note = Some(Box::new(listener));
        self
    }

    /// Lets `cancel` stop the work.
    pub fn cancelled_by(mut self, cancel: Cancel) -> Self {
        self.0.cancel = cancel;
        self
    }

    /// The arguments that the user typed, for a run folder to record. Without them it records a
    /// command line that is made from the question.
    pub fn typed_as(mut self, words: impl IntoIterator<Item = String>) -> Self {
        self.0.words = Some(words.into_iter().collect());
        self
    }

    /// Lets a network in memory stand for the file `name`, such as `network.graphml`, wherever a question
    /// names that file. A run folder gets a copy in GraphML, so that its command can be run again.
    pub fn with_network(mut self, name: impl Into<String>, network: Network) -> Self {
        self.0.networks.insert(name.into(), network);
        self
    }

    /// The same for the text of a table of pairs, or of the pairs that are missing. A run folder gets a copy.
    pub fn with_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.0.texts.insert(name.into(), text.into());
        self
    }

    /// Lets a [stored fit](Answer::stored_fit) stand for the folder `name`, for [`crate::question::Fitted`] and
    /// [`crate::question::Compare`].
    pub fn with_fit(mut self, name: impl Into<String>, stored: Vec<u8>) -> Self {
        self.0.fits.insert(name.into(), stored);
        self
    }

    /// Stands for a network that the caller could not make, so that it has its row among several.
    #[doc(hidden)]
    pub fn with_refusal(mut self, name: String, reason: String) -> Self {
        self.0.refusals.insert(name, reason);
        self
    }

    /// As [`Self::with_term`] for the measures of `null`, with a term that is made for each network from its file's name and itself.
    pub fn with_measure(
        mut self,
        name: impl Into<String>,
        make: impl Fn(&Path, &Network) -> Arc<dyn Term> + Send + Sync + 'static,
    ) -> Self {
        self.0.measures.push((name.into(), Arc::new(make)));
        self
    }

    /// Lets formulas use a term of your own by this name, in place of any built-in term that has it. A run
    /// that uses it can be opened only by a study that has it too.
    pub fn with_term(mut self, name: impl Into<String>, term: Arc<dyn Term>) -> Self {
        self.0.terms.0.insert(name.into(), term);
        self
    }

    /// Does the work, and writes the run folder if the question names one. A run that is stopped
    /// is an error, which holds the partial answer.
    pub fn answer(&self, question: impl Into<Question>) -> Result<Answer, StudyError> {
        let question = question.into();
        let context = Context::new(&self.0, question.constants())?;
        let answer = match question {
            Question::Simulate(question) => sample::simulate(*question, &context),
            Question::Temper(question) => sample::temper(*question, &context),
            Question::Anneal(question) => sample::anneal(*question, &context),
            Question::Density(question) => sample::density(*question, &context),
            Question::Phases(question) => phases::run(*question, &context),
            Question::Null(question) => inference::null(*question, &context),
            Question::Fit(question) => inference::fit(*question, &context),
            Question::Fitted(question) => fitted::fitted(*question, &context),
            Question::Compare(question) => fitted::compare(&question, &context),
            Question::Evolve(question) => dynamics::evolve(*question, &context),
            Question::Lifetime(question) => dynamics::lifetime(*question, &context),
            Question::Optimize(question) => optimize::run(*question, &context),
            Question::Exact(question) => {
                self.0.cancel.over_sums(|| exact::run(*question, &context))
            }
            Question::Topologies(question) => {
                self.0.cancel.over_sums(|| topologies::run(*question, &context))
            }
            Question::Theory(question) => theory::run(*question, &context),
            Question::Inspect(question) => inspect::run(*question, &context),
            Question::Resume(question) => stored::resume(*question, &context),
            Question::Merge(question) => stored::merge(*question, &context),
            Question::Report(question) => stored::report(&question, &context),
        };
        answer?.conclude(context.into_notes())
    }
}
