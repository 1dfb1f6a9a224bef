//! The one definition of a transition and of its order, for exact counts and for samples alike.
//!
//! A transition is a [peak](peaks) of the fluctuations. It is of first order if X or an order parameter has two
//! peaks there, with a high barrier between them. Samples come with replicates, on each of which the whole
//! definition is worked through, so that errors also cover every choice that the noise could turn.

mod curve;
mod densities;
mod field;
mod line;
pub(crate) mod summary;
mod two_phases;

use self::curve::Height;
pub use self::curve::{Knot, Peak, bumps, peaks, shoulders, substance, tabulate};
pub use self::densities::{Densities, Observed, quantise, ranks};
pub use self::field::{Distribution, Family, Field};
use self::line::{Line, Located};
use self::two_phases::{DEEPEST, TwoPhases};
pub use crate::multistate::{BATCHES, sign};
use crate::{Bins, Estimate, ln_sum_exp};

/// A barrier of this many T makes a transition first order at its size.
pub const HIGH_BARRIER: f64 = 1.5;
/// Few samples cross a barrier over this high, and its height does not matter to the order.
const AMPLE_BARRIER: f64 = 6.0;
/// A peak or a barrier counts when it is this many errors high.
const SIGNIFICANCE: f64 = 4.0;
/// At so many it can be neither counted nor dismissed.
const SUSPICION: f64 = 2.0;

/// A histogram has at most so many bins, within so many standard deviations of its mean.
const BINS: f64 = 60.0;
const DEVIATIONS: f64 = 3.5;

/// What one size can tell of the order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// Two phases with a high barrier.
    TwoPhases,
    /// Two peaks with a low one, or with one that the errors leave open.
    Shallow,
    /// One peak, where Var(E) stands far above its value on both sides.
    Sharp,
    /// Only the response peaks.
    Broad,
}

/// A transition. Its places are ln β or ν.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the fields are those of `Located`, with errors")]
pub struct Found {
    pub kind: Kind,
    pub place: Estimate,
    pub variance_top: Option<Estimate>,
    pub response_top: Option<[Estimate; 2]>,
    pub variance: Estimate,
    pub width: Estimate,
    pub order_parameter: Option<[Estimate; 2]>,
    pub phases: Option<Phases>,
    /// Whether the peak stands above its valleys beyond doubt, and whether it falls only a little short of that.
    pub is_significant: bool,
    #[expect(missing_docs)]
    pub is_suspect: bool,
    /// Whether it is not of first order, and yet a barrier well above a high one is within an error.
    pub may_be_first: bool,
}

impl Found {
    /// Whether its barrier counts as low, and more samples may yet show it to be high.
    pub fn is_order_open(&self) -> bool {
        let may_be_high = |barrier: Estimate| {
            barrier.error.is_none_or(|error| barrier.value + 2.0 * error >= HIGH_BARRIER)
        };
        self.kind == Kind::Shallow
            && self.phases.as_ref().is_none_or(|two| two.barrier.is_none_or(may_be_high))
    }
}

/// The two phases of a transition.
#[derive(Debug, Clone)]
pub struct Phases {
    /// Where they weigh the same.
    pub place: Estimate,
    /// The differences between them in X and in the energy.
    pub jump: Estimate,
    #[expect(missing_docs)]
    pub latent_heat: Option<Estimate>,
    /// It is `None` if no sample lies between them.
    pub barrier: Option<Estimate>,
    /// The order parameter that shows them, if one does, with its likeliest and rarest values and their barrier.
    pub shown_by: (Option<usize>, [f64; 3], Estimate),
    /// What they were told apart by, which is X or an order parameter, and the value between them.
    pub divide: (Option<usize>, f64),
}

/// A family with its replicates. An exact one has none.
pub struct Replicated<F> {
    /// The estimate.
    pub whole: F,
    /// Its variants.
    pub replicates: Vec<F>,
    /// The error of a quantity over its scatter among them, which is 1 for half samples.
    pub scale: f64,
}

impl<F: Family> Replicated<F> {
    /// Without errors.
    pub fn exact(whole: F) -> Self {
        Self { whole, replicates: Vec::new(), scale: 1.0 }
    }

    /// `value`, with the error that its values in the replicates give.
    fn estimate(&self, value: f64, others: impl Iterator<Item = f64>) -> Estimate {
        let squares = Vec::from_iter(others.map(|other| (other - value).powi(2)));
        let mean = squares.iter().sum::<f64>() / squares.len().max(1) as f64;
        Estimate::new(value, Some(self.scale * mean.sqrt()))
    }

    /// Anything that a family gives, with its error.
    pub fn measure(&self, of: impl Fn(&F) -> f64) -> Estimate {
        self.estimate(of(&self.whole), self.replicates.iter().map(&of))
    }

    /// The probabilities of some tens of bins of X at a λ, each by its middle. It is empty if they are not known.
    pub fn histogram(&self, lambda: f64) -> Vec<(f64, Estimate)> {
        let (all, [mean, variance]) =
            (self.whole.distribution(None, lambda), self.whole.moments(lambda));
        let [low, high] = [-1.0, 1.0].map(|side| mean + side * DEVIATIONS * variance.sqrt());
        let values =
            Vec::from_iter(all.iter().map(|it| it.0).filter(|it| (low..=high).contains(it)));
        if values.len() < 2 {
            return Vec::new();
        }
        let bins = Bins::of_lattice(&values)
            .unwrap_or_else(|| Bins::spanning([low, high]))
            .at_least((high - low) / BINS);
        let (first, last) = (bins.index(low), bins.index(high));
        let shares = |family: &F| {
            let (all, mut shares) =
                (family.distribution(None, lambda), vec![0.0; (last - first + 1) as usize]);
            let total = ln_sum_exp(all.iter().map(|it| it.1));
            for (value, weight) in all {
                shares
                    .get_mut((bins.index(value) - first) as usize)
                    .into_iter()
                    .for_each(|it| *it += (weight - total).exp());
            }
            shares
        };
        let others = Vec::from_iter(self.replicates.iter().map(shares));
        let bin = |(at, share): (usize, f64)| {
            (bins.middle(first + at as i64), self.estimate(share, others.iter().map(|it| it[at])))
        };
        let mut found = Vec::from_iter(
            shares(&self.whole).into_iter().enumerate().map(bin).skip_while(|it| it.1.value == 0.0),
        );
        found.truncate(found.iter().rposition(|it| it.1.value > 0.0).map_or(0, |last| last + 1));
        found
    }

    /// The curve across a range, with errors.
    pub fn curve(&self, field: Field, range: [f64; 2]) -> Vec<Knot> {
        let with_error = |knot: Knot| {
            let variance = self.measure(|family| family.moments(field.lambda(knot.place))[1]);
            Knot { error: variance.error.unwrap_or(0.0), ..knot }
        };
        tabulate(field, &self.whole, range).into_iter().map(with_error).collect()
    }

    /// The transitions whose peaks lie within a `range` of places. Knots from `outside` it may hold their valleys.
    pub fn transitions(&self, field: Field, range: [f64; 2], outside: &[Knot]) -> Vec<Found> {
        let line = Line::new(field, &self.whole, range, outside);
        let mut found = Vec::from_iter(line.peaks().filter_map(|peak| line.locate(peak)));
        found.retain(|it| it.peak.has_substance || it.kind == Kind::TwoPhases);
        // Two peaks may lead to one pair of phases.
        found.dedup_by(|later, it| {
            later.kind == Kind::TwoPhases
                && it.kind == Kind::TwoPhases
                && (later.place - it.place).abs() < later.width.min(it.width) / 2.0
        });
        let replicate = |(number, family): (usize, &F)| {
            let moved = |(index, knot): (usize, &Knot)| {
                let variance = knot.moments[1] + sign(number, index % BATCHES) * knot.error;
                Knot { moments: [knot.moments[0], variance], ..*knot }
            };
            let line = Line::new(
                field,
                family,
                range,
                &Vec::from_iter(outside.iter().enumerate().map(moved)),
            );
            Vec::from_iter(found.iter().map(|own| line.twin(own)))
        };
        let replicates = self.replicates.iter().enumerate().filter(|_| !found.is_empty());
        let twins = Vec::from_iter(replicates.map(replicate));
        let judge = |(index, own): (usize, &Located)| {
            let twins = Vec::from_iter(twins.iter().map(|each| each[index].as_ref()));
            self.with_errors(field, own, &twins)
        };
        found.iter().enumerate().map(judge).collect()
    }

    fn with_errors(&self, field: Field, own: &Located, twins: &[Option<&Located>]) -> Found {
        let families = || {
            self.replicates.iter().zip(twins).filter_map(|(family, twin)| Some((family, (*twin)?)))
        };
        let estimate = |pick: &dyn Fn(&F, &Located) -> Option<f64>| {
            let others = families().filter_map(|(family, twin)| pick(family, twin));
            Some(self.estimate(pick(&self.whole, own)?, others))
        };
        let always =
            |pick: fn(&Located) -> f64| self.estimate(pick(own), families().map(|it| pick(it.1)));
        let pair = |pick: fn(&Located) -> Option<[f64; 2]>| {
            Some([estimate(&|_, it| Some(pick(it)?[0]))?, estimate(&|_, it| Some(pick(it)?[1]))?])
        };
        // What a replicate lacks counts as 0 in it.
        let of_all = |height: fn(&Located) -> f64| {
            self.estimate(height(own), twins.iter().map(|twin| twin.map_or(0.0, height)))
        };
        let is_clear =
            |errors: f64, it: Estimate| it.error.is_some_and(|error| it.value > errors * error);
        let barrier =
            of_all(|it| it.phases.first().map_or(0.0, |two| two.dip.barrier.min(AMPLE_BARRIER)));
        let has_barrier = is_clear(SIGNIFICANCE, barrier);
        let phases = own
            .phases
            .first()
            .filter(|_| has_barrier || own.kind == Kind::TwoPhases)
            .and_then(|best| {
                let first = |pick: &dyn Fn(&TwoPhases) -> f64| {
                    estimate(&|_, it| it.phases.first().map(pick))
                };
                // An order parameter says more than the energy does, if it shows a good part of the barrier.
                let is_telling = |two: &&TwoPhases| {
                    two.of.is_some()
                        && 2.0 * two.dip.barrier > best.dip.barrier.min(2.0 * AMPLE_BARRIER)
                };
                let shown = own.phases.iter().find(is_telling).unwrap_or(best);
                let like_shown = |family: &F, it: &Located| {
                    Some(
                        it.phases.iter().find(|two| two.of == shown.of)?.by_single_values(family).1,
                    )
                };
                let heat = |family: &F, it: &Located| {
                    let two = it.phases.first()?;
                    let of_jump = field.is_thermal().then_some(two.jump);
                    of_jump.or_else(|| family.latent_heat(two.of, two.dip.divide, two.lambda))
                };
                let mut place = first(&|two| field.place(two.lambda))?;
                place.error = place.error.map(|error| error.hypot(self.of_divide(field, best)));
                Some(Phases {
                    place,
                    jump: first(&|two| two.jump)?,
                    latent_heat: estimate(&heat),
                    barrier: first(&|two| two.dip.barrier).filter(|barrier| {
                        barrier.value + 10.0 * barrier.error.unwrap_or(0.0) < DEEPEST / 2.0
                    }),
                    // That of an energy was found along E, which is -X.
                    divide: (
                        best.of,
                        best.dip.divide
                            * if field.is_thermal() && best.of.is_none() { -1.0 } else { 1.0 },
                    ),
                    shown_by: (
                        shown.of,
                        shown.by_single_values(&self.whole).0,
                        estimate(&like_shown)?,
                    ),
                })
            });
        let mut place = always(|it| it.place);
        if let Some(best) = own.phases.first().filter(|_| own.kind == Kind::TwoPhases) {
            place.error = place.error.map(|error| error.hypot(self.of_divide(field, best)));
        }
        let [is_significant, stands_out] =
            [SIGNIFICANCE, SUSPICION].map(|errors| is_clear(errors, of_all(|it| it.depth)));
        let without_barrier =
            if own.peak.of == Height::Variance { Kind::Sharp } else { Kind::Broad };
        Found {
            kind: match own.kind {
                Kind::TwoPhases if !has_barrier => Kind::Shallow,
                Kind::Shallow if !has_barrier => without_barrier,
                kind => kind,
            },
            place,
            variance_top: estimate(&|_, it| it.variance_top),
            response_top: pair(|it| it.response_top),
            variance: always(|it| it.variance),
            width: always(|it| it.width),
            order_parameter: pair(|it| it.order_parameter),
            phases,
            is_significant,
            is_suspect: stands_out && !is_significant,
            may_be_first: !(has_barrier && own.kind == Kind::TwoPhases)
                && barrier.value + barrier.error.unwrap_or(0.0) > 2.0 * HIGH_BARRIER,
        }
    }

    /// The error of a sampled place of equal weights that comes from the divide, which may be anywhere in its bin, or
    /// beyond a third phase. Moving a share p from one side to the other changes their ln ratio by 4p.
    fn of_divide(&self, field: Field, two: &TwoPhases) -> f64 {
        let of_ratio = 4.0
            * (two.dip.share / 12_f64.sqrt()).hypot(two.dip.middle)
            * f64::from(!self.replicates.is_empty());
        of_ratio / (two.jump * field.rate(field.place(two.lambda)))
    }
}
