//! The question of each command.

use std::path::PathBuf;

use clap::Args;
use graphgas_energies::Temperature;
use graphgas_mc_engine::Shard;
use serde::Serialize;

use super::choices::{Counting, Form, OutputFormat, Over, Scanned, Show, Swaps};
use super::fugacity::Fugacity;
use super::groups::{
    Cache, Constants, Constraints, FileOptions, GraphKind, GraphSize, Limits, Model, Output,
    SampledView, Sampling, View, Watched,
};
use super::shard;
use super::values::{self, Across, Interval, Numbers, Pairs, Steps, Temperatures, Times};

/// Takes the name `--profile` from the flag of a [`View`], which holds only an order parameter.
fn renamed(profile: clap::Arg) -> clap::Arg {
    profile.long("profile-phi").hide(true)
}

/// Independent Monte Carlo chains at each temperature.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Simulate {
    /// The energy and the size
    #[command(flatten)]
    #[serde(flatten)]
    pub model: Model,
    /// Temperatures, as 2 or 1,1.5,2 or 150:250:21 (from, to, count) or 1:100:5:log or inf
    #[arg(short = 'T', long, value_name = "LIST", allow_hyphen_values = true)]
    pub temperature: Temperatures,
    /// The chains and their output
    #[command(flatten)]
    #[serde(flatten)]
    pub sampling: Sampling,
    /// A variable number of edges
    #[command(flatten)]
    #[serde(flatten)]
    pub fugacity: Fugacity,
    /// Look for no other phase than the one that the chains are in. `stable` is then empty
    #[arg(long, conflicts_with = "by_phase", help_heading = "Sampling")]
    pub no_scouts: bool,
    /// Store so many practically independent graphs of each temperature under --out
    #[arg(long, value_name = "COUNT", value_parser = values::count, help_heading = "Output")]
    pub graphs: Option<u64>,
}

/// Parallel tempering over a ladder of temperatures.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Temper {
    /// Move the inner temperatures during burn-in, until the swap rates are equal
    #[arg(long)]
    pub tune_ladder: bool,
    /// Which neighbours try to swap
    #[arg(long, value_enum, default_value_t)]
    pub swaps: Swaps,
    /// What it shares with a plain simulation
    #[command(flatten)]
    #[serde(flatten)]
    pub common: Simulate,
}

/// A graph carried through a schedule of temperatures.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Anneal {
    /// The energy and the size
    #[command(flatten)]
    #[serde(flatten)]
    pub model: Model,
    /// The schedule, in order, as 0.8 or 3,2,1 or 20:2:19 (from, to, count)
    #[arg(short = 'T', long, value_name = "LIST", allow_hyphen_values = true)]
    pub temperature: Temperatures,
    /// Return through the same temperatures, for a hysteresis loop
    #[arg(long)]
    pub and_back: bool,
    /// Store the graph and its degree distribution at these steps, as 600N or 0:2000N:5
    #[arg(long, value_name = "LIST", requires = "out")]
    pub snapshots: Option<Times>,
    /// The chains and their output
    #[command(flatten)]
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// A flat-histogram run, which gives every temperature, ln Z and the transition.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(mut_arg("profile", renamed))]
#[non_exhaustive]
pub struct Density {
    /// The energy and the size
    #[command(flatten)]
    #[serde(flatten)]
    pub model: Model,
    /// The temperatures to report, as 2 or 1,1.5,2 or 150:250:21 or inf [default: around the transition]
    #[arg(short = 'T', long, value_name = "LIST", allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    /// The quantity whose histogram is made flat, if it is one of these
    #[arg(skip)]
    pub over: Option<Over>,
    /// The quantity whose histogram is made flat: energy, phi-s, phi-k or any formula [default: the order parameter if it fixes the energy, or else the energy]
    #[arg(long = "over", value_name = "FORMULA", allow_hyphen_values = true)]
    #[serde(rename = "over", skip_serializing_if = "Option::is_none")]
    pub over_formula: Option<String>,
    /// The values of the profile, or the energies, that must be covered and are printed [default: all]
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    pub range: Option<Interval>,
    /// Leave out the energies below those of this temperature
    #[arg(long, value_name = "T", value_parser = values::temperature, allow_hyphen_values = true)]
    pub lowest_temperature: Option<Temperature>,
    /// The chains and their output
    #[command(flatten)]
    #[serde(flatten)]
    pub sampling: Sampling,
    /// Print the whole distribution of phi-s, phi-k, energy or any formula in place of the averages
    #[arg(
        id = "profiled",
        long = "profile",
        value_name = "FORMULA",
        allow_hyphen_values = true,
        group = "table",
        help_heading = "Output"
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    /// A variable number of edges
    #[command(flatten)]
    #[serde(flatten)]
    pub fugacity: Fugacity,
}

/// The transitions of an energy and the phases between them.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Phases {
    /// The energy and the size
    #[command(flatten)]
    #[serde(flatten)]
    pub model: Model,
    /// Several numbers of vertices, as 500,1000,2000, in place of -N. They go with --mean-degree
    #[arg(long, value_name = "N,N,...", value_delimiter = ',', value_parser = values::count, conflicts_with_all = ["nodes", "edges"])]
    pub sizes: Vec<u64>,
    /// Print the limit N → ∞ and the exponents [default sizes: 500, 1000, … 16000; with a log-fugacity 16, 32, … 128]
    #[arg(long, conflicts_with_all = ["nodes", "edges"])]
    pub scaling: bool,
    /// What is varied
    #[arg(long, value_enum, default_value_t)]
    pub scan: Scanned,
    /// The temperature of a scan along the log-fugacity
    #[arg(short = 'T', long, value_name = "T", value_parser = values::temperature, allow_hyphen_values = true)]
    pub temperature: Option<Temperature>,
    /// Let the number of edges vary along the temperature, with the weight exp(-E/T + NU·M)
    #[arg(long, value_name = "NU", allow_hyphen_values = true)]
    pub log_fugacity: Option<f64>,
    /// Scan at each value of a second parameter: mean-degree, temperature, log-fugacity or a constant of the energy, as J=0.6:2:8
    #[arg(long, value_name = "NAME=LIST")]
    pub across: Option<Across>,
    /// Locate the critical and triple points of that diagram, and print them in place of its lines
    #[arg(long, requires = "across")]
    pub points: bool,
    /// A table of vertex attributes for the energy. Its rows are the vertices
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sizes", "scaling"])]
    pub attributes: Option<PathBuf>,
    /// A number for each pair of those vertices, by a name for edge_sum and edgecov. It may be repeated
    #[arg(long, value_name = "NAME=FILE", conflicts_with_all = ["sizes", "scaling"])]
    pub pairs: Vec<Pairs>,
    /// What is held fixed
    #[command(flatten)]
    #[serde(flatten)]
    pub constraints: Constraints,
    /// The network whose degrees --keep degrees keeps
    #[arg(long, value_name = "FILE", requires = "keep", conflicts_with_all = ["sizes", "scaling"])]
    pub start: Option<PathBuf>,
    /// What else is measured, and may tell phases apart
    #[command(flatten)]
    #[serde(flatten)]
    pub watched: Watched,
    /// Sample even where counting exactly would be quick
    #[arg(long)]
    pub no_counting: bool,
    /// The seed of all randomness [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Do share I (from 0) of the sizes, or the share of this Slurm array task or MPI rank. `{shard}` in --out becomes I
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
    /// A new folder for the settings, results, graphs, checkpoint and report.html
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
}

/// Exact thermodynamics.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(mut_arg("profile", renamed))]
#[non_exhaustive]
pub struct Exact {
    /// The energy and the size
    #[command(flatten)]
    #[serde(flatten)]
    pub model: Model,
    /// Temperatures, as 2 or 1,1.5,2 or 150:250:21 (from, to, count) or 1:100:5:log or inf. --states needs none
    #[arg(
        short = 'T',
        long,
        value_name = "LIST",
        allow_hyphen_values = true,
        required = false,
        required_unless_present = "states",
        default_value_if("states", "true", "inf")
    )]
    pub temperature: Temperatures,
    /// Sum over all numbers of edges, with the weight exp(-E/T + NU·M), at one NU or a list as for -T. Leave out -M
    #[arg(long, value_name = "NU", allow_hyphen_values = true)]
    pub log_fugacity: Option<Numbers>,
    /// How to count [default: topologies up to 12 edges, and then a method that takes the energy]
    #[arg(long)]
    pub method: Option<Counting>,
    /// What else is measured
    #[command(flatten)]
    #[serde(flatten)]
    pub watched: Watched,
    /// What is printed
    #[command(flatten)]
    #[serde(flatten)]
    pub view: View,
    /// Print the distribution of phi-s, phi-k, energy or any formula in place of the averages
    #[arg(
        id = "profiled",
        long = "profile",
        value_name = "FORMULA",
        allow_hyphen_values = true,
        group = "table"
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    /// Print the density of states ln g(E) in place of the averages
    #[arg(long, group = "table")]
    pub states: bool,
    /// The values of the profile, or the energies, that are printed [default: all]
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    pub range: Option<Interval>,
    /// A new folder for the settings, results, histograms and report.html
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
    /// The cache of topologies
    #[command(flatten)]
    #[serde(skip)]
    pub cache: Cache,
}

/// The isomorphism classes of graphs with M edges.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Topologies {
    /// The size
    #[command(flatten)]
    pub size: GraphSize,
    /// With -T, adds each class's energy and probability and lists the likeliest first
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, requires = "temperature")]
    pub energy: Option<String>,
    /// The constants of the formulas
    #[command(flatten)]
    pub constants: Constants,
    /// The temperature
    #[arg(short = 'T', long, value_name = "T", value_parser = values::temperature, allow_hyphen_values = true, requires = "energy")]
    pub temperature: Option<Temperature>,
    /// List only so many classes: the likeliest, or without an energy those with the most labellings
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub top: Option<u64>,
    /// How results are printed
    #[arg(long, value_enum, default_value_t)]
    pub format: OutputFormat,
    /// The cache of topologies
    #[command(flatten)]
    pub cache: Cache,
}

/// The analytical predictions.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[non_exhaustive]
pub struct Theory {
    /// An energy with one kind of term: f(smax), sum(f(s)), f(kmax) or sum(f(k))
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: Option<String>,
    /// The constants of the formulas
    #[command(flatten)]
    #[serde(flatten)]
    pub constants: Constants,

    /// The size
    #[command(flatten)]
    #[serde(flatten)]
    pub size: GraphSize,
    /// Temperatures, as 2 or 1,1.5,2 or 150:250:21 (from, to, count) or 1:100:5:log or inf
    #[arg(short = 'T', long, value_name = "LIST", allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    /// What to print [default: phases with -T, and transitions without]
    #[arg(long, group = "table")]
    pub show: Option<Show>,
    /// How graphs are counted
    #[arg(long, value_enum, default_value_t)]
    pub form: Form,
    /// What is printed
    #[command(flatten)]
    #[serde(flatten)]
    pub view: View,
    /// A new folder for the settings, results and report.html
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
}

/// What a network file holds.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Inspect {
    /// A network in any of the formats of --input-format, gzipped or not
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    /// The constants of the formulas
    #[command(flatten)]
    pub constants: Constants,
    /// Also give this energy of the graph
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: Option<String>,
    /// What else is measured
    #[command(flatten)]
    pub watched: Watched,
    /// Add isolated vertices to make this many
    #[arg(short = 'N', long, value_name = "N", value_parser = values::count)]
    pub nodes: Option<u64>,
    /// The kind of graph
    #[command(flatten)]
    pub kind: GraphKind,
    /// How results are printed
    #[arg(long, value_enum, default_value_t)]
    pub format: OutputFormat,
    /// Write the cleaned graph to a new .edges, .txt, .graphml, .gml, .g6 or .d6 file
    #[arg(long, value_name = "FILE")]
    pub write: Option<PathBuf>,
    /// How a network file is read
    #[command(flatten)]
    pub file: FileOptions,
}

/// Goes on with a stored run, or lengthens it.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Resume {
    /// The run's folder. `{shard}` in it becomes the index of this Slurm task or MPI rank
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Which shard that is, if this is only a part of its array [default: auto]
    #[arg(long, value_name = "I/COUNT|auto|auto/COUNT|auto:ARRAY", value_parser = shard::parse)]
    pub shard: Option<Shard>,
    /// Lengthen the run to this many steps after burn-in in all. In anneal, the last temperature goes on
    #[arg(long, allow_hyphen_values = true)]
    pub steps: Option<Steps>,
    /// For density, print these temperatures. The folder keeps its own
    #[arg(short = 'T', long, value_name = "LIST", allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    /// How long the run may take
    #[command(flatten)]
    pub limits: Limits,
    /// What is printed
    #[command(flatten)]
    pub view: SampledView,
}

/// Combines the shards of a run.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Merge {
    /// The folders of all the shards, in any order
    #[arg(value_name = "DIR", required = true)]
    pub folders: Vec<PathBuf>,
    /// What is printed and stored
    #[command(flatten)]
    pub output: Output,
}

/// Rebuilds a stored run's `report.html`.
#[derive(Debug, Clone, Default, Args)]
#[non_exhaustive]
pub struct Report {
    /// The run's folder
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
}
