//! The judge: default commands on random ensembles, against their exact answers.

mod averages;
mod formulas;
mod kept;
mod large;
mod optima;
mod outcome;
mod profiles;
mod sided;
mod transitions;
mod truth;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Result, ensure};
use rand::SeedableRng;

use self::outcome::Outcome;
use self::truth::Ensemble;

type Stream = rand_pcg::Pcg64Dxsm;

/// The seconds of one thread that a small case may take.
const TIME_LIMIT: u32 = 60;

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
    /// Draw from families with known answers, with N + M from 300 to 20000
    #[arg(long, conflicts_with = "kept")]
    large: bool,
    /// Judge every row of the profiles and the densities of states that `density` prints
    #[arg(long, conflicts_with_all = ["transitions", "kept", "large"])]
    profiles: bool,
    /// Judge the lines and points of `phases --across`
    #[arg(long, conflicts_with_all = ["transitions", "kept", "large", "profiles"])]
    diagrams: bool,
    /// Judge `lifetime` on chains of births and deaths
    #[arg(long, conflicts_with_all = ["transitions", "kept", "large", "profiles", "diagrams"])]
    lifetimes: bool,
    /// Judge the search of `optimize` on up to 8 vertices by the enumeration of all graphs
    #[arg(long, conflicts_with_all = ["transitions", "kept", "large", "profiles", "diagrams", "lifetimes"])]
    optima: bool,
    /// Draw directed and two-mode ensembles, for their averages, --transitions or --optima
    #[arg(long, conflicts_with_all = ["kept", "large", "profiles", "diagrams", "lifetimes"])]
    sided: bool,
    /// Print every case, not only those that are wrong or unanswered
    #[arg(long)]
    verbose: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let (next, outcomes) = (AtomicU64::new(0), Mutex::new(Vec::new()));
    let work = || -> Result<()> {
        while let Some(case) = Some(next.fetch_add(1, Relaxed)).filter(|&case| case < options.count)
        {
            let seed = options.seed + case;
            let rng = &mut Stream::seed_from_u64(seed);
            let draw = if options.sided { sided::draw } else { Ensemble::draw };
            let outcome = match *options {
                Options { large: true, transitions: true, .. } => large::transitions(seed, rng)?,
                Options { large: true, .. } => large::averages(seed, rng)?,
                Options { transitions: true, .. } => transitions::judge(seed, draw, rng)?,
                Options { diagrams: true, .. } => large::diagrams::judge(seed, rng)?,
                Options { lifetimes: true, .. } => large::lifetimes::judge(seed, rng)?,
                Options { optima: true, .. } => optima::judge(seed, options.sided, rng)?,
                Options { profiles: true, .. } => profiles::judge(seed, rng)?,
                Options { kept: true, .. } => averages::judge(seed, Ensemble::draw_kept, rng)?,
                _ => averages::judge(seed, draw, rng)?,
            };
            let scores = outcome.scores.iter().take(8).map(|score| format!(" {:.1}", score.2));
            let verdict = match (outcome.fault(), &outcome.refusal) {
                (Some(fault), _) => Some(format!("WRONG: {fault}")),
                (None, Some(refusal)) => Some(format!("UNANSWERED: {refusal}")),
                _ => options.verbose.then(|| {
                    let rest = Some(outcome.unconverged_rows).filter(|&rows| rows > 0);
                    let rest = rest.map(|rows| {
                        format!(", in {} rows beside {rows} others", outcome.scores.len())
                    });
                    format!("right:{}{}", scores.collect::<String>(), rest.unwrap_or_default())
                }),
            };
            if let Some(verdict) = verdict {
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
    summarise(
        &outcomes.into_inner()?,
        if options.large || options.diagrams || options.lifetimes { 5 } else { 2 },
    )
}

/// It fails if any case is wrong, or over so many `percent` have no answer.
fn summarise(outcomes: &[Outcome], percent: usize) -> Result<()> {
    let wrong = outcomes.iter().filter(|outcome| outcome.fault().is_some()).count();
    let unanswered =
        outcomes.iter().filter(|it| it.refusal.is_some() && it.fault().is_none()).count();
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
        if scores.is_empty() {
            continue;
        }
        let covered = scores.iter().filter(|&&score| score <= 2.0).count() as f64;
        println!(
            "two errors cover {:.1}% of {} numbers in {kind} cases",
            100.0 * covered / scores.len() as f64,
            scores.len()
        );
    }
    let unconverged: usize = outcomes.iter().map(|outcome| outcome.unconverged_rows).sum();
    if unconverged > 0 {
        println!("{unconverged} more rows are not converged");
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
    ensure!(
        100 * unanswered <= percent * outcomes.len(),
        "over {percent}% of the cases have no answer"
    );
    Ok(())
}
