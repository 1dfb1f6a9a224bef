//! Weighs the readings of a table of numbers against each other: square matrix, two-mode table and edge list.

use std::collections::BTreeSet;

use graphgas_graph_core::Kind;

use super::frame::Frame;
use super::grid::{Corner, Grid};
use super::{Table, is_integer, is_number};
use crate::source::Likeness;
use crate::{Format, ReadError, ReadOptions};

/// So many distinct whole numbers in the first row or column of a sparse table are labels.
const MANY_IDS: usize = 6;
/// An edge list has no more of its rows as loops.
const LOOPS: f64 = 0.1;

/// The two halves of a symmetric matrix may differ by this share.
const ROUNDING: f64 = 1e-9;

/// How well one reading explains a grid, and why.
pub(crate) type Verdict = (Likeness, &'static str);
const NO: Verdict = (Likeness::None, "");

/// A grid with its verdicts as a square matrix and as a two-mode table.
pub(crate) struct Reading {
    pub grid: Grid,
    pub verdicts: [Verdict; 2],
}

/// The formats of those verdicts.
pub(crate) const SHAPES: [Format; 2] = [Format::AdjacencyMatrix, Format::TwoMode];

/// The ways to find a grid in a table, up to the first that is sure. Each that the first rows allow, or that is
/// `wanted` anyway, is judged on the whole file.
pub(crate) fn readings(
    table: &Table<'_>,
    options: &ReadOptions,
    wanted: bool,
) -> Result<Vec<Reading>, ReadError> {
    let judge = |grid: Grid| match options.kind {
        Kind::TwoMode => Reading { verdicts: [NO, as_incidence(&grid)], grid },
        _ => Reading { verdicts: [as_matrix(&grid), as_two_modes(&grid, true)], grid },
    };
    let mut readings = Vec::new();
    for frame in Frame::all(table, options.skip_rows) {
        let mut reading = judge(frame.grid(false)?);
        let is_likely = reading.verdicts.iter().any(|it| it.0 != Likeness::None);
        if !reading.grid.is_whole && (is_likely || wanted) {
            reading = judge(frame.grid(true)?);
        }
        let is_sure = reading.verdicts.iter().any(|it| it.0 == Likeness::Sure);
        readings.push(reading);
        if is_sure && !wanted {
            break;
        }
    }
    Ok(readings)
}

/// What the first row or column holds.
#[derive(Clone, Copy, PartialEq)]
enum Margin {
    Words,
    /// 0, 1, 2, … or 1, 2, 3, ….
    Counting,
    /// Other whole numbers that are distinct and not 0.
    Ids,
    Cells,
}

/// The labels of a side, or without any the cells that would be its labels.
fn margin(grid: &Grid, side: usize) -> Margin {
    let of_cell = |at: usize| if side == 0 { grid.at(at, 0) } else { grid.at(0, at) };
    let numbers = match &grid.labels[side] {
        Some(labels)
            if 2 * labels
                .iter()
                .filter(|it| !is_number(it) && super::cell(it).is_none())
                .count()
                > labels.len() =>
        {
            return Margin::Words;
        }
        Some(labels) => Vec::from_iter(labels.iter().map(|it| it.parse().unwrap_or(f64::NAN))),
        None => Vec::from_iter((0..grid.size[side]).map(of_cell)),
    };
    let counts = |first: f64| {
        numbers.len() > 2 && (0..).zip(&numbers).all(|(at, &it)| first + f64::from(at) == it)
    };
    let ids = BTreeSet::from_iter(
        numbers.iter().filter(|it| it.fract() == 0.0 && **it > 0.0).map(|it| it.to_bits()),
    );
    match () {
        () if counts(0.0) || counts(1.0) => Margin::Counting,
        () if ids.len() == numbers.len() && ids.len() > 2 => Margin::Ids,
        () => Margin::Cells,
    }
}

/// Whether its labels look like labels, and its first cells do not.
fn is_framed_right(grid: &Grid) -> Likeness {
    let of_side = |side: usize| {
        let are_many = grid.size[side] >= MANY_IDS && grid.share(|it| it == 0.0) >= 0.3;
        match (margin(grid, side), grid.labelled()[side]) {
            (_, true) if grid.corner == Corner::Bare => Likeness::Sure,
            (Margin::Ids, _) if !are_many => Likeness::Some,
            (margin, is_labelled) => ((margin != Margin::Cells) == is_labelled).into(),
        }
    };
    of_side(0).min(of_side(1))
}

/// Whether its rows go by the labels of its columns. Some may be lacking on either side, unless the labels only count up.
pub(crate) fn shares_labels(grid: &Grid) -> bool {
    let [rows, columns] = [0, 1].map(|side| BTreeSet::from_iter(grid.labels(side).map(str::trim)));
    let are_names = || {
        (0..2).any(|side| margin(grid, side) != Margin::Counting)
            && rows.len().min(columns.len()) > 2
    };
    [rows.len(), columns.len()] == grid.size
        && ((grid.is_square() && rows.is_subset(&columns))
            || (are_names() && (rows.is_subset(&columns) || columns.is_subset(&rows))))
}

/// Whether the labels of the columns are what R makes of those of the rows, or of none.
fn has_labels_by_r(grid: &Grid) -> bool {
    let key = |label: &str| {
        label
            .trim_start_matches(['X', 'V'])
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    grid.labels(0).zip(grid.labels(1)).all(|(row, column)| key(row) == key(column))
}

fn as_matrix(grid: &Grid) -> Verdict {
    let (width, rows) = (grid.size[1], 0..grid.size[0].min(grid.size[1]));
    let loops = rows.clone().filter(|&row| grid.at(row, row) != 0.0).count();
    let is_symmetric = || {
        let mut inside = grid
            .cells
            .iter()
            .filter(|(place, value)| rows.contains(&(place[1] as usize)) && !value.is_nan());
        inside.all(|&([row, column], value)| {
            (grid.at(column as usize, row as usize) - value).abs() <= ROUNDING * value.abs()
        })
    };
    let (zeros, is_binary) =
        (grid.share(|it| it == 0.0), grid.share(|it| it != 0.0 && it != 1.0) == 0.0);
    // A row of cells or a column of ends could pass for labels, unless those are words or count up.
    let are_labels = |side: usize| {
        let counts = |first: usize| {
            (first..).zip(grid.labels(side)).all(|(at, label)| at.to_string() == label)
        };
        grid.labels(side).all(|label| !is_number(label)) || counts(0) || counts(1)
    };
    let hides_labels =
        || (0..2).any(|side| !grid.labelled()[side] && margin(grid, side) == Margin::Counting);
    let is_named = || shares_labels(grid) || (grid.is_square() && has_labels_by_r(grid));
    match grid.labelled() {
        // The first row of a symmetric matrix equals its first column, as labels would.
        [true, true]
            if grid.corner == Corner::Cell
                && (grid.labels(1).any(|label| label == "0")
                    || zeros * width as f64 <= 1.0
                    || !(shares_labels(grid) && are_labels(0))) =>
        {
            NO
        }
        // A label on one side alone may be a vertex that did not answer, or an attribute.
        [true, true] if is_named() && !grid.is_square() => {
            (Likeness::Some, "all the labels of one side are on the other")
        }
        [true, true] if is_named() => (
            (grid.corner == Corner::Bare || width > 2 || loops == 0).into(),
            "its rows and its columns have the same labels",
        ),
        _ if !grid.is_square() || width < 3 => NO,
        [true, true] if loops > 0 || width < 4 || is_framed_right(grid) != Likeness::Sure => NO,
        [true, true] if is_symmetric() && zeros < 1.0 => {
            (Likeness::Sure, "it is symmetric, with an empty diagonal")
        }
        // Chance would hardly leave the diagonal of two modes empty.
        [true, true] if zeros.powi(rows.len() as i32) < 0.01 => (Likeness::Some, ""),
        [true, true] => NO,
        _ if !are_labels(0) || !are_labels(1) => NO,
        _ if is_symmetric() && (loops == 0 || zeros > 0.0 || width > 3) => {
            (Likeness::Sure, "it is square and symmetric")
        }
        _ if hides_labels() && width > 3 => NO,
        _ if loops == 0 => (Likeness::Sure, "it is square, with an empty diagonal"),
        [false, false] if is_binary && width > 3 => {
            (Likeness::Sure, "it is square, and all its cells are 0 or 1")
        }
        _ if width > 4
            && zeros > 0.3
            && loops as f64 <= ((1.0 - zeros) * rows.len() as f64 / 2.0).max(1.0) =>
        {
            (Likeness::Sure, "it is square, with a nearly empty diagonal")
        }
        _ if is_binary || width > 5 || (width > 3 && zeros > 0.25) => (Likeness::Some, ""),
        _ => NO,
    }
}

/// Whether the two columns that an edge list would take for its ends cannot be such.
fn has_no_ends(grid: &Grid) -> bool {
    let count = |test: &dyn Fn([f64; 2]) -> bool| {
        (0..grid.size[0]).filter(|&row| test([0, 1].map(|column| grid.cell(row, column)))).count()
            as f64
    };
    let rows = grid.size[0] as f64;
    match grid.labelled()[0] && grid.corner != Corner::Bare {
        true => {
            margin(grid, 0) == Margin::Words
                || count(&|[end, _]| end == 0.0 || end.fract() != 0.0) >= (0.25 * rows).max(2.0)
        }
        false => {
            count(&|[a, b]| a == b || a.fract() != 0.0 || b.fract() != 0.0)
                >= (LOOPS * rows).max(1.0)
        }
    }
}

/// Whether the later columns hold what ends do not, as the attributes of edges would.
fn has_attributes_of_edges(grid: &Grid) -> bool {
    let first = 2 - u32::from(grid.labelled()[0] && grid.corner != Corner::Bare);
    let most = |is_end: bool| {
        grid.cells
            .iter()
            .filter(|it| (it.0[1] < first) == is_end)
            .map(|it| it.1)
            .fold(0.0, f64::max)
    };
    grid.cells.iter().any(|it| it.1.fract() != 0.0) || (most(false) <= 1.0 && most(true) > 2.0)
}

/// Whether all its columns hold whole numbers of one size.
fn are_columns_alike(grid: &Grid) -> bool {
    let mut largest = vec![0.0_f64; grid.size[1]];
    for &([_, column], value) in &grid.cells {
        largest[column as usize] = largest[column as usize].max(value);
    }
    let most = largest.iter().copied().fold(0.0, f64::max);
    grid.cells.iter().all(|it| it.1.fract() == 0.0) && largest.iter().all(|it| 2.0 * it >= most)
}

fn as_two_modes(grid: &Grid, may_have_one_mode: bool) -> Verdict {
    let ([height, width], zeros) = (grid.size, grid.share(|it| it == 0.0));
    // Real tables call a few rows by one name.
    let are_distinct = |side: usize| {
        let share = if margin(grid, side) == Margin::Words { 0.8 } else { 1.0 };
        BTreeSet::from_iter(grid.labels(side)).len() as f64 >= share * grid.size[side] as f64
    };
    if height < 2 || width < 2 || zeros == 1.0 || (grid.labelled()[0] && !are_distinct(0)) {
        return NO;
    }
    let (is_binary, is_bare) =
        (grid.share(|it| it != 0.0 && it != 1.0) == 0.0, grid.corner == Corner::Bare);
    // Numbers in the corner and all down the side may be the ends of weighted edges.
    let is_headed = grid.labelled() == [true; 2]
        && are_distinct(1)
        && (is_bare || !grid.labels(1).any(is_integer));
    let margin_of_rows = margin(grid, 0);
    let names = BTreeSet::from_iter(grid.labels(1).filter(|label| !is_integer(label)));
    // R puts an X before a number that heads a column.
    let is_shared = |label: &&str| {
        names.contains(label)
            || (margin_of_rows == Margin::Ids && names.contains(&*format!("X{label}")))
    };
    let is_one_mode = 2 * grid.labels(0).filter(is_shared).count() > width.min(height);
    let (framing, has_no_ends) = (is_framed_right(grid), has_no_ends(grid));
    let has_words = grid.labelled()[0] && margin_of_rows == Margin::Words;
    let may_be_matrix = is_one_mode
        || (grid.labelled() == [true; 2] && shares_labels(grid))
        || (height == width
            && (grid.labelled() != [true; 2] || as_matrix(grid).0 != Likeness::None));
    let may_be_matrix = may_be_matrix && may_have_one_mode;
    let columns = width + usize::from(grid.labelled()[0] && !is_bare);
    match () {
        () if !may_be_matrix
            && is_headed
            && (is_binary
                || (is_bare && width > 3 && zeros > 0.3)
                || (has_words && width > 2 && (is_bare || zeros >= 0.1))) =>
        {
            (
                Likeness::Sure,
                "its rows and its columns have different labels, and all its cells are numbers",
            )
        }
        () if !may_be_matrix
            && framing == Likeness::Sure
            && has_no_ends
            && columns > 3
            && zeros >= 0.2 =>
        {
            (
                Likeness::Sure,
                "its cells are numbers with many zeros, and its first columns cannot be the ends of edges",
            )
        }
        () if width > 2
            && ((is_binary && zeros > 0.0)
                || (is_headed
                    && (zeros > 0.4 || has_words || margin_of_rows == Margin::Counting))) =>
        {
            (Likeness::Some, "")
        }
        () if is_headed && has_words && (0..height).any(|row| grid.cell(row, 0) == 0.0) => {
            (Likeness::Some, "")
        }
        // An edge list would leave most of the numbers unused.
        () if framing != Likeness::None
            && columns > 4
            && (has_no_ends
                || are_columns_alike(grid)
                || (zeros >= 0.1 && !has_attributes_of_edges(grid))) =>
        {
            (Likeness::Some, "")
        }
        () if framing != Likeness::None
            && columns > 2
            && has_no_ends
            && !has_words
            && zeros >= 0.4 =>
        {
            (Likeness::Some, "")
        }
        () => NO,
    }
}

/// For a graph that is known to have two modes. No table is then a square matrix, and an edge may have one number at both ends.
fn as_incidence(grid: &Grid) -> Verdict {
    const DOUBT: Verdict = (Likeness::Some, "");
    const SURE: Verdict = (Likeness::Sure, "it is a table of numbers, and two modes are asked for");
    let ([height, width], zeros) = (grid.size, grid.share(|it| it == 0.0));
    let (square, table) = (as_matrix(grid).0, as_two_modes(grid, false));
    let is_binary = grid.share(|it| it != 0.0 && it != 1.0) == 0.0;
    let is_framed = is_framed_right(grid) == Likeness::Sure;
    let is_plain = is_framed && !grid.labelled()[0];
    let pairs = (0..height).map(|row| [0, 1].map(|column| grid.at(row, column)));
    let may_have_ends = pairs.clone().flatten().all(|it| it.fract() == 0.0)
        && BTreeSet::from_iter(pairs.map(|it| it.map(f64::to_bits))).len() == height;
    let later = grid.cells.iter().filter(|it| it.0[1] > 1).count();
    let has_later_zeros = later < height * width.saturating_sub(2);
    let has_many_zeros = has_later_zeros && zeros >= 0.2 && !has_attributes_of_edges(grid);
    let has_words = grid.labelled()[0] && margin(grid, 0) == Margin::Words;
    // It has no more columns than the ends, a weight and a time, and no labels to tell.
    let is_narrow =
        !grid.labelled()[1] && !has_words && width + usize::from(grid.labelled()[0]) <= 4;
    match () {
        () if square == Likeness::Sure => SURE,
        () if is_framed && is_binary && width > 2 => SURE,
        () if has_words && grid.corner == Corner::Bare => SURE,
        () if is_plain && is_binary && zeros > 0.0 && !may_have_ends => SURE,
        () if is_plain && has_many_zeros && (width > 4 || (height == width && zeros > 0.3)) => SURE,
        () if is_plain && height == width && width > 2 && zeros > 0.5 => SURE,
        () if is_narrow && table.0 == Likeness::Sure && (may_have_ends || grid.labelled()[0]) => {
            DOUBT
        }
        () if table.0 != Likeness::None => table,
        () if is_plain && is_narrow && is_binary && zeros > 0.0 => DOUBT,
        () if is_plain && (has_many_zeros || (height == width && has_later_zeros)) => DOUBT,
        () => (square, ""),
    }
}

/// Of the readings of a table, the one to take as this shape: the likeliest, and of those the one that is framed best.
pub(crate) fn best(readings: &[Reading], shape: usize) -> Option<&Reading> {
    let rank = |it: &&Reading| {
        (it.verdicts[shape].0, shape == 1 || it.grid.is_square(), is_framed_right(&it.grid))
    };
    let first_sure = readings.iter().find(|it| it.verdicts[shape].0 == Likeness::Sure);
    first_sure.or_else(|| readings.iter().rev().max_by_key(rank))
}
