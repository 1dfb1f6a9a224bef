//! The sum over the labelled graphs themselves, which serves every kind of graph and every formula.
//!
//! Without attributes the rows of a directed or two-mode graph can be renumbered at will. Only graphs whose rows have
//! falling degrees are then visited, each for all the orders of those degrees.

use graphgas_graph_core::{Edge, Graph, Size};
use rayon::prelude::*;

use crate::interrupt;

/// The most graphs that are visited, times their vertices and edges. That takes about a minute.
const MOST_WORK: f64 = 1e9;
/// The same for about a second.
const QUICK_WORK: f64 = 2e7;
/// The sites are listed, so there can be only so many.
const MOST_SITES: u64 = 10_000;
/// What a graph costs beside its vertices and edges.
const OVERHEAD: f64 = 10.0;

/// The graphs that have so many of the sites in each of some stretches of the list.
type Piece = Vec<(std::ops::Range<usize>, usize)>;

fn choices(all: usize, chosen: usize) -> f64 {
    (0..chosen.min(all.saturating_sub(chosen)))
        .fold(f64::from(chosen <= all), |ways, at| ways * (all - at) as f64 / (at + 1) as f64)
}

pub(crate) fn is_quick(size: Size, has_attributes: bool) -> bool {
    Plan::within(QUICK_WORK, size, has_attributes).is_some()
}

struct Plan {
    /// Row by row, if they have rows.
    sites: Vec<Edge>,
    /// Each with the graphs that one of its own stands for.
    pieces: Vec<(Piece, f64)>,
    /// The graphs that can still be afforded.
    room: f64,
}

impl Plan {
    /// It is `None` if it would take too long.
    fn new(size: Size, has_attributes: bool) -> Option<Self> {
        Self::within(MOST_WORK, size, has_attributes)
    }

    fn within(work: f64, size: Size, has_attributes: bool) -> Option<Self> {
        let (space, edges) = (size.space(), size.edges() as usize);
        let sites = (size.sites() <= MOST_SITES).then(|| Vec::from_iter(space.all_sites()))?;
        let room = work / (f64::from(size.nodes() + size.edges()) + OVERHEAD);
        let (all, mut plan) = (sites.len(), Self { sites, pieces: Vec::new(), room });
        if edges == 0 {
            plan.add(Vec::new(), 1.0)?;
        } else if has_attributes || space.is_undirected() {
            (0..=all - edges).try_for_each(|first| {
                plan.add(vec![(first..first + 1, 1), (first + 1..all, edges - 1)], 1.0)
            })?;
        } else {
            let side = usize::from(space.sides()[1] > space.sides()[0]);
            plan.sites.sort_by_key(|site| site.ends()[side]);
            let rows = space.sides()[side] as usize;
            plan.add_degrees([rows, all / rows], &mut Vec::new(), edges)?;
        }
        Some(plan)
    }

    fn add(&mut self, piece: Piece, copies: f64) -> Option<()> {
        self.room -=
            piece.iter().map(|(sites, count)| choices(sites.len(), *count)).product::<f64>();
        self.pieces.push((piece, copies));
        (self.room >= 0.0).then_some(())
    }

    /// Adds each way to go on from some falling degrees with the edges that are `left`.
    fn add_degrees(
        &mut self,
        shape @ [rows, length]: [usize; 2],
        degrees: &mut Vec<usize>,
        left: usize,
    ) -> Option<()> {
        if left == 0 {
            let rows_for = |degree: usize| rows - degrees.partition_point(|&it| it > degree);
            let copies = degrees
                .chunk_by(|a, b| a == b)
                .map(|same| choices(rows_for(same[0]), same.len()))
                .product();
            let piece = degrees
                .iter()
                .enumerate()
                .map(|(row, &count)| (row * length..(row + 1) * length, count));
            return self.add(piece.collect(), copies);
        }
        let highest = degrees.last().map_or(length, |&last| last).min(left);
        for degree in left.div_ceil(rows - degrees.len())..=highest {
            degrees.push(degree);
            self.add_degrees(shape, degrees, left - degree)?;
            degrees.pop();
        }
        Some(())
    }
}

/// Whether the sum ends within about a minute.
pub(crate) fn is_affordable(size: Size, has_attributes: bool) -> bool {
    Plan::new(size, has_attributes).is_some()
}

/// The most edges up to which it does.
pub(crate) fn edge_limit(size: Size, has_attributes: bool) -> u32 {
    let is_within = |&edges: &u32| {
        size.with_edges(edges.into()).is_ok_and(|it| is_affordable(it, has_attributes))
    };
    (1..).take_while(is_within).last().unwrap_or(0)
}

/// Calls `visit` with the graph for each way to add so many of the `open` sites, and then the rest of a piece.
fn fill(
    graph: &mut Graph,
    (open, count): (&[Edge], usize),
    rest: (&[Edge], &[(std::ops::Range<usize>, usize)]),
    visit: &mut impl FnMut(&Graph),
) {
    if count == 0 {
        return match rest.1.split_first() {
            Some(((sites, count), later)) => {
                fill(graph, (&rest.0[sites.clone()], *count), (rest.0, later), visit)
            }
            None => visit(graph),
        };
    }
    for (place, &site) in open[..=open.len() - count].iter().enumerate() {
        graph.apply(&graph.addition(site).expect("each site comes once"));
        fill(graph, (&open[place + 1..], count - 1), rest, visit);
        graph.apply(&graph.removal(graph.edges().len() - 1).expect("it has just been added"));
    }
}

/// Folds (a graph, those that it stands for) over all of them, into one result for each piece. There are none if
/// that is not [affordable](is_affordable).
pub(crate) fn fold<T: Default + Send>(
    size: Size,
    has_attributes: bool,
    visit: impl Fn(&mut T, &Graph, f64) + Sync,
) -> Vec<T> {
    let Some(Plan { sites, pieces, .. }) = Plan::new(size, has_attributes) else {
        return Vec::new();
    };
    let of_piece = |(piece, copies): &(Piece, f64)| {
        let (mut result, mut graph) =
            (T::default(), Graph::from_sites(size.space(), []).expect("it has no edge"));
        fill(&mut graph, (&[], 0), (&sites, piece), &mut |graph| {
            interrupt::check();
            visit(&mut result, graph, *copies);
        });
        result
    };
    pieces.par_iter().map(of_piece).collect()
}
