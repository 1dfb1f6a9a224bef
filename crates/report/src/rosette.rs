//! Places the vertices of a graph so that one of its automorphisms is a rotation.
//!
//! Each longest cycle is a regular polygon around the centre. Its radius and its angle follow the distances in the
//! graph, as in [`crate::layout`]. Shorter cycles are small polygons within those.

use std::f64::consts::TAU;

use crate::layout::distances;

/// Rounds of stress relaxation, over which the step shrinks geometrically.
const ROUNDS: i32 = 30;
/// The generator may turn the picture by any number of steps that is prime to its order. So many of those are tried.
const MOST_TURNS: usize = 16;
/// The least distance between two dots, for a graph of radius 1 and N vertices, is this over √N.
const SPACING: f64 = 1.0;

type Point = [f64; 2];

fn turned([x, y]: Point, [sin, cos]: [f64; 2]) -> Point {
    [cos * x - sin * y, sin * x + cos * y]
}

fn length([x, y]: Point) -> f64 {
    x.hypot(y).max(1e-9)
}

fn are_coprime(a: usize, b: usize) -> bool {
    if b == 0 { a == 1 } else { are_coprime(b, a % b) }
}

/// The first vertex of one polygon, a vertex of another with its place there, and their distance in the graph.
struct Pair {
    from: usize,
    to: [usize; 2],
    distance: f64,
}

/// The first corner of each polygon, and the stress that is left.
fn relax(pairs: &[Pair], count: usize, turns: &[[f64; 2]]) -> (Vec<Point>, f64) {
    let spiral = |rank: usize| {
        turned([1.0 + (rank as f64).sqrt(), 0.0], (2.4 * rank as f64).sin_cos().into())
    };
    let mut corners = Vec::from_iter((0..count).map(spiral));
    let widest = pairs.iter().map(|pair| pair.distance.powi(2)).fold(1.0, f64::max);
    let gap = |corners: &[Point], pair: &Pair| {
        let other = turned(corners[pair.to[0]], turns[pair.to[1]]);
        [0, 1].map(|axis| corners[pair.from][axis] - other[axis])
    };
    for round in 0..ROUNDS {
        let step = widest * (0.01 / widest).powf(f64::from(round) / f64::from(ROUNDS - 1));
        for pair in pairs {
            let gap = gap(&corners, pair);
            let pull =
                (step / pair.distance.powi(2)).min(1.0) * (1.0 - pair.distance / length(gap)) / 2.0;
            corners[pair.from] = [0, 1].map(|axis| corners[pair.from][axis] - pull * gap[axis]);
        }
    }
    let stress =
        pairs.iter().map(|pair| (length(gap(&corners, pair)) / pair.distance - 1.0).powi(2)).sum();
    (corners, stress)
}

/// Pushes polygons apart where their dots would cover each other, and away from the centre.
fn separate(corners: &mut [Point], turns: &[[f64; 2]], least: f64, innermost: f64) {
    for _ in 0..ROUNDS {
        for own in 0..corners.len() {
            for (other, &turn) in
                (0..corners.len()).flat_map(|other| turns.iter().map(move |it| (other, it)))
            {
                let place = turned(corners[other], turn);
                let gap = [0, 1].map(|axis| {
                    corners[own][axis] - place[axis] + 1e-6 * (own as f64 - other as f64)
                });
                let push = (least / length(gap) - 1.0).max(0.0) * f64::from(own != other) / 2.0;
                corners[own] = [0, 1].map(|axis| corners[own][axis] + push * gap[axis]);
            }
            let growth = (innermost / length(corners[own])).max(1.0);
            corners[own] = corners[own].map(|x| x * growth);
        }
    }
}

/// A place for each vertex. The `cycles` hold each once, and the longest comes first.
pub(crate) fn place(neighbours: &[Vec<usize>], cycles: &[Vec<u32>]) -> Vec<Point> {
    let (nodes, order) = (neighbours.len(), cycles[0].len());
    let (polygons, short): (Vec<_>, Vec<_>) = cycles.iter().partition(|cycle| cycle.len() == order);
    let mut pairs = Vec::new();
    for (from, polygon) in polygons.iter().enumerate() {
        let reached = distances(neighbours, polygon[0] as usize);
        // Other components lie just beyond the farthest vertex.
        let mut all = vec![reached[reached.len() - 1].1 + 1.0; nodes];
        reached.into_iter().for_each(|(vertex, distance)| all[vertex] = distance);
        for (to, other) in polygons.iter().enumerate() {
            let each = other.iter().enumerate().map(|(place, &it)| Pair {
                from,
                to: [to, place],
                distance: all[it as usize],
            });
            pairs.extend(each.filter(|pair| pair.distance > 0.0));
        }
    }
    pairs.sort_by_key(|it| {
        (((it.from * 7919 + it.to[0]) * 104_729 + it.to[1]) as u64)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    let angle = |share: f64| -> [f64; 2] { (TAU * share).sin_cos().into() };
    let layout = |steps: usize| {
        let turns =
            Vec::from_iter((0..order).map(|place| angle((place * steps) as f64 / order as f64)));
        (relax(&pairs, polygons.len(), &turns), turns)
    };
    let layouts =
        (1..=order / 2).filter(|&steps| are_coprime(steps, order)).take(MOST_TURNS).map(layout);
    let Some(((mut corners, _), turns)) = layouts.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) else {
        return Vec::new();
    };
    let radius = corners.iter().copied().map(length).fold(0.0, f64::max);
    let least = SPACING * radius / (nodes as f64).sqrt();
    // The short cycles share one ring.
    let inner = short.iter().map(|cycle| cycle.len()).sum::<usize>();
    let ring =
        |count: usize| if count > 1 { least / 2.0 / (TAU / 2.0 / count as f64).sin() } else { 0.0 };
    separate(
        &mut corners,
        &turns,
        least,
        ring(order).min(radius).max(ring(inner) + least * f64::from(inner > 0)),
    );
    let mut places = vec![[0.0; 2]; nodes];
    for (polygon, corner) in polygons.into_iter().zip(corners) {
        polygon
            .iter()
            .zip(&turns)
            .for_each(|(&vertex, &turn)| places[vertex as usize] = turned(corner, turn));
    }
    for (rank, &vertex) in short.into_iter().flatten().enumerate() {
        places[vertex as usize] = turned([0.0, -ring(inner)], angle(rank as f64 / inner as f64));
    }
    // Dots are sized for edges of length 1, and these are closer.
    places.into_iter().map(|place| place.map(|x| x / least / 2.0)).collect()
}
