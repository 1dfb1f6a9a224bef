//! Fig. 3: the first-order transition of E = -s_max², and its Stirling free energy.

use anyhow::Result;
use graphgas_enumerate::Exact;
use graphgas_graph_core::OrderParameter;
use graphgas_report::{Axis, Curve, Figure, Plot};
use graphgas_theory::{Form, Landscape};

use super::Effort;
use super::model::{Model, evenly, temperatures};

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let model = Model::new("-smax^2", 500, 125)?;
    let order = Plot::new(Axis::linear("temperature T"), Axis::linear("Φ_{s}").range(0.0, 1.0))
        .title("(a) E = −s_{max}^{2}, N = 500, M = 125")
        .with_all(model.hysteresis(&evenly(50.0, 350.0, effort.pick(121, 7)), [490, 500])?);

    let (landscape, exact) = (
        Landscape::of_formula(&model.formula, 500, 125, Form::Stirling)?,
        Exact::new(&model.energy)?,
    );
    let mut wells = Plot::new(Axis::linear("Φ_{s}"), Axis::linear("F/(MT)"))
        .title("(b) paper's free energy (dashed) and exact");
    for (colour, temperature) in temperatures(&[80.0, 200.0, 430.0])?.into_iter().enumerate() {
        let theory = landscape
            .at_whole_sizes(temperature)
            .into_iter()
            .map(|state| (state.phi, state.reduced_free_energy / 125.0));
        // The exact curve is shifted to zero at s_max = 8, the likeliest size without an energy.
        let profile = exact.profile(OrderParameter::LargestComponent, temperature)?;
        let origin = profile.ln_probability(8).map_or(0.0, |found| found.value);
        let counted = profile.points()[3..]
            .iter()
            .map(|at| (f64::from(at.size) / 125.0, (origin - at.ln_probability.value) / 125.0));
        wells = wells
            .with(Curve::line(format!("T = {temperature}"), counted).colour(colour))
            .with(Curve::dashed("", theory).colour(colour));
    }
    println!("  Stirling form: {:?}", landscape.coexistence());
    println!(
        "  unexpanded: {:?}",
        Landscape::of_formula(&model.formula, 500, 125, Form::Counts)?.coexistence()
    );
    Ok(Figure::new(2).with(order).with(wells))
}
