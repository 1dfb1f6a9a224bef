//! `optimize`.

use graphgas_graph_core::{Graph, Size};
use graphgas_mc_engine::Shard;
use graphgas_search::{Problem, Search, Strategy};
use serde_json::json;

use super::record::Record;
use super::sample::{fresh_seed, saturated};
use crate::Answer;
use crate::constraints::mutual;
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{ErrorKind, Outcome, refuse};
use crate::folder::Folder;
use crate::graph_file::{BestFiles, format_of};
use crate::input::{self, check_memory};
use crate::job::{Job, Printed, Searched, Subject, Work};
use crate::measures::Measures;
use crate::networks::Vertices;
use crate::question::{GraphFormat, GraphSize, Keep, Model, Optimize, Steps};
use crate::views::Findings;

/// The columns that only this command has.
const TAKEN: [&str; 6] =
    ["runs", "runs_at_best", "reached_target", "is_proved", "automorphisms", "rank"];
/// About the bytes for each vertex and edge: of a run at work, and of each graph that it keeps.
const BYTES_AT_WORK: u64 = 300;
const BYTES_KEPT: u64 = 16;

impl Optimize {
    /// The network of `--start` or of `--degrees-of`, and what is known of the vertices.
    fn network(&self, context: &Context<'_>) -> Outcome<(Option<Graph>, Vertices)> {
        if self.start.is_some() && self.constraints.degrees_of.is_some() {
            return refuse("--start FILE --keep degrees needs no --degrees-of");
        }
        let Model { size, kind, .. } = &self.model;
        Ok(match self.start.as_ref().or(self.constraints.degrees_of.as_ref()) {
            Some(path) => {
                self.file.read_sized(path, (size, *kind), context).map(|it| (Some(it.0), it.1))?
            }
            None => (None, self.file.vertices((size.nodes, *kind), context)?),
        })
    }

    /// With its size, in which a free number of edges counts as 0.
    fn problem(
        &self,
        network: Option<Graph>,
        vertices: &Vertices,
        context: &Context<'_>,
    ) -> Outcome<(Problem, Size)> {
        let (kept, given) = (&self.constraints, &self.model.size);
        let is_free = given.edges.is_none()
            && given.mean_degree.is_none()
            && !kept.keeps_degrees()
            && !kept.keep.contains(&Keep::Edges);
        let edges = given.edges.or(is_free.then_some(0));
        let size = match &network {
            Some(graph) => graph.size(),
            None if kept.regular.is_none() && kept.keeps_degrees() => {
                Size::new(given.nodes.unwrap_or(2), 0)?
            }
            None => {
                kept.size(input::given(vertices.space)?, &GraphSize { edges, ..*given }, context)?
            }
        };
        let mut problem =
            Problem::within(vertices.typed(&self.model.energy, context)?, size.space());
        if problem.keeps_connected() && !kept.keeps_connected() {
            context.note("the energy has no value on a graph that is not connected, so only connected ones are searched");
        }
        problem = if kept.keeps_connected() { problem.keep_connected() } else { problem };
        problem = if is_free { problem } else { problem.edges(size.edges()) };
        problem =
            kept.degrees(size, network.as_ref())?.into_iter().fold(problem, Problem::keep_degrees);
        problem = mutual(&kept.keep, network.as_ref())?
            .cloned()
            .into_iter()
            .fold(problem, Problem::keep_mutual);
        Ok((
            network.filter(|_| self.start.is_some()).into_iter().fold(problem, Problem::start),
            size,
        ))
    }
}

pub(crate) fn run(question: Optimize, context: &Context<'_>) -> Outcome<Answer> {
    let (network, vertices) = question.network(context)?;
    let (problem, size) = question.problem(network, &vertices, context)?;
    let Measures { formulas, labels } =
        Measures::parse(&question.watched.measure, &vertices, context)?;
    if let Some(label) = labels.iter().find(|label| TAKEN.contains(&label.as_str())) {
        return refuse(format!("the label `{label}` is taken by another column"));
    }
    let Optimize { target, graph_format, format, limits, .. } = question;
    let (seed, shard) =
        (question.seed.map_or_else(fresh_seed, Ok)?, question.shard.unwrap_or(Shard::WHOLE));
    let (runs, graphs) = (question.runs.map_or(4, saturated), question.graphs.map_or(1, saturated));
    let strategy =
        Strategy::default().seed(seed).shard(shard).runs(runs).graphs(graphs).target(target);
    let strategy = strategy.effort(question.effort.map(|steps| steps.resolve(size.nodes())));
    let strategy = strategy.symmetry(question.symmetry.unwrap_or_default().0);
    strategy.check()?;
    problem.check()?;
    let bytes = u64::from(runs) * (BYTES_AT_WORK + BYTES_KEPT * u64::from(graphs));
    check_memory(bytes * (u64::from(size.nodes()) + u64::from(size.edges())))?;
    if question.out.is_some() {
        graph_format.check(size)?;
        vertices.check(graph_format)?;
    }
    if let Some(format) = question.write.as_deref().map(format_of).transpose()? {
        vertices.dropped_by(format).into_iter().for_each(|note| context.note(note));
        if format == GraphFormat::Graph6.into() {
            GraphFormat::Graph6.check(size)?;
        }
    }
    let files =
        question.write.as_ref().map(|path| BestFiles::new(path, graphs, &vertices)).transpose()?;
    let task = Search::new(problem, strategy)?;

    let work = Searched { task, measures: formulas, names: vertices.names, graph_format, files };
    let (printed, resolved) =
        (Printed { format, table: None }, json!({ "seed": seed, "runs": runs }));
    let job = Record::new("optimize", &question).job(
        context,
        resolved,
        labels,
        printed,
        Work::Search(work.into()),
    );
    let folder = question.out.map(|path| Folder::create_for(&path, shard, context)).transpose()?;
    context.note_seed(question.seed, seed);
    if shard.index() >= runs {
        context.note("this shard has no work, as there are more shards than --runs");
    }
    finish(
        Job { attributes: vertices.attributes, ..job },
        printed,
        Driver { limits, context, folder: folder.as_ref() },
    )
}

/// For `resume --steps`.
pub(super) fn lengthen(job: &mut Job, steps: Steps) -> Outcome {
    let Work::Search(work) = &mut job.work else { return Ok(()) };
    let steps = steps.resolve(work.task.problem().nodes());
    work.task.lengthen(steps)?;
    job.lengthen(steps)
}

/// Refuses a table that a search does not have.
pub(super) fn check(printed: Printed) -> Outcome {
    match printed.table {
        None | Some(Subject::Averages) => Ok(()),
        _ => refuse("a run of optimize prints only its result"),
    }
}

pub(super) fn finish(mut job: Job, printed: Printed, driver: Driver<'_>) -> Outcome<Answer> {
    check(printed)?;
    let mut ended = driver.run(&mut job, |job, control| match &mut job.work {
        Work::Search(work) => Ok(work.task.run(control)?),
        _ => Ok(()),
    });
    let mut findings = Findings::of(job)?;
    if ended.as_ref().err().is_none_or(|failure| failure.kind != ErrorKind::Input) {
        let written = write_files(&mut findings, driver.folder);
        // The folder gets its results whatever becomes of those files.
        if written.is_err() {
            driver.folder.into_iter().try_for_each(|folder| findings.store(folder))?;
            ended = written;
        }
    }
    Answer::of_job(findings, printed, driver.folder, ended)
}

/// Those of `--write`. The checkpoint first learns what they will hold, so that a later stop can replace them.
fn write_files(findings: &mut Findings, folder: Option<&Folder>) -> Outcome {
    let vertices = findings.job.vertices();
    let Work::Search(work) = &mut findings.job.work else { return Ok(()) };
    let Some(files) = &mut work.files else { return Ok(()) };
    let contents =
        files.contents(findings.optimum.graphs.iter().map(|best| &best.graph), &vertices)?;
    let files = files.clone();
    let saved = folder.map_or(Ok(()), |folder| folder.save(&findings.job));
    files.write(&contents).and(saved)
}
