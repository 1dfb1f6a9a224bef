//! The strong components of a directed graph.

use super::census::Census;

/// The most vertices in one, by Kosaraju's two searches. O(N + M).
pub(crate) fn largest(graph: &Census<'_>) -> u32 {
    let (space, nodes) = (graph.graph().space(), graph.graph().node_count());
    let (mut is_open, mut finished) = (vec![false; nodes as usize], Vec::new());
    let mut path = Vec::new();
    for root in 0..nodes {
        let mut next = Some(root);
        loop {
            if let Some(vertex) =
                next.filter(|&it| !std::mem::replace(&mut is_open[it as usize], true))
            {
                path.push((vertex, graph.neighbours(vertex).iter()));
            }
            let Some((_, targets)) = path.last_mut() else { break };
            next = targets.next().copied();
            if next.is_none() {
                finished.extend(path.pop().map(|it| it.0));
            }
        }
    }
    // Against the arcs, and from the vertex that finished last, a search stays within a component.
    let (mut largest, mut waiting) = (0, Vec::new());
    for root in finished.into_iter().rev() {
        let mut size = 0;
        waiting.push(root);
        while let Some(vertex) = waiting.pop() {
            if std::mem::take(&mut is_open[vertex as usize]) {
                size += 1;
                waiting.extend(graph.neighbours(space.head(vertex)));
            }
        }
        largest = largest.max(size);
    }
    largest
}
