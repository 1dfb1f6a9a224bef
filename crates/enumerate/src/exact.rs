//! The exact thermodynamics of one energy and size, whichever method found it.

use std::collections::BTreeMap;

use graphgas_analysis::{DensityOfStates, Extremum, Level, Profile};
use graphgas_energies::{Census, Energy, Family, Hamiltonian, Temperature};
use graphgas_graph_core::{OrderParameter, Size};

use crate::components::{Components, Weight};
use crate::method::Demand;
use crate::{Catalogue, ExactError, Method, degrees, labelled};

/// The highest |E|/T. Rounding then moves a weight by about one part in a million at worst.
const COLDEST: f64 = 1e10;

/// The exact canonical averages at one temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Averages {
    /// ln Z.
    pub ln_z: f64,
    /// ⟨E⟩.
    pub energy: f64,
    /// ln Z + ⟨E⟩/T.
    pub entropy: f64,
    /// Var(E)/T².
    pub heat_capacity: f64,
    /// ⟨s_max⟩/M, if the method gives it.
    pub phi_s: Option<f64>,
    /// ⟨k_max⟩/M, if the method gives it.
    pub phi_k: Option<f64>,
}

impl Averages {
    /// From the partition function with its moments, and the distribution of s_max.
    pub(crate) fn convolved(
        total: Weight,
        profile: &Profile,
        size: Size,
        temperature: Temperature,
    ) -> Self {
        let beta = temperature.beta();
        Self {
            ln_z: total.ln(),
            energy: total.mean,
            entropy: total.ln() + beta * total.mean,
            heat_capacity: beta * beta * total.variance,
            phi_s: Some(profile.mean() / f64::from(size.edges().max(1))),
            phi_k: None,
        }
    }

    pub(crate) fn resolved(self, temperature: Temperature) -> Result<Self, ExactError> {
        let is_resolved = temperature.beta() * self.energy.abs() <= COLDEST;
        if is_resolved { Ok(self) } else { Err(ExactError::TooCold(temperature.value())) }
    }
}

/// The sum over all graphs of one size, for one energy.
///
/// Building it does the work, on the current rayon pool, and each temperature is then cheap. The
/// exception is `sum(f(s))` by components, which convolves anew at each temperature.
#[derive(Debug, Clone)]
pub struct Exact {
    method: Method,
    size: Size,
    source: Source,
}

#[derive(Debug, Clone)]
enum Source {
    /// One density for each order parameter that the method resolves. Never empty.
    Densities(Vec<(OrderParameter, DensityOfStates)>),
    Convolution(Components, Box<Hamiltonian>),
}

/// The bits of an energy, s_max and k_max, with the number of labelled graphs that have them.
pub(crate) type Cell = ((u64, u32, u32), f64);

pub(crate) fn densities(cells: &[Cell]) -> Vec<(OrderParameter, DensityOfStates)> {
    let density = |pick: fn(u32, u32) -> u32| {
        let level = |&((bits, s, k), count): &Cell| {
            Level::new(count.ln(), f64::from_bits(bits), pick(s, k))
        };
        DensityOfStates::new(cells.iter().map(level))
    };
    vec![
        (OrderParameter::LargestComponent, density(|s, _| s)),
        (OrderParameter::MaxDegree, density(|_, k| k)),
    ]
}

impl Source {
    fn of_labelled(energy: &Hamiltonian) -> Result<Self, ExactError> {
        let has_attributes = energy.vertex_classes().is_some();
        let pieces = labelled::fold(
            energy.size(),
            has_attributes,
            |cells: &mut BTreeMap<_, f64>, graph, copies| {
                let census = Census::new(graph);
                let key = (
                    (energy.of(&census) + 0.0).to_bits(),
                    census.largest_component(),
                    census.max_degree(),
                );
                *cells.entry(key).or_default() += copies;
            },
        );
        let cells: Vec<Cell> = pieces.into_iter().flatten().collect();
        let is_finite = cells.iter().all(|((bits, ..), _)| f64::from_bits(*bits).is_finite());
        if is_finite {
            Ok(Self::Densities(densities(&cells)))
        } else {
            Err(ExactError::EnergyNotFinite)
        }
    }
    /// From (ln count, energy, order parameter).
    fn of_levels(
        which: OrderParameter,
        levels: impl IntoIterator<Item = (f64, f64, u32)>,
    ) -> Result<Self, ExactError> {
        let mut is_finite = true;
        let density = DensityOfStates::new(levels.into_iter().map(|(ln_count, energy, size)| {
            is_finite &= energy.is_finite();
            Level::new(ln_count, energy, size)
        }));
        if is_finite {
            Ok(Self::Densities(vec![(which, density)]))
        } else {
            Err(ExactError::EnergyNotFinite)
        }
    }
}

impl Exact {
    /// By the method that [`Method::choose`] picks.
    pub fn new(energy: &Hamiltonian) -> Result<Self, ExactError> {
        Self::by(Method::for_demand(&Demand::of_energy(energy), energy.size(), None)?, energy)
    }

    /// By this method. Topologies past the shipped table are generated without a cache: for one,
    /// use [`Catalogue::cached`] and [`Self::over_topologies`].
    pub fn by(method: Method, energy: &Hamiltonian) -> Result<Self, ExactError> {
        let size = energy.size();
        method.check_demand(&Demand::of_energy(energy), size, None)?;
        let source = match method {
            Method::Topologies => {
                return Self::over_topologies(energy, size, &Catalogue::new(size.edges())?);
            }
            Method::Labelled => Source::of_labelled(energy)?,
            Method::Degrees => {
                Source::of_levels(OrderParameter::MaxDegree, degrees::levels(energy))?
            }
            Method::Components if energy.families().contains(&Family::Other) => {
                let levels = Components::new(size).levels(energy);
                Source::of_levels(OrderParameter::LargestComponent, levels)?
            }
            Method::Components if energy.families().contains(&Family::ComponentSum) => {
                Source::Convolution(Components::new(size), energy.clone().into())
            }
            Method::Components => {
                let density = Components::new(size).density(energy);
                Source::Densities(vec![(OrderParameter::LargestComponent, density)])
            }
        };
        Ok(Self { method, size, source })
    }

    /// The same with a density of states wherever the size allows one, though a convolution would be quicker to set up.
    #[doc(hidden)]
    pub fn with_levels(energy: &Hamiltonian) -> Result<Self, ExactError> {
        let (exact, size) = (Self::new(energy)?, energy.size());
        let demand = Demand { needs_partitions: true, ..Demand::of_energy(energy) };
        match exact.source {
            Source::Convolution(components, _)
                if exact.method.check_demand(&demand, size, None).is_ok() =>
            {
                let levels = components.levels(energy);
                Ok(Self {
                    source: Source::of_levels(OrderParameter::LargestComponent, levels)?,
                    ..exact
                })
            }
            _ => Ok(exact),
        }
    }

    /// Sums any energy over the topologies of a catalogue.
    pub fn over_topologies<E: Energy + ?Sized>(
        energy: &E,
        size: Size,
        catalogue: &Catalogue,
    ) -> Result<Self, ExactError> {
        let source = Source::Densities(catalogue.densities(energy, size)?);
        Ok(Self { method: Method::Topologies, size, source })
    }

    /// The method that was used.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The density of states by energy and this order parameter, if the method has one.
    pub fn density(&self, which: OrderParameter) -> Option<&DensityOfStates> {
        let Source::Densities(densities) = &self.source else { return None };
        densities.iter().find(|(resolved, _)| *resolved == which).map(|(_, density)| density)
    }

    /// The averages at one temperature.
    pub fn at(&self, temperature: Temperature) -> Result<Averages, ExactError> {
        let beta = temperature.beta();
        let per_edge = |size: f64| size / f64::from(self.size.edges().max(1));
        let averages = match &self.source {
            Source::Convolution(components, energy) => {
                let (total, profile) = components.canonical(energy, beta);
                Averages::convolved(total, &profile, self.size, temperature)
            }
            Source::Densities(densities) => {
                let all: Vec<_> = densities
                    .iter()
                    .map(|(which, density)| (*which, density.thermodynamics(beta)))
                    .collect();
                let phi = |which| {
                    all.iter().find(|one| one.0 == which).map(|one| per_edge(one.1.mean_size))
                };
                Averages {
                    ln_z: all[0].1.ln_z,
                    energy: all[0].1.energy,
                    entropy: all[0].1.entropy,
                    heat_capacity: all[0].1.heat_capacity,
                    phi_s: phi(OrderParameter::LargestComponent),
                    phi_k: phi(OrderParameter::MaxDegree),
                }
            }
        };
        averages.resolved(temperature)
    }

    /// P(Φ) at one temperature. The conditional free energy is F(Φ, T) = -T (ln P + ln Z).
    pub fn profile(
        &self,
        which: OrderParameter,
        temperature: Temperature,
    ) -> Result<Profile, ExactError> {
        match (&self.source, self.density(which)) {
            (_, Some(density)) => Ok(density.profile(temperature.beta())),
            (Source::Convolution(components, energy), _)
                if which == OrderParameter::LargestComponent =>
            {
                Ok(components.canonical(energy, temperature.beta()).1)
            }
            _ => Err(ExactError::NoSuchProfile(self.method)),
        }
    }

    /// The spinodal curve: the minima and maxima of F(Φ, T) at each temperature.
    pub fn spinodal(
        &self,
        which: OrderParameter,
        temperatures: &[Temperature],
    ) -> Result<Vec<(Temperature, Vec<Extremum>)>, ExactError> {
        let extrema = |&temperature| Ok((temperature, self.profile(which, temperature)?.extrema()));
        temperatures.iter().map(extrema).collect()
    }
}
