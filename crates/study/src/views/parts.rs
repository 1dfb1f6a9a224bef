//! A run in parts, one for each value of a parameter, as one set of tables.

use graphgas_report::{Axis, Cell, Page, Plot, Table, Tone};

use super::charts::{Quantity, label, spread, trusted};
use super::page::sentence;
use super::{Findings, files};
use crate::Note;
use crate::job::{Printed, Subject};
use crate::plane::recipe::Parameter;

/// Curves are drawn for at most this many temperatures.
const SHOWN: usize = 7;

/// Each value with what has been found there.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    pub parameter: &'a Parameter,
    pub all: &'a [(f64, Findings)],
}

impl Parts<'_> {
    /// The folder that holds the files of one.
    pub(super) fn folder_name(self, value: f64) -> String {
        format!("{}={value:?}", self.parameter.words()[0])
    }

    pub(super) fn label(self, value: f64) -> String {
        format!("{} = {value}", self.parameter.words()[1])
    }

    pub(super) fn table(self, subject: Subject) -> Table {
        self.joined(|part| Some(part.table(Some(subject))))
    }

    /// The rows of all, each after its value.
    pub(super) fn joined(self, of: impl Fn(&Findings) -> Option<Table>) -> Table {
        let tables =
            Vec::from_iter(self.all.iter().filter_map(|(value, part)| Some((*value, of(part)?))));
        // Only those that were stopped have the column `partial`.
        let widest = tables.iter().map(|it| it.1.columns()).max_by_key(|columns| columns.len());
        let columns = widest.unwrap_or_default();
        let mut all = Table::new(
            [self.parameter.words()[0]].into_iter().chain(columns.iter().map(|it| &**it)),
        );
        for (value, table) in &tables {
            for row in 0..table.rows().len() {
                let cell = |column: &String| match table.cell(row, column) {
                    None if column == "partial" => false.into(),
                    cell => cell.cloned().unwrap_or(Cell::EMPTY),
                };
                all.push([Cell::from(*value)].into_iter().chain(columns.iter().map(cell)));
            }
        }
        all
    }

    /// Those that any of the runs has.
    pub(super) fn other_subjects(self) -> Vec<Subject> {
        let mut subjects = Vec::from_iter(self.all.iter().flat_map(|it| it.1.other_subjects()));
        subjects.sort_by_key(|&subject| files::name(subject));
        subjects.dedup();
        subjects
    }

    pub(super) fn notes(self, printed: Printed) -> Vec<Note> {
        let of_run = |(value, run): &(f64, Findings)| {
            Vec::from_iter(run.notes(printed).iter().map(|note| note.under(&self.label(*value))))
        };
        self.all.iter().flat_map(of_run).collect()
    }

    /// The report of Monte Carlo runs at several log-fugacities.
    pub(super) fn fill(self, page: &mut Page) {
        let points = || self.all.iter().flat_map(|it| &it.1.results.points);
        let (tone, summary) = match points().filter(|point| !point.converged()).count() {
            0 => (Tone::Good, "Every row has converged.".into()),
            failed => (
                Tone::Warning,
                format!("{failed} of {} rows have not converged.", points().count()),
            ),
        };
        let notes = self.notes(Printed::default());
        page.verdict(
            tone,
            &summary,
            &Vec::from_iter(notes.iter().map(|note| sentence(note.text()))),
        );

        let ladder = Vec::from_iter(
            self.all.iter().take(1).flat_map(|it| it.1.results.points.iter().enumerate()),
        );
        let tables = Vec::from_iter(self.all.iter().map(|(nu, run)| (*nu, run.table(None))));
        let plot = |(column, quantity): (&str, &str)| {
            let curves = spread(&ladder, SHOWN).enumerate().flat_map(|(colour, &(row, point))| {
                let found = tables.iter().filter_map(|(nu, table)| {
                    Some((
                        *nu,
                        table.estimate(row, column)?,
                        table.cell(row, "converged")?.as_flag()?,
                    ))
                });
                let [good, bad] = trusted(&label(point.temperature), found, colour);
                [good.joined(), bad]
            });
            Plot::new(Axis::linear("log-fugacity ν"), Axis::linear(quantity)).with_all(curves)
        };
        let quantities = ["phi_s", "phi_k", "energy", "heat_capacity"]
            .into_iter()
            .zip(Quantity::ALL.map(Quantity::label));
        page.heading("Against the log-fugacity").paragraph(
            "Error bars are one standard error. In a run folder, each ν has a folder with its own report.",
        );
        page.panels([("edges", "edges ⟨M⟩")].into_iter().chain(quantities).map(plot));
        page.table(&self.table(Subject::Averages));
    }
}
