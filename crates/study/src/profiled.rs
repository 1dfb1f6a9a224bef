//! From `--profile`, `--over` and `--range` to formulas.

use graphgas_energies::Formula;
use graphgas_graph_core::Size;
use graphgas_mc_engine::Profiling;

use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::job::Subject;
use crate::networks::Vertices;
use crate::question::{Interval, Over, Phi};

/// What a distribution is of, or a walk goes along.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Quantity {
    Energy,
    Phi(Phi),
    Formula(String),
}

impl Quantity {
    pub(crate) fn named(text: &str) -> Self {
        match text.trim() {
            "energy" => Self::Energy,
            "phi-s" | "phi_s" => Self::Phi(Phi::PhiS),
            "phi-k" | "phi_k" => Self::Phi(Phi::PhiK),
            formula => Self::Formula(formula.into()),
        }
    }

    /// From the two fields that `--profile` may have filled.
    pub(crate) fn profiled(
        phi: Option<Phi>,
        text: Option<&str>,
        states: bool,
    ) -> Outcome<Option<Self>> {
        match (phi, text, states) {
            (None, None, true) => Ok(Some(Self::Energy)),
            (phi, None, false) => Ok(phi.map(Self::Phi)),
            (None, text, false) => Ok(text.map(Self::named)),
            _ => refuse("give one profile, or the states"),
        }
    }

    pub(crate) fn formula(
        &self,
        energy: &Formula,
        vertices: &Vertices,
        context: &Context<'_>,
    ) -> Outcome<Formula> {
        match self {
            Self::Energy => Ok(energy.clone()),
            Self::Phi(Phi::PhiS) => vertices.typed("smax", context),
            Self::Phi(Phi::PhiK) => vertices.typed("kmax", context),
            Self::Formula(text) => vertices.typed(text, context),
        }
    }

    /// What a plot calls it, unless it is an order parameter.
    pub(crate) fn label(&self) -> Option<String> {
        match self {
            Self::Energy => Some("energy".into()),
            Self::Phi(_) => None,
            Self::Formula(text) => Some(text.clone()),
        }
    }

    /// The table of its distribution.
    pub(crate) fn subject(&self) -> Subject {
        if let Self::Phi(phi) = *self { Subject::Profile(phi) } else { Subject::Profiled }
    }

    /// An order parameter is given as Φ if its range ends at 1 or below and M is fixed, and else as a size.
    pub(crate) fn range(&self, range: Option<Interval>, fixed: Option<Size>) -> Option<[f64; 2]> {
        let [low, high] = range?.ends();
        match fixed.filter(|_| matches!(self, Self::Phi(_)) && high <= 1.0) {
            Some(size) => Some([low - 1e-9, high + 1e-9].map(|phi| phi * f64::from(size.edges()))),
            None => Some([low, high]),
        }
    }
}

impl From<Over> for Quantity {
    fn from(over: Over) -> Self {
        match over {
            Over::Energy => Self::Energy,
            Over::PhiS => Self::Phi(Phi::PhiS),
            Over::PhiK => Self::Phi(Phi::PhiK),
        }
    }
}

/// What `density` is to walk along beside the energy or an order parameter.
#[derive(Debug, Clone, Default)]
pub(crate) struct Walks {
    pub profile: Option<Quantity>,
    pub over: Option<Quantity>,
    pub range: Option<Interval>,
    /// Whether samples keep their terms, which only a run folder shows.
    pub records: bool,
}

impl Walks {
    /// With the names of what is recorded. `fixed` is the size unless the edges vary.
    pub(crate) fn resolve(
        &self,
        (energy, fixed): (&Formula, Option<Size>),
        vertices: &Vertices,
        context: &Context<'_>,
    ) -> Outcome<(Profiling, Vec<String>)> {
        let formula = |it: &Quantity| it.formula(energy, vertices, context);
        let ranged = self.profile.as_ref().or(self.over.as_ref());
        if self.range.is_some() && ranged.is_none() {
            return refuse(
                "--range gives the values of --profile, --states or --over FORMULA: add one of those",
            );
        }
        let profiling = match &self.profile {
            None => Profiling::default(),
            Some(Quantity::Energy) => Profiling::default().of_states(energy.clone()),
            Some(Quantity::Phi(phi)) => Profiling::default().of_order_parameter((*phi).into()),
            Some(quantity) => Profiling::default().of(formula(quantity)?),
        };
        let mut recorded = Vec::<(String, Formula)>::new();
        let walked = self.profile.iter().chain(&self.over);
        let walked = walked.filter_map(|it| {
            if let Quantity::Formula(text) = it { Some(text.clone()) } else { None }
        });
        for name in energy.written_terms().into_iter().chain(walked).filter(|_| self.records) {
            if recorded.iter().all(|known| known.0 != name) {
                let term = vertices.formula(&context.filled_in(&name)?, &context.caller.terms)?;
                recorded.push((name, term));
            }
        }
        let (names, terms): (Vec<_>, Vec<_>) = recorded.into_iter().unzip();
        let profiling = profiling
            .over(self.over.as_ref().map(formula).transpose()?)
            .range(ranged.and_then(|it| it.range(self.range, fixed)))
            .recording(terms);
        Ok((profiling, names))
    }
}
