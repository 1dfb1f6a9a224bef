//! Sums that keep the value of any formula beside the energy, and whose number of edges may vary.

use graphgas_analysis::ln_sum_exp;
use graphgas_energies::{Census, Family, Formula, Hamiltonian, Measure, Needs, Temperature};
use graphgas_graph_core::Size;

use crate::components::{Components, Weight};
use crate::levels::{Level, Levels, mean};
use crate::method::Demand;
use crate::{Averages, Catalogue, ExactError, Method};

/// The most edges, times the vertices that can have one, for counting by the vertices of components.
const MOST_BY_VERTICES: u32 = 160_000;
/// A function of the edges alone is summed over at most so many numbers of them.
const MOST_SITES: u32 = 2_000_000;
/// With no more sites than these, going through every graph is quick, and gives both order parameters.
const FEW_SITES: u64 = 15;

/// What is to be summed.
#[derive(Debug, Clone, Copy)]
pub struct Sum<'a> {
    /// The energy.
    pub energy: &'a Formula,
    /// The formula whose distribution is wanted.
    pub profiled: Option<&'a Formula>,
    /// Those whose means are.
    pub measures: &'a [Formula],
    /// The size, which is that of the complete graph if the edges vary.
    pub size: Size,
    /// Whether they do.
    pub varies: bool,
}

/// How it is summed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// Through each class of graphs that a method knows.
    Classes(Method),
    /// By the edges, the isolated vertices and the edges of the largest component.
    ByEdges,
    /// The same with its vertices.
    ByVertices,
    /// By the number of edges alone.
    Binomials,
}

impl Route {
    /// The method that it is a form of.
    pub fn method(self) -> Method {
        if let Self::Classes(method) = self { method } else { Method::Components }
    }

    /// Whether it gives Φ_s, and Φ_k.
    fn resolves(self) -> [bool; 2] {
        match self {
            Self::Classes(Method::Components) | Self::ByEdges => [true, false],
            Self::Classes(Method::Degrees) => [false, true],
            Self::Classes(_) => [true; 2],
            Self::ByVertices | Self::Binomials => [false; 2],
        }
    }
}

impl std::fmt::Display for Route {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Binomials => formatter.write_str("counting by the number of edges"),
            _ => self.method().fmt(formatter),
        }
    }
}

impl Sum<'_> {
    fn watched(&self) -> impl Iterator<Item = &Formula> {
        self.profiled.into_iter().chain(self.measures)
    }

    fn demand(&self) -> Demand {
        Demand::of_formula(self.energy).with(&Vec::from_iter(self.watched().cloned()))
    }

    fn needs(&self) -> Needs {
        Needs::of(self.watched().chain([self.energy]), self.size)
    }

    /// The sizes that it goes through.
    fn sizes(&self) -> impl Iterator<Item = Size> {
        let fewest = if self.varies { 0 } else { self.size.edges() };
        (fewest..=self.size.edges()).filter_map(|edges| self.size.with_edges(edges.into()).ok())
    }

    fn by_outlines(&self) -> Result<Route, ExactError> {
        let (needs, size, method) = (self.needs(), self.size, Method::Components);
        let watches_sums = Needs::of(self.watched(), size).sums;
        if !size.space().is_undirected() {
            return Err(ExactError::OnlyUndirected(method));
        } else if needs.other
            || needs.bent_sums
            || watches_sums
            || (needs.largest && needs.most_vertices)
        {
            return Err(ExactError::WrongTerms(method));
        }
        let by_vertices = needs.most_vertices || (self.varies && !needs.largest);
        let limit = match (by_vertices, needs.isolated && size.nodes() > 100) {
            (true, _) => {
                (MOST_BY_VERTICES / size.nodes()).max((MOST_BY_VERTICES / 2).isqrt()).min(1000)
            }
            (_, true) => 400,
            _ => method.edge_limit(size),
        };
        match size.edges() <= limit {
            true => Ok(if by_vertices { Route::ByVertices } else { Route::ByEdges }),
            false => Err(ExactError::TooLarge { method, edges: size.edges(), limit }),
        }
    }

    fn by(&self, method: Method) -> Result<Route, ExactError> {
        let outlines = (method == Method::Components).then(|| self.by_outlines());
        if let Some(verdict @ (Ok(_) | Err(ExactError::TooLarge { .. }))) = outlines {
            return verdict;
        }
        // The labelled graphs are most where half of the sites have an edge.
        let half = self
            .size
            .with_edges(self.size.sites() / 2)
            .ok()
            .filter(|_| self.varies && method == Method::Labelled);
        let demand = Demand { needs_partitions: true, ..self.demand() };
        method
            .check_demand(&demand, half.unwrap_or(self.size), None)
            .map(|()| Route::Classes(method))
    }

    /// By a method, or by the first that takes it. If none does, the error is that of one whose only fault is the size.
    pub fn route(&self, method: Option<Method>) -> Result<Route, ExactError> {
        if let Some(method) = method {
            return self.by(method);
        }
        let size = self.size;
        let first = match self.varies {
            true => (size.sites() <= FEW_SITES).then_some(Method::Labelled),
            false => (size.edges() <= Catalogue::SHIPPED_EDGES).then_some(Method::Topologies),
        };
        let last = if self.varies || !size.space().is_undirected() {
            Method::Labelled
        } else {
            Method::Topologies
        };
        let is_plain = self.needs() == Needs::default() && size.edges() <= MOST_SITES;
        let mut faults = Vec::new();
        for method in first.into_iter().chain([Method::Components, Method::Degrees, last]) {
            match self.by(method) {
                Ok(route) => return Ok(route),
                Err(_) if is_plain => return Ok(Route::Binomials),
                Err(fault) => faults.push(fault),
            }
        }
        let too_large =
            faults.iter().position(|fault| matches!(fault, ExactError::TooLarge { .. }));
        Err(faults.swap_remove(too_large.unwrap_or(faults.len() - 1)))
    }

    /// Does the work that no temperature changes.
    pub fn run(
        &self,
        route: Route,
        energy: &Hamiltonian,
        catalogue: Option<&Catalogue>,
    ) -> Result<Joint, ExactError> {
        let mut joint = Joint {
            route,
            size: self.size,
            fewest: if self.varies { 0 } else { self.size.edges() },
            energy: energy.clone(),
            profiled: self.profiled.map(|it| it.measure(self.size)),
            measures: self.measures.iter().map(|it| it.measure(self.size)).collect(),
            components: None,
            levels: Levels::default(),
        };
        let (mut levels, nodes) = (Levels::default(), self.size.nodes());
        match route {
            Route::Classes(method) => self.sizes().try_for_each(|size| {
                let system = (method, size, self.demand().has_attributes);
                levels.gather(system, catalogue, |census| joint.class(census, size.edges()))
            })?,
            Route::Binomials => self.sizes().for_each(|size| {
                let edges = size.edges();
                let (key, means) = joint
                    .class(&Census::of_outline([nodes, nodes.min(2 * edges), edges], 0), edges);
                levels.add(key, Level { ln_count: size.ln_graph_count(), means });
            }),
            _ => {
                let is_whole = self.varies || route == Route::ByVertices || self.needs().isolated;
                joint.components =
                    Some(if is_whole { Components::whole } else { Components::new }(self.size));
                levels = if joint.convolves() { levels } else { joint.outlines::<false>(0.0) };
            }
        }
        Ok(Joint { levels, ..joint })
    }
}

/// The bits of the energy and of the value that is profiled, and the edges.
type Key = (u64, u64, u32);

/// The places among the means of a level: what the components add to the energy, its square, Φ_s, Φ_k, and the first measure.
const ADDED: usize = 0;
const SQUARE: usize = 1;
const PHI: usize = 2;
const MEASURES: usize = 4;

/// A [`Sum`] that is ready for any temperature and log-fugacity.
#[derive(Debug, Clone)]
pub struct Joint {
    route: Route,
    size: Size,
    fewest: u32,
    energy: Hamiltonian,
    profiled: Option<Measure>,
    measures: Vec<Measure>,
    components: Option<Components>,
    levels: Levels<Key>,
}

/// What a [`Joint`] gives at one temperature and log-fugacity.
#[derive(Debug, Clone)]
pub struct Summed {
    /// Where the edges vary, each Φ is the mean of a size over M.
    pub averages: Averages,
    /// ⟨M⟩.
    pub edges: f64,
    /// `None` for one that is undefined on some graph.
    pub measures: Vec<Option<f64>>,
    /// Values of what is profiled, each with a part of its probability as a logarithm.
    pub values: Vec<(f64, f64)>,
}

impl Joint {
    /// Whether the components have energies of their own, which each temperature weighs anew.
    fn convolves(&self) -> bool {
        self.components.is_some() && self.energy.families().contains(&Family::ComponentSum)
    }

    fn class(&self, census: &Census<'_>, edges: u32) -> (Key, Vec<f64>) {
        let of = |measure: &Measure| measure.of(census).unwrap_or(f64::NAN);
        let phi = |is_known: bool, size: &dyn Fn() -> u32| {
            if is_known { f64::from(size()) / f64::from(edges.max(1)) } else { f64::NAN }
        };
        let [by_components, by_degrees] = self.route.resolves();
        let own = [
            0.0,
            0.0,
            phi(by_components, &|| census.largest_component()),
            phi(by_degrees, &|| census.max_degree()),
        ];
        let key = (
            (self.energy.of(census) + 0.0).to_bits(),
            self.profiled.as_ref().map_or(0.0, of).to_bits(),
            edges,
        );
        (key, own.into_iter().chain(self.measures.iter().map(of)).collect())
    }

    fn outlines<const MOMENTS: bool>(&self, beta: f64) -> Levels<Key> {
        let mut levels = Levels::default();
        let of_component =
            |size: u32| Weight::boltzmann(self.energy.value(Family::ComponentSum, size), beta);
        let visit = |[largest, edges, active]: [u32; 3], weight: Weight| {
            let (key, mut means) =
                self.class(&Census::of_outline([self.size.nodes(), active, edges], largest), edges);
            (means[ADDED], means[SQUARE]) =
                (weight.mean, weight.variance + weight.mean * weight.mean);
            levels.add(key, Level { ln_count: weight.ln(), means });
        };
        let order = (self.route == Route::ByVertices, self.fewest as usize);
        if let Some(components) = &self.components {
            components.outlines::<MOMENTS>(order, of_component, visit);
        }
        levels
    }

    /// At each of some log-fugacities, which a fixed number of edges takes as 0.
    pub fn at(
        &self,
        temperature: Temperature,
        log_fugacities: &[f64],
    ) -> Result<Vec<Summed>, ExactError> {
        let beta = temperature.beta();
        let convolved = self.convolves().then(|| self.outlines::<true>(beta));
        let levels = &convolved.as_ref().unwrap_or(&self.levels).0;
        let energy = |key: &Key| f64::from_bits(key.0);
        if !levels.keys().all(|key| energy(key).is_finite()) {
            return Err(ExactError::EnergyNotFinite);
        }
        let ground = levels.keys().map(energy).fold(f64::INFINITY, f64::min);
        let at = |&nu: &f64| {
            let weigh = |(key, level): (&Key, &Level)| {
                level.ln_count - beta * (energy(key) - ground) + nu * f64::from(key.2)
            };
            let weights = Vec::from_iter(levels.iter().map(weigh));
            let average = |of: &dyn Fn(&Key, &[f64]) -> f64| {
                mean(
                    weights
                        .iter()
                        .zip(levels)
                        .map(|(&weight, (key, level))| (weight, of(key, &level.means))),
                )
            };
            let always = |of: &dyn Fn(&Key, &[f64]) -> f64| average(of).unwrap_or(f64::NAN);
            let (excess, edges) = (
                always(&|key, means| energy(key) - ground + means[ADDED]),
                always(&|key, _| key.2.into()),
            );
            let variance = always(&|key, means| {
                (energy(key) - ground + means[ADDED] - excess).powi(2)
                    + (means[SQUARE] - means[ADDED].powi(2)).max(0.0)
            });
            let total = ln_sum_exp(weights.iter().copied());
            let averages = Averages {
                ln_z: total - beta * ground,
                energy: ground + excess,
                entropy: total + beta * excess - nu * edges,
                heat_capacity: beta * beta * variance,
                phi_s: average(&|_, means| means[PHI]),
                phi_k: average(&|_, means| means[PHI + 1]),
            };
            let values = levels
                .keys()
                .zip(&weights)
                .map(|(key, weight)| (f64::from_bits(key.1), weight - total));
            Ok(Summed {
                averages: averages.resolved(temperature)?,
                edges,
                measures: (0..self.measures.len())
                    .map(|at| average(&|_, means| means[MEASURES + at]))
                    .collect(),
                values: values.filter(|_| self.profiled.is_some()).collect(),
            })
        };
        log_fugacities.iter().map(at).collect()
    }

    /// Energies, each with a part of its count as a logarithm, weighted by exp(νM). It is empty if the method does not tell them apart.
    pub fn states(&self, log_fugacity: f64) -> Vec<(f64, f64)> {
        let each = self.levels.0.iter();
        each.map(|(key, level)| {
            (f64::from_bits(key.0), level.ln_count + log_fugacity * f64::from(key.2))
        })
        .collect()
    }
}
