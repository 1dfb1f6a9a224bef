//! `phases`: a scan at each size, counted where that is quick.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use graphgas_energies::{Family, Formula, Hamiltonian, Temperature};
use graphgas_enumerate::{Exact, Method};
use graphgas_graph_core::{Graph, OrderParameter, Size};
use graphgas_mc_engine::random::of_search;
use graphgas_mc_engine::{Control, Counts, SamplerError, Scan, Shard};
use graphgas_search::{Problem, Search, Strategy};
use serde_json::json;

use super::plane;
use super::record::Record;
use super::sample::fresh_seed;
use crate::constraints::mutual;
use crate::context::Cancel;
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{Job, Printed, Scans, Subject, Work};
use crate::measures::Measures;
use crate::plane::Plane;
use crate::plane::recipe::{Held, Parameter, Recipe};
use crate::question::{FileOptions, Phases, Scanned};
use crate::views::Findings;
use crate::{Answer, input};

const MOST_SIZES: usize = 32;
/// About what a scan holds for each vertex and edge: the graphs of its probes, and running chains.
const BYTES: u64 = 5000;
/// The steps of the search for a low graph, for each vertex and edge. Where they would be more than the second number,
/// which takes some tenths of a second, it could not do better than the scouts.
const SEARCH_SWEEPS: u64 = 5000;
const MOST_SEARCH_STEPS: u64 = 1_500_000;

impl Phases {
    fn parameter(&self) -> Option<Parameter> {
        self.across.as_ref().map(|across| Parameter::named(&across.name))
    }

    fn is_along_edges(&self) -> bool {
        self.scan != Scanned::Temperature || self.parameter() == Some(Parameter::Temperature)
    }

    fn varies_edges(&self) -> bool {
        self.is_along_edges()
            || self.log_fugacity.is_some()
            || self.parameter() == Some(Parameter::LogFugacity)
    }

    pub(super) fn may_count(&self) -> bool {
        !self.no_counting
            && self.watched.measure.is_empty()
            && !self.constraints.keeps_degrees()
            && !self.constraints.keeps_connected()
    }

    /// What its scans hold fixed, if that is no number of edges. What `--across` varies has any value.
    fn held(&self) -> Outcome<Option<Held>> {
        let (given, parameter) = (&self.model.size, self.parameter());
        let has_edges = given.edges.is_some() || given.mean_degree.is_some();
        let is_across = |own: Parameter| parameter == Some(own);
        Ok(match (self.is_along_edges(), self.temperature, self.log_fugacity) {
            _ if self.varies_edges() && (has_edges || is_across(Parameter::MeanDegree)) => {
                return refuse(
                    "the number of edges varies with a log-fugacity: leave out -M and the mean degree",
                );
            }
            (false, Some(_), _) => {
                return refuse(
                    "phases finds its own temperatures: leave out -T, or add --scan log-fugacity",
                );
            }
            (true, _, nu) if nu.is_some() || is_across(Parameter::LogFugacity) => {
                return refuse("a scan along the log-fugacity finds its own: give it none");
            }
            (true, Some(_), _) if is_across(Parameter::Temperature) => {
                return refuse("--across gives the temperatures: leave out -T");
            }
            (false, _, Some(_)) if is_across(Parameter::LogFugacity) => {
                return refuse("--across gives the log-fugacities: leave out --log-fugacity");
            }
            (true, None, _) if is_across(Parameter::Temperature) => {
                Some(Held::Temperature(Temperature::INFINITE))
            }
            (true, None, _) => {
                return refuse("give the temperature of a scan along the log-fugacity with -T");
            }
            (true, Some(temperature), _) => Some(Held::Temperature(temperature)),
            (false, None, nu) if self.varies_edges() => Some(Held::LogFugacity(nu.unwrap_or(0.0))),
            _ if !is_across(Parameter::MeanDegree) => None,
            _ if has_edges || self.constraints.keeps_degrees() || self.start.is_some() => {
                return refuse(
                    "--across gives the mean degrees: leave out -M, --mean-degree and any degrees or network to keep",
                );
            }
            _ => Some(Held::Edges(0)),
        })
    }
}

fn sizes(question: &Phases) -> Outcome<Vec<u64>> {
    let mut sizes = match (&question.sizes[..], question.model.size.nodes, question.varies_edges())
    {
        ([], Some(nodes), _) => vec![nodes],
        ([], None, false) if question.scaling => (0..6).map(|doublings| 500 << doublings).collect(),
        ([], None, _) if question.scaling => vec![16, 32, 64, 128],
        ([], None, _) => {
            return refuse("give the number of vertices with -N, or several with --sizes");
        }
        (sizes, None, _) if question.model.size.edges.is_none() => sizes.to_vec(),
        _ => return refuse("--sizes goes with --mean-degree, and not with -N or -M"),
    };
    sizes.sort_unstable();
    sizes.dedup();
    if sizes.len() > MOST_SIZES {
        refuse(format!("there can be at most {MOST_SIZES} sizes"))
    } else if question.scaling && sizes.len() < 3 {
        refuse("--scaling needs three sizes or more")
    } else {
        Ok(sizes)
    }
}

pub(crate) fn run(mut question: Phases, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("phases", &question);
    let file = FileOptions {
        attributes: question.attributes.clone(),
        pairs: question.pairs.clone(),
        ..FileOptions::default()
    };
    let constraints = &question.constraints;
    constraints.check_fugacity(question.varies_edges())?;
    let (given, kind) = (&question.model.size, question.model.kind);
    let (network, mut vertices) = match question.start.as_ref().or(constraints.degrees_of.as_ref())
    {
        Some(_) if !question.sizes.is_empty() || question.scaling => {
            return refuse("a network has one size: leave out --sizes and --scaling");
        }
        Some(path) => file
            .read_sized(path, (given, kind), context)
            .map(|(graph, vertices)| (Some(graph), vertices))?,
        None => (None, file.vertices((given.nodes, kind), context)?),
    };
    // With several sizes, the modes give only their ratio.
    let has_sizes = vertices.names.is_none() && (question.scaling || !question.sizes.is_empty());
    question.model.size.nodes =
        given.nodes.or(vertices.space.filter(|_| !has_sizes).map(|space| space.nodes().into()));
    let seed = question.seed.map_or_else(fresh_seed, Ok)?;
    let (sizes, held) = (sizes(&question)?, question.held()?);
    let smallest = input::given(
        vertices.space.map_or_else(|| kind.space(sizes.first().copied()), |it| Ok(Some(it)))?,
    )?;
    vertices.space = Some(smallest);
    let measures = Measures::parse(&question.watched.measure, &vertices, context)?;
    let recipe = |&nodes: &u64| {
        let space = smallest.scaled_to(nodes)?;
        let size = match (&network, held) {
            (Some(network), _) => network.size(),
            (_, Some(_)) => Size::within(space, 0)?,
            _ => constraints.size(space, &question.model.size, context)?,
        };
        Ok(Recipe {
            nodes: size.nodes(),
            sided: Some(space).filter(|space| !space.is_undirected()),
            mutual: mutual(&constraints.keep, network.as_ref())?.map(|graph| graph.edges().into()),
            held: held.unwrap_or(Held::Edges(size.edges())),
            degrees: constraints.degrees(size, network.as_ref())?,
            connected: constraints.keeps_connected(),
            // Sizes must not share their random numbers.
            seed: seed ^ nodes << 40,
            measures: measures.formulas.clone(),
        })
    };
    let recipes = sizes.iter().map(recipe).collect::<Outcome<Vec<_>>>()?;
    let shard = question.shard.unwrap_or(Shard::WHOLE);
    let work = match &question.across {
        Some(across) => {
            Work::Plane(plane::plan(&question, across, recipes, (&vertices, context))?.into())
        }
        None if question.points => return refuse("--points needs a diagram: give --across"),
        None => {
            let formula = vertices.energy(
                &question.model.energy,
                question.constraints.keeps_connected(),
                context,
            )?;
            let scans = recipes.iter().map(Recipe::scan).collect::<Outcome<Vec<_>>>()?;
            check_memory(&scans)?;
            scans.iter().try_for_each(|scan| tabulate(&formula, scan).map(drop))?;
            Work::Scans(Scans {
                scans,
                shard,
                seed,
                may_count: question.may_count(),
                names: vertices.names,
            })
        }
    };

    let create = |path| Folder::create_for(path, shard, context);
    let folder = question.out.as_deref().map(create).transpose()?;
    context.note_seed(question.seed, seed);
    let table =
        question.points.then_some(Subject::Points).or(question.scaling.then_some(Subject::Scaling));
    let printed = Printed { format: question.format, table };
    let resolved = json!({ "sizes": sizes, "seed": seed, "temperature": question.temperature.map(|it| it.to_string()) });
    let job = Job {
        attributes: vertices.attributes,
        ..record.job(context, resolved, measures.labels, printed, work)
    };
    finish(job, printed, Driver { limits: question.limits, context, folder: folder.as_ref() })
}

pub(super) fn check_memory<'a>(scans: impl IntoIterator<Item = &'a Scan>) -> Outcome {
    let bytes = |scan: &Scan| BYTES * u64::from(scan.size().nodes() / 8 + scan.size().edges());
    input::check_memory(scans.into_iter().map(bytes).sum())
}

/// Refuses a table that scans do not have.
pub(super) fn check(printed: Printed) -> Outcome {
    match printed.table {
        None | Some(Subject::Averages | Subject::Scaling | Subject::Points) => Ok(()),
        _ => refuse("a run of phases has only its transitions and their scaling"),
    }
}

pub(super) fn finish(mut job: Job, printed: Printed, driver: Driver<'_>) -> Outcome<Answer> {
    check(printed)?;
    let (formula, cancel) = (job.energy()?, &driver.context.caller.cancel);
    let (text, vertices, terms) = (job.formula.clone(), job.vertices(), job.own_terms.clone());
    let energy_at =
        |plane: &Plane, value| vertices.formula(&plane.formula_at(&text, value)?, &terms);
    let ended = driver.run(&mut job, |job, control| match &mut job.work {
        Work::Scans(work) => advance(work, &formula, control, cancel),
        Work::Plane(work) => plane::advance(work, energy_at, control, cancel),
        _ => Ok(()),
    });
    Answer::of_job(Findings::of(job)?, printed, driver.folder, ended)
}

pub(super) fn tabulate(formula: &Formula, scan: &Scan) -> Outcome<Hamiltonian> {
    Ok(match scan.varies_edges() {
        true => formula.tabulate_up_to(scan.size())?,
        false => formula.tabulate(scan.size())?,
    })
}

/// The sizes in turn, until a pause. Each uses all threads.
fn advance(work: &mut Scans, formula: &Formula, control: &Control, cancel: &Cancel) -> Outcome {
    for index in 0..work.scans.len() {
        if work.is_own(index) && !work.scans[index].is_finished() {
            advance_scan(&mut work.scans[index], (formula, work.may_count), control, cancel)?;
            if !work.scans[index].is_finished() {
                break;
            }
        }
    }
    Ok(())
}

pub(super) fn advance_scan(
    scan: &mut Scan,
    (formula, may_count): (&Formula, bool),
    control: &Control,
    cancel: &Cancel,
) -> Outcome {
    let energy = tabulate(formula, scan)?;
    if may_count && !scan.has_begun() && !scan.varies_edges() && is_quick(formula, scan.size()) {
        let counted = cancel.over_sums(|| {
            let exact = Exact::with_levels(&energy.clone().without_constant())?;
            let counts =
                ExactCounts { exact, origin: energy.constant(), is_rounded: AtomicBool::default() };
            let mut counted = scan.clone();
            counted.count(&energy, &counts)?;
            Ok((!counts.is_rounded.into_inner()).then_some(counted))
        });
        if cancel.cause().is_some() {
            return Ok(());
        }
        counted?.into_iter().for_each(|counted| *scan = counted);
    }
    if !scan.has_begun() && !scan.varies_edges() {
        lowest_found(scan, formula).iter().for_each(|graph| scan.know_of(graph));
    }
    Ok(scan.run(&energy, control)?)
}

/// That of a short search. A small graph may have a tight packing for its ground state, which no scout falls into.
fn lowest_found(scan: &Scan, formula: &Formula) -> Option<Graph> {
    let (size, settings) = (scan.size(), scan.settings());
    let bulk = u64::from(size.nodes()) + u64::from(size.edges());
    let steps = Some(SEARCH_SWEEPS * bulk).filter(|&steps| steps <= MOST_SEARCH_STEPS)?;
    let mut problem = Problem::within(formula.clone(), size.space()).edges(size.edges());
    if settings.keeps_degrees() {
        let graph = settings.some_graph(&mut of_search(0, 0)).ok()?;
        problem = match settings.keeps_mutual() {
            true => problem.keep_mutual(graph),
            false => problem.keep_degrees(graph.degrees().to_vec()),
        };
    }
    problem = if settings.keeps_connected() { problem.keep_connected() } else { problem };
    // A slow term makes each step dearer in proportion.
    let steps = if formula.slow_terms().is_empty() { steps } else { SEARCH_SWEEPS };
    let mut search = Search::new(problem, Strategy::default().runs(1).effort(steps)).ok()?;
    search.run(&Control::default()).ok()?;
    Some(search.optimum().ok()?.graphs.into_iter().next()?.graph)
}

/// Whether the exact sums take no longer than sampling would, hundreds of temperatures included.
fn is_quick(formula: &Formula, size: Size) -> bool {
    let is_linear_in_largest =
        formula.families().iter().all(|&family| family == Family::LargestComponent);
    let most_edges = match Method::choose(formula, size, None) {
        Ok(Method::Topologies) => 12,
        Ok(Method::Components) if is_linear_in_largest => {
            if size.nodes() >= 3 * size.edges() {
                1000
            } else {
                200
            }
        }
        Ok(Method::Labelled) => return Method::is_quick_by_labels(formula, size),
        Ok(_) => 40,
        Err(_) => return false,
    };
    size.edges() <= most_edges
}

struct ExactCounts {
    /// Without the constant part of the energy, which would round the rest.
    exact: Exact,
    origin: f64,
    /// Whether a sum has failed, so that the scan has to sample.
    is_rounded: AtomicBool,
}

impl Counts for ExactCounts {
    fn moments(&self, beta: f64) -> [f64; 2] {
        let averages = Temperature::new(beta.recip()).ok().and_then(|at| self.exact.at(at).ok());
        self.is_rounded.fetch_or(averages.is_none(), Relaxed);
        averages.map_or([f64::NAN; 2], |averages| {
            [self.origin + averages.energy, averages.heat_capacity / (beta * beta)]
        })
    }

    fn distribution(&self, of: Option<OrderParameter>, beta: f64) -> Vec<(f64, f64)> {
        let Some(which) = of else {
            let density = self
                .exact
                .density(OrderParameter::MaxDegree)
                .or(self.exact.density(OrderParameter::LargestComponent));
            return density.into_iter().flat_map(|density| density.energies(beta)).collect();
        };
        let profile =
            Temperature::new(beta.recip()).ok().and_then(|at| self.exact.profile(which, at).ok());
        let points = profile.iter().flat_map(|profile| profile.points());
        points.map(|point| (point.size.into(), point.ln_probability.value)).collect()
    }
}

/// Joins all the shards of a run.
pub(super) fn merge(mut shards: Vec<Scans>) -> Outcome<Scans> {
    let count = Shard::check_complete(shards.iter().map(|part| part.shard))?;
    shards.sort_by_key(|part| part.shard.index());
    let mut whole = shards[0].clone();
    let settings = |part: &Scans| {
        (
            Vec::from_iter(part.scans.iter().map(|scan| scan.settings().clone())),
            part.seed,
            part.may_count,
        )
    };
    if shards.iter().any(|part| settings(part) != settings(&whole)) {
        return Err(
            SamplerError::DifferentSettings("the sizes, the seed or what is kept".into()).into()
        );
    }
    for (index, scan) in whole.scans.iter_mut().enumerate() {
        *scan = shards[index % count].scans[index].clone();
    }
    Ok(Scans { shard: Shard::WHOLE, ..whole })
}
