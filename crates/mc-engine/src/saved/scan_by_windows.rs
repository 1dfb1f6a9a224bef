//! A scan that was stored with the samples of its probes and windows, and without what was read from them.
//!
//! One that has finished has its samples read. One that has not keeps its weighings, and samples again.

use serde::{Deserialize, Serialize};

use super::convert::Described;
use super::scan::Boundary;
use super::v2::Weighing;
use crate::ensemble::cell::Features;
use crate::ladder::{Conditions, Sample};
use crate::scan::chart::Chart;
use crate::scan::focus::{Focus, Scope};
use crate::scan::probe::Finding;
use crate::scan::runs::Runs;
use crate::scan::{self, Scan};

macro_rules! stored {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize)] $item)* };
}

stored! {
    pub(super) enum Axis { Temperature, LogFugacity }
    pub(super) struct Probe { place: f64, weighing: Option<Weighing>, tracers: Vec<Tracer> }
    struct Tracer { phase: usize, samples: Vec<Features> }
    pub(super) struct Window { probes: Vec<Probe> }
    pub(super) struct Ladder { found: Vec<(Boundary, bool)> }
}

/// Runs with the samples of these chains, by rung and by run.
fn runs(axis: scan::axis::Axis<'_>, rungs: Vec<(f64, Vec<Vec<Features>>)>) -> Runs {
    let places = rungs.iter().map(|rung| rung.0).collect();
    let mut runs = Runs::new(axis, (places, 0), [0, 1], Conditions::default(), |_, _| Vec::new());
    for (run, ladder) in runs.ladders.iter_mut().enumerate() {
        let chains =
            Vec::from_iter(rungs.iter().map(|rung| rung.1.get(run).map_or(&[][..], Vec::as_slice)));
        let length = chains.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let round = |time: usize| {
            chains.iter().zip(0..).map(move |(samples, rung)| Sample(samples[time], rung))
        };
        ladder.log.samples = (0..length).flat_map(round).collect();
    }
    runs
}

pub(super) fn migrate(
    scan: &mut Scan,
    probes: Vec<Probe>,
    windows: Option<Vec<Window>>,
    ladder: Option<Ladder>,
) {
    let axis = scan::axis::Axis::of(&scan.settings);
    let probe = |Probe { place, weighing, tracers }: Probe| {
        let weighing = Described::rebuild(weighing?);
        let mut probe = scan::probe::Probe { place, weighing, runs: Vec::new(), finding: None };
        // Chains had no walls, and only the two phases that cross had any.
        let is_traced = |phase: usize| tracers.iter().any(|tracer| tracer.phase == phase);
        let phases = probe.weighing.phases.iter_mut().enumerate().filter(|_| scan.is_finished);
        phases.for_each(|(index, phase)| phase.matters &= is_traced(index));
        let rivals = probe.rivals();
        let of_phase = |&phase: &usize| {
            let cell = probe
                .weighing
                .phases
                .get(phase)
                .and_then(|it| it.cell.clone())
                .filter(|_| !rivals.is_empty());
            let is_inside =
                |sample: &Features| cell.as_ref().is_none_or(|cell| cell.contains(*sample));
            let own = tracers.iter().filter(|tracer| tracer.phase == phase);
            runs(
                axis,
                vec![(
                    place,
                    own.map(|it| it.samples.iter().copied().filter(is_inside).collect()).collect(),
                )],
            )
        };
        if scan.is_finished {
            probe.runs =
                if rivals.is_empty() { &[0][..] } else { &rivals }.iter().map(of_phase).collect();
            probe.read(axis);
        }
        Some(probe)
    };
    let probes = Vec::from_iter(probes.into_iter().filter_map(probe));
    let outside = Chart::new(axis, &probes).curve([].into_iter());
    let focus = |runs: Option<Runs>, finding| Focus {
        scope: Scope::Peak,
        aim: None,
        follows: 0,
        runs,
        moves: 0,
        seconds: 0.0,
        finding,
    };
    let of_window = |Window { probes }: Window| {
        let rung =
            |it: Probe| (it.place, it.tracers.into_iter().map(|tracer| tracer.samples).collect());
        let mut read =
            focus(Some(runs(axis, probes.into_iter().map(rung).collect())), Finding::default());
        read.read_for_good(axis, &outside);
        read
    };
    let foci = match ladder {
        _ if !scan.is_finished => Vec::new(),
        Some(Ladder { found }) => {
            let rows = found.into_iter().map(|(row, _)| Described::rebuild(row)).collect();
            vec![focus(None, Finding { rows, ..Finding::default() })]
        }
        None => {
            windows.into_iter().flatten().filter(|it| it.probes.len() > 1).map(of_window).collect()
        }
    };
    (scan.probes, scan.foci) = (probes, foci);
}
