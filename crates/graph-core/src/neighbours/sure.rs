//! Relocations in a sparse graph, for as long as each is sure to be accepted.
//!
//! A step of the general loop is so long that the processor holds little more than one, and waits for each row in turn.
//! This one is short enough for several to overlap.

use std::hint::select_unpredictable;

use super::lanes::{LANES, Lanes, Row};
use super::rows::Rows;
use super::{FEW, Neighbours, Vectors};
use crate::{Edge, Graph, NONE};

/// The vertices in both rows. It is 0 if just one stands for a long list.
#[inline(always)]
fn common(lanes: impl Lanes, a: &Row, b: &Row) -> u32 {
    let found = if a.0[FEW] & b.0[FEW] == NONE {
        lanes.matches_in_halves(a, b)
    } else {
        lanes.matches(a, &b.0)
    };
    found.count_ones()
}

impl Vectors {
    /// See [`crate::TrackedGraph::relocate_while_sure`].
    #[inline(always)]
    pub(crate) fn relocate_while_sure<'a, T, const SPARED: u32>(
        self,
        (graph, neighbours): (&mut Graph, &mut Neighbours),
        offers: &'a [T],
        read: impl Fn(&T) -> (u32, [u32; 2]),
        is_sure: impl Fn(&T, [[u32; 2]; 2]) -> bool,
    ) -> (u64, &'a [T]) {
        let Neighbours::Rows(Rows { rows, .. }) = neighbours else { return (0, offers) };
        let (lanes, (degrees, occupation)) = (self.0, graph.parts());
        let (rows, mut slots) = (&mut rows[..degrees.len()], occupation.slots());
        let mut left = offers;
        while let [offer, later @ ..] = left {
            let (slot, [c, d]) = read(offer);
            let (Some(new), old) = (Edge::new(c, d), slots.edge(slot)) else { break };
            let ([a, b], [c, d]) = (old.ends(), new.ends());
            let [at_a, at_b, at_c, at_d] = [a as usize, b as usize, c as usize, d as usize];
            let (rising, falling) =
                ([degrees[at_c], degrees[at_d]], [degrees[at_a] - 1, degrees[at_b] - 1]);
            let highest = (rising[0] | rising[1] | falling[0] | falling[1]) as usize;
            let is_joined = rows[at_c].0.iter().fold(false, |has, &next| has | (next == d));
            if highest >= LANES
                || is_joined
                || old.touches(c) | old.touches(d)
                || !is_sure(offer, [rising, falling])
            {
                break;
            }
            let is_on_cycle = match SPARED {
                3 => common(lanes, &rows[at_a], &rows[at_b]) != 0,
                4 => {
                    // Each other neighbour of the lesser end shares that end with the greater, and must share nothing else.
                    let (near, far) =
                        select_unpredictable(falling[0] <= falling[1], (at_a, at_b), (at_b, at_a));
                    let mut others = 0;
                    for &next in &rows[near].0[..degrees[near] as usize] {
                        let shared = common(lanes, &rows[next as usize], &rows[far]);
                        others += u32::from((shared != 1) & (next as usize != far));
                    }
                    others > 0
                }
                _ => false,
            };
            if is_on_cycle {
                break;
            }
            [degrees[at_a], degrees[at_b]] = falling;
            [degrees[at_c], degrees[at_d]] = [rising[0] + 1, rising[1] + 1];

            lanes.remove(&mut rows[at_a], b);
            lanes.remove(&mut rows[at_b], a);
            lanes.insert(&mut rows[at_c], d);
            lanes.insert(&mut rows[at_d], c);
            slots.replace(slot as usize, new);
            left = later;
        }
        ((offers.len() - left.len()) as u64, left)
    }
}
