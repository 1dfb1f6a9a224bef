//! Independent graphs from the Boltzmann distribution, by reading the convolution backwards.

use graphgas_energies::{Family, Hamiltonian, Temperature};
use graphgas_graph_core::{Graph, Size};
use rand::Rng;
use rand::seq::SliceRandom;

use super::row::Row;
use super::weight::Weight;
use super::{Components, Stage};
use crate::{Averages, ExactError};

/// Limits on M times the width of a row, for the time, and on M² times it, for the memory.
const MOST_WORK: f64 = 8e4;
const MOST_ENTRIES: f64 = 2.4e7;

/// Draws graphs with exactly their Boltzmann weights, for an energy of `f(smax)` and `sum(f(s))`.
///
/// ```
/// use graphgas_energies::{Formula, Temperature};
/// use graphgas_enumerate::Draws;
/// use graphgas_graph_core::Size;
/// use rand::SeedableRng;
///
/// let energy = "smax".parse::<Formula>()?.tabulate(Size::new(12, 18)?)?;
/// let draws = Draws::new(&energy, Temperature::new(0.01)?)?;
/// let graph = draws.draw(&mut rand_pcg::Pcg64Dxsm::seed_from_u64(1));
/// assert_eq!(graph.component_sizes(), [6, 6, 6], "three cliques");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Draws {
    size: Size,
    components: Components,
    /// By size, from 1.
    stages: Vec<Stage>,
    unit: Row,
    /// By s_max, from 0.
    weights: Vec<Weight>,
    total: Weight,
    averages: Averages,
}

impl Draws {
    /// About the CPU seconds that [`Self::new`] takes, or `None` for an energy of other terms, or
    /// one that would take over five seconds or 200 MB.
    pub fn seconds(energy: &Hamiltonian) -> Option<f64> {
        let by_sizes =
            |family: &Family| matches!(family, Family::ComponentSum | Family::LargestComponent);
        let (nodes, edges) = (f64::from(energy.size().nodes()), f64::from(energy.size().edges()));
        let width =
            if nodes >= 3.0 * edges { (0.65 * edges).min(150.0) } else { nodes.min(1.5 * edges) };
        let is_small = edges * width <= MOST_WORK && edges * edges * width <= MOST_ENTRIES;
        (is_small
            && energy.size().space().is_undirected()
            && energy.families().iter().all(by_sizes))
        .then(|| 7e-10 * (edges * width).powi(2))
    }

    /// Counts the graphs, on the current rayon pool.
    pub fn new(energy: &Hamiltonian, temperature: Temperature) -> Result<Self, ExactError> {
        Self::seconds(energy).ok_or(ExactError::NoDraws)?;
        let (size, mut stages) = (energy.size(), Vec::new());
        let components = Components::new(size);
        let weights = components.weights(energy, temperature.beta(), |stage| stages.push(stage));
        let (total, profile) = super::summed(&weights);
        let averages =
            Averages::convolved(total, &profile, size, temperature).resolved(temperature)?;
        Ok(Self { size, components, stages, unit: Row::unit(), weights, total, averages })
    }

    /// The exact averages of what is drawn.
    pub fn averages(&self) -> Averages {
        self.averages
    }

    /// One graph, independent of all others.
    pub fn draw(&self, rng: &mut impl Rng) -> Graph {
        let mut vertices: Vec<u32> = (0..self.size.nodes()).collect();
        let used = vertices.len().min(2 * self.size.edges() as usize);
        let (mut bare, _) = vertices.partial_shuffle(rng, used);
        let mut graph = Graph::from_edges(self.size.nodes(), []).expect("a size has vertices");
        for (nodes, edges) in self.draw_sizes(rng).unwrap_or_default() {
            let (members, rest) = bare.split_at_mut(nodes);
            self.components.shapes.draw(&mut graph, members, edges, rng);
            bare = rest;
        }
        graph
    }

    /// The graphs of so many `edges` with no component above `size`.
    fn within(&self, size: usize, edges: usize) -> Option<&Row> {
        match size.min(edges) {
            0 => (edges == 0).then_some(&self.unit),
            size => self.stages[size - 1].within.get(edges - size),
        }
    }

    /// The vertices and edges of each component, the largest first.
    fn draw_sizes(&self, rng: &mut impl Rng) -> Option<Vec<(usize, usize)>> {
        let largest = self.total.pick(self.weights.iter().copied().enumerate(), rng)?;
        let whole = self.stages.get(largest.checked_sub(1)?)?.wholes.last()?;
        let placed =
            whole.entries().map(|(n, weight)| (n, weight.times(self.components.placements[n])));
        let mut nodes = self.components.placed::<false>(whole).pick(placed, rng)?;
        let (mut edges, mut found) = (self.size.edges() as usize, Vec::new());
        for size in (1..=largest).rev() {
            if size > edges {
                continue;
            }
            let (powers, is_first) = (&self.stages[size - 1].powers, size == largest);
            let total = if is_first { whole } else { self.within(size, edges)? }.at(nodes);
            let rests = (usize::from(is_first)..=edges / size)
                .filter_map(|count| Some((count, self.within(size - 1, edges - count * size)?)));
            let ways = rests.flat_map(|(count, rest)| {
                powers[count]
                    .splits(rest, nodes)
                    .map(move |(taken, weight)| ((count, taken), weight))
            });
            let (count, mut taken) = total.pick(ways, rng)?;
            (nodes, edges) = (nodes - taken, edges - count * size);
            for left in (1..=count).rev() {
                let total = powers[left].at(taken).scaled(left as f64);
                let own = total.pick(powers[1].splits(&powers[left - 1], taken), rng)?;
                found.push((own, size));
                taken -= own;
            }
        }
        Some(found)
    }
}
