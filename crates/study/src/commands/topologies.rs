//! `topologies`.

use std::io;
use std::sync::OnceLock;

use graphgas_energies::Temperature;
use graphgas_enumerate::{Method, Topology};
use graphgas_graph_core::Size;
use graphgas_graph_io::to_graph6;
use graphgas_report::Cell;

use crate::answer::{Answer, Body};
use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::networks::Vertices;
use crate::question::Topologies;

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

pub(crate) fn run(question: Topologies, context: &Context<'_>) -> Outcome<Answer> {
    let size = match (question.size.nodes, question.size.edges) {
        (None, Some(edges)) => {
            let size = Size::new(edges.saturating_mul(2).max(2), edges)?;
            context.note(format!(
                "the counts are for N = {}, where all topologies fit. -N changes that",
                size.nodes()
            ));
            size
        }
        _ => question.size.size(context)?,
    };
    let formula =
        Vertices::default().energy(question.energy.as_deref().unwrap_or("0"), false, context)?;
    Method::Topologies.check(&formula, size, None)?;
    let (is_ranked, top) =
        (question.energy.is_some() || question.top.is_some(), question.top.unwrap_or(u64::MAX));
    if is_ranked && size.edges() > 15 && top > MOST_RANKED {
        return refuse(format!(
            "past 15 edges at most {MOST_RANKED} classes can be ranked: give --top"
        ));
    }
    let (energy, catalogue) =
        (formula.tabulate(size)?, question.cache.catalogue(size.edges(), context)?);
    let stream = |columns, rows| {
        Ok(Answer::new(
            Body::Stream { columns, rows, whole: OnceLock::new() },
            question.format.into(),
        ))
    };
    if !is_ranked {
        let cancel = context.caller.cancel.clone();
        let rows = move |take: &mut dyn FnMut(Vec<Cell>) -> io::Result<()>| {
            let visit = |topology: &Topology| match cancel.cause() {
                Some(cause) => Err(io::Error::new(io::ErrorKind::Interrupted, cause)),
                None => take(cells(topology, size.nodes()).into()),
            };
            catalogue.try_for_each(size, visit).map_err(io::Error::other)?
        };
        return stream(COLUMNS.into(), Box::new(rows));
    }
    let temperature = question.temperature.unwrap_or(Temperature::INFINITE);
    let ranked = catalogue.likeliest(&energy, size, temperature, top.min(MOST_RANKED) as usize)?;
    let rows = move |take: &mut dyn FnMut(Vec<Cell>) -> io::Result<()>| {
        ranked.iter().try_for_each(|class| {
            let weights =
                [class.ln_probability.exp(), class.ln_probability, class.energy].map(Cell::from);
            take(weights.into_iter().chain(cells(&class.topology, size.nodes())).collect())
        })
    };
    stream([&["probability", "ln_probability", "energy"][..], &COLUMNS].concat(), Box::new(rows))
}
