//! ln P(k_max) of E = -Σ k ln k over the barrier, from the force on a spring that holds the hub.

use anyhow::{Context, Result};
use graphgas_analysis::ln_sum_exp;
use graphgas_energies::{Energy, Temperature};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::{Chain, Moves};
use rand::SeedableRng;

use crate::figures::model::{Model, bisect};

/// Where the spring first holds the hub, and the ratio from one place to the next.
const FIRST: f64 = 12.0;
const RATIO: f64 = 1.3;

/// The means at one place of the spring.
struct Hold {
    degree: f64,
    /// d ln P / d k_max.
    slope: f64,
    energy: f64,
}

/// One passage from the random graph to beyond the hub phase.
pub(super) struct Passage {
    temperature: f64,
    holds: Vec<Hold>,
}

/// What a passage says of the transition.
pub(super) struct Transition {
    pub temperature: f64,
    pub degree: f64,
    pub barrier: f64,
}

impl Passage {
    /// Up to the degree `last`, with so many `sweeps` at each place and half as many before them.
    pub(super) fn new(
        nodes: u32,
        temperature: f64,
        last: f64,
        sweeps: u32,
        seed: u64,
    ) -> Result<Self> {
        let plain = Model::new("-sum(k*ln(k))", nodes, nodes / 4)?.energy;
        let mut graph = Graph::random(plain.size(), &mut rand_pcg::Pcg64Dxsm::seed_from_u64(seed));
        let (mut holds, heat) = (Vec::new(), Temperature::new(temperature)?);
        for (place, centre) in (0..)
            .map(|place| FIRST * RATIO.powi(place))
            .take_while(|&centre| centre < last)
            .enumerate()
        {
            let stiffness = (centre / 20.0).max(1.5).powi(-2);
            let formula =
                format!("-sum(k*ln(k)) + {}*(kmax-{centre})^2", stiffness * temperature / 2.0);
            let held = Model::new(&formula, nodes, nodes / 4)?.energy;
            let mut chain = Chain::new(graph, &held, Moves::Auto, 100 * seed + place as u64)?;
            chain.advance(heat, u64::from(sweeps / 2 * nodes));
            let (mut degree, mut energy) = (0.0, 0.0);
            for _ in 0..4 * sweeps {
                chain.advance(heat, u64::from(nodes / 4));
                degree += f64::from(chain.graph().max_degree()) / f64::from(4 * sweeps);
                energy += plain.energy(chain.graph()) / f64::from(4 * sweeps);
            }
            holds.push(Hold { degree, slope: stiffness * (degree - centre), energy });
            graph = chain.graph().clone();
        }
        Ok(Self { temperature, holds })
    }

    /// By a cubic in ln k_max through the nearest four places.
    fn between(&self, degree: f64, pick: fn(&Hold) -> f64) -> f64 {
        let next = self.holds.partition_point(|hold| hold.degree < degree);
        let near = &self.holds[next.saturating_sub(2).min(self.holds.len() - 4)..][..4];
        let basis = |own: &Hold| {
            let others = near.iter().filter(|other| other.degree != own.degree);
            others
                .map(|other| (degree / other.degree).ln() / (own.degree / other.degree).ln())
                .product::<f64>()
        };
        near.iter().map(|hold| basis(hold) * pick(hold)).sum()
    }

    /// k_max and ln P up to a constant, at a temperature close to its own.
    pub(super) fn profile(&self, temperature: f64) -> Vec<(f64, f64)> {
        let [first, last] = [0, self.holds.len() - 1].map(|place| self.holds[place].degree as u32);
        let (shift, mut integral) = (temperature.recip() - self.temperature.recip(), 0.0);
        let energy = |degree| self.between(degree, |hold| hold.energy) - self.holds[0].energy;
        let point = |degree: f64| {
            integral += self.between(degree - 0.5, |hold| hold.slope);
            (degree, integral - shift * energy(degree))
        };
        (first + 1..=last).map(f64::from).map(point).collect()
    }

    /// Where the two sides of the barrier weigh the same. `hub` is about the degree on the far side.
    pub(super) fn transition(&self, hub: f64) -> Result<Transition> {
        let sides = |temperature: f64| {
            let mut near = self.profile(temperature);
            let far = near.split_off(near.partition_point(|point| point.0 < 0.4 * hub));
            [near, far]
        };
        let temperature = bisect(self.temperature - 0.02, self.temperature + 0.02, |temperature| {
            let [near, far] =
                sides(temperature).map(|side| ln_sum_exp(side.iter().map(|point| point.1)));
            far > near
        });
        let [near, far] = sides(temperature);
        let peak = |side: &[(f64, f64)]| {
            side.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).context("one side is empty")
        };
        let (low, high) = (peak(&near)?, peak(&far)?);
        let inner = near.iter().chain(&far).filter(|point| (low.0..=high.0).contains(&point.0));
        let bottom = inner.map(|point| point.1).fold(f64::INFINITY, f64::min);
        Ok(Transition { temperature, degree: high.0, barrier: low.1.min(high.1) - bottom })
    }
}
