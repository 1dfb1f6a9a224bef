//! `exact`.

use graphgas_energies::Temperature;
use graphgas_enumerate::{Exact, Means, Method};
use rayon::prelude::*;
use serde_json::json;

use super::record::{Record, json_list};
use crate::context::Context;
use crate::error::Outcome;
use crate::folder::Folder;
use crate::job::{ExactResults, ExactRow, Work};
use crate::measures::Measures;
use crate::networks::Vertices;
use crate::question::{self, Phi};
use crate::views::Findings;
use crate::{Answer, input};

pub(crate) fn run(question: question::Exact, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("exact", &question);
    let question::Exact { model, temperature, method, watched, view, out, cache } = question;
    let vertices = Vertices::within(model.kind.space(model.size.nodes)?);
    let formula = vertices.energy(&model.energy, false, context)?;
    let size = model.size.size_in(input::given(vertices.space)?, context)?;
    let Measures { formulas: measures, labels } =
        Measures::parse(&watched.measure, &vertices, context)?;
    let needed = view.profile.map(Into::into);
    let choose = |needed| Method::choose_measured(&formula, &measures, size, needed);
    if method.is_none() && choose(None).is_ok() && choose(needed).is_err() {
        context.note("for this energy, only the sum over topologies gives that order parameter");
    }
    let method = method.map_or_else(|| choose(needed), |method| Ok(method.into()))?;
    method.check_measured(&formula, &measures, size, needed)?;
    input::check_memory(method.memory_estimate(size))?;
    let energy = formula.tabulate(size)?;
    // A large constant would round the rest.
    let (origin, energy) = (energy.constant(), energy.without_constant());
    let catalogue = (method == Method::Topologies)
        .then(|| cache.catalogue(size.edges(), context))
        .transpose()?;
    let folder = out.map(|path| Folder::create(&path, context)).transpose()?;

    context.note(format!("the method is {method}"));
    let exact = match &catalogue {
        Some(catalogue) => Exact::over_topologies(&energy, size, catalogue)?,
        None => Exact::by(method, &energy)?,
    };
    let means = Means::new(&exact, &energy, &measures, catalogue.as_ref())?;
    let row = |&temperature: &Temperature| {
        let found = exact.at(temperature)?;
        let wanted = [Phi::PhiS, Phi::PhiK]
            .into_iter()
            .filter(|&phi| folder.is_some() || view.profile == Some(phi));
        let profile = |phi: Phi| {
            let profile = exact.profile(phi.into(), temperature).ok()?;
            Some((
                phi,
                profile
                    .points()
                    .iter()
                    .map(|point| (point.size, point.ln_probability.value))
                    .collect(),
            ))
        };
        Ok(ExactRow {
            temperature,
            ln_z: found.ln_z - temperature.beta() * origin,
            energy: found.energy + origin,
            entropy: found.entropy,
            heat_capacity: found.heat_capacity,
            phi_s: found.phi_s,
            phi_k: found.phi_k,
            profiles: wanted.filter_map(profile).collect(),
            measures: means.at(temperature)?,
        })
    };
    let rows = temperature.0.par_iter().map(row).collect::<Outcome<_>>()?;
    let resolved = json!({
        "nodes": size.nodes(), "edges": size.edges(),
        "temperatures": json_list(&temperature.0), "method": method.to_string(),
    });
    let work = Work::Exact(ExactResults { size, method: method.to_string(), rows });
    let job = record.job(context, resolved, labels, view.into(), work);
    let saved = folder.as_ref().map_or(Ok(()), |folder| folder.save(&job));
    Answer::of_job(Findings::of(job)?, view.into(), folder.as_ref(), saved)
}
