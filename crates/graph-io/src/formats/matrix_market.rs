//! Matrix Market: a square matrix, or an incidence matrix, whose non-zero entries are the edges.

use graphgas_graph_core::Kind;

use super::two_mode;
use crate::builder::{Builder, declared_count, number, numbered_vertex};
use crate::source::{Likeness, Source};
use crate::table::is_integer;
use crate::text::{after_keyword, content_lines};
use crate::{Format, Names, Network, Notice, ReadError};

/// The words after `%%MatrixMarket`, which some collections write with a single `%`.
fn banner(text: &str) -> Option<&str> {
    let line = text.trim_start().lines().next()?.strip_prefix('%')?;
    after_keyword(line.trim_start_matches(['%', ' ']), "MatrixMarket")
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    banner(source.text).is_some().into()
}

/// The size line, if it has been made the last comment so that readers of edge lists skip it.
fn commented_size(text: &str, is_incidence: bool) -> Option<(usize, &str)> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let (number, comment) =
        lines.map_while(|(number, line)| Some((number, line.trim().strip_prefix('%')?))).last()?;
    let words: Vec<_> = comment.split_whitespace().collect();
    let is_size = matches!(words[..], [rows, columns, _] if rows == columns || is_incidence)
        && words.iter().all(|word| is_integer(word));
    (is_size && words[2].parse() == Ok(content_lines(text).count())).then_some((number, comment))
}

pub(crate) fn read(source @ &Source { text, .. }: &Source<'_>) -> Result<Network, ReadError> {
    let is_incidence = source.kind() == Kind::TwoMode;
    let banner = banner(text).unwrap_or("coordinate general").to_lowercase();
    let (dense, general) = (banner.contains("array"), banner.contains("general"));
    let mut lines = commented_size(text, is_incidence).into_iter().chain(content_lines(text)).map(
        |(number, line)| {
            (
                number,
                line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect::<Vec<_>>(),
            )
        },
    );
    let (size_line, sizes) =
        lines.next().ok_or_else(|| ReadError::new("the line with the matrix's size is missing"))?;
    let malformed =
        || ReadError::at(size_line, "expected the numbers of rows, columns and entries");
    let [rows, columns, ref entries @ ..] = sizes[..] else { return Err(malformed()) };
    let nodes = declared_count(rows, size_line)?;
    let width = declared_count(columns, size_line)?;
    if width != nodes && !(is_incidence && general) {
        let what = if general { "no graph, unless it is read as two-mode" } else { "no graph" };
        return Err(ReadError::at(
            size_line,
            format!("a {rows} by {columns} matrix is not square, so it is {what}"),
        ));
    }
    // A dense matrix lists its columns in turn, and a symmetric one only from the diagonal down.
    let top = |column: u32| if general { 0 } else { column + u32::from(banner.contains("skew")) };
    let mut places =
        (0..width).flat_map(|column| (top(column)..nodes).map(move |row| (row, column)));
    let expected: u64 = match entries.first() {
        _ if dense => (0..width).map(|column| u64::from(nodes - top(column))).sum(),
        Some(count) => count.parse().map_err(|_| malformed())?,
        None => return Err(malformed()),
    };

    let (mut builder, mut found, mut zeros) = (Builder::default(), 0, 0);
    builder.lists_both_ways = general;
    for (line, words) in lines {
        found += 1;
        let (place, values) = match &words[..] {
            _ if found > expected => {
                return Err(ReadError::at(
                    line,
                    format!("there are more than the {expected} entries declared"),
                ));
            }
            values if dense => (places.next().unwrap_or_default(), values),
            [row, column, values @ ..] => (
                (numbered_vertex(row, nodes, line)?, numbered_vertex(column, width, line)?),
                values,
            ),
            _ => return Err(ReadError::at(line, "an entry needs a row and a column")),
        };
        let values: Vec<f64> =
            values.iter().map(|word| number(word, line)).collect::<Result<_, _>>()?;
        if !values.is_empty() && values.iter().all(|&value| value == 0.0) {
            zeros += u64::from(!dense);
            continue;
        }
        let is_edge = place.0 != place.1 || is_incidence;
        if is_incidence {
            builder.join(width + place.0, place.1);
            if !general && place.0 != place.1 {
                builder.join(width + place.1, place.0);
            }
        } else {
            builder.join_as(place.0, place.1, !general);
        }
        builder.directed += u64::from(general && is_edge);
        builder.weighted += u64::from(is_edge && values.iter().any(|&value| value != 1.0));
    }
    if found < expected {
        return Err(ReadError::at(
            size_line,
            format!("{expected} entries are declared, but the file ends after {found}"),
        ));
    }
    builder.notices.extend((zeros > 0).then_some(Notice::ZeroEntries(zeros)));
    if is_incidence {
        let labels = [nodes, width].map(|count| (1..=count).map(|it| it.to_string()).collect());
        return two_mode::finish(builder, labels, Format::MatrixMarket, Kind::TwoMode);
    }
    builder.finish(Names::counting(1..=nodes), Format::MatrixMarket, source.kind())
}
