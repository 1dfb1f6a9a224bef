//! The Trivial Graph Format: lines `id label`, a line `#`, and lines `id id label`.

use crate::builder::{Builder, declare};
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::is_number;
use crate::{Format, Network, ReadError};

fn lines(text: &str) -> impl Iterator<Item = (usize, &str, &str)> {
    let filled = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    filled.map(|(number, line)| {
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        (number, first, rest.trim_start())
    })
}

/// Reads the nodes, and tells whether the line `#` followed them.
fn nodes<'a>(
    lines: &mut impl Iterator<Item = (usize, &'a str, &'a str)>,
    ids: &mut Register,
    mut label: impl FnMut(u32, &'a str),
) -> Result<bool, ReadError> {
    for (number, id, rest) in lines {
        if (id, rest) == ("#", "") {
            return Ok(true);
        }
        label(declare(ids, id, number)?, rest);
    }
    Ok(false)
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    // This spares a large file without the mark from having each of its lines declared.
    if !source.text.contains('#') {
        return Likeness::None;
    }
    let (mut lines, mut ids, mut has_words) = (lines(source.text), Register::default(), false);
    let mut uncommented =
        lines.by_ref().take_while(|&(_, first, rest)| !first.starts_with('#') || rest.is_empty());
    let is_closed = nodes(&mut uncommented, &mut ids, |_, label| has_words |= !is_number(label));
    if is_closed != Ok(true) || ids.names.count() == 0 {
        return Likeness::None;
    }
    let known = lines.take(100).map(|(_, from, rest)| {
        [from, rest.split_whitespace().next().unwrap_or("")].iter().all(|id| ids.find(id).is_some())
    });
    let (all, known) =
        known.fold((0, 0), |(all, sum), is_known| (all + 1, sum + usize::from(is_known)));
    let are_numbered = ids.names.iter().all(is_number);
    (if all == 0 { has_words && are_numbered } else { 2 * known > all }).into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (mut lines, mut ids, mut builder) =
        (lines(source.text), Register::default(), Builder::default());
    nodes(&mut lines, &mut ids, |vertex, label| {
        if !label.is_empty() {
            builder.attributes.set("label", vertex, label);
        }
    })?;
    let edges: Vec<_> = lines
        .map(|(number, from, rest)| ([from, rest.split_whitespace().next().unwrap_or("")], number))
        .collect();
    builder.join_ids(&ids, &edges)?;
    let names = builder.best_names(ids.names, "label");
    builder.finish(names, Format::Tgf, source.kind())
}
