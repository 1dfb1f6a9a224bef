//! What a search has found.

use graphgas_graph_core::Graph;

use super::Search;
use crate::base::error::Outcome;
use crate::base::landscape::Landscape;
use crate::base::score::Score;
use crate::portfolio::pool::Pool;
use crate::portfolio::run::Run;
use crate::symmetry::automorphisms::Group;
use crate::symmetry::isomorphism::Budget;
use crate::walk::trial::Found;

/// Why no graph is lower.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Bounds on the terms show it.
    Bound,
    /// All graphs have been gone through.
    Enumeration,
}

/// One of the lowest graphs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Best {
    /// The graph.
    pub graph: Graph,
    /// Its energy, worked out from scratch.
    pub energy: f64,
}

/// The results of a search, or those so far.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The lowest allowed graphs that were found, the best first. It is empty if there was none.
    pub graphs: Vec<Best>,
    /// How many of those have the best energy.
    pub graphs_at_best: usize,
    /// The independent runs.
    pub runs: usize,
    /// Those that have got to the best energy.
    pub runs_at_best: usize,
    /// Whether that is at or below the target, if there is one.
    pub reached_target: Option<bool>,
    /// Why it is the lowest there is, or why no graph is allowed, if that is known.
    pub proof: Option<Proof>,
    /// The digits of the number of automorphisms of the best graph. They keep any attributes that the energy uses. It is
    /// `None` if counting them would take over some seconds.
    pub automorphisms: Option<String>,
    /// The cycles of one of them that can be drawn as a rotation, the longest first. It is empty without any.
    pub rotation: Vec<Vec<u32>>,
    /// The steps of all runs.
    pub steps: u64,
    /// For each run: its steps and its energy at each new best, and at its end.
    pub progress: Vec<Vec<(f64, f64)>>,
}

impl Search {
    /// What it has found so far.
    pub fn optimum(&self) -> Outcome<Optimum> {
        let (landscape, nodes, end) =
            (&Landscape::new(self.problem.clone())?, self.problem.nodes, self.end());
        // A shard may have gone on after a run of another had reached the target. What it found then does not count.
        let has_arrived = |run: &Run| self.arrival(run).is_some_and(|clock| clock <= end);
        let is_cut = self.strategy.graphs == 1 && self.own_runs().any(has_arrived);
        let (mut pool, mut lowest) = (Pool::default(), Vec::new());
        for run in self.own_runs() {
            let mut own = Vec::from_iter(run.pool.graphs().iter().cloned());
            if let Some(found) = run.unfinished(nodes).filter(|it| it.score.beats(run.best())) {
                own.push(Found {
                    score: landscape.score(&found.graph(landscape.space)?)?,
                    ..found.clone()
                });
            }
            own.retain(|_| !is_cut || has_arrived(run));
            lowest.push(
                own.iter().map(|it| it.score).min_by(|a, b| a.order(*b)).unwrap_or(Score::WORST),
            );
            own.iter()
                .try_for_each(|it| pool.offer(landscape, it, self.strategy.graphs).map(drop))?;
        }
        for found in self.enumerated.iter().flat_map(Pool::graphs) {
            pool.offer(landscape, found, self.strategy.graphs)?;
        }
        let allowed = Vec::from_iter(pool.graphs().iter().filter(|it| it.score.is_allowed()));
        let best = allowed.first().map(|found| found.score);
        let is_at_best = |score: &Score| best.is_some_and(|best| !best.beats(*score));
        let reaches = |energy: f64| best.is_some_and(|best| best.reaches(energy));
        let graph = |it: &&Found| {
            Ok(Best { graph: it.graph(landscape.space)?, energy: it.score.energy + 0.0 })
        };
        let graphs = allowed.iter().map(graph).collect::<Outcome<Vec<_>>>()?;
        let classes = landscape.objective.vertex_classes();
        let budget = &if self.is_finished() { Budget::default() } else { Budget::hurried() };
        let group = graphs.first().and_then(|best| Group::of(&best.graph, classes, budget).ok());
        let progress =
            |(run, lowest): (&Run, &Score)| self.progress(run, *lowest, is_cut.then_some(end));
        Ok(Optimum {
            graphs_at_best: allowed.iter().filter(|it| is_at_best(&it.score)).count(),
            graphs,
            runs: lowest.len(),
            runs_at_best: lowest.iter().filter(|it| is_at_best(it)).count(),
            reached_target: self.strategy.target.map(reaches),
            proof: match self.enumerated {
                Some(_) => Some(Proof::Enumeration),
                None => self.floor.is_some_and(reaches).then_some(Proof::Bound),
            },
            automorphisms: group.as_ref().map(|group| group.order.to_string()),
            rotation: group.map(|group| group.rotation()).unwrap_or_default(),
            steps: self.own_runs().map(|run| run.clock.min(end) / self.step).sum(),
            progress: self.own_runs().zip(&lowest).map(progress).collect(),
        })
    }

    /// Up to the clock at which the search was `cut` short.
    fn progress(&self, run: &Run, lowest: Score, cut: Option<u64>) -> Vec<(f64, f64)> {
        let end = run.clock.min(cut.unwrap_or(u64::MAX));
        let mut records = Vec::from_iter(
            run.records.iter().map(|it| (it.clock, it.score)).filter(|it| it.0 <= end),
        );
        let last =
            records.last().map_or(lowest, |it| if lowest.beats(it.1) { lowest } else { it.1 });
        records.push((end, last));
        let allowed = records.into_iter().filter(|record| record.1.is_allowed());
        allowed.map(|(clock, score)| ((clock / self.step) as f64, score.energy + 0.0)).collect()
    }
}
