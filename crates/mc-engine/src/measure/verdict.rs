//! When a result counts as converged, and the ways in which it may not.

use std::fmt;

use graphgas_analysis::Diagnosis;
use graphgas_graph_core::Size;

/// A reason not to trust the averages at a temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Problem {
    /// The run was stopped early, or is one shard of several.
    Partial,
    /// The number of edges reached this limit, and the chains were stopped.
    RunAway(u32),
    /// A run made only this many round trips, which is too few.
    RoundTrips(u64),
    /// The flat-histogram samples do not cover this temperature.
    NotCovered,
    /// Most of the weight is on the lowest energy that cooling found, which may not be the lowest.
    UnsureGround,
    /// The chains, or their halves, disagree with this R-hat.
    Disagreement(f64),
    /// The energy never changed, or nothing did.
    Frozen,
    /// The effective sample size is only this.
    FewSamples(f64),
    /// The energy's fluctuations come from only about this many rare excursions.
    RareExcursions(f64),
    /// The chains from the given start stay out of the heaviest phase.
    Outweighed,
    /// The chains from the given start miss a lighter phase that matters.
    PhaseMissed,
    /// Several phases may matter, and their weights could not be found well enough.
    Undecided,
    /// Scouts may not have found the best of the heaviest phase: only one came upon it, it is one of
    /// many ways to divide a dense graph, or it has frozen in different graphs.
    Rugged,
    /// The complete graph lies past the limit on edges, and is heavier than the phases found, or
    /// about as heavy.
    OutOfReach {
        /// Whether it is heavier for certain.
        is_heavier: bool,
    },
    /// The run was too short to be worth scouting.
    Unscouted,
    /// Two windows of a flat histogram hold different graphs where they overlap.
    Seam,
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Partial => write!(formatter, "only part of the work is done"),
            Self::RunAway(limit) => write!(
                formatter,
                "the graph ran away to the limit of {limit} edges: at this fugacity a new edge \
                 gains more energy than it costs, so there is no sparse equilibrium to sample"
            ),
            Self::RoundTrips(trips) => {
                write!(formatter, "a run made only {trips} round trips between the two ends")
            }
            Self::NotCovered => write!(formatter, "the samples do not cover this temperature"),
            Self::UnsureGround => write!(
                formatter,
                "most of the weight is on the lowest energy found, and there may be lower ones"
            ),
            Self::Disagreement(rhat) if *rhat > 1.1 => write!(
                formatter,
                "the chains disagree (R-hat {rhat:.2}): they are stuck in different phases, or still \
                 on their way from where they started"
            ),
            Self::Disagreement(rhat) => {
                write!(formatter, "the chains do not quite agree yet (R-hat {rhat:.3})")
            }
            Self::Frozen => write!(
                formatter,
                "the chains are frozen, in a ground state or in a trap, so an error of 0 means nothing"
            ),
            Self::FewSamples(ess) => write!(formatter, "there are only {ess:.0} effective samples"),
            Self::RareExcursions(count) => write!(
                formatter,
                "the energy's error bars rest on only about {count:.0} rare excursions"
            ),
            Self::Outweighed => write!(formatter, "the chains are in a metastable phase"),
            Self::PhaseMissed => {
                write!(formatter, "the chains miss a phase that has a share of the weight")
            }
            Self::Undecided => write!(formatter, "the phases could not be weighed well enough"),
            Self::Rugged => write!(
                formatter,
                "the scouts end in several traps, and there may be better ones that they did not find"
            ),
            Self::OutOfReach { is_heavier } => write!(
                formatter,
                "the complete graph lies past the limit on edges, and {} the phases within it",
                if *is_heavier { "outweighs" } else { "may outweigh" }
            ),
            Self::Seam => {
                write!(formatter, "two windows are in different phases where they overlap")
            }
            Self::Unscouted => write!(formatter, "the run is too short to look for other phases"),
        }
    }
}

/// The thresholds that diagnostics must pass.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Standard {
    pub rhat: f64,
    pub ess: f64,
    pub excursions: f64,
    /// For each run.
    pub round_trips: u64,
}

impl Standard {
    /// For `converged`. R-hat and ESS follow Vehtari et al. (2021).
    pub(crate) const CONVERGED: Self =
        Self { rhat: 1.01, ess: 400.0, excursions: 20.0, round_trips: 1 };
    /// For a run that lengthens itself to stop. The margin keeps a run from stopping on a lucky
    /// estimate of its own error.
    pub(crate) const AMPLE: Self =
        Self { ess: 1000.0, excursions: 50.0, round_trips: 10, ..Self::CONVERGED };
    /// For reweighted flat histograms, where one effective sample can take a whole round trip.
    pub(crate) const REWEIGHTED: Self =
        Self { rhat: 1.05, ess: 100.0, excursions: 0.0, round_trips: 10 };

    /// The failings in R-hat and ESS of the worst observables.
    pub(crate) fn judge(
        self,
        ess: Option<f64>,
        rhat: Option<f64>,
    ) -> impl Iterator<Item = Problem> {
        let disagreement = rhat.filter(|&rhat| rhat > self.rhat).map(Problem::Disagreement);
        disagreement.into_iter().chain(ess.filter(|&ess| ess < self.ess).map(Problem::FewSamples))
    }
}

/// The least entropy between two phases. One move can release that of one edge, so a smaller jump may
/// be the gap between two levels.
pub(crate) fn least_entropy(size: Size) -> f64 {
    1.2 * (f64::from(size.edges().max(1)) * size.sites() as f64).ln()
}

/// The lowest ESS and the highest R-hat.
pub(crate) fn worst(diagnoses: &[Diagnosis]) -> (Option<f64>, Option<f64>) {
    let ess = diagnoses.iter().filter_map(|diagnosis| diagnosis.ess).reduce(f64::min);
    (ess, diagnoses.iter().filter_map(|diagnosis| diagnosis.rhat).reduce(f64::max))
}

/// The defects that single moves make in a frozen phase.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excitations {
    /// The energy of the likeliest.
    pub gap: f64,
    /// The weight of them all beside that of the graph. It counts a defect once for each way to make
    /// it, so it is an upper bound.
    pub weight: f64,
    /// The steps that the likeliest takes to heal, if it was seen to.
    pub lifetime: Option<f64>,
}

/// The defects of a lively phase that cost so much that its chains may have met too few. Each sum is an upper bound.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FarDefects {
    /// Their weight beside that of the graph, and what they add to the mean and to the variance of the energy.
    pub weight: f64,
    pub energy: f64,
    pub variance: f64,
}

impl FarDefects {
    /// What the errors of the mean and of the variance may lack. Once many such defects are expected among the
    /// effective samples, those errors have them.
    pub(crate) fn unseen(self, ess: f64) -> [f64; 2] {
        let expected = (self.weight * ess).max(1.0);
        [self.energy, self.variance].map(|effect| effect / expected.powf(1.5))
    }
}

/// What chains that have not moved still cannot tell.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Resolution {
    /// The share of the time that unseen defects may take.
    pub share: f64,
    /// Their effect on the mean and on the variance of the energy.
    pub energy: f64,
    pub variance: f64,
}

impl Resolution {
    pub(crate) fn scaled(self, by: f64) -> Self {
        Self { share: by * self.share, energy: by * self.energy, variance: by * self.variance }
    }
}

impl Excitations {
    /// After so many steps in all, unless unseen defects could still be common.
    pub(crate) fn resolution(self, steps: f64, temperature: f64) -> Option<Resolution> {
        // Defects that live L steps and were never seen take up less than about 3L of the steps.
        let unseen =
            self.lifetime.map_or(self.weight, |lifetime| self.weight.min(3.0 * lifetime / steps));
        // Whatever takes several moves to make is allowed the error of a converged run.
        let (least, unit) = (Standard::CONVERGED.ess.recip(), self.gap.min(10.0 * temperature));
        let effect = |power: i32| (unseen * self.gap.powi(power)).hypot(least * unit.powi(power));
        (unseen <= 0.01).then(|| Resolution {
            share: unseen.max(least),
            energy: effect(1),
            variance: effect(2),
        })
    }
}
