//! The command line.

mod shared;
pub(crate) mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use graphgas_energies::Temperature;
use graphgas_enumerate::Method;
use graphgas_graph_core::OrderParameter;
use graphgas_mc_engine::{Coordinate, Swaps};
use graphgas_theory::Form;
use serde::{Deserialize, Serialize};

use self::shared::choices;
pub(crate) use self::shared::{
    CacheArgs, FileArgs, FugacityArgs, GraphFormat, ModelArgs, MovesArg, OutputArgs, OutputFormat,
    Phi, SampledView, SamplingArgs, SizeArgs, TimeArgs, View,
};
use self::values::{Steps, Temperatures, Times};

/// The statistical mechanics of networks: type an energy for a graph and get its phases.
#[derive(Debug, Parser)]
#[command(
    name = "graphgas",
    version,
    after_help = "\
Energies (k is a degree, s the edges of a component; N and M are constants):
  -smax   -smax^2   -sum(s*ln(s))   -kmax^2   -sum(k*ln(k))   -sum(k^2)/2 - 0.5*triangles

Examples:
  graphgas simulate --energy '-sum(s*ln(s))' -N 500 -M 125 -T 7,8,9
  graphgas exact --energy '-smax^2' -N 500 -M 125 -T 150:250:21
  graphgas density --energy '-sum(k^2)/2' -N 200 -M 50 --out star

Exit status: 0 finished (converged or not), 1 failure, 2 bad input, 3 stopped early."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use. Results do not depend on it [default: all cores]
    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Independent Monte Carlo chains at each temperature
    #[command(after_help = "Examples:
  graphgas simulate --energy '-sum(s*ln(s))' -N 500 -M 125 -T 7,8,9
  graphgas simulate --energy '-sum(s*ln(s))' -N 500 -M 125 -T 8 --profile phi-s --format csv
  graphgas simulate --energy '-triangles' --start data/karate.edges -T 2:5:4 --out karate
  graphgas simulate --energy '-sum(k*ln(k))' -N 1000 --log-fugacity -9 -T 2 --degrees")]
    Simulate(SimulateArgs),
    /// Parallel tempering over a ladder of temperatures
    #[command(after_help = "Example:
  graphgas temper --energy '-sum(k^2)/2' -N 48 -M 12 -T 1:4:8 --tune-ladder")]
    Temper(TemperArgs),
    /// Carry a graph through a schedule of temperatures: hysteresis, quenches, optimisation
    #[command(after_help = "--steps and --burn-in are for each temperature. Examples:
  graphgas anneal --energy '-sum(k^2)/2' -N 500 -M 125 -T 20:2:19 --and-back
  graphgas anneal --energy '-sum(k*ln(k))' -N 2000 -M 500 -T 0.8 --snapshots 0:2000N:5 --out quench")]
    Anneal(AnnealArgs),
    /// A flat-histogram density of states: every temperature, ln Z and the transition from one run
    #[command(after_help = "Examples:
  graphgas density --energy '-smax^2' -N 500 -M 125 -T 150:250:21
  graphgas density --energy '-sum(k^2)/2' -N 200 -M 50 --transition")]
    Density(DensityArgs),
    /// Exact thermodynamics
    #[command(after_help = "Examples:
  graphgas exact --energy '-smax^2' -N 500 -M 125 -T 150:250:21
  graphgas exact --energy '-sum(k^2)/2' -N 48 -M 12 -T 1.6 --profile phi-k")]
    Exact(ExactArgs),
    /// The isomorphism classes of graphs with M edges
    #[command(after_help = "Examples:
  graphgas topologies -N 6 -M 3
  graphgas topologies --energy '-sum(k*ln(k))' -N 48 -M 12 -T 0.3 --top 5")]
    Topologies(TopologiesArgs),
    /// The analytical predictions
    #[command(after_help = "Examples:
  graphgas theory --energy '-smax' --mean-degree 0.5
  graphgas theory --energy '-smax^2' -N 500 -M 125 -T 100:500:5 --form stirling
  graphgas theory --energy '-sum((k-2.5)*ln(k))' -T 1 --show degrees")]
    Theory(TheoryArgs),
    /// What a network file holds
    #[command(after_help = "Examples:
  graphgas inspect data/karate.edges --energy '-triangles'
  graphgas inspect data/karate.edges --write karate.graphml")]
    Inspect(InspectArgs),
    /// Go on with a stored run, or lengthen it
    Resume(ResumeArgs),
    /// Combine the shards of a run
    Merge(MergeArgs),
    /// Rebuild a stored run's report.html
    Report {
        /// The run's folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

const TEMPERATURES: &str =
    "Temperatures, as 2 or 1,1.5,2 or 150:250:21 (from, to, count) or 1:100:5:log or inf";

#[derive(Debug, Args)]
pub(crate) struct SimulateArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    #[arg(short = 'T', long, value_name = "LIST", help = TEMPERATURES, value_parser = Temperatures::parse, allow_hyphen_values = true)]
    pub temperature: Temperatures,
    #[command(flatten)]
    pub sampling: SamplingArgs,
    #[command(flatten)]
    pub fugacity: FugacityArgs,
}

#[derive(Debug, Args)]
pub(crate) struct TemperArgs {
    /// Move the inner temperatures during burn-in, until the swap rates are equal
    #[arg(long)]
    pub tune_ladder: bool,
    /// Which neighbours try to swap
    #[arg(long, default_value = "even-odd")]
    pub swaps: SwapsArg,
    #[command(flatten)]
    pub common: SimulateArgs,
}

#[derive(Debug, Args)]
pub(crate) struct AnnealArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The schedule, in order, as 0.8 or 3,2,1 or 20:2:19 (from, to, count)
    #[arg(short = 'T', long, value_name = "LIST", value_parser = Temperatures::parse, allow_hyphen_values = true)]
    pub temperature: Temperatures,
    /// Return through the same temperatures, for a hysteresis loop
    #[arg(long)]
    pub and_back: bool,
    /// Store the graph and its degree distribution at these steps, as 600N or 0:2000N:5
    #[arg(long, value_name = "LIST", value_parser = Times::parse, requires = "out")]
    pub snapshots: Option<Times>,
    #[command(flatten)]
    pub sampling: SamplingArgs,
}

#[derive(Debug, Args)]
pub(crate) struct DensityArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The temperatures to report, as 2 or 1,1.5,2 or 150:250:21 or inf [default: around the transition]
    #[arg(short = 'T', long, value_name = "LIST", value_parser = Temperatures::parse, allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    /// The quantity whose histogram is made flat [default: the order parameter if it fixes the energy, or else the energy]
    #[arg(long)]
    pub over: Option<Over>,
    /// Leave out the energies below those of this temperature
    #[arg(long, value_name = "T", value_parser = values::temperature, allow_hyphen_values = true)]
    pub lowest_temperature: Option<Temperature>,
    #[command(flatten)]
    pub sampling: SamplingArgs,
}

#[derive(Debug, Args)]
pub(crate) struct ExactArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    #[arg(short = 'T', long, value_name = "LIST", help = TEMPERATURES, value_parser = Temperatures::parse, allow_hyphen_values = true)]
    pub temperature: Temperatures,
    /// How to count [default: topologies up to 12 edges, and then a method that takes the energy]
    #[arg(long)]
    pub method: Option<MethodArg>,
    #[command(flatten)]
    pub view: View,
    /// A new folder for the settings, results, histograms and report.html
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub cache: CacheArgs,
}

#[derive(Debug, Args)]
pub(crate) struct TopologiesArgs {
    #[command(flatten)]
    pub size: SizeArgs,
    /// With -T, adds each class's energy and probability and lists the likeliest first
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, requires = "temperature")]
    pub energy: Option<String>,
    /// The temperature
    #[arg(short = 'T', long, value_name = "T", value_parser = values::temperature, allow_hyphen_values = true, requires = "energy")]
    pub temperature: Option<Temperature>,
    /// List only so many classes: the likeliest, or without an energy those with the most labellings
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    pub top: Option<u64>,
    /// How results are printed
    #[arg(long, default_value = "table")]
    pub format: OutputFormat,
    #[command(flatten)]
    pub cache: CacheArgs,
}

#[derive(Debug, Args)]
pub(crate) struct TheoryArgs {
    /// An energy with one kind of term: f(smax), sum(f(s)), f(kmax) or sum(f(k))
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: Option<String>,
    #[command(flatten)]
    pub size: SizeArgs,
    #[arg(short = 'T', long, value_name = "LIST", help = TEMPERATURES, value_parser = Temperatures::parse, allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    /// What to print [default: phases with -T, and transitions without]
    #[arg(long, group = "table")]
    pub show: Option<Show>,
    /// How graphs are counted
    #[arg(long, default_value = "counts")]
    pub form: FormArg,
    #[command(flatten)]
    pub view: View,
    /// A new folder for the settings, results and report.html
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct InspectArgs {
    /// An edge list, or a GML, GraphML, Pajek, Matrix Market or graph6 file, gzipped or not
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    /// Also give this energy of the graph
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: Option<String>,
    /// Add isolated vertices to make this many
    #[arg(short = 'N', long, value_name = "N", value_parser = values::count)]
    pub nodes: Option<u64>,
    /// How results are printed
    #[arg(long, default_value = "table")]
    pub format: OutputFormat,
    /// Write the cleaned graph to a new .edges, .txt, .graphml, .gml or .g6 file
    #[arg(long, value_name = "FILE")]
    pub write: Option<PathBuf>,
    #[command(flatten)]
    pub file: FileArgs,
}

#[derive(Debug, Args)]
pub(crate) struct ResumeArgs {
    /// The run's folder. `{shard}` in it becomes the index of this Slurm task or MPI rank
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Lengthen the run to this many steps after burn-in in all. In anneal, the last temperature goes on
    #[arg(long, value_parser = Steps::parse, allow_hyphen_values = true)]
    pub steps: Option<Steps>,
    /// For density, print these temperatures. The folder keeps its own
    #[arg(short = 'T', long, value_name = "LIST", value_parser = Temperatures::parse, allow_hyphen_values = true)]
    pub temperature: Option<Temperatures>,
    #[command(flatten)]
    pub limits: TimeArgs,
    #[command(flatten)]
    pub view: SampledView,
}

#[derive(Debug, Args)]
pub(crate) struct MergeArgs {
    /// The folders of all the shards, in any order
    #[arg(value_name = "DIR", required = true)]
    pub folders: Vec<PathBuf>,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
pub(crate) enum Show {
    /// The stable and metastable order parameter and the barrier at each temperature
    Phases,
    /// Critical temperatures, spinodals and the range of coexistence
    Transitions,
    /// The grand canonical degree distribution. Without a mean degree, the scale-free one
    Degrees,
    /// The Ising form of -sum(k*(k-1))/2
    Ising,
    /// The estimate s^s of the number of trees beside Cayley's, up to M edges
    Trees,
}

choices!(SwapsArg => Swaps { EvenOdd => Swaps::EvenOdd, Random => Swaps::Random });
choices!(Over => Coordinate {
    Energy => Coordinate::Energy,
    PhiS => Coordinate::Order(OrderParameter::LargestComponent),
    PhiK => Coordinate::Order(OrderParameter::MaxDegree),
});
choices!(MethodArg => Method {
    /// Any energy, up to 12 edges, or 17 in a build with the nauty feature
    Topologies => Method::Topologies,
    /// f(smax) and sum(f(s)), up to 1000 edges (400 when 100 < N < 3M)
    Components => Method::Components,
    /// f(kmax) and sum(f(k)), up to 46 edges
    Degrees => Method::Degrees,
});
choices!(FormArg => Form {
    /// The unexpanded products of binomials
    Counts => Form::Counts,
    /// The paper's Stirling expansion
    Stirling => Form::Stirling,
});

/// The word that stands for a choice on the command line.
pub(crate) fn word(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
