//! The paths between a phase and an ensemble of known weight.

use graphgas_energies::Census;
use graphgas_graph_core::{Edge, OrderParameter, TrackedGraph, Tracking};
use rand::Rng;

use crate::base::error::SamplerError;
use crate::base::random::{Purpose, stream};
use crate::chain::walker::{STEPS_PER_SWAP, SavedChain, Walker};
use crate::ensemble::cell::Cell;
use crate::phases::cloud::Cloud;
use crate::phases::system::System;
use crate::pull::{Leg, Path, Stages};
use crate::targets::confined::{Confined, Ruler, Spring};
use crate::targets::pin::{Pin, random_matching};
use crate::targets::reference::Reference;

/// Where a path begins.
#[derive(Debug, Clone)]
pub(crate) enum Anchor {
    /// At β = 0, where all graphs can be counted. β first grows in steps of `first_beta`, and then
    /// geometrically. The path keeps to the phase's cell if that holds the random graphs.
    Heat { first_beta: f64, log_fugacity: f64, is_confined: bool, tow: Option<Tow> },
    /// At one graph of the phase, to which a pin holds with `grip` T for each edge.
    Graph { edges: Vec<Edge>, grip: f64 },
    /// At all the labellings of one graph, which its degrees determine, and at a β that freezes the phase into it.
    Ground { edges: Vec<Edge>, beta: f64 },
}

impl Anchor {
    /// Whether both are the same kind of route, of which a phase has one at most.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Heat { tow: own, .. }, Self::Heat { tow, .. }) => {
                own.map(|it| it.on.is_some()) == tow.map(|it| it.on.is_some())
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// A spring that holds an order parameter, or else the energy, at its hot value while the graph cools, and then tows it
/// over the barrier to the phase's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tow {
    pub on: Option<OrderParameter>,
    pub from: f64,
    pub to: f64,
    /// The typical change of the energy in a move, at those two.
    pub steps: Option<[f64; 2]>,
}

impl Tow {
    /// The places on the path at which the spring is tight, the graph is cold, and the spring has arrived.
    const MARKS: [f64; 3] = [0.0625, 0.25, 0.875];

    fn spring(self, x: f64, beta: f64) -> Spring {
        let [tight, cold, arrived] = Self::MARKS;
        let grip = (x / tight).min((1.0 - x) / (1.0 - arrived)).clamp(0.0, 1.0);
        let along = ((x - cold) / (arrived - cold)).clamp(0.0, 1.0);
        let ruler = self.steps.map(|steps| Ruler { ends: [self.from, self.to], steps });
        let [from, to] = [self.from, self.to].map(|end| ruler.map_or(end, |it| it.moves_to(end)));
        // A barrier of about a T for each edge on the way, or for each 2T of energy, bends the free energy by a
        // quarter of this.
        let (distance, fall) = ((to - from).abs(), beta * (self.to - self.from).abs());
        let of_energy = if self.on.is_some() { 0.0 } else { 16.0 * fall / (distance * distance) };
        let of_edges =
            if self.on.is_some() || ruler.is_some() { (32.0 / distance).min(1.0) } else { 0.0 };
        let stiffness = of_energy.max(of_edges) * grip.powi(3);
        Spring { on: self.on, centre: from + along * (to - from), stiffness, ruler }
    }
}

/// The chains of one lane.
#[derive(Debug, Clone)]
pub(crate) struct Chains {
    /// It stays in the phase, for the pulls to set out from.
    pub resident: SavedChain,
    /// Where it has been at this speed.
    pub cloud: Cloud,
    /// The chain of the present pull, with its matching if it is pinned.
    pub pulled: Option<(SavedChain, Vec<u32>)>,
}

/// β, ν and the strength of the pin.
#[derive(Clone, Copy)]
struct Forces {
    beta: f64,
    nu: f64,
    pin: f64,
    spring: Option<Spring>,
}

/// Half a sweep, but not so few that setting up the stage would take longer.
pub(super) fn steps_of_stage(system: &System<'_>, edges: u32) -> u64 {
    system.effort(edges).without_pause((system.sweep(edges) / 2).max(32))
}

/// A path with all that is needed to take it.
pub(super) struct Course<'a, 'e> {
    pub system: &'a System<'e>,
    pub anchor: &'a Anchor,
    pub cell: &'a Cell,
    /// The typical number of edges.
    pub edges: u32,
    pub makes_swaps: bool,
    pub reference: Option<Reference>,
    pub ln_anchor: f64,
}

impl Forces {
    /// The work of changing to the `next`, for a graph of the energy `level`.
    fn work(self, next: Self, level: f64, graph: &TrackedGraph, pin: Option<&Pin<'_>>) -> f64 {
        let tension = |spring: Spring| spring.potential(graph, level);
        (next.beta - self.beta) * level
            - (next.nu - self.nu) * f64::from(graph.graph().edge_count())
            + next.spring.map_or(0.0, tension)
            - self.spring.map_or(0.0, tension)
            + pin.map_or(0.0, |pin| (next.pin - self.pin) * pin.potential())
    }
}

impl Path for Course<'_, '_> {
    type State = Chains;

    /// The randomness of a pull is drawn from the resident's.
    fn begin(&self, leg: Leg, Chains { resident, pulled, .. }: &mut Chains, length: u64) -> u64 {
        let (system, nodes) = (self.system, self.system.reach.nodes());
        let mut rng = match leg {
            Leg::Rest => return length / 2,
            Leg::Roam => return 0,
            Leg::Out | Leg::Back => stream(resident.rng.next_u64(), Purpose::Pull, [0, 0]),
        };
        let (edges, matching) = match (leg, self.anchor) {
            (Leg::Out, Anchor::Graph { edges, .. }) => (edges.clone(), (0..nodes).collect()),
            (Leg::Out, Anchor::Ground { edges, .. }) => (edges.clone(), Vec::new()),
            (Leg::Out, &Anchor::Heat { log_fugacity, .. }) => {
                let hot = system.settings.ensemble.at_fugacity(log_fugacity);
                (hot.hot_graph(system.reach.edges(), length / 8, &mut rng), Vec::new())
            }
            (_, Anchor::Graph { .. }) => {
                (resident.edges.clone(), random_matching(nodes, system.energy.peers(), &mut rng))
            }
            (_, Anchor::Heat { .. } | Anchor::Ground { .. }) => {
                (resident.edges.clone(), Vec::new())
            }
        };
        *pulled = Some((SavedChain::of_edges(edges, rng), matching));
        length
    }

    fn follow(&self, chains: &mut Chains, stages: &mut Stages<'_>) -> Result<bool, SamplerError> {
        let (system, leg, (length, done)) = (self.system, stages.leg(), stages.progress());
        let (saved, mut matching) = match &mut chains.pulled {
            Some((saved, matching)) if leg != Leg::Rest => (saved, Some(matching)),
            _ => (&mut chains.resident, None),
        };
        let is_free =
            matches!(self.anchor, Anchor::Heat { is_confined: false, .. }) && leg != Leg::Rest;
        let walls = if is_free { &Cell::default() } else { self.cell };
        if saved.edges.len() > system.reach.edges() as usize {
            return Ok(false);
        }
        let towed = self
            .forces(0.0)
            .spring
            .and_then(|spring| spring.on)
            .map_or(Tracking::NOTHING, Into::into);
        let mends_by_swaps = system.energy.keeps_degrees && self.reference.is_some();
        let repaired = if mends_by_swaps { Tracking::COMMON_NEIGHBOURS } else { Tracking::NOTHING };
        let walled_from = self.walled_from();
        let walled = if walled_from < 1.0 { self.cell } else { walls };
        let mut chain = system.chain(saved, self.edges, walled.tracking() | towed | repaired)?;
        if done == 0 && leg == Leg::Out && !walls.contains(chain.features()?) {
            return Ok(false);
        }
        let pinned = self.reference.as_ref().zip(matching.as_mut());
        let mut pin =
            pinned.map(|(to, matching)| Pin::new(to, chain.graph(), std::mem::take(matching)));

        let steps = steps_of_stage(system, self.edges);
        // The resident is looked at eight times or more in a rest.
        let piece = (system.effort(self.edges).piece() / steps).clamp(1, (length / 8).max(1));
        while stages.go_on() {
            let mut level = chain.energy()?;
            stages.take(piece, steps, |places| {
                let [before, during, after] = places.map(|x| self.forces(x));
                let first = before.work(during, level, chain.tracked(), pin.as_ref());
                let is_walled = places[1] > walled_from;
                let is_shut_out = leg == Leg::Out
                    && is_walled
                    && places[0] <= walled_from
                    && !walled.contains(chain.features()?);
                let first = if is_shut_out { f64::INFINITY } else { first };
                let walls = if is_walled { walled } else { walls };
                level = self.stage(&mut chain, pin.as_mut(), (walls, during), leg, level);
                Ok(first + during.work(after, level, chain.tracked(), pin.as_ref()))
            })?;
            if leg == Leg::Rest {
                chains.cloud.add(chain.features()?);
            }
        }
        let has_arrived = match leg {
            Leg::Back if let Anchor::Ground { edges, .. } = self.anchor => {
                Census::new(chain.graph()).degree_counts()
                    == Census::new(&system.graph(edges)?).degree_counts()
            }
            Leg::Back => pin.as_ref().is_none_or(Pin::is_at_reference),
            // A look refreshes the running totals, which a pause must not do.
            _ => !is_free || stages.progress().1 < length || self.cell.contains(chain.features()?),
        };
        *saved = chain.save();
        matching.into_iter().zip(pin).for_each(|(matching, pin)| *matching = pin.into_partners());
        Ok(has_arrived)
    }

    fn ln_reference(&self) -> f64 {
        self.ln_anchor
    }
}

impl Course<'_, '_> {
    /// The place from which on a free path keeps to the cell. A phase that only the energy shows may decay in less time than
    /// the spring takes to let go, and then the slower the pulls, the fewer would arrive.
    fn walled_from(&self) -> f64 {
        match self.anchor {
            Anchor::Heat { tow: Some(Tow { on: None, .. }), .. } => Tow::MARKS[2],
            _ => 1.0,
        }
    }

    fn forces(&self, x: f64) -> Forces {
        let (beta, nu) = (self.system.beta(), self.system.nu());
        match *self.anchor {
            Anchor::Heat { first_beta, log_fugacity, tow, .. } => {
                let spring = tow.map(|tow| tow.spring(x, beta));
                let [tight, cold, _] = Tow::MARKS;
                let x =
                    if tow.is_some() { ((x - tight) / (cold - tight)).clamp(0.0, 1.0) } else { x };
                let growth = (beta / first_beta).ln_1p();
                let along = if growth > 0.0 { (x * growth).exp_m1() / growth.exp_m1() } else { x };
                Forces {
                    beta: along * beta,
                    nu: log_fugacity + along * (nu - log_fugacity),
                    pin: 0.0,
                    spring,
                }
            }
            Anchor::Ground { beta: cold, .. } => {
                // Defects thin out with the exponential of β, so most of the way is near the phase.
                Forces {
                    beta: beta + (cold - beta) * (1.0 - x).powi(3),
                    nu,
                    pin: 0.0,
                    spring: None,
                }
            }
            Anchor::Graph { grip, .. } => {
                let sites = self.reference.as_ref().map_or(0, Reference::pinned_sites);
                // The cube leaves time for the weak pin under which hubs find their partners.
                Forces {
                    beta,
                    nu,
                    pin: grip * (sites as f64 + 1.0) * (1.0 - x).powi(3),
                    spring: None,
                }
            }
        }
    }

    /// One stage, from the energy `level` to the one that it returns. The way back takes the kinds of
    /// move in the opposite order, as the reverse of a process must.
    fn stage(
        &self,
        chain: &mut Walker<'_>,
        mut pin: Option<&mut Pin<'_>>,
        (walls, forces): (&Cell, Forces),
        leg: Leg,
        mut level: f64,
    ) -> f64 {
        #[derive(PartialEq)]
        enum Kind {
            Repair,
            Ordinary,
            Swap,
            Recruit,
            Relabel,
            Rematch,
        }
        let steps = steps_of_stage(self.system, self.edges);
        let mut kinds =
            [Kind::Repair, Kind::Ordinary, Kind::Swap, Kind::Recruit, Kind::Relabel, Kind::Rematch];
        if leg == Leg::Back {
            kinds.reverse();
        }
        chain.set_log_fugacity(forces.nu);
        for kind in kinds {
            if let (Kind::Rematch, Some(pin)) = (&kind, &mut pin) {
                chain.rematch(pin, forces.pin, steps);
                continue;
            }
            let mut target = Confined::new(self.system.energy, forces.beta, walls, level);
            target.spring = forces.spring.filter(|spring| spring.stiffness > 0.0);
            target.pinning = pin.as_deref().map(|pin| pin.at(forces.pin));
            match (kind, pin.as_deref()) {
                (Kind::Repair, Some(pin)) => chain.repair(pin, &mut target, steps),
                (Kind::Ordinary, _) => _ = chain.run(&mut target, steps),
                (Kind::Swap, _) if self.makes_swaps => {
                    _ = chain.swap(&mut target, steps / STEPS_PER_SWAP)
                }
                (Kind::Recruit, _) => chain.recruit(&mut target, steps),
                (Kind::Relabel, _) => chain.relabel(&mut target, steps),
                _ => {}
            }
            level = target.level;
            if let (Some(overlap), Some(pin)) =
                (target.pinning.map(|pinning| pinning.overlap()), &mut pin)
            {
                pin.follow(overlap);
            }
        }
        level
    }
}
