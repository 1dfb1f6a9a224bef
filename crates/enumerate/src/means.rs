//! The exact means of measures.

use std::collections::BTreeMap;

use graphgas_analysis::ln_sum_exp;
use graphgas_energies::{Census, Family, Formula, Hamiltonian, Measure, Temperature};
use graphgas_graph_core::OrderParameter;

use crate::components::Components;
use crate::method::Demand;
use crate::{Catalogue, Exact, ExactError, Method, degrees, labelled};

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
    levels: Option<Levels>,
}

/// The graphs of each energy, by its bits.
#[derive(Debug, Clone, Default)]
struct Levels(BTreeMap<u64, Level>);

#[derive(Debug, Clone)]
struct Level {
    ln_count: f64,
    /// NaN for a measure that is undefined on one of the graphs.
    means: Vec<f64>,
}

impl Levels {
    fn add(&mut self, bits: u64, new: Level) {
        let Some(level) = self.0.get_mut(&bits) else {
            self.0.insert(bits, new);
            return;
        };
        let total = ln_sum_exp([level.ln_count, new.ln_count].into_iter());
        // Each share by itself, as one minus the other would lose a rare class.
        let shares = [level.ln_count, new.ln_count].map(|ln_count| (ln_count - total).exp());
        for (mean, &other) in level.means.iter_mut().zip(&new.means).filter(|(a, b)| **a != **b) {
            *mean = shares[0] * *mean + shares[1] * other;
        }
        level.ln_count = total;
    }

    fn joined(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        parts.into_iter().flat_map(|part| part.0).for_each(|(bits, level)| whole.add(bits, level));
        whole
    }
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
        let add = |levels: &mut Levels, census: &Census<'_>, ln_count: f64| {
            let means = measures.iter().map(|measure| measure.of(census).unwrap_or(f64::NAN));
            levels.add(
                (energy.of(census) + 0.0).to_bits(),
                Level { ln_count, means: means.collect() },
            );
        };
        let parts = match method {
            _ if measures.is_empty() => None,
            Method::Components if by_largest => None,
            Method::Components => {
                Some(Components::new(size).fold_partitions(|levels, counts, ln| {
                    add(levels, &Census::of_sizes(counts.to_vec()), ln);
                }))
            }
            Method::Degrees => Some(degrees::fold(size, |levels, sequence| {
                add(levels, &Census::of_degrees(sequence.counts()), sequence.ln_count);
            })),
            Method::Labelled => {
                Some(labelled::fold(size, demand.has_attributes, |levels, graph, copies| {
                    add(levels, &Census::new(graph), copies.ln());
                }))
            }
            Method::Topologies => {
                let own = catalogue.is_none().then(|| Catalogue::new(size.edges())).transpose()?;
                let fold = |catalogue: &Catalogue| {
                    catalogue.fold(size, |levels, graph, count| {
                        add(levels, &Census::padded(graph, size.nodes()), count.ln());
                    })
                };
                catalogue.or(own.as_ref()).map(fold).transpose()?
            }
        };
        Ok(Self { exact, measures, levels: parts.map(Levels::joined) })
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
        let total = ln_sum_exp(weighted.iter().map(|part| part.0));
        let mean = |index: usize| {
            let terms = weighted.iter().map(|(ln, means)| (ln - total).exp() * means[index]);
            let is_constant = weighted.iter().all(|part| part.1[index] == weighted[0].1[index]);
            Some(if is_constant { weighted[0].1[index] } else { terms.sum() })
                .filter(|mean| mean.is_finite())
        };
        Ok((0..self.measures.len()).map(mean).collect())
    }

    fn of_largest(&self, size: u32) -> Vec<f64> {
        let census = Census::of_sizes(vec![1; size as usize + 1]);
        self.measures.iter().map(|measure| measure.of(&census).unwrap_or(f64::NAN)).collect()
    }
}
