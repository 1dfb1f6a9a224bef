//! A scan between two others that have the same first-order transitions, which looks only where it expects those.
//!
//! ln Z is convex, so a new phase between two that were neighbours first becomes stable at their crossing. Scouts
//! there are enough to find it. If anything is not as expected, the scan goes on as a whole one.

use super::Scan;
use super::axis::Axis;
use super::chart::Request;
use super::diagram::{Boundary, Order};
use super::plan;
use super::probe::{FARTHEST, Probe};
use crate::base::error::{SamplerError, require};
use crate::phases::system::Query;
use crate::phases::weigh::basin::Basin;

/// The probes that may close in on one crossing.
const MOST_TRIES: usize = 3;

/// Whether just two phases are stable within a `reach` of a probe, by straight lines through their weights.
fn has_one_crossing(axis: Axis<'_>, probe: &Probe, reach: f64) -> bool {
    let (phases, lambda) = (probe.phases(), axis.field.lambda(probe.place));
    let slope =
        |phase: &Basin| axis.conjugate(phase.cloud.mean) - axis.conjugate(phases[0].cloud.mean);
    let line = |phase: &Basin, step: f64| phase.ln_weight().value + slope(phase) * step;
    let stable = |side: f64| {
        let step = axis.field.lambda(probe.place + side * reach) - lambda;
        phases.iter().max_by(|a, b| line(a, step).total_cmp(&line(b, step)))
    };
    let Some((before, after)) = stable(-1.0).zip(stable(1.0)) else { return false };
    let crossing = (line(before, 0.0) - line(after, 0.0)) / (slope(after) - slope(before));
    let is_lighter = |phase: &Basin| {
        [before, after].into_iter().any(|own| std::ptr::eq(own, phase))
            || phase.weight.high + slope(phase) * crossing < line(before, crossing)
    };
    crossing.is_finite() && phases.iter().all(is_lighter)
}

fn row(probe: &Probe) -> Option<&Boundary> {
    let [only] = &probe.finding.as_ref()?.rows[..] else { return None };
    (only.converged && only.order == Order::First).then_some(only)
}

impl Scan {
    /// Has a scan that has not begun look only at these values of T or ν, as long as it finds a first-order
    /// transition near each, and no other phase. Its scouts also set out from the phases of the `neighbours`, which
    /// should be scans with those transitions on both sides of it in some other parameter.
    pub fn follow(&mut self, expected: &[f64], neighbours: &[&Self]) -> Result<(), SamplerError> {
        require(!self.has_begun(), "a scan that has begun keeps its course")?;
        let axis = Axis::of(&self.settings);
        let alike = neighbours.iter().filter(|other| self.is_like(other));
        let regions = alike.flat_map(|other| other.diagram().regions);
        let query = Query {
            starts: regions.map(|region| region.typical).collect(),
            has_neighbours: false,
            searches: true,
            is_precise: true,
            is_along_edges: !axis.field.is_thermal(),
            ..Query::default()
        };
        let probe = |&at: &f64| {
            require(
                axis.place(at).is_finite(),
                "a transition is expected at a T or ν that cannot be",
            )?;
            Probe::new(axis, axis.place(at), query.clone())
        };
        self.probes = expected.iter().map(probe).collect::<Result<_, _>>()?;
        self.leads = (0..expected.len()).collect();
        Ok(())
    }

    /// Whether the graphs of another scan are among its own.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|it| &it.settings.ensemble);
        (other.size, &other.kept, other.log_fugacity.is_some())
            == (own.size, &own.kept, own.log_fugacity.is_some())
    }

    /// Whether it has looked only where it was told to. Its curve then has only the points next to its transitions.
    pub fn is_followed(&self) -> bool {
        !self.leads.is_empty()
    }

    /// Aims again where a crossing has been missed, or finishes. It tells whether all is still as expected.
    pub(super) fn follow_on(&mut self) -> Result<bool, SamplerError> {
        let (axis, count) = (Axis::of(&self.settings), self.leads.len());
        let scouted = &self.probes[..count];
        let is_plain = |probe: &Probe| {
            let others = scouted.iter().filter(|other| !std::ptr::eq(*other, probe));
            let reach = others
                .map(|other| (other.place - probe.place).abs() / 2.0)
                .fold(FARTHEST, f64::min);
            has_one_crossing(axis, probe, reach)
        };
        if !scouted.iter().all(is_plain) {
            return Ok(false);
        }
        let rows =
            Vec::from_iter(self.leads.iter().filter_map(|&lead| row(&self.probes[lead]).cloned()));
        if rows.len() == count {
            (self.settled, self.is_finished) = (Some(rows), true);
            return Ok(true);
        }
        for line in 0..count {
            let last = &self.probes[self.leads[line]];
            if row(last).is_some() {
                continue;
            }
            // One that has read its samples was close enough, and has failed for another reason.
            let has_missed = last.finding.as_ref().is_some_and(|finding| finding.knots.is_empty());
            let aim = last
                .crossings(axis)
                .first()
                .copied()
                .filter(|_| has_missed && self.probes.len() < MOST_TRIES * count);
            let Some(crossing) = aim else { return Ok(false) };
            let request =
                Request { place: crossing.place.value, is_precise: true, neighbours: vec![last] };
            let next = plan::probe(axis, &request)?;
            self.leads[line] = self.probes.len();
            self.probes.push(next);
        }
        Ok(true)
    }
}
