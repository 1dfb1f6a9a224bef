//! A command's work with all that is needed to go on with it and to show it: what a checkpoint holds.

use graphgas_energies::{Formula, Hamiltonian, Temperature};
use graphgas_graph_core::Size;
use graphgas_graph_io::Names;
use graphgas_mc_engine::Sampler;
use serde::{Deserialize, Serialize};

use crate::args::{FormArg, GraphFormat, Phi, SampledView, Show};
use crate::failure::Outcome;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Job<S = Sampler> {
    /// The command lines that reproduce the work.
    pub commands: Vec<String>,
    /// The settings as a JSON object, for people and scripts.
    pub settings: String,
    pub formula: String,
    pub view: SampledView,
    pub work: Work<S>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Work<S = Sampler> {
    Sampled(Box<Sampled<S>>),
    Exact(Counted),
    Theory(Predicted),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Sampled<S = Sampler> {
    pub sampler: S,
    /// Those of the starting file.
    pub names: Option<Names>,
    pub graph_format: GraphFormat,
}

/// Exact results, kept whole as they may have taken long.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Counted {
    pub size: Size,
    pub method: String,
    pub rows: Vec<ExactRow>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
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
}

/// A question to the theory, which is quick to answer again.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Predicted {
    /// `None` for N → ∞.
    pub size: Option<Size>,
    pub mean_degree: Option<f64>,
    pub temperatures: Vec<Temperature>,
    pub show: Show,
    pub form: FormArg,
}

impl Job {
    /// The job of this process's command line. `seed` is one that the line lacks.
    pub(crate) fn new(
        formula: &str,
        settings: serde_json::Value,
        seed: Option<u64>,
        view: SampledView,
        work: Work,
    ) -> Self {
        // These flags change where and how fast the work is done, and not its results.
        const INCIDENTAL: [&str; 6] =
            ["--out", "--shard", "--threads", "--time-limit", "--checkpoint-every", "--cache-dir"];
        let mut given = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        let mut words = vec!["graphgas".to_owned()];
        while let Some(word) = given.next() {
            match word.split_once('=') {
                Some((flag, _)) if INCIDENTAL.contains(&flag) => {}
                None if INCIDENTAL.contains(&word.as_str()) => _ = given.next(),
                _ => words.push(word),
            }
        }
        words.extend(seed.into_iter().flat_map(|seed| ["--seed".into(), seed.to_string()]));
        let command = format!(
            "{} --out run",
            words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
        );
        Self {
            commands: vec![command],
            settings: settings.to_string(),
            formula: formula.to_owned(),
            view,
            work,
        }
    }

    pub(crate) fn sampler(&self) -> Option<&Sampler> {
        if let Work::Sampled(sampled) = &self.work { Some(&sampled.sampler) } else { None }
    }

    pub(crate) fn sampler_mut(&mut self) -> Option<&mut Sampler> {
        if let Work::Sampled(sampled) = &mut self.work { Some(&mut sampled.sampler) } else { None }
    }

    pub(crate) fn lengthen(&mut self, steps: u64) -> Outcome {
        self.sampler_mut().map_or(Ok(()), |sampler| sampler.lengthen(steps))?;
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
        self.sampler().is_none_or(Sampler::is_finished)
    }
}

/// A word as a shell needs it.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:/=+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The energy for every graph that the sampler can reach.
pub(crate) fn tabulate(formula: &Formula, sampler: &Sampler) -> Outcome<Hamiltonian> {
    let largest = sampler.settings().largest_size();
    Ok(if sampler.is_grand_canonical() {
        formula.tabulate_up_to(largest)?
    } else {
        formula.tabulate(largest)?
    })
}

/// Temperatures as JSON, which has no infinity.
pub(crate) fn json_list(temperatures: &[Temperature]) -> serde_json::Value {
    let value = |temperature: &Temperature| match temperature.value() {
        f64::INFINITY => serde_json::Value::from("inf"),
        finite => finite.into(),
    };
    temperatures.iter().map(value).collect()
}
