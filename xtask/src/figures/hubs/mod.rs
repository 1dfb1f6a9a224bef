//! What becomes of the stars above ⟨k⟩ = 2: the diagrams of two energies in ⟨k⟩ and T.

mod counts;

use anyhow::{Context, Result, ensure};
use graphgas_report::{Curve, Figure, Plot, format_estimate};
use graphgas_study::question::{Across, Phases};
use graphgas_study::{Answer, Study};

use self::counts::next_hub;
use super::Effort;
use super::model::evenly;
use super::stars::clique_transition;

fn diagram(formula: &str, nodes: u32, mean_degrees: Vec<f64>) -> Result<(Answer, Plot)> {
    let mut question = Phases::default();
    (question.model.energy, question.model.size.nodes) = (formula.into(), Some(nodes.into()));
    (question.across, question.seed) = (Some(Across::new("mean-degree", mean_degrees)), Some(1));
    let answer = Study::new().answer(question)?;
    let plot = answer.plot().context("there is no diagram")?;
    Ok((answer, plot))
}

/// Prints each row beside what is counted for its mean degree and its rank from the hot side.
fn compare(answer: &Answer, counted: impl Fn(f64, usize) -> Option<f64>) -> Result<()> {
    let (table, mut rank) = (answer.table(), 0);
    for row in 0..table.rows().len() {
        let text = |column| table.cell(row, column).and_then(|cell| cell.as_text()).unwrap_or("");
        let degree = table.number(row, "mean_degree").context("no mean degree")?;
        let is_further = row > 0 && table.number(row - 1, "mean_degree") == Some(degree);
        rank = if is_further { rank + 1 } else { 0 };
        let converged = table.cell(row, "converged").and_then(|cell| cell.as_flag());
        println!(
            "  ⟨k⟩ = {degree}: {} to {} at T = {}, {}{}{}",
            text("hot_phase"),
            text("cold_phase"),
            format_estimate(table.estimate(row, "temperature").context("no temperature")?),
            text("order"),
            if converged == Some(true) { "" } else { ", not converged" },
            counted(degree, rank).map_or_else(String::new, |at| format!(", counted {at:.3}")),
        );
    }
    ensure!(!table.rows().is_empty(), "there is no transition");
    Ok(())
}

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let edges = |nodes: u32, degree: f64| (f64::from(nodes) * degree / 2.0).round();

    let nodes = effort.pick(100, 16);
    let degrees = effort.pick(evenly(0.5, 6.0, 12), vec![0.5, 1.0]);
    let (answer, squares) = diagram("-sum(k^2)/2", nodes, degrees)?;
    let counted = |degree: f64, hubs: usize| next_hub(nodes.into(), edges(nodes, degree), hubs);
    compare(&answer, counted)?;
    let line = |hubs: usize| {
        let degrees = evenly(0.5, 6.0, effort.pick(56, 2)).into_iter();
        let points = degrees.filter_map(|degree| Some((degree, counted(degree, hubs)?)));
        Curve::dotted(if hubs == 0 { "counted" } else { "" }, points).black()
    };
    let squares = squares.title(format!("(a) −Σk²/2, N = {nodes}")).with_all((0..3).map(line));

    let nodes = effort.pick(1000, 16);
    let degrees = effort.pick(vec![0.5, 0.6, 0.8, 1.5, 3.0, 6.0], vec![0.5, 1.0]);
    let (answer, logarithms) = diagram("-sum(k*ln(k))", nodes, degrees)?;
    let bound = |degree: f64| clique_transition(nodes.into(), edges(nodes, degree));
    compare(&answer, |_, _| None)?;
    println!(
        "  counted, a star gives way to a core below {:.3?} at ⟨k⟩ = 0.5, 0.6 and 0.8",
        [0.5, 0.6, 0.8].map(bound)
    );
    let bounds =
        evenly(0.5, 0.8, effort.pick(7, 2)).into_iter().map(|degree| (degree, bound(degree)));
    let logarithms = logarithms
        .title(format!("(b) −Σk ln k, N = {nodes}"))
        .with(Curve::dotted("star against core, counted", bounds).colour(1));
    Ok(Figure::new(2).with(squares).with(logarithms))
}
