//! What a scan has found, as plain data.

use graphgas_analysis::Estimate;
use graphgas_analysis::transition::{Family, Found, Kind, Replicated};
use graphgas_graph_core::Edge;

use super::axis::Axis;

/// The phases along an axis. Everything is in the order of falling T, or of rising ν.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagram {
    /// The transitions.
    pub boundaries: Vec<Boundary>,
    /// The phases before, between and after them. It is empty until the scan has finished.
    pub regions: Vec<Region>,
    /// The averages of the stable phase along the way. Sampled ones are rough.
    pub curve: Vec<CurvePoint>,
    /// The same with errors and measures, at many more places.
    pub smooth: Vec<Means>,
    /// Whether the transitions come from exact counts.
    pub is_counted: bool,
    /// Whether the scan had to end at the last point of the curve, as chains are trapped beyond it, or the graph is dense.
    pub is_cut_short: bool,
    /// The least ν at which a scan that [stays sparse](super::Scan::stays_sparse) met a dense graph that may be stable.
    pub dense_from: Option<f64>,
    /// Whether such a scan could not prove that dense graphs are lighter than its own, all along the curve.
    pub may_be_metastable: bool,
    /// Where a transition may be missing.
    pub unweighed: Vec<Unweighed>,
}

/// Two phases whose weights stayed too rough to tell which is stable, away from any transition that was found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Unweighed {
    /// That of the one that was taken to be stable, and that of its rival.
    pub names: [String; 2],
    /// The first and the last T or ν at which that was so.
    pub range: [f64; 2],
}

/// The order of a transition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Two phases coexist.
    First,
    /// One phase turns into the other, ever more sharply as the size grows.
    Continuous,
    /// One phase turns into the other over a range that does not shrink.
    Crossover,
    /// The evidence does not tell.
    Unclear,
}

/// A transition at one size. X is the energy, or in a scan along ν the number of edges.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// T or ν: where two phases weigh the same, or else where the heat capacity peaks. If that peak is
    /// far on the cold side of the peak of Var(X), it is the latter. An exact one has an error of 0.
    pub at: Estimate,
    /// As far as this size alone can tell.
    pub order: Order,
    /// The difference between the energies of two phases.
    pub latent_heat: Option<Estimate>,
    /// The difference between their values of X.
    pub jump: Option<Estimate>,
    /// ΔF/T between two phases, if chains cross it or it is counted.
    pub barrier: Option<Estimate>,
    /// The T or ν at which Var(X) peaks, if it does.
    pub variance_peak: Option<Estimate>,
    /// Var(X) at the peak.
    pub variance: Estimate,
    /// The distance in ln T or ν over which the peak falls to 70%, on its steeper side.
    pub width: Estimate,
    /// The mean and the Binder cumulant there of the order parameter: of k_max, s_max and M, the one
    /// that fluctuates most for its size.
    pub order_parameter: Option<(Estimate, Estimate)>,
    /// Whether the chains behind these numbers passed their checks.
    pub converged: bool,
    /// The mean of each [measure](super::Scan::measuring) in the phase before it and in that after it. Without two phases, both are
    /// the mean at the transition. NaN is undefined.
    pub measures: Vec<[Estimate; 2]>,
    /// The probabilities there of bins of E, or of M in a scan along ν, each by its middle. It is empty if they are not known.
    pub distribution: Vec<(f64, Estimate)>,
}

/// The averages at one T or ν, as those of a [`CurvePoint`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Means {
    /// T or ν.
    pub at: f64,
    /// ⟨E⟩.
    pub energy: Estimate,
    /// ⟨M⟩.
    pub edges: Estimate,
    /// Var(X).
    pub variance: Estimate,
    /// ⟨s_max⟩/⟨M⟩, if the method gives it.
    pub phi_s: Option<Estimate>,
    /// ⟨k_max⟩/⟨M⟩, if the method gives it.
    pub phi_k: Option<Estimate>,
    /// `None` for one that is undefined on some graph.
    pub measures: Vec<Option<Estimate>>,
    /// Whether it lies between places that were sampled. Its errors then also have how far the curve may bend.
    pub is_interpolated: bool,
}

/// A stretch of the axis with one stable phase.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// What the phase looks like.
    pub name: String,
    /// The T or ν of its picture.
    pub at: f64,
    /// The edges of a typical graph there.
    pub typical: Vec<Edge>,
}

/// The averages at one T or ν.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// T or ν.
    pub at: f64,
    /// ⟨E⟩.
    pub energy: f64,
    /// ⟨M⟩.
    pub edges: f64,
    /// Var(X).
    pub variance: f64,
    /// ⟨s_max⟩/⟨M⟩, if the method gives it.
    pub phi_s: Option<f64>,
    /// ⟨k_max⟩/⟨M⟩, if the method gives it.
    pub phi_k: Option<f64>,
}

impl Boundary {
    /// It counts as converged.
    pub(super) fn of<F: Family>(axis: Axis<'_>, found: &Found, family: &Replicated<F>) -> Self {
        let mut distribution = family.histogram(axis.field.lambda(found.place.value));
        if axis.field.is_thermal() {
            distribution =
                distribution.into_iter().rev().map(|(x, share)| (0.0 - x, share)).collect();
        }
        let phases = found.phases.as_ref();
        Self {
            at: axis.shown(found.place),
            order: match found.kind {
                Kind::TwoPhases => Order::First,
                Kind::Shallow => Order::Unclear,
                Kind::Sharp => Order::Continuous,
                Kind::Broad => Order::Crossover,
            },
            latent_heat: phases.and_then(|phases| phases.latent_heat),
            jump: phases.map(|phases| phases.jump),
            barrier: phases.and_then(|phases| phases.barrier),
            variance_peak: found.variance_top.map(|top| axis.shown(top)),
            variance: found.variance,
            width: found.width,
            order_parameter: found.order_parameter.map(Into::into),
            converged: true,
            measures: Vec::new(),
            distribution,
        }
    }

    /// For a peak that is known only from a rough curve: within its `width` of a place, with this variance.
    pub(super) fn open(axis: Axis<'_>, place: f64, width: f64, variance: f64) -> Self {
        let rough = |value: f64| Estimate::new(value, Some(value));
        Self {
            at: axis.shown(Estimate::new(place, Some(width))),
            order: Order::Unclear,
            latent_heat: None,
            jump: None,
            barrier: None,
            variance_peak: None,
            variance: rough(variance),
            width: rough(width),
            order_parameter: None,
            converged: false,
            measures: Vec::new(),
            distribution: Vec::new(),
        }
    }

    pub(super) fn error_of_place(&self, axis: Axis<'_>) -> f64 {
        self.at.error.unwrap_or(0.0) / if axis.field.is_thermal() { self.at.value } else { 1.0 }
    }

    /// Whether a peak of this `width` at a place may be the same.
    pub(super) fn is_at(&self, axis: Axis<'_>, place: f64, width: f64) -> bool {
        let error = self.error_of_place(axis);
        let is_near = |top: Estimate| {
            (axis.place(top.value) - place).abs() < self.width.value + width + 3.0 * error
        };
        is_near(self.at) || self.variance_peak.is_some_and(is_near)
    }
}
