//! Every list of component sizes in turn, for what the convolution cannot sum: functions of sums
//! over components.

use rayon::prelude::*;

use super::row::Row;
use super::{Components, powers};

impl Components {
    /// Folds (the number of components of each size, ln of the number of such graphs) over the
    /// partitions of M, into one result for each size of the largest component.
    pub(crate) fn fold_partitions<T: Default + Send>(
        &self,
        visit: impl Fn(&mut T, &[u32], f64) + Sync,
    ) -> Vec<T> {
        let edges = self.connected.len() - 1;
        // `powers[s][j]` is the set of j components of size s.
        let powers: Vec<_> =
            (0..=edges).map(|size| powers::<false>(&self.connected, size, self.bounds)).collect();
        let with_largest = |largest: usize| {
            let mut result = T::default();
            let mut walk = Walk {
                components: self,
                powers: &powers,
                counts: vec![0; largest + 1],
                visit: &mut |counts, ln_count| visit(&mut result, counts, ln_count),
            };
            walk.extend(&Row::unit(), largest, edges);
            result
        };
        (edges.min(1)..edges + 1).into_par_iter().with_max_len(1).map(with_largest).collect()
    }
}

struct Walk<'a> {
    components: &'a Components,
    powers: &'a [Vec<Row>],
    counts: Vec<u32>,
    visit: &'a mut dyn FnMut(&[u32], f64),
}

impl Walk<'_> {
    /// Visits each way to put `left` more edges beside `so_far`, in components of at most `size`.
    fn extend(&mut self, so_far: &Row, size: usize, left: usize) {
        if left == 0 {
            return (self.visit)(&self.counts, self.components.placed::<false>(so_far).ln());
        }
        crate::interrupt::check();
        let is_largest = size + 1 == self.counts.len();
        let fewest = if size == 1 { left } else { is_largest.into() };
        for count in fewest..=left / size {
            self.counts[size] = count as u32;
            if count == 0 {
                self.extend(so_far, (size - 1).min(left), left);
                continue;
            }
            let factors = [(so_far, &self.powers[size][count])];
            let row = Row::sum_of_products::<false>(&factors, self.components.bounds);
            // An empty row needs more than N vertices.
            if !row.weights.is_empty() {
                self.extend(&row, size - 1, left - count * size);
            }
        }
        self.counts[size] = 0;
    }
}
