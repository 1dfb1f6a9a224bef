//! Whole distributions from `density` against `exact`, and what a run stores for a user's own plots.

use super::*;

/// Both commands have the same rows, and each sampled one has converged to within its errors.
#[track_caller]
fn assert_exact(flags: &str, own: &str) {
    let sandbox = Sandbox::new();
    let column = if flags.contains("--states") { "ln_count" } else { "ln_probability" };
    let exact = sandbox.rows(&format!("exact {flags}"));
    let sampled = sandbox.rows(&format!("density {flags} {own} --seed 1"));
    assert!(exact.len() == sampled.len() && exact.len() > 3, "{flags}\n{sampled:?}");
    for (exact, found) in exact.iter().zip(&sampled) {
        let is_same =
            ["size", "value", "energy"].iter().all(|&key| exact.get(key) == found.get(key));
        let miss = (number(found, column) - number(exact, column)).abs();
        let is_near = miss < 4.5 * number(found, &format!("{column}_err")) + 1e-6;
        assert!(
            is_same && is_near && found["converged"] == "true",
            "{flags}\n{found:?}\n{exact:?}"
        );
    }
}

#[test]
fn the_lower_tail_of_the_largest_component_is_whole() {
    assert_exact("--energy 0 -N 20 -M 20 -T inf --profile phi-s", "");
}

#[test]
fn each_value_has_its_weight_in_a_frozen_graph() {
    assert_exact("--energy -triangles -N 9 -M 9 -T 0.15,1 --profile phi-k", "--steps 1e6");
}

#[test]
fn the_states_reach_both_ends() {
    assert_exact("--energy -sum(k^2)/2 -N 12 -M 6 --states", "--steps 4e5");
}

#[test]
fn energies_in_any_unit_are_numbers_with_a_row_each() {
    for unit in [1.0, 1.6e-19, 1e25] {
        let states =
            Sandbox::new().rows(&format!("exact --energy -{unit:e}*triangles -N 6 -M 8 --states"));
        let triangles = states.iter().map(|row| (-number(row, "energy") / unit).round());
        assert_eq!(Vec::from_iter(triangles), [5.0, 4.0, 3.0, 2.0, 1.0, 0.0]);
    }
}

#[test]
fn a_fraction_is_binned_within_its_range() {
    assert_exact(
        "--energy 0 -N 8 -M 9 -T inf --profile transitivity --range 0.2:0.7",
        "--steps 1e6",
    );
}

#[test]
fn the_number_of_edges_may_vary() {
    assert_exact(
        "--energy -triangles -N 5 --log-fugacity -1 -T 0.7 --profile edges",
        "--steps 4e5",
    );
    assert_exact("--energy 0 -N 12 --log-fugacity -2 -T inf --profile nmax", "--steps 4e5");
}

#[test]
fn the_series_reweights_to_the_exact_averages_and_each_chart_has_its_data() {
    let (sandbox, model) = (Sandbox::new(), "--energy -triangles+kmax/2 -N 10 -M 9 -T 0.5");
    let found = &sandbox
        .rows(&format!("density {model} --over triangles --steps 4e5 --seed 1 --out run"))[0];
    let exact = &sandbox.rows(&format!("exact {model} --measure triangles"))[0];
    assert!(
        (number(found, "ln_z") - number(exact, "ln_z")).abs() < 4.5 * number(found, "ln_z_err")
    );

    let series = rows(&sandbox.read("run/series.csv"));
    let weight = |row: &Row| (number(row, "ln_weight") - number(row, "energy") / 0.5).exp();
    let z: f64 = series.iter().map(weight).sum();
    let mean: f64 = series.iter().map(|row| weight(row) * number(row, "triangles") / z).sum();
    // The thinned samples are nearly independent, and triangles vary by less than 3.
    let error = series.iter().map(|row| (weight(row) / z).powi(2)).sum::<f64>().sqrt();
    assert!((z.ln() - number(exact, "ln_z")).abs() < 5.0 * error, "{z} {error}");
    assert!((mean - number(exact, "triangles")).abs() < 15.0 * error, "{mean} {error}");

    assert!(sandbox.read("run/charts/entropy-by-energy.svg").contains("<svg"));
    assert!(rows(&sandbox.read("run/charts/entropy-by-energy.csv")).len() > 5);
}

#[test]
fn a_measure_has_its_mean_in_both_phases_and_a_curve_with_errors() {
    let (sandbox, model) = (Sandbox::new(), "--energy -triangles -N 24 -M 10");
    let row = &sandbox
        .rows(&format!("phases {model} --measure kmax --measure triangles --seed 1 --out run"))[0];
    let (cold, hot) = (number(row, "cold_triangles"), number(row, "hot_triangles"));
    let error =
        ["cold_triangles_err", "hot_triangles_err", "latent_heat_err"].map(|it| number(row, it));
    assert!((cold - hot - number(row, "latent_heat")).abs() < error.iter().sum(), "{row:?}");
    let curve = rows(&sandbox.read("run/curves.csv"));
    assert!(curve.len() > 100);
    let some = Vec::from_iter(curve.iter().step_by(7));
    let list = Vec::from_iter(some.iter().map(|it| it["temperature"].as_str())).join(",");
    let exact = sandbox.rows(&format!("exact {model} --measure kmax -T {list}"));
    for (found, exact) in some.into_iter().zip(&exact) {
        let miss = (number(found, "kmax") - number(exact, "kmax")).abs();
        assert!(miss < 5.0 * number(found, "kmax_err") + 1e-3, "{found:?}\n{exact:?}");
    }
}

/// The folder in `fixtures/v2-profiles` must never be made again.
#[test]
fn a_stored_walk_along_a_formula_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2-profiles"), "stored");
    let exact = sandbox.rows("exact --energy -triangles -N 7 -M 7 -T 0.3 --profile kmax");
    let found = sandbox.rows("resume stored/stopped-profile");
    assert_eq!(found.len(), exact.len());
    for (found, exact) in found.iter().zip(&exact) {
        let miss = number(found, "ln_probability") - number(exact, "ln_probability");
        assert!(miss.abs() < 4.5 * number(found, "ln_probability_err"), "{found:?}");
    }
}

#[test]
fn questions_that_do_not_fit_together_are_refused() {
    let (sandbox, model) = (Sandbox::new(), "--energy -triangles -N 10 -M 9 -T 1");
    sandbox.refuses(&format!("density {model} --range 1:3"), "--range gives the values");
    sandbox.refuses(&format!("density {model} --profile kmax --range 3:1"), "3:1");
    sandbox.refuses(&format!("density {model} --profile triangels"), "triangels");
    sandbox.refuses(&format!("density {model} --profile kmax --states"), "--states");
    sandbox.refuses(&format!("exact {model} --log-fugacity -1"), "-M");
}
