//! Two-mode tables, whose rows are one kind of vertex and whose columns are another.

use graphgas_graph_core::Kind;

use crate::builder::Builder;
use crate::modes::PREFIXES;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{Grid, shape};
use crate::{Format, Names, Network, Notice, ReadError};

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    source.likeness_of_grid(1)
}

/// For a graph that has the columns first and then the rows. Their labels are kept apart as `L…` and `R…` if they clash.
/// Unless the graph is to have two modes, it also gives each vertex the attribute `mode`.
pub(super) fn finish(
    mut builder: Builder,
    [rows, columns]: [Vec<String>; 2],
    format: Format,
    kind: Kind,
) -> Result<Network, ReadError> {
    let marked = |mark: char, labels: &[String]| {
        labels.iter().map(|label| format!("{mark}{label}")).collect::<Vec<_>>()
    };
    let names = Names::new(columns.iter().chain(&rows)).or_else(|| {
        Names::new([marked(PREFIXES[1], &columns), marked(PREFIXES[0], &rows)].concat())
    });
    let names =
        names.ok_or_else(|| ReadError::new("two rows or two columns have the same label"))?;
    let modes = (0..names.count() as usize).map(|vertex| vertex < columns.len());
    if kind == Kind::TwoMode {
        let counts = |labels: &[String]| (1..).zip(labels).all(|(at, it)| it.parse() == Ok(at));
        let shared = Names::first_repeat(columns.iter().chain(&rows).map(String::as_str));
        let shared = shared.filter(|_| !counts(&rows) || !counts(&columns));
        builder.notices.extend(shared.map(|name| Notice::SharedName(name.into())));
        builder.modes = Some(modes.collect());
    } else {
        for (vertex, is_column) in (0..).zip(modes) {
            builder.attributes.set("mode", vertex, if is_column { "column" } else { "row" });
        }
        builder.notices.push(Notice::TwoModes(rows.len() as u32, columns.len() as u32));
    }
    // A square table with the same labels on both sides does not itself say that it has two modes.
    builder.has_two_modes = kind != Kind::TwoMode || rows != columns || format == Format::Ucinet;
    (builder.directed, builder.lists_both_ways) = (0, false);
    builder.finish(names, format, kind)
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let reading = shape::best(source.readings()?, 1)
        .ok_or_else(|| ReadError::new("this is no table of numbers: keep one row and one column of labels, and take out all other text"))?;
    Ok(of_grid(&reading.grid, source.kind())?.because(reading.verdicts[1].1))
}

pub(crate) fn of_grid(grid: &Grid, kind: Kind) -> Result<Network, ReadError> {
    let mut builder = grid.enter(|side, at| if side == 0 { grid.size[1] as u32 + at } else { at });
    let names = [0, 1].map(|side| {
        let Some(labels) = &grid.labels[side] else {
            return (1..=grid.size[side]).map(|it| it.to_string()).collect();
        };
        let mut seen = Register::default();
        let distinct = |(place, label): (usize, &String)| {
            let is_new = !label.is_empty() && seen.find(label).is_none();
            seen.vertex(label);
            if !is_new && !builder.notices.iter().any(|it| matches!(it, Notice::RepeatedLabel(_))) {
                builder.notices.push(Notice::RepeatedLabel(label.clone()));
            }
            if is_new { label.clone() } else { format!("{label} ({})", place + 1) }
        };
        labels.iter().enumerate().map(distinct).collect()
    });
    finish(builder, names, Format::TwoMode, kind)
}
