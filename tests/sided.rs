//! Directed and two-mode graphs in each command.

use super::*;

const ARCS: &str = "0 1\n0 2\n1 0\n1 2\n2 3\n3 4\n4 5\n5 3\n";
const ARC_MODEL: &str = "--energy=-mutual-ttriple/2 --directed -N 5 -M 8";
const TABLE_MODEL: &str = "--energy=-squares --modes 4,5 -M 9";

#[track_caller]
fn assert_near(row: &Row, column: &str, value: f64) {
    let allowed = 4.0 * number(row, &format!("{column}_err"));
    assert!((number(row, column) - value).abs() < allowed, "{column} is not {value} in {row:?}");
}

/// The values are sums over all labelled graphs by another program.
#[test]
fn every_sampler_has_the_exact_energy() {
    let sandbox = Sandbox::new();
    for (model, energy) in [(ARC_MODEL, -4.195), (TABLE_MODEL, -4.360513)] {
        assert!(
            (number(&sandbox.rows(&format!("exact {model} -T 1"))[0], "energy") - energy).abs()
                < 1e-6
        );
        for command in ["simulate -T 1", "temper -T 1,1.5", "density -T 1"] {
            let row = &sandbox.rows(&format!("{command} {model} --seed 1"))[0];
            assert_eq!(row["converged"], "true");
            assert_near(row, "energy", energy);
        }
    }
}

#[test]
fn kept_degrees_reach_every_graph() {
    let sandbox = Sandbox::new();
    sandbox.write("arcs.edges", ARCS);
    let found = sandbox.rows(
        "null arcs.edges --directed --measure mutual --measure ttriple --measure ctriple --seed 1",
    );
    found
        .iter()
        .zip([0.860140, 0.461538, 0.685315])
        .for_each(|(row, mean)| assert_near(row, "mean", mean));

    sandbox.write(
        "table.csv",
        ",a,b,c,d,e,f\nu,1,1,1,0,0,0\nv,1,1,0,1,0,0\nw,1,0,1,0,0,0\nx,0,0,0,1,1,0\ny,0,0,0,0,0,1\n",
    );
    assert_near(
        &sandbox.rows("null table.csv --two-mode --measure squares --seed 1")[0],
        "mean",
        0.790934,
    );

    // Only a reversal leads from one triangle to the other.
    sandbox.write("cycle.edges", "a b\nb c\nc a\n");
    sandbox.write("ranks.csv", "name,rank\na,1\nb,2\nc,3\n");
    let line = "null cycle.edges --directed --attributes ranks.csv --measure edge_sum(rank[1]<rank[2]) --seed 1";
    assert_near(&sandbox.rows(line)[0], "mean", 1.5);
}

#[test]
fn a_directed_null_has_each_triad_and_can_keep_the_mutual_pairs() {
    let sandbox = Sandbox::new();
    sandbox.write("arcs.edges", ARCS);
    let found = sandbox
        .rows("null arcs.edges --directed --keep degrees,mutual --seed 1 --graphs 5 --out run");
    assert_eq!(found.len(), 16);
    assert_eq!(found.iter().map(|row| number(row, "observed")).sum::<f64>(), 20.0);
    let report = sandbox.read("run/report.html");
    assert!(report.contains("030T: ") && report.contains("degrees and mutual pairs"));
    for file in std::fs::read_dir(sandbox.path("run/graphs")).unwrap() {
        let arcs = std::fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(["0 1", "1 0"].iter().all(|arc| arcs.lines().any(|line| line == *arc)), "{arcs}");
    }
    sandbox.refuses("null arcs.edges --keep mutual", "--directed");
    sandbox.refuses("null arcs.edges --directed --two-mode", "not both");
    sandbox.refuses(
        "simulate --energy=-mutual --directed -N 9 --regular 2 --keep mutual -T 1",
        "--start FILE",
    );
}

/// Chen, Diaconis, Holmes and Liu, JASA 100, 109 (2005), have about 4e-4, and a long run has 4.5(1)e-4.
#[test]
fn the_finches_share_islands_unevenly() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let row = &sandbox
        .rows("null data/finches.csv --two-mode --measure pair_sum(t^2,mode=1)/78 --tail --seed 1")
        [0];
    assert!((number(row, "observed") - 53.115).abs() < 1e-3);
    assert!((number(row, "p_high") - 4.5e-4).abs() < 4.0 * number(row, "p_err").hypot(1e-5));
}

/// Of the 15 pairs, 1 is mutual, 6 have one arc and 8 none.
#[test]
fn reciprocity_is_fitted_exactly() {
    let sandbox = Sandbox::new();
    sandbox.write("arcs.edges", ARCS);
    let found = sandbox.rows("fit arcs.edges --directed --terms edges+mutual");
    for (row, odds) in found.iter().zip([3.0 / 8.0, 8.0_f64 / 9.0]) {
        assert!(
            (number(row, "coefficient") - odds.ln()).abs() < 1e-8
                && row["mc_error"].parse() == Ok(0.0)
        );
    }
    let likelihood = [(1.0, 1.0), (6.0, 3.0), (8.0, 8.0)]
        .map(|(pairs, each): (f64, f64)| pairs * (each / 15.0).ln());
    assert!((number(&found[0], "log_likelihood") - likelihood.iter().sum::<f64>()).abs() < 1e-8);
    assert!(
        (number(&found[1], "std_error") - (1.0 + 4.0 / 6.0 + 1.0 / 8.0_f64).sqrt()).abs() < 1e-8
    );
}

#[test]
fn a_fit_of_two_modes_counts_only_the_pairs_between_them() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let row = &sandbox.rows("fit data/finches.csv --two-mode --terms edges")[0];
    assert!((number(row, "coefficient") - (122.0 / 99.0_f64).ln()).abs() < 1e-9);
}

#[test]
fn sampled_transitions_are_the_counted_ones() {
    let sandbox = Sandbox::new();
    for model in ["--energy=-sum(kin^2) --directed -N 7 -M 6", TABLE_MODEL] {
        let [counted, sampled] = ["", "--no-counting"]
            .map(|flag| sandbox.rows(&format!("phases {model} --seed 1 {flag}")));
        assert_eq!(counted[0]["method"], "exact");
        assert_near(&sampled[0], "temperature", number(&counted[0], "temperature"));
    }
}

/// The state with one hub has 0.7% of the weight, and lies five standard deviations above that with two. By the sum over
/// the degrees of the rows its energy is -381, and its cell reaches some way towards the other at -500.
#[test]
fn a_light_state_that_holds_its_scouts_is_weighed_apart() {
    let model = "--energy sum(-k^1.5*(mode==1)) --modes 53,48 -M 86 -T 1.124";
    for seed in [1, 3112] {
        let found = Sandbox::new()
            .rows(&format!("simulate {model} --seed {seed} --by-phase --max-steps 2e6"));
        assert!(
            found.iter().any(|row| (-420.0..-370.0).contains(&number(row, "energy"))),
            "{found:?}"
        );
    }
}

/// The estimates are from the sum over the degrees of the rows. The statistic moves only in rare graphs on the way there.
#[test]
fn a_fit_goes_a_long_way_in_short_strides() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    for (row, exact) in sandbox
        .rows("fit data/finches.csv --two-mode --terms edges+gwb1degree(0.5) --seed 1")
        .iter()
        .zip([0.3454, -7.342])
    {
        assert!(
            row["converged"] == "true"
                && (number(row, "coefficient") - exact).abs() < 4.0 * number(row, "mc_error"),
            "{row:?}"
        );
    }
}

#[test]
fn triads_that_are_collinear_beside_those_at_their_bounds_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("few.edges", "0 1\n1 0\n1 2\n2 3\n3 4\n4 2\n5 6\n6 7\n5 7\n8 0\n");
    sandbox.refuses("fit few.edges --directed --terms edges+triadcensus(1:15)", "collinear");
    sandbox.refuses("fit few.edges --directed --terms triadcensus", "triadcensus(1:15)");
    assert_eq!(
        sandbox
            .rows("fit few.edges --directed --terms offset(ttriple,0)+edges+asymmetric --seed 1")
            .len(),
        3
    );
}

#[test]
fn the_best_graphs_are_the_known_ones() {
    let sandbox = Sandbox::new();
    // The regular tournaments, and the incidences of the Fano plane.
    for (question, energy) in [
        ("--energy=-ctriple+inf*mutual --directed -N 7", -14.0),
        ("--energy=-edges+inf*squares --modes 7,7", -21.0),
    ] {
        assert_eq!(
            number(
                &sandbox.rows(&format!("optimize {question} --seed 1 --effort 2e6"))[0],
                "energy"
            ),
            energy
        );
    }
    let row = &sandbox.rows("optimize --energy=-edges+inf*squares --modes 7,7 --target -21 --seed 1 --write fano.graphml")[0];
    assert_eq!(row["automorphisms"], "168");
    let row = &sandbox.rows("inspect fano.graphml --two-mode")[0];
    assert_eq!([&row["first_mode"], &row["edges"]], ["7", "21"]);
}

#[test]
fn arcs_flip_at_their_own_rates() {
    let sandbox = Sandbox::new();
    let row = &sandbox.rows(
        "evolve --energy 0 -T 1 --directed -N 12 --log-fugacity 0 --time 0.5 --runs 200 --seed 1",
    )[0];
    assert_near(row, "edges", 66.0 * (1.0 - (-1.0_f64).exp()));
    let row = &sandbox
        .rows("lifetime --energy 0 -T 1 --modes 3,4 --log-fugacity 0 --until edges>0 --seed 1")[0];
    assert!((number(row, "ln_time") + 12_f64.ln()).abs() < 1e-6, "{row:?}");
}

#[test]
fn stored_runs_keep_their_kind() {
    let sandbox = Sandbox::new();
    for (name, model) in [("arcs", ARC_MODEL), ("table", TABLE_MODEL)] {
        let line = format!("simulate {model} -T 1 --seed 1 --steps 20000");
        let whole = sandbox.ok(&format!("{line} --threads 1 --out {name}"));
        (0..2).for_each(|shard| {
            _ = sandbox.ok(&format!("{line} --shard {shard}/2 --out {name}{shard}"))
        });
        assert_eq!(sandbox.ok(&format!("merge {name}0 {name}1")), whole);
        assert_eq!(sandbox.ok(&format!("resume {name}")), whole);
    }
    sandbox.refuses(&format!("simulate {TABLE_MODEL} -T 1 --graph-format graph6"), "which mode");
    sandbox.refuses("simulate --energy=-squares --two-mode -N 9 -M 9 -T 1", "--modes");
    sandbox.refuses("simulate --energy=-triangles --modes 4,5 -M 9 -T 1", "try `squares`");
}
