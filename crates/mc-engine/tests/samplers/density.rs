//! Flat histograms against the exact densities of states.

use graphgas_graph_core::OrderParameter::{LargestComponent, MaxDegree};
use graphgas_mc_engine::{Control, Coordinate, FlatHistogram, Problem, Profiling, Shard};
use graphgas_store::Format;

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

#[test]
fn windows_join_to_the_exact_profile_on_any_number_of_shards() {
    let energy = energy("0", 800, 200);
    let settings = settings(&energy, &[f64::INFINITY]).steps(1_500_000).runs(2);
    let method = || over(Coordinate::Order(LargestComponent));
    let shards = [1, 0].map(|index| {
        let settings = settings.clone().shard(Shard::new(index, 2).unwrap());
        let mut sampler = Sampler::new(settings, method()).unwrap();
        sampler.finish(&energy).unwrap();
        sampler
    });
    let results = Sampler::merge(shards).unwrap().results();
    assert!(results.traces.len() == 4 && results == run(&energy, settings, method()));
    let exact =
        Exact::new(&energy).unwrap().profile(LargestComponent, Temperature::INFINITE).unwrap();
    for size in [15, 60, 105, 150, 200] {
        let found = results.points[0].largest_component.ln_probability(size);
        assert!(
            sigmas(found, exact.ln_probability(size).unwrap().value) < 4.5,
            "{size}: {found:?}"
        );
    }
}

#[test]
fn walks_along_a_formula_do_not_depend_on_pauses_or_shards() {
    let energy = energy("-sum(k^2)/2", 8, 5);
    let (format, control) = (Format::new(*b"SAMPLER\0", 1).with_names(), Control::default());
    let sampler = |shard| {
        let settings = settings(&energy, &[1.0]).steps(40_000).runs(2).shard(shard);
        let profiling = Profiling::default().of("smax".parse().unwrap());
        Sampler::new(settings, over(None)).unwrap().profiling(profiling).unwrap()
    };
    control.pause();
    let shards = [1, 0].map(|index| {
        let mut sampler = sampler(Shard::new(index, 2).unwrap());
        for round in 0.. {
            if sampler.is_finished() {
                break;
            } else if index == 1 && round % 97 == 0 {
                sampler = format.decode(&format.encode(&sampler).unwrap()).unwrap();
            }
            sampler.run(&energy, &control).unwrap();
        }
        sampler
    });
    let whole = sampler(Shard::new(0, 1).unwrap()).finish(&energy).unwrap();
    assert_eq!(whole.points[0].profiled.bins.len(), 4);
    assert!(Sampler::merge(shards).unwrap().results() == whole);
}

#[test]
fn a_ground_state_that_no_walk_reaches_is_weighed() {
    // No weight over k_max leads to the perfect matchings, of which there are 59!!.
    let energy = energy("kmax", 60, 30);
    let results = run(&energy, settings(&energy, &[0.005, 1.0]).steps(1_000_000), over(None));
    let matchings: f64 = (1..60).step_by(2).map(|odd| f64::from(odd).ln()).sum();
    assert!(results.points.iter().all(Point::converged), "{:?}", results.points[0].problems);
    assert!(
        sigmas(results.points[0].ln_z, matchings - 200.0) < 4.0,
        "{:?}",
        results.points[0].ln_z
    );
}

#[test]
fn a_barrier_that_only_the_energy_shows_is_found_after_pauses_in_the_survey() {
    let energy = energy("triangles", 10, 25);
    let settings = settings(&energy, &[0.05]).steps(3_000_000);
    let (format, control) = (Format::new(*b"SAMPLER\0", 1).with_names(), Control::default());
    let mut sampler = Sampler::new(settings, over(None)).unwrap();
    control.pause();
    for round in 0..1500 {
        sampler.run(&energy, &control).unwrap();
        if round % 37 == 0 {
            sampler = format.decode(&format.encode(&sampler).unwrap()).unwrap();
        }
    }
    let results = sampler.finish(&energy).unwrap();
    // The ground states are the 126 ways to halve the vertices.
    assert!(results.points[0].converged() && sigmas(results.points[0].ln_z, 126_f64.ln()) < 4.0);
    let (peak, by) = &results.transitions[0];
    // No graph has one to three triangles.
    let barrier = peak.coexistence.as_ref().map(|phases| phases.barrier.value);
    assert_eq!((barrier, *by), (Some(f64::INFINITY), Coordinate::Energy), "{peak:?}");
}
