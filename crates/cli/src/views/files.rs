//! The tables and graphs in a sampled run's folder.

use std::collections::BTreeMap;

use graphgas_graph_core::{Graph, OrderParameter};
use graphgas_graph_io::Names;
use graphgas_mc_engine::{Method, Results, SnapshotKind};
use graphgas_report::{Cell, Table, TableFormat, TableWriter};

use super::tables;
use crate::failure::Outcome;
use crate::folder::Folder;
use crate::job::Sampled;

/// The file of each order parameter's distribution.
pub(super) const HISTOGRAMS: [(&str, OrderParameter); 2] = [
    ("histogram-phi-s.csv", OrderParameter::LargestComponent),
    ("histogram-phi-k.csv", OrderParameter::MaxDegree),
];

pub(super) fn store(sampled: &Sampled, results: &Results, folder: &Folder) -> Outcome {
    let sampler = &sampled.sampler;
    folder.write_table("results.csv", &tables::averages(sampler, results))?;
    for (name, which) in HISTOGRAMS {
        folder.write_table(name, &tables::profiles(sampler, results, which))?;
    }
    match sampler.method() {
        Method::Density(_) => {
            folder.write_table("transition.csv", &tables::transition(sampler, results))?
        }
        _ => folder.write_table("histogram-degrees.csv", &tables::degrees(sampler, results))?,
    }
    folder.write("series.csv", |out| {
        let columns = ["temperature", "run", "step", "energy", "phi_s", "phi_k", "edges"];
        let mut writer = TableWriter::new(out, TableFormat::Csv, columns);
        for trace in &results.traces {
            let temperature = trace.point.map(|index| results.points[index].temperature.value());
            for at in &trace.samples {
                let place = [temperature.into(), Cell::integer(trace.run), Cell::integer(at.step)];
                writer.push(
                    place
                        .into_iter()
                        .chain([at.energy, at.phi_s, at.phi_k, at.edges].map(Cell::from)),
                )?;
            }
        }
        writer.finish()
    })?;
    store_graphs(sampled, results, folder)
}

/// The number of vertices of each degree.
pub(super) fn degree_counts(graph: &Graph) -> BTreeMap<u32, u32> {
    let mut counts = BTreeMap::new();
    graph.degrees().iter().for_each(|&degree| *counts.entry(degree).or_default() += 1);
    counts
}

fn store_graphs(
    Sampled { sampler, names, graph_format }: &Sampled,
    results: &Results,
    folder: &Folder,
) -> Outcome {
    let nodes = sampler.size().nodes();
    let names = names.clone().unwrap_or_else(|| Names::numbered(nodes));
    let mut degrees = None;
    for snapshot in sampler.snapshots() {
        let (graph, run) =
            (Graph::from_edges(nodes, snapshot.edges.iter().copied())?, snapshot.run);
        let name = match snapshot.kind {
            SnapshotKind::Last(Some(point)) => {
                format!("final-T{:?}-run{run}", results.points[point].temperature.value())
            }
            SnapshotKind::Step(step) => {
                let table = degrees
                    .get_or_insert_with(|| Table::new(["step", "run", "degree", "vertices"]));
                for (degree, count) in degree_counts(&graph) {
                    table.push([step, run as u64, degree.into(), count.into()].map(Cell::integer));
                }
                format!("step{step}-run{run}")
            }
            SnapshotKind::Lowest => "lowest".into(),
            _ => format!("final-run{run}"),
        };
        let name = format!("graphs/{name}.{}", graph_format.extension());
        folder.write(&name, |out| {
            graphgas_graph_io::write(out, (*graph_format).into(), &graph, &names)
        })?;
    }
    degrees.map_or(Ok(()), |table| folder.write_table("snapshot-degrees.csv", &table))
}
