//! `theory`.

use serde_json::json;

use super::record::{Record, json_list};
use crate::Answer;
use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{TheoryQuestion, Work};
use crate::question::{Show, Theory};
use crate::views::Findings;

pub(crate) fn run(question: Theory, context: &Context<'_>) -> Outcome<Answer> {
    let record = Record::new("theory", &question);
    let Theory { energy, size: mut given, temperature, show, form, view, out, .. } = question;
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
    let size = given.nodes.or(given.edges).map(|_| given.size(context)).transpose()?;
    let mean_degree = size.map(|size| size.mean_degree()).or(given.mean_degree);
    let resolved = json!({
        "nodes": size.map(|size| size.nodes()), "edges": size.map(|size| size.edges()),
        "mean_degree": mean_degree, "temperatures": json_list(&temperatures), "show": show,
    });
    let work = Work::Theory(TheoryQuestion { size, mean_degree, temperatures, show, form });
    // A question without an answer should leave no folder behind.
    let findings = Findings::of(record.job(context, resolved, Vec::new(), view.into(), work))?;
    let folder = out.map(|path| Folder::create(&path, context)).transpose()?;
    let saved = folder.as_ref().map_or(Ok(()), |folder| folder.save(&findings.job));
    Answer::of_job(findings, view.into(), folder.as_ref(), saved)
}
