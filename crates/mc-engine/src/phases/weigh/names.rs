//! What a physicist would call a phase, from one of its graphs.

use graphgas_graph_core::Graph;

use crate::targets::reference::{Component, components};

/// A kind of structure names a graph when it has this share of the edges.
const MOST: f64 = 0.7;
/// A further hub has at least this share of the degree of the first.
const LESSER_HUB: f64 = 0.125;

fn counted(count: usize, one: &str) -> String {
    if count == 1 { one.to_owned() } else { format!("{count} {one}s") }
}

/// The name of a directed graph without its directions, and what those add.
fn with_directions(graph: &Graph) -> String {
    let (space, plain, arcs) = (graph.space(), graph.underlying(), f64::from(graph.edge_count()));
    let (name, density) = (name(&plain), arcs / space.sites() as f64);
    let reciprocity = 2.0 * (arcs - f64::from(plain.edge_count())) / arcs;
    let surplus = |vertex: u32| {
        f64::from(graph.degrees()[vertex as usize])
            - f64::from(graph.degrees()[space.head(vertex) as usize])
    };
    // In an ordering of n vertices, the squares of the surpluses add up to about n³/3.
    let spread: f64 = (0..space.nodes()).map(|vertex| surplus(vertex).powi(2)).sum();
    let members = f64::from(plain.max_degree() + 1);
    let is_ordered = spread > (MOST * 2.0 * arcs * members / 3.0).max(4.0 * arcs);
    let hub = (0..space.nodes()).max_by_key(|&vertex| graph.degree(vertex)).unwrap_or(0);
    let way = match surplus(hub) / f64::from(graph.degree(hub)) {
        share if share > MOST => "out-",
        share if share < -MOST => "in-",
        _ => "",
    };
    let is_dense = name.contains("clique") || name.contains("complete");
    if reciprocity - density >= MOST * (1.0 - density) {
        match name.split_once(' ').filter(|it| it.0.parse::<u32>().is_ok()) {
            Some((count, rest)) => format!("{count} mutual {rest}"),
            None => format!("mutual {name}"),
        }
    } else if is_dense && reciprocity < 1.0 - MOST {
        let kind = if is_ordered { "ordering" } else { "tournament" };
        if name.contains("clique") { name.replace("clique", kind) } else { kind.into() }
    } else if name.contains("complete") || name.ends_with("dense random graph") {
        format!("{} random graph", if density < 0.3 { "sparse" } else { "dense" })
    } else {
        name.replace("star", &format!("{way}star")).replace("hub", &format!("{way}hub"))
    }
}

pub(crate) fn name(graph: &Graph) -> String {
    let (size, edges) = (graph.size(), f64::from(graph.edge_count()));
    let (nodes, density, degree) =
        (f64::from(size.nodes()), edges / size.sites() as f64, size.mean_degree());
    if edges == 0.0 {
        return "empty graph".into();
    } else if density >= 0.9 {
        return if density >= 0.99 { "complete graph" } else { "nearly complete graph" }.into();
    }
    if size.space().is_directed() {
        return with_directions(graph);
    }
    let modes = size.space().modes().map(|modes| modes.map(f64::from));
    // That of the smaller mode.
    let typical = modes.map_or(degree, |[first, second]| edges / first.min(second));
    let (mut components, _) = components(graph);
    components.retain(|one| one.edges > 0.0);
    components.sort_by(|a, b| b.edges.total_cmp(&a.edges));
    let of_kind = |is_one: &dyn Fn(&Component) -> bool| {
        let large =
            components.iter().filter(|one| is_one(one) && 4.0 * one.edges > components[0].edges);
        (large.clone().map(|one| one.edges).sum::<f64>() >= MOST * edges).then(|| large.count())
    };
    let mut degrees: Vec<f64> =
        graph.degrees().iter().filter(|&&k| k > 0).map(|&k| k.into()).collect();
    degrees.sort_by(|a, b| b.total_cmp(a));
    let active = degrees.len() as f64;
    // Hubs stand far above the vertex that comes next, and above any in a random graph.
    let usual = typical + 3.0 * (typical * (1.0 - density)).sqrt() + 1.0;
    let hubs = (1..degrees.len().div_ceil(2)).rev().find(|&count| {
        degrees[count - 1]
            >= (2.0 * degrees[count])
                .max(usual.min(nodes - 2.0))
                .max(4.0)
                .max(LESSER_HUB * degrees[0])
    });
    let on_hubs = hubs.map_or(0.0, |count| degrees[..count].iter().sum::<f64>());
    let median = degrees[degrees.len() / 2];
    let is_regular = degrees.iter().filter(|&&k| k == median).count() as f64 >= 0.9 * active;
    let cycles = edges - active + components.len() as f64;
    let joined = |count: f64, sites: f64| count * (1.0 - (1.0 - density).powf(sites));
    let expected_active =
        modes.map_or(joined(nodes, nodes - 1.0), |[a, b]| joined(a, b) + joined(b, a));
    let hub = (0..size.nodes()).max_by_key(|&vertex| graph.degree(vertex)).unwrap_or(0);
    let of_mode = |name: String| match modes {
        Some(_) => format!("{name} in mode {}", 1 + u8::from(size.space().is_of_second_mode(hub))),
        None => name,
    };
    // Five times the scale of the largest component of a random graph below its threshold.
    let giant = (5.0 * nodes.ln() / (degree - 1.0 - degree.ln())).min(0.5 * edges).max(10.0);

    if let Some(count) = of_kind(&|one| {
        (3.0..nodes).contains(&one.nodes) && one.edges >= (0.75 * one.pairs()).max(one.nodes)
    }) {
        let name = if components[0].nodes == 3.0 { "triangle" } else { "clique" };
        counted(count, if modes.is_some() { "block" } else { name })
    } else if let Some(count) =
        of_kind(&|one| one.edges >= 4.0 && one.max_degree >= MOST * one.edges)
            .filter(|&count| hubs <= Some(count))
    {
        of_mode(counted(count, "star"))
    } else if let Some(count) = hubs.filter(|_| on_hubs >= MOST * edges) {
        of_mode(if count == 1 { "star".into() } else { counted(count, "hub") })
    } else if cycles >= 5.0 && modes.is_none() && components.iter().all(|one| one.is_bipartite) {
        "bipartite graph".into()
    } else if let Some(count) = hubs {
        format!("{} in a random graph", counted(count, "hub"))
    } else if let Some(count) = of_kind(&|one| one.edges >= 0.8 * components[0].edges)
        .filter(|&count| count > 1 && components[0].edges >= if count > 3 { 3.0 } else { 6.0 })
    {
        format!("{count} equal pieces")
    } else if is_regular && (median > 1.0 || expected_active < 0.9 * active) {
        if median == 1.0 { "matching".into() } else { format!("{median}-regular graph") }
    } else if degree < 1.0 && components[0].edges >= giant && cycles < edges / 4.0 {
        "giant component".into()
    } else if active < 0.6 * expected_active {
        "dense core".into()
    } else if graph.triangle_count() as f64 > (3.0 * degree.powi(3) / 6.0).max(edges / 6.0).max(3.0)
    {
        "clustered graph".into()
    } else if let Some(count) = of_kind(&|_| true).filter(|&count| count > 1 && degree > 2.0) {
        format!("{count} pieces")
    } else {
        format!("{} random graph", if density < 0.3 { "sparse" } else { "dense" })
    }
}
