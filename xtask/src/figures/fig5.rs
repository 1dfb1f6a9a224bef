//! Fig. 5: the distribution of s_max under E = -Σ s ln s.

use anyhow::Result;
use graphgas_analysis::Estimate;
use graphgas_enumerate::Exact;
use graphgas_graph_core::OrderParameter;
use graphgas_report::{Axis, Curve, Figure, Plot, format_estimate};
use graphgas_study::question::Origin;

use super::Effort;
use super::model::{Model, points};

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let model = Model::new("-sum(s*ln(s))", 500, 125)?;
    let exact = Exact::new(&model.energy)?;
    let panel = |title: &str, temperatures: &[f64], runs: u32| -> Result<Plot> {
        let mut plot =
            Plot::new(Axis::linear("s_{max}").range(0.0, 125.0), Axis::linear("P(s_{max})"))
                .title(format!("{title} {runs} runs; lines are exact"));
        let answer = model.simulate(temperatures, Origin::Random, [200, 400], runs)?;
        for (colour, point) in points(&answer)?.iter().enumerate() {
            let probability = |ln: Estimate| Estimate::new(1.0, ln.error).scaled(ln.value.exp());
            let sampled = point
                .largest_component
                .points()
                .iter()
                .map(|at| (at.size.into(), probability(at.ln_probability)));
            let counted = exact.profile(OrderParameter::LargestComponent, point.temperature)?;
            let line =
                counted.points().iter().map(|at| (at.size.into(), at.ln_probability.value.exp()));
            plot = plot
                .with(Curve::markers(format!("T = {}", point.temperature), sampled).colour(colour))
                .with(Curve::line("", line).colour(colour));
            let at = |size: u32| {
                point
                    .largest_component
                    .ln_probability(size)
                    .map(probability)
                    .map(format_estimate)
                    .unwrap_or_default()
            };
            println!(
                "  T = {}: exact {:?}; sampled P(12), P(31), P(55) = {:?}",
                point.temperature,
                counted.extrema(),
                [12, 31, 55].map(at)
            );
        }
        Ok(plot)
    };
    let main = panel("(a)", &[3.0, 5.0, 8.0, 12.0], effort.pick(10, 2))?;
    Ok(Figure::new(2).with(main).with(panel("(b)", &[7.0, 8.0, 9.0], effort.pick(200, 2))?))
}
