//! Edge lists, from SNAP's plain pairs to a spreadsheet's CSV.

mod dialect;
mod lookalikes;
mod rows;
mod spelling;

use std::fmt::Write as _;
use std::io::{self, Write};

use graphgas_graph_core::Graph;

use self::dialect::{Layout, SEPARATORS, is_number, mostly};
use self::rows::{Row, Rows};
use self::spelling::{Spelling, is_integer, is_missing_value, similar_names};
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
    let Layout { skipped, columns, is_guess } = dialect::layout(&sample, skip_rows);
    let header = skipped.checked_sub(1).and_then(|index| sample.get(index));
    let body = sample.get(skipped..).unwrap_or_default();
    if options.columns.is_none() && !plain {
        lookalikes::refuse_other_tables(body)?;
    }
    let columns = options.columns.unwrap_or(columns);
    let spelling = match plain {
        true => Spelling::Literal,
        false if mostly(body, |row| is_number(&Spelling::Numbers.tidy(row.field(columns[0])))) => {
            Spelling::Numbers
        }
        false => Spelling::Words,
    };
    // KONECT numbers each side of a bipartite network from 1.
    let mut edges =
        Edges { columns, spelling, bipartite: text.starts_with("% bip"), ..Edges::default() };

    let (mut rows, mut row, mut read, mut headers) = (rows(separator), Row::default(), 0, 0);
    while rows.next_into(&mut row)? {
        read += 1;
        // Files joined end to end repeat their header.
        if read <= skipped
            || header.is_some_and(|header| skip_rows.is_none() && header.fields == row.fields)
        {
            headers += 1;
        } else if row.bare
            && stated.is_none()
            && (row.field(0).contains(SEPARATORS) || row.field(0).contains(' '))
        {
            let cause = format!(
                "{} is not cut in two by the separator of the other rows",
                excerpt(row.field(0))
            );
            return Err(ReadError::at(row.line, cause).settled_by(Remedy::Separator));
        } else {
            edges.add(&row);
        }
    }
    let Edges { mut builder, register, bipartite, odd_name, missing_value, lone, .. } = edges;
    let first = body.first().filter(|_| skip_rows.is_none());
    first.map_or(Ok(()), |first| {
        lookalikes::refuse_counts(first, builder.pairs(), &register.names)
    })?;
    let stands_apart = matches!(builder.pairs(), [(0, 1), rest @ ..] if !rest.is_empty() && rest.iter().all(|&(a, b)| a.min(b) > 1));
    let guessed = header.filter(|_| is_guess && options.columns.is_none());
    let notices = [
        first
            .filter(|_| stands_apart && skipped == 0 && spelling == Spelling::Words)
            .map(|row| Notice::PossibleHeader(row.line)),
        (headers > 0).then_some(Notice::HeaderRows(headers)),
        guessed.map(|header| {
            Notice::GuessedColumns(header.field(columns[0]).into(), header.field(columns[1]).into())
        }),
        bipartite.then_some(Notice::Bipartite),
        missing_value.map(Notice::MissingValue).or(odd_name.map(Notice::OddName)),
        lone.map(|(count, line)| Notice::LoneNames(count, line)),
        (spelling == Spelling::Words).then(|| similar_names(&register.names)).flatten(),
        rows.commented_edges
            .first()
            .map(|&line| Notice::CommentedEdges(rows.commented_edges.len() as u64, line)),
    ];
    builder.notices.extend(notices.into_iter().flatten());
    builder.finish(register.names, Format::EdgeList)
}

/// The edges so far, and the first lines at which something was odd.
#[derive(Default)]
struct Edges {
    columns: [usize; 2],
    spelling: Spelling,
    bipartite: bool,
    builder: Builder,
    register: Register,
    odd_name: Option<usize>,
    missing_value: Option<usize>,
    /// With the number of such rows.
    lone: Option<(u64, usize)>,
}

impl Edges {
    fn add(&mut self, row: &Row<'_>) {
        let ends = [0, 1].map(|side| {
            let name = Some(self.spelling.tidy(row.field(self.columns[side])))
                .filter(|name| !name.is_empty())?;
            if !is_integer(&name) && is_missing_value(&name) {
                self.missing_value.get_or_insert(row.line);
            } else if self.spelling == Spelling::Numbers && !is_integer(&name) && !is_number(&name)
            {
                self.odd_name.get_or_insert(row.line);
            }
            Some(self.register.vertex(&if self.bipartite {
                format!("{}{name}", ["L", "R"][side]).into()
            } else {
                name
            }))
        });
        if let [Some(from), Some(to)] = ends {
            self.builder.join(from, to);
            self.builder.weighted +=
                u64::from(row.fields.iter().filter(|field| !field.is_empty()).count() > 2);
        } else {
            self.lone.get_or_insert((0, row.line)).0 += 1;
        }
    }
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
