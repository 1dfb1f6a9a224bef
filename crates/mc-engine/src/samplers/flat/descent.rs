//! Laying windows over the range, from the disordered end down.
//!
//! Each window begins with a graph of the one before, so together they follow one path. A window whose
//! walk gets stuck is shortened until it does not. Where no window leads on, the rest of the range lies
//! behind a barrier that the energy does not show, as a clique does behind a star. That rest becomes a
//! window of its own, which begins at the ground state and is weighed as a phase.

use graphgas_analysis::tolerance;
use graphgas_energies::Temperature;
use graphgas_graph_core::Edge;

use super::knots::{Knots, Walls, margin};
use super::learning::Learning;
use super::pilot::{Ground, hot_graph, scouting};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, stream};
use crate::chain::walker::SavedChain;
use crate::ensemble::model::Model;
use crate::phases::weighing::Weighing;
use crate::settings::Settings;

/// A range of up to so many segments is one window. A longer one is cut into steps of about the second.
const WIDEST: usize = 160;
const STRIDE: usize = 100;
/// A shortened window that gains so many segments is kept as it is.
const WORTH_KEEPING: usize = 8;
/// The ground state's phase is weighed where it is this many e-folds heavier than all the rest.
const LEAD: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Descending,
    /// The last window shows how far down it gets without its wall.
    Sounding,
    /// The window behind the barrier learns, and is weighed.
    Beyond,
}

#[derive(Debug, Clone)]
pub(crate) struct Descent {
    pub knots: Knots,
    pub ground: Vec<Edge>,
    pub stage: Stage,
    /// The windows that are settled, and the knot at which they end.
    pub learnt: Vec<Learning>,
    pub base: usize,
    /// The window that is learning, and the knot at which it ends.
    pub trial: Learning,
    pub end: usize,
    /// The longest form of it that worked, and the nearest end that did not.
    pub good: Option<(usize, Learning)>,
    pub bad: Option<usize>,
    pub weighing: Option<Weighing>,
}

impl Descent {
    pub(super) fn new(
        settings: &Settings,
        (knots, ground, edges): (Knots, Ground, Vec<Edge>),
    ) -> Self {
        let end = target(&knots, 0);
        Self {
            trial: trial(settings, (&knots, ground), None, [0, end]),
            knots,
            ground: edges,
            stage: Stage::Descending,
            learnt: Vec::new(),
            base: 0,
            end,
            good: None,
            bad: None,
            weighing: None,
        }
    }

    /// Works until all windows are learnt, which it tells, or until a pause.
    pub(super) fn advance(
        &mut self,
        (settings, cap): (&Settings, u64),
        ln_count: f64,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<bool, SamplerError> {
        loop {
            if !self.trial.is_done(cap) {
                self.trial.advance((settings, cap), energy, control)?;
            }
            if let (Some(weighing), true) = (&mut self.weighing, self.trial.is_done(cap)) {
                weighing.work(energy, control)?;
            }
            if !self.trial.is_done(cap)
                || self.weighing.as_ref().is_some_and(|it| !it.is_finished())
            {
                return Ok(false);
            }
            let goes_on = match self.stage {
                Stage::Descending => self.descend(settings),
                Stage::Sounding => self.cross(settings, ln_count)?,
                Stage::Beyond => self.finish_beyond(),
            };
            if !goes_on {
                return Ok(true);
            }
        }
    }

    fn begin(&mut self, settings: &Settings, end: usize) -> bool {
        self.trial =
            trial(settings, (&self.knots, self.trial.ground), self.learnt.last(), [self.base, end]);
        self.end = end;
        true
    }

    /// Takes in the window that has just ended, and tells whether another has begun.
    fn descend(&mut self, settings: &Settings) -> bool {
        match self.trial.has_failed() {
            true => self.bad = Some(self.end),
            false => self.good = Some((self.end, self.trial.clone())),
        }
        let reached = self.good.as_ref().map_or(self.base, |good| good.0);
        let next = self.bad.map_or(target(&self.knots, self.base), |bad| reached.midpoint(bad));
        if next > reached && reached < self.base + WORTH_KEEPING {
            return self.begin(settings, next);
        }
        let was_blocked = self.bad.take() == Some(reached + 1);
        match (self.good.take(), self.learnt.last()) {
            (Some((end, window)), _) => {
                let hands_on = window.deep.is_some();
                self.learnt.push(window);
                self.base = end;
                hands_on
                    && self.begin(
                        settings,
                        if was_blocked { end + 1 } else { target(&self.knots, end) },
                    )
            }
            (None, Some(last)) => {
                (self.trial, self.stage) = (last.clone(), Stage::Sounding);
                self.trial.sound();
                true
            }
            // Not even the first segment can be crossed, which the round trips will say.
            (None, None) => {
                self.learnt.push(self.trial.clone());
                false
            }
        }
    }

    /// Ends the last window where it has got to, and begins one for what lies below, if anything does.
    fn cross(&mut self, settings: &Settings, ln_count: f64) -> Result<bool, SamplerError> {
        let (Knots::Energy { knots, .. }, Some([lowest, _]), false) =
            (&self.knots, self.trial.seen, self.trial.has_failed())
        else {
            return Ok(false);
        };
        let (ground, wall) =
            (self.trial.ground, lowest - margin(lowest.abs() + knots[0].abs(), knots[0] - lowest));
        self.trial.walls.cold = (ground.energy < wall).then_some(wall);
        self.learnt.pop();
        self.learnt.push(self.trial.clone());
        let Some(first) =
            knots.iter().position(|&knot| knot < wall).filter(|_| ground.energy < wall)
        else {
            return Ok(false);
        };
        let knots = Knots::Energy { knots: knots[first..].to_vec(), beta: None };
        let chain = SavedChain::of_edges(
            self.ground.clone(),
            stream(settings.seed, Purpose::Pilot, [3, 0]),
        );
        self.trial =
            Learning::new((knots, Walls { hot: Some(wall), cold: None }), ground, chain, true);
        let nu = settings.ensemble.log_fugacity.unwrap_or(0.0);
        let temperature =
            Temperature::new(self.takeover(ln_count, nu).recip()).unwrap_or(Temperature::INFINITE);
        (self.weighing, self.stage) =
            (Some(scouting(settings, temperature)?.with_total()), Stage::Beyond);
        Ok(true)
    }

    fn finish_beyond(&mut self) -> bool {
        let mut window = self.trial.clone();
        // With one level there is nothing to cross.
        if window.seen.is_some_and(|[low, high]| high - low <= tolerance(low, 0.0)) {
            window.knots = Knots::Energy { knots: vec![window.ground.energy], beta: None };
        }
        self.learnt.push(window);
        false
    }

    /// The β from which one ground state outweighs all that the windows have reached.
    fn takeover(&self, ln_count: f64, nu: f64) -> f64 {
        let (mut levels, mut previous) = (Vec::new(), None::<(&Learning, f64)>);
        for window in &self.learnt {
            let Knots::Energy { knots, .. } = &window.knots else { continue };
            let ln_density = |window: &Learning, energy: f64| -window.ln_weight(energy, &mut 0.0);
            let offset = previous.map_or(0.0, |(before, offset)| {
                offset + ln_density(before, knots[1]) - ln_density(window, knots[1])
            });
            let energies = knots.iter().copied().chain(window.walls.cold);
            levels.extend(energies.map(|energy| (energy, offset + ln_density(window, energy))));
            previous = Some((window, offset));
        }
        let top = levels.iter().map(|level| level.1).fold(f64::NEG_INFINITY, f64::max);

        let beta = |&(energy, ln_density): &(f64, f64)| {
            ((ln_density - top + ln_count - nu * self.ground.len() as f64).max(0.0) + LEAD)
                / (energy - self.trial.ground.energy)
        };
        levels.iter().map(beta).fold(0.0, f64::max)
    }
}

/// Where the window after the knot `base` should end.
fn target(knots: &Knots, base: usize) -> usize {
    let left = knots.segments() - base;
    base + if knots.segments() <= WIDEST {
        left
    } else {
        left.div_ceil(left.div_ceil(STRIDE).max(1))
    }
}

/// The window that follows `last`, which ended at the first of the knots, and ends at the second.
fn trial(
    settings: &Settings,
    (knots, ground): (&Knots, Ground),
    last: Option<&Learning>,
    [base, end]: [usize; 2],
) -> Learning {
    let mut rng = stream(settings.seed, Purpose::Pilot, [1, (base as u64) << 32 | end as u64]);
    let part = knots.part(base - last.map_or(0, Learning::overlap), end);
    let chain = match (last.and_then(|last| last.deep.clone()), part.1.cold) {
        (Some(edges), _) => SavedChain::of_edges(edges, rng),
        (None, None) => settings.first_state(0, rng),
        (None, Some(_)) => SavedChain::new(&hot_graph(settings, &mut rng), rng),
    };
    Learning::new(part, ground, chain, matches!(knots, Knots::Energy { beta: None, .. }))
}
