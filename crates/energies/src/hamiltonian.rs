//! A formula as tables, so that no formula is slower than another.

use graphgas_graph_core::{Edge, Graph, Move, OrderParameter, Size, TrackedGraph, Tracking};

use crate::{Energy, Family, Formula, FormulaError};

/// A [`Formula`] tabulated for one size:
///
/// E = constant + Σ f(k) + Σ g(s) + u(k_max) + v(s_max) + w · triangles.
#[derive(Debug, Clone)]
pub struct Hamiltonian {
    size: Size,
    families: Vec<Family>,
    uses_edge_count: bool,
    constant: f64,
    // A table is empty when its family does not occur.
    degree: Vec<f64>,
    /// f(k + 1) - f(k).
    degree_step: Vec<f64>,
    component: Vec<f64>,
    max_degree: Vec<f64>,
    largest_component: Vec<f64>,
    triangle: f64,
    tracking: Tracking,
}

impl Hamiltonian {
    pub(crate) fn new(formula: &Formula, size: Size) -> Result<Self, FormulaError> {
        let table = |family: Family, last: u32| formula.table(Some(family), last, size);
        let families = formula.families();
        let tracking = families.iter().map(|family| match family {
            Family::DegreeSum => Tracking::NOTHING,
            Family::ComponentSum | Family::LargestComponent => Tracking::COMPONENTS,
            Family::MaxDegree => Tracking::MAX_DEGREE,
            Family::Triangles => Tracking::NEIGHBOURS,
        });
        let degree = table(Family::DegreeSum, size.degree_bound())?;
        let mut component = table(Family::ComponentSum, size.edges())?;
        if let Some(bare_vertex) = component.first_mut() {
            *bare_vertex = 0.0;
        }
        Ok(Self {
            size,
            uses_edge_count: formula.uses_edge_count(),
            constant: formula.table(None, 0, size)?.pop().unwrap_or(0.0),
            degree_step: degree.windows(2).map(|pair| pair[1] - pair[0]).collect(),
            degree,
            component,
            max_degree: table(Family::MaxDegree, size.degree_bound())?,
            largest_component: table(Family::LargestComponent, size.edges())?,
            triangle: table(Family::Triangles, 1)?.pop().unwrap_or(0.0),
            tracking: tracking.fold(Tracking::NOTHING, |all, one| all | one),
            families,
        })
    }

    /// The size that the tables were made for.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The families that occur, each once.
    pub fn families(&self) -> &[Family] {
        &self.families
    }

    /// The part that does not depend on the graph.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The family's f(x), coefficients included, and 0 for a family that does not occur. For
    /// [`Family::ComponentSum`], f(0) = 0.
    ///
    /// # Panics
    /// If the family occurs and no graph of this size has a degree or a component of x.
    #[inline]
    pub fn value(&self, family: Family, x: u32) -> f64 {
        let table = match family {
            Family::DegreeSum => &self.degree,
            Family::ComponentSum => &self.component,
            Family::MaxDegree => &self.max_degree,
            Family::LargestComponent => &self.largest_component,
            Family::Triangles => return self.triangle * f64::from(x),
        };
        if table.is_empty() { 0.0 } else { table[x as usize] }
    }

    /// The change of all the terms that read a cache.
    #[inline(never)]
    fn tracked_change(&self, graph: &TrackedGraph, step: Move) -> f64 {
        let mut change = 0.0;
        if self.tracking.includes(Tracking::COMPONENTS) {
            let sizes = graph.component_change(&step);
            if !self.component.is_empty() {
                let total = |[a, b, c]: [u32; 3]| {
                    let f = |size: u32| self.component[size as usize];
                    f(a) + f(b) + f(c)
                };
                change += total(sizes.after()) - total(sizes.before());
            }
            if !self.largest_component.is_empty() {
                change += self.largest_component[graph.largest_component_after(&sizes) as usize]
                    - self.largest_component[graph.largest_component() as usize];
            }
        }
        if !self.max_degree.is_empty() {
            change += self.max_degree[graph.max_degree_after(&step) as usize]
                - self.max_degree[graph.max_degree() as usize];
        }
        if self.triangle != 0.0 {
            change += self.triangle * graph.triangle_change(&step) as f64;
        }
        change
    }
}

/// Σ f(value), added up by value, so that rounding does not depend on how vertices are numbered.
fn sum_over(values: &[u32], f: &[f64]) -> f64 {
    // Most values are equal, and one counter for them would make each increment wait for the last.
    const LANES: usize = 4;
    let highest = values.iter().fold(0, |highest, &value| highest.max(value));
    let mut counts = vec![[0_u32; LANES]; highest as usize + 1];
    for (index, &value) in values.iter().enumerate() {
        counts[value as usize][index % LANES] += 1;
    }
    let terms = counts.iter().zip(&f[..counts.len()]);
    terms.map(|(lanes, f)| f * f64::from(lanes.iter().sum::<u32>())).sum()
}

impl Energy for Hamiltonian {
    fn energy(&self, graph: &Graph) -> f64 {
        let mut energy = self.constant;
        if !self.degree.is_empty() {
            energy += sum_over(graph.degrees(), &self.degree);
        }
        if !self.component.is_empty() {
            energy += sum_over(&graph.component_sizes(), &self.component);
        }
        if !self.largest_component.is_empty() {
            energy += self.largest_component[graph.largest_component() as usize];
        }
        if !self.max_degree.is_empty() {
            energy += self.max_degree[graph.max_degree() as usize];
        }
        if self.triangle != 0.0 {
            energy += self.triangle * graph.triangle_count() as f64;
        }
        energy
    }

    fn energy_padded(&self, graph: &Graph, nodes: u32) -> f64 {
        let isolated = f64::from(nodes) - f64::from(graph.node_count());
        self.energy(graph) + isolated * self.value(Family::DegreeSum, 0)
    }

    #[inline(always)]
    fn change(&self, graph: &TrackedGraph, step: &Move) -> f64 {
        let mut change = 0.0;
        if !self.degree_step.is_empty() {
            let bare = graph.graph();
            if let Some([a, b]) = step.added().map(Edge::ends) {
                change = self.degree_step[bare.degree_between(step, a) as usize]
                    + self.degree_step[bare.degree_between(step, b) as usize];
            }
            if let Some([a, b]) = step.removed().map(Edge::ends) {
                change -= self.degree_step[bare.degrees()[a as usize] as usize - 1]
                    + self.degree_step[bare.degrees()[b as usize] as usize - 1];
            }
        }
        if self.tracking != Tracking::NOTHING {
            change += self.tracked_change(graph, *step);
        }
        change
    }

    #[inline]
    fn tracking(&self) -> Tracking {
        self.tracking
    }

    fn is_constant(&self) -> bool {
        // Σ k and Σ s are fixed by M, so sums of linear functions are constant too.
        let flat = |table: &[f64]| {
            table.iter().all(|value| (value - table[0]).abs() <= 1e-9 * table[0].abs())
        };
        let per_edge: Vec<f64> = self.component.windows(2).map(|pair| pair[1] - pair[0]).collect();
        flat(&self.degree_step)
            && flat(&per_edge)
            && [&self.max_degree, &self.largest_component]
                .iter()
                .all(|table| table.iter().all(|value| *value == table[0]))
            && self.triangle == 0.0
    }

    fn order_parameter(&self) -> Option<OrderParameter> {
        match self.families[..] {
            [Family::LargestComponent] => Some(OrderParameter::LargestComponent),
            [Family::MaxDegree] => Some(OrderParameter::MaxDegree),
            _ => None,
        }
    }

    fn as_hamiltonian(&self) -> Option<&Hamiltonian> {
        Some(self)
    }

    fn covers(&self, nodes: u32, edges: u32) -> bool {
        let tabulated = self.size.edges();
        nodes == self.size.nodes()
            && if self.uses_edge_count { edges == tabulated } else { edges <= tabulated }
    }
}
