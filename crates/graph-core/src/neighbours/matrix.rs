//! The adjacency matrix as rows of bits, where that is small: common neighbours 256 at a time.

use super::FEW;
use crate::{Edge, Graph, NONE};

/// Rows of up to this many words beat a neighbour list of any length.
const SHORT_ROW: usize = 8;

type Block = [u64; 4];

#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    /// Of one row.
    blocks: usize,
    bits: Vec<Block>,
    /// A head less this is its vertex.
    fold: usize,
}

impl Matrix {
    /// `None` unless a row is short, or has no more words than a vertex has neighbours on average.
    /// Memory is then O(N + M).
    pub(super) fn new(graph: &Graph) -> Option<Self> {
        let (ends, fold) = (graph.degrees().len(), graph.space().head(0) as usize);
        let nodes = fold.max(graph.node_count() as usize);
        if nodes.div_ceil(64) > SHORT_ROW.max(graph.size().mean_degree() as usize) {
            return None;
        }
        let blocks = nodes.div_ceil(256);
        let mut matrix = Self { blocks, bits: vec![Block::default(); blocks * ends], fold };
        graph.edges().iter().for_each(|&edge| matrix.toggle(edge));
        Some(matrix)
    }

    /// Tells whether the rows had a column left for it.
    pub(super) fn add_vertex(&mut self) -> bool {
        let has_room = self.bits.len() < (self.fold + 256 * self.blocks) * self.blocks;
        if has_room {
            self.bits.resize(self.bits.len() + self.blocks, Block::default());
        }
        has_room
    }

    #[inline(always)]
    pub(super) fn toggle(&mut self, edge: Edge) {
        let [a, b] = edge.ends().map(|end| end as usize);
        let to = b - self.fold;
        self.bits[a * self.blocks + to / 256][to / 64 % 4] ^= 1 << (to % 64);
        self.bits[b * self.blocks + a / 256][a / 64 % 4] ^= 1 << (a % 64);
    }

    #[inline(always)]
    fn row(&self, vertex: u32) -> &[Block] {
        &self.bits[vertex as usize * self.blocks..][..self.blocks]
    }

    #[inline(always)]
    pub(super) fn count_common(&self, a: u32, b: u32) -> u32 {
        let of_block =
            |a: &Block, b: &Block| (0..4).map(|word| (a[word] & b[word]).count_ones()).sum::<u32>();
        if self.blocks == 1 {
            return of_block(&self.bits[a as usize], &self.bits[b as usize]);
        }
        let mut count = 0;
        for (a, b) in self.row(a).iter().zip(self.row(b)) {
            count += of_block(a, b);
        }
        count
    }

    /// With `a` and `b` the same, it visits all the neighbours.
    #[inline(always)]
    pub(super) fn for_each_common(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        let words = self.row(a).as_flattened().iter().zip(self.row(b).as_flattened());
        for (index, (a, b)) in words.enumerate() {
            let mut word = a & b;
            while word != 0 {
                visit(64 * index as u32 + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }

    #[inline(never)]
    pub(super) fn few<'a>(&self, vertex: u32, few: &'a mut [u32; FEW]) -> &'a [u32; FEW] {
        let mut count = 0;
        *few = [NONE; FEW];
        self.for_each_common(vertex, vertex, |next| (few[count], count) = (next, count + 1));
        few
    }

    #[inline(always)]
    pub(super) fn neighbour(&self, vertex: u32, rank: u32) -> Option<u32> {
        // Without a branch on the word, which could not be predicted.
        let (words, mut index, mut left, mut below) = (self.row(vertex).as_flattened(), 0, rank, 0);
        for word in words {
            below += word.count_ones();
            index += usize::from(below <= rank);
            left -= word.count_ones() * u32::from(below <= rank);
        }
        let rest = (0..left).fold(*words.get(index)?, |word, _| word & (word - 1));
        Some(64 * index as u32 + rest.trailing_zeros())
    }
}
