//! Linear least squares with a handful of unknowns.

/// The coefficients c that bring Σ c·basis closest to the values, and the χ² that is left. Each row
/// is (basis, value, error). It gives `None` if the rows do not fix them.
///
/// ```
/// let rows = [0.0, 1.0, 2.0].map(|x| (vec![1.0, x], 3.0 + 2.0 * x, 0.1));
/// let (line, misfit) = graphgas_analysis::least_squares(&rows).unwrap();
/// assert!((line[1] - 2.0).abs() < 1e-12 && misfit < 1e-12);
/// ```
pub fn least_squares(rows: &[(Vec<f64>, f64, f64)]) -> Option<(Vec<f64>, f64)> {
    let count = rows.first()?.0.len();
    let column = |index: usize| {
        rows.iter().map(|(basis, value, error)| basis.get(index).unwrap_or(value) / error).collect()
    };
    let mut columns: Vec<Vec<f64>> = (0..=count).map(column).collect();
    // Gram and Schmidt. What is left of the values is the residual.
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut along = vec![vec![0.0; count + 1]; count];
    for index in 0..count {
        let (done, later) = columns.split_at_mut(index + 1);
        let norm = Some(dot(&done[index], &done[index])).filter(|&norm| norm > 0.0)?;
        for (other, share) in later.iter_mut().zip(&mut along[index][index + 1..]) {
            *share = dot(&done[index], other) / norm;
            other.iter_mut().zip(&done[index]).for_each(|(entry, own)| *entry -= *share * own);
        }
    }
    let mut coefficients = vec![0.0; count];
    for index in (0..count).rev() {
        coefficients[index] = along[index][count] - dot(&along[index][..count], &coefficients);
    }
    let is_fixed = rows.len() >= count && coefficients.iter().all(|value| value.is_finite());
    is_fixed.then(|| (coefficients, dot(&columns[count], &columns[count])))
}
