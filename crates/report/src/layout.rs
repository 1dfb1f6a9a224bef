//! Places the vertices of a graph in the plane, the same way every time.

use std::collections::VecDeque;

/// Rounds of stress relaxation, over which the step shrinks geometrically.
const ROUNDS: i32 = 40;
/// A vertex with this many leaves is drawn as a star.
const FEWEST_ARMS: usize = 8;
/// The space between components, in edge lengths.
const GAP: f64 = 0.7;

/// The vertices that `start` reaches, each with its distance.
pub(crate) fn distances(neighbours: &[Vec<usize>], start: usize) -> Vec<(usize, f64)> {
    let mut seen = vec![false; neighbours.len()];
    let (mut queue, mut reached) = (VecDeque::from([(start, 0.0)]), Vec::new());
    seen[start] = true;
    while let Some((vertex, distance)) = queue.pop_front() {
        reached.push((vertex, distance));
        let new =
            neighbours[vertex].iter().filter(|&&next| !std::mem::replace(&mut seen[next], true));
        queue.extend(new.map(|&next| (next, distance + 1.0)));
    }
    reached
}

/// Makes distances on the page follow distances in the graph, pair by pair, as Zheng, Pawar and
/// Goodman (2019) do.
fn relax(neighbours: &[Vec<usize>], members: &[usize], places: &mut [[f64; 2]]) {
    let mut pairs = Vec::new();
    for (rank, &a) in members.iter().enumerate() {
        // A sunflower spiral: no two vertices start at one place.
        let (radius, angle) = ((rank as f64 + 0.5).sqrt(), 2.399_963 * rank as f64);
        places[a] = [radius * angle.cos(), radius * angle.sin()];
        pairs.extend(
            distances(neighbours, a)
                .into_iter()
                .filter(|&(b, _)| a < b && !is_arm(neighbours, b))
                .map(|(b, length)| (a, b, length)),
        );
    }
    pairs.sort_by_key(|&(a, b, _)| {
        ((a * 7919 + b).pow(2) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    let widest = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let step = widest * (0.02 / widest).powf(f64::from(round) / f64::from(ROUNDS - 1));
        for &(a, b, length) in &pairs {
            let gap = [0, 1].map(|axis| places[a][axis] - places[b][axis]);
            let apart = (gap[0] * gap[0] + gap[1] * gap[1]).sqrt().max(1e-9);
            let pull = (step / (length * length)).min(1.0) * (apart - length) / (2.0 * apart);
            for axis in 0..2 {
                places[a][axis] -= pull * gap[axis];
                places[b][axis] += pull * gap[axis];
            }
        }
    }
}

fn leaves(neighbours: &[Vec<usize>], hub: usize) -> impl Iterator<Item = usize> + Clone {
    neighbours[hub].iter().copied().filter(|&next| neighbours[next].len() == 1)
}

/// Whether the vertex is a leaf of a star.
fn is_arm(neighbours: &[Vec<usize>], vertex: usize) -> bool {
    matches!(neighbours[vertex][..], [hub] if leaves(neighbours, hub).nth(FEWEST_ARMS - 1).is_some())
}

/// Moves the vertices of the skeleton apart, and puts the leaves of each star on a circle around it.
fn spread_arms(neighbours: &[Vec<usize>], skeleton: &[usize], places: &mut [[f64; 2]]) {
    let count = |hub: usize| leaves(neighbours, hub).count();
    let radius = |hub: usize| 0.55 * (count(hub) as f64).sqrt();
    let widest = skeleton.iter().map(|&hub| radius(hub)).fold(0.0, f64::max);
    let hubs = skeleton.iter().filter(|&&hub| count(hub) >= FEWEST_ARMS);
    let apart = widest * if hubs.clone().count() > 1 { 1.6 } else { 0.9 };
    skeleton.iter().for_each(|&vertex| places[vertex] = places[vertex].map(|x| x * apart));
    for &hub in hubs {
        let ([x, y], turn, radius) =
            (places[hub], std::f64::consts::TAU / count(hub) as f64, radius(hub));
        for (rank, leaf) in leaves(neighbours, hub).enumerate() {
            let (sin, cos) = (turn * rank as f64).sin_cos();
            places[leaf] = [x + radius * cos, y + radius * sin];
        }
    }
}

/// Lays a component's long axis flat with its corner at the origin, and returns its extent.
fn settle(members: &[usize], places: &mut [[f64; 2]]) -> [f64; 2] {
    let mean = |axis: usize| {
        members.iter().map(|&vertex| places[vertex][axis]).sum::<f64>() / members.len() as f64
    };
    let centre = [mean(0), mean(1)];
    let moment = |a: usize, b: usize| {
        members
            .iter()
            .map(|&vertex| (places[vertex][a] - centre[a]) * (places[vertex][b] - centre[b]))
            .sum::<f64>()
    };
    let (sin, cos) = (0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1))).sin_cos();
    for &vertex in members {
        let [x, y] = places[vertex];
        places[vertex] = [cos * x + sin * y, cos * y - sin * x];
    }
    [0, 1].map(|axis| {
        let low = members.iter().map(|&vertex| places[vertex][axis]).fold(f64::MAX, f64::min);
        members.iter().for_each(|&vertex| places[vertex][axis] -= low);
        members.iter().map(|&vertex| places[vertex][axis]).fold(0.0, f64::max)
    })
}

/// A place for each vertex, with the components on shelves, the tallest first. O(N²) for each.
pub(crate) fn place(neighbours: &[Vec<usize>]) -> Vec<[f64; 2]> {
    let mut places = vec![[f64::NAN; 2]; neighbours.len()];
    let mut components = Vec::new();
    for start in 0..neighbours.len() {
        if places[start][0].is_nan() {
            let members: Vec<usize> =
                distances(neighbours, start).into_iter().map(|reached| reached.0).collect();
            let (arms, skeleton): (Vec<usize>, Vec<usize>) =
                members.iter().partition(|&&vertex| is_arm(neighbours, vertex));
            relax(neighbours, &skeleton, &mut places);
            if !arms.is_empty() {
                spread_arms(neighbours, &skeleton, &mut places);
            }
            // A crowd needs more room than its short paths claim.
            let extent = settle(&members, &mut places);
            let zoom = (0.3 * members.len() as f64 / ((extent[0] + GAP) * (extent[1] + GAP)))
                .sqrt()
                .max(1.0);
            members.iter().for_each(|&vertex| places[vertex] = places[vertex].map(|x| x * zoom));
            components.push((extent.map(|length| length * zoom + GAP), members));
        }
    }
    components.sort_by(|a, b| b.0[1].total_cmp(&a.0[1]));
    let area: f64 = components.iter().map(|(extent, _)| extent[0] * extent[1]).sum();
    let (mut x, mut y, mut shelf) = (0.0, 0.0, 0.0_f64);
    for ([width, height], members) in components {
        if x > 0.0 && x + width > (1.7 * area).sqrt() {
            (x, y, shelf) = (0.0, y + shelf, 0.0);
        }
        members
            .iter()
            .for_each(|&vertex| places[vertex] = [places[vertex][0] + x, places[vertex][1] + y]);
        (x, shelf) = (x + width, shelf.max(height));
    }
    places
}
