//! Graphs of independent pairs, each in a time of the order of its edges plus the groups.

use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::random::Stream;
use rand::RngExt;

use super::pairs::Pairs;
use super::regression::Regression;

pub(crate) struct Draws {
    pairs: Pairs,
    /// For each group: the chances of the states, and minus the logarithm of that of the empty one.
    chances: Vec<([f64; 4], f64)>,
}

impl Draws {
    pub(crate) fn new(model: Regression) -> Self {
        let with_rate =
            |chances: [f64; 4]| (chances, -(-chances[1..].iter().sum::<f64>().min(1.0)).ln_1p());
        Self {
            chances: model
                .pairs
                .groups
                .iter()
                .map(|group| with_rate(model.chances(group)))
                .collect(),
            pairs: model.pairs,
        }
    }

    /// Gives a pair one of the states from the `first` on.
    fn fill(
        &self,
        (pair, first): ([u32; 2], usize),
        chances: &[f64; 4],
        rng: &mut Stream,
        edges: &mut Vec<Edge>,
    ) {
        let mut rest = rng.random::<f64>() * chances[first..].iter().sum::<f64>();
        let mut possible = (first..4).filter(|&state| chances[state] > 0.0);
        let last = possible.clone().next_back();
        let state = possible.find(|&state| {
            rest -= chances[state];
            rest < 0.0
        });
        let sites = self.pairs.space.sites_between(pair[0], pair[1]).zip(0..);
        edges
            .extend(sites.filter(|it| state.or(last).unwrap_or(0) >> it.1 & 1 == 1).map(|it| it.0));
    }

    fn graph_of(&self, edges: Vec<Edge>) -> Graph {
        Graph::from_sites(self.pairs.space, edges).expect("each pair is drawn once")
    }

    /// The gap to a block's next pair that is not empty is geometric, and what is left of it goes on into the next block.
    pub(crate) fn graph(&self, rng: &mut Stream) -> Graph {
        let (Pairs { groups, blocks, members, classes, singled, .. }, mut edges) =
            (&self.pairs, Vec::new());
        let wait = |rng: &mut Stream| -(-rng.random::<f64>()).ln_1p();
        let mut left = wait(rng);
        for (group, (chances, rate)) in
            groups[..*blocks].iter().zip(&self.chances).filter(|it| it.1.1 > 0.0)
        {
            let [firsts, seconds] =
                group.pair.map(|vertex| &members[classes[vertex as usize] as usize]);
            let (mut place, cells) = (0, firsts.len() * seconds.len());
            while place < cells && left < rate * (cells - place) as f64 {
                place = (place + (left / rate) as usize).min(cells - 1);
                let pair @ [a, b] = [firsts[place / seconds.len()], seconds[place % seconds.len()]];
                if (firsts[0] != seconds[0] || a < b) && !self.pairs.is_singled(pair) {
                    self.fill((pair, 1), chances, rng, &mut edges);
                }
                (place, left) = (place + 1, wait(rng));
            }
            if place < cells {
                left -= rate * (cells - place) as f64;
            }
        }
        for (&pair, (chances, _)) in singled.iter().zip(&self.chances[*blocks..]) {
            self.fill((pair, 0), chances, rng, &mut edges);
        }
        self.graph_of(edges)
    }

    /// The `network` with its unobserved pairs drawn.
    pub(crate) fn completion(&self, network: &Graph, rng: &mut Stream) -> Graph {
        let mut edges = Vec::new();
        for (group, (chances, _)) in
            self.pairs.groups.iter().zip(&self.chances).filter(|it| it.0.count < 0.0)
        {
            self.fill((group.pair, 0), chances, rng, &mut edges);
        }
        edges.retain(|&site| network.is_vacant(site));
        self.graph_of([network.edges(), &edges].concat())
    }
}
