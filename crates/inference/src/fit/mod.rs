//! The coefficients that make a network likeliest.

mod basis;
mod changes;
mod check;
mod dyadic;
pub(crate) mod goodness;
mod likelihood;
mod moments;
pub(crate) mod results;
mod search;
mod terms;

use graphgas_analysis::Estimate;
use graphgas_energies::Formula;
use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::{ChainState, Control, Settings, Start, StatisticChain, Weighing};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use self::basis::{Basis, WALL};
use self::dyadic::Independent;
use self::goodness::Agreement;
use self::likelihood::Integral;
use self::results::{Coefficient, Fitted, Flaw};
use self::search::{Progress, Search, Solution};
use self::terms::Terms;
use crate::InferenceError;
use crate::error::{Result, require};
use crate::round::{self, Round, Subject, Tilt};

/// Chains may go to the complete graph if it has no more edges than this.
const FEW_SITES: u64 = 2000;
/// The graphs for the goodness of fit: up to so many edges, and beyond.
const GRAPHS: (u64, u32, u64) = (60, 30_000, 20);
/// The sweeps between two graphs of independent pairs.
const SWEEPS: u64 = 8;

/// What a [`Fit`] does besides its ensemble.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FitOptions {
    keeps_edges: bool,
    effort: f64,
    graphs: u32,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { keeps_edges: false, effort: 1.0, graphs: 0 }
    }
}

impl FitOptions {
    /// Whether the number of edges is held. Kept degrees hold it anyway.
    pub fn keep_edges(self, keeps_edges: bool) -> Self {
        Self { keeps_edges, ..self }
    }

    /// Multiplies the lengths of all runs, by 0.2 to 10⁶. Monte Carlo errors fall as its root.
    pub fn effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// The number of graphs of the fitted model to keep, at most 100000.
    pub fn graphs(self, graphs: u32) -> Self {
        Self { graphs, ..self }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Stage {
    Search(Search),
    Check(Box<Weighing>),
    Integrate(Integral),
    Draw(Round),
    Done,
}

/// The maximum-likelihood fit of an exponential random graph model, at any stage of its work.
///
/// ```
/// use graphgas_graph_core::Graph;
/// use graphgas_inference::{Fit, FitOptions};
/// use graphgas_mc_engine::{Control, Settings};
///
/// // Four of the ten pairs are joined, so the odds of an edge are 2 to 3.
/// let path = Graph::from_pairs(5, [(0, 1), (1, 2), (2, 3), (3, 4)])?;
/// let ensemble = Settings::new(path.size(), []);
/// let mut fit = Fit::new(path, ensemble, "edges".parse()?, FitOptions::default())?;
/// fit.run(&Control::default())?;
/// assert!((fit.results().coefficients[0].value.exp() - 2.0 / 3.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    network: Graph,
    settings: Settings,
    terms: Formula,
    options: FitOptions,
    /// The name and the observed value of each statistic.
    statistics: Vec<(String, f64)>,
    /// Without one, the statistics are fitted as they are.
    #[serde(default)]
    basis: Option<Basis>,
    independent: Option<Independent>,
    stage: Stage,
    findings: Findings,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Findings {
    coefficients: Vec<f64>,
    /// The height of any soft wall.
    #[serde(default)]
    wall: f64,
    solution: Option<Solution>,
    /// Of the fitted model, for later stages to go on from.
    chains: Vec<ChainState>,
    flaw: Option<Flaw>,
    is_checked: bool,
    ln_z: Option<(f64, Option<f64>)>,
    agreements: Vec<Agreement>,
    graphs: Vec<Vec<Edge>>,
}

/// What all stages work with.
struct Setting<'a> {
    network: &'a Graph,
    settings: &'a Settings,
    terms: &'a Terms,
    edges_vary: bool,
    effort: f64,
    seconds_per_step: f64,
}

impl<'a> Setting<'a> {
    fn new(
        network: &'a Graph,
        settings: &'a Settings,
        terms: &'a Terms,
        options: &FitOptions,
    ) -> Self {
        let seconds_per_step =
            StatisticChain::seconds_per_step(settings, &terms.statistics, network.size());
        Self {
            network,
            settings,
            terms,
            edges_vary: !options.keeps_edges,
            effort: options.effort,
            seconds_per_step,
        }
    }

    /// The steps between samples. Statistics are kept up to date, so a sample costs next to nothing.
    fn shortest_interval(&self) -> u64 {
        u64::from((self.network.node_count() + self.network.edge_count()) / 256).max(2) * 64
    }

    /// The share of a usual number of steps that slow terms leave time for.
    fn thrift(&self) -> f64 {
        (5e-7 / self.seconds_per_step).min(1.0)
    }

    /// The log-fugacity at which a random graph has about the network's edges.
    fn log_odds(&self) -> f64 {
        let (edges, sites) =
            (f64::from(self.network.edge_count()), self.network.size().sites() as f64);
        ((edges + 0.5) / (sites - edges + 0.5)).ln()
    }

    /// Graphs of the fitted model that lie so many steps apart. The goodness of fit alone can do with less.
    fn draws(&self, findings: &Findings, spacing: u64, asked: u32) -> Stage {
        let count = if self.network.edge_count() <= GRAPHS.1 { GRAPHS.0 } else { GRAPHS.2 };
        let mut count = count.max(asked.into());
        if let Some(solution) =
            findings.solution.as_ref().filter(|_| self.terms.soft_wall.is_some())
        {
            // Those off the bounds are dropped, so there are some to spare.
            count = (1.5 * (count + GRAPHS.2) as f64 / solution.ln_share[0].exp()) as u64;
        }
        let count = count.div_ceil(findings.chains.len() as u64);
        let tilt = Tilt {
            coefficients: findings.coefficients.clone(),
            walls: self.terms.walls(findings.wall),
            ..Tilt::default()
        };
        Stage::Draw(Round {
            graphs: count,
            ..Round::new(
                tilt,
                findings.chains.clone(),
                [spacing, if asked > 0 { spacing } else { spacing / 4 }, count],
            )
        })
    }
}

impl Fit {
    /// `ensemble` gives the seed and what is kept. The statistics are the parts of `terms` between its
    /// outermost `+` signs. It refuses terms that are constant or collinear, whatever the seed.
    pub fn new(
        network: Graph,
        ensemble: Settings,
        terms: Formula,
        options: FitOptions,
    ) -> std::result::Result<Self, InferenceError> {
        require((0.2..=1e6).contains(&options.effort), "the effort must be from 0.2 to 1e6")?;
        require(options.graphs <= 100_000, "at most 100000 graphs can be kept")?;
        let options =
            FitOptions { keeps_edges: options.keeps_edges || ensemble.keeps_degrees(), ..options };
        let (size, edges_vary) = (network.size(), !options.keeps_edges);
        let limit = if size.sites() <= FEW_SITES {
            u32::MAX
        } else {
            size.edges().saturating_mul(4) + size.nodes()
        };
        let settings = ensemble
            .start(Start::Mixed)
            .log_fugacity(edges_vary.then_some(0.0))
            .max_edges(edges_vary.then_some(limit));
        settings.clone().start(Start::Graph(network.clone())).validate()?;

        let given = Terms::new(&terms, &network, &settings, edges_vary)?;
        let statistics = given.names.iter().cloned().zip(given.observed.iter().copied()).collect();
        let given = given.without_constants(&network);
        let log_odds = Setting::new(&network, &settings, &given, &options).log_odds();
        let wandering = settings.clone().log_fugacity(edges_vary.then_some(log_odds));
        let (basis, units) = Basis::new(&given, &network, &wandering, edges_vary)?;
        let tabulated = given.in_basis(&basis, &network, &settings)?;
        let basis = Some(Basis { observed: tabulated.observed.as_slice().into(), ..basis });
        let setting = Setting::new(&network, &settings, &tabulated, &options);
        let independent = (edges_vary && !units.is_empty())
            .then(|| Independent::new(&tabulated, &network))
            .transpose()?;
        let coefficients =
            independent.as_ref().map_or(vec![0.0; units.len()], |model| model.coefficients.clone());
        let independent = independent.filter(|_| !settings.keeps_connected());
        let mut findings = Findings { coefficients: coefficients.clone(), ..Findings::default() };
        let stage = match independent.as_ref().filter(|model| model.errors.is_some()) {
            Some(model) => {
                (findings.is_checked, findings.ln_z) = (true, Some((model.ln_z, Some(0.0))));
                findings.chains = (0..4)
                    .map(|run| ChainState::at(network.edges(), &settings, [run, 0]))
                    .collect();
                setting.draws(&findings, SWEEPS * 4 * setting.shortest_interval(), options.graphs)
            }
            None if units.is_empty() => Stage::Done,
            None => Stage::Search(Search::new(&setting, coefficients, units)),
        };
        Ok(Self {
            network,
            settings,
            terms,
            options,
            statistics,
            basis,
            independent,
            stage,
            findings,
        })
    }

    /// Works until it has finished or `control` is paused.
    pub fn run(&mut self, control: &Control) -> std::result::Result<(), InferenceError> {
        let Self { network, settings, options, independent, stage, findings, .. } = self;
        let terms = Terms::new(&self.terms, network, settings, !options.keeps_edges)?;
        let terms = match &self.basis {
            Some(basis) => terms.in_basis(basis, network, settings)?,
            None => terms,
        };
        let setting = Setting::new(network, settings, &terms, options);
        let observe =
            |chain: &StatisticChain<'_>| terms.sample(chain.values(), chain.graph().edge_count());
        let subject = Subject {
            settings,
            statistics: &terms.statistics,
            seconds_per_step: setting.seconds_per_step,
            observe: &observe,
        };
        loop {
            let rounds = match stage {
                Stage::Search(Search { round, .. }) | Stage::Draw(round) => {
                    std::slice::from_mut(round)
                }
                Stage::Integrate(integral) => &mut integral.rounds[..],
                Stage::Check(weighing) => {
                    control.plan([]);
                    setting.weigh(weighing, (&findings.coefficients, findings.wall), control)?;
                    if !weighing.is_finished() {
                        return Ok(());
                    }
                    &mut []
                }
                Stage::Done => return Ok(()),
            };
            if !round::advance(rounds, subject, control)? {
                return Ok(());
            }
            if let Some(next) =
                findings.take_in(stage, &setting, independent.as_ref(), options.graphs)?
            {
                *stage = next;
            }
        }
    }

    /// Whether the work is done.
    pub fn is_finished(&self) -> bool {
        matches!(self.stage, Stage::Done)
    }

    /// The network.
    pub fn network(&self) -> &Graph {
        &self.network
    }

    /// The ensemble.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether the number of edges is held.
    pub fn keeps_edges(&self) -> bool {
        self.options.keeps_edges
    }

    /// Whether a plain chain under the [finite values](Coefficient::finite_value) samples the model. It may not if it has to
    /// get past a statistic's bound on the way, and only [`Self::graphs`] are then sure to be of the model.
    pub fn has_plain_energy(&self) -> bool {
        self.basis.iter().flat_map(|basis| &basis.bounds).all(|bound| bound.is_hard)
    }

    /// The graphs that were asked for. A flawed fit has none.
    pub fn graphs(&self) -> Vec<&[Edge]> {
        self.findings.graphs.iter().map(Vec::as_slice).collect()
    }

    /// What has been found so far.
    pub fn results(&self) -> Fitted {
        let Findings { coefficients, solution, flaw, is_checked, ln_z, agreements, .. } =
            &self.findings;
        let exact = self.independent.as_ref().and_then(|model| model.errors.as_ref());
        let solution = solution.as_ref().filter(|_| !matches!(flaw, Some(Flaw::Degenerate { .. })));
        let (count, given) = (coefficients.len(), self.statistics.len());
        let axes = self
            .basis
            .as_ref()
            .map_or_else(|| DMatrix::identity(count, given), |it| it.matrix(given));
        let covariance = solution.map(|it| DMatrix::from_row_slice(count, count, &it.covariance));
        let coefficient = |(index, (term, observed)): (usize, &(String, f64))| {
            let axis = axes.column(index);
            let sampled = covariance.as_ref().zip(solution).and_then(|(covariance, solution)| {
                Some((axis.dot(&(covariance * axis)).sqrt(), *solution.mc_errors.get(index)?))
            });
            let errors = exact.and_then(|errors| Some((*errors.get(index)?, 0.0))).or(sampled);
            let bound = self.basis.iter().flat_map(|it| &it.bounds).find(|it| it.index == index);
            let (std_error, mc_error) = errors.filter(|_| bound.is_none()).unzip();
            let fitted = || axis.iter().zip(coefficients).map(|(a, b)| a * b).sum();
            let finite_value = bound.map_or_else(fitted, |it| -WALL * it.inwards());
            let value = if bound.is_some() { finite_value * f64::INFINITY } else { finite_value };
            Coefficient {
                term: term.clone(),
                observed: *observed,
                value,
                finite_value,
                std_error,
                mc_error,
            }
        };
        let observed = self.basis.as_ref().map_or_else(
            || self.statistics.iter().map(|it| it.1).collect(),
            |it| it.observed.clone(),
        );
        let ln_weight: f64 = coefficients.iter().zip(observed).map(|(a, b)| a * b).sum();
        let coefficients = self.statistics.iter().enumerate().map(coefficient).collect();
        Fitted {
            coefficients,
            log_likelihood: ln_z.map(|(ln_z, error)| Estimate::new(ln_weight - ln_z, error)),
            is_exact: exact.is_some(),
            stable: match flaw {
                Some(Flaw::Degenerate { .. }) => Some(false),
                None if *is_checked => Some(true),
                _ => None,
            },
            flaw: if self.is_finished() { flaw.clone() } else { Some(Flaw::Partial) },
            agreements: agreements.clone(),
        }
    }
}

impl Findings {
    /// Takes in the rounds of a stage, and gives the next stage if that one is over.
    fn take_in(
        &mut self,
        stage: &mut Stage,
        setting: &Setting<'_>,
        independent: Option<&Independent>,
        graphs: u32,
    ) -> Result<Option<Stage>> {
        let draws = |findings: &Self| {
            findings
                .solution
                .as_ref()
                .map_or(Stage::Done, |it| setting.draws(findings, it.spacing, graphs))
        };
        Ok(match stage {
            Stage::Search(search) => self.take_in_search(search, setting)?,
            Stage::Check(weighing) => {
                self.flaw = setting
                    .judge(weighing, &self.coefficients, self.solution.as_ref())
                    .or(self.flaw.take());
                self.is_checked = true;
                let sound = self.solution.as_ref().filter(|_| self.flaw.is_none());
                Some(sound.map_or(Stage::Done, |solution| {
                    Integral::new(setting, solution, independent, &self.chains)
                        .map_or_else(|| draws(self), Stage::Integrate)
                }))
            }
            Stage::Integrate(integral) => (!integral.review(setting.effort)).then(|| {
                self.ln_z = integral.ln_z().map(|ln_z| (ln_z.value, ln_z.error));
                draws(self)
            }),
            Stage::Draw(round) => {
                let graph = |edges: &[Edge]| {
                    Graph::from_sites(setting.network.space(), edges.iter().copied()).ok()
                };
                let is_kept = |sample: &[f64]| setting.terms.is_on_bounds(sample);
                let samples: Vec<_> =
                    round.graphs_with(is_kept).take(GRAPHS.0 as usize).filter_map(graph).collect();
                self.agreements = goodness::compare(setting.network, &samples);
                self.graphs =
                    round.graphs_with(is_kept).take(graphs as usize).map(Vec::from).collect();
                self.chains.clear();
                Some(Stage::Done)
            }
            Stage::Done => None,
        })
    }

    fn take_in_search(
        &mut self,
        search: &mut Search,
        setting: &Setting<'_>,
    ) -> Result<Option<Stage>> {
        let progress = search.review(setting);
        self.coefficients.clone_from(&search.round.tilt.coefficients);
        self.wall = search.wall(setting);
        match progress {
            Progress::Going => return Ok(None),
            Progress::Released => {
                self.flaw = setting.collapse(&self.coefficients);
                return Ok(self.flaw.is_some().then_some(Stage::Done));
            }
            Progress::Found(solution) => {
                self.chains = search.round.runs.iter().map(|run| run.chain.clone()).collect();
                (self.coefficients, self.solution) =
                    (solution.coefficients.clone(), Some(solution));
            }
            Progress::Failed(flaw) => {
                if !search.held.is_empty() {
                    self.coefficients.clone_from(&search.held);
                }
                if matches!(self.flaw.insert(flaw), Flaw::Infinite(_)) {
                    return Ok(Some(Stage::Done));
                }
            }
        }
        Ok(Some(Stage::Check(setting.weighing(&self.coefficients, self.solution.as_ref())?.into())))
    }
}
