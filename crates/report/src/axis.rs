//! An axis of a plot: its label, scale, range and ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// An axis of a plot.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub(crate) label: String,
    logarithmic: bool,
    range: Option<(f64, f64)>,
}

impl Axis {
    /// A linear axis that fits the data.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false, range: None }
    }

    /// A logarithmic axis that fits the data. Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    /// Shows this range, and leaves out the points beyond it.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    pub(crate) fn to_json(&self) -> serde_json::Value {
        serde_json::json!({ "label": self.label, "is_log": self.logarithmic, "range": self.range })
    }

    /// Where a value lies along the axis. It is not finite for a value that has no place.
    pub(crate) fn place(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// The scale that holds `values` with a margin.
    pub(crate) fn fitted(&self, values: impl Iterator<Item = f64>) -> Scale {
        let bounds = |values: &mut dyn Iterator<Item = f64>| {
            let places = values.map(|value| self.place(value)).filter(|place| place.abs() < 1e300);
            places
                .map(|place| (place, place))
                .reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))
        };
        let given = self.range.and_then(|(low, high)| bounds(&mut [low, high].into_iter()));
        let (low, high) = given.or_else(|| bounds(&mut { values })).unwrap_or((0.0, 1.0));
        let margin = match high - low {
            span if span <= (1e-9 * high.abs()).max(1e-200) => (0.05 * high.abs()).max(0.5),
            _ if given.is_some() => 0.0,
            span => 0.04 * span,
        };
        Scale { low: low - margin, high: high + margin, logarithmic: self.logarithmic }
    }
}

/// An axis with its range settled, in the units of [`Axis::place`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    pub low: f64,
    pub high: f64,
    logarithmic: bool,
}

/// The multiples of a round step between `low` and `high`, about five of them.
fn round_values(low: f64, high: f64, smallest_step: f64) -> Vec<f64> {
    let rough = ((high - low) / 6.5).max(smallest_step);
    let unit = 10_f64.powf(rough.log10().floor());
    let step =
        unit * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit >= rough).unwrap_or(10.0);
    ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
        .map(|index| index as f64 * step)
        .collect()
}

impl Scale {
    pub(crate) fn holds(self, place: f64) -> bool {
        (self.low..=self.high).contains(&place)
    }

    /// Whether only the powers of ten are marked. Numbers of five digits and more need the room sooner.
    fn shows_powers(self) -> bool {
        self.logarithmic && self.high - self.low > if self.high > 4.5 { 1.9 } else { 2.6 }
    }

    pub(crate) fn ticks(self) -> Vec<f64> {
        let Self { low, high, logarithmic } = self;
        if !logarithmic || self.shows_powers() {
            return round_values(low, high, if logarithmic { 1.0 } else { 0.0 });
        }
        let values = if high - low > 0.9 {
            let decades = low.floor() as i32..=high.floor() as i32;
            decades
                .flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(decade)))
                .collect()
        } else {
            round_values(10_f64.powf(low), 10_f64.powf(high), 0.0)
        };
        values.into_iter().map(f64::log10).filter(|&place| self.holds(place)).collect()
    }

    pub(crate) fn label(self, place: f64) -> String {
        let value = if self.logarithmic { 10_f64.powf(place) } else { place };
        // Eleven digits drop the rounding noise of a multiple of the step.
        let clean: f64 = format!("{value:.10e}").parse().unwrap_or(value);
        let label = match format!("{clean:e}").split_once('e') {
            _ if self.shows_powers() => {
                format!("10^{{{}}}", place.round() + 0.0)
            }
            Some((digits, exponent)) if clean != 0.0 && !(1e-4..1e6).contains(&clean.abs()) => {
                format!("{digits}×10^{{{exponent}}}")
            }
            _ => (clean + 0.0).to_string(),
        };
        label.replace('-', "−")
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * (place - self.low) / (self.high - self.low)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _hint: Hint) -> Vec<f64> {
        self.ticks()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, place: &f64) -> String {
        self.label(*place)
    }
}
