//! From a quantity at several sizes to N → ∞, with errors that include the choice of sizes.

use crate::{Estimate, least_squares};

/// The exponents of a correction that are tried, in hundredths.
const EXPONENTS: std::ops::RangeInclusive<u32> = 10..=200;
/// Precise points may allow less than one of those, and yet a range of limits. So each is cut into so many near the best.
const FINER: i32 = 20;

/// `measure` of the points, with the error that those of the points give it.
fn with_error(
    points: &[(f64, Estimate)],
    measure: impl Fn(&[(f64, Estimate)]) -> Option<f64>,
) -> Option<Estimate> {
    let value = measure(points)?;
    let shift = |index: usize| {
        let mut moved = points.to_vec();
        moved[index].1.value += moved[index].1.error.unwrap_or(0.0);
        Some(measure(&moved)? - value)
    };
    Some(Estimate::new(
        value,
        (0..points.len()).try_fold(0.0, |sum, index| Some(shift(index)?.hypot(sum))),
    ))
}

/// The fit of y = a + b·f(N), as a, b and χ². No point counts as better than a part in 10⁴.
fn line(points: &[(f64, Estimate)], f: impl Fn(f64) -> f64) -> Option<[f64; 3]> {
    let row = |&(nodes, y): &(f64, Estimate)| {
        (vec![1.0, f(nodes)], y.value, y.error.unwrap_or(0.0).hypot(1e-4 * y.value.abs().max(1e-3)))
    };
    let (coefficients, misfit) = least_squares(&points.iter().map(row).collect::<Vec<_>>())?;
    Some([coefficients[0], coefficients[1], misfit])
}

/// The limit of y = y∞ + a N^-θ and its θ, for points (N, y) in rising N. It needs three.
///
/// The limit comes from the larger half of the sizes. Its error adds up that of the points, the
/// range of θ that they allow, and twice the drift from the same fit without the largest size.
pub fn extrapolate(points: &[(f64, Estimate)]) -> Option<[Estimate; 2]> {
    // The limit, θ and χ² of each exponent, the best first.
    let fits = |points: &[(f64, Estimate)]| {
        let fit = |theta: f64| {
            line(points, |nodes| (nodes / points[0].0).powf(-theta))
                .map(|[limit, _, misfit]| [limit, theta, misfit])
        };
        let mut fits: Vec<[f64; 3]> =
            EXPONENTS.filter_map(|hundredths| fit(f64::from(hundredths) / 100.0)).collect();
        let best = fits.iter().min_by(|a, b| a[2].total_cmp(&b[2])).map(|best| best[1]);
        let near = |best: f64| {
            (-2 * FINER..2 * FINER).map(move |step| best + f64::from(step) / f64::from(100 * FINER))
        };
        fits.extend(best.into_iter().flat_map(near).filter_map(fit));
        fits.sort_by(|a, b| a[2].total_cmp(&b[2]));
        fits
    };
    let first =
        points.len().checked_sub(points.len().div_ceil(2).max(points.len().min(4)).max(3))?;
    let main = fits(&points[first..]);
    let [limit, theta, misfit] = *main.first()?;
    let spare = (points.len() - first - 3).max(1) as f64;
    let allowed = || main.iter().filter(|fit| fit[2] <= misfit + (misfit / spare).max(1.0));
    let range =
        |part: usize, best: f64| allowed().map(|fit| (fit[part] - best).abs()).fold(0.0, f64::max);
    let noise = with_error(&points[first..], |points| {
        Some(line(points, |nodes| (nodes / points[0].0).powf(-theta))?[0])
    })?;
    let others = [&points[first.saturating_sub(1)..points.len() - 1], points];
    let others: Vec<[f64; 3]> = others
        .into_iter()
        .filter(|part| part.len() >= 3)
        .filter_map(|part| fits(part).first().copied())
        .collect();
    let drift = |part: usize, best: f64| {
        others.iter().map(|fit| (fit[part] - best).abs()).fold(0.0, f64::max)
    };
    // Three sizes have nothing to check the form of the correction with.
    let unchecked = if points.len() == 3 { (points[2].1.value - limit).abs() / 2.0 } else { 0.0 };
    let error = range(0, limit).hypot(noise.error?).hypot(2.0 * drift(0, limit)).hypot(unchecked);
    Some([
        Estimate::new(limit, Some(error)),
        Estimate::new(theta, Some(range(1, theta).hypot(drift(1, theta)).max(0.01))),
    ])
}

/// The x of y ∝ N^x, for positive points (N, y) in rising N. It needs two.
///
/// It comes from the larger half of the sizes, and its error includes the difference from all of them.
pub fn growth_exponent(points: &[(f64, Estimate)]) -> Option<Estimate> {
    let ln = |&(nodes, y): &(f64, Estimate)| {
        (nodes, Estimate::new(y.value.ln(), y.error.map(|error| error / y.value)))
    };
    let points: Vec<_> = points.iter().map(ln).collect();
    let slope = |points: &[(f64, Estimate)]| {
        let rows: Vec<_> =
            points.iter().map(|(nodes, y)| (vec![1.0, nodes.ln()], y.value, 1.0)).collect();
        Some(least_squares(&rows)?.0[1])
    };
    let late = with_error(&points[points.len().saturating_sub(1) / 2..], slope)?;
    let drift = late.value - slope(&points)?;
    Some(Estimate::new(
        late.value,
        late.error.filter(|_| points.len() > 2).map(|error| error.hypot(drift)),
    ))
}
