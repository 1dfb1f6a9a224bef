//! What comes out of a study.

use std::fmt;
use std::io::{self, Write};
use std::sync::OnceLock;

use graphgas_graph_core::{Attribute, Edge, Graph};
use graphgas_graph_io::Names;
use graphgas_mc_engine::{Diagram, Results, Sampler};
use graphgas_report::{Cell, Plot, Table, TableFormat, TableWriter};

use crate::error::{Failure, Outcome};
use crate::folder::Folder;
use crate::job::{Printed, Work};
use crate::networks::Vertices;
use crate::views::Findings;
use crate::{ErrorKind, Note};

/// Feeds rows to its argument.
type Rows = dyn Fn(&mut dyn FnMut(Vec<Cell>) -> io::Result<()>) -> io::Result<()> + Send + Sync;

/// The table that was asked for, the notes on it, and what else the work gave.
pub struct Answer {
    body: Body,
    format: TableFormat,
    notes: Vec<Note>,
    findings: Option<Box<Findings>>,
    /// Why the work did not reach its end. [`Self::conclude`] turns it into an error.
    failure: Option<Failure>,
}

pub(crate) enum Body {
    Table(Table),
    /// One row, which people read as this list.
    Facts {
        row: Table,
        list: Table,
    },
    /// A table that may be too long to hold.
    Stream {
        columns: Vec<&'static str>,
        rows: Box<Rows>,
        whole: OnceLock<Table>,
    },
}

impl Answer {
    pub(crate) fn new(body: Body, format: TableFormat) -> Self {
        Self { body, format, notes: Vec::new(), findings: None, failure: None }
    }

    /// The answer of a job, however it `ended`, which also goes into the `folder`.
    pub(crate) fn of_job(
        findings: Findings,
        printed: Printed,
        folder: Option<&Folder>,
        ended: Outcome,
    ) -> Outcome<Self> {
        let failure = match ended {
            Err(failure) if failure.kind == ErrorKind::Input => return Err(failure),
            // The folder has just failed to take a checkpoint.
            Err(failure) if failure.kind == ErrorKind::System => Some(failure),
            ended => folder.map_or(Ok(()), |folder| findings.store(folder)).and(ended).err(),
        };
        let answer = Self::new(Body::Table(findings.table(printed.table)), printed.format());
        Ok(Self {
            notes: findings.notes(printed),
            findings: Some(findings.into()),
            failure,
            ..answer
        })
    }

    pub(crate) fn ending(self, notes: Vec<Note>, failure: Option<Failure>) -> Self {
        Self { notes, failure, ..self }
    }

    pub(crate) fn into_parts(self) -> (Table, Vec<Note>, Option<Failure>) {
        (self.table().clone(), self.notes, self.failure)
    }

    pub(crate) fn conclude(mut self, earlier: Vec<Note>) -> Result<Self, StudyError> {
        self.notes.splice(..0, earlier);
        match self.failure.take() {
            Some(failure) => Err(StudyError { failure, partial: Some(self.into()) }),
            None => Ok(self),
        }
    }

    /// The table that the question asked for, with the columns of its command. It has no columns
    /// for [`crate::question::Report`].
    pub fn table(&self) -> &Table {
        match &self.body {
            Body::Table(table) | Body::Facts { row: table, .. } => table,
            Body::Stream { columns, rows, whole } => whole.get_or_init(|| {
                let mut table = Table::new(columns.iter().copied());
                let mut keep = |row: Vec<Cell>| {
                    table.push(row);
                    Ok(())
                };
                rows(&mut keep).expect("the question was checked, and memory cannot fail");
                table
            }),
        }
    }

    /// All tables of the run, by the names of their files in a run folder less `.csv`, but for the
    /// series. It is empty for a command that has no run folder.
    pub fn tables(&self) -> Vec<(&'static str, Table)> {
        self.findings.as_ref().map_or_else(Vec::new, |findings| findings.tables())
    }

    /// The notes and warnings.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The page that a run folder holds as `report.html`.
    pub fn report(&self) -> Option<String> {
        self.findings.as_ref().map(|findings| findings.page().to_html())
    }

    /// The plots of that page, each with the name of its files in a run folder's `charts`.
    pub fn charts(&self) -> Vec<(String, Plot)> {
        self.findings.as_ref().map_or_else(Vec::new, |findings| findings.page().charts().to_vec())
    }

    /// For `phases` with `across`: the diagram with which that page opens, as an SVG document.
    pub fn figure(&self) -> Option<String> {
        self.findings.as_ref()?.figure()
    }

    /// The same as a plot, to add curves to or to put beside others.
    pub fn plot(&self) -> Option<Plot> {
        self.findings.as_ref()?.plot()
    }

    /// For a Monte Carlo run: its sampler, which holds its graphs, and its results in full.
    pub fn sampled(&self) -> Option<(&Sampler, &Results)> {
        self.findings.as_ref()?.sampled()
    }

    /// Whether it is that of a fit.
    pub fn is_fit(&self) -> bool {
        self.findings.as_ref().is_some_and(|it| matches!(it.job.work, Work::Fit(_)))
    }

    /// For a fit: its checkpoint, for [`crate::Study::with_fit`].
    pub fn stored_fit(&self) -> Option<Vec<u8>> {
        Folder::checkpoint(&self.findings.as_ref().filter(|_| self.is_fit())?.job).ok()
    }

    /// For `phases` without `across`: what was found at each size, in rising N.
    pub fn diagrams(&self) -> &[Diagram] {
        self.findings.as_ref().map_or(&[], |findings| findings.diagrams())
    }

    /// The independent graphs that `graphs` asked for, over the temperatures in turn. For `lifetime`, a graph that has
    /// just arrived, for each row that has one. For `optimize`, the lowest graphs, the best first.
    pub fn graphs(&self) -> Vec<Graph> {
        let Some((findings, size)) =
            self.findings.as_ref().and_then(|it| Some((it, it.job.size()?)))
        else {
            return Vec::new();
        };
        let graph =
            |(_, edges): (_, &[Edge])| Graph::from_sites(size.space(), edges.iter().copied()).ok();
        findings.samples().into_iter().filter_map(graph).collect()
    }

    /// The names of the vertices of those graphs, if they have any, and their attributes.
    pub fn vertices(&self) -> (Option<Names>, Vec<Attribute>) {
        let Vertices { names, attributes, .. } =
            self.findings.as_ref().map(|findings| findings.job.vertices()).unwrap_or_default();
        (names, attributes.into_iter().filter(|it| !it.is_table()).collect())
    }

    /// Writes the table as the command prints it, in the format that the question or the stored run
    /// asks for. A long list of topologies is never held in memory.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match (&self.body, self.format) {
            (Body::Facts { row, .. }, TableFormat::Json) => {
                writeln!(out, "{}", row.first_row_as_json())
            }
            (Body::Facts { list, .. }, TableFormat::Text) => list.write(out, self.format),
            (Body::Stream { columns, rows, .. }, format) => {
                let mut writer = TableWriter::new(out, format, columns.iter().copied());
                rows(&mut |row| writer.push(row))?;
                writer.finish()
            }
            _ if self.table().columns().is_empty() => Ok(()),
            (_, format) => self.table().write(out, format),
        }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Answer").field("notes", &self.notes).finish_non_exhaustive()
    }
}

/// Why a question has no answer, or only a partial one.
#[derive(Debug, thiserror::Error)]
#[error("{}", failure.message)]
pub struct StudyError {
    failure: Failure,
    partial: Option<Box<Answer>>,
}

impl StudyError {
    /// What is to blame.
    pub fn kind(&self) -> ErrorKind {
        self.failure.kind
    }

    /// What a run had found when it was stopped, or when its folder could not be written.
    pub fn partial(&self) -> Option<&Answer> {
        self.partial.as_deref()
    }
}

impl From<Failure> for StudyError {
    fn from(failure: Failure) -> Self {
        Self { failure, partial: None }
    }
}
