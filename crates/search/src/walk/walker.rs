//! A graph with a symmetry, which can tell its score after a move, and then make the move or not.

use graphgas_energies::{Objective, Proposed, Survey};
use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};

use super::moves::{Also, Edit};
use crate::base::error::Outcome;
use crate::base::landscape::{Landscape, MAKING};
use crate::base::score::Score;
use crate::symmetry::cyclic::Cyclic;

/// The ticks in which a walk sets out to work out its global terms.
const SURVEYING: u64 = 150;

/// A running total of the limits that is below this, or negative, may be what rounding has left of large values.
const RESIDUE: f64 = 1e-4;

/// What has come of trying a move.
pub(super) enum Verdict {
    /// It leaves the graphs that count.
    Barred,
    /// It costs more than was allowed.
    TooDear,
    /// It is ready for [`Walker::keep`] or [`Walker::take_back`].
    Within(Score),
}

/// The most that a graph may cost, at this weight of the limits.
#[derive(Clone, Copy)]
pub(super) struct Ceiling {
    pub cost: f64,
    pub weight: f64,
}

pub(super) struct Walker<'a> {
    landscape: &'a Landscape,
    objective: &'a Objective,
    pub group: Cyclic,
    tracked: TrackedGraph,
    pub totals: Vec<f64>,
    pub score: Score,
    pub ticks: u64,
    /// Whether a move of whole orbits is refused if its first edges, taken for all, cost too much.
    pub screens: bool,
    edge_ticks: u64,
    /// The move that is being tried: its edges, how many pairs of them have been made, and its last part.
    gone: Vec<Edge>,
    come: Vec<Edge>,
    made: usize,
    last: Option<Move>,
    /// The totals and the edges after it.
    next: Vec<f64>,
    edges: Vec<Edge>,
    /// Those of the graph that the survey reads, if they are only a few.
    read: Option<Vec<Edge>>,
    survey: Survey,
    /// One number for each vertex.
    scratch: Vec<u32>,
}

fn ends(edges: &[Edge]) -> impl Iterator<Item = usize> {
    edges.iter().flat_map(|edge| edge.ends()).map(|end| end as usize)
}

/// Whether each vertex has as many mutual pairs after a move as before.
fn keeps_mutual(graph: &Graph, [gone, come]: [&[Edge]; 2]) -> bool {
    let space = graph.space();
    // The vertices of the pairs that some arcs make with each other, or with an arc that stays.
    let paired = |arcs: &[Edge]| {
        let of_arc = |&arc: &Edge| {
            let (back, [from, to]) = (space.reversed(arc), space.vertices(arc));
            let stays = graph.contains(back) && !gone.contains(&back);
            [(stays || arcs.contains(&back)).then_some(from), stays.then_some(to)]
        };
        let mut vertices = Vec::from_iter(arcs.iter().flat_map(of_arc).flatten());
        vertices.sort_unstable();
        vertices
    };
    paired(gone) == paired(come)
}

impl<'a> Walker<'a> {
    pub(super) fn new(
        landscape: &'a Landscape,
        group: Cyclic,
        graph: Graph,
        totals: Vec<f64>,
    ) -> Outcome<Self> {
        let objective = &landscape.objective;
        let survey = Survey::new(if objective.has_distances() && !landscape.space.is_directed() {
            &group.cycles
        } else {
            &[]
        });
        let is_short =
            survey.reads_few() && !landscape.space.is_directed() && !objective.has_eigenvalues();
        let read = graph.edges().iter().copied().filter(|&edge| survey.reads(edge));
        let read = is_short.then(|| read.collect());
        Ok(Self {
            landscape,
            objective,
            group,
            score: Score::new(objective.value(&totals), graph.edges().len())?,
            ticks: 0,
            screens: false,
            edge_ticks: landscape.edge_ticks(graph.size()),
            gone: Vec::new(),
            come: Vec::new(),
            made: 0,
            last: None,
            next: totals.clone(),
            totals,
            edges: Vec::new(),
            read,
            survey,
            scratch: vec![0; graph.degrees().len()],
            tracked: TrackedGraph::new(graph, landscape.tracking()),
        })
    }

    pub(super) fn graph(&self) -> &Graph {
        self.tracked.graph()
    }

    /// Works the totals out from scratch, so that rounding does not build up.
    pub(super) fn recount(&mut self) -> Outcome {
        self.totals = self.objective.totals(self.graph());
        self.score = Score::new(self.objective.value(&self.totals), self.graph().edges().len())?;
        self.ticks += self.landscape.score_ticks(self.graph().size());
        Ok(())
    }

    #[inline]
    pub(super) fn attempt(&mut self, edit: &Edit, ceiling: Ceiling) -> Outcome<Verdict> {
        self.made = 0;
        if self.screens && self.seems_too_dear(edit, ceiling) {
            return Ok(Verdict::TooDear);
        } else if !self.expand(edit) {
            return Ok(Verdict::Barred);
        }
        let verdict = self.judge(ceiling)?;
        if !matches!(verdict, Verdict::Within(_)) {
            self.take_back();
        }
        Ok(verdict)
    }

    /// A guess for the move of a single orbit, from one of its edges.
    fn seems_too_dear(&mut self, edit: &Edit, ceiling: Ceiling) -> bool {
        let Edit { gone: [from, None], come: [to, None], also: Also::Nothing } = edit else {
            return false;
        };
        let step = self.part(from.as_ref(), to.as_ref());
        let length = |edge: Option<Edge>| edge.map(|edge| self.group.orbit(edge).count());
        let lengths = [length(step.removed()), length(step.added())];
        let times = lengths.into_iter().flatten().min().unwrap_or(1);
        self.next.copy_from_slice(&self.totals);
        self.objective.follow(&Proposed::new(&self.tracked, &step), times as f64, &mut self.next);
        self.ticks += self.edge_ticks + 2 * times as u64;
        let [energy, violation] = self.objective.value(&self.next);
        energy + ceiling.weight * violation.max(0.0) > ceiling.cost
    }

    /// Lists the edges of the move, and tells whether it keeps what is to be kept.
    #[inline]
    fn expand(&mut self, edit: &Edit) -> bool {
        let Self { gone, come, group, scratch, .. } = self;
        for (list, edges) in [(&mut *gone, edit.gone), (&mut *come, edit.come)] {
            list.clear();
            for edge in edges.into_iter().flatten() {
                if group.order == 1 {
                    list.push(edge);
                } else if !list.contains(&edge) {
                    list.extend(group.orbit(edge));
                }
            }
        }
        let (problem, space) = (&self.landscape.problem, self.landscape.space);
        if space.is_directed() {
            let more = match edit.also {
                Also::Nothing => [[None; 2]; 2],
                Also::BothWays => {
                    [edit.gone, edit.come].map(|all| all.map(|it| Some(space.reversed(it?))))
                }
                Also::Reversed(arc) => [[Some(arc), None], [Some(space.reversed(arc)), None]],
            };
            for (list, arcs) in [&mut *gone, &mut *come].into_iter().zip(more) {
                for arc in arcs.into_iter().flatten() {
                    if !list.contains(&arc) {
                        list.extend(group.orbit(arc));
                    }
                }
            }
            if problem.mutual.is_some() && !keeps_mutual(self.tracked.graph(), [gone, come]) {
                return false;
            }
        }
        if group.order == 1 {
            return true;
        }
        self.ticks += 4 * (gone.len() + come.len()) as u64;
        if problem.edges.is_some() && gone.len() != come.len() {
            return false;
        }
        problem.degrees.is_none() || {
            ends(gone).chain(ends(come)).for_each(|end| scratch[end] = 0);
            ends(gone).for_each(|end| scratch[end] += 1);
            ends(come)
                .all(|end| scratch[end].checked_sub(1).map(|left| scratch[end] = left).is_some())
        }
    }

    /// The move of one edge to another, either of which may be missing.
    #[inline]
    fn part(&self, from: Option<&Edge>, to: Option<&Edge>) -> Move {
        let graph = self.graph();
        let step = match (from.and_then(|&edge| graph.slot_of(edge)), to) {
            (Some(slot), Some(&pair)) => graph.relocation(slot, pair),
            (Some(slot), None) => graph.removal(slot),
            (None, pair) => pair.and_then(|&pair| graph.addition(pair)),
        };
        step.expect("an orbit is all edges or all vacant")
    }

    fn parts(&self) -> usize {
        self.gone.len().max(self.come.len())
    }

    #[inline]
    fn judge(&mut self, ceiling: Ceiling) -> Outcome<Verdict> {
        let (objective, must_join) = (self.objective, self.landscape.problem.connected);
        let edges = self.graph().edges().len() + self.come.len() - self.gone.len();
        if objective.has_globals() {
            self.list_edges();
        }
        self.next.copy_from_slice(&self.totals);
        self.last = None;
        if objective.local_terms() > 0 || !objective.has_globals() {
            self.follow();
        }
        let mut is_connected = None;
        if objective.has_globals() {
            is_connected = objective.needs_connectedness().then(|| self.is_connected(false));
            if must_join && is_connected == Some(false) {
                return Ok(Verdict::Barred);
            }
            let graph = (&self.edges[..], is_connected.unwrap_or(must_join));
            let is_hopeless = |least: [f64; 2]| least[0] + ceiling.weight * least[1] > ceiling.cost;
            let is_done = objective.survey(graph, &mut self.next, &mut self.survey, is_hopeless);
            self.ticks += SURVEYING + self.survey.take_nanoseconds();
            if !is_done {
                return Ok(Verdict::TooDear);
            }
        }
        let mut score = Score::new(objective.value(&self.next), edges);
        if score.as_ref().map_or(true, |score| !score.is_allowed() && score.violation < RESIDUE) {
            score = self.recount_next();
        }
        if score.as_ref().is_ok_and(|score| score.cost(ceiling.weight) > ceiling.cost) {
            return Ok(Verdict::TooDear);
        } else if must_join && !is_connected.unwrap_or_else(|| self.is_connected(true)) {
            return Ok(Verdict::Barred);
        }
        score.map(Verdict::Within)
    }

    /// The score after the move, from scratch.
    #[cold]
    fn recount_next(&mut self) -> Outcome<Score> {
        let kept = self.graph().edges().iter().filter(|edge| !self.gone.contains(edge));
        let graph = Graph::from_sites(
            self.landscape.space,
            kept.chain(&self.come[self.made.min(self.come.len())..]).copied(),
        )?;
        self.ticks += 2 * self.landscape.score_ticks(graph.size());
        self.next = self.objective.totals(&graph);
        Score::new(self.objective.value(&self.next), graph.edges().len())
    }

    /// Takes the local totals past each part of the move. All but the last are made, as each is costed on those before.
    #[inline]
    fn follow(&mut self) {
        for index in 0..self.parts() {
            if let Some(step) = self.last {
                self.tracked.apply(&step);
                self.made += 1;
            }
            let step = self.part(self.gone.get(index), self.come.get(index));
            self.objective.follow(&Proposed::new(&self.tracked, &step), 1.0, &mut self.next);
            self.last = Some(step);
        }
        self.ticks += self.parts() as u64 * self.edge_ticks + self.made as u64 * MAKING;
    }

    /// Those after the move that the survey reads, before any part of it is made.
    fn list_edges(&mut self) {
        let Self { edges, gone, come, tracked, survey, .. } = self;
        edges.clear();
        if let Some(read) = &self.read {
            edges.extend_from_slice(read);
            for edge in gone.iter().filter(|&&edge| survey.reads(edge)) {
                edges
                    .iter()
                    .position(|it| it == edge)
                    .into_iter()
                    .for_each(|it| _ = edges.swap_remove(it));
            }
            edges.extend(come.iter().filter(|&&edge| survey.reads(edge)));
            self.ticks += (edges.len() + gone.len() + come.len()) as u64;
            return;
        }
        edges.extend_from_slice(tracked.graph().edges());
        let slot =
            |edge: &Edge| tracked.graph().slot_of(*edge).expect("an edge that goes is there");
        gone.iter().zip(&*come).for_each(|(from, &to)| edges[slot(from)] = to);
        edges.extend(come.iter().skip(gone.len()));
        if let Some(spare) = gone.get(come.len()..).filter(|spare| !spare.is_empty()) {
            edges.retain(|edge| !spare.contains(edge));
        }
        self.ticks += (edges.len() / 8 + 5 * gone.len()) as u64;
    }

    /// After the move, which may have been surveyed.
    fn is_connected(&mut self, is_surveyed: bool) -> bool {
        let (space, nodes) = (self.landscape.space, self.graph().node_count());
        if let Some(last) = self.last.filter(|_| !self.objective.has_globals()) {
            return self.tracked.most_vertices_after(&last) == nodes;
        } else if is_surveyed && self.objective.has_distances() && !space.is_directed() {
            return self.survey.pairs().iter().sum::<u64>()
                == u64::from(nodes) * u64::from(nodes - 1);
        }
        // Union and find, in memory that is at hand.
        let (parents, mut pieces) = (&mut self.scratch, nodes);
        parents.iter_mut().zip(0..).for_each(|(parent, own)| *parent = own);
        for &edge in &self.edges {
            let [a, b] = space.vertices(edge).map(|mut vertex| {
                while parents[vertex as usize] != vertex {
                    parents[vertex as usize] = parents[parents[vertex as usize] as usize];
                    vertex = parents[vertex as usize];
                }
                vertex
            });
            parents[a.max(b) as usize] = a.min(b);
            pieces -= u32::from(a != b);
        }
        self.ticks += 6 * self.edges.len() as u64;
        pieces == 1
    }

    /// Makes the move that was last found to have this score.
    pub(super) fn keep(&mut self, score: Score) {
        for index in self.made..self.parts() {
            let step = self.part(self.gone.get(index), self.come.get(index));
            self.tracked.apply(&step);
            self.ticks += MAKING;
        }
        std::mem::swap(&mut self.totals, &mut self.next);
        self.read.iter_mut().for_each(|read| std::mem::swap(read, &mut self.edges));
        if self.gone.len() != self.come.len() {
            self.edge_ticks = self.landscape.edge_ticks(self.graph().size());
        }
        self.score = score;
    }

    /// Leaves the graph as it was before that move. Edges may have changed their slots.
    pub(super) fn take_back(&mut self) {
        for index in (0..std::mem::take(&mut self.made)).rev() {
            let step = self.part(self.come.get(index), self.gone.get(index));
            self.tracked.apply(&step);
            self.ticks += MAKING;
        }
    }

    /// The least pair of each orbit that a move changes.
    pub(super) fn orbits(&self, edit: Edit) -> impl Iterator<Item = Edge> {
        edit.gone
            .into_iter()
            .chain(edit.come)
            .flatten()
            .filter_map(|edge| self.group.orbit(edge).min())
    }
}
