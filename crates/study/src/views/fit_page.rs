//! The report of `fit`.

use graphgas_analysis::Estimate;
use graphgas_graph_core::Graph;
use graphgas_inference::{Agreement, Feature, Flaw, Role};
use graphgas_report::{Axis, Curve, Drawing, Page, Plot, Table, Tone};

use super::fit::{FEATURES, Fit};
use super::page::sentence;

/// The most rows of a table in the page.
const MOST_ROWS: usize = 200;
const MOST_PREDICTIONS: usize = 25;

/// Its first rows, and a word on any others.
fn add_top(page: &mut Page, (table, file): (&Table, &str), count: usize) {
    let mut top = Table::new(table.columns().iter().cloned());
    table.rows().iter().take(count).for_each(|row| top.push(row.iter().cloned()));
    page.table(&top);
    if table.rows().len() > count {
        page.paragraph(&format!(
            "These are the first {count} of the {} rows in {file}.",
            table.rows().len()
        ));
    }
}

impl Fit<'_> {
    fn headline(self) -> String {
        let clear = |sign: f64, verb: &str| {
            let terms = self.found.coefficients.iter().filter(|one| {
                one.term != "edges"
                    && one.role == Role::Statistic
                    && one.z().is_some_and(|z| sign * z > 2.0)
            });
            let terms: Vec<_> = terms.map(|one| &*one.term).take(8).collect();
            (!terms.is_empty()).then(|| format!("{verb} {}", terms.join(", ")))
        };
        match &[clear(1.0, "favours"), clear(-1.0, "avoids")].into_iter().flatten().collect::<Vec<_>>()[..] {
            [] => "beyond its number of edges, no term of the network differs from chance by two standard errors".into(),
            parts => format!("the network {}", parts.join(", and ")),
        }
    }

    pub(super) fn fill(self, page: &mut Page) {
        let (mut details, network, misfits) =
            (self.warnings(), self.work.task.network(), self.misfits());
        let (tone, headline) = match &self.found.flaw {
            Some(Flaw::Partial) => {
                (Tone::Warning, "these results are partial: the run was stopped".into())
            }
            Some(_) => (Tone::Warning, "the fit has failed, so do not use these numbers".into()),
            None => (Tone::Good, self.headline()),
        };
        if self.found.converged() {
            let how = if self.found.is_exact {
                "the fit is exact"
            } else {
                "the fit has converged, and no heavier phase was found"
            };
            details.splice(
                ..0,
                [how.to_owned()].into_iter().chain(self.temperature()).chain(self.limits()),
            );
        }
        let sentences = |lines: &[String]| Vec::from_iter(lines.iter().map(|line| sentence(line)));
        page.verdict(tone, &sentence(&headline), &sentences(&details));
        match (self.found.checks.len(), misfits.is_empty()) {
            (0, _) => {}
            (count, true) => {
                _ = page.verdict(
                    Tone::Good,
                    &format!("The model reproduces all {count} measures that it was checked by."),
                    &[],
                )
            }
            _ => {
                _ = page.verdict(
                    Tone::Warning,
                    "The model does not reproduce the network.",
                    &sentences(&misfits),
                )
            }
        }
        add_top(page, (&self.table(), "results.csv"), MOST_ROWS);
        let example = self
            .work
            .task
            .example()
            .and_then(|edges| Graph::from_sites(network.space(), edges.iter().copied()).ok());
        let example = example.map(|graph| Drawing::of(&graph).title("a graph of the model"));
        page.heading("Graphs")
            .panels([Drawing::of(network).title("the network")].into_iter().chain(example));
        if !self.found.agreements.is_empty() {
            let completed = if self.work.task.unobserved().is_empty() {
                ""
            } else {
                " Its counts are means over completions of the unobserved pairs."
            };
            page.heading("Goodness of fit").paragraph(&format!("Nine in ten graphs of the fitted model lie between the dashes. A good model has the network there too.{completed}"));
            let has =
                |feature: Feature| self.found.agreements.iter().any(|row| row.feature == feature);
            let is_drawn = |it: &(Feature, _, _)| {
                has(it.0)
                    && it.0 != Feature::Unreachable
                    && (it.0 != Feature::ComponentSize || !has(Feature::EdgesByComponent))
            };
            page.panels(
                FEATURES.into_iter().filter(is_drawn).map(|feature| self.agreement(feature)),
            );
            for row in self.found.agreements.iter().filter(|it| it.feature == Feature::Unreachable)
            {
                page.paragraph(&format!(
                    "No path joins {:.0} pairs of the network, against {} to {} in nine in ten graphs of the model.",
                    row.observed, row.low, row.high
                ));
            }
        }
        if !self.found.checks.is_empty() {
            page.table(&self.checks());
        }
        if !self.found.predictions.is_empty() {
            add_top(
                page.heading("The likeliest pairs"),
                (&self.predictions(), "predictions.csv"),
                MOST_PREDICTIONS,
            );
        }
        if let Some(command) = self.command().filter(|_| self.found.converged()) {
            page.heading("The fitted model").code(&command);
        }
    }

    fn agreement(self, (feature, name, unit): (Feature, &str, &str)) -> Plot {
        let rows: Vec<_> =
            self.found.agreements.iter().filter(|row| row.feature == feature).collect();
        let is_by_size = feature == Feature::EdgesByComponent;
        // A size that no graph has is a point at 0 too, or the line would pass over it.
        let values = match rows.last().filter(|_| is_by_size) {
            Some(last) => Vec::from_iter((0..=last.value.ilog2() + 1).map(|power| 1 << power)),
            None => rows.iter().map(|row| row.value).collect(),
        };
        let count = |value: u32, pick: fn(&Agreement) -> f64| {
            rows.binary_search_by_key(&value, |row| row.value).map_or(0.0, |at| pick(rows[at]))
        };
        let points = |pick: fn(&Agreement) -> f64| {
            values.iter().map(move |&value| (f64::from(value), count(value, pick)))
        };
        let observed =
            points(|row| row.observed).map(|(value, count)| (value, Estimate::new(count, None)));
        let across = if is_by_size {
            Axis::log("edges of a component, from this to below twice")
        } else {
            Axis::linear(name)
        };
        Plot::new(across, Axis::linear(unit))
            .with(Curve::line("model", points(|row| row.mean)).colour(0))
            .with_all([
                Curve::dashed("", points(|row| row.low)).colour(0),
                Curve::dashed("", points(|row| row.high)).colour(0),
            ])
            .with(Curve::markers("network", observed).colour(1))
    }
}
