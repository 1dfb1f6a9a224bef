//! Constants, lists of log-fugacities, and diagrams in two parameters.

use super::*;

const TWO_STARS: &str = "phases --energy -J*sum(k^2)/(N-1) -N 16 -T 1 --scan log-fugacity --seed 1";

#[track_caller]
fn assert_near(row: &Row, column: &str, exact: f64) {
    let (value, error) = (number(row, column), number(row, &format!("{column}_err")));
    assert!((value - exact).abs() <= 4.0 * error, "{exact} in {row:?}");
}

#[test]
fn a_constant_is_its_number_in_every_command() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let size = "--energy -c*smax -N 20 -M 6";
    for line in [
        format!("simulate {size} -T 1 --steps 1e4 --seed 1"),
        format!("temper {size} -T 1,2 --steps 1e4 --seed 1"),
        format!("anneal {size} -T 2,1 --steps 1e3 --seed 1"),
        format!("density {size} -T 1 --steps 1e5 --seed 1"),
        format!("phases {size} --seed 1"),
        format!("exact {size} -T 1 --measure x:kmax*c"),
        format!("topologies {size} -T 1 --top 3"),
        format!("theory {size}"),
        "inspect data/karate.edges --energy c*smax".into(),
        "null data/karate.edges --measure x:triangles*c --samples 200 --seed 1".into(),
        "fit data/karate.edges --terms c*edges --seed 1".into(),
    ] {
        let written = line.replace("c*", "1.5*").replace("*c", "*1.5");
        assert_eq!(
            sandbox.ok(&format!("{line} --set unused=2,c=1.5")),
            sandbox.ok(&written),
            "{line}"
        );
    }
    let first = sandbox.ok(&format!("simulate {size} -T 1 --steps 1e4 --set c=-2 --out run"));
    assert_eq!(sandbox.ok("resume run"), first);
    sandbox.refuses(&format!("exact {size} -T 1 --set c=1 --set c=2"), "set twice");
    sandbox.refuses(&format!("exact {size} -T 1 --set N=1"), "a name that formulas use");
}

#[test]
fn each_log_fugacity_of_a_list_gets_its_rows_and_they_resume_and_merge() {
    let sandbox = Sandbox::new();
    let line = "simulate --energy edges -N 12 -T 1,2 --log-fugacity -1:1:3 --seed 1 --format csv";
    let whole = sandbox.ok(&format!("{line} --steps 4e4 --out whole"));
    assert_eq!(rows(&whole).len(), 6);
    for row in rows(&whole) {
        let cost = number(&row, "temperature").recip() - number(&row, "log_fugacity");
        assert_near(&row, "edges", 66.0 / (1.0 + cost.exp()));
    }
    assert_eq!(sandbox.read("whole/results.csv"), whole);
    assert!(sandbox.path("whole/log_fugacity=-1.0/series.csv").exists());
    (0..2).for_each(|shard| {
        _ = sandbox.ok(&format!("{line} --steps 4e4 --shard {shard}/2 --out part{shard}"))
    });
    assert_eq!(sandbox.ok("merge part1 part0"), whole);
    let longer = rows(&sandbox.ok("resume whole --steps 4e5"));
    assert!(
        longer
            .iter()
            .zip(rows(&whole))
            .all(|(now, then)| number(now, "ess") > 3.0 * number(&then, "ess"))
    );
    sandbox.refuses("simulate --energy edges -N 12 -T 1 --log-fugacity 1,2,1", "listed twice");
}

/// Complements weigh the same at ν/T = -2J, whichever two of the three are varied.
#[test]
fn the_line_of_two_stars_is_that_of_their_symmetry() {
    let sandbox = Sandbox::new();
    let csv = sandbox.ok(&format!("{TWO_STARS} --across J=2:3:5 --format csv --out run"));
    assert!(csv.starts_with("line,J,nodes,edges,temperature,"), "{csv}");
    let energy = "phases --energy -sum(k^2)/(N-1) -N 16 --seed 1";
    let across_temperature = sandbox.rows(&format!("{energy} --across temperature=0.3,0.4,0.5"));
    let across_fugacity = sandbox.rows(&format!("{energy} --across log-fugacity=-6,-5,-4"));
    assert_eq!([rows(&csv).len(), across_temperature.len(), across_fugacity.len()], [5, 3, 3]);
    for row in rows(&csv) {
        assert_near(&row, "log_fugacity", -2.0 * number(&row, "J"));
        assert_eq!(["line", "order"].map(|column| &row[column]), [&rows(&csv)[0]["line"], "first"]);
    }
    across_temperature
        .iter()
        .for_each(|row| assert_near(row, "log_fugacity", -2.0 / number(row, "temperature")));
    across_fugacity
        .iter()
        .for_each(|row| assert_near(row, "temperature", -2.0 / number(row, "log_fugacity")));

    assert!(sandbox.read("run/report.html").contains(&sandbox.read("run/diagram.svg")));
    // A scan that followed the line has only the stretch between its two sides.
    let curve = rows(&sandbox.read("run/J=2.5/curves.csv"));
    assert!(
        curve.len() > 2 && curve.iter().all(|it| (number(it, "log_fugacity") + 5.0).abs() < 0.2)
    );
    assert_eq!(sandbox.ok("resume run"), csv);
    let paused = format!(
        "{TWO_STARS} --across J=2:3:5 --format csv --threads 1 --checkpoint-every 20ms --out paused"
    );
    assert_eq!(sandbox.ok(&paused), csv);
}

#[test]
fn three_phases_meet_where_the_exact_sum_has_them_weigh_the_same() {
    let energy = "-a*exp(-((edges-55)/12)^2)-5*edges^2/120";
    let line = format!(
        "phases --energy {energy} -N 16 -T 1 --scan log-fugacity --across a=40:100:4 --points --seed 1"
    );
    let [point] = &Sandbox::new().rows(&line)[..] else { panic!("there is one point") };
    assert_eq!([&point["kind"], &point["converged"]], ["triple", "true"]);

    let weights = |[a, nu]: [f64; 2]| {
        let (mut ln_count, mut sums) = (0.0, [0.0; 3]);
        for edges in (0..=120).map(f64::from) {
            let gain = a * (-((edges - 55.0) / 12.0).powi(2)).exp() + 5.0 * edges * edges / 120.0;
            sums[usize::from(edges > 30.0) + usize::from(edges > 80.0)] +=
                (ln_count + gain + nu * edges).exp();
            ln_count += ((120.0 - edges) / (edges + 1.0)).ln();
        }
        sums.map(f64::ln)
    };
    // Newton's method, with the slopes that the ratios have within a few percent.
    let [a, nu] = (0..50).fold([50.0, -5.0], |[a, nu], _| {
        let [sparse, middle, dense] = weights([a, nu]);
        [a - (middle - sparse.midpoint(dense)), nu - (dense - sparse) / 120.0]
    });
    assert_near(point, "a", a);
    assert_near(point, "log_fugacity", nu);
}

#[test]
fn a_diagram_across_the_mean_degree_has_the_scans_of_its_sizes_and_merges() {
    let sandbox = Sandbox::new();
    let line = "phases --energy -smax^2/M --sizes 80,120,160 --across mean-degree=0.2,0.4 --seed 1 --format csv";
    let whole = sandbox.ok(line);
    let single =
        sandbox.rows("phases --energy -smax^2/M --sizes 80,120,160 --mean-degree 0.4 --seed 1");
    let column = |rows: &[Row]| {
        Vec::from_iter(rows.iter().map(|row| (1e6 * number(row, "temperature")).round()))
    };
    assert_eq!(column(&rows(&whole)[3..]), column(&single));
    (0..2).for_each(|shard| _ = sandbox.ok(&format!("{line} --shard {shard}/2 --out part{shard}")));
    assert_eq!(sandbox.ok("merge part1 part0"), whole);
    let limits = rows(&sandbox.ok(&format!("{line} --scaling")));
    assert_eq!(
        Vec::from_iter(limits.iter().map(|row| [&row["mean_degree"], &row["nodes"]])),
        [["0.2", ""], ["0.4", ""]]
    );
}

#[test]
fn diagrams_that_make_no_sense_are_refused() {
    for (flags, cause) in [
        ("-M 9 --across J=1", "from 2 to 200"),
        ("-M 9 --across K=1,2", "no constant `K`"),
        ("-M 9 --across J=1,2 --set J=1", "leave it out of --set"),
        ("-M 9 --across order=1,2", "another column"),
        ("-M 9 --across J=1,inf", "finite"),
        ("-M 9 --set J=1 --across mean-degree=1,2", "leave out -M"),
        ("--set J=1 --across mean-degree=1,200", "edges"),
        ("--set J=1 --across temperature=0,1", "temperature"),
        ("--set J=1 --across temperature=1,2 -T 1", "leave out -T"),
        ("--set J=1 --across log-fugacity=1,2 -T 1 --scan log-fugacity", "finds its own"),
        ("-M 9 --set J=1 --points", "--across"),
    ] {
        Sandbox::new().refuses(&format!("phases --energy -J*smax -N 20 {flags}"), cause);
    }
}

/// The folders in `fixtures/v2-diagrams` must never be made again.
#[test]
fn stored_diagrams_and_lists_go_on() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2-diagrams"), "stored");
    let lines = sandbox.rows("resume stored/stopped-diagram");
    assert_eq!(lines.len(), 5);
    lines.iter().for_each(|row| assert_near(row, "log_fugacity", -2.0 * number(row, "J")));
    let list = rows(&sandbox.read("stored/fugacities/results.csv"));
    let edges = |rows: &[Row]| Vec::from_iter(rows.iter().map(|row| row["edges"].clone()));
    assert_eq!(edges(&sandbox.rows("resume stored/fugacities")), edges(&list));
}
