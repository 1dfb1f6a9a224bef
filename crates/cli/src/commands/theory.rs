//! `theory`.

use serde_json::json;

use crate::args::{SampledView, Show, TheoryArgs, word};
use crate::failure::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{Job, Predicted, Work, json_list};
use crate::views;

pub(crate) fn run(
    TheoryArgs { energy, size: mut given, temperature, show, form, view, out }: TheoryArgs,
) -> Outcome {
    let temperatures = temperature.map(|list| list.0).unwrap_or_default();
    let has_phases = !temperatures.is_empty() || view.profile.is_some();
    let show = show.unwrap_or(if has_phases { Show::Phases } else { Show::Transitions });
    match show {
        Show::Ising | Show::Trees if energy.is_some() => {
            return refuse("this table does not depend on an energy: leave out --energy");
        }
        Show::Ising if given.nodes.is_none() => {
            return refuse("give the number of vertices with -N");
        }
        Show::Ising => (given.edges, given.mean_degree) = (Some(0), None),
        Show::Trees => {
            given.nodes = given.nodes.or(Some(given.edges.unwrap_or(0).saturating_add(2)))
        }
        _ if energy.is_none() => return refuse("give the energy with --energy"),
        Show::Phases | Show::Degrees if temperatures.is_empty() => {
            return refuse("give the temperatures with -T");
        }
        _ => {}
    }
    let size = given.nodes.or(given.edges).map(|_| given.size()).transpose()?;
    let mean_degree = size.map(|size| size.mean_degree()).or(given.mean_degree);
    let settings = json!({
        "command": "theory", "nodes": size.map(|size| size.nodes()), "edges": size.map(|size| size.edges()),
        "mean_degree": mean_degree, "temperatures": json_list(&temperatures), "show": word(show), "form": word(form),
    });
    let work = Work::Theory(Predicted { size, mean_degree, temperatures, show, form });
    let job = Job::new(
        energy.as_deref().unwrap_or("0"),
        settings,
        None,
        SampledView { view, ..SampledView::default() },
        work,
    );
    // A question without an answer should leave no folder behind.
    let shown = views::Shown::of(&job)?;
    let folder = out.as_deref().map(Folder::create).transpose()?;
    shown.present(job.view, folder.as_ref())?;
    folder.map_or(Ok(()), |folder| folder.save(&job))
}
