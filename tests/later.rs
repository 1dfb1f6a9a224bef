//! What comes after one fit or null model: stored fits as models, their ranking, and several networks at once.

use super::*;

const TERMS: &str = "edges+nodematch('club')+nodefactor('club')";

/// The karate club, whose first 17 members are in one club.
fn karate() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let rows = (1..=34).map(|it| format!("{it},{},{}\n", ["a", "b"][usize::from(it > 17)], it % 5));
    sandbox.write("clubs.csv", format!("name,club,age\n{}", String::from_iter(rows)));
    sandbox
}

#[test]
fn an_exact_fit_has_the_covariance_and_the_bic_of_its_three_cells() {
    let sandbox = karate();
    let fit = sandbox.rows(&format!(
        "fit data/karate.edges --attributes clubs.csv --terms {TERMS} --seed 1 --out run"
    ));
    assert_eq!(
        Vec::from_iter(fit.iter().map(|it| &*it["name"])),
        ["edges", "nodematch.club", "nodefactor.club.b"]
    );
    // The log-odds of the pairs within a, between the clubs, and within b are independent.
    let cells = [([1.0, 1.0, 0.0], 136.0), ([1.0, 0.0, 1.0], 289.0), ([1.0, 1.0, 2.0], 136.0)];
    let covariance = sandbox.rows("fitted run --covariance");
    let mut ln_likelihood = 0.0;
    for (design, pairs) in cells {
        let p = 1.0
            / (1.0
                + (-(0..3).map(|it| design[it] * number(&fit[it], "coefficient")).sum::<f64>())
                    .exp());
        let part = |it: usize| {
            design[it / 3] * design[it % 3] * number(&covariance[it / 3], &fit[it % 3]["name"])
        };
        assert!(((0..9).map(part).sum::<f64>() * pairs * p * (1.0 - p) - 1.0).abs() < 1e-6);
        ln_likelihood += pairs * (p * p.ln() + (1.0 - p) * (1.0 - p).ln());
    }
    assert!((number(&fit[0], "bic") - (3.0 * 561_f64.ln() - 2.0 * ln_likelihood)).abs() < 1e-6);

    sandbox.ok("fit data/karate.edges --terms edges --seed 1 --out plain");
    let ranked = sandbox.rows("compare plain run");
    let gap = number(&ranked[0], "aic") - number(&fit[0], "aic");
    assert_eq!([0, 1].map(|it| number(&ranked[it], "delta_aic")), [gap, 0.0]);
    assert_eq!(sandbox.rows("compare plain run --coefficients")[2]["plain"], "");
    sandbox.ok("fit data/karate.edges -N 35 --terms edges --seed 1 --out other");
    sandbox.refuses("compare plain other", "cannot be compared");
    sandbox.refuses("fitted run --graphs 3", "--out");
}

/// That release stored no covariance. The folder must never be made again.
#[test]
fn an_exact_fit_of_an_older_release_is_a_model_too() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2-fits"), "stored");
    let variance = number(&sandbox.rows("fitted stored/exact-fit --covariance")[0], "edges");
    assert!((variance - (1.0 / 78.0 + 1.0 / 483.0)).abs() < 1e-9);
    let best = &sandbox.rows("fitted stored/exact-fit --predict --top 1 --seed 1")[0];
    assert!((number(best, "probability") - 78.0 / 561.0).abs() < 1e-9);
}

#[test]
fn later_graphs_of_a_sampled_fit_have_its_statistics_on_average() {
    let sandbox = karate();
    sandbox.ok("fit data/karate.edges --terms edges+gwesp(0.25) --effort 0.5 --seed 1 --out run");
    let before = sandbox.read("run/goodness.csv");
    let goodness = sandbox
        .rows("fitted run --goodness --graphs 400 --measure gwesp(0.25) --seed 2 --out later");
    let check = &rows(&sandbox.read("later/checks.csv"))[0];
    // The mean of 400 graphs has an error of 0.05 standard deviations, and the fit's own is about that.
    assert!(number(check, "z").abs() < 0.3 && number(check, "p") > 0.6, "{check:?}");
    let hub = goodness.iter().find(|it| it["feature"] == "degree" && it["value"] == "17").unwrap();
    assert!((2.0 / 401.0..0.03).contains(&number(hub, "p")), "{hub:?}");
    let pairs = goodness.iter().filter(|it| ["distance", "unreachable"].contains(&&*it["feature"]));
    assert!((pairs.map(|it| number(it, "mean")).sum::<f64>() - 561.0).abs() < 1e-9);
    assert_eq!(sandbox.read("run/goodness.csv"), before);
    assert_eq!(sandbox.rows("fitted run --predict --top 2 --seed 1").len(), 2);
}

#[test]
fn each_of_several_networks_has_the_rows_that_it_has_alone_or_a_reason() {
    let (sandbox, flags) =
        (karate(), "--measure triangles --measure kstar(2:3) --samples 400 --seed 1");
    sandbox.write("star.edges", "a b\na c\na d\n");
    let line = format!("null star.edges data/karate.edges absent.edges {flags}");
    let all = sandbox.rows(&format!("{line} --threads 1 --out run"));
    assert_eq!(all, sandbox.rows(&format!("{line} --threads 5")));
    assert!(
        all[0]["reason"].contains("only one graph") && all[0]["converged"] == "false",
        "{all:?}"
    );
    assert_eq!(
        Vec::from_iter(all.iter().map(|it| &*it["measure"])),
        ["", "triangles", "kstar(2:3)", "kstar(2)", "kstar(3)", ""]
    );
    for (alone, row) in
        sandbox.rows(&format!("null data/karate.edges {flags}")).iter().zip(&all[1..])
    {
        assert!(
            row["network"] == "data/karate.edges"
                && alone.iter().all(|(key, value)| row[key] == *value)
        );
    }
    assert_eq!(rows(&sandbox.read("run/results.csv")), all);
    assert_eq!(sandbox.rows("resume run/2").len(), 4);
    assert_eq!(sandbox.rows("fit star.edges data/karate.edges --terms edges --seed 1").len(), 2);
    assert_eq!(sandbox.run("null absent.edges star.edges").status.code(), Some(2));
}

#[test]
fn a_weight_of_zero_is_no_edge_in_any_format() {
    let sandbox = Sandbox::new();
    let nodes = r#"<node id="a"/><node id="b"/><node id="c"/>"#;
    let edge = |to: &str, weight: &str| {
        format!(r#"<edge source="a" target="{to}"><data key="w">{weight}</data></edge>"#)
    };
    let key = r#"<key id="w" for="edge" attr.name="weight"/>"#;
    for (name, content) in [
        ("a.graphml", format!("<graphml>{key}<graph>{nodes}{}{}</graph></graphml>", edge("b", "0.0"), edge("c", "2"))),
        ("a.gml", "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 weight 0 ] edge [ source 1 target 3 ] ]".into()),
        ("a.net", "*Vertices 3\n*Edges\n1 2 0\n1 3 2\n".into()),
    ] {
        sandbox.write(name, content);
        let found = &sandbox.rows(&format!("inspect {name}"))[0];
        assert_eq!([&*found["nodes"], &*found["edges"]], ["3", "1"], "{name}");
        assert_eq!(sandbox.rows(&format!("inspect {name} --tie-column none"))[0]["edges"], "2");
    }
}
