//! The configuration model: the ends of the edges are paired at random, loops and repeats allowed.
//! Each simple graph comes from Π k! of its (2M - 1)!! pairings, or where tails are paired with heads, of their M!.

use graphgas_graph_core::{Graph, Space};
use hashbrown::HashMap;
use rand::seq::SliceRandom;

use crate::base::counting::ln_factorial;
use crate::base::random::{ACCEPTANCE, LEVELS, Stream, below};

pub(crate) struct Pairing {
    space: Space,
    pairs: Vec<[u32; 2]>,
    multiplicities: HashMap<u64, u32>,
    /// The loops, and the edges beyond the first between two vertices.
    pub defects: f64,
}

/// The logarithm of the pairings over Π k!, which bounds that of the number of simple graphs.
pub(crate) fn ln_count(space: Space, degrees: &[u32]) -> f64 {
    let edges = degrees.iter().map(|&degree| f64::from(degree)).sum::<f64>() / 2.0;
    let of_ends: f64 = degrees.iter().map(|&degree| ln_factorial(degree.into())).sum();
    if !space.is_undirected() {
        return ln_factorial(edges) - of_ends;
    }
    ln_factorial(2.0 * edges) - ln_factorial(edges) - edges * 2_f64.ln() - of_ends
}

fn key([a, b]: [u32; 2]) -> u64 {
    u64::from(a.max(b)) << 32 | u64::from(a.min(b))
}

impl Pairing {
    pub(crate) fn new(space: Space, pairs: Vec<[u32; 2]>) -> Self {
        let mut pairing =
            Self { space, pairs: pairs.clone(), multiplicities: HashMap::new(), defects: 0.0 };
        pairs.into_iter().for_each(|pair| pairing.add(pair));
        pairing
    }

    pub(crate) fn of(graph: &Graph) -> Self {
        Self::new(graph.space(), graph.edges().iter().map(|edge| edge.ends()).collect())
    }

    pub(crate) fn random(space: Space, degrees: &[u32], rng: &mut Stream) -> Self {
        let ends = (0..)
            .zip(degrees)
            .flat_map(|(vertex, &degree)| std::iter::repeat_n(vertex, degree as usize));
        let mut ends: Vec<u32> = ends.collect();
        if space.is_undirected() {
            ends.shuffle(rng);
            return Self::new(space, ends.as_chunks().0.to_vec());
        }
        let mut heads = ends.split_off(ends.len() / 2);
        heads.shuffle(rng);
        Self::new(space, ends.into_iter().zip(heads).map(Into::into).collect())
    }

    fn add(&mut self, pair: [u32; 2]) {
        let count = self.multiplicities.entry(key(pair)).or_default();
        self.defects += f64::from(*count > 0 || self.space.head(pair[0]) == pair[1]);
        *count += 1;
    }

    fn remove(&mut self, pair: [u32; 2]) {
        let rest = self.multiplicities.remove(&key(pair)).unwrap_or(1) - 1;
        self.defects -= f64::from(rest > 0 || self.space.head(pair[0]) == pair[1]);
        self.multiplicities.extend((rest > 0).then_some((key(pair), rest)));
    }

    fn exchange(&mut self, old: [[u32; 2]; 2], new: [[u32; 2]; 2]) {
        old.into_iter().for_each(|pair| self.remove(pair));
        new.into_iter().for_each(|pair| self.add(pair));
    }

    /// Attempts a swap for each edge, under the weight exp(-penalty · defects).
    pub(crate) fn sweep(&mut self, penalty: f64, rng: &mut Stream) {
        let count = self.pairs.len() as u32;
        for _ in 0..count {
            let ([first, end], [level]) =
                (below(rng, [count, 2 * count]).map(|at| at as usize), below(rng, [LEVELS]));
            let (old, before) = ([self.pairs[first], self.pairs[end / 2]], self.defects);
            if first == end / 2 {
                continue;
            }
            let new = match self.space.is_undirected() {
                true => [[old[0][0], old[1][end % 2]], [old[0][1], old[1][1 - end % 2]]],
                false => [[old[0][0], old[1][1]], [old[1][0], old[0][1]]],
            };
            self.exchange(old, new);
            if ACCEPTANCE.accepts(penalty * (self.defects - before), level, rng) {
                [self.pairs[first], self.pairs[end / 2]] = new;
            } else {
                self.exchange(new, old);
            }
        }
    }
}
