//! One run of growth.

use graphgas_energies::{Energy, GrowingEnergy};
use graphgas_graph_core::{Edge, Graph, Space};
use graphgas_mc_engine::Control;
use graphgas_mc_engine::random::{Stream, below};
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::Growth;
use super::attachment::{Attachment, Bounds, Old};
use crate::base::error::Outcome;
use crate::base::process::Process;
use crate::kinetics::{Law, Walk, Walker};

/// The vertices that are added between two reports of progress.
const REPORTED: u32 = 1 << 10;

/// What a run stores beside its graph.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sprout {
    /// The vertices so far.
    pub nodes: u32,
    /// The attempted moves that are still due before the next.
    owed: u64,
    key: u64,
    lowest_degree: u32,
    /// Whether every graph of the run is connected.
    pub is_connected: bool,
}

impl Sprout {
    /// For a run that ends at `last` vertices.
    pub(crate) fn new(
        (growth, process): (&Growth, &Process),
        last: u32,
        mut rng: Stream,
    ) -> Outcome<(Self, Walk)> {
        let (graph, nodes) = (growth.first_graph(process, &mut rng)?, growth.first_size(process).0);
        let keeps_edges = growth.rewire == 0.0;
        let lowest =
            graph.degrees().iter().fold(growth.attach as u32, |lowest, &it| lowest.min(it));
        let sprout = Self {
            nodes,
            owed: 0,
            key: rng.next_u64(),
            lowest_degree: if keeps_edges { lowest } else { 0 },
            is_connected: keeps_edges && growth.attach >= 1.0 && graph.most_vertices() == nodes,
        };
        let graph = graph.moved_to(graph.space().with_room(last)?)?;
        Ok((sprout, Walk::new(graph.space(), graph.edges().to_vec(), rng)))
    }
}

/// A newcomer's edges are new for sure. So without other changes no pair is ever looked up, and a list will do.
enum Body {
    Listed {
        walk: Walk,
        degrees: Vec<u32>,
    },
    /// With the degree of each vertex, if it is directed.
    Indexed(Box<Walker>, Vec<u32>),
}

impl Body {
    #[inline(always)]
    fn parts(&mut self, nodes: u32) -> (Old<'_>, &mut Stream) {
        let (degrees, edges, rng) = match self {
            Self::Listed { walk, degrees } => (&degrees[..], &walk.edges[..], &mut walk.rng),
            Self::Indexed(walker, degrees) => {
                let graph = walker.tracked.graph();
                (
                    if graph.space().is_directed() { &degrees[..] } else { graph.degrees() },
                    graph.edges(),
                    &mut walker.rng,
                )
            }
        };
        (Old { degrees: &degrees[..nodes as usize], edges }, rng)
    }

    #[inline(always)]
    fn space(&self) -> Space {
        match self {
            Self::Listed { walk, .. } => walk.space,
            Self::Indexed(walker, _) => walker.graph().space(),
        }
    }

    /// Takes note of the vertices whose degrees have changed.
    #[inline(always)]
    fn recount(&mut self, changed: &[u32]) {
        if let (true, Self::Indexed(walker, degrees)) = (self.space().is_directed(), self) {
            degrees.resize(walker.graph().node_count() as usize, 0);
            changed
                .iter()
                .for_each(|&vertex| degrees[vertex as usize] = walker.graph().degree(vertex));
        }
    }

    /// Makes them so many.
    #[inline(always)]
    fn add_vertex(&mut self, nodes: u32, energy: &GrowingEnergy) -> Outcome {
        match self {
            // The second vertex may be there already.
            _ if self.space().nodes() == nodes => {}
            Self::Listed { walk, degrees } => {
                walk.space = walk.space.grown_to(nodes.into())?;
                degrees.push(0);
            }
            Self::Indexed(walker, _) => {
                walker.tracked.add_vertex()?;
                energy.vertex_added(nodes, &mut walker.totals);
            }
        }
        Ok(())
    }

    /// Tells whether the pair was vacant.
    #[inline(always)]
    fn join(&mut self, pair: Edge, energy: &GrowingEnergy) -> bool {
        match self {
            Self::Listed { walk, degrees } => {
                walk.edges.push(pair);
                pair.ends().into_iter().for_each(|end| degrees[end as usize] += 1);
            }
            Self::Indexed(walker, _) => {
                let Some(step) = walker.graph().addition(pair) else { return false };
                if energy.has_totals() {
                    energy.energy().change_along(&walker.tracked, &step, &mut walker.totals);
                    walker.totals.moved();
                }
                walker.tracked.apply(&step);
            }
        }
        true
    }
}

pub(crate) struct Grower<'a> {
    growth: &'a Growth,
    process: &'a Process,
    energy: GrowingEnergy,
    sprout: Sprout,
    body: Body,
    /// It is made when the first vertex arrives, as only then must the kernel have values.
    attachment: Option<Attachment<'a>>,
    bounds: Bounds,
    /// The vertices whose weights are out of date.
    changed: Vec<u32>,
}

/// A whole number with this mean.
#[inline(always)]
fn rounded(mean: f64, rng: &mut Stream) -> u64 {
    let whole = mean as u64;
    let fraction = mean - whole as f64;
    whole + u64::from(fraction > 0.0 && rng.random::<f64>() < fraction)
}

impl<'a> Grower<'a> {
    /// For a run that ends at `last` vertices.
    pub(crate) fn new(
        (growth, process): (&'a Growth, &'a Process),
        energy: &GrowingEnergy,
        (sprout, mut walk): (Sprout, Walk),
        last: u32,
    ) -> Outcome<Self> {
        let space = walk.space;
        let body = if growth.is_listed(process) {
            let mut degrees = vec![0; space.nodes() as usize];
            walk.edges
                .iter()
                .flat_map(|edge| edge.ends())
                .for_each(|end| degrees[end as usize] += 1);
            degrees.reserve_exact((last - space.nodes()) as usize);
            walk.edges.reserve_exact(
                growth.largest_size(process, last)?.edges() as usize - walk.edges.len(),
            );
            Body::Listed { walk, degrees }
        } else {
            let walker = walk.restore(&Law::new(process, energy.energy()))?;
            let degrees = if space.is_directed() {
                walker.graph().vertex_degrees().into()
            } else {
                Vec::new()
            };
            Body::Indexed(walker.into(), degrees)
        };
        let nodes = [growth.first_size(process).0, last];
        let bounds = Bounds { nodes, lowest_degree: sprout.lowest_degree, key: sprout.key, space };
        Ok(Self {
            growth,
            process,
            energy: energy.clone(),
            sprout,
            body,
            attachment: None,
            bounds,
            changed: Vec::new(),
        })
    }

    pub(crate) fn store(self) -> (Sprout, Walk) {
        match self.body {
            Body::Listed { walk, .. } => (self.sprout, walk),
            Body::Indexed(walker, _) => (self.sprout, walker.store()),
        }
    }

    /// The degrees, the edges, and the graph if it is at hand.
    pub(crate) fn graph(&self) -> (&[u32], &[Edge], Option<&Graph>) {
        match &self.body {
            Body::Listed { walk, degrees } => (degrees, &walk.edges, None),
            Body::Indexed(walker, _) => {
                (walker.graph().degrees(), walker.graph().edges(), Some(walker.graph()))
            }
        }
    }

    /// Tells whether it got there before a pause.
    pub(crate) fn grow_to(&mut self, nodes: u32, control: &Control) -> Outcome<bool> {
        while self.sprout.nodes < nodes || self.sprout.owed > 0 {
            if self.sprout.owed == 0 {
                self.add_vertex()?;
                if self.sprout.nodes.is_multiple_of(REPORTED) {
                    control.count((f64::from(REPORTED) * self.growth.steps_per_vertex()) as u64);
                }
            }
            if self.sprout.owed > 0 {
                self.rewire()?;
            }
            if control.is_paused() {
                break;
            }
        }
        Ok(self.sprout.nodes == nodes && self.sprout.owed == 0)
    }

    #[inline(always)]
    fn add_vertex(&mut self) -> Outcome {
        let Self { growth, energy, sprout, body, changed, .. } = self;
        let (newcomer, nodes) = (sprout.nodes, sprout.nodes + 1);
        body.recount(changed);
        let (old, rng) = body.parts(newcomer);
        let attachment = match &mut self.attachment {
            Some(attachment) if attachment.keeps_weights() => {
                changed.iter().try_for_each(|&vertex| attachment.refresh(vertex, old))?;
                attachment.age(old)?;
                attachment
            }
            Some(attachment) => attachment,
            none => none.insert(Attachment::new(growth, self.bounds, old)?),
        };
        changed.clear();
        attachment.choose(rounded(growth.attach, rng), old, rng, changed)?;
        let new_edges = rounded(growth.new_edges, rng);
        sprout.owed = rounded(growth.rewire, rng);

        body.add_vertex(nodes, energy)?;
        sprout.nodes = nodes;
        let space = body.space();
        for pair in changed.iter().filter_map(|&vertex| Edge::new(newcomer, space.head(vertex))) {
            body.join(pair, energy);
        }
        changed.push(newcomer);
        let mut joined = 0;
        while joined < new_edges {
            let (now, rng) = body.parts(0);
            if now.edges.len() as u64 == space.sites() {
                break;
            }
            if let Some(pair) =
                space.drawn(below(rng, space.sides())).filter(|&pair| body.join(pair, energy))
            {
                changed.extend(space.vertices(pair));
                joined += 1;
            }
        }
        Ok(())
    }

    /// Makes a piece of the attempted moves that are due.
    fn rewire(&mut self) -> Outcome {
        let Self { energy, sprout, changed, .. } = self;
        let Body::Indexed(walker, _) = &mut self.body else {
            unreachable!("a list is never rewired")
        };
        let size = walker.graph().size();
        if size.edges() == 0 || u64::from(size.edges()) == size.sites() {
            sprout.owed = 0;
            return Ok(());
        }
        energy.resize(size, &mut walker.totals)?;
        let law = Law::new(self.process, energy.energy());
        let count = sprout.owed.min(law.piece(size));
        let is_watched = size.space().is_directed()
            || self.attachment.as_ref().is_some_and(Attachment::keeps_weights);
        walker.offer(&law, count, &mut |_, step| {
            if is_watched {
                changed.extend(
                    [step.removed(), step.added()]
                        .into_iter()
                        .flatten()
                        .flat_map(|site| size.space().vertices(site)),
                );
            }
            false
        })?;
        if changed.len() > 2 * size.nodes() as usize {
            *changed = Vec::from_iter(0..size.nodes());
        }
        sprout.owed -= count;
        Ok(())
    }
}
