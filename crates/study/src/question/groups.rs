//! Groups of settings that several questions have.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use graphgas_graph_io::Separator;
use graphgas_mc_engine::Shard;
use serde::Serialize;

use super::choices::{GraphFormat, InputFormat, Keep, Moves, OutputFormat, Phi};
use super::shard;
use super::values::{self, Constant, Origin, Pairs, Steps};

/// N, and M or the mean degree.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct GraphSize {
    /// The number of vertices. With a file, it adds isolated ones
    #[arg(short = 'N', long, value_name = "N", value_parser = values::count, allow_negative_numbers = true)]
    pub nodes: Option<u64>,
    /// The number of edges
    #[arg(short = 'M', long, value_name = "M", value_parser = values::count, allow_negative_numbers = true)]
    pub edges: Option<u64>,
    /// The mean degree 2M/N, in place of -M
    #[arg(long, value_name = "K", conflicts_with = "edges", allow_negative_numbers = true)]
    pub mean_degree: Option<f64>,
}

/// Whether graphs are directed or have two modes. Without these they are simple and undirected.
#[derive(Debug, Clone, Copy, Default, Args, Serialize)]
#[non_exhaustive]
pub struct GraphKind {
    /// Edges are arcs, and -M counts them. The degree k is kin + kout
    #[arg(long)]
    pub directed: bool,
    /// Edges join only vertices of different modes, which a file or --modes gives
    #[arg(long)]
    pub two_mode: bool,
    /// Two modes of so many vertices, in place of -N. With a file, it adds isolated ones
    #[arg(long, value_name = "A,B", value_parser = values::modes)]
    #[serde(serialize_with = "values::write_columns")]
    pub modes: Option<[u64; 2]>,
}

/// The numbers that formulas call by name.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Constants {
    /// Let formulas use a constant, as J=1.5. It may be repeated
    #[arg(long, value_name = "NAME=NUMBER", value_delimiter = ',')]
    pub set: Vec<Constant>,
}

/// An energy and a size.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// The energy: any function of terms such as sum(f(k)), sum(f(s)), edge_sum(f), kmax, smax and triangles
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: String,
    /// The constants of the formulas
    #[command(flatten)]
    #[serde(flatten)]
    pub constants: Constants,

    /// The size
    #[command(flatten)]
    #[serde(flatten)]
    pub size: GraphSize,
    /// The kind of graph
    #[command(flatten)]
    #[serde(flatten)]
    pub kind: GraphKind,
}

/// What a sampled ensemble holds fixed besides N and M.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Constraints {
    /// Take only graphs with the degrees of --start FILE, with its mutual pairs too, or only connected ones. It may be repeated
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    pub keep: Vec<Keep>,
    /// Keep all degrees at K, in place of -M. Those of arcs are kin and kout, and of two modes those of the first
    #[arg(long, value_name = "K", value_parser = values::count, allow_negative_numbers = true)]
    pub regular: Option<u64>,
    /// Keep the degrees of this network. Unlike --start FILE, it leaves the starts to the run
    #[arg(long, value_name = "FILE", conflicts_with = "regular")]
    pub degrees_of: Option<PathBuf>,
}

/// What the commands on a given network share.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct OnNetwork {
    /// A network in any of the formats of --input-format, gzipped or not
    #[arg(value_name = "FILE")]
    pub network: PathBuf,
    /// More networks. Each is taken as if it were alone, and one table has them all
    #[arg(value_name = "FILE")]
    #[serde(skip)]
    pub others: Vec<PathBuf>,
    /// Print the table of several networks, with its columns network and reason, even for one
    #[arg(long)]
    #[serde(skip)]
    pub by_network: bool,
    /// Add isolated vertices to make this many
    #[arg(short = 'N', long, value_name = "N", value_parser = values::count)]
    pub nodes: Option<u64>,
    /// The kind of graph
    #[command(flatten)]
    #[serde(flatten)]
    pub kind: GraphKind,
    /// The constants of the formulas
    #[command(flatten)]
    #[serde(flatten)]
    pub constants: Constants,
    /// The seed of all randomness [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Store so many practically independent graphs under --out
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub graphs: Option<u64>,
    /// The format of those graphs [default: edges, or graphml if the vertices have attributes]
    #[arg(long, value_name = "FORMAT")]
    pub graph_format: Option<GraphFormat>,
    /// How long the run may take
    #[command(flatten)]
    #[serde(skip)]
    pub limits: Limits,
    /// How results are printed [default: table]
    #[arg(long)]
    pub format: Option<OutputFormat>,
    /// A new folder for the settings, results, graphs, checkpoint and report.html
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
    /// How a network file is read
    #[command(flatten)]
    #[serde(flatten)]
    pub file: FileOptions,
}

/// What all samplers share.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(next_help_heading = "Sampling")]
#[non_exhaustive]
pub struct Sampling {
    /// What else is measured
    #[command(flatten)]
    #[serde(flatten)]
    pub watched: Watched,
    /// What is held fixed
    #[command(flatten)]
    #[serde(flatten)]
    pub constraints: Constraints,
    /// Attempted moves of each chain after burn-in, as 250000, 1e8 or 500N [default: chosen by the run]
    #[arg(long, allow_hyphen_values = true)]
    pub steps: Option<Steps>,
    /// Attempted moves before the first measurement [default: chosen by the run; 0 for anneal]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub burn_in: Option<Steps>,
    /// Attempted moves between measurements, and between swaps in temper [default: about 2(N + M)]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub every: Option<Steps>,
    /// The cap for a run that chooses its own length [default: 4e8 or 80000(N + M) if that is more; 1e9 for density]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    pub max_steps: Option<Steps>,
    /// How edges move [default: auto; relocate or swap for anneal]
    #[arg(long)]
    pub moves: Option<Moves>,
    /// The first graph [default: random, star and clique in turn; random for anneal]
    #[arg(long, value_name = "random|star|clique|FILE", value_hint = clap::ValueHint::FilePath)]
    pub start: Option<Origin>,
    /// Independent runs [default: 4]
    #[arg(long)]
    pub runs: Option<u32>,
    /// The seed of all randomness [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Do share I (from 0) of the work, or the share of this Slurm array task or MPI rank. `{shard}` in --out becomes I
    #[arg(long, value_name = "I/COUNT|auto|auto/COUNT|auto:ARRAY", value_parser = shard::parse, requires = "seed")]
    #[serde(skip)]
    pub shard: Option<Shard>,
    /// The format of the graphs that --out stores
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    pub graph_format: GraphFormat,
    /// How long the run may take
    #[command(flatten)]
    #[serde(skip)]
    pub limits: Limits,
    /// What is printed and stored
    #[command(flatten)]
    #[serde(flatten)]
    pub output: Output,
    /// How a network file is read
    #[command(flatten)]
    #[serde(flatten)]
    pub file: FileOptions,
}

/// How long a run may take.
#[derive(Debug, Clone, Copy, Default, Args)]
#[non_exhaustive]
pub struct Limits {
    /// Stop with partial results before this time is up, as 90s, 15m, 2.5h, 59:30, 02:30:00 or 1-12. A bare number is seconds
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    pub time_limit: Option<Duration>,
    /// The time between checkpoints in the run's folder [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    pub checkpoint_every: Option<Duration>,
}

/// What is printed. A stored run remembers it.
#[derive(Debug, Clone, Copy, Default, Args, Serialize)]
#[non_exhaustive]
pub struct View {
    /// How results are printed [default: table]
    #[arg(long)]
    pub format: Option<OutputFormat>,
    /// Print the distribution of an order parameter in place of the averages
    #[arg(long, value_name = "PHI", group = "table")]
    pub profile: Option<Phi>,
}

/// What is printed of a sampled run.
#[derive(Debug, Clone, Copy, Default, Args, Serialize)]
#[non_exhaustive]
pub struct SampledView {
    /// What is printed
    #[command(flatten)]
    #[serde(flatten)]
    pub view: View,
    /// Print the degree distribution in place of the averages (not for density)
    #[arg(long, group = "table")]
    pub degrees: bool,
    /// Print the transition in place of the averages (only for density)
    #[arg(long, group = "table")]
    pub transition: bool,
    /// Print the density of states ln g(E) in place of the averages (only for density)
    #[arg(long, group = "table")]
    pub states: bool,
    /// Weigh and sample every phase that is found, and print a row for each (only for simulate and temper)
    #[arg(long, group = "table")]
    pub by_phase: bool,
    /// Print the averages, whatever a stored run printed
    #[arg(long, group = "table")]
    pub averages: bool,
}

/// What is printed and stored of a sampled run.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(next_help_heading = "Output")]
#[non_exhaustive]
pub struct Output {
    /// What is printed
    #[command(flatten)]
    #[serde(flatten)]
    pub view: SampledView,
    /// A new folder for the settings, results, series, histograms, graphs, checkpoint and report.html
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
}

/// Settles what a network file leaves open.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(next_help_heading = "Network files")]
#[non_exhaustive]
pub struct FileOptions {
    /// A table of vertex attributes, with a header and a column of names. Without a network, its rows are the vertices
    #[arg(long, value_name = "FILE")]
    pub attributes: Option<PathBuf>,
    /// A number for each pair, by a name for edge_sum and edgecov: a matrix, a list of pairs, or a network. It may be repeated
    #[arg(long, value_name = "NAME=FILE")]
    pub pairs: Vec<Pairs>,
    /// The file's format [default: told from its content and its extension]
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<InputFormat>,
    /// What separates the columns of an edge list: space, tab, comma, semicolon or one character
    #[arg(long, value_parser = values::separator)]
    #[serde(serialize_with = "values::write_separator")]
    pub separator: Option<Separator>,
    /// The number of title and header rows of an edge list, not counting comments and empty rows
    #[arg(long, value_name = "ROWS")]
    pub skip_rows: Option<usize>,
    /// The two columns of an edge list that hold the vertices, counted from 1
    #[arg(long, value_name = "A,B", value_parser = values::columns)]
    #[serde(serialize_with = "values::write_columns")]
    pub columns: Option<[usize; 2]>,
    /// The same two columns by their headings, in any letter case
    #[arg(long, value_name = "A,B")]
    pub ends: Option<String>,
    /// The column of an edge list in which 0 is no edge and NA an unknown pair: its heading, its number, or none
    #[arg(long, value_name = "COLUMN")]
    pub tie_column: Option<String>,
    /// The sheet of a workbook: its name, or its number from 1
    #[arg(long)]
    pub sheet: Option<String>,
    /// The variable of a MATLAB file, the array of an .npz, or the network of a Pajek project
    #[arg(long, value_name = "NAME")]
    pub variable: Option<String>,
    /// Read rows that begin with # or % as edges
    #[arg(long)]
    pub no_comments: bool,
    /// The text encoding, such as windows-1250 or shift_jis
    #[arg(long)]
    pub encoding: Option<String>,
}

/// The cache of topologies.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Cache {
    /// Where tables past 12 edges are kept [default: $GRAPHGAS_CACHE_DIR, or graphgas in the user's cache folder]
    #[arg(long, value_name = "DIR")]
    pub cache_dir: Option<PathBuf>,
}

/// Formulas to measure.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Watched {
    /// Also measure this formula, as triangles or 'r: assortativity' (a label for its column). It may be repeated
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub measure: Vec<String>,
}

impl Model {
    /// This energy on graphs with N vertices and M edges.
    pub fn new(energy: impl Into<String>, nodes: u64, edges: u64) -> Self {
        let size = GraphSize { nodes: Some(nodes), edges: Some(edges), mean_degree: None };
        Self { energy: energy.into(), size, ..Self::default() }
    }
}

impl Limits {
    pub(crate) fn checkpoint_interval(self) -> Duration {
        self.checkpoint_every.unwrap_or(Duration::from_secs(60))
    }
}
