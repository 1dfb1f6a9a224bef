//! Formulas against values worked out on paper, their errors, and their rearrangements.

use graphgas_energies::{Energy, Family, Formula, Temperature};
use graphgas_graph_core::Graph;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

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
        ("sum((k-3)^2-k*ln(k))", 32.0 - 4.0 * ln2 - 3.0 * ln3),
        ("sum(exp(-k*ln(k)))", 5.5 + 1.0 / 27.0),
        ("sum(max(ln(k), -1))", 2.0 * ln2 + ln3 - 2.0),
        ("edges + 10*components + 100*isolated + 1000*nmax", 4225.0),
        ("smax*kmax + (triangles-3)^2 + sum(k)^2", 116.0),
        ("edge_sum(k[1]*k[2]) + edge_sum(k[1])/100", 20.1),
        ("edge_sum(1-0.5^t) + sum(k*t)", 8.5),
        ("pair_sum(t==0) + squares + squares*ln(squares)", 23.0),
        ("sum(k>=2) + 10*sum(k!=1) + 100*(smax<4) + 1000*(smax<=4)", 1053.0),
        ("sum(lgamma(k+1))", 3.0 * ln2 + ln3),
        ("degree(c(0,2:3)) + 10*kstar(k=2) + 100*cycle(3:4)", 155.0),
        ("diameter + mean_distance", 2.0 + 9.0 / 7.0),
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
        ("trianlges", "nearest known name is `triangles`", 0..9),
        ("1 + Kmax", "nearest known name is `kmax`", 4..8),
        ("edgesum(t)", "nearest known name is `edge_sum`", 0..7),
        ("edge_sum(k)", "k[1], k[2] and t", 9..10),
        ("edge_sum(k[3])", "ends 1 and 2", 11..12),
        ("sum(k[1])", "alone", 4..8),
        ("t", "only inside a sum", 0..1),
        ("sum(k+1=2)", "write ==", 7..8),
        ("sum(k=2)", "write ==", 4..7),
        ("1<smax<3", "do not chain", 6..7),
        ("gwesp(0.5, fixed=FALSE)", "only a fit estimates", 0..23),
        ("gwesp", "give one", 0..5),
        ("gwesp(-1)", "takes a decay", 6..8),
        ("cycle(9)", "from 3 to 8", 6..7),
        ("degree(1:9999)", "at most 200", 7..13),
        ("squares(2)", "no argument", 8..9),
        ("min(1)", "two arguments", 0..6),
        ("edge_sum(1/(k[1]-k[2]))", "not finite at k[1] = 1, k[2] = 1", 9..22),
        ("squares/0", "not finite", 0..7),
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

/// Summands that are finite from 1 on. Most are not at 0.
const SUMMANDS: [&str; 10] = [
    "(x-3)^2",
    "x*ln(x)",
    "(x-2.5)*ln(x)",
    "1/x",
    "4",
    "ln(x)^2",
    "sqrt(x-1)",
    "(2+ln(x))^2",
    "x/x",
    "lgamma(x)",
];

/// Each way to use a function of x, with its variable.
const USES: [(&str, &str); 7] = [
    ("sum", "k"),
    ("sum", "s"),
    ("sum", "t"),
    ("edge_sum", "t"),
    ("pair_sum", "t"),
    ("", "kmax"),
    ("", "squares"),
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn splitting_reordering_and_scaling_never_change_an_energy(
        picks in prop::array::uniform3(0..SUMMANDS.len()),
        (name, variable) in prop::sample::select(&USES[..]),
        scale in -3.0..3.0f64,
        edges in 0..6usize,
    ) {
        let graph = Graph::from_edges(8, sample().edges()[..edges].iter().copied()).unwrap();
        let [a, b, c] = picks.map(|pick| format!("({}+0*x)", SUMMANDS[pick]));
        let energy = |text: String| {
            let text = text.replace('x', variable).replace('S', name);
            text.parse::<Formula>().unwrap().tabulate(graph.size()).unwrap().energy(&graph)
        };
        let apart = energy(format!("{scale}*S({a}*{c}) - S({b}*{c})/2"));
        for together in [
            format!("S(({scale}*{a} - {b}/2)*{c})"),
            format!("S({c}*({b}*-0.5 + {a}*{scale}))"),
            format!("-S({b}*{c} - 2*{c}*{a}*{scale})/2"),
            format!("S((2*{scale}*{a}*{c} - {c}*{b})/2)"),
        ] {
            let found = energy(together.clone());
            prop_assert!((found - apart).abs() < 1e-9 * apart.abs().max(1.0), "{together}: {found}, {apart}");
        }
    }

    #[test]
    fn any_text_is_a_formula_or_an_error(text in r"(sum\(|edge_sum\(|k\[|degree\(|gwesp\(|c\(|ln|smax|[-+*/^(),.kstNM0-9e é−:=<\]]){0,24}") {
        match text.parse::<Formula>().and_then(|formula| formula.tabulate(sample().size())) {
            Ok(energy) => prop_assert!(
                energy.energy(&sample()).is_finite() || energy.families().contains(&Family::Other)
            ),
            Err(error) => prop_assert!(error.span().start <= text.chars().count()),
        }
    }
}

#[test]
fn a_constant_stands_only_where_a_number_may() {
    let constants = [("J", 2.0), ("a", -0.5), ("e5", 1e-300), ("decay", 0.25), ("β", 0.1 + 0.2)];
    for (text, filled) in [
        ("-J*sum(k^a)/J2", "-2*sum(k^(-0.5))/J2"),
        ("a^2+1e5*e5-β", "(-0.5)^2+1e5*1e-300-0.30000000000000004"),
        ("gwesp(decay = decay)*(J==2)", "gwesp(decay = 0.25)*(2==2)"),
        ("J ~ edge_sum(a[1]*`a`*(x[2]=='it''s J'))", "J ~ edge_sum(a[1]*`a`*(x[2]=='it''s J'))"),
        // No mistake may turn into a number.
        ("3J+J.5+1e-J+'J", "3J+J.5+1e-J+'J"),
    ] {
        assert_eq!(Formula::fill_in(text, &constants).unwrap(), filled);
    }
    for (name, value) in [
        ("k", 1.0),
        ("ln", 1.0),
        ("edges", 1.0),
        ("", 1.0),
        ("2a", 1.0),
        ("b", f64::NAN),
        ("J", 1.0),
    ] {
        assert!(Formula::fill_in("0", &[("J", 1.0), (name, value)]).is_err(), "{name}");
    }
}
