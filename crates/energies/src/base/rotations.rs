//! Breadth-first searches in a graph with a cyclic symmetry, from the edges at one vertex of each cycle.
//!
//! What the s-th vertex of a cycle reaches is what the first reaches, moved s places on in every cycle. So only the first
//! has a row of bits, in which each cycle is a field, and a step along an edge rotates all the fields. A short cycle is
//! repeated in its field.

use graphgas_graph_core::{Edge, Vectors};

/// The words of a vector.
const WIDE: usize = 4;
/// With more cycles, searches side by side fill their words as well, and need no rotations.
const MOST_CYCLES: usize = 96;

/// An edge from the first vertex of a cycle.
#[derive(Debug, Clone, Copy, Default)]
struct Arc {
    from: u32,
    to: u32,
    /// The place of its end in that cycle.
    shift: u32,
}

/// One rotation of all fields. Each number stands in every lane, which has the compiler use vectors.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Turn {
    /// The shift up with the bits that it fills, and the shift down with those that come round.
    up: [[u64; WIDE]; 2],
    round: [[u64; WIDE]; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct Rotations {
    /// The cycle of each vertex, and its place there.
    places: Vec<[u32; 2]>,
    lengths: Vec<u64>,
    /// By the shift.
    turns: Vec<Turn>,
    /// The words that are taken together. Such a block of all rows comes before the next.
    width: usize,
    /// The bits of a row that stand for different vertices.
    counted: Vec<u64>,
    /// The rows at the distance 0, and before and after a step.
    first: Vec<u64>,
    rows: [Vec<u64>; 2],
    arcs: Vec<Arc>,
    pub pairs: Vec<u64>,
    /// In about nanoseconds.
    pub work: u64,
}

impl Rotations {
    /// For a permutation with these cycles, whose lengths divide the longest. It is `None` where that gains nothing.
    pub(crate) fn new(cycles: &[Vec<u32>]) -> Option<Self> {
        // A power of the permutation is a symmetry too, and has fields that fit a word.
        let longest = cycles.iter().map(Vec::len).max()?;
        let order = (2..=64).rfind(|&order| longest.is_multiple_of(order))?;
        let mut parts = Vec::new();
        for cycle in cycles {
            let (step, mut seen) = (longest / order, vec![false; cycle.len()]);
            for start in 0..cycle.len() {
                let places = (0..).map(|turn| (start + turn * step) % cycle.len());
                let own = places.take_while(|&place| !std::mem::replace(&mut seen[place], true));
                parts.extend(
                    Some(Vec::from_iter(own.map(|it| cycle[it]))).filter(|it| !it.is_empty()),
                );
            }
        }
        (parts.len() <= MOST_CYCLES).then(|| Self::of_order(order, &parts))
    }

    fn of_order(order: usize, cycles: &[Vec<u32>]) -> Self {
        let (fields, count) = (64 / order, cycles.len());
        let width = count.div_ceil(fields).next_power_of_two().min(WIDE);
        let words = count.div_ceil(fields).next_multiple_of(width);
        let (mut counted, mut first) = (vec![0; words], vec![0; words * count]);
        let mut places = vec![[0; 2]; cycles.iter().map(Vec::len).sum()];
        let bits = |field: usize, places: &mut dyn Iterator<Item = usize>| {
            places.fold(0_u64, |bits, place| bits | 1 << (field * order + place))
        };
        for (number, cycle) in cycles.iter().enumerate() {
            let (word, field) = (number / fields, number % fields);
            counted[word] |= bits(field, &mut (0..cycle.len()));
            first[(word / width * count + number) * width + word % width] =
                bits(field, &mut (0..order).step_by(cycle.len()));
            (0..).zip(cycle).for_each(|(place, &it)| places[it as usize] = [number as u32, place]);
        }
        let all = |places: std::ops::Range<usize>| {
            (0..fields).map(|it| bits(it, &mut places.clone())).sum()
        };
        let turn = |shift: usize| Turn {
            up: [shift as u64, all(shift..order)].map(|it| [it; WIDE]),
            round: [(order - shift) as u64 % 64, all(0..shift)].map(|it| [it; WIDE]),
        };
        Self {
            places,
            lengths: cycles.iter().map(|cycle| cycle.len() as u64).collect(),
            turns: (0..order).map(turn).collect(),
            width,
            counted,
            rows: [first.clone(), first.clone()],
            first,
            arcs: Vec::new(),
            pairs: Vec::new(),
            work: 0,
        }
    }

    /// Whether [`Self::count`] needs this edge.
    #[inline]
    pub(crate) fn reads(&self, edge: Edge) -> bool {
        let [a, b] = edge.ends().map(|end| self.places[end as usize][1]);
        a.min(b) == 0
    }

    /// Counts the ordered `pairs` at the distances 1, 2, and so on, for as long as it `goes_on` at the counts so far. It
    /// tells whether it got to the end.
    pub(crate) fn count(
        &mut self,
        edges: &[Edge],
        mut goes_on: impl FnMut(&[u64]) -> bool,
    ) -> bool {
        self.list_arcs(edges);
        self.work += 2 * edges.len() as u64;
        self.rows.iter_mut().for_each(|rows| rows.copy_from_slice(&self.first));
        self.pairs.clear();
        let nodes = self.places.len() as u64;
        let mut reached = nodes;
        loop {
            self.work += 20
                + (self.counted.len() / self.width
                    * (3 * self.arcs.len() / 2 + 2 * self.lengths.len())) as u64;
            let now = match Vectors::detect() {
                Some(vectors) => vectors.enable(
                    #[inline(always)]
                    || self.step(),
                ),
                None => self.step(),
            };
            let new = now - std::mem::replace(&mut reached, now);
            self.pairs.extend((new > 0).then_some(new));
            if new == 0 || reached == nodes * nodes {
                return true;
            } else if !goes_on(&self.pairs) {
                return false;
            }
        }
    }

    /// Which end of an edge is a first vertex cannot be foreseen, so it has no branch on that.
    fn list_arcs(&mut self, edges: &[Edge]) {
        let mut count = 0;
        self.arcs.resize(2 * edges.len(), Arc::default());
        for edge in edges {
            let [a, b] = edge.ends().map(|end| self.places[end as usize]);
            self.arcs[count] = Arc { from: a[0], to: b[0], shift: b[1] };
            count += usize::from(a[1] == 0);
            self.arcs[count] = Arc { from: b[0], to: a[0], shift: a[1] };
            count += usize::from(b[1] == 0);
        }
        self.arcs.truncate(count);
    }

    #[inline(always)]
    fn step(&mut self) -> u64 {
        match self.width {
            1 => self.spread::<1>(),
            2 => self.spread::<2>(),
            _ => self.spread::<WIDE>(),
        }
    }

    /// Takes all searches one step further, and gives the ordered pairs that they have reached.
    #[inline(always)]
    fn spread<const WORDS: usize>(&mut self) -> u64 {
        let ([before, after], count) =
            (self.rows.each_mut().map(|it| it.as_chunks_mut::<WORDS>().0), self.lengths.len());
        let blocks = before.chunks_exact_mut(count).zip(after.chunks_exact_mut(count));
        let mut reached = 0;
        for ((before, after), counted) in blocks.zip(self.counted.as_chunks::<WORDS>().0) {
            for &Arc { from, to, shift } in &self.arcs {
                let Turn { up, round } = &self.turns[shift as usize];
                let (other, mut own) = (before[to as usize], after[from as usize]);
                for word in 0..WORDS {
                    own[word] |= (other[word].wrapping_shl(up[0][word] as u32) & up[1][word])
                        | (other[word].wrapping_shr(round[0][word] as u32) & round[1][word]);
                }
                after[from as usize] = own;
            }
            for ((old, new), length) in before.iter_mut().zip(&*after).zip(&self.lengths) {
                *old = *new;
                let ones = new
                    .iter()
                    .zip(counted)
                    .map(|(word, mask)| u64::from((word & mask).count_ones()));
                reached += length * ones.sum::<u64>();
            }
        }
        reached
    }
}
