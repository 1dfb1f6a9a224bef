//! Neighbours in rising order, in the form that finds common ones fastest.
//!
//! Each end has a row of the vertices that it is joined to. The kernels work on whole numbers. They are compiled for processors with AVX2 and for any, and the
//! choice is made at run time.

mod lanes;
mod matrix;
mod rows;
mod sure;

use self::lanes::{LANES, Lanes, Plain};
use self::matrix::Matrix;
use self::rows::Rows;
use crate::{Edge, Graph, Move};

/// Half a row.
pub(crate) const FEW: usize = LANES / 2;

#[derive(Debug, Clone)]
pub(crate) enum Neighbours {
    Matrix(Matrix),
    Rows(Rows),
}

/// Works out `$kernel` with `$lanes` as the best that the processor has.
macro_rules! vectorised {
    ($lanes:ident => $kernel:expr) => {{
        #[cfg(target_arch = "x86_64")]
        if let Some($lanes) = pulp::x86::V3::try_new() {
            return $lanes.vectorize(once(
                #[inline(always)]
                move || $kernel,
            ));
        }
        let $lanes = Plain;
        apart(move || $kernel)
    }};
}

/// A closure that could be called twice is called once through a shim, which is not always inlined, and
/// then has no vector instructions.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn once<T, F: FnOnce() -> T>(kernel: F) -> F {
    kernel
}

/// Proof that the processor has vector instructions, for a loop that inlines the kernels.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Vectors(
    #[cfg(target_arch = "x86_64")] pulp::x86::V3,
    #[cfg(not(target_arch = "x86_64"))] Plain,
);

impl Vectors {
    /// `None` if it lacks them.
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return pulp::x86::V3::try_new().map(Self);
        #[cfg(not(target_arch = "x86_64"))]
        Some(Self(Plain))
    }

    /// Compiles all that `work` inlines with them.
    #[inline(always)]
    pub fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        return self.0.vectorize(work);
        #[cfg(not(target_arch = "x86_64"))]
        apart(work)
    }

    #[inline(always)]
    pub(crate) fn common_gain(self, neighbours: &Neighbours, step: &Move) -> i64 {
        neighbours.common_gain(self.0, step)
    }

    #[inline(always)]
    pub(crate) fn apply(self, neighbours: &mut Neighbours, step: &Move) {
        neighbours.apply(self.0, step);
    }
}

/// Keeps the plain path out of its callers.
#[inline(never)]
fn apart<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}

#[inline(always)]
pub(crate) fn count_common(neighbours: &Neighbours, a: u32, b: u32) -> u32 {
    vectorised!(lanes => neighbours.count_common(lanes, a, b))
}

/// A bit for each of three pairs that has a common neighbour. They are written out, so that their loads overlap.
#[inline(always)]
pub(crate) fn have_common(neighbours: &Neighbours, [a, b, c]: [[u32; 2]; 3]) -> u32 {
    vectorised!(lanes => {
        u32::from(neighbours.count_common(lanes, a[0], a[1]) > 0)
            | u32::from(neighbours.count_common(lanes, b[0], b[1]) > 0) << 1
            | u32::from(neighbours.count_common(lanes, c[0], c[1]) > 0) << 2
    })
}

#[inline(always)]
pub(crate) fn count_common_of<const LEN: usize>(
    neighbours: &Neighbours,
    pairs: [[u32; 2]; LEN],
) -> [u32; LEN] {
    vectorised!(lanes => {
        let mut counts = [0; LEN];
        for (count, [a, b]) in counts.iter_mut().zip(pairs) {
            *count = neighbours.count_common(lanes, a, b);
        }
        counts
    })
}

/// For each edge of the graph.
pub(crate) fn count_all_common(neighbours: &Neighbours, graph: &Graph, counts: &mut [u32]) {
    vectorised!(lanes => for (edge, count) in graph.edges().iter().zip(counts) {
        *count = neighbours.count_common(lanes, edge.ends()[0], edge.ends()[1]);
    })
}

#[inline(always)]
pub(crate) fn common_gain(neighbours: &Neighbours, step: &Move) -> i64 {
    vectorised!(lanes => neighbours.common_gain(lanes, step))
}

#[inline(always)]
pub(crate) fn apply(neighbours: &mut Neighbours, step: &Move) {
    vectorised!(lanes => neighbours.apply(lanes, step))
}

#[inline(always)]
pub(crate) fn sum_over_sides(
    neighbours: &Neighbours,
    ends: [u32; 2],
    own: u32,
    table: &[f64],
) -> (f64, u32) {
    vectorised!(lanes => neighbours.sum_over_sides(lanes, ends, own, table))
}

#[inline(always)]
pub(crate) fn walks_of_three(neighbours: &Neighbours, graph: &Graph, near: u32, far: u32) -> u64 {
    vectorised!(lanes => neighbours.walks_of_three(lanes, graph, near, far))
}

#[inline(always)]
pub(crate) fn for_each_common(neighbours: &Neighbours, ends: [u32; 2], visit: impl FnMut(u32)) {
    vectorised!(lanes => neighbours.for_each_common(lanes, ends, visit))
}

impl Neighbours {
    pub(crate) fn new(graph: &Graph) -> Self {
        Self::matrix(graph).unwrap_or_else(|| Self::rows(graph))
    }

    /// Makes room for the last vertex of the graph, which is new.
    pub(crate) fn add_vertex(&mut self, graph: &Graph) {
        match self {
            Self::Rows(rows) => rows.add_vertex(),
            Self::Matrix(matrix) => {
                if !matrix.add_vertex() {
                    *self = Self::new(graph);
                }
            }
        }
    }

    pub(crate) fn rows(graph: &Graph) -> Self {
        vectorised!(lanes => Self::Rows(Rows::new(lanes, graph)))
    }

    /// Whether they are rows, of which few overflow in a random graph of this size.
    #[inline(always)]
    pub(crate) fn are_short_rows(&self, graph: &Graph) -> bool {
        matches!(self, Self::Rows(_)) && 8 * graph.edges().len() < 3 * LANES * graph.degrees().len()
    }

    /// `None` where a matrix would be too large.
    pub(crate) fn matrix(graph: &Graph) -> Option<Self> {
        Matrix::new(graph).map(Self::Matrix)
    }

    #[inline(always)]
    fn count_common(&self, lanes: impl Lanes, a: u32, b: u32) -> u32 {
        match self {
            Self::Matrix(matrix) => matrix.count_common(a, b),
            Self::Rows(rows) => rows.count_common(lanes, a, b),
        }
    }

    /// The common neighbours of the ends of the edge that comes, less those of the one that goes.
    #[inline(always)]
    fn common_gain(&self, lanes: impl Lanes, step: &Move) -> i64 {
        let mut gain = 0;
        if let Some([a, b]) = step.added().map(Edge::ends) {
            gain += i64::from(self.count_common(lanes, a, b));
        }
        if let Some([a, b]) = step.removed().map(Edge::ends) {
            gain -= i64::from(self.count_common(lanes, a, b));
        }
        gain
    }

    #[inline(always)]
    fn apply(&mut self, lanes: impl Lanes, step: &Move) {
        match self {
            Self::Matrix(matrix) => {
                if let Some(edge) = step.removed() {
                    matrix.toggle(edge);
                }
                if let Some(edge) = step.added() {
                    matrix.toggle(edge);
                }
            }
            Self::Rows(rows) => {
                if let Some(edge) = step.removed() {
                    rows.unlink(lanes, edge);
                }
                if let Some(edge) = step.added() {
                    rows.link(lanes, edge);
                }
            }
        }
    }

    /// See [`crate::TrackedGraph::sum_over_sides`]. `own` is 1 if the ends are joined.
    #[inline(always)]
    fn sum_over_sides(
        &self,
        lanes: impl Lanes,
        [a, b]: [u32; 2],
        own: u32,
        table: &[f64],
    ) -> (f64, u32) {
        let (mut sums, mut count) = ([0.0; 2], 0);
        self.for_each_common(
            lanes,
            [a, b],
            #[inline(always)]
            |third| {
                sums[0] += table[(self.count_common(lanes, a, third) - own) as usize];
                sums[1] += table[(self.count_common(lanes, b, third) - own) as usize];
                count += 1;
            },
        );
        (sums[0] + sums[1], count)
    }

    /// The walks of three edges from `near` to `far`.
    #[inline(always)]
    fn walks_of_three(&self, lanes: impl Lanes, graph: &Graph, near: u32, far: u32) -> u64 {
        let mut walks = 0;
        self.for_each(
            graph,
            near,
            #[inline(always)]
            |next| walks += u64::from(self.count_common(lanes, far, next)),
        );
        walks
    }

    #[inline(always)]
    fn for_each_common(&self, lanes: impl Lanes, [a, b]: [u32; 2], visit: impl FnMut(u32)) {
        match self {
            Self::Matrix(matrix) => matrix.for_each_common(a, b, visit),
            Self::Rows(rows) => rows.for_each_common(lanes, [a, b], visit),
        }
    }

    #[inline(always)]
    pub(crate) fn for_each(&self, graph: &Graph, vertex: u32, mut visit: impl FnMut(u32)) {
        match self {
            Self::Matrix(matrix) => matrix.for_each_common(vertex, vertex, visit),
            Self::Rows(rows) => {
                for &neighbour in rows.of(vertex, graph.degrees()[vertex as usize]) {
                    visit(neighbour);
                }
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, graph: &Graph, vertex: u32, rank: u32) -> Option<u32> {
        match self {
            // Bits are counted by one instruction only there.
            Self::Matrix(matrix) => vectorised!(_lanes => matrix.neighbour(vertex, rank)),
            Self::Rows(rows) => {
                rows.of(vertex, graph.degrees()[vertex as usize]).get(rank as usize).copied()
            }
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, vertex: u32, depth: usize) {
        match (self, depth) {
            (Self::Rows(rows), 0) => rows.prefetch(vertex),
            (Self::Rows(rows), 1) => rows.prefetch_list(vertex),
            _ => {}
        }
    }

    /// Those of a vertex that has at most [`FEW`], filled up with `NONE`.
    #[inline(always)]
    pub(crate) fn few<'a>(&'a self, vertex: u32, spare: &'a mut [u32; FEW]) -> &'a [u32; FEW] {
        match self {
            Self::Rows(rows) => rows.few(vertex),
            Self::Matrix(matrix) => matrix.few(vertex, spare),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Size;

    /// The methods are the plain path here, and the functions the one that this processor takes.
    #[test]
    fn the_vector_path_and_the_plain_one_agree_with_the_graph() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
        let table: Vec<f64> = (0..2000).map(|count| f64::from(count).sqrt()).collect();
        for (nodes, edges) in [(200, 9000), (400, 900), (1200, 2000), (1200, 9500)] {
            let mut graph = Graph::star(Size::new(nodes.into(), edges).unwrap());
            let [mut plain, mut vector] = [(); 2].map(|()| Neighbours::new(&graph));
            for _ in 0..4 * edges {
                let [a, b] = [(); 2].map(|()| rng.random_range(0..nodes));
                let slot = rng.random_range(0..edges as usize);
                let Some(step) = Edge::new(a, b).and_then(|site| graph.relocation(slot, site))
                else {
                    continue;
                };
                let mut common = 0;
                plain.for_each(&graph, a, |third| {
                    common +=
                        u32::from(Edge::new(third, b).is_some_and(|edge| graph.contains(edge)));
                });
                assert_eq!(
                    [plain.count_common(Plain, a, b), count_common(&vector, a, b)],
                    [common; 2]
                );
                assert_eq!(plain.common_gain(Plain, &step), common_gain(&vector, &step));
                assert_eq!(
                    plain.sum_over_sides(Plain, [a, b], 0, &table),
                    sum_over_sides(&vector, [a, b], 0, &table)
                );
                plain.apply(Plain, &step);
                apply(&mut vector, &step);
                graph.apply(&step);
            }
        }
    }
}
