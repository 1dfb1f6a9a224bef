//! The command line. The flags of each command are the fields of its question.

use clap::{Parser, Subcommand};
use graphgas_study::Question;
use graphgas_study::question::{
    Anneal, Compare, Density, Evolve, Exact, Fit, Fitted, Inspect, Lifetime, Merge, Null, Optimize,
    Phases, Report, Resume, Simulate, Temper, Theory, Topologies,
};

/// The statistical mechanics of networks: type an energy for a graph and get its phases.
#[derive(Debug, Parser)]
#[command(
    name = "graphgas",
    version,
    after_help = "\
Energies (k is a degree, s the edges of a component; N and M are constants):
  -smax   -smax^2   -sum(s*ln(s))   -kmax^2   -sum(k*ln(k))   -sum(k^2)/2 - 0.5*triangles
  -edge_sum(k[1]*k[2])   squares - gwesp(0.5)   (triangles-45)^2   -ln(3)*(components+isolated)

Examples:
  graphgas simulate --energy '-sum(s*ln(s))' -N 500 -M 125 -T 7,8,9
  graphgas phases --energy '-sum(k^2)/2' -N 500 -M 125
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
  graphgas simulate --energy '-triangles' --start data/karate.edges -T 2:5:4 --measure clustering --out karate
  graphgas simulate --energy '-sum(k*ln(k))' -N 1000 --log-fugacity -9 -T 2 --degrees")]
    Simulate(Simulate),
    /// Parallel tempering over a ladder of temperatures
    #[command(after_help = "Example:
  graphgas temper --energy '-sum(k^2)/2' -N 48 -M 12 -T 1:4:8 --tune-ladder")]
    Temper(Temper),
    /// Carry a graph through a schedule of temperatures: hysteresis, quenches
    #[command(after_help = "--steps and --burn-in are for each temperature. Examples:
  graphgas anneal --energy '-sum(k^2)/2' -N 500 -M 125 -T 20:2:19 --and-back
  graphgas anneal --energy '-sum(k*ln(k))' -N 2000 -M 500 -T 0.8 --snapshots 0:2000N:5 --out quench")]
    Anneal(Anneal),
    /// A flat-histogram density of states: every temperature, ln Z and the transition from one run
    #[command(after_help = "Examples:
  graphgas density --energy '-smax^2' -N 500 -M 125 -T 150:250:21
  graphgas density --energy '-sum(k^2)/2' -N 200 -M 50 --transition
  graphgas density --energy -triangles -N 20 -M 12 --states
  graphgas density --energy 0 -N 40 -M 40 -T inf --profile smax
  graphgas density --energy 0 -N 30 --log-fugacity -2.5 -T inf --profile triangles --range 0:20")]
    Density(Density),
    /// From a formula alone to its transitions and phases, at one size, at several, or in the limit
    #[command(after_help = "Examples:
  graphgas phases --energy '-sum(k^2)/2' -N 500 -M 125 --out star
  graphgas phases --energy '-smax' --mean-degree 0.5 --sizes 500,1000,2000,4000,8000 --scaling
  graphgas phases --energy '-1.5*sum(k^2)/(N-1)' -N 100 -T 1 --scan log-fugacity
  graphgas phases --energy '-J*sum(k^2)/(N-1)' -N 30 -T 1 --scan log-fugacity --across J=0.6:2:8 --points --out two-stars")]
    Phases(Phases),
    /// Graphs in physical time: a quench, or growth with rewiring
    #[command(after_help = "Examples:
  graphgas evolve --energy '-sum(k*ln(k))' -N 2000 -M 500 -T 0.7 --time 0:2000:5 --out quench
  graphgas evolve --grow-to 1e5 --kernel k --degrees
  graphgas evolve --grow-to 100:1e4:3:log --attach 2 --kernel 'k*u' --rewire 5 --energy '-triangles' -T 0.2")]
    Evolve(Evolve),
    /// How long does a metastable phase last? The mean time until a condition, however rare
    #[command(after_help = "Examples:
  graphgas lifetime --energy '-sum(k^2)/2' -N 100 -M 25 -T 2,2.4
  graphgas lifetime --energy '-6*edges^2/(N*(N-1))' -N 20 -M 0 --log-fugacity -3 -T 1 --until 'edges>=95'")]
    Lifetime(Lifetime),
    /// The graph of lowest energy, with nothing to tune
    #[command(
        after_help = "Without -M, --regular or kept degrees, the number of edges is free. `inf` times a part of the energy forbids the
graphs on which that part is not 0. Examples:
  graphgas optimize --energy '-edges + inf*squares' -N 30 --target -85 --write best.g6
  graphgas optimize --energy mean_distance -N 96 --regular 3 --keep connected --measure diameter --out cubic
  graphgas optimize --energy 'laplacian_radius/algebraic_connectivity' -N 24 --regular 3"
    )]
    Optimize(Optimize),
    /// Is this network surprising, given its degrees?
    #[command(after_help = "Examples:
  graphgas null data/karate.edges
  graphgas null data/karate.edges --measure assortativity --tail --graphs 10 --out karate
  graphgas null monday.edges tuesday.edges --measure triangles")]
    Null(Null),
    /// Which energy made this network? Maximum likelihood, with a check of the phase
    #[command(after_help = "Examples:
  graphgas fit data/karate.edges --terms 'edges + gwesp(0.5) + gwdegree(0.5)' --out karate
  graphgas fit data/karate.edges --terms triangles --keep degrees")]
    Fit(Fit),
    /// A stored fit as a model: its graphs, goodness of fit, predictions and covariance
    #[command(after_help = "Examples:
  graphgas fitted karate --goodness --graphs 500
  graphgas fitted karate --graphs 10 --out simulated")]
    Fitted(Fitted),
    /// Stored fits of one network, ranked by AIC and BIC
    #[command(after_help = "Example:
  graphgas compare plain clustered --coefficients")]
    Compare(Compare),
    /// Exact thermodynamics
    #[command(after_help = "Examples:
  graphgas exact --energy '-smax^2' -N 500 -M 125 -T 150:250:21
  graphgas exact --energy '-sum(k^2)/2' -N 48 -M 12 -T 1.6 --profile phi-k
  graphgas exact --energy -triangles -N 20 -M 12 --states
  graphgas exact --energy 0 -N 30 --log-fugacity -2.5 -T inf --profile nmax")]
    Exact(Exact),
    /// The isomorphism classes of graphs with M edges
    #[command(after_help = "Examples:
  graphgas topologies -N 6 -M 3
  graphgas topologies --energy '-sum(k*ln(k))' -N 48 -M 12 -T 0.3 --top 5")]
    Topologies(Topologies),
    /// The analytical predictions
    #[command(after_help = "Examples:
  graphgas theory --energy '-smax' --mean-degree 0.5
  graphgas theory --energy '-smax^2' -N 500 -M 125 -T 100:500:5 --form stirling
  graphgas theory --energy '-sum((k-2.5)*ln(k))' -T 1 --show degrees")]
    Theory(Theory),
    /// What a network file holds
    #[command(after_help = "Examples:
  graphgas inspect data/karate.edges --measure triangles --measure 'r: assortativity'
  graphgas inspect data/karate.edges --write karate.graphml")]
    Inspect(Inspect),
    /// Go on with a stored run, or lengthen it
    #[command(after_help = "Example:\n  graphgas resume run --steps 1e8")]
    Resume(Resume),
    /// Combine the shards of a run
    #[command(after_help = "Example:\n  graphgas merge shard-0 shard-1 --out whole")]
    Merge(Merge),
    /// Rebuild a stored run's report.html
    #[command(after_help = "Example:\n  graphgas report run")]
    Report(Report),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// Its question, or else the shell that it asks completions for.
    pub(crate) fn into_question(self) -> Result<Question, clap_complete::Shell> {
        Ok(match self {
            Self::Simulate(question) => question.into(),
            Self::Temper(question) => question.into(),
            Self::Anneal(question) => question.into(),
            Self::Density(question) => question.into(),
            Self::Phases(question) => question.into(),
            Self::Evolve(question) => question.into(),
            Self::Lifetime(question) => question.into(),
            Self::Optimize(question) => question.into(),
            Self::Null(question) => question.into(),
            Self::Fit(question) => question.into(),
            Self::Fitted(question) => question.into(),
            Self::Compare(question) => question.into(),
            Self::Exact(question) => question.into(),
            Self::Topologies(question) => question.into(),
            Self::Theory(question) => question.into(),
            Self::Inspect(question) => question.into(),
            Self::Resume(question) => question.into(),
            Self::Merge(question) => question.into(),
            Self::Report(question) => question.into(),
            Self::Completions { shell } => return Err(shell),
        })
    }

    /// Whether it asks for graphs, and for no folder to put them in.
    pub(crate) fn would_lose_graphs(&self) -> bool {
        match self {
            Self::Simulate(it) | Self::Temper(Temper { common: it, .. }) => {
                it.graphs.is_some() && it.sampling.output.out.is_none()
            }
            Self::Null(Null { common, .. }) | Self::Fit(Fit { common, .. }) => {
                common.graphs.is_some() && common.out.is_none()
            }
            Self::Fitted(it) => it.graphs.is_some() && it.out.is_none() && !it.goodness,
            Self::Evolve(it) => it.graphs.is_some() && it.common.out.is_none(),
            Self::Optimize(it) => it.graphs > Some(1) && it.out.is_none() && it.write.is_none(),
            _ => false,
        }
    }
}
