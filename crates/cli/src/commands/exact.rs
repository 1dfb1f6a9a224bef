//! `exact`.

use graphgas_energies::{Formula, Temperature};
use graphgas_enumerate::{Exact, Method};
use rayon::prelude::*;
use serde_json::json;

use crate::args::{ExactArgs, Phi, SampledView};
use crate::failure::Outcome;
use crate::folder::Folder;
use crate::job::{Counted, ExactRow, Job, Work, json_list};
use crate::{input, terminal, views};

pub(crate) fn run(
    ExactArgs { model, temperature, method, view, out, cache }: ExactArgs,
) -> Outcome {
    let (formula, size) = (model.energy.parse::<Formula>()?, model.size.size()?);
    let needed = view.profile.map(Into::into);
    if method.is_none()
        && Method::choose(&formula, size, None).is_ok()
        && Method::choose(&formula, size, needed).is_err()
    {
        terminal::note("for this energy, only the sum over topologies gives that order parameter");
    }
    let method = method
        .map_or_else(|| Method::choose(&formula, size, needed), |method| Ok(method.into()))?;
    method.check(&formula, size, needed)?;
    input::check_memory(method.memory_estimate(size))?;
    let energy = formula.tabulate(size)?;
    let catalogue =
        (method == Method::Topologies).then(|| cache.catalogue(size.edges())).transpose()?;
    let folder = out.as_deref().map(Folder::create).transpose()?;

    terminal::note(&format!("the method is {method}"));
    let exact = match catalogue {
        Some(catalogue) => Exact::over_topologies(&energy, size, &catalogue)?,
        None => Exact::by(method, &energy)?,
    };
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
            ln_z: found.ln_z,
            energy: found.energy,
            entropy: found.entropy,
            heat_capacity: found.heat_capacity,
            phi_s: found.phi_s,
            phi_k: found.phi_k,
            profiles: wanted.filter_map(profile).collect(),
        })
    };
    let rows = temperature.0.par_iter().map(row).collect::<Outcome<_>>()?;
    let settings = json!({
        "command": "exact", "nodes": size.nodes(), "edges": size.edges(),
        "temperatures": json_list(&temperature.0), "method": method.to_string(),
    });
    let work = Work::Exact(Counted { size, method: method.to_string(), rows });
    let job = Job::new(
        &model.energy,
        settings,
        None,
        SampledView { view, ..SampledView::default() },
        work,
    );
    views::present(&job, job.view, folder.as_ref())?;
    folder.map_or(Ok(()), |folder| folder.save(&job))
}
