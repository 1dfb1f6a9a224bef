//! Short trial runs that find the range of a flat-histogram walk. They are not checkpointed, so their
//! length is bounded.

use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::{Graph, OrderParameter, Size};
use rand::Rng;

use super::axis::Axis;
use crate::optimiser::Lowest;
use crate::random::{Purpose, Stream, stream};
use crate::{Chain, Coordinate, FlatHistogram, Moves, SamplerError, Settings};

/// The disordered end is the most disordered of this many random graphs. Past it the weights stay
/// level: the last few graphs there, such as matchings, are needles that no weight leads to.
const RANDOM_GRAPHS: usize = 32;
const MELTS: usize = 32;
const COOLING_STAGES: i32 = 48;

/// The lowest energy that the survey met.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ground {
    pub energy: f64,
    /// Whether cooling beat all the ordered graphs, in which case more cooling might go lower still.
    pub is_doubtful: bool,
}

pub(super) fn survey<E: Energy + ?Sized>(
    settings: &Settings,
    options: &FlatHistogram,
    energy: &E,
) -> Result<(Axis, Ground), SamplerError> {
    let size = settings.size;
    let mut survey = Survey { size, energy, rng: stream(settings.seed, Purpose::Pilot, [0, 0]) };
    let (mut highest, mut smallest) = (f64::NEG_INFINITY, [u32::MAX; 2]);
    for graph in (0..RANDOM_GRAPHS).map(|_| Graph::random(size, &mut survey.rng)) {
        highest = highest.max(energy.energy(&graph));
        smallest =
            [smallest[0].min(graph.largest_component()), smallest[1].min(graph.max_degree())];
    }
    let (lowest, ground) = survey.ground_state()?;
    let favours_order = options.lowest_temperature.is_none() && lowest == Graph::star(size);
    let natural = energy.order_parameter().filter(|_| favours_order).map(Coordinate::Order);
    let axis = match options.coordinate.or(natural) {
        Some(Coordinate::Order(which @ OrderParameter::MaxDegree)) => {
            Axis::Order { which, first: smallest[1], last: size.degree_bound() }
        }
        Some(Coordinate::Order(which)) => {
            Axis::Order { which, first: smallest[0], last: size.edges() }
        }
        _ if energy.is_constant() || settings.has_one_topology() => {
            Axis::Energy { knots: vec![highest], beta: None }
        }
        _ => survey.energy_axis(&lowest, highest, options.lowest_temperature)?,
    };
    Ok((axis, ground))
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

    fn starts(&mut self) -> [Graph; 4] {
        [
            Graph::star(self.size),
            Graph::clique(self.size),
            Graph::even(self.size),
            Graph::random(self.size, &mut self.rng),
        ]
    }

    fn energy_axis(
        mut self,
        ground: &Graph,
        highest: f64,
        lowest: Option<Temperature>,
    ) -> Result<Axis, SamplerError> {
        let mut knots = self.melt(ground, highest)?;
        if let Some(temperature) = lowest {
            let end = self.lowest_mean_energy(temperature)?;
            let kept = knots.iter().filter(|&&knot| knot >= end).count() + 1;
            knots.truncate(kept);
        }
        Ok(Axis::Energy { knots, beta: lowest.map(Temperature::beta) })
    }

    /// The lowest graph met on cooling from each start. The star wins ties, as it melts smoothly.
    fn ground_state(&mut self) -> Result<(Graph, Ground), SamplerError> {
        let starts = self.starts();
        let energies = starts.each_ref().map(|graph| self.energy.energy(graph));
        let gap = energies.iter().map(|energy| (energy - energies[3]).abs()).fold(0.0, f64::max);
        let per_edge = if gap > 0.0 { gap } else { 1.0 } / f64::from(self.size.edges());
        let (mut best, mut best_energy) = (starts[0].clone(), energies[0]);
        for (graph, energy) in starts.into_iter().zip(energies) {
            let mut lowest = Lowest::new(&graph, energy);
            let mut chain = self.chain(graph, Moves::Auto)?;
            for stage in 0..COOLING_STAGES {
                let beta = 1.25_f64.powi(stage) / per_edge;
                chain.run(
                    &mut lowest.target(self.energy, beta),
                    (200 * u64::from(self.size.edges())).min(25_000),
                );
                lowest.synchronise(chain.energy()?);
            }
            let found =
                Graph::from_edges(self.size.nodes(), lowest.edges).unwrap_or_else(|_| best.clone());
            let found_energy = self.energy.energy(&found);
            if found_energy < best_energy - 1e-9 * best_energy.abs() {
                (best, best_energy) = (found, found_energy);
            }
        }
        let ordered = energies[..3].iter().copied().fold(f64::INFINITY, f64::min);
        Ok((
            best,
            Ground {
                energy: best_energy,
                is_doubtful: best_energy < ordered - 1e-9 * ordered.abs(),
            },
        ))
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
        let (mut lowest, sweep) = (f64::INFINITY, u64::from(self.size.edges()).min(500));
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
