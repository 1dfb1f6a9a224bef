//! Independent chains and tempering: their averages, their error bars and their verdicts.

use graphgas_graph_core::Graph;
use graphgas_mc_engine::{Chain, Moves, Problem, SamplerError, Swaps, Tempering};

use super::*;

#[test]
fn two_sigma_covers_the_exact_value_in_95_of_100_runs() {
    for (formula, temperature, steps) in
        [("-sum(s*ln(s))", 2.0, 40_000), ("-sum(k*ln(k))", 0.65, 100_000)]
    {
        let energy = energy(formula, 48, 12);
        let exact = Exact::new(&energy).unwrap().at(at(temperature)).unwrap();
        let mut covered = [0.0; 4];
        for seed in 0..200 {
            let settings = settings(&energy, &[temperature]).seed(seed).steps(steps).scouts(false);
            let point = run(&energy, settings, Method::Simulate).points.remove(0);
            let found = [point.energy, point.heat_capacity, point.phi_s, point.phi_k];
            let exact =
                [exact.energy, exact.heat_capacity, exact.phi_s.unwrap(), exact.phi_k.unwrap()];
            (0..4).for_each(|index| {
                covered[index] += f64::from(sigmas(found[index], exact[index]) < 2.0)
            });
        }
        // The count is binomial, with mean 191 and standard deviation 3.
        assert!(
            covered.iter().all(|count| (181.0..200.0).contains(count)),
            "{formula}: {covered:?}"
        );
    }
}

#[test]
fn mixed_energies_and_dense_graphs_match_the_exact_sums() {
    for (formula, nodes, edges) in
        [("-sum(k^2)/8 - triangles + smax/2", 12, 12), ("sum((k-3)^2)", 9, 24)]
    {
        let energy = energy(formula, nodes, edges);
        let point = run(&energy, settings(&energy, &[2.0]), Method::Simulate).points.remove(0);
        assert_exact(&point, &Exact::new(&energy).unwrap());
    }
}

/// At this N the loop prefetches, and takes its steps in stretches.
#[test]
fn large_graphs_match_the_exact_sums_and_make_every_step() {
    for (formula, moves) in [
        ("sum(s^0)", Moves::Relocate),
        ("sum(min(k,1))", Moves::Diffuse),
        ("sum(min(k,1))", Moves::Auto),
    ] {
        let energy = energy(formula, 50_000, 10);
        let settings =
            settings(&energy, &[0.16]).moves(moves).steps(4_000_000).every(5003).scouts(false);
        let point = run(&energy, settings, Method::Simulate).points.remove(0);
        assert_exact(&point, &Exact::new(&energy).unwrap());
    }
    // Only the few self-loops, 1 in N, are rejected at infinite temperature.
    let energy = energy("0", 50_000, 10);
    let mut chain = Chain::new(Graph::star(energy.size()), &energy, Moves::Relocate, 1).unwrap();
    assert!((9995..=10_000).contains(&chain.advance(Temperature::INFINITE, 10_000)));
}

#[test]
fn chains_in_different_phases_have_not_converged() {
    let energy = energy("-sum(k^2)/2", 500, 125);
    let point = run(
        &energy,
        settings(&energy, &[8.0]).scouts(false).max_steps(2_000_000),
        Method::Simulate,
    )
    .points
    .remove(0);
    assert!(
        point
            .problems
            .iter()
            .any(|problem| matches!(problem, Problem::Disagreement(rhat) if *rhat > 1.1))
    );
}

#[test]
fn a_frozen_run_has_not_converged_and_nothing_overflows() {
    let energy = energy("-sum(k^2)", 8000, 4000);
    let settings = settings(&energy, &[0.01])
        .start(graphgas_mc_engine::Start::Star)
        .steps(100_000)
        .scouts(false);
    let point = run(&energy, settings, Method::Simulate).points.remove(0);
    assert_eq!(point.problems, [Problem::Frozen]);
    assert_eq!(
        (point.energy.unwrap().value, point.heat_capacity.unwrap().value),
        (-16_004_000.0, 0.0)
    );
    assert_eq!((point.ess, point.rhat), (None, None));
}

#[test]
fn an_ensemble_of_one_topology_is_exact() {
    for edges in [0, 1, 14, 15] {
        let energy = energy("-sum(k^2)", 6, edges);
        let point = run(&energy, settings(&energy, &[1.0]), Method::Simulate).points.remove(0);
        assert_exact(&point, &Exact::new(&energy).unwrap());
    }
}

#[test]
fn a_run_away_is_stopped_at_the_limit() {
    let settings =
        Settings::new(Size::new(300, 50).unwrap(), [at(1.0), at(80.0)]).log_fugacity(-6.0);
    let energy =
        "-sum(k^2)/2".parse::<Formula>().unwrap().tabulate_up_to(settings.largest_size()).unwrap();
    let points =
        run(&energy, settings.start(graphgas_mc_engine::Start::Random), Method::Simulate).points;
    assert_eq!((points[0].problems[0], points[0].energy), (Problem::RunAway(3000), None));
    assert!(points[1].converged());
}

#[test]
fn tempering_matches_the_exact_sums_through_a_first_order_transition() {
    let energy = energy("-sum(k^2)/2", 48, 12);
    let exact = Exact::new(&energy).unwrap();
    for swaps in [Swaps::EvenOdd, Swaps::Random] {
        let method = Method::Temper(Tempering::default().swaps(swaps));
        let results = run(&energy, settings(&energy, &[4.0, 2.0, 1.7, 1.5, 1.0]), method);
        results.points.iter().for_each(|point| assert_exact(point, &exact));
    }
}

#[test]
fn tuning_evens_out_the_swap_rates() {
    let energy = energy("-sum(k*ln(k))", 48, 12);
    let spread = |tune: bool| {
        let settings = settings(&energy, &[0.4, 0.45, 0.5, 3.0, f64::INFINITY]).steps(400_000);
        let points =
            run(&energy, settings, Method::Temper(Tempering::default().tune_ladder(tune))).points;
        assert_eq!(
            (points[0].temperature, points[4].temperature),
            (at(0.4), Temperature::INFINITE)
        );
        points
            .iter()
            .filter(|_| tune)
            .for_each(|point| assert_exact(point, &Exact::new(&energy).unwrap()));
        let rates = || points.iter().filter_map(|point| point.swap_rate);
        rates().fold(0.0, f64::max) - rates().fold(1.0, f64::min)
    };
    assert!(spread(false) > 0.5 && spread(true) < 0.1);
}

#[test]
fn a_ladder_without_round_trips_has_not_converged() {
    let energy = energy("-sum(k*ln(k))", 2000, 500);
    let settings = settings(&energy, &[1.0, 100.0]).moves(Moves::Relocate).steps(200_000);
    let results = run(&energy, settings, Method::Temper(Tempering::default()));
    assert!(results.points.iter().all(|point| point.problems[0] == Problem::RoundTrips(0)));
}

#[test]
fn an_energy_for_another_size_is_refused() {
    let mut sampler = Sampler::new(settings(&energy("0", 9, 5), &[1.0]), Method::Simulate).unwrap();
    let refusal = sampler.finish(&energy("-smax", 9, 4));
    assert_eq!(refusal, Err(SamplerError::EnergyDomain { nodes: 9, edges: 5 }));
}
