//! `topologies`.

use std::io;

use graphgas_energies::{Formula, Temperature};
use graphgas_enumerate::{Method, Topology};
use graphgas_graph_core::Size;
use graphgas_graph_io::to_graph6;
use graphgas_report::{Cell, TableWriter};

use crate::args::TopologiesArgs;
use crate::failure::{Outcome, refuse};
use crate::terminal;

/// Ranking holds its classes in memory, so it is limited to this many: all those of 15 edges.
const MOST_RANKED: u64 = 3_000_000;
const COLUMNS: [&str; 7] =
    ["graph6", "vertices", "s_max", "k_max", "automorphisms", "count", "edges"];

fn cells(topology: &Topology, nodes: u32) -> [Cell; 7] {
    let graph = topology.graph();
    let edges: Vec<_> = topology.edges().map(|(a, b)| format!("{a}-{b}")).collect();
    [
        to_graph6(&graph).as_str().into(),
        Cell::integer(topology.vertex_count()),
        Cell::integer(topology.largest_component()),
        Cell::integer(graph.max_degree()),
        Cell::integer(topology.automorphisms()),
        Cell::integer(topology.labellings(nodes)),
        edges.join(" ").as_str().into(),
    ]
}

pub(crate) fn run(args: TopologiesArgs) -> Outcome {
    let size = match (args.size.nodes, args.size.edges) {
        (None, Some(edges)) => {
            let size = Size::new(edges.saturating_mul(2).max(2), edges)?;
            terminal::note(&format!(
                "the counts are for N = {}, where all topologies fit. -N changes that",
                size.nodes()
            ));
            size
        }
        _ => args.size.size()?,
    };
    let formula: Formula = args.energy.as_deref().unwrap_or("0").parse()?;
    Method::Topologies.check(&formula, size, None)?;
    let (is_ranked, top) =
        (args.energy.is_some() || args.top.is_some(), args.top.unwrap_or(u64::MAX));
    if is_ranked && size.edges() > 15 && top > MOST_RANKED {
        return refuse(format!(
            "past 15 edges at most {MOST_RANKED} classes can be ranked: give --top"
        ));
    }
    let (energy, catalogue) = (formula.tabulate(size)?, args.cache.catalogue(size.edges())?);
    if !is_ranked {
        return terminal::print(|out| {
            let (mut writer, mut written) =
                (TableWriter::new(out, args.format.into(), COLUMNS), Ok(()));
            let visit = |topology: &Topology| {
                if written.is_ok() {
                    written = writer.push(cells(topology, size.nodes()));
                }
            };
            catalogue.for_each(size, visit).map_err(io::Error::other)?;
            written.and_then(|()| writer.finish())
        });
    }
    let temperature = args.temperature.unwrap_or(Temperature::INFINITE);
    let ranked = catalogue.likeliest(&energy, size, temperature, top.min(MOST_RANKED) as usize)?;
    terminal::print(|out| {
        let columns = ["probability", "ln_probability", "energy"].into_iter().chain(COLUMNS);
        let mut writer = TableWriter::new(out, args.format.into(), columns);
        for class in &ranked {
            let weights =
                [class.ln_probability.exp(), class.ln_probability, class.energy].map(Cell::from);
            writer.push(weights.into_iter().chain(cells(&class.topology, size.nodes())))?;
        }
        writer.finish()
    })
}
