//! `exact`.

use graphgas_analysis::{Binned, Bins};
use graphgas_energies::{Formula, Hamiltonian, Temperature};
use graphgas_enumerate::{Averages, Catalogue, Exact, ExactError, Means, Method, Route, Sum};
use graphgas_graph_core::Size;
use rayon::prelude::*;
use serde_json::json;

use super::record::{Record, json_list};
use crate::context::Context;
use crate::error::{Failure, Outcome, refuse};
use crate::folder::Folder;
use crate::job::{ExactBins, ExactResults, ExactRow, Job, Printed, Profiled, Subject, Work};
use crate::measures::Measures;
use crate::networks::Vertices;
use crate::profiled::Quantity;
use crate::question::{self, Phi};
use crate::views::Findings;
use crate::{Answer, input};

const EVERYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// What is summed, and what is wanted of it.
struct Task<'a> {
    sum: Sum<'a>,
    /// Without its constant part `origin`, which would round the rest if it is large.
    energy: Hamiltonian,
    origin: f64,
    temperatures: &'a [Temperature],
    log_fugacities: Vec<Option<f64>>,
    quantity: Option<&'a Quantity>,
    range: [f64; 2],
    catalogue: Option<Catalogue>,
}

pub(crate) fn run(question: question::Exact, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("exact", &question);
    let question::Exact {
        model,
        temperature,
        log_fugacity,
        method,
        watched,
        view,
        profile,
        states,
        range,
        out,
        cache,
    } = question;
    let vertices = Vertices::within(model.kind.space(model.size.nodes)?);
    let formula = vertices.energy(&model.energy, false, context)?;
    let (space, varies) = (input::given(vertices.space)?, log_fugacity.is_some());
    let size = match varies {
        true if model.size.edges.is_some() || model.size.mean_degree.is_some() => {
            return refuse(
                "the number of edges varies with a log-fugacity: leave out -M and the mean degree",
            );
        }
        true => Size::within(space, space.sites())?,
        false => model.size.size_in(space, context)?,
    };
    let Measures { formulas: measures, labels } =
        Measures::parse(&watched.measure, &vertices, context)?;
    let quantity = Quantity::profiled(view.profile, profile.as_deref(), states)?;
    let profiled =
        quantity.as_ref().map(|it| it.formula(&formula, &vertices, context)).transpose()?;
    if range.is_some() && quantity.is_none() {
        return refuse("--range gives the values of --profile or --states: add one of those");
    }
    profiled
        .iter()
        .chain(&measures)
        .chain([&formula])
        .filter(|_| varies)
        .try_for_each(Formula::check_variable_edges)?;
    let sum =
        Sum { energy: &formula, profiled: profiled.as_ref(), measures: &measures, size, varies };
    let (route, is_plain) = choose(&sum, quantity.as_ref(), method.map(Into::into), context)?;
    input::check_memory(if route == Route::Binomials {
        0
    } else {
        route.method().memory_estimate(size)
    })?;
    let energy = formula.tabulate(size)?;
    let range = quantity.as_ref().and_then(|it| it.range(range, Some(size).filter(|_| !varies)));
    let temperatures = if temperature.0.is_empty() && states {
        vec![Temperature::INFINITE]
    } else {
        temperature.0
    };
    let task = Task {
        sum,
        origin: energy.constant(),
        energy: energy.without_constant(),
        temperatures: &temperatures,
        log_fugacities: log_fugacity
            .map_or(vec![None], |list| list.0.into_iter().map(Some).collect()),
        quantity: quantity.as_ref(),
        range: range.unwrap_or(EVERYTHING),
        catalogue: (route.method() == Method::Topologies)
            .then(|| cache.catalogue(size.edges(), context))
            .transpose()?,
    };
    let folder = out.map(|path| Folder::create(&path, context)).transpose()?;

    context.note(format!("the method is {route}"));
    let mut results =
        ExactResults { size, method: route.to_string(), rows: Vec::new(), states: Vec::new() };
    match is_plain {
        true => results.rows = task.plainly(route.method(), folder.is_some())?,
        false => task.jointly(route, &mut results, context)?,
    }
    let resolved = json!({
        "nodes": size.nodes(), "edges": (!varies).then(|| size.edges()),
        "temperatures": json_list(&temperatures), "method": route.to_string(),
    });
    let subject = quantity.as_ref().map(|it| if states { Subject::States } else { it.subject() });
    let printed = Printed { format: view.format, table: subject };
    let profiled = Profiled {
        subject,
        label: quantity.and_then(|it| it.label()),
        range,
        recorded: Vec::new(),
    };
    let job =
        Job { profiled, ..record.job(context, resolved, labels, printed, Work::Exact(results)) };
    let saved = folder.as_ref().map_or(Ok(()), |folder| folder.save(&job));
    Answer::of_job(Findings::of(job)?, printed, folder.as_ref(), saved)
}

/// The route, and whether the sums by energy and order parameter are enough, which are the quickest.
fn choose(
    sum: &Sum<'_>,
    quantity: Option<&Quantity>,
    method: Option<Method>,
    context: &Context<'_>,
) -> Outcome<(Route, bool)> {
    let needed = match quantity {
        None if !sum.varies => None,
        Some(Quantity::Phi(phi)) if !sum.varies => Some((*phi).into()),
        _ => return Ok((sum.route(method).map_err(|fault| explained(fault, sum))?, false)),
    };
    let plain = |needed| {
        let method = method.map_or_else(
            || Method::choose_measured(sum.energy, sum.measures, sum.size, needed),
            Ok,
        )?;
        method.check_measured(sum.energy, sum.measures, sum.size, needed).map(|()| method)
    };
    match (plain(needed), sum.route(method)) {
        (Ok(method), _) => Ok((Route::Classes(method), true)),
        (_, Ok(route)) => Ok((route, false)),
        (_, Err(fault @ ExactError::TooLarge { method: Method::Components, .. })) => {
            Err(fault.into())
        }
        (Err(fault), _) => {
            if method.is_none() && plain(None).is_ok() {
                context.note(
                    "for this energy, only the sum over topologies gives that order parameter",
                );
            }
            Err(fault.into())
        }
    }
}

fn explained(fault: ExactError, sum: &Sum<'_>) -> Failure {
    match fault {
        ExactError::TooLarge { method, .. } if sum.varies => Failure::input(format!(
            "with a log-fugacity the sum goes up to the complete graph, whose {} edges are too many for {method}. `graphgas density` samples it",
            sum.size.edges()
        )),
        fault => fault.into(),
    }
}

impl Task<'_> {
    fn row(
        &self,
        temperature: Temperature,
        found: Averages,
        measures: Vec<Option<f64>>,
    ) -> ExactRow {
        ExactRow {
            temperature,
            ln_z: found.ln_z - temperature.beta() * self.origin,
            energy: found.energy + self.origin,
            entropy: found.entropy,
            heat_capacity: found.heat_capacity,
            phi_s: found.phi_s,
            phi_k: found.phi_k,
            profiles: Vec::new(),
            measures,
            fugacity: None,
            profiled: ExactBins::default(),
        }
    }

    fn plainly(&self, method: Method, wants_both: bool) -> Outcome<Vec<ExactRow>> {
        let exact = match &self.catalogue {
            Some(catalogue) => Exact::over_topologies(&self.energy, self.sum.size, catalogue)?,
            None => Exact::by(method, &self.energy)?,
        };
        let means = Means::new(&exact, &self.energy, self.sum.measures, self.catalogue.as_ref())?;
        let row = |&temperature: &Temperature| {
            let profile = |phi: Phi| {
                let is_asked = self.quantity == Some(&Quantity::Phi(phi));
                let [low, high] = if is_asked { self.range } else { EVERYTHING };
                let profile = (is_asked || wants_both)
                    .then(|| exact.profile(phi.into(), temperature).ok())??;
                let points =
                    profile.points().iter().filter(|it| (low..=high).contains(&it.size.into()));
                Some((phi, points.map(|it| (it.size, it.ln_probability.value)).collect()))
            };
            let row = self.row(temperature, exact.at(temperature)?, means.at(temperature)?);
            Ok(ExactRow {
                profiles: [Phi::PhiS, Phi::PhiK].into_iter().filter_map(profile).collect(),
                ..row
            })
        };
        self.temperatures.par_iter().map(row).collect()
    }

    fn binned(&self, weights: Vec<(f64, f64)>) -> ExactBins {
        let values = Vec::from_iter(weights.iter().map(|it| it.0).filter(|it| it.is_finite()));
        let binned =
            Binned::of_weights(Bins::of_part(&values, self.range), weights).within(self.range);

        ExactBins {
            rows: binned.bins.iter().map(|bin| (bin.value, bin.ln.value)).collect(),
            width: binned.width,
        }
    }

    fn jointly(&self, route: Route, results: &mut ExactResults, context: &Context<'_>) -> Outcome {
        let joint = self.sum.run(route, &self.energy, self.catalogue.as_ref())?;
        let nus = Vec::from_iter(self.log_fugacities.iter().map(|nu| nu.unwrap_or(0.0)));
        let all = self
            .temperatures
            .par_iter()
            .map(|&it| joint.at(it, &nus))
            .collect::<Result<Vec<_>, _>>()?;
        if all.iter().flatten().take(1).flat_map(|it| &it.values).any(|it| it.0.is_nan()) {
            context.note("the formula is undefined on some graphs, which have no row");
        }
        for (index, &nu) in self.log_fugacities.iter().enumerate() {
            for (&temperature, found) in
                self.temperatures.iter().zip(all.iter().map(|it| &it[index]))
            {
                let mut row = self.row(temperature, found.averages, found.measures.clone());
                (row.fugacity, row.profiled) =
                    (nu.map(|nu| (nu, found.edges)), self.binned(found.values.clone()));
                if let Some(&Quantity::Phi(phi)) = self.quantity {
                    let sizes = std::mem::take(&mut row.profiled).rows.into_iter();
                    row.profiles.push((phi, sizes.map(|(size, ln)| (size as u32, ln)).collect()));
                }
                results.rows.push(row);
            }
            if self.quantity == Some(&Quantity::Energy) {
                let states = joint
                    .states(nus[index])
                    .into_iter()
                    .map(|(energy, ln)| (energy + self.origin, ln));
                results.states.push((nu, self.binned(states.collect())));
            }
        }
        Ok(())
    }
}
