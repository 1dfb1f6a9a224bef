//! Flat histograms against the exact densities of states.

use graphgas_graph_core::OrderParameter::{LargestComponent, MaxDegree};
use graphgas_mc_engine::{Coordinate, FlatHistogram, Problem};

use super::*;

fn over(coordinate: impl Into<Option<Coordinate>>) -> Method {
    Method::Density(FlatHistogram::default().over(coordinate))
}

#[test]
fn every_coordinate_gives_the_exact_averages() {
    let cases = [
        ("-sum(k^2)/2", None, &[1.0, 1.5, 1.7, 2.0, 4.0][..]),
        ("-sum(k^2)/2", Some(Coordinate::Order(MaxDegree)), &[1.5, 2.0, f64::INFINITY]),
        ("-sum(k*ln(k))", None, &[0.3, 0.65, 1.0]),
        ("-smax", None, &[0.2, 1.0, 3.0]),
        ("smax + sum((k-1)^2) - 3*triangles", None, &[0.5, 3.0]),
        ("0", None, &[1.0]),
    ];
    for (formula, coordinate, temperatures) in cases {
        let energy = energy(formula, 48, 12);
        let exact = Exact::new(&energy).unwrap();
        let results =
            run(&energy, settings(&energy, temperatures).steps(2_000_000), over(coordinate));
        results.points.iter().for_each(|point| assert_exact(point, &exact));
    }
}

#[test]
fn the_transition_and_the_profile_are_the_exact_ones() {
    let energy = energy("-sum(k^2)/2", 80, 20);
    let exact = Exact::new(&energy).unwrap();
    let expected = exact.density(MaxDegree).unwrap().transition(&[], f64::INFINITY).unwrap();
    let results = run(&energy, settings(&energy, &[]), over(None));
    let (found, which) = results.transition.unwrap();
    assert_eq!(which, MaxDegree);
    assert!(sigmas(Some(found.temperature), expected.temperature.value) < 4.0);
    assert!(sigmas(Some(found.heat_capacity), expected.heat_capacity.value) < 4.0);
    let (found, expected) = (found.coexistence.unwrap(), expected.coexistence.unwrap());
    assert!(sigmas(Some(found.temperature), expected.temperature.value) < 4.0);
    assert!(sigmas(Some(found.latent_heat), expected.latent_heat.value) < 4.0);
    assert!(sigmas(Some(found.barrier), expected.barrier.value) < 4.0);

    let point = &results.points[10];
    assert!((point.temperature.value() - expected.temperature.value).abs() < 0.05);
    for exact in &exact.profile(MaxDegree, point.temperature).unwrap().points()[2..] {
        assert!(
            sigmas(point.max_degree.ln_probability(exact.size), exact.ln_probability.value) < 4.5
        );
    }
}

#[test]
fn a_temperature_that_the_samples_miss_is_flagged() {
    let energy = energy("-sum(k*ln(k))", 100, 25);
    let cut_short = Method::Density(FlatHistogram::default().lowest_temperature(at(1.0)));
    for (method, covered) in
        [(over(Coordinate::Order(LargestComponent)), f64::INFINITY), (cut_short, 3.0)]
    {
        let points =
            run(&energy, settings(&energy, &[0.2, covered]).steps(1_000_000), method).points;
        assert!(points[0].problems.contains(&Problem::NotCovered));
        assert!(points[1].converged());
    }
}

#[test]
fn a_phase_that_the_walk_cannot_reach_is_not_passed_over() {
    // The star has no special s_max, and no weight over s_max leads to the perfect matching.
    for (formula, temperature, coordinate) in
        [("-sum(k^2)/2", 3.0, Some(Coordinate::Order(LargestComponent))), ("smax", 0.03, None)]
    {
        let energy = energy(formula, 200, 50);
        let results =
            run(&energy, settings(&energy, &[temperature]).max_steps(1_000_000), over(coordinate));
        assert!(!results.points[0].converged() && results.transition.is_none(), "{formula}");
    }
}

#[test]
fn a_walk_without_round_trips_has_not_converged() {
    let energy = energy("-smax^2", 500, 125);
    let results = run(&energy, settings(&energy, &[192.5]).max_steps(50_000), over(None));
    assert_eq!((results.points[0].problems[0], results.transition), (Problem::RoundTrips(0), None));
}
