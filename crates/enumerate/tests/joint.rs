//! Every route of a joint sum against all graphs on six vertices.

use graphgas_analysis::ln_sum_exp;
use graphgas_energies::{Census, Energy, Formula, Temperature};
use graphgas_enumerate::{Method, Route, Sum};
use graphgas_graph_core::{Edge, Graph, Size};

#[test]
fn every_route_equals_brute_force_with_fixed_and_varying_edges() {
    let graph = |set: u32| {
        Graph::from_edges(
            6,
            (0..15).filter(|site| set >> site & 1 == 1).filter_map(Edge::from_site),
        )
        .unwrap()
    };
    let graphs = Vec::from_iter((0..1 << 15).map(graph));
    let by = |method| (Some(method), Route::Classes(method));
    for (energy, profiled, (method, route)) in [
        ("smax^2/4 - isolated", "smax + isolated/2", (Some(Method::Components), Route::ByEdges)),
        ("-sum(s*ln(s))/3 + nmax", "nmax", (Some(Method::Components), Route::ByVertices)),
        ("-sum(s^2)/9", "components", by(Method::Components)),
        ("-sum(k^2)/4", "sum(k==2) + kmax", by(Method::Degrees)),
        ("-triangles", "squares", by(Method::Labelled)),
        ("(edges-4)^2", "edges", (None, Route::Binomials)),
    ] {
        let [energy, profiled] = [energy, profiled].map(|it| it.parse::<Formula>().unwrap());
        for (edges, nu) in [(6, 0.0), (15, -0.7)] {
            let (size, varies) = (Size::new(6, edges).unwrap(), edges == 15);
            let sum =
                Sum { energy: &energy, profiled: Some(&profiled), measures: &[], size, varies };
            assert!(method.is_none() || sum.route(method).unwrap() == route, "{energy}");
            let (hamiltonian, measure) = (energy.tabulate(size).unwrap(), profiled.measure(size));
            let joint = sum.run(route, &hamiltonian, None).unwrap();
            let found = joint.at(Temperature::new(0.8).unwrap(), &[nu]).unwrap().remove(0);

            let weigh = |graph: &Graph| {
                let weight = nu * f64::from(graph.edge_count()) - hamiltonian.energy(graph) / 0.8;
                (measure.of(&Census::new(graph)).unwrap(), weight)
            };
            let all = graphs.iter().filter(|it| varies || it.edge_count() == 6);
            let all = Vec::from_iter(all.map(weigh));
            let ln_z = ln_sum_exp(all.iter().map(|it| it.1));
            assert!((found.averages.ln_z - ln_z).abs() < 1e-9, "{energy}");
            let at = |rows: &[(f64, f64)], value: f64| {
                ln_sum_exp(rows.iter().filter(|it| it.0 == value).map(|it| it.1))
            };
            let mut values = Vec::from_iter(all.iter().chain(&found.values).map(|it| it.0));
            values.sort_by(f64::total_cmp);
            values.dedup();
            for value in values {
                let miss = at(&found.values, value) - (at(&all, value) - ln_z);
                assert!(miss.abs() < 1e-9, "{energy}, {profiled} = {value}: {miss}");
            }
        }
    }
}
