//! New terms and `--measure`, against brute force.

use graphgas_energies::{Census, Energy, Formula};
use graphgas_graph_core::{Edge, Graph};

use super::*;

const MEASURES: [(&str, &str); 2] = [("triangles", "triangles"), ("c", "clustering+diameter/9")];
const FLAGS: &str = "--measure triangles --measure c:clustering+diameter/9 -N 6 -M 8 -T 1.5,3";

/// The means of the energy and the measures over all graphs with 6 vertices and 8 edges.
fn brute_force(energy: &str, temperature: f64) -> Vec<(&'static str, f64)> {
    let sites =
        |set: u32| (0..15).filter(move |site| set >> site & 1 == 1).filter_map(Edge::from_site);
    let sets = (0..1_u32 << 15).filter(|set| set.count_ones() == 8);
    let graphs: Vec<_> = sets.map(|set| Graph::from_edges(6, sites(set)).unwrap()).collect();
    let (size, parse) = (graphs[0].size(), |text: &str| text.parse::<Formula>().unwrap());
    let energy = parse(energy).tabulate(size).unwrap();
    let weight = |graph: &Graph| (-energy.energy(graph) / temperature).exp();
    let mean = |of: &dyn Fn(&Graph) -> f64| {
        graphs.iter().map(|graph| weight(graph) * of(graph)).sum::<f64>()
            / graphs.iter().map(weight).sum::<f64>()
    };
    let measures = MEASURES.map(|(label, formula)| {
        let measure = parse(formula).measure(size);
        (label, mean(&|graph| measure.of(&Census::new(graph)).unwrap()))
    });
    [("energy", mean(&|graph| energy.energy(graph)))].into_iter().chain(measures).collect()
}

#[test]
fn new_terms_are_sampled_and_summed_to_the_values_of_brute_force() {
    for energy in [
        "0.3*squares-edge_sum(k[1]*k[2])/5+(triangles-2)^2",
        "gwdsp(0.5)/2-gwesp(0.25,fixed=TRUE)+3*assortativity-sqrt(sum(t/k))+nmax*kmax/9",
    ] {
        for command in [
            "exact",
            "simulate --seed 1 --steps 4e5",
            "temper --seed 2 --steps 4e5",
            "density --seed 3 --steps 2e5 --max-steps 3e5",
            "anneal --seed 4 --runs 32 --burn-in 500 --steps 4000",
        ] {
            for row in Sandbox::new().rows(&format!("{command} --energy {energy} {FLAGS}")) {
                assert!(row.get("converged").is_none_or(|verdict| verdict == "true"), "{command}");
                for (column, expected) in brute_force(energy, number(&row, "temperature")) {
                    let error = if command == "exact" {
                        1e-11
                    } else {
                        number(&row, &format!("{column}_err"))
                    };
                    assert!(
                        (number(&row, column) - expected).abs() < 4.5 * error,
                        "{command}: {column}, {row:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn measures_are_in_the_series_and_the_report_and_stay_text_in_a_spreadsheet() {
    let sandbox = Sandbox::new();
    let line = "simulate --energy 0 -N 9 -T 1 --log-fugacity -1 --steps 1e4 --seed 1 --out run";
    let row = sandbox
        .rows(&format!("{line} --measure edges --measure -kmax --measure low:smax<9"))
        .remove(0);
    assert!(number(&row, "'-kmax") < 0.0 && number(&row, "low_err") > 0.0);
    assert!(
        sandbox
            .read("run/series.csv")
            .starts_with("temperature,run,step,energy,phi_s,phi_k,edges,'-kmax,low\n")
    );
    assert!(sandbox.read("run/report.html").contains("<th>low</th>"));
}

#[test]
fn an_undefined_measure_is_empty_with_a_note() {
    let sandbox = Sandbox::new();
    sandbox.write("ring.txt", "1 2\n2 3\n3 4\n4 1\n");
    for line in [
        "inspect ring.txt",
        "exact --energy 0 -N 4 -M 4 -T 1",
        "simulate --energy 0 -N 4 -M 4 -T 1 --steps 1e4",
        "density --energy 0 -N 4 -M 4 -T 1 --steps 1e4",
    ] {
        let output =
            sandbox.run(&format!("{line} --measure assortativity --measure squares --format csv"));
        let row = rows(&text(&output.stdout)).remove(0);
        assert!(row["assortativity"].is_empty() && number(&row, "squares") > 0.0, "{line}");
        assert!(text(&output.stderr).contains("`assortativity` is undefined"), "{line}");
    }
}

#[test]
fn a_sum_means_the_same_split_or_whole() {
    for energy in ["sum((k-3)^2-k*ln(k))", "sum((k-3)^2)-sum(k*ln(k))"] {
        let row =
            Sandbox::new().rows(&format!("exact --energy {energy} -N 16 -M 10 -T 1")).remove(0);
        assert!((number(&row, "energy") - 48.64).abs() < 0.005);
    }
}
