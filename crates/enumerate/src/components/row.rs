//! Weights of graphs with one number of edges, by their number of non-isolated vertices.

use graphgas_graph_core::Size;

use super::weight::Weight;

/// Terms below 2^-NEGLIGIBLE of another that always accompanies them are dropped. Even 10¹⁰ of them
/// stay below the rounding of an f64.
const NEGLIGIBLE: f64 = 88.0;

/// An exponential generating function in the vertices: entry n is the labelled weight over n!.
/// A product of rows then puts graphs side by side on distinct vertices.
#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    pub first: usize,
    pub weights: Vec<Weight>,
}

/// In the end an entry is multiplied by the number of ways to pick its vertices. One more vertex
/// has between N - 2M and N choices, which bounds how far that can lift one entry over another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    pub nodes: usize,
    /// log₂ of the fewest choices. `None` when vertices may run out.
    fewest: Option<f64>,
    /// The same for the most. `None` when nothing is to be dropped.
    most: Option<f64>,
}

impl Bounds {
    pub(super) fn new(size: Size) -> Self {
        let spare = size.nodes().checked_sub(2 * size.edges()).filter(|&spare| spare > 0);
        let [fewest, most] =
            [spare, Some(size.nodes())].map(|choices| Some(f64::from(choices?).log2()));
        Self { nodes: size.nodes() as usize, fewest, most }
    }

    /// For rows that end at this entry.
    pub(super) fn keeping_all(last: usize) -> Self {
        Self { nodes: last, fewest: None, most: None }
    }

    /// Whether `weight` never matters beside `other`, which has `more` vertices more.
    pub(super) fn is_negligible(self, weight: Weight, other: Weight, more: usize) -> bool {
        self.fewest.is_some_and(|fewest| {
            weight.magnitude() + NEGLIGIBLE < other.magnitude() + fewest * more as f64
        })
    }
}

impl Row {
    pub(super) fn unit() -> Self {
        Self { first: 0, weights: vec![Weight::ONE] }
    }

    fn end(&self) -> usize {
        self.first + self.weights.len()
    }

    /// The numbers of vertices, each with its entry.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, Weight)> + Clone {
        (self.first..).zip(self.weights.iter().copied())
    }

    pub(super) fn at(&self, vertices: usize) -> Weight {
        let entry = vertices.checked_sub(self.first).and_then(|index| self.weights.get(index));
        entry.copied().unwrap_or(Weight::ZERO)
    }

    /// The ways to share `vertices` with another row: this one's part, and the product of the entries.
    pub(super) fn splits<'a>(
        &'a self,
        other: &'a Self,
        vertices: usize,
    ) -> impl Iterator<Item = (usize, Weight)> {
        let first = self.first.max((vertices + 1).saturating_sub(other.end()));
        (first..).zip(self.pairs(other, vertices).map(|(mine, theirs)| mine.times(*theirs)))
    }

    pub(super) fn times(&self, factor: Weight) -> Self {
        Self {
            first: self.first,
            weights: self.weights.iter().map(|weight| weight.times(factor)).collect(),
        }
    }

    /// The pairs of entries of two rows that have `vertices` together.
    #[inline]
    fn pairs<'a>(
        &'a self,
        other: &'a Self,
        vertices: usize,
    ) -> impl Iterator<Item = (&'a Weight, &'a Weight)> + Clone {
        let from = self.first.max((vertices + 1).saturating_sub(other.end()));
        let to = self.end().min((vertices + 1).saturating_sub(other.first));
        let (mine, theirs): (&[Weight], &[Weight]) = if from < to {
            let offset = vertices + 1 - other.first;
            (
                &self.weights[from - self.first..to - self.first],
                &other.weights[offset - to..offset - from],
            )
        } else {
            (&[], &[])
        };
        mine.iter().zip(theirs.iter().rev())
    }

    /// Σ a·b over pairs of rows.
    pub(super) fn sum_of_products<const MOMENTS: bool>(
        factors: &[(&Self, &Self)],
        bounds: Bounds,
    ) -> Self {
        let present =
            || factors.iter().filter(|(a, b)| !a.weights.is_empty() && !b.weights.is_empty());
        let first = present().map(|(a, b)| a.first + b.first).min().unwrap_or(0);
        let end = present().map(|(a, b)| a.end() + b.end() - 1).max().unwrap_or(0);
        let entry = |vertices| {
            Weight::dot::<MOMENTS>(factors.iter().flat_map(|(a, b)| a.pairs(b, vertices)))
        };
        Self { first, weights: (first..end.min(bounds.nodes + 1)).map(entry).collect() }
            .trimmed(bounds)
    }

    /// Without the zero and negligible entries at both ends.
    pub(super) fn trimmed(mut self, bounds: Bounds) -> Self {
        let significant = |log2_choices: Option<f64>| {
            let heights = (0_u32..).zip(&self.weights).map(move |(index, weight)| {
                weight.magnitude() + f64::from(index) * log2_choices.unwrap_or(0.0)
            });
            let top = heights.clone().fold(f64::MIN, f64::max);
            let floor = log2_choices.map_or(f64::MIN, |_| top - NEGLIGIBLE);
            heights.map(|height| height >= floor).collect::<Vec<_>>()
        };
        let end = significant(bounds.most).iter().rposition(|&kept| kept);
        let start = significant(bounds.fewest).iter().position(|&kept| kept);
        let (Some(start), Some(end)) = (start, end) else { return Self::default() };
        self.weights.truncate(end + 1);
        self.weights.drain(..start);
        Self { first: self.first + start, weights: self.weights }
    }
}
