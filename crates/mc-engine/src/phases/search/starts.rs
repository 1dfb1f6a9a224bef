//! Which ordered graphs are worth a scout.

use graphgas_analysis::tolerance;
use std::mem::discriminant;

use graphgas_graph_core::{Graph, Size, Tracking};

use super::lifts::Lift;
use super::shapes::{Shape, complement};
use crate::base::counting::ln_choices;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::phases::system::System;

/// Where the edges vary, a number of them gets no scout if all its graphs together, at the lowest
/// energy seen there, would still be lighter than some start by this many e-folds.
const HOPELESS: f64 = 30.0;
/// The ratio between the odds of an edge in one random start and the next.
const ODDS: f64 = 1.25;
/// How many of each family the thorough search tries.
const RUNNERS_UP: usize = 4;
/// The classes of vertices that get a turn at the head of each shape, beside the last, unless graphs are dear.
const PLACINGS: usize = 4;

/// A shape at a size, or the complement of one.
#[derive(Debug, Clone, Copy)]
struct Candidate {
    shape: Shape,
    /// In a directed graph, all but the random one have one.
    lift: Option<Lift>,
    size: Size,
    is_complement: bool,
}

impl Candidate {
    fn random(size: Size) -> Self {
        Self { shape: Shape::Random, lift: None, size, is_complement: false }
    }

    /// Those that the undirected `shapes` give in a space of any kind.
    fn all(size: Size, is_complement: bool, shapes: impl Fn(Size) -> Vec<Shape>) -> Vec<Self> {
        let all = match size.space().is_directed() {
            true => Lift::of_all(size, shapes),
            false => shapes(size).into_iter().map(|shape| (shape, None)).collect(),
        };
        let all = all.into_iter().map(|(shape, lift)| Self { shape, lift, size, is_complement });
        all.filter(|candidate| !candidate.is_random()).collect()
    }

    fn is_random(self) -> bool {
        self.shape == Shape::Random && self.lift.is_none()
    }

    fn entropy(self) -> f64 {
        self.shape.entropy(self.lift.and_then(|lift| lift.base(self.size)).unwrap_or(self.size))
    }
}

/// The ln weight of one graph, and roughly that of all of its kind.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rating {
    pub single: f64,
    pub total: f64,
}

/// The candidates of an ensemble, by number of edges. The random graph leads each.
pub(crate) struct Starts<'a, 'e> {
    system: &'a System<'e>,
    candidates: Vec<Candidate>,
}

/// The numbers of edges to try: those at which simple shapes are full, and a spread of others.
fn edge_counts(size: Size, reach: Size) -> Vec<u64> {
    let (nodes, sites) = (u64::from(size.nodes()), size.sites());
    let within_pieces = |count: u64| {
        let of_piece =
            |piece: u64| match size.space().sides().map(|side| (u64::from(side) + piece) / count) {
                [rows, columns] if size.space().modes().is_some() => rows * columns,
                [n, _] => n * n.saturating_sub(1) / if size.space().is_directed() { 1 } else { 2 },
            };
        (0..count).map(of_piece).sum::<u64>()
    };
    let mut counts =
        vec![size.edges().into(), 0, nodes / 8, nodes / 2, nodes - 1, nodes, 2 * nodes, 4 * nodes];
    counts.extend([8, 4, 3, 2].map(within_pieces));
    counts.extend([2, 3, 8].map(|count| sites - within_pieces(count)));
    counts.push(reach.edges().into());
    if !size.space().is_undirected() {
        // An ordering or a staircase, and the stars of either side.
        counts.extend([sites / 2].into_iter().chain(size.space().sides().map(u64::from)));
    }
    counts.retain(|&edges| edges <= reach.edges().into());
    counts.sort_unstable();
    counts.dedup();
    counts
}

/// Numbers of edges at even steps in the logarithm of the odds that a site has one.
fn close_counts(reach: Size) -> impl Iterator<Item = u32> {
    let (sites, nodes) = (reach.sites() as f64, f64::from(reach.nodes()));
    let odds = std::iter::successors(Some(nodes / 4.0 / sites), |odds| Some(ODDS * odds));
    let counts = odds.map(move |odds| sites * odds / (1.0 + odds));
    counts
        .take_while(move |&edges| edges < f64::from(reach.edges()).min(sites - nodes / 4.0))
        .map(|edges| edges as u32)
}

impl<'a, 'e> Starts<'a, 'e> {
    pub(crate) fn new(system: &'a System<'e>) -> Self {
        let start = system.settings.size();
        let mut candidates = Vec::new();
        let counts = match system.edges_vary() {
            _ if !system.searches() => Vec::new(),
            true => edge_counts(start, system.reach),
            false => vec![start.edges().into()],
        };
        for edges in counts.into_iter().filter(|&edges| {
            u64::from(system.settings.ensemble.size_with(edges as u32).edges()) == edges
        }) {
            let vacancies = start.sites() - edges;
            let mut add = |edges: u64, is_complement: bool| {
                let size = start.with_edges(edges).unwrap_or(start);
                candidates.extend((!is_complement).then_some(Candidate::random(size)));
                candidates.extend(Candidate::all(size, is_complement, |size| {
                    let (mut shapes, has_one_mode) =
                        (Shape::all(size), size.space().is_undirected());
                    shapes.extend(
                        Shape::regular(size)
                            .into_iter()
                            .filter(|_| system.energy.keeps_degrees && has_one_mode),
                    );
                    if has_one_mode
                        && !is_complement
                        && size.mean_degree() > 2.0
                        && system.energy.tracking().includes(Tracking::COMPONENTS)
                    {
                        shapes.extend(Shape::dusty(size));
                    }
                    shapes
                }));
            };
            add(edges, false);
            if vacancies > 1 && vacancies < 2 * edges {
                add(vacancies, true);
            }
        }
        // Random graphs at many more numbers of edges, as an energy may favour any.
        let is_free = system.searches() && system.settings.ensemble.kept.is_nothing();
        for edges in close_counts(system.reach).filter(|_| is_free && system.edges_vary()) {
            let is_new = candidates.iter().all(|it| !it.is_random() || it.size.edges() != edges);
            let size = system.settings.ensemble.size_with(edges);
            candidates.extend(is_new.then_some(Candidate::random(size)));
        }
        // They come last, as stored ratings go by the order of the candidates.
        let has_crowns = system.searches() && !system.edges_vary() && !system.energy.keeps_degrees;
        if has_crowns && start.space().modes().is_none() {
            candidates.extend(Candidate::all(start, false, Shape::crowned));
        }
        Self { system, candidates }
    }

    pub(crate) fn count(&self) -> usize {
        self.candidates.len()
    }

    pub(crate) fn edges(&self, index: usize) -> u64 {
        let Candidate { size, is_complement, .. } = self.candidates[index];
        if is_complement { size.sites() - u64::from(size.edges()) } else { size.edges().into() }
    }

    pub(crate) fn build(&self, index: usize) -> Graph {
        let candidate @ Candidate { shape, lift, size, is_complement } = self.candidates[index];
        let (settings, rng) =
            (self.system.settings, &mut self.system.stream(Purpose::Start, index as u64));
        if candidate.is_random() {
            return settings.ensemble.random_graph(size.edges(), rng);
        }
        let graph = match lift {
            Some(lift) => lift.build(shape, size, rng),
            None => shape.build(size, rng),
        };
        let graph = if is_complement { complement(&graph) } else { graph };
        let graph = match self.system.energy.vertex_classes() {
            Some(classes) => self.best_placed(graph, classes),
            None => graph,
        };
        settings.ensemble.kept.nearest(graph, rng)
    }

    /// A shape has its hubs and its first piece on its first vertices. This puts the vertices there in the
    /// order of their classes, both ways and from several on, and takes the lowest energy.
    fn best_placed(&self, graph: Graph, classes: &[u32]) -> Graph {
        let mut rising = Vec::from_iter(0..graph.node_count());
        rising.sort_by_key(|&vertex| classes[vertex as usize]);
        let falling: Vec<u32> = rising.iter().rev().copied().collect();
        let firsts: Vec<usize> = rising
            .chunk_by(|&a, &b| classes[a as usize] == classes[b as usize])
            .scan(0, |next, class| Some(std::mem::replace(next, *next + class.len())))
            .collect();
        let placings = if self.system.is_dear(graph.edge_count()) { 1 } else { PLACINGS };
        let turns =
            firsts.iter().step_by(firsts.len().div_ceil(placings)).map(|&first| (&rising, first));
        let placed = turns.chain([(&falling, 0)]).filter_map(|(order, first)| {
            let mut order = [&order[first..], &order[..first]].concat();
            order.sort_by_key(|&vertex| graph.space().is_of_second_mode(vertex));
            let ties = graph.ties().map(|tie| tie.map(|vertex| order[vertex as usize]).into());
            let placed = Graph::from_ties(graph.space(), ties).ok()?;
            Some((self.system.energy.energy(&placed), placed))
        });
        let best = placed.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(graph, |best| best.1)
    }

    /// Rates the candidates that are left, and tells whether it got through them before a pause.
    pub(crate) fn rate(&self, ratings: &mut Vec<Option<Rating>>) -> Result<bool, SamplerError> {
        let (system, mut meter) = (self.system, self.system.control.meter());
        while let Some(&candidate @ Candidate { shape, is_complement, .. }) =
            self.candidates.get(ratings.len())
        {
            let index = ratings.len();
            let is_probe = !is_complement
                && matches!(
                    shape,
                    Shape::Random
                        | Shape::Star
                        | Shape::Clique
                        | Shape::Classes { count: 2, .. }
                        | Shape::Pieces { count: 2, .. }
                );
            if !is_probe && self.is_hopeless(self.edges(index), ratings) {
                ratings.push(None);
                continue;
            }
            let graph = self.build(index);
            let energy = Some(system.energy.energy(&graph)).filter(|energy| energy.is_finite());
            let edges = graph.edge_count();
            let single = system.ln_weight([
                energy.ok_or(SamplerError::EnergyNotFinite)?,
                edges.into(),
                0.0,
                0.0,
            ]);
            ratings.push(Some(Rating { single, total: single + candidate.entropy() }));
            if meter.pause_after(system.sweep(edges)) {
                break;
            }
        }
        Ok(ratings.len() >= self.candidates.len())
    }

    fn rated<'r>(
        &self,
        ratings: &'r [Option<Rating>],
    ) -> impl Iterator<Item = (usize, Rating)> + Clone + use<'r> {
        ratings
            .iter()
            .take(self.candidates.len())
            .enumerate()
            .filter_map(|(index, rating)| Some((index, (*rating)?)))
    }

    fn is_hopeless(&self, edges: u64, ratings: &[Option<Rating>]) -> bool {
        let highest =
            |values: &mut dyn Iterator<Item = f64>| values.fold(f64::NEG_INFINITY, f64::max);
        let here = self.rated(ratings).filter(|&(index, _)| self.edges(index) == edges);
        let at_best = highest(&mut here.map(|(_, rating)| rating.single))
            + ln_choices(self.system.reach.sites() as f64, edges as f64);
        // Rough entropies do not rule anything out.
        at_best + HOPELESS < highest(&mut self.rated(ratings).map(|(_, rating)| rating.single))
            && edges > 4 * u64::from(self.system.reach.nodes())
    }

    /// The random graphs that are heavier than those with the next numbers of edges, the best first.
    pub(crate) fn disordered(&self, ratings: &[Option<Rating>]) -> Vec<usize> {
        let mut random: Vec<_> =
            self.rated(ratings).filter(|&(index, _)| self.candidates[index].is_random()).collect();
        random.sort_by_key(|&(index, _)| self.edges(index));
        let total = |place: usize| random.get(place).map_or(f64::NEG_INFINITY, |one| one.1.total);
        let mut peaks: Vec<_> = (0..random.len())
            .filter(|&place| {
                total(place) > total(place.wrapping_sub(1)) && total(place) >= total(place + 1)
            })
            .map(|place| random[place])
            .filter(|&(index, _)| !self.is_hopeless(self.edges(index), ratings))
            .collect();
        peaks.sort_by(|a, b| b.1.total.total_cmp(&a.1.total));
        peaks.into_iter().map(|(index, _)| index).collect()
    }

    /// Of each family, the best by the weight of one graph and the best by that of all, or in a
    /// `thorough` search those that come next. A shape with no lower an energy than the random graph
    /// has nothing to set against its entropy.
    pub(crate) fn ordered(&self, ratings: &[Option<Rating>], thorough: bool) -> Vec<usize> {
        let mut families: Vec<Vec<(usize, Rating)>> = Vec::new();
        let mut random = f64::NEG_INFINITY;
        for (index, rating) in self.rated(ratings) {
            let family = |index: usize| {
                let Candidate { shape, lift, is_complement, .. } = self.candidates[index];
                let of_table = if let Shape::Table(table) = shape { table.family() } else { 0 };
                (discriminant(&shape), of_table, lift, is_complement)
            };
            let edges = self.edges(index);
            let is_extreme =
                self.system.edges_vary() && (edges == 0 || edges == self.system.reach.sites());
            if self.candidates[index].is_random() {
                random = rating.single;
                if is_extreme && !self.is_hopeless(edges, ratings) {
                    families.push(vec![(index, rating)]);
                }
            } else if rating.single > random + tolerance(random, 1.0)
                && !self.is_hopeless(edges, ratings)
            {
                match families.iter_mut().find(|members| family(members[0].0) == family(index)) {
                    Some(members) => members.push((index, rating)),
                    None => families.push(vec![(index, rating)]),
                }
            }
        }
        let mut chosen = Vec::new();
        for mut members in families {
            members.sort_by(|a, b| b.1.single.total_cmp(&a.1.single));
            let lowest = members[0].0;
            members.sort_by(|a, b| b.1.total.total_cmp(&a.1.total));
            match thorough {
                true => chosen.extend(
                    members
                        .iter()
                        .take(RUNNERS_UP)
                        .skip(1)
                        .map(|one| one.0)
                        .filter(|&index| index != lowest),
                ),
                false => chosen.extend([members[0].0, lowest]),
            }
        }
        chosen.dedup();
        chosen
    }
}
