//! Version 1 of the checkpoint: these fields in this order, without names. It never changes.

use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::Size;
use graphgas_graph_io::Names;
use graphgas_mc_engine::SamplerV1;
use graphgas_store::{StoreError, migrate};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::question::{Form, GraphFormat, OutputFormat, Phi, SampledView, Show, View};

#[derive(Deserialize)]
pub(crate) struct JobV1 {
    commands: Vec<String>,
    settings: String,
    formula: String,
    format: Option<OutputFormat>,
    profile: Option<Phi>,
    degrees: bool,
    transition: bool,
    averages: bool,
    work: Work,
}

#[derive(Serialize, Deserialize)]
enum Work {
    Sampled(Box<Sampled>),
    Exact(ExactResults),
    Theory(TheoryQuestion),
}

#[derive(Serialize, Deserialize)]
struct Sampled {
    sampler: SamplerV1,
    names: Option<Names>,
    graph_format: GraphFormat,
}

#[derive(Serialize, Deserialize)]
struct ExactResults {
    size: Size,
    method: String,
    rows: Vec<ExactRow>,
}

#[derive(Serialize, Deserialize)]
struct ExactRow {
    temperature: Temperature,
    ln_z: f64,
    energy: f64,
    entropy: f64,
    heat_capacity: f64,
    phi_s: Option<f64>,
    phi_k: Option<f64>,
    profiles: Vec<(Phi, Vec<(u32, f64)>)>,
}

#[derive(Serialize, Deserialize)]
struct TheoryQuestion {
    size: Option<Size>,
    mean_degree: Option<f64>,
    temperatures: Vec<Temperature>,
    show: Show,
    form: Form,
}

impl JobV1 {
    pub(crate) fn migrate(self) -> Result<Job, StoreError> {
        let Self {
            commands,
            settings,
            formula,
            format,
            profile,
            degrees,
            transition,
            averages,
            work,
        } = self;
        let view = SampledView {
            view: View { format, profile },
            degrees,
            transition,
            averages,
            by_phase: false,
            states: false,
        };
        let mut job = Job {
            commands,
            settings,
            formula,
            labels: Vec::new(),
            printed: view.into(),
            work: migrate(&work)?,
            misread_at_zero: false,
            attributes: Vec::new(),
            own_names: Vec::new(),
            own_terms: Default::default(),
            profiled: Default::default(),
        };
        // The theory is worked out anew each time.
        if let (Ok(formula), Some(size)) = (job.formula.parse::<Formula>(), job.size()) {
            job.misread_at_zero =
                !matches!(work, Work::Theory(_)) && formula.has_finite_part_at_zero(size);
        }
        Ok(job)
    }
}
