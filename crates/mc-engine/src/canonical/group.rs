//! The independent runs of one ladder, which are judged and lengthened together.

use rayon::prelude::*;

use super::ladder::{Ladder, Log, Plan};
use crate::record::Pool;
use crate::verdict::Standard;
use crate::{Point, Problem, Settings};

#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub plan: Plan,
    /// By run. `None` for those of other shards.
    pub ladders: Vec<Option<Ladder>>,
    /// The cap on each chain's steps while the group may still lengthen itself.
    pub cap: Option<u64>,
}

impl Group {
    pub(super) fn own(&self) -> impl Iterator<Item = &Ladder> {
        self.ladders.iter().flatten()
    }

    fn is_idle(&self) -> bool {
        self.own().all(|ladder| ladder.is_done(&self.plan))
    }

    pub(super) fn is_finished(&self) -> bool {
        self.is_idle() && self.cap.is_none()
    }

    /// Once the round is over, either settles for it or doubles the measured steps. If the chains may still
    /// be on their way, and the burn-in was not given, all that came before becomes burn-in.
    pub(super) fn review(&mut self, settings: &Settings, constant_energy: bool) {
        let Some(cap) = self.cap.filter(|_| self.is_idle()) else { return };
        let points = self.points(settings, constant_energy, Standard::AMPLE);
        let problems = || points.iter().flat_map(|point| &point.problems);
        let is_transient = problems()
            .any(|problem| matches!(problem, Problem::Disagreement(_) | Problem::FewSamples(_)));
        let burn_in = if is_transient && settings.burn_in.is_none() {
            self.plan.end()
        } else {
            self.plan.burn_in
        };
        let steps = (2 * self.plan.steps).min(cap.saturating_sub(burn_in));
        // An energy that has not moved in so many samples is not going to.
        let is_hopeless = self.plan.steps / self.plan.every >= 2_000_000 / u64::from(settings.runs);
        let is_final = |problem: &Problem| {
            matches!(problem, Problem::RunAway(_)) || (is_hopeless && *problem == Problem::Frozen)
        };
        if steps <= self.plan.steps || problems().all(is_final) {
            self.cap = None;
            return;
        }
        if burn_in != self.plan.burn_in {
            let rungs = self.plan.temperatures.len();
            self.ladders.iter_mut().flatten().for_each(|ladder| ladder.log = Log::new(rungs));
        }
        (self.plan.burn_in, self.plan.steps) = (burn_in, steps);
    }

    pub(super) fn points(
        &self,
        settings: &Settings,
        constant_energy: bool,
        standard: Standard,
    ) -> Vec<Point> {
        let rungs = self.plan.temperatures.len();
        let point = |rung: usize| {
            let temperature = self.plan.temperatures[rung];
            if self.own().any(|ladder| ladder.ran_away) {
                let problems = vec![Problem::RunAway(settings.largest_size().edges())];
                return Point { problems, ..Point::empty(temperature) };
            }
            let records = self.own().map(|ladder| &ladder.log.records[rung]).collect();
            let mut point =
                Pool { temperature, records }.equilibrium(settings, constant_energy, standard);
            (point.burn_in, point.steps) = (self.plan.burn_in, self.plan.steps);
            if rungs > 1 {
                let swaps = self.own().filter_map(|ladder| ladder.log.swaps.get(rung));
                let (tried, chances) =
                    swaps.fold((0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
                point.swap_rate = (tried > 0).then(|| chances / tried as f64);
                let trips = || self.own().map(|ladder| ladder.log.round_trips);
                point.round_trips = Some(trips().sum());
                if let Some(fewest) = trips().min().filter(|&trips| trips < standard.round_trips) {
                    point.problems.insert(0, Problem::RoundTrips(fewest));
                }
            }
            point
        };
        (0..rungs).into_par_iter().map(point).collect()
    }
}
