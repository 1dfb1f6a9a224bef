//! `inspect`.

use std::path::Path;

use graphgas_energies::{Energy, Formula};
use graphgas_graph_io::{Format, Network, Notice};
use graphgas_report::{Cell, Table, TableFormat};

use crate::args::{InspectArgs, OutputFormat};
use crate::failure::{Failure, Outcome, refuse};
use crate::terminal;

pub(crate) fn run(args: InspectArgs) -> Outcome {
    let formula = args.energy.as_deref().map(str::parse::<Formula>).transpose()?;
    let network = args.file.read(&args.path, args.nodes)?;
    let graph = network.graph();
    let energy = formula.map(|formula| formula.tabulate(graph.size())).transpose()?;
    if let Some(path) = &args.write {
        write(&network, path)?;
    }
    let mut sizes = graph.component_sizes();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    let largest: Vec<_> = sizes.iter().take(10).map(u32::to_string).collect();
    let count = |pick: fn(&Notice) -> Option<u64>| {
        Cell::integer(network.notices().iter().find_map(pick).unwrap_or(0))
    };
    let facts = [
        ("format", network.format().to_string().as_str().into()),
        ("nodes", Cell::integer(graph.node_count())),
        ("edges", Cell::integer(graph.edge_count())),
        ("mean_degree", graph.size().mean_degree().into()),
        ("k_max", Cell::integer(graph.max_degree())),
        ("s_max", Cell::integer(sizes.first().unwrap_or(&0))),
        ("components", Cell::integer(sizes.len())),
        ("largest_components", largest.join(" ").as_str().into()),
        ("isolated", Cell::integer(graph.degrees().iter().filter(|&&degree| degree == 0).count())),
        ("energy", energy.map(|energy| energy.energy(graph)).into()),
        (
            "self_loops",
            count(|notice| if let Notice::SelfLoops(count) = notice { Some(*count) } else { None }),
        ),
        (
            "repeated_edges",
            count(
                |notice| {
                    if let Notice::RepeatedEdges(count) = notice { Some(*count) } else { None }
                },
            ),
        ),
        (
            "reversed_edges",
            count(
                |notice| {
                    if let Notice::ReversedEdges(count) = notice { Some(*count) } else { None }
                },
            ),
        ),
    ];
    let (names, values): (Vec<_>, Vec<Cell>) = facts.iter().cloned().unzip();
    let mut row = Table::new(names);
    row.push(values);
    terminal::print(|out| match args.format {
        OutputFormat::Json => writeln!(out, "{}", row.first_row_as_json()),
        OutputFormat::Csv => row.write(out, TableFormat::Csv),
        OutputFormat::Table => {
            let mut list = Table::new(["quantity", "value"]);
            facts
                .into_iter()
                .filter(|fact| fact.1 != Cell::EMPTY)
                .for_each(|(name, value)| list.push([name.into(), value]));
            list.write(out, TableFormat::Text)
        }
    })
}

fn write(network: &Network, path: &Path) -> Outcome {
    let format = match path.extension().and_then(|extension| extension.to_str()) {
        Some("edges" | "edgelist" | "txt") => Format::EdgeList,
        Some("graphml") => Format::GraphMl,
        Some("gml") => Format::Gml,
        Some("g6") => Format::Graph6,
        _ => {
            return refuse("--write takes a name that ends in .edges, .txt, .graphml, .gml or .g6");
        }
    };
    let message = |error: std::io::Error| format!("{} cannot be written: {error}", path.display());
    // Claiming the name first means that nothing is ever overwritten.
    std::fs::File::create_new(path).map_err(|error| Failure::Input(message(error)))?;
    let content = |out: &mut dyn std::io::Write| {
        graphgas_graph_io::write(out, format, network.graph(), network.names())
    };
    graphgas_store::write_atomically(path, content).map_err(|error| {
        _ = std::fs::remove_file(path);
        if error.kind() == std::io::ErrorKind::InvalidInput {
            Failure::Input(message(error))
        } else {
            Failure::System(message(error))
        }
    })
}
