//! One temperature's answer, from its ladder, its phases and their branches.

use graphgas_analysis::Estimate;

use super::group::Group;
use super::launcher::MINOR;
use super::mixture::mix;
use super::scouting::{Branch, Scouting};
use crate::cell::ENERGY;
use crate::phases::found::Found;
use crate::verdict::Standard;
use crate::{Point, Problem, Settings, Start};

/// The mean over runs of the share of the samples that lay in a phase's cell.
fn share_of(group: &Group, rung: usize, phase: usize) -> Option<f64> {
    let shares: Vec<f64> =
        group.own().filter_map(|ladder| ladder.log.records[rung].share_of(phase)).collect();
    Estimate::of_independent(&shares).map(|share| share.value)
}

/// Whether chains have stayed with the graphs that were weighed.
fn is_as_weighed(point: &Point, phase: &Found) -> bool {
    let (temperature, weighed) = (point.temperature.value(), &phase.cloud);
    let spread = point.heat_capacity.map_or(0.0, |capacity| temperature * capacity.value.sqrt());
    let tolerance = spread.max(weighed.spread(ENERGY)) + temperature;
    point.energy.is_none_or(|energy| (energy.value - weighed.mean[ENERGY]).abs() <= tolerance)
}

impl Scouting {
    /// The point of a rung, given that of the `ladders` themselves.
    pub(super) fn answer(
        &self,
        settings: &Settings,
        constant_energy: bool,
        (ladders, rung): (&Group, usize),
        own: Point,
    ) -> Point {
        let Some(weighing) = self.weighings.get(rung).filter(|_| self.is_launched) else {
            let problems = own
                .problems
                .iter()
                .copied()
                .chain(self.is_launched.then_some(Problem::Unscouted))
                .collect();
            return Point { problems, ..own };
        };
        let (mut phases, mut doubt) = (weighing.phases(), weighing.doubt());
        for Branch { phase, group, .. } in self.branches.iter().filter(|branch| branch.rung == rung)
        {
            let mut point = group.points(settings, constant_energy, Standard::CONVERGED).remove(0);
            if !group.is_complete() {
                point.problems.insert(0, Problem::Partial);
            }
            // What was weighed is the part of the phase that lies in its cell.
            let inside = share_of(group, 0, *phase).filter(|&share| share > 0.0).unwrap_or(1.0);
            let of_tail =
                ((1.0 - inside) / point.ess.unwrap_or(Standard::CONVERGED.ess).max(1.0)).sqrt();
            let whole = |part: Estimate| {
                Estimate::new(
                    part.value - inside.ln(),
                    part.error.map(|error| error.hypot(of_tail)),
                )
            };
            phases[*phase].ln_weight = phases[*phase].ln_weight.map(whole);
            phases[*phase].averages = Some(point.into());
        }

        let is_superseded = ladders.plan.habitat.rungs.get(rung).is_some_and(|it| it.is_superseded);
        let mut point = own;
        if let Some((_, lift)) = self.lifts.iter().find(|lift| lift.0 == rung) {
            let lifted = lift.points(settings, constant_energy, Standard::CONVERGED).remove(0);
            point = Point { swap_rate: point.swap_rate, round_trips: point.round_trips, ..lifted };
            // Runs that have all been to every phase have weighed them.
            let is_open = point.problems.contains(&Problem::Undecided);
            point.problems.retain(|&problem| problem != Problem::Undecided);
            doubt = doubt
                .filter(|doubt| matches!(doubt, Problem::OutOfReach { .. }))
                .or(is_open.then_some(Problem::Undecided));
            for (index, phase) in phases
                .iter_mut()
                .enumerate()
                .filter(|_| !is_open && weighing.phases.iter().filter(|it| it.matters).count() > 1)
            {
                phase.share = share_of(lift, 0, index).unwrap_or(0.0);
            }
        } else if is_superseded {
            let rivals = || phases.iter().zip(&weighing.phases).filter(|(_, found)| found.matters);
            let parts = rivals().filter_map(|(phase, found)| {
                Some((
                    phase.averages.as_deref()?,
                    phase.ln_weight.unwrap_or_else(|| found.ln_weight()),
                ))
            });
            if !rivals().filter(|(phase, _)| phase.share >= MINOR).all(|(phase, found)| {
                phase.averages.as_ref().is_none_or(|point| is_as_weighed(point, found))
            }) {
                doubt = doubt.or(Some(Problem::Undecided));
            }
            let parts: Vec<_> = parts.collect();
            if !parts.is_empty() {
                point = Point {
                    swap_rate: point.swap_rate,
                    round_trips: point.round_trips,
                    ..mix(&parts)
                };
            }
        } else if settings.start == Start::Mixed {
            phases[0].averages = Some(point.clone().into());
            phases[0].ln_weight.take_if(|_| !is_as_weighed(&point, &weighing.phases[0]));
            // Chains that have found something lighter than what was weighed have found the unforeseen.
            if share_of(ladders, rung, 0).is_some_and(|share| share < 0.5) {
                doubt = doubt.or(Some(Problem::Undecided));
            }
        } else if phases.len() > 1 && point.energy.is_some() {
            let seen: Vec<f64> = (0..phases.len())
                .map(|phase| share_of(ladders, rung, phase).unwrap_or(0.0))
                .collect();
            point.visited = (0..seen.len()).find(|&phase| seen[phase] > 0.5);
            let is_missed = |(phase, &seen): (&crate::Phase, &f64)| {
                (phase.share > 0.0 && seen == 0.0) || (phase.share - seen).abs() > 0.3
            };
            let is_surely_heavier = |visited: usize| {
                weighing.phases[0].reading.low > weighing.phases[visited].reading.high
            };
            if seen[0] < phases[0].share / 2.0
                && (doubt.is_none() || point.visited.is_some_and(is_surely_heavier))
            {
                doubt = Some(Problem::Outweighed);
            } else if phases.iter().zip(&seen).any(is_missed) {
                doubt = doubt.or(Some(Problem::PhaseMissed));
            }
        }
        let ran_away = point.problems.iter().any(|problem| matches!(problem, Problem::RunAway(_)));
        point.stable = match doubt {
            Some(Problem::Outweighed | Problem::OutOfReach { is_heavier: true }) => Some(false),
            None if point.energy.is_some() => Some(true),
            _ => None,
        };
        let place = usize::from(ran_away || point.problems.contains(&Problem::Partial))
            .min(point.problems.len());
        point
            .problems
            .sort_by_key(|problem| !matches!(problem, Problem::Partial | Problem::RunAway(_)));
        point.problems.splice(place..place, doubt);
        Point { phases, ..point }
    }
}
