//! The degrees of directed and two-mode graphs: whether any graph has them, and one that does.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use graphgas_graph_core::{Edge, Graph, Space};

/// How many graphs have some degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Realisations {
    None,
    One,
    Several,
}

/// The arcs that each tail sends, and those that its vertex receives.
fn of_tails(space: Space, degrees: &[u32]) -> Vec<(u32, u32)> {
    let received = |tail| if space.is_directed() { degrees[space.head(tail) as usize] } else { 0 };
    space.tails().map(|tail| (degrees[tail as usize], received(tail))).collect()
}

/// By the inequalities of Gale and Ryser (1957), or with the diagonal barred those of Fulkerson (1960) in the order of
/// Chen (1966). There is one graph if all are equalities (Cloteaux and others, 2014). O(N log N).
pub(super) fn realisations(space: Space, degrees: &[u32]) -> Realisations {
    let mut tails = of_tails(space, degrees);
    tails.sort_unstable_by_key(|&tail| Reverse(tail));
    // By degree: the heads that have it, and those of them whose tails have been taken.
    let (mut heads, mut taken) = (vec![0_u64; tails.len() + 1], vec![0_u64; tails.len() + 1]);
    for head in space.heads() {
        let Some(count) = heads.get_mut(degrees[head as usize] as usize) else {
            return Realisations::None;
        };
        *count += 1;
    }
    let (mut open, mut barred) = (space.heads().len() as u64, 0);
    let (mut sent, mut room, mut found) = (0, 0, Realisations::One);
    for (count, (own, received)) in (1..).zip(tails) {
        // The heads that can take one more from each of so many tails, and those that would need their own for it.
        open -= heads[count - 1];
        barred = barred - taken[count - 1] + u64::from(received as usize >= count);
        taken[received as usize] += 1;
        (sent, room) = (sent + u64::from(own), room + open);
        if sent + barred > room {
            return Realisations::None;
        } else if sent + barred < room {
            found = Realisations::Several;
        }
    }
    if sent == room { found } else { Realisations::None }
}

/// A graph with these degrees, which some graph must have (Kleitman and Wang, 1973). Each tail in turn takes the heads
/// that lack the most. O(M log N).
pub(super) fn realise(space: Space, degrees: &[u32], hubs_first: bool) -> Graph {
    let mut order = Vec::from_iter(space.tails());
    order.sort_by_key(|&tail| degrees[tail as usize]);
    if hubs_first {
        order.reverse();
    }
    let (mut lacking, mut sites) = (degrees.to_vec(), Vec::new());
    let key = |lacking: &[u32], head: u32| {
        let sends = if space.is_directed() { lacking[space.vertex(head) as usize] } else { 0 };
        (lacking[head as usize], sends, head)
    };
    let mut heads = BTreeSet::from_iter(space.heads().map(|head| key(&lacking, head)));
    for tail in order {
        let own = Some(space.head(tail)).filter(|_| space.is_directed());
        own.iter().for_each(|&head| _ = heads.remove(&key(&lacking, head)));
        let count = std::mem::take(&mut lacking[tail as usize]);
        let chosen = Vec::from_iter((0..count).filter_map(|_| Some(heads.pop_last()?.2)));
        for &head in &chosen {
            lacking[head as usize] -= 1;
            sites.extend(Edge::new(tail, head));
        }
        heads.extend(chosen.into_iter().chain(own).map(|head| key(&lacking, head)));
    }
    Graph::from_sites(space, sites).expect("a tail takes each other head at most once")
}

/// Whether a site has an arc that runs the other way.
#[inline]
pub(crate) fn is_answered(graph: &Graph, site: Edge) -> bool {
    graph.contains(graph.space().reversed(site))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn all_degrees_of_small_spaces_are_judged_and_realised_as_by_brute_force() {
        for space in [Space::directed(4), Space::two_mode(3, 4)].map(Result::unwrap) {
            let mut counts = BTreeMap::<Vec<u32>, u32>::new();
            for set in 0..1_u32 << space.sites() {
                let sites = space.all_sites().enumerate().filter(|it| set >> it.0 & 1 == 1);
                let graph = Graph::from_sites(space, sites.map(|it| it.1)).unwrap();
                *counts.entry(graph.degrees().into()).or_default() += 1;
            }
            for code in 0..5_u32.pow(space.ends()) {
                let degrees =
                    Vec::from_iter((0..space.ends()).map(|end| code / 5_u32.pow(end) % 5));
                let expected = match counts.get(&degrees) {
                    None => Realisations::None,
                    Some(1) => Realisations::One,
                    _ => Realisations::Several,
                };
                assert_eq!(realisations(space, &degrees), expected, "{degrees:?}");
                for hubs_first in
                    [false, true].into_iter().filter(|_| counts.contains_key(&degrees))
                {
                    assert_eq!(realise(space, &degrees, hubs_first).degrees(), degrees);
                }
            }
        }
    }
}
