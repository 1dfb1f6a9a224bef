//! Fig. 1: graphs beside their edge-dual graphs.

use std::f64::consts::TAU;

use anyhow::Result;
use graphgas_graph_core::{Edge, Graph};
use graphgas_report::{Drawing, Figure};

use super::Effort;

fn on_circle(index: usize, count: usize) -> [f64; 2] {
    let angle = TAU * (index as f64 + 0.5) / count as f64;
    [angle.sin(), angle.cos()]
}

fn name(site: Edge) -> String {
    site.ends().map(|end| (end + 1).to_string()).concat()
}

pub(super) fn make(_: Effort) -> Result<Figure> {
    let mut figure = Figure::new(4);
    for graph in
        [Graph::from_pairs(3, [(0, 1), (1, 2)])?, Graph::from_pairs(4, [(0, 1), (1, 2), (1, 3)])?]
    {
        let nodes = graph.node_count();
        let sites: Vec<Edge> = (0..graph.size().sites()).filter_map(Edge::from_site).collect();
        let mut plain =
            Drawing::default().title(format!("graph, N = {nodes}")).note("dashed: absent edges");
        (0..nodes as usize).for_each(|vertex| {
            plain.dot(on_circle(vertex, nodes as usize), true, &(vertex + 1).to_string())
        });
        let mut dual = Drawing::default().title("its edge-dual graph").note("hollow: empty sites");
        for (index, &site) in sites.iter().enumerate() {
            plain.line(site.ends()[0] as usize, site.ends()[1] as usize, graph.contains(site));
            dual.dot(on_circle(index, sites.len()), graph.contains(site), &name(site));
            let earlier = site.neighbours(nodes).filter(|other| other.site() < site.site());
            earlier.for_each(|other| dual.line(other.site() as usize, index, true));
        }
        figure = figure.with(plain).with(dual);
    }
    Ok(figure)
}
