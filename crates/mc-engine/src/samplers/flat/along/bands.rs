//! Walks over a quantity and the energy at once, which give each value its weight at any temperature.

use graphgas_analysis::{Bins, tolerance};
use graphgas_energies::Census;
use graphgas_graph_core::Graph;

use super::grid::{Grid, Strip};
use super::growth::Growth;
use super::walk::{Mode, Terrain};
use crate::base::error::SamplerError;
use crate::base::random::Stream;
use crate::chain::walker::SavedChain;
use crate::samplers::flat::walk::Trips;

/// Up to so many strips are one band. More are cut into bands of about the second number.
const WIDEST: usize = 48;
const STRIDE: usize = 32;
/// A band has so many more on each side, through which a walk can get round what one value forbids.
const MARGIN: usize = 3;
/// No bands are laid over more values.
const MOST_VALUES: i64 = 2000;
/// The sweeps in which an ordered graph must melt.
const MELTING: u64 = 200;

/// The bands over the `places` that some windows have walked through. Each value of the `bins` has strips of its own.
pub(super) fn lay(
    windows: &[&Growth],
    (bins, places): (Bins, [f64; 2]),
    terrain: Terrain<'_>,
    stream: impl Fn(usize) -> Stream,
) -> Vec<Growth> {
    let [first, last] = places.map(|it| bins.index(it));
    if !(0..MOST_VALUES).contains(&last.saturating_sub(first)) {
        return Vec::new();
    }
    let mut bounds =
        Vec::from_iter((first - MARGIN as i64..=last + 1 + MARGIN as i64).map(|it| bins.start(it)));
    // The steps by which the ties of a maximum fall.
    let falling = windows.iter().filter(|it| it.grid.sign < 0.0 && terrain.quantity.is_maximum());
    let cuts = falling.flat_map(|it| &it.grid.bounds).map(|bound| -bound);
    bounds.extend(
        cuts.filter(|&it| {
            (it - it.round()).abs() < 0.25 && (first..=last).contains(&bins.index(it))
        }),
    );
    bounds.sort_by(f64::total_cmp);
    bounds.dedup();

    let strips = bounds.len() - 1 - 2 * MARGIN;
    let count = if strips <= WIDEST { 1 } else { strips.div_ceil(STRIDE) };
    let band = |number: usize| {
        let [from, to] = [number, number + 1].map(|it| it * strips / count);
        let bounds = bounds[from..=to + 2 * MARGIN].to_vec();
        let core = (MARGIN, MARGIN + to - from);
        let mut seen = windows.iter().flat_map(|it| it.sightings.iter().flatten());
        let start = seen.find(|it| (bounds[core.0]..bounds[core.1]).contains(&it.place))?;
        let strips = vec![Strip::unknown(); bounds.len() - 1];
        let chain = SavedChain::of_edges(start.edges.clone(), stream(number));
        Some(Growth {
            core,
            ..Growth::new(Grid { sign: 1.0, bounds, strips, is_band: true }, chain, terrain)
        })
    };
    (0..count).filter_map(band).collect()
}

impl Growth {
    /// Works out how far each strip of a band that has ended is settled. It tells whether the `known` graphs bear that out: one
    /// that lies below a strip's cells must melt into them at the coldest temperature which that vouches for.
    pub(super) fn settle(
        &mut self,
        known: &[Graph],
        (terrain, beta): (Terrain<'_>, f64),
        stream: impl Fn(usize) -> Stream,
    ) -> Result<bool, SamplerError> {
        let reach = |strip: &Strip| strip.reach().min(beta);
        for strip in &mut self.grid.strips {
            let is_whole = strip.is_exhausted() && strip.spread.has(terrain.enough());
            strip.settled = if is_whole { f64::INFINITY } else { reach(strip) };
        }
        let mut holds = true;
        for (number, graph) in known.iter().enumerate() {
            let place = terrain.quantity.read(&Census::new(graph))[0];
            let Some(index) = self.in_core(place) else { continue };
            let strip = &mut self.grid.strips[index];
            if is_below(terrain.energy.energy(graph), strip.lowest()) {
                strip.settled = reach(strip);
                holds = holds
                    && (strip.settled == 0.0
                        || self.melts(SavedChain::new(graph, stream(number)), index, terrain)?);
            }
        }
        Ok(holds)
    }

    /// Whether a graph of a strip gets out of its last cell, in a chain that keeps to it and its neighbours.
    fn melts(
        &self,
        start: SavedChain,
        strip: usize,
        terrain: Terrain<'_>,
    ) -> Result<bool, SamplerError> {
        let bounds = vec![self.grid.bounds[strip - 1], self.grid.bounds[strip + 2]];
        let mut grid = Grid { bounds, strips: vec![Strip::unknown()], ..self.grid };
        let mode = Mode { beta: self.grid.strips[strip].settled, ..Mode::default() };
        let mut chain = terrain.restore(&start)?;
        for _ in 0..MELTING {
            terrain.walk(&mut chain, (&mut grid, mode), &mut Trips::default(), terrain.sweep())?;
            let (energy, place) =
                (chain.observe()?.energy, terrain.quantity.read(&chain.census())[0]);
            let cut = self.grid.find(place).and_then(|it| self.grid.strips[it].cuts.last());
            if cut.is_some_and(|&cut| energy >= cut) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Leaves only those strips settled in which the walk has got to the bottom.
    pub(super) fn distrust(&mut self) {
        self.grid
            .strips
            .iter_mut()
            .filter(|it| it.settled.is_finite())
            .for_each(|it| it.settled = 0.0);
    }

    fn in_core(&self, place: f64) -> Option<usize> {
        self.grid
            .find(place)
            .filter(|it| self.grid.is_band && (self.core.0..self.core.1).contains(it))
    }

    /// The β up to which it vouches for the place of each of all the samples, if that is in its core. A strip whose lowest energy
    /// they have missed is settled only as far as that cannot matter, and one that they undercut is not at all.
    pub(crate) fn settled(
        &self,
        places: &[f64],
        energies: &[f64],
    ) -> impl Fn(f64) -> Option<f64> + use<'_> {
        let mut lowest = vec![f64::INFINITY; self.grid.strips.len()];
        for (&place, &energy) in places.iter().zip(energies) {
            self.in_core(place).into_iter().for_each(|it| lowest[it] = lowest[it].min(energy));
        }
        let of_strip = |(strip, lowest): (&Strip, f64)| match strip.settled {
            f64::INFINITY if is_below(lowest, strip.lowest()) => 0.0,
            f64::INFINITY if is_below(strip.lowest(), lowest) => strip.reach(),
            settled => settled,
        };
        let settled = Vec::from_iter(self.grid.strips.iter().zip(lowest).map(of_strip));
        move |place| Some(settled[self.in_core(place)?])
    }
}

fn is_below(energy: f64, other: f64) -> bool {
    energy < other - tolerance(energy, 100.0 * energy)
}
