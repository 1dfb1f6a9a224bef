//! The values of a summand that has attributes.

use crate::base::range::{Bounds, UNBOUNDED, extremes};
use crate::base::sums::compensated_sum;
use crate::language::classes::Labelled;
use crate::language::expression::Constants;
use crate::language::summand::{Purpose, Valued};

/// With up to so many classes, a function of the two ends alone is tabulated.
const MOST_TABULATED: usize = 256;
/// With up to so many, the pairs of classes in the complete graph are gone through.
const MOST_PAIRED: usize = 3000;

#[derive(Debug)]
pub(super) struct OfClasses {
    f: Labelled,
    constants: Constants,
    /// Whether it is a function of an edge, and so averaged over both orders of the ends.
    has_ends: bool,
    is_directed: bool,
    uses: [bool; 3],
    sizes: Vec<f64>,
    /// By both classes, or empty.
    table: Vec<f64>,
}

impl OfClasses {
    /// For each class, or each two that have a pair: the number of those vertices or pairs, and bounds on the value
    /// there. It is `None` if they are too many to go through.
    fn by_class(&self, counts: [Bounds; 3]) -> Option<Vec<(f64, Bounds)>> {
        let (classes, degrees) = (|| (0..).zip(&self.sizes), 0..=counts[0][1] as u32);
        let of_vertices = |(a, &size)| {
            (size, extremes(degrees.clone().map(|k| self.of_classes([k.into(), 0.0, 0.0], [a, a]))))
        };
        match (self.has_ends, self.uses) {
            (true, [false, false, false]) if self.sizes.len() <= MOST_PAIRED => {
                let pairs = classes().flat_map(|(a, size)| {
                    let count = move |b, other: &f64| {
                        if a == b { size * (size - 1.0) / 2.0 } else { size * other }
                    };
                    classes().skip(a as usize).map(move |(b, other)| (count(b, other), [a, b]))
                });
                let valued = |(count, pair)| (count, [self.of_classes([0.0; 3], pair); 2]);
                Some(pairs.filter(|pair| pair.0 > 0.0).map(valued).collect())
            }
            (false, [_, false, false])
                if self.sizes.len() * degrees.clone().count() <= MOST_PAIRED.pow(2) =>
            {
                Some(classes().map(of_vertices).collect())
            }
            _ => None,
        }
    }

    pub(super) fn new(f: Labelled, purpose: Purpose, has_ends: bool) -> Self {
        let [first, second, third] = [0, 1, 2].map(|count| f.uses(count));
        let is_directed = purpose.size.space().is_directed();
        let uses = if has_ends {
            [first || second, first || second, third]
        } else {
            [first, second, third]
        };
        let (sizes, constants) = (f.classes.sizes(), purpose.constants());
        let count = if has_ends && uses == [false; 3] && sizes.len() <= MOST_TABULATED {
            sizes.len() as u32
        } else {
            0
        };
        let bare = Self { f, constants, has_ends, is_directed, uses, sizes, table: Vec::new() };
        let table = (0..count * count)
            .map(|place| bare.of_classes([0.0; 3], [place / count, place % count]))
            .collect();
        Self { table, ..bare }
    }

    fn of_classes(&self, counts @ [k, l, t]: [f64; 3], [a, b]: [u32; 2]) -> f64 {
        let one_way = self.f.at(counts, [a, b], &self.constants);
        if self.has_ends {
            (one_way + self.f.at([l, k, t], [b, a], &self.constants)) / 2.0
        } else {
            one_way
        }
    }
}

impl Valued for OfClasses {
    fn uses(&self) -> [bool; 3] {
        self.uses
    }

    #[inline]
    fn at_ends(&self, ends: [u32; 2], counts: [u32; 3]) -> f64 {
        let [Some(&a), Some(&b)] = ends.map(|end| self.f.classes.of.get(end as usize)) else {
            return f64::NAN;
        };
        match self.table.get(a as usize * self.sizes.len() + b as usize) {
            Some(&value) => value,
            None => self.of_classes(counts.map(f64::from), [a, b]),
        }
    }

    fn bounds(&self, counts: [Bounds; 3]) -> Bounds {
        let unknown = || self.f.function.bounds((&counts, true), &self.constants);
        self.by_class(counts).map_or_else(unknown, |all| extremes(all.iter().flat_map(|it| it.1)))
    }

    fn bounds_of_sum(&self, counts: [Bounds; 3]) -> Bounds {
        let Some(all) = self.by_class(counts) else { return UNBOUNDED };
        // A pair may be left out, and a vertex may not.
        let own = |bounds: Bounds| {
            if self.has_ends { [bounds[0].min(0.0), bounds[1].max(0.0)] } else { bounds }
        };
        [0, 1].map(|side| {
            compensated_sum(all.iter().map(|&(count, bounds)| count * own(bounds)[side]))
        })
    }

    fn rounding(&self, ends: [u32; 2], counts: [u32; 3]) -> f64 {
        self.f.rounding(counts.map(f64::from), ends.map(|end| self.f.class(end)), &self.constants)
    }

    fn is_affine_in_sides(&self) -> bool {
        self.f.function.is_affine_in(1 + usize::from(self.is_directed))
    }

    fn is_affine(&self) -> bool {
        self.f.function.is_affine()
    }

    fn mean(&self, counts: [f64; 3]) -> Option<f64> {
        let (classes, nodes) = (|| (0..).zip(&self.sizes), self.f.classes.of.len() as f64);
        if !self.has_ends {
            return Some(
                classes().map(|(a, size)| size * self.of_classes(counts, [a, a])).sum::<f64>()
                    / nodes,
            );
        }
        let pairs = classes().flat_map(|(a, size)| {
            classes().map(move |(b, other)| ([a, b], size * (other - f64::from(a == b))))
        });
        let terms = pairs
            .filter(|pair| pair.1 > 0.0)
            .map(|(pair, count)| count * self.of_classes(counts, pair));
        (self.sizes.len() <= MOST_PAIRED).then(|| terms.sum::<f64>() / (nodes * (nodes - 1.0)))
    }
}
