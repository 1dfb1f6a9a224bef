//! How often a chain takes each kind of proposal.

/// The chance of one kind of block, and the bits of a random word that decide it.
pub(crate) struct Share {
    parts: u64,
    of: u64,
    lowest_bit: u32,
}

impl Share {
    pub(crate) fn is_drawn(&self, word: u64) -> bool {
        (word >> self.lowest_bit) % self.of < self.parts
    }
}

/// Where the number of edges varies, changing it matters as much as rearranging them.
const REARRANGING: Share = Share { parts: 1, of: 2, lowest_bit: 63 };
/// Of the rest in `Auto`: enough for one hub to wander, and still most steps for the others.
pub(crate) const FOCUSED: Share = Share { parts: 3, of: 8, lowest_bit: 8 };
/// Of the rest again. The remainder are plain relocations, which suit graphs without hubs.
pub(crate) const HUB_AWARE: Share = Share { parts: 3, of: 4, lowest_bit: 0 };
/// The cycles of regrowth that begin with ordinary steps. Only those change cores, but they must
/// first rebuild the caches, so they come in few long stretches.
pub(crate) const WITH_ORDINARY_STEPS: Share = Share { parts: 1, of: 16, lowest_bit: 0 };

/// In `Auto`, under an energy that sees triangles. The others are shared out as above.
const TRIADIC: Share = Share { parts: 1, of: 4, lowest_bit: 16 };
/// A chain of statistics is there for its own averages, which triangles and the number of edges move fastest.
const LEAN_TRIADIC: Share = Share { parts: 1, of: 2, lowest_bit: 16 };
const LEAN_REARRANGING: Share = Share { parts: 1, of: 16, lowest_bit: 60 };
/// Of the additions and removals, where vertices have classes.
pub(crate) const HOMOPHILOUS: Share = Share { parts: 7, of: 8, lowest_bit: 24 };

/// Of the other additions and removals in `Auto`, unless the chain is lean, and of those the ones that first add.
pub(crate) const LIFTED: Share = Share { parts: 1, of: 2, lowest_bit: 32 };
pub(crate) const ADDING: Share = Share { parts: 1, of: 2, lowest_bit: 33 };
/// Of the swaps that close paths, those that close squares, if the energy may see any.
pub(crate) const SQUARING: Share = Share { parts: 1, of: 2, lowest_bit: 34 };
/// In a directed graph, of all steps that close paths, those that make mutual pairs, and of those the ones that reverse
/// an arc instead.
pub(crate) const PAIRING: Share = Share { parts: 1, of: 4, lowest_bit: 34 };
pub(crate) const REVERSING: Share = Share { parts: 1, of: 4, lowest_bit: 36 };

/// Of the others that make mutual pairs, those that move a whole pair, unless the chain is lean.
pub(crate) const JUMPING: Share = Share { parts: 1, of: 2, lowest_bit: 38 };

/// In a walk along a formula, ahead of all others: swaps, or diffusion if that sees components. In a far tail they get on where
/// relocations cannot, as when all degrees or all sizes are at their maximum.
pub(crate) const SWAPPING: Share = Share { parts: 1, of: 8, lowest_bit: 40 };
pub(crate) const DIFFUSING: Share = Share { parts: 1, of: 2, lowest_bit: 44 };
/// The blocks of a walk along components that favour the edges of the largest, and of those that do not diffuse, the ones that move chords.
pub(crate) const SHEDDING: Share = Share { parts: 3, of: 8, lowest_bit: 45 };
pub(crate) const CHORDING: Share = Share { parts: 3, of: 4, lowest_bit: 48 };

/// For a chain that may be lean, and whose edges may vary.
pub(crate) fn triadic_and_rearranging(is_lean: bool, edges_vary: bool) -> (Share, Share) {
    match (is_lean, edges_vary) {
        (true, true) => (LEAN_TRIADIC, LEAN_REARRANGING),
        (true, false) => (LEAN_TRIADIC, REARRANGING),
        (false, _) => (TRIADIC, REARRANGING),
    }
}
