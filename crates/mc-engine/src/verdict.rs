//! When a result counts as converged, and the ways in which it may not.

use std::fmt;

use graphgas_analysis::Diagnosis;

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

/// The lowest ESS and the highest R-hat.
pub(crate) fn worst(diagnoses: &[Diagnosis]) -> (Option<f64>, Option<f64>) {
    let ess = diagnoses.iter().filter_map(|diagnosis| diagnosis.ess).reduce(f64::min);
    (ess, diagnoses.iter().filter_map(|diagnosis| diagnosis.rhat).reduce(f64::max))
}
