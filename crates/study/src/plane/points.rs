//! The points at which lines end or meet.

use graphgas_analysis::Estimate;

use super::lines::{Lines, Section};
use super::{critical, triple};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Critical,
    Triple,
}

#[derive(Debug, Clone)]
pub(crate) struct Point {
    pub kind: Kind,
    /// That of the second parameter, and T or ν.
    pub value: Estimate,
    pub at: Estimate,
    pub phases: Vec<String>,
    pub converged: bool,
    /// The lines that end there, each with whether they are of first order at the higher values.
    pub lines: Vec<(usize, bool)>,
    /// The value at which another scan would place it better.
    pub wanted: Option<f64>,
}

impl Kind {
    pub(crate) fn word(self) -> &'static str {
        if self == Self::Critical { "critical" } else { "triple" }
    }
}

/// All of them, in rising value.
pub(crate) fn find(sections: &[Section], lines: &Lines) -> Vec<Point> {
    let ends = (0..lines.all.len()).flat_map(|line| critical::ends(sections, lines, line));
    let mut points = Vec::from_iter(
        ends.chain(lines.forks.iter().map(|fork| triple::point(sections, lines, fork))),
    );
    points.sort_by(|a, b| a.value.value.total_cmp(&b.value.value));
    points
}

/// Anywhere between two values.
pub(super) fn between(a: f64, b: f64) -> Estimate {
    Estimate::new(a.midpoint(b), Some((b - a).abs() / 2.0))
}

/// The polynomial through some points (x, y), at x.
pub(super) fn polynomial(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let basis = |own: f64| {
        xs.iter()
            .filter(|&&other| other != own)
            .map(|other| (x - other) / (own - other))
            .product::<f64>()
    };
    xs.iter().zip(ys).map(|(&own, y)| y * basis(own)).sum()
}

/// A function of independent estimates, with the errors that theirs give it.
pub(super) fn propagate(
    inputs: &[Estimate],
    of: impl Fn(&[f64]) -> Option<[f64; 2]>,
) -> Option<[Estimate; 2]> {
    let values = Vec::from_iter(inputs.iter().map(|input| input.value));
    let (centre, mut errors) = (of(&values)?, [0.0_f64; 2]);
    for (index, input) in inputs.iter().enumerate() {
        let mut moved = values.clone();
        moved[index] += input.error?;
        let moved = of(&moved)?;
        errors = [0, 1].map(|at| errors[at].hypot(moved[at] - centre[at]));
    }
    let is_finite = centre.iter().chain(&errors).all(|number| number.is_finite());
    is_finite.then(|| [0, 1].map(|at| Estimate::new(centre[at], Some(errors[at]))))
}
