//! Schedules: equilibrium when slow, hysteresis when fast, and the lowest graph.

use graphgas_graph_core::Graph;
use graphgas_mc_engine::{Annealing, Moves, SnapshotKind, Start};

use super::*;

fn lowest(energy: &Hamiltonian, temperatures: &[f64]) -> Graph {
    let settings = settings(energy, temperatures).moves(Moves::Relocate).start(Start::Random);
    let mut sampler = Sampler::new(settings, Method::Anneal(Annealing::default())).unwrap();
    sampler.finish(energy).unwrap();
    let lowest = sampler.snapshots()[0];
    assert_eq!(lowest.kind, SnapshotKind::Lowest);
    Graph::from_edges(energy.size().nodes(), lowest.edges.iter().copied()).unwrap()
}

#[test]
fn cooling_finds_the_star_and_the_clique() {
    assert_eq!(
        lowest(&energy("-sum(k^2)/2", 200, 50), &[4.0, 3.0, 2.5, 2.0, 1.0]).max_degree(),
        50
    );
    assert_eq!(
        lowest(&energy("-sum(k*ln(k))", 60, 15), &[0.6, 0.5, 0.4, 0.35, 0.3, 0.2]).triangle_count(),
        20
    );
}

#[test]
fn a_slow_schedule_stays_in_equilibrium() {
    let energy = energy("-sum(k*ln(k))", 48, 12);
    let exact = Exact::new(&energy).unwrap();
    let settings = settings(&energy, &[2.0, 0.8, 2.0]).runs(32).burn_in(5000).steps(30_000);
    for point in run(&energy, settings, Method::Anneal(Annealing::default())).points {
        assert!(sigmas(point.energy, exact.at(point.temperature).unwrap().energy) < 4.5);
    }
}

#[test]
fn there_and_back_shows_hysteresis_and_keeps_snapshots() {
    let energy = energy("-sum(k^2)/2", 200, 50);
    let settings =
        settings(&energy, &[4.5, 2.0, 4.5]).moves(Moves::Relocate).start(Start::Random).runs(1);
    let method = Method::Anneal(Annealing::default().snapshots([0, 3_000_000]));
    let mut sampler = Sampler::new(settings, method).unwrap();
    let points = sampler.finish(&energy).unwrap().points;
    assert!(points[0].phi_k.unwrap().value < 0.2 && points[2].phi_k.unwrap().value > 0.8);
    let [_, first, at_the_end, last] = sampler.snapshots()[..] else { panic!("four graphs") };
    assert_eq!((first.kind, at_the_end.edges), (SnapshotKind::Step(0), last.edges));
}

/// Half way through a swap, a graph has other degrees, and here a lower energy than any of the ensemble.
#[test]
fn the_lowest_graph_has_the_degrees_that_are_kept() {
    let size = Size::new(6, 6).unwrap();
    let energy = "-sum(k^2)-triangles".parse::<Formula>().unwrap().tabulate(size).unwrap();
    let settings = Settings::new(size, [Temperature::new(1.0).unwrap()]).keep_degrees(vec![2; 6]);
    let mut sampler =
        Sampler::new(settings.steps(1000), Method::Anneal(Annealing::default())).unwrap();
    assert_eq!(sampler.finish(&energy).unwrap().lowest_energy, Some(-26.0));
}
