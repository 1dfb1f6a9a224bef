//! The exponent of a power law in the tail of a distribution of whole numbers, by maximum likelihood.
//!
//! The law is Waring's, P(k) ∝ Γ(k + a)/Γ(k + a + γ), in which the chance to stop at k, having got there, is
//! (γ − 1)/(k + a + γ − 1). It falls as k^−γ, holds exactly for linear attachment, and has the geometric law as its
//! limit. A pure power would read the bend at low k as a wrong exponent.

use crate::Estimate;

/// Values are censored from where each sample has fewer than this many left, as the size of the system shows there.
const SURVIVORS: f64 = 10.0;
/// Each cut-off that is tried lies this factor above the last, and so does each bin of the test.
const RATIO: f64 = 1.3;
/// The lowest p-value at which the law fits.
const SIGNIFICANCE: f64 = 0.02;
/// A power law spans at least this factor in k + a + γ − 1.
const DECADE: f64 = 10.0;
/// Over less than this factor it is an exponential with a slight bend.
const STRAIGHT: f64 = 1.7;

/// Why a tail is not called a power law.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TailDoubt {
    /// There are too few different values to fit.
    FewValues,
    /// The law is rejected from every cut-off on.
    Misfit,
    /// It falls as fast as an exponential, within the errors, or faster.
    Light,
    /// The law fits, but over less than a decade.
    Short,
}

/// A fit of the tail.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// γ, if the law fits and γ is finite.
    pub exponent: Option<Estimate>,
    /// The lowest value from which on the law fits, and the highest that is not censored.
    pub range: Option<[u32; 2]>,
    /// The p-value of the χ² test over that range.
    pub p_value: Option<f64>,
    /// `None` for a power law.
    pub doubt: Option<TailDoubt>,
}

/// By value: how many stop there, and how many get there.
struct Hazards(Vec<[f64; 2]>);

impl Hazards {
    fn new<'a>(samples: impl Iterator<Item = &'a [(u32, u32)]>, length: usize) -> Self {
        let mut table = vec![[0.0; 2]; length + 1];
        for &(value, count) in samples.flatten() {
            table[(value as usize).min(length)][0] += f64::from(count);
        }
        let mut beyond = 0.0;
        for [stopped, reached] in table.iter_mut().rev() {
            beyond += *stopped;
            *reached = beyond;
        }
        table.truncate(length);
        Self(table)
    }

    /// The counts from the cut-off on, each with its distance from there.
    fn from(&self, cutoff: usize) -> impl Iterator<Item = (f64, [f64; 2])> {
        (0_u32..).map(f64::from).zip(self.0[cutoff..].iter().copied())
    }
}

/// The inverse of the chance to stop, as a straight line from the cut-off. Its slope is 1/(γ − 1).
#[derive(Clone, Copy)]
struct Line {
    cutoff: usize,
    height: f64,
    slope: f64,
}

impl Line {
    fn chance(self, distance: f64) -> f64 {
        (self.height + self.slope * distance).recip()
    }

    /// The gradient of ln L, by the height and the slope.
    fn score(self, counts: &Hazards) -> [f64; 2] {
        counts.from(self.cutoff).fold([0.0; 2], |sum, (x, [stopped, reached])| {
            let chance = self.chance(x);
            let own = (reached * chance - stopped) * chance / (1.0 - chance);
            [sum[0] + own, sum[1] + own * x]
        })
    }

    /// The inverse of Fisher's information.
    fn covariance(self, counts: &Hazards) -> [[f64; 2]; 2] {
        let [a, b, c] = counts.from(self.cutoff).fold([0.0; 3], |sum, (x, [_, reached])| {
            let own = reached * self.chance(x).powi(3) / (1.0 - self.chance(x));
            [sum[0] + own, sum[1] + own * x, sum[2] + own * x * x]
        });
        [[c, -b], [-b, a]].map(|row| row.map(|entry| entry / (a * c - b * b)))
    }

    /// By Fisher's scoring, in steps that keep every chance below 1.
    fn fit(counts: &Hazards, cutoff: usize) -> Option<Self> {
        let [stopped, reached] = counts.0[cutoff];
        let last = (counts.0.len() - 1 - cutoff) as f64;
        let mut line = Self { cutoff, height: (reached + 1.0) / (stopped + 0.5), slope: 0.3 };
        for _ in 0..200 {
            let (score, covariance) = (line.score(counts), line.covariance(counts));
            let step = covariance.map(|row| row[0] * score[0] + row[1] * score[1]);
            if step[0] * score[0] + step[1] * score[1] < 1e-10 {
                return Some(line);
            }
            let room = |x: f64| {
                let (change, excess) = (step[0] + step[1] * x, line.height + line.slope * x - 1.0);
                (0.5 * excess / change.abs()).min(1.0)
            };
            let share = room(0.0).min(room(last));
            (line.height, line.slope) =
                (line.height + share * step[0], line.slope + share * step[1]);
        }
        None
    }

    /// Of Pearson's χ² over bins that widen geometrically, by the approximation of Wilson and Hilferty.
    fn p_value(self, counts: &Hazards) -> Option<f64> {
        let (mut chi_square, mut bins, mut bin, mut end) = (0.0, 0.0, [0.0; 2], 0.0);
        for (x, [stopped, reached]) in counts.from(self.cutoff) {
            let chance = self.chance(x);
            bin = [bin[0] + stopped - reached * chance, bin[1] + reached * chance * (1.0 - chance)];
            let value = x + self.cutoff as f64;
            if value >= end && bin[1] >= 5.0 {
                (chi_square, bins) = (chi_square + bin[0] * bin[0] / bin[1], bins + 1.0);
                (bin, end) = ([0.0; 2], RATIO * value);
            }
        }
        let freedom: f64 = Some(bins - 2.0).filter(|&it| it >= 1.0)?;
        let variance = 2.0 / (9.0 * freedom);
        let z = ((chi_square / freedom).cbrt() - 1.0 + variance) / variance.sqrt();
        Some(0.5 * libm::erfc(z / std::f64::consts::SQRT_2))
    }
}

impl Tail {
    /// Fits independent samples together. Each lists values with their counts.
    ///
    /// The lower cut-off is the lowest from which the law passes a χ² test. The error is the larger of Fisher's
    /// and of that from the spread between the samples. As the law may hold only far out, it also covers the change
    /// that a cut-off two or four times as high makes.
    pub fn fit(samples: &[&[(u32, u32)]]) -> Self {
        let doubtful =
            |doubt| Self { exponent: None, range: None, p_value: None, doubt: Some(doubt) };
        let mut values = samples.concat();
        values.sort_unstable();
        let mut left = 0.0;
        let top = values.iter().rev().find(|(_, count)| {
            left += f64::from(*count);
            left >= SURVIVORS * samples.len() as f64
        });
        let length = top.map_or(0, |top| top.0 as usize);
        let counts = Hazards::new(samples.iter().copied(), length);
        let lowest = values.first().map_or(1, |first| first.0.max(1) as usize);
        let cutoffs = std::iter::successors(Some(lowest), |&it| {
            Some((it + 1).max((it as f64 * RATIO) as usize))
        });
        let mut tested = cutoffs
            .take_while(|cutoff| cutoff + 3 <= length)
            .filter_map(|cutoff| {
                let line = Line::fit(&counts, cutoff)?;
                Some((line, line.p_value(&counts)?))
            })
            .peekable();
        if tested.peek().is_none() {
            return doubtful(TailDoubt::FewValues);
        }
        let Some((line, p_value)) = tested.find(|it| it.1 >= SIGNIFICANCE) else {
            return doubtful(TailDoubt::Misfit);
        };

        let by_slope = line.covariance(&counts)[1];
        let shifts = samples.iter().map(|&sample| {
            let score = line.score(&Hazards::new([sample].into_iter(), length));
            (by_slope[0] * score[0] + by_slope[1] * score[1]).powi(2)
        });
        let count = samples.len() as f64;
        let error = by_slope[1].max(shifts.sum::<f64>() * count / (count - 1.0).max(1.0)).sqrt();
        let range = Some([line.cutoff as u32, length as u32 - 1]);
        let found = Self { range, p_value: Some(p_value), ..doubtful(TailDoubt::Light) };
        let span = line.chance(0.0) / line.chance((length - line.cutoff) as f64);
        if line.slope < 4.0 * error || span < STRAIGHT {
            return found;
        }
        let further = [2, 4]
            .map(|factor| factor * line.cutoff)
            .into_iter()
            .filter(|cutoff| cutoff + 3 <= length);
        let changes = further
            .filter_map(|cutoff| Some((Line::fit(&counts, cutoff)?.slope - line.slope).abs()));
        let error = error.hypot(changes.fold(0.0, f64::max));
        let exponent = Estimate::new(1.0 + line.slope.recip(), Some(error / line.slope.powi(2)));
        Self {
            exponent: Some(exponent),
            doubt: (span < DECADE).then_some(TailDoubt::Short),
            ..found
        }
    }
}
