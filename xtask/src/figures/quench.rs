//! How long the broad distribution of degrees lives that a quench under E = -Σ k ln k leaves.

use anyhow::{Context, Result};
use graphgas_analysis::{Estimate, least_squares};
use graphgas_report::{Axis, Curve, Figure, Plot, Table, format_estimate};
use graphgas_study::Study;
use graphgas_study::question::{Evolve, InTime, Lifetime};

use super::Effort;
use super::model::temperatures;

const ENERGY: &str = "-sum(k*ln(k))";
/// The paper's quench, and the time of its picture: 600N steps.
const NODES: u32 = 10_224;
const TEMPERATURE: f64 = 0.84;
const PICTURED: f64 = 2400.0;
/// It has ended when one hub has a tenth of the edges.
const CONDENSED: &str = "kmax>=M/10";

fn start(nodes: u32, runs: u64) -> InTime {
    let mut common = InTime::default();
    (common.size.nodes, common.size.edges) = (Some(nodes.into()), Some((nodes / 4).into()));
    (common.runs, common.seed) = (Some(runs), Some(1));
    common
}

fn against_time(table: &Table, column: &str) -> Vec<(f64, Estimate)> {
    (0..table.rows().len())
        .filter_map(|row| table.number(row, "time").zip(table.estimate(row, column)))
        .collect()
}

/// The share of the largest hub and the exponent of the tail, against time.
fn course(effort: Effort) -> Result<[Plot; 2]> {
    let mut question = Evolve::default();
    (question.energy, question.temperature) =
        (Some(ENERGY.into()), Some(temperatures(&[TEMPERATURE])?.into_iter().collect()));
    question.time = Some(
        (effort.pick(-6..6, -6..-2)).map(|doublings| PICTURED * 2_f64.powi(doublings)).collect(),
    );
    question.common = start(effort.pick(NODES, 1000), 16);
    let answer = Study::new().answer(question)?;
    let (_, tails) =
        answer.tables().into_iter().find(|table| table.0 == "tails").context("no tails")?;
    let panel = |points: Vec<(f64, Estimate)>, quantity: Axis, title: &str| {
        println!(
            "  {title}: {}",
            Vec::from_iter(points.iter().map(|it| format!("{}: {}", it.0, format_estimate(it.1))))
                .join(", ")
        );
        let ends = [f64::min, f64::max]
            .map(|pick| points.iter().map(|it| it.1.value).reduce(pick).unwrap_or(1.0));
        let picture = Curve::dashed("the paper's picture", ends.map(|end| (PICTURED, end))).black();
        Plot::new(Axis::log("time t"), quantity)
            .title(title)
            .with(Curve::markers("T = 0.84, N = 10224", points).joined())
            .with(picture)
    };
    Ok([
        panel(against_time(answer.table(), "phi_k"), Axis::log("Φ_{k}"), "(a) the largest hub"),
        panel(against_time(&tails, "exponent"), Axis::linear("exponent γ"), "(b) the tail"),
    ])
}

fn ln_lifetime(nodes: u32, temperature: f64, precision: f64) -> Result<Option<Estimate>> {
    let mut question = Lifetime::default();
    (question.energy, question.temperature) =
        (ENERGY.into(), temperatures(&[temperature])?.into_iter().collect());
    (question.until, question.precision, question.common) =
        (Some(CONDENSED.into()), Some(precision), start(nodes, 16));
    let answer = Study::new().answer(question)?;
    let converged =
        answer.table().cell(0, "converged").and_then(|cell| cell.as_flag()) == Some(true);
    Ok(answer.table().estimate(0, "ln_time").filter(|_| converged))
}

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let mut lifetimes = Plot::new(Axis::log("vertices N"), Axis::log("lifetime τ"))
        .title("(c) until one hub has a tenth of the edges");
    for (temperature, sizes) in
        [(TEMPERATURE, &[0.75, 1.0, 2.0, 4.0][..]), (0.7, &[0.125, 0.25, 0.5, 1.0])]
    {
        let mut found = Vec::new();
        for nodes in effort
            .pick(sizes, &[0.02, 0.03])
            .iter()
            .map(|factor| (factor * f64::from(NODES)) as u32)
        {
            let ln_time = ln_lifetime(nodes, temperature, effort.pick(0.12, 1.0))?;
            println!(
                "  T = {temperature}, N = {nodes}: ln τ = {}",
                ln_time.map_or("not converged".into(), format_estimate)
            );
            found.extend(ln_time.map(|it| (f64::from(nodes), it)));
        }
        let largest = found
            .iter()
            .rev()
            .take(3)
            .map(|(nodes, it)| (vec![1.0, nodes.ln()], it.value, it.error.unwrap_or(1.0)));
        if let Some((line, _)) = least_squares(&Vec::from_iter(largest)) {
            println!(
                "  over the largest three, τ grows as N^{:.2}; coarsening gives 1/T = {:.2}",
                line[1],
                temperature.recip()
            );
        }
        let time = |(nodes, it): &(f64, Estimate)| {
            (*nodes, Estimate::new(1.0, it.error).scaled(it.value.exp()))
        };
        lifetimes = lifetimes
            .with(Curve::markers(format!("T = {temperature}"), found.iter().map(time)).joined());
        if let [.., (from, _), _, _, (to, last)] = found[..]
            && temperature != TEMPERATURE
        {
            let law = [from, to]
                .map(|nodes| (nodes, last.value.exp() * (nodes / to).powf(temperature.recip())));
            lifetimes = lifetimes.with(Curve::dotted("N^{1/T}", law).black());
        }
    }
    Ok(course(effort)?.into_iter().fold(Figure::new(3), Figure::with).with(lifetimes))
}
