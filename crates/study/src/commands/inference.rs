//! `null` and `fit`: the commands on one network.

use std::ops::Range;

use graphgas_graph_core::{Edge, Graph, Kind};
use graphgas_graph_io::Network;
use graphgas_inference::{self as inference, FitOptions, NullModel, NullOptions};
use graphgas_mc_engine::{Settings, Shard};
use serde_json::json;

use super::record::Record;
use super::sample::{fresh_seed, saturated};
use super::several;
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{Inference, Job, Printed, Subject, Work};
use crate::measures::Measures;
use crate::networks::{Vertices, caveats};
use crate::own_terms::OwnTerms;
use crate::question::{Fit, GraphFormat, Keep, Null, OnNetwork, Steps};
use crate::views::Findings;
use crate::{Answer, constraints, input, misfit};

/// What `null` compares by default, less what the ensemble fixes.
const STANDARD: [&str; 7] =
    ["triangles", "clustering", "squares", "assortativity", "kmax", "components", "nmax"];
/// The same for two modes: nestedness, co-occurrence, and whether generalists meet specialists.
const OF_TWO_MODES: [&str; 4] = ["nodf", "c_score", "squares", "assortativity"];
/// The mean distance joins them up to this N · M.
const FEW_PATHS: u64 = 5_000_000;
/// The settings that say how a file is read.
const OF_FILE: [&str; 16] = [
    "pairs",
    "directed",
    "two_mode",
    "modes",
    "attributes",
    "input_format",
    "separator",
    "skip_rows",
    "columns",
    "ends",
    "tie_column",
    "sheet",
    "variable",
    "no_comments",
    "encoding",
    "nodes",
];
/// The pairs that are predicted by default: absent ones, and unobserved ones.
const PREDICTIONS: (u32, u32) = (1000, 100_000);
/// The most that a null model takes.
const MOST_MEASURES: usize = 64;
/// About the bytes of the chains of a run, for each vertex and edge.
const BYTES: u64 = 900;

/// A question with its network read.
struct Request<'a> {
    record: Record,
    common: OnNetwork,
    vertices: Vertices,
    caveats: Vec<String>,
    seed: u64,
    context: &'a Context<'a>,
}

impl<'a> Request<'a> {
    /// With the network's graph, and the ensemble that keeps its connectedness if asked to, and its `degrees`.
    fn new(
        record: Record,
        common: OnNetwork,
        (network, caveats): (Network, Vec<String>),
        (keep, degrees): (&[Keep], bool),
        context: &'a Context<'a>,
    ) -> Outcome<(Self, Graph, Settings)> {
        let (vertices, graph) = (Vertices::of(&network), network.into_parts().0);
        common.graph_format.unwrap_or_default().check(graph.size())?;
        common
            .graph_format
            .filter(|_| common.out.is_some())
            .map_or(Ok(()), |it| vertices.check(it))?;
        let (nodes, edges) = (u64::from(graph.node_count()), u64::from(graph.edge_count()));
        input::check_memory(
            (BYTES * (nodes + edges))
                .saturating_add(common.graphs.unwrap_or(0).min(1 << 20) * 16 * edges),
        )?;
        let seed = common.seed.map_or_else(fresh_seed, Ok)?;
        let settings = Settings::new(graph.size(), [])
            .seed(seed)
            .keep_connected(keep.contains(&Keep::Connected));
        let settings =
            if degrees { settings.keep_degrees(graph.degrees().to_vec()) } else { settings };
        let settings = constraints::mutual(keep, Some(&graph))?
            .into_iter()
            .fold(settings, Settings::keep_mutual);
        Ok((Self { record, common, vertices, caveats, seed, context }, graph, settings))
    }

    fn holding<T>(&self, task: T) -> Box<Inference<T>> {
        let keeping = if self.vertices.of_vertices().next().is_none() {
            GraphFormat::Edges
        } else {
            GraphFormat::Graphml
        };
        let keeping = self.vertices.format_or_other(keeping);
        let (names, source) =
            (self.vertices.names.clone(), self.record.flags(|name| OF_FILE.contains(&name)));
        let graph_format = self.common.graph_format.unwrap_or(keeping);
        Inference { task, names, graph_format, source, caveats: self.caveats.clone() }.into()
    }

    fn run(self, work: Work, labels: Vec<String>, table: Option<Subject>) -> Outcome<Answer> {
        let Self { record, common, vertices, seed, context, .. } = self;
        let printed = Printed { format: common.format, table };
        let job = Job {
            attributes: vertices.attributes,
            ..record.job(context, json!({ "seed": seed }), labels, printed, work)
        };
        let folder =
            common.out.map(|path| Folder::create_for(&path, job.shard(), context)).transpose()?;
        context.note_seed(common.seed, seed);
        if job.is_finished() && matches!(job.work, Work::Null(_)) {
            context.note("this shard has no work: null splits its runs if --steps is given, and its measures with --tail");
        }
        finish(job, printed, Driver { limits: common.limits, context, folder: folder.as_ref() })
    }
}

impl OnNetwork {
    fn has_several(&self) -> bool {
        self.by_network || !self.others.is_empty()
    }
}

/// The networks of a question, and the rest of it, which is quick to copy.
fn without_others<Q>(mut question: Q, common: fn(&mut Q) -> &mut OnNetwork) -> (OnNetwork, Q) {
    (std::mem::take(common(&mut question)), question)
}

pub(crate) fn null(question: Null, context: &Context<'_>) -> Outcome<Answer> {
    if question.common.has_several() {
        if question.shard.is_some() {
            return refuse(
                "--shard splits the work on one network: give each task some of the files",
            );
        }
        let (all, one) = without_others(question, |it| &mut it.common);
        return several::run(&all, context, |common, own| {
            null(Null { common, ..one.clone() }, own)
        });
    }
    let record = Record::new("null", &question);
    let Null {
        measure,
        keep,
        tail,
        samples,
        steps,
        burn_in,
        every,
        max_steps,
        moves,
        runs,
        shard,
        common,
    } = question;
    let is_soft = keep.contains(&Keep::ExpectedDegrees);
    if is_soft && (keep.iter().any(|&it| it != Keep::ExpectedDegrees) || moves.is_some()) {
        return refuse(
            "--keep expected-degrees draws each graph anew, so it goes with no other --keep and no --moves",
        );
    }
    let degrees = keep.contains(&Keep::Degrees) || !(keep.contains(&Keep::Edges) || is_soft);
    let network = common.file.read(&common.network, (common.nodes, common.kind), context)?;
    let caveats = caveats(&network, false);
    let made = context.caller.measures.iter();
    let terms = OwnTerms(
        made.map(|(name, make)| (name.clone(), make(&common.network, &network))).collect(),
    );
    let (mut request, network, settings) =
        Request::new(record, common, (network, caveats), (&keep, degrees), context)?;
    request.vertices.terms = terms;
    let size = network.size();
    let kind = size.space().kind();
    let standard = || {
        if kind == Kind::Directed {
            return vec!["triadcensus".into()];
        }
        let has_few_paths = u64::from(size.nodes()) * u64::from(size.edges()) <= FEW_PATHS;
        let is_idle = |text: &&str| {
            let is_even = |side: Range<u32>| {
                network.degrees()[side.start as usize..side.end as usize]
                    .is_sorted_by(|a, b| a == b)
            };
            let is_regular =
                degrees && (is_even(size.space().tails()) || is_even(size.space().heads()));
            text.parse().is_ok_and(|formula| settings.fixes(&formula))
                || (*text == "nmax" && settings.keeps_connected())
                || (*text == "assortativity" && is_regular)
        };
        let all = match kind {
            Kind::TwoMode => OF_TWO_MODES.into(),
            _ => {
                Vec::from_iter(STANDARD.into_iter().chain(has_few_paths.then_some("mean_distance")))
            }
        };
        all.into_iter().filter(|text| !is_idle(text)).map(String::from).collect()
    };
    let measures = Measures::parse(
        &if measure.is_empty() { standard() } else { measure },
        &request.vertices,
        context,
    )?
    .with_parts(MOST_MEASURES, context);
    let resolved = |steps: Option<Steps>| steps.map(|steps| steps.resolve(size.nodes()));
    let options = NullOptions::default()
        .runs(runs.unwrap_or(4))
        .samples(samples)
        .steps(resolved(steps))
        .burn_in(resolved(burn_in))
        .every(resolved(every))
        .max_steps(resolved(max_steps))
        .tail(tail)
        .expected_degrees(is_soft)
        .graphs(request.common.graphs.map_or(0, saturated))
        .shard(shard.unwrap_or(Shard::WHOLE));
    let model = NullModel::new(
        network,
        settings.moves(moves.unwrap_or_default().into()),
        measures.formulas,
        options,
    )?;
    let work = Work::Null(request.holding(model));
    request.run(work, measures.labels, None)
}

/// The offsets that stand for the caps on the degrees.
fn caps(question: &Fit, network: &Graph, vertices: &Vertices) -> Outcome<String> {
    let (space, mut text) = (network.space(), String::new());
    let caps = [
        ("--max-degree", question.max_degree, ["k", "k", "k"], 0..space.ends()),
        ("--max-out", question.max_out, ["", "kout", "k*(mode==1)"], space.tails()),
        ("--max-in", question.max_in, ["", "kin", "k*(mode==2)"], space.heads()),
    ];
    for (flag, cap, degrees, ends) in
        caps.into_iter().filter_map(|(flag, cap, degrees, ends)| Some((flag, cap?, degrees, ends)))
    {
        let degree =
            degrees[usize::from(space.is_directed()) + 2 * usize::from(space.modes().is_some())];
        let of = |end: u32| {
            if degree == "k" {
                network.degree(space.vertex(end))
            } else {
                network.degrees()[end as usize]
            }
        };
        if degree.is_empty() {
            return refuse(format!(
                "{flag} is for a directed or two-mode network: give --max-degree"
            ));
        } else if let Some(end) = { ends }.find(|&end| of(end) > cap) {
            let name = vertices.names.as_ref().map_or("", |names| names.get(space.vertex(end)));
            return refuse(format!(
                "the vertex {name:?} has the degree {}, which is above {flag} {cap}",
                of(end)
            ));
        }
        text += &format!(" + offset(sum(max({degree}-{cap},0)), -inf)");
    }
    Ok(text)
}

pub(super) fn with_standard_checks(
    mut measures: Measures,
    network: &Graph,
    vertices: &Vertices,
) -> Measures {
    for label in misfit::standard(network.size(), &vertices.attributes) {
        if let Ok(formula) = vertices.formula(&label, &OwnTerms::default()) {
            measures.add(&label, formula);
        }
    }
    measures
}

/// The number of pairs to predict.
pub(super) fn predictions(is_asked: bool, top: Option<u64>, unobserved: &[Edge]) -> Outcome<u32> {
    let usual = if unobserved.is_empty() { PREDICTIONS.0 } else { PREDICTIONS.1 };
    match top {
        Some(0) => refuse("--top takes at least 1"),
        _ => Ok(if is_asked { top.map_or(usual, saturated) } else { 0 }),
    }
}

pub(crate) fn fit(question: Fit, context: &Context<'_>) -> Outcome<Answer> {
    if question.common.has_several() {
        let (all, one) = without_others(question, |it| &mut it.common);
        return several::run(&all, context, |common, own| fit(Fit { common, ..one.clone() }, own));
    }
    let (record, keep, common) =
        (Record::new("fit", &question), &question.keep, question.common.clone());
    if keep.contains(&Keep::ExpectedDegrees) {
        return refuse(
            "a fit keeps the degrees on average by a term: add sociality, or sender + receiver, or b1sociality + b2sociality",
        );
    }

    if question.terms.split(['+', '~']).any(|term| term.trim() == "triadcensus") {
        return refuse(
            "the 16 types of triad add up to a constant: write triadcensus(1:15), without edges, or choose fewer",
        );
    }
    let network = common.file.read_as(
        &common.network,
        (common.nodes, common.kind),
        keep.is_empty(),
        context,
    )?;
    let mut unobserved = if keep.is_empty() { network.unobserved() } else { Vec::new() };
    if let Some(path) = &question.missing {
        unobserved.extend(common.file.unobserved(path, &network, context)?);
    }
    let caveats = caveats(&network, keep.is_empty());
    let (request, network, settings) = Request::new(
        record,
        common,
        (network, caveats),
        (keep, keep.contains(&Keep::Degrees)),
        context,
    )?;
    let text = context.filled_in_with(&question.terms, &question.free)?
        + &caps(&question, &network, &request.vertices)?;
    let terms = request.vertices.formula(&text, &context.caller.terms)?;
    terms.warnings().iter().for_each(|warning| context.warn(warning));
    for term in terms.slow_terms() {
        context.note(format!(
            "`{term}` is worked out from scratch at every step, so this fit is slow"
        ));
    }
    let measures = Measures::parse(&question.measure, &request.vertices, context)?;
    let measures = with_standard_checks(measures, &network, &request.vertices);
    let options = FitOptions::default()
        .keep_edges(keep.contains(&Keep::Edges))
        .effort(question.effort.unwrap_or(1.0))
        .graphs(request.common.graphs.map_or(0, saturated))
        .predictions(predictions(question.predict, question.top, &unobserved)?)
        .unobserved(unobserved)
        .measures(measures.formulas);
    let work = Work::Fit(request.holding(inference::Fit::new(network, settings, terms, options)?));
    request.run(work, measures.labels, question.predict.then_some(Subject::Predictions))
}

/// Refuses a table that these commands do not have.
pub(super) fn check(printed: Printed) -> Outcome {
    match printed.table {
        None
        | Some(
            Subject::Averages | Subject::Predictions | Subject::Goodness | Subject::Covariance,
        ) => Ok(()),
        _ => refuse("a run of null or fit prints only its results"),
    }
}

pub(super) fn finish(mut job: Job, printed: Printed, driver: Driver<'_>) -> Outcome<Answer> {
    check(printed)?;
    let ended = driver.run(&mut job, |job, control| match &mut job.work {
        Work::Null(work) => Ok(work.task.run(control)?),
        Work::Fit(work) => Ok(work.task.run(control)?),
        _ => Ok(()),
    });
    Answer::of_job(Findings::of(job)?, printed, driver.folder, ended)
}
