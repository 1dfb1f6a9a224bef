//! Tables, workbooks and arrays as networks, and the warnings about their kind.

use super::*;

fn with_sample(name: &str) -> Sandbox {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/../graph-io/tests/formats/tables/");
    let sandbox = Sandbox::new();
    sandbox.write(name, std::fs::read(samples.to_owned() + name).unwrap());
    sandbox
}

/// What a command prints, and its notes.
fn said(sandbox: &Sandbox, line: &str) -> (String, String) {
    let output = sandbox.command(line).output().unwrap();
    (text(&output.stdout), text(&output.stderr))
}

#[test]
fn a_change_of_kind_is_a_warning_and_is_in_the_report() {
    for (name, warning) in [
        ("table-word-in-corner.csv", "has two modes"),
        ("graphviz.dot", "is directed"),
        ("matrix-unanswered-row.csv", "5 pairs are unknown"),
    ] {
        let sandbox = with_sample(name);
        for command in [
            "inspect",
            "null --measure triangles --keep edges --seed 1 --out null",
            "fit --terms sum(k==2) --keep edges --effort 0.2 --seed 1 --out fit",
        ] {
            let notes = said(&sandbox, &format!("{command} {name}")).1;
            assert!(
                notes.lines().any(|line| line.starts_with("warning") && line.contains(warning)),
                "{notes}"
            );
        }
        for folder in ["null", "fit"] {
            assert!(sandbox.read(&format!("{folder}/report.html")).contains(warning), "{name}");
        }
    }
}

#[test]
fn flags_pick_among_candidates() {
    for (name, flag) in [("several.xlsx", "--sheet"), ("several.mat", "--variable")] {
        let sandbox = with_sample(name);
        assert!(said(&sandbox, &format!("inspect {name}")).1.contains(flag));
        let table = said(&sandbox, &format!("inspect {name} {flag} B --format csv")).0;
        assert_eq!(number(&rows(&table)[0], "edges"), 6.0);
    }
}

#[test]
fn headings_match_in_any_letter_case() {
    let sandbox = Sandbox::new();
    sandbox.write("gifts.csv", "Wave,Giver,Taker,Gift\n1,a,b,1\n1,a,c,0\n1,c,d,2\n");
    sandbox.write("people.csv", "NAME,Age\na,1\nb,2\nc,4\nd,8\n");
    let flags = "--ends giver,TAKER --tie-column gift --attributes people.csv --measure sum(k*age)";
    let (table, notes) = said(&sandbox, &format!("inspect gifts.csv {flags} --format csv"));
    assert_eq!(number(&rows(&table)[0], "sum(k*age)"), 15.0, "{notes}");
}
