//! `optimize` from the shell.

use super::*;

const COLUMNS: &str = "nodes,edges,energy,runs,runs_at_best,reached_target,is_proved,automorphisms";

/// One that ends at its target, and one that spends its effort.
pub(crate) fn runs() -> [String; 2] {
    [
        "-edges+inf*squares -N 26 --target -67",
        "mean_distance -N 40 --regular 3 --keep connected --effort 5e4",
    ]
    .map(|flags| format!("optimize --energy {flags} --measure triangles --seed 5 --format csv"))
}

#[test]
fn the_graph_that_is_written_has_the_energy_that_is_printed() {
    let sandbox = Sandbox::new();
    let line = "optimize --energy -edges+inf*squares -N 20 --target -46 --measure kmax --seed 1 --format csv";
    let printed = sandbox.ok(&format!("{line} --write best.g6 --graphs 3 --out run"));
    assert!(printed.starts_with(&format!("{COLUMNS},kmax\n20,46,-46.0,4,")), "{printed}");
    assert!(printed.ends_with(",true,false,24,5.0\n"), "{printed}");
    assert_eq!(printed, sandbox.read("run/results.csv"));
    for (row, name) in
        rows(&sandbox.read("run/graphs.csv")).iter().zip(["best", "best-2", "best-3"])
    {
        for file in [format!("{name}.g6"), format!("run/graphs/{name}.edges")] {
            let seen = &sandbox.rows(&format!("inspect {file} --measure squares"))[0];
            assert_eq!([&seen["edges"], &seen["squares"]], [&row["edges"], "0.0"]);
        }
    }
    assert!(sandbox.read("run/report.html").contains("drawn as a rotation"));
    sandbox.refuses(&format!("{line} --write best.g6"), "best.g6 cannot be written");
}

#[test]
fn a_network_is_improved_with_its_names_and_degrees() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let line = "optimize --energy triangles --start data/karate.edges --keep degrees,connected --effort 3e5";
    assert!(number(&sandbox.rows(&format!("{line} --write fewer.edges"))[0], "energy") < 15.0);
    let degree_of_first = |file: &str| {
        let text = sandbox.read(file);
        text.lines()
            .filter(|line| !line.starts_with('#') && line.split_whitespace().any(|end| end == "1"))
            .count()
    };
    assert_eq!(["fewer.edges", "data/karate.edges"].map(degree_of_first), [16; 2]);
}

#[test]
fn what_a_user_would_not_expect_is_said() {
    for (line, remark) in [
        ("mean_distance -N 12 --regular 3", "give --keep connected"),
        ("inf*triangles -N 12 -M 37 --effort 1e5", "no allowed graph was found"),
        ("inf*triangles -N 6 -M 10", "no allowed graph exists"),
        ("-triangles -N 6 -M 6 --target -5", "no graph reaches the target"),
        (
            "laplacian_radius/algebraic_connectivity -N 8 --regular 3",
            "only connected ones are searched",
        ),
    ] {
        let output = Sandbox::new().run(&format!("optimize --energy {line}"));
        assert!(output.status.success() && text(&output.stderr).contains(remark), "{line}");
    }
}

#[test]
fn a_search_that_is_lengthened_ends_as_a_long_one_does() {
    let (sandbox, line) =
        (Sandbox::new(), "optimize --energy -edges+inf*squares -N 70 --seed 1 --format csv");
    let short = sandbox.ok(&format!("{line} --effort 2e4 --out run"));
    sandbox.refuses("resume run --steps 1e4", "give more");
    let long = sandbox.ok("resume run --steps 2e6");
    assert!(long != short && long == sandbox.ok(&format!("{line} --effort 2e6")));
}

/// The folder in `fixtures/v2-search` must never be made again.
#[test]
fn a_stored_search_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2-search"), "stored");
    let found = &sandbox.rows("resume stored/stopped-search")[0];
    assert_eq!([&found["edges"], &found["reached_target"]], ["85", "true"]);
}

#[test]
fn a_stopped_search_writes_its_best_and_later_replaces_only_that() {
    let sandbox = Sandbox::new();
    let stop = |line: &str| sandbox.run(&format!("{line} --time-limit 0.3 --format csv"));
    let edges = || sandbox.rows("inspect best.edges")[0]["edges"].clone();
    for line in [
        "optimize --energy -edges+inf*squares -N 90 --target -999 --write best.edges --out run",
        "resume run",
    ] {
        let output = stop(line);
        let row = &rows(&text(&output.stdout))[0];
        assert_eq!(
            (output.status.code(), &*row["partial"], &row["edges"]),
            (Some(3), "true", &edges())
        );
    }
    sandbox.write("best.edges", "a b\n");
    assert_eq!((stop("resume run").status.code(), edges()), (Some(1), "1".into()));
}

#[test]
fn bad_questions_are_refused() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("optimize --energy kmax", "-N"),
        ("optimize --energy kmax/M -N 9", "no constant"),
        ("optimize --energy kmax -N 9 --regular 3", "must be even"),
        ("optimize --energy kmax -N 9 --keep degrees", "needs degrees to keep"),
        ("optimize --energy kmax -N 9 -M 3 --keep connected", "need at least 8"),
        ("optimize --energy kmax -N 5000", "at most 2048"),
        ("optimize --energy kmax -N 9 --symmetry 10", "order 10"),
        ("optimize --energy kmax -N 9 --target nan", "finite"),
        ("optimize --energy kmax -N 9 --effort 0", "positive"),
        ("optimize --energy kmax -N 9 --graphs 2", "give --out"),
        ("optimize --energy kmax -N 9 --write best.png", "ends in"),
        ("optimize --energy kmax -N 9 --measure runs:kmax", "taken by another column"),
        ("optimize --energy sum(inf*(k>3)) -N 9", "can only multiply"),
        ("optimize --energy -inf*edges -N 9", "never be negative"),
        ("simulate --energy inf*squares -N 9 -M 3 -T 1", "only `optimize`"),
        ("simulate --energy 1/algebraic_connectivity -N 9 -M 9 -T 1", "--keep connected"),
    ] {
        sandbox.refuses(line, cause);
    }
}

/// Half way through a swap, those terms are not worked out.
#[test]
fn samplers_agree_with_exact_sums_on_global_terms() {
    let sandbox = Sandbox::new();
    let compare = |line: &str, exact: f64| {
        let row = &sandbox.rows(&format!("simulate {line} --seed 1"))[0];
        assert!((number(row, "energy") - exact).abs() < 4.0 * number(row, "energy_err"), "{row:?}");
    };
    let flags = "--energy spectral_radius-2*algebraic_connectivity+mean_distance -N 7 -M 9 -T 0.3";
    compare(flags, number(&sandbox.rows(&format!("exact {flags}"))[0], "energy"));
    // 60 labelled hexagons have λ₂ = 1 and the mean distance 1.8, and 10 pairs of triangles have 0 and 1.
    let weights = [60.0 * (-2.8_f64).exp(), 10.0 * (-1_f64).exp()];
    let mean = (2.8 * weights[0] + weights[1]) / (weights[0] + weights[1]);
    compare("--energy algebraic_connectivity+mean_distance -N 6 --regular 2 -T 1", mean);
}
