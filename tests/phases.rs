//! `phases`: its tables, its limits and its run folders.

use super::*;

const COLUMNS: &str = "nodes,edges,temperature,temperature_err,order,latent_heat,latent_heat_err,cold_phase,hot_phase,method,converged";

#[test]
fn a_counted_transition_has_the_columns_of_the_contract_and_a_report() {
    let sandbox = Sandbox::new();
    let csv = sandbox.ok("phases --energy -sum(k^2)/2 -N 96 -M 24 --seed 1 --format csv --out run");
    assert_eq!(csv.lines().next(), Some(COLUMNS));
    let [row] = &rows(&csv)[..] else { panic!("{csv}") };
    assert_eq!(
        ["order", "cold_phase", "hot_phase", "method"].map(|column| &row[column]),
        ["first", "star", "sparse random graph", "exact"]
    );
    let profile = sandbox.rows(&format!(
        "exact --energy -sum(k^2)/2 -N 96 -M 24 -T {} --profile phi-k",
        row["temperature"]
    ));
    let stars = profile
        .iter()
        .filter(|at| number(at, "phi") > 0.5)
        .map(|at| number(at, "ln_probability").exp());
    assert!((stars.sum::<f64>() - 0.5).abs() < 1e-3);
    assert!(
        sandbox.read("run/report.html").contains("there is a first-order transition at T = 2.88")
    );
    assert_eq!(sandbox.ok("resume run"), csv);
}

#[test]
fn a_transition_that_grows_without_bound_gets_its_law_and_shards_merge() {
    let (sandbox, line) = (
        Sandbox::new(),
        "phases --energy -smax^2 --mean-degree 0.5 --sizes 200,400,800 --scaling --seed 1 --format csv",
    );
    let whole = sandbox.run(line);
    let found = rows(&text(&whole.stdout));
    assert_eq!(
        ["quantity", "value", "order"].map(|column| &found[0][column]),
        ["temperature", "inf", "first"]
    );
    assert!(
        text(&whole.stderr).contains("grows without bound, about as N ("),
        "{}",
        text(&whole.stderr)
    );
    (0..2).for_each(|shard| _ = sandbox.ok(&format!("{line} --shard {shard}/2 --out part{shard}")));
    assert_eq!(sandbox.ok("merge part1 part0"), text(&whole.stdout));
    sandbox.refuses("merge part1", "missing: 0");
}

#[test]
fn sizes_at_which_a_transition_wanders_give_no_limit() {
    let limit = &Sandbox::new()
        .rows("phases --energy -smax --mean-degree 0.8 --sizes 20,40,60 --scaling --seed 1")[0];
    assert_eq!(
        ["quantity", "value", "converged"].map(|column| &limit[column]),
        ["temperature", "", "false"]
    );
}

#[test]
fn an_energy_without_a_say_has_no_transition() {
    let output = Sandbox::new().run("phases --energy sum(k) -N 30 -M 20 --seed 1 --format csv");
    assert_eq!(text(&output.stdout).trim(), COLUMNS);
    assert!(text(&output.stderr).contains("there is no transition"));
}

#[test]
fn questions_that_do_not_fit_together_are_refused() {
    for (flags, cause) in [
        ("-N 20 -M 9 -T 1", "finds its own temperatures"),
        ("-N 20 --scan log-fugacity", "with -T"),
        ("-N 600 --log-fugacity -6", "at most N = 512"),
        ("--sizes 20,40 --mean-degree 1 --scaling", "three sizes"),
        ("--sizes 20,40", "--mean-degree"),
    ] {
        Sandbox::new().refuses(&format!("phases --energy -smax {flags}"), cause);
    }
}

/// The complete graph outweighs the sparse ones from ν = -2J on.
#[test]
fn a_large_scan_along_the_fugacity_says_where_the_graph_turns_dense() {
    let line = "phases --energy -3.5*sum(k^2)/(N-1) -N 600 -T 1 --scan log-fugacity --seed 1";
    let said = text(&Sandbox::new().run(line).stderr);
    for words in
        ["finds no transition up to", "and -7.00, where a dense graph", "may be metastable"]
    {
        assert!(said.contains(words), "{said}");
    }
}

/// Its two lowest levels are a hundred times closer than the others.
#[test]
fn a_sampled_scan_goes_on_to_the_last_step_that_counting_finds() {
    let coldest = |flags: &str| {
        let line = format!("phases --energy sum((k-3)^2)-1.98*kmax -N 30 -M 12 {flags}");
        let rows = Sandbox::new().rows(&line);
        ["temperature", "temperature_err"].map(|it| number(rows.last().unwrap(), it))
    };
    let [exact, _] = coldest("--seed 1");
    for seed in 1..=2 {
        let [found, error] = coldest(&format!("--no-counting --seed {seed}"));
        assert!(exact < 0.01 && (found - exact).abs() < 4.0 * error, "{found}({error}), {exact}");
    }
}

/// `exact` has a heat capacity of 3 at T = 0.001 and 0.0016, and of 0.0004 at T = 0.05. None of the starts is as low as its ground state.
#[test]
fn counting_goes_on_to_the_ground_state() {
    let line = "phases --energy -sum(k^2)/2-0.89*gwdegree(0.5)+0.97*kmax -N 13 -M 30 --seed 1";
    let rows = Sandbox::new().rows(line);
    assert!((0.001..0.0017).contains(&number(rows.last().unwrap(), "temperature")), "{rows:?}");
}

/// Var(E) peaks among the upper steps of a staircase. The heat capacity peaks far below, at a step with two phases.
#[test]
fn a_step_far_below_the_peak_of_the_variance_has_its_own_row() {
    let rows = Sandbox::new().rows("phases --energy -components -N 19 -M 34 --seed 1");
    assert_eq!(Vec::from_iter(rows.iter().map(|it| &it["order"])), ["unclear", "first", "first"]);
}

/// P(E) falls from the lowest level on, and one move makes its first gap.
#[test]
fn the_first_gap_of_a_ladder_of_levels_is_no_barrier() {
    for model in ["-kmax^2 -N 12 -M 10", "-triangles -N 10 -M 9"] {
        let rows = Sandbox::new().rows(&format!("phases --energy {model} --seed 1"));
        assert!(!rows.is_empty() && rows.iter().all(|it| it["order"] != "first"), "{rows:?}");
    }
}

/// `exact --profile` of the energy shows both barriers, and the sizes show neither. In the second, a gap between two neighbouring
/// levels is as deep.
#[test]
fn counting_sees_a_barrier_in_the_energy() {
    for model in
        ["sum(s^2)/10+0.35*smax -N 39 -M 19", "sum(min(k,1))+0.67*kmax+0.26*sum(k==2) -N 45 -M 25"]
    {
        let rows = Sandbox::new().rows(&format!("phases --energy {model} --seed 1"));
        assert_eq!([&rows[1]["order"], &rows[1]["method"]], ["first", "exact"], "{model}");
    }
}
