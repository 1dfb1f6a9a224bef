//! Families of ordered graphs, for scouts to start from.

use graphgas_graph_core::{Edge, Graph, Size};
use rand::seq::index::sample;

use super::blocks::Table;
use crate::base::counting::{ln_choices, ln_factorial};
use crate::base::random::Stream;

/// Of more numbers of hubs than this, only some are tried.
const MOST_CROWNS: usize = 16;

/// A recipe for graphs of any size that it has room for. Where it leaves a choice, that is random.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Random,
    Star,
    Clique,
    /// Equal pieces on some of the vertices. Those that just fit are cliques.
    Pieces {
        count: u64,
        nodes: u64,
    },
    /// Equal classes of vertices, with edges only between classes.
    Classes {
        count: u64,
        nodes: u64,
    },
    /// Hubs that share their leaves.
    Hubs {
        count: u64,
        nodes: u64,
    },
    Stars {
        count: u64,
    },
    /// Hubs that have all the vertices, over a random graph.
    Crowned {
        count: u64,
    },
    /// Paths of `each` edges, beside a random core on all other vertices.
    Dust {
        count: u64,
        each: u64,
    },
    /// Complete bipartite pieces with two equal sides.
    Bicliques {
        side: u64,
    },
    /// Even degrees on some of the vertices.
    Even {
        nodes: u64,
    },
    /// One of a two-mode graph. Of the others, only the first three serve there.
    Table(Table),
}

/// The rough shares of `total` among `count`.
fn shares(total: u64, count: u64) -> impl Iterator<Item = u64> + Clone {
    (0..count).map(move |index| total / count + u64::from(index < total % count))
}

fn pairs(nodes: u64) -> u64 {
    nodes * nodes.saturating_sub(1) / 2
}

/// Those of a random graph on so many vertices, from the `first` on.
fn random_ends(first: u64, nodes: u64, edges: u64, rng: &mut Stream) -> Vec<(u64, u64)> {
    let sites = sample(rng, pairs(nodes) as usize, edges as usize).into_iter();
    let ends = sites.filter_map(|site| Edge::from_site(site as u64)).map(Edge::ends);
    ends.map(|[a, b]| (first + u64::from(a), first + u64::from(b))).collect()
}

/// 1 to 6, and then in steps of a half up to `most`.
pub(crate) fn counts(most: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(1), |&count| {
        Some(if count < 6 { count + 1 } else { count + count / 2 })
    })
    .take_while(move |&count| count <= most)
}

impl Shape {
    /// The shapes that have room at this size.
    pub(crate) fn all(size: Size) -> Vec<Self> {
        if size.space().modes().is_some() {
            let tables = Table::all(size, counts).into_iter().map(Self::Table);
            return [Self::Random, Self::Star, Self::Clique].into_iter().chain(tables).collect();
        }
        let (all, edges) = (u64::from(size.nodes()), u64::from(size.edges()));
        // On as few vertices as will do, and on all.
        let tight_and_loose = |shape: &dyn Fn(u64) -> Self| {
            let (mut low, mut high) = (0, all);
            while high - low > 1 {
                let middle = (low + high) / 2;
                *(if shape(middle).fits(size) { &mut high } else { &mut low }) = middle;
            }
            [shape(high), shape(all)]
        };
        let mut shapes = vec![Self::Random, Self::Star, Self::Clique];
        let of_small = |each: u64| [edges.div_ceil(pairs(each)), all / each];
        for count in counts(edges.min(all / 2)).skip(1).chain((3..=6).flat_map(of_small)) {
            shapes.extend(tight_and_loose(&|nodes| Self::Pieces { count, nodes }));
        }
        for count in 2..=4 {
            shapes.extend(tight_and_loose(&|nodes| Self::Classes { count, nodes }));
        }
        for count in counts(edges.isqrt().max(2 * edges / all)).skip(1) {
            shapes.extend(tight_and_loose(&|nodes| Self::Hubs { count, nodes }));
        }
        shapes.extend(counts(edges / 2).skip(1).map(|count| Self::Stars { count }));
        shapes.push(Self::Stars { count: all.saturating_sub(edges) });
        for nodes in counts(all).map(|degree| (2 * edges).div_ceil(degree).min(all)) {
            shapes.extend([Self::Even { nodes }, Self::Pieces { count: 1, nodes }]);
        }
        let mut distinct = Vec::new();
        for shape in shapes.into_iter().filter(|shape| shape.fits(size)) {
            if !distinct.contains(&shape) && shape != (Self::Pieces { count: 1, nodes: all }) {
                distinct.push(shape);
            }
        }
        distinct
    }

    /// The crystals of a graph whose degrees are all about the mean.
    pub(crate) fn regular(size: Size) -> Vec<Self> {
        let (nodes, side) = (u64::from(size.nodes()), size.mean_degree().round() as u64);
        let shapes = [Self::Pieces { count: nodes / (side + 1), nodes }, Self::Bicliques { side }];
        shapes.into_iter().filter(|shape| shape.fits(size)).collect()
    }

    /// Where there are more edges than one star takes, hubs may form one by one, and each number of them is a phase.
    pub(crate) fn crowned(size: Size) -> Vec<Self> {
        let all = (1..u64::from(size.nodes() / 2)).map(|count| Self::Crowned { count });
        let fitting = Vec::from_iter(all.take_while(|shape| shape.fits(size)));
        fitting.iter().copied().step_by(fitting.len().div_ceil(MOST_CROWNS).max(1)).collect()
    }

    /// A dense graph sheds a small piece only when several vertices are bare at once, which chains do
    /// not wait for.
    pub(crate) fn dusty(size: Size) -> Vec<Self> {
        let of_paths = |each: u64| {
            let fitting =
                (1..).map(|count| Self::Dust { count, each }).take_while(|shape| shape.fits(size));
            let most = fitting.count() as u64;
            counts(most.saturating_sub(1))
                .chain([most])
                .map(move |count| Self::Dust { count, each })
        };
        (1..=4).flat_map(of_paths).filter(|shape| shape.fits(size)).collect()
    }

    /// The sizes of its groups of vertices.
    pub(super) fn groups(self, size: Size) -> Vec<u64> {
        match self {
            Self::Pieces { count, nodes } | Self::Classes { count, nodes } => {
                shares(nodes, count).collect()
            }
            Self::Hubs { count, nodes } => vec![count, nodes.saturating_sub(count)],
            Self::Stars { count } => {
                shares(size.edges().into(), count).map(|arms| arms + 1).collect()
            }
            Self::Dust { count, each } => {
                let core = u64::from(size.nodes()) - count * (each + 1);
                (0..count).map(|_| each + 1).chain([core]).collect()
            }
            Self::Bicliques { side } => {
                vec![side; (u64::from(size.nodes()) / (2 * side) * 2) as usize]
            }
            Self::Even { nodes } => vec![nodes],
            Self::Crowned { count } => vec![count, u64::from(size.nodes()) - count],
            Self::Star => vec![1, size.degree_bound().into()],
            Self::Clique => vec![((8 * u64::from(size.edges()) + 1).isqrt().div_ceil(2))],
            Self::Random | Self::Table(_) => vec![size.nodes().into()],
        }
    }

    fn sites_between(groups: &[u64]) -> u64 {
        pairs(groups.iter().sum()) - groups.iter().copied().map(pairs).sum::<u64>()
    }

    fn fits(self, size: Size) -> bool {
        let edges = u64::from(size.edges());
        match self {
            Self::Random | Self::Star | Self::Clique | Self::Table(_) => true,
            Self::Pieces { count, nodes } => {
                let room = |extra: u64| pairs(nodes / count + extra);
                count > 0 && edges <= nodes % count * room(1) + (count - nodes % count) * room(0)
            }
            Self::Classes { .. } | Self::Hubs { .. } => {
                let groups = self.groups(size);
                groups.iter().sum::<u64>() <= size.nodes().into()
                    && edges <= Self::sites_between(&groups)
            }
            Self::Stars { count } => {
                (2..=edges).contains(&count) && edges + count <= size.nodes().into()
            }
            Self::Dust { count, each } => {
                let core = u64::from(size.nodes()).checked_sub(count * (each + 1));
                let rest = edges.checked_sub(count * each);
                count > 0 && core.zip(rest).is_some_and(|(core, rest)| rest <= pairs(core))
            }
            Self::Bicliques { side } => (2..=u64::from(size.nodes() / 2)).contains(&side),
            Self::Crowned { count } => {
                size.sites() - pairs(u64::from(size.nodes()) - count) < edges
            }
            Self::Even { nodes } => nodes >= 2 && edges <= pairs(nodes),
        }
    }

    /// The edges of each piece: as even as their room allows.
    fn edges_of_pieces(groups: &[u64], size: Size) -> Vec<u64> {
        let mut left = u64::from(size.edges());
        let mut edges = vec![0; groups.len()];
        for (index, &nodes) in groups.iter().enumerate().rev() {
            edges[index] = left.div_ceil(index as u64 + 1).min(pairs(nodes));
            left -= edges[index];
        }
        edges
    }

    /// Roughly the logarithm of the number of its labelled graphs.
    pub(crate) fn entropy(self, size: Size) -> f64 {
        let (nodes, edges, groups) =
            (f64::from(size.nodes()), f64::from(size.edges()), self.groups(size));
        let unused = nodes - groups.iter().sum::<u64>() as f64;
        let labellings = ln_factorial(nodes)
            - ln_factorial(unused.max(0.0))
            - groups.iter().map(|&group| ln_factorial(group as f64)).sum::<f64>();
        let within = match self {
            Self::Random => f64::INFINITY,
            Self::Table(table) => table.entropy(size),
            Self::Star | Self::Clique => 0.0,
            Self::Bicliques { .. } => {
                -ln_factorial(groups.len() as f64 / 2.0) - groups.len() as f64 / 2.0 * 2_f64.ln()
            }
            Self::Dust { count, each } => {
                let trees = (count * (each - 1)) as f64 * ((each + 1) as f64).ln();
                let core =
                    ln_choices(pairs(groups[count as usize]) as f64, edges - (count * each) as f64);
                trees + core - ln_factorial(count as f64)
            }
            Self::Pieces { count, .. } => {
                let pieces = groups.iter().zip(Self::edges_of_pieces(&groups, size));
                let of_piece =
                    |(&nodes, edges): (&u64, u64)| ln_choices(pairs(nodes) as f64, edges as f64);
                pieces.map(of_piece).sum::<f64>() - ln_factorial(count as f64)
            }
            Self::Classes { .. } | Self::Hubs { .. } => {
                ln_choices(Self::sites_between(&groups) as f64, edges)
            }
            Self::Crowned { .. } => {
                let rest = pairs(groups[1]) as f64;
                ln_choices(rest, edges + rest - size.sites() as f64)
            }
            Self::Stars { count } => {
                count as f64 * (groups[0] as f64).ln() - ln_factorial(count as f64)
            }
            Self::Even { nodes } => {
                // Each degree that is held costs the width of its distribution.
                let (sites, nodes) = (pairs(nodes) as f64, nodes as f64);
                let variance = 2.0 * edges / nodes * (1.0 - edges / sites);
                (ln_choices(sites, edges)
                    - nodes * (1.0 + std::f64::consts::TAU * variance).ln() / 2.0)
                    .max(0.0)
            }
        };
        (labellings + within).min(ln_choices(size.sites() as f64, edges))
    }

    /// One of its graphs. O(N + M).
    pub(crate) fn build(self, size: Size, rng: &mut Stream) -> Graph {
        let groups = self.groups(size);
        let firsts =
            groups.iter().scan(0, |next, &group| Some(std::mem::replace(next, *next + group)));
        let mut ends: Vec<(u64, u64)> = Vec::new();
        match self {
            Self::Random => return Graph::random(size, rng),
            Self::Star => return Graph::star(size),
            Self::Table(table) => return table.build(size, rng),
            Self::Clique => return Graph::clique(size),
            Self::Even { nodes } => {
                let even = Graph::even(Size::new(nodes, size.edges().into()).unwrap_or(size));
                ends.extend(
                    even.edges()
                        .iter()
                        .map(|edge| edge.ends().map(u64::from))
                        .map(<(u64, u64)>::from),
                );
            }
            Self::Dust { count, each } => {
                let core = count * (each + 1);
                ends.extend(
                    (0..core)
                        .filter(|vertex| vertex % (each + 1) < each)
                        .map(|vertex| (vertex, vertex + 1)),
                );
                ends.extend(random_ends(
                    core,
                    groups[count as usize],
                    u64::from(size.edges()) - ends.len() as u64,
                    rng,
                ));
            }
            // It may have other numbers of edges, and serves only as a model for a graph with given degrees.
            Self::Bicliques { side } => {
                let piece = |first: u64| {
                    (0..side * side).map(move |at| (first + at / side, first + side + at % side))
                };
                let pairs = firsts.step_by(2).flat_map(piece).map(|(a, b)| (a as u32, b as u32));
                return Graph::from_pairs(size.nodes(), pairs)
                    .unwrap_or_else(|_| Graph::random(size, rng));
            }
            Self::Crowned { count } => {
                ends.extend(
                    (0..count).flat_map(|hub| {
                        (hub + 1..count + groups[1]).map(move |other| (hub, other))
                    }),
                );
                ends.extend(random_ends(
                    count,
                    groups[1],
                    u64::from(size.edges()) - ends.len() as u64,
                    rng,
                ));
            }
            Self::Stars { .. } => {
                for (hub, &group) in firsts.zip(&groups) {
                    ends.extend((1..group).map(|arm| (hub, hub + arm)));
                }
            }
            Self::Pieces { .. } => {
                for ((first, &group), edges) in
                    firsts.zip(&groups).zip(Self::edges_of_pieces(&groups, size))
                {
                    ends.extend(random_ends(first, group, edges, rng));
                }
            }
            Self::Classes { .. } | Self::Hubs { .. } => {
                // Each class has a rectangle of sites with all the vertices before it.
                let rectangles: Vec<_> = firsts.zip(&groups).collect();
                for site in
                    sample(rng, Self::sites_between(&groups) as usize, size.edges() as usize)
                {
                    let mut rest = site as u64;
                    ends.extend(rectangles.iter().find_map(|&(first, &group)| {
                        let inside =
                            (rest < first * group).then(|| (rest % first, first + rest / first));
                        rest = rest.saturating_sub(first * group);
                        inside
                    }));
                }
            }
        }
        let graph =
            Graph::from_pairs(size.nodes(), ends.into_iter().map(|(a, b)| (a as u32, b as u32)));
        graph.ok().filter(|graph| graph.size() == size).unwrap_or_else(|| Graph::random(size, rng))
    }
}

/// The graph of the vacant sites. O(N²).
pub(crate) fn complement(graph: &Graph) -> Graph {
    let vacant = graph.space().all_sites().filter(|&site| !graph.contains(site));
    Graph::from_sites(graph.space(), vacant).unwrap_or_else(|_| graph.clone())
}
