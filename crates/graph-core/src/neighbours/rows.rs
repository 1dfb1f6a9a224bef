//! Sorted neighbours: in one cache line for each vertex, or in a list for one that has too many.

use prefetch_index::prefetch_index;

use super::FEW;
use super::lanes::{LANES, Lanes, Row};
use crate::{Edge, Graph, NONE};

/// Lanes from here up to `NONE` hold the index of a long list. No vertex is so high.
const LONG: u32 = 1 << 31;
/// A list that is this many times as long as another is searched, and not gone through.
const LOPSIDED: usize = 8;
/// Below this mean degree, a row is seldom over half full.
const SPARSE: f64 = 5.5;

impl Row {
    #[inline(always)]
    fn long(&self) -> Option<usize> {
        (LONG..NONE).contains(&self.0[0]).then(|| (self.0[0] - LONG) as usize)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Rows {
    pub(super) rows: Vec<Row>,
    /// Of the vertices with more neighbours than lanes, and the indices of those not in use.
    long: Vec<Vec<u32>>,
    spare: Vec<usize>,
    is_sparse: bool,
    /// A head less this is its vertex.
    fold: u32,
}

impl Rows {
    #[inline(always)]
    pub(super) fn new(lanes: impl Lanes, graph: &Graph) -> Self {
        let (mut long, fold) = (Vec::new(), graph.space().head(0));
        let row = |&degree: &u32| {
            let mut row = Row([NONE; LANES]);
            if degree as usize > LANES {
                row.0 = [LONG + long.len() as u32; LANES];
                long.push(Vec::with_capacity(degree as usize));
            }
            row
        };
        let mut rows: Vec<Row> = graph.degrees().iter().map(row).collect();
        for [a, b] in graph.edges().iter().map(|edge| edge.ends()) {
            for (from, to) in [(a, b - fold), (b, a)] {
                match rows[from as usize].long() {
                    Some(index) => long[index].push(to),
                    None => lanes.insert(&mut rows[from as usize], to),
                }
            }
        }
        long.iter_mut().for_each(|list| list.sort_unstable());
        let mean_degree = graph.size().mean_degree() / if fold == 0 { 1.0 } else { 2.0 };
        Self { rows, long, spare: Vec::new(), is_sparse: mean_degree < SPARSE, fold }
    }

    pub(super) fn add_vertex(&mut self) {
        self.rows.push(Row([NONE; LANES]));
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

    /// Starts to fetch the list of a vertex whose row has arrived, if it has one.
    #[inline(always)]
    pub(super) fn prefetch_list(&self, vertex: u32) {
        if let Some(index) = self.rows[vertex as usize].long() {
            [0, LANES].into_iter().for_each(|place| prefetch_index(&self.long[index], place));
        }
    }

    /// The neighbours of a vertex that has few, filled up with `NONE`.
    #[inline(always)]
    pub(super) fn few(&self, vertex: u32) -> &[u32; FEW] {
        &self.rows[vertex as usize].0.as_chunks().0[0]
    }

    /// One of the two rows with a bit for each common neighbour, unless a list has to be searched.
    #[inline(always)]
    fn matches(&self, lanes: impl Lanes, a: u32, b: u32) -> Option<(&Row, u32)> {
        let (a, b) = (&self.rows[a as usize], &self.rows[b as usize]);
        if self.is_sparse && a.0[LANES / 2] & b.0[LANES / 2] == NONE {
            return Some((a, lanes.matches_in_halves(a, b)));
        }
        let (row, list) = match (a.long(), b.long()) {
            (None, None) => return Some((a, lanes.matches(a, &b.0))),
            (None, Some(list)) => (a, &self.long[list]),
            (Some(list), None) => (b, &self.long[list]),
            _ => return None,
        };
        if list.len() > LOPSIDED * LANES { None } else { Some((row, lanes.matches(row, list))) }
    }

    #[inline(always)]
    pub(super) fn count_common(&self, lanes: impl Lanes, a: u32, b: u32) -> u32 {
        match self.matches(lanes, a, b) {
            Some((_, found)) => found.count_ones(),
            None => {
                let mut count = 0;
                self.intersect([a, b], &mut |_| count += 1);
                count
            }
        }
    }

    #[inline(always)]
    pub(super) fn for_each_common(
        &self,
        lanes: impl Lanes,
        [a, b]: [u32; 2],
        mut visit: impl FnMut(u32),
    ) {
        let Some((row, mut found)) = self.matches(lanes, a, b) else {
            return self.intersect([a, b], &mut visit);
        };
        while found != 0 {
            visit(row.0[found.trailing_zeros() as usize % LANES]);
            found &= found - 1;
        }
    }

    #[inline(never)]
    fn intersect(&self, ends: [u32; 2], visit: &mut impl FnMut(u32)) {
        let [a, b] = ends.map(|end| self.list(&self.rows[end as usize]));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        if long.len() > LOPSIDED * short.len() {
            short
                .iter()
                .copied()
                .filter(|vertex| long.binary_search(vertex).is_ok())
                .for_each(visit);
        } else {
            merge(short, long, visit);
        }
    }

    #[inline(always)]
    pub(super) fn link(&mut self, lanes: impl Lanes, edge: Edge) {
        let [a, b] = edge.ends();
        for (from, to) in [(a, b - self.fold), (b, a)] {
            let row = &mut self.rows[from as usize];
            if row.0[LANES - 1] == NONE {
                lanes.insert(row, to);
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
            row.0 = [LONG + index as u32; LANES];
            index
        });
        let list = &mut self.long[index];
        list.insert(list.partition_point(|&vertex| vertex < to), to);
    }

    #[inline(always)]
    pub(super) fn unlink(&mut self, lanes: impl Lanes, edge: Edge) {
        let [a, b] = edge.ends();
        for (from, to) in [(a, b - self.fold), (b, a)] {
            let row = &mut self.rows[from as usize];
            match row.long() {
                None => lanes.remove(row, to),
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
