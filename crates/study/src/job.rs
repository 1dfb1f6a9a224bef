//! A command's work with all that is needed to go on with it and to show it: what a checkpoint holds.
//!
//! These types are version 2 of the checkpoint, and their names are the format. They are apart from
//! the questions, and the sampler has a description of its own. The format grows by fields with
//! `#[serde(default)]` and by variants. Nothing is renamed or taken away.

use graphgas_dynamics::{Evolution, Lifetime};
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Attribute, Size, Space};
use graphgas_graph_io::Names;
use graphgas_inference::{Fit, NullModel};
use graphgas_mc_engine::{Sampler, Scan, Shard};
use graphgas_report::TableFormat;
use graphgas_search::Search;
use serde::{Deserialize, Serialize};

use crate::error::Outcome;
use crate::graph_file::BestFiles;
use crate::networks::Vertices;
use crate::own_terms::OwnTerms;
use crate::plane::Plane;
use crate::question::{Form, GraphFormat, OutputFormat, Phi, SampledView, Show, View};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Job {
    /// The command lines that reproduce the work.
    pub commands: Vec<String>,
    /// The settings as a JSON object, for people and scripts.
    pub settings: String,
    pub formula: String,
    /// The names of the measures' columns.
    pub labels: Vec<String>,
    pub printed: Printed,
    pub work: Work,
    /// Whether the numbers come from version 0.1's reading of a formula that it got wrong at 0.
    pub misread_at_zero: bool,
    /// Those of the vertices.
    #[serde(default)]
    pub attributes: Vec<Attribute>,
    /// The names in the formula that are terms of the caller's, and those terms.
    #[serde(default)]
    pub own_names: Vec<String>,
    #[serde(skip)]
    pub own_terms: OwnTerms,
    #[serde(default)]
    pub profiled: Profiled,
}

/// What `density` or `exact` was asked to give whole.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Profiled {
    /// The table of that, and the formula as it was typed.
    pub subject: Option<Subject>,
    pub label: Option<String>,
    pub range: Option<[f64; 2]>,
    /// The names of the terms that each sample keeps.
    pub recorded: Vec<String>,
}

/// Exact logarithms by value, and the width of their bins unless those are whole numbers.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExactBins {
    pub rows: Vec<(f64, f64)>,
    pub width: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Work {
    Sampled(Box<Sampled>),
    Exact(ExactResults),
    Theory(TheoryQuestion),
    Scans(Scans),
    Null(Box<Inference<NullModel>>),
    Fit(Box<Inference<Fit>>),
    /// A run at each of several log-fugacities.
    Fugacities(Vec<(f64, Sampled)>),
    Plane(Box<Plane>),
    Evolution(Box<Timed<Evolution>>),
    Lifetime(Box<Timed<Lifetime>>),
    Search(Box<Searched>),
}

/// The work of `optimize`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Searched {
    pub task: Search,
    pub measures: Vec<Formula>,
    pub names: Option<Names>,
    pub graph_format: GraphFormat,
    pub files: Option<BestFiles>,
}

/// The work of `evolve` or `lifetime`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Timed<T> {
    pub task: T,
    pub names: Option<Names>,
    pub graph_format: GraphFormat,
}

/// The work of `null` or `fit`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inference<T> {
    pub task: T,
    pub names: Option<Names>,
    pub graph_format: GraphFormat,
    /// The network's file, and the flags with which it was read.
    pub source: Vec<String>,
    /// How the graph differs in kind from what the file holds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub caveats: Vec<String>,
}

/// The work of `phases`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scans {
    /// In rising size.
    pub scans: Vec<Scan>,
    pub shard: Shard,
    pub seed: u64,
    pub may_count: bool,
    /// Those of the table of attributes.
    #[serde(default)]
    pub names: Option<Names>,
}

impl Scans {
    pub(crate) fn is_own(&self, index: usize) -> bool {
        index % self.shard.count().max(1) as usize == self.shard.index() as usize
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sampled {
    pub sampler: Sampler,
    /// Those of the starting file, or of the table of attributes.
    pub names: Option<Names>,
    pub graph_format: GraphFormat,
}

/// Exact results, kept whole as they may have taken long.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExactResults {
    pub size: Size,
    pub method: String,
    pub rows: Vec<ExactRow>,
    /// ln g(E), at each log-fugacity if the edges vary.
    #[serde(default)]
    pub states: Vec<(Option<f64>, ExactBins)>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExactRow {
    pub temperature: Temperature,
    pub ln_z: f64,
    pub energy: f64,
    pub entropy: f64,
    pub heat_capacity: f64,
    pub phi_s: Option<f64>,
    pub phi_k: Option<f64>,
    /// (size, ln P) for each order parameter whose distribution is printed or stored.
    pub profiles: Vec<(Phi, Vec<(u32, f64)>)>,
    #[serde(default)]
    pub measures: Vec<Option<f64>>,
    /// ν and ⟨M⟩, if the edges vary.
    #[serde(default)]
    pub fugacity: Option<(f64, f64)>,
    /// ln P of the formula that is profiled.
    #[serde(default)]
    pub profiled: ExactBins,
}

/// A question to the theory, which is quick to answer again.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TheoryQuestion {
    /// `None` for N → ∞.
    pub size: Option<Size>,
    pub mean_degree: Option<f64>,
    pub temperatures: Vec<Temperature>,
    pub show: Show,
    pub form: Form,
}

/// What is printed. `None` leaves the choice to a stored run, or to the default.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Printed {
    pub format: Option<OutputFormat>,
    pub table: Option<Subject>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Subject {
    Averages,
    Profile(Phi),
    Degrees,
    Transition,
    Phases,
    Scaling,
    Points,
    Predictions,
    /// The distribution of a formula.
    Profiled,
    States,
    Goodness,
    Covariance,
}

impl Printed {
    pub(crate) fn or(self, stored: Self) -> Self {
        Self { format: self.format.or(stored.format), table: self.table.or(stored.table) }
    }

    pub(crate) fn format(self) -> TableFormat {
        self.format.unwrap_or_default().into()
    }
}

impl Subject {
    pub(crate) fn profile(self) -> Option<Phi> {
        if let Self::Profile(phi) = self { Some(phi) } else { None }
    }
}

impl From<View> for Printed {
    fn from(view: View) -> Self {
        Self { format: view.format, table: view.profile.map(Subject::Profile) }
    }
}

impl From<SampledView> for Printed {
    fn from(view: SampledView) -> Self {
        let flags = [
            (view.degrees, Subject::Degrees),
            (view.transition, Subject::Transition),
            (view.states, Subject::States),
            (view.by_phase, Subject::Phases),
            (view.averages, Subject::Averages),
        ];
        let table = flags.into_iter().find_map(|(is_set, subject)| is_set.then_some(subject));
        Self::from(view.view).or(Self { format: None, table })
    }
}

impl Work {
    /// Its Monte Carlo runs, which differ only in their log-fugacity.
    pub(crate) fn runs(&self) -> Vec<&Sampled> {
        match self {
            Self::Sampled(run) => vec![run],
            Self::Fugacities(runs) => runs.iter().map(|run| &run.1).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn samplers(&self) -> Vec<&Sampler> {
        self.runs().into_iter().map(|run| &run.sampler).collect()
    }

    pub(crate) fn samplers_mut(&mut self) -> Vec<&mut Sampler> {
        match self {
            Self::Sampled(run) => vec![&mut run.sampler],
            Self::Fugacities(runs) => runs.iter_mut().map(|run| &mut run.1.sampler).collect(),
            _ => Vec::new(),
        }
    }
}

impl Job {
    pub(crate) fn vertices(&self) -> Vertices {
        let names = match &self.work {
            Work::Scans(work) => work.names.clone(),
            Work::Plane(plane) => plane.names.clone(),
            Work::Null(work) => work.names.clone(),
            Work::Fit(work) => work.names.clone(),
            Work::Evolution(work) => work.names.clone(),
            Work::Lifetime(work) => work.names.clone(),
            Work::Search(work) => work.names.clone(),
            _ => self.work.runs().first().and_then(|run| run.names.clone()),
        };
        Vertices { names, attributes: self.attributes.clone(), ..Vertices::within(self.space()) }
    }

    /// That of its graphs, or of the smallest of them.
    pub(crate) fn space(&self) -> Option<Space> {
        match &self.work {
            Work::Scans(work) => work.scans.first().map(|scan| scan.size().space()),
            Work::Plane(plane) => plane.sheets.first()?.recipe.space().ok(),
            _ => self.size().map(Size::space),
        }
    }

    /// The same job for a part of its work.
    pub(crate) fn with(&self, work: Work) -> Self {
        Self {
            commands: self.commands.clone(),
            settings: self.settings.clone(),
            formula: self.formula.clone(),
            labels: self.labels.clone(),
            work,
            attributes: self.attributes.clone(),
            own_names: self.own_names.clone(),
            own_terms: self.own_terms.clone(),
            profiled: self.profiled.clone(),
            ..*self
        }
    }

    /// That of a diagram is the one at its first value.
    pub(crate) fn energy(&self) -> Outcome<Formula> {
        match &self.work {
            Work::Plane(plane) => {
                self.energy_at(plane, plane.cuts.first().map_or(0.0, |cut| cut.value))
            }
            _ => self.vertices().formula(&self.formula, &self.own_terms),
        }
    }

    pub(crate) fn energy_at(&self, plane: &Plane, value: f64) -> Outcome<Formula> {
        self.vertices().formula(&plane.formula_at(&self.formula, value)?, &self.own_terms)
    }

    pub(crate) fn sampler(&self) -> Option<&Sampler> {
        if let Work::Sampled(sampled) = &self.work { Some(&sampled.sampler) } else { None }
    }

    /// N and M, if the work has them.
    pub(crate) fn size(&self) -> Option<Size> {
        match &self.work {
            Work::Sampled(sampled) => Some(sampled.sampler.size()),
            Work::Exact(results) => Some(results.size),
            Work::Theory(question) => question.size,
            Work::Scans(_) | Work::Plane(_) => None,
            Work::Fugacities(runs) => runs.first().map(|run| run.1.sampler.size()),
            Work::Null(work) => Some(work.task.network().size()),
            Work::Fit(work) => Some(work.task.network().size()),
            Work::Evolution(work) => Some(work.task.largest_size()),
            Work::Lifetime(work) => Some(work.task.size()),
            Work::Search(work) => Size::within(work.task.problem().space().ok()?, 0).ok(),
        }
    }

    pub(crate) fn lengthen(&mut self, steps: u64) -> Outcome {
        self.work.samplers_mut().into_iter().try_for_each(|sampler| sampler.lengthen(steps))?;
        self.commands.push(format!("graphgas resume run --steps {steps}"));
        if let Ok(mut settings @ serde_json::Value::Object(_)) =
            serde_json::from_str(&self.settings)
        {
            settings["steps"] = steps.into();
            self.settings = settings.to_string();
        }
        Ok(())
    }

    pub(crate) fn is_finished(&self) -> bool {
        match &self.work {
            Work::Scans(work) => work
                .scans
                .iter()
                .enumerate()
                .all(|(index, scan)| scan.is_finished() || !work.is_own(index)),
            Work::Plane(plane) => plane.is_finished(),
            Work::Null(work) => work.task.is_finished(),
            Work::Fit(work) => work.task.is_finished(),
            Work::Evolution(work) => work.task.is_finished(),
            Work::Lifetime(work) => work.task.is_finished(),
            Work::Search(work) => work.task.is_finished(),
            work => work.samplers().into_iter().all(Sampler::is_finished),
        }
    }

    pub(crate) fn shard(&self) -> Shard {
        match &self.work {
            Work::Scans(work) => work.shard,
            Work::Plane(plane) => plane.shard,
            Work::Null(work) => work.task.shard(),
            Work::Evolution(work) => work.task.shard(),
            Work::Lifetime(work) => work.task.shard(),
            Work::Search(work) => work.task.shard(),
            work => work.samplers().first().map_or(Shard::WHOLE, |sampler| sampler.shard()),
        }
    }
}
