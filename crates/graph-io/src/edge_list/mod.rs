//! Edge lists, from SNAP's plain pairs to a spreadsheet's CSV.

mod dialect;
mod rows;
mod spelling;

use std::fmt::Write as _;
use std::io::{self, Write};

use graphgas_graph_core::Graph;

use self::dialect::{Layout, SEPARATORS, is_integer, is_number, mostly};
use self::rows::{Row, Rows};
use self::spelling::{as_number, composed, similar_names};
use crate::builder::Builder;
use crate::error::excerpt;
use crate::names::Register;
use crate::text::after_keyword;
use crate::{Format, Names, Network, Notice, ReadError, ReadOptions, Remedy, Separator};

/// A first line that turns all guessing off. It is written only where a guess would go wrong.
pub(crate) const PLAIN_MARK: &str = "# tab-separated edge list, no header\n";

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Network, ReadError> {
    let plain = text.starts_with(PLAIN_MARK);
    // Excel names its separator in a first line such as `sep=;`.
    let hint = text.split_once('\n').and_then(|(first, rest)| {
        let separator = after_keyword(first.trim_matches('"'), "sep=")?.chars().next()?;
        Some((Separator::Character(separator), rest))
    });
    let (text, first_line) = hint.map_or((text, 1), |(_, rest)| (rest, 2));
    let rows = |separator: Separator| Rows::new(text, first_line, separator, !options.no_comments);
    let stated = options
        .separator
        .or(hint.map(|hint| hint.0))
        .or(plain.then_some(Separator::Character('\t')));
    let separator =
        stated.unwrap_or_else(|| dialect::separator(|separator| rows(separator).sample()));
    let sample = rows(separator).sample();
    let skip_rows = options.skip_rows.or(plain.then_some(0));
    let Layout { skipped, columns } = dialect::layout(&sample, skip_rows);
    let header = skipped.checked_sub(1).and_then(|index| sample.get(index));
    let body = sample.get(skipped..).unwrap_or_default();
    let numeric = !plain && mostly(body, |row| is_number(&as_number(row.field(columns[0]))));

    let (mut builder, mut register) = (Builder::default(), Register::default());
    let (mut rows, mut row) = (rows(separator), Row::default());
    let (mut read, mut headers, mut odd_name, mut lone) = (0, 0, None, None);
    while rows.next_into(&mut row)? {
        read += 1;
        // Files joined end to end repeat their header.
        if read <= skipped
            || header.is_some_and(|header| skip_rows.is_none() && header.fields == row.fields)
        {
            headers += 1;
            continue;
        }
        if row.bare
            && stated.is_none()
            && (row.field(0).contains(SEPARATORS) || row.field(0).contains(' '))
        {
            let cause = format!(
                "{} is not cut in two by the separator of the other rows",
                excerpt(row.field(0))
            );
            return Err(ReadError::at(row.line, cause).settled_by(Remedy::Separator));
        }
        let ends = columns.map(|column| {
            let name = match row.field(column) {
                name if plain => name.into(),
                name if numeric => as_number(name),
                name => composed(name),
            };
            let name = &*name;
            if numeric && !name.is_empty() && !is_integer(name) && !is_number(name) {
                odd_name.get_or_insert(row.line);
            }
            (!name.is_empty()).then(|| register.vertex(name))
        });
        if let [Some(from), Some(to)] = ends {
            builder.join(from, to);
            builder.weighted +=
                u64::from(row.fields.iter().filter(|field| !field.is_empty()).count() > 2);
        } else {
            lone.get_or_insert((0, row.line)).0 += 1;
        }
    }
    if skip_rows.is_none() {
        refuse_other_tables(body, &builder, &register.names)?;
        let alone = builder.pairs().first() == Some(&(0, 1))
            && builder.pairs()[1..].iter().all(|&(a, b)| a.min(b) > 1);
        let doubtful = alone && skipped == 0 && !numeric && builder.pairs().len() > 1;
        builder
            .notices
            .extend(body.first().filter(|_| doubtful).map(|row| Notice::PossibleHeader(row.line)));
    }
    let commented = &rows.commented_edges;
    builder.notices.extend((headers > 0).then_some(Notice::HeaderRows(headers)));
    builder.notices.extend(odd_name.map(Notice::OddName));
    builder.notices.extend(lone.map(|(count, line)| Notice::LoneNames(count, line)));
    builder.notices.extend((!numeric && !plain).then(|| similar_names(&register.names)).flatten());
    builder.notices.extend(
        commented.first().map(|&line| Notice::CommentedEdges(commented.len() as u64, line)),
    );
    builder.finish(register.names, Format::EdgeList)
}

/// Refuses an adjacency matrix, and a first row that is the numbers of vertices and edges.
fn refuse_other_tables(
    body: &[Row<'_>],
    builder: &Builder,
    names: &Names,
) -> Result<(), ReadError> {
    let Some(first) = body.first() else { return Ok(()) };
    let (rows, width) = (body.len(), body.iter().map(|row| row.fields.len()).max().unwrap_or(0));
    let labelled = usize::from(width == rows + 1);
    let zero_diagonal =
        body.iter().enumerate().all(|(index, row)| as_number(row.field(index + labelled)) == "0");
    let counts =
        first.fields.iter().map(|field| field.parse::<usize>().ok()).collect::<Option<Vec<_>>>();
    let edges = builder.pairs().len().saturating_sub(1);
    let id = |vertex: u32| names.get(vertex).parse::<usize>().ok();
    let highest = || builder.pairs().iter().skip(1).map(|&(a, b)| id(a).max(id(b))).max().flatten();
    let cause = match counts.as_deref() {
        _ if rows > 2 && width == rows + labelled && zero_diagonal => {
            "this looks like an adjacency matrix, which is not read as an edge list"
        }
        Some(&[nodes, count] | &[nodes, _, count])
            if count == edges
                && edges > 2
                && highest().is_some_and(|id| id <= nodes && nodes <= id + 1) =>
        {
            "this row may be an edge, or the numbers of vertices and edges"
        }
        _ => return Ok(()),
    };
    Err(ReadError::at(first.line, cause).settled_by(Remedy::SkipRows))
}

/// One edge to a line and then one isolated vertex to a line, separated by a space if no name needs
/// more, and otherwise by a tab.
pub(crate) fn write(out: &mut dyn Write, graph: &Graph, names: &Names) -> io::Result<()> {
    let text = |separator: char| {
        let field = |vertex: u32| {
            let name = names.get(vertex);
            let risky = name.starts_with(['#', '%', '\'', '`'])
                || name.contains(['"', '\t', '\n'])
                || name.trim() != name;
            if risky {
                format!("\"{}\"", name.replace('"', "\"\"")).into()
            } else {
                std::borrow::Cow::from(name)
            }
        };
        let mut text = String::new();
        for [a, b] in graph.edges().iter().map(|edge| edge.ends().map(field)) {
            _ = writeln!(text, "{a}{separator}{b}");
        }
        for (vertex, _) in (0..).zip(graph.degrees()).filter(|(_, degree)| **degree == 0) {
            _ = writeln!(text, "{}", field(vertex));
        }
        text
    };
    let unmarked =
        text(if names.iter().any(|name| name.contains(char::is_whitespace)) { '\t' } else { ' ' });
    let reads_back =
        Network::from_bytes(unmarked.as_bytes(), &ReadOptions::default()).is_ok_and(|back| {
            let mut ends = back.graph.edges().iter().zip(graph.edges()).map(|(theirs, ours)| {
                (
                    theirs.ends().map(|end| back.names.get(end)),
                    ours.ends().map(|end| names.get(end)),
                )
            });
            let isolated = |graph: &Graph, names: &Names| {
                names
                    .iter()
                    .zip(graph.degrees())
                    .filter(|(_, degree)| **degree == 0)
                    .map(|(name, _)| name.to_owned())
                    .collect::<Vec<_>>()
            };
            back.graph.size() == graph.size()
                && ends.all(|([a, b], ours)| [a, b] == ours || [b, a] == ours)
                && isolated(&back.graph, &back.names) == isolated(graph, names)
        });
    out.write_all(
        if reads_back { unmarked } else { format!("{PLAIN_MARK}{}", text('\t')) }.as_bytes(),
    )
}
