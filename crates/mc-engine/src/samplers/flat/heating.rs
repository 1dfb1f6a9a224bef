//! Knots from the ground state's energy up, spaced as far as one move typically goes at that energy.
//!
//! Melting the ground state at T = ∞ shows how far that is. Closer knots would fall into gaps of the
//! spectrum, and boost the odd graphs found there.

use graphgas_analysis::tolerance;
use graphgas_energies::Temperature;
use graphgas_graph_core::{Edge, Tracking};

use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, stream};
use crate::chain::walker::SavedChain;
use crate::ensemble::model::Model;
use crate::settings::Settings;

const CHAINS: usize = 32;

#[derive(Debug, Clone)]
pub(crate) struct Heating {
    pub chains: Vec<SavedChain>,
    pub energies: Vec<f64>,
    pub round: u64,
    /// Rising.
    pub knots: Vec<f64>,
    pub spacing: f64,
    /// Those since the spacing was last worked out.
    pub jumps: Vec<f64>,
}

impl Heating {
    pub(super) fn new(settings: &Settings, ground: &[Edge], energy: f64) -> Self {
        let chain = |index| {
            SavedChain::of_edges(ground.to_vec(), stream(settings.seed, Purpose::Pilot, [2, index]))
        };
        let chains = (0..CHAINS as u64).map(chain).collect();
        Self {
            chains,
            energies: vec![energy; CHAINS],
            round: 0,
            knots: vec![energy],
            spacing: 0.0,
            jumps: Vec::new(),
        }
    }

    /// Gives the knots from `highest` down, or `None` at a pause.
    pub(super) fn advance(
        &mut self,
        settings: &Settings,
        energy: &Model<'_>,
        control: &Control,
        highest: f64,
    ) -> Result<Option<Vec<f64>>, SamplerError> {
        let plain = settings.bare().plain();
        let chains =
            self.chains.iter().map(|saved| saved.restore(&plain, energy, Tracking::NOTHING));
        let mut chains = chains.collect::<Result<Vec<_>, _>>()?;
        // Where they vary, the ground state may have any number of edges.
        let edges = settings.largest_size().edges();
        let stride = u64::from(edges / 256).max(1);
        while self.round < 4 * u64::from(edges) / stride {
            for (chain, energy) in chains.iter_mut().zip(&mut self.energies) {
                chain.advance(Temperature::INFINITE, stride);
                let jump = (std::mem::replace(energy, chain.energy()?) - *energy).abs();
                self.jumps.extend((jump > tolerance(*energy, self.spacing)).then_some(jump));
            }
            if self.jumps.len() >= CHAINS {
                // Weighted by their own size, as it is the large jumps that carry a walk along.
                let squares: f64 = self.jumps.iter().map(|jump| jump * jump).sum();
                self.spacing = squares / self.jumps.drain(..).sum::<f64>();
            }
            self.extend(highest.min(self.energies.iter().sum::<f64>() / CHAINS as f64));
            self.round += 1;
            if control.is_paused() {
                self.chains = chains.iter().map(|chain| chain.save()).collect();
                return Ok(None);
            }
        }
        self.extend(highest);
        Ok(Some(self.knots.iter().rev().copied().collect()))
    }

    /// Adds knots up to `limit`.
    fn extend(&mut self, limit: f64) {
        let from = self.knots[self.knots.len() - 1];
        if self.spacing > 0.0 {
            let spacing = self.spacing.max((limit - from) / 16.0);
            let count = ((limit - from) / spacing + 1e-9) as u32;
            self.knots.extend((1..=count).map(|index| from + f64::from(index) * spacing));
        }
    }
}
