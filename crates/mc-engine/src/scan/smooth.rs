//! ⟨X⟩ across a peak that is too broad to reweight, as a polynomial through the means and variances of its rungs.

use graphgas_analysis::least_squares;
use graphgas_analysis::transition::{BATCHES, Distribution, Family, Field, Replicated, sign};

use super::axis::Axis;
use super::runs::{RUNS, Runs};
use crate::ensemble::cell::{LARGEST_COMPONENT, MAX_DEGREE};

/// The fewest coefficients of the polynomial, and the most. One more is taken only if it lowers χ² by the third number.
const COEFFICIENTS: [usize; 2] = [6, 9];
const WORTH: f64 = 4.0;

/// The first, second and fourth moments of X and of each order parameter.
type Powers = [[f64; 3]; 3];

pub(super) struct Smooth {
    field: Field,
    places: Vec<f64>,
    coefficients: Vec<f64>,
    /// By rung.
    powers: Vec<Powers>,
}

/// A place as a number from -1 to 1, and the places in one unit of that.
fn offset(places: &[f64], place: f64) -> (f64, f64) {
    let (first, last) = (places[0], places[places.len() - 1]);
    let half = (last - first) / 2.0;
    ((place - first.midpoint(last)) / half, half)
}

/// What each coefficient adds to ⟨X⟩ at a place, and to Var(X).
fn bases(field: Field, places: &[f64], place: f64) -> [Vec<f64>; 2] {
    let (offset, half) = offset(places, place);
    let slope =
        |order: i32| f64::from(order) * offset.powi((order - 1).max(0)) / half / field.rate(place);
    let orders = 0..=COEFFICIENTS[1] as i32;
    [orders.clone().map(|order| offset.powi(order)).collect(), orders.map(slope).collect()]
}

/// The fit with its replicates, and its χ² for each degree of freedom.
pub(super) fn fit(axis: Axis<'_>, runs: &Runs) -> Option<(Replicated<Smooth>, f64)> {
    let (field, places) = (axis.field, &runs.places);
    // For the whole and then for each half sample: the powers, and the mean and the variance of X, by rung.
    let of_rungs = |replicate: Option<usize>| -> (Vec<Powers>, Vec<[f64; 2]>) {
        let of_rung = |rung: usize| {
            let is_kept = |batch: usize| replicate.is_none_or(|number| sign(number, batch) > 0.0);
            let samples = runs.in_batches(rung, BATCHES / RUNS).filter(|each| is_kept(each.0));
            let values =
                samples.map(|(_, it)| [axis.conjugate(*it), it[LARGEST_COMPONENT], it[MAX_DEGREE]]);
            let values = Vec::from_iter(values);
            let mean = |of: &dyn Fn(&[f64; 3]) -> f64| {
                values.iter().map(of).sum::<f64>() / values.len() as f64
            };
            let powers = [0, 1, 2].map(|at| [1, 2, 4].map(|power| mean(&|it| it[at].powi(power))));
            (powers, [powers[0][0], mean(&|it| (it[0] - powers[0][0]).powi(2))])
        };
        (0..places.len()).map(of_rung).unzip()
    };
    let (whole, halves) =
        (of_rungs(None), Vec::from_iter((0..BATCHES.next_power_of_two()).map(Some).map(of_rungs)));
    let data = whole.1.as_flattened();
    let error = |at: usize| {
        let squares = halves.iter().map(|half| (half.1.as_flattened()[at] - data[at]).powi(2));
        // A frozen rung must not take all the say.
        let floor = 1e-6
            * data
                .iter()
                .skip(at % 2)
                .step_by(2)
                .map(|it| (it - data[at]).abs())
                .fold(0.0, f64::max);
        (squares.sum::<f64>() / halves.len() as f64).sqrt().max(floor)
    };
    let bases = places.iter().flat_map(|&place| bases(field, places, place));
    let rows = Vec::from_iter(bases.enumerate().map(|(at, basis)| (basis, error(at))));
    let solve = |data: &[f64], count: usize| {
        let row = |((basis, error), &value): (&(Vec<f64>, f64), &f64)| {
            (basis[..count].to_vec(), value, *error)
        };
        least_squares(&Vec::from_iter(rows.iter().zip(data).map(row)))
    };
    let fits = (COEFFICIENTS[0]..=COEFFICIENTS[1]).filter_map(|count| solve(data, count));
    let score = |(fit, misfit): &(Vec<f64>, f64)| misfit + WORTH * fit.len() as f64;
    let (best, misfit) = fits.min_by(|a, b| score(a).total_cmp(&score(b)))?;
    // The next forms on both sides show how much the form matters. Either alone crosses the fit somewhere, and would
    // claim no error there.
    let count = best.len();
    let other_forms = [solve(data, count - 1)?.0, solve(data, count + 1)?.0];
    let misfit = misfit / (rows.len() - count) as f64;
    let smooth =
        |coefficients, powers| Smooth { field, places: places.clone(), coefficients, powers };
    let replicate = |(number, (powers, moments)): (usize, &(Vec<Powers>, Vec<[f64; 2]>))| {
        let (own, _) = solve(moments.as_flattened(), count)?;
        let coefficient = |at: usize| {
            let shift =
                |other: &[f64]| other.get(at).unwrap_or(&0.0) - best.get(at).unwrap_or(&0.0);
            let of_forms =
                (BATCHES..).zip(&other_forms).map(|(source, it)| sign(number, source) * shift(it));
            best.get(at).unwrap_or(&0.0)
                + misfit.max(1.0).sqrt() * shift(&own)
                + of_forms.sum::<f64>()
        };
        Some(smooth((0..=count).map(coefficient).collect(), powers.clone()))
    };
    let replicates = halves.iter().enumerate().map(replicate).collect::<Option<_>>()?;
    Some((
        Replicated { whole: smooth(best.clone(), whole.0.clone()), replicates, scale: 1.0 },
        misfit,
    ))
}

impl Family for Smooth {
    fn moments(&self, lambda: f64) -> [f64; 2] {
        let bases = bases(self.field, &self.places, self.field.place(lambda));
        bases.map(|basis| basis.iter().zip(&self.coefficients).map(|(a, b)| a * b).sum())
    }

    /// A peak that is far wider than 1/σ(X) has one phase.
    fn distribution(&self, _of: Option<usize>, _lambda: f64) -> Distribution {
        Vec::new()
    }

    fn powers(&self, of: Option<usize>, lambda: f64) -> Option<[f64; 3]> {
        let place = self.field.place(lambda);
        let next =
            self.places.partition_point(|&other| other < place).clamp(1, self.places.len() - 1);
        let along = (place - self.places[next - 1]) / (self.places[next] - self.places[next - 1]);
        let [a, b] =
            [next - 1, next].map(|rung| self.powers[rung][of.map_or(0, |which| 1 + which)]);
        Some([0, 1, 2].map(|at| a[at].powf(1.0 - along) * b[at].powf(along)))
    }
}
