//! Runs a job's work, pausing it for checkpoints, for the time limit and when it is cancelled.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use graphgas_mc_engine::Control;

use crate::context::Context;
use crate::error::{Failure, Outcome};
use crate::folder::{Folder, quoted};
use crate::job::Job;
use crate::question::Limits;

/// The time between looks at the clock, and between reports of progress.
const TICK: Duration = Duration::from_millis(50);

pub(crate) struct Driver<'a> {
    pub limits: Limits,
    pub context: &'a Context<'a>,
    pub folder: Option<&'a Folder>,
}

impl Driver<'_> {
    /// Works until the job is finished. Any other end is an error, after which the job still holds
    /// all that was done.
    pub(crate) fn run(
        &self,
        job: &mut Job,
        work: impl Fn(&mut Job, &Control) -> Outcome,
    ) -> Outcome {
        let mut has_worked = false;
        loop {
            let before = Instant::now();
            self.folder.map_or(Ok(()), |folder| folder.save(job))?;
            let saving = before.elapsed();
            // Time is kept back for the last checkpoint, the analysis and the other files.
            let stop = self.limits.time_limit.and_then(|limit| {
                let reserve = (limit / 5)
                    .min(Duration::from_secs(2) + limit / 50)
                    .min(Duration::from_secs(60));
                self.context.started.checked_add(limit.saturating_sub(reserve + 4 * saving))
            });
            if job.is_finished() {
                return Ok(());
            }
            if let Some(cause) = self.context.caller.cancel.cause() {
                return Err(self.stopped(cause));
            } else if has_worked && stop.is_some_and(|stop| Instant::now() >= stop) {
                return Err(self.stopped("the time limit is near"));
            }
            let interval = self.limits.checkpoint_interval().max(saving);
            let checkpoint = self.folder.and_then(|_| Instant::now().checked_add(interval));
            self.run_until(|control| work(job, control), stop.into_iter().chain(checkpoint).min())?;
            has_worked = true;
        }
    }

    fn run_until(&self, work: impl FnOnce(&Control) -> Outcome, pause: Option<Instant>) -> Outcome {
        let control = &Control::default();
        let (running, ended) = mpsc::channel::<()>();
        let watch = move || {
            let left =
                || pause.map_or(TICK, |pause| pause.saturating_duration_since(Instant::now()));
            while ended.recv_timeout(left().clamp(TICK / 50, TICK))
                == Err(RecvTimeoutError::Timeout)
            {
                if left().is_zero() || self.context.caller.cancel.cause().is_some() {
                    control.pause();
                }
                let (done, planned) = control.progress();
                let (done, planned) = (done as f64, planned as f64);
                match planned {
                    _ if control.is_weighing() => self
                        .context
                        .progress(0.0, format!("scouting and weighing phases: {done:.1e} steps")),
                    0.0 => self.context.progress(0.0, "preparing".into()),
                    _ => self
                        .context
                        .progress(done / planned, format!("{done:.1e} of {planned:.1e} steps")),
                }
            }
        };
        std::thread::scope(|scope| {
            let _running = running;
            scope.spawn(watch);
            work(control)
        })
    }

    fn stopped(&self, cause: &str) -> Failure {
        let next = match self.folder {
            Some(folder) => {
                format!("Go on with `graphgas resume {}`", quoted(&folder.path().to_string_lossy()))
            }
            None => "With --out, a stopped run can be resumed".into(),
        };
        Failure::stopped(format!("{cause}, so these results are partial. {next}"))
    }
}
