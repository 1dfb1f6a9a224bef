//! Curved fits, offsets, unobserved pairs and coefficients of single vertices, against sums that are done here.

use nalgebra::{DMatrix, DVector};

use super::*;

const NODES: usize = 40;

/// The arcs that a vertex sends. Their numbers run from 1 to 9.
fn targets(vertex: usize) -> impl Iterator<Item = usize> {
    let degree = [1, 1, 2, 1, 5, 5, 6, 6, 6, 2, 7, 5, 7, 1, 9, 6, 7, 5, 8, 1][vertex % 20];
    (1..=degree)
        .map(move |step| (vertex + step * step / 2 + step) % NODES)
        .filter(move |&it| it != vertex)
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
}

/// Two vertices did not answer, and a few other arcs are unknown.
fn is_hidden(from: usize, to: usize) -> bool {
    from != to && ([3, 17].contains(&from) || (from * 7 + to * to).is_multiple_of(9))
}

fn survey() -> Sandbox {
    let sandbox = Sandbox::new();
    let lines = |test: &dyn Fn(usize, usize) -> bool| {
        String::from_iter(
            (0..NODES * NODES)
                .map(|it| (it / NODES, it % NODES))
                .filter(|&(a, b)| test(a, b))
                .map(|(a, b)| format!("{a} {b}\n")),
        )
    };
    sandbox.write("survey.edges", lines(&|from, to| targets(from).any(|it| it == to)));
    sandbox.write("hidden.edges", lines(&is_hidden));
    sandbox
}

/// A model of the out-degrees alone, whose vertices are independent.
struct Rows<F> {
    has_gaps: bool,
    ln_weight: F,
}

impl<F: Fn(f64, &[f64]) -> f64> Rows<F> {
    /// The weight of each degree, for so many arcs that are known and so many pairs that are open.
    fn weights(&self, [known, open]: [usize; 2], theta: &[f64]) -> Vec<(f64, f64)> {
        let ways = |more: usize| {
            (0..more).map(|taken| (open - taken) as f64 / (taken + 1) as f64).product::<f64>()
        };
        let all = (0..=open).map(|more| {
            (
                (known + more) as f64,
                ways(more) * (self.ln_weight)((known + more) as f64, theta).exp(),
            )
        });
        all.filter(|it| it.1 > 0.0).collect()
    }

    fn row(&self, vertex: usize) -> [usize; 2] {
        let is_open = |to: &usize| self.has_gaps && is_hidden(vertex, *to);
        [targets(vertex).filter(|to| !is_open(to)).count(), (0..NODES).filter(is_open).count()]
    }

    /// The log-likelihood, its slope, and Fisher's information of what was observed.
    fn at(&self, theta: &[f64]) -> (f64, DVector<f64>, DMatrix<f64>) {
        let score = |degree: f64| {
            let moved = |at: usize, by: f64| {
                (self.ln_weight)(
                    degree,
                    &Vec::from_iter(
                        theta
                            .iter()
                            .enumerate()
                            .map(|(it, value)| value + by * f64::from(it == at)),
                    ),
                )
            };
            DVector::from_fn(theta.len(), |at, _| (moved(at, 1e-5) - moved(at, -1e-5)) / 2e-5)
        };
        let rows =
            (0..NODES).map(|it| (self.row(it), 1.0)).chain([([0, NODES - 1], -(NODES as f64))]);
        rows.fold(
            (0.0, score(0.0) * 0.0, DMatrix::zeros(theta.len(), theta.len())),
            |(ln_l, slope, information), (row, count)| {
                let weights = self.weights(row, theta);
                let total: f64 = weights.iter().map(|it| it.1).sum();
                let mean: DVector<f64> =
                    weights.iter().map(|&(degree, weight)| score(degree) * (weight / total)).sum();
                let spread: DMatrix<f64> = weights
                    .iter()
                    .map(|&(degree, weight)| {
                        (score(degree) - &mean)
                            * (score(degree) - &mean).transpose()
                            * (weight / total)
                    })
                    .sum();
                (ln_l + count * total.ln(), slope + mean * count, information - spread * count)
            },
        )
    }

    /// The fit of some terms has the estimates of scoring from the `truth` nearby, which it returns.
    #[track_caller]
    fn assert_fitted(&self, flags: &str) -> Vec<f64> {
        let missing = if self.has_gaps { "--missing hidden.edges" } else { "" };
        let mut found =
            survey().rows(&format!("fit survey.edges --directed {flags} {missing} --seed 1"));
        found.retain(|row| !row["term"].starts_with("offset"));
        let mut theta =
            DVector::from(Vec::from_iter(found.iter().map(|row| number(row, "coefficient"))));
        for _ in 0..40 {
            let (_, slope, information) = self.at(theta.as_slice());
            theta += information.try_inverse().unwrap() * slope / 2.0;
        }
        let (ln_l, _, information) = self.at(theta.as_slice());
        let errors = information.try_inverse().unwrap().diagonal().map(f64::sqrt);
        for (row, (value, error)) in found.iter().zip(theta.iter().zip(errors.iter())) {
            let context = format!("{value} ({error}), {ln_l}, {row:?}");
            assert!(
                row["converged"] == "true"
                    && (number(row, "coefficient") - value).abs() < 4.0 * number(row, "mc_error"),
                "{context}"
            );
            assert!((number(row, "std_error") / error - 1.0).abs() < 0.25, "{context}");
            assert!(
                (number(row, "log_likelihood") - ln_l).abs()
                    < 4.0 * number(row, "log_likelihood_err") + 0.005,
                "{context}"
            );
        }
        theta.as_slice().into()
    }
}

fn geometric(count: f64, decay: f64) -> f64 {
    decay.exp() * (1.0 - (1.0 - (-decay).exp()).powf(count))
}

#[test]
fn free_decays_and_constants_are_the_likeliest_with_and_without_gaps() {
    for has_gaps in [false, true] {
        Rows { has_gaps, ln_weight: |k: f64, it: &[f64]| it[0] * k + it[1] * geometric(k, it[2]) }
            .assert_fitted("--terms edges+gwodegree(1,fixed=FALSE)");
    }
    Rows {
        has_gaps: false,
        ln_weight: |k: f64, it: &[f64]| it[0] * k + it[1] * (-(k - it[2]).powi(2) / 2.0).exp(),
    }
    .assert_fitted("--terms edges+sum(exp(-(kout-a)^2/2)) --set a=3 --free a");
}

#[test]
fn offsets_and_caps_are_part_of_the_weight() {
    for has_gaps in [false, true] {
        let ln_weight = |k: f64, it: &[f64]| {
            if k > 9.0 {
                f64::MIN / 2.0
            } else {
                (it[0] - 0.5) * k + it[1] * f64::from(k == 5.0) - 0.05 * k * (k - 1.0) / 2.0
            }
        };
        Rows { has_gaps, ln_weight }.assert_fitted(
            "--terms edges+odegree(5)+offset(ostar(2),-0.05)+offset(sum(kin),-0.5) --max-out 9",
        );
    }
    let sandbox = survey();
    sandbox.refuses("fit survey.edges --directed --terms edges --max-out 3", "above --max-out 3");
    sandbox
        .refuses("fit survey.edges --directed --terms edges+offset(ttriple,-inf)", "the chance 0");
    sandbox.refuses(
        "fit survey.edges --directed --terms ttriple --keep edges --missing hidden.edges",
        "cannot be kept",
    );
    sandbox.refuses("fit survey.edges --directed --terms edges+sum(kout^a) --free a", "--set a=");
    sandbox.refuses("simulate --energy offset(edges,1) -N 9 -M 9 -T 1", "whole term of a fit");
}

#[test]
fn predictions_are_the_chances_given_what_was_observed() {
    let model = Rows {
        has_gaps: true,
        ln_weight: |k: f64, it: &[f64]| it[0] * k + it[1] * geometric(k, 1.0),
    };
    let theta = model.assert_fitted("--terms edges+gwodegree(1)");
    let line = "fit survey.edges --directed --terms edges+gwodegree(1) --predict --seed 1";
    let found = survey().rows(&format!("{line} --missing hidden.edges"));
    assert_eq!(found.len(), (0..NODES).map(|it| model.row(it)[1]).sum::<usize>());
    assert!(found.is_sorted_by(|a, b| number(a, "probability") >= number(b, "probability")));
    for row in found {
        let [known, open] = model.row(number(&row, "source") as usize);
        let weights = model.weights([known, open], &theta);
        let chance = weights.iter().map(|(k, weight)| (k - known as f64) * weight).sum::<f64>()
            / weights.iter().map(|it| it.1).sum::<f64>()
            / open as f64;
        assert!(
            row["observed"].is_empty()
                && (number(&row, "probability") - chance).abs()
                    < 6.0 * number(&row, "probability_err"),
            "{chance}, {row:?}"
        );
    }
    let model = Rows { has_gaps: false, ..model };
    let theta = model.assert_fitted("--terms edges+gwodegree(1)");
    for row in survey().rows(&format!("{line} --top 100")) {
        let degree = model.row(number(&row, "source") as usize)[0] as f64;
        let odds =
            ((model.ln_weight)(degree + 1.0, &theta) - (model.ln_weight)(degree, &theta)).exp();
        assert!(
            row["observed"] == "0"
                && (number(&row, "probability") - odds / (1.0 + odds)).abs()
                    < 4.0 * number(&row, "probability_err"),
            "{row:?}"
        );
    }
}

#[test]
fn a_constant_that_runs_off_has_no_estimate() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "line.edges",
        String::from_iter((0..30).flat_map(|it| {
            [1, 2].map(|step| format!("{it} {}\n", (it + step + it % 3 * step) % 31))
        })),
    );
    sandbox.write(
        "x.csv",
        String::from_iter(
            ["name,x\n".into()]
                .into_iter()
                .chain((0..31).map(|it| format!("{it},{}\n", it % 2 + it % 5 / 4 * 2))),
        ),
    );
    // Two kinds of pair leave no room for a third number.
    let output = sandbox.run("fit line.edges --attributes x.csv --terms edges+edge_sum((1+(x[1]==x[2]))^a) --set a=2 --free a --format csv --seed 1");
    assert!(
        text(&output.stderr).contains("`a` has no estimate")
            && rows(&text(&output.stdout))[0]["converged"] == "false",
        "{output:?}"
    );
}

/// With the numbers of the vertices, a distance, and last year's ties.
fn survey_with_tables() -> Sandbox {
    let sandbox = survey();
    sandbox.write(
        "ids.csv",
        String::from_iter(
            ["name,id,side\n".into()]
                .into_iter()
                .chain((0..NODES).map(|it| format!("{it},{it},{}\n", it % 3))),
        ),
    );
    let row = |from: usize| {
        Vec::from_iter((0..NODES).map(|to| from.abs_diff(to).to_string())).join(",") + "\n"
    };
    sandbox.write("far.csv", String::from_iter((0..NODES).map(row)));
    sandbox.write(
        "before.edges",
        String::from_iter((0..NODES).map(|it| format!("{it} {}\n", (it + 1 + it % 2) % NODES))),
    );
    sandbox
}

#[track_caller]
fn assert_same(these: &[Row], those: &[Row]) {
    assert_eq!(these.len(), those.len());
    for (this, that) in these.iter().zip(those) {
        assert_eq!(this["log_likelihood_err"], "0.0");
        for column in ["coefficient", "std_error", "log_likelihood"] {
            assert!(
                this[column] == that[column]
                    || (number(this, column) - number(that, column)).abs() < 1e-6,
                "{this:?}, {that:?}"
            );
        }
    }
}

#[test]
fn tables_of_pairs_are_fitted_exactly_with_their_constants() {
    let sandbox = survey_with_tables();
    let fit = |terms: &str| {
        sandbox.rows(&format!("fit survey.edges --directed --attributes ids.csv --pairs far=far.csv --pairs before=before.edges --missing hidden.edges --seed 1 --terms edges+mutual+{terms}"))
    };
    let by_number = "edge_sum(abs(id[1]-id[2]))+edge_sum((id[2]-id[1]==2-(side[1]<0)-ODD)+(id[1]-id[2]==38+ODD))";
    let is_even =
        Vec::from_iter((0..NODES).step_by(2).map(|it| format!("(id[1]=={it})"))).join("+");
    assert_same(
        &fit("edgecov('far')+edgecov(before)"),
        &fit(&by_number.replace("ODD", &format!("({is_even})"))),
    );

    // The parabola through three fits with the constant held has its top at the estimate.
    let free = fit("edge_sum((far-a)^2) --set a=20 --free a");
    let (best, top) = (number(&free[3], "coefficient"), number(&free[3], "log_likelihood"));
    let [below, at, above] = [-0.01, 0.0, 0.01].map(|step| {
        number(&fit(&format!("edge_sum((far-a)^2) --set a={}", best + step))[0], "log_likelihood")
    });
    assert!(
        free[3]["term"] == "a" && free[3]["mc_error"] == "0.0" && (at - top).abs() < 1e-8,
        "{free:?}"
    );
    assert!((above - below).abs() < 0.05 * (2.0 * at - above - below), "{below}, {at}, {above}");
}

#[test]
fn classes_of_vertices_give_what_a_term_for_each_does() {
    let sandbox = survey_with_tables();
    // They are numbered as in the table, and not as in the list of arcs.
    sandbox.write(
        "survey.edges",
        String::from_iter((0..NODES).map(|it| format!("{it}\n"))) + &sandbox.read("survey.edges"),
    );
    sandbox.write("few.edges", "0 5\n5 0\n7 9\n");
    let each = |degree: &str| {
        Vec::from_iter((1..NODES).map(|it| format!("sum({degree}*(id=={it}))"))).join("+")
    };
    for (flags, short, long) in [
        ("", "sociality+nodematch('side')".into(), each("k") + "+nodematch('side')"),
        ("--missing few.edges", "sociality".into(), each("k")),
        (
            "--directed",
            String::from("mutual+sender+receiver"),
            format!("mutual+{}+{}", each("kout"), each("kin")),
        ),
    ] {
        let fit = |terms: &str| {
            sandbox.rows(&format!(
                "fit survey.edges --attributes ids.csv {flags} --seed 1 --terms edges+{terms}"
            ))
        };
        assert_same(&fit(&short), &fit(&long));
    }
}

#[test]
fn expected_degrees_are_the_observed_ones() {
    let sandbox = survey_with_tables();
    sandbox.copy(Path::new("data"), "data");
    for (network, measures) in [
        ("survey.edges --attributes ids.csv", ["edges", "sum(k*(id==14))", "sum(k*id)"]),
        (
            "survey.edges --attributes ids.csv --directed",
            ["sum(kin*id^2)", "sum(kout*(id==0))", "sum(kout*id)"],
        ),
        (
            "data/finches.csv --two-mode",
            ["edges", "b1sociality(nodes=13)", "b2sociality(nodes=1:5)"],
        ),
    ] {
        let line = format!(
            "null {network} --keep expected-degrees --samples 4000 --seed 1 --measure {}",
            measures.join(" --measure ")
        );
        for row in sandbox.rows(&line) {
            assert!(
                (number(&row, "mean") - number(&row, "observed")).abs()
                    <= 4.0 * number(&row, "mean_err")
                    && row["converged"] == "true",
                "{row:?}"
            );
        }
    }
    // In a ring all pairs have one chance, so the edges are binomial and the triangles follow.
    sandbox.write(
        "ring.edges",
        String::from_iter((0..11).map(|it| format!("{it} {}\n", (it + 1) % 11))),
    );
    let found = sandbox.rows("null ring.edges --keep expected-degrees --measure triangles --measure (edges-11)^2 --seed 1");
    for (row, exact) in found.iter().zip([165.0 * 0.2_f64.powi(3), 55.0 * 0.2 * 0.8]) {
        assert!((number(row, "mean") - exact).abs() < 4.0 * number(row, "mean_err"), "{row:?}");
    }
}

#[test]
fn na_in_a_matrix_is_an_unobserved_pair() {
    let sandbox = survey();
    let cell = |from: usize, to: usize| {
        if is_hidden(from, to) {
            "NA"
        } else if targets(from).any(|it| it == to) {
            "1"
        } else {
            "0"
        }
    };
    sandbox.write(
        "survey.csv",
        String::from_iter(
            (0..NODES)
                .map(|from| Vec::from_iter((0..NODES).map(|to| cell(from, to))).join(",") + "\n"),
        ),
    );
    let fit =
        |network: &str| sandbox.rows(&format!("fit {network} --directed --terms edges --seed 1"));
    assert_same(&fit("survey.csv"), &fit("survey.edges --missing hidden.edges"));
    let count = |text: &str| {
        (0..NODES * NODES)
            .filter(|it| it / NODES != it % NODES && cell(it / NODES, it % NODES) == text)
            .count() as f64
    };
    assert!(
        (number(&fit("survey.csv")[0], "coefficient") - (count("1") / count("0")).ln()).abs()
            < 1e-9
    );
}

#[test]
fn the_verdict_names_what_the_model_misses() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let output = sandbox.run("fit data/karate.edges --terms edges+gwesp(0.5) --seed 1 --out run");
    let report = sandbox.read("run/report.html");
    assert!(
        text(&output.stderr).contains("the model misses the hubs")
            && text(&output.stderr).contains("gwdegree(0.5) might help"),
        "{output:?}"
    );
    assert!(
        report.find("misses the hubs") < report.find("<table")
            && report.contains("a graph of the model")
    );
    assert!(
        sandbox
            .read("run/checks.csv")
            .lines()
            .any(|line| line.starts_with("kmax") && line.contains(",true,"))
    );
}

/// The folder in `fixtures/v2-fits` must never be made again.
#[test]
fn a_stored_curved_fit_with_gaps_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2-fits"), "stored");
    let found = sandbox.rows("resume stored/stopped-fit --averages");
    assert!(
        found.iter().all(|row| row["converged"] == "true") && found[2]["term"] == "gwesp.decay",
        "{found:?}"
    );
    assert_eq!(rows(&sandbox.read("stored/stopped-fit/predictions.csv")).len(), 3);
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_a_free_decay_with_a_tenth_of_the_pairs_hidden() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sides.csv",
        String::from_iter(
            ["name,side\n".into()]
                .into_iter()
                .chain((0..80).map(|it| format!("v{it},s{}\n", it % 4))),
        ),
    );
    sandbox.ok("simulate --energy -1.5*nodematch('side')-0.5*gwesp(0.5) --log-fugacity -4.3 --attributes sides.csv -T 1 \
                --graphs 200 --graph-format graphml --seed 1 --out drawn");
    let (mut covered, mut estimated) = ([0.0; 4], 0.0);
    for graph in 1..=200_u64 {
        let is_hidden = |pair: &u64| {
            pair / 80 < pair % 80
                && graphgas_mc_engine::random::mix(graph << 32 | pair).is_multiple_of(10)
        };
        sandbox.write(
            "hidden.edges",
            String::from_iter(
                (0..6400).filter(is_hidden).map(|it| format!("v{} v{}\n", it / 80, it % 80)),
            ),
        );
        let terms = "edges+nodematch('side')+gwesp(0.25,fixed=FALSE) --missing hidden.edges";
        let output = sandbox.run(&format!(
    "fit drawn/graphs/sample-T1.0-{graph:03}.graphml --terms {terms} --seed {graph} --format csv"
));
        let found = rows(&text(&output.stdout));
        // These networks have about six triangles, and some say nothing of the decay.
        assert!(
            found[0]["converged"] == "true" || text(&output.stderr).contains("no estimate"),
            "{output:?}"
        );
        estimated += f64::from(found[0]["converged"] == "true");
        for ((row, truth), count) in found
            .iter()
            .zip([-4.3, 1.5, 0.5, 0.5])
            .zip(&mut covered)
            .filter(|it| it.0.0["converged"] == "true")
        {
            *count += f64::from(
                (number(row, "coefficient") - truth).abs() < 1.96 * number(row, "std_error"),
            );
        }
    }
    let found = format!(
        "{estimated} have an estimate, and of those the intervals of {covered:?} cover the truth"
    );
    _ = std::io::Write::write_all(&mut std::io::stderr(), found.as_bytes());
    assert!(
        estimated >= 150.0
            && (0.92..=0.98).contains(&(covered.iter().sum::<f64>() / estimated / 4.0)),
        "{found}"
    );
}
