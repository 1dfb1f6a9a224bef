//! The judge: default commands on random ensembles, against their exact answers.

mod averages;
mod formulas;
mod kept;
mod transitions;
mod truth;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rand::SeedableRng;

use self::truth::Ensemble;

type Stream = rand_pcg::Pcg64Dxsm;

/// A converged number further from the truth than this many of its errors is wrong.
const WRONG: f64 = 5.0;
/// For each case, on one thread.
const TIME_LIMIT: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The seed of the first case. The others count on from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of cases
    #[arg(long, default_value_t = 500)]
    count: u64,
    /// Judge `phases --no-counting` by the counted transitions, in place of the averages
    #[arg(long)]
    transitions: bool,
    /// Draw ensembles that keep degrees, connectedness or both
    #[arg(long, conflicts_with = "transitions")]
    kept: bool,
    /// Print every case, not only those that are wrong, unanswered or slow
    #[arg(long)]
    verbose: bool,
}

/// What came of one case.
struct Outcome {
    /// The command that repeats it.
    command: String,
    /// Why it has no answer, if it has none.
    refusal: Option<String>,
    /// Each number's name, its truth, and its distance from that in errors.
    scores: Vec<(&'static str, f64, f64)>,
    /// Whether the errors are statistical, and not the bounds that a frozen run states.
    fluctuates: bool,
    /// Whether the sampler counted the graphs, as it does where chains cannot settle the matter.
    is_counted: bool,
    seconds: f64,
}

impl Outcome {
    fn worst(&self) -> Option<(&'static str, f64, f64)> {
        self.scores.iter().copied().max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))
    }

    fn is_wrong(&self) -> bool {
        self.worst().is_some_and(|worst| worst.2.abs() > WRONG)
    }
}

/// Runs `work` on one thread, so that its time is CPU time.
fn timed<T: Send>(work: impl FnOnce() -> T + Send) -> Result<(T, f64)> {
    let (pool, started) = (rayon::ThreadPoolBuilder::new().num_threads(1).build()?, Instant::now());
    Ok((pool.install(work), started.elapsed().as_secs_f64()))
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let (next, outcomes) = (AtomicU64::new(0), Mutex::new(Vec::new()));
    let work = || -> Result<()> {
        while let Some(case) = Some(next.fetch_add(1, Relaxed)).filter(|&case| case < options.count)
        {
            let seed = options.seed + case;
            let rng = &mut Stream::seed_from_u64(seed);
            let outcome = match (options.transitions, options.kept) {
                (true, _) => transitions::judge(seed, rng)?,
                (_, true) => averages::judge(seed, Ensemble::draw_kept, rng)?,
                _ => averages::judge(seed, Ensemble::draw, rng)?,
            };
            let verdict = match (&outcome.refusal, outcome.worst()) {
                (Some(refusal), _) => format!("UNANSWERED: {refusal}"),
                (None, Some((name, truth, score))) if outcome.is_wrong() => {
                    format!("WRONG: {name} is {score:.1} errors from {truth}")
                }
                _ => "right".into(),
            };
            if options.verbose
                || verdict != "right"
                || outcome.seconds > TIME_LIMIT.as_secs_f64() / 4.0
            {
                println!("{:5.1} s  {}\n         {verdict}", outcome.seconds, outcome.command);
            }
            outcomes.lock().expect("no case has panicked").push(outcome);
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..rayon::current_num_threads()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("no case has panicked"))
    })?;
    summarise(&outcomes.into_inner()?)
}

fn summarise(outcomes: &[Outcome]) -> Result<()> {
    let wrong = outcomes.iter().filter(|outcome| outcome.is_wrong()).count();
    let unanswered = outcomes.iter().filter(|outcome| outcome.refusal.is_some()).count();
    println!(
        "{} right ({} by counting), {wrong} wrong but converged, {unanswered} unanswered",
        outcomes.len() - wrong - unanswered,
        outcomes.iter().filter(|outcome| outcome.is_counted).count()
    );
    for (kind, takes_frozen) in [("sampled", true), ("fluctuating", false)] {
        let sampled =
            outcomes.iter().filter(|it| !it.is_counted && (it.fluctuates || takes_frozen));
        let scores: Vec<f64> =
            sampled.flat_map(|outcome| &outcome.scores).map(|score| score.2.abs()).collect();
        let covered = scores.iter().filter(|&&score| score <= 2.0).count() as f64;
        println!(
            "two errors cover {:.1}% of {} numbers in {kind} cases",
            100.0 * covered / scores.len() as f64,
            scores.len()
        );
    }
    let mut seconds: Vec<f64> = outcomes.iter().map(|outcome| outcome.seconds).collect();
    seconds.sort_by(f64::total_cmp);
    if let Some(longest) = seconds.last() {
        println!(
            "a case takes {:.2} s in the median, and {longest:.1} s at most",
            seconds[seconds.len() / 2]
        );
    }
    ensure!(wrong == 0, "a wrong number was called converged");
    ensure!(50 * unanswered <= outcomes.len(), "over 2% of the cases have no answer");
    Ok(())
}
