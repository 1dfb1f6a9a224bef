//! The line between a study at work and its caller: notes, progress and cancelling.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use graphgas_energies::{Formula, Term};
use graphgas_graph_io::Network;

use crate::Note;
use crate::error::{Failure, Outcome, refuse};
use crate::own_terms::OwnTerms;
use crate::question::Constant;

/// Stops the work from another thread. A Monte Carlo run leaves a checkpoint and partial results, and an exact sum
/// nothing. Clones share one switch.
#[derive(Debug, Clone)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    cause: &'static str,
}

impl Default for Cancel {
    fn default() -> Self {
        Self::by_flag(Arc::default(), "the run was cancelled")
    }
}

impl Cancel {
    /// A handle that is cancelled when `flag` is set, as a signal handler can do. `cause` opens the
    /// message of the stopped run.
    pub fn by_flag(flag: Arc<AtomicBool>, cause: &'static str) -> Self {
        Self { flag, cause }
    }

    /// Asks the run to stop.
    pub fn cancel(&self) {
        self.flag.store(true, Relaxed);
    }

    pub(crate) fn cause(&self) -> Option<&'static str> {
        self.flag.load(Relaxed).then_some(self.cause)
    }

    /// Does work that has exact sums, and gives them up if it is cancelled.
    pub(crate) fn over_sums<T: Send>(
        &self,
        work: impl FnOnce() -> Outcome<T> + Send,
    ) -> Outcome<T> {
        let stopped = || {
            Err(Failure::stopped(format!("{}, and an exact sum has no partial result", self.cause)))
        };
        graphgas_enumerate::interruptible(&self.flag, work).unwrap_or_else(stopped)
    }
}

/// How far the present stage of the work has come.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1. It falls back when a run lengthens itself.
    pub share: f64,
    /// What is being done.
    pub message: String,
}

pub(crate) type Listener<T> = Option<Box<dyn Fn(&T) + Send + Sync>>;

/// What a caller has set up for all its questions.
#[derive(Default)]
pub(crate) struct Caller {
    pub on_note: Listener<Note>,
    pub on_progress: Listener<Progress>,
    pub cancel: Cancel,
    /// The words of the command line, if there is one.
    pub words: Option<Vec<String>>,
    /// The networks that stand for files, by the names of those.
    pub networks: BTreeMap<String, Network>,
    pub texts: BTreeMap<String, String>,
    pub terms: OwnTerms,
    /// The checkpoints that stand for folders, and why some networks could not be made.
    pub fits: BTreeMap<String, Vec<u8>>,
    pub refusals: BTreeMap<String, String>,
    pub measures: Vec<(String, Arc<MakeTerm>)>,
}

type MakeTerm = dyn Fn(&Path, &Network) -> Arc<dyn Term> + Send + Sync;

impl Caller {
    /// What one network of several needs. Nobody listens to it.
    pub(crate) fn for_one(&self, path: &Path) -> Self {
        fn own<T: Clone>(all: &BTreeMap<String, T>, path: &Path) -> BTreeMap<String, T> {
            let entry = path.to_str().and_then(|name| all.get_key_value(name));
            entry.into_iter().map(|(name, value)| (name.clone(), value.clone())).collect()
        }
        Self {
            cancel: self.cancel.clone(),
            networks: own(&self.networks, path),
            refusals: own(&self.refusals, path),
            texts: self.texts.clone(),
            terms: self.terms.clone(),
            measures: self.measures.clone(),
            ..Self::default()
        }
    }
}

/// The surroundings of the work on one question.
pub(crate) struct Context<'a> {
    pub caller: &'a Caller,
    /// The time limit counts from here.
    pub started: Instant,
    constants: Vec<Constant>,
    /// Those that no listener has taken.
    notes: Mutex<Vec<Note>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(caller: &'a Caller, constants: &[Constant]) -> Outcome<Self> {
        let (started, constants) = (Instant::now(), constants.to_vec());
        let context = Self { caller, started, constants, notes: Mutex::default() };
        context.filled_in("").map(|_| context)
    }

    /// The same question and time limit for another caller.
    pub(crate) fn with_caller<'b>(&self, caller: &'b Caller) -> Context<'b> {
        Context {
            caller,
            started: self.started,
            constants: self.constants.clone(),
            notes: Mutex::default(),
        }
    }

    /// The text of a formula with the values of the question's constants.
    pub(crate) fn filled_in(&self, text: &str) -> Outcome<String> {
        self.filled_in_with(text, &[])
    }

    /// The same, in which some constants are left `free` for a fit.
    pub(crate) fn filled_in_with(&self, text: &str, free: &[String]) -> Outcome<String> {
        let constants = Vec::from_iter(self.constants.iter().map(|it| (&*it.name, it.value)));
        let filled = Formula::fill_in_with(text, &constants, free)?;
        match free.iter().find(|name| !filled.contains(&format!("free({name}="))) {
            Some(name) if constants.iter().any(|it| it.0 == name) => {
                refuse(format!("the terms have no constant `{name}` to estimate"))
            }
            Some(name) => {
                refuse(format!("--free {name} needs a value to start from, as in --set {name}=1.5"))
            }
            None => Ok(filled),
        }
    }

    /// The network that the caller holds in place of a file.
    pub(crate) fn held(&self, path: &Path) -> Option<&Network> {
        self.caller.networks.get(path.to_str()?)
    }

    pub(crate) fn note(&self, text: impl Into<String>) {
        self.tell(Note::remark(text));
    }

    /// Tells the seed of a run, unless it was `given`.
    pub(crate) fn note_seed(&self, given: Option<u64>, seed: u64) {
        if given.is_none() {
            self.note(format!("seed {seed}"));
        }
    }

    pub(crate) fn warn(&self, text: impl Into<String>) {
        self.tell(Note::warning(text));
    }

    fn tell(&self, note: Note) {
        match &self.caller.on_note {
            Some(listener) => listener(&note),
            None => self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note),
        }
    }

    pub(crate) fn progress(&self, share: f64, message: String) {
        if let Some(listener) = &self.caller.on_progress {
            listener(&Progress { share: share.min(1.0), message });
        }
    }

    pub(crate) fn into_notes(self) -> Vec<Note> {
        self.notes.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
