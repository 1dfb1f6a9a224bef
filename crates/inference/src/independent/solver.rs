//! Linear algebra for an information matrix that may be large, and may be singular.

use nalgebra::{DMatrix, DVector};

/// Past so many unknowns, conjugate gradients are quicker than a factorisation.
const FEW: usize = 300;
/// A singular matrix gets this share of its diagonal added.
const RIDGE: f64 = 1e-12;

/// The lower triangle L of LLᵀ.
pub(super) fn factor(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let ridged = || matrix + DMatrix::from_diagonal(&(matrix.diagonal() * RIDGE));
    Some(matrix.clone().cholesky().or_else(|| ridged().cholesky())?.unpack())
}

/// A solution, if the matrix has no negative direction.
pub(super) fn solve(matrix: &DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    if right.len() <= FEW {
        let lower = factor(&(matrix + DMatrix::from_diagonal(&(matrix.diagonal() * RIDGE))))?;
        return lower.tr_solve_lower_triangular(&lower.solve_lower_triangular(right)?);
    }
    let (diagonal, mut solution, mut rest) =
        (matrix.diagonal(), DVector::zeros(right.len()), right.clone());
    let mut direction = rest.component_div(&diagonal);
    let mut size = rest.dot(&direction);
    let goal = 1e-16 * size;
    for _ in 0..right.len() {
        let image = matrix * &direction + diagonal.component_mul(&direction) * RIDGE;
        let curvature = direction.dot(&image);
        if size <= goal {
            break;
        } else if curvature <= 0.0 || curvature.is_nan() {
            return None;
        }
        solution.axpy(size / curvature, &direction, 1.0);
        rest.axpy(-size / curvature, &image, 1.0);
        let scaled = rest.component_div(&diagonal);
        let before = std::mem::replace(&mut size, rest.dot(&scaled));
        direction.axpy(1.0, &scaled, size / before);
    }
    Some(solution)
}

/// From that triangle: the diagonal of the inverse, and its corner for the `first` unknowns.
pub(super) fn inverse(lower: &DMatrix<f64>, first: usize) -> (DVector<f64>, DMatrix<f64>) {
    /// The columns that are solved for together, so that the triangle is read fewer times.
    const TOGETHER: usize = 16;
    let count = lower.nrows();
    let (mut diagonal, mut leading) = (DVector::zeros(count), DMatrix::zeros(count, first));
    for start in (0..count).step_by(TOGETHER) {
        let mut columns = DMatrix::from_fn(count, TOGETHER.min(count - start), |row, column| {
            f64::from(row == start + column)
        });
        for (row, known) in lower.as_slice().chunks(count).enumerate().skip(start) {
            for column in columns.as_mut_slice().chunks_mut(count) {
                column[row] /= known[row];
                let part = column[row];
                column[row + 1..]
                    .iter_mut()
                    .zip(&known[row + 1..])
                    .for_each(|(value, known)| *value -= part * known);
            }
        }
        for (index, column) in (start..).zip(columns.column_iter()) {
            diagonal[index] = column.norm_squared();
            if index < first {
                leading.set_column(index, &column);
            }
        }
    }
    (diagonal, leading.tr_mul(&leading))
}
