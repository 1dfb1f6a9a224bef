//! The names of the tables, and the series and graphs, in a run's folder.

use std::collections::BTreeMap;

use graphgas_graph_core::{AttributeValue, Edge, Graph};

use graphgas_mc_engine::{Results, SnapshotKind};
use graphgas_report::{Cell, Table, TableFormat, TableWriter};

use super::diagrams::Diagrams;
use super::tables::Run;
use crate::error::Outcome;
use crate::folder::Folder;
use crate::job::{Job, Sampled, Subject, Work};
use crate::networks::Vertices;
use crate::question::{GraphFormat, Phi};

/// The file of a table, less `.csv`.
pub(super) fn name(subject: Subject) -> &'static str {
    match subject {
        Subject::Averages => "results",
        Subject::Profile(Phi::PhiS) => "histogram-phi-s",
        Subject::Profile(Phi::PhiK) => "histogram-phi-k",
        Subject::Degrees => "histogram-degrees",
        Subject::Transition => "transition",
        Subject::Scaling => "scaling",
        Subject::Phases => "phases",
        Subject::Points => "points",
        Subject::Predictions => "predictions",
        Subject::Profiled => "profile",
        Subject::States => "states",
        Subject::Goodness => "goodness",
        Subject::Covariance => "covariance",
    }
}

pub(super) fn store_series(Run { results, labels, job, .. }: Run<'_>, folder: &Folder) -> Outcome {
    const COLUMNS: [&str; 7] = ["temperature", "run", "step", "energy", "phi_s", "phi_k", "edges"];
    let added =
        labels.iter().map(String::as_str).enumerate().filter(|(_, label)| !COLUMNS.contains(label));
    let is_new =
        |(_, term): &(usize, &String)| !COLUMNS.contains(&term.as_str()) && !labels.contains(term);
    let terms = job.profiled.recorded.iter().enumerate().filter(is_new);
    let has_weights = results.traces.iter().any(|trace| !trace.ln_weights.is_empty());
    folder.write("series.csv", |out| {
        let has_phases = results.traces.iter().any(|trace| trace.phase.is_some());
        let columns = COLUMNS.into_iter().chain(added.clone().map(|(_, label)| label));
        let columns = columns.chain(terms.clone().map(|(_, term)| term.as_str()));
        let columns =
            columns.chain(has_weights.then_some("ln_weight")).chain(has_phases.then_some("phase"));
        let mut writer = TableWriter::new(out, TableFormat::Csv, columns);
        for trace in &results.traces {
            let temperature = trace.point.map(|index| results.points[index].temperature.value());
            let phase = trace
                .point
                .zip(trace.phase)
                .map(|(point, phase)| &*results.points[point].phases[phase].name);
            for (row, at) in trace.samples.iter().enumerate() {
                let place = [temperature.into(), Cell::integer(trace.run), Cell::integer(at.step)];
                let measures = added.clone().map(|(index, _)| trace.measures[index][row]);
                let values = [at.energy, at.phi_s, at.phi_k, at.edges].into_iter().chain(measures);
                let values =
                    values.chain(terms.clone().map(|(index, _)| trace.recorded[index][row]));
                let weight = has_weights.then(|| trace.ln_weights.get(row).copied().into());
                let cells = place.into_iter().chain(values.map(Cell::from)).chain(weight);
                writer.push(cells.chain(has_phases.then(|| phase.into())))?;
            }
        }
        writer.finish()
    })
}

/// The number of vertices of each degree.
pub(super) fn degree_counts(graph: &Graph) -> BTreeMap<u32, u32> {
    let mut counts = BTreeMap::new();
    graph.vertex_degrees().iter().for_each(|&degree| *counts.entry(degree).or_default() += 1);
    counts
}

pub(super) fn store_graphs(
    Sampled { sampler, graph_format, .. }: &Sampled,
    vertices: &Vertices,
    results: &Results,
    folder: &Folder,
) -> Outcome {
    let mut degrees = None;
    for snapshot in sampler.snapshots() {
        let (graph, run) = (
            Graph::from_sites(sampler.size().space(), snapshot.edges.iter().copied())?,
            snapshot.run,
        );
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
        folder.write(&name, |out| vertices.write(out, (*graph_format).into(), &graph))?;
    }
    degrees.map_or(Ok(()), |table| folder.write_table("snapshot-degrees.csv", &table))
}

pub(super) fn store_samples(
    job: &Job,
    samples: Vec<(String, &[Edge])>,
    folder: &Folder,
) -> Outcome {
    let (format, size) = match &job.work {
        Work::Sampled(work) => (work.graph_format, work.sampler.size()),
        Work::Null(work) => (work.graph_format, work.task.network().size()),
        Work::Fit(work) => (work.graph_format, work.task.network().size()),
        Work::Evolution(work) => (work.graph_format, work.task.largest_size()),
        Work::Lifetime(work) => (work.graph_format, work.task.size()),
        Work::Search(work) if let Some(size) = job.size() => (work.graph_format, size),
        _ => return Ok(()),
    };
    let vertices = job.vertices();
    for (name, edges) in samples {
        let graph = Graph::from_sites(size.space(), edges.iter().copied())?;
        folder.write(&format!("graphs/{name}.{}", format.extension()), |out| {
            vertices.write(out, format.into(), &graph)
        })?;
    }
    Ok(())
}

/// A typical graph of each phase at each size.
pub(super) fn store_portraits(run: Diagrams<'_>, vertices: &Vertices, folder: &Folder) -> Outcome {
    let format = vertices.format_or_other(GraphFormat::Edges);
    for (scan, diagram) in run.each() {
        let nodes = scan.size().nodes();
        for (index, region) in (1..).zip(&diagram.regions) {
            let graph = Graph::from_sites(scan.size().space(), region.typical.iter().copied())?;
            folder
                .write(&format!("graphs/N{nodes}-phase{index}.{}", format.extension()), |out| {
                    vertices.write(out, format.into(), &graph)
                })?;
        }
    }
    Ok(())
}

pub(super) fn store_attributes(vertices: &Vertices, folder: &Folder) -> Outcome {
    let attributes = Vec::from_iter(vertices.of_vertices());
    let Some(names) = vertices.names.as_ref().filter(|_| !attributes.is_empty()) else {
        return Ok(());
    };
    let headings = || attributes.iter().map(|attribute| attribute.name());
    let key = ["name", "vertex", "node"]
        .into_iter()
        .find(|key| headings().all(|heading| heading != *key));
    let mut table = Table::new([key.unwrap_or("")].into_iter().chain(headings()));
    for (vertex, name) in (0..).zip(names.iter()) {
        let cell = |value| match value {
            Some(AttributeValue::Number(number)) => Cell::from(number),
            Some(AttributeValue::Category(level)) => level.into(),
            None => Cell::EMPTY,
        };
        table.push(
            [name.into()]
                .into_iter()
                .chain(attributes.iter().map(|attribute| cell(attribute.get(vertex)))),
        );
    }
    folder.write_table("attributes.csv", &table)
}
