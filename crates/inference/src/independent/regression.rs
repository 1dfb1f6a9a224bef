//! The maximum of the likelihood of independent pairs, by Newton's method.

use nalgebra::{DMatrix, DVector};

use super::effects::{Effect, Effects, OF_ARCS};
use super::pairs::{Group, Pairs};
use super::solver;

const MOST_ITERATIONS: usize = 80;
/// The most unknowns. Their matrix takes 8 bytes for each two.
const MOST_UNKNOWNS: usize = 6000;
/// Newton's steps end when the likelihood can gain less than the first, or less than the second and rounding has taken over.
const GAIN: [f64; 2] = [1e-20, 1e-11];
/// An estimate has run off if the variance of the odds that it gives is above the first, or if the others raise that
/// by the second.
const VAGUE: [f64; 2] = [1e8, 1e10];

/// The unknowns are the coefficients of the first statistics, and then the effects of the classes of vertices.
pub(crate) struct Regression {
    pub(super) pairs: Pairs,
    effects: Effects,
    /// The number of those statistics, and the place of one whose coefficient is 1.
    fitted: usize,
    offset: Option<usize>,
    values: DVector<f64>,
}

/// Why there is no estimate. It comes with how unsure each statistic's part in the odds is, and with the end of a vertex
/// whose part is as unsure.
pub(crate) struct Failure {
    /// If not, the observed values are at the end of their range together.
    pub is_collinear: bool,
    pub parts: DVector<f64>,
    pub end: Option<u32>,
}

impl Regression {
    /// With all coefficients at 0. It is `None` if the `ends` fall into too many classes.
    pub(crate) fn new(
        mut pairs: Pairs,
        (fitted, offset): (usize, Option<usize>),
        ends: &[u32],
    ) -> Option<Self> {
        let effects = Effects::new(&mut pairs, ends);
        let count = fitted + effects.ends.len();
        (count <= MOST_UNKNOWNS).then(|| Self {
            pairs,
            effects,
            fitted,
            offset,
            values: DVector::zeros(count),
        })
    }

    /// The unknowns that a group has a part in, each with what the states add to its statistic.
    #[inline]
    fn row<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = (usize, [f64; 4])> + 'a {
        let of_terms = (0..self.fitted)
            .map(|column| (column, self.pairs.change(group, column)))
            .filter(|it| it.1 != [0.0; 4]);
        of_terms.chain(
            self.effects
                .of(&self.pairs, group)
                .map(|(unknown, steps)| (self.fitted + unknown, steps)),
        )
    }

    #[inline]
    fn ln_weights(&self, group: &Group, values: &DVector<f64>) -> [f64; 4] {
        let offset = self.offset.map_or([0.0; 4], |column| self.pairs.change(group, column));
        self.row(group).fold(offset, |sums, (unknown, steps)| {
            std::array::from_fn(|state| sums[state] + values[unknown] * steps[state])
        })
    }

    pub(super) fn chances(&self, group: &Group) -> [f64; 4] {
        group.chances(self.ln_weights(group, &self.values)).0
    }

    fn observed(&self) -> DVector<f64> {
        DVector::from_iterator(
            self.values.len(),
            self.pairs.observed[..self.fitted].iter().chain(&self.effects.observed).copied(),
        )
    }

    /// The logarithms of the weight of all graphs, and of those that agree with what was observed.
    fn ln_sums_at(&self, values: &DVector<f64>) -> [f64; 2] {
        let of = |statistics: &[f64]| {
            values.iter().zip(&statistics[..self.fitted]).map(|(a, b)| a * b).sum::<f64>()
                + self.offset.map_or(0.0, |it| statistics[it])
        };
        let of_effects = values
            .iter()
            .skip(self.fitted)
            .zip(&self.effects.observed)
            .map(|(a, b)| a * b)
            .sum::<f64>();
        let mut sums =
            [0.0, of(&self.pairs.observed) + of_effects].map(|sum| sum + of(&self.pairs.at_empty));
        for group in &self.pairs.groups {
            sums[usize::from(group.count < 0.0)] +=
                group.count.abs() * group.chances(self.ln_weights(group, values)).1;
        }
        sums
    }

    /// The same at the estimates. Their difference is the log-likelihood.
    pub(crate) fn ln_sums(&self) -> [f64; 2] {
        self.ln_sums_at(&self.values)
    }

    /// Sums over the groups, under the ln weights that `of` gives each with a number for its states: the means of the
    /// statistics, their covariances with that number, and their covariance matrix.
    fn moments(
        &self,
        of: impl Fn(&Group) -> Option<[[f64; 4]; 2]>,
    ) -> ([DVector<f64>; 2], DMatrix<f64>) {
        let count = self.values.len();
        let (mut sums, mut matrix, mut row) =
            ([0, 1].map(|_| DVector::zeros(count)), DMatrix::zeros(count, count), Vec::new());
        let dot =
            |a: &[f64; 4], b: &[f64; 4]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
        for group in &self.pairs.groups {
            let Some([ln_weights, number]) = of(group) else { continue };
            let chances = group.chances(ln_weights).0;
            row.clear();
            for (unknown, steps) in self.row(group) {
                let mean = dot(&steps, &chances);
                let away = steps.map(|step| step - mean);
                let weighted =
                    std::array::from_fn(|state| group.count * chances[state] * away[state]);
                sums[0][unknown] += group.count * mean;
                sums[1][unknown] += dot(&weighted, &number);
                matrix[(unknown, unknown)] += dot(&weighted, &away) / 2.0;
                row.iter()
                    .for_each(|(other, steps)| matrix[(unknown, *other)] += dot(&weighted, steps));
                row.push((unknown, away));
            }
        }
        let mut matrix = &matrix + matrix.transpose();
        for unknown in (0..self.effects.ends.len()).filter(|&it| self.effects.settled[it].is_some())
        {
            matrix[(self.fitted + unknown, self.fitted + unknown)] = 1.0;
        }
        (sums, matrix)
    }

    /// The gradient of the log-likelihood and its information, which may leave out what the unobserved pairs take away.
    fn slope(&self, is_whole: bool) -> (DVector<f64>, DMatrix<f64>) {
        let at = |group: &Group| [self.ln_weights(group, &self.values), [0.0; 4]];
        let ([means, _], information) = self.moments(|group| Some(at(group)));
        let information = if is_whole {
            information
        } else {
            self.moments(|group| (group.count > 0.0).then(|| at(group))).1
        };
        (self.observed() - means, information)
    }

    /// The least squares that come nearest to the odds of a random graph with these degrees, and their matrix.
    fn first_guess(&self) -> (DVector<f64>, DMatrix<f64>) {
        let (space, degrees) = (self.pairs.space, &self.pairs.degrees);
        let ends = degrees.iter().map(|&degree| f64::from(degree)).sum::<f64>() + 1.0;
        let ln_density = (ends / 2.0 / (space.sites() as f64 + 1.0)).ln();
        let ln_share = |(end, side): (u32, usize)| {
            let mean = ends
                / f64::from(space.sides()[side])
                / if space.is_undirected() { 1.0 } else { 2.0 };
            self.effects
                .unknown(end)
                .map_or(0.0, |_| (f64::from(degrees[end as usize]).max(0.5) / mean).ln())
        };
        let ([_, right], matrix) = self.moments(|group| {
            let [a, b] = group.pair;
            let odds = [[a, b], [b, a]]
                .map(|[from, to]| ln_density + ln_share((from, 0)) + ln_share((space.head(to), 1)));
            let wanted: [f64; 4] = std::array::from_fn(|state| {
                odds[0] * OF_ARCS[0][state] + odds[1] * OF_ARCS[1][state]
            });
            let given = self.offset.map_or([0.0; 4], |column| self.pairs.change(group, column));
            (group.count > 0.0)
                .then(|| [wanted, std::array::from_fn(|state| wanted[state] - given[state])])
        });
        (solver::solve(&matrix, &right).unwrap_or_else(|| right * 0.0), matrix)
    }

    /// Climbs as far as it can, and gives the information there if that is the top.
    pub(crate) fn climb(&mut self) -> Option<DMatrix<f64>> {
        let likelihood = |own: &Self, values: &DVector<f64>| {
            let [all, known] = own.ln_sums_at(values);
            (known - all, 1e-12 * all.abs().max(known.abs()))
        };
        self.values = self.first_guess().0;
        let (mut height, mut before) = (likelihood(self, &self.values), f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let (gradient, information) = self.slope(true);
            let step = solver::solve(&information, &gradient)
                .or_else(|| solver::solve(&self.slope(false).1, &gradient))?;
            let gain = step.dot(&gradient);
            if gain < GAIN[0] || (gain < GAIN[1] && gain > before / 2.0) {
                return Some(information);
            }
            let halves = (0..30).map(|halvings| &self.values + &step / 2_f64.powi(halvings));
            let mut tried = halves
                .map(|next| (if gain < GAIN[1] { height } else { likelihood(self, &next) }, next));
            (height, self.values) = tried.find(|(next, _)| next.0 >= height.0 - height.1)?;
            before = gain;
        }
        None
    }

    /// The variances of the unknowns and the covariance of the statistics' coefficients, unless some are too vague.
    fn inverse(
        &self,
        information: &DMatrix<f64>,
    ) -> Result<(DVector<f64>, DMatrix<f64>), DVector<f64>> {
        let count = self.values.len();
        let lower = solver::factor(information)
            .ok_or_else(|| information.diagonal().map(|it| f64::from(it <= 0.0)))?;
        let (variances, covariance) = solver::inverse(&lower, self.fitted);
        let reach = |column: usize| {
            self.pairs
                .groups
                .iter()
                .flat_map(|group| self.pairs.change(group, column))
                .fold(0.0, |most, it| it.abs().max(most))
        };
        let of_odds = DVector::from_fn(count, |at, _| {
            variances[at] * if at < self.fitted { reach(at).powi(2) } else { 1.0 }
        });
        let is_sound = (0..count)
            .all(|at| of_odds[at] < VAGUE[0] && variances[at] * information[(at, at)] < VAGUE[1]);
        if is_sound { Ok((variances, covariance)) } else { Err(of_odds.map(f64::sqrt)) }
    }

    /// Finds the estimates. It gives the covariance of the statistics' coefficients, and the estimate for each of some `ends`.
    pub(crate) fn fit(&mut self, ends: &[u32]) -> Result<(DMatrix<f64>, Vec<Effect>), Failure> {
        let information = self.climb();
        let found = match &information {
            Some(information) => self.inverse(information),
            None => self.inverse(&self.slope(false).1).and_then(|(variances, _)| Err(variances)),
        };
        let (variances, covariance) = found.map_err(|parts| {
            let first = self.inverse(&self.first_guess().1).err();
            let (is_collinear, parts) = (first.is_some(), first.unwrap_or(parts));
            let worst = (self.fitted..parts.len())
                .max_by(|&a, &b| parts[a].total_cmp(&parts[b]))
                .filter(|&at| parts[at] > 0.1 * parts.amax());
            Failure {
                is_collinear,
                end: worst.map(|at| self.effects.ends[at - self.fitted]),
                parts: parts.rows(0, self.fitted).into(),
            }
        })?;
        let within = self.effects.variances_within(&self.pairs, |group| {
            if ends.is_empty() { [0.0; 4] } else { self.chances(group) }
        });
        let effect = |unknown: usize| match self.effects.settled[unknown] {
            Some(value) => Effect { value, error: None },
            None => Effect {
                value: self.values[self.fitted + unknown],
                error: Some((variances[self.fitted + unknown] + within[unknown]).sqrt()),
            },
        };
        let effects =
            Vec::from_iter(ends.iter().filter_map(|&end| self.effects.unknown(end)).map(effect));
        match ends.iter().zip(&effects).find(|(_, effect)| {
            effect.error.is_some_and(|error| error.is_nan() || error * error >= VAGUE[0])
        }) {
            Some((&end, _)) => Err(Failure {
                is_collinear: false,
                parts: DVector::zeros(self.fitted),
                end: Some(end),
            }),
            None => Ok((covariance, effects)),
        }
    }

    /// Whether the mean degrees of each class add up to the observed ones.
    pub(crate) fn has_mean_degrees(&self) -> bool {
        self.slope(true)
            .0
            .iter()
            .zip(self.observed().iter())
            .all(|(gap, sum)| gap.abs() < 1e-6 * sum.max(1.0))
    }

    /// Those of the statistics.
    pub(crate) fn coefficients(&self) -> &[f64] {
        &self.values.as_slice()[..self.fitted]
    }

    /// The gradient and the information, with `more` statistics whose coefficients are 0. It must have no effects.
    pub(crate) fn widened(mut self, more: usize) -> (DVector<f64>, DMatrix<f64>) {
        self.fitted += more;
        self.values = self.values.resize_vertically(self.fitted, 0.0);
        self.slope(true)
    }

    /// Whether the last statistic is a combination of the others. If so, it leaves that one out.
    pub(crate) fn drops_last(&mut self) -> bool {
        let (matrix, last) =
            (self.moments(|group| (group.count > 0.0).then_some([[0.0; 4]; 2])).1, self.fitted - 1);
        let shared = matrix.view((0, last), (last, 1)).column(0).into_owned();
        let parts = solver::solve(&matrix.view((0, 0), (last, last)).into_owned(), &shared);
        let follows = parts.is_some_and(|parts| {
            matrix[(last, last)] - parts.dot(&shared) <= 1e-9 * matrix[(last, last)]
        });
        if follows {
            (self.fitted, self.values) = (last, DVector::zeros(last));
        }
        follows
    }
}
