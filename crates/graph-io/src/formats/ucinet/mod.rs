//! UCINET's DL: keywords, and then a matrix, an edge list or a node list, of one mode or two.

mod header;

use self::header::{Header, Layout, Word};
use super::two_mode;
use crate::builder::{Builder, number, numbered_vertex};
use crate::error::excerpt;
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::is_missing_value;
use crate::text::{content_lines, words};
use crate::{Format, Names, Network, Notice, ReadError};

fn all_words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let separates = |c: char| c.is_whitespace() || matches!(c, ',' | '=');
    content_lines(text)
        .flat_map(move |(number, line)| words(line, separates).map(move |word| (word, number)))
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let opening: Vec<_> =
        all_words(source.head()).take(2).map(|word| word.0.to_lowercase()).collect();
    matches!(&opening[..], [first, second] if first == "dl" && ["n", "nr", "nc", "nm", "format"].contains(&&**second)).into()
}

/// The rows or the columns.
struct Side {
    count: u32,
    labels: Register,
    is_embedded: bool,
}

impl Side {
    /// The index that a label or a number stands for. UCINET takes no notice of case.
    fn find(&mut self, (word, line): Word<'_>, folded: &mut Register) -> Result<u32, ReadError> {
        if !self.is_embedded {
            return numbered_vertex(word, self.count, line);
        }
        let index = folded.vertex(&word.to_uppercase());
        if index == self.labels.names.count() {
            self.labels.vertex(word);
        }
        let too_many = || {
            ReadError::at(
                line,
                format!("{} is one label more than the {} declared", excerpt(word), self.count),
            )
        };
        (index < self.count).then_some(index).ok_or_else(too_many)
    }
}

struct Reader {
    builder: Builder,
    /// One side if the rows are the columns.
    sides: Vec<(Side, Register)>,
}

impl Reader {
    fn find(&mut self, side: usize, word: Word<'_>) -> Result<u32, ReadError> {
        let place = side.min(self.sides.len() - 1);
        let (side, folded) = &mut self.sides[place];
        side.find(word, folded)
    }

    fn count(&self, side: usize) -> u32 {
        self.sides[side.min(self.sides.len() - 1)].0.count
    }

    fn enter(&mut self, row: u32, column: u32, value: Option<Word<'_>>) -> Result<(), ReadError> {
        let value = match value {
            Some((".", _)) => 0.0,
            Some((word, _)) if is_missing_value(word) => f64::NAN,
            Some((word, line)) => number(word, line)?,
            None => 1.0,
        };
        let offset = self.sides.get(1).map_or(0, |columns| columns.0.count);
        self.builder.enter(offset + row, column, value);
        Ok(())
    }

    fn read_lists(&mut self, layout: Layout, data: &[Word<'_>]) -> Result<(), ReadError> {
        // A `!` ends a matrix.
        for line in data.chunk_by(|a, b| a.1 == b.1).take_while(|line| line[0].0 != "!") {
            let row = self.find(0, line[0])?;
            match (layout, &line[1..]) {
                (Layout::EdgeList, [_, _, (_, line), ..]) => {
                    return Err(ReadError::at(*line, "an edge has two ends and at most a value"));
                }
                (Layout::EdgeList, [to, value @ ..]) => {
                    let column = self.find(1, *to)?;
                    self.enter(row, column, value.first().copied())?;
                }
                (_, neighbours) => {
                    for &to in neighbours {
                        let column = self.find(1, to)?;
                        self.enter(row, column, None)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn read_matrix(&mut self, header: &Header<'_>, data: &[Word<'_>]) -> Result<(), ReadError> {
        let (mut words, width) = (data.iter().copied(), self.count(1));
        let cut_short = || {
            ReadError::at(
                data.last().map_or(1, |word| word.1),
                "the data end before the matrix does",
            )
        };
        let mut columns = Vec::new();
        for _ in (0..width).take_while(|_| header.are_embedded[1]) {
            columns.push(self.find(1, words.next().ok_or_else(cut_short)?)?);
        }
        for place in 0..self.count(0) {
            let row = if header.are_embedded[0] {
                self.find(0, words.next().ok_or_else(cut_short)?)?
            } else {
                place
            };
            let range = match header.layout {
                Layout::UpperHalf => place..width,
                Layout::LowerHalf => 0..width.min(place + 1),
                _ => 0..width,
            };
            for column in range.filter(|&column| column != place || !header.lacks_diagonal) {
                let value = words.next().ok_or_else(cut_short)?;
                self.enter(
                    row,
                    columns.get(column as usize).copied().unwrap_or(column),
                    Some(value),
                )?;
            }
        }
        if header.layout != Layout::Full {
            self.builder.directed = 0;
            self.builder.mark_all_undirected();
        }
        match words.next() {
            Some((_, line)) if header.matrices < 2 => {
                Err(ReadError::at(line, "the data go on past the end of the matrix"))
            }
            _ => Ok(()),
        }
    }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let words: Vec<_> = all_words(source.text).collect();
    let rest = words.split_first().filter(|(first, _)| first.0.eq_ignore_ascii_case("dl"));
    let (header, data) =
        Header::read(source.text, rest.ok_or_else(|| ReadError::at(1, "expected `DL` here"))?.1)?;
    let counts = match (header.nodes, header.counts) {
        (Some(nodes), _) => vec![nodes],
        (None, [Some(rows), Some(columns)]) => vec![rows, columns],
        _ => {
            return Err(ReadError::at(
                1,
                "the numbers of vertices are missing: give N, or NR and NC",
            ));
        }
    };
    let mut reader = Reader { builder: Builder::default(), sides: Vec::new() };
    for (side, &count) in counts.iter().enumerate() {
        // With one mode, the labels of either side serve for both.
        let own = |of: &dyn Fn(usize) -> bool| {
            (side..=if counts.len() == 1 { 1 } else { side }).find(|&side| of(side))
        };
        reader.sides.push((
            Side { count, labels: Register::default(), is_embedded: true },
            Register::default(),
        ));
        for &label in own(&|side| !header.labels[side].is_empty())
            .map_or(&[][..], |side| &header.labels[side])
        {
            reader.find(side, (label, 1))?;
        }
        reader.sides[side].0.is_embedded = own(&|side| header.are_embedded[side]).is_some();
    }
    match header.layout {
        Layout::EdgeList | Layout::NodeList => reader.read_lists(header.layout, data)?,
        _ => reader.read_matrix(&header, data)?,
    }
    let Reader { mut builder, sides } = reader;
    builder
        .notices
        .extend((header.matrices > 1).then_some(Notice::FirstOfSeveral(header.matrices.into())));
    let names = |(side, _): &(Side, Register)| match side.labels.names.count() {
        0 => Names::counting(1..=side.count),
        _ => side.labels.names.extended_to(side.count),
    };
    match &sides[..] {
        [rows, columns] => two_mode::finish(
            builder,
            [rows, columns].map(|side| names(side).iter().map(String::from).collect()),
            Format::Ucinet,
            source.kind(),
        ),
        _ => builder.finish(names(&sides[0]), Format::Ucinet, source.kind()),
    }
}
