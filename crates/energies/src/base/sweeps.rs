//! Breadth-first searches side by side, each in one bit of a vector word.
//!
//! A vertex has a bit for each search that has reached it, and a sweep over the edges takes all searches one step
//! further. It has no branch that depends on the graph, and needs no lists of neighbours.

use graphgas_graph_core::{Edge, Vectors};

/// The words of a vector.
const WIDE: usize = 4;
/// Batches of searches advance in step while their bits take no more than so many words, which a cache holds.
const CACHED_WORDS: usize = 1 << 16;

/// The room for the searches, and what they last counted.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sweeps {
    bits: Vec<u64>,
    batches: Vec<Batch>,
    pairs: Vec<u64>,
    /// The vertices and edges that were passed over.
    pub work: u64,
}

/// The searches that share a word or a vector of each vertex.
#[derive(Debug, Clone, Copy)]
struct Batch {
    /// Where its bits begin, and the words of a vertex.
    start: usize,
    width: usize,
    /// The vertices that each of its sources stands for.
    weight: u64,
    /// The pairs of a source and a vertex that it has reached, and all such pairs.
    reached: u64,
    all: u64,
}

impl Sweeps {
    /// The ordered pairs at the distances 1, 2, and so on.
    pub(crate) fn pairs(&self) -> &[u64] {
        &self.pairs
    }

    pub(crate) fn into_pairs(self) -> Vec<u64> {
        self.pairs
    }

    /// Counts those from some `sources`, which come in sets with the number of vertices that each stands for. After each
    /// sweep `goes_on` sees the counts so far, and whether they are of all sources. It tells whether it got to the end.
    pub(crate) fn count(
        &mut self,
        nodes: usize,
        edges: &[Edge],
        sources: &[(u32, impl AsRef<[u32]>)],
        mut goes_on: impl FnMut(&[u64], bool) -> bool,
    ) -> bool {
        let batches = sources.iter().flat_map(|(weight, set)| {
            set.as_ref().chunks(64 * WIDE).map(move |sources| (*weight, sources))
        });
        let (mut batches, mut is_first) = (batches.peekable(), true);
        self.pairs.clear();
        while batches.peek().is_some() {
            self.batches.clear();
            let mut used = 0;
            while let Some((weight, sources)) = batches.next_if(|_| used < CACHED_WORDS) {
                used = self.begin(used, nodes, weight, sources);
            }
            let is_whole = std::mem::take(&mut is_first) && batches.peek().is_none();
            for distance in 0.. {
                let found = self.sweep(nodes, edges);
                if found > 0 {
                    self.pairs.resize(self.pairs.len().max(distance + 1), 0);
                    self.pairs[distance] += found;
                }
                if self.batches.is_empty() {
                    break;
                } else if !goes_on(&self.pairs, is_whole) {
                    return false;
                }
            }
        }
        true
    }

    /// Adds a batch after so many words, and gives the words then used.
    fn begin(&mut self, used: usize, nodes: usize, weight: u32, sources: &[u32]) -> usize {
        let width = sources.len().div_ceil(64).next_power_of_two();
        let (start, count) = (used.next_multiple_of(WIDE), sources.len() as u64);
        let end = start + 2 * nodes * width;
        if self.bits.len() < end + WIDE {
            self.grow(end + WIDE, used);
        }
        let (before, after) = aligned(&mut self.bits)[start..end].split_at_mut(nodes * width);
        before.fill(0);
        for (bit, &source) in sources.iter().enumerate() {
            before[source as usize * width + bit / 64] = 1 << (bit % 64);
        }
        after.copy_from_slice(before);
        let (weight, all) = (weight.into(), count * nodes as u64);
        self.batches.push(Batch { start, width, weight, reached: count, all });
        end
    }

    /// It keeps the words that are `used`, wherever the new memory is aligned.
    #[cold]
    fn grow(&mut self, words: usize, used: usize) {
        let mut bits = vec![0; words.max(2 * used + WIDE)];
        aligned(&mut bits)[..used].copy_from_slice(&aligned(&mut self.bits)[..used]);
        self.bits = bits;
    }

    /// Takes each batch one step further, drops those that have ended, and gives the pairs that were found.
    fn sweep(&mut self, nodes: usize, edges: &[Edge]) -> u64 {
        let (bits, mut found) = (aligned(&mut self.bits), 0);
        self.work += (self.batches.len() * (nodes + edges.len())) as u64;
        self.batches.retain_mut(|batch| {
            let (bits, width) = (&mut bits[batch.start..][..2 * nodes * batch.width], batch.width);
            let reached = match Vectors::detect() {
                Some(vectors) => vectors.enable(
                    #[inline(always)]
                    move || spread_any(bits, width, edges),
                ),
                None => spread_any(bits, width, edges),
            };
            let new = reached - std::mem::replace(&mut batch.reached, reached);
            found += new * batch.weight;
            new > 0 && reached < batch.all
        });
        found
    }
}

/// From the first word on at which a vector does not straddle two cache lines.
fn aligned(bits: &mut [u64]) -> &mut [u64] {
    let skipped = bits.as_ptr().addr().wrapping_neg() / 8 % WIDE;
    bits.get_mut(skipped..).unwrap_or_default()
}

#[inline(always)]
fn spread_any(bits: &mut [u64], width: usize, edges: &[Edge]) -> u64 {
    match width {
        1 => spread::<1>(bits, edges),
        2 => spread::<2>(bits, edges),
        _ => spread::<WIDE>(bits, edges),
    }
}

/// Both halves of `bits` hold the searches that have reached each vertex, before and after. It gives their number.
#[inline(always)]
fn spread<const WORDS: usize>(bits: &mut [u64], edges: &[Edge]) -> u64 {
    let (before, after) = bits.split_at_mut(bits.len() / 2);
    let (from, to) = (before.as_chunks::<WORDS>().0, after.as_chunks_mut::<WORDS>().0);
    let to = &mut to[..from.len()];
    for edge in edges {
        let [a, b] = edge.ends().map(|end| end as usize);
        let (of_a, of_b) = (from[a], from[b]);
        to[a] = std::array::from_fn(|word| to[a][word] | of_b[word]);
        to[b] = std::array::from_fn(|word| to[b][word] | of_a[word]);
    }
    let mut reached = 0;
    for (old, &new) in before.iter_mut().zip(&*after) {
        *old = new;
        reached += u64::from(new.count_ones());
    }
    reached
}
