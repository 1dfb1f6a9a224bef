//! A chain whose weight is the inverse of the number of graphs in its cell.

use graphgas_energies::{Proposed, Totals};
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking};

use super::grid::{Grid, Life};
use super::quantity::Quantity;
use crate::base::error::SamplerError;
use crate::chain::walker::{SavedChain, Walker};
use crate::ensemble::model::Model;
use crate::kernel::metropolis::Target;
use crate::samplers::flat::walk::Trips;
use crate::settings::Settings;

/// A trip turns within this share of either end, and at the outer end of a window within one strip.
const END: f64 = 0.25;
/// A last cell is judged after as many moves as the graph has edges, and at least so many, or else after so many sweeps.
const FEWEST_MOVES: f64 = 48.0;
const SWEEPS: f64 = 16.0;

/// What walks go by.
#[derive(Clone, Copy)]
pub(crate) struct Terrain<'a> {
    pub settings: &'a Settings,
    pub energy: &'a Model<'a>,
    pub quantity: &'a Quantity,
}

/// What a piece of a walk does beside moving.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    /// What each step adds to the ln density of its cell. At 0 the grid stays as it is.
    pub gain: f64,
    /// The time and the tide that a visited cell is stamped with.
    pub now: u64,
    pub tide: f64,
    /// The weight has the factor exp(-βE) too.
    pub beta: f64,
}

impl<'a> Terrain<'a> {
    pub(super) fn restore(self, saved: &SavedChain) -> Result<Walker<'a>, SamplerError> {
        let mut chain = saved.restore(self.settings, self.energy, self.quantity.tracking())?;
        chain.also_sees = self.quantity.tracking() | Tracking::TOTALS;
        Ok(chain)
    }

    pub(super) fn sweep(self) -> u64 {
        u64::from(self.settings.size().nodes() + self.settings.size().edges())
    }

    /// The moves and the steps of which either make a last cell ready to be judged.
    pub(super) fn enough(self) -> [f64; 2] {
        [FEWEST_MOVES.max(self.settings.size().edges().into()), SWEEPS * self.sweep() as f64]
    }

    /// Advances the chain by `steps`. It returns how many were accepted, and what all cells together have gained.
    pub(super) fn walk(
        self,
        chain: &mut Walker<'_>,
        (grid, mode): (&mut Grid, Mode),
        trips: &mut Trips,
        steps: u64,
    ) -> Result<(u64, f64), SamplerError> {
        let (totals, place) = self.quantity.locate(&chain.census());
        let (place, energy) = (grid.sign * place, if grid.is_band { chain.energy()? } else { 0.0 });
        let strip = grid.strip_of(place, 0);
        let cell = grid.strips[strip].cell_of(energy, 0);
        let here = Spot {
            place,
            energy,
            strip,
            cell,
            ln_density: grid.strips[strip].cells[cell].ln_density,
        };
        let settings = self.settings;
        let is_kept =
            settings.keeps_degrees() || settings.keeps_connected() || settings.keeps_mutual();
        let mut walk = Walk {
            quantity: self.quantity,
            energy: self.energy,
            enough: self.enough(),
            trusts_proposals: mode.gain > 0.0 && !is_kept,
            grid,
            mode,
            trips,
            here,
            there: here,
            next: totals.clone(),
            totals,
            stay: 0,
            gain: 0.0,
            gained: 0.0,
        };
        walk.arrive();
        chain.recruit(&mut walk, steps / 4);
        chain.relabel(&mut walk, steps / 4);
        let accepted = chain.run(&mut walk, steps);
        walk.leave();
        Ok((accepted, walk.gained))
    }
}

#[derive(Clone, Copy)]
struct Spot {
    place: f64,
    energy: f64,
    strip: usize,
    cell: usize,
    ln_density: f64,
}

struct Walk<'a> {
    quantity: &'a Quantity,
    energy: &'a Model<'a>,
    enough: [f64; 2],
    /// Whether it learns, and every relocation gives a graph of the ensemble.
    trusts_proposals: bool,
    grid: &'a mut Grid,
    mode: Mode,
    trips: &'a mut Trips,
    /// Where it is with the totals of the quantity, and the same after the move last costed.
    here: Spot,
    totals: Vec<f64>,
    there: Spot,
    next: Vec<f64>,
    /// The steps since its last move, and what each adds.
    stay: u64,
    gain: f64,
    gained: f64,
}

impl Walk<'_> {
    fn is_at_frontier(&self) -> bool {
        match self.grid.is_band {
            true => self.here.cell == self.grid.strips[self.here.strip].cuts.len(),
            false => self.here.strip + 1 == self.grid.strips.len(),
        }
    }

    /// A proposal shows that a value occurs, long before the walk would get there unaided.
    #[inline(always)]
    fn sight(&mut self, step: &Move, strip: usize, value: f64) {
        let is_last = self.grid.is_band || strip + 1 == self.grid.strips.len();
        let lowest = &mut self.grid.strips[strip].spread.extremes[0];
        let keeps_edges = step.added().is_some() && step.removed().is_some();
        if is_last && value < *lowest && lowest.is_finite() && keeps_edges {
            *lowest = value;
        }
    }

    /// A last cell gains nothing until it can be judged, so that the walk lingers there.
    #[inline(always)]
    fn arrive(&mut self) {
        if self.mode.gain > 0.0 {
            let is_new = !self.grid.strips[self.here.strip].spread.has(self.enough);
            self.gain = if is_new && self.is_at_frontier() { 0.0 } else { self.mode.gain };
        }
    }

    /// Books the steps of a stay. The graphs within a longer move have none.
    #[inline(always)]
    fn leave(&mut self) {
        let (Spot { place, energy, strip, cell, ln_density }, stay) =
            (self.here, std::mem::take(&mut self.stay));
        if stay == 0 {
            return;
        }
        let (is_band, strips) = (self.grid.is_band, self.grid.strips.len());
        if self.mode.gain == 0.0 {
            let (at, last) = if is_band {
                (cell, self.grid.strips[strip].cuts.len())
            } else {
                (strip, strips - 1)
            };
            let mut ends = [END, 1.0 - END].map(|share| share * last as f64);
            ends[1] = if is_band { ends[1] } else { ends[1].max(last as f64 - 1.0) };
            return self.trips.note(if last == 0 { f64::NAN } else { at as f64 }, ends);
        }
        self.gained += self.gain * stay as f64;
        if self.is_at_frontier() {
            self.grid.strips[strip].spread.add(if is_band { energy } else { -place }, stay as f64);
        }
        let cell = &mut self.grid.strips[strip].cells[cell];
        (cell.ln_density, cell.visited, cell.tide) = (ln_density, self.mode.now, self.mode.tide);
        cell.approached = self.mode.now;
        cell.life = if cell.life == Life::Rare { Life::Rare } else { Life::Alive };
    }
}

/// What rounding leaves of two that cancel is 0, as no other scale would show it to be rounding.
#[inline(always)]
fn sum(energy: f64, change: f64) -> f64 {
    Some(energy + change).filter(|it| it.abs() > 1e-9 * change.abs()).unwrap_or(0.0)
}

impl Target for Walk<'_> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        false
    }

    #[inline(never)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        let here = self.here;
        self.next.iter_mut().zip(&self.totals).for_each(|(next, now)| *next = *now);
        let place =
            self.grid.sign * self.quantity.follow(&Proposed::new(graph, step), &mut self.next);
        let change =
            if self.grid.is_band { self.energy.change_along(graph, step, totals) } else { 0.0 };
        if (place + change).is_nan() {
            return f64::NAN;
        }
        let (energy, strip) = (sum(here.energy, change), self.grid.strip_of(place, here.strip));
        let cell = self.grid.strips[strip].cell_of(energy, here.cell);
        if self.trusts_proposals && self.stay > 0 && self.grid.holds(place) {
            self.sight(step, strip, if self.grid.is_band { energy } else { -place });
        }
        let known = &mut self.grid.strips[strip].cells[cell];
        if self.mode.gain > 0.0 && known.life != Life::Unborn {
            (known.approached, known.tide) = (self.mode.now, self.mode.tide);
        }
        let ln_density = match known.life != Life::Unknown || self.mode.gain == 0.0 {
            _ if (strip, cell) == (here.strip, here.cell) => here.ln_density,
            true => known.ln_density,
            false => here.ln_density + known.ln_density,
        };
        self.there = Spot { place, energy, strip, cell, ln_density };
        ln_density - here.ln_density + self.mode.beta * change
    }

    #[inline(always)]
    fn admits(&self, _graph: &TrackedGraph, _step: &Move) -> bool {
        self.grid.holds(self.there.place)
    }

    #[inline(never)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {
        self.leave();
        self.here = self.there;
        std::mem::swap(&mut self.totals, &mut self.next);
        self.arrive();
    }

    #[inline(always)]
    fn stepped(&mut self) {
        self.stay += 1;
        self.here.ln_density += self.gain;
    }
}
