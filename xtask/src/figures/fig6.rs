//! Fig. 6: the hysteresis of E = -Σ k²/2 against temperature and size.

use anyhow::Result;
use graphgas_analysis::Estimate;
use graphgas_report::{Axis, Curve, Figure, Plot, format_estimate};
use graphgas_study::Study;
use graphgas_study::question::{Density, Origin};
use graphgas_theory::star_spinodal;

use super::Effort;
use super::model::{Model, against_temperature, evenly, points};

const FORMULA: &str = "-sum(k^2)/2";

fn spinodal(edges: u32) -> Result<f64> {
    Ok(star_spinodal(4 * edges, edges, |k| -k * k / 2.0)?)
}

/// Where the order is lost for good on heating: between the last temperature with Φ_k above `level`
/// and the next.
fn edge_of_order(points: &[(f64, Estimate)], level: f64) -> Option<Estimate> {
    let last = points.iter().rposition(|(_, phi)| phi.value > level)?;
    let (below, above) = (points[last].0, points.get(last + 1)?.0);
    Some(Estimate::new(below.midpoint(above), Some((above - below) / 2.0)))
}

/// The temperature of equal weight, from a flat histogram.
fn equilibrium(model: &Model) -> Result<Option<Estimate>> {
    let mut question = Density::default();
    (question.model, question.sampling.seed) = (model.asked(), Some(0));
    question.sampling.output.view.transition = true;
    Ok(Study::new().answer(question)?.table().estimate(0, "equal_weight_temperature"))
}

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let grid: Vec<f64> = evenly(0.0, 2.5, effort.pick(61, 9))
        .into_iter()
        .map(|exponent| 10_f64.powf(exponent))
        .collect();
    let mut loops = Plot::new(Axis::log("temperature T"), Axis::linear("Φ_{k}"))
        .title("(a) from a star (solid) and a random graph (dashed)");
    let (mut melting, mut nucleation, mut balance) = (Vec::new(), Vec::new(), Vec::new());
    for (index, &edges) in
        effort.pick(&[25, 50, 125, 250, 500, 1000, 2000][..], &[12, 50]).iter().enumerate()
    {
        let model = Model::new(FORMULA, 4 * edges, edges)?;
        let from = |start: Origin| -> Result<_> {
            Ok(against_temperature(
                points(&model.simulate(&grid, start, [100, 200], 1)?)?,
                |point| point.phi_k,
            ))
        };
        let (star, random) = (from(Origin::Star)?, from(Origin::Random)?);
        // Several hubs may nucleate at once, so order is any k_max well above a random graph's.
        let found = [edge_of_order(&star, 0.5), edge_of_order(&random, 12.0 / f64::from(edges))];
        let crossing = if edges <= effort.pick(125, 12) { equilibrium(&model)? } else { None };
        let [melts, nucleates, equal] = [found[0], found[1], crossing]
            .map(|found| found.map(format_estimate).unwrap_or_default());
        println!(
            "  M = {edges}: hubs nucleate below {nucleates}, equal weight at {equal}, the star melts at {melts}, T1 = {:.1}",
            spinodal(edges)?
        );
        for (list, found) in
            [(&mut melting, found[0]), (&mut nucleation, found[1]), (&mut balance, crossing)]
        {
            list.extend(found.map(|found| (edges.into(), found)));
        }
        if index % 2 == 0 {
            let values = |points: &[(f64, Estimate)]| {
                points.iter().map(|(at, phi)| (*at, phi.value)).collect::<Vec<_>>()
            };
            loops = loops
                .with(Curve::line(format!("N = {}", 4 * edges), values(&star)).colour(index / 2));
            loops = loops.with(Curve::dashed("", values(&random)).colour(index / 2));
        }
    }
    let line = (20..=2400)
        .step_by(20)
        .map(|edges| Ok((edges.into(), spinodal(edges)?)))
        .collect::<Result<Vec<_>>>()?;
    let map = Plot::new(Axis::log("edges M = N/4"), Axis::log("temperature T"))
        .title("(b) the loop against size")
        .with(Curve::line("T_{1} = M/ln N", line).black())
        .with(Curve::markers("star melts", melting).colour(1))
        .with(Curve::markers("equal weight", balance).colour(2))
        .with(Curve::markers("hubs nucleate", nucleation).colour(0).hollow());
    Ok(Figure::new(2).with(loops).with(map))
}
