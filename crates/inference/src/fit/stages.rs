//! The stages of a fit, and what each leaves to the next.

use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::{ChainState, Control, Weighing, random};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::dyadic::{Data, Independent};
use super::goodness::{self, Agreement, Check};
use super::likelihood::Integral;
use super::predict::Prediction;
use super::results::Flaw;
use super::search::{Progress, Search, Solution};
use super::setting::Setting;
use crate::error::Result;
use crate::independent::Draws;
use crate::round::{Round, Tilt};

/// The graphs for the goodness of fit: up to so many edges, and beyond.
const GRAPHS: (u64, u32, u64) = (60, 30_000, 20);
/// The burn-in of chains that are started anew, in spacings of independent graphs.
const RESTART: u64 = 8;
/// The completions for predictions: at least, at most, and the most pairs and edges in all of them.
const COMPLETIONS: (f64, f64, f64) = (32.0, 800.0, 2e7);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Stage {
    Search(Box<Search>),
    Check(Box<Weighing>),
    Integrate(Integral),
    /// Completions if it is conditional, and then graphs of the model.
    Draw(Round),
    Done,
    /// The same for independent pairs.
    DrawDirectly,
    Predict,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Findings {
    pub coefficients: Vec<f64>,
    /// Those of the free constants.
    #[serde(default)]
    pub values: Vec<f64>,
    /// The height of any soft wall.
    #[serde(default)]
    pub wall: f64,
    pub solution: Option<Solution>,
    /// Of the fitted model and of its completions, for later stages to go on from.
    pub chains: Vec<ChainState>,
    #[serde(default)]
    pub completing: Vec<ChainState>,
    /// Whether those have been started anew, all from one graph.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_restarted: bool,
    pub flaw: Option<Flaw>,
    pub is_checked: bool,
    /// With its error. It is the ln weight that the fitted statistics give the network, less the log-likelihood.
    pub ln_z: Option<(f64, Option<f64>)>,
    pub agreements: Vec<Agreement>,
    #[serde(default)]
    pub checks: Vec<Check>,
    pub graphs: Vec<Vec<Edge>>,
    /// One of the model, whether or not any were asked for.
    #[serde(default)]
    pub example: Option<Vec<Edge>>,
    /// Graphs that agree with what was observed, until they have been used.
    #[serde(default)]
    pub completions: Vec<Vec<Edge>>,
    #[serde(default)]
    pub predictions: Vec<Prediction>,
}

impl Setting<'_> {
    pub(super) fn graph(&self, edges: &[Edge]) -> Option<Graph> {
        Graph::from_sites(self.network.space(), edges.iter().copied()).ok()
    }

    fn graphs_to_compare(&self) -> u64 {
        if self.network.edge_count() <= GRAPHS.1 { GRAPHS.0 } else { GRAPHS.2 }
    }

    pub(super) fn after_draws(&self) -> Stage {
        if self.options.predictions > 0 { Stage::Predict } else { Stage::Done }
    }
}

impl Findings {
    /// The estimates alone, for chains that are started anew.
    pub(super) fn without_draws(&self) -> Self {
        let Self { coefficients, values, wall, solution, is_checked, ln_z, .. } = self.clone();
        Self {
            coefficients,
            values,
            wall,
            solution,
            is_checked,
            ln_z,
            is_restarted: true,
            ..Self::default()
        }
    }

    /// Graphs of the fitted model, or first its completions. The goodness of fit alone can do with a shorter spacing.
    pub(super) fn draws(&self, setting: &Setting<'_>) -> Stage {
        let Some(solution) = &self.solution else { return Stage::Done };
        let (is_conditional, options) = (!self.completing.is_empty(), setting.options);
        let (chains, spacing) = match solution.pace.filter(|_| is_conditional) {
            Some(pace) => (&self.completing, (solution.spacing as f64 * pace) as u64),
            None => (&self.chains, solution.spacing),
        };
        let for_predictions =
            COMPLETIONS.2 / (setting.unobserved.len() + setting.network.edges().len()) as f64;
        let asked = match is_conditional {
            true => {
                (for_predictions.min(COMPLETIONS.1) * setting.effort.min(8.0)).max(COMPLETIONS.0)
                    as u64
                    * u64::from(options.predictions > 0)
            }
            false => options.graphs.into(),
        };
        let mut count =
            asked.max(if is_conditional { GRAPHS.2 } else { setting.graphs_to_compare() });
        if setting.terms.soft_wall.is_some() {
            // Those off the bounds are dropped, so there are some to spare.
            count = (1.5 * (count + GRAPHS.2) as f64
                / solution.share.unwrap_or(solution.ln_share[0].exp())) as u64;
        }
        let count = count.div_ceil(chains.len() as u64);
        let tilt = Tilt {
            coefficients: self.coefficients.clone(),
            walls: setting.terms.walls(self.wall),
            ..Tilt::default()
        };
        let every = if asked > 0 && !is_conditional { spacing } else { spacing / 4 };
        Stage::Draw(Round {
            graphs: count,
            is_conditional,
            ..Round::new(
                tilt,
                chains.clone(),
                [spacing * if self.is_restarted { RESTART } else { 1 }, every, count],
            )
        })
    }

    /// Compares some `graphs` of the model with the network or its completions, and keeps those that were asked for.
    fn compare<'a>(&mut self, setting: &Setting<'_>, graphs: impl Iterator<Item = &'a [Edge]>) {
        let graphs = Vec::from_iter(graphs);
        let count = GRAPHS.0.max(setting.options.graphs.into()) as usize;
        let samples = &graphs[..count.min(graphs.len())];
        let stride = (self.completions.len() / GRAPHS.2 as usize).max(1);
        let completions = Vec::from_iter(
            self.completions.iter().step_by(stride).filter_map(|it| setting.graph(it)),
        );
        let own = if completions.is_empty() {
            std::slice::from_ref(setting.network)
        } else {
            &completions
        };
        self.agreements = goodness::compare(own, samples);
        self.checks = goodness::check(&setting.options.measures, own, samples);
        self.example = graphs.last().map(|it| it.to_vec());
        self.graphs =
            graphs.iter().take(setting.options.graphs as usize).map(|it| it.to_vec()).collect();
        self.chains.clear();
        self.completions.truncate(if setting.options.predictions > 0 { usize::MAX } else { 0 });
    }

    /// Tells whether it has got to the end before a pause.
    pub(super) fn draw_directly(
        &mut self,
        setting: &Setting<'_>,
        data: Data<'_>,
        control: &Control,
    ) -> Result<bool> {
        let (draws, seed) =
            (Draws::new(data.solve(setting.terms)?.1), setting.settings.given_seed());
        let count = setting.graphs_to_compare().max(setting.options.graphs.into());
        control.plan([(self.graphs.len() as u64, count)]);
        while (self.graphs.len() as u64) < count {
            let numbers = self.graphs.len() as u64..count.min(self.graphs.len() as u64 + GRAPHS.2);
            control.count(numbers.end - numbers.start);
            self.graphs.par_extend(
                numbers
                    .into_par_iter()
                    .map(|it| draws.graph(&mut random::of_draw(seed, [0, it])).edges().to_vec()),
            );
            if control.is_paused() {
                return Ok(false);
            }
        }
        let completion = |number| {
            draws
                .completion(setting.network, &mut random::of_draw(seed, [1, number]))
                .edges()
                .to_vec()
        };
        self.completions =
            (0..GRAPHS.2).filter(|_| !setting.unobserved.is_empty()).map(completion).collect();
        let graphs = std::mem::take(&mut self.graphs);
        self.compare(setting, graphs.iter().map(Vec::as_slice));
        self.completions.clear();
        Ok(true)
    }

    /// Takes in the rounds of a stage, and gives the next stage if that one is over.
    pub(super) fn take_in(
        &mut self,
        stage: &mut Stage,
        setting: &Setting<'_>,
        independent: Option<&Independent>,
    ) -> Result<Option<Stage>> {
        Ok(match stage {
            Stage::Search(search) => self.take_in_search(search, setting)?,
            Stage::Check(weighing) => {
                self.flaw = setting
                    .judge(weighing, &self.coefficients, self.solution.as_ref())
                    .or(self.flaw.take());
                self.is_checked = true;
                let sound = self.solution.as_ref().filter(|_| self.flaw.is_none());
                Some(sound.map_or(Stage::Done, |solution| {
                    Integral::new(setting, solution, independent, [&self.chains, &self.completing])
                        .map_or_else(|| self.draws(setting), Stage::Integrate)
                }))
            }
            Stage::Integrate(integral) => (!integral.review(setting.effort)).then(|| {
                self.ln_z = integral.ln_z().map(|ln_z| (ln_z.value, ln_z.error));
                self.draws(setting)
            }),
            Stage::Draw(round) if round.is_conditional => {
                self.completions =
                    round.graphs_with(|it| setting.terms.is_on_bounds(it)).map(Vec::from).collect();
                self.completing.clear();
                Some(self.draws(setting))
            }
            Stage::Draw(round) => {
                self.compare(setting, round.graphs_with(|it| setting.terms.is_on_bounds(it)));
                Some(setting.after_draws())
            }
            Stage::DrawDirectly => Some(setting.after_draws()),
            Stage::Predict | Stage::Done => Some(Stage::Done),
        })
    }

    fn take_in_search(
        &mut self,
        search: &mut Search,
        setting: &Setting<'_>,
    ) -> Result<Option<Stage>> {
        let progress = search.review(setting);
        (self.coefficients, self.values, self.wall) =
            (search.round.tilt.coefficients.clone(), search.values.clone(), search.wall(setting));
        match progress {
            Progress::Going => return Ok(None),
            Progress::Released => {
                // Constants that are still on their way may yet lead out of trouble.
                self.flaw = setting.collapse(&self.coefficients).filter(|_| self.values.is_empty());
                return Ok(self.flaw.is_some().then_some(Stage::Done));
            }
            Progress::Found(solution) => {
                (self.chains, self.completing) = (
                    search.round.chains(),
                    search.completions.as_ref().map(Round::chains).unwrap_or_default(),
                );
                (self.coefficients, self.values) =
                    (solution.coefficients.clone(), solution.values.clone());
                self.solution = Some(solution);
            }
            Progress::Failed(flaw) => {
                let is_endless =
                    matches!(self.flaw.insert(flaw), Flaw::Infinite(_) | Flaw::NoEstimate(_));
                if !search.held.is_empty() && !matches!(self.flaw, Some(Flaw::NoEstimate(_))) {
                    (self.coefficients, self.values) =
                        (search.held.clone(), search.held_values.clone());
                }
                if is_endless {
                    return Ok(Some(Stage::Done));
                }
            }
        }
        let start = self.completing.first().and_then(|chain| setting.graph(chain.edges()));
        Ok(Some(Stage::Check(
            setting.weighing(&self.coefficients, self.solution.as_ref(), start)?.into(),
        )))
    }
}
