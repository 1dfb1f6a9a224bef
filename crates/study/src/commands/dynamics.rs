//! `evolve` and `lifetime`: the commands on graphs in time.

use graphgas_dynamics::{self as dynamics, Evolution, Growth, Kinetics, Process, Runs};
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Size, Space};
use graphgas_mc_engine::{Shard, Start};
use serde_json::json;

use super::record::{Record, json_list};
use super::sample::{fresh_seed, note_slow_terms, saturated};
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{Job, Printed, Subject, Timed, Work};
use crate::measures::Measures;
use crate::networks::Vertices;
use crate::question::{Evolve, GraphSize, Growing, Hop, InTime, Lifetime, Origin};
use crate::views::Findings;
use crate::{Answer, input};

/// The columns that only these commands have.
const TAKEN: [&str; 4] = ["time", "ln_time", "method", "log_fugacity"];
/// The most rows of a lifetime, and about the bytes that one needs for each vertex and edge.
const MOST_ROWS: usize = 4000;
const BYTES: u64 = 2000;

/// A question with its start and its formulas read.
struct Request<'a> {
    record: Record,
    common: InTime,
    energy: Formula,
    start: Option<(Size, Start)>,
    vertices: Vertices,
    measures: Measures,
    seed: u64,
    context: &'a Context<'a>,
}

impl InTime {
    /// `None` if nothing is said of it, and it may be left out.
    fn start(
        &self,
        is_optional: bool,
        context: &Context<'_>,
    ) -> Outcome<(Option<(Size, Start)>, Vertices)> {
        let start = match &self.start {
            Some(Origin::File(path)) => {
                let (graph, vertices) =
                    self.file.read_sized(path, (&self.size, self.kind), context)?;
                return Ok((Some((graph.size(), Start::Graph(graph))), vertices));
            }
            Some(Origin::Star) => Start::Star,
            Some(Origin::Clique) => Start::Clique,
            Some(Origin::Random) | None => Start::Random,
        };
        let GraphSize { nodes, edges, mean_degree } = self.size;
        let vertices = self.file.vertices((nodes, self.kind), context)?;
        if is_optional
            && self.start.is_none()
            && vertices.space.is_none()
            && edges.is_none()
            && mean_degree.is_none()
        {
            // Formulas are read for the kind of graph, whatever its size.
            return Ok((None, Vertices::within(self.kind.space(Some(2))?)));
        }
        let edges = edges.or(self.log_fugacity.is_some().then_some(0));
        let size = GraphSize { nodes, edges, mean_degree }
            .size_in(input::given(vertices.space)?, context)?;
        Ok((Some((size, start)), vertices))
    }

    fn kinetics(&self) -> Outcome<Vec<Kinetics>> {
        Ok(match (&self.log_fugacity, self.moves) {
            (Some(_), Some(_)) => {
                return refuse("with a log-fugacity the moves are flips: leave out --moves");
            }
            (Some(list), None) => list.0.iter().copied().map(Kinetics::Flip).collect(),
            (None, Some(Hop::Diffuse)) => vec![Kinetics::Diffuse],
            (None, _) => vec![Kinetics::Relocate],
        })
    }
}

impl<'a> Request<'a> {
    fn new(
        record: Record,
        energy: &str,
        common: InTime,
        grows: bool,
        context: &'a Context<'a>,
    ) -> Outcome<Self> {
        let (start, vertices) = common.start(grows, context)?;
        let energy = vertices.energy(energy, false, context)?;
        let measures = Measures::parse(&common.watched.measure, &vertices, context)?;
        if let Some(label) = measures.labels.iter().find(|label| TAKEN.contains(&label.as_str())) {
            return refuse(format!("the label `{label}` is taken by another column"));
        }
        let seed = common.seed.map_or_else(fresh_seed, Ok)?;
        Ok(Self { record, common, energy, start, vertices, measures, seed, context })
    }

    fn process(&self, temperature: Temperature, kinetics: Kinetics) -> Process {
        let process = Process::new(self.energy.clone(), temperature).kinetics(kinetics);
        let process = process.max_edges(self.common.max_edges.map(saturated));
        self.start
            .iter()
            .cloned()
            .fold(process, |process, (size, start)| process.start(size, start))
    }

    fn runs(&self, usual: u32) -> Runs {
        let runs = Runs::new(self.common.runs.map_or(usual, saturated)).seed(self.seed);
        runs.shard(self.common.shard.unwrap_or(Shard::WHOLE))
            .measures(self.measures.formulas.clone())
    }

    fn holding<T>(&self, task: T) -> Box<Timed<T>> {
        Timed { task, names: self.vertices.names.clone(), graph_format: self.common.graph_format }
            .into()
    }

    fn run(
        self,
        work: Work,
        temperatures: &[Temperature],
        table: Option<Subject>,
    ) -> Outcome<Answer> {
        let Self { record, common, energy, vertices, measures, seed, context, .. } = self;
        let printed = Printed { format: common.format, table };
        let resolved = json!({ "seed": seed, "temperatures": json_list(temperatures) });
        let job = record.job(context, resolved, measures.labels, printed, work);
        if let Some(size) = job.size().filter(|_| common.out.is_some()) {
            common.graph_format.check(size)?;
            vertices.check(common.graph_format)?;
        }
        let job = Job { attributes: vertices.attributes, ..job };
        let folder =
            common.out.map(|path| Folder::create_for(&path, job.shard(), context)).transpose()?;
        note_slow_terms(&energy, context);
        context.note_seed(common.seed, seed);
        if job.is_finished() && job.shard() != Shard::WHOLE {
            context.note("this shard has no work: evolve splits its runs, and lifetime its rows");
        }
        finish(job, printed, Driver { limits: common.limits, context, folder: folder.as_ref() })
    }
}

impl Growing {
    /// The rule and the sizes, if the graph grows.
    fn growth(
        &self,
        vertices: &Vertices,
        context: &Context<'_>,
    ) -> Outcome<Option<(Growth, Vec<u32>)>> {
        let Self { grow_to, attach, kernel, new_edges, rewire } = self;
        let Some(sizes) = grow_to else {
            return match kernel.is_some() || attach.or(*new_edges).or(*rewire).is_some() {
                true => refuse(
                    "--attach, --kernel, --new-edges and --rewire are for growth: give --grow-to",
                ),
                false => Ok(None),
            };
        };
        let growth = Growth::default()
            .kernel(context.filled_in(kernel.as_deref().unwrap_or("1"))?.parse()?)
            .directed(vertices.space.is_some_and(Space::is_directed));
        let growth = growth
            .attach(attach.unwrap_or(1.0))
            .new_edges(new_edges.unwrap_or(0.0))
            .rewire(rewire.unwrap_or(0.0));
        if sizes.0.iter().any(|&nodes| nodes < 2.0) {
            return refuse("each size of --grow-to must be 2 or more");
        }
        let size = |nodes: &f64| Ok(Size::new(nodes.round() as u64, 0)?.nodes());
        Ok(Some((growth, sizes.0.iter().map(size).collect::<Outcome<_>>()?)))
    }
}

pub(crate) fn evolve(question: Evolve, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("evolve", &question);
    let Evolve { energy, temperature, time, degrees, graphs, common, growing } = question;
    let grows = growing.grow_to.is_some();
    if grows == time.is_some() {
        return refuse(
            "give either --time, to follow a graph of N vertices, or --grow-to, to add vertices",
        );
    }
    let is_moved = !grows || growing.rewire.is_some_and(|moves| moves > 0.0);
    let temperature = match temperature.as_ref().map(|list| &list.0[..]) {
        Some(&[only]) => only,
        Some(_) => return refuse("evolve takes one temperature, as its rows are times"),
        None if energy.is_some() && is_moved => return refuse("give the temperature with -T"),
        None => Temperature::INFINITE,
    };
    let [kinetics] = common.kinetics()?[..] else {
        return refuse("evolve takes one log-fugacity, as its rows are times");
    };
    if energy.is_some() && !is_moved {
        context.note("without --rewire the energy is only measured, and moves no edge");
    }
    let mut request =
        Request::new(record, energy.as_deref().unwrap_or("0"), common, grows, context)?;
    let process = request.process(temperature, kinetics);
    let evolution = match growing.growth(&request.vertices, context)? {
        Some((growth, sizes)) => {
            // New vertices have no names, so all go by their numbers.
            request.vertices = Vertices::within(request.vertices.space);
            Evolution::growing(process, growth, sizes, request.runs(16))?
        }
        None => {
            input::check_memory(
                request.start.as_ref().map_or(0, |it| 24 * u64::from(it.0.nodes())),
            )?;
            Evolution::in_time(process, time.unwrap_or_default().0, request.runs(32))?
        }
    };
    if graphs > Some(evolution.runs() as u64) {
        return refuse(format!(
            "--graphs stores the last graph of each run, and there are {}: raise --runs",
            evolution.runs()
        ));
    }
    let evolution = evolution.keeping_graphs(graphs.map_or(0, saturated));
    input::check_memory(evolution.memory_estimate(rayon::current_num_threads()))?;
    let work = Work::Evolution(request.holding(evolution));
    request.run(work, &[temperature], degrees.then_some(Subject::Degrees))
}

pub(crate) fn lifetime(question: Lifetime, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("lifetime", &question);
    let Lifetime { energy, temperature, until, precision, max_steps, common } = question;
    let (kinetics, temperatures) = (common.kinetics()?, temperature.0);
    let request = Request::new(record, &energy, common, false, context)?;
    let has_words = |text: &str| {
        text.contains(['&', '|']) || [" and ", " or "].iter().any(|word| text.contains(word))
    };
    let condition = |text: String| match request.vertices.typed(&text, context) {
        Err(_) if has_words(&text) => refuse(
            "join conditions as (kmax>9)*(smax<30) for both, or (kmax>9)+(smax<30) for either",
        ),
        parsed => parsed,
    };
    let until = until.map(condition).transpose()?;
    let rows = kinetics.len() * temperatures.len();
    if rows > MOST_ROWS {
        return refuse(format!(
            "the temperatures times the log-fugacities can be at most {MOST_ROWS}"
        ));
    }
    let (nodes, edges) = request.start.as_ref().map_or((0, 0), |it| (it.0.nodes(), it.0.edges()));
    let bulk = u64::from(nodes) + u64::from(edges);
    input::check_memory(bulk * (BYTES * rayon::current_num_threads() as u64 + 100 * rows as u64))?;
    let each =
        kinetics.iter().flat_map(|&kinetics| temperatures.iter().map(move |&it| (it, kinetics)));
    let processes = each.map(|(temperature, kinetics)| request.process(temperature, kinetics));
    let lifetime =
        dynamics::Lifetime::new(processes, until, request.runs(32))?.precision(precision)?;
    let work =
        Work::Lifetime(request.holding(lifetime.max_steps(max_steps.map(|it| it.resolve(nodes)))));
    request.run(work, &temperatures, None)
}

/// Refuses a table that the work does not have.
pub(super) fn check(printed: Printed, work: &Work) -> Outcome {
    match (printed.table, work) {
        (None | Some(Subject::Averages), _) | (Some(Subject::Degrees), Work::Evolution(_)) => {
            Ok(())
        }
        _ => refuse(
            "a run of evolve prints its averages or --degrees, and one of lifetime only its results",
        ),
    }
}

pub(super) fn finish(mut job: Job, printed: Printed, driver: Driver<'_>) -> Outcome<Answer> {
    check(printed, &job.work)?;
    let ended = driver.run(&mut job, |job, control| match &mut job.work {
        Work::Evolution(work) => Ok(work.task.run(control)?),
        Work::Lifetime(work) => Ok(work.task.run(control)?),
        _ => Ok(()),
    });
    Answer::of_job(Findings::of(job)?, printed, driver.folder, ended)
}
