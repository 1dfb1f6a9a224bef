//! What is written as in ergm, against its definitions there.

use super::*;

const EDGES: [(usize, usize); 8] = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (1, 3), (4, 5), (0, 6)];
const CLUBS: [&str; 7] = ["red", "red", "red", "blue", "blue", "it's \"odd\"", "blue"];
const AGES: [f64; 7] = [3.0, 5.0, 8.0, 13.0, 2.0, 1.0, 7.0];

fn people() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("net.edges", EDGES.map(|(a, b)| format!("{a} {b}\n")).concat());
    let rows =
        (0..7).map(|it| format!("{it},\"{}\",{}\n", CLUBS[it].replace('"', "\"\""), AGES[it]));
    sandbox.write("people.csv", format!("name,club,age\n{}", rows.collect::<String>()));
    sandbox
}

/// Its value, and the notes.
fn measure(sandbox: &Sandbox, formula: &str) -> (f64, String) {
    let mut command =
        sandbox.command("inspect net.edges --attributes people.csv --format csv --measure");
    let output = command.arg(formula).output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
    (number(&rows(&text(&output.stdout))[0], formula), text(&output.stderr))
}

fn over_edges(of: impl Fn(usize, usize) -> f64) -> f64 {
    EDGES.iter().map(|&(a, b)| of(a, b)).sum()
}

fn is_joined(a: usize, b: usize) -> bool {
    EDGES.contains(&(a.min(b), a.max(b)))
}

fn degree(vertex: usize) -> f64 {
    (0..7).filter(|&other| is_joined(vertex, other)).count() as f64
}

#[test]
fn every_recipe_of_the_manual_is_right() {
    let has_partner = |a, b| (0..7).any(|c| is_joined(a, c) && is_joined(b, c));
    let truths = [
        (0..7).map(|it| (degree(it) - 1.0).max(0.0)).sum(),
        (0..7).map(|it| degree(it).powf(1.5)).sum(),
        over_edges(|a, b| f64::from(has_partner(a, b))),
        over_edges(|a, b| f64::from(degree(a) * degree(b) == 1.0)),
    ];
    let page = std::fs::read_to_string(repository().join("docs/ergm.md")).unwrap();
    let table = page.split("short formulas:").nth(1).unwrap().trim().split("\n\n").next().unwrap();
    let recipes =
        table.lines().skip(2).map(|row| row.split('|').nth(2).unwrap().trim().trim_matches('`'));
    let sandbox = people();
    let values = Vec::from_iter(recipes.map(|recipe| measure(&sandbox, recipe).0));
    assert!(
        values.len() == truths.len()
            && values.iter().zip(truths).all(|(a, b)| (a - b).abs() < 1e-9),
        "{values:?}, {truths:?}"
    );
}

#[test]
fn interactions_multiply_what_an_edge_adds() {
    let sandbox = people();
    let (same, sum) = (
        |a: usize, b: usize| f64::from(CLUBS[a] == CLUBS[b]),
        |a: usize, b: usize| AGES[a] + AGES[b],
    );
    let [matches, ages, both] =
        [over_edges(same), over_edges(sum), over_edges(|a, b| same(a, b) * sum(a, b))];
    let of_red = (0..3).map(|it| 0.5_f64.exp() * (1.0 - (1.0 - (-0.5_f64).exp()).powf(degree(it))));
    for (formula, value, warning) in [
        ("nodematch('club'):nodecov('age')", both, ""),
        ("edges:nodecov('age')", ages, ""),
        ("(edges+nodematch('club')):nodecov('age')/2", (ages + both) / 2.0, ""),
        ("net ~ nodematch('club')*nodecov('age')", matches + ages + both, ""),
        ("nodematch('club')*nodecov('age')", matches * ages, "begin the formula with ~"),
        ("triangles*nodecov('age')", 2.0 * ages, ""),
        ("~ gwdegree(0.5, attr='club', levels='red')", of_red.clone().sum(), "ergm estimates it"),
        ("gwdegree(0.5, TRUE, 'club', levels='red')", of_red.sum(), ""),
    ] {
        let (found, notes) = measure(&sandbox, formula);
        assert!((found - value).abs() < 1e-9, "{formula}: {found}");
        assert!(
            notes.contains(warning) && notes.contains("warning") != warning.is_empty(),
            "{formula}: {notes}"
        );
    }
    for (formula, cause) in [
        ("edges:triangles", "terms of pairs"),
        ("gwesp(0.5):edges", "terms of pairs"),
        ("~edges*gwesp(0.5)", "terms of pairs"),
        ("~edges-triangles", "as in ergm"),
        ("gwesp(0.5,TRUE,'club')", "cutoff"),
    ] {
        sandbox.refuses(
            &format!("inspect net.edges --attributes people.csv --energy {formula}"),
            cause,
        );
    }
    let found = sandbox.rows("fit net.edges --attributes people.csv --seed 1 --terms ~(edges+nodematch('club')*nodecov('age'))");
    let terms = Vec::from_iter(found.iter().map(|row| &row["term"]));
    assert_eq!(
        terms,
        ["edges", "nodematch('club')", "nodecov('age')", "nodematch('club'):nodecov('age')"]
    );
}

#[cfg(unix)]
#[test]
fn the_printed_command_runs_whatever_quotes_a_category_has() {
    let sandbox = people();
    let fitted = sandbox
        .run("fit net.edges --attributes people.csv --seed 1 --terms edges+nodefactor('club')");
    let notes = text(&fitted.stderr);
    let command =
        notes.lines().find_map(|line| line.split_once("fitted model: graphgas")).expect(&notes).1;
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec \"$0\" {command} --seed 1 --format csv"), BINARY]);
    let output = shell.current_dir(sandbox.path("")).output().unwrap();
    let row = rows(&text(&output.stdout)).pop().expect(&notes);
    assert!((number(&row, "edges") - 8.0).abs() < 4.0 * number(&row, "edges_err"), "{row:?}");
}
