//! What came of one case.

use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Args, Command};
use graphgas_study::{Answer, Question, Study};

/// A converged number further from the truth than this many of its errors is wrong.
const WRONG: f64 = 5.0;

pub(super) struct Outcome {
    /// The command that repeats it.
    pub command: String,
    /// Why it has no answer, if it has none.
    pub refusal: Option<String>,
    /// Each number's name, its truth, and its distance from that in errors.
    pub scores: Vec<(&'static str, f64, f64)>,
    /// Whether the errors are statistical, and not the bounds that a frozen run states.
    pub fluctuates: bool,
    /// Whether the sampler counted the graphs, as it does where chains cannot settle the matter.
    pub is_counted: bool,
    pub seconds: f64,
    /// The rows of a profile that have no score.
    pub unconverged_rows: usize,
}

/// The question that a command line asks.
pub(super) fn question<Q: Args>(formula: &str, flags: &str) -> Result<Q> {
    let words = ["graphgas", "--energy", formula].into_iter().chain(flags.split_whitespace());
    Ok(Q::from_arg_matches(
        &Q::augment_args(Command::new("graphgas")).try_get_matches_from(words)?,
    )?)
}

impl Outcome {
    /// Runs a command for at most so many seconds. A warning or an error counts as a refusal.
    pub(super) fn of<Q: Args + Into<Question>>(
        name: &str,
        formula: &str,
        flags: &str,
        seconds: u32,
    ) -> Result<(Option<Answer>, Self)> {
        let asked = question::<Q>(formula, &format!("{flags} --time-limit {seconds}s"))?;
        let command = format!("graphgas {name} --energy '{formula}' {flags}");
        Self::of_study(&Study::new(), asked.into(), command)
    }

    /// It runs on one thread, so that its time is CPU time.
    pub(super) fn of_study(
        study: &Study,
        question: Question,
        command: String,
    ) -> Result<(Option<Answer>, Self)> {
        let (pool, started) =
            (rayon::ThreadPoolBuilder::new().num_threads(1).build()?, Instant::now());
        let answer = pool.install(|| study.answer(question));
        let refusal = match &answer {
            Err(error) => Some(error.to_string()),
            Ok(answer) => {
                let mut notes = answer.notes().iter().map(ToString::to_string);
                notes.find(|note| note.starts_with("warning"))
            }
        };
        let seconds = started.elapsed().as_secs_f64();
        let outcome = Self {
            command,
            refusal,
            scores: Vec::new(),
            fluctuates: true,
            is_counted: false,
            unconverged_rows: 0,
            seconds,
        };
        Ok((answer.ok(), outcome))
    }

    /// Holds the first row of a sampler against the exact values of some columns.
    pub(super) fn score_averages(
        &mut self,
        answer: &Answer,
        truths: impl IntoIterator<Item = (&'static str, f64)>,
    ) -> Result<()> {
        let point = &answer.sampled().context("nothing was sampled")?.1.points[0];
        if !point.converged() {
            self.refusal.get_or_insert_with(|| "not converged".into());
            return Ok(());
        }
        (self.refusal, self.is_counted) = (None, point.is_counted);
        for (name, exact) in truths {
            let number =
                |column: &str| answer.table().number(0, column).context("a column is empty");
            let error = number(&format!("{name}_err"))? + 1e-9 * exact.abs().max(1.0);
            self.scores.push((name, exact, (number(name)? - exact) / error));
        }
        Ok(())
    }

    /// Takes note of a fault that no error bar excuses.
    pub(super) fn fail(&mut self, fault: &'static str, at: f64) {
        self.scores.push((fault, at, f64::INFINITY));
    }

    /// What is wrong with it, if anything is.
    pub(super) fn fault(&self) -> Option<String> {
        let worst = self.scores.iter().max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()));
        match *worst? {
            (name, at, f64::INFINITY) => Some(format!("{name} at {at}")),
            (_, _, score) if score.abs() <= WRONG => None,
            (name, truth, score) => Some(format!("{name} is {score:.1} errors from {truth}")),
        }
    }
}
