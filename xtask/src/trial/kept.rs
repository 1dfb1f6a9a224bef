//! Random ensembles that keep degrees or connectedness, with all their graphs.

use anyhow::{Result, ensure};
use graphgas_analysis::{DensityOfStates, Level};
use graphgas_energies::{Energy, Formula};
use graphgas_graph_core::{Edge, Graph, Size};
use rand::RngExt;
use rand::seq::index::sample;

use super::{Stream, sided};

const MOST_GRAPHS: usize = 400_000;

/// What an ensemble keeps.
pub(super) struct Kept {
    /// One of its graphs.
    pub graph: Graph,
    pub degrees: bool,
    pub connected: bool,
    pub mutual: bool,
}

type Pairs = Vec<(u32, u32)>;

/// All graphs of a size with at most 31 pairs.
pub(super) fn labelled(size: Size) -> impl Iterator<Item = Graph> {
    let graph = move |set: u32| {
        let sites = (0..size.sites()).filter(|site| set >> site & 1 == 1);
        Graph::from_sites(size.space(), sites.filter_map(|site| size.space().numbered(site))).ok()
    };
    (0..1_u32 << size.sites()).filter(move |set| set.count_ones() == size.edges()).filter_map(graph)
}

/// Visits each way to join up the `stubs` that are left, with pairs from `(a, b)` on, until `visit` says no.
fn wirings(
    stubs: &mut [u32],
    (a, b): (usize, usize),
    pairs: &mut Pairs,
    visit: &mut dyn FnMut(&Pairs) -> bool,
) -> bool {
    if a == stubs.len() {
        return visit(pairs);
    } else if stubs[a] == 0 {
        return wirings(stubs, (a + 1, a + 2), pairs, visit);
    }
    (b..stubs.len()).all(|b| {
        stubs[b] == 0 || {
            (stubs[a], stubs[b]) = (stubs[a] - 1, stubs[b] - 1);
            pairs.push((a as u32, b as u32));
            let goes_on = wirings(stubs, (a, b + 1), pairs, visit);
            pairs.pop();
            (stubs[a], stubs[b]) = (stubs[a] + 1, stubs[b] + 1);
            goes_on
        }
    })
}

/// The ways to write `total` as a falling sum of parts from 3 to `most`.
fn cycle_lengths(total: u32, most: u32) -> Vec<Vec<u32>> {
    let led_by = |first: u32| {
        cycle_lengths(total - first, first)
            .into_iter()
            .map(move |rest| [vec![first], rest].concat())
    };
    if total == 0 { vec![Vec::new()] } else { (3..=most.min(total)).flat_map(led_by).collect() }
}

fn cycles(lengths: &[u32]) -> Result<Graph> {
    let (mut pairs, mut first) = (Vec::new(), 0);
    for &length in lengths {
        pairs.extend((0..length).map(|step| (first + step, first + (step + 1) % length)));
        first += length;
    }
    Ok(Graph::from_pairs(first, pairs)?)
}

impl Kept {
    pub(super) fn draw(rng: &mut Stream) -> Result<Self> {
        let kind = rng.random_range(0..10);
        let (degrees, connected) = (kind >= 3, kind < 5);
        let graph = match kind {
            8 => cycles(&[rng.random_range(9..=48)])?,
            9 => {
                let reach: &[u32] = [&[1, 4][..], &[1, 2], &[1, 2, 4]][rng.random_range(0..3)];
                let pairs = (0..8).flat_map(|a| reach.iter().map(move |far| (a, (a + far) % 8)));
                let pairs: std::collections::BTreeSet<_> =
                    pairs.map(|(a, b)| (a.min(b), a.max(b))).collect();
                Graph::from_pairs(8, pairs)?
            }
            _ => {
                let nodes: u64 =
                    if degrees { rng.random_range(7..=11) } else { rng.random_range(6..=7) };
                let size = Size::new(nodes, rng.random_range(nodes - 1..=2 * nodes))?;
                let sites = sample(rng, size.sites() as usize, size.edges() as usize);
                Graph::from_edges(
                    size.nodes(),
                    sites.iter().filter_map(|site| Edge::from_site(site as u64)),
                )?
            }
        };
        let kept = Self { graph, degrees, connected, mutual: false };
        ensure!(
            kept.admits(&kept.graph) && !kept.graph.degrees().contains(&0),
            "it is not connected"
        );
        Ok(kept)
    }

    pub(super) fn admits(&self, graph: &Graph) -> bool {
        let is_connected =
            graph.largest_component() == graph.edge_count() && !graph.vertex_degrees().contains(&0);
        (!self.connected || is_connected)
            && (!self.mutual || graph.mutual_pairs() == self.graph.mutual_pairs())
    }

    /// The flags that ask for it, in bash.
    pub(super) fn flags(&self) -> String {
        let lines = self.graph.ties().map(|[from, to]| format!("{from} {to}\\n"));
        let rest = match self.regular() {
            Some(degree) => format!("--regular {degree}"),
            None if self.degrees => {
                format!("--degrees-of <(printf '{}')", lines.collect::<String>())
            }
            None => format!("-M {}", self.graph.edge_count()),
        };
        let rest = if self.mutual { format!("{rest} --keep mutual") } else { rest };
        if self.connected { format!("{rest} --keep connected") } else { rest }
    }

    pub(super) fn regular(&self) -> Option<u32> {
        let degrees = self.graph.degrees();
        Some(degrees[0]).filter(|&first| {
            self.degrees
                && self.graph.space().is_undirected()
                && degrees.iter().all(|&degree| degree == first)
        })
    }

    /// By the lengths of the cycles if all degrees are 2, and otherwise by brute force.
    pub(super) fn levels(&self, formula: &Formula) -> Result<DensityOfStates> {
        let size = self.graph.size();
        let energy = formula.tabulate(size)?;
        let mut levels = Vec::new();
        let mut add = |graph: &Graph, ln_count: f64| {
            levels.extend(self.admits(graph).then(|| (energy.energy(graph), ln_count)));
            levels.len() < MOST_GRAPHS
        };
        if self.regular() == Some(2) {
            for lengths in cycle_lengths(size.nodes(), size.nodes()) {
                let alike = lengths.chunk_by(|a, b| a == b).flat_map(|same| (1..).zip(same));
                let ln_symmetries: f64 =
                    alike.map(|(rank, length): (u32, _)| f64::from(2 * length * rank).ln()).sum();
                add(&cycles(&lengths)?, -ln_symmetries);
            }
        } else if !size.space().is_undirected() {
            let visit = &mut |sites: &[Edge]| {
                Graph::from_sites(size.space(), sites.iter().copied())
                    .is_ok_and(|graph| add(&graph, 0.0))
            };
            let (sites, stubs) =
                (Vec::from_iter(size.space().all_sites()), &mut self.graph.degrees().to_vec());
            ensure!(
                sided::wirings(&sites, stubs, &mut Vec::new(), visit),
                "there are too many graphs to list"
            );
        } else if self.degrees {
            let visit = &mut |pairs: &Pairs| {
                Graph::from_pairs(size.nodes(), pairs.iter().copied())
                    .is_ok_and(|graph| add(&graph, 0.0))
            };
            let is_whole =
                wirings(&mut self.graph.degrees().to_vec(), (0, 1), &mut Vec::new(), visit);
            ensure!(is_whole, "there are too many graphs to list");
        } else {
            labelled(size).for_each(|graph| _ = add(&graph, 0.0));
        }
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let level = |same: &[(f64, f64)]| {
            Level::new(graphgas_analysis::ln_sum_exp(same.iter().map(|it| it.1)), same[0].0, 0)
        };
        Ok(DensityOfStates::new(levels.chunk_by(|a, b| a.0 == b.0).map(level)))
    }
}
