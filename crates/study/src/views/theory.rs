//! The tables and the report of the theory.

use graphgas_analysis::{Estimate, Profile};
use graphgas_energies::{Family, Formula, Temperature};
use graphgas_graph_core::Size;
use graphgas_report::{Axis, Cell, Curve, Page, Plot, Table, Tone};
use graphgas_theory::{
    Caveat, DegreeDistribution, Form, Ising, Landscape, Prediction, State, TheoryError,
    ln_trees_cayley, ln_trees_estimated,
};

use super::charts::{Abscissa, Quantity, label, spread, symbol};
use super::exact::PROFILE_COLUMNS;
use super::overlay::Overlay;
use super::page::degree_plot;
use super::page::sentence;
use super::tables::free_energy;
use crate::error::{Outcome, refuse};
use crate::job::TheoryQuestion;
use crate::question::{Phi, Show, word};

/// The most degrees or tree sizes that are listed.
const LONGEST: usize = 1000;

#[derive(Default)]
pub(super) struct Predictions {
    pub table: Table,
    pub warnings: Vec<String>,
    plots: Vec<Plot>,
}

impl Predictions {
    pub(super) fn new(
        formula: &Formula,
        question: &TheoryQuestion,
        profile: Option<Phi>,
    ) -> Outcome<Self> {
        match (question.show, question.size) {
            (Show::Ising, Some(size)) => Ok(ising(size)),
            (Show::Trees, Some(size)) => Ok(trees(size)),
            (Show::Degrees, _) => degrees(formula, question),
            (Show::Transitions, _) => transitions(formula, question),
            (_, Some(size)) => phases(formula, question, size, profile),
            (_, None) => refuse("give the size with -N, and -M or --mean-degree"),
        }
    }

    fn caution(&mut self, caveat: Option<Caveat>) -> Cell {
        let warning = caveat.map(|caveat| format!("where valid is false, {caveat}"));
        self.warnings.extend(warning.filter(|warning| !self.warnings.contains(warning)));
        caveat.is_none().into()
    }

    pub(super) fn fill(&self, page: &mut Page) {
        let summary = "These are analytical approximations. Check them against graphgas exact or graphgas density.";
        let warnings = self.warnings.iter().map(|warning| sentence(warning));
        let details: Vec<_> = [summary.to_owned()].into_iter().chain(warnings).collect();
        page.verdict(Tone::Neutral, &super::headline::of_predictions(&self.table), &details)
            .panels(self.plots.clone())
            .table(&self.table);
    }
}

fn ising(size: Size) -> Predictions {
    let (model, mut table) = (
        Ising::new(size.nodes()),
        Table::new(["sites", "neighbours", "coupling", "field", "constant"]),
    );
    let lattice = [size.sites(), 2 * u64::from(size.nodes() - 2)].map(Cell::integer);
    table.push(
        lattice
            .into_iter()
            .chain([model.coupling(), model.field(), model.constant()].map(Cell::from)),
    );
    Predictions { table, ..Predictions::default() }
}

fn trees(size: Size) -> Predictions {
    let sizes: Vec<u32> = (1..=size.edges().min(LONGEST as u32))
        .chain((size.edges() > LONGEST as u32).then_some(size.edges()))
        .collect();
    let mut table = Table::new(["edges", "ln_estimate", "ln_cayley"]);
    sizes.iter().for_each(|&s| {
        table.push([Cell::integer(s), ln_trees_estimated(s).into(), ln_trees_cayley(s).into()])
    });
    let line = |name: &str, count: fn(u32) -> f64| {
        Curve::line(name, sizes.iter().map(|&s| (s.into(), count(s))))
    };
    let plot = Plot::new(Axis::linear("edges s"), Axis::linear("ln(number of trees)"));
    Predictions {
        table,
        plots: vec![
            plot.with(line("s^{s}", ln_trees_estimated)).with(line("Cayley", ln_trees_cayley)),
        ],
        ..Predictions::default()
    }
}

fn transitions(formula: &Formula, question: &TheoryQuestion) -> Outcome<Predictions> {
    let size = question.size.map(|size| (size.nodes(), size.edges()));
    let mut answer = Predictions {
        table: Table::new(["quantity", "temperature", "valid", "meaning"]),
        ..Predictions::default()
    };
    let predictions = Prediction::all(formula, size, question.mean_degree, question.form.into())?;
    if predictions.is_empty() {
        answer.warnings.push("the theory finds no transition for this energy".into());
    }
    for Prediction { name, temperature, caveat, meaning, .. } in predictions {
        let valid = answer.caution(caveat);
        answer.table.push([name.into(), temperature.into(), valid, meaning.into()]);
    }
    Ok(answer)
}

fn phases(
    formula: &Formula,
    question: &TheoryQuestion,
    size: Size,
    profile: Option<Phi>,
) -> Outcome<Predictions> {
    let landscape =
        Landscape::of_formula(formula, size.nodes(), size.edges(), question.form.into())?;
    let phi = if landscape.is_of_star() { Phi::PhiK } else { Phi::PhiS };
    if profile.is_some_and(|asked| asked != phi) {
        return refuse(format!("the theory of this energy gives only --profile {}", word(phi)));
    }
    let averages =
        ["temperature", "phi_s", "phi_k", "metastable_phi", "barrier_phi", "barrier", "valid"];
    let columns = if profile.is_some() {
        [&PROFILE_COLUMNS[..], &["valid"]].concat()
    } else {
        averages.to_vec()
    };
    let mut answer = Predictions { table: Table::new(columns), ..Predictions::default() };
    for &temperature in &question.temperatures {
        if profile.is_some() {
            add_profile(&mut answer, &landscape.at_whole_sizes(temperature), temperature, size);
            continue;
        }
        let (stable, top) = (landscape.stable(temperature), landscape.barrier(temperature));
        let others = landscape.minima(temperature).into_iter().filter(|&minimum| minimum != stable);
        let metastable =
            others.min_by(|a, b| a.reduced_free_energy.total_cmp(&b.reduced_free_energy));
        let values = [
            Some(temperature.value()),
            (phi == Phi::PhiS).then_some(stable.phi),
            (phi == Phi::PhiK).then_some(stable.phi),
            metastable.map(|state| state.phi),
            top.map(|state| state.phi),
            top.zip(metastable)
                .map(|(top, well)| top.reduced_free_energy - well.reduced_free_energy),
        ];
        let valid = answer.caution(stable.caveat);
        answer.table.push(values.map(Cell::from).into_iter().chain([valid]));
    }
    answer.plots = landscape_plots(formula, &landscape, question, size, phi);
    Ok(answer)
}

fn add_profile(answer: &mut Predictions, states: &[State], temperature: Temperature, size: Size) {
    let size_of = |state: &State| (state.phi * f64::from(size.edges())).round() as u32;
    let profile = Profile::from_ln_weights(
        states.iter().map(|state| (size_of(state), -state.reduced_free_energy)),
    );
    for (state, point) in states.iter().zip(profile.points()) {
        let values = [
            Some(state.phi),
            Some(point.ln_probability.value),
            free_energy(temperature, -state.reduced_free_energy),
        ];
        let (place, valid) =
            ([temperature.value().into(), Cell::integer(point.size)], answer.caution(state.caveat));
        answer.table.push(place.into_iter().chain(values.map(Cell::from)).chain([valid]));
    }
}

fn landscape_plots(
    formula: &Formula,
    landscape: &Landscape,
    question: &TheoryQuestion,
    size: Size,
    phi: Phi,
) -> Vec<Plot> {
    let axis = Abscissa::new(question.temperatures.iter().copied());
    let stable = question
        .temperatures
        .iter()
        .map(|&at| (axis.of(at), Estimate::new(landscape.stable(at).phi, None)));
    let quantity = if phi == Phi::PhiK { Quantity::PhiK } else { Quantity::PhiS };
    let exact = Some(Overlay::best(formula, size, axis)).filter(|overlay| overlay.exact.is_some());
    let order = axis
        .plot(quantity.label())
        .with(Curve::markers("theory", stable))
        .with_all(exact.map(|exact| exact.curve(quantity)));
    let line = |&temperature: &Temperature| {
        let (states, lowest) =
            (landscape.curve(temperature), landscape.stable(temperature).reduced_free_energy);
        Curve::line(
            label(temperature),
            spread(&states, 200).map(|state| (state.phi, state.reduced_free_energy - lowest)),
        )
    };
    let wells = Plot::new(Axis::linear(symbol(phi.into())), Axis::linear("(F − F_{min})/T"));
    let form = if Form::from(question.form) == Form::Stirling {
        "Stirling expansion"
    } else {
        "unexpanded counts"
    };
    vec![order, wells.title(form).with_all(spread(&question.temperatures, 5).map(line))]
}

fn degrees(formula: &Formula, question: &TheoryQuestion) -> Outcome<Predictions> {
    if formula.families().iter().any(|&family| family != Family::DegreeSum) {
        return refuse(
            "the grand canonical degree distribution is for energies of the form sum(f(k))",
        );
    }
    let f = graphgas_theory::term_of(
        formula,
        Family::DegreeSum,
        question.size.map(|size| (size.nodes(), size.edges())),
    )?;
    let columns = [
        "temperature",
        "degree",
        "probability",
        "mean_degree",
        "chemical_potential",
        "log_fugacity",
        "tail_exponent",
    ];
    let (mut table, mut lines, mut highest) = (Table::new(columns), Vec::new(), 0);
    for &temperature in &question.temperatures {
        let found = match question.mean_degree {
            Some(mean_degree) => DegreeDistribution::new(&f, temperature, mean_degree),
            None => DegreeDistribution::critical(&f, temperature),
        };
        let found = match found {
            Err(error @ TheoryError::NotCritical(_)) => {
                return refuse(format!("{error}: give --mean-degree"));
            }
            other => other?,
        };
        let end = found
            .probabilities()
            .iter()
            .rposition(|&probability| probability > 1e-15)
            .unwrap_or(0)
            .min(LONGEST);
        let fugacity = question.size.map(|size| found.log_fugacity(size.nodes()));
        let whole = [
            Some(found.mean_degree()),
            Some(found.chemical_potential()),
            fugacity,
            found.tail_exponent(),
        ];
        let listed = (0_u32..).zip(&found.probabilities()[..=end]);
        for (degree, &probability) in listed.clone() {
            table.push(
                [temperature.value().into(), Cell::integer(degree), probability.into()]
                    .into_iter()
                    .chain(whole.map(Cell::from)),
            );
        }
        lines.push(Curve::line(
            label(temperature),
            listed.map(|(degree, &probability)| (degree.into(), probability)),
        ));
        highest = highest.max(end as u32);
    }
    Ok(Predictions {
        table,
        plots: vec![degree_plot(highest).with_all(spread(&lines, 5).cloned())],
        ..Predictions::default()
    })
}
