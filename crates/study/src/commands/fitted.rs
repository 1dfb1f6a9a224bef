//! `fitted` and `compare`: the commands on stored fits.

use std::path::Path;

use graphgas_inference::{Fit, FitOptions};

use super::inference::{finish, predictions, with_standard_checks};
use super::sample::{fresh_seed, saturated};
use crate::answer::{Answer, Body};
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{Outcome, refuse};
use crate::folder::{Folder, quoted};
use crate::input;
use crate::job::{Job, Printed, Subject, Work};
use crate::measures::Measures;
use crate::question::{Compare, Fitted};
use crate::views::ranking;

fn fit_in<'a>(job: &'a Job, path: &Path) -> Outcome<&'a Fit> {
    match &job.work {
        Work::Fit(work) => Ok(&work.task),
        _ => refuse(format!("{} holds no fit", path.display())),
    }
}

pub(crate) fn fitted(question: Fitted, context: &Context<'_>) -> Outcome<Answer> {
    let mut job = Folder::read(&question.folder, context)?;
    let fit = fit_in(&job, &question.folder)?;
    let tables = [
        (question.goodness, Subject::Goodness),
        (question.predict, Subject::Predictions),
        (question.covariance, Subject::Covariance),
    ];
    let table = tables.into_iter().find(|it| it.0).map(|it| it.1);
    let draws = question.graphs.is_some()
        || question.predict
        || !question.measure.is_empty()
        || (question.goodness && (question.seed.is_some() || fit.example().is_none()));
    if !fit.is_finished() {
        return refuse("the fit has not finished: go on with `graphgas resume` first");
    } else if draws || (question.goodness && !fit.results().converged()) {
        let graphs = question.graphs.unwrap_or(0);
        input::check_memory(graphs.min(1 << 20) * 16 * u64::from(fit.network().edge_count()))?;
        let mut measures = Measures::parse(&question.measure, &job.vertices(), context)?;
        for (label, formula) in job.labels.iter().zip(fit.measures()) {
            measures.add(label, formula.clone());
        }
        let measures = with_standard_checks(measures, fit.network(), &job.vertices());
        let options = FitOptions::default()
            .graphs(saturated(graphs))
            .predictions(predictions(question.predict, question.top, fit.unobserved())?)
            .measures(measures.formulas);
        let seed = question.seed.map_or_else(fresh_seed, Ok)?;
        let task = fit.redrawn(options, seed)?;
        context.note_seed(question.seed, seed);
        let flags =
            [("--graphs", question.graphs), ("--top", question.top), ("--seed", Some(seed))];
        let flags =
            flags.into_iter().filter_map(|(flag, value)| Some(format!(" {flag} {}", value?)));
        let flags = (question.measure.iter().map(|it| format!(" --measure {}", quoted(it))))
            .chain(question.predict.then(|| " --predict".into()))
            .chain(flags);
        job.commands.push(format!("graphgas fitted run{} --out later", String::from_iter(flags)));
        job.labels = measures.labels;
        if let Work::Fit(work) = &mut job.work {
            work.task = task;
        }
    }
    let printed = Printed { format: question.format, table };
    let folder = question.out.map(|path| Folder::create(&path, context)).transpose()?;
    let driver = Driver { limits: question.limits, context, folder: folder.as_ref() };
    finish(Job { printed, ..job }, printed, driver)
}

/// What the likelihood of a fit is the chance of, and among which graphs.
fn data(fit: &Fit) -> impl PartialEq {
    let settings = fit.settings();
    let kept = [settings.keeps_degrees(), settings.keeps_connected(), settings.keeps_mutual()];
    (fit.network(), fit.unobserved(), fit.keeps_edges(), kept)
}

pub(crate) fn compare(question: &Compare, context: &Context<'_>) -> Outcome<Answer> {
    let jobs = question.folders.iter().map(|path| Folder::read(path, context));
    let (jobs, mut models) = (jobs.collect::<Outcome<Vec<_>>>()?, Vec::<ranking::Model>::new());
    for (job, path) in jobs.iter().zip(&question.folders) {
        let (fit, name) = (fit_in(job, path)?, path.display().to_string());
        if data(fit) != data(fit_in(&jobs[0], path)?) {
            return refuse(format!(
                "{} and {name} differ in the network, in the order of its vertices or in what is kept, so their likelihoods cannot be compared",
                models[0].name
            ));
        } else if models.iter().any(|other| other.name == name) {
            return refuse(format!("{name} is given twice"));
        } else if question.coefficients && (name == "name" || name.ends_with("_err")) {
            return refuse(format!(
                "a model called {name} would be taken for another column: give it another name"
            ));
        }
        models.push(ranking::Model { name, terms: fit.terms().to_string(), found: fit.results() });
    }
    ranking::warnings(&models).into_iter().for_each(|warning| context.warn(warning));
    let table = match question.coefficients {
        true => ranking::coefficients(&models),
        false => ranking::table(&models),
    };
    Ok(Answer::new(Body::Table(table), question.format.unwrap_or_default().into()))
}
