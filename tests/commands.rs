//! The columns, files and messages of each command.

use super::*;

const SMALL: &str = "--energy -sum(k*ln(k)) -N 24 -M 8 --seed 1 --steps 100000";
const SAMPLED: &str = "temperature,energy,energy_err,heat_capacity,heat_capacity_err,phi_s,phi_s_err,phi_k,phi_k_err,acceptance,ess,rhat,converged";
const PROFILE: &str = "temperature,size,phi,ln_probability,free_energy";

#[test]
fn columns_are_those_of_the_contract() {
    let cases = [
        (format!("simulate {SMALL} -T 1"), format!("{SAMPLED},stable")),
        (format!("simulate {SMALL} -T 3 --log-fugacity -4"), format!("{SAMPLED},edges,edges_err,stable")),
        (format!("temper {SMALL} -T 1,2"), format!("{SAMPLED},swap_rate,round_trips,stable")),
        (format!("simulate {SMALL} -T 1 --by-phase"), SAMPLED.replace("temperature,", "temperature,phase,ln_weight,ln_weight_err,") + ",share"),
        (format!("density {SMALL} -T 1"), format!("{SAMPLED},ln_z,ln_z_err,round_trips")),
        (format!("anneal {SMALL} -T 1"), "temperature,energy,energy_err,phi_s,phi_s_err,phi_k,phi_k_err,acceptance,lowest_energy,stage".into()),
        (format!("simulate {SMALL} -T 1 --profile phi-k"), format!("{PROFILE},ln_probability_err,converged")),
        (format!("simulate {SMALL} -T 1 --degrees"), "temperature,degree,probability,probability_err,converged".into()),
        ("exact --energy 0 -N 9 -M 3 -T inf".into(), "temperature,ln_z,energy,entropy,heat_capacity,phi_s,phi_k".into()),
        ("exact --energy 0 -N 9 -M 3 -T 1 --profile phi-s".into(), PROFILE.into()),
        ("topologies -N 9 -M 3".into(), "graph6,vertices,s_max,k_max,automorphisms,count,edges".into()),
        ("theory --energy -smax -N 99 -M 9 -T 1".into(), "temperature,phi_s,phi_k,metastable_phi,barrier_phi,barrier,valid".into()),
    ];
    let sandbox = Sandbox::new();
    for (line, header) in cases {
        let csv = sandbox.ok(&format!("{line} --format csv"));
        assert_eq!(csv.lines().next(), Some(&*header));
        let json: Vec<BTreeMap<String, serde_json::Value>> =
            serde_json::from_str(&sandbox.ok(&format!("{line} --format json"))).unwrap();
        assert_eq!(json.len(), rows(&csv).len());
        assert!(json[0].keys().eq(rows(&csv)[0].keys()));
    }
}

#[test]
fn a_fresh_seed_is_printed_and_reproduces_the_run() {
    let (sandbox, line) =
        (Sandbox::new(), "simulate --energy -smax -N 24 --mean-degree 0.5 -T 1,inf --steps 500N");
    let first = sandbox.run(&format!("{line} --out first"));
    let notes = text(&first.stderr);
    let seed = notes.lines().find_map(|line| line.strip_prefix("note: seed ")).unwrap();
    assert_eq!(sandbox.ok(&format!("{line} --seed {seed}")), text(&first.stdout));
    assert!(
        sandbox
            .read("first/report.html")
            .contains(&format!("graphgas {line} --seed {seed} --out run"))
    );
}

#[test]
fn stuck_chains_are_flagged_with_advice() {
    let output = Sandbox::new()
        .run("simulate --energy -sum(k^2)/2 -N 500 -M 125 -T 8 --steps 1e6 --no-scouts --seed 1 --format csv");
    assert!(output.status.success());
    assert_eq!(rows(&text(&output.stdout))[0]["converged"], "false");
    assert!(
        text(&output.stderr).contains("stuck in different phases")
            && text(&output.stderr).contains("Try `graphgas density`")
    );
}

#[test]
fn a_metastable_start_is_told_which_phase_is_heavier_and_the_report_draws_both() {
    let sandbox = Sandbox::new();
    let output = sandbox.run(
        "simulate --energy -sum(k^2)/2 -N 500 -M 125 -T 8 --start random --steps 1e6 --seed 1 --format csv --out run",
    );
    let (row, warning) = (rows(&text(&output.stdout)).remove(0), text(&output.stderr));
    assert_eq!([&row["converged"], &row["stable"]], ["false"; 2]);
    assert!(
        warning.contains("\"star\" is heavier by a factor of e^2")
            && warning.contains("without --start")
    );
    let phases = rows(&sandbox.read("run/phases.csv"));
    let [gap, error] = ["ln_weight", "ln_weight_err"]
        .map(|column| [0, 1].map(|index| number(&phases[index], column)));
    assert!((gap[0] - gap[1] - 259.0).abs() < 0.5 + 4.0 * error[0].hypot(error[1]));
    let page = sandbox.read("run/report.html");
    assert!(
        page.contains("star, at T = 8")
            && page.contains("sparse random graph, metastable at T = 8")
    );
}

#[test]
fn names_and_isolated_vertices_survive_rewiring() {
    let sandbox = Sandbox::new();
    sandbox
        .write("friends.csv", "Source,Target\nAda,\"Bo, Jr\"\nAda,<Cy>\nDee Dee,<Cy>\nHermit,\n");
    for format in ["edges", "graphml", "gml"] {
        sandbox.ok(&format!("simulate --energy -triangles --start friends.csv -N 7 -T 2 --steps 1000 --out {format} --graph-format {format}"));
        let file = format!("{format}/graphs/final-T2.0-run3.{format}");
        let found = sandbox.rows(&format!("inspect {file}")).remove(0);
        assert_eq!((number(&found, "nodes"), number(&found, "edges")), (7.0, 3.0));
        assert!(
            ["Ada", "Bo, Jr", "Dee Dee", "Hermit"]
                .iter()
                .all(|name| sandbox.read(&file).contains(name))
        );
    }
}

#[test]
fn inspect_describes_the_karate_club() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let found: serde_json::Value = serde_json::from_str(
        &sandbox.ok("inspect data/karate.edges --energy triangles --format json"),
    )
    .unwrap();
    assert_eq!(
        ["nodes", "edges", "k_max", "s_max", "energy"].map(|key| found[key].as_f64().unwrap()),
        [34.0, 78.0, 17.0, 78.0, 45.0]
    );
}

#[test]
fn every_folder_has_a_report_that_can_be_rebuilt() {
    let sandbox = Sandbox::new();
    let lines = [
        (
            format!("simulate {SMALL} -T 1,inf"),
            "series.csv histogram-phi-s.csv histogram-phi-k.csv histogram-degrees.csv graphs/final-Tinf-run0.edges",
        ),
        (format!("temper {SMALL} -T 1,2"), "series.csv"),
        (
            format!("anneal {SMALL} -T 2,1 --and-back --snapshots 0:100N:3"),
            "snapshot-degrees.csv graphs/lowest.edges graphs/step1200-run2.edges",
        ),
        (format!("density {SMALL}"), "transition.csv"),
        ("exact --energy -smax -N 80 -M 20 -T 1:3:5".into(), "histogram-phi-s.csv"),
        ("theory --energy -smax^2 -N 80 -M 20 -T 10:90:5".into(), ""),
    ];
    for (index, (line, files)) in lines.into_iter().enumerate() {
        let printed = sandbox.ok(&format!("{line} --format csv --out {index}"));
        assert_eq!(sandbox.read(&format!("{index}/results.csv")), printed);
        assert!(
            files.split_whitespace().all(|file| sandbox
                .read(&format!("{index}/{file}"))
                .lines()
                .count()
                > 1),
            "{line}"
        );
        let page = sandbox.read(&format!("{index}/report.html"));
        assert!(
            page.contains("<svg")
                && page.contains("\nexact\n") | line.starts_with("exact")
                && !page.contains("src=")
                && !page.contains("href="),
            "{line}"
        );
        std::fs::remove_file(sandbox.path(&format!("{index}/report.html"))).unwrap();
        sandbox.ok(&format!("report {index}"));
        assert!(sandbox.read(&format!("{index}/report.html")) == page);
    }
}

#[test]
fn topologies_are_ranked_and_counted_in_full() {
    let sandbox = Sandbox::new();
    let top = sandbox.rows("topologies --energy -sum(k^2)/2 -N 48 -M 12 -T 1 --top 2");
    // 48 C(47, 12) stars.
    assert_eq!((top.len(), &*top[0]["count"], &*top[0]["k_max"]), (2, "2508067240848", "12"));
    assert_eq!(sandbox.rows("topologies -N 24 -M 12").len(), 52_944);
}

#[test]
fn theory_gives_the_known_temperatures_and_flags_its_limits() {
    let sandbox = Sandbox::new();
    let temperature = |line: &str, quantity: &str| {
        number(
            sandbox
                .rows(&format!("theory {line}"))
                .iter()
                .find(|row| row["quantity"] == quantity)
                .unwrap(),
            "temperature",
        )
    };
    assert!((temperature("--energy -smax --mean-degree 0.5", "critical") - 5.177).abs() < 5e-4);
    assert!((temperature("--energy -2*sum((k-2.5)*ln(k))", "critical") - 2.0).abs() < 1e-6);
    assert!(
        (temperature("--energy -smax^2 -N 500 -M 125 --form stirling", "coexistence_upper")
            - 440.0)
            .abs()
            < 0.1
    );
    assert!(
        (temperature("--energy -sum(k^2)/2 -N 500 -M 125", "spinodal") - 125.0 / 500_f64.ln())
            .abs()
            < 1e-6
    );
    let phases = sandbox.rows("theory --energy -sum(k^2)/2 -N 500 -M 125 -T 5,50");
    assert_eq!([&phases[0]["valid"], &phases[1]["valid"]], ["true", "false"]);
    let profile = sandbox
        .rows("theory --energy -smax^2 -N 500 -M 125 -T 200 --form stirling --profile phi-s");
    assert!(profile.iter().map(|row| number(row, "size")).eq((0..=125).map(f64::from)));
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("simulate --help").contains("graphgas simulate --energy"));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| sandbox.ok(&format!("completions {shell}")).contains("tune-ladder"))
    );
}
