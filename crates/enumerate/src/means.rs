//! The exact means of measures.

use graphgas_energies::{Census, Family, Formula, Hamiltonian, Measure, Temperature};
use graphgas_graph_core::OrderParameter;

use crate::levels::{Level, Levels, mean};
use crate::method::Demand;
use crate::{Catalogue, Exact, ExactError, Method};

/// The exact canonical means of some measures, at any temperature.
///
/// ```
/// use graphgas_energies::{Formula, Temperature};
/// use graphgas_enumerate::{Exact, Means};
/// use graphgas_graph_core::Size;
///
/// // Of the 20 graphs with 4 vertices and 3 edges, 4 are triangles.
/// let energy = "0".parse::<Formula>()?.tabulate(Size::new(4, 3)?)?;
/// let exact = Exact::new(&energy)?;
/// let means = Means::new(&exact, &energy, &["triangles".parse()?], None)?;
/// assert!((means.at(Temperature::INFINITE)?[0].unwrap() - 0.2).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Means<'a> {
    exact: &'a Exact,
    measures: Vec<Measure>,
    /// `None` where the distribution of s_max is all that is needed.
    levels: Option<Levels<u64>>,
}

impl<'a> Means<'a> {
    /// Sums the measures by the method of `exact`, which must be that of `energy`. A `catalogue`
    /// spares making one for the sum over topologies.
    pub fn new(
        exact: &'a Exact,
        energy: &Hamiltonian,
        measures: &[Formula],
        catalogue: Option<&Catalogue>,
    ) -> Result<Self, ExactError> {
        let (method, size) = (exact.method(), energy.size());
        let demand = Demand::of_energy(energy).with(measures);
        method.check_demand(&demand, size, None)?;
        let by_largest = measures.iter().all(|measure| {
            measure.ingredients().iter().all(|&family| family == Family::LargestComponent)
        });
        let measures: Vec<_> = measures.iter().map(|measure| measure.measure(size)).collect();
        let class = |census: &Census<'_>| {
            let means = measures.iter().map(|measure| measure.of(census).unwrap_or(f64::NAN));
            ((energy.of(census) + 0.0).to_bits(), means.collect())
        };
        let is_known = measures.is_empty() || (method == Method::Components && by_largest);
        let mut levels = (!is_known).then(Levels::default);
        if let Some(levels) = &mut levels {
            levels.gather((method, size, demand.has_attributes), catalogue, class)?;
        }
        Ok(Self { exact, measures, levels })
    }

    /// The mean of each measure, or `None` for one that is undefined on some graph.
    pub fn at(&self, temperature: Temperature) -> Result<Vec<Option<f64>>, ExactError> {
        let weighted: Vec<(f64, Vec<f64>)> = match &self.levels {
            _ if self.measures.is_empty() => Vec::new(),
            Some(Levels(levels)) => {
                let ground =
                    levels.keys().map(|&bits| f64::from_bits(bits)).fold(f64::MAX, f64::min);
                let weigh = |(&bits, level): (&u64, &Level)| {
                    let excess = f64::from_bits(bits) - ground;
                    (level.ln_count - temperature.beta() * excess, level.means.clone())
                };
                levels.iter().map(weigh).collect()
            }
            None => {
                let profile = self.exact.profile(OrderParameter::LargestComponent, temperature)?;
                let points = profile.points().iter();
                points.map(|at| (at.ln_probability.value, self.of_largest(at.size))).collect()
            }
        };
        let of_measure = |index: usize| mean(weighted.iter().map(|part| (part.0, part.1[index])));
        Ok((0..self.measures.len()).map(of_measure).collect())
    }

    fn of_largest(&self, size: u32) -> Vec<f64> {
        let census = Census::of_sizes(vec![1; size as usize + 1]);
        self.measures.iter().map(|measure| measure.of(&census).unwrap_or(f64::NAN)).collect()
    }
}
