//! Pieces that the plots of all reports share.

use graphgas_analysis::Estimate;
use graphgas_energies::Temperature;
use graphgas_graph_core::OrderParameter;
use graphgas_report::{Axis, Curve, Plot};

/// From so many points on, a curve is a line within its error band.
const MANY: usize = 15;

/// An average that is plotted against the temperature.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    PhiS,
    PhiK,
    Energy,
    HeatCapacity,
}

impl Quantity {
    pub(super) const ALL: [Self; 4] = [Self::PhiS, Self::PhiK, Self::Energy, Self::HeatCapacity];

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::PhiS => "Φ_{s} = s_{max}/M",
            Self::PhiK => "Φ_{k} = k_{max}/M",
            Self::Energy => "energy ⟨E⟩",
            Self::HeatCapacity => "heat capacity Var(E)/T^{2}",
        }
    }
}

pub(super) fn symbol(which: OrderParameter) -> &'static str {
    if which == OrderParameter::MaxDegree { "Φ_{k}" } else { "Φ_{s}" }
}

/// The axis of a list of temperatures: 1/T if one is infinite, and logarithmic if they lie far apart.
#[derive(Clone, Copy)]
pub(super) struct Abscissa {
    inverse: bool,
    low: f64,
    high: f64,
}

impl Abscissa {
    pub(super) fn new(temperatures: impl Iterator<Item = Temperature> + Clone) -> Self {
        let inverse = temperatures.clone().any(|temperature| temperature == Temperature::INFINITE);
        let empty = Self { inverse, low: f64::MAX, high: 0.0 };
        temperatures.map(|temperature| empty.of(temperature)).fold(empty, |all, x| Self {
            low: all.low.min(x),
            high: all.high.max(x),
            ..all
        })
    }

    pub(super) fn of(self, temperature: Temperature) -> f64 {
        if self.inverse { temperature.beta() } else { temperature.value() }
    }

    fn is_logarithmic(self) -> bool {
        !self.inverse && self.high > 30.0 * self.low
    }

    pub(super) fn plot(self, quantity: &str) -> Plot {
        let label = if self.inverse { "inverse temperature 1/T" } else { "temperature T" };
        Plot::new(
            if self.is_logarithmic() { Axis::log(label) } else { Axis::linear(label) },
            Axis::linear(quantity),
        )
    }

    /// `count` temperatures across the axis, or around its only one.
    pub(super) fn grid(self, count: u32) -> Vec<Temperature> {
        let (low, high) = if self.low < self.high {
            (self.low, self.high)
        } else {
            (0.8 * self.low, 1.2 * self.high)
        };
        let place = |along: f64| {
            if self.is_logarithmic() {
                low * (high / low).powf(along)
            } else {
                low + along * (high - low)
            }
        };
        let places = (0..count).map(|index| place(f64::from(index) / f64::from(count - 1)));
        places
            .filter_map(|x| Temperature::new(if self.inverse { x.recip() } else { x }).ok())
            .collect()
    }
}

/// The points that can be trusted, and hollow beside them the others, which set no axis.
pub(super) fn trusted(
    label: &str,
    points: impl Iterator<Item = (f64, Estimate, bool)>,
    colour: usize,
) -> [Curve; 2] {
    let mut points = Vec::from_iter(points);
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let with = |wanted: bool| {
        Vec::from_iter(points.iter().filter(|it| it.2 == wanted).map(|it| (it.0, it.1)))
    };
    let (good, bad) = (with(true), with(false));
    let name = match (label, good.is_empty()) {
        ("", _) => "not converged".into(),
        (_, true) => format!("{label}, not converged"),
        _ => String::new(),
    };
    // A line must not bridge what it lacks.
    let broken =
        points.iter().map(|it| (it.0, if it.2 { it.1 } else { Estimate::new(f64::NAN, None) }));
    let line =
        if good.len() < MANY { Curve::markers(label, good) } else { Curve::ribbon(label, broken) };
    [line, Curve::markers(name, spread(&bad, 150).copied()).hollow().aside()]
        .map(|it| it.colour(colour))
}

/// Puts first the plots whose quantities change most, each given with its values. Those of order parameters are shares already.
pub(super) fn by_change(plots: impl IntoIterator<Item = (Plot, Vec<f64>, bool)>) -> Vec<Plot> {
    let change = |(plot, values, is_share): (Plot, Vec<f64>, bool)| {
        let [low, high] =
            [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0));
        let scale = if is_share { 1.0 } else { low.abs().max(high.abs()).max(f64::MIN_POSITIVE) };
        // In steps, so that quantities that change alike keep their order.
        (plot, -(((high - low) / scale).min(0.5) * 8.0) as i32)
    };
    let mut plots = Vec::from_iter(plots.into_iter().map(change));
    plots.sort_by_key(|plot| plot.1);
    plots.into_iter().map(|plot| plot.0).collect()
}

/// At most `most` of the items, evenly spread, with the first and the last.
pub(super) fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    let count = items.len().min(most);
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}

/// A temperature in a legend.
pub(super) fn label(temperature: Temperature) -> String {
    format!("T = {}", rough(temperature.value()))
}

/// A number to five digits.
pub(crate) fn rough(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}
