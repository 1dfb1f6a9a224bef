//! `null`, and the ensembles that keep degrees or connectedness.

use super::*;

fn with_data() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    sandbox
}

/// So many separate triangles.
fn triangles(count: u32) -> String {
    (0..3 * count)
        .map(|vertex| format!("{vertex} {}\n", vertex / 3 * 3 + (vertex + 1) % 3))
        .collect()
}

#[track_caller]
fn assert_near(row: &Row, column: &str, (value, error): (f64, f64)) {
    let allowed = 4.0 * number(row, &format!("{column}_err")).hypot(error);
    assert!((number(row, column) - value).abs() < allowed, "{column} is not {value} in {row:?}");
}

/// The means are those of long runs of igraph.
#[test]
fn the_karate_club_has_the_triangles_of_its_degrees_but_not_their_assortativity() {
    let sandbox = with_data();
    let line = "null data/karate.edges --measure triangles --measure assortativity --seed 1 --graphs 3 --out run";
    let found = sandbox.rows(line);
    assert_near(&found[0], "mean", (39.42, 0.03));
    assert_near(&found[1], "mean", (-0.3016, 0.0003));
    assert!((number(&found[0], "sd") - 4.57).abs() < 0.1 && found[0]["converged"] == "true");
    assert!(number(&found[1], "p_low") > 0.0 && number(&found[1], "p_low") < 1e-3);
    assert_eq!(found[0]["is_bound"], "false");
    let degrees = |file: &str| {
        let mut degrees = BTreeMap::<String, u32>::new();
        let text = sandbox.read(file);
        let ends =
            text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
        ends.for_each(|name| *degrees.entry(name.into()).or_default() += 1);
        degrees
    };
    assert_eq!(degrees("run/graphs/sample-3.edges"), degrees("data/karate.edges"));
}

/// a(n) = (n - 1) a(n - 1) + C(n - 1, 2) a(n - 3) counts the graphs in which all n degrees are 2.
#[test]
fn a_tail_reaches_a_chance_that_no_sample_could() {
    let mut graphs = vec![1.0, 0.0, 0.0];
    for n in 3..=24 {
        let others = (n - 1) as f64;
        graphs.push(others * graphs[n - 1] + others * (others - 1.0) / 2.0 * graphs[n - 3]);
    }
    let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
    let ln_p = (factorial(24) / factorial(8) / 6_f64.powi(8) / graphs[24]).ln();
    let sandbox = Sandbox::new();
    sandbox.write("eight.edges", triangles(8));
    let line = "null eight.edges --measure triangles --seed 1";
    let bound = sandbox.rows(line).remove(0);
    assert!(bound["is_bound"] == "true" && number(&bound, "p_high").ln() > ln_p);
    assert_near(&sandbox.rows(&format!("{line} --tail"))[0], "ln_p", (ln_p, 0.0));
}

#[test]
fn a_run_that_is_too_short_to_forget_the_network_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("many.edges", triangles(1000));
    let output =
        sandbox.run("null many.edges --measure triangles --steps 1000 --seed 1 --format csv");
    assert_eq!(rows(&text(&output.stdout))[0]["converged"], "false");
    assert!(text(&output.stderr).contains("not converged"));
}

/// Of the 3507 graphs in which 8 vertices have degree 2, 672 have a triangle. A tree on 7 vertices has a
/// binomial degree, by Prüfer's code.
#[test]
fn every_sampler_keeps_degrees_and_connectedness() {
    let sandbox = Sandbox::new();
    let weight = 672.0 * 2_f64.exp();
    let energy = -weight / (weight + 3507.0 - 672.0);
    for command in [
        "simulate -T 0.5",
        "temper -T 0.5,1",
        "density -T 0.5",
        "anneal -T 0.5 --steps 1e5 --runs 16",
    ] {
        let line = |flags: &str| format!("{command} {flags} --seed 1");
        assert_near(
            &sandbox.rows(&line("--energy -triangles -N 8 --regular 2"))[0],
            "energy",
            (energy, 0.0),
        );
        let tree =
            sandbox.rows(&line("--energy -sum(k==1)/2 -N 7 -M 6 --keep connected")).remove(0);
        // The codes of five letters that use exactly so many of the seven vertices.
        let codes = [(1.0, 7.0), (2.0, 630.0), (3.0, 5250.0), (4.0, 8400.0), (5.0, 2520.0)];
        let weights =
            codes.map(|(used, count): (f64, f64)| (7.0 - used, count * (7.0 - used).exp()));
        let total: f64 = weights.iter().map(|it| it.1).sum();
        let leaves: f64 = weights.iter().map(|it| it.0 * it.1 / total).sum();
        assert_near(&tree, "energy", (-leaves / 2.0, 0.0));
    }
}

#[test]
fn degrees_that_leave_nothing_to_sample_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("star.edges", "0 1\n0 2\n0 3\n");
    sandbox.write("two.edges", triangles(2));
    let simulate = "simulate --energy -triangles -T 1";
    sandbox.refuses(&format!("{simulate} -N 7 --regular 3"), "must be even");
    sandbox.refuses(&format!("{simulate} -N 4 --regular 4"), "only 3 others");
    sandbox.refuses(&format!("{simulate} -N 8 --regular 1 --keep connected"), "connected");
    sandbox.refuses("null star.edges", "only one graph");
    sandbox.refuses("null two.edges --keep connected", "connected");
}
