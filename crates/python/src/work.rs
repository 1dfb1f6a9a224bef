//! A question at work on threads of its own, which Python watches.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use graphgas_study::{Cancel, ErrorKind, Study};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::answer::{Answer, Outcome};
use crate::measure::Measure;
use crate::network::Network;

/// What has happened since Python last asked.
#[derive(Default)]
struct News {
    notes: Vec<(String, bool)>,
    progress: Option<(f64, String)>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A running question.
#[pyclass(frozen, module = "graphgas._native")]
pub(crate) struct Work {
    cancel: Cancel,
    #[pyo3(get)]
    can_be_cancelled: bool,
    news: Arc<Mutex<News>>,
    /// It is hung up when the work has ended, in whatever way.
    running: Mutex<Receiver<()>>,
    outcome: Arc<OnceLock<Arc<Outcome>>>,
}

#[pymethods]
impl Work {
    /// Starts on the words of a command line, in which the names of `networks` and of `texts` stand for files, and those
    /// of `fits` for folders. The `refusals` say why some networks are lacking, and the `measures` are terms by their names.
    #[new]
    fn new(
        words: Vec<String>,
        networks: Vec<(String, PyRef<'_, Network>)>,
        texts: Vec<(String, String)>,
        refusals: Vec<(String, String)>,
        fits: Vec<(String, Vec<u8>)>,
        measures: Vec<(String, Py<PyAny>)>,
    ) -> PyResult<Self> {
        let (question, threads) = graphgas::parse(&words).map_err(PyValueError::new_err)?;
        // The global pool would not survive a fork. The stacks are those of a main thread.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .stack_size(8 << 20)
            .build();
        let pool = pool.map_err(|error| {
            PyOSError::new_err(format!("the threads cannot be started: {error}"))
        })?;
        let (cancel, news) = (Cancel::default(), Arc::<Mutex<News>>::default());
        let (for_notes, for_progress) = (news.clone(), news.clone());
        let study = Study::new()
            .typed_as(words)
            .cancelled_by(cancel.clone())
            .on_note(move |note| {
                locked(&for_notes).notes.push((note.text().into(), note.is_warning()))
            })
            .on_progress(move |now| {
                locked(&for_progress).progress = Some((now.share, now.message.clone()))
            });
        let study = networks
            .into_iter()
            .fold(study, |study, (name, network)| study.with_network(name, network.0.clone()));
        let study =
            texts.into_iter().fold(study, |study, (name, text)| study.with_text(name, text));
        let study = refusals.into_iter().fold(study, |study, it| study.with_refusal(it.0, it.1));
        let study = fits.into_iter().fold(study, |study, it| study.with_fit(it.0, it.1));
        let study = measures.into_iter().fold(study, |study, (name, make)| {
            study.with_measure(name, move |path, network| {
                Arc::new(Measure::new(&make, path, network))
            })
        });
        let ((line, running), outcome) = (mpsc::channel(), Arc::<OnceLock<_>>::default());
        let (can_be_cancelled, place) = (question.can_be_cancelled(), outcome.clone());
        std::thread::Builder::new().spawn(move || {
            let _line = line;
            let answered =
                pool.install(|| study.answer(question).inspect(|answer| _ = answer.table()));
            _ = place.set(Arc::new(answered));
        })?;
        Ok(Self { cancel, can_be_cancelled, news, running: running.into(), outcome })
    }

    /// Whether the work has ended, after waiting for so many milliseconds at most.
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> bool {
        let patience = Duration::from_millis(milliseconds);
        py.detach(|| locked(&self.running).recv_timeout(patience) != Err(RecvTimeoutError::Timeout))
    }

    fn cancel(&self) {
        self.cancel.cancel();
    }

    fn take_notes(&self) -> Vec<(String, bool)> {
        std::mem::take(&mut locked(&self.news).notes)
    }

    fn take_progress(&self) -> Option<(f64, String)> {
        locked(&self.news).progress.take()
    }

    fn answer(&self) -> Option<Answer> {
        Answer::of(self.outcome.get()?)
    }

    /// After the end: what is to blame, as `input`, `stopped` or `system`, and the message.
    fn failure(&self) -> Option<(&'static str, String)> {
        let Some(outcome) = self.outcome.get() else {
            return Some(("system", "the work ended on a fault of graphgas itself".into()));
        };
        let error = outcome.as_ref().as_ref().err()?;
        let kind = match error.kind() {
            ErrorKind::Input => "input",
            ErrorKind::Stopped => "stopped",
            _ => "system",
        };
        Some((kind, error.to_string()))
    }
}
