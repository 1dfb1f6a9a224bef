//! Bounds for a kernel that changes with time.
//!
//! All weights then change with every new vertex. So a life is cut into O(log N) spans of age, and a vertex holds a bound
//! on its weight over its present span. A draw by the bounds is kept with the weight's share of its bound.

use graphgas_energies::Kernel;

/// A span is halved while the kernel varies over it by more than this factor, unless it weighs little.
const LOOSEST: f64 = 4.0;
/// Past so many spans, each is as long as all before it.
const MOST_SPANS: usize = 2048;

/// A span whose lower bound is negative is looked at in up to 2 to this power parts.
const HALVINGS: u32 = 3;

/// What the kernel knows of a vertex, but for its age.
#[derive(Clone, Copy)]
pub(super) struct Life {
    pub degree: u32,
    pub u: f64,
    /// N less its age.
    pub born_at: u32,
}

impl Life {
    fn enclosure(self, kernel: &Kernel, ages: [u32; 2]) -> Option<[f64; 2]> {
        let nodes = ages.map(|age| f64::from(age) + f64::from(self.born_at));
        kernel.enclosure([
            [self.degree.into(); 2],
            ages.map(f64::from),
            [self.u; 2],
            nodes,
            [0.0; 2],
        ])
    }

    /// The value of the kernel, with so many edges in the graph.
    #[inline]
    pub(super) fn weight(self, kernel: &Kernel, age: u32, edges: usize) -> f64 {
        let nodes = f64::from(age) + f64::from(self.born_at);
        kernel.at([self.degree.into(), age.into(), self.u, nodes, edges as f64])
    }
}

/// Whether it is a weight, and one of which many can be added up.
#[inline]
pub(super) fn is_valid(weight: f64) -> bool {
    (0.0..1e290).contains(&weight)
}

/// The ages at which spans begin, from 1 to one past the oldest.
pub(super) struct Spans(pub Vec<u32>);

impl Spans {
    /// They are fitted to a usual vertex. For any other they are still right, but may be slower.
    pub(super) fn new(kernel: &Kernel, usual: Life, oldest: u32) -> Self {
        let (mut starts, mut first, mut passed) = (vec![1], 1_u32, 0.0);
        while first <= oldest {
            let bounds = |length: u32| {
                usual.enclosure(kernel, [first, first + length - 1]).unwrap_or([0.0; 2])
            };
            let is_loose = |length: u32| {
                let [low, high] = bounds(length);
                low >= 0.0 && high > LOOSEST * low && high * f64::from(length) > passed
            };
            let mut length = first;
            while length > 1 && starts.len() < MOST_SPANS && is_loose(length) {
                length /= 2;
            }
            passed += bounds(length)[0].max(0.0) * f64::from(length);
            first += length;
            starts.push(first);
        }
        Self(starts)
    }

    /// A bound on the weight over the span that holds this age, and the next age in it, if any, at which the kernel
    /// has no valid value. Only the second depends on where in the span the age is.
    pub(super) fn bound(&self, kernel: &Kernel, life: Life, age: u32) -> (f64, Option<u32>) {
        let next = self.0.partition_point(|&start| start <= age);
        bound_over(kernel, life, [self.0[next - 1], self.0[next] - 1], age, HALVINGS)
    }
}

fn bound_over(
    kernel: &Kernel,
    life: Life,
    [first, last]: [u32; 2],
    now: u32,
    halvings: u32,
) -> (f64, Option<u32>) {
    if first == last {
        let weight = life.weight(kernel, first, 0);
        return if is_valid(weight) {
            (weight, None)
        } else {
            (0.0, (first >= now).then_some(first))
        };
    }
    if let Some([low, high]) = life.enclosure(kernel, [first, last]).filter(|it| is_valid(it[1])) {
        // A difference of like terms has a negative bound however short the span. A draw checks the ages between.
        let has_valid_ends =
            || [first, last].iter().all(|&age| is_valid(life.weight(kernel, age, 0)));
        if low >= 0.0 || (halvings == 0 && has_valid_ends()) {
            return (high, None);
        }
    }
    let halvings = halvings.saturating_sub(1);
    let middle = first.midpoint(last);
    match bound_over(kernel, life, [first, middle], now, halvings) {
        (early, None) => {
            let (late, fault) = bound_over(kernel, life, [middle + 1, last], now, halvings);
            (early.max(late), fault)
        }
        faulty => faulty,
    }
}
