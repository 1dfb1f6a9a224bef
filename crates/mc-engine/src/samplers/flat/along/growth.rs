//! Wang-Landau learning of a grid that grows meanwhile.
//!
//! A stage ends when the walk has been in every cell. The gain is halved after one in which no cell was born, until a stage moves
//! the estimate by less than one, and then falls as 1/t. A birth raises it again. The weights of a window are then [corrected](super::masses) twice.

use graphgas_analysis::Bins;
use graphgas_graph_core::Edge;

use super::grid::{Cell, Grid, Life, Strip};
use super::masses::Masses;
use super::walk::{Mode, Terrain};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::chain::walker::{SavedChain, Walker};
use crate::ensemble::effort::Effort;
use crate::samplers::flat::production::Stepper;
use crate::samplers::flat::walk::Trips;

/// A window of strips ends after so many splits, or at so many strips. A trip takes the square of its length.
const MOST_SPLITS: u32 = 16;
const MOST_STRIPS: usize = 96;
/// A band with more cells is given up.
const MOST_CELLS: usize = 8000;
/// For a window, and for a band, in whose stages most cells are visited many times.
const AVERAGING_STAGES: [u64; 2] = [12, 5];
/// The first correction comes after so many of them, which makes the others short.
const ROUGH_STAGES: u64 = 3;
/// The gain falls within a stage that has raised the cells by so much and gets no nearer to its end, as a walk that is stuck only digs itself in.
/// Before the averaging it never falls below that for each e-fold of time, or a late cell would wait too long for its weight.
const MOST_RISE: f64 = 4.0;
/// A cell that is not visited falls behind the others by no more than this, or it would become a hole.
/// The second is for one that is rare, which the walk has few chances to put right.
const MOST_LAG: [f64; 2] = [6.0, 1.5];
/// A cell is rare after so many steps without an approach, or so many for each cell or each sweep if that is more.
const PATIENCE: [u64; 3] = [1 << 23, 8192, 32768];
/// A rare cell is waited for again after a visit, but no more often than this.
const MOST_MISSES: u32 = 2;
/// A side ends only once the walk has spent this share of the patience in its last strip, as the next value may be far rarer.
const THOROUGH: u64 = 32;
/// A strip is followed to this many times the β that is asked for, as its estimates are rough meanwhile.
const COLDER: f64 = 1.25;

/// How far a grid is to grow.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The places to cover, and the lattice on which they lie.
    pub places: [f64; 2],
    pub lattice: Option<Bins>,
    /// The β for which a band is to settle its strips.
    pub beta: f64,
    /// Whether a graph of each strip is kept, for bands to begin with.
    pub keeps_graphs: bool,
    pub cap: u64,
}

/// What a walk has seen in one strip.
#[derive(Debug, Clone)]
pub(crate) struct Sighting {
    pub place: f64,
    pub edges: Vec<Edge>,
    /// Whether it has seen another energy there than this one.
    pub energy: f64,
    pub has_others: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Growth {
    pub grid: Grid,
    pub chain: SavedChain,
    pub gain: f64,
    pub tide: f64,
    pub clock: u64,
    pub stage_start: u64,
    pub has_grown: bool,
    /// Once the gain falls as 1/t: the t that it began with, the time of that, and the stages since.
    pub averaging: Option<(u64, (u64, u64))>,
    /// Those of a window since that began, or since they last corrected its weights.
    pub masses: Option<Masses>,
    pub splits: u32,
    /// The lowest and the highest value of the formula that it has seen, and of the places.
    pub values: [f64; 2],
    pub places: [f64; 2],
    /// By strip.
    pub sightings: Vec<Option<Sighting>>,
    /// A graph from its outer part, for the next window to begin with.
    pub deep: Option<Vec<Edge>>,
    /// The strips of a band that are not there only as a way round.
    pub core: (usize, usize),
    /// Whether it has ended, and if so whether it is of any use.
    pub outcome: Option<bool>,
}

fn widened([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [low.min(value), high.max(value)]
}

impl Growth {
    pub(super) fn new(grid: Grid, chain: SavedChain, terrain: Terrain<'_>) -> Self {
        let nothing = [f64::INFINITY, f64::NEG_INFINITY];
        Self {
            core: (0, grid.strips.len()),
            grid,
            chain,
            gain: first_gain(terrain),
            tide: 0.0,
            clock: 0,
            stage_start: 0,
            has_grown: false,
            averaging: None,
            masses: None,
            splits: 0,
            values: nothing,
            places: nothing,
            sightings: Vec::new(),
            deep: None,
            outcome: None,
        }
    }

    /// The steps in which the walk gets to every cell.
    pub(crate) fn stage_length(&self) -> u64 {
        self.averaging
            .map_or(self.clock, |(_, (start, stages))| (self.clock - start) / stages.max(1))
    }

    /// The first of the strips that the next window shares with it.
    fn first_shared(&self) -> usize {
        let alive = Vec::from_iter(
            (0..self.grid.strips.len()).filter(|&it| self.grid.strips[it].last().is_born()),
        );
        alive.get(alive.len().saturating_sub((alive.len() / 4).max(4))).copied().unwrap_or(0)
    }

    fn is_full(&self) -> bool {
        self.splits >= MOST_SPLITS || self.grid.strips.len() >= MOST_STRIPS
    }

    fn has_arrived(&self, Goal { places, .. }: Goal) -> bool {
        let Grid { sign, bounds, strips, .. } = &self.grid;
        bounds[strips.len() - 1] > sign * places[usize::from(*sign > 0.0)]
    }

    /// Whether it has ended short of its goal, with graphs in sight that lie further out.
    pub(super) fn is_cut_short(&self, goal: Goal) -> bool {
        let is_open = self
            .grid
            .strips
            .last()
            .is_some_and(|it| !it.is_exhausted() || it.last().life == Life::Rare);
        self.outcome != Some(true) || (is_open && !self.has_arrived(goal))
    }

    /// The grid of the window that goes on from this one, and its first graph.
    pub(super) fn successor(&mut self, goal: Goal) -> Option<(Grid, Vec<Edge>)> {
        let goes_on = self.outcome == Some(true) && self.is_full() && self.is_cut_short(goal);
        let (deep, first) = (self.deep.take().filter(|_| goes_on)?, self.first_shared());
        let fresh = |strip: &Strip| {
            Strip::new(Cell { visited: 0, approached: 0, tide: 0.0, ..*strip.last() })
        };
        let strips = self.grid.strips[first..].iter().map(fresh).collect();
        Some((Grid { bounds: self.grid.bounds[first..].to_vec(), strips, ..self.grid }, deep))
    }

    /// Has a band that has ended go on, to a further goal.
    pub(super) fn reopen(&mut self, terrain: Terrain<'_>) {
        for cell in self.grid.cells_mut().filter(|it| it.life == Life::Unknown) {
            *cell = *Strip::unknown().last();
        }
        (self.gain, self.averaging) = (first_gain(terrain), None);
        self.outcome.take_if(|&mut is_useful| is_useful);
    }

    /// Works until it has ended, or until a pause.
    pub(super) fn advance(
        &mut self,
        terrain: Terrain<'_>,
        goal: Goal,
        control: &Control,
    ) -> Result<(), SamplerError> {
        let (mut chain, mut meter) = (terrain.restore(&self.chain)?, control.meter());
        let longest = piece(terrain);
        while self.outcome.is_none() {
            let cells = self.grid.cells().filter(|it| it.is_born()).count().max(1);
            // The grid is mended between pieces, so none may raise it by much.
            let piece = ((cells as f64 / self.gain) as u64).max(terrain.sweep()).min(longest);
            // Graphs are looked at then too, and each strip of a window should get some.
            let piece = piece.div_ceil(if self.grid.is_band { 2 } else { 8 });
            self.clock += piece;
            let mode = Mode { gain: self.gain, now: self.clock, tide: self.tide, beta: 0.0 };
            let before = self.masses.is_some().then(|| self.densities());
            let (_, gained) =
                terrain.walk(&mut chain, (&mut self.grid, mode), &mut Trips::default(), piece)?;
            self.tide += gained / cells as f64;
            let after = before.as_ref().map(|_| self.densities());
            if let (Some(masses), Some((before, after))) = (&mut self.masses, before.zip(after)) {
                masses.add([&before, &after], self.gain, self.tide);
            }
            self.grow(terrain, goal);
            self.look(&mut chain, terrain, goal)?;
            self.excuse(terrain, cells as u64);
            self.tune_gain(terrain, cells as f64, piece as f64);
            self.end_stage((terrain, goal), cells as f64);
            if self.outcome.is_none()
                && (self.clock >= goal.cap || cells > MOST_CELLS || chain.ran_away())
            {
                self.outcome = Some(false);
            }
            if self.outcome.is_some() {
                self.grid.close();
            } else if meter.pause_after(piece) {
                break;
            }
        }
        self.chain = chain.save();
        Ok(())
    }

    fn look(
        &mut self,
        chain: &mut Walker<'_>,
        terrain: Terrain<'_>,
        goal: Goal,
    ) -> Result<(), SamplerError> {
        let (energy, [place, value]) =
            (chain.observe()?.energy, terrain.quantity.read(&chain.census()));
        (self.values, self.places) = (widened(self.values, value), widened(self.places, place));
        let Some(strip) = self.grid.find(place).filter(|_| !self.grid.is_band) else {
            return Ok(());
        };
        // It must still lie within the next window once this one has stopped growing.
        if self.is_full() && strip > self.first_shared() {
            self.deep = Some(chain.graph().edges().to_vec());
        }
        if goal.keeps_graphs {
            self.sightings.resize(self.grid.strips.len(), None);
            let first = || Sighting {
                place,
                edges: chain.graph().edges().to_vec(),
                energy,
                has_others: false,
            };
            let seen = self.sightings[strip].get_or_insert_with(first);
            seen.has_others |=
                (seen.energy - energy).abs() > graphgas_analysis::tolerance(energy, 0.0);
        }
        Ok(())
    }

    fn grow(&mut self, terrain: Terrain<'_>, goal: Goal) {
        let (now, mut has_grown) = ((self.clock, self.tide), false);
        let is_ready =
            |it: &Strip| it.last().life == Life::Alive && it.spread.has(terrain.enough());
        if self.grid.is_band {
            for strip in self
                .grid
                .strips
                .iter_mut()
                .filter(|it| is_ready(it) && it.reach() < COLDER * goal.beta)
            {
                has_grown |= strip.deepen(now);
            }
        } else if self.grid.strips.last().is_some_and(is_ready)
            && !self.is_full()
            && !self.has_arrived(goal)
        {
            has_grown = self.grid.widen(goal.lattice, now);
            self.splits += u32::from(has_grown);
        }
        self.has_grown |= has_grown;
    }

    /// Stops waiting for cells that the walk does not get to. They rise with the others from their last visit on, or they would be traps.
    fn excuse(&mut self, terrain: Terrain<'_>, cells: u64) {
        let (now, tide, patience) = (self.clock, self.tide, patience(terrain, cells));
        for cell in self.grid.cells_mut() {
            match cell.life {
                Life::Expected if now - cell.approached > patience => cell.life = Life::Unborn,
                Life::Alive if now - cell.approached > patience => {
                    (cell.life, cell.misses) = (Life::Rare, cell.misses + 1)
                }
                Life::Rare if cell.approached == now && cell.misses <= MOST_MISSES => {
                    cell.life = Life::Alive
                }
                _ => {}
            }
            let level = match cell.life {
                Life::Alive | Life::Expected => tide - MOST_LAG[0],
                Life::Rare => tide - MOST_LAG[1],
                _ => tide,
            };
            if cell.life != Life::Unknown && cell.tide < level {
                cell.ln_density += level - std::mem::replace(&mut cell.tide, level);
            }
        }
        // One that the walk was stuck in has been raised past all use.
        for cells in self.grid.strips.iter_mut().map(|strip| &mut strip.cells) {
            for below in 1..cells.len() {
                let ceiling = if cells[below].life == Life::Alive {
                    f64::INFINITY
                } else {
                    cells[below - 1].ln_density
                };
                cells[below].ln_density = cells[below].ln_density.min(ceiling);
            }
        }
    }

    fn densities(&self) -> Vec<f64> {
        self.grid.cells().map(|it| it.ln_density).collect()
    }

    /// Corrects the weights by the masses, and counts those anew.
    fn correct(&mut self) {
        let mut densities = self.densities();
        self.masses.iter_mut().for_each(|masses| std::mem::take(masses).correct(&mut densities));
        self.grid.cells_mut().zip(densities).for_each(|(cell, new)| cell.ln_density = new);
    }

    /// Whether the stage cannot end before the walk has been there.
    fn awaits(&self, cell: &Cell) -> bool {
        cell.life == Life::Expected
            || (cell.life == Life::Alive && cell.visited <= self.stage_start)
    }

    /// Sets the gain within a stage: by 1/t, and by [`MOST_RISE`] both ways.
    fn tune_gain(&mut self, terrain: Terrain<'_>, cells: f64, piece: f64) {
        if let Some((before, (start, _))) = self.averaging {
            self.gain = cells / (before + self.clock - start) as f64;
        }
        let is_near = |it: &Cell| self.awaits(it) && it.tide > self.tide - MOST_LAG[0];
        let length = (self.clock - self.stage_start) as f64;
        if self.gain * length > MOST_RISE * cells && !self.grid.cells().any(is_near) {
            self.gain = (self.gain.recip() + piece / (MOST_RISE * cells)).recip();
        }
        if self.averaging.is_none() {
            self.gain =
                self.gain.max(first_gain(terrain).min(MOST_RISE * cells / self.clock as f64));
        }
    }

    /// Ends the stage if it is over, and with the last one the learning.
    fn end_stage(&mut self, (terrain, goal): (Terrain<'_>, Goal), cells: f64) {
        let is_unjudged =
            |it: &Strip| it.last().life == Life::Alive && !it.spread.has(terrain.enough());
        if self.grid.cells().any(|it| self.awaits(it))
            || self.grid.frontier().iter().any(is_unjudged)
        {
            return;
        }
        let length = (self.clock - std::mem::replace(&mut self.stage_start, self.clock)) as f64;
        match (std::mem::take(&mut self.has_grown), &mut self.averaging) {
            (true, _) => {
                self.gain = (2.0 * self.gain).min(first_gain(terrain));
                (self.averaging, self.masses) = (None, None);
            }
            (false, None) => {
                self.gain /= 2.0;
                self.averaging = (self.gain * length < cells)
                    .then_some(((cells / self.gain) as u64, (self.clock, 0)));
                self.masses =
                    (self.averaging.is_some() && !self.grid.is_band).then(Masses::default);
            }
            (false, Some((_, (_, stages)))) => {
                *stages += 1;
                if *stages == ROUGH_STAGES {
                    self.correct();
                }
            }
        }
        let enough = AVERAGING_STAGES[usize::from(self.grid.is_band)];
        let is_hasty = |it: &Strip| {
            it.last().life == Life::Alive
                && it.spread.steps < (patience(terrain, 0) / THOROUGH) as f64
        };
        let hands_on = match self.is_full() {
            _ if self.grid.is_band => true,
            true => self.deep.is_some(),
            false => self.has_arrived(goal) || !self.grid.frontier().iter().any(is_hasty),
        };
        if hands_on && self.averaging.is_some_and(|(_, (_, stages))| stages >= enough) {
            // A walk that has lost most of its cells is in a trap.
            let count = |life: Life| self.grid.cells().filter(|it| it.life == life).count();
            self.outcome = Some(count(Life::Alive) > count(Life::Rare));
            self.correct();
        }
    }

    /// The chain of a run with its weights, from the graph at which it was.
    pub(crate) fn stepper<'a>(
        &self,
        saved: &SavedChain,
        terrain: Terrain<'a>,
    ) -> Result<Stepper<'a>, SamplerError> {
        let mut grid = self.grid.clone();
        let walk = move |chain: &mut Walker<'_>, trips: &mut Trips, steps| {
            Ok(terrain.walk(chain, (&mut grid, Mode::default()), trips, steps)?.0)
        };
        Ok(Stepper { chain: terrain.restore(saved)?, piece: piece(terrain), walk: Box::new(walk) })
    }
}

/// One e-fold in a sweep. More would drive the walk faster than graphs can follow.
fn first_gain(terrain: Terrain<'_>) -> f64 {
    (terrain.sweep() as f64).recip()
}

fn patience(terrain: Terrain<'_>, cells: u64) -> u64 {
    let steps = PATIENCE[0].max(PATIENCE[1] * cells).max(PATIENCE[2] * terrain.sweep());
    effort(terrain).in_the_time_of(steps)
}

fn effort(terrain: Terrain<'_>) -> Effort {
    Effort::of(terrain.energy, terrain.settings.size()).or_dearer(terrain.quantity.effort)
}

fn piece(terrain: Terrain<'_>) -> u64 {
    effort(terrain).piece()
}
