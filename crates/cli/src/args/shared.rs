//! Groups of flags that several commands take.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use graphgas_graph_core::OrderParameter;
use graphgas_graph_io::{Format, Separator};
use graphgas_mc_engine::{Moves, Shard};
use graphgas_report::TableFormat;
use serde::{Deserialize, Serialize};

use super::values::{self, Steps};

#[derive(Debug, Args)]
pub(crate) struct SizeArgs {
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

#[derive(Debug, Args)]
pub(crate) struct ModelArgs {
    /// The energy: a linear combination of sum(f(k)), sum(f(s)), f(kmax), f(smax) and triangles
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub energy: String,
    #[command(flatten)]
    pub size: SizeArgs,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Sampling")]
pub(crate) struct SamplingArgs {
    /// Attempted moves of each chain after burn-in, as 250000, 1e8 or 500N [default: chosen by the run]
    #[arg(long, value_parser = Steps::parse, allow_hyphen_values = true)]
    pub steps: Option<Steps>,
    /// Attempted moves before the first measurement [default: chosen by the run; 0 for anneal]
    #[arg(long, value_name = "STEPS", value_parser = Steps::parse, allow_hyphen_values = true)]
    pub burn_in: Option<Steps>,
    /// Attempted moves between measurements, and between swaps in temper [default: about 2(N + M)]
    #[arg(long, value_name = "STEPS", value_parser = Steps::parse, allow_hyphen_values = true)]
    pub every: Option<Steps>,
    /// The cap for a run that chooses its own length [default: 4e8 or 80000(N + M) if that is more; 1e9 for density]
    #[arg(long, value_name = "STEPS", value_parser = Steps::parse, allow_hyphen_values = true)]
    pub max_steps: Option<Steps>,
    /// How edges move [default: auto; relocate for anneal]
    #[arg(long)]
    pub moves: Option<MovesArg>,
    /// The first graph [default: random, star and clique in turn; random for anneal]
    #[arg(long, value_name = "random|star|clique|FILE", value_hint = clap::ValueHint::FilePath)]
    pub start: Option<PathBuf>,
    /// Independent runs
    #[arg(long, default_value_t = 4)]
    pub runs: u32,
    /// The seed of all randomness [default: a fresh one, which is printed]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Do share I (from 0) of the work, or the share of this Slurm array task or MPI rank. `{shard}` in --out becomes I
    #[arg(long, value_name = "I/COUNT|auto", value_parser = values::shard, requires = "seed")]
    pub shard: Option<Shard>,
    /// The format of the graphs that --out stores
    #[arg(long, value_name = "FORMAT", default_value = "edges")]
    pub graph_format: GraphFormat,
    #[command(flatten)]
    pub limits: TimeArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub file: FileArgs,
}

#[derive(Debug, Clone, Copy, Args)]
pub(crate) struct TimeArgs {
    /// Stop with partial results before this time is up, as 90s, 15m, 2.5h or 02:30:00
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    pub time_limit: Option<Duration>,
    /// The time between checkpoints in the run's folder
    #[arg(long, value_name = "TIME", value_parser = values::duration, default_value = "60s")]
    pub checkpoint_every: Duration,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Variable number of edges")]
pub(crate) struct FugacityArgs {
    /// Add and remove edges too, with the weight exp(-E/T + NU·M). -M is then only the start, and may be left out
    #[arg(long, value_name = "NU", allow_hyphen_values = true)]
    pub log_fugacity: Option<f64>,
    /// The number of edges that counts as a run-away [default: 10N, or 4 times the start or the mean at E = 0]
    #[arg(long, value_name = "M", value_parser = values::count, requires = "log_fugacity")]
    pub max_edges: Option<u64>,
}

/// What is printed. A stored run remembers it.
#[derive(Debug, Clone, Copy, Default, Args, Serialize, Deserialize)]
pub(crate) struct View {
    /// How results are printed [default: table]
    #[arg(long)]
    pub format: Option<OutputFormat>,
    /// Print the distribution of an order parameter in place of the averages
    #[arg(long, value_name = "PHI", group = "table")]
    pub profile: Option<Phi>,
}

/// What is printed of a sampled run.
#[derive(Debug, Clone, Copy, Default, Args, Serialize, Deserialize)]
pub(crate) struct SampledView {
    #[command(flatten)]
    pub view: View,
    /// Print the degree distribution in place of the averages (not for density)
    #[arg(long, group = "table")]
    pub degrees: bool,
    /// Print the transition in place of the averages (only for density)
    #[arg(long, group = "table")]
    pub transition: bool,
    /// Print the averages, whatever a stored run printed
    #[arg(long, group = "table")]
    pub averages: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputArgs {
    #[command(flatten)]
    pub view: SampledView,
    /// A new folder for the settings, results, series, histograms, graphs, checkpoint and report.html
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Network files")]
pub(crate) struct FileArgs {
    /// The file's format [default: told from its content]
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<InputFormat>,
    /// What separates the columns of an edge list: space, tab, comma, semicolon or one character
    #[arg(long, value_parser = values::separator)]
    pub separator: Option<Separator>,
    /// The number of title and header rows of an edge list, not counting comments and empty rows
    #[arg(long, value_name = "ROWS")]
    pub skip_rows: Option<usize>,
    /// The two columns of an edge list that hold the vertices, counted from 1
    #[arg(long, value_name = "A,B", value_parser = values::columns)]
    pub columns: Option<[usize; 2]>,
    /// Read rows that begin with # or % as edges
    #[arg(long)]
    pub no_comments: bool,
    /// The text encoding, such as windows-1250 or shift_jis
    #[arg(long)]
    pub encoding: Option<String>,
}

#[derive(Debug, Args)]
pub(crate) struct CacheArgs {
    /// Where tables past 12 edges are kept [default: $GRAPHGAS_CACHE_DIR, or graphgas in the user's cache folder]
    #[arg(long, value_name = "DIR")]
    pub cache_dir: Option<PathBuf>,
}

/// Declares the values of a flag, each with the library's value that it stands for.
macro_rules! choices {
    ($name:ident => $target:ty { $($(#[$doc:meta])* $variant:ident => $value:expr),* $(,)? }) => {
        #[derive(Debug, Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
        pub(crate) enum $name { $($(#[$doc])* $variant),* }

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => $value),* }
            }
        }
    };
}
pub(super) use choices;

choices!(MovesArg => Moves {
    /// A random edge jumps to a random pair of vertices
    Relocate => Moves::Relocate,
    /// A random edge keeps one end and moves the other
    Diffuse => Moves::Diffuse,
    /// The fastest exact mixture, whose dynamics is not the physical one
    Auto => Moves::Auto,
});
choices!(OutputFormat => TableFormat { Table => TableFormat::Text, Csv => TableFormat::Csv, Json => TableFormat::Json });
choices!(Phi => OrderParameter { PhiS => OrderParameter::LargestComponent, PhiK => OrderParameter::MaxDegree });
choices!(GraphFormat => Format { Edges => Format::EdgeList, Graphml => Format::GraphMl, Gml => Format::Gml, Graph6 => Format::Graph6 });
choices!(InputFormat => Format {
    Edges => Format::EdgeList,
    Gml => Format::Gml,
    Graphml => Format::GraphMl,
    Pajek => Format::Pajek,
    Mtx => Format::MatrixMarket,
    Graph6 => Format::Graph6,
});

impl GraphFormat {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Edges => "edges",
            Self::Graphml => "graphml",
            Self::Gml => "gml",
            Self::Graph6 => "g6",
        }
    }
}

impl View {
    pub(crate) fn table_format(self) -> TableFormat {
        self.format.map_or(TableFormat::Text, Into::into)
    }
}

impl SampledView {
    /// This view, with what it leaves open taken from the `stored` one.
    pub(crate) fn or(self, stored: Self) -> Self {
        let chooses =
            self.view.profile.is_some() || self.degrees || self.transition || self.averages;
        let chosen = if chooses { self } else { stored };
        Self {
            view: View { format: self.view.format.or(stored.view.format), ..chosen.view },
            ..chosen
        }
    }
}
