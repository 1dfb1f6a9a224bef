//! The range that a flat-histogram walk covers, cut into segments at knots.
//!
//! A *position* runs from 0 at the disordered end to the number of segments at the ordered end. The
//! logarithm of the density of states is taken as linear between whole positions.

use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::{Graph, OrderParameter, Size};
use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::optimiser::Lowest;
use crate::random::{Purpose, Stream, stream};
use crate::{Chain, Coordinate, FlatHistogram, Moves, SamplerError, Settings};

/// The disordered end is the most disordered of this many random graphs. Past it the weights stay
/// level: the last few graphs there, such as matchings, are needles that no weight leads to.
const RANDOM_GRAPHS: usize = 32;
const MELTS: usize = 32;
const COOLING_STAGES: i32 = 48;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Axis {
    /// Each value from `first` to `last` is a knot.
    Order { which: OrderParameter, first: u32, last: u32 },
    /// The knots are these falling energies. Below them the weights are those of `beta` if the range
    /// was cut short at a temperature, and otherwise go on as in the last segment.
    Energy { knots: Vec<f64>, beta: Option<f64> },
}

impl Axis {
    /// Finds the range by short trial runs.
    pub(super) fn survey<E: Energy + ?Sized>(
        settings: &Settings,
        options: &FlatHistogram,
        energy: &E,
    ) -> Result<Self, SamplerError> {
        let size = settings.size;
        let mut rng = stream(settings.seed, Purpose::Pilot, [0, 0]);
        let (mut highest, mut smallest) = (f64::NEG_INFINITY, [u32::MAX; 2]);
        for graph in (0..RANDOM_GRAPHS).map(|_| Graph::random(size, &mut rng)) {
            highest = highest.max(energy.energy(&graph));
            smallest =
                [smallest[0].min(graph.largest_component()), smallest[1].min(graph.max_degree())];
        }
        let favours_order =
            options.lowest_temperature.is_none() && energy.energy(&Graph::star(size)) < highest;
        let natural = energy.order_parameter().filter(|_| favours_order).map(Coordinate::Order);
        match options.coordinate.or(natural) {
            Some(Coordinate::Order(which @ OrderParameter::MaxDegree)) => {
                Ok(Self::Order { which, first: smallest[1], last: size.degree_bound() })
            }
            Some(Coordinate::Order(which)) => {
                Ok(Self::Order { which, first: smallest[0], last: size.edges() })
            }
            _ if energy.is_constant() || settings.has_one_topology() => {
                Ok(Self::Energy { knots: vec![highest], beta: None })
            }
            _ => Survey { size, energy, rng }.energy_axis(highest, options.lowest_temperature),
        }
    }

    pub(super) fn coordinate(&self) -> Coordinate {
        match self {
            Self::Order { which, .. } => Coordinate::Order(*which),
            Self::Energy { .. } => Coordinate::Energy,
        }
    }

    pub(super) fn segments(&self) -> usize {
        match self {
            Self::Order { first, last, .. } => (last - first) as usize,
            Self::Energy { knots, .. } => knots.len() - 1,
        }
    }

    /// The position of a value of the coordinate, found by walking from the position `near`. Past
    /// either end it is the end.
    #[inline(always)]
    pub(super) fn position(&self, value: f64, near: f64) -> f64 {
        let knots = match self {
            Self::Order { first, .. } => return (value - f64::from(*first)).max(0.0),
            Self::Energy { knots, .. } => knots,
        };
        let last = knots.len() - 1;
        if value >= knots[0] {
            return 0.0;
        } else if value <= knots[last] || value.is_nan() {
            return last as f64;
        }
        let mut index = (near as usize).min(last - 1);
        while value > knots[index] {
            index -= 1;
        }
        while value <= knots[index + 1] {
            index += 1;
        }
        index as f64 + (knots[index] - value) / (knots[index] - knots[index + 1])
    }

    /// The estimate of ln(density of states) at `value`, whose position is given. `table` has the
    /// values at the knots, and one spare.
    #[inline(always)]
    pub(super) fn ln_density(&self, table: &[f64], value: f64, position: f64) -> f64 {
        let index = position as usize;
        let inside = table[index] + (position - index as f64) * (table[index + 1] - table[index]);
        match self {
            Self::Energy { knots, beta } if index + 1 == knots.len() && value < knots[index] => {
                let slope = beta.unwrap_or_else(|| match index.checked_sub(1) {
                    Some(before) => (table[before] - table[index]) / (knots[before] - knots[index]),
                    None => 0.0,
                });
                inside + slope.max(0.0) * (value - knots[index])
            }
            _ => inside,
        }
    }
}

struct Survey<'a, E: ?Sized> {
    size: Size,
    energy: &'a E,
    rng: Stream,
}

impl<'a, E: Energy + ?Sized> Survey<'a, E> {
    fn chain(&mut self, graph: Graph, moves: Moves) -> Result<Chain<'a, E>, SamplerError> {
        Chain::new(graph, self.energy, moves, self.rng.next_u64())
    }

    fn starts(&mut self) -> [Graph; 3] {
        [Graph::star(self.size), Graph::clique(self.size), Graph::random(self.size, &mut self.rng)]
    }

    fn energy_axis(
        mut self,
        highest: f64,
        lowest: Option<Temperature>,
    ) -> Result<Axis, SamplerError> {
        let ground = self.ground_state()?;
        let mut knots = self.melt(&ground, highest)?;
        if let Some(temperature) = lowest {
            let end = self.lowest_mean_energy(temperature)?;
            let kept = knots.iter().filter(|&&knot| knot >= end).count() + 1;
            knots.truncate(kept);
        }
        Ok(Axis::Energy { knots, beta: lowest.map(Temperature::beta) })
    }

    /// The lowest graph met on cooling from each start. The star wins ties, as it melts smoothly.
    fn ground_state(&mut self) -> Result<Graph, SamplerError> {
        let starts = self.starts();
        let energies = starts.each_ref().map(|graph| self.energy.energy(graph));
        let gap = energies.iter().map(|energy| (energy - energies[2]).abs()).fold(0.0, f64::max);
        let per_edge = if gap > 0.0 { gap } else { 1.0 } / f64::from(self.size.edges());
        let (mut best, mut best_energy) = (starts[0].clone(), energies[0]);
        for (graph, energy) in starts.into_iter().zip(energies) {
            let mut lowest = Lowest::new(&graph, energy);
            let mut chain = self.chain(graph, Moves::Auto)?;
            for stage in 0..COOLING_STAGES {
                let beta = 1.25_f64.powi(stage) / per_edge;
                chain
                    .run(&mut lowest.target(self.energy, beta), 200 * u64::from(self.size.edges()));
                lowest.synchronise(chain.energy()?);
            }
            let found =
                Graph::from_edges(self.size.nodes(), lowest.edges).unwrap_or_else(|_| best.clone());
            let found_energy = self.energy.energy(&found);
            if found_energy < best_energy - 1e-9 * best_energy.abs() {
                (best, best_energy) = (found, found_energy);
            }
        }
        Ok(best)
    }

    /// Knots from the ground state's energy up to `highest`, spaced as far as one move typically
    /// goes at that energy. Melting the ground state at T = ∞ shows how far that is. Closer knots
    /// would fall into gaps of the spectrum, and boost the odd graphs found there.
    fn melt(&mut self, ground: &Graph, highest: f64) -> Result<Vec<f64>, SamplerError> {
        let mut chains = Vec::new();
        for _ in 0..MELTS {
            chains.push(self.chain(ground.clone(), Moves::Relocate)?);
        }
        let mut energies = [self.energy.energy(ground); MELTS];
        let mut knots = vec![energies[0]];
        let stride = u64::from(self.size.edges() / 256).max(1);
        let (mut spacing, mut jumps) = (0.0, Vec::new());
        for _ in 0..4 * u64::from(self.size.edges()) / stride {
            for (chain, energy) in chains.iter_mut().zip(&mut energies) {
                chain.advance(Temperature::INFINITE, stride);
                let jump = (std::mem::replace(energy, chain.energy()?) - *energy).abs();
                jumps.extend((jump > 1e-9 * energy.abs()).then_some(jump));
            }
            if jumps.len() >= MELTS {
                // Weighted by their own size, as it is the large jumps that carry a walk along.
                spacing =
                    jumps.iter().map(|jump| jump * jump).sum::<f64>() / jumps.iter().sum::<f64>();
                jumps.clear();
            }
            let mean = energies.iter().sum::<f64>() / MELTS as f64;
            extend_knots(&mut knots, mean.min(highest), spacing);
        }
        extend_knots(&mut knots, highest, spacing);
        knots.reverse();
        Ok(knots)
    }

    /// The lowest of the mean energies that short runs from each start settle at.
    fn lowest_mean_energy(&mut self, temperature: Temperature) -> Result<f64, SamplerError> {
        let (mut lowest, sweep) = (f64::INFINITY, u64::from(self.size.edges()));
        for graph in self.starts() {
            let mut chain = self.chain(graph, Moves::Auto)?;
            chain.advance(temperature, 2000 * sweep);
            let mut mean = 0.0;
            for _ in 0..100 {
                chain.advance(temperature, 10 * sweep);
                mean += chain.energy()? / 100.0;
            }
            lowest = lowest.min(mean);
        }
        Ok(lowest)
    }
}

/// Adds rising knots, `spacing` apart, up to `limit`.
fn extend_knots(knots: &mut Vec<f64>, limit: f64, spacing: f64) {
    let from = knots[knots.len() - 1];
    if spacing > 0.0 {
        let spacing = spacing.max((limit - from) / 16.0);
        let count = ((limit - from) / spacing + 1e-9) as u32;
        knots.extend((1..=count).map(|index| from + f64::from(index) * spacing));
    }
}
