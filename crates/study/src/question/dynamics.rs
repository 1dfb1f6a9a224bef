//! The questions about graphs in time.

use std::path::PathBuf;

use clap::Args;
use graphgas_mc_engine::Shard;
use serde::Serialize;

use super::choices::{GraphFormat, Hop, OutputFormat};
use super::groups::{Constants, FileOptions, GraphKind, GraphSize, Limits, Watched};
use super::shard;
use super::values::{self, Numbers, Origin, Steps, Temperatures};

/// What the commands on graphs in time share.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct InTime {
    /// The constants of the formulas
    #[command(flatten)]
    #[serde(flatten)]
    pub constants: Constants,
    /// The size of the start
    #[command(flatten)]
    #[serde(flatten)]
    pub size: GraphSize,
    /// The kind of graph
    #[command(flatten)]
    #[serde(flatten)]
    pub kind: GraphKind,
    /// The first graph [default: random; for growth without -N, the smallest clique that serves]
    #[arg(long, value_name = "random|star|clique|FILE", value_hint = clap::ValueHint::FilePath)]
    pub start: Option<Origin>,
    /// The move that each edge is offered at rate 1 [default: relocate]
    #[arg(long)]
    pub moves: Option<Hop>,
    /// Offer each pair a flip at rate 1 in their place, with the weight exp(-E/T + NU·M). -M is then the start [default: 0]. lifetime takes a list
    #[arg(long, value_name = "NU", allow_hyphen_values = true, conflicts_with = "moves")]
    pub log_fugacity: Option<Numbers>,
    /// The number of edges at which flips end in an error [default: 1e6, 10N, or 4 times the start or the mean at E = 0]
    #[arg(long, value_name = "M", value_parser = values::count, requires = "log_fugacity")]
    pub max_edges: Option<u64>,
    /// What else is measured
    #[command(flatten)]
    #[serde(flatten)]
    pub watched: Watched,
    /// Independent runs [default: 32; 16 for growth]
    #[arg(long, value_parser = values::count)]
    pub runs: Option<u64>,
    /// The seed of all randomness [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Do share I (from 0) of the runs of evolve, or of the rows of lifetime. `{shard}` in --out becomes I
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

/// What comes with each new vertex. A fraction is the chance of one more.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(next_help_heading = "Growth")]
#[non_exhaustive]
pub struct Growing {
    /// Add vertices, and look at these sizes, as 1e6 or 100:1e6:9:log
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub grow_to: Option<Numbers>,
    /// The edges of a new vertex to distinct old ones. Here and below, a fraction is a chance [default: 1]
    #[arg(long, value_name = "EDGES", allow_negative_numbers = true)]
    pub attach: Option<f64>,
    /// The weight of an old vertex: a formula of k, age and u, a uniform number drawn at birth [default: 1]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub kernel: Option<String>,
    /// The edges between random vertices that follow each new one [default: 0]
    #[arg(long, value_name = "EDGES", allow_negative_numbers = true)]
    pub new_edges: Option<f64>,
    /// The attempted moves under --energy at -T that follow those [default: 0]
    #[arg(long, value_name = "MOVES", allow_negative_numbers = true)]
    pub rewire: Option<f64>,
}

/// Independent runs in physical time, or of a graph that grows.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Evolve {
    /// The energy: any function of terms such as sum(f(k)), sum(f(s)), edge_sum(f), kmax, smax and triangles [default: 0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: Option<String>,
    /// The temperature, as 0.84 or inf
    #[arg(short = 'T', long, value_name = "T", allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    /// Look at these times, as 10 or 0:100:11 (from, to, count) or 1:1e4:9:log. In one unit each edge gets one offer
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub time: Option<Numbers>,
    /// Print the degree distributions, with the exponents of their tails, in place of the averages
    #[arg(long)]
    pub degrees: bool,
    /// Store the last graphs of so many runs under --out
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub graphs: Option<u64>,
    /// The start, the moves, the runs and the output
    #[command(flatten)]
    #[serde(flatten)]
    pub common: InTime,
    /// The growth
    #[command(flatten)]
    #[serde(flatten)]
    pub growing: Growing,
}

/// The mean time until a graph meets a condition, or leaves its phase.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Lifetime {
    /// The energy: any function of terms such as sum(f(k)), sum(f(s)), edge_sum(f), kmax, smax and triangles
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: String,
    /// Temperatures, as 2 or 1,1.5,2 or 150:250:21 (from, to, count) or 1:100:5:log or inf
    #[arg(short = 'T', long, value_name = "LIST", allow_hyphen_values = true)]
    pub temperature: Temperatures,
    /// What ends the time, as 'kmax>=50' or '(triangles>9)*(smax<30)' [default: being in another phase]
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// The standard error that is sought in ln_time [default: 0.05, or down to 0.01 where that is cheap]
    #[arg(long, value_name = "ERROR", allow_negative_numbers = true)]
    pub precision: Option<f64>,
    /// About the most attempted moves for each row [default: 4e9, or 1e6(N + M) if that is more]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub max_steps: Option<Steps>,
    /// The start, the moves, the runs and the output
    #[command(flatten)]
    #[serde(flatten)]
    pub common: InTime,
}
