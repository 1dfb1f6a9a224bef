//! `resume`, `merge` and `report`: the commands on stored runs.

use std::path::Path;

use graphgas_mc_engine::Sampler;

use super::sample::{conclude, prepare};
use crate::args::{MergeArgs, ResumeArgs, values};
use crate::driver::Driver;
use crate::failure::{Failure, Outcome, refuse};
use crate::folder::{Folder, SHARD_MARK, for_shard};
use crate::job::{Job, Work};
use crate::{terminal, views};

pub(crate) fn resume(args: ResumeArgs) -> Outcome {
    let driver = Driver::new(args.limits);
    let path = match args.folder.to_string_lossy().contains(SHARD_MARK) {
        true => for_shard(&args.folder, values::shard("auto").map_err(Failure::Input)?),
        false => args.folder,
    };
    let (folder, mut job) = Folder::open(&path)?;
    let (formula, view) = (job.formula.parse(), args.view.or(job.view));
    let Some(sampler) = job.sampler_mut() else {
        return refuse(format!(
            "{} holds no Monte Carlo run: its results are complete, in results.csv",
            path.display()
        ));
    };
    views::check(view, sampler)?;
    let temperatures = args.temperature.map(|list| list.0);
    if let Some(temperatures) = &temperatures {
        sampler.clone().reweight_to(temperatures.clone())?;
    }
    let energy = prepare(&formula?, sampler)?;
    let steps = args
        .steps
        .map(|steps| steps.resolve(sampler.size().nodes()))
        .filter(|&steps| Some(steps) != sampler.steps());
    steps.map_or(Ok(()), |steps| sampler.clone().lengthen(steps))?;
    // The stored plan is finished first, so that the result does not depend on where it had stopped.
    let ending = driver.run(&mut job, &energy, Some(&folder)).and_then(|()| {
        let Some(steps) = steps else { return Ok(()) };
        job.lengthen(steps)?;
        driver.run(&mut job, &energy, Some(&folder))
    });
    conclude(ending, |is_stored| {
        let folder = Some(&folder).filter(|_| is_stored);
        let Some(temperatures) = temperatures else { return views::present(&job, view, folder) };
        folder.map_or(Ok(()), |folder| views::store(&job, folder))?;
        job.sampler_mut().map_or(Ok(()), |sampler| sampler.reweight_to(temperatures))?;
        views::present(&job, view, None)
    })
}

pub(crate) fn merge(MergeArgs { folders, output }: MergeArgs) -> Outcome {
    let (mut first, mut samplers) = (None::<Job>, Vec::new());
    for path in &folders {
        // A shard that never started has no folder, and is then named among the missing.
        if !path.exists() && folders.iter().any(|other| other.exists()) {
            terminal::warn(&format!("there is no folder {}", path.display()));
            continue;
        }
        let job = Folder::read(path)?;
        let Some(sampler) = job.sampler() else {
            return refuse(format!("{} holds no Monte Carlo run", path.display()));
        };
        if !sampler.is_finished() {
            terminal::warn(&format!(
                "shard {} in {} has not finished: resume it, and merge again",
                sampler.shard().index(),
                path.display()
            ));
        }
        samplers.push(sampler.clone());
        let unspaced = |job: &Job| job.formula.replace(char::is_whitespace, "");
        match &first {
            Some(first) if unspaced(first) != unspaced(&job) => {
                return refuse(format!(
                    "the shards have different settings: the energy is {} in one and {} in {}",
                    first.formula,
                    job.formula,
                    path.display()
                ));
            }
            Some(_) => {}
            None => first = Some(job),
        }
    }
    let whole = Sampler::merge(samplers)?;
    let Some(mut job) = first else { return refuse("there is no shard to merge") };
    job.view = output.view.or(job.view);
    views::check(job.view, &whole)?;
    if let Work::Sampled(sampled) = &mut job.work {
        sampled.sampler = whole;
    }
    let folder = output.out.as_deref().map(Folder::create).transpose()?;
    folder.as_ref().map_or(Ok(()), |folder| folder.save(&job))?;
    views::present(&job, job.view, folder.as_ref())?;
    if job.is_finished() {
        Ok(())
    } else {
        Err(Failure::Stopped("not all shards have finished, so these results are partial".into()))
    }
}

pub(crate) fn report(path: &Path) -> Outcome {
    let (folder, job) = Folder::open(path)?;
    views::store_page(&job, &folder)?;
    terminal::note(&format!("wrote {}", path.join("report.html").display()));
    Ok(())
}
