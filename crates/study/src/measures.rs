//! From `--measure` to formulas and the names of their columns.

use graphgas_energies::{Formula, TRIADS};

use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::networks::Vertices;

/// The columns of the tables that measures join, less their `_err`.
const TAKEN: &str = "temperature energy heat_capacity phi_s phi_k acceptance ess rhat converged stable \
    swap_rate round_trips ln_z edges lowest_energy stage partial run step entropy phase ln_weight share format \
    nodes mean_degree k_max s_max components largest_components isolated self_loops repeated_edges \
    reversed_edges";

/// The formulas, and the label of each.
#[derive(Default)]
pub(crate) struct Measures {
    pub formulas: Vec<Formula>,
    pub labels: Vec<String>,
}

impl Measures {
    /// Reads each `FORMULA` or `label: FORMULA`. `triadcensus` alone is a measure for each of its triads.
    pub(crate) fn parse(
        typed: &[String],
        vertices: &Vertices,
        context: &Context<'_>,
    ) -> Outcome<Self> {
        let mut measures = Self::default();
        let names_in = |list: &str| {
            let statistics =
                vertices.formula(list, &context.caller.terms).ok()?.statistics().ok()?;
            let names = Vec::from_iter(statistics.into_iter().map(|statistic| statistic.0));
            (names.len() > 1 && names.iter().all(|name| name.starts_with("triadcensus(")))
                .then_some(names)
        };
        let parts = |text: &String| match text.trim() {
            "triadcensus" => TRIADS.map(triad).into(),
            list if list.starts_with("triadcensus(")
                && list.matches("triadcensus").count() == 1
                && list.ends_with(')')
                && let Some(names) = names_in(list) =>
            {
                names
            }
            _ => vec![text.clone()],
        };
        for text in typed.iter().flat_map(parts) {
            // The colon of `degree(2:5)` comes after a bracket, and that of an interaction after one or after `edges`.
            let is_label = |(label, _): &(&str, &str)| {
                let last = label.rsplit(['+', '*']).next().unwrap_or_default();
                !label.contains(['(', '~']) && last.trim().trim_start_matches('-') != "edges"
            };
            let (label, formula) = match text.split_once(':').filter(is_label) {
                Some((label, formula)) => (label.trim(), formula.trim()),
                None => (text.trim(), text.trim()),
            };
            measures.formulas.push(vertices.typed(formula, context)?);
            // A formula that is a column's name, such as `edges`, is that column.
            if label != formula {
                check_label(label)?;
                if !text.contains(": ")
                    && label.starts_with(char::is_alphabetic)
                    && vertices.formula(label, &context.caller.terms).is_ok()
                {
                    context.warn(format!("in `{text}`, `{label}` is only the name of the column, and no part of an interaction"));
                }
            }
            if measures.labels.iter().any(|other| other == label) {
                return refuse(format!("two measures are both named `{label}`"));
            }
            measures.labels.push(label.to_owned());
        }
        Ok(measures)
    }

    /// Adds one, unless its label is taken.
    pub(crate) fn add(&mut self, label: &str, formula: Formula) {
        if self.labels.iter().all(|other| other != label) {
            self.formulas.push(formula);
            self.labels.push(label.to_owned());
        }
    }

    /// Adds the statistics of each that is one term with several, as long as there are no more than `most` in all.
    pub(crate) fn with_parts(mut self, most: usize, context: &Context<'_>) -> Self {
        for (label, formula) in self.labels.clone().iter().zip(self.formulas.clone()) {
            let parts = formula.parts_of_one_term();
            if self.labels.len() + parts.len() > most && !parts.is_empty() {
                context.note(format!(
                    "`{label}` is given only as a sum, as its parts would make over {most} measures"
                ));
            } else {
                parts.into_iter().for_each(|(name, part)| self.add(&name, part));
            }
        }
        self
    }
}

/// The formula that counts the triads of one type.
pub(crate) fn triad(name: &str) -> String {
    format!("triadcensus('{name}')")
}

fn check_label(label: &str) -> Outcome {
    let is_plain = |letter: char| letter.is_alphanumeric() || " _-.".contains(letter);
    if !label.starts_with(char::is_alphanumeric) || !label.chars().all(is_plain) {
        refuse(format!(
            "`{label}` is no label: begin with a letter or a digit, and go on with those, spaces, _, - or ."
        ))
    } else if label.ends_with("_err") || TAKEN.split_whitespace().any(|column| column == label) {
        refuse(format!("the label `{label}` is taken by another column"))
    } else {
        Ok(())
    }
}

/// The note for a measure that has no value on `graphs`.
pub(crate) fn undefined(label: &str, graphs: &str) -> String {
    format!("`{label}` is undefined on {graphs}, so it is left empty")
}
