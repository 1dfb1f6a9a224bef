//! Error bars and diagnostics on series whose statistics are known in closed form.

use graphgas_analysis::{Diagnosis, Histogram, Profile, Series};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn gaussian(rng: &mut Pcg64) -> f64 {
    let radius = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt();
    radius * (std::f64::consts::TAU * rng.random::<f64>()).cos()
}

/// A stationary AR(1) series of unit variance.
fn ar1(rho: f64, length: usize, rng: &mut Pcg64) -> impl Iterator<Item = f64> {
    let mut x = gaussian(rng);
    (0..length).map(move |_| {
        x = rho * x + (1.0 - rho * rho).sqrt() * gaussian(rng);
        x
    })
}

fn mean_of(chains: &[Series]) -> Diagnosis {
    Diagnosis::of_mean(&chains.iter().collect::<Vec<_>>()).unwrap()
}

#[test]
fn two_sigma_covers_the_mean_and_variance_of_ar1_series() {
    let mut rng = Pcg64::seed_from_u64(1);
    for (rho, length) in [(0.0, 500), (0.9, 2000), (0.9, 9000)] {
        let trials = 300.0_f64;
        let (mut covered, mut ess) = ([0.0; 2], 0.0);
        for _ in 0..trials as usize {
            let chains: [Series; 4] = std::array::from_fn(|_| ar1(rho, length, &mut rng).collect());
            let mean = mean_of(&chains);
            let variance = Diagnosis::of_variance(&chains.each_ref()).unwrap();
            for (count, found, exact) in [(0, mean.estimate, 0.0), (1, variance.estimate, 1.0)] {
                covered[count] +=
                    f64::from((found.value - exact).abs() < 2.0 * found.error.unwrap());
            }
            ess += mean.ess.unwrap() / trials;
        }
        for count in covered {
            assert!((count - 0.954 * trials).abs() < 3.5 * (0.044 * trials).sqrt(), "{covered:?}");
        }
        let exact = 4.0 * length as f64 * (1.0 - rho) / (1.0 + rho);
        assert!((ess / exact - 1.0).abs() < 0.1, "{ess} against {exact}");
    }
}

#[test]
fn rhat_sees_a_shift_a_drift_and_a_change_of_scale() {
    let mut rng = Pcg64::seed_from_u64(2);
    let mut rhat = |warp: fn(usize, f64, f64) -> f64| {
        let chains: [Series; 4] = std::array::from_fn(|chain| {
            (0..2000).map(|time| warp(chain, f64::from(time), gaussian(&mut rng))).collect()
        });
        mean_of(&chains).rhat.unwrap()
    };
    assert!(rhat(|_, _, x| x) < 1.005);
    assert!(rhat(|chain, _, x| x + f64::from(chain == 0)) > 1.05);
    assert!(rhat(|_, time, x| x + time / 1000.0) > 1.05);
    assert!(rhat(|chain, _, x| if chain == 0 { x / 4.0 } else { x }) > 1.05);
}

#[test]
fn frozen_chains_prove_nothing_and_give_no_nan() {
    let flat = |value: f64| std::iter::repeat_n(value, 5000).collect::<Series>();
    let same = mean_of(&[flat(0.1), flat(0.1)]);
    assert!(same.is_frozen());
    assert_eq!((same.estimate.value, same.ess, same.rhat), (0.1, None, None));

    let rounding: Series =
        (0..5000).map(|time| if time % 7 == 0 { 0.1 + 0.2 } else { 0.3 }).take(2000).collect();
    assert!(mean_of(&[rounding]).is_frozen());

    let apart = mean_of(&[flat(0.1), flat(0.7)]);
    assert_eq!(apart.rhat, Some(1000.0));
    assert!(apart.ess.unwrap() < 4.0 && apart.estimate.error.unwrap() > 0.15);
}

#[test]
fn rare_excursions_are_counted() {
    let spikes: Series = (0..2000).map(|time| f64::from(time % 500 == 7)).collect();
    assert!((mean_of(&[spikes]).excursions - 4.0).abs() < 0.1);
    let long: Series = (0..2000).map(|time| f64::from(time % 500 < 12)).collect();
    assert!((3.0..6.0).contains(&mean_of(&[long]).excursions));
}

#[test]
fn a_long_series_is_bounded_and_loses_no_sample() {
    let length = f64::from(1 << 18);
    let series: Series = (0..1 << 18).map(f64::from).collect();
    assert_eq!(series.block_means().len(), Series::CAPACITY);
    let mean = Diagnosis::of_mean(&[&series]).unwrap().estimate;
    let variance = Diagnosis::of_variance(&[&series]).unwrap().estimate.value;
    assert_eq!(mean.value, (length - 1.0) / 2.0);
    let plain = variance - mean.error.unwrap().powi(2);
    assert!((plain / ((length * length - 1.0) / 12.0) - 1.0).abs() < 1e-12);
}

#[test]
fn short_series_have_no_error_bar() {
    assert_eq!(Diagnosis::of_mean(&[&Series::default()]), None);
    let short = mean_of(&[[1.0, 2.0].into_iter().collect()]);
    assert_eq!((short.estimate.value, short.estimate.error), (1.5, None));
}

#[test]
fn histograms_give_probabilities_with_errors_between_chains() {
    let (mut first, mut second) = (Histogram::default(), Histogram::default());
    first.add_all(&[1, 1, 1, 5], 5);
    [1, 5, 5, 5].into_iter().for_each(|value| second.add(value));
    let half = Profile::from_histograms(&[&first, &second]).ln_probability(5).unwrap();
    assert_eq!((half.value, half.error), (0.5_f64.ln(), Some(0.5)));
}
