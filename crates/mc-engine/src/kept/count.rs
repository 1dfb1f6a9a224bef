//! Random graphs of an ensemble, and their number.
//!
//! No formula counts the simple graphs with given degrees, or the connected ones among them. Each is
//! a share of a larger set that can be counted, and pulls both ways against the defects give that share.

use std::sync::PoisonError;

use graphgas_analysis::{Estimate, Switching};
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Edge, Graph, Size, Tracking};
use rand::{Rng, RngExt};

use super::pairings::{self, Pairing};
use super::{Attachment, Kept};
use crate::Settings;
use crate::cell::Cell;
use crate::confined::Confined;
use crate::model::Model;
use crate::random::{Purpose, Stream, stream};
use crate::walker::SavedChain;

/// The sweeps that make a graph random.
const SHUFFLING: u64 = 50;
/// The steps of all the pulls for one share, which take a second or two.
const STEPS: u64 = 20_000_000;
/// The fewest and the most sweeps of a pull, and pairs of pulls.
const STAGES: (u64, u64) = (100, 2000);
const PAIRS: (u64, u64) = (4, 256);

impl Settings {
    /// The same ensemble at zero energy, with nothing else of these settings but the seed.
    pub(crate) fn bare(&self) -> Self {
        let Self { log_fugacity, max_edges, seed, .. } = *self;
        Self { log_fugacity, max_edges, seed, kept: self.kept.clone(), ..Self::new(self.size, []) }
    }

    /// A graph of the ensemble with so many edges, all being about equally likely. Without anything kept
    /// they are exactly so.
    pub(crate) fn random_graph(&self, edges: u32, rng: &mut Stream) -> Graph {
        let size = self.size_with(edges);
        if self.kept.is_nothing() {
            return Graph::random(size, rng);
        }
        let start = match self.kept.degrees {
            Some(_) => self.kept.extreme(size, Attachment::Leaves, rng),
            None => self.kept.joined(Graph::random(size, rng), rng),
        };
        Self { size, log_fugacity: None, ..self.bare() }.shuffled(start, SHUFFLING, rng)
    }

    fn shuffled(&self, graph: Graph, sweeps: u64, rng: &mut Stream) -> Graph {
        let (steps, largest) = (sweeps * u64::from(graph.edge_count()), self.largest_size());
        let zero =
            "0".parse::<Formula>().and_then(|zero| zero.tabulate(largest)).expect("0 is a formula");
        let saved = SavedChain::new(&graph, stream(rng.next_u64(), Purpose::Start, [0, 0]));
        let Ok(mut chain) = saved.restore(
            &self.bare().moves(self.plain_moves()),
            &Model::of(&zero),
            Tracking::NOTHING,
        ) else {
            return graph;
        };
        chain.advance(Temperature::INFINITE, steps);
        chain.graph().clone()
    }

    /// A sample at zero energy. A chain has so many more `sweeps` to find it, where one is needed. With a
    /// variable number of edges it is cut short just past `limit`.
    pub(crate) fn hot_graph(&self, limit: u32, sweeps: u64, rng: &mut Stream) -> Vec<Edge> {
        let sites = self.size.sites();
        let Some(nu) = self.log_fugacity else {
            let graph = self.random_graph(self.size.edges(), rng);
            let graph =
                if self.kept.is_nothing() { graph } else { self.shuffled(graph, sweeps, rng) };
            return graph.edges().to_vec();
        };
        if self.kept.connected {
            let edges =
                ((sites as f64 / (1.0 + (-nu).exp())) as u32).max(self.size.nodes() - 1).min(limit);
            let start = self.random_graph(edges, rng);
            return self
                .bare()
                .max_edges(limit)
                .shuffled(start, SHUFFLING + sweeps, rng)
                .edges()
                .to_vec();
        }
        // The vacant sites between one edge and the next are geometric.
        let ln_vacant = -nu.exp().ln_1p();
        let mut skip = || ((1.0 - rng.random::<f64>()).ln() / ln_vacant) as u64;
        let taken =
            std::iter::successors(Some(skip()), |site| site.checked_add(skip().saturating_add(1)));
        let edges = taken.take_while(|&site| site < sites).filter_map(Edge::from_site);
        edges.take(limit as usize + 1).collect()
    }

    /// ln Z at zero energy: the logarithm of the number of graphs in the ensemble, each weighted by
    /// exp(νM) if the edges vary. With degrees or connectedness kept it is an estimate that takes some
    /// seconds, and may fail.
    pub fn ln_graph_count(&self) -> Option<Estimate> {
        if self.kept.is_nothing() {
            let of_all = |nu: f64| self.size.sites() as f64 * nu.exp().ln_1p();
            return Some(Estimate::new(
                self.log_fugacity.map_or_else(|| self.size.ln_graph_count(), of_all),
                Some(0.0),
            ));
        }
        self.validate().ok()?;
        let key = (self.seed, self.log_fugacity);
        let mut counts = self.kept.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = counts.iter().find(|count| count.0 == key) {
            return known.1;
        }
        let rng = &mut stream(self.seed, Purpose::Count, [self.kept.connected.into(), 0]);
        let count =
            if self.kept.connected { self.count_connected(rng) } else { self.count_simple(rng) };
        counts.push((key, count));
        count
    }

    fn count_simple(&self, rng: &mut Stream) -> Option<Estimate> {
        let (nodes, edges) = (self.size.nodes(), u64::from(self.size.edges()));
        let degrees = self.kept.degrees.as_ref()?;
        // The vacant sites make a graph too, and a sparser one has fewer defects.
        if 2 * edges > self.size.sites() {
            let vacancies = Size::new(nodes.into(), self.size.sites() - edges).ok()?;
            let degrees = degrees.iter().map(|degree| nodes - 1 - degree).collect();
            return Self::new(vacancies, []).keep_degrees(degrees).count_simple(rng);
        }
        let share = share_without_defects(edges, STEPS, |penalties, is_outward| {
            let mut pairing = match is_outward {
                true => Pairing::random(degrees, rng),
                false => Pairing::of(&self.random_graph(self.size.edges(), rng)),
            };
            pull(penalties, pairing.defects, |penalty| {
                pairing.sweep(penalty, rng);
                pairing.defects
            })
        })?;
        Some(Estimate::new(pairings::ln_count(degrees) + share.value, share.error))
    }

    fn count_connected(&self, rng: &mut Stream) -> Option<Estimate> {
        let loose = Self { kept: Kept::new(self.kept.degrees.clone(), false), ..self.bare() }
            .moves(self.plain_moves());
        let (limit, everything) = (self.largest_size(), Cell::default());
        let defects = "components + isolated - 1".parse::<Formula>().ok()?.tabulate(limit).ok()?;
        let (defects, sweep) =
            (&Model::of(&defects), u64::from(self.size.nodes() + self.size.edges()));
        let share = share_without_defects(sweep, STEPS / 2, |penalties, is_outward| {
            let edges = if is_outward { &loose } else { self }.hot_graph(limit.edges(), 0, rng);
            let saved = SavedChain::of_edges(edges, stream(rng.next_u64(), Purpose::Count, [0, 1]));
            let mut chain = saved.restore(&loose, defects, Tracking::NOTHING).ok()?;
            let mut level = chain.energy().ok()?;
            pull(penalties, level, |penalty| {
                let mut target = Confined::new(defects, penalty, &everything, level);
                chain.run(&mut target, sweep);
                level = target.level;
                level
            })
        })?;
        let all = loose.ln_graph_count()?;
        Some(Estimate::new(all.value + share.value, Some(all.error?.hypot(share.error?))))
    }
}

/// The work of going through the `penalties`, unless defects are left at a high last one.
fn pull(penalties: &[f64], mut defects: f64, mut sweep: impl FnMut(f64) -> f64) -> Option<f64> {
    let mut work = 0.0;
    for pair in penalties.windows(2) {
        let before = std::mem::replace(&mut defects, sweep(pair[0].midpoint(pair[1])));
        work += (pair[1] - pair[0]) * before.midpoint(defects);
    }
    (defects == 0.0 || penalties.last() == Some(&0.0)).then_some(work)
}

/// The logarithm of the share of a set that has no defect. `pull` takes the penalties in turn, and whether
/// it is to begin in the whole set.
fn share_without_defects(
    sweep: u64,
    steps: u64,
    mut pull: impl FnMut(&[f64], bool) -> Option<f64>,
) -> Option<Estimate> {
    let sweeps = steps / (2 * sweep);
    let stages = (sweeps / 16).clamp(STAGES.0, STAGES.1);
    // Defects fall as exp(-penalty), so that these steps are equally hard. A last stretch at the highest
    // penalty waits for the stragglers.
    let highest = 2.0 * (sweep as f64).ln() + 10.0;
    let rising = (0..stages).map(|stage| -2.0 * (1.0 - stage as f64 / stages as f64).ln());
    let last = (0..=stages / 4).map(|stage| {
        let from = 2.0 * (stages as f64).ln();
        from + (highest - from).max(0.0) * (stage as f64 / (stages / 4) as f64).powi(2)
    });
    let rising: Vec<f64> = rising.chain(last).collect();
    let falling: Vec<f64> = rising.iter().rev().copied().collect();
    let pair = |_| (pull(&rising, true).map(|work| -work), pull(&falling, false));
    let pulls: Switching = (0..(sweeps / stages).clamp(PAIRS.0, PAIRS.1)).map(pair).collect();
    let (estimate, gap) = (pulls.estimate()?, pulls.gap()?.abs());
    Some(Estimate::new(
        estimate.value,
        estimate.error.map(|error| error.hypot((gap / 3.0 - 1.0).max(0.0))),
    ))
}
