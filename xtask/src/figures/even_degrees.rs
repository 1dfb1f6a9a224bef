//! The phases of E = Σ (k - n)². At a fixed M, n only adds a constant, so it is taken as ⟨k⟩.

use anyhow::Result;
use graphgas_report::{Axis, Curve, Figure, Plot, format_estimate};
use graphgas_study::question::Origin;

use super::Effort;
use super::model::{Model, against_temperature, bisect, evenly, points};

/// P(k) ∝ exp(-k²/T - μk)/k!, which holds as N → ∞.
struct Degrees(Vec<f64>);

impl Degrees {
    fn new(mean: f64, temperature: f64) -> Self {
        let with = |mu: f64| {
            let weight =
                |k: f64| (-(k - mean).powi(2) / temperature - mu * k - libm::lgamma(k + 1.0)).exp();
            let weights = (0..30).map(f64::from).map(weight);
            let total: f64 = weights.clone().sum();
            Self(weights.map(|weight| weight / total).collect())
        };
        with(bisect(-15.0, 15.0, |mu| with(mu).mean(|k| k) > mean))
    }

    fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        (0..).zip(&self.0).map(|(k, share)| share * of(f64::from(k))).sum()
    }

    /// By the criterion of Molloy and Reed.
    fn has_giant(&self) -> bool {
        self.mean(|k| k * (k - 2.0)) > 0.0
    }

    /// An edge is outside the giant if neither end leads to it.
    fn phi_s(&self) -> f64 {
        let onward =
            |finite: f64| self.mean(|k| k * finite.powf((k - 1.0).max(0.0))) / self.mean(|k| k);
        1.0 - bisect(0.0, 1.0, |finite| onward(finite) > finite).powi(2)
    }
}

/// The T below which there is no giant, for a mean degree between 1 and 2.
fn threshold(mean: f64) -> f64 {
    bisect(0.02, 50.0, |temperature| !Degrees::new(mean, temperature).has_giant())
}

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let [small, large] = effort.pick([500, 6000], [100, 400]);
    let grid = effort.pick(
        [evenly(0.3, 0.5, 3), evenly(0.6, 1.2, 4), evenly(1.5, 4.0, 6)].concat(),
        vec![0.5, 2.0],
    );
    let temperature = || Axis::linear("temperature T");
    let mut giant = Plot::new(temperature(), Axis::linear("Φ_{s}"))
        .title(format!("(b) N = {large}, and lines for N → ∞"));
    let mut heat = Plot::new(temperature(), Axis::linear("heat capacity / N"))
        .title(format!("(c) N = {large}, and hollow {small}"));
    for (colour, mean) in [1.6, 1.8, 2.0].into_iter().enumerate() {
        for nodes in [small, large] {
            let model = Model::new(
                &format!("sum((k-{mean})^2)"),
                nodes,
                (mean * f64::from(nodes) / 2.0).round() as u32,
            )?;
            let answer =
                model.simulate(&grid, Origin::Random, effort.pick([600, 1600], [100, 300]), 2)?;
            let capacity = against_temperature(points(&answer)?, |point| {
                Some(point.heat_capacity?.scaled(f64::from(nodes).recip()))
            });
            if let Some((at, peak)) = capacity.iter().max_by(|a, b| a.1.value.total_cmp(&b.1.value))
            {
                println!(
                    "  ⟨k⟩ = {mean}, N = {nodes}: C/N is at most {}, at T = {at}",
                    format_estimate(*peak)
                );
            }
            if nodes == small {
                heat = heat.with(Curve::markers("", capacity).colour(colour).hollow());
                continue;
            }
            let label = format!("⟨k⟩ = {mean}");
            let limit =
                evenly(0.3, 4.0, 150).into_iter().map(|at| (at, Degrees::new(mean, at).phi_s()));
            heat = heat.with(Curve::markers(&label, capacity).colour(colour).joined());
            giant = giant.with(Curve::line("", limit).colour(colour)).with(
                Curve::markers(label, against_temperature(points(&answer)?, |point| point.phi_s))
                    .colour(colour),
            );
        }
    }
    println!(
        "  the giant breaks up below T = {:.3} for ⟨k⟩ = 1.6, and {:.3} for 1.8",
        threshold(1.6),
        threshold(1.8)
    );
    let boundary = evenly(1.45, 1.9999, 80).into_iter().map(|mean| (mean, threshold(mean)));
    let diagram =
        Plot::new(Axis::linear("mean degree ⟨k⟩").range(1.45, 2.2), temperature().range(0.0, 4.0))
            .title("(a) a giant component elsewhere")
            .with(Curve::area("paths and small trees", boundary));
    Ok(Figure::new(3).with(diagram).with(giant).with(heat))
}
