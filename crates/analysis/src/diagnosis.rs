//! An estimate from several chains, with the evidence on whether to believe it.

use crate::estimate::{mean, tolerance};
use crate::series::Block;
use crate::{Estimate, Series, autocorrelation, rhat};

/// With fewer blocks in a chain, its halves are too short for an error bar.
const FEWEST_BLOCKS: usize = 8;

type Rhat = fn(&[&[f64]]) -> Option<f64>;

/// An estimate from independent chains, and its convergence diagnostics.
///
/// A *frozen* observable, one that had a single value throughout, has an error of 0 and no ESS or
/// R-hat: it is no evidence either way. Chains of under 8 samples have no error either.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The value and its standard error, which allows for autocorrelation and for disagreement
    /// between the chains.
    pub estimate: Estimate,
    /// The effective sample size: the number of independent samples that would give this error.
    pub ess: Option<f64>,
    /// Rank-normalised split R-hat of the block means, at most 1000. It tends to 1 from above.
    pub rhat: Option<f64>,
    /// (Σd²)²/Σd⁴ over the deviations d of the blocks, divided by their autocorrelation time: how many
    /// separate excursions the error bar rests on.
    /// It is small when the observable is flat but for a few rare excursions.
    pub excursions: f64,
}

impl Diagnosis {
    /// The mean of an observable, or `None` if there is no sample.
    pub fn of_mean(chains: &[&Series]) -> Option<Self> {
        Self::of_mean_by(chains, |halves| Some(rhat::rank_normalised(halves)))
    }

    /// The same without R-hat, which takes most of the time.
    #[doc(hidden)]
    pub fn without_rhat(chains: &[&Series]) -> Option<Self> {
        Self::of_mean_by(chains, |_| None)
    }

    fn of_mean_by(chains: &[&Series], rhat: Rhat) -> Option<Self> {
        let (blocks, _) = Series::aligned(chains);
        let means = each(&blocks, |block| block.mean)?;
        let centre = mean(&means.concat());
        let squares = each(&blocks, |block| block.spread + (block.mean - centre).powi(2))?;
        Some(Self::of_blocks_by(&means, mean(&squares.concat()), rhat))
    }

    /// The variance of an observable, or `None` if there is no sample.
    pub fn of_variance(chains: &[&Series]) -> Option<Self> {
        let of_mean = Self::without_rhat(chains)?;
        if of_mean.is_frozen() {
            return Some(Self { estimate: Estimate::new(0.0, Some(0.0)), ..of_mean });
        }
        let centre = of_mean.estimate;
        let (blocks, block_length) = Series::aligned(chains);
        let squares = each(&blocks, |block| block.spread + (block.mean - centre.value).powi(2))?;
        // Blocks keep no fourth moments. The spread of a single squared deviation is at least that
        // of its block means, and is taken as Gaussian if that is more.
        let all = squares.concat();
        let middle = mean(&all);
        // In units of their mean, as fourth powers may be past the range of a number.
        let unit = middle.max(f64::MIN_POSITIVE);
        let squares =
            Vec::from_iter(squares.iter().map(|run| run.iter().map(|it| it / unit).collect()));
        let of_blocks =
            mean(&Vec::from_iter(all.iter().map(|square| (square / unit - 1.0).powi(2))));
        let mut diagnosis = Self::of_blocks(&squares, of_blocks.max(2.0));
        diagnosis.estimate = diagnosis.estimate.scaled(unit);
        let samples = all.len() as f64 * block_length as f64;
        diagnosis.ess = diagnosis.ess.map(|ess| ess.min(samples));
        // Deviations from the sample's own mean fall short by the variance of that mean.
        diagnosis.estimate.value += centre.error.unwrap_or(0.0).powi(2);
        Some(diagnosis)
    }

    /// From chains of block means, of equal lengths, and the variance of a single sample.
    pub(crate) fn of_blocks(chains: &[Vec<f64>], variance: f64) -> Self {
        Self::of_blocks_by(chains, variance, |halves| Some(rhat::rank_normalised(halves)))
    }

    fn of_blocks_by(chains: &[Vec<f64>], variance: f64, rhat: Rhat) -> Self {
        let all = chains.concat();
        let value = mean(&all);
        let scale = all.iter().fold(0.0, |most: f64, block| most.max((block - value).abs()));
        let length = chains[0].len();
        let bare = |error: Option<f64>| Self {
            estimate: Estimate::new(value, error),
            ess: None,
            rhat: None,
            excursions: 0.0,
        };
        if length < FEWEST_BLOCKS {
            return bare(None);
        } else if scale <= tolerance(value, 0.0) {
            return bare(Some(0.0));
        }
        let unit: Vec<f64> = all.iter().map(|block| (block - value) / scale).collect();
        let halves: Vec<&[f64]> = (unit.chunks(length))
            .flat_map(|chain| [&chain[..length / 2], &chain[length - length / 2..]])
            .collect();
        let (error, time) = autocorrelation::error_and_time(&halves);
        let error = scale * error;
        let moment = |power: i32| unit.iter().map(|deviation| deviation.powi(power)).sum::<f64>();
        Self {
            estimate: Estimate::new(value, Some(error)),
            // A variance that has underflowed tells nothing.
            ess: Some((variance.sqrt() / error).powi(2)).filter(|ess| ess.is_normal()),
            rhat: rhat(&halves),
            excursions: moment(2).powi(2) / moment(4) / time,
        }
    }

    /// Whether the observable had one value in all samples of all chains.
    pub fn is_frozen(&self) -> bool {
        self.estimate.error == Some(0.0)
    }
}

/// A number from each block, or `None` if there is no block.
fn each(chains: &[Vec<Block>], pick: impl Fn(&Block) -> f64) -> Option<Vec<Vec<f64>>> {
    chains.first()?.first()?;
    Some(chains.iter().map(|blocks| blocks.iter().map(&pick).collect()).collect())
}
