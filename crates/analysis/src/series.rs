//! A time series in bounded memory.

use serde::{Deserialize, Serialize};

/// The samples of one observable along one chain, in at most [`Series::CAPACITY`] blocks.
///
/// Blocks start as single samples. When the series is full, neighbours merge and the block length
/// doubles. Each block keeps its mean and variance, so no sample is lost to either.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Series {
    blocks: Vec<Block>,
    doublings: u32,
    open: Block,
    open_length: u64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Block {
    pub mean: f64,
    /// The mean square deviation from `mean`.
    pub spread: f64,
}

fn halved(blocks: &[Block]) -> Vec<Block> {
    let merge = |pair: &[Block]| {
        let half_gap = (pair[1].mean - pair[0].mean) / 2.0;
        let spread = (pair[0].spread + pair[1].spread) / 2.0 + half_gap * half_gap;
        Block { mean: pair[0].mean + half_gap, spread }
    };
    blocks.chunks_exact(2).map(merge).collect()
}

impl Series {
    /// The most blocks that are kept.
    pub const CAPACITY: usize = 2048;

    /// Appends a sample.
    pub fn push(&mut self, value: f64) {
        if self.blocks.len() == Self::CAPACITY {
            self.blocks = halved(&self.blocks);
            self.doublings += 1;
        }
        // Welford's update.
        self.open_length += 1;
        let share = (self.open_length as f64).recip();
        let gap = value - self.open.mean;
        self.open.mean += share * gap;
        self.open.spread = (1.0 - share) * (self.open.spread + share * gap * gap);
        if self.open_length == self.block_length() {
            self.blocks.push(std::mem::take(&mut self.open));
            self.open_length = 0;
        }
    }

    /// The number of samples in each block.
    pub fn block_length(&self) -> u64 {
        1 << self.doublings
    }

    /// The mean of each complete block, in order of time.
    pub fn block_means(&self) -> impl ExactSizeIterator<Item = f64> + '_ {
        self.blocks.iter().map(|block| block.mean)
    }

    /// The blocks of several chains, merged to one block length and cut to one number of blocks.
    /// Chains under half as long as the longest, as an interrupted run leaves them, are dropped.
    pub(crate) fn aligned(chains: &[&Self]) -> (Vec<Vec<Block>>, u64) {
        let samples = |series: &Self| series.blocks.len() as u64 * series.block_length();
        let longest = chains.iter().map(|series| samples(series)).max().unwrap_or(0);
        let doublings = chains.iter().map(|series| series.doublings).max().unwrap_or(0);
        let mut aligned: Vec<_> = (chains.iter())
            .filter(|series| 2 * samples(series) > longest)
            .map(|series| {
                (series.doublings..doublings).fold(series.blocks.clone(), |all, _| halved(&all))
            })
            .collect();
        let length = aligned.iter().map(Vec::len).min().unwrap_or(0);
        aligned.iter_mut().for_each(|blocks| blocks.truncate(length));
        (aligned, 1 << doublings)
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut series = Self::default();
        samples.into_iter().for_each(|value| series.push(value));
        series
    }
}
