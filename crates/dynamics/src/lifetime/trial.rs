//! One stretch of a path: until the goal, a wall or a trap.

use graphgas_energies::Proposed;
use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::Stream;
use serde::{Deserialize, Serialize};

use super::course::Course;
use crate::base::error::Outcome;
use crate::kinetics::{Pace, Walk, bulk};

pub(super) const NO_WALLS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// In a well, the squares of the steps of the coordinate add up to over so many times that of its range. In free
/// diffusion they come to about 0.4.
const CONFINED: f64 = 16.0;
/// A coordinate that hardly moves is trapped after so many times the patience.
const FROZEN: u64 = 32;

/// A graph from which trials can set out.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct State {
    pub edges: Vec<Edge>,
    pub level: f64,
    pace: Pace,
}

impl State {
    /// The start of the process.
    pub(super) fn first(course: &Course<'_>, rng: &mut Stream) -> Self {
        let graph = course.problem.process.first_graph(rng);
        Self {
            edges: graph.edges().to_vec(),
            level: course.level(&course.totals(&graph)).unwrap_or(0.0),
            pace: Pace::default(),
        }
    }

    pub(super) fn graph(&self, course: &Course<'_>) -> Outcome<Graph> {
        Ok(Graph::from_sites(course.problem.size.space(), self.edges.iter().copied())?)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum End {
    Goal,
    Wall,
    /// It has cost all that it might.
    Spent,
    /// It has got no further at this cost.
    Trapped(u64),
}

pub(super) struct Landing {
    pub end: End,
    pub state: State,
    /// The level at which it began, and the lowest and the highest on the way.
    pub from: f64,
    pub extremes: [f64; 2],
    pub time: f64,
    pub work: u64,
}

/// What the coordinate has done since it last got further than ever.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stay {
    since: u64,
    squares: f64,
    range: [f64; 2],
    /// At the end of each piece.
    levels: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Trial {
    walk: Walk,
    /// It ends at or below the first, and at or above the second.
    walls: [f64; 2],
    most_work: u64,
    /// The least cost for which it must stay somewhere to be trapped.
    patience: u64,
    /// Those of the course. They are empty until it begins.
    totals: Vec<Vec<f64>>,
    from: f64,
    level: f64,
    extremes: [f64; 2],
    stay: Stay,
}

impl Trial {
    pub(super) fn new(
        course: &Course<'_>,
        State { edges, level, pace }: State,
        rng: Stream,
        walls: [f64; 2],
        patience: u64,
    ) -> Self {
        let walk = Walk { pace, ..Walk::new(course.problem.size.space(), edges, rng) };
        let stay = Stay { range: [level; 2], ..Stay::default() };
        Self {
            walk,
            walls,
            most_work: u64::MAX,
            patience,
            totals: Vec::new(),
            from: level,
            level,
            extremes: [level; 2],
            stay,
        }
    }

    /// The same, which ends at this cost at the latest.
    pub(super) fn lasting(self, most_work: u64) -> Self {
        Self { most_work, ..self }
    }

    /// Goes on to its end, or gives `None` at a pause.
    pub(super) fn run(
        &mut self,
        course: &Course<'_>,
        control: &Control,
    ) -> Outcome<Option<Landing>> {
        let mut walker = self.walk.restore(&course.law)?;
        if self.totals.is_empty() {
            self.totals = course.totals(walker.graph());
        }
        let (before, mut end) = (walker.work, self.end(course));
        while end.is_none() {
            let (extremes, left) = (self.extremes, self.most_work - walker.work);
            walker.advance(&course.law, f64::INFINITY, left, &mut |graph, step| {
                if course.follow(&Proposed::new(graph, step), &mut self.totals) {
                    self.move_to(course.level(&self.totals));
                    end = self.end(course);
                }
                end.is_some()
            })?;
            if self.extremes != extremes {
                self.stay = Stay { since: walker.work, range: [self.level; 2], ..Stay::default() };
            }
            let patience = self.patience.max(Course::patience(walker.graph().size()));
            let stayed = walker.work - self.stay.since;
            end = end.or((walker.work >= self.most_work).then_some(End::Spent));
            if end.is_none() && (walker.time.is_infinite() || self.is_trapped(stayed, patience)) {
                end = Some(End::Trapped(stayed.max(patience)));
            }
            if control.is_paused() {
                break;
            }
        }
        control.count(walker.work - before);
        let work = walker.work + bulk(walker.graph().size());
        self.walk = walker.store();
        Ok(end.map(|end| {
            let state = State {
                edges: std::mem::take(&mut self.walk.edges),
                level: self.level,
                pace: self.walk.pace,
            };
            Landing {
                end,
                state,
                from: self.from,
                extremes: self.extremes,
                time: self.walk.time,
                work,
            }
        }))
    }

    /// A level that is undefined leaves it where it was.
    #[inline]
    fn move_to(&mut self, level: Option<f64>) {
        if let Some(level) = level {
            self.stay.squares += (level - self.level).powi(2);
            self.level = level;
            for [low, high] in [&mut self.extremes, &mut self.stay.range] {
                (*low, *high) = (low.min(level), high.max(level));
            }
        }
    }

    #[inline]
    fn end(&self, course: &Course<'_>) -> Option<End> {
        if course.has_arrived(&self.totals) {
            return Some(End::Goal);
        }
        (self.level <= self.walls[0] || self.level >= self.walls[1]).then_some(End::Wall)
    }

    /// It says so only at a level that is usual for the trap, as that becomes the level of a well.
    fn is_trapped(&mut self, stayed: u64, patience: u64) -> bool {
        let Stay { squares, range: [low, high], levels, .. } = &mut self.stay;
        levels.push(self.level);
        let is_confined = stayed > patience && *squares > CONFINED * (*high - *low).powi(2);
        let beyond = |side: f64| levels.iter().filter(|&&it| side * it > side * self.level).count();
        (is_confined || stayed / FROZEN > patience)
            && [-1.0, 1.0].iter().all(|&side| 4 * beyond(side) <= 3 * levels.len())
    }
}
