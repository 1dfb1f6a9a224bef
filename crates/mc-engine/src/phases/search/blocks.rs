//! Families of ordered two-mode graphs, as tables whose rows are the first mode.

use graphgas_graph_core::{Graph, Size};
use rand::seq::index::sample;

use crate::base::counting::{ln_choices, ln_factorial};
use crate::base::random::Stream;

/// Of more numbers of full lines than this, only some are tried.
const MOST_FULL: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Table {
    /// Equal random blocks on the diagonal, with so many rows and columns in all. Those that just fit are complete,
    /// and one of a single line is a star.
    Blocks { count: u64, lines: [u64; 2] },
    /// Each row has all that the next one has.
    Nested { lines: [u64; 2] },
    /// So many rows, or columns, are full, and the rest is random.
    Full { count: u64, side: usize },
    /// So many single edges, beside a random core on all other vertices.
    Dust { count: u64 },
    /// The degrees in each mode are as even as they can be.
    Even,
}

/// A part of a table: its first row and column, its numbers of those, and its edges.
type Rectangle = ([u64; 2], [u64; 2], u64);

impl Table {
    /// Those that have room at this size. `counts` gives some of the numbers up to a limit.
    pub(crate) fn all<I: Iterator<Item = u64>>(size: Size, counts: impl Fn(u64) -> I) -> Vec<Self> {
        let (modes, edges) = (size.space().sides().map(u64::from), u64::from(size.edges().max(1)));
        let fewer = modes[0].min(modes[1]).min(edges);
        let mut tables = vec![Self::Even];
        for count in counts(fewer).chain([fewer, (size.sites() / edges).clamp(1, fewer)]) {
            let each = edges.div_ceil(count);
            for side in 0..2 {
                let ordered =
                    |own: u64, other: u64| if side == 0 { [own, other] } else { [other, own] };
                let (most, fewest) = (modes[side] / count, each.div_ceil(modes[1 - side] / count));
                let widths = counts(most).filter(|&width| count <= 2 || width <= 2);
                for width in widths.chain([fewest, each.isqrt(), most]).filter(|&width| width > 0) {
                    tables.push(Self::Blocks {
                        count,
                        lines: ordered(count * width, count * each.div_ceil(width)),
                    });
                    tables.push(Self::Blocks {
                        count,
                        lines: ordered(count * width, modes[1 - side]),
                    });
                }
            }
        }
        let triangles = counts(modes[0])
            .chain([modes[0]])
            .map(|rows| [rows, (2 * edges).div_ceil(rows).min(modes[1])]);
        tables.extend(triangles.map(|lines| Self::Nested { lines }));
        for side in 0..2 {
            let most = (edges / modes[1 - side]) as usize;
            tables.extend(
                (1..=most as u64)
                    .step_by(most.div_ceil(MOST_FULL).max(1))
                    .map(|count| Self::Full { count, side }),
            );
        }
        tables.extend(counts(fewer - 1).map(|count| Self::Dust { count }));
        let mut distinct = Vec::new();
        for table in tables.into_iter().filter(|table| table.rectangles(size).is_some()) {
            distinct.extend((!distinct.contains(&table)).then_some(table));
        }
        distinct
    }

    /// Tables of one family compete for a scout.
    pub(crate) fn family(self) -> usize {
        match self {
            Self::Blocks { count, lines } => {
                usize::from(lines[0] < lines[1]) + 2 * usize::from(count > 1)
            }
            Self::Full { side, .. } => 4 + side,
            Self::Nested { .. } => 6,
            Self::Dust { .. } => 7,
            Self::Even => 8,
        }
    }

    /// Its parts, in each of which the edges lie at random. It is `None` if it has no room.
    fn rectangles(self, size: Size) -> Option<Vec<Rectangle>> {
        let (modes, edges) = (size.space().sides().map(u64::from), u64::from(size.edges()));
        let rest = |first: [u64; 2], taken: u64| {
            Some((first, [modes[0] - first[0], modes[1] - first[1]], edges.checked_sub(taken)?))
        };
        let parts: Vec<Rectangle> = match self {
            Self::Even => vec![rest([0; 2], 0)?],
            Self::Blocks { count, lines } => {
                let each = lines.map(|lines| lines / count);
                (0..count)
                    .map(|at| (each.map(|it| it * at), each, (edges + count - 1 - at) / count))
                    .collect()
            }
            Self::Nested { lines: [rows, columns] } => {
                let mut left = edges;
                // A staircase whose last steps are raised until it holds the edges.
                let row = |row: u64| {
                    let length = (2 * left).div_ceil(rows - row + 1).min(columns).min(left);
                    left -= length;
                    ([row, 0], [1, length], length)
                };
                (0..rows).map(row).collect()
            }
            Self::Full { count, side } => {
                let (mut first, mut lines) = ([0; 2], modes);
                (first[side], lines[side]) = (count.min(modes[side]), count);
                vec![([0; 2], lines, lines[0] * lines[1]), rest(first, lines[0] * lines[1])?]
            }
            Self::Dust { count } => {
                (0..count).map(|at| ([at; 2], [1; 2], 1)).chain(rest([count; 2], count)).collect()
            }
        };
        let fits = |&(first, lines, edges): &Rectangle| {
            edges <= lines[0] * lines[1]
                && (0..2).all(|side| first[side] + lines[side] <= modes[side])
        };
        (parts.iter().all(fits) && parts.iter().map(|it| it.2).sum::<u64>() == edges)
            .then_some(parts)
    }

    /// Roughly the logarithm of the number of its labelled graphs.
    pub(crate) fn entropy(self, size: Size) -> f64 {
        let (modes, parts) =
            (size.space().sides().map(f64::from), self.rectangles(size).unwrap_or_default());
        let within: f64 =
            parts.iter().map(|it| ln_choices((it.1[0] * it.1[1]) as f64, it.2 as f64)).sum();
        let dealings = |side: usize, count: u64, each: u64| {
            ln_factorial(modes[side])
                - ln_factorial(modes[side] - (count * each) as f64)
                - count as f64 * ln_factorial(each as f64)
        };
        within
            + match self {
                Self::Blocks { count, lines } => {
                    (0..2).map(|side| dealings(side, count, lines[side] / count)).sum::<f64>()
                        - ln_factorial(count as f64)
                }
                Self::Nested { lines } => (0..2).map(|side| dealings(side, lines[side], 1)).sum(),
                Self::Full { count, side } => dealings(side, 1, count),
                Self::Dust { count } => dealings(0, 1, count) + dealings(1, count, 1),
                // Each degree that is held costs the width of its distribution.
                Self::Even => {
                    -within.min(f64::from(size.nodes()) * (1.0 + size.mean_degree()).ln())
                }
            }
    }

    /// One of its graphs. O(N + M).
    pub(crate) fn build(self, size: Size, rng: &mut Stream) -> Graph {
        let (false, Some(parts)) = (self == Self::Even, self.rectangles(size)) else {
            return Graph::even(size);
        };
        let mut sites = Vec::new();
        for (first, [rows, columns], edges) in parts {
            let places = sample(rng, (rows * columns) as usize, edges as usize).into_iter();
            let pairs =
                places.map(|at| [first[0] + at as u64 / columns, first[1] + at as u64 % columns]);
            sites.extend(pairs.filter_map(|pair| size.space().drawn(pair.map(|line| line as u32))));
        }
        Graph::from_sites(size.space(), sites).expect("its parts do not overlap")
    }
}
