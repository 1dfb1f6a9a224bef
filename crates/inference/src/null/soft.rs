//! The soft configuration model as a null model. Each graph is drawn anew, so there is nothing to forget.

use graphgas_energies::{Census, Formula};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::{ChainState, Control, SamplerError, Settings, random};

use super::{NullModel, NullOptions};
use crate::error::{Result, require};
use crate::independent::{Design, Draws, Pairs, Regression};
use crate::round::{self, Round, Tilt};

const TOO_MANY: &str = "expected degrees are solved for up to 5000 different degrees, or 3000 different pairs of in- and out-degree";

fn solved(network: &Graph) -> Result<Draws> {
    let ends = Vec::from_iter(0..network.space().ends());
    let pairs = Pairs::new(Design {
        network,
        unobserved: &[],
        statistics: &[],
        attributes: &[],
        effects: &ends,
    });
    let model = pairs.and_then(|pairs| Regression::new(pairs, (0, None), &ends));
    let mut model = model.ok_or_else(|| SamplerError::Setting(TOO_MANY.into()))?;
    // Coefficients that are infinite together do no harm, as the chances of the pairs still settle.
    model.climb();
    require(
        model.has_mean_degrees(),
        "no coefficients were found that give these degrees on average",
    )?;
    Ok(Draws::new(model))
}

impl NullModel {
    pub(super) fn soft(
        network: Graph,
        settings: Settings,
        measures: Vec<Formula>,
        options: NullOptions,
    ) -> Result<Self> {
        let is_free = !settings.keeps_degrees() && !settings.keeps_connected();
        require(is_free, "expected degrees go with nothing else that is kept")?;
        measures.iter().try_for_each(Formula::check_variable_edges)?;
        let chains = (0..options.runs.into()).map(|run| ChainState::at(&[], &settings, [run, 0]));
        let (round, settings) =
            (Round::new(Tilt::default(), chains, [0, 1, 0]), settings.clone().log_fugacity(0.0));
        let mut null = Self {
            network,
            settings,
            measures,
            options,
            round,
            is_final: true,
            spent: 0,
            tails: None,
        };
        // A graph takes about as long as a sweep.
        null.round.count = null.wanted(2 * u64::from(null.network.edge_count()));
        null.round.graphs = null.options.graphs.div_ceil(null.options.runs).into();
        null.round.runs.iter_mut().for_each(|run| run.is_own = null.options.owns(0));
        Ok(null)
    }

    pub(super) fn draw(&mut self, control: &Control) -> Result {
        if self.is_finished() {
            return Ok(());
        }
        let measures =
            Vec::from_iter(self.measures.iter().map(|it| it.measure(self.network.size())));
        let (draws, seed) = (solved(&self.network)?, self.settings.given_seed());
        round::advance_by(vec![&mut self.round], control, |index, run, terms| {
            for number in run.samples.len() as u64..terms.count {
                let graph = draws.graph(&mut random::of_draw(seed, [index as u64, number]));
                let census = Census::new(&graph);
                let values = measures.iter().map(|measure| measure.of(&census).unwrap_or(f64::NAN));
                run.take(terms, values.chain([0.0; 2]).collect(), graph.edges());
                control.count(1);
                if control.is_paused() {
                    break;
                }
            }
            Ok(())
        })?;
        Ok(())
    }
}
