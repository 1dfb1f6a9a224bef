//! A multiset of component sizes that knows its maximum.

#[derive(Debug, Clone)]
pub(crate) struct Tally {
    counts: Vec<u32>,
    /// One bit for each value that is present, so a search for the runner-up skips 64 at a time.
    /// Zero always counts as present, which ends every search.
    present: Vec<u64>,
    max: u32,
}

impl Tally {
    pub(crate) fn new(values: impl IntoIterator<Item = u32>) -> Self {
        let mut tally = Self { counts: vec![0; 64], present: vec![1], max: 0 };
        values.into_iter().for_each(|value| tally.insert(value));
        tally
    }

    #[inline]
    pub(crate) fn max(&self) -> u32 {
        self.max
    }

    /// Zeros are padding: their count means nothing and may wrap.
    #[inline]
    fn insert(&mut self, value: u32) {
        let index = value as usize;
        if index >= self.counts.len() {
            self.grow(index);
        }
        self.counts[index] = self.counts[index].wrapping_add(1);
        self.present[index / 64] |= 1 << (index % 64);
        self.max = self.max.max(value);
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.present.resize(index / 32 + 1, 0);
        self.counts.resize(64 * self.present.len(), 0);
    }

    /// Takes out the values `before` and puts in the values `after`.
    #[inline(always)]
    pub(crate) fn exchange<const OUT: usize, const IN: usize>(
        &mut self,
        before: [u32; OUT],
        after: [u32; IN],
    ) {
        after.into_iter().for_each(|value| self.insert(value));
        for index in before.map(|value| value as usize) {
            self.counts[index] = self.counts[index].wrapping_sub(1);
            let gone = (self.counts[index] == 0) & (index != 0);
            self.present[index / 64] &= !(u64::from(gone) << (index % 64));
        }
        self.max = self.highest_up_to(self.max, 0);
    }

    /// The maximum after [`Self::exchange`], without making it.
    #[inline(always)]
    pub(crate) fn max_after<const LEN: usize>(&self, before: [u32; LEN], after: [u32; LEN]) -> u32 {
        let floor = after.into_iter().fold(0, u32::max);
        let mut candidate = self.max;
        while candidate > floor {
            let taken: u32 = before.iter().map(|&value| u32::from(value == candidate)).sum();
            if self.counts[candidate as usize] > taken {
                return candidate;
            }
            candidate = self.highest_up_to(candidate - 1, floor);
        }
        floor
    }

    /// How many values are at that maximum, or 1 if it is 0.
    #[inline]
    pub(crate) fn ties_after<const LEN: usize>(
        &self,
        before: [u32; LEN],
        after: [u32; LEN],
    ) -> u32 {
        let max = self.max_after(before, after);
        let among =
            |values: [u32; LEN]| values.into_iter().map(|it| u32::from(it == max)).sum::<u32>();
        if max == 0 {
            return 1;
        }
        self.counts.get(max as usize).unwrap_or(&0) + among(after) - among(before)
    }

    /// The highest value present that is at most `limit`, or any value up to `floor` if none is
    /// above that.
    #[inline]
    fn highest_up_to(&self, limit: u32, floor: u32) -> u32 {
        let mut word = limit / 64;
        let mut bits = self.present[word as usize] & (u64::MAX >> (63 - limit % 64));
        while bits == 0 {
            if word * 64 <= floor {
                return floor;
            }
            word -= 1;
            bits = self.present[word as usize];
        }
        word * 64 + bits.ilog2()
    }
}
