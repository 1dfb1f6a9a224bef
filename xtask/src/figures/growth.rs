//! Growth and restructuring together: what becomes of a scale-free graph that is rewired as it grows.

use anyhow::{Context, Result};
use graphgas_analysis::Estimate;
use graphgas_report::{Axis, Curve, Figure, Plot, format_estimate};
use graphgas_study::Study;
use graphgas_study::question::Evolve;

use super::Effort;
use super::model::temperatures;

/// The edges of a new vertex.
const ATTACHED: f64 = 2.0;
/// A hub has ten times the mean degree. The measure is the share of the edges that touch one.
const ON_HUBS: &str = "on_hubs: edge_sum(max(k[1],k[2])>=40)/M";
/// A graph has condensed if that share is over the first, and is random if it is under the second.
const SHARES: [f64; 2] = [0.5, 0.01];
const KINDS: [&str; 4] = ["scale-free", "condensed", "random", "in between"];

struct Grown {
    on_hubs: f64,
    /// That of the tail, if it is a power law.
    exponent: Option<Estimate>,
}

impl Grown {
    fn new(energy: &str, [rate, temperature]: [f64; 2], effort: Effort) -> Result<Self> {
        let mut question = Evolve::default();
        (question.energy, question.temperature) =
            (Some(energy.into()), Some(temperatures(&[temperature])?.into_iter().collect()));
        let growing = &mut question.growing;
        (growing.grow_to, growing.kernel) =
            (Some([effort.pick(30_000.0, 100.0)].into_iter().collect()), Some("k".into()));
        (growing.attach, growing.rewire) = (Some(ATTACHED), Some(rate));
        (question.common.runs, question.common.seed) =
            (Some(if rate < 100.0 { 16 } else { 4 }), Some(1));
        question.common.watched.measure.push(ON_HUBS.into());
        let answer = Study::new().answer(question)?;
        let (_, tails) =
            answer.tables().into_iter().find(|table| table.0 == "tails").context("no tails")?;
        let is_power_law =
            tails.cell(0, "is_power_law").and_then(|cell| cell.as_flag()) == Some(true);
        let on_hubs = answer.table().number(0, "on_hubs").context("no share")?;
        Ok(Self { on_hubs, exponent: tails.estimate(0, "exponent").filter(|_| is_power_law) })
    }

    /// Its index among the kinds.
    fn kind(&self) -> usize {
        match self.exponent {
            _ if self.on_hubs > SHARES[0] => 1,
            Some(_) => 0,
            None if self.on_hubs < SHARES[1] => 2,
            None => 3,
        }
    }
}

/// By the rate equation at T = ∞, in which a hub gains at the rate k/2t and loses at the rate rk/mt.
fn hot_exponent(rate: f64) -> f64 {
    1.0 + (0.5 - rate / ATTACHED).recip()
}

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let rates = effort
        .pick(vec![0.1, 0.3, 0.6, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0], vec![0.1, 3.0]);
    let axis = || Axis::log("attempted moves for each vertex");
    let mut exponents = Plot::new(axis(), Axis::linear("exponent γ").range(1.8, 5.0))
        .title("(c) the tail, where it is a power law");
    let mut figure = Figure::new(3);
    for (energy, title, ladder, shown) in [
        ("-sum(k*ln(k))", "(a) −Σk ln k", [0.25, 0.5, 0.7, 1.0, 1.4, 2.0, 4.0], &[0.5, 1.0][..]),
        ("-sum(k^2)/2", "(b) −Σk²/2", [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0], &[2.0]),
    ] {
        let mut kinds = KINDS.map(|_| Vec::new());
        for temperature in effort.pick(&ladder[..], &ladder[..2]).iter().copied() {
            let row = rates
                .iter()
                .map(|&rate| Ok((rate, Grown::new(energy, [rate, temperature], effort)?)));
            let row = row.collect::<Result<Vec<_>>>()?;
            row.iter().for_each(|(rate, it)| {
                kinds[it.kind()].push((*rate, Estimate::new(temperature, None)))
            });
            let cell = |(_, it): &(f64, Grown)| {
                format!("{:.2} {}", it.on_hubs, it.exponent.map_or("-".into(), format_estimate))
            };
            println!(
                "  {energy}, T = {temperature}: {}",
                Vec::from_iter(row.iter().map(cell)).join(" | ")
            );
            let points = row.iter().filter_map(|(rate, it)| Some((*rate, it.exponent?)));
            let curve =
                Curve::markers(format!("{}, T = {temperature}", &title[..3]), points).joined();
            exponents = exponents.with_all(shown.contains(&temperature).then_some(curve));
        }
        let curves = KINDS
            .into_iter()
            .zip(kinds)
            .enumerate()
            .map(|(colour, (name, points))| Curve::markers(name, points).colour(colour));
        figure = figure
            .with(Plot::new(axis(), Axis::log("temperature T")).title(title).with_all(curves));
    }
    let mut hot = Vec::new();
    for rate in [0.1, 0.2, 0.3] {
        let exponent = Grown::new("0", [rate, f64::INFINITY], effort)?.exponent;
        println!(
            "  T = ∞, rate {rate}: {:?}, by the rate equation {:.3}",
            exponent.map(format_estimate),
            hot_exponent(rate)
        );
        hot.extend(exponent.map(|it| (rate, it)));
    }
    let theory =
        (10..50).map(|step| f64::from(step) / 100.0).map(|rate| (rate, hot_exponent(rate)));
    Ok(figure.with(
        exponents
            .with(Curve::markers("T = ∞", hot))
            .with(Curve::dotted("rate equation", theory).black()),
    ))
}
