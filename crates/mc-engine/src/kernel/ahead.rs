//! Random words that are drawn some steps before they are used.
//!
//! A proposal that walks from an edge to its neighbours waits for one cache miss after another. With its words in hand it
//! can ask for that memory in stages, while earlier steps are made. What it foresees is only a guess: the step itself is
//! drawn exactly, from the graph as it is by then.

use graphgas_graph_core::Graph;
use rand::Rng;

use super::metropolis::is_large;
use crate::base::random::{Stream, below};

/// The steps by which each stage leads the next, and the steps in hand.
const LEAD: usize = 3;
const RING: usize = 16;

/// 32 random bits, for one uniform choice.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Word(u32);

impl Word {
    /// What [`Self::below`] nearly always gives.
    #[inline(always)]
    pub(crate) fn guess(self, range: u32) -> u32 {
        ((u64::from(self.0) * u64::from(range)) >> 32) as u32
    }

    /// Exactly uniform below a range that is not 0, by Lemire's multiply-and-reject.
    #[inline(always)]
    pub(crate) fn below(self, range: u32, rng: &mut Stream) -> u32 {
        let rest = self.0.wrapping_mul(range);
        if rest >= range || rest >= range.wrapping_neg() % range {
            self.guess(range)
        } else {
            below(rng, [range])[0]
        }
    }

    /// The same below a `count` that changes from step to step. It is nearly always the guess for its [`Ahead::room`].
    #[inline(always)]
    pub(crate) fn below_changing(self, count: u32, room: u32, rng: &mut Stream) -> u32 {
        match self.below(room.max(count), rng) {
            index if index < count => index,
            _ => below(rng, [count])[0],
        }
    }
}

/// The words of the coming steps, `PAIRS` pairs for each. A small graph needs none in hand.
pub(crate) struct Ahead<const PAIRS: usize>(Option<(Box<[Words<PAIRS>; RING]>, usize)>);

type Words<const PAIRS: usize> = [[Word; 2]; PAIRS];

#[inline(always)]
fn draw<const PAIRS: usize>(rng: &mut Stream) -> Words<PAIRS> {
    std::array::from_fn(|_| rng.next_u64())
        .map(|bits| [Word((bits >> 32) as u32), Word(bits as u32)])
}

impl<const PAIRS: usize> Ahead<PAIRS> {
    pub(crate) fn new(graph: &Graph, rng: &mut Stream) -> Self {
        Self(is_large(graph).then(|| (Box::new(std::array::from_fn(|_| draw(rng))), 0)))
    }

    /// A range that a count will hardly outgrow in one block of steps.
    pub(crate) fn room(&self, count: u32) -> u32 {
        if self.0.is_some() { count.saturating_add(count / 32) } else { 0 }
    }

    /// The words of this step.
    #[inline(always)]
    pub(crate) fn next(&mut self, rng: &mut Stream) -> Words<PAIRS> {
        let fresh = draw(rng);
        let Some((ring, steps)) = &mut self.0 else { return fresh };
        *steps += 1;
        std::mem::replace(&mut ring[*steps % RING], fresh)
    }

    /// Those of the steps that are due for each stage, the farthest first.
    #[inline(always)]
    pub(crate) fn coming<const STAGES: usize>(&self) -> Option<[Words<PAIRS>; STAGES]> {
        let (ring, steps) = self.0.as_ref()?;
        Some(std::array::from_fn(|stage| ring[(steps + LEAD * (STAGES - stage)) % RING]))
    }
}

#[cfg(test)]
mod tests {
    use graphgas_graph_core::Size;

    use super::*;
    use crate::base::random::{Purpose, stream};

    /// Without rejection, a third of the outcomes of the large range would be twice as likely as the others.
    #[test]
    fn choices_are_uniform_whatever_room_was_left_for_them() {
        let rng = &mut stream(1, Purpose::Chain, [0, 0]);
        for (count, room) in [(3, 0), (3, 2), (3, 5), (3 << 30, 0), (3 << 30, 7 << 29)] {
            let mut seen = [0.0_f64; 3];
            for _ in 0..90_000 {
                let [[word, _]] = draw(rng);
                seen[word.below_changing(count, room, rng) as usize % 3] += 1.0;
            }
            assert!(seen.iter().all(|it| (it - 3e4).abs() < 4.5 * 2e4_f64.sqrt()), "{seen:?}");
        }
    }

    #[test]
    fn a_step_gets_the_words_that_were_foreseen_for_it_and_no_other_step_does() {
        let rng = &mut stream(1, Purpose::Chain, [0, 0]);
        let mut ahead = Ahead::<1>::new(&Graph::star(Size::new(50_000, 10).unwrap()), rng);
        let step = |_| (ahead.next(rng)[0][0].0, ahead.coming::<2>().unwrap().map(|it| it[0][0].0));
        let steps = Vec::from_iter((0..100).map(step));
        for (now, later) in steps.iter().zip(&steps[LEAD..]) {
            assert_eq!(now.1[1], later.0);
        }
        assert_eq!(std::collections::BTreeSet::from_iter(steps.iter().map(|it| it.0)).len(), 100);
    }
}
