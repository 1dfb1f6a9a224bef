//! Sorted neighbours in one cache line for each vertex. Comparing, inserting and removing treat all
//! its lanes alike, so they are a few vector instructions and no branch.

use prefetch_index::prefetch_index;

use crate::{Edge, Graph, NONE};

const LANES: usize = 16;
/// A first lane from here up to `NONE` holds the index of a long list. No vertex is so high.
const LONG: u32 = 1 << 31;
/// A list that is this many times as long as another is searched, and not merged with it.
const LOPSIDED: usize = 8;

/// Rising, and filled up with `NONE`.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Row([u32; LANES]);

impl Row {
    const EMPTY: Self = Self([NONE; LANES]);

    #[inline(always)]
    fn long(&self) -> Option<usize> {
        (LONG..NONE).contains(&self.0[0]).then(|| (self.0[0] - LONG) as usize)
    }

    /// For each of its lanes, 1 if `other` has that vertex too.
    #[inline(always)]
    fn matches(&self, other: &Self) -> [u32; LANES] {
        // The least difference is 0 where there is a match.
        let mut least = [NONE; LANES];
        for vertex in other.0 {
            least = std::array::from_fn(|lane| least[lane].min(self.0[lane] ^ vertex));
        }
        std::array::from_fn(|lane| u32::from((least[lane] == 0) & (self.0[lane] != NONE)))
    }

    #[inline(always)]
    fn insert(&mut self, vertex: u32) {
        let old = self.0;
        let before = |lane: usize| if lane == 0 { 0 } else { old[lane - 1] };
        self.0 = std::array::from_fn(|lane| old[lane].min(vertex).max(before(lane)));
    }

    #[inline(always)]
    fn remove(&mut self, vertex: u32) {
        let old = self.0;
        let next: [u32; LANES] = std::array::from_fn(|lane| *old.get(lane + 1).unwrap_or(&NONE));
        self.0 = std::array::from_fn(|lane| {
            std::hint::select_unpredictable(old[lane] < vertex, old[lane], next[lane])
        });
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Rows {
    rows: Vec<Row>,
    /// Of the vertices with more neighbours than lanes, and the indices of those not in use.
    long: Vec<Vec<u32>>,
    spare: Vec<usize>,
}

impl Rows {
    pub(super) fn new(graph: &Graph) -> Self {
        let mut long = Vec::new();
        let row = |&degree: &u32| {
            let mut row = Row::EMPTY;
            if degree as usize > LANES {
                row.0[0] = LONG + long.len() as u32;
                long.push(Vec::with_capacity(degree as usize));
            }
            row
        };
        let mut rows: Vec<Row> = graph.degrees().iter().map(row).collect();
        for [a, b] in graph.edges().iter().map(|edge| edge.ends()) {
            for (from, to) in [(a, b), (b, a)] {
                match rows[from as usize].long() {
                    Some(index) => long[index].push(to),
                    None => rows[from as usize].insert(to),
                }
            }
        }
        long.iter_mut().for_each(|list| list.sort_unstable());
        Self { rows, long, spare: Vec::new() }
    }

    /// The neighbours of a vertex of this degree.
    #[inline(always)]
    pub(super) fn of(&self, vertex: u32, degree: u32) -> &[u32] {
        let row = &self.rows[vertex as usize];
        row.0.get(..degree as usize).unwrap_or_else(|| self.list(row))
    }

    fn list<'a>(&'a self, row: &'a Row) -> &'a [u32] {
        match row.long() {
            Some(index) => &self.long[index],
            None => &row.0[..row.0.iter().filter(|&&vertex| vertex != NONE).count()],
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, vertex: u32) {
        prefetch_index(&self.rows, vertex as usize);
    }

    #[inline(always)]
    pub(super) fn count_common(&self, a: u32, b: u32) -> u32 {
        let (a, b) = (&self.rows[a as usize], &self.rows[b as usize]);
        if a.long().is_none() & b.long().is_none() {
            return a.matches(b).into_iter().sum();
        }
        let mut count = 0;
        self.intersect([a, b], &mut |_| count += 1);
        count
    }

    #[inline]
    pub(super) fn for_each_common(&self, a: u32, b: u32, visit: &mut impl FnMut(u32)) {
        self.intersect([a, b].map(|vertex| &self.rows[vertex as usize]), visit);
    }

    #[inline(never)]
    fn intersect(&self, rows: [&Row; 2], visit: &mut impl FnMut(u32)) {
        let [a, b] = rows.map(|row| self.list(row));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        if long.len() > LOPSIDED * LANES {
            if long.len() > LOPSIDED * short.len() {
                short
                    .iter()
                    .copied()
                    .filter(|vertex| long.binary_search(vertex).is_ok())
                    .for_each(visit);
            } else {
                merge(short, long, visit);
            }
            return;
        }
        let has = |vertex: &u32| long.iter().fold(false, |has, other| has | (other == vertex));
        short.iter().copied().filter(has).for_each(visit);
    }

    #[inline(always)]
    pub(super) fn link(&mut self, edge: Edge) {
        let [a, b] = edge.ends();
        for (from, to) in [(a, b), (b, a)] {
            let row = &mut self.rows[from as usize];
            if row.long().is_none() & (row.0[LANES - 1] == NONE) {
                row.insert(to);
            } else {
                self.link_long(from, to);
            }
        }
    }

    #[inline(never)]
    fn link_long(&mut self, from: u32, to: u32) {
        let row = &mut self.rows[from as usize];
        let index = row.long().unwrap_or_else(|| {
            let index = self.spare.pop().unwrap_or(self.long.len());
            self.long.resize_with(self.long.len().max(index + 1), Vec::new);
            self.long[index].extend(row.0);
            row.0[0] = LONG + index as u32;
            index
        });
        let list = &mut self.long[index];
        list.insert(list.partition_point(|&vertex| vertex < to), to);
    }

    #[inline(always)]
    pub(super) fn unlink(&mut self, edge: Edge) {
        let [a, b] = edge.ends();
        for (from, to) in [(a, b), (b, a)] {
            let row = &mut self.rows[from as usize];
            match row.long() {
                None => row.remove(to),
                Some(index) => self.unlink_long(index, from, to),
            }
        }
    }

    #[inline(never)]
    fn unlink_long(&mut self, index: usize, from: u32, to: u32) {
        let list = &mut self.long[index];
        list.remove(list.partition_point(|&vertex| vertex < to));
        if let Ok(lanes) = list[..].try_into() {
            self.rows[from as usize] = Row(lanes);
            // The list of a former hub gives its memory back.
            list.clear();
            list.shrink_to(4 * LANES);
            self.spare.push(index);
        }
    }
}

fn merge(a: &[u32], b: &[u32], visit: &mut impl FnMut(u32)) {
    let (mut i, mut j) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        if x == y {
            visit(x);
        }
        (i, j) = (i + usize::from(x <= y), j + usize::from(y <= x));
    }
}
