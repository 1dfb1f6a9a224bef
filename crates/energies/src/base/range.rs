//! Bounds that are proved.

/// The least value and the greatest.
pub(crate) type Bounds = [f64; 2];

pub(crate) const UNBOUNDED: Bounds = [f64::NEG_INFINITY, f64::INFINITY];
pub(crate) const NOT_NEGATIVE: Bounds = [0.0, f64::INFINITY];

/// Those of some values, less any NaN.
pub(crate) fn extremes(values: impl IntoIterator<Item = f64>) -> Bounds {
    let widen = |[low, high]: Bounds, value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

pub(crate) fn product(a: Bounds, b: Bounds) -> Bounds {
    let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
    extremes(a.map(|a| b.map(|b| times(a, b))).into_iter().flatten())
}

/// Those of a degree, or of one side's, in graphs of so many vertices and edges.
pub(crate) fn of_degree(nodes: f64, edges: Bounds) -> Bounds {
    [0.0, edges[1].min(nodes - 1.0)]
}
