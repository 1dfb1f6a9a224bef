//! Reading networks and the attributes of their vertices, and writing them.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;
use graphgas_energies::Formula;
use graphgas_graph_core::{Attribute, Graph, Kind, Size, Space};
use graphgas_graph_io::{
    AttributeTable, Column, Format, Names, Network, Notice, ReadError, ReadOptions, Remedy,
};

use crate::context::Context;
use crate::error::{Failure, Outcome, refuse};
use crate::input::check_memory;
use crate::own_terms::OwnTerms;
use crate::question::{FileOptions, GraphFormat, GraphKind, InputFormat, word};

fn flag_for(remedy: Option<Remedy>) -> &'static str {
    match remedy {
        Some(Remedy::Separator) => " (--separator says what separates the columns)",
        Some(Remedy::SkipRows) => {
            " (--skip-rows says how many rows come before the edges, 0 for none)"
        }
        Some(Remedy::Columns) => " (--columns A,B says which two columns hold the edges)",
        Some(Remedy::Ties) => " (--tie-column names the column of ties, or none)",
        Some(Remedy::Sheet) => " (--sheet picks one)",
        Some(Remedy::Variable) => " (--variable picks one)",
        Some(Remedy::Encoding) => " (--encoding names another encoding)",
        Some(Remedy::NoComments) => " (--no-comments reads them as edges)",
        Some(Remedy::Format) => " (--input-format overrides this guess)",
        _ => "",
    }
}

fn unreadable(path: &Path, error: &ReadError) -> Failure {
    let likely = InputFormat::value_variants()
        .iter()
        .filter(|&&it| error.likely_formats().contains(&it.into()));
    let flags: String =
        likely.map(|&format| format!("--input-format {} or ", word(format))).collect();
    let flag = match flags.is_empty() {
        true => flag_for(error.remedy()).into(),
        false => format!(" ({flags}--input-format edges settles it)"),
    };
    Failure::input(format!("{}: {error}{flag}", path.display()))
}

/// How the graph differs in kind from what its source holds. A fit may take unknown pairs as they are.
pub(crate) fn caveats(network: &Network, takes_gaps: bool) -> Vec<String> {
    let directed = "the network is directed, and is read as undirected: an arc either way is one edge. --directed keeps the arcs";
    let two_modes = "the network has two modes, and is read as one graph: null models and fits also join vertices of one mode, and so have triangles, which it cannot have. --two-mode keeps the modes apart";
    let kind = network.graph().space().kind();
    let kinds = [
        (network.was_directed() && kind == Kind::Undirected, directed),
        (network.had_two_modes() && kind != Kind::TwoMode, two_modes),
    ];
    let unknown = network
        .notices()
        .iter()
        .filter(|it| matches!(it, Notice::MissingEntries(_)) && !takes_gaps);
    let kinds = kinds.into_iter().filter(|kind| kind.0).map(|kind| kind.1.to_owned());
    kinds.chain(unknown.map(Notice::to_string)).collect()
}

fn column(text: &str) -> Outcome<Column> {
    match text.trim().parse::<usize>() {
        Ok(0) => refuse("columns are counted from 1"),
        Ok(number) => Ok(Column::Index(number - 1)),
        Err(_) => Ok(Column::Heading(text.trim().into())),
    }
}

fn tell(path: &Path, notices: &[Notice], context: &Context<'_>) {
    for notice in notices {
        let flag = match notice {
            Notice::MissingEntries(_) => continue,
            Notice::ZeroWeights(_) => {
                context.warn(format!(
                    "{}: {notice}. --tie-column none keeps such edges",
                    path.display()
                ));
                continue;
            }
            Notice::UnknownVertices(..) => {
                " (-N with the number of rows adds them as isolated vertices)"
            }
            _ => flag_for(notice.remedy()),
        };
        context.note(format!("{}: {notice}{flag}", path.display()));
    }
}

impl FileOptions {
    fn options(&self, kind: GraphKind) -> Outcome<ReadOptions> {
        if self.columns.is_some_and(|[from, to]| from == to || from.min(to) == 0) {
            return refuse("give two different column numbers from 1");
        }
        let options = ReadOptions::default()
            .kind(kind.kind()?)
            .format(self.input_format.map(Into::into))
            .separator(self.separator)
            .skip_rows(self.skip_rows)
            .columns(self.columns.map(|columns| columns.map(|column| column - 1)))
            .no_comments(self.no_comments)
            .encoding(self.encoding.clone())
            .sheet(self.sheet.clone())
            .variable(self.variable.clone());
        let options = match self.tie_column.as_deref() {
            None => options,
            Some("none") => options.ties(None),
            Some(text) => options.ties(Some(column(text)?)),
        };
        match self.ends.as_deref().map(|text| text.split_once(',')) {
            None => Ok(options),
            Some(_) if self.columns.is_some() => refuse("give --ends or --columns, not both"),
            Some(Some((from, to))) if column(from)? != column(to)? => {
                Ok(options.ends([column(from)?, column(to)?]))
            }
            Some(_) => refuse("--ends takes two different headings, as in sender,receiver"),
        }
    }

    /// Reads a network with its attributes, padded to `nodes` vertices or to the modes of its `kind`, and tells what was dropped or guessed.
    pub(crate) fn read(
        &self,
        path: &Path,
        (nodes, kind): (Option<u64>, GraphKind),
        context: &Context<'_>,
    ) -> Outcome<Network> {
        self.read_as(path, (nodes, kind), false, context)
    }

    /// The same for a command that may take unknown pairs as they are.
    pub(crate) fn read_as(
        &self,
        path: &Path,
        (nodes, kind): (Option<u64>, GraphKind),
        takes_gaps: bool,
        context: &Context<'_>,
    ) -> Outcome<Network> {
        path.to_str().and_then(|it| context.caller.refusals.get(it)).map_or(Ok(()), refuse)?;
        let options = self.options(kind)?;
        let modes = kind.modes.map_or(Ok(None), |_| kind.space(nodes))?;
        let nodes = modes.map(|space| space.nodes().into()).or(nodes);
        let (path, mut network) = match context.held(path) {
            Some(network) => (Path::new("the network"), network.clone()),
            None => {
                (path, Network::read(path, &options).map_err(|error| unreadable(path, &error))?)
            }
        };
        let (asked, found) = (kind.kind()?, network.graph().space().kind());
        if asked != found && asked != Kind::Undirected {
            return refuse(format!("{} is {found}, and not {asked}", path.display()));
        }
        tell(path, network.notices(), context);
        for caveat in caveats(&network, takes_gaps) {
            context.warn(format!("{}: {caveat}", path.display()));
        }
        if let Some(path) = &self.attributes {
            let (told, is_padded) =
                (network.notices().len(), nodes > Some(network.graph().node_count().into()));
            let described = AttributeTable::read(path, &options)
                .and_then(|table| table.describe(network, is_padded));
            network = described.map_err(|error| unreadable(path, &error))?;
            tell(path, &network.notices()[told..], context);
        }
        let Some(nodes) = nodes else { return self.with_tables(network, context) };
        let nodes = Size::new(nodes, 0)?.nodes();
        check_memory((64 + 16 * network.attributes().len() as u64) * u64::from(nodes))?;
        let padded = match modes.and_then(Space::modes) {
            Some([first, second]) => network.with_modes(first, second),
            None => network.with_nodes(nodes),
        };
        self.with_tables(padded.map_err(|error| unreadable(path, &error))?, context)
    }

    /// The vertices of the table of attributes, of which there must be `nodes`, or else just so many.
    pub(crate) fn vertices(
        &self,
        (nodes, kind): (Option<u64>, GraphKind),
        context: &Context<'_>,
    ) -> Outcome<Vertices> {
        let Some(path) = &self.attributes else {
            return match self.pairs.is_empty() {
                true => Ok(Vertices::within(kind.space(nodes)?)),
                false => refuse(
                    "--pairs goes by the names of the vertices: give those in a network, or with --attributes",
                ),
            };
        };
        let network =
            AttributeTable::read(path, &self.options(kind)?).and_then(|table| table.vertices());
        let network = network.map_err(|error| unreadable(path, &error))?;
        tell(path, network.notices(), context);
        let rows = network.names().count();
        if let Some(([a, b], [first, second])) = network.graph().space().modes().zip(kind.modes)
            && [first, second] != [a, b].map(u64::from)
        {
            return refuse(format!(
                "{} has modes of {a} and {b} vertices, not {first} and {second}: give --two-mode in place of --modes",
                path.display()
            ));
        }
        match nodes.filter(|&nodes| nodes != u64::from(rows)) {
            Some(nodes) => refuse(format!(
                "{} has {rows} vertices, not N = {nodes}: leave out -N",
                path.display()
            )),
            None => Ok(Vertices::of(&self.with_tables(network, context)?)),
        }
    }
}

impl GraphFormat {
    /// Refuses a size that it cannot store.
    pub(crate) fn check(self, size: Size) -> Outcome {
        if self == Self::Graph6 && size.space().modes().is_some() {
            return refuse("graph6 cannot say which mode a vertex is of: choose another format");
        }
        match self == Self::Graph6 && size.nodes() > 20_000 {
            true => refuse(
                "graph6 takes N² bits, and is limited to N = 20000: choose another --graph-format",
            ),
            false => Ok(()),
        }
    }
}

/// What is known of the vertices of a run.
#[derive(Default)]
pub(crate) struct Vertices {
    pub names: Option<Names>,
    /// With the tables of pairs.
    pub attributes: Vec<Attribute>,
    /// `None` if their number is not known.
    pub space: Option<Space>,
    /// The caller's terms that were made for just these.
    pub terms: OwnTerms,
}

impl Vertices {
    pub(crate) fn of(network: &Network) -> Self {
        Self {
            names: Some(network.names().clone()),
            attributes: network.attributes().to_vec(),
            ..Self::within(Some(network.graph().space()))
        }
    }

    /// The attributes that are no tables of pairs.
    pub(crate) fn of_vertices(&self) -> impl Iterator<Item = &Attribute> + Clone {
        self.attributes.iter().filter(|attribute| !attribute.is_table())
    }

    /// Vertices that are only numbered.
    pub(crate) fn within(space: Option<Space>) -> Self {
        Self { space, ..Self::default() }
    }

    /// As [`Self::formula`] for one that has just been typed, and tells how it may be mistaken.
    pub(crate) fn typed(&self, text: &str, context: &Context<'_>) -> Outcome<Formula> {
        let formula = self.formula(&context.filled_in(text)?, &context.caller.terms)?;
        formula.check_fixed()?;
        formula.warnings().iter().for_each(|warning| context.warn(warning));
        Ok(formula)
    }

    /// The same for an energy that must be finite, on graphs that may all be connected.
    pub(crate) fn energy(
        &self,
        text: &str,
        are_connected: bool,
        context: &Context<'_>,
    ) -> Outcome<Formula> {
        let formula = self.typed(text, context)?;
        match formula.diverges_when_split() && !are_connected {
            true => refuse(
                "this energy has no value on a graph that is not connected, whose algebraic_connectivity is 0. Give --keep connected if the command takes it, or add a small number to that term",
            ),
            false => Ok(formula),
        }
    }

    /// Refuses a format that cannot hold the names.
    pub(crate) fn check(&self, format: GraphFormat) -> Outcome {
        let checked = self.names.iter().try_for_each(|names| Format::from(format).check(names));
        checked.or_else(|error| refuse(format!("{error}: choose another --graph-format")))
    }

    /// The `usual` format if it holds the names, and else one that does.
    pub(crate) fn format_or_other(&self, usual: GraphFormat) -> GraphFormat {
        let others = [usual, GraphFormat::Graphml, GraphFormat::Gml];
        others.into_iter().find(|&format| self.check(format).is_ok()).unwrap_or(GraphFormat::Graph6)
    }

    /// Parses a formula that may use the attributes.
    pub(crate) fn formula(&self, text: &str, own: &OwnTerms) -> Outcome<Formula> {
        let name = |vertex: u32| {
            format!("{:?}", self.names.as_ref().map_or("", |names| names.get(vertex)))
        };
        let own = [self.terms.list(), own.list()].concat();
        Ok(match self.space {
            Some(space) => Formula::within_with(space, text, &own, &self.attributes, name),
            None => Formula::with_terms_and_attributes(text, &own, &self.attributes, name),
        }?)
    }

    pub(crate) fn write(
        &self,
        out: &mut dyn Write,
        format: Format,
        graph: &Graph,
    ) -> io::Result<()> {
        let names = match &self.names {
            Some(names) => names,
            None => &Names::numbered(graph.node_count()),
        };
        graphgas_graph_io::write_with_attributes(out, format, graph, names, &self.attributes)
    }

    /// The note on the attributes that a format cannot hold, if there are any.
    pub(crate) fn dropped_by(&self, format: Format) -> Option<String> {
        let dropped = self.of_vertices().filter(|attribute| !format.keeps(attribute));
        let names: Vec<_> = dropped.map(|attribute| format!("{:?}", attribute.name())).collect();
        let remedy = if format == Format::GraphMl { "" } else { ", which GraphML would keep" };
        (!names.is_empty()).then(|| {
            format!(
                "the format \"{format}\" drops the vertex attributes {}{remedy}",
                names.join(", ")
            )
        })
    }
}
