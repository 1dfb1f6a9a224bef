//! Weights from which one can be drawn, and any changed, in O(log N).

/// The children of a node fill one cache line.
const WIDTH: usize = 8;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Node([f64; WIDTH]);

impl Node {
    #[inline]
    fn sum(&self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + b) + (c + d)) + ((e + f) + (g + h))
    }
}

/// Sums are always taken afresh, so they depend on the weights alone and not on their past.
pub(super) struct SumTree {
    /// From the leaves to the root.
    levels: Vec<Vec<Node>>,
}

impl SumTree {
    /// So many weights, all 0.
    pub(super) fn new(count: usize) -> Self {
        let lengths = std::iter::successors(Some(count.max(1).div_ceil(WIDTH)), |&it| {
            (it > 1).then(|| it.div_ceil(WIDTH))
        });
        Self { levels: lengths.map(|length| vec![Node::default(); length]).collect() }
    }

    pub(super) fn get(&self, index: u32) -> f64 {
        self.levels[0][index as usize / WIDTH].0[index as usize % WIDTH]
    }

    #[inline]
    pub(super) fn set(&mut self, index: u32, mut weight: f64) {
        let mut index = index as usize;
        for level in &mut self.levels {
            let node = &mut level[index / WIDTH];
            node.0[index % WIDTH] = weight;
            (index, weight) = (index / WIDTH, node.sum());
        }
    }

    /// The index at this share of the total, which never has the weight 0. It is `None` if all have.
    #[inline]
    pub(super) fn find(&self, share: f64) -> Option<u32> {
        let (mut rest, mut index) = (share * self.levels.last()?[0].sum(), 0);
        for level in self.levels.iter().rev() {
            let weights = &level[index].0;
            let (mut child, mut sum, mut before) = (0, 0.0, 0.0);
            for weight in weights {
                sum += weight;
                child += usize::from(sum <= rest);
                before = std::hint::select_unpredictable(sum <= rest, sum, before);
            }
            // Rounding may take it past the last.
            let child =
                if child < WIDTH { child } else { weights.iter().rposition(|&it| it > 0.0)? };
            (rest, index) = (rest - before, WIDTH * index + child);
        }
        Some(index as u32)
    }
}
