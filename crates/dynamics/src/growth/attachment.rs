//! The choice of the old vertices to which a newcomer attaches.
//!
//! Whatever is kept for it follows from the graph as it is, so a run that is stored and resumed makes the same choices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use graphgas_energies::Kernel;
use graphgas_graph_core::{Edge, Space};
use graphgas_mc_engine::random::{Stream, mix};
use rand::RngExt;

use super::Growth;
use super::ageing::{Life, Spans, is_valid};
use super::envelope::Envelope;
use super::sum_tree::SumTree;
use crate::base::error::{DynamicsError, Outcome};

/// After so many failed tries, and one more for each vertex, all weights are worked out.
const TRIES: usize = 256;

/// The graph that a newcomer finds.
#[derive(Clone, Copy)]
pub(super) struct Old<'a> {
    pub degrees: &'a [u32],
    pub edges: &'a [Edge],
}

impl Old<'_> {
    fn nodes(self) -> u32 {
        self.degrees.len() as u32
    }
}

/// What is fixed for one run.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// N at the start and at the end.
    pub nodes: [u32; 2],
    /// No degree is ever lower.
    pub lowest_degree: u32,
    /// The u of each vertex is a hash of this and its number.
    pub key: u64,
    pub space: Space,
}

impl Bounds {
    /// The vertices from this one on are of a second mode, and draw no edges.
    #[inline]
    fn eligible(&self) -> u32 {
        self.space.modes().map_or(u32::MAX, |modes| modes[0])
    }
}

enum Method {
    Envelope(Envelope),
    /// The weights, or with spans bounds on them.
    Tree(SumTree, Option<Spans>),
    /// For a kernel with `M`: every weight is worked out for every edge.
    Scan,
}

pub(super) struct Attachment<'a> {
    kernel: &'a Kernel,
    bounds: Bounds,
    method: Method,
    /// The N at which a vertex will have no valid weight, unless its degree changes.
    due: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<'a> Attachment<'a> {
    pub(super) fn new(growth: &'a Growth, bounds: Bounds, old: Old<'_>) -> Outcome<Self> {
        let (kernel, last) = (&growth.kernel, bounds.nodes[1]);
        let tree = |spans: Option<Spans>| Method::Tree(SumTree::new(last as usize), spans);
        let method = match kernel.uses() {
            _ if growth.attach == 0.0 => Method::Scan,
            [.., true] => Method::Scan,
            [_, false, false, false, _] if bounds.space.is_undirected() => {
                let mean_degree = 2.0 * (growth.attach + growth.new_edges);
                let envelope = Envelope::new(kernel, [bounds.lowest_degree, last - 1], mean_degree);
                envelope.map_or_else(|| tree(None), Method::Envelope)
            }
            [_, false, _, false, _] => tree(None),
            _ => {
                let usual = Life { degree: growth.attach.ceil() as u32, u: 0.5, born_at: last / 2 };
                tree(Some(Spans::new(kernel, usual, last)))
            }
        };
        let mut attachment = Self { kernel, bounds, method, due: BinaryHeap::new() };
        if attachment.keeps_weights() {
            (0..old.nodes()).try_for_each(|vertex| attachment.refresh(vertex, old))?;
        }
        Ok(attachment)
    }

    /// Whether it must be told of each vertex that is new or has another degree.
    #[inline]
    pub(super) fn keeps_weights(&self) -> bool {
        matches!(self.method, Method::Tree(..))
    }

    /// With its age. The vertices of the start are as old as the last of them.
    #[inline]
    fn life(&self, vertex: u32, old: Old<'_>) -> (Life, u32) {
        let bits = mix(self.bounds.key.wrapping_add(mix(vertex.into()))) >> 12;
        let (u, born_at) =
            ((bits as f64 + 0.5) / (1_u64 << 52) as f64, vertex.max(self.bounds.nodes[0] - 1));
        (Life { degree: old.degrees[vertex as usize], u, born_at }, old.nodes() - born_at)
    }

    #[inline]
    fn weight(&self, vertex: u32, old: Old<'_>) -> Outcome<f64> {
        let (life @ Life { degree, u, .. }, age) = self.life(vertex, old);
        match life.weight(self.kernel, age, old.edges.len()) {
            weight if is_valid(weight) => Ok(weight),
            weight => Err(DynamicsError::BadWeight {
                vertex,
                degree,
                age,
                u,
                weight,
                newcomer: old.nodes(),
            }),
        }
    }

    /// Takes note of a vertex as it is now.
    pub(super) fn refresh(&mut self, vertex: u32, old: Old<'_>) -> Outcome {
        let weight = match &self.method {
            _ if vertex >= self.bounds.eligible() => 0.0,
            Method::Tree(_, Some(spans)) => {
                let (life, age) = self.life(vertex, old);
                let (bound, fault) = spans.bound(self.kernel, life, age);
                self.due.extend(fault.map(|age| Reverse((life.born_at + age, vertex))));
                bound
            }
            _ => self.weight(vertex, old)?,
        };
        if let Method::Tree(tree, _) = &mut self.method {
            tree.set(vertex, weight);
        }
        Ok(())
    }

    /// Takes note that all have grown older by one.
    pub(super) fn age(&mut self, old: Old<'_>) -> Outcome {
        let last_of_start = self.bounds.nodes[0] - 1;
        for span in 1.. {
            let Method::Tree(_, Some(spans)) = &self.method else { break };
            let born_at = spans.0.get(span).and_then(|&age| old.nodes().checked_sub(age));
            let Some(vertex) = born_at.filter(|&it| it >= last_of_start) else { break };
            let first = if vertex == last_of_start { 0 } else { vertex };
            (first..=vertex).try_for_each(|vertex| self.refresh(vertex, old))?;
        }
        Ok(())
    }

    /// Appends so many distinct vertices. Each must be refreshed before the next call.
    #[inline(always)]
    pub(super) fn choose(
        &mut self,
        count: u64,
        old: Old<'_>,
        rng: &mut Stream,
        chosen: &mut Vec<u32>,
    ) -> Outcome {
        while let Some(&Reverse((_, vertex))) = self.due.peek().filter(|it| it.0.0 <= old.nodes()) {
            self.weight(vertex, old)?;
            self.due.pop();
        }
        for _ in 0..count {
            let vertex = self.draw(old, rng, chosen)?;
            if let Method::Tree(tree, _) = &mut self.method {
                tree.set(vertex, 0.0);
            }
            chosen.push(vertex);
        }
        Ok(())
    }

    #[inline(always)]
    fn draw(&self, old: Old<'_>, rng: &mut Stream, chosen: &[u32]) -> Outcome<u32> {
        for _ in 0..TRIES + old.degrees.len() {
            match &self.method {
                Method::Envelope(envelope) => {
                    let vertex = envelope.draw(self.kernel, old.degrees, old.edges, rng);
                    if let Some(vertex) = vertex.filter(|it| !chosen.contains(it)) {
                        return Ok(vertex);
                    }
                }
                Method::Tree(tree, spans) => {
                    let Some(vertex) = tree.find(rng.random()) else { break };
                    if spans.is_none()
                        || rng.random::<f64>() * tree.get(vertex) < self.weight(vertex, old)?
                    {
                        return Ok(vertex);
                    }
                }
                Method::Scan => break,
            }
        }
        self.scan(old, rng, chosen)
    }

    #[cold]
    fn scan(&self, old: Old<'_>, rng: &mut Stream, chosen: &[u32]) -> Outcome<u32> {
        let (mut total, mut found) = (0.0, None);
        for vertex in (0..old.nodes().min(self.bounds.eligible())).filter(|it| !chosen.contains(it))
        {
            let weight = self.weight(vertex, old)?;
            total += weight;
            if rng.random::<f64>() * total < weight {
                found = Some(vertex);
            }
        }
        found.ok_or(DynamicsError::NoWeight { newcomer: old.nodes(), found: chosen.len() })
    }
}
