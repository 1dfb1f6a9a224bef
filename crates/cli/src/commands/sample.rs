//! `simulate`, `temper`, `anneal` and `density`: from flags to a running sampler.

use graphgas_energies::{Family, Formula, Hamiltonian, Temperature};
use graphgas_graph_core::{Size, Tracking};
use graphgas_graph_io::Names;
use graphgas_mc_engine::{
    Annealing, Coordinate, FlatHistogram, Method, Sampler, Settings, Shard, Start, Tempering,
};
use serde_json::json;

use crate::args::values::Steps;
use crate::args::{
    AnnealArgs, DensityArgs, FugacityArgs, GraphFormat, ModelArgs, MovesArg, SamplingArgs,
    SimulateArgs, TemperArgs, word,
};
use crate::driver::Driver;
use crate::failure::{Failure, Outcome, refuse};
use crate::folder::{Folder, for_shard};
use crate::job::{Job, Sampled, Work, json_list, tabulate};
use crate::{input, terminal, views};

const FIXED_EDGES: FugacityArgs = FugacityArgs { log_fugacity: None, max_edges: None };

/// What the four commands have in common.
struct Request {
    command: &'static str,
    model: ModelArgs,
    temperatures: Vec<Temperature>,
    sampling: SamplingArgs,
    fugacity: FugacityArgs,
}

impl Request {
    fn of(
        command: &'static str,
        SimulateArgs { model, temperature, sampling, fugacity }: SimulateArgs,
    ) -> Self {
        Self { command, model, temperatures: temperature.0, sampling, fugacity }
    }
}

pub(crate) fn simulate(args: SimulateArgs) -> Outcome {
    Request::of("simulate", args).run(|_| Ok(Method::Simulate))
}

pub(crate) fn temper(args: TemperArgs) -> Outcome {
    let options = Tempering::default().swaps(args.swaps.into()).tune_ladder(args.tune_ladder);
    Request::of("temper", args.common).run(|_| Ok(Method::Temper(options)))
}

pub(crate) fn anneal(
    AnnealArgs { model, temperature, and_back, snapshots, mut sampling }: AnnealArgs,
) -> Outcome {
    let back = temperature.0.iter().rev().skip(1).filter(|_| and_back);
    let temperatures = temperature.0.iter().chain(back).copied().collect();
    sampling.moves.get_or_insert(MovesArg::Relocate);
    sampling.start.get_or_insert("random".into());
    Request { command: "anneal", model, temperatures, sampling, fugacity: FIXED_EDGES }.run(
        |size| {
            let times = snapshots
                .map(|times| times.resolve(size.nodes()))
                .transpose()
                .map_err(Failure::Input)?;
            Ok(Method::Anneal(Annealing::default().snapshots(times.unwrap_or_default())))
        },
    )
}

pub(crate) fn density(
    DensityArgs { model, temperature, over, lowest_temperature, sampling }: DensityArgs,
) -> Outcome {
    let temperatures = temperature.map(|list| list.0).unwrap_or_default();
    // Where the energy has no say, the distribution that is asked for is the one to flatten.
    let no_energy = model.energy.parse::<Formula>()?.families().is_empty()
        || temperatures == [Temperature::INFINITE];
    let profiled =
        sampling.output.view.view.profile.filter(|_| no_energy && lowest_temperature.is_none());
    let coordinate = over.map(Into::into).or(profiled.map(|phi| Coordinate::Order(phi.into())));
    let options = FlatHistogram::default().over(coordinate).lowest_temperature(lowest_temperature);
    Request { command: "density", model, temperatures, sampling, fugacity: FIXED_EDGES }
        .run(|_| Ok(Method::Density(options)))
}

impl Request {
    fn origin(&self) -> Outcome<(Size, Start, Option<Names>)> {
        let given = &self.model.size;
        let start = match self.sampling.start.as_deref().map(|path| (path, path.to_str())) {
            None => Start::Mixed,
            Some((_, Some("random"))) => Start::Random,
            Some((_, Some("star"))) => Start::Star,
            Some((_, Some("clique"))) => Start::Clique,
            Some((path, _)) => {
                let (graph, names) = self.sampling.file.read(path, given.nodes)?.into_parts();
                let size = graph.size();
                if let Some(edges) = given
                    .edges_for(size.nodes().into())?
                    .filter(|&edges| edges != u64::from(size.edges()))
                {
                    return refuse(format!(
                        "{} has {} edges, not M = {edges}: leave out -M",
                        path.display(),
                        size.edges()
                    ));
                }
                return Ok((size, Start::Graph(graph), Some(names)));
            }
        };
        let size = match (given.nodes, given.edges, given.mean_degree, self.fugacity.log_fugacity) {
            // The mean number of edges at zero energy.
            (Some(nodes), None, None, Some(nu)) => Size::new(
                nodes,
                (Size::new(nodes, 0)?.sites() as f64 / (1.0 + (-nu).exp())).round() as u64,
            )?,
            _ => given.size()?,
        };
        Ok((size, start, None))
    }

    fn run(self, method: impl FnOnce(Size) -> Outcome<Method>) -> Outcome {
        let driver = Driver::new(self.sampling.limits);
        let formula: Formula = self.model.energy.parse()?;
        let (size, start, names) = self.origin()?;
        let Self { command, model, temperatures, sampling, fugacity } = self;
        if sampling.graph_format == GraphFormat::Graph6 && size.nodes() > 20_000 {
            return refuse(
                "graph6 takes N² bits, and is limited to N = 20000: choose another --graph-format",
            );
        }
        // 53 bits survive JSON readers that keep all numbers as floats.
        let fresh = || {
            getrandom::u64().map(|bits| bits >> 11).map_err(|error| {
                Failure::System(format!("there is no source of a seed, so give --seed: {error}"))
            })
        };
        let seed = sampling.seed.map_or_else(fresh, Ok)?;
        let [steps, burn_in, every, max_steps] =
            [sampling.steps, sampling.burn_in, sampling.every, sampling.max_steps]
                .map(|steps| steps.map(|steps: Steps| steps.resolve(size.nodes())));
        let (moves, shard) =
            (sampling.moves.unwrap_or(MovesArg::Auto), sampling.shard.unwrap_or(Shard::WHOLE));
        let description = json!({
            "command": command, "nodes": size.nodes(), "edges": size.edges(),
            "temperatures": json_list(&temperatures), "seed": seed, "runs": sampling.runs, "moves": word(moves),
            "start": sampling.start.as_ref().map(|path| path.to_string_lossy()),
            "steps": steps, "burn_in": burn_in, "every": every, "max_steps": max_steps,
            "log_fugacity": fugacity.log_fugacity, "max_edges": fugacity.max_edges,
        });
        let settings = Settings::new(size, temperatures)
            .seed(seed)
            .runs(sampling.runs)
            .moves(moves.into())
            .start(start)
            .steps(steps)
            .burn_in(burn_in)
            .every(every)
            .max_steps(max_steps)
            .log_fugacity(fugacity.log_fugacity)
            .max_edges(fugacity.max_edges.map(|edges| u32::try_from(edges).unwrap_or(u32::MAX)))
            .shard(shard);
        let sampler = Sampler::new(settings, method(size)?)?;
        views::check(sampling.output.view, &sampler)?;
        let energy = prepare(&formula, &sampler)?;
        let folder =
            sampling.output.out.map(|path| Folder::create(&for_shard(&path, shard))).transpose()?;

        if sampling.seed.is_none() {
            terminal::note(&format!("seed {seed}"));
        }
        if sampler.is_finished() {
            let hint = if steps.is_none() {
                ". Without --steps, simulate and temper do not split their runs"
            } else {
                ""
            };
            terminal::note(&format!(
                "this shard has no work, as there are more shards than units of work{hint}"
            ));
        }
        let work = Work::Sampled(Box::new(Sampled {
            sampler,
            names,
            graph_format: sampling.graph_format,
        }));
        let mut job = Job::new(
            &model.energy,
            description,
            sampling.seed.is_none().then_some(seed),
            sampling.output.view,
            work,
        );
        let ending = driver.run(&mut job, &energy, folder.as_ref());
        conclude(ending, |is_stored| {
            views::present(&job, job.view, folder.as_ref().filter(|_| is_stored))
        })
    }
}

/// Checks that the work fits in memory, and tabulates its energy.
pub(super) fn prepare(formula: &Formula, sampler: &Sampler) -> Outcome<Hamiltonian> {
    let by_degrees = formula
        .families()
        .iter()
        .all(|family| matches!(family, Family::DegreeSum | Family::MaxDegree));
    let tracking = if by_degrees { Tracking::MAX_DEGREE } else { Tracking::COMPONENTS };
    input::check_memory(sampler.memory_estimate(tracking, rayon::current_num_threads()))?;
    tabulate(formula, sampler)
}

/// Shows what a run has, however it ended. `present` is told whether the folder can be written.
pub(super) fn conclude(ending: Outcome, present: impl FnOnce(bool) -> Outcome) -> Outcome {
    match ending {
        Err(Failure::Input(_)) => ending,
        Err(Failure::System(_)) => ending.or_else(|failure| present(false).and(Err(failure))),
        Ok(()) | Err(Failure::Stopped(_)) => present(true).and(ending),
    }
}
