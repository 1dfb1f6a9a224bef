//! Fig. 7: the exact F(Φ_k, T) of E = -Σ k² in its three regimes, beside the theory.

use anyhow::Result;
use graphgas_analysis::Estimate;
use graphgas_enumerate::Exact;
use graphgas_graph_core::OrderParameter;
use graphgas_report::{Axis, Curve, Figure, Plot};
use graphgas_theory::{Form, Landscape};

use super::Effort;
use super::model::{Model, temperatures};

pub(super) fn make(_: Effort) -> Result<Figure> {
    let model = Model::new("-sum(k^2)", 48, 12)?;
    let (exact, mut figure) = (Exact::new(&model.energy)?, Figure::new(3));
    for (letter, temperature) in
        ["(a)", "(b)", "(c)"].into_iter().zip(temperatures(&[1.0, 3.3, 8.0])?)
    {
        // Every curve is shifted to zero at the full star.
        let profile = exact.profile(OrderParameter::MaxDegree, temperature)?;
        let at_star = profile.ln_probability(12).map_or(0.0, |found| found.value);
        let counted = profile.points().iter().map(|at| {
            (
                f64::from(at.size) / 12.0,
                Estimate::new(temperature.value() * (at_star - at.ln_probability.value), None),
            )
        });
        let mut plot = Plot::new(Axis::linear("Φ_{k}"), Axis::linear("F(Φ_{k}) − F(1)"))
            .title(format!("{letter} T = {temperature}"))
            .with(Curve::markers("exact", counted).joined());
        for (label, form) in [("paper's parabola", Form::Stirling), ("unexpanded", Form::Counts)] {
            let states =
                Landscape::of_formula(&model.formula, 48, 12, form)?.at_whole_sizes(temperature);
            let at_star = states.last().map_or(0.0, |state| state.reduced_free_energy);
            plot = plot.with(Curve::dashed(
                label,
                states[1..].iter().map(|state| {
                    (state.phi, temperature.value() * (state.reduced_free_energy - at_star))
                }),
            ));
        }
        println!("  T = {temperature}: {:?}", profile.extrema());
        figure = figure.with(plot);
    }
    Ok(figure)
}
