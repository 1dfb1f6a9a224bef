//! Every method against `reference.csv`, exact averages from a separate program.

use super::*;

const COLUMNS: [&str; 5] = ["ln_z", "energy", "heat_capacity", "phi_s", "phi_k"];

/// The rows, in groups of one energy and size, each with the flags that describe it.
fn groups() -> Vec<(String, Vec<Row>)> {
    let model =
        |row: &Row| format!("--energy {} -N {} -M {}", row["formula"], row["nodes"], row["edges"]);
    let group = |rows: &[Row]| {
        let temperatures: Vec<_> = rows.iter().map(|row| row["temperature"].as_str()).collect();
        (format!("{} -T {}", model(&rows[0]), temperatures.join(",")), rows.to_vec())
    };
    rows(include_str!("reference.csv")).chunk_by(|a, b| model(a) == model(b)).map(group).collect()
}

/// Half a unit in the last digit shown.
fn rounding(digits: &str) -> f64 {
    0.5001 * 10_f64.powi(-(digits.split_once('.').map_or(0, |(_, decimals)| decimals.len()) as i32))
}

#[track_caller]
fn assert_meets(found: &Row, expected: &Row) {
    for column in COLUMNS
        .into_iter()
        .filter(|&column| found.contains_key(column) && !expected[column].is_empty())
    {
        let error = found.get(&format!("{column}_err")).map_or(0.0, |error| error.parse().unwrap());
        let gap = (number(found, column) - number(expected, column)).abs();
        assert!(
            gap <= 4.0 * error + rounding(&expected[column]),
            "{column}: {found:?} against {expected:?}"
        );
    }
}

#[test]
fn exact_meets_every_row_to_its_digits() {
    for (flags, expected) in groups() {
        let counting = if flags.contains("(k") { "degrees" } else { "components" };
        let methods = [counting, "topologies"]
            .into_iter()
            .take(if number(&expected[0], "edges") <= 12.0 { 2 } else { 1 });
        for found in
            methods.map(|method| Sandbox::new().rows(&format!("exact {flags} --method {method}")))
        {
            assert_eq!(found.len(), expected.len());
            found.iter().zip(&expected).for_each(|(found, expected)| assert_meets(found, expected));
        }
    }
}

/// The chains at N = 96 cross their barrier so seldom that they take a minute without a `cap`.
fn assert_simulated(cap: &str) {
    for (flags, expected) in groups() {
        let cap = if expected[0]["nodes"] == "96" { cap } else { "" };
        let found = Sandbox::new().rows(&format!("simulate {flags} {cap} --seed 1"));
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            let may_stick = expected["formula"] == "-sum(k^2)/2"
                && number(expected, "nodes") > 7.0
                && number(expected, "temperature") < 4.0;
            if found["converged"] == "true" {
                assert_meets(found, expected)
            } else {
                assert!(may_stick, "{flags}: {found:?}")
            }
        }
    }
}

#[test]
fn simulate_meets_every_row_or_says_that_it_has_not_converged() {
    assert_simulated("--max-steps 4e6");
}

#[test]
#[ignore = "takes minutes"]
fn so_it_does_with_all_its_defaults() {
    assert_simulated("");
}

#[test]
fn temper_and_density_meet_the_rows_of_the_first_order_transition() {
    for (command, nodes) in [("temper", 48), ("density", 48), ("density", 96)] {
        let wanted = format!("--energy -sum(k^2)/2 -N {nodes} ");
        let (flags, expected) =
            groups().into_iter().find(|(flags, _)| flags.starts_with(&wanted)).unwrap();
        for (found, expected) in
            Sandbox::new().rows(&format!("{command} {flags} --seed 1")).iter().zip(&expected)
        {
            assert_eq!(found["converged"], "true");
            assert_meets(found, expected);
        }
    }
}
