//! Fig. 2: the phase diagram and the order parameter of E = -s_max.

use anyhow::Result;
use graphgas_energies::Temperature;
use graphgas_report::{Axis, Curve, Figure, Plot};
use graphgas_study::question::Origin;
use graphgas_theory::{Form, percolation_order_parameter, percolation_temperature};

use super::Effort;
use super::model::{Model, against_temperature, evenly, points};

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let border = evenly(0.005, 0.7, 140)
        .into_iter()
        .map(|degree| Ok((degree, percolation_temperature(degree)?)));
    let diagram = Plot::new(
        Axis::linear("mean degree ⟨k⟩").range(0.0, 0.7),
        Axis::linear("temperature T").range(0.0, 18.0),
    )
    .title("(a) phase diagram")
    .with(Curve::area("T_{c}, with the ordered phase below", border.collect::<Result<Vec<_>>>()?));
    Ok(Figure::new(3)
        .with(diagram)
        .with(inset(effort, "(b)", 0.1, 4.0)?)
        .with(inset(effort, "(c)", 0.5, 1.2)?))
}

fn inset(effort: Effort, letter: &str, mean_degree: f64, coldest: f64) -> Result<Plot> {
    let temperatures =
        |count: u32| evenly(0.0, coldest, count).into_iter().map(f64::recip).collect::<Vec<_>>();
    let mut plot = Plot::new(Axis::linear("1/T"), Axis::linear("Φ_{s}").range(0.0, 1.0))
        .title(format!("{letter} ⟨k⟩ = {mean_degree}; lines are exact"));
    for (colour, nodes) in effort.pick([500, 1000], [100, 200]).into_iter().enumerate() {
        let model =
            Model::new("-smax", nodes, (mean_degree * f64::from(nodes) / 2.0).round() as u32)?;
        let answer =
            model.simulate(&temperatures(effort.pick(17, 5)), Origin::Random, [100, 500], 10)?;
        let sampled = against_temperature(points(&answer)?, |point| point.phi_s);
        let exact = model.exact_phi_s(&temperatures(effort.pick(17, 5)))?;
        let sigmas = sampled.iter().zip(&exact).map(|((_, found), (_, exact))| {
            (found.value - exact).abs() / found.error.unwrap_or(f64::NAN)
        });
        println!(
            "  ⟨k⟩ = {mean_degree}, N = {nodes}: at most {:.1} standard errors from exact",
            sigmas.fold(0.0, f64::max)
        );
        let markers = Curve::markers(
            format!("N = {nodes}"),
            sampled.into_iter().map(|(at, phi)| (at.recip(), phi)),
        )
        .colour(colour);
        let line = Curve::line(
            "",
            model.exact_phi_s(&temperatures(81))?.into_iter().map(|(at, phi)| (at.recip(), phi)),
        );
        plot = plot
            .with(if colour == 0 { markers.hollow() } else { markers })
            .with(line.colour(colour));
    }
    for (label, form, colour) in
        [("paper's Φ*", Form::Stirling, 6), ("unexpanded", Form::Counts, 2)]
    {
        let phi = |at: f64| {
            Ok((at.recip(), percolation_order_parameter(mean_degree, Temperature::new(at)?, form)?))
        };
        plot = plot.with(
            Curve::dashed(
                label,
                temperatures(161).into_iter().map(phi).collect::<Result<Vec<_>>>()?,
            )
            .colour(colour),
        );
    }
    Ok(plot)
}
