//! `evolve` and `lifetime` from the shell.

use super::*;

/// A quench, two growths and two lifetimes, one of them by forward flux.
pub(crate) fn runs() -> [String; 4] {
    [
        "evolve --grow-to 100,20000 --attach 1.5 --kernel (k+1)/age --degrees --runs 5",
        "evolve --energy -sum(k^2)/2 -N 60 -M 15 -T 1.2 --time 0:3000:4 --runs 5 --measure triangles",
        "evolve --grow-to 100,4000 --attach 1.5 --kernel (k+1)/age --rewire 9 --energy -triangles -T 0.5 --runs 5",
        "lifetime --energy -3.6*edges^2/36 -N 9 --log-fugacity -3.6,-3 -T 1 --until edges>=25 --precision 0.3 --runs 8",
    ]
    .map(|command| format!("{command} --seed 5 --format csv"))
}

/// Each pair has its edge with the chance p(1 − e^−(1 + e^ν)t), with p = e^ν/(1 + e^ν).
#[test]
fn free_pairs_relax_at_the_rate_of_their_flips() {
    let found = Sandbox::new().rows("evolve -N 2000 --log-fugacity -7 --time 0,0.5,3 --seed 1");
    assert_eq!(found.len(), 3);
    for row in found {
        let (time, fugacity) = (number(&row, "time"), (-7_f64).exp());
        let exact =
            1_999_000.0 * fugacity / (1.0 + fugacity) * -(-(1.0 + fugacity) * time).exp_m1();
        assert!(
            (number(&row, "edges") - exact).abs() <= 4.0 * number(&row, "edges_err"),
            "{row:?}"
        );
    }
}

#[test]
fn a_folder_has_the_tails_the_graphs_and_a_slider() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("evolve --grow-to 50,2e4 --kernel k+w --set w=0 --degrees --graphs 2 --seed 1 --format csv --out run");
    assert!(printed.starts_with(
        "nodes,time,degree,probability,probability_err,exponent,exponent_err,lower_cutoff"
    ));
    assert_eq!(printed, sandbox.read("run/histogram-degrees.csv"));
    let tails = rows(&sandbox.read("run/tails.csv"));
    assert_eq!([&tails[0]["is_power_law"], &tails[1]["is_power_law"]], ["false", "true"]);
    assert!((number(&tails[1], "exponent") - 3.0).abs() < 4.0 * number(&tails[1], "exponent_err"));
    assert_eq!(sandbox.rows("inspect run/graphs/final-run1.edges")[0]["edges"], "19999");
    assert_eq!(sandbox.read("run/report.html").matches(r#"type="radio""#).count(), 2);
    assert_eq!(sandbox.rows("resume run --averages")[1]["time"], "19998.0");
}

#[test]
fn a_lifetime_that_cannot_be_had_is_not_converged() {
    let output = Sandbox::new()
        .run("lifetime --energy -triangles -N 9 -M 5 -T 1 --until kmax>5 --format csv");
    let found = rows(&text(&output.stdout));
    assert_eq!([&found[0]["ln_time"], &found[0]["converged"]], ["", "false"]);
    assert!(text(&output.stderr).contains("no graph of this size meets the condition"));
}

/// The folders in `fixtures/v2-time` must never be made again.
#[test]
fn stored_runs_in_time_go_on() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2-time"), "stored");
    let is_near = |row: &Row, column: &str, exact: f64| {
        (number(row, column) - exact).abs() < 4.5 * number(row, &format!("{column}_err"))
    };
    let exact = number(&sandbox.rows("exact --energy -sum(k^2)/2 -N 30 -M 8 -T 50")[0], "energy");
    assert!(is_near(&sandbox.rows("resume stored/stopped-quench")[1], "energy", exact));
    assert_eq!(sandbox.rows("resume stored/stopped-growth")[1]["edges"], "397.0");
    for name in ["lifetime", "flux"] {
        let last = sandbox.rows(&format!("resume stored/stopped-{name}")).pop().unwrap();
        assert!(last["converged"] == "true" && is_near(&last, "ln_time", 10.1775), "{last:?}");
    }
}

#[test]
fn bad_questions_are_refused() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("evolve -N 9 -M 3", "either --time"),
        ("evolve -N 9 -M 3 --time 1 --kernel k", "give --grow-to"),
        ("evolve -N 9 -M 3 --time -1", "0 or more"),
        ("evolve -N 9 -M 3 --time 1 --energy kmax", "-T"),
        ("evolve -N 9 -M 3 --time 1 -T 1,2", "one temperature"),
        ("evolve -N 9 --time 9 --log-fugacity 0 --max-edges 5", "raise --max-edges"),
        ("evolve -N 9 -M 3 --time 1 --measure time:kmax", "taken by another column"),
        ("evolve --grow-to 5 -N 9 -M 3", "at least 9"),
        ("evolve --grow-to 1e12", "vertices"),
        ("evolve --grow-to 50 --attach 4 -N 3 -M 3", "too few for 4 edges"),
        ("evolve --grow-to 50 --kernel k-1.5", "-0.5 for vertex 0"),
        ("evolve --grow-to 50 --kernel triangles", "a formula of k, age, u"),
        ("evolve --grow-to 50 --log-fugacity -1", "takes no log-fugacity"),
        ("lifetime --energy 0 -N 9 -M 3 -T 1 --until kmax", "must be a comparison"),
        ("lifetime --energy 0 -N 9 -M 3 -T 1 --until kmax>2 --runs 2", "from 8 to"),
        ("lifetime --energy 0 -N 9 -M 3 -T 1 --until kmax>2 --precision 0", "positive"),
    ] {
        sandbox.refuses(line, cause);
    }
}
