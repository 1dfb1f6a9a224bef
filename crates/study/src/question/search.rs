//! The question for the best graph.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use graphgas_mc_engine::Shard;
use serde::{Serialize, Serializer};

use super::choices::{GraphFormat, OutputFormat};
use super::groups::{Constraints, FileOptions, Limits, Model, Watched};
use super::shard;
use super::values::{self, Steps};

/// The cyclic symmetries that a search tries: `auto`, `none`, or an order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Symmetry(pub(crate) graphgas_search::Symmetry);

impl FromStr for Symmetry {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(match (text, text.parse()) {
            ("auto", _) => graphgas_search::Symmetry::Auto,
            ("none", _) | (_, Ok(1)) => graphgas_search::Symmetry::None,
            (_, Ok(order @ 2..)) => graphgas_search::Symmetry::Order(order),
            _ => return Err("write auto, none, or the order of the symmetry, as 5".into()),
        }))
    }
}

impl Serialize for Symmetry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            graphgas_search::Symmetry::Order(order) => order.serialize(serializer),
            graphgas_search::Symmetry::None => "none".serialize(serializer),
            _ => "auto".serialize(serializer),
        }
    }
}

/// The graph of lowest energy. Without -M, --regular or kept degrees, the number of edges is free.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Optimize {
    /// The energy and the size
    #[command(flatten)]
    #[serde(flatten)]
    pub model: Model,
    /// What is held fixed
    #[command(flatten)]
    #[serde(flatten)]
    pub constraints: Constraints,
    /// A network to improve on. It gives N, and with --keep its edges or degrees
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,
    /// Stop at this energy or below
    #[arg(long, value_name = "ENERGY", allow_hyphen_values = true)]
    pub target: Option<f64>,
    /// The steps of all runs together, as 1e9. A step is the work of one attempted move [default: up to about a minute's, or twenty with --target]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub effort: Option<Steps>,
    /// Also search the graphs that have a cyclic symmetry of any order, or of this one [default: auto]
    #[arg(long, value_name = "auto|none|ORDER", allow_hyphen_values = true)]
    pub symmetry: Option<Symmetry>,
    /// What else is measured
    #[command(flatten)]
    #[serde(flatten)]
    pub watched: Watched,
    /// Store the best graph in a new file: .edges, .txt, .graphml, .gml or .g6. Further --graphs get -2, -3 and so on in their names
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    pub write: Option<PathBuf>,
    /// Store up to so many of the lowest graphs, no two of them isomorphic [default: 1]
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub graphs: Option<u64>,
    /// Independent runs [default: 4]
    #[arg(long, value_parser = values::count)]
    pub runs: Option<u64>,
    /// The seed of all randomness [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Do share I (from 0) of the runs. `{shard}` in --out becomes I
    #[arg(long, value_name = "I/COUNT|auto|auto/COUNT|auto:ARRAY", value_parser = shard::parse, requires = "seed")]
    #[serde(skip)]
    pub shard: Option<Shard>,
    /// How long the run may take
    #[command(flatten)]
    #[serde(skip)]
    pub limits: Limits,
    /// How results are printed [default: table]
    #[arg(long)]
    pub format: Option<OutputFormat>,
    /// The format of the graphs that --out stores
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    pub graph_format: GraphFormat,
    /// A new folder for the settings, results, graphs, checkpoint and report.html
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
    /// How a network file is read
    #[command(flatten)]
    #[serde(flatten)]
    pub file: FileOptions,
}
