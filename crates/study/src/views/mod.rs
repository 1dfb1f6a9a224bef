//! What the user gets from a job: tables, notes, a report, and the files of its folder.

mod advice;
mod charts;
mod diagram_page;
mod diagrams;
mod evolution;
mod exact;
mod files;
mod fit;
mod fit_page;
mod headline;
mod lifetime;
mod null;
mod optimum;
mod overlay;
mod page;
mod parts;
mod plane;
mod plane_page;
mod profiles;
pub(crate) mod ranking;
mod remarks;
mod scaling;
mod tables;
mod theory;

use graphgas_dynamics::{Moment, Passage};
use graphgas_energies::Formula;
use graphgas_graph_core::{Edge, Size};
use graphgas_inference::{Comparison, Fitted};
use graphgas_mc_engine::{Diagram, Method, Results, Sampler, Scan};
use graphgas_report::{Figure, Plot};
use graphgas_report::{Page, Table, Tone};
use graphgas_search::Optimum;

pub(crate) use self::charts::rough;
use self::diagrams::Diagrams;
use self::parts::Parts;
use self::plane::{Atlas, Map};
use self::tables::Run;
use self::theory::Predictions;
use crate::Note;
use crate::error::{Outcome, refuse};
use crate::folder::Folder;
use crate::job::{ExactResults, Job, Printed, Sampled, Subject, Work};
use crate::plane::Cut;
use crate::plane::recipe::Parameter;

const MISREAD: &str = "these numbers are wrong for this formula: the release that made them dropped the \
                       whole of a function that is not finite at 0, and not only that part. Run it again";

/// Refuses, before any work, a table that the sampler will not have.
pub(crate) fn check(printed: Printed, sampler: &Sampler) -> Outcome {
    match (printed.table, matches!(sampler.method(), Method::Density(_))) {
        (Some(Subject::Degrees), true) => {
            refuse("density does not keep degree distributions: use simulate or temper")
        }
        (Some(Subject::Transition), false) => refuse("only density locates transitions"),
        (Some(Subject::States), false) => {
            refuse("only density and exact give the density of states")
        }
        (Some(Subject::Phases), _) if !tables::finds_phases(sampler) => {
            refuse("only simulate and temper find and weigh phases")
        }
        _ => Ok(()),
    }
}

/// A job with its results worked out.
pub(crate) struct Findings {
    pub job: Job,
    formula: Formula,
    /// Each is empty unless the work is of its kind.
    results: Results,
    predictions: Predictions,
    diagrams: Vec<Diagram>,
    comparisons: Vec<Comparison>,
    fitted: Fitted,
    moments: Vec<Moment>,
    passages: Vec<Passage>,
    pub optimum: Optimum,
    /// Those at each of several log-fugacities, or at each value of a diagram.
    parts: Vec<(f64, Findings)>,
    maps: Vec<Map>,
}

enum Kind<'a> {
    Sampled(Run<'a>),
    Exact(&'a ExactResults),
    Theory(&'a Predictions),
    Scans(Diagrams<'a>),
    Null(null::Null<'a>),
    Fit(fit::Fit<'a>),
    Fugacities(Parts<'a>),
    Plane(Atlas<'a>),
    Evolution(evolution::Course<'a>),
    Lifetime(lifetime::Passages<'a>),
    Search(optimum::Outcome<'a>),
}

impl Findings {
    pub(crate) fn of(job: Job) -> Outcome<Self> {
        let formula = job.energy()?;
        let predictions = match &job.work {
            Work::Theory(question) => {
                Predictions::new(&formula, question, job.printed.table.and_then(Subject::profile))?
            }
            _ => Predictions::default(),
        };
        let results = job.sampler().map(Sampler::results).unwrap_or_default();
        let diagrams = match &job.work {
            Work::Scans(work) => work.scans.iter().map(Scan::diagram).collect(),
            _ => Vec::new(),
        };
        let (comparisons, fitted) = match &job.work {
            Work::Null(work) => (work.task.comparisons(), Fitted::default()),
            Work::Fit(work) => (Vec::new(), work.task.results()),
            _ => Default::default(),
        };
        let (moments, passages) = match &job.work {
            Work::Evolution(work) => (work.task.moments(), Vec::new()),
            Work::Lifetime(work) => (Vec::new(), work.task.passages()),
            _ => Default::default(),
        };
        let optimum = match &job.work {
            Work::Search(work) => work.task.optimum()?,
            _ => Optimum::default(),
        };
        let part = |(nu, run): &(f64, Sampled)| {
            Ok((*nu, Self::of(job.with(Work::Sampled(run.clone().into())))?))
        };
        let (parts, maps) = match &job.work {
            Work::Fugacities(runs) => (runs.iter().map(part).collect::<Outcome<_>>()?, Vec::new()),
            Work::Plane(plane) => {
                let part = |Cut { value, work, .. }: &Cut| {
                    let formula = plane.formula_at(&job.formula, *value)?;
                    Ok((*value, Self::of(Job { formula, ..job.with(Work::Scans(work.clone())) })?))
                };
                (plane.cuts.iter().map(part).collect::<Outcome<_>>()?, Map::all(plane))
            }
            _ => Default::default(),
        };
        Ok(Self {
            job,
            formula,
            results,
            predictions,
            diagrams,
            comparisons,
            fitted,
            moments,
            passages,
            optimum,
            parts,
            maps,
        })
    }

    fn kind(&self) -> Kind<'_> {
        let (results, labels) = (&self.results, &self.job.labels);
        match &self.job.work {
            Work::Sampled(sampled) => {
                Kind::Sampled(Run { sampler: &sampled.sampler, results, labels, job: &self.job })
            }
            Work::Exact(results) => Kind::Exact(results),
            Work::Theory(_) => Kind::Theory(&self.predictions),
            Work::Scans(work) => Kind::Scans(Diagrams { work, found: &self.diagrams, labels }),
            Work::Null(work) => {
                Kind::Null(null::Null { model: &work.task, found: &self.comparisons, labels })
            }
            Work::Fit(work) => Kind::Fit(fit::Fit { work, found: &self.fitted, labels }),
            Work::Fugacities(_) => Kind::Fugacities(self.parts()),
            Work::Evolution(work) => Kind::Evolution(evolution::Course {
                evolution: &work.task,
                moments: &self.moments,
                labels,
            }),
            Work::Lifetime(work) => Kind::Lifetime(lifetime::Passages {
                lifetime: &work.task,
                found: &self.passages,
                labels,
            }),
            Work::Search(work) => {
                Kind::Search(optimum::Outcome { work, found: &self.optimum, labels })
            }
            Work::Plane(plane) => {
                Kind::Plane(Atlas { plane, parts: self.parts(), maps: &self.maps })
            }
        }
    }

    fn parts(&self) -> Parts<'_> {
        let parameter = if let Work::Plane(plane) = &self.job.work {
            &plane.parameter
        } else {
            &Parameter::LogFugacity
        };
        Parts { parameter, all: &self.parts }
    }

    fn scans(&self) -> Option<Diagrams<'_>> {
        if let Kind::Scans(run) = self.kind() { Some(run) } else { None }
    }

    /// The diagram of `phases --across`.
    pub(crate) fn plot(&self) -> Option<Plot> {
        if let Kind::Plane(atlas) = self.kind() {
            plane_page::leading(atlas, &self.job)
        } else {
            None
        }
    }

    /// The same in SVG.
    pub(crate) fn figure(&self) -> Option<String> {
        Some(Figure::new(1).with(self.plot()?).to_svg())
    }

    pub(crate) fn sampled(&self) -> Option<(&Sampler, &Results)> {
        Some((self.job.sampler()?, &self.results))
    }

    pub(crate) fn diagrams(&self) -> &[Diagram] {
        &self.diagrams
    }

    pub(crate) fn table(&self, subject: Option<Subject>) -> Table {
        match self.kind() {
            Kind::Sampled(run) => run.table(subject.unwrap_or(Subject::Averages)),
            Kind::Exact(results) => {
                exact::table(results, &self.job.labels, subject.unwrap_or(Subject::Averages))
            }
            Kind::Theory(predictions) => predictions.table.clone(),
            Kind::Scans(run) => run.table(subject.unwrap_or(Subject::Averages)),
            Kind::Null(run) => run.table(),
            Kind::Fit(run) => match subject {
                Some(Subject::Predictions) => run.predictions(),
                Some(Subject::Goodness) => run.goodness(),
                Some(Subject::Covariance) => run.covariance(),
                _ => run.table(),
            },
            Kind::Evolution(run) => run.table(subject.unwrap_or(Subject::Averages)),
            Kind::Lifetime(run) => run.table(),
            Kind::Search(run) => run.table(),
            Kind::Plane(atlas) => atlas.table(subject.unwrap_or(Subject::Averages)),
            Kind::Fugacities(runs) => runs.table(subject.unwrap_or(Subject::Averages)),
        }
    }

    /// What it has tables of, besides the averages.
    fn other_subjects(&self) -> Vec<Subject> {
        match self.kind() {
            Kind::Sampled(run) => run.other_subjects(),
            Kind::Exact(results) => results.other_subjects(),
            Kind::Fit(run) => {
                let predictions = run.work.task.predicts().then_some(Subject::Predictions);
                predictions.into_iter().chain([Subject::Goodness, Subject::Covariance]).collect()
            }
            Kind::Theory(_) | Kind::Null(_) | Kind::Lifetime(_) | Kind::Search(_) => Vec::new(),
            Kind::Evolution(_) => vec![Subject::Degrees],
            Kind::Scans(run) => Vec::from_iter((run.found.len() >= 3).then_some(Subject::Scaling)),
            Kind::Fugacities(runs) => runs.other_subjects(),
            Kind::Plane(atlas) => [Subject::Points]
                .into_iter()
                .chain(atlas.plane.is_scaled.then_some(Subject::Scaling))
                .collect(),
        }
    }

    /// The tables of the run folder, by name.
    pub(crate) fn tables(&self) -> Vec<(&'static str, Table)> {
        let subjects = [Subject::Averages].into_iter().chain(self.other_subjects());
        let own = match self.kind() {
            Kind::Scans(run) => vec![("curves", run.curves())],
            Kind::Plane(atlas) => atlas.own_tables(),
            Kind::Null(run) => vec![("samples", run.samples())],
            Kind::Fit(run) => vec![("checks", run.checks())],
            Kind::Evolution(run) => vec![("tails", run.tails())],
            Kind::Search(run) => vec![("graphs", run.graphs()), ("progress", run.progress())],
            _ => Vec::new(),
        };
        subjects
            .map(|subject| (files::name(subject), self.table(Some(subject))))
            .chain(own)
            .collect()
    }

    pub(crate) fn notes(&self, printed: Printed) -> Vec<Note> {
        let (remarks, warnings) = match self.kind() {
            Kind::Sampled(run) => {
                let [remarks, warnings] = run.gaps(printed.table);
                (
                    [remarks::findings(run), remarks].concat(),
                    [remarks::warnings(run), warnings].concat(),
                )
            }
            Kind::Exact(results) => (exact::remarks(results, &self.job.labels), Vec::new()),
            Kind::Theory(predictions) => (Vec::new(), predictions.warnings.clone()),
            Kind::Scans(run) => (run.remarks(), run.warnings()),
            Kind::Null(run) => (run.remarks(), run.warnings()),
            Kind::Fit(run) => (run.remarks(), run.warnings()),
            Kind::Evolution(run) => (run.remarks(printed.table), Vec::new()),
            Kind::Lifetime(run) => (run.remarks(), run.warnings()),
            Kind::Search(run) => (run.remarks(), run.warnings()),
            Kind::Fugacities(runs) => return runs.notes(printed),
            Kind::Plane(atlas) => {
                let subject = printed.table.unwrap_or(Subject::Averages);
                (atlas.remarks(subject), atlas.warnings(subject))
            }
        };
        let is_outside = self.job.profiled.range.is_some()
            && self.job.is_finished()
            && self.table(printed.table).rows().is_empty();
        let outside =
            is_outside.then(|| "no graph that was found has a value within --range".into());
        let warnings = warnings
            .into_iter()
            .chain(outside)
            .chain(self.job.misread_at_zero.then(|| MISREAD.into()));
        remarks.into_iter().map(Note::remark).chain(warnings.map(Note::warning)).collect()
    }

    /// The independent graphs that were asked for, each with the name of its file.
    pub(crate) fn samples(&self) -> Vec<(String, &[Edge])> {
        let sets = match &self.job.work {
            Work::Sampled(work) => {
                let each = self.results.points.iter().zip(work.sampler.graphs(&self.results));
                each.map(|(point, graphs)| {
                    (format!("sample-T{:?}", point.temperature.value()), graphs)
                })
                .collect()
            }
            Work::Null(work) => vec![("sample".into(), work.task.graphs())],
            Work::Fit(work) => vec![("sample".into(), work.task.graphs())],
            Work::Evolution(work) => {
                return work
                    .task
                    .graphs()
                    .into_iter()
                    .map(|(run, edges)| (format!("final-run{run}"), edges))
                    .collect();
            }
            Work::Lifetime(_) => {
                let each = (1..).zip(&self.passages);
                return each
                    .filter_map(|(row, it): (u32, _)| {
                        Some((format!("arrival-row{row}"), it.arrival.as_deref()?))
                    })
                    .collect();
            }
            Work::Search(_) if let Kind::Search(run) = self.kind() => return run.samples(),
            _ => return self.parts.iter().flat_map(|part| part.1.samples()).collect(),
        };
        let mut samples = Vec::new();
        for (stem, graphs) in sets {
            let digits = graphs.len().to_string().len();
            samples.extend(
                (1..)
                    .zip(graphs)
                    .map(|(number, edges): (u32, _)| (format!("{stem}-{number:0digits$}"), edges)),
            );
        }
        samples
    }

    /// Writes all but the checkpoint and the settings.
    pub(crate) fn store(&self, folder: &Folder) -> Outcome {
        for (name, table) in self.tables() {
            folder.write_table(&format!("{name}.csv"), &table)?;
        }
        let vertices = &self.job.vertices();
        files::store_attributes(vertices, folder)?;
        if let (Work::Sampled(sampled), Kind::Sampled(run)) = (&self.job.work, self.kind()) {
            files::store_series(run, folder)?;
            files::store_graphs(sampled, vertices, &self.results, folder)?;
        }
        if let Kind::Scans(run) = self.kind() {
            files::store_portraits(run, vertices, folder)?;
        }
        files::store_samples(&self.job, self.samples(), folder)?;
        // A stopped run has no time for them.
        for (value, part) in self.parts.iter().filter(|_| self.job.is_finished()) {
            part.store(&folder.within(&self.parts().folder_name(*value)))?;
        }
        self.store_page(folder)
    }

    pub(crate) fn store_page(&self, folder: &Folder) -> Outcome {
        if let Some(figure) = self.figure() {
            folder.write("diagram.svg", |out| out.write_all(figure.as_bytes()))?;
        }
        let page = self.page();
        // A stopped run has no time for them.
        for (name, plot) in page.charts().iter().filter(|_| self.job.is_finished()) {
            let figure = Figure::new(1).with(plot.clone());
            folder.write(&format!("charts/{name}.svg"), |out| {
                out.write_all(figure.to_svg().as_bytes())
            })?;
            folder.write_table(&format!("charts/{name}.csv"), &figure.to_table())?;
        }
        folder.write("report.html", |out| out.write_all(page.to_html().as_bytes()))
    }

    pub(crate) fn page(&self) -> Page {
        let varies = self.job.sampler().is_some_and(Sampler::is_grand_canonical);
        let edges = if varies { "starting M" } else { "M" };
        let has_one_size = self.parts.is_empty()
            && !matches!(&self.job.work, Work::Exact(results) if results.varies())
            && !matches!(self.job.work, Work::Evolution(_) | Work::Lifetime(_) | Work::Search(_));
        let vertices = |size: Size| match size.space().modes() {
            Some([first, second]) => format!("modes of {first} and {second}"),
            None if size.space().is_directed() => format!("directed, N = {}", size.nodes()),
            None => format!("N = {}", size.nodes()),
        };
        let size = self.job.size().map(|size| match has_one_size {
            true => format!(", {}, {edges} = {}", vertices(size), size.edges()),
            false => format!(", {}", vertices(size)),
        });
        let file = |source: &[String]| source.first().cloned().unwrap_or_default();
        let (subject, caveats) = match &self.job.work {
            Work::Null(work) => {
                (format!("Null model of {}", file(&work.source)), &work.caveats[..])
            }
            Work::Fit(work) => (format!("Fit of {}", file(&work.source)), &work.caveats[..]),
            Work::Evolution(work) if let Some(kernel) = work.task.kernel() => {
                (format!("Growth with the kernel {kernel}, E = {}", self.job.formula), &[][..])
            }
            Work::Search(_) => (format!("The best graph for E = {}", self.job.formula), &[][..]),
            Work::Lifetime(_) => (format!("Lifetime under E = {}", self.job.formula), &[][..]),
            _ => (format!("E = {}", self.job.formula), &[][..]),
        };
        let mut page = Page::new(&(subject + &size.unwrap_or_default()));
        for caveat in caveats {
            page.verdict(Tone::Warning, &page::sentence(caveat), &[]);
        }
        if self.job.misread_at_zero {
            page.verdict(Tone::Warning, &page::sentence(MISREAD), &[]);
        }
        match self.kind() {
            Kind::Sampled(run) => page::fill(&mut page, &self.formula, run),
            Kind::Exact(results) => exact::fill(&mut page, &self.formula, results, &self.job),
            Kind::Theory(predictions) => predictions.fill(&mut page),
            Kind::Scans(run) => diagram_page::fill(&mut page, run),
            Kind::Null(run) => run.fill(&mut page),
            Kind::Fit(run) => run.fill(&mut page),
            Kind::Evolution(run) => run.fill(&mut page),
            Kind::Lifetime(run) => run.fill(&mut page),
            Kind::Search(run) => run.fill(&mut page),
            Kind::Fugacities(runs) => runs.fill(&mut page),
            Kind::Plane(atlas) => plane_page::fill(&mut page, atlas, &self.job),
        }
        page.heading("To run it again").code(&self.job.commands.join("\n"));
        page.paragraph(concat!("Made by graphgas ", env!("CARGO_PKG_VERSION"), "."));
        page
    }
}
