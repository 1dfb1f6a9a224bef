//! The f in `sum(f)`: a function of up to three whole numbers, looked up in a table.

use std::sync::Arc;

use graphgas_graph_core::{Size, Space};

use super::error::Fault;
use super::expression::{Constants, Function};
use crate::base::range::{Bounds, UNBOUNDED, extremes};

/// The largest magnitude of a tabulated value. The error of a heat capacity holds its fourth power.
pub(crate) const MAX_VALUE: f64 = 1e40;
/// The side of a table with 0, 1, 2 and 3 arguments, for an energy and for a measure. An energy is
/// read at every step, and a measure only now and then. Past the table, f is worked out each time.
const ENERGY_SIDES: [u32; 4] = [1, 1 << 16, 256, 40];
const MEASURE_SIDES: [u32; 4] = [1, 256, 32, 10];

/// What a summand's arguments are. The first has the index 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Domain {
    /// The whole table is made, from 0 to the highest degree or to M, under this name.
    Degree(&'static str),
    Size(&'static str),
    /// k and t of a vertex.
    Vertex,
    /// k[1], k[2] and t of an edge.
    Edge,
    /// The common neighbours of a pair.
    Pair,
    /// kin and kout of a vertex.
    Sides,
    /// k and the mode of a vertex.
    Modes,
}

/// What a formula is tabulated for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Purpose {
    pub size: Size,
    /// An energy must have a value on every graph. A measure may be undefined on some.
    pub is_energy: bool,
    /// Without tables a term is made at once, and its steps are slower.
    pub has_tables: bool,
}

impl Purpose {
    pub(crate) fn energy(size: Size) -> Self {
        Self { size, is_energy: true, has_tables: true }
    }

    pub(crate) fn measure(size: Size) -> Self {
        Self { is_energy: false, ..Self::energy(size) }
    }

    pub(crate) fn constants(self) -> Constants {
        let undefined = if self.is_energy { 0.0 } else { f64::NAN };
        Constants::new(self.size.nodes().into(), self.size.edges().into(), undefined)
    }
}

impl Domain {
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Degree(name) | Self::Size(name) => [name, "", ""],
            Self::Vertex => ["k", "t", ""],
            Self::Edge => ["k[1]", "k[2]", "t"],
            Self::Pair => ["t", "", ""],
            Self::Sides => ["kin", "kout", ""],
            Self::Modes => ["k", "mode", ""],
        }
    }

    fn highest(self, size: Size) -> [u32; 3] {
        let degree = size.degree_bound();
        match self {
            Self::Degree(_) => [degree, 0, 0],
            Self::Pair | Self::Sides => [degree.min(size.nodes() - 1); 3],
            Self::Modes => [degree, 2, 0],
            Self::Size(_) => [size.edges(), 0, 0],
            Self::Vertex => [degree, size.edges(), 0],
            Self::Edge => [degree; 3],
        }
    }

    /// Whether a graph of this size has room for these values. Arguments that f does not use are `None`.
    fn allows(self, arguments: [Option<u32>; 3], size: Size) -> bool {
        let (nodes, edges) = (u64::from(size.nodes()), u64::from(size.edges()));
        match (self, arguments.map(|argument| argument.map(u64::from))) {
            (Self::Vertex, [Some(k), Some(t), _]) => 2 * t + k <= k * k && k + t <= edges,
            (Self::Vertex, [None, Some(t), _]) => t + 1 + (2 * t).isqrt() < edges,
            (Self::Sides, [Some(received), Some(sent), _]) => received + sent <= edges,
            (Self::Modes, [k, Some(mode), _]) => {
                mode > 0 && k <= Some(size.space().sides()[2 - mode as usize].into())
            }
            (Self::Edge, [a, b, t]) => {
                let shared = t.unwrap_or(0);
                let [a, b] = [a, b].map(|degree| degree.unwrap_or(shared + 1));
                shared < a.min(b) && a + b <= edges + 1 && (t.is_none() || a + b <= nodes + shared)
            }
            _ => true,
        }
    }
}

/// What a sum over vertices or edges adds up: a function of three counts, and maybe of the vertices.
pub(crate) trait Valued: std::fmt::Debug + Send + Sync {
    /// Whether it depends on each of the counts.
    fn uses(&self) -> [bool; 3];

    /// The value at an edge, or at a vertex that is given twice.
    fn at_ends(&self, ends: [u32; 2], counts: [u32; 3]) -> f64;

    /// Whether it is written as a straight line in the first count.
    fn is_affine(&self) -> bool;

    /// Whether it is written as a plane in the degrees of a vertex of a directed or two-mode graph.
    fn is_affine_in_sides(&self) -> bool;

    /// The mean over all vertices or pairs at these counts, if that is quick.
    fn mean(&self, counts: [f64; 3]) -> Option<f64>;

    /// The most by which rounding has moved the value at an edge or a vertex.
    fn rounding(&self, ends: [u32; 2], counts: [u32; 3]) -> f64;

    /// Bounds on its value, for counts within these.
    fn bounds(&self, counts: [Bounds; 3]) -> Bounds;

    /// Closer bounds on its sum than those of one value give: over all vertices, or over any set of pairs.
    fn bounds_of_sum(&self, _counts: [Bounds; 3]) -> Bounds {
        UNBOUNDED
    }
}

impl Valued for Summand {
    #[inline]
    fn uses(&self) -> [bool; 3] {
        self.uses
    }

    #[inline(always)]
    fn at_ends(&self, _ends: [u32; 2], counts: [u32; 3]) -> f64 {
        self.at(counts)
    }

    fn is_affine(&self) -> bool {
        self.functions.iter().all(Function::is_affine)
    }

    fn is_affine_in_sides(&self) -> bool {
        self.functions.iter().all(|it| it.is_affine_in(1 + usize::from(self.space.is_directed())))
    }

    fn mean(&self, counts: [f64; 3]) -> Option<f64> {
        Some(self.at_real(counts))
    }

    fn rounding(&self, _ends: [u32; 2], counts: [u32; 3]) -> f64 {
        let arguments = counts.map(f64::from);
        self.functions.iter().map(|it| it.rounding((&arguments, &[]), &self.constants)).sum()
    }

    fn bounds(&self, counts: [Bounds; 3]) -> Bounds {
        let is_covered =
            |axis: usize| !self.uses[axis] || counts[axis][1] < self.sides[axis].into();
        match self.uses {
            [true, false, false] if is_covered(0) => {
                extremes((counts[0][0] as u32..=counts[0][1] as u32).map(|count| self.of(count)))
            }
            _ if (0..3).all(is_covered) => extremes(self.table.iter().copied()),
            _ => {
                let each =
                    self.functions.iter().map(|it| it.bounds((&counts, true), &self.constants));
                each.fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
            }
        }
    }
}

/// A sum of functions of the same arguments.
#[derive(Debug, Clone)]
pub(crate) struct Summand {
    table: Arc<[f64]>,
    sides: [u32; 3],
    uses: [bool; 3],
    functions: Vec<Function>,
    constants: Constants,
    space: Space,
}

impl Summand {
    /// For an energy, a value in the table that is not finite or is above 10⁴⁰ is an error.
    pub(crate) fn new(
        functions: Vec<Function>,
        domain: Domain,
        purpose: Purpose,
    ) -> Result<Self, Fault> {
        let is_whole = matches!(domain, Domain::Degree(_) | Domain::Size(_));
        let uses = [0, 1, 2].map(|index| {
            let used = |function: &Function| function.find_leaf(|&leaf| leaf == index).is_some();
            functions.iter().any(used) || (is_whole && index == 0)
        });
        let arguments = uses.iter().filter(|&&used| used).count();
        let side = match (purpose.is_energy, is_whole) {
            _ if !purpose.has_tables => 1,
            (true, true) => u32::MAX,
            (true, false) => ENERGY_SIDES[arguments],
            (false, _) => MEASURE_SIDES[arguments],
        };
        let highest = domain.highest(purpose.size);
        let sides = [0, 1, 2].map(|axis| if uses[axis] { side.min(highest[axis] + 1) } else { 1 });
        let constants = purpose.constants();
        let mut table = vec![0.0; sides.iter().map(|&side| side as usize).product()];
        for function in &functions {
            let mut place = [0; 3];
            for entry in &mut table {
                let value = function.value(&place.map(f64::from), &constants);
                if purpose.is_energy && (value.is_nan() || value.abs() > MAX_VALUE) {
                    let given = [0, 1, 2].map(|axis| uses[axis].then_some(place[axis]));
                    if domain.allows(given, purpose.size) {
                        let plain = function.plain_value(&place.map(f64::from), &constants);
                        return Err(out_of_range(function, plain, &at(domain, given)));
                    }
                }
                *entry += value;
                // The first argument runs fastest.
                for axis in 0..3 {
                    place[axis] = if place[axis] + 1 == sides[axis] { 0 } else { place[axis] + 1 };
                    if place[axis] > 0 {
                        break;
                    }
                }
            }
        }
        if domain == Domain::Size("s") {
            // A bare vertex is no component.
            table[0] = 0.0;
        }
        Ok(Self {
            table: table.into(),
            sides,
            uses,
            functions,
            constants,
            space: purpose.size.space(),
        })
    }

    /// The bounds of a whole degree, in graphs of its kind with so many vertices and edges.
    pub(crate) fn degrees(&self, nodes: f64, edges: Bounds) -> Bounds {
        let most =
            if self.space.is_undirected() { nodes - 1.0 } else { self.space.most_degree().into() };
        [0.0, edges[1].min(most)]
    }

    /// f(0), f(1), … of a function of one argument, as far as they are tabulated.
    pub(crate) fn table(&self) -> &Arc<[f64]> {
        &self.table
    }

    /// The value of a function of one argument.
    #[inline]
    pub(crate) fn of(&self, argument: u32) -> f64 {
        self.table
            .get(argument as usize)
            .copied()
            .unwrap_or_else(|| self.work_out([argument, 0, 0]))
    }

    /// The value. Arguments that f does not use may be anything.
    #[inline]
    pub(crate) fn at(&self, arguments: [u32; 3]) -> f64 {
        let [a, b, c] = [0, 1, 2].map(|axis| arguments[axis] * u32::from(self.uses[axis]));
        let [width, depth, height] = self.sides;
        if (a < width) & (b < depth) & (c < height) {
            self.table[(a + width * (b + depth * c)) as usize]
        } else {
            self.work_out(arguments)
        }
    }

    #[inline(never)]
    fn work_out(&self, arguments: [u32; 3]) -> f64 {
        self.at_real(arguments.map(f64::from))
    }

    /// The value at arguments of any size, without the table.
    pub(crate) fn at_real(&self, arguments: [f64; 3]) -> f64 {
        self.functions.iter().map(|function| function.value(&arguments, &self.constants)).sum()
    }

    /// The most by which the rounding of f has moved [`Self::weigh`].
    pub(crate) fn weigh_rounding(&self, counts: &[u32]) -> f64 {
        let present = (0..).zip(counts).filter(|&(_, &count)| count > 0);
        present.map(|(value, &count)| self.rounding([0; 2], [value, 0, 0]) * f64::from(count)).sum()
    }

    /// Σ count · f(index), which does not depend on how vertices are numbered.
    pub(crate) fn weigh(&self, counts: &[u32]) -> f64 {
        let present = (0..).zip(counts).filter(|&(_, &count)| count > 0);
        present.fold(0.0, |sum, (value, &count)| sum + self.of(value) * f64::from(count))
    }
}

fn at(domain: Domain, arguments: [Option<u32>; 3]) -> String {
    let given = domain.names().into_iter().zip(arguments);
    let values: Vec<_> =
        given.filter_map(|(name, value)| Some(format!("{name} = {}", value?))).collect();
    if values.is_empty() { String::new() } else { format!(" at {}", values.join(", ")) }
}

/// The error for a `value` that is not finite, or too large, at some `place`.
pub(crate) fn out_of_range(function: &Function, value: f64, place: &str) -> Fault {
    let problem = if value.is_finite() { "is above 1e40 in size" } else { "is not finite" };
    Fault::new(&function.span, format!("this term {problem}{place}: it comes to {value:e}"))
}
