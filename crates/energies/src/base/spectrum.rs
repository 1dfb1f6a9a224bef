//! The extreme eigenvalues of a graph, by Lanczos's method.
//!
//! The vectors are not kept orthogonal, which only makes copies of eigenvalues that have converged (Paige, 1976). The
//! start always has a share of noise, so it has a part in every eigenspace, whatever the components and the symmetries.

use graphgas_graph_core::Edge;

/// A value has converged when its residual is below this share of the matrix's norm. That bounds its error, which is about
/// the square unless another eigenvalue is as near.
pub(crate) const RESIDUAL: f64 = 1e-10;
/// The share of the norm that rounding blurs.
const BLUR: f64 = 64.0 * f64::EPSILON;
/// The steps before the first look at the values. Each later look comes after a quarter more.
const FIRST_LOOK: usize = 24;
/// Up to this many vertices, a start from the last eigenvector saves nothing.
const FEW_VERTICES: usize = 64;
/// The most numbers that are held to put an eigenvector together.
const LARGEST_BASIS: usize = 1 << 23;
/// The length of the noise beside an eigenvector.
const NOISE: f64 = 0.02;

/// Whose eigenvalues they are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Matrix {
    Adjacency,
    /// Without the eigenvalue of the constant vector.
    Laplacian,
}

/// The length of a start that is worth keeping.
pub(crate) fn start_length(nodes: u32) -> usize {
    Some(nodes as usize).filter(|&nodes| nodes > FEW_VERTICES).unwrap_or(0)
}

/// The room for the method.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lanczos {
    /// The last two vectors, and the next.
    vectors: [Vec<f64>; 3],
    basis: Vec<f64>,
    /// The tridiagonal matrix: its diagonal, and what couples each row to the next.
    diagonal: Vec<f64>,
    couplings: Vec<f64>,
    pivots: Vec<f64>,
    /// The eigenvectors of that matrix at both ends.
    ritz: [Vec<f64>; 2],
    /// The vertices and edges that were passed over.
    pub work: u64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, rest), (b, other)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    rest.iter()
        .zip(other)
        .fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (a, b)| sum + a * b)
}

fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<4>();
    let sums = chunks.iter().fold([0.0; 4], |sums, it| std::array::from_fn(|at| sums[at] + it[at]));
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, value| sum + value)
}

/// A number between -1 and 1 that has no pattern from one vertex to the next.
fn noise(vertex: usize) -> f64 {
    let word = (vertex as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) as i64 as f64 / i64::MAX as f64
}

/// To a multiple of a power of two, so that whole eigenvalues are whole and equal ones are equal.
fn rounded(value: f64, norm: f64) -> f64 {
    let grain = (norm as u64).next_power_of_two() as f64 * BLUR;
    (value / grain).round() * grain
}

impl Lanczos {
    /// The least eigenvalue and the greatest, as far as they are `wanted`, of a graph that has an edge. Unless `start` is
    /// empty, it begins near that and leaves the sum of their eigenvectors there.
    pub(crate) fn extremes(
        &mut self,
        (matrix, wanted): (Matrix, [bool; 2]),
        (nodes, edges): (usize, &[Edge]),
        start: &mut [f64],
    ) -> [f64; 2] {
        self.begin(nodes, start);
        let (mut norm, mut look) = (1.0_f64, FIRST_LOOK);
        // The values when the steps were half as many.
        let mut earlier = (0, [f64::NAN; 2]);
        let mut length = self.next_length(matrix);
        loop {
            let keeps = !start.is_empty() && self.basis.len() + nodes <= LARGEST_BASIS;
            length = self.step(matrix, edges, length, keeps);
            let steps = self.diagonal.len();
            norm = norm.max(self.diagonal[steps - 1].abs() + 2.0 * length);
            if steps < look && length > RESIDUAL * norm {
                continue;
            }
            let (mut values, mut are_settled) = ([f64::NAN; 2], true);
            for end in (0..2).filter(|&end| wanted[end]) {
                values[end] = self.extreme(end, norm);
                // While a copy forms, the residual is large although the value stays.
                let has_stayed =
                    steps >= 2 * earlier.0 && (values[end] - earlier.1[end]).abs() <= BLUR * norm;
                are_settled &=
                    has_stayed || length * self.ritz[end][steps - 1].abs() <= RESIDUAL * norm;
            }
            if are_settled {
                self.work += (steps * (2 * nodes + edges.len())) as u64;
                self.leave_eigenvectors(wanted, start);
                return values.map(|value| rounded(value, norm));
            } else if steps >= 2 * earlier.0 {
                earlier = (steps, values);
            }
            look = steps + steps / 4 + 1;
        }
    }

    fn begin(&mut self, nodes: usize, start: &[f64]) {
        for vector in &mut self.vectors {
            vector.clear();
            vector.resize(nodes, 0.0);
        }
        let share = NOISE / (nodes as f64).sqrt();
        for (vertex, entry) in self.vectors[2].iter_mut().enumerate() {
            *entry = start.get(vertex).unwrap_or(&0.0) + share * noise(vertex);
        }
        [&mut self.basis, &mut self.diagonal, &mut self.couplings].into_iter().for_each(Vec::clear);
    }

    /// That of the next vector, once any constant part is taken off.
    fn next_length(&mut self, matrix: Matrix) -> f64 {
        let next = &mut self.vectors[2];
        if matrix == Matrix::Laplacian {
            let mean = sum(next) / next.len() as f64;
            next.iter_mut().for_each(|entry| *entry -= mean);
        }
        dot(next, next).sqrt()
    }

    /// Adds the next vector, which has this `length`, and gives the length of the one after.
    fn step(&mut self, matrix: Matrix, edges: &[Edge], length: f64, keeps: bool) -> f64 {
        self.vectors.rotate_left(1);
        let [before, own, next] = &mut self.vectors;
        let (nodes, scale) = (own.len(), length.recip());
        let (own, next) = (&mut own[..], &mut next[..nodes]);
        own.iter_mut().for_each(|entry| *entry *= scale);
        next.iter_mut().zip(&*before).for_each(|(entry, old)| *entry = -length * old);
        for [a, b] in edges.iter().map(|edge| edge.ends().map(|end| end as usize)) {
            let flow = own[a] - own[b];
            let gains = if matrix == Matrix::Laplacian { [flow, -flow] } else { [own[b], own[a]] };
            next[a] += gains[0];
            next[b] += gains[1];
        }
        let along = dot(own, next);
        next.iter_mut().zip(&*own).for_each(|(entry, own)| *entry -= along * own);
        if keeps {
            self.basis.extend_from_slice(own);
        }
        let length = self.next_length(matrix);
        self.diagonal.push(along);
        self.couplings.push(length);
        length
    }

    /// The least eigenvalue of the tridiagonal matrix at `end` 0, and the greatest at 1. Laguerre's iteration
    /// nears it from outside, and never passes it.
    fn extreme(&mut self, end: usize, norm: f64) -> f64 {
        let (sign, size) = (if end == 0 { 1.0 } else { -1.0 }, self.diagonal.len() as f64);
        let mut below = -2.0 * norm;
        // Σ 1/(λ - x) and Σ 1/(λ - x)² over the eigenvalues come from the derivatives of the pivots.
        while let Some([first, second]) = self.factorise(sign, below) {
            let spread = ((size - 1.0) * (size * second - first * first)).max(0.0);
            let step = size / (first + spread.sqrt());
            below += step;
            if step <= f64::EPSILON * norm {
                break;
            }
        }
        let mut margin = BLUR * norm;
        while self.factorise(sign, below - margin).is_none() {
            margin *= 2.0;
        }
        self.inverse_iteration(end, sign);
        sign * below
    }

    /// Finds the pivots of `sign` times the matrix, less `shift`. It gives `None` unless all are positive.
    fn factorise(&mut self, sign: f64, shift: f64) -> Option<[f64; 2]> {
        self.pivots.clear();
        // The last pivot's first two derivatives over that pivot, and its coupling squared over it.
        let (mut slope, mut bend, mut pull, mut sums) = (0.0, 0.0, 0.0, [0.0; 2]);
        for (own, coupling) in self.diagonal.iter().zip(&self.couplings) {
            let inverse = Some(sign * own - shift - pull).filter(|&it| it > 0.0)?.recip();
            bend = pull * (bend - 2.0 * slope * slope) * inverse;
            slope = (pull * slope - 1.0) * inverse;
            pull = coupling * coupling * inverse;
            sums = [sums[0] - slope, sums[1] + slope * slope - bend];
            self.pivots.push(inverse);
        }
        Some(sums)
    }

    /// The eigenvector next to the last shift. Its entries alternate in sign at the lower end, and so do those of the start.
    fn inverse_iteration(&mut self, end: usize, sign: f64) {
        let (vector, size) = (&mut self.ritz[end], self.pivots.len());
        let factor = |row: usize| sign * self.couplings[row] * self.pivots[row];
        vector.clear();
        vector.extend(std::iter::successors(Some(1.0), |entry| Some(-sign * entry)).take(size));
        for _ in 0..2 {
            (1..size).for_each(|row| vector[row] -= factor(row - 1) * vector[row - 1]);
            vector.iter_mut().zip(&self.pivots).for_each(|(entry, inverse)| *entry *= inverse);
            (1..size).rev().for_each(|row| vector[row - 1] -= factor(row - 1) * vector[row]);
        }
        let scale = dot(vector, vector).sqrt().recip();
        vector.iter_mut().for_each(|entry| *entry *= scale);
    }

    fn leave_eigenvectors(&self, wanted: [bool; 2], start: &mut [f64]) {
        start.fill(0.0);
        for (row, vector) in self.basis.chunks(start.len().max(1)).enumerate() {
            let share: f64 = (0..2).filter(|&end| wanted[end]).map(|end| self.ritz[end][row]).sum();
            start.iter_mut().zip(vector).for_each(|(entry, own)| *entry += share * own);
        }
    }
}
