//! The definition of a transition on made-up densities of particles, exact and sampled.

use graphgas_analysis::transition::{
    BATCHES, Densities, Distribution, Family, Field, Found, Kind, Observed, Replicated,
};
use graphgas_analysis::{Draws, Multistate, ln_sum_exp};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const SITES: usize = 200;
const FIELD: Field = Field::Fugacity { range: [0.0, SITES as f64] };

/// The ln weight of each number of particles.
struct Gas(Vec<f64>);

impl Gas {
    /// Each site gains `gain` of the magnetisation m = 2ρ - 1.
    fn new(gain: impl Fn(f64) -> f64) -> Self {
        let ln_factorial = |n: usize| (1..=n).map(|it| (it as f64).ln()).sum::<f64>();
        let weight = |n: usize| {
            SITES as f64 * gain(2.0 * n as f64 / SITES as f64 - 1.0)
                - ln_factorial(n)
                - ln_factorial(SITES - n)
        };
        Self((0..=SITES).map(weight).collect())
    }

    /// Critical at a coupling of 1. By symmetry, whatever happens does so at ν = 0.
    fn curie_weiss(coupling: f64) -> Self {
        Self::new(|m| coupling * m * m / 2.0)
    }

    fn shares(&self, nu: f64) -> Vec<f64> {
        let weights = Vec::from_iter(self.distribution(None, nu).into_iter().map(|it| it.1));
        let total = ln_sum_exp(weights.iter().copied());
        weights.iter().map(|weight| (weight - total).exp()).collect()
    }

    fn exact(self) -> Vec<Found> {
        Replicated::exact(self).transitions(FIELD, [-4.0, 4.0], &[])
    }

    /// From independent draws at rungs across ν = 0.
    fn sampled(&self, seed: u64) -> Vec<Found> {
        let (mut rng, rungs) =
            (Pcg64Mcg::seed_from_u64(seed), [-0.12, -0.05, -0.01, 0.03, 0.07, 0.12]);
        let (mut draws, mut observed) = (Draws::default(), Vec::new());
        (0..=SITES)
            .for_each(|n| _ = draws.level(rungs.map(|nu| nu * n as f64).into_iter().enumerate()));
        for (state, nu) in rungs.into_iter().enumerate() {
            let shares = self.shares(nu);
            for time in 0..100 * BATCHES {
                let mut left: f64 = rng.random();
                let n = shares
                    .iter()
                    .position(|share| {
                        left -= share;
                        left < 0.0
                    })
                    .unwrap_or(SITES);
                draws.sample(n, state, time / 100);
                observed.push(Observed { x: n as f64, energy: 0.0, sizes: [0; 2] });
            }
        }
        Densities::new(&Multistate::new(draws), &observed, [false, false, true]).transitions(
            FIELD,
            [-0.12, 0.12],
            &[],
        )
    }
}

impl Family for Gas {
    fn moments(&self, nu: f64) -> [f64; 2] {
        let shares = self.shares(nu);
        let about = |origin: f64, order| {
            shares
                .iter()
                .zip(0..)
                .map(|(share, n)| share * (f64::from(n) - origin).powi(order))
                .sum()
        };
        [about(0.0, 1), about(about(0.0, 1), 2)]
    }

    fn distribution(&self, of: Option<usize>, nu: f64) -> Distribution {
        let levels = (0..).map(f64::from).zip(&self.0).filter(|_| of.is_none());
        levels.map(|(n, weight)| (n, weight + nu * n)).collect()
    }
}

#[test]
fn independent_particles_have_no_transition() {
    assert!(Gas::curie_weiss(0.0).exact().is_empty());
}

#[test]
fn the_order_changes_past_the_critical_point() {
    for (coupling, kind) in [(0.95, Kind::Broad), (1.07, Kind::Shallow), (1.3, Kind::TwoPhases)] {
        let [found] = &Gas::curie_weiss(coupling).exact()[..] else { panic!("{coupling}") };
        assert_eq!(found.kind, kind, "{coupling}");
        assert!(found.place.value.abs() < 1e-3);
    }
}

#[test]
fn the_jump_is_that_of_the_mean_field() {
    let magnetisation = (0..99).fold(1.0_f64, |m, _| (2.0 * m).tanh());
    let phases = Gas::curie_weiss(2.0).exact().remove(0).phases.unwrap();
    assert!((phases.jump.value - SITES as f64 * magnetisation).abs() < 1.0);
}

#[test]
fn three_phases_make_two_transitions() {
    let found = Gas::new(|m| 0.15 * (8.0 * m).cos() + 0.3 * m * m).exact();
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.kind)), [Kind::TwoPhases; 2]);
    assert!((found[0].place.value + found[1].place.value).abs() < 1e-3);
}

#[test]
fn a_phase_without_any_particle_coexists_where_it_weighs_the_same() {
    for centre in [20.0, 60.0, 100.0] {
        let weight =
            |n: f64| if n == 0.0 { 0.0 } else { -0.1 * centre - (n - centre).powi(2) / 8.0 };
        let gas = Gas((0..=SITES).map(|n| weight(n as f64)).collect());
        let [found] =
            &Replicated::exact(Gas(gas.0.clone())).transitions(FIELD, [-1.0, 1.0], &[])[..]
        else {
            panic!("{centre}")
        };
        assert_eq!(found.kind, Kind::TwoPhases, "{centre}");
        assert!((gas.shares(found.place.value)[0] - 0.5).abs() < 1e-4);
    }
}

#[test]
fn noise_on_a_flat_top_makes_no_barrier() {
    let gas = Gas::curie_weiss(0.99);
    for seed in 0..20 {
        let found = gas.sampled(seed);
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.kind)), [Kind::Broad], "{seed}");
    }
}

#[test]
fn the_errors_of_a_sampled_transition_are_its_scatter() {
    const SEEDS: u64 = 60;
    let (gas, exact) = (Gas::curie_weiss(1.2), Gas::curie_weiss(1.2).exact().remove(0));
    let quantities = |found: &Found| {
        [found.place, found.phases.as_ref().unwrap().jump, found.order_parameter.unwrap()[1]]
    };
    let mut squares = [0.0; 3];
    for seed in 0..SEEDS {
        let pairs = quantities(&gas.sampled(seed)[0]).into_iter().zip(quantities(&exact));
        for (sum, (own, truth)) in squares.iter_mut().zip(pairs) {
            *sum += ((own.value - truth.value) / own.error.unwrap()).powi(2) / SEEDS as f64;
        }
    }
    assert!(
        squares.iter().all(|mean| (mean - 1.0).abs() < 4.0 * (2.0 / SEEDS as f64).sqrt()),
        "{squares:?}"
    );
}

#[test]
fn two_levels_are_two_phases_only_if_no_move_releases_the_entropy_between_them() {
    let field = Field::Temperature { least_entropy: 9.0 };
    for (entropy, is_first) in [(13.0_f64, true), (6.0, false)] {
        let levels = Replicated::exact(Gas(vec![entropy, 0.0]));
        let [found] = &levels.transitions(field, [0.0, 5.0], &[])[..] else { panic!("{entropy}") };
        assert_eq!(found.kind == Kind::TwoPhases, is_first);
        assert!(!is_first || (found.place.value - entropy.ln()).abs() < 1e-6);
    }
}

#[test]
fn two_transitions_next_to_a_triple_point_each_keep_their_own_barrier() {
    let well = |m: f64| (-((m + 0.02) / 0.2).powi(2)).exp();
    let mut pairs = 0;
    for step in 0..30 {
        let depth = 0.37 + 0.001 * f64::from(step);
        let found = Gas::new(|m| 1.05 * m * m + depth * well(m)).exact();
        if let [a, b] = &found[..] {
            assert!(
                b.place.value - a.place.value > a.width.value,
                "{depth}: {:?}",
                [a.place, b.place]
            );
            pairs += 1;
        }
    }
    assert!((5..28).contains(&pairs), "{pairs}");
}
