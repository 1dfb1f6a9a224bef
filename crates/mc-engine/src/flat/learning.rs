//! Wang-Landau learning of the weights.
//!
//! Every step raises the estimate of the density where the walk is, which pushes it on. The gain is
//! halved after every other round trip, until a trip moves the estimate by less than about one. From
//! there it falls as 1/t (Belardinelli and Pereyra, 2007), which averages the remaining noise.

use graphgas_energies::Energy;

use super::axis::Axis;
use super::survey::Ground;
use super::walk::{Table, Trips};
use crate::chain::{PIECE, SavedChain};
use crate::random::{Purpose, stream};
use crate::{Control, SamplerError, Settings};

const TRIPS_PER_HALVING: u64 = 2;
const AVERAGING_TRIPS: u64 = 32;

#[derive(Debug, Clone)]
pub(crate) struct Learning {
    pub axis: Axis,
    pub ground: Ground,
    pub table: Vec<f64>,
    pub chain: SavedChain,
    pub gain: f64,
    pub trips: Trips,
    pub clock: u64,
    pub stage_start: u64,
    /// Once the gain falls as 1/t, the t that the stage began with.
    pub averaging: Option<u64>,
}

struct Growing<'a> {
    table: &'a mut [f64],
    gain: f64,
}

impl Table for Growing<'_> {
    #[inline(always)]
    fn values(&self) -> &[f64] {
        self.table
    }

    #[inline(always)]
    fn visit(&mut self, position: f64) {
        let index = position as usize;
        let beyond = self.gain * (position - index as f64);
        self.table[index] += self.gain - beyond;
        self.table[index + 1] += beyond;
    }
}

impl Learning {
    pub(super) fn new(settings: &Settings, (axis, ground): (Axis, Ground)) -> Self {
        Self {
            table: vec![0.0; axis.segments() + 2],
            axis,
            ground,
            chain: settings.first_state(0, stream(settings.seed, Purpose::Pilot, [1, 0])),
            gain: 0.25,
            trips: Trips::default(),
            clock: 0,
            stage_start: 0,
            averaging: None,
        }
    }

    pub(super) fn is_done(&self, cap: u64) -> bool {
        let averaged = self.averaging.is_some() && self.trips.round_trips() >= AVERAGING_TRIPS;
        averaged || self.clock >= cap || self.axis.segments() == 0
    }

    /// The steps that a round trip took in the last stage, or that whole stage if it had none.
    pub(super) fn trip_length(&self) -> u64 {
        (self.clock - self.stage_start) / self.trips.round_trips().max(1)
    }

    pub(super) fn advance<E: Energy + ?Sized>(
        &mut self,
        (settings, cap): (&Settings, u64),
        energy: &E,
        control: &Control,
    ) -> Result<(), SamplerError> {
        control.plan([(self.clock, 0)]);
        let mut chain = self.axis.restore(&self.chain, settings, energy)?;
        let knots = (self.axis.segments() + 1) as f64;
        let mut meter = control.meter();
        while !self.is_done(cap) {
            let table = Growing { table: &mut self.table, gain: self.gain };
            self.axis.walk((&mut chain, energy), table, &mut self.trips, PIECE)?;
            self.clock += PIECE;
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
            if meter.pause_after(PIECE) {
                break;
            }
        }
        self.chain = chain.save();
        Ok(())
    }
}
