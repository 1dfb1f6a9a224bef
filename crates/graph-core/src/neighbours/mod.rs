//! Neighbours in rising order, in the form that finds common ones fastest.
//!
//! The kernels are plain code on whole numbers. They are compiled for several kinds of processor, and
//! the best is chosen at run time, so all give the same results.

mod matrix;
mod rows;

use self::matrix::Matrix;
use self::rows::Rows;
use crate::{Edge, Graph, Move};

#[derive(Debug, Clone)]
pub(crate) enum Neighbours {
    Matrix(Matrix),
    Rows(Rows),
}

/// Compiles each function for every kind of processor.
macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512vl+avx512bw+avx512vpopcntdq+popcnt+bmi1",
            "x86_64+avx2+popcnt+bmi1",
        ))]
        $function
    )*};
}

vectorised! {
    pub(crate) fn count_common(neighbours: &Neighbours, a: u32, b: u32) -> u32 {
        neighbours.count_common(a, b)
    }

    pub(crate) fn common_gain(neighbours: &Neighbours, step: &Move) -> i64 {
        neighbours.common_gain(step)
    }

    pub(crate) fn apply(neighbours: &mut Neighbours, step: &Move) {
        neighbours.apply(step);
    }

    pub(crate) fn sum_over_sides(neighbours: &Neighbours, ends: [u32; 2], own: u32, table: &[f64]) -> (f64, u32) {
        neighbours.sum_over_sides(ends, own, table)
    }
}

impl Neighbours {
    pub(crate) fn new(graph: &Graph) -> Self {
        Self::matrix(graph).unwrap_or_else(|| Self::Rows(Rows::new(graph)))
    }

    /// `None` where a matrix would be too large.
    pub(crate) fn matrix(graph: &Graph) -> Option<Self> {
        Matrix::new(graph).map(Self::Matrix)
    }

    #[inline(always)]
    fn count_common(&self, a: u32, b: u32) -> u32 {
        match self {
            Self::Matrix(matrix) => matrix.count_common(a, b),
            Self::Rows(rows) => rows.count_common(a, b),
        }
    }

    /// The common neighbours of the ends of the edge that comes, less those of the one that goes.
    #[inline(always)]
    fn common_gain(&self, step: &Move) -> i64 {
        let mut gain = 0;
        if let Some([a, b]) = step.added().map(Edge::ends) {
            gain += i64::from(self.count_common(a, b));
        }
        if let Some([a, b]) = step.removed().map(Edge::ends) {
            gain -= i64::from(self.count_common(a, b));
        }
        gain
    }

    #[inline(always)]
    fn apply(&mut self, step: &Move) {
        match self {
            Self::Matrix(matrix) => {
                for edge in [step.removed(), step.added()].into_iter().flatten() {
                    matrix.toggle(edge);
                }
            }
            Self::Rows(rows) => {
                if let Some(edge) = step.removed() {
                    rows.unlink(edge);
                }
                if let Some(edge) = step.added() {
                    rows.link(edge);
                }
            }
        }
    }

    /// See [`crate::TrackedGraph::sum_over_sides`]. `own` is 1 if the ends are joined.
    #[inline(always)]
    fn sum_over_sides(&self, [a, b]: [u32; 2], own: u32, table: &[f64]) -> (f64, u32) {
        let (mut sums, mut count) = ([0.0; 2], 0);
        let side = |end: u32, third: u32| table[(self.count_common(end, third) - own) as usize];
        match self {
            Self::Matrix(matrix) => matrix.for_each_common(
                a,
                b,
                #[inline(always)]
                |third| {
                    (sums, count) =
                        ([sums[0] + side(a, third), sums[1] + side(b, third)], count + 1)
                },
            ),
            Self::Rows(rows) if rows.count_common(a, b) == 0 => {}
            Self::Rows(rows) => rows.for_each_common(a, b, &mut |third| {
                let side = |end: u32| table[(count_common(self, end, third) - own) as usize];
                (sums, count) = ([sums[0] + side(a), sums[1] + side(b)], count + 1);
            }),
        }
        (sums[0] + sums[1], count)
    }

    #[inline]
    pub(crate) fn for_each_common(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        match self {
            Self::Matrix(matrix) => matrix.for_each_common(a, b, visit),
            Self::Rows(_) if count_common(self, a, b) == 0 => {}
            Self::Rows(rows) => rows.for_each_common(a, b, &mut visit),
        }
    }

    #[inline(always)]
    pub(crate) fn for_each(&self, graph: &Graph, vertex: u32, visit: impl FnMut(u32)) {
        match self {
            Self::Matrix(matrix) => matrix.for_each_common(vertex, vertex, visit),
            Self::Rows(rows) => {
                rows.of(vertex, graph.degrees()[vertex as usize]).iter().copied().for_each(visit);
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, graph: &Graph, vertex: u32, rank: u32) -> Option<u32> {
        match self {
            Self::Matrix(matrix) => matrix.neighbour(vertex, rank),
            Self::Rows(rows) => {
                rows.of(vertex, graph.degrees()[vertex as usize]).get(rank as usize).copied()
            }
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, vertex: u32) {
        if let Self::Rows(rows) = self {
            rows.prefetch(vertex);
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
                assert_eq!([plain.count_common(a, b), count_common(&vector, a, b)], [common; 2]);
                assert_eq!(plain.common_gain(&step), common_gain(&vector, &step));
                assert_eq!(
                    plain.sum_over_sides([a, b], 0, &table),
                    sum_over_sides(&vector, [a, b], 0, &table)
                );
                plain.apply(&step);
                apply(&mut vector, &step);
                graph.apply(&step);
            }
        }
    }
}
