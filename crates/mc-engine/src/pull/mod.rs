//! The ratio of two weights from pulls both ways along a path between them.
//!
//! A path runs from a reference of known weight at x = 0 to a goal at x = 1. By Crooks's relation (1999),
//! the work of pulls in both directions gives the weight of the goal however fast they are, and with the
//! less noise the slower they are. The weights of phases, the tails of null models and the counts of kept
//! ensembles differ only in their [`Path`].

pub(crate) mod count;
pub(crate) mod lane;
mod mutual;
mod pairings;

use graphgas_analysis::{Estimate, Switching};
use serde::{Deserialize, Serialize};

pub use self::lane::{Lane, Leg, Path, Stages};

/// The independent lines of pulls.
pub const LANES: usize = 4;
/// Pulls are slow enough when a round trip wastes this much work. Slower ones would give the same error in
/// the same time.
const SMALL_GAP: f64 = 2.5;
/// An error is believed from this many trips of each lane on, and if it is no larger than the second.
pub const ENOUGH_TRIPS: usize = 8;
pub(crate) const LARGEST_ERROR: f64 = 0.3;
/// An error above this comes from the gap between the two directions, and not from their noise.
const WIDE: f64 = SMALL_GAP;
/// The jackknife over four lanes scatters by 40%, so only this share of it overrules Bennett's error.
const OF_JACKKNIFE: f64 = 0.75;
/// A few pulls measure the waste poorly. So these are the says that the waste, the old shares and even shares
/// have in the new shares of the time.
const SAYS: [f64; 3] = [0.55, 0.3, 0.15];

/// All the pulls along one path at one speed. The names of its fields are those of a stored run.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pulls {
    /// For each of the equal segments of the path. A stage is about a sweep at one place.
    pub stages: Vec<u64>,
    /// One for each of [`LANES`].
    pub lanes: Vec<Lane>,
    /// The round trips that each lane is to make.
    pub trips: usize,
}

/// What is known of an ln weight.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weight {
    pub low: f64,
    pub high: f64,
    /// Unless it is precise, its error spans most of the gap between the two directions.
    pub estimate: Option<Estimate>,
    pub is_precise: bool,
}

impl Weight {
    /// A rough estimate reaches 1.5 errors to each side. This keeps the part of that which lies within the bounds.
    pub(crate) fn narrowed(self) -> Self {
        let narrow = |estimate: Estimate| {
            let reach = 1.5 * estimate.error?;
            let [low, high] =
                [self.low.max(estimate.value - reach), self.high.min(estimate.value + reach)];
            (low < high).then(|| Estimate::new(low.midpoint(high), Some((high - low) / 3.0)))
        };
        let is_wide = |it: &Estimate| it.error > Some(WIDE) && !self.is_precise;
        Self { estimate: self.estimate.filter(is_wide).and_then(narrow).or(self.estimate), ..self }
    }

    /// One whose error can be believed.
    pub(crate) fn precise(estimate: Estimate) -> Self {
        let reach = 5.0 * estimate.error.unwrap_or(f64::INFINITY) + 0.5;
        Self {
            low: estimate.value - reach,
            high: estimate.value + reach,
            estimate: Some(estimate),
            is_precise: true,
        }
    }
}

impl Pulls {
    /// None has been made yet.
    pub fn new(stages: Vec<u64>, trips: usize) -> Self {
        Self { lanes: vec![Lane::new(stages.len()); LANES], stages, trips }
    }

    /// The stages of one pull.
    pub fn length(&self) -> u64 {
        self.stages.iter().sum()
    }

    /// Whether no trip has been made.
    pub(crate) fn is_fresh(&self) -> bool {
        self.lanes.iter().all(|lane| lane.trips() == 0)
    }

    /// Whether every lane has made its trips.
    pub fn is_idle(&self) -> bool {
        self.lanes.iter().all(|lane| lane.trips() >= self.trips)
    }

    /// The lanes that have trips left, each with its own of the `states` and as a function that goes on with
    /// it. They are given with the trips that they have made.
    pub fn pending<'a, P: Path>(
        &'a mut self,
        states: impl IntoIterator<Item = &'a mut P::State>,
    ) -> impl Iterator<Item = (u64, lane::Job<'a, P>)>
    where
        P::State: 'a,
    {
        let (stages, trips) = (&self.stages[..], self.trips);
        let busy = self.lanes.iter_mut().zip(states).filter(move |(lane, _)| lane.trips() < trips);
        busy.map(move |(lane, state)| {
            (lane.trips() as u64, lane::Job { lane, state, stages, trips })
        })
    }

    /// The readings of all lanes.
    pub fn readings(&self) -> Switching {
        self.lanes.iter().flat_map(Lane::readings).collect()
    }

    /// The work that a round trip wastes, which is infinite until one has arrived each way.
    pub fn gap(&self) -> f64 {
        self.readings().gap().map_or(f64::INFINITY, f64::abs)
    }

    /// Whether one more round at a slower pace would waste little.
    pub(crate) fn is_nearly_slow_enough(&self) -> bool {
        self.gap() < 4.0 * SMALL_GAP
    }

    /// The ln weight of the goal. Lanes that sit in different corners of it are not independent pulls, and
    /// widen the error.
    pub fn estimate(&self) -> Option<Estimate> {
        let whole = self.readings().estimate()?;
        let without = |left_out: usize| {
            let others = self.lanes.iter().enumerate().filter(|lane| lane.0 != left_out);
            let others: Switching = others.flat_map(|lane| lane.1.readings()).collect();
            others.estimate().map_or(1.0, |other| (other.value - whole.value).powi(2))
        };
        let between = (0..LANES).map(without).sum::<f64>() * (LANES - 1) as f64 / LANES as f64;
        Some(Estimate::new(whole.value, Some(whole.error?.max(OF_JACKKNIFE * between.sqrt()))))
    }

    /// The same with bounds, for a reference whose ln weight has this error.
    pub(crate) fn weight(&self, of_reference: f64) -> Weight {
        let (readings, gap, found) = (self.readings(), self.gap(), self.estimate());
        let own = found.and_then(|found| found.error).unwrap_or(f64::INFINITY);
        let is_trusted =
            self.trips >= ENOUGH_TRIPS && gap <= 2.0 * SMALL_GAP && own <= LARGEST_ERROR;
        // Otherwise the truth lies between the two directions, and so within 1.5 of these errors.
        let rough = (gap / 2.0 - 1.0).min(gap / 3.0).max(1.5 * own.max(LARGEST_ERROR));
        let error = if is_trusted { own } else { rough }.hypot(of_reference);
        let is_precise = is_trusted && of_reference <= LARGEST_ERROR;
        let estimate = found.map(|found| Estimate::new(found.value, Some(error)));
        estimate.filter(|_| is_precise).map_or_else(
            || Weight {
                low: readings.lower_bound().unwrap_or(f64::NEG_INFINITY) - 3.0 * of_reference,
                high: readings.upper_bound().unwrap_or(f64::INFINITY) + 3.0 * of_reference,
                estimate,
                is_precise,
            },
            Weight::precise,
        )
    }

    /// The next round on the way to this `error`, at up to `most_growth` times the cost so far: more trips
    /// if these pulls are slow enough, and else slower ones from the start.
    pub(crate) fn next_round(&self, error: f64, most_growth: f64) -> Self {
        let (gap, is_counted) = (self.gap(), self.trips >= ENOUGH_TRIPS);
        let [reached, independent] = [self.weight(0.0).estimate, self.readings().estimate()]
            .map(|estimate| estimate.and_then(|it| it.error).unwrap_or(f64::INFINITY));
        // More trips do not bring together lanes that sit in different corners. Longer rests may.
        let lanes_disagree = self.trips > 2 * ENOUGH_TRIPS && reached > 2.0 * independent;
        // Trips that have been paid for are not given up for a gap that is only a little wide.
        if gap > SMALL_GAP * if is_counted { 1.6 } else { 1.0 } || lanes_disagree {
            return self.slowed(most_growth);
        }
        // A little more than the error asks for, so that one round will do.
        let growth = if is_counted { (1.15 * (reached / error).powi(2)).max(1.25) } else { 4.0 };
        let trips = (self.trips as f64 * growth.min(most_growth)).ceil() as usize;
        Self { trips: if is_counted { trips } else { trips.min(ENOUGH_TRIPS) }, ..self.clone() }
    }

    /// New pulls that aim a little below the small gap, as the waste falls with one over the time.
    pub(crate) fn slowed(&self, most_growth: f64) -> Self {
        let gap = self.gap();
        let factor = (gap / (0.7 * SMALL_GAP)).clamp(2.0, 4.0).min(most_growth);
        Self::new(self.slower_stages(factor), if gap > 3.0 * SMALL_GAP { 1 } else { 2 })
    }

    /// The stages of pulls that take `factor` times as long. The sum of the waste is least with times in
    /// proportion to the root of waste × time.
    pub fn slower_stages(&self, factor: f64) -> Vec<u64> {
        let mean_work = |segment: usize, side: usize| {
            let arrivals = self.lanes.iter().flat_map(|lane| lane.readings[side].iter().flatten());
            self.lanes.iter().map(|lane| lane.sums[side][segment]).sum::<f64>()
                / arrivals.count() as f64
        };
        let root = |(segment, &stages): (usize, &u64)| {
            ((mean_work(segment, 0) + mean_work(segment, 1)).max(0.0) * stages as f64).sqrt()
        };
        let roots = Vec::from_iter(self.stages.iter().enumerate().map(root));
        let (total, length) = (roots.iter().sum::<f64>(), self.length() as f64);
        let stages = |(root, &stages): (f64, &u64)| {
            let old = stages as f64 / length;
            let shares =
                [if total > 0.0 { root / total } else { old }, old, 1.0 / self.stages.len() as f64];
            let share: f64 = shares.iter().zip(SAYS).map(|(share, say)| share * say).sum();
            ((factor * length * share).round() as u64).max(1)
        };
        roots.into_iter().zip(&self.stages).map(stages).collect()
    }

    /// The stages of the pulls one way that are still to be made, in all lanes.
    pub(crate) fn stages_left(&self) -> u64 {
        self.lanes.iter().map(|lane| self.trips.saturating_sub(lane.trips()) as u64).sum::<u64>()
            * self.length()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;
    use crate::base::error::SamplerError;
    use crate::base::random::{Purpose, Stream, stream};

    /// A point in a Gaussian well, which moves by 6 and narrows to a fifth.
    struct Well;

    fn potential(x: f64, point: f64) -> f64 {
        ((point - 6.0 * x) * 5_f64.powf(x)).powi(2) / 2.0
    }

    impl Path for Well {
        type State = (f64, Stream);

        fn begin(&self, leg: Leg, (point, _): &mut Self::State, length: u64) -> u64 {
            match leg {
                Leg::Rest => *point = 6.0,
                Leg::Roam => *point = 0.0,
                Leg::Out | Leg::Back => return length,
            }
            50
        }

        fn follow(
            &self,
            (point, rng): &mut Self::State,
            stages: &mut Stages<'_>,
        ) -> Result<bool, SamplerError> {
            while stages.go_on() {
                stages.take(7, 1, |[before, during, after]| {
                    let work = potential(during, *point) - potential(before, *point);
                    let next = *point + rng.random_range(-2.0..2.0) / 5_f64.powf(during);
                    let cost = potential(during, next) - potential(during, *point);
                    *point = if rng.random::<f64>().ln() < -cost { next } else { *point };
                    Ok(work + potential(after, *point) - potential(during, *point))
                })?;
            }
            Ok(true)
        }
    }

    fn weigh(seed: u64, control: &Control) -> Estimate {
        let mut states = [0, 1, 2, 3].map(|lane| (0.0, stream(seed, Purpose::Pull, [lane, 0])));
        let mut pulls = Pulls::new(vec![1; 8], 1);
        loop {
            while !pulls.is_idle() {
                pulls.pending(&mut states).for_each(|job| job.1.run(&Well, control).unwrap());
            }
            match pulls.weight(0.0) {
                Weight { estimate: Some(found), is_precise: true, .. }
                    if found.error < Some(0.1) =>
                {
                    return found;
                }
                _ => pulls = pulls.next_round(0.1, 4.0),
            }
        }
    }

    #[test]
    fn the_weight_of_a_narrow_well_has_honest_errors_and_pauses_change_nothing() {
        let scores = (0..60).map(|seed| weigh(seed, &Control::default()));
        let squares = scores.map(|it| ((it.value + 5_f64.ln()) / it.error.unwrap()).powi(2));
        let mean = squares.sum::<f64>() / 60.0;
        assert!((mean - 1.0).abs() < 4.0 * (2.0_f64 / 60.0).sqrt(), "{mean}");
        let paused = Control::default();
        paused.pause();
        assert_eq!(weigh(1, &paused), weigh(1, &Control::default()));
    }
}
