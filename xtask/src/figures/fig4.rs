//! Fig. 4: the first-order transition of E = -Σ s².

use anyhow::Result;
use graphgas_report::{Axis, Figure, Plot};

use super::Effort;
use super::model::{Model, evenly};

pub(super) fn make(effort: Effort) -> Result<Figure> {
    // The window holds one sample, the graph after 200N steps.
    let curves = Model::new("-sum(s^2)", 500, 125)?
        .hysteresis(&evenly(50.0, 350.0, effort.pick(121, 7)), [199, 200])?;
    let plot = Plot::new(Axis::linear("temperature T"), Axis::linear("Φ_{s}").range(0.0, 1.0));
    Ok(Figure::new(1).with(plot.title("E = −Σ s^{2}, N = 500, M = 125").with_all(curves)))
}
