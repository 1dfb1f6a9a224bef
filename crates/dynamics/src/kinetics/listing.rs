//! The n-fold way in full, for a frozen graph under any energy (Bortz, Kalos and Lebowitz, 1975).
//!
//! It works out the rate of every move. That is done only once as much has been spent without a move, so it never
//! more than doubles the cost.

use graphgas_graph_core::{Move, Size};
use rand::RngExt;

use super::{Law, Walker, Watcher, flip, hop, hops};
use crate::base::error::Outcome;
use crate::base::process::Kinetics;

/// The most moves that are listed, as a listing cannot pause: if they are quick, and if they are slow.
const MOST: [u64; 2] = [1 << 26, 1 << 10];

fn count(law: &Law<'_>, size: Size) -> u64 {
    let edges = u64::from(size.edges());
    match law.kinetics {
        Kinetics::Flip(_) => size.sites(),
        Kinetics::Relocate => edges.saturating_mul(size.sites()),
        Kinetics::Diffuse => edges * u64::from(hops(size.space())),
    }
}

pub(super) fn is_due(law: &Law<'_>, walker: &Walker) -> bool {
    let size = walker.graph().size();
    count(law, size) <= walker.pace.idle.min(MOST[usize::from(law.is_slow)])
}

/// Makes one move, unless the horizon comes first.
pub(super) fn advance(
    walker: &mut Walker,
    law: &Law<'_>,
    horizon: f64,
    watcher: Watcher<'_>,
) -> Outcome<bool> {
    let size = walker.graph().size();
    let (space, slots) = (size.space(), 0..size.edges() as usize);
    let pairs = space.all_sites();
    let (mut total, mut chosen) = (0.0, None);
    let mut consider = |walker: &mut Walker, step: Option<Move>| -> Outcome {
        let Some(step) = step else { return Ok(()) };
        let chance = (-walker.cost(law, &step)?.max(0.0)).exp();
        total += chance;
        if walker.rng.random::<f64>() * total < chance {
            chosen = Some(step);
        }
        Ok(())
    };
    match law.kinetics {
        Kinetics::Flip(_) => {
            for pair in pairs {
                consider(walker, flip(walker.graph(), pair))?;
            }
        }
        Kinetics::Relocate => {
            for (slot, pair) in slots.flat_map(|slot| pairs.clone().map(move |pair| (slot, pair))) {
                consider(walker, walker.graph().relocation(slot, pair))?;
            }
        }
        Kinetics::Diffuse => {
            for slot in slots {
                let (site, ends) =
                    (walker.graph().edges()[slot], if space.modes().is_some() { 1 } else { 2 });
                let others =
                    (0..space.nodes()).filter(|vertex| !space.vertices(site).contains(vertex));
                for pair in others
                    .flat_map(|it| (0..ends).filter_map(move |kept| hop(space, site, (kept, it))))
                {
                    consider(walker, walker.graph().relocation(slot, pair))?;
                }
            }
        }
    }
    walker.work += count(law, size).max(1);
    let comes = walker.wait(total * law.rate_of_offer(size), horizon);
    let Some(step) = chosen.filter(|_| comes) else { return Ok(false) };
    walker.cost(law, &step)?;
    Ok(walker.make(&step, watcher))
}
