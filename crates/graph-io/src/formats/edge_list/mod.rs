//! Edge lists, from SNAP's plain pairs to a spreadsheet's CSV.

mod layout;
mod lookalikes;
mod ties;
mod writer;

use graphgas_graph_core::Kind;

pub(crate) use self::writer::{can_hold, marked_kind, write};
use crate::builder::Builder;
use crate::error::excerpt;
use crate::modes::{self, PREFIXES};
use crate::names::Register;
use crate::source::{Likeness, Source};
use crate::table::{
    PLAIN_MARK, Row, SEPARATORS, Spelling, is_integer, is_missing_value, is_number, mostly,
    similar_names,
};
use crate::{Column, Format, Network, Notice, ReadError, Remedy};

/// It is what is left when no other format claims a file.
pub(crate) fn likeness(_: &Source<'_>) -> Likeness {
    Likeness::None
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (text, options, table) = (source.text, source.options, source.table());
    let (kind, marked) = (source.kind(), marked_kind(text));
    let has_modes = kind == Kind::TwoMode;
    let plain = text.starts_with(PLAIN_MARK);
    let is_heading = |column: &Column, field: &str| matches!(column, Column::Heading(it) if it.to_lowercase() == field.trim().to_lowercase());
    // Headings that the user has given show where the header is.
    let is_header = |row: &Row<'_>| {
        options
            .columns
            .iter()
            .flatten()
            .any(|it| row.fields.iter().any(|field| is_heading(it, field)))
    };
    let header_ends =
        || table.sample.iter().take(layout::PREAMBLE).position(is_header).map(|at| at + 1);
    let skip_rows = options.skip_rows.or(plain.then_some(0)).or_else(header_ends);
    let layout = layout::layout(table, skip_rows);
    let (skipped, columns, header) = (layout.skipped, layout.columns, layout.header.as_ref());
    let body = table.sample.get(skipped..).unwrap_or_default();
    // KONECT numbers each side of a bipartite network from 1.
    let bipartite = text.starts_with("% bip");
    if options.columns.is_none() && options.format.is_none() && !plain && !bipartite {
        lookalikes::refuse_other_tables(body, &layout, table.separator)?;
    }
    let columns = match &options.columns {
        Some([from, to]) => [ties::find(from, &layout)?, ties::find(to, &layout)?],
        None => columns,
    };
    let has_all_pairs = ties::lists_all_pairs(body, columns, kind);
    let candidates = ties::candidates(body, &layout, columns, has_all_pairs);
    let ties = ties::column(options, &layout, &candidates, has_all_pairs)?;
    let has_zeros =
        |&column: &usize| body.iter().any(|row| ties::tie(row.field(column)) == Some(0.0));
    let unused = candidates
        .iter()
        .copied()
        .find(has_zeros)
        .filter(|_| ties.is_none() && options.ties.is_none());
    let spelling_of = |column: usize| match plain {
        true => Spelling::Literal,
        false if mostly(body, |row| is_number(&Spelling::Numbers.tidy(row.field(column)))) => {
            Spelling::Numbers
        }
        false => Spelling::Words,
    };
    let spellings = [columns[0], columns[usize::from(has_modes)]].map(spelling_of);
    let is_ticked = |column| has_all_pairs && body.len() > 5 && ties::is_ticked(body, column);
    let is_empty_zero = ties.is_some_and(is_ticked);
    let mut edges = Edges {
        columns,
        ties,
        is_empty_zero,
        spellings,
        has_prefixes: bipartite || has_modes,
        ..Edges::default()
    };

    let (mut rows, mut row, mut read, mut headers) = (table.rows(), Row::default(), 0, 0);
    while rows.next_into(&mut row)? {
        read += 1;
        // Files joined end to end repeat their header.
        if read <= skipped
            || header
                .is_some_and(|header| options.skip_rows.is_none() && header.fields == row.fields)
        {
            headers += 1;
        } else if row.bare
            && !table.is_stated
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
    let Edges { mut builder, register, odd_name, missing_value, lone, zeros, .. } = edges;
    builder.is_directed = says_directed(source, body);
    builder.has_two_modes = bipartite || marked == Some(Kind::TwoMode);
    if says_undirected(source) {
        builder.mark_all_undirected();
    }
    let first = body.first().filter(|_| skip_rows.is_none());
    first.map_or(Ok(()), |first| {
        lookalikes::refuse_counts(first, builder.pairs(), &register.names, has_modes && !bipartite)
    })?;
    let stands_apart = matches!(builder.pairs(), [(0, 1), rest @ ..] if !rest.is_empty() && rest.iter().all(|&(a, b)| a.min(b) > 1));
    let names = match has_modes && !bipartite {
        true => builder.take_prefixes(register.names),
        false => register.names,
    };
    if bipartite {
        builder.modes = Some(modes::of_prefixes(&names));
    }
    // A name of the first row may come again in the other mode.
    let stands_apart =
        stands_apart && !builder.notices.iter().any(|it| matches!(it, Notice::SharedName(_)));
    let guessed = header.filter(|_| layout.is_guess && options.columns.is_none());
    let notices = [
        first
            .filter(|_| stands_apart && skipped == 0 && spellings[0] == Spelling::Words)
            .map(|row| Notice::PossibleHeader(row.line)),
        (headers > 0).then_some(Notice::HeaderRows(headers)),
        guessed.map(|header| {
            Notice::GuessedColumns(header.field(columns[0]).into(), header.field(columns[1]).into())
        }),
        bipartite.then_some(Notice::Bipartite),
        ties.filter(|_| zeros > 0).map(|column| Notice::ZeroTies(zeros, column + 1)),
        unused.map(|column| Notice::KeptZeros(column + 1)),
        missing_value.map(Notice::MissingValue).or(odd_name.map(Notice::OddName)),
        lone.map(|(count, line)| Notice::LoneNames(count, line)),
        spellings.contains(&Spelling::Words).then(|| similar_names(&names)).flatten(),
        rows.commented_edges
            .first()
            .map(|&line| Notice::CommentedEdges(rows.commented_edges.len() as u64, line)),
    ];
    builder.notices.extend(notices.into_iter().flatten());
    let mut network = builder.finish(names, Format::EdgeList, kind)?;
    network.is_directed |= marked == Some(Kind::Directed);
    let size = match unused.is_some() && kind == Kind::Directed {
        true => network.graph.underlying().size(),
        false => network.graph.size(),
    };
    if unused.is_some() && size.nodes() > 3 && size.sites() == u64::from(size.edges()) {
        let listed = Vec::from_iter(candidates.iter().map(|it| (it + 1).to_string())).join(" or ");
        let cause = format!("every pair is listed, and column {listed} may tell which are joined");
        return Err(ReadError::new(cause).settled_by(Remedy::Ties));
    }
    let why = match (&options.columns, layout.is_named) {
        (Some(_), _) => "as given",
        (_, true) => "by their headings",
        _ => "and no other reading explains the table",
    };
    let of_ties =
        ties.map(|column| format!("; column {} holds the ties", column + 1)).unwrap_or_default();
    Ok(network.because(&format!(
        "the ends are in columns {} and {}, {why}{of_ties}",
        columns[0] + 1,
        columns[1] + 1
    )))
}

/// Whether it says so as KONECT, SNAP or Gephi do.
fn says_directed(source: &Source<'_>, body: &[Row<'_>]) -> bool {
    let mut first = source.head().lines().take(3);
    first.any(|line| line.starts_with("% asym") || line.starts_with("# Directed"))
        || body.iter().any(|row| row.fields.iter().skip(2).any(|field| field == "Directed"))
}

/// Whether it says so as KONECT or SNAP do.
fn says_undirected(source: &Source<'_>) -> bool {
    let mut first = source.head().lines().take(3);
    first.any(|line| line.starts_with("% sym") || line.starts_with("# Undirected"))
}

/// The edges so far, and the first lines at which something was odd.
#[derive(Default)]
struct Edges {
    columns: [usize; 2],
    ties: Option<usize>,
    /// Whether a tie that is left empty is 0.
    is_empty_zero: bool,
    /// The rows whose tie is 0.
    zeros: u64,
    spellings: [Spelling; 2],
    /// Whether the two columns are kept apart.
    has_prefixes: bool,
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
            let spelling = self.spellings[side];
            let name = Some(spelling.tidy(row.field(self.columns[side])))
                .filter(|name| !name.is_empty())?;
            if !is_integer(&name) && is_missing_value(&name) {
                self.missing_value.get_or_insert(row.line);
            } else if spelling == Spelling::Numbers && !is_integer(&name) && !is_number(&name) {
                self.odd_name.get_or_insert(row.line);
            }
            Some(self.register.vertex(&if self.has_prefixes {
                format!("{}{name}", PREFIXES[side]).into()
            } else {
                name
            }))
        });
        if let [Some(from), Some(to)] = ends {
            let tie =
                |text| ties::tie(text).or((self.is_empty_zero && text.is_empty()).then_some(0.0));
            // Gephi says so of each edge.
            let is_undirected =
                row.fields.iter().skip(2).any(|it| it.eq_ignore_ascii_case("undirected"));
            match self.ties.and_then(|column| tie(row.field(column))) {
                Some(0.0) => return self.zeros += u64::from(from != to),
                Some(tie) if tie.is_nan() => return self.builder.mark_unknown(from, to),
                _ => self.builder.join_as(from, to, is_undirected),
            }
            self.builder.weighted +=
                u64::from(row.fields.iter().filter(|field| !field.is_empty()).count() > 2);
        } else {
            self.lone.get_or_insert((0, row.line)).0 += 1;
        }
    }
}
