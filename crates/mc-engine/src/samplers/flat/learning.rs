//! Wang-Landau learning of the weights.
//!
//! Every step raises the estimate of the density where the walk is, which pushes it on. The gain is
//! halved after every other round trip, until a trip moves the estimate by less than about one. From
//! there it falls as 1/t (Belardinelli and Pereyra, 2007), which averages the remaining noise.

use graphgas_graph_core::Edge;

use super::knots::{Knots, Walls};
use super::pilot::Ground;
use super::production::Stepper;
use super::walk::{Table, Trips};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::chain::walker::{SavedChain, Walker};
use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;
use crate::settings::Settings;

const TRIPS_PER_HALVING: u64 = 2;
const AVERAGING_TRIPS: u64 = 32;
/// A walk is stuck after so many steps without a crossing, and so many more for each squared segment.
const PATIENCE: (u64, u64) = (1 << 22, 1000);

#[derive(Debug, Clone)]
pub(crate) struct Learning {
    pub knots: Knots,
    pub ground: Ground,
    pub table: Vec<f64>,
    pub chain: SavedChain,
    pub gain: f64,
    pub trips: Trips,
    pub clock: u64,
    pub stage_start: u64,
    /// Once the gain falls as 1/t, the t that the stage began with.
    pub averaging: Option<u64>,
    pub walls: Walls,
    /// The steps without a crossing after which it gives up, and the time of the last one.
    pub patience: Option<u64>,
    pub crossed: u64,
    /// The lowest and the highest value that it has been at.
    pub seen: Option<[f64; 2]>,
    /// A graph from the part next to the cold wall, for the next window to begin with.
    pub deep: Option<Vec<Edge>>,
}

struct Growing<'a> {
    table: &'a mut [f64],
    gain: f64,
    seen: &'a mut [f64; 2],
}

impl Table for Growing<'_> {
    #[inline(always)]
    fn values(&self) -> &[f64] {
        self.table
    }

    #[inline(always)]
    fn visit(&mut self, (value, position): (f64, f64)) {
        *self.seen = [self.seen[0].min(value), self.seen[1].max(value)];
        let index = position as usize;
        let beyond = self.gain * (position - index as f64);
        self.table[index] += self.gain - beyond;
        self.table[index + 1] += beyond;
    }
}

impl Learning {
    pub(super) fn new(
        (knots, walls): (Knots, Walls),
        ground: Ground,
        chain: SavedChain,
        may_fail: bool,
    ) -> Self {
        Self {
            table: vec![0.0; knots.segments() + 2],
            patience: may_fail.then(|| PATIENCE.0 + PATIENCE.1 * (knots.segments() as u64).pow(2)),
            knots,
            ground,
            chain,
            gain: 0.25,
            trips: Trips::default(),
            clock: 0,
            stage_start: 0,
            averaging: None,
            walls,
            crossed: 0,
            seen: None,
            deep: None,
        }
    }

    /// The segments that the next window shares with this one.
    pub(super) fn overlap(&self) -> usize {
        (self.knots.segments() / 4).max(3).min(self.knots.segments())
    }

    pub(super) fn has_failed(&self) -> bool {
        self.patience.is_some_and(|patience| self.clock - self.crossed > patience)
    }

    pub(super) fn is_done(&self, cap: u64) -> bool {
        let averaged = self.averaging.is_some() && self.trips.round_trips() >= AVERAGING_TRIPS;
        let hands_on = self.walls.cold.is_none() || self.deep.is_some();
        (averaged && hands_on)
            || self.clock >= cap
            || self.knots.segments() == 0
            || self.has_failed()
    }

    /// Goes on for as many trips again, without its cold wall, to see how far down it gets.
    pub(super) fn sound(&mut self) {
        self.averaging = self.averaging.map(|before| before + self.clock - self.stage_start);
        (self.walls.cold, self.stage_start) = (None, self.clock);
        self.trips.reset();
    }

    /// The ln weight that the walk gives a graph.
    pub(super) fn ln_weight(&self, value: f64, near: &mut f64) -> f64 {
        *near = self.knots.position(value, *near);
        self.table[0] - self.knots.ln_density(&self.table, value, *near)
    }

    /// The steps that a round trip took in the last stage, or that whole stage if it had none.
    pub(super) fn trip_length(&self) -> u64 {
        (self.clock - self.stage_start) / self.trips.round_trips().max(1)
    }

    /// The chain of a run with its weights, from the graph at which it was.
    pub(super) fn stepper<'a>(
        &'a self,
        saved: &SavedChain,
        settings: &Settings,
        energy: &'a Model<'a>,
    ) -> Result<Stepper<'a>, SamplerError> {
        let walk = move |chain: &mut Walker<'_>, trips: &mut Trips, steps| {
            self.knots.walk((chain, energy), (&self.table[..], self.walls), trips, steps)
        };
        let (chain, piece) = (
            self.knots.restore(saved, settings, energy)?,
            Effort::of(energy, settings.size()).piece(),
        );
        Ok(Stepper { chain, piece, walk: Box::new(walk) })
    }

    pub(super) fn advance(
        &mut self,
        (settings, cap): (&Settings, u64),
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        control.plan([(self.clock, 0)]);
        let mut chain = self.knots.restore(&self.chain, settings, energy)?;
        let knots = (self.knots.segments() + 1) as f64;
        let (mut meter, piece) = (control.meter(), Effort::of(energy, settings.size()).piece());
        while !self.is_done(cap) {
            let (value, crossings) = (self.knots.value_of(&chain)?, self.trips.crossings);
            let is_deep =
                self.knots.position(value, 0.0) > (self.knots.segments() - self.overlap()) as f64;
            if is_deep && self.walls.cold.is_some() {
                self.deep = Some(chain.graph().edges().to_vec());
            }
            let seen = self.seen.get_or_insert([value; 2]);
            let table = Growing { table: &mut self.table, gain: self.gain, seen };
            self.knots.walk((&mut chain, energy), (table, self.walls), &mut self.trips, piece)?;
            self.clock += piece;
            // A trap inside a segment tilts it without end, and only digs itself deeper. No true step
            // comes near this one.
            let of_edges = settings
                .ensemble
                .log_fugacity
                .map(|nu| (1.0 + nu.abs()) * settings.size().sites() as f64);
            let steepest = 2.0 * of_edges.unwrap_or_else(|| settings.size().ln_graph_count()) + 5.0;
            for knot in 1..=self.knots.segments() {
                let before = self.table[knot - 1];
                self.table[knot] = self.table[knot].clamp(before - steepest, before + steepest);
            }
            if self.trips.crossings > crossings {
                self.crossed = self.clock;
            }
            let stage = self.clock - self.stage_start;
            if let Some(before) = self.averaging {
                self.gain = knots / (before + stage) as f64;
            } else if self.trips.round_trips() >= TRIPS_PER_HALVING {
                self.gain /= 2.0;
                self.averaging =
                    (self.gain * (stage as f64) < knots).then_some((knots / self.gain) as u64);
                self.stage_start = self.clock;
                self.trips.reset();
            }
            if meter.pause_after(piece) {
                break;
            }
        }
        self.chain = chain.save();
        Ok(())
    }
}
