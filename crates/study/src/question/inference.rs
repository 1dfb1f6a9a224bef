//! The questions about one network.

use std::path::PathBuf;

use clap::Args;
use graphgas_mc_engine::Shard;
use serde::Serialize;

use super::choices::{Keep, Moves, OutputFormat};
use super::groups::{Limits, OnNetwork};
use super::shard;
use super::values::{self, Steps};

/// A network against random graphs that keep its degrees, or its number of edges.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Null {
    /// A formula to compare, as triangles or 'r: assortativity'. It may be repeated [default: a standard set]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub measure: Vec<String>,
    /// What the random graphs share with the network. connected combines with either other [default: degrees]
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    pub keep: Vec<Keep>,
    /// Go out to observed values that plain samples hardly reach, and give ln p
    #[arg(long)]
    pub tail: bool,
    /// The number of samples [default: from 2000 to 40000, as they are dear or cheap]
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub samples: Option<u64>,
    /// Attempted moves of each chain after burn-in, as 250000, 1e8 or 500N [default: chosen by the run]
    #[arg(long, allow_hyphen_values = true)]
    pub steps: Option<Steps>,
    /// Attempted moves before the first sample [default: chosen by the run]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub burn_in: Option<Steps>,
    /// Attempted moves between samples [default: chosen by the run]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub every: Option<Steps>,
    /// The cap on each chain [default: 4e8 or 40000M if that is more; for a tail, about 40 s in all]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub max_steps: Option<Steps>,
    /// How edges move [default: auto]
    #[arg(long)]
    pub moves: Option<Moves>,
    /// Independent runs [default: 4]
    #[arg(long)]
    pub runs: Option<u32>,
    /// Do share I (from 0) of the tails, or of the runs if --steps is given. `{shard}` in --out becomes I
    #[arg(long, value_name = "I/COUNT|auto|auto/COUNT|auto:ARRAY", value_parser = shard::parse, requires = "seed")]
    #[serde(skip)]
    pub shard: Option<Shard>,
    /// The network and the output
    #[command(flatten)]
    #[serde(flatten)]
    pub common: OnNetwork,
}

/// The maximum-likelihood coefficients of some terms for a network.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The terms, as "edges + nodematch('club') + gwesp(0.5)". The weight is exp(Σ coefficient · term)
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub terms: String,
    /// What all graphs of the model share with the network. It may be repeated [default: only the vertices]
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    pub keep: Vec<Keep>,
    /// Run this many times as long. Monte Carlo errors fall as its root [default: 1]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    pub effort: Option<f64>,
    /// Estimate this constant of --set, starting from its value there. It may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub free: Vec<String>,
    /// The pairs that were not observed: a list, a matrix, or a column of those who did not answer. NA in the network means the same
    #[arg(long, value_name = "FILE")]
    pub missing: Option<PathBuf>,
    /// Take only graphs in which no degree is above this
    #[arg(long, value_name = "K")]
    pub max_degree: Option<u32>,
    /// The same for the arcs that a vertex sends, or for the degrees of the first mode
    #[arg(long, value_name = "K")]
    pub max_out: Option<u32>,
    /// The same for the arcs that it receives, or for the second mode
    #[arg(long, value_name = "K")]
    pub max_in: Option<u32>,
    /// Print the likeliest of the unobserved pairs, or else of the absent ones, in place of the coefficients
    #[arg(long)]
    pub predict: bool,
    /// How many of them [default: 100000 unobserved pairs, or 1000 absent ones]
    #[arg(long, value_name = "COUNT", value_parser = values::count, requires = "predict")]
    pub top: Option<u64>,
    /// Also check the fitted model by this formula. It may be repeated
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub measure: Vec<String>,
    /// The network and the output
    #[command(flatten)]
    #[serde(flatten)]
    pub common: OnNetwork,
}

/// A stored fit as a model: its graphs, goodness of fit, predictions and covariance.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Fitted {
    /// The folder of a fit, which is left as it is
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Draw so many new graphs, for --goodness or to store under --out
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub graphs: Option<u64>,
    /// Print the goodness of fit, with p-values, in place of the coefficients
    #[arg(long, group = "table")]
    pub goodness: bool,
    /// Print the covariance of the coefficients
    #[arg(long, group = "table")]
    pub covariance: bool,
    /// Print the likeliest of the unobserved pairs, or else of the absent ones
    #[arg(long, group = "table")]
    pub predict: bool,
    /// How many of them [default: 100000 unobserved pairs, or 1000 absent ones]
    #[arg(long, value_name = "COUNT", value_parser = values::count, requires = "predict")]
    pub top: Option<u64>,
    /// Also check the model by this formula. It may be repeated
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub measure: Vec<String>,
    /// The seed of what is drawn [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// How long it may take
    #[command(flatten)]
    pub limits: Limits,
    /// How results are printed [default: table]
    #[arg(long)]
    pub format: Option<OutputFormat>,
    /// A new folder for the fit with its new graphs, tables and report.html
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

/// Stored fits of one network, ranked by their information criteria.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Compare {
    /// The folders of the fits
    #[arg(value_name = "DIR", required = true)]
    pub folders: Vec<PathBuf>,
    /// Print their coefficients and standard errors side by side
    #[arg(long)]
    pub coefficients: bool,
    /// How results are printed [default: table]
    #[arg(long)]
    pub format: Option<OutputFormat>,
}
