//! Finds the wells along a coordinate, and places the interfaces between them.
//!
//! Paths are released from the start, and where one is trapped there is a well. From each node it then climbs both
//! ways: trials run until they fall back, and the next interface is where a quarter of them got. A new trap on the
//! way is one more well, and all begins again. Nothing that is measured here goes into the result.

use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::mix;
use serde::{Deserialize, Serialize};

use super::course::Course;
use super::landscape::{Interface, Landscape, Node, SIGNS, setbacks};
use super::trial::{End, Landing, State, Trial};
use crate::base::error::Outcome;

/// The paths from the start, and the trials from an interface.
const RELEASED: u32 = 8;
const TRIALS: u32 = 32;
/// The share of trials that is to reach the next interface.
const ONWARD: f64 = 0.25;
const MOST_WELLS: usize = 12;
/// The trials from a node last this share of its dwell at first. A climb ends where so many dwells get no further.
const FIRST_LOOK: u64 = 64;
const STALLED: u64 = 16;
/// The most −ln of the chance of a climb, beyond that of the way to the goal, and in any case.
const BEYOND_GOAL: f64 = 60.0;
const DEEPEST: f64 = 690.0;
/// Plain paths see enough of an interface that this share of them reaches.
const COMMON: f64 = 0.02;

/// Why a coordinate gives no passage.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Failure {
    /// No way to the goal was found from the start, or from some well.
    NoWay,
    /// Paths are trapped where the coordinate shows no new well, or in too many.
    Hidden,
    TooCostly,
}

/// What became of one trial of a climb.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Mark {
    /// How far it got, in the direction of the climb. It is infinite for an arrival.
    reach: f64,
    time: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Climb {
    node: usize,
    side: usize,
    interfaces: Vec<Interface>,
    /// Those that production needs: up to the last from which trials arrive somewhere, or take rare and long times.
    needed: usize,
    /// That of reaching the last interface.
    ln_chance: f64,
    /// The mean time of the trials from the node and from each interface, times the chance to get there.
    times: Vec<f64>,
    /// The graphs on the last interface, or that of the node.
    pool: Vec<State>,
    /// It names the streams of the present trials.
    batch: u64,
    wanted: u32,
    /// What a trial from the node may cost, and what those of the present interface have cost.
    length: u64,
    work: u64,
    marks: Vec<Mark>,
    /// Those of them that have met the goal, and whether many did from an earlier interface.
    at_goal: u32,
    is_past_goal: bool,
    /// Once the next interface is placed: its reach, and the trials that are run again to stop there.
    placed: Option<(f64, Vec<u32>)>,
    gathered: Vec<State>,
}

/// How far a survey goes.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Scope {
    /// The cost at which it gives up.
    pub budget: u64,
    /// The ln of a time that it need not look beyond.
    pub ln_horizon: f64,
    /// Where whole passages have been run: the cost of a stay that is far longer than those. Shorter ones are no traps.
    pub outlier: Option<u64>,
}

impl Scope {
    /// Those from an interface. Each may last as long as a passage, so they are fewer where that is dear.
    fn trials(self) -> u32 {
        if self.outlier.is_some_and(|outlier| outlier > self.budget / 16) {
            TRIALS / 4
        } else {
            TRIALS
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Survey {
    pub key: u64,
    pub landscape: Landscape,
    pub scope: Scope,
    pub work: u64,
    pub failure: Option<Failure>,
    /// The streams that have been named.
    batches: u64,
    released: u32,
    /// The nodes and sides that are still to be climbed, the next one last.
    pending: Vec<(usize, usize)>,
    climb: Option<Climb>,
    trial: Option<Trial>,
    /// The jumps that have been seen, from a node to a well or, with 0, to the goal.
    jumps: Vec<[usize; 2]>,
    /// The most −ln of the chance of a climb that has met the goal.
    depth_of_goal: Option<f64>,
}

impl Survey {
    pub(super) fn new(course: &Course<'_>, key: u64, scope: Scope) -> Self {
        let state = State::first(course, &mut course.stream([key, 0]));
        let start = Node {
            state,
            dwell: Course::patience(course.problem.size),
            interfaces: Default::default(),
        };
        let mut survey = Self {
            key,
            landscape: Landscape(vec![start]),
            scope,
            work: 0,
            failure: None,
            batches: 0,
            released: 0,
            pending: Vec::new(),
            climb: None,
            trial: None,
            jumps: Vec::new(),
            depth_of_goal: None,
        };
        survey.begin(course);
        survey
    }

    fn begin(&mut self, course: &Course<'_>) {
        let nodes = &mut self.landscape.0;
        nodes.iter_mut().for_each(|node| node.interfaces = Default::default());
        // The climbs from the wells pass the start. It needs its own only towards a well, or if there is none.
        let faces_a_well = |side: usize| {
            nodes[1..].iter().any(|it| SIGNS[side] * (it.state.level - nodes[0].state.level) > 0.0)
        };
        let order = (1..nodes.len())
            .chain([0])
            .flat_map(|node| [(node, course.forward), (node, 1 - course.forward)]);
        self.pending = order
            .filter(|&(node, side)| node > 0 || nodes.len() == 1 || faces_a_well(side))
            .rev()
            .collect();
        // One is enough to show the way that is known already.
        let released = if self.scope.outlier.is_some() { RELEASED - 1 } else { 0 };
        (self.released, self.climb, self.depth_of_goal) = (released, None, None);
        self.batches += 1;
        self.jumps.clear();
    }

    /// Takes a trap for a well, and begins again.
    pub(super) fn add_well(&mut self, course: &Course<'_>, state: State, dwell: u64) {
        let is_within = |node: &Node| {
            let [low, high] = [0, 1]
                .map(|side| node.interfaces[side].first().map_or(node.state.level, |it| it.level));
            state.level == node.state.level || (low < state.level && state.level < high)
        };
        if self.landscape.0.len() > MOST_WELLS || self.landscape.0[1..].iter().any(is_within) {
            self.failure = Some(Failure::Hidden);
            return;
        }
        self.landscape.0.push(Node { state, dwell, interfaces: Default::default() });
        self.begin(course);
    }

    pub(super) fn is_finished(&self) -> bool {
        self.failure.is_some() || (self.pending.is_empty() && self.climb.is_none())
    }

    /// Works until it has finished or is paused.
    pub(super) fn advance(&mut self, course: &Course<'_>, control: &Control) -> Outcome {
        while !self.is_finished() {
            let mut trial = self.trial.take().unwrap_or_else(|| self.next_trial(course));
            let Some(landing) = trial.run(course, control)? else {
                self.trial = Some(trial);
                break;
            };
            self.work += landing.work;
            match (landing.end, self.climb.take()) {
                _ if self.work > self.scope.budget => self.failure = Some(Failure::TooCostly),
                (End::Trapped(dwell), _) => self.add_well(course, landing.state, dwell),
                (_, Some(climb)) => self.note(climb, landing),
                (_, None) => {
                    self.jump(0, &landing, 0);
                    self.released += 1;
                }
            }
            if self.failure.is_none() && self.is_finished() && !self.leads_to_goal() {
                self.failure = Some(Failure::NoWay);
            }
            if control.is_paused() {
                break;
            }
        }
        Ok(())
    }

    fn next_trial(&mut self, course: &Course<'_>) -> Trial {
        let stream = |batch: u64, trial: u32| course.stream([mix(self.key) ^ batch, trial.into()]);
        let left = self.scope.budget - self.work + 1;
        let outlier = self.scope.outlier.unwrap_or(0);
        if self.released < RELEASED {
            let mut rng = stream(self.batches, self.released);
            let state = State::first(course, &mut rng);
            let walls = self.landscape.walls(state.level, 0);
            return Trial::new(course, state, rng, walls, outlier).lasting(left);
        }
        let climb = self.climb.get_or_insert_with(|| {
            let (node, side) = self.pending.pop().expect("the survey has not finished");
            let Node { state, dwell, .. } = &self.landscape.0[node];
            self.batches += 1;
            let (pool, length) = (vec![state.clone()], dwell / FIRST_LOOK);
            Climb {
                node,
                side,
                pool,
                length,
                batch: self.batches,
                wanted: self.scope.trials(),
                ..Climb::default()
            }
        });
        let Node { state: State { level, .. }, dwell, .. } = self.landscape.0[climb.node];
        let mut walls = self.landscape.walls(level, climb.node);
        if !climb.interfaces.is_empty() {
            walls[1 - climb.side] = setbacks(&climb.interfaces).nth(1).unwrap_or(level);
        }
        let index = climb.placed.as_ref().map_or(climb.marks.len() as u32, |(reach, trials)| {
            walls[climb.side] = SIGNS[climb.side] * reach;
            trials[climb.gathered.len()]
        });
        let state = climb.pool[index as usize % climb.pool.len()].clone();
        let (length, patience) = if climb.interfaces.is_empty() {
            (climb.length, u64::MAX)
        } else {
            (left, dwell.max(outlier))
        };
        Trial::new(course, state, stream(climb.batch, index), walls, patience).lasting(length)
    }

    /// Takes note of where a trial from a node has arrived, if anywhere else.
    fn jump(&mut self, node: usize, landing: &Landing, but: usize) -> Option<usize> {
        let to = match landing.end {
            End::Goal => 0,
            End::Wall => self.landscape.touched([landing.from, landing.state.level], but)?,
            _ => return None,
        };
        self.jumps.extend((!self.jumps.contains(&[node, to])).then_some([node, to]));
        Some(to)
    }

    fn leads_to_goal(&self) -> bool {
        let mut leads = vec![false; self.landscape.0.len()];
        while let Some([node, _]) =
            self.jumps.iter().find(|&&[node, to]| !leads[node] && (to == 0 || leads[to]))
        {
            leads[*node] = true;
        }
        leads.into_iter().all(|it| it)
    }

    fn note(&mut self, mut climb: Climb, landing: Landing) {
        let (sign, origin) = (SIGNS[climb.side], self.landscape.0[climb.node].state.level);
        if let Some((reach, trials)) = &climb.placed {
            climb.gathered.push(landing.state);
            if climb.gathered.len() == trials.len() {
                let onward = climb.marks.iter().filter(|it| it.reach >= *reach).count();
                let chance = onward as f64 / climb.marks.len() as f64;
                climb.interfaces.push(Interface { level: sign * reach, chance });
                climb.ln_chance += chance.ln();
                (climb.pool, climb.placed, climb.work) =
                    (std::mem::take(&mut climb.gathered), None, 0);
                self.renew(&mut climb);
            }
            self.climb = Some(climb);
            return;
        }
        let arrival = self.jump(climb.node, &landing, climb.node);
        if arrival == Some(0) {
            self.depth_of_goal = Some(self.depth_of_goal.unwrap_or(0.0).max(-climb.ln_chance));
        }
        // From the start, the goal and the wells near by are reached without help.
        let is_needed = |to: usize| {
            if to == 0 {
                climb.node > 0 && !climb.is_past_goal
            } else {
                climb.node > 0 || climb.ln_chance < ONWARD.ln()
            }
        };
        if arrival.is_some_and(is_needed) {
            climb.needed = climb.interfaces.len();
        }
        climb.at_goal += u32::from(arrival == Some(0));
        // Along another coordinate than the goal's, the few paths that slip past the goal may find a trap.
        let is_final = |to: usize| to > 0 || self.scope.ln_horizon.is_infinite();
        let is_ahead = arrival.is_some_and(is_final) && sign * (landing.state.level - origin) > 0.0;
        let reach = if is_ahead { f64::INFINITY } else { sign * landing.extremes[climb.side] };
        climb.marks.push(Mark { reach, time: landing.time });
        climb.work += landing.work;
        let arrivals = if is_ahead {
            climb.marks.iter().filter(|it| it.reach == f64::INFINITY).count()
        } else {
            0
        };
        let needs_more = climb.marks.len() < climb.wanted as usize
            && (arrivals as f64) < ONWARD * f64::from(climb.wanted);
        if needs_more || self.place(&mut climb, sign * origin) {
            self.climb = Some(climb);
        } else {
            climb.interfaces.truncate(climb.needed);
            self.landscape.0[climb.node].interfaces[climb.side] = climb.interfaces;
        }
    }

    fn renew(&mut self, climb: &mut Climb) {
        self.batches += 1;
        climb.is_past_goal |= f64::from(climb.at_goal) >= ONWARD * f64::from(climb.wanted);
        (climb.batch, climb.wanted, climb.marks, climb.at_goal) =
            (self.batches, self.scope.trials(), Vec::new(), 0);
    }

    /// Places the next interface, or asks for more trials. It tells whether the climb goes on.
    fn place(&mut self, climb: &mut Climb, origin: f64) -> bool {
        let (dwell, rank) = (self.landscape.0[climb.node].dwell, climb.interfaces.len());
        let time = climb.marks.iter().map(|it| it.time).sum::<f64>() / climb.marks.len() as f64;
        climb.times.truncate(rank);
        climb.times.push(time * climb.ln_chance.exp());
        if rank > 1 && climb.ln_chance < COMMON.ln() && climb.times[rank] > 0.5 * climb.times[1] {
            climb.needed = rank;
        }

        let last = climb.interfaces.last().map_or(origin, |it| SIGNS[climb.side] * it.level);
        let mut reaches =
            Vec::from_iter(climb.marks.iter().map(|it| it.reach).filter(|&it| it > last));
        reaches.sort_by(|a, b| b.total_cmp(a));
        let quarter = (ONWARD * climb.marks.len() as f64) as usize;
        let Some(&reach) = reaches.get(quarter - 1).or(reaches.last()) else {
            if rank == 0 {
                climb.length *= 4;
                self.renew(climb);
            } else {
                climb.wanted *= 2;
            }
            return climb.work < STALLED * dwell && climb.length <= dwell;
        };
        let deepest = self.depth_of_goal.map_or(DEEPEST, |depth| DEEPEST.min(depth + BEYOND_GOAL));
        let goes_on = reach.is_finite()
            && -climb.ln_chance < deepest.min(self.scope.ln_horizon - climb.times[0].ln());
        if goes_on {
            let trials = (0..).zip(&climb.marks).filter(|it| it.1.reach >= reach).map(|it| it.0);
            climb.placed = Some((reach, trials.take(TRIALS as usize).collect()));
        }
        goes_on
    }
}
