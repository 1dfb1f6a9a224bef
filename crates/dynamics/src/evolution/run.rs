//! One run, from moment to moment.

use graphgas_energies::{Census, Family, Formula, GrowingEnergy, Hamiltonian, Totals};
use graphgas_graph_core::{Edge, Graph, Size};
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::{Stream, of_path};
use serde::{Deserialize, Serialize};

use super::Plan;
use super::moment::Observation;
use crate::base::error::Outcome;
use crate::growth::Growth;
use crate::growth::grower::{Grower, Sprout};
use crate::kinetics::{Law, Walk};

/// The first run keeps its graph at so many moments, while it has at most so many edges.
const PICTURES: usize = 6;
const PICTURED_EDGES: usize = 200_000;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Run {
    /// Only while it is under way.
    walk: Option<Walk>,
    sprout: Option<Sprout>,
    pub seen: Vec<Observation>,
    /// The edges at some moments, by the index of those.
    pub graphs: Vec<(usize, Vec<Edge>)>,
}

impl Run {
    /// How far it has come, in time or in vertices.
    pub(super) fn clock(&self) -> Option<f64> {
        self.walk.as_ref().map(|walk| self.sprout.map_or(walk.time, |sprout| sprout.nodes.into()))
    }

    fn record(&mut self, plan: &Plan, index: usize, observation: Observation, edges: &[Edge]) {
        let (moment, last) = (self.seen.len(), plan.course.moments() - 1);
        let is_pictured = (0..PICTURES).any(|picture| picture * last / (PICTURES - 1) == moment);
        if (index == 0 && is_pictured && edges.len() <= PICTURED_EDGES)
            || (moment == last && index < plan.graphs as usize)
        {
            self.graphs.push((moment, edges.to_vec()));
        }
        self.seen.push(observation);
    }

    /// Goes on to the last of the times, or to a pause.
    pub(super) fn wait(
        &mut self,
        (plan, index): (&Plan, usize),
        times: &[f64],
        energy: &Hamiltonian,
        control: &Control,
    ) -> Outcome {
        let walk = self.walk.take().unwrap_or_else(|| {
            let mut rng = stream(plan, index);
            let graph = plan.process.first_graph(&mut rng);
            Walk::new(graph.space(), graph.edges().to_vec(), rng)
        });
        let law = Law::new(&plan.process, energy);
        let mut walker = walk.restore(&law)?;
        while let Some(&time) = times.get(self.seen.len()) {
            if walker.time < time {
                let before = plan.steps_by(walker.time);
                walker.advance(&law, time, u64::MAX, &mut |_, _| false)?;
                control.count(plan.steps_by(walker.time) - before);
            } else {
                let graph = walker.graph();
                let observation = Observation::new(
                    &Census::new(graph),
                    graph.size(),
                    energy,
                    &plan.runs.measures,
                )?;
                self.record(plan, index, observation, graph.edges());
            }
            if control.is_paused() && self.seen.len() < times.len() {
                self.walk = Some(walker.store());
                break;
            }
        }
        Ok(())
    }

    /// Goes on to the last of the sizes, or to a pause.
    pub(super) fn grow(
        &mut self,
        (plan, index): (&Plan, usize),
        (growth, sizes): (&Growth, &[u32]),
        energy: &GrowingEnergy,
        control: &Control,
    ) -> Outcome {
        let state = match self.sprout.take().zip(self.walk.take()) {
            Some(stored) => stored,
            None => {
                Sprout::new((growth, &plan.process), plan.largest.nodes(), stream(plan, index))?
            }
        };
        let is_connected = state.0.is_connected;
        let mut grower =
            Grower::new((growth, &plan.process), energy, state, sizes[sizes.len() - 1])?;
        while let Some(&nodes) = sizes.get(self.seen.len()) {
            if !grower.grow_to(nodes, control)? {
                let (sprout, walk) = grower.store();
                (self.sprout, self.walk) = (Some(sprout), Some(walk));
                break;
            }
            // A directed graph leaves the room that it had for later vertices.
            let (space, (degrees, edges, graph)) =
                (growth.space_at(&plan.process, nodes)?, grower.graph());
            let tight =
                graph.filter(|it| it.space() != space).map(|it| it.moved_to(space)).transpose()?;
            let grown = tight
                .as_ref()
                .map_or((degrees, edges, graph), |it| (degrees, it.edges(), Some(it)));
            self.record(
                plan,
                index,
                observe_grown(grown, is_connected, plan, energy.clone())?,
                grown.1,
            );
        }
        Ok(())
    }
}

fn stream(plan: &Plan, index: usize) -> Stream {
    of_path(plan.runs.seed, [0, index as u64])
}

/// A graph that is only a list is indexed only if its degrees do not tell all that is asked.
fn observe_grown(
    (degrees, edges, graph): (&[u32], &[Edge], Option<&Graph>),
    is_connected: bool,
    plan: &Plan,
    mut energy: GrowingEnergy,
) -> Outcome<Observation> {
    let size = graph
        .map_or_else(|| Size::new(degrees.len() as u64, edges.len() as u64), |it| Ok(it.size()))?;
    energy.resize(size, &mut Totals::default())?;
    let measures = &plan.runs.measures;
    let observe = |census: Census<'_>| {
        let census = census.knowing(is_connected.then_some(size.edges()), None);
        Observation::new(&census, size, energy.energy(), measures)
    };
    let mut families = measures.iter().chain([&plan.process.energy]).flat_map(Formula::ingredients);
    match graph {
        Some(graph) => observe(Census::new(graph)),
        None if is_connected
            && families.all(|it| matches!(it, Family::DegreeSum | Family::MaxDegree)) =>
        {
            let mut counts = vec![0; degrees.iter().fold(0, |most, &it| it.max(most)) as usize + 1];
            degrees.iter().for_each(|&degree| counts[degree as usize] += 1);
            observe(Census::of_degrees(counts))
        }
        None => observe(Census::new(&Graph::from_edges(size.nodes(), edges.iter().copied())?)),
    }
}
