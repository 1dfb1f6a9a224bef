//! `resume`, `merge` and `report`: the commands on stored runs.

use graphgas_dynamics::{Evolution, Lifetime};
use graphgas_inference::NullModel;
use graphgas_mc_engine::Sampler;
use graphgas_report::{Table, TableFormat};
use graphgas_search::Search;

use super::sample::{prepare, sampling_with};
use super::{dynamics, inference, optimize, phases, plane};
use crate::answer::{Answer, Body};
use crate::context::Context;
use crate::driver::Driver;
use crate::error::{ErrorKind, Failure, Outcome, refuse};
use crate::folder::{Folder, SHARD_MARK, for_shard};
use crate::job::{Job, Printed, Work};
use crate::question::{Merge, Report, Resume, shard};
use crate::views::{self, Findings};

/// Takes a job of one command to its end.
type Finish = fn(Job, Printed, Driver<'_>) -> Outcome<Answer>;

pub(crate) fn resume(question: Resume, context: &Context<'_>) -> Outcome<Answer> {
    let shard = match question.shard {
        None if question.folder.to_string_lossy().contains(SHARD_MARK) => {
            Some(shard::parse("auto").map_err(Failure::input)?)
        }
        given => given,
    };
    let path = shard.map_or(question.folder.clone(), |shard| for_shard(&question.folder, shard));
    // Before the lock, which would stop the task whose folder it is.
    shard.map_or(Ok(()), |shard| Folder::check_shard(&path, shard))?;
    let (folder, mut job) = Folder::open(&path, context)?;
    let (formula, printed) = (job.energy()?, Printed::from(question.view).or(job.printed));
    let finish: Option<Finish> = match job.work {
        Work::Scans(_) | Work::Plane(_) => Some(phases::finish),
        Work::Null(_) | Work::Fit(_) => Some(inference::finish),
        Work::Evolution(_) | Work::Lifetime(_) => Some(dynamics::finish),
        Work::Search(_) => Some(optimize::finish),
        _ => None,
    };
    if let Some(finish) = finish {
        match (question.steps, &question.temperature, &job.work) {
            (None, None, _) => {}
            (Some(steps), None, Work::Search(_)) => optimize::lengthen(&mut job, steps)?,
            (_, _, Work::Search(_)) => {
                return refuse("a run of optimize chooses its own temperatures");
            }
            _ => {
                return refuse(
                    "a run of phases, null, fit, evolve or lifetime chooses its own steps and temperatures",
                );
            }
        }
        return finish(
            job,
            printed,
            Driver { limits: question.limits, context, folder: Some(&folder) },
        );
    }
    let samplers = job.work.samplers();
    let Some(&sampler) = samplers.first() else {
        return refuse(format!(
            "{} holds no Monte Carlo run: its results are complete, in results.csv",
            path.display()
        ));
    };

    views::check(printed, sampler)?;
    let temperatures = question.temperature.map(|list| list.0);
    if let Some(temperatures) = &temperatures {
        sampler.clone().reweight_to(temperatures.clone())?;
    }
    let energy = prepare(&formula, &samplers, context)?;
    let steps = (question.steps.map(|steps| steps.resolve(sampler.size().nodes())))
        .filter(|&steps| samplers.iter().any(|sampler| Some(steps) != sampler.steps()));
    if let Some(steps) = steps {
        samplers.iter().try_for_each(|&sampler| sampler.clone().lengthen(steps))?;
    }
    if job.misread_at_zero && (steps.is_some() || !sampler.is_finished()) {
        context.warn(
            "the release that began this run misread its formula where a part is not finite at 0, so \
             it starts again with the right energy",
        );
        job.work.samplers_mut().into_iter().try_for_each(Sampler::restart)?;
        job.misread_at_zero = false;
    }
    // The stored plan is finished first, so that the result does not depend on where it had stopped.
    let driver = Driver { limits: question.limits, context, folder: Some(&folder) };
    let ended = driver.run(&mut job, sampling_with(&energy)).and_then(|()| {
        let Some(steps) = steps else { return Ok(()) };
        job.lengthen(steps)?;
        driver.run(&mut job, sampling_with(&energy))
    });
    let findings = Findings::of(job)?;
    let Some(temperatures) = temperatures else {
        return Answer::of_job(findings, printed, Some(&folder), ended);
    };
    // The folder keeps its own temperatures.
    if ended.as_ref().err().is_none_or(|failure| failure.kind == ErrorKind::Stopped) {
        findings.store(&folder)?;
    }
    let mut job = findings.job;
    job.work.samplers_mut().into_iter().try_for_each(|it| it.reweight_to(temperatures.clone()))?;
    Answer::of_job(Findings::of(job)?, printed, None, ended)
}

pub(crate) fn merge(Merge { folders, output }: Merge, context: &Context<'_>) -> Outcome<Answer> {
    let (mut first, mut parts) = (None::<Job>, Vec::new());
    for path in &folders {
        // A shard that never started has no folder, and is then named among the missing.
        if !path.exists() && folders.iter().any(|other| other.exists()) {
            context.warn(format!("there is no folder {}", path.display()));
            continue;
        }
        let job = Folder::read(path, context)?;
        if matches!(job.work, Work::Fit(_)) {
            return refuse(format!("{} holds a fit, which has no shards", path.display()));
        } else if matches!(job.work, Work::Exact(_) | Work::Theory(_)) {
            return refuse(format!("{} holds no Monte Carlo run", path.display()));
        }
        if !job.is_finished() {
            context.warn(format!(
                "shard {} in {} has not finished: resume it, and merge again",
                job.shard().index(),
                path.display()
            ));
        }
        parts.push(job.work.clone());
        let unspaced = |job: &Job| job.formula.replace(char::is_whitespace, "");
        match &first {
            Some(first)
                if unspaced(first) != unspaced(&job) || first.own_names != job.own_names =>
            {
                return refuse(format!(
                    "the shards have different settings: the energy is {} in one and {} in {}",
                    first.formula,
                    job.formula,
                    path.display()
                ));
            }
            Some(first) if first.attributes != job.attributes => {
                return refuse(
                    "the shards have different settings: the attributes of the vertices",
                );
            }
            Some(first) if first.misread_at_zero != job.misread_at_zero => {
                return refuse(
                    "some shards come from a release that misread this formula where a part is not \
                     finite at 0: run those again",
                );
            }
            Some(_) => {}
            None => first = Some(job),
        }
    }
    let Some(mut job) = first else { return refuse("there is no shard to merge") };
    job.printed = Printed::from(output.view).or(job.printed);
    merge_work(&mut job.work, parts, job.printed)?;
    let folder = output.out.map(|path| Folder::create(&path, context)).transpose()?;
    folder.as_ref().map_or(Ok(()), |folder| folder.save(&job))?;
    let ended = match job.is_finished() {
        true => Ok(()),
        false => Err(Failure::stopped(
            "not all shards have finished, so these results are partial".into(),
        )),
    };
    let printed = job.printed;
    Answer::of_job(Findings::of(job)?, printed, folder.as_ref(), ended)
}

/// Puts the work of all the shards in the place of that of one.
fn merge_work(whole: &mut Work, parts: Vec<Work>, printed: Printed) -> Outcome {
    macro_rules! all {
        ($kind:pat => $part:expr) => {
            (parts.into_iter().map(|part| if let $kind = part { Some($part) } else { None }))
                .collect::<Option<Vec<_>>>()
                .map_or_else(|| refuse(DIFFERENT), Ok)?
        };
    }
    const DIFFERENT: &str = "the shards come from different commands";
    match whole {
        Work::Scans(whole) => *whole = phases::merge(all!(Work::Scans(it) => it))?,
        Work::Plane(whole) => **whole = plane::merge(all!(Work::Plane(it) => *it))?,
        Work::Null(whole) => whole.task = NullModel::merge(all!(Work::Null(it) => it.task))?,
        Work::Evolution(whole) => {
            whole.task = Evolution::merge(all!(Work::Evolution(it) => it.task))?
        }
        Work::Lifetime(whole) => whole.task = Lifetime::merge(all!(Work::Lifetime(it) => it.task))?,
        Work::Search(whole) => whole.task = Search::merge(all!(Work::Search(it) => it.task))?,
        _ => {
            let mut samplers = Vec::from_iter(parts.iter().map(Work::samplers));
            if samplers.iter().any(Vec::is_empty) {
                return refuse(DIFFERENT);
            } else if samplers.iter().any(|part| part.len() != samplers[0].len()) {
                return refuse("the shards have different settings: the log-fugacities");
            }
            for whole in whole.samplers_mut().into_iter().rev() {
                *whole = Sampler::merge(Vec::from_iter(
                    samplers.iter_mut().filter_map(Vec::pop).cloned(),
                ))?;
            }
        }
    }
    match whole {
        Work::Scans(_) | Work::Plane(_) => phases::check(printed),
        Work::Null(_) => inference::check(printed),
        Work::Search(_) => optimize::check(printed),
        Work::Evolution(_) | Work::Lifetime(_) => dynamics::check(printed, whole),
        _ => whole.samplers().into_iter().try_for_each(|sampler| views::check(printed, sampler)),
    }
}

pub(crate) fn report(question: &Report, context: &Context<'_>) -> Outcome<Answer> {
    let (folder, job) = Folder::open(&question.folder, context)?;
    Findings::of(job)?.store_page(&folder)?;
    context.note(format!("wrote {}", question.folder.join("report.html").display()));
    Ok(Answer::new(Body::Table(Table::default()), TableFormat::Text))
}
