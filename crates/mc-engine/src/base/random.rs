//! Random streams, and the two draws that the hot loop makes from them.

use std::sync::LazyLock;

use rand::{Rng, RngExt};

/// What the crates beside this one draw with.
pub mod shared {
    pub use super::{ACCEPTANCE, Acceptance, LEVELS, Stream, below, mix};

    /// The stream of one path in physical time.
    pub fn of_path(seed: u64, name: [u64; 2]) -> Stream {
        super::stream(seed, super::Purpose::Path, name)
    }

    /// The stream of one graph that is drawn without a chain.
    pub fn of_draw(seed: u64, name: [u64; 2]) -> Stream {
        super::stream(seed, super::Purpose::Draw, name)
    }

    /// The stream of one run of a search.
    pub fn of_search(seed: u64, run: u64) -> Stream {
        super::stream(seed, super::Purpose::Search, [run, 0])
    }
}

/// The generator of all random numbers.
pub type Stream = rand_pcg::Pcg64Dxsm;

/// What a stream is for. The numbers are part of what a seed means.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Chain = 1,
    Swaps = 2,
    Pilot = 3,
    Start = 4,
    Scout = 5,
    Pull = 6,
    Branch = 7,
    Count = 8,
    Statistics = 9,
    Ladder = 10,
    Carry = 11,
    Path = 12,
    Search = 13,
    Draw = 14,
}

/// SplitMix64's finaliser, a bijection in which every input bit moves every output bit.
#[inline]
pub fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// The stream of one chain. Its state and increment are a hash of the seed and the chain's name, so
/// different seeds never share a stream, and no stream depends on threads or shards.
pub(crate) fn stream(seed: u64, purpose: Purpose, name: [u64; 2]) -> Stream {
    let [a, b, c, d] = [1_u64, 2, 3, 4].map(|lane| {
        let words = [seed, purpose as u64, name[0], name[1]].into_iter();
        u128::from(words.fold(mix(lane), |hash, word| mix(hash.wrapping_add(word))))
    });
    Stream::new(a << 64 | b, c << 64 | d)
}

/// Independent whole numbers, exactly uniform below their `ranges`, nearly always from one 64-bit
/// word: Lemire's multiply-and-reject for the product of the ranges, taken digit by digit. That
/// product must fit in 64 bits.
#[inline(always)]
pub fn below<const LEN: usize>(rng: &mut Stream, ranges: [u32; LEN]) -> [u32; LEN] {
    let product: u64 = ranges.iter().map(|&range| u64::from(range)).product();
    loop {
        let mut rest = rng.next_u64();
        let digits = ranges.map(|range| {
            let wide = u128::from(rest) * u128::from(range);
            rest = wide as u64;
            (wide >> 64) as u32
        });
        if rest >= product || rest >= product.wrapping_neg() % product {
            return digits;
        }
    }
}

/// The number of equal parts into which [`Acceptance`] cuts the unit interval.
pub const LEVELS: u32 = 1024;

/// The Metropolis test without an exponential.
///
/// A move of cost c = -ln(ratio) is accepted when c < -ln u. Which of [`LEVELS`] parts u falls in
/// brackets -ln u and settles all but one move in a thousand. Only then are the rest of its digits
/// drawn, so the test is exact, and no cost can overflow it.
pub struct Acceptance([f64; LEVELS as usize + 1]);

/// The one table.
pub static ACCEPTANCE: LazyLock<Acceptance> = LazyLock::new(|| {
    Acceptance(std::array::from_fn(|level| (f64::from(LEVELS) / level as f64).ln()))
});

impl Acceptance {
    /// At this level: the cost from which on it rejects, and that up to which it accepts, without another draw.
    #[inline(always)]
    pub(crate) fn bracket(&self, level: u32) -> &[f64; 2] {
        self.0[(level % LEVELS) as usize..].first_chunk().expect("each level has a next")
    }

    /// Whether it accepts this cost, and any lower one, without another draw.
    #[inline(always)]
    pub(crate) fn is_sure(&self, cost: f64, level: u32) -> bool {
        cost <= self.bracket(level)[1]
    }

    /// The test, for a `level` drawn below [`LEVELS`].
    #[inline(always)]
    pub fn accepts(&self, cost: f64, level: u32, rng: &mut Stream) -> bool {
        self.is_sure(cost, level)
            || (cost < self.bracket(level)[0] && refine(cost, (level % LEVELS) as usize, rng))
    }
}

#[cold]
fn refine(cost: f64, level: usize, rng: &mut Stream) -> bool {
    level as f64 + (1.0 - rng.random::<f64>()) <= f64::from(LEVELS) * (-cost).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acceptance_is_exponential_in_the_cost_between_levels_too() {
        let mut rng = stream(1, Purpose::Chain, [0, 0]);
        for cost in [-1e300, 0.0, 0.5, 6.5, 9.0, 1e300, f64::NAN] {
            let trials = 4_000_000.0;
            let accepted = (0..trials as u32).filter(|&i| ACCEPTANCE.accepts(cost, i, &mut rng));
            let chance = if cost.is_nan() { 0.0 } else { (-cost).exp().min(1.0) };
            let tolerance = 4.0 * (trials * chance * (1.0 - chance)).sqrt();
            assert!((accepted.count() as f64 - trials * chance).abs() <= tolerance, "{cost}");
        }
    }

    #[test]
    fn pairs_are_uniform_where_a_plain_product_would_be_biased() {
        // Without rejection, 4 of every 9 outcomes would be half as likely as the others.
        let (range, mut rng) = (3 << 30, stream(2, Purpose::Chain, [0, 0]));
        let mut counts = [0.0_f64; 9];
        (0..90_000).for_each(|_| counts[below(&mut rng, [range; 2])[1] as usize % 9] += 1.0);
        assert!(counts.iter().all(|count| (count - 1e4).abs() < 400.0), "{counts:?}");
    }
}
