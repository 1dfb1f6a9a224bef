//! Scans against exact transitions and symmetries.

use graphgas_graph_core::OrderParameter;
use graphgas_mc_engine::{Control, Diagram, Order, Scan};
use graphgas_store::Format;

use super::*;

fn finish(mut scan: Scan, energy: &Hamiltonian) -> Diagram {
    scan.run(energy, &Control::default()).unwrap();
    scan.diagram()
}

/// The diagrams of three seeds.
fn over_temperature(energy: &Hamiltonian) -> impl Iterator<Item = Diagram> {
    (1..=3).map(|seed| finish(Scan::over_temperature(energy.size(), seed), energy))
}

fn over_log_fugacity(formula: &str, nodes: u32) -> impl Iterator<Item = Diagram> {
    (1..=3).map(move |seed| {
        let scan = Scan::over_log_fugacity(nodes, at(1.0), seed).unwrap();
        let energy = formula.parse::<Formula>().unwrap().tabulate_up_to(scan.size()).unwrap();
        finish(scan, &energy)
    })
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn a_first_order_transition_is_where_the_exact_phases_weigh_the_same() {
    // Chains cross the first barrier, and not the second.
    for (formula, nodes, edges, which) in [
        ("-sum(k^2)/2", 64, 16, OrderParameter::MaxDegree),
        ("-smax^2", 400, 100, OrderParameter::LargestComponent),
    ] {
        let energy = energy(formula, nodes, edges);
        let transition =
            Exact::new(&energy).unwrap().density(which).unwrap().transition(&[], f64::INFINITY);
        let exact = transition.unwrap().coexistence.unwrap();
        for diagram in over_temperature(&energy) {
            let [found] = &diagram.boundaries[..] else {
                panic!("{formula}: {:?}", diagram.boundaries)
            };
            assert!(found.converged && found.order == Order::First, "{formula}: {found:?}");
            assert!(sigmas(Some(found.at), exact.temperature.value) < 4.0, "{found:?}, {exact:?}");
            assert!(
                sigmas(found.latent_heat, exact.latent_heat.value) < 4.0,
                "{found:?}, {exact:?}"
            );
        }
    }
}

/// The hub has nearly every vertex, and finds the last few only by listing them.
#[test]
#[ignore = "slow: .ci/run has it"]
fn a_nearly_full_star_breaks_up_where_its_count_says() {
    let (nodes, energy) = (300, energy("-sum(k^2)/2", 300, 300));
    let ln_choose =
        |n: u64, k: u64| (0..k).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum::<f64>();
    // A hub of degree k, beside a random graph of the other edges with its mean energy and variance.
    let ln_weight = |k: u64, beta: f64| {
        let (others, rest) = ((nodes - 1) as f64, (nodes - k) as f64);
        let squares = 2.0 * rest * (1.0 + 2.0 * rest / others) + 4.0 * rest * k as f64 / others;
        let count = ln_choose(nodes - 1, k) + ln_choose((nodes - 1) * (nodes - 2) / 2, nodes - k);
        count + beta * ((k * k + k) as f64 + squares) / 2.0 + beta * beta * rest * rest / others
    };
    let ln_sum = |degrees: std::ops::Range<u64>, beta: f64| {
        let terms: Vec<f64> = degrees.map(|k| ln_weight(k, beta)).collect();
        let top = terms.iter().copied().fold(f64::MIN, f64::max);
        top + terms.iter().map(|term| (term - top).exp()).sum::<f64>().ln()
    };
    for diagram in over_temperature(&energy) {
        let [found] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        assert!(found.converged && found.order == Order::First, "{found:?}");
        let lead = |errors: f64| {
            let beta = (found.at.value + errors * found.at.error.unwrap()).recip();
            (nodes as f64).ln() + ln_sum(nodes / 2..nodes, beta) - ln_sum(0..nodes / 10, beta)
        };
        assert!(lead(-4.0) > 0.0 && lead(4.0) < 0.0, "{found:?}: {}", lead(0.0));
    }
}

#[test]
fn complements_coexist_where_their_symmetry_says() {
    for diagram in over_log_fugacity("-1.5*sum(k^2)/(N-1)", 50) {
        let [found] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        assert!(found.order == Order::First && sigmas(Some(found.at), -3.0) < 4.0, "{found:?}");
    }
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn triangles_short_of_their_critical_coupling_have_one_phase() {
    for diagram in over_log_fugacity("-3*triangles/N", 20) {
        let [found] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        assert!(found.converged && found.order == Order::Crossover, "{found:?}");
    }
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn random_clusters_have_their_transition_and_none_at_half_filling() {
    for diagram in over_log_fugacity("-ln(30)*(components+isolated)", 24) {
        let [found] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        assert!(
            found.converged && found.order == Order::First && found.at.value < -0.5,
            "{found:?}"
        );
    }
}

#[test]
fn a_crossover_is_called_one_and_threads_and_pauses_do_not_matter() {
    let energy = energy("sum((k-2)^2)", 20, 20);
    let whole = finish(Scan::over_temperature(energy.size(), 1), &energy);
    let [found] = &whole.boundaries[..] else { panic!("{:?}", whole.boundaries) };
    let exact = Exact::new(&energy).unwrap();
    let peak = exact
        .density(OrderParameter::MaxDegree)
        .unwrap()
        .heat_capacity_peak(f64::INFINITY)
        .unwrap();
    assert!(
        found.order == Order::Crossover && sigmas(Some(found.at), peak.recip()) < 4.0,
        "{found:?}"
    );

    let (format, control) = (Format::new(*b"SAMPLER\0", 1).with_names(), Control::default());
    let (mut scan, pool) = (
        Scan::over_temperature(energy.size(), 1),
        rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap(),
    );
    control.pause();
    for round in 0..600 {
        scan.run(&energy, &control).unwrap();
        if round % 101 == 0 {
            scan = format.decode(&format.encode(&scan).unwrap()).unwrap();
        }
    }
    assert!(pool.install(|| finish(scan, &energy)) == whole);
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn a_graph_that_freezes_within_the_last_step_has_its_transition() {
    let energy = energy("-triangles+0.045*sum(s^2)", 26, 10);
    let exact = Exact::new(&energy).unwrap();
    let capacity = |temperature: f64| exact.at(at(temperature)).unwrap().heat_capacity;
    for diagram in over_temperature(&energy) {
        let [found] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        let peak = found.at.value;
        assert!(capacity(peak) > 2.0 * capacity(0.7 * peak).max(capacity(1.4 * peak)), "{found:?}");
    }
}

#[test]
fn two_close_transitions_of_a_small_graph_are_told_apart() {
    let energy = energy("-triangles-4.9*transitivity+0.38*sum(min(k,2))", 23, 9);
    let density = Exact::new(&energy).unwrap();
    let capacity = |temperature: f64| density.at(at(temperature)).unwrap().heat_capacity;
    for diagram in over_temperature(&energy) {
        let [hot, cold] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        let between = capacity((hot.at.value * cold.at.value).sqrt());
        for found in [hot, cold] {
            assert!(found.converged && capacity(found.at.value) > between, "{found:?}");
        }
    }
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn levels_that_are_one_to_the_hottest_rung_stay_apart_for_the_coldest() {
    let energy = energy("sum(k^3)/10-0.22*smax*ln(smax)+0.34*sum(min(k,4))", 38, 8);
    let exact = Exact::new(&energy).unwrap();
    let peak = exact.density(OrderParameter::MaxDegree).unwrap().heat_capacity_peak(f64::INFINITY);
    for diagram in over_temperature(&energy) {
        assert!(sigmas(Some(diagram.boundaries[0].at), peak.unwrap().recip()) < 4.0, "{diagram:?}");
    }
}

#[test]
fn a_scan_follows_a_line_only_where_it_is_and_has_no_third_phase() {
    // By symmetry the two outer phases cross at ν = -5. The deeper well is a phase between them.
    for (depth, expected, rows, is_followed) in
        [(0, -5.01, 1, true), (0, -1.0, 1, false), (75, -5.0, 2, false)]
    {
        let mut scan = Scan::over_log_fugacity(16, at(1.0), 1).unwrap();
        let formula = format!("-{depth}*exp(-((edges-60)/12)^2)-5*edges^2/120");
        let energy = formula.parse::<Formula>().unwrap().tabulate_up_to(scan.size()).unwrap();
        scan.follow(&[expected], &[]).unwrap();
        scan.run(&energy, &Control::default()).unwrap();
        let found = scan.diagram().boundaries;
        assert_eq!((found.len(), scan.is_followed()), (rows, is_followed), "{found:?}");
        let [first, last] = [found[0].at, found[rows - 1].at];
        assert!(
            (first.value.midpoint(last.value) + 5.0).abs() < 4.0 * first.error.unwrap(),
            "{found:?}"
        );
    }
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn the_step_to_a_frozen_ground_state_is_never_left_out() {
    // By counting, the heat capacity peaks at T = 0.0952, where the paths of two edges give way to a matching.
    for diagram in over_temperature(&energy("smax", 103, 25)) {
        let last = diagram.boundaries.last().unwrap();
        assert!((last.at.value - 0.0952).abs() < 4.0 * last.at.error.unwrap(), "{last:?}");
    }
}

/// The kink in the energy parts two phases, and the sum over M gives their weights.
#[test]
fn a_scan_of_a_large_graph_along_the_fugacity_keeps_to_sparse_graphs() {
    let sites = 600.0 * 599.0 / 2.0;
    let lead = |nu: f64| {
        let (mut ln_count, mut weights) = (0.0, [Vec::new(), Vec::new()]);
        for edges in (1..2000).map(f64::from) {
            ln_count += ((sites - edges + 1.0) / edges).ln();
            weights[usize::from(edges > 500.0)]
                .push(ln_count + nu * edges + 0.3 * (edges - 500.5).abs());
        }
        let [sparser, denser] = weights.map(|it| graphgas_analysis::ln_sum_exp(it.into_iter()));
        denser - sparser
    };
    for diagram in over_log_fugacity("-0.3*abs(edges-500.5)", 600) {
        let [found] = &diagram.boundaries[..] else { panic!("{:?}", diagram.boundaries) };
        assert!(
            found.converged && found.order == Order::First && !diagram.is_cut_short,
            "{found:?}"
        );
        let [below, above] =
            [-4.0, 4.0].map(|errors| lead(found.at.value + errors * found.at.error.unwrap()));
        assert!(below < 0.0 && above > 0.0, "{found:?}");
        assert!((1800.0..19_200.0).contains(&diagram.curve.last().unwrap().edges));
    }
}

#[test]
#[ignore = "slow: .ci/run has it"]
fn a_sparse_scan_tells_of_the_dense_graphs_that_it_cannot_visit() {
    // Edges and vacancies change roles at ν = -12.
    for diagram in over_log_fugacity("-6*sum(k^2)/(N-1)", 600) {
        let (last, dense) = (diagram.curve.last().unwrap().at, diagram.dense_from.unwrap());
        assert!((last..dense + 0.001).contains(&-12.0) && dense - last < 0.2, "{last} {dense}");
    }
    // This energy is within 120 of 0, and the entropy settles the matter.
    assert!(!over_log_fugacity("-0.2*isolated", 600).next().unwrap().may_be_metastable);
    // No sparse graph feels this well, which lies at half of all sites.
    for diagram in over_log_fugacity("-1e6*exp(-((edges-90000)/5000)^2)", 600) {
        assert!(diagram.may_be_metastable && diagram.dense_from.is_none());
    }
}
