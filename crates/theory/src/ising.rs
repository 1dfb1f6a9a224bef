//! The energy -½ Σ k(k - 1) as a lattice gas and as an Ising model on the edge-dual graph.
//!
//! Sites are the pairs of vertices, and two sites are neighbours when they share a vertex. With
//! J = 1 all three forms equal -½ Σ k² + M.

/// -Σ nₐ n_b over neighbouring sites, where `occupied(i, j)` is asked for each i < j. O(N²).
pub fn lattice_gas_energy(nodes: u32, occupied: impl Fn(u32, u32) -> bool) -> f64 {
    -neighbour_products(nodes, |i, j| f64::from(occupied(i, j)))
}

/// Σ xₐ x_b over neighbouring sites. Each such pair meets at exactly one vertex.
fn neighbour_products(nodes: u32, value: impl Fn(u32, u32) -> f64) -> f64 {
    let at_vertex = |vertex: u32| {
        let sites = (0..nodes)
            .filter(|&other| other != vertex)
            .map(|other| value(vertex.min(other), vertex.max(other)));
        sites.fold((0.0, 0.0), |(products, earlier), x| (products + earlier * x, earlier + x)).0
    };
    (0..nodes).map(at_vertex).sum()
}

/// E = -coupling Σ sₐ s_b - field Σ sₐ + constant, for the spins s = 2n - 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ising {
    nodes: u32,
}

impl Ising {
    /// The model for graphs of `nodes` vertices.
    pub fn new(nodes: u32) -> Self {
        Self { nodes }
    }

    /// 1/4.
    pub fn coupling(self) -> f64 {
        0.25
    }

    /// (N - 2)/2: a quarter for each of a site's 2(N - 2) neighbours.
    pub fn field(self) -> f64 {
        (f64::from(self.nodes) - 2.0) / 2.0
    }

    /// -N(N - 1)(N - 2)/8: a quarter for each pair of neighbours.
    pub fn constant(self) -> f64 {
        let n = f64::from(self.nodes);
        -n * (n - 1.0) * (n - 2.0) / 8.0
    }

    /// The energy of the spins that are up where `occupied(i, j)` holds, for i < j. O(N²).
    pub fn energy(self, occupied: impl Fn(u32, u32) -> bool) -> f64 {
        let spin = |i: u32, j: u32| if occupied(i, j) { 1.0 } else { -1.0 };
        let magnetisation: f64 = (0..self.nodes)
            .flat_map(|j| (0..j).map(move |i| (i, j)))
            .map(|(i, j)| spin(i, j))
            .sum();
        self.constant()
            - self.coupling() * neighbour_products(self.nodes, spin)
            - self.field() * magnetisation
    }
}
