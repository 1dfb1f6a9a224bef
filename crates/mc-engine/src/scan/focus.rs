//! Tempering across one peak, or across the whole range where that is short.
//!
//! If the rungs overlap, their samples are reweighted to a density of states. If they do not, the peak is so broad
//! that a polynomial through their means shows it better.

use graphgas_analysis::transition::{Family, Found, Kind, Knot, Replicated};
use graphgas_graph_core::Edge;

use super::axis::Axis;
use super::chart;
use super::diagram::Boundary;
use super::probe::Finding;
use super::runs::{self, RUNS, Runs};
use super::smooth;
use crate::base::error::SamplerError;
use crate::ladder::{Conditions, spacing};
use crate::phases::system::System;

/// The rungs across one peak, and the widths of the peak that they reach to each side.
const RUNGS: usize = 9;
const WIDTHS: f64 = 1.25;
/// The most rungs across the whole range. A round trip past more takes longer than weighing and focusing do.
const MOST_RUNGS: usize = 56;
/// Where nothing fluctuates, rungs are still no further apart than this in ln β or ν.
const WIDEST_STEP: f64 = 0.5;
/// The rounds of swaps in a first stage, which shows where the rungs should be and whether replicas get anywhere.
const PILOT: u64 = 288;
/// The second stage across the whole range is so many times as long.
const WHOLE_PILOTS: u64 = 8;
/// The least steps between swaps. Each swap needs the energy from scratch.
const LEAST_STEPS: u64 = 96;
/// The times that the rungs may be laid out anew.
const MOST_MOVES: u32 = 5;
/// The time for a peak to converge, and then to get sharper: in seconds, or in pilots if that is more.
const TO_CONVERGE: [f64; 2] = [30.0, 30.0];
const TO_SHARPEN: [f64; 2] = [10.0, 10.0];
/// The times that replicas must get from one side of a peak to the other, in all and in each run. Each batch of
/// the samples then has several.
const PASSAGES: [usize; 2] = [100, 10];
/// Without passages to count, the rungs must reach this ESS, and a polynomial must fit to this χ² a degree of freedom.
const ESS: f64 = 150.0;
const MISFIT: f64 = 6.0;
/// Runs that differ by a higher R-hat are stuck in something that X shows only on average.
const RHAT: f64 = 1.05;

/// A variance with a higher relative error may hide a peak that counts.
const NOISY: f64 = 0.015;

/// Below this [overlap](graphgas_analysis::Multistate::overlap), which is a step of 1.6 σ, reweighting leaves ripples.
const OVERLAP: f64 = 0.35;
/// A peak is sharp enough once its place is known to this share of its width, or to the second in ln T or ν. Exponents
/// rest on sharp peaks of the variance, which get half that share, and their width to the third.
const SHARP: [f64; 3] = [0.12, 0.002, 0.1];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Whole,
    /// It leaves two phases that are slow to mix to a weighing.
    Peak,
    /// That has failed.
    LastResort,
}

#[derive(Debug, Clone)]
pub(crate) struct Focus {
    pub scope: Scope,
    /// The middle of its first rungs, from which they may have moved away.
    pub aim: Option<f64>,
    /// The foci that had finished when it was planned.
    pub follows: usize,
    /// They are let go when it has finished.
    pub runs: Option<Runs>,
    pub moves: u32,
    /// The cost of the runs before the present ones.
    pub seconds: f64,
    pub finding: Finding,
}

/// The rungs for a curve of places with their ⟨X⟩, unless they would be too many.
pub(super) fn rungs_along(axis: Axis<'_>, curve: &[[f64; 2]]) -> Option<Vec<f64>> {
    let steps = |pair: &[[f64; 2]]| {
        let [from, to] = [pair[0], pair[1]].map(|[place, mean]| [axis.field.lambda(place), mean]);
        (spacing::length(from, to) / spacing::STEP).max((pair[1][0] - pair[0][0]) / WIDEST_STEP)
    };
    let (lengths, places) =
        (Vec::from_iter(curve.windows(2).map(steps)), Vec::from_iter(curve.iter().map(|it| it[0])));
    let count = lengths.iter().sum::<f64>().ceil() as usize;
    (1..MOST_RUNGS).contains(&count).then(|| spacing::spread(&places, &lengths, count.max(3)))
}

/// Whether so many rungs across the whole range can be laid out and read in the time that a peak has to converge.
pub(super) fn is_affordable(system: &System<'_>, rungs: usize, edges: u32) -> bool {
    let steps = (1 + WHOLE_PILOTS) * PILOT * (RUNS * rungs) as u64 * system.sweep(edges) / 2;
    system.effort(edges).seconds(steps) < TO_CONVERGE[0]
}

/// The rungs from so many widths before one place to as many after another.
pub(super) fn rungs_across([first, last]: [f64; 2], width: f64) -> Vec<f64> {
    spacing::spread(&[first - WIDTHS * width, last + WIDTHS * width], &[1.0], RUNGS - 1)
}

/// One peak as a stage has shown it.
struct Seen {
    found: Found,
    /// How far it is on the way to converging, which it has at 1.
    progress: f64,
    /// Whether the rungs reach too far for a polynomial to follow them.
    is_too_wide: bool,
}

impl Seen {
    /// Whether it is a faint peak that may well be real, or one that may well be of first order.
    fn is_in_doubt(&self) -> bool {
        (self.found.kind == Kind::Broad && self.found.is_suspect) || self.found.may_be_first
    }

    fn is_sharp(&self) -> bool {
        let Found { place, width, kind, .. } = self.found;
        let [of_width, least, of_own_width] = SHARP;
        let is_strong = matches!(kind, Kind::Sharp | Kind::Shallow);
        let share = if is_strong { of_width / 2.0 } else { of_width };
        self.found.is_significant
            && !self.found.is_order_open()
            && place.error < Some((share * width.value).max(least))
            && (!is_strong || width.error < Some(of_own_width * width.value))
    }
}

impl Focus {
    /// `graph` gives the start for a run and a place.
    pub(super) fn new(
        axis: Axis<'_>,
        system: &System<'_>,
        (places, scope): (Vec<f64>, Scope),
        makes_swaps: bool,
        graph: impl Fn(usize, f64) -> Vec<Edge>,
    ) -> Self {
        let edges = places.iter().map(|&place| graph(0, place).len() as u64).sum::<u64>()
            / places.len() as u64;
        let edges = edges as u32;
        let sweep =
            if scope == Scope::Whole { system.sweep(edges) / 2 } else { system.sweep(edges) };
        let every = system.effort(edges).in_the_time_of(sweep.max(LEAST_STEPS));
        let (name, conditions) = (
            places[1].to_bits() ^ (scope as u64) << 8,
            Conditions { makes_swaps, ..Conditions::default() },
        );
        let aim = Some(places[places.len() / 2]);
        let runs = Some(Runs::new(axis, (places, name), [PILOT, every], conditions, graph));
        Self { scope, aim, follows: 0, runs, moves: 0, seconds: 0.0, finding: Finding::default() }
    }

    /// Whether it set out for a peak of this place and width. Rungs that never moved, or that found nothing, have seen only
    /// what lies between them: a curve that rises to the last one may have its top anywhere beyond.
    pub(super) fn was_aimed_at(&self, [place, width]: [f64; 2]) -> bool {
        let is_beside = (self.moves == 0 || self.finding.rows.is_empty())
            && chart::range(&self.finding)
                .is_some_and(|range| place <= *range.start() || *range.end() <= place);
        // From the same rungs, another would only repeat it.
        let reach = if is_beside { width / RUNGS as f64 } else { width };
        self.aim.is_some_and(|aim| (aim - place).abs() < reach)
    }

    /// Whether it has looked at an open row as a last resort, and found no peak there.
    pub(super) fn refutes(&self, axis: Axis<'_>, row: &Boundary) -> bool {
        let is_there = chart::range(&self.finding)
            .is_some_and(|range| range.contains(&axis.place(row.at.value)));
        self.scope == Scope::LastResort
            && self.finding.rows.is_empty()
            && !row.converged
            && is_there
    }

    pub(super) fn is_whole(&self) -> bool {
        self.scope == Scope::Whole
    }

    /// Works until it has finished, or until a pause. Knots from `outside` may hold the valleys of its peaks.
    pub(super) fn advance(
        &mut self,
        axis: Axis<'_>,
        system: &System<'_>,
        outside: &[Knot],
    ) -> Result<(), SamplerError> {
        while let Some(runs) = &mut self.runs {
            Runs::advance([&mut *runs], system)?;
            if !runs.is_idle() {
                break;
            }
            let seen = self.read(axis, outside);
            self.runs =
                self.runs.take().and_then(|runs| self.next_stage(axis, system, runs, &seen));
            if system.control.is_paused() {
                break;
            }
        }
        Ok(())
    }

    /// Takes its finding from the samples so far, and ends it.
    pub(crate) fn read_for_good(&mut self, axis: Axis<'_>, outside: &[Knot]) {
        self.read(axis, outside);
        self.runs = None;
    }

    fn read(&mut self, axis: Axis<'_>, outside: &[Knot]) -> Vec<Seen> {
        let Some(runs) = &self.runs else { return Vec::new() };
        let joined = runs::join(axis, &[(runs, None)]);
        let densities = &joined.densities;
        let apart = (1..runs.places.len())
            .filter(|&rung| !self.is_whole() && joined.states.overlap(rung - 1, rung) < OVERLAP);
        let is_broad = 2 * apart.count() > runs.places.len();
        let fitted = is_broad.then(|| smooth::fit(axis, runs)).flatten();
        let is_too_wide = fitted.as_ref().is_some_and(|fit| fit.1 >= MISFIT);
        let (knots, mut seen) = match &fitted {
            &Some((ref fit, misfit)) => look(axis, runs, (fit, outside), |_| {
                let ess =
                    (0..runs.places.len()).filter_map(|rung| runs.diagnose(axis, rung)?[0].ess);
                if misfit < MISFIT { ess.fold(f64::INFINITY, f64::min) / ESS } else { 0.0 }
            }),
            None => look(axis, runs, (densities, outside), |found| {
                let passages = passages(axis, runs, &densities.whole, found);
                let fewest = passages
                    .iter()
                    .min()
                    .map_or(0.0, |&count| (count as f64 + 0.5) / PASSAGES[1] as f64);
                fewest.min(passages.iter().sum::<usize>() as f64 / PASSAGES[0] as f64)
            }),
        };
        seen.iter_mut().for_each(|it| it.is_too_wide = is_too_wide);
        let row = |seen: &Seen| Boundary {
            converged: seen.progress >= 1.0 && !seen.is_in_doubt(),
            ..fitted.as_ref().map_or_else(
                || joined.boundary(axis, &seen.found),
                |fit| Boundary::of(axis, &seen.found, &fit.0),
            )
        };
        // A faint peak that is within the noise is none.
        let rows = seen.iter().filter(|it| {
            it.found.is_significant || it.found.kind != Kind::Broad || it.is_in_doubt()
        });
        let mut rows = Vec::from_iter(rows.map(row));
        if rows.is_empty() && !self.is_whole() && !is_broad {
            rows.extend(deadlock(axis, runs));
        }
        self.finding = Finding { stations: Vec::new(), knots, rows, nodes: runs.nodes(axis) };
        seen
    }

    /// Moves the rungs if they do not suit the peak, or else lengthens the runs if that is called for and can help.
    fn next_stage(
        &mut self,
        axis: Axis<'_>,
        system: &System<'_>,
        mut runs: Runs,
        seen: &[Seen],
    ) -> Option<Runs> {
        let edges = runs.ladders[0].chains[runs.places.len() / 2].edges.len() as u32;
        let (rounds, every) = (runs.plan.steps / runs.plan.every, runs.plan.every);
        let of_round = system.effort(edges).seconds(every * (RUNS * runs.places.len()) as u64);
        let spent = self.seconds / of_round;
        let rounds_within =
            |[least, pilots]: [f64; 2]| (least / of_round).max(pilots * PILOT as f64) - spent;
        let most = rounds_within(TO_CONVERGE);
        // One passage in a pilot is no proof that there will not be enough.
        let is_hopeless = |it: &Seen| {
            let may_be_weighed = self.scope == Scope::Peak && it.found.phases.is_some();
            let limit = if may_be_weighed { rounds_within(TO_SHARPEN) } else { most };
            (it.progress + 1.0 / PASSAGES[0] as f64) * limit < rounds as f64
                || (self.is_whole() && it.progress == 0.0)
        };
        // Rungs that are too wide make no progress either, and narrower ones may.
        let may_narrow = |it: &&Seen| it.is_too_wide && self.moves < MOST_MOVES;
        let is_stuck = seen.iter().filter(|it| !may_narrow(it)).any(|it| {
            is_hopeless(it) && (self.is_whole() || it.found.phases.is_some() || rounds > PILOT)
        });
        let is_done = seen.iter().all(|it| it.progress >= 1.0 && it.is_sharp()) && !self.is_whole();
        let may_move = !is_stuck && !is_done && most > 2.0 * rounds as f64;
        if let Some(places) = self.better_rungs(axis, &runs, seen).filter(|_| may_move) {
            (self.moves, self.seconds) = (self.moves + 1, self.seconds + of_round * rounds as f64);
            let rounds = if self.is_whole() { WHOLE_PILOTS * PILOT } else { rounds };
            let name = places[1].to_bits() ^ u64::from(self.moves);
            let graph = |run, place| runs.graph(run, place);
            return Some(Runs::new(
                axis,
                (places, name),
                [rounds, every],
                runs.plan.conditions.clone(),
                graph,
            ));
        }
        let least_progress = seen.iter().map(|it| it.progress).fold(f64::INFINITY, f64::min);
        let limit = match least_progress {
            _ if is_stuck => return None,
            ..1.0 => most,
            _ if seen.iter().any(Seen::is_in_doubt) => most,
            // Runs that show no peak may be too noisy to rule one out.
            _ if !seen.iter().all(Seen::is_sharp)
                || (seen.is_empty() && (rounds == PILOT || self.is_noisy())) =>
            {
                rounds_within(TO_SHARPEN)
            }
            _ => return None,
        };
        let longer = ((3 * rounds) as f64).min(limit) as u64;
        runs.plan.steps = longer * every;
        (2 * longer >= 3 * rounds).then_some(runs)
    }

    fn is_noisy(&self) -> bool {
        let knots = &self.finding.knots;
        !self.is_whole()
            && knots.iter().filter(|it| it.error > NOISY * it.moments[1]).count() > knots.len() / 2
    }

    fn better_rungs(&self, axis: Axis<'_>, runs: &Runs, seen: &[Seen]) -> Option<Vec<f64>> {
        if self.is_whole() {
            let curve =
                Vec::from_iter(self.finding.knots.iter().map(|knot| [knot.place, knot.moments[0]]));
            return (self.moves == 0)
                .then(|| rungs_along(axis, &curve).unwrap_or_else(|| runs.places.clone()));
        }
        let (first, last) = (runs.places[0], runs.places[runs.places.len() - 1]);
        let (centre, half) = (first.midpoint(last), (last - first) / 2.0);
        let distance = |it: &&Seen| (it.found.place.value - centre).abs();
        let Seen { found, is_too_wide, .. } =
            seen.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let tops = [
            found.place,
            found.variance_top.filter(|_| found.kind != Kind::Broad).unwrap_or(found.place),
        ];
        let [low, high] = [f64::min, f64::max].map(|pick| pick(tops[0].value, tops[1].value));
        // The rungs change their reach by no more than a factor of three at a time.
        let most = if *is_too_wide { half / 2.0 } else { 3.0 * half };
        let places =
            rungs_across([low, high], found.width.value.clamp(half / 3.0 / WIDTHS, most / WIDTHS));
        let reach = (places[RUNGS - 1] - places[0]) / 2.0;
        let fits = !is_too_wide
            && (low.midpoint(high) - centre).abs() < half / 2.0
            && (0.55..1.7).contains(&(reach / half));
        (!fits && self.moves < MOST_MOVES).then_some(places)
    }
}

/// An open row if the rungs differ in X and yet no replica gets from one end's to the other's, as they can then rule
/// out no peak.
fn deadlock(axis: Axis<'_>, runs: &Runs) -> Option<Boundary> {
    let rungs = [0, runs.places.len() - 1];
    let ([first, last], [low, high]) =
        (rungs.map(|at| runs.places[at]), rungs.map(|at| runs.diagnose(axis, at)));
    let (place, means) = (first.midpoint(last), [low?, high?].map(|[mean, _]| mean.estimate.value));
    let rise = means[1] - means[0];
    let is_stuck = rise * axis.field.rate(place) > 1.0
        && runs.passages(axis, means).iter().all(|&count| count == 0);
    is_stuck.then(|| Boundary::open(axis, place, (place - first) / WIDTHS, rise * rise / 4.0))
}

/// The curve and the peaks of a family. `mixing` tells how far the chains have got with one.
fn look<F: Family>(
    axis: Axis<'_>,
    runs: &Runs,
    (family, outside): (&Replicated<F>, &[Knot]),
    mixing: impl Fn(&Found) -> f64,
) -> (Vec<Knot>, Vec<Seen>) {
    let range = [runs.places[0], runs.places[runs.places.len() - 1]];
    let judge =
        |found: Found| {
            let rung = runs
                .places
                .partition_point(|&place| place < found.place.value)
                .min(runs.places.len() - 1);
            let rhat = runs.diagnose(axis, rung).and_then(|[mean, _]| mean.rhat).unwrap_or(1.0);
            let is_inside = (range[0]..range[1]).contains(&found.place.value);
            let progress = mixing(&found)
                .min((RHAT - 1.0) / (rhat - 1.0).max(0.0))
                .min(if is_inside { f64::INFINITY } else { 0.5 });
            Seen { found, progress, is_too_wide: false }
        };
    let seen = family.transitions(axis.field, range, outside).into_iter().map(judge).collect();
    (family.curve(axis.field, range), seen)
}

/// Those between the means of X at 2/σ(X) to each side of a peak, which are the two phases if it has two.
fn passages(axis: Axis<'_>, runs: &Runs, density: &dyn Family, found: &Found) -> Vec<usize> {
    let (place, [first, last]) =
        (found.place.value, [runs.places[0], runs.places[runs.places.len() - 1]]);
    let step = 2.0 / (found.variance.value.sqrt() * axis.field.rate(place));
    let mean =
        |side: f64| density.moments(axis.field.lambda((place + side * step).clamp(first, last)))[0];
    runs.passages(axis, [mean(-1.0), mean(1.0)])
}
