//! An array of numbers as a network: a square matrix, a two-mode table, or a list of edges.

use graphgas_graph_core::Kind;

use super::sheet::{ROOM, Sheet};
use crate::builder::MAX_DECLARED;
use crate::choice::choose;
use crate::error::excerpt;
use crate::formats::{matrix, two_mode};
use crate::table::Grid;
use crate::{Format, Network, ReadError, ReadOptions, Remedy};

/// An array with no more columns than this may list edges, with a weight.
const NARROW: usize = 3;

pub(super) struct Array {
    pub shape: Vec<usize>,
    /// Those that are not 0, if it has two dimensions.
    pub cells: Vec<([u32; 2], f64)>,
    pub is_sparse: bool,
}

pub(super) fn broken(cause: &str) -> ReadError {
    ReadError::new(format!("the file is damaged or cut short: {cause}"))
}

/// How numbers are stored: as `i`, `u` or `f`, in so many bytes, and whether the highest comes first.
#[derive(Clone, Copy)]
pub(super) struct Encoding(pub u8, pub usize, pub bool);

impl Encoding {
    pub(super) fn is_known(self) -> bool {
        matches!((self.0, self.1), (b'i' | b'u', 1 | 2 | 4 | 8) | (b'f', 4 | 8))
    }

    /// It must be known.
    pub(super) fn numbers(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> + '_ {
        let Self(kind, size, is_big) = self;
        bytes.chunks_exact(size).map(move |bytes| {
            let append = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
            let word = if is_big {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rev().fold(0, append)
            };
            match (kind, size) {
                (b'f', 4) => f32::from_bits(word as u32).into(),
                (b'f', _) => f64::from_bits(word),
                (b'i', _) => ((word << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
                _ => word as f64,
            }
        })
    }
}

impl Array {
    /// The `values` go column by column, or else row by row.
    pub(super) fn dense(
        shape: Vec<usize>,
        values: impl ExactSizeIterator<Item = f64>,
        by_columns: bool,
    ) -> Result<Self, ReadError> {
        let count = shape.iter().try_fold(1_usize, |count, &side| count.checked_mul(side));
        let count = count
            .filter(|&count| count <= values.len())
            .ok_or_else(|| broken("an array has too few values"))?;
        let cells = match shape[..] {
            [rows, columns] => {
                let place = |at: usize| {
                    if by_columns { [at % rows, at / rows] } else { [at / columns, at % columns] }
                };
                let filled = values.take(count).enumerate().filter(|it| it.1 != 0.0);
                filled.map(|(at, value)| (place(at).map(|it| it as u32), value)).collect()
            }
            _ => Vec::new(),
        };
        Ok(Self { shape, cells, is_sparse: false })
    }

    /// From the row, the column and the value of each entry.
    pub(super) fn sparse(
        shape: [usize; 2],
        entries: impl Iterator<Item = [f64; 3]>,
    ) -> Result<Self, ReadError> {
        let cell = |[row, column, value]: [f64; 3]| {
            let is_inside =
                (0.0..shape[0] as f64).contains(&row) && (0.0..shape[1] as f64).contains(&column);
            is_inside
                .then_some(([row as u32, column as u32], value))
                .ok_or_else(|| broken("an entry lies outside its matrix"))
        };
        Ok(Self {
            shape: shape.into(),
            cells: entries.filter(|it| it[2] != 0.0).map(cell).collect::<Result<_, _>>()?,
            is_sparse: true,
        })
    }

    /// From where each column, or each row, `starts` among the `places` and the `values`.
    pub(super) fn compressed(
        shape: [usize; 2],
        [starts, places, values]: [&[f64]; 3],
        by_columns: bool,
    ) -> Result<Self, ReadError> {
        let is_whole = starts.len() == shape[usize::from(by_columns)].saturating_add(1)
            && starts.is_sorted()
            && starts.last().is_some_and(|&last| last <= places.len().min(values.len()) as f64);
        if !is_whole {
            return Err(broken("a sparse matrix has too few entries"));
        }
        let lines = starts.windows(2).enumerate().flat_map(|(line, ends)| {
            (ends[0] as usize..ends[1] as usize).map(move |at| (line as f64, at))
        });
        Self::sparse(
            shape,
            lines.map(|(line, at)| {
                if by_columns {
                    [places[at], line, values[at]]
                } else {
                    [line, places[at], values[at]]
                }
            }),
        )
    }

    fn is_square(&self) -> bool {
        matches!(self.shape[..], [rows, columns] if rows == columns && rows > 1)
    }
}

/// A table of its rows, or of its columns if it has only two rows.
fn listed(grid: &Grid) -> Result<Sheet, ReadError> {
    let (mut sheet, mut left, is_flat) =
        (Sheet::default(), ROOM, grid.size[0] == 2 && grid.size[1] > NARROW);
    let [lines, fields] = if is_flat { [grid.size[1], 2] } else { grid.size };
    for place @ [line, field] in
        (0..lines).flat_map(|line| (0..fields).map(move |field| [line, field]))
    {
        let value = if is_flat { grid.cell(field, line) } else { grid.cell(line, field) };
        if field < 2 && value.abs() >= 2_f64.powi(53) {
            return Err(ReadError::new(
                "an array cannot name vertices by numbers past 2^53: save it as text",
            ));
        }
        sheet.set(place, &value.to_string(), &mut left)?;
    }
    Ok(sheet)
}

/// Whether its first two columns could be the ends of edges, which are whole numbers that differ.
fn may_have_ends(grid: &Grid) -> bool {
    let are_ends = |row| {
        let [a, b] = [0, 1].map(|column| grid.cell(row, column));
        a != b && a.fract() == 0.0 && b.fract() == 0.0
    };
    grid.size[0] > grid.size[1] && (0..grid.size[0]).all(are_ends)
}

/// Of the arrays of a file, the one that is wanted, or else the only one that is no vector.
pub(super) fn network(
    mut arrays: Vec<(String, Array)>,
    options: &ReadOptions,
) -> Result<Network, ReadError> {
    if options.variable.is_none() && arrays.len() > 1 {
        let sides = |it: &Array| it.shape.iter().filter(|&&side| side > 1).count();
        // A table with a row for each vertex of a square array describes its vertices.
        let order = arrays.iter().filter(|it| it.1.is_square()).map(|it| it.1.shape[0]).max();
        let describes = |it: &Array| matches!(it.shape[..], [rows, 2..=NARROW] if rows > NARROW && Some(rows) == order);
        arrays.retain(|(_, it)| sides(it) > 1 && !describes(it));
    }
    let (name, Array { shape, cells, is_sparse }) =
        choose(arrays, options.variable.as_deref(), "variable", Remedy::Variable)?;
    let what = format!(
        "it is an array of {}",
        Vec::from_iter(shape.iter().map(usize::to_string)).join(" by ")
    );
    let what = if name.is_empty() { what } else { format!("{what}, {}", excerpt(&name)) };
    let Some(size @ [rows, columns]) =
        <[usize; 2]>::try_from(shape).ok().filter(|it| it.iter().all(|&side| side > 0))
    else {
        return Err(ReadError::new(format!("{what}: save one table of rows and columns from it")));
    };
    if rows.max(columns) > MAX_DECLARED as usize {
        return Err(ReadError::new(format!(
            "{what}, and a file may declare at most {MAX_DECLARED} vertices"
        )));
    }
    let (grid, kind) = (Grid::new(size, cells), options.kind);
    let is_incidence =
        kind == Kind::TwoMode && (columns == 1 || grid.cells.iter().all(|it| it.1 == 1.0));
    let may_list = !is_sparse
        && !is_incidence
        && rows != columns
        && (columns <= NARROW || (rows == 2 && grid.share(|it| it > 1.0) > 0.5));
    let network = match options.format {
        Some(Format::AdjacencyMatrix) if kind != Kind::TwoMode => matrix::of_grid(&grid, kind),
        Some(Format::AdjacencyMatrix | Format::TwoMode) => two_mode::of_grid(&grid, kind),
        _ if is_sparse && options.format.is_some() => {
            Err(ReadError::new("a sparse array is a matrix or a two-mode table"))
        }
        format if format.is_some() || may_list || (options.columns.is_some() && !is_sparse) => {
            listed(&grid)?.network(options)
        }
        _ if !is_sparse && !is_incidence && rows != columns && may_have_ends(&grid) => {
            Err(ReadError::maybe(1, vec![Format::TwoMode]))
        }
        _ if rows == columns && kind != Kind::TwoMode => matrix::of_grid(&grid, kind),
        _ => two_mode::of_grid(&grid, kind),
    };
    Ok(network?.because(&what))
}
