//! What a flat-histogram run is to give beside its averages.

use graphgas_energies::{Formula, Measure};
use graphgas_graph_core::OrderParameter;

use super::along::Traverse;
use super::along::quantity::Quantity;
use crate::base::error::{SamplerError, require};
use crate::chain::walker::Walker;
use crate::settings::Settings;

/// What a profile is of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Order { which: OrderParameter },
    Formula,
    Energy,
}

/// The distribution that [`crate::Sampler::profiling`] is to give whole, and what else it walks along and records.
///
/// ```
/// use graphgas_energies::{Formula, Temperature};
/// use graphgas_graph_core::Size;
/// use graphgas_mc_engine::{FlatHistogram, Method, Profiling, Sampler, Settings};
///
/// // Of the 3003 graphs with 6 vertices and 10 edges, 6 are a clique of five with its 10 triangles.
/// let size = Size::new(6, 10)?;
/// let settings = Settings::new(size, [Temperature::INFINITE]).steps(200_000);
/// let sampler = Sampler::new(settings, Method::Density(FlatHistogram::default()))?;
/// let mut sampler = sampler.profiling(Profiling::default().of("triangles".parse()?))?;
/// let results = sampler.finish(&"0".parse::<Formula>()?.tabulate(size)?)?;
///
/// let last = results.points[0].profiled.bins.last().unwrap();
/// assert_eq!(last.value, 10.0);
/// assert!((last.ln.value - (6.0_f64 / 3003.0).ln()).abs() < 4.0 * last.ln.error.unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Profiling {
    pub(crate) of: Option<(Subject, Formula)>,
    pub(crate) over: Option<Formula>,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) recorded: Vec<Formula>,
}

impl Profiling {
    /// That of a formula, in [`crate::Point::profiled`].
    pub fn of(self, formula: Formula) -> Self {
        Self { of: Some((Subject::Formula, formula)), ..self }
    }

    /// That of s_max or k_max, in [`crate::Point::profile`].
    pub fn of_order_parameter(self, which: OrderParameter) -> Self {
        let name = if which == OrderParameter::MaxDegree { "kmax" } else { "smax" };
        Self { of: name.parse().ok().map(|it| (Subject::Order { which }, it)), ..self }
    }

    /// That of the energy, which this formula must be, in [`crate::Results::states`] and [`crate::Point::profiled`].
    pub fn of_states(self, energy: Formula) -> Self {
        Self { of: Some((Subject::Energy, energy)), ..self }
    }

    /// Takes the averages from walks along this formula, and makes none along the energy.
    pub fn over(self, formula: impl Into<Option<Formula>>) -> Self {
        Self { over: formula.into(), ..self }
    }

    /// Goes only so far as to cover these values of what is profiled, or else of what it walks over.
    pub fn range(self, range: impl Into<Option<[f64; 2]>>) -> Self {
        Self { range: range.into(), ..self }
    }

    /// Formulas that each sample keeps the values of, for [`crate::Trace::recorded`]. They have no say in convergence.
    pub fn recording(self, formulas: impl IntoIterator<Item = Formula>) -> Self {
        Self { recorded: formulas.into_iter().collect(), ..self }
    }

    pub(super) fn validate(&self, settings: &Settings) -> Result<(), SamplerError> {
        let walked = || self.of.iter().map(|it| &it.1).chain(&self.over);
        for formula in
            walked().chain(&self.recorded).filter(|_| settings.ensemble.log_fugacity.is_some())
        {
            formula
                .check_variable_edges()
                .map_err(|error| SamplerError::Setting(error.to_string()))?;
        }
        require(
            self.range.is_none_or(|[low, high]| low <= high),
            "a range goes from its lower end to its higher one",
        )?;
        require(
            self.range.is_none() || walked().next().is_some(),
            "a range needs a quantity to be a range of",
        )
    }

    /// That of the averages comes first, and that of the profile last. They may be one.
    pub(super) fn traverses(&self) -> Vec<Traverse> {
        let own = self.of.iter().map(|(subject, it)| {
            Traverse::new(it.clone(), self.range, *subject != Subject::Energy)
        });
        let over = self.over.iter().filter(|&it| self.of.as_ref().is_none_or(|of| of.1 != *it));
        let range = self.range.filter(|_| self.of.is_none());
        over.map(|it| Traverse::new(it.clone(), range, true)).chain(own).collect()
    }
}

/// The columns that a run keeps for each sample: the measures, the edges if they vary, what is recorded, and the place and the value
/// along each traverse.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub edges: Option<usize>,
    pub recorded: usize,
    traverses: usize,
}

impl Columns {
    pub(super) fn new(settings: &Settings, profiling: &Profiling) -> Self {
        let edges = settings.ensemble.log_fugacity.map(|_| settings.measures.len());
        let recorded = settings.measures.len() + usize::from(edges.is_some());
        Self { edges, recorded, traverses: recorded + profiling.recorded.len() }
    }

    pub(super) fn place(self, traverse: usize) -> usize {
        self.traverses + 2 * traverse
    }

    pub(super) fn value(self, traverse: usize) -> usize {
        self.place(traverse) + 1
    }
}

/// Works out those [`Columns`].
pub(super) struct Recorder {
    varies: bool,
    recorded: Vec<Measure>,
    pub quantities: Vec<Quantity>,
}

impl Recorder {
    pub(super) fn new(settings: &Settings, profiling: &Profiling) -> Self {
        let size = settings.largest_size();
        Self {
            varies: settings.ensemble.log_fugacity.is_some(),
            recorded: profiling.recorded.iter().map(|it| it.measure(size)).collect(),
            quantities: profiling
                .traverses()
                .iter()
                .map(|it| Quantity::new(&it.formula, size))
                .collect(),
        }
    }

    pub(super) fn read(&self, chain: &Walker<'_>) -> Vec<f64> {
        let (mut all, census) = (chain.measure(), chain.census());
        all.extend(self.varies.then(|| f64::from(chain.graph().edge_count())));
        all.extend(self.recorded.iter().map(|it| it.of(&census).unwrap_or(f64::NAN)));
        all.extend(self.quantities.iter().flat_map(|it| it.read(&census)));
        all
    }
}
