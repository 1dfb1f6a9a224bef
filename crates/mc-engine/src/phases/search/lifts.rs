//! Ordered directed graphs, made by giving directions to undirected shapes.

use graphgas_graph_core::{Graph, Size};

use super::shapes::Shape;
use crate::base::random::Stream;

/// A shape has its hubs, and its first class or piece, on its first vertices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Lift {
    /// Each edge is a mutual pair.
    Mutual,
    /// Arcs lead to later vertices. A star is an out-star, and a clique an ordering.
    Down,
    /// They lead to earlier ones, so a star is an in-star.
    Up,
    /// They lead round a circle, of the classes if there are any, so that vertices receive as many as they send.
    Round,
}

impl Lift {
    /// Each with those of the `shapes` of its own size that give something new.
    pub(crate) fn of_all(
        size: Size,
        shapes: impl Fn(Size) -> Vec<Shape>,
    ) -> Vec<(Shape, Option<Self>)> {
        let mut all = Vec::new();
        for lift in [Self::Mutual, Self::Down, Self::Up, Self::Round] {
            let is_new = |shape: &Shape| match shape {
                Shape::Star | Shape::Stars { .. } | Shape::Hubs { .. } | Shape::Crowned { .. } => {
                    true
                }
                Shape::Random | Shape::Dust { .. } => matches!(lift, Self::Mutual | Self::Down),
                _ => lift != Self::Up,
            };
            let own = lift.base(size).map(&shapes).unwrap_or_default();
            all.extend(own.into_iter().filter(is_new).map(|shape| (shape, Some(lift))));
        }
        all
    }

    /// The size of the undirected graph that it makes one of this size from.
    pub(crate) fn base(self, size: Size) -> Option<Size> {
        let edges = if self == Self::Mutual { size.edges().div_ceil(2) } else { size.edges() };
        Size::new(size.nodes().into(), edges.into()).ok()
    }

    pub(crate) fn build(self, shape: Shape, size: Size, rng: &mut Stream) -> Graph {
        let Some(base) = self.base(size) else { return Graph::random(size, rng) };
        let graph = shape.build(base, rng);
        let places: Vec<u32> = match shape {
            Shape::Classes { count: 3.., .. } => (0..)
                .zip(shape.groups(base))
                .flat_map(|(class, size)| vec![class; size as usize])
                .collect(),
            _ => (0..=graph.ties().map(|tie| tie[1]).max().unwrap_or(0)).collect(),
        };
        let place = |vertex: u32| places.get(vertex as usize).copied().unwrap_or(0);
        let circle = places.last().map_or(1, |last| last + 1);
        let arcs = graph.ties().flat_map(|[a, b]| match self {
            Self::Mutual => [Some((a, b)), Some((b, a))],
            Self::Up => [Some((b, a)), None],
            Self::Round if 2 * place(a).abs_diff(place(b)) > circle => [Some((b, a)), None],
            Self::Down | Self::Round => [Some((a, b)), None],
        });
        Graph::from_ties(size.space(), arcs.flatten().take(size.edges() as usize))
            .expect("each arc comes once")
    }
}
