//! LGL: a line `# vertex`, and then its neighbours, one to a line and maybe with a weight.

use crate::builder::Builder;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{is_integer, is_number};
use crate::{Format, Network, ReadError};

enum Line<'a> {
    Vertex(&'a str),
    Neighbour(&'a str, Option<&'a str>),
}

fn lines(text: &str) -> impl Iterator<Item = (usize, Option<Line<'_>>)> + Clone {
    let filled = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    filled.map(|(number, line)| {
        let mut words = line.split_whitespace();
        let line = match [words.next(), words.next(), words.next()] {
            [Some("#"), Some(name), None] => Some(Line::Vertex(name)),
            [Some(name), weight, None]
                if !name.starts_with('#') && weight.is_none_or(is_number) =>
            {
                Some(Line::Neighbour(name, weight))
            }
            _ => None,
        };
        (number, line)
    })
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let lines = lines(source.text).take(5000).map(|(_, line)| line);
    if !matches!(lines.clone().next(), Some(Some(Line::Vertex(_))))
        || lines.clone().any(|line| line.is_none())
    {
        return Likeness::None;
    }
    // Comments of one word above pairs look the same, unless the names and the weights differ in kind.
    let (mut pairs, mut lone, mut are_alike, mut heads) = (0, 0, true, Vec::new());
    for line in lines.flatten() {
        match line {
            Line::Vertex(name) => heads.push(name),
            Line::Neighbour(_, None) => lone += 1,
            Line::Neighbour(name, Some(weight)) => {
                (pairs, are_alike) =
                    (pairs + 1, are_alike && is_integer(name) && is_integer(weight))
            }
        }
    }
    match (pairs, lone) {
        (0, _) => Likeness::Sure,
        (_, 0) if !are_alike && heads.len() > 1 => Likeness::Sure,
        (_, 0) if !are_alike || heads.iter().all(|head| is_integer(head)) => Likeness::Some,
        _ => Likeness::None,
    }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (mut builder, mut register, mut present) = (Builder::default(), Register::default(), None);
    for (number, line) in lines(source.text) {
        match (line, present) {
            (Some(Line::Vertex(name)), _) => present = Some(register.vertex(name)),
            (Some(Line::Neighbour(name, weight)), Some(vertex)) => {
                builder.join(vertex, register.vertex(name));
                builder.weigh_last(weight);
            }
            _ => {
                return Err(ReadError::at(
                    number,
                    "expected `# vertex`, or after that a neighbour and its weight",
                ));
            }
        }
    }
    builder.without_zeros(source.options).finish(register.names, Format::Lgl, source.kind())
}
