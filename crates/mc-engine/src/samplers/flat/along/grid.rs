//! The cells among which a walk spends its time evenly.
//!
//! Places are cut into *strips*. In a *band* each strip is cut further, by the energy. The last cell along either is open
//! towards what is rare. It is split a standard deviation beyond its mean, where about a seventh of its graphs lie, so cells reach only
//! to where graphs have been seen, and none is much rarer than its neighbour.

use graphgas_analysis::{Bins, ln_sum_exp, tolerance};

/// A new cell is guessed to have at most this share of the graphs of the one that leads to it. Too low a guess draws the
/// walk there and is soon mended, and one that is too high keeps it away.
const SHARE: f64 = 0.08;
/// A split gives each value of a lattice its own strip, if it passes no more than these.
const FEW_VALUES: u64 = 16;
/// One that passes more makes so many strips. It may have been judged on a stray graph, and then spans many e-folds.
const PARTS: u64 = 4;
/// A strip is followed until its last cell weighs so many e-folds less than another.
const DEPTH: f64 = 20.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Life {
    /// A strip of a band that the walk has not been in. It weighs by the cell that the walk comes from.
    Unknown,
    /// No graph has been seen in it since it was split off, and one was before or was not.
    Expected,
    Unborn,
    Alive,
    /// The walk gets there too seldom to wait for it.
    Rare,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell {
    /// ln of the number of its graphs, up to a constant.
    pub ln_density: f64,
    pub life: Life,
    /// The time of its last visit.
    pub visited: u64,
    /// The last time at which the walk was in it or a move into it was proposed, and the mean of all that the cells had
    /// gained by then.
    pub approached: u64,
    pub tide: f64,
    /// How often it has been waited for in vain.
    pub misses: u32,
}

/// The values that a walk has had in a last cell. Low ones are the rare ones.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spread {
    pub steps: f64,
    pub moves: f64,
    pub mean: f64,
    pub squares: f64,
    pub extremes: [f64; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct Strip {
    /// Falling energies, each of which has the next cell below it.
    pub cuts: Vec<f64>,
    pub cells: Vec<Cell>,
    pub spread: Spread,
    /// Once the band is learnt: the β up to which no lower energy can matter.
    pub settled: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Grid {
    /// Places are multiplied by this, so that the last strip is the farthest out.
    pub sign: f64,
    /// Rising, with one more than the strips. The first and the last are walls.
    pub bounds: Vec<f64>,
    pub strips: Vec<Strip>,
    pub is_band: bool,
}

impl Cell {
    /// One that is split off from this at the time and the tide `now`, with a share of its graphs.
    fn child(self, life: Life, share: f64, (visited, tide): (u64, f64)) -> Self {
        let ln_density = self.ln_density + share.ln();
        Self { ln_density, life, visited, approached: visited, tide, misses: 0 }
    }

    pub(super) fn is_born(&self) -> bool {
        matches!(self.life, Life::Alive | Life::Rare)
    }
}

impl Spread {
    const EMPTY: Self = Self {
        steps: 0.0,
        moves: 0.0,
        mean: 0.0,
        squares: 0.0,
        extremes: [f64::INFINITY, f64::NEG_INFINITY],
    };

    #[inline]
    pub(super) fn add(&mut self, value: f64, steps: f64) {
        let gap = value - self.mean;
        (self.steps, self.moves) = (self.steps + steps, self.moves + 1.0);
        self.mean += gap * (steps / self.steps);
        self.squares += steps * gap * (value - self.mean);
        self.extremes = [self.extremes[0].min(value), self.extremes[1].max(value)];
    }

    /// Whether it has either of so many moves and steps.
    #[inline]
    pub(super) fn has(&self, [moves, steps]: [f64; 2]) -> bool {
        self.moves >= moves || self.steps >= steps
    }

    fn deviation(&self) -> f64 {
        (self.squares.max(0.0) / self.steps).sqrt()
    }

    /// Where to split it, and the share below. There is no need if the lowest value is common.
    fn cut(&self) -> Option<(f64, f64)> {
        let (deviation, [lowest, highest]) = (self.deviation(), self.extremes);
        let rounding = tolerance(lowest, 10.0 * (lowest.abs() + highest.abs()));
        let cut = self.mean - deviation.max(2.0 * rounding);
        // Cantelli's bound, which two values reach.
        let share = (1.0 + ((self.mean - lowest) / deviation).powi(2)).recip();
        (lowest + rounding < cut).then_some((cut, share.max(self.steps.recip()).min(SHARE)))
    }
}

impl Strip {
    pub(super) fn new(cell: Cell) -> Self {
        Self { cuts: Vec::new(), cells: vec![cell], spread: Spread::EMPTY, settled: 0.0 }
    }

    pub(super) fn unknown() -> Self {
        Self::new(Cell {
            ln_density: SHARE.ln(),
            life: Life::Unknown,
            visited: 0,
            approached: 0,
            tide: 0.0,
            misses: 0,
        })
    }

    #[inline(always)]
    pub(super) fn cell_of(&self, energy: f64, near: usize) -> usize {
        let mut cell = near.min(self.cuts.len());
        while cell < self.cuts.len() && energy < self.cuts[cell] {
            cell += 1;
        }
        while cell > 0 && energy >= self.cuts[cell - 1] {
            cell -= 1;
        }
        cell
    }

    pub(super) fn last(&self) -> &Cell {
        &self.cells[self.cuts.len()]
    }

    pub(super) fn lowest(&self) -> f64 {
        self.spread.extremes[0]
    }

    /// Whether its lowest energy is common in its last cell, and no move leads lower.
    pub(super) fn is_exhausted(&self) -> bool {
        self.last().is_born() && self.spread.steps > 0.0 && self.spread.cut().is_none()
    }

    /// The β up to which its last cell is far too light to matter.
    pub(super) fn reach(&self) -> f64 {
        let last = self.cells.iter().rfind(|it| it.is_born()).map_or(0.0, |it| it.ln_density);
        let tops = self.cuts.first().into_iter().chain(&self.cuts);
        let born = self.cells.iter().zip(tops).filter(|it| it.0.is_born());
        born.map(|(cell, top)| (cell.ln_density - last - DEPTH) / (top - self.lowest()))
            .fold(0.0, f64::max)
    }

    /// Splits its last cell if that is called for, and tells whether it was.
    pub(super) fn deepen(&mut self, now: (u64, f64)) -> bool {
        let Some((cut, share)) = self.spread.cut() else { return false };
        self.cuts.push(cut);
        self.cells.push(self.cells[self.cells.len() - 1].child(Life::Expected, share, now));
        self.spread = Spread { extremes: [self.lowest(); 2], ..Spread::EMPTY };
        true
    }
}

impl Grid {
    /// Past a wall it is the strip at that wall.
    #[inline(always)]
    pub(super) fn strip_of(&self, place: f64, near: usize) -> usize {
        let is_near = self.bounds[near] <= place && place < self.bounds[near + 1];
        let inner = &self.bounds[1..self.strips.len()];
        if is_near { near } else { inner.partition_point(|&bound| bound <= place) }
    }

    /// For a place that has its sign.
    #[inline(always)]
    pub(super) fn holds(&self, place: f64) -> bool {
        self.bounds[0] <= place && place < self.bounds[self.strips.len()]
    }

    /// The strip that holds a place, if one does.
    pub(super) fn find(&self, place: f64) -> Option<usize> {
        Some(self.sign * place).filter(|&it| self.holds(it)).map(|it| self.strip_of(it, 0))
    }

    /// The ln weight that the finished walk gives a graph, if it can get there.
    pub(crate) fn ln_weight(&self, place: f64, energy: f64) -> Option<f64> {
        let strip = &self.strips[self.find(place)?];
        let cell = strip.cuts.partition_point(|&cut| energy < cut);
        Some(self.strips[0].cells[0].ln_density - strip.cells[cell].ln_density)
    }

    /// The strips whose last cells may be split.
    pub(super) fn frontier(&self) -> &[Strip] {
        &self.strips[if self.is_band { 0 } else { self.strips.len() - 1 }..]
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.strips.iter().flat_map(|strip| &strip.cells)
    }

    pub(super) fn cells_mut(&mut self) -> impl Iterator<Item = &mut Cell> {
        self.strips.iter_mut().flat_map(|strip| &mut strip.cells)
    }

    /// The same for its last strip, along the places, which may lie on a `lattice`.
    pub(super) fn widen(&mut self, lattice: Option<Bins>, now: (u64, f64)) -> bool {
        let last = self.strips.len() - 1;
        let spread = self.strips[last].spread;
        let Some((cut, share)) = spread.cut() else { return false };
        // The first strip of all reaches into the other tail.
        let inner = if last == 0 { spread.mean + spread.deviation() } else { f64::INFINITY };
        let ends = [inner.min(spread.extremes[1]), cut].map(|it| -it * self.sign);
        let passed = lattice.map(|bins| {
            let [a, b] = ends.map(|it| bins.index(it));
            (bins, a.min(b), a.max(b))
        });
        let mut bounds = match passed.filter(|&(_, low, high)| high > low) {
            Some((bins, low, high)) => {
                let (values, is_rising) = (high.abs_diff(low), self.sign > 0.0);
                let stride = if values > FEW_VALUES { values.div_ceil(PARTS) } else { 1 };
                let inwards = (0..values).step_by(stride as usize).map(|it| it as i64);
                let firsts =
                    inwards.map(|back| if is_rising { high - back } else { low + 1 + back });
                Vec::from_iter(firsts.map(|it| self.sign * bins.start(it)))
            }
            None => vec![-cut],
        };
        bounds.sort_by(f64::total_cmp);
        let count = bounds.len();
        self.bounds.splice(last + 1..last + 1, bounds);
        let parent = *self.strips[last].last();
        let child = |number: usize| {
            let life = if number == count { Life::Expected } else { Life::Unborn };
            Strip::new(parent.child(life, share.powf(number as f64 / count as f64), now))
        };
        self.strips.extend((1..=count).map(child));
        true
    }

    /// Makes one strip of all those that lie beyond a place, which has its sign.
    pub(super) fn join_beyond(&mut self, place: f64) {
        let first = self.bounds[..self.strips.len()].partition_point(|&bound| bound <= place);
        if first + 1 < self.strips.len() {
            let joined = ln_sum_exp(self.strips[first..].iter().map(|it| it.last().ln_density));
            self.bounds.drain(first + 1..self.strips.len());
            self.strips.truncate(first + 1);
            self.strips[first].cells[0].ln_density = joined;
        }
    }

    /// Gives each cell that was never visited the weight of a neighbour.
    pub(super) fn close(&mut self) {
        while !self.is_band
            && self.strips.len() > 1
            && !self.strips[self.strips.len() - 1].last().is_born()
        {
            self.strips.pop();
            self.bounds.remove(self.strips.len());
        }
        let first_born =
            |strip: &Strip| strip.cells.iter().find(|it| it.is_born()).map(|it| it.ln_density);
        let mut top = self.strips.iter().find_map(first_born).unwrap_or(0.0);
        for strip in &mut self.strips {
            top = first_born(strip).unwrap_or(top);
            let mut above = top;
            for cell in &mut strip.cells {
                above = if cell.is_born() { cell.ln_density } else { above };
                cell.ln_density = above;
            }
        }
    }
}
