//! The cost of a step under an energy of the caller's, which only a clock can tell.
//!
//! Budgets follow from it, and so do the bytes that a seed gives. It is therefore rounded to a few wide
//! classes, and timed once in a process.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use graphgas_energies::{Energy, Totals};
use graphgas_graph_core::{Graph, Size, TrackedGraph};
use rand::RngExt;

use crate::base::random::{Purpose, stream};

/// In nanoseconds. The first class holds all that is about as quick as a built-in term, up to 1 µs.
const QUICKEST: f64 = 250.0;
/// Each class is so many times slower than the one before, which is far more than the noise of a machine.
const RATIO: f64 = 16.0;
/// The fastest of so many rounds counts, as other work on the machine can only slow one down.
const ROUNDS: usize = 5;
const ROUND: Duration = Duration::from_millis(2);

/// By the energy's fingerprint, the space and M.
static TIMED: Mutex<BTreeMap<(u64, u64, u32), f64>> = Mutex::new(BTreeMap::new());

/// The nanoseconds that the change of an energy takes in a random graph of about this size.
pub(super) fn nanoseconds(energy: &dyn Energy, fingerprint: u64, size: Size) -> f64 {
    // A varying number of edges is timed once in each octave.
    let octave = size.edges().checked_ilog2().map_or(0, |power| 1 << power);
    let size = size
        .with_edges(octave)
        .ok()
        .filter(|rounded| energy.covers(rounded.nodes(), rounded.edges()))
        .unwrap_or(size);
    let key = (fingerprint, size.space().into(), size.edges());
    let known = || TIMED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&cost) = known().get(&key) {
        return cost;
    }
    let class = (time(energy, size) / QUICKEST).log(RATIO).round().max(0.0);
    *known().entry(key).or_insert(QUICKEST * RATIO.powf(class))
}

fn time(energy: &dyn Energy, size: Size) -> f64 {
    let rng = &mut stream(0, Purpose::Pilot, [0, 0]);
    let graph = TrackedGraph::new(Graph::random(size, rng), energy.tracking());
    let (space, mut totals) = (size.space(), Totals::default());
    let round = |_| {
        let (started, mut tries) = (Instant::now(), 0.0);
        while started.elapsed() < ROUND {
            let site = space.drawn(space.sides().map(|side| rng.random_range(0..side)));
            let slot = rng.random_range(0..size.edges().max(1)) as usize;
            if let Some(step) = site.and_then(|site| graph.graph().relocation(slot, site)) {
                std::hint::black_box(energy.change_along(&graph, &step, &mut totals));
            }
            tries += 1.0;
        }
        started.elapsed().as_nanos() as f64 / tries
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}
