//! The four exact methods, their limits, and the choice between them.

use std::fmt;

use graphgas_energies::{Energy, Family, Formula, Hamiltonian};
use graphgas_graph_core::{OrderParameter, Size};

use crate::{Catalogue, ExactError, labelled};

/// A way to sum over all graphs of a size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Every isomorphism class, with its number of labellings. It gives both order parameters.
    Topologies,
    /// A convolution over the sizes of components. It gives s_max.
    Components,
    /// The number of graphs with each degree sequence. It gives k_max.
    Degrees,
    /// The labelled graphs one by one, for a few vertices. It gives both order parameters, and is the only one that
    /// takes directed and two-mode graphs, or attributes.
    Labelled,
}

/// The most edges for going through all lists of component sizes, of which there are a million.
const PARTITION_LIMIT: u32 = 60;

/// What an energy and its measures ask of a method.
pub(crate) struct Demand {
    pub ingredients: Vec<Family>,
    /// Whether a convolution over components would not be enough.
    pub needs_partitions: bool,
    pub has_attributes: bool,
}

impl Demand {
    fn new(families: &[Family], ingredients: Vec<Family>, has_attributes: bool) -> Self {
        Self { ingredients, needs_partitions: families.contains(&Family::Other), has_attributes }
    }

    pub(crate) fn of_formula(energy: &Formula) -> Self {
        Self::new(&energy.families(), energy.ingredients(), energy.has_attributes())
    }

    pub(crate) fn of_energy(energy: &Hamiltonian) -> Self {
        Self::new(
            energy.families(),
            energy.ingredients().to_vec(),
            energy.vertex_classes().is_some(),
        )
    }

    pub(crate) fn with(mut self, measures: &[Formula]) -> Self {
        self.has_attributes |= measures.iter().any(Formula::has_attributes);
        for family in measures.iter().flat_map(Formula::ingredients) {
            self.needs_partitions |= family == Family::ComponentSum;
            self.ingredients.push(family);
        }
        self
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Topologies => "the sum over topologies",
            Self::Components => "counting by components",
            Self::Degrees => "counting by degree sequences",
            Self::Labelled => "the sum over labelled graphs",
        })
    }
}

impl Method {
    /// The most edges that the method takes, at the N and M of `size`. Counting by components takes
    /// only 60 for a function of sums, and for a sum as a measure.
    pub fn edge_limit(self, size: Size) -> u32 {
        match self {
            Self::Topologies => Catalogue::MAX_EDGES,
            // With many more vertices than edges, most terms are provably negligible. With few
            // vertices there are few terms.
            Self::Components if size.nodes() >= 3 * size.edges() || size.nodes() <= 100 => 1000,
            Self::Components => 400,
            Self::Degrees => 46,
            Self::Labelled => labelled::edge_limit(size, false),
        }
    }

    /// About how many bytes the method needs at a size within its limit.
    pub fn memory_estimate(self, size: Size) -> u64 {
        let edges = f64::from(size.edges());
        (match self {
            Self::Topologies => 6e8 / 4_f64.powf(17.0 - edges),
            Self::Components => 100.0 * edges * edges,
            Self::Labelled => 1e8,
            // The number of partitions of 2M, after Hardy and Ramanujan, times what is kept for each.
            Self::Degrees => {
                36.0 * (std::f64::consts::PI * (edges / 0.75).sqrt()).exp() / (14.0 * edges + 1.0)
            }
        }) as u64
    }

    pub(crate) fn terms(self) -> &'static str {
        match self {
            Self::Topologies | Self::Labelled => "any terms",
            Self::Components => "f(smax) and sum(f(s))",
            Self::Degrees => "f(kmax) and sum(f(k))",
        }
    }

    /// Whether [`Self::Labelled`] takes no more than about a second.
    #[doc(hidden)]
    pub fn is_quick_by_labels(formula: &Formula, size: Size) -> bool {
        labelled::is_quick(size, formula.has_attributes())
    }

    /// Checks that the method can sum this energy, and gives the order parameter if one is `needed`.
    pub fn check(
        self,
        energy: &Formula,
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<(), ExactError> {
        self.check_measured(energy, &[], size, needed)
    }

    /// As [`Self::check`], for the means of some measures too.
    pub fn check_measured(
        self,
        energy: &Formula,
        measures: &[Formula],
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<(), ExactError> {
        self.check_demand(&Demand::of_formula(energy).with(measures), size, needed)
    }

    pub(crate) fn check_demand(
        self,
        demand: &Demand,
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<(), ExactError> {
        let (families, resolved) = match self {
            Self::Labelled if labelled::is_affordable(size, demand.has_attributes) => return Ok(()),
            Self::Labelled => {
                let limit = labelled::edge_limit(size, demand.has_attributes);
                return Err(ExactError::TooLarge { method: self, edges: size.edges(), limit });
            }
            _ if !size.space().is_undirected() => return Err(ExactError::OnlyUndirected(self)),
            _ if demand.has_attributes => return Err(ExactError::Attributes),
            Self::Topologies => return self.check_size(demand, size),
            Self::Components => {
                ([Family::ComponentSum, Family::LargestComponent], OrderParameter::LargestComponent)
            }
            Self::Degrees => ([Family::DegreeSum, Family::MaxDegree], OrderParameter::MaxDegree),
        };
        if !demand.ingredients.iter().all(|family| families.contains(family)) {
            Err(ExactError::WrongTerms(self))
        } else if needed.is_some_and(|which| which != resolved) {
            Err(ExactError::NoSuchProfile(self))
        } else {
            self.check_size(demand, size)
        }
    }

    fn check_size(self, demand: &Demand, size: Size) -> Result<(), ExactError> {
        let by_partitions = self == Self::Components && demand.needs_partitions;
        let limit = if by_partitions { PARTITION_LIMIT } else { self.edge_limit(size) };
        let edges = size.edges();
        if edges <= limit {
            Ok(())
        } else {
            Err(ExactError::TooLarge { method: self, edges, limit })
        }
    }

    /// Topologies up to 12 edges, then a counting method that applies, and otherwise topologies. Directed and two-mode
    /// graphs are summed one by one.
    pub fn choose(
        energy: &Formula,
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<Self, ExactError> {
        Self::choose_measured(energy, &[], size, needed)
    }

    /// As [`Self::choose`], for the means of some measures too.
    pub fn choose_measured(
        energy: &Formula,
        measures: &[Formula],
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<Self, ExactError> {
        Self::for_demand(&Demand::of_formula(energy).with(measures), size, needed)
    }

    pub(crate) fn for_demand(
        demand: &Demand,
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<Self, ExactError> {
        if !size.space().is_undirected() {
            return Self::Labelled.check_demand(demand, size, needed).map(|()| Self::Labelled);
        } else if size.edges() > Catalogue::SHIPPED_EDGES {
            for method in [Self::Components, Self::Degrees] {
                if let verdict @ (Ok(()) | Err(ExactError::TooLarge { .. })) =
                    method.check_demand(demand, size, needed)
                {
                    return verdict.map(|()| method);
                }
            }
        }
        Self::Topologies.check_demand(demand, size, needed).map(|()| Self::Topologies)
    }
}
