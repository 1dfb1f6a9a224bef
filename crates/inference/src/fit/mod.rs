//! The coefficients that make a network likeliest.

mod basis;
mod changes;
mod check;
mod cloud;
mod curve;
mod dyadic;
pub(crate) mod goodness;
mod later;
mod likelihood;
mod moments;
pub(crate) mod options;
pub(crate) mod predict;
pub(crate) mod results;
mod rows;
mod search;
mod setting;
mod stages;
mod terms;

use graphgas_energies::{ByVertex, FitTerms, Formula};
use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::{Control, Settings, Start, StatisticChain};

use serde::{Deserialize, Serialize};

use self::basis::Basis;
use self::dyadic::{Data, Independent};
use self::options::FitOptions;
use self::predict::Predictor;
use self::results::Flaw;
use self::rows::Details;
use self::search::Search;
use self::setting::{Setting, log_odds};
use self::stages::{Findings, Stage};
use self::terms::{Source, Terms};
use crate::InferenceError;
use crate::error::{Result, require};
use crate::round::{self, Subject};

/// Chains may go to the complete graph if it has no more edges than this.
const FEW_SITES: u64 = 2000;
/// With coefficients of single vertices, graphs are drawn unasked only up to this N + M. Past it they take far longer than the fit.
const FEW_TO_DRAW: u32 = 200_000;
const MOST_CONSTANTS: usize = 8;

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
    /// Without any edges at the unobserved pairs.
    network: Graph,
    settings: Settings,
    terms: Formula,
    options: FitOptions,
    /// The name and the observed value of each statistic.
    statistics: Vec<(String, f64)>,
    #[serde(default)]
    details: Details,
    /// Without one, the statistics are fitted as they are.
    #[serde(default)]
    basis: Option<Basis>,
    independent: Option<Independent>,
    stage: Stage,
    findings: Findings,
}

/// The statistics of single vertices, if they can be fitted apart from the others.
fn by_vertex(terms: &Formula, network: &Graph, is_free: bool) -> Result<Vec<(usize, ByVertex)>> {
    let FitTerms { single, by_vertex } = terms.fit_terms(&[], true)?;
    let mut is_exact = is_free && terms.free_constants().is_empty() && !by_vertex.is_empty();
    for term in single.iter().filter(|_| !by_vertex.is_empty()) {
        is_exact &= term.formula.tabulate(network.size())?.is_of_dyads();
    }
    let mut owners = vec![None; if is_exact { network.space().ends() as usize } else { 0 }];
    for (term, &end) in by_vertex
        .iter()
        .filter(|_| is_exact)
        .flat_map(|it| it.1.ends.iter().map(move |end| (&it.1, end)))
    {
        if let Some(other) = owners[end as usize].replace(term) {
            return Err(InferenceError::Collinear(term.name_of(end), vec![other.name_of(end)]));
        }
    }
    Ok(if is_exact { by_vertex } else { Vec::new() })
}

impl Fit {
    /// `ensemble` gives the seed and what is kept. The statistics are the parts of `terms` between its
    /// outermost `+` signs. It refuses terms that are constant or collinear, whatever the seed.
    ///
    /// Here a formula may have `offset(TERM, VALUE)`, decays with `fixed=FALSE`, and `free(NAME=VALUE)` for a constant that is
    /// to be estimated, starting from that value.
    pub fn new(
        network: Graph,
        ensemble: Settings,
        terms: Formula,
        options: FitOptions,
    ) -> std::result::Result<Self, InferenceError> {
        let options =
            FitOptions { keeps_edges: options.keeps_edges || ensemble.keeps_degrees(), ..options };
        options.validate(&network, &ensemble)?;
        let (size, edges_vary) = (network.size(), !options.keeps_edges);
        // The unobserved pairs may be as dense as the others.
        let edges = (f64::from(size.edges()) * size.sites() as f64
            / (size.sites() - options.unobserved.len() as u64) as f64) as u32;
        let limit = if size.sites() <= FEW_SITES {
            u32::MAX
        } else {
            edges.saturating_mul(4).saturating_add(size.nodes())
        };
        let settings = ensemble
            .start(Start::Mixed)
            .log_fugacity(edges_vary.then_some(0.0))
            .max_edges(edges_vary.then_some(limit));
        settings.clone().start(Start::Graph(network.clone())).validate()?;
        if edges_vary {
            terms.check_variable_edges()?;
        }
        let constants = terms.free_constants();
        require(constants.len() <= MOST_CONSTANTS, "a fit estimates at most 8 constants")?;
        let known = network
            .edges()
            .iter()
            .copied()
            .filter(|edge| options.unobserved.binary_search(edge).is_err());
        let network =
            Graph::from_sites(network.space(), known).expect("the network has these edges");
        let mut findings = Findings::default();
        findings.values = constants.iter().map(|it| it.value).collect();
        let by_vertex = by_vertex(&terms, &network, edges_vary && !settings.keeps_connected())?;
        let (statistics, details) = (Vec::new(), Details::of_vertices(by_vertex));
        let mut fit = Self {
            network,
            settings,
            terms,
            options,
            statistics,
            details,
            basis: None,
            independent: None,
            stage: Stage::Done,
            findings,
        };
        fit.begin()?;
        Ok(fit)
    }

    fn source(&self) -> Source<'_> {
        Source {
            formula: &self.terms,
            network: &self.network,
            settings: &self.settings,
            has_effects: !self.details.by_vertex.is_empty(),
        }
    }

    fn data(&self) -> Data<'_> {
        Data {
            network: &self.network,
            unobserved: &self.options.unobserved,
            by_vertex: &self.details.by_vertex,
        }
    }

    /// Chooses the basis, and fits what can be fitted exactly.
    fn begin(&mut self) -> Result {
        let (source, data, edges_vary) = (self.source(), self.data(), !self.options.keeps_edges);
        let listed = source.listed(&self.findings.values)?;
        let wandering =
            self.settings.clone().log_fugacity(edges_vary.then(|| log_odds(&self.network)));
        let offsets = Vec::from_iter(listed.iter().map(|it| it.offset));
        let (basis, units) = Basis::new(
            (&source.given(&listed)?.without_constants(&self.network), &offsets),
            data,
            &wandering,
            edges_vary,
        )?;
        let mut terms = source.in_basis(&basis, &self.findings.values)?;
        let is_fitted =
            |constant: usize| {
                terms.curve.derivatives.iter().any(|it| {
                    it.first == constant && basis.rows.iter().any(|row| row.0 == it.given)
                })
            };
        if let Some(idle) = (0..terms.curve.constants.len()).find(|&it| !is_fitted(it)) {
            return Err(InferenceError::Uninformed(terms.curve.constants[idle].name.clone()));
        }
        let has_weights = !units.is_empty() || terms.has_offsets || source.has_effects;
        let mut independent =
            (edges_vary && has_weights).then(|| data.solve(&terms).map(|it| it.0)).transpose()?;
        let is_exact = !self.settings.keeps_connected()
            && independent.as_ref().is_some_and(|it| it.errors.is_some());
        if let Some(first) = independent.take_if(|_| is_exact && !terms.curve.constants.is_empty())
        {
            let solved = data.solve_curved(source, &basis, (terms, first))?;
            (terms, independent) = (solved.0, Some(solved.1));
        }
        let mut findings = Findings::default();
        (findings.values, findings.coefficients) = (
            terms.curve.values(),
            independent.as_ref().map_or(vec![0.0; units.len()], |it| it.coefficients.clone()),
        );
        let setting = Setting::new(source, &terms, &self.options);
        let stage = match independent.as_ref().filter(|_| is_exact) {
            Some(model) if let Some(flaw) = model.lost_constant(&terms) => {
                findings.flaw = Some(flaw);
                Stage::Done
            }
            Some(model) => {
                let ln_weight: f64 =
                    model.coefficients.iter().zip(terms.observed.iter()).map(|(a, b)| a * b).sum();
                (findings.is_checked, findings.ln_z) =
                    (true, Some((ln_weight - (model.ln_known - model.ln_z), Some(0.0))));
                let is_large = source.has_effects
                    && self.network.node_count() + self.network.edge_count() > FEW_TO_DRAW;
                if is_large && self.options.graphs == 0 {
                    setting.after_draws()
                } else {
                    Stage::DrawDirectly
                }
            }
            None if units.is_empty() => Stage::Done,
            None => {
                Stage::Search(Search::new(&setting, findings.coefficients.clone(), units).into())
            }
        };
        let is_sound = !self.settings.keeps_connected() && findings.flaw.is_none();
        (self.basis, self.independent, self.stage, self.findings) =
            (Some(basis), independent.filter(|_| is_sound), stage, findings);
        self.describe(&terms)
    }

    /// At the present values of the free constants.
    fn statistics_now(&self) -> Result<Terms> {
        let (source, values) = (self.source(), &self.findings.values);
        match &self.basis {
            Some(basis) => source.in_basis(basis, values),
            None => source.given(&source.listed(values)?),
        }
    }

    /// Works until it has finished or `control` is paused.
    pub fn run(&mut self, control: &Control) -> std::result::Result<(), InferenceError> {
        let mut goes_on = !self.is_finished();
        while goes_on {
            let terms = self.statistics_now()?;
            if !self.findings.values.is_empty() {
                self.describe(&terms)?;
            }
            let (mut stage, mut findings) = (
                std::mem::replace(&mut self.stage, Stage::Done),
                std::mem::take(&mut self.findings),
            );
            let outcome = self.work(&terms, (&mut stage, &mut findings), control);
            (self.stage, self.findings) = (stage, findings);
            goes_on = outcome?;
        }
        Ok(())
    }

    /// Goes through the stages to their end, to a pause, or until the free constants have moved. It tells whether they have.
    fn work(
        &self,
        terms: &Terms,
        (stage, findings): (&mut Stage, &mut Findings),
        control: &Control,
    ) -> Result<bool> {
        let setting = &Setting::new(self.source(), terms, &self.options);
        let subject = Subject {
            settings: &self.settings,
            statistics: &terms.statistics,
            seconds_per_step: setting.seconds_per_step,
            unobserved: setting.unobserved,

            observe: &|chain: &StatisticChain<'_>| terms.sample(chain.values(), chain.graph()),
        };
        while findings.values == terms.curve.values() {
            let is_over = match stage {
                Stage::Search(search) => {
                    let Search { round, completions, .. } = &mut **search;
                    round::advance(
                        [round].into_iter().chain(completions).collect(),
                        subject,
                        control,
                    )?
                }
                Stage::Integrate(integral) => {
                    round::advance(integral.rounds.iter_mut().collect(), subject, control)?
                }
                Stage::Draw(round) => round::advance(vec![round], subject, control)?,
                Stage::Check(weighing) => {
                    control.plan([]);
                    setting.weigh(weighing, (&findings.coefficients, findings.wall), control)?;
                    weighing.is_finished()
                }
                Stage::DrawDirectly => findings.draw_directly(setting, self.data(), control)?,
                Stage::Predict => self.predict(setting, findings, control),
                Stage::Done => false,
            };
            if !is_over {
                return Ok(false);
            } else if let Some(next) =
                findings.take_in(stage, setting, self.independent.as_ref())?
            {
                *stage = next;
            }
        }
        Ok(true)
    }

    /// Tells whether it has got to the end before a pause.
    fn predict(&self, setting: &Setting<'_>, findings: &mut Findings, control: &Control) -> bool {
        let exact = self.exact();
        let mut effects = vec![
            0.0;
            if self.details.by_vertex.is_empty() {
                0
            } else {
                self.network.space().ends() as usize
            }
        ];
        self.data()
            .ends()
            .into_iter()
            .zip(exact.iter().flat_map(|it| &it.effects))
            .for_each(|(end, it)| effects[end as usize] = it.value);

        let shares = self
            .estimates(findings)
            .into_iter()
            .filter_map(|it| Some(it.mc_error? / it.std_error?));
        let predictor = Predictor {
            setting,
            coefficients: &findings.coefficients,
            covariance: self.fitted_covariance(findings).filter(|_| effects.is_empty()),
            effects,
            imprecision: shares.fold(0.0, f64::max),
            is_exact: exact.is_some(),
        };
        let completions =
            Vec::from_iter(findings.completions.iter().filter_map(|it| setting.graph(it)));
        let graphs =
            if completions.is_empty() { std::slice::from_ref(&self.network) } else { &completions };
        let Some(predictions) = predictor.predictions(graphs, control) else { return false };
        (findings.predictions, findings.completions) = (predictions, Vec::new());
        true
    }

    /// The fit itself, if it is one of independent pairs.
    fn exact(&self) -> Option<&Independent> {
        self.independent.as_ref().filter(|model| model.errors.is_some())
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

    /// Whether a plain chain under the [finite values](crate::Coefficient::finite_value) samples the model. It may not if it has to
    /// get past a statistic's bound on the way, and only [`Self::graphs`] are then sure to be of the model.
    pub fn has_plain_energy(&self) -> bool {
        self.basis.iter().flat_map(|basis| &basis.bounds).all(|bound| bound.is_hard)
    }

    /// The graphs that were asked for. A flawed fit has none.
    pub fn graphs(&self) -> Vec<&[Edge]> {
        self.findings.graphs.iter().map(Vec::as_slice).collect()
    }

    /// One graph of the fitted model, whether or not any were asked for.
    pub fn example(&self) -> Option<&[Edge]> {
        self.findings.example.as_ref().or(self.findings.graphs.first()).map(Vec::as_slice)
    }

    /// The sites that were [not observed](FitOptions::unobserved).
    pub fn unobserved(&self) -> &[Edge] {
        &self.options.unobserved
    }

    /// Whether [predictions](FitOptions::predictions) were asked for.
    pub fn predicts(&self) -> bool {
        self.options.predictions > 0
    }
}

impl Independent {
    /// A free constant that has no estimate, in a model that is the fit itself.
    fn lost_constant(&self, terms: &Terms) -> Option<Flaw> {
        let constants = &terms.curve.constants;
        let lost = constants.iter().find(|it| it.value >= it.limits[1]);
        let farthest = constants
            .iter()
            .max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))
            .filter(|_| self.errors.is_none());
        lost.or(farthest).map(|it| Flaw::NoEstimate(it.name.clone()))
    }
}
