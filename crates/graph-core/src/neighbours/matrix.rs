//! The adjacency matrix as rows of bits, where that is small: common neighbours 64 at a time.

use crate::{Edge, Graph};

/// Rows of up to this many words beat a neighbour list of any length.
const SHORT_ROW: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    words: usize,
    bits: Vec<u64>,
}

impl Matrix {
    /// `None` unless a row is short, or has no more words than a vertex has neighbours on average.
    /// Memory is then O(N + M).
    pub(crate) fn new(graph: &Graph) -> Option<Self> {
        let words = graph.degrees().len().div_ceil(64);
        if words > SHORT_ROW.max(graph.size().mean_degree() as usize) {
            return None;
        }
        let mut matrix = Self { words, bits: vec![0; words * graph.degrees().len()] };
        graph.edges().iter().for_each(|&edge| matrix.toggle(edge));
        Some(matrix)
    }

    #[inline]
    pub(crate) fn toggle(&mut self, edge: Edge) {
        let [a, b] = edge.ends().map(|end| end as usize);
        self.bits[a * self.words + b / 64] ^= 1 << (b % 64);
        self.bits[b * self.words + a / 64] ^= 1 << (a % 64);
    }

    #[inline]
    fn overlap(&self, a: u32, b: u32) -> impl Iterator<Item = u64> {
        let row = |vertex: u32| &self.bits[vertex as usize * self.words..][..self.words];
        row(a).iter().zip(row(b)).map(|(a, b)| a & b)
    }

    #[inline]
    pub(crate) fn count_common(&self, a: u32, b: u32) -> u32 {
        self.overlap(a, b).map(u64::count_ones).sum()
    }

    #[inline]
    pub(crate) fn for_each_common(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        for (first, mut word) in (0..).step_by(64).zip(self.overlap(a, b)) {
            while word != 0 {
                visit(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }
}
