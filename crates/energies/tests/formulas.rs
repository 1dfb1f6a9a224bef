//! Formulas against values worked out on paper, and changes against recounts.

use graphgas_energies::{Energy, Formula, Temperature};
use graphgas_graph_core::{Edge, Graph, Size, TrackedGraph};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// A triangle with a tail, a separate edge and two isolated vertices.
fn sample() -> Graph {
    Graph::from_pairs(8, [(0, 1), (1, 2), (0, 2), (2, 3), (4, 5)]).unwrap()
}

#[test]
fn formulas_have_the_values_worked_out_on_paper() {
    let (ln2, ln3) = (2_f64.ln(), 3_f64.ln());
    let cases = [
        ("0", 0.0),
        ("-smax", -4.0),
        ("-smax^2", -16.0),
        ("-smax**2/M", -3.2),
        ("-smax*ln(smax)", -8.0 * ln2),
        ("-sum(s^2)", -17.0),
        ("sum(s^0)", 2.0),
        ("sum(k^0)", 8.0),
        ("-kmax^2", -9.0),
        ("-sum(k^2)/2 - 0.5*triangles", -10.5),
        ("sum(-k^2)", -20.0),
        ("-sum(k*ln(k))", -4.0 * ln2 - 3.0 * ln3),
        ("neighbour_sum(-ln(k))", -4.0 * ln2 - 3.0 * ln3),
        ("-sum((k-2.5)*ln(k))", ln2 - 0.5 * ln3),
        ("sum((k-3)^2)", 32.0),
        ("2*(smax - kmax)/N + 2^-1 + 2^3^2 - 1e2", 412.75),
        ("−sum(min(k, 2)) + max(sqrt(smax), abs(-1))", -7.0),
    ];
    for (text, expected) in cases {
        let graph = sample();
        let energy = text.parse::<Formula>().unwrap().tabulate(graph.size()).unwrap();
        assert!((energy.energy(&graph) - expected).abs() < 1e-12, "{text}");
    }
}

#[test]
fn errors_point_at_their_place() {
    let cases = [
        ("", "ends too early", 0..1),
        ("-sum(k^2", "expected `)`", 8..9),
        ("-sum(q)", "`q` is unknown", 5..6),
        ("2k", "expected an operator", 1..2),
        ("-k^2", "only inside a sum", 1..2),
        ("sum(k*s)", "alone", 6..7),
        ("sum(smax)", "alone", 4..8),
        ("sum(1)", "what to sum over", 4..5),
        ("1 + smax*kmax", "linear combination", 4..13),
        ("sum(k)^2", "linear combination", 0..8),
        ("triangles^2", "linear combination", 0..11),
        ("1..2", "not a number", 0..4),
        ("sum(ln(k-1))", "not finite at k = 1", 4..11),
        ("sum(max(sqrt(2-k),0))", "not finite at k = 3", 4..20),
        ("exp(100*smax)", "above 1e40", 0..13),
        ("smax/0", "not finite", 0..4),
    ];
    for (text, cause, span) in cases {
        let formula = text.parse::<Formula>();
        let error = formula.and_then(|formula| formula.tabulate(sample().size())).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
        assert_eq!(error.span(), span, "{text}");
    }
}

#[test]
fn limits_of_length_and_nesting_hold() {
    let cause = |text: String| text.parse::<Formula>().unwrap_err().message().to_owned();
    assert!(cause("(".repeat(1000)).contains("64 levels"));
    assert!(cause("-".repeat(1000)).contains("64 levels"));
    assert!(cause("1+".repeat(100_000)).contains("2000 characters"));
    let longest = format!("smax{}", "+1".repeat(998)).parse::<Formula>().unwrap();
    assert_eq!(longest.tabulate(sample().size()).unwrap().energy(&sample()), 1002.0);
}

#[test]
fn m_is_refused_when_it_varies() {
    let formula: Formula = "-smax^2/M".parse().unwrap();
    assert_eq!(formula.tabulate_up_to(sample().size()).unwrap_err().span(), 8..9);
    assert!(!formula.tabulate(sample().size()).unwrap().covers(8, 4));
}

#[test]
fn constant_energies_are_recognised() {
    for (text, constant) in [("0", true), ("sum(0.1*k+1) - sum(s)/3", true), ("sum(s^0)", false)] {
        let energy = text.parse::<Formula>().unwrap().tabulate(sample().size()).unwrap();
        assert_eq!(energy.is_constant(), constant, "{text}");
    }
}

#[test]
fn temperatures_are_positive() {
    assert!([0.0, -1.0, f64::NAN, 1e-300].iter().all(|&value| Temperature::new(value).is_err()));
    assert_eq!(Temperature::INFINITE.beta(), 0.0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn changes_equal_differences_of_energies(nodes in 2..12u32, seed: u64) {
        let text = "sum((k-2.5)*ln(k)+1) - sum(s*ln(s)+2) + sqrt(smax) - kmax^2/7 + 0.3*triangles";
        let sites = Size::new(nodes.into(), 0).unwrap().sites();
        let limit = Size::new(nodes.into(), sites).unwrap();
        let energy = text.parse::<Formula>().unwrap().tabulate_up_to(limit).unwrap();
        let mut tracked = TrackedGraph::new(Graph::from_pairs(nodes, []).unwrap(), energy.tracking());
        let mut rng = Pcg64::seed_from_u64(seed);
        for _ in 0..200 {
            let graph = tracked.graph();
            let site = Edge::from_site(rng.random_range(0..sites)).unwrap();
            let slot = rng.random_range(0..=graph.edges().len());
            let moves = [graph.addition(site), graph.removal(slot), graph.relocation(slot, site)];
            let Some(step) = moves[rng.random_range(0..3)] else { continue };
            let expected = energy.energy(&graph.after(&step)) - energy.energy(graph);
            prop_assert!((energy.change(&tracked, &step) - expected).abs() < 1e-10);
            tracked.apply(&step);
        }
    }

    #[test]
    fn any_text_is_a_formula_or_an_error(text in r"(sum\(|ln|smax|[-+*/^(),.ksNM0-9e é−]){0,24}") {
        match text.parse::<Formula>().and_then(|formula| formula.tabulate(sample().size())) {
            Ok(energy) => prop_assert!(energy.energy(&sample()).is_finite()),
            Err(error) => prop_assert!(error.span().start <= text.chars().count()),
        }
    }
}
