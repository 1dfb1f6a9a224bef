//! Random formulas, of the families that each exact method can sum.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Stream;

pub(super) const DEGREES: &[&str] = &[
    "sum(k^2)/2",
    "sum(k*ln(k))",
    "sum(k^1.5)",
    "sum(k^3)/10",
    "sum((k-#)^2)",
    "sum(abs(k-#))",
    "sum(k==#)",
    "sum(min(k,#))",
    "isolated",
    "kmax",
    "kmax^2/4",
    "gwdegree(0.5)",
    "abs(kmax-2*#)",
];
pub(super) const COMPONENTS: &[&str] = &[
    "smax",
    "smax^2/10",
    "smax*ln(smax)/2",
    "sum(s*ln(s))",
    "sum(s^2)/10",
    "sum(sqrt(s))",
    "components",
    "abs(smax-3*#)",
    "sum(s==#)",
];
pub(super) const CYCLES: &[&str] = &[
    "triangles",
    "squares/2",
    "gwesp(0.5)",
    "gwdsp(0.5)/2",
    "edge_sum(k[1]*k[2])/5",
    "nmax",
    "edge_sum(abs(k[1]-k[2]))",
    "5*transitivity",
    "5*clustering",
    "3*assortativity",
    "(triangles-#)^2/2",
    "sum(t>0)",
];

/// One to three of the terms, each with either sign. A `#` becomes a small whole number.
pub(super) fn draw(families: &[&[&str]], rng: &mut Stream) -> String {
    let terms = families.concat();
    let count = [1, 1, 2, 2, 2, 3][rng.random_range(0..6)];
    let mut formula = String::new();
    for (index, term) in terms.sample(rng, count).enumerate() {
        formula += match (rng.random_bool(0.6), index) {
            (true, _) => "-",
            (false, 0) => "",
            (false, _) => "+",
        };
        if index > 0 {
            formula += &format!("{:.2}*", 10_f64.powf(rng.random_range(-0.8..0.6)));
        }
        formula += &term.replace('#', &rng.random_range(1..=4).to_string());
    }
    formula
}
