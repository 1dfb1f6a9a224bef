//! Vertices in classes by their attributes, and functions of those classes.

use std::collections::BTreeSet;
use std::sync::Arc;

use graphgas_graph_core::{Attribute, AttributeValue};

use super::expression::{Constants, Function};

/// A summand may use this many attributes.
pub(crate) const MOST: usize = 8;
/// The most arguments before the attributes: the degrees and the triangles.
pub(crate) const COUNTS: usize = 5;

/// Vertices sorted into classes that have equal values.
#[derive(Debug)]
pub(crate) struct Classes {
    /// By vertex. They count up with the values.
    pub of: Vec<u32>,
    /// By class and then by column.
    pub values: Vec<Vec<f64>>,
}

impl Classes {
    pub(crate) fn new(columns: &[Vec<f64>]) -> Self {
        let row = |vertex: usize| columns.iter().map(move |column| column[vertex]);
        let mut vertices = Vec::from_iter(0..columns.first().map_or(0, Vec::len));
        vertices.sort_by(|&a, &b| row(a).partial_cmp(row(b)).unwrap_or(std::cmp::Ordering::Equal));
        let (mut of, mut values) = (vec![0; vertices.len()], Vec::new());
        for class in vertices.chunk_by(|&a, &b| row(a).eq(row(b))) {
            class.iter().for_each(|&vertex| of[vertex] = values.len() as u32);
            values.push(row(class[0]).collect());
        }
        Self { of, values }
    }

    pub(crate) fn of_attributes(attributes: &[Attribute]) -> Self {
        let column = |attribute| coded(attribute, &levels(std::iter::once(attribute)));
        Self::new(&attributes.iter().map(column).collect::<Vec<_>>())
    }

    /// The number of vertices in each.
    pub(crate) fn sizes(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.values.len()];
        self.of.iter().for_each(|&class| sizes[class as usize] += 1.0);
        sizes
    }
}

pub(crate) fn levels<'a>(attributes: impl Iterator<Item = &'a Attribute>) -> Vec<&'a str> {
    let all: BTreeSet<&str> =
        attributes.flat_map(Attribute::levels).flatten().map(String::as_str).collect();
    all.into_iter().collect()
}

/// The numbers of an attribute, or the places of its categories among the `levels`.
pub(crate) fn coded(attribute: &Attribute, levels: &[&str]) -> Vec<f64> {
    let code = |value| match value {
        Some(AttributeValue::Number(number)) => number,
        Some(AttributeValue::Category(level)) => {
            levels.partition_point(|other| *other < level) as f64
        }
        None => 0.0,
    };
    attribute.iter().map(code).collect()
}

/// A function of some counts, and then of the attributes of one vertex and of another.
#[derive(Debug, Clone)]
pub(crate) struct Labelled {
    pub function: Function,
    pub classes: Arc<Classes>,
    /// The tables of pairs among the attributes, each with its column. The value of a pair stands in place of the first end's.
    pub tables: Arc<[(usize, Attribute)]>,
}

impl Labelled {
    /// Whether it depends on one of the counts.
    pub(crate) fn uses(&self, count: usize) -> bool {
        self.function.find_leaf(|&leaf| leaf == count).is_some()
    }

    pub(crate) fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    /// It is 0 without attributes.
    #[inline]
    pub(crate) fn class(&self, vertex: u32) -> u32 {
        self.classes.of.get(vertex as usize).copied().unwrap_or(0)
    }

    /// The value for vertices of these two classes.
    pub(crate) fn at<const LEN: usize>(
        &self,
        counts: [f64; LEN],
        classes: [u32; 2],
        constants: &Constants,
    ) -> f64 {
        self.function.value(&self.arguments(counts, classes), constants)
    }

    /// The most by which rounding has moved that.
    pub(crate) fn rounding<const LEN: usize>(
        &self,
        counts: [f64; LEN],
        classes: [u32; 2],
        constants: &Constants,
    ) -> f64 {
        // An attribute has been rounded only once, when it was read.
        let constants = Constants { of_arguments: f64::EPSILON, ..*constants };
        self.function.rounding((&self.arguments(counts, classes), &[]), &constants)
    }

    #[inline]
    fn arguments<const LEN: usize>(
        &self,
        counts: [f64; LEN],
        classes: [u32; 2],
    ) -> [f64; COUNTS + 2 * MOST] {
        let mut arguments = [0.0; COUNTS + 2 * MOST];
        arguments[..LEN].copy_from_slice(&counts);
        for (end, class) in classes.into_iter().enumerate() {
            let Some(values) = self.classes.values.get(class as usize) else { break };
            arguments[COUNTS + end * MOST..][..values.len()].copy_from_slice(values);
        }
        for (column, table) in self.tables.iter() {
            let [from, to] = [0, MOST].map(|end| arguments[COUNTS + end + column] as u32);
            arguments[COUNTS + column] = table.of_pair(from, to);
        }
        arguments
    }
}
