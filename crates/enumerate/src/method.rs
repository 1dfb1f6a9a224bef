//! The three exact methods, their limits, and the choice between them.

use std::fmt;

use graphgas_energies::{Family, Formula};
use graphgas_graph_core::{OrderParameter, Size};

use crate::{Catalogue, ExactError};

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
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Topologies => "the sum over topologies",
            Self::Components => "counting by components",
            Self::Degrees => "counting by degree sequences",
        })
    }
}

impl Method {
    /// The most edges that the method takes, at the N and M of `size`.
    pub fn edge_limit(self, size: Size) -> u32 {
        match self {
            Self::Topologies => Catalogue::MAX_EDGES,
            // With many more vertices than edges, most terms are provably negligible. With few
            // vertices there are few terms.
            Self::Components if size.nodes() >= 3 * size.edges() || size.nodes() <= 100 => 1000,
            Self::Components => 400,
            Self::Degrees => 46,
        }
    }

    /// About how many bytes the method needs at a size within its limit.
    pub fn memory_estimate(self, size: Size) -> u64 {
        let edges = f64::from(size.edges());
        (match self {
            Self::Topologies => 6e8 / 4_f64.powf(17.0 - edges),
            Self::Components => 100.0 * edges * edges,
            // The number of partitions of 2M, after Hardy and Ramanujan, times what is kept for each.
            Self::Degrees => {
                36.0 * (std::f64::consts::PI * (edges / 0.75).sqrt()).exp() / (14.0 * edges + 1.0)
            }
        }) as u64
    }

    pub(crate) fn terms(self) -> &'static str {
        match self {
            Self::Topologies => "any terms",
            Self::Components => "f(smax) and sum(f(s))",
            Self::Degrees => "f(kmax) and sum(f(k))",
        }
    }

    /// Checks that the method can sum this energy, and gives the order parameter if one is `needed`.
    pub fn check(
        self,
        energy: &Formula,
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<(), ExactError> {
        self.check_families(&energy.families(), size, needed)
    }

    pub(crate) fn check_families(
        self,
        present: &[Family],
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<(), ExactError> {
        let (families, resolved) = match self {
            Self::Topologies => return self.check_size(size),
            Self::Components => {
                ([Family::ComponentSum, Family::LargestComponent], OrderParameter::LargestComponent)
            }
            Self::Degrees => ([Family::DegreeSum, Family::MaxDegree], OrderParameter::MaxDegree),
        };
        if !present.iter().all(|family| families.contains(family)) {
            Err(ExactError::WrongTerms(self))
        } else if needed.is_some_and(|which| which != resolved) {
            Err(ExactError::NoSuchProfile(self))
        } else {
            self.check_size(size)
        }
    }

    fn check_size(self, size: Size) -> Result<(), ExactError> {
        let (edges, limit) = (size.edges(), self.edge_limit(size));
        if edges <= limit {
            Ok(())
        } else {
            Err(ExactError::TooLarge { method: self, edges, limit })
        }
    }

    /// Topologies up to 12 edges, then a counting method that applies, and otherwise topologies.
    pub fn choose(
        energy: &Formula,
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<Self, ExactError> {
        Self::for_families(&energy.families(), size, needed)
    }

    pub(crate) fn for_families(
        present: &[Family],
        size: Size,
        needed: Option<OrderParameter>,
    ) -> Result<Self, ExactError> {
        if size.edges() > Catalogue::SHIPPED_EDGES {
            for method in [Self::Components, Self::Degrees] {
                if let verdict @ (Ok(()) | Err(ExactError::TooLarge { .. })) =
                    method.check_families(present, size, needed)
                {
                    return verdict.map(|()| method);
                }
            }
        }
        Self::Topologies.check_families(present, size, needed).map(|()| Self::Topologies)
    }
}
