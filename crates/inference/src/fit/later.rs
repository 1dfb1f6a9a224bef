//! What a finished fit can still give: new graphs, a new goodness of fit, and predictions.

use graphgas_energies::Formula;
use graphgas_graph_core::Edge;
use graphgas_mc_engine::ChainState;

use super::Fit;
use super::options::FitOptions;
use super::setting::Setting;
use super::stages::Stage;
use crate::InferenceError;
use crate::error::require;

const CHAINS: u64 = 4;
/// No chain of the fit itself has this in its name.
const LATER: u64 = u64::MAX;

impl Fit {
    /// The same estimates, ready to [run](Self::run) again for the graphs, the predictions and the measures that `options` ask
    /// for. Its other options stay as they were. The fit must have converged.
    pub fn redrawn(&self, options: FitOptions, seed: u64) -> Result<Self, InferenceError> {
        require(self.is_finished(), "the fit has not finished: resume it first")?;
        require(
            self.findings.flaw.is_none(),
            "the fit has not converged, so there is no model to draw from",
        )?;
        require(
            self.exact().is_some() || self.findings.solution.is_some(),
            "no term was left to fit, so there is no model to draw from",
        )?;
        let FitOptions { graphs, predictions, measures, .. } = options;
        let mut fit = self.clone();
        fit.options = FitOptions { graphs, predictions, measures, ..fit.options };
        fit.options.validate(&fit.network, &fit.settings)?;
        fit.settings = fit.settings.seed(seed);
        let chains = |edges: &[Edge], first: u64| {
            let names = first..first + CHAINS;
            Vec::from_iter(names.map(|run| ChainState::at(edges, &fit.settings, [run, LATER])))
        };
        let mut findings = fit.findings.without_draws();
        fit.stage = if self.exact().is_some() {
            Stage::DrawDirectly
        } else {
            findings.chains = chains(self.example().unwrap_or(self.network.edges()), 0);
            if !self.options.unobserved.is_empty() {
                findings.completing = chains(self.network.edges(), CHAINS);
            }
            findings.draws(&Setting::new(fit.source(), &self.statistics_now()?, &fit.options))
        };
        Ok(Self { findings, ..fit })
    }

    /// Those that it is [checked](FitOptions::measures) by.
    pub fn measures(&self) -> &[Formula] {
        &self.options.measures
    }

    /// Its terms, as they were given.
    pub fn terms(&self) -> &Formula {
        &self.terms
    }
}
