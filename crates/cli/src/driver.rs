//! Runs a job's sampler, pausing it for checkpoints, signals and the time limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use graphgas_energies::Hamiltonian;
use graphgas_mc_engine::{Control, Sampler};
use indicatif::ProgressBar;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::args::TimeArgs;
use crate::failure::{Failure, Outcome};
use crate::folder::Folder;
use crate::job::{Job, quoted};
use crate::terminal;

const TICK: Duration = Duration::from_millis(50);

pub(crate) struct Driver {
    started: Instant,
    limits: TimeArgs,
    signalled: Arc<AtomicBool>,
}

impl Driver {
    /// Starts the clock of the time limit.
    pub(crate) fn new(limits: TimeArgs) -> Self {
        Self { started: Instant::now(), limits, signalled: Arc::default() }
    }

    fn listen(&self) -> std::io::Result<()> {
        // A second Ctrl-C ends the process at once. SIGTERM often comes twice, and does not.
        signal_hook::flag::register_conditional_shutdown(SIGINT, 130, self.signalled.clone())?;
        signal_hook::flag::register(SIGINT, self.signalled.clone())?;
        signal_hook::flag::register(SIGTERM, self.signalled.clone())?;
        // Handled, a limit on file sizes gives an error in place of killing the process.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        Ok(())
    }

    /// Works until the job is finished. Any other end is an error, after which the job still holds
    /// all that was done.
    pub(crate) fn run(
        &self,
        job: &mut Job,
        energy: &Hamiltonian,
        folder: Option<&Folder>,
    ) -> Outcome {
        self.listen()
            .map_err(|error| Failure::System(format!("signals cannot be handled: {error}")))?;
        let bar = terminal::progress_bar(1);
        let mut has_worked = false;
        loop {
            let before = Instant::now();
            folder.map_or(Ok(()), |folder| folder.save(job))?;
            let saving = before.elapsed();
            // Time is kept back for the last checkpoint, the analysis and the other files.
            let stop = self.limits.time_limit.map(|limit| {
                let reserve = (limit / 5)
                    .min(Duration::from_secs(2) + limit / 50)
                    .min(Duration::from_secs(60));
                self.started + limit.saturating_sub(reserve + 4 * saving)
            });
            let Some(sampler) = job.sampler_mut().filter(|sampler| !sampler.is_finished()) else {
                return Ok(());
            };
            if self.signalled.load(Relaxed) {
                return Err(stopped("a signal came", folder));
            } else if has_worked && stop.is_some_and(|stop| Instant::now() >= stop) {
                return Err(stopped("the time limit is near", folder));
            }
            let checkpoint =
                folder.map(|_| Instant::now() + self.limits.checkpoint_every.max(saving));
            self.run_until(sampler, energy, stop.into_iter().chain(checkpoint).min(), &bar)?;
            has_worked = true;
        }
    }

    fn run_until(
        &self,
        sampler: &mut Sampler,
        energy: &Hamiltonian,
        pause: Option<Instant>,
        bar: &ProgressBar,
    ) -> Outcome {
        let control = &Control::default();
        let (running, ended) = mpsc::channel::<()>();
        let watch = move || {
            let left =
                || pause.map_or(TICK, |pause| pause.saturating_duration_since(Instant::now()));
            while ended.recv_timeout(left().clamp(TICK / 50, TICK))
                == Err(RecvTimeoutError::Timeout)
            {
                if left().is_zero() || self.signalled.load(Relaxed) {
                    control.pause();
                }
                let (done, planned) = control.progress();
                bar.set_length(planned.max(1));
                bar.set_position(done.min(planned));
                bar.set_message(if planned == 0 {
                    "preparing".into()
                } else {
                    format!("{:.1e} of {:.1e} steps", done as f64, planned as f64)
                });
            }
        };
        std::thread::scope(|scope| {
            let _running = running;
            scope.spawn(watch);
            Ok(sampler.run(energy, control)?)
        })
    }
}

fn stopped(cause: &str, folder: Option<&Folder>) -> Failure {
    let next = match folder {
        Some(folder) => {
            format!("Go on with `graphgas resume {}`", quoted(&folder.path().to_string_lossy()))
        }
        None => "With --out, a stopped run can be resumed".into(),
    };
    Failure::Stopped(format!("{cause}, so these results are partial. {next}"))
}
