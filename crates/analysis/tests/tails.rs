//! Fits of tails, on samples of known laws.

use std::collections::BTreeMap;

use graphgas_analysis::{Tail, TailDoubt};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Four samples of a law that is given by inverting its distribution.
fn fit(seed: u64, count: u32, law: impl Fn(f64, f64) -> f64) -> Tail {
    let mut rng = Pcg64::seed_from_u64(seed);
    let samples = [(); 4].map(|()| {
        let mut counts = BTreeMap::<u32, u32>::new();
        for _ in 0..count {
            *counts
                .entry(law(1.0 - rng.random::<f64>(), 1.0 - rng.random::<f64>()) as u32)
                .or_default() += 1;
        }
        Vec::from_iter(counts)
    });
    Tail::fit(&samples.each_ref().map(Vec::as_slice))
}

#[test]
fn two_errors_cover_the_exponent_of_a_yule_law() {
    // A geometric number whose chance is a power of a uniform one.
    let yule = |u: f64, v: f64| 1.0 + u.ln() / (-v.powf(1.0 / 1.5)).ln_1p();
    let scores = Vec::from_iter((0..100).map(|seed| {
        let tail = fit(seed, 5000, yule);
        assert_eq!(tail.doubt, None);
        let exponent = tail.exponent.unwrap();
        assert!(exponent.error < Some(0.2));
        ((exponent.value - 2.5) / exponent.error.unwrap()).abs()
    }));
    assert!(scores.iter().filter(|&&score| score < 2.0).count() >= 88, "{scores:?}");
    assert!(scores.iter().all(|&score| score < 4.5));
}

#[test]
fn a_rounded_pareto_law_has_its_exponent_above_a_cut_off() {
    let tail = fit(1, 100_000, |u, v| if v < 0.5 { 8.0 * u.powf(-0.5) } else { 16.0 * v - 8.0 });
    let exponent = tail.exponent.unwrap();
    assert!(tail.doubt.is_none() && tail.range.unwrap()[0] >= 8, "{tail:?}");
    assert!((exponent.value - 3.0).abs() < 4.0 * exponent.error.unwrap(), "{tail:?}");
}

#[test]
fn lighter_tails_are_no_power_laws() {
    for seed in 0..10 {
        assert_eq!(fit(seed, 20_000, |u, _| -5.0 * u.ln()).doubt, Some(TailDoubt::Light));
        assert!(fit(seed, 20_000, |u, _| (-u.ln()).powi(2)).doubt.is_some());
    }
    assert_eq!(Tail::fit(&[&[(3, 1000)]]).doubt, Some(TailDoubt::FewValues));
    assert_eq!(Tail::fit(&[]).doubt, Some(TailDoubt::FewValues));
}
