//! `simulate`, `temper`, `anneal` and `density`: from a question to a running sampler.

use graphgas_energies::{Family, Formula, Hamiltonian, Temperature};
use graphgas_graph_core::{Graph, Size, Space, Tracking};
use graphgas_mc_engine::{
    Annealing, Control, Coordinate, FlatHistogram, Method, Sampler, Settings, Shard, Start,
    Tempering,
};
use serde_json::json;

use super::record::{Record, json_list};
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{Failure, Outcome, refuse};
use crate::folder::Folder;
use crate::job::{Job, Printed, Profiled, Sampled, Work};
use crate::measures::Measures;
use crate::networks::Vertices;
use crate::profiled::{Quantity, Walks};
use crate::question::{
    Anneal, Density, Fugacity, Model, Moves, Origin, Sampling, Simulate, Steps, Temper,
};
use crate::views::{self, Findings};
use crate::{Answer, constraints, input};

/// About the bytes that a finished chain takes with its results: by itself, and for each edge.
const STORED_CHAIN: [u64; 2] = [500_000, 32];

/// What the four commands have in common.
struct Request {
    record: Record,
    model: Model,
    temperatures: Vec<Temperature>,
    sampling: Sampling,
    fugacity: Fugacity,
    no_scouts: bool,
    graphs: Option<u64>,
    /// For `density`.
    walks: Option<Walks>,
}

impl Request {
    fn of(
        record: Record,
        Simulate { model, temperature, sampling, fugacity, no_scouts, graphs }: Simulate,
    ) -> Self {
        Self {
            record,
            model,
            temperatures: temperature.0,
            sampling,
            fugacity,
            no_scouts,
            graphs,
            walks: None,
        }
    }

    fn with_fixed_edges(
        record: Record,
        model: Model,
        temperatures: Vec<Temperature>,
        sampling: Sampling,
    ) -> Self {
        Self {
            record,
            model,
            temperatures,
            sampling,
            fugacity: Fugacity::default(),
            no_scouts: false,
            graphs: None,
            walks: None,
        }
    }
}

pub(crate) fn simulate(question: Simulate, context: &Context<'_>) -> Outcome<Answer> {
    Request::of(Record::new("simulate", &question), question).run(context, |_| Ok(Method::Simulate))
}

pub(crate) fn temper(question: Temper, context: &Context<'_>) -> Outcome<Answer> {
    let options =
        Tempering::default().swaps(question.swaps.into()).tune_ladder(question.tune_ladder);
    Request::of(Record::new("temper", &question), question.common)
        .run(context, |_| Ok(Method::Temper(options)))
}

pub(crate) fn anneal(question: Anneal, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("anneal", &question);
    let Anneal { model, temperature, and_back, snapshots, mut sampling } = question;
    let back = temperature.0.iter().rev().skip(1).filter(|_| and_back);
    let temperatures = temperature.0.iter().chain(back).copied().collect();
    let plain = if sampling.constraints.keeps_degrees() { Moves::Swap } else { Moves::Relocate };
    sampling.moves.get_or_insert(plain);
    sampling.start.get_or_insert(Origin::Random);
    let method = |size: Size| {
        let times = snapshots
            .map(|times| times.resolve(size.nodes()))
            .transpose()
            .map_err(Failure::input)?;
        Ok(Method::Anneal(Annealing::default().snapshots(times.unwrap_or_default())))
    };
    Request::with_fixed_edges(record, model, temperatures, sampling).run(context, method)
}

pub(crate) fn density(question: Density, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("density", &question);
    let Density {
        model,
        temperature,
        over,
        over_formula,
        range,
        lowest_temperature,
        sampling,
        profile,
        fugacity,
    } = question;
    let temperatures = temperature.map(|list| list.0).unwrap_or_default();
    let view = sampling.output.view;
    let profile = Quantity::profiled(view.view.profile, profile.as_deref(), view.states)?;
    if over.is_some() && over_formula.is_some() {
        return refuse("give one quantity to walk over");
    }
    // An order parameter is walked from its typical value upwards, unless a range says otherwise.
    let (coordinate, over) =
        match over.map(Quantity::from).or(over_formula.as_deref().map(Quantity::named)) {
            Some(Quantity::Energy) => (Some(Coordinate::Energy), None),
            Some(Quantity::Phi(phi)) if range.is_none() || profile.is_some() => {
                (Some(Coordinate::Order(phi.into())), None)
            }
            other => (None, other),
        };
    let options = FlatHistogram::default().over(coordinate).lowest_temperature(lowest_temperature);
    let walks = Some(Walks { profile, over, range, records: sampling.output.out.is_some() });
    Request { fugacity, walks, ..Request::with_fixed_edges(record, model, temperatures, sampling) }
        .run(context, |_| Ok(Method::Density(options)))
}

/// The graphs that are sampled, and where chains begin.
struct Ensemble {
    size: Size,
    /// Whether its M follows from the log-fugacity.
    is_size_free: bool,
    start: Start,
    degrees: Option<Vec<u32>>,
    /// A graph with the mutual pairs that are kept.
    mutual: Option<Graph>,
    vertices: Vertices,
}

impl Request {
    /// One for each run, which is `None` for a fixed number of edges.
    fn log_fugacities(&self) -> Outcome<Vec<Option<f64>>> {
        let all = match (self.fugacity.log_fugacity, &self.fugacity.log_fugacities) {
            (only, None) => return Ok(vec![only]),
            (None, Some(list)) if !list.0.is_empty() => &list.0,
            _ => return refuse("give one log-fugacity, or a list with some"),
        };
        match (1..all.len()).find(|&at| all[..at].contains(&all[at])) {
            Some(at) => refuse(format!("the log-fugacity {} is listed twice", all[at])),
            None => Ok(all.iter().copied().map(Some).collect()),
        }
    }

    /// The size at which chains begin, if nothing but the log-fugacity says.
    fn ideal_size(&self, space: Space, nu: f64) -> Outcome<Size> {
        let mean = (space.sites() as f64 / (1.0 + (-nu).exp())).round() as u64;
        let fewest =
            if self.sampling.constraints.keeps_connected() { space.nodes() - 1 } else { 0 };
        Ok(Size::within(space, mean.max(fewest.into()))?)
    }

    fn ensemble(&self, nu: Option<f64>, context: &Context<'_>) -> Outcome<Ensemble> {
        let Sampling { constraints, file, start, .. } = &self.sampling;
        constraints.check_fugacity(nu.is_some())?;
        let (start, path) = match (start, constraints.degrees_of.as_ref()) {
            (None, path) => (Some(Start::Mixed), path),
            (Some(Origin::Random), path) => (Some(Start::Random), path),
            (Some(Origin::Star), path) => (Some(Start::Star), path),
            (Some(Origin::Clique), path) => (Some(Start::Clique), path),
            (Some(Origin::File(path)), None) => (None, Some(path)),
            (Some(Origin::File(_)), Some(_)) => {
                return refuse("--start FILE --keep degrees needs no --degrees-of");
            }
        };
        let Model { size: given, kind, .. } = &self.model;
        if let Some(path) = path {
            let (graph, vertices) = file.read_sized(path, (given, *kind), context)?;
            let (size, degrees) = (graph.size(), constraints.degrees(graph.size(), Some(&graph))?);
            return Ok(Ensemble {
                size,
                mutual: constraints::mutual(&constraints.keep, Some(&graph))?.cloned(),
                start: start.unwrap_or(Start::Graph(graph)),
                is_size_free: false,
                degrees,
                vertices,
            });
        }
        let vertices = file.vertices((given.nodes, *kind), context)?;
        let space = input::given(vertices.space)?;
        let free = nu.filter(|_| given.edges.is_none() && given.mean_degree.is_none());
        let size = match free {
            Some(nu) => self.ideal_size(space, nu)?,
            None => constraints.size(space, given, context)?,
        };
        Ok(Ensemble {
            size,
            is_size_free: free.is_some(),
            start: start.unwrap_or(Start::Mixed),
            degrees: constraints.degrees(size, None)?,
            mutual: None,
            vertices,
        })
    }

    fn run(
        self,
        context: &Context<'_>,
        method: impl FnOnce(Size) -> Outcome<Method>,
    ) -> Outcome<Answer> {
        let nus = self.log_fugacities()?;
        let Ensemble { size, is_size_free, start, degrees, mutual, vertices } =
            self.ensemble(nus[0], context)?;
        let size_at = |nu: &Option<f64>| match nu.filter(|_| is_size_free) {
            Some(nu) => self.ideal_size(size.space(), nu),
            None => Ok(size),
        };
        let sizes = nus.iter().map(size_at).collect::<Outcome<Vec<_>>>()?;
        let formula = vertices.energy(
            &self.model.energy,
            self.sampling.constraints.keeps_connected(),
            context,
        )?;
        let measures = Measures::parse(&self.sampling.watched.measure, &vertices, context)?;
        let Self { record, temperatures, sampling, fugacity, no_scouts, graphs, walks, .. } = self;
        let fixed = Some(size).filter(|_| nus[0].is_none());
        let resolve = |walks: &Walks| walks.resolve((&formula, fixed), &vertices, context);
        let (profiling, recorded) = walks.as_ref().map(resolve).transpose()?.unzip();
        let (quantity, range) = walks.map_or((None, None), |it| (it.profile, it.range));
        sampling.graph_format.check(size)?;
        if sampling.output.out.is_some() {
            vertices.check(sampling.graph_format)?;
        }
        let seed = sampling.seed.map_or_else(fresh_seed, Ok)?;
        let [steps, burn_in, every, max_steps] =
            [sampling.steps, sampling.burn_in, sampling.every, sampling.max_steps]
                .map(|steps| steps.map(|steps: Steps| steps.resolve(size.nodes())));
        let (moves, runs) = (sampling.moves.unwrap_or_default(), sampling.runs.unwrap_or(4));
        let shard = sampling.shard.unwrap_or(Shard::WHOLE);
        let resolved = json!({
            "nodes": size.nodes(), "edges": size.edges(), "temperatures": json_list(&temperatures),
            "seed": seed, "runs": runs, "moves": moves, "start": sampling.start,
            "steps": steps, "burn_in": burn_in, "every": every, "max_steps": max_steps,
            "log_fugacity": if nus.len() > 1 { json!(nus) } else { json!(nus[0]) }, "max_edges": fugacity.max_edges,
        });
        let method = method(size)?;
        let sampler = |(&nu, size): (&Option<f64>, Size)| {
            let seed = nu.filter(|_| nus.len() > 1).map_or(seed, |nu| seed_at(seed, nu));
            let settings = Settings::new(size, temperatures.clone())
                .seed(seed)
                .runs(runs)
                .moves(moves.into())
                .start(start.clone())
                .steps(steps)
                .burn_in(burn_in)
                .every(every)
                .max_steps(max_steps)
                .log_fugacity(nu)
                .max_edges(fugacity.max_edges.map(saturated))
                .measures(measures.formulas.clone())
                .scouts(!no_scouts)
                .by_phase(sampling.output.view.by_phase)
                .keep_connected(sampling.constraints.keeps_connected())
                .graphs(graphs.map_or(0, saturated))
                .shard(shard);
            let settings = degrees.clone().into_iter().fold(settings, Settings::keep_degrees);
            let settings = mutual.iter().fold(settings, Settings::keep_mutual);
            let profiled =
                |it: Sampler| profiling.clone().into_iter().try_fold(it, Sampler::profiling);
            Sampler::new(settings, method.clone()).and_then(profiled).map_err(|error| {
                match (Failure::from(error), nu) {
                    (failure, Some(nu)) if nus.len() > 1 => Failure::input(format!(
                        "for ν = {nu}, which starts at M = {}: {}",
                        size.edges(),
                        failure.message
                    )),
                    (failure, _) => failure,
                }
            })
        };
        if nus.len() > 1 {
            let chains = u64::from(runs).saturating_mul(temperatures.len() as u64);
            let bytes = |size: &Size| {
                chains.saturating_mul(STORED_CHAIN[0] + STORED_CHAIN[1] * u64::from(size.edges()))
            };
            input::check_memory(sizes.iter().map(bytes).fold(0, u64::saturating_add))?;
        }
        let samplers = nus.iter().zip(sizes).map(sampler).collect::<Outcome<Vec<_>>>()?;
        let own = Printed { format: None, table: quantity.as_ref().map(Quantity::subject) };
        let printed = Printed::from(sampling.output.view).or(own);
        let profiled = Profiled {
            subject: printed.table.filter(|_| quantity.is_some()),
            label: quantity.as_ref().and_then(Quantity::label),
            range: quantity.and_then(|it| it.range(range, fixed)),
            recorded: recorded.unwrap_or_default(),
        };
        views::check(printed, &samplers[0])?;
        let energy = prepare(&formula, &Vec::from_iter(&samplers), context)?;
        let create = |path| Folder::create_for(path, shard, context);
        let folder = sampling.output.out.as_deref().map(create).transpose()?;

        context.note_seed(sampling.seed, seed);
        if samplers.iter().all(Sampler::is_finished) {
            let hint = match steps {
                None => ". Without --steps, simulate and temper do not split their runs",
                Some(_) => "",
            };
            context.note(format!(
                "this shard has no work, as there are more shards than units of work{hint}"
            ));
        }
        if let Some(note) = folder.as_ref().and(vertices.dropped_by(sampling.graph_format.into())) {
            context.note(format!("{note}: the folder has them in attributes.csv"));
        }
        let Vertices { names, attributes, .. } = vertices;
        let run = |sampler| Sampled {
            sampler,
            names: names.clone(),
            graph_format: sampling.graph_format,
        };
        let work = match <[Sampler; 1]>::try_from(samplers) {
            Ok([only]) => Work::Sampled(run(only).into()),
            Err(all) => {
                Work::Fugacities(nus.into_iter().flatten().zip(all.into_iter().map(run)).collect())
            }
        };
        let mut job = Job {
            attributes,
            profiled,
            ..record.job(context, resolved, measures.labels, printed, work)
        };
        let driver = Driver { limits: sampling.limits, context, folder: folder.as_ref() };
        let ended = driver.run(&mut job, sampling_with(&energy));
        Answer::of_job(Findings::of(job)?, printed, folder.as_ref(), ended)
    }
}

/// The work of a job that holds samplers: each in turn, until a pause.
pub(super) fn sampling_with(energy: &Hamiltonian) -> impl Fn(&mut Job, &Control) -> Outcome {
    move |job, control| {
        for sampler in job.work.samplers_mut().into_iter().filter(|it| !it.is_finished()) {
            sampler.run(energy, control)?;
            if !sampler.is_finished() {
                break;
            }
        }
        Ok(())
    }
}

/// The seed of the part of a run that has this value of a parameter, so that no two parts share their random numbers.
pub(crate) fn seed_at(seed: u64, value: f64) -> u64 {
    // Odd, and 2⁶⁴ over the golden ratio.
    seed ^ (value + 0.0).to_bits().swap_bytes().wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A count that is too large stays too large.
pub(super) fn saturated(count: u64) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

/// 53 bits survive JSON readers that keep all numbers as floats.
pub(super) fn fresh_seed() -> Outcome<u64> {
    getrandom::u64().map(|bits| bits >> 11).map_err(|error| {
        Failure::system(format!("there is no source of a seed, so give --seed: {error}"))
    })
}

/// Checks that the work fits in memory, and tabulates the energy for every graph that a sampler can reach.
pub(super) fn prepare(
    formula: &Formula,
    samplers: &[&Sampler],
    context: &Context<'_>,
) -> Outcome<Hamiltonian> {
    let widest = samplers.iter().max_by_key(|sampler| sampler.settings().largest_size().edges());
    let Some(sampler) = widest else { return refuse("the run has nothing to sample") };
    let by_degrees = |family: &Family| matches!(family, Family::DegreeSum | Family::MaxDegree);
    let tracking = match formula.ingredients().iter().all(by_degrees)
        && !sampler.settings().keeps_connected()
    {
        true => Tracking::MAX_DEGREE,
        false => Tracking::COMPONENTS,
    };
    input::check_memory(sampler.memory_estimate(tracking, rayon::current_num_threads()))?;
    let largest = sampler.settings().largest_size();
    let energy = match sampler.is_grand_canonical() {
        // A formula may have no value on the densest graphs. Scouts then keep to the chains' limit.
        true => formula
            .tabulate_up_to(sampler.settings().scouted_size())
            .or_else(|_| formula.tabulate_up_to(largest))?,
        false => formula.tabulate(largest)?,
    };
    note_slow_terms(formula, context);
    Ok(energy)
}

pub(super) fn note_slow_terms(energy: &Formula, context: &Context<'_>) {
    for term in energy.slow_terms() {
        context.note(format!(
            "`{term}` is worked out from scratch at every step, so this energy is slow"
        ));
    }
}
