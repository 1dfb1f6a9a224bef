//! A smooth line through points with errors.

use crate::Estimate;

/// The slope at a point of the monotone cubic of Fritsch and Butland (1984), which never overshoots.
fn slope(points: &[(f64, Estimate)], at: usize) -> f64 {
    let secant = |from: usize| {
        let ((a, low), (b, high)) = (points[from], points[from + 1]);
        (b - a, (high.value - low.value) / (b - a))
    };
    let [(before, left), (after, right)] =
        [at.saturating_sub(1), at.min(points.len() - 2)].map(secant);
    let weights = [2.0 * after + before, after + 2.0 * before];
    if left * right > 0.0 {
        (weights[0] + weights[1]) / (weights[0] / left + weights[1] / right)
    } else {
        0.0
    }
}

/// The value at a share `along` of the way from the point `from` to the next. The points rise in their first number. The error has those
/// of both, and how far the line may bend between them.
pub fn interpolate(points: &[(f64, Estimate)], from: usize, along: f64) -> Estimate {
    let ((a, low), (b, high)) = (points[from], points[from + 1]);
    let rise = high.value - low.value;
    let [first, last] = [from, from + 1].map(|at| slope(points, at) * (b - a) - rise);
    let bulge = along * (1.0 - along);
    let value = low.value + along * rise + bulge * ((1.0 - along) * first - along * last);
    let of_points = low.error.zip(high.error).map(|(low, high)| low + along * (high - low));
    Estimate::new(value, of_points.map(|error| error.hypot(bulge * first.abs().max(last.abs()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_errors_of_a_rough_grid_cover_a_step_and_a_power() {
        for truth in [|x: f64| (3.0 * (x - 0.2)).tanh(), |x: f64| (x + 3.5).powi(-2)] {
            let grid = (-6..=6).map(|step| f64::from(step) / 2.0);
            let points = Vec::from_iter(grid.map(|x| (x, Estimate::new(truth(x), Some(1e-9)))));
            for (from, along) in
                (0..12).flat_map(|from| [0.0, 0.25, 0.5, 0.9].map(|along| (from, along)))
            {
                let found = interpolate(&points, from, along);
                let miss = (found.value - truth(points[from].0 + along / 2.0)).abs();
                assert!(miss <= 2.0 * found.error.unwrap(), "{from} {along}: {found:?}");
            }
        }
    }
}
