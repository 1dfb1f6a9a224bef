//! A whole vertex joins a dense core, or leaves it.
//!
//! Edge by edge that takes a vertex through all the degrees in between, and under an energy that favours
//! high degrees each number of vertices is then a trap. Here a bare vertex takes over random edges of
//! the core, or one of the core gives all its edges to vacancies there.

use graphgas_graph_core::{Edge, Graph, Space};
use rand::RngExt;
use rand::seq::{IndexedRandom, index};

use super::compound;
use crate::base::random::Stream;
use crate::kernel::metropolis::{State, Target};

/// Single moves change a core with fewer vertices soon enough.
const FEWEST: usize = 6;

/// Tells whether a vertex has over half of the highest degree in its mode.
fn is_member(graph: &Graph) -> impl Fn(u32) -> bool + Copy {
    let (degrees, space) = (graph.vertex_degrees(), graph.space());
    let (first, second) =
        degrees.split_at(space.modes().map_or(degrees.len(), |modes| modes[0] as usize));
    let highest = [first, second].map(|mode| mode.iter().fold(0, |highest, &it| it.max(highest)));
    move |vertex| 2 * graph.degree(vertex) > highest[usize::from(space.is_of_second_mode(vertex))]
}

/// Those vertices, if they are about as many as that degree, and some other vertex is bare.
pub(crate) fn core(graph: &Graph) -> Option<Vec<u32>> {
    let (space, is_member) = (graph.space(), is_member(graph));
    let members = || (0..graph.node_count()).filter(move |&vertex| is_member(vertex));
    let (count, highest) = (members().count(), graph.max_degree() as usize);
    let is_dense = match space.modes() {
        Some([first, _]) => {
            let rows = members().take_while(|&vertex| vertex < first).count();
            let ends: usize = members().map(|vertex| graph.degree(vertex) as usize).sum();
            rows.min(count - rows) > 1 && ends > rows * (count - rows)
        }
        None => (count / 2 + 1..2 * count * space.ends_of(0).count()).contains(&highest),
    };
    // A vertex of a directed graph has twice the arcs to gain.
    let is_large = count + 2 * usize::from(space.is_directed()) >= FEWEST;
    (is_large && is_dense && graph.vertex_degrees().contains(&0)).then(|| members().collect())
}

/// The sites between a vertex and some others.
fn sites_to(space: Space, vertex: u32, others: &[u32]) -> impl Iterator<Item = Edge> {
    others.iter().flat_map(move |&other| space.sites_between(other, vertex))
}

fn sites_among(space: Space, members: &[u32]) -> impl Iterator<Item = Edge> {
    (0..members.len()).flat_map(move |place| sites_to(space, members[place], &members[..place]))
}

/// The graph without the vertex that moves, as both directions see it.
struct Smaller {
    members: f64,
    /// Those among the members, and the vertices without any.
    edges: f64,
    bare: f64,
    /// The sites among the members, and those between them and that vertex.
    sites: f64,
    reach: f64,
}

impl Smaller {
    fn new(space: Space, (vertex, members): (u32, &[u32]), [edges, bare]: [usize; 2]) -> Self {
        let (count, rows) = (
            members.len() as f64,
            members.partition_point(|&it| !space.is_of_second_mode(it)) as f64,
        );
        let sites = match space.modes() {
            Some(_) => rows * (count - rows),
            None => count * (count - 1.0) / if space.is_directed() { 1.0 } else { 2.0 },
        };
        let reach = sites_to(space, vertex, members).count() as f64;
        Self { members: count, edges: edges as f64, bare: bare as f64, sites, reach }
    }

    /// The chance with which a new vertex takes each of its sites.
    fn density(&self) -> f64 {
        self.edges / (self.sites + self.reach)
    }

    /// ln(chance of proposing a given way to join with this degree / chance of proposing its reverse).
    fn ln_joining(&self, degree: f64) -> f64 {
        let ln_choose = |n: f64, k: f64| {
            libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0)
        };
        let (density, vacancies) = (self.density(), self.sites - self.edges);
        degree * density.ln() + (self.reach - degree) * (-density).ln_1p()
            - ln_choose(self.edges, degree)
            + ln_choose(vacancies + degree, degree)
            + ((self.members + 1.0) / self.bare).ln()
    }
}

/// The relocations of one attempt, as slots with their new sites, the core after them, and the
/// logarithm of Hastings's factor.
type Plan = (Vec<(usize, Edge)>, Vec<u32>, f64);

fn plan(graph: &Graph, mut members: Vec<u32>, rng: &mut Stream) -> Option<Plan> {
    let (space, degrees, is_member) = (graph.space(), graph.vertex_degrees(), is_member(graph));
    let tie = |slot: usize| space.vertices(graph.edges()[slot]);
    let inside = Vec::from_iter(
        (0..graph.edges().len()).filter(|&slot| tie(slot).into_iter().all(is_member)),
    );
    let bare = || (0..graph.node_count()).filter(|&vertex| degrees[vertex as usize] == 0);
    let [edges, bare_count] = [inside.len(), bare().count()];
    if rng.random() {
        let vertex = bare().nth(rng.random_range(0..bare_count))?;
        let smaller = Smaller::new(space, (vertex, &members), [edges, bare_count]);
        let sites = Vec::from_iter(
            sites_to(space, vertex, &members).filter(|_| rng.random_bool(smaller.density())),
        );
        let ln_factor = smaller.ln_joining(sites.len() as f64);
        members.insert(members.partition_point(|&member| member < vertex), vertex);
        let slots: Vec<usize> = inside.sample(rng, sites.len()).copied().collect();
        (slots.len() == sites.len())
            .then(|| (slots.into_iter().zip(sites).collect(), members, ln_factor))
    } else {
        let vertex = members.remove(rng.random_range(0..members.len()));
        let slots: Vec<usize> =
            inside.into_iter().filter(|&slot| tie(slot).contains(&vertex)).collect();
        let vacant =
            Vec::from_iter(sites_among(space, &members).filter(|&site| !graph.contains(site)));
        if slots.len() != degrees[vertex as usize] as usize || slots.len() > vacant.len() {
            return None;
        }
        let smaller = Smaller::new(space, (vertex, &members), [edges, bare_count + 1]);
        let ln_factor = -smaller.ln_joining(slots.len() as f64);
        let sites = index::sample(rng, vacant.len(), slots.len()).into_iter().map(|at| vacant[at]);
        Some((slots.into_iter().zip(sites).collect(), members, ln_factor))
    }
}

/// Makes one attempt on a graph with this [`core`].
pub(crate) fn attempt(
    state: &mut State,
    members: Vec<u32>,
    target: &mut impl Target,
    rng: &mut Stream,
) -> Option<()> {
    let (relocations, expected, cost) = plan(state.tracked.graph(), members, rng)?;
    compound::attempt(
        state,
        target,
        (&relocations, cost),
        |graph| core(graph) == Some(expected),
        rng,
    )
}
