//! Fig. 8: the exact spinodal curve of E = -Σ k².

use anyhow::{Context, Result};
use graphgas_analysis::{Estimate, Extremum};
use graphgas_enumerate::Exact;
use graphgas_graph_core::OrderParameter;
use graphgas_report::{Axis, Curve, Figure, Plot};

use super::Effort;
use super::model::{Model, evenly, temperatures};

pub(super) fn make(_: Effort) -> Result<Figure> {
    let exact = Exact::new(&Model::new("-sum(k^2)", 48, 12)?.energy)?;
    let spinodal = |count: u32| -> Result<_> {
        Ok(exact.spinodal(OrderParameter::MaxDegree, &temperatures(&evenly(2.0, 5.0, count))?)?)
    };
    let (mut minima, mut maxima) = (Vec::new(), Vec::new());
    for (temperature, extrema) in spinodal(41)? {
        for extremum in extrema {
            let (list, size) = match extremum {
                Extremum::Minimum(size) => (&mut minima, size),
                Extremum::Maximum(size) => (&mut maxima, size),
            };
            list.push((temperature.value(), Estimate::new(f64::from(size) / 12.0, None)));
        }
    }
    let coexisting: Vec<f64> =
        spinodal(601)?.iter().filter(|(_, all)| all.len() > 1).map(|(at, _)| at.value()).collect();
    let ends = [*coexisting.first().context("no coexistence")?, coexisting[coexisting.len() - 1]];
    println!("  two minima from T = {} to {}", ends[0], ends[1]);
    let borders = ["two minima", ""]
        .into_iter()
        .zip(ends)
        .map(|(label, at)| Curve::dashed(label, [(at, 0.0), (at, 1.05)]).black());
    let plot = Plot::new(Axis::linear("temperature T"), Axis::linear("Φ_{k}").range(0.0, 1.05))
        .title("E = −Σ k^{2}, N = 48, M = 12")
        .with(Curve::markers("minima of F", minima).colour(2))
        .with(Curve::markers("maximum", maxima).colour(1))
        .with_all(borders);
    Ok(Figure::new(1).with(plot))
}
