//! What the user gets from a job: a table on standard output, remarks on standard error, and the
//! files of its folder.

mod charts;
mod exact;
mod files;
mod overlay;
mod page;
mod remarks;
mod tables;
mod theory;

use graphgas_mc_engine::{Method, Results, Sampler};
use graphgas_report::Page;

use self::theory::Answer;
use crate::args::SampledView;
use crate::failure::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{Counted, Job, Sampled, Work};
use crate::terminal;

/// Refuses, before any work, a table that the sampler will not have.
pub(crate) fn check(view: SampledView, sampler: &Sampler) -> Outcome {
    match sampler.method() {
        Method::Density(_) if view.degrees => {
            refuse("density does not keep degree distributions: use simulate or temper")
        }
        Method::Density(_) => Ok(()),
        _ if view.transition => refuse("only density locates transitions"),
        _ => Ok(()),
    }
}

pub(crate) fn present(job: &Job, view: SampledView, folder: Option<&Folder>) -> Outcome {
    Shown::of(job)?.present(view, folder)
}

pub(crate) fn store(job: &Job, folder: &Folder) -> Outcome {
    Shown::of(job)?.store(folder)
}

pub(crate) fn store_page(job: &Job, folder: &Folder) -> Outcome {
    Shown::of(job)?.store_page(folder)
}

/// A job with its results worked out.
pub(crate) struct Shown<'a> {
    job: &'a Job,
    findings: Findings<'a>,
}

enum Findings<'a> {
    Sampled(&'a Sampled, Box<Results>),
    Exact(&'a Counted),
    Theory(Answer),
}

impl<'a> Shown<'a> {
    pub(crate) fn of(job: &'a Job) -> Outcome<Self> {
        let findings = match &job.work {
            Work::Sampled(sampled) => Findings::Sampled(sampled, sampled.sampler.results().into()),
            Work::Exact(counted) => Findings::Exact(counted),
            Work::Theory(question) => Findings::Theory(Answer::new(
                &job.formula.parse()?,
                question,
                job.view.view.profile,
            )?),
        };
        Ok(Self { job, findings })
    }

    /// Prints and stores. Neither is held up by a failure of the other.
    pub(crate) fn present(&self, view: SampledView, folder: Option<&Folder>) -> Outcome {
        let (table, notes, warnings) = match &self.findings {
            Findings::Sampled(Sampled { sampler, .. }, results) => (
                tables::chosen(view, sampler, results),
                remarks::findings(sampler, results),
                remarks::warnings(sampler, results),
            ),
            Findings::Exact(counted) => {
                (exact::table(counted, view.view.profile), Vec::new(), Vec::new())
            }
            Findings::Theory(answer) => (answer.table.clone(), Vec::new(), answer.warnings.clone()),
        };
        let printed = terminal::print(|out| table.write(out, view.view.table_format()));
        notes.iter().for_each(|note| terminal::note(note));
        warnings.iter().for_each(|warning| terminal::warn(warning));
        folder.map_or(Ok(()), |folder| self.store(folder)).and(printed)
    }

    fn store(&self, folder: &Folder) -> Outcome {
        match &self.findings {
            Findings::Sampled(sampled, results) => files::store(sampled, results, folder)?,
            Findings::Exact(counted) => exact::store(counted, folder)?,
            Findings::Theory(answer) => folder.write_table("results.csv", &answer.table)?,
        }
        self.store_page(folder)
    }

    fn store_page(&self, folder: &Folder) -> Outcome {
        let Job { formula, commands, .. } = self.job;
        let size = match &self.job.work {
            Work::Sampled(sampled) => Some(sampled.sampler.size()),
            Work::Exact(counted) => Some(counted.size),
            Work::Theory(question) => question.size,
        };
        let edges = if self.job.sampler().is_some_and(Sampler::is_grand_canonical) {
            "starting M"
        } else {
            "M"
        };
        let size = size.map(|size| format!(", N = {}, {edges} = {}", size.nodes(), size.edges()));
        let mut page = Page::new(&format!("E = {formula}{}", size.unwrap_or_default()));
        page.code(&commands.join("\n"));
        match &self.findings {
            Findings::Sampled(sampled, results) => {
                page::fill(&mut page, &formula.parse()?, &sampled.sampler, results)
            }
            Findings::Exact(counted) => exact::fill(&mut page, &formula.parse()?, counted),
            Findings::Theory(answer) => answer.fill(&mut page),
        }
        page.paragraph(concat!("Made by graphgas ", env!("CARGO_PKG_VERSION"), "."));
        folder.write("report.html", |out| out.write_all(page.to_html().as_bytes()))
    }
}
