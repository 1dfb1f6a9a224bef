//! One line of pulls, which goes back and forth along a path and keeps the books of the work.

use serde::{Deserialize, Serialize};

use crate::base::control::{Control, Meter};
use crate::base::error::SamplerError;

/// The parts of a round trip, in their order.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Leg {
    /// A chain moves on at the goal, so that the next pull begins elsewhere.
    Rest,
    /// The pull from there to the reference.
    Back,
    /// The rest at the reference.
    Roam,
    /// The pull from there to the goal.
    Out,
}

/// A family of weights from x = 0 to x = 1, and the chains that sample them.
pub trait Path: Sync {
    /// The chains of one lane.
    type State: Send;

    /// Puts a chain where a leg begins, and gives the stages of that leg. A pull has `length` of them.
    fn begin(&self, leg: Leg, state: &mut Self::State, length: u64) -> u64;

    /// Takes that chain through the `stages` for as long as they go on. It tells whether the chain is then
    /// within the end that it was bound for.
    fn follow(
        &self,
        state: &mut Self::State,
        stages: &mut Stages<'_>,
    ) -> Result<bool, SamplerError>;

    /// The ln weight of the reference.
    fn ln_reference(&self) -> f64 {
        0.0
    }
}

/// The books of one lane. The names of its fields are those of a stored run.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lane {
    pub(crate) leg: Leg,
    /// The stages of that leg, once it has begun, and those that are done.
    pub(crate) length: Option<u64>,
    pub(crate) done: u64,
    /// Its work by segment.
    pub(crate) work: Vec<f64>,
    /// What each pull out, and each pull back, says of the ln weight if it arrived.
    pub(crate) readings: [Vec<Option<f64>>; 2],
    /// In the same order, the work by segment summed over those.
    pub(crate) sums: [Vec<f64>; 2],
}

/// A lane with all that it needs to make its trips.
pub struct Job<'a, P: Path> {
    pub(super) lane: &'a mut Lane,
    pub(super) state: &'a mut P::State,
    pub(super) stages: &'a [u64],
    pub(super) trips: usize,
}

/// The stages that are left of a leg.
pub struct Stages<'a> {
    lane: &'a mut Lane,
    by_segment: &'a [u64],
    meter: Meter<'a>,
    is_paused: bool,
}

impl Lane {
    pub(crate) fn new(segments: usize) -> Self {
        let work = vec![0.0; segments];
        let (readings, sums) = (Default::default(), [work.clone(), work.clone()]);
        Self { leg: Leg::Rest, length: None, done: 0, work, readings, sums }
    }

    /// The round trips that it has made.
    pub fn trips(&self) -> usize {
        self.readings[0].len()
    }

    pub(super) fn readings(&self) -> impl Iterator<Item = (Option<f64>, Option<f64>)> {
        self.readings[0].iter().copied().zip(self.readings[1].iter().copied())
    }

    fn end_leg(&mut self, has_arrived: bool, ln_reference: f64) {
        if let Leg::Out | Leg::Back = self.leg {
            let (side, sign) = if self.leg == Leg::Out { (0, -1.0) } else { (1, 1.0) };
            let reading = ln_reference + sign * self.work.iter().sum::<f64>();
            let has_arrived = has_arrived && reading.is_finite();
            self.readings[side].push(has_arrived.then_some(reading));
            let each = self.sums[side].iter_mut().zip(&self.work).filter(|_| has_arrived);
            each.for_each(|(sum, work)| *sum += work);
        }
        self.work.fill(0.0);
        (self.length, self.done) = (None, 0);
        self.leg = [Leg::Back, Leg::Roam, Leg::Out, Leg::Rest][self.leg as usize];
    }
}

impl<P: Path> Job<'_, P> {
    /// Goes on until the lane has made its trips, or until a pause.
    pub fn run(self, path: &P, control: &Control) -> Result<(), SamplerError> {
        let Self { lane, state, stages: by_segment, trips } = self;
        while lane.trips() < trips {
            let length = *lane
                .length
                .get_or_insert_with(|| path.begin(lane.leg, state, by_segment.iter().sum()));
            let mut stages = Stages { lane, by_segment, meter: control.meter(), is_paused: false };
            let has_arrived = length > 0 && path.follow(state, &mut stages)?;
            // A path may give up a pull that cannot arrive.
            if !stages.is_paused || lane.done == length {
                lane.end_leg(has_arrived, path.ln_reference());
            }
            if control.is_paused() {
                break;
            }
        }
        Ok(())
    }
}

impl Stages<'_> {
    /// The leg that they belong to.
    pub fn leg(&self) -> Leg {
        self.lane.leg
    }

    /// The stages of the whole leg, and those that are done.
    pub fn progress(&self) -> (u64, u64) {
        (self.lane.length.unwrap_or(0), self.lane.done)
    }

    /// Whether some are left, and no pause has come.
    pub fn go_on(&self) -> bool {
        !self.is_paused && Some(self.lane.done) < self.lane.length
    }

    /// Takes up to `count` of them, of so many `steps` each, and then looks for a pause. `stage` is given x
    /// at its start, while the chain moves and at its end, and gives the work of the two changes. A pull whose work is
    /// infinite does not arrive.
    pub fn take(
        &mut self,
        count: u64,
        steps: u64,
        mut stage: impl FnMut([f64; 3]) -> Result<f64, SamplerError>,
    ) -> Result<(), SamplerError> {
        let (length, done) = self.progress();
        for index in done..length.min(done + count) {
            let (segment, [from, to]) = match self.lane.leg {
                Leg::Rest => (0, [1.0; 2]),
                Leg::Roam => (0, [0.0; 2]),
                Leg::Out => self.place(index),
                Leg::Back => {
                    let (segment, [to, from]) = self.place(length - 1 - index);
                    (segment, [from, to])
                }
            };
            self.lane.work[segment] += stage([from, from.midpoint(to), to])?;
            self.lane.done += 1;
        }
        self.is_paused = self.meter.pause_after(count * steps);
        Ok(())
    }

    /// The segment of a stage on the way out, and the stretch of the path that it covers.
    fn place(&self, mut stage: u64) -> (usize, [f64; 2]) {
        let mut segment = 0;
        while stage >= self.by_segment[segment] {
            stage -= self.by_segment[segment];
            segment += 1;
        }
        let along = |stage: u64| segment as f64 + stage as f64 / self.by_segment[segment] as f64;
        (segment, [stage, stage + 1].map(|stage| along(stage) / self.by_segment.len() as f64))
    }
}
