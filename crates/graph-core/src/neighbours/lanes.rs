//! A sorted row of vertices in one cache line, and what is done to all its lanes at once.

use crate::NONE;

pub(super) const LANES: usize = 16;

/// Rising, and filled up with `NONE`.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row(pub [u32; LANES]);

/// The instructions of one kind of processor. All give the same results.
pub(super) trait Lanes: Copy {
    /// A bit for each vertex of the row that is among the `others`, which may be filled up too.
    fn matches(self, row: &Row, others: &[u32]) -> u32;
    /// The same for two rows that are at most half full.
    #[inline(always)]
    fn matches_in_halves(self, row: &Row, other: &Row) -> u32 {
        self.matches(row, &other.0[..LANES / 2])
    }
    /// The row must have room.
    fn insert(self, row: &mut Row, vertex: u32);
    fn remove(self, row: &mut Row, vertex: u32);
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Plain;

impl Lanes for Plain {
    #[inline(always)]
    fn matches(self, row: &Row, others: &[u32]) -> u32 {
        let has = |vertex: &u32| others.iter().fold(false, |has, other| has | (other == vertex));
        let vertices = row.0.iter().take_while(|&&vertex| vertex != NONE).enumerate();
        vertices.map(|(lane, vertex)| u32::from(has(vertex)) << lane).sum()
    }

    #[inline(always)]
    fn insert(self, row: &mut Row, vertex: u32) {
        let old = row.0;
        let before = |lane: usize| if lane == 0 { 0 } else { old[lane - 1] };
        row.0 = std::array::from_fn(|lane| old[lane].min(vertex).max(before(lane)));
    }

    #[inline(always)]
    fn remove(self, row: &mut Row, vertex: u32) {
        let old = row.0;
        let next = |lane: usize| *old.get(lane + 1).unwrap_or(&NONE);
        row.0 = std::array::from_fn(|lane| if old[lane] < vertex { old[lane] } else { next(lane) });
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::__m256i;

    use pulp::cast;
    use pulp::x86::V3;

    use super::{LANES, Lanes, NONE, Row};

    impl Lanes for V3 {
        #[inline(always)]
        fn matches(self, row: &Row, others: &[u32]) -> u32 {
            let Self { avx, avx2, .. } = self;
            let (halves, none): ([__m256i; 2], _) =
                (cast(row.0), avx._mm256_set1_epi32(NONE as i32));
            // The compiler would pack the results of comparisons, at twice the cost.
            let mut least = [none; 2];
            for &other in others {
                let other = avx._mm256_set1_epi32(other as i32);
                least[0] = avx2._mm256_min_epu32(least[0], avx2._mm256_xor_si256(halves[0], other));
                least[1] = avx2._mm256_min_epu32(least[1], avx2._mm256_xor_si256(halves[1], other));
            }
            let zero = avx._mm256_setzero_si256();
            let found =
                [avx2._mm256_cmpeq_epi32(least[0], zero), avx2._mm256_cmpeq_epi32(least[1], zero)];
            let low = avx2._mm256_andnot_si256(avx2._mm256_cmpeq_epi32(halves[0], none), found[0]);
            let high = avx2._mm256_andnot_si256(avx2._mm256_cmpeq_epi32(halves[1], none), found[1]);
            (avx._mm256_movemask_ps(cast(low)) | avx._mm256_movemask_ps(cast(high)) << 8) as u32
        }

        #[inline(always)]
        fn matches_in_halves(self, row: &Row, other: &Row) -> u32 {
            let Self { avx, avx2, .. } = self;
            let [half, _]: [__m256i; 2] = cast(row.0);
            let mut found = avx._mm256_setzero_si256();
            for &other in &other.0[..LANES / 2] {
                let is_equal = avx2._mm256_cmpeq_epi32(half, avx._mm256_set1_epi32(other as i32));
                found = avx2._mm256_or_si256(found, is_equal);
            }
            // Only the filling has its top bit set.
            avx._mm256_movemask_ps(cast(avx2._mm256_andnot_si256(half, found))) as u32
        }

        #[inline(always)]
        fn insert(self, row: &mut Row, vertex: u32) {
            let Self { avx, avx2, .. } = self;
            let ([low, high], vertex): ([__m256i; 2], _) =
                (cast(row.0), avx._mm256_set1_epi32(vertex as i32));
            let upwards = cast([7_u32, 0, 1, 2, 3, 4, 5, 6]);
            let turned = [
                avx2._mm256_permutevar8x32_epi32(low, upwards),
                avx2._mm256_permutevar8x32_epi32(high, upwards),
            ];
            let before_low = avx2._mm256_blend_epi32::<1>(turned[0], avx._mm256_setzero_si256());
            let before_high = avx2._mm256_blend_epi32::<1>(turned[1], turned[0]);
            row.0 = cast([
                avx2._mm256_max_epu32(avx2._mm256_min_epu32(low, vertex), before_low),
                avx2._mm256_max_epu32(avx2._mm256_min_epu32(high, vertex), before_high),
            ]);
        }

        #[inline(always)]
        fn remove(self, row: &mut Row, vertex: u32) {
            let Self { avx, avx2, .. } = self;
            let ([low, high], vertex): ([__m256i; 2], _) =
                (cast(row.0), avx._mm256_set1_epi32(vertex as i32));
            let downwards = cast([1_u32, 2, 3, 4, 5, 6, 7, 0]);
            let turned = [
                avx2._mm256_permutevar8x32_epi32(low, downwards),
                avx2._mm256_permutevar8x32_epi32(high, downwards),
            ];
            let next_low = avx2._mm256_blend_epi32::<128>(turned[0], turned[1]);
            let next_high =
                avx2._mm256_blend_epi32::<128>(turned[1], avx._mm256_set1_epi32(NONE as i32));
            row.0 = cast([
                avx2._mm256_blendv_epi8(
                    low,
                    next_low,
                    avx2._mm256_cmpeq_epi32(avx2._mm256_max_epu32(low, vertex), low),
                ),
                avx2._mm256_blendv_epi8(
                    high,
                    next_high,
                    avx2._mm256_cmpeq_epi32(avx2._mm256_max_epu32(high, vertex), high),
                ),
            ]);
        }
    }
}
