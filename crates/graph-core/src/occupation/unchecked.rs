//! Relocations under a sum over degrees, without bounds checks or calls.
//!
//! Such a step is so short that they, and the registers that they hold, take a fifth of its time. Builds
//! with debug assertions still make the checks.

#![expect(unsafe_code)]

use super::Occupation;
use crate::{Edge, Graph};

impl Graph {
    /// See [`crate::TrackedGraph::relocate_by_degrees`].
    #[inline(always)]
    pub(crate) fn relocate_by_degrees<'a, T>(
        &mut self,
        (rises, factor): (&[f64], f64),
        offers: &'a [T],
        read: impl Fn(&'a T) -> (u32, [u32; 2], &'a [f64; 2]),
    ) -> (u64, &'a [T]) {
        let (degrees, Occupation { edges, next, heads, multiplier, shift, .. }) = self.parts();
        let (edges, next, heads) = (&mut edges[..], &mut next[..], &mut heads[..]);
        let (multiplier, shift) = (*multiplier, *shift);
        let bucket = |edge: Edge| super::bucket(edge, multiplier, shift);
        assert!(rises.len() >= edges.len().min(degrees.len().saturating_sub(1)));
        let (mut left, mut failures) = (offers, 0);
        'offers: while let [offer, later @ ..] = left {
            let ((slot, [c, d], [high, low]), undone) = (read(offer), left);
            let (slot, [c, d]) = (slot as usize, [c.min(d), c.max(d)]);
            assert!(slot < edges.len() && (d as usize) < degrees.len());
            left = later;
            let Some(new) = Edge::new(c, d) else {
                failures += 1;
                continue;
            };
            let (old, [c, d]) = (edges[slot], [c as usize, d as usize]);
            let [a, b] = [(old.key() >> 32) as usize, old.key() as u32 as usize];
            // SAFETY:
            // - `heads` has a place for each bucket, and `next` for each slot.
            // - The chain of an edge's bucket gets to its slot through slots alone.
            // - The ends of edges are vertices, as are c < d.
            // - Without the old edge, each of the four ends lacks an edge and a neighbour. So its degree is
            //   below M and N - 1, and has a rise.
            unsafe {
                let mut other = *heads.get_unchecked(bucket(new)) as usize;
                while let Some(&edge) = edges.get(other) {
                    if edge == new {
                        failures += 1;
                        continue 'offers;
                    }
                    other = *next.get_unchecked(other) as usize;
                }
                *degrees.get_unchecked_mut(a) -= 1;
                *degrees.get_unchecked_mut(b) -= 1;
                let rise = |end: usize| *rises.get_unchecked(*degrees.get_unchecked(end) as usize);
                let cost = factor * ((rise(c) + rise(d)) - (rise(a) + rise(b)));
                if cost <= *low {
                    *degrees.get_unchecked_mut(c) += 1;
                    *degrees.get_unchecked_mut(d) += 1;
                    let after = *next.get_unchecked(slot);
                    let mut link = heads.get_unchecked_mut(bucket(old));
                    while let earlier = *link as usize
                        && earlier != slot
                    {
                        link = next.get_unchecked_mut(earlier);
                    }
                    (*link, edges[slot]) = (after, new);
                    *next.get_unchecked_mut(slot) =
                        std::mem::replace(heads.get_unchecked_mut(bucket(new)), slot as u32);
                    continue;
                }
                *degrees.get_unchecked_mut(a) += 1;
                *degrees.get_unchecked_mut(b) += 1;
                if cost < *high {
                    left = undone;
                    break;
                }
                failures += 1;
            }
        }
        ((offers.len() - left.len() - failures) as u64, left)
    }
}
