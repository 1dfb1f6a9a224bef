//! Thermodynamics, transitions and reweighting on models solved in closed form.

use graphgas_analysis::{DensityOfStates, Estimate, Extremum, Level, Reweighting, Sample};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn ln_binomial(n: u32, k: u32) -> f64 {
    (0..k).map(|i| (f64::from(n - i) / f64::from(i + 1)).ln()).sum()
}

fn is_near(estimate: Estimate, exact: f64) -> bool {
    (estimate.value - exact).abs() < 4.0 * estimate.error.unwrap()
}

#[test]
fn free_spins_have_their_closed_form_at_every_temperature() {
    let spins = DensityOfStates::new(
        (0..=50).map(|up| Level::new(ln_binomial(50, up), -f64::from(up), up)),
    );
    for beta in [0.0, 0.7, 100.0, 1e20] {
        let (found, down) = (spins.thermodynamics(beta), 1.0 / (1.0 + f64::exp(beta)));
        assert!((found.ln_z / (50.0 * (beta + (-beta).exp().ln_1p())) - 1.0).abs() < 1e-12);
        assert!((found.energy + 50.0 * (1.0 - down)).abs() < 1e-10);
        assert!((found.heat_capacity - 50.0 * beta * beta * down * (1.0 - down)).abs() < 1e-10);
        assert!((spins.profile(beta).mean() - found.mean_size).abs() < 1e-10);
    }
    assert!(spins.thermodynamics(1e20).entropy.abs() < 1e-12);
    assert_eq!(spins.transition(&[], f64::INFINITY).unwrap().coexistence, None);
    assert_eq!(spins.heat_capacity_peak(1.0), None);
}

/// Two phases that balance at T = 10 with a latent heat of 10⁴, and a barrier of 30 between.
const PHASES: [(f64, f64); 3] = [(1000.0, 0.0), (470.0, -5000.0), (0.0, -10_000.0)];

#[test]
fn a_sharp_first_order_transition_is_located() {
    let levels =
        (0..).zip(PHASES).map(|(size, (ln_count, energy))| Level::new(ln_count, energy, size));
    let density = DensityOfStates::new(levels);
    let transition = density.transition(&[], f64::INFINITY).unwrap();
    assert!((transition.temperature.value - 10.0).abs() < 1e-3);
    assert!((transition.heat_capacity.value / 250_000.0 - 1.0).abs() < 1e-4);
    let phases = transition.coexistence.unwrap();
    assert!((phases.temperature.value - 10.0).abs() < 1e-9);
    assert!((phases.latent_heat.value - 10_000.0).abs() < 1e-6);
    assert!((phases.barrier.value - 30.0).abs() < 1e-6);
    let extrema = [Extremum::Minimum(0), Extremum::Maximum(1), Extremum::Minimum(2)];
    assert_eq!(density.profile(0.1).extrema(), extrema);
}

#[test]
fn flat_samples_reweight_to_the_closed_form() {
    let mut rng = Pcg64::seed_from_u64(1);
    let mut draw = |_| {
        let size = rng.random_range(0..3);
        let (ln_count, energy) = PHASES[size as usize];
        Sample::new(-ln_count, energy, [size, 7])
    };
    let runs = (0..4).map(|_| (0..4096).map(&mut draw).collect()).collect();
    let reweighting = Reweighting::new(runs, 1000.0).unwrap();
    let balanced = reweighting.at(0.1);
    assert!(is_near(balanced.ln_z.estimate, 1000.0 + 2_f64.ln()));
    assert!(is_near(balanced.energy.estimate, -5000.0));
    // Two thirds of the samples carry the weight, each ±5000 from the mean.
    let error = 5000.0 / (16384.0_f64 * 2.0 / 3.0).sqrt();
    assert!((balanced.energy.estimate.error.unwrap() / error - 1.0).abs() < 0.2);
    assert!(balanced.sizes[1].is_frozen());
    assert!(is_near(reweighting.profile(0.0, 0).ln_probability(2).unwrap(), -1000.0));
    let phases = reweighting.transition(0, f64::INFINITY).unwrap().coexistence.unwrap();
    assert!(is_near(phases.temperature, 10.0) && is_near(phases.barrier, 30.0));
}

#[test]
fn windows_with_unlike_weights_agree_unless_one_lacks_a_phase() {
    // Every level holds one state of each of two sizes, and the second window leans towards the lower levels.
    let ln_weight = |window: usize, energy: f64, _| match window {
        0 => (energy >= 10.0).then_some(0.0),
        _ => (energy < 20.0).then_some(-0.2 * energy),
    };
    let mismatch = |sizes: [u32; 2]| {
        let mut rng = Pcg64::seed_from_u64(1);
        let mut draw = |window: usize| loop {
            let energy = f64::from(rng.random_range(0..30));
            let found = [rng.random_range(0..sizes[window]), 0];
            match ln_weight(window, energy, found) {
                Some(own) if rng.random::<f64>().ln() < own => {
                    break Sample::new(own, energy, found);
                }
                _ => {}
            }
        };
        let windows = (0..2)
            .map(|window| (0..4).map(|_| (0..8192).map(|_| draw(window)).collect()).collect());
        Reweighting::of_windows(windows.collect(), ln_weight, 60_f64.ln()).unwrap().mismatch()
    };
    assert!(mismatch([2, 2]) < 4.0);
    assert!(mismatch([2, 1]) > 20.0);
}

#[test]
fn a_limit_and_an_exponent_are_recovered_within_their_errors() {
    // The second correction is one that the fit leaves out.
    let at = |nodes: f64| 2.0 + 30.0 * nodes.powf(-0.5) + 40.0 / nodes;
    let points = |of: &dyn Fn(f64) -> f64| -> Vec<_> {
        let sizes = (0..6).map(|doublings| f64::from(500 << doublings));
        sizes.map(|nodes| (nodes, graphgas_analysis::Estimate::new(of(nodes), Some(0.0)))).collect()
    };
    let [limit, _] = graphgas_analysis::extrapolate(&points(&at)).unwrap();
    assert!((limit.value - 2.0).abs() < 3.0 * limit.error.unwrap() && limit.error < Some(0.05));
    let exponent = graphgas_analysis::growth_exponent(&points(&|nodes| nodes * at(nodes))).unwrap();
    assert!(
        (exponent.value - 1.0).abs() < 5.0 * exponent.error.unwrap() && exponent.error < Some(0.05)
    );
}
