# Made by crates/python/write_stubs.py. help(graphgas.simulate) describes each keyword.

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias

from ._model import FitResult
from ._result import Result
from ._running import Progress

_Path: TypeAlias = str | PathLike[str]
# A path, a networkx or igraph graph, a scipy sparse matrix, or an array, data frame or list of edges.
_Network: TypeAlias = object
# What the flag takes: its text, a number, or a list of them.
_Value: TypeAlias = str | float | Iterable[str | float]
_Measure: TypeAlias = str | Callable[[Any], float | None]
_Fit: TypeAlias = _Path | FitResult

NAMED: tuple[str, str, str]

def anneal(
    energy: str, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, temperature: _Value, and_back: bool = False,
    snapshots: _Value | None = None, measure: str | Iterable[str] | None = None,
    keep: str | Iterable[str] | None = None, regular: float | None = None, degrees_of: _Network = None,
    steps: _Value | None = None, burn_in: _Value | None = None, every: _Value | None = None,
    max_steps: _Value | None = None, moves: Literal["relocate", "diffuse", "auto", "swap"] | None = None,
    start: _Network = None, runs: float | None = None, seed: float | None = None, shard: _Value | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, profile: Literal["phi-s", "phi-k"] | None = None,
    degrees: bool = False, transition: bool = False, states: bool = False, by_phase: bool = False,
    averages: bool = False, out: _Path | None = None, attributes: object = None,
    pairs: str | Iterable[str] | Mapping[str, _Network] | None = None, input_format: str | None = None,
    separator: str | None = None, skip_rows: float | None = None, columns: _Value | None = None,
    ends: _Value | None = None, tie_column: _Value | None = None, sheet: _Value | None = None,
    variable: _Value | None = None, no_comments: bool = False, encoding: str | None = None,
    threads: float | None = None, vertices: object = None, progress: Progress = None,
) -> Result:
    """Carry a graph through a schedule of temperatures: hysteresis, quenches."""

def compare(
    folders: Iterable[_Fit] | Mapping[str, _Fit], *, coefficients: bool = False,
    format: Literal["table", "csv", "json"] | None = None, threads: float | None = None,
    progress: Progress = None,
) -> Result:
    """Stored fits of one network, ranked by AIC and BIC."""

def density(
    energy: str, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, temperature: _Value | None = None,
    over: _Value | None = None, range: _Value | None = None, lowest_temperature: _Value | None = None,
    measure: str | Iterable[str] | None = None, keep: str | Iterable[str] | None = None,
    regular: float | None = None, degrees_of: _Network = None, steps: _Value | None = None,
    burn_in: _Value | None = None, every: _Value | None = None, max_steps: _Value | None = None,
    moves: Literal["relocate", "diffuse", "auto", "swap"] | None = None, start: _Network = None,
    runs: float | None = None, seed: float | None = None, shard: _Value | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, degrees: bool = False, transition: bool = False,
    states: bool = False, by_phase: bool = False, averages: bool = False, out: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, profile: _Value | None = None, log_fugacity: _Value | None = None,
    max_edges: float | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """A flat-histogram density of states: every temperature, ln Z and the transition from one run."""

def evolve(
    energy: str | None = None, *, temperature: _Value | None = None, time: _Value | None = None,
    degrees: bool = False, graphs: float | None = None,
    set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, start: _Network = None,
    moves: Literal["relocate", "diffuse"] | None = None, log_fugacity: _Value | None = None,
    max_edges: float | None = None, measure: str | Iterable[str] | None = None, runs: float | None = None,
    seed: float | None = None, shard: _Value | None = None, time_limit: _Value | None = None,
    checkpoint_every: _Value | None = None, format: Literal["table", "csv", "json"] | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None, out: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, grow_to: _Value | None = None, attach: _Value | None = None,
    kernel: _Value | None = None, new_edges: _Value | None = None, rewire: _Value | None = None,
    threads: float | None = None, vertices: object = None, progress: Progress = None,
) -> Result:
    """Graphs in physical time: a quench, or growth with rewiring."""

def exact(
    energy: str, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, temperature: _Value | None = None,
    log_fugacity: _Value | None = None,
    method: Literal["topologies", "components", "degrees", "labelled"] | None = None,
    measure: str | Iterable[str] | None = None, format: Literal["table", "csv", "json"] | None = None,
    profile: _Value | None = None, states: bool = False, range: _Value | None = None,
    out: _Path | None = None, cache_dir: _Path | None = None, threads: float | None = None,
    progress: Progress = None,
) -> Result:
    """Exact thermodynamics."""

def fit(
    network: _Network, terms: str | Iterable[str], *, keep: str | Iterable[str] | None = None,
    effort: _Value | None = None, free: _Value | Iterable[_Value] | None = None, missing: _Network = None,
    max_degree: float | None = None, max_out: float | None = None, max_in: float | None = None,
    predict: bool = False, top: float | None = None, measure: str | Iterable[str] | None = None,
    nodes: float | None = None, directed: bool = False, two_mode: bool = False, modes: _Value | None = None,
    set: str | Iterable[str] | Mapping[str, _Value] | None = None, seed: float | None = None,
    graphs: float | None = None, graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, out: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> FitResult:
    """Which energy made this network? Maximum likelihood, with a check of the phase."""

def fitted(
    folder: _Fit, *, graphs: float | None = None, goodness: bool = False, covariance: bool = False,
    predict: bool = False, top: float | None = None, measure: str | Iterable[str] | None = None,
    seed: float | None = None, time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, out: _Path | None = None,
    threads: float | None = None, progress: Progress = None,
) -> FitResult:
    """A stored fit as a model: its graphs, goodness of fit, predictions and covariance."""

def inspect(
    network: _Network, energy: str | None = None, *,
    set: str | Iterable[str] | Mapping[str, _Value] | None = None, measure: str | Iterable[str] | None = None,
    nodes: float | None = None, directed: bool = False, two_mode: bool = False, modes: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, write: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """What a network file holds."""

def lifetime(
    energy: str, *, temperature: _Value, until: _Value | None = None, precision: _Value | None = None,
    max_steps: _Value | None = None, set: str | Iterable[str] | Mapping[str, _Value] | None = None,
    nodes: float | None = None, edges: float | None = None, mean_degree: _Value | None = None,
    directed: bool = False, two_mode: bool = False, modes: _Value | None = None, start: _Network = None,
    moves: Literal["relocate", "diffuse"] | None = None, log_fugacity: _Value | None = None,
    max_edges: float | None = None, measure: str | Iterable[str] | None = None, runs: float | None = None,
    seed: float | None = None, shard: _Value | None = None, time_limit: _Value | None = None,
    checkpoint_every: _Value | None = None, format: Literal["table", "csv", "json"] | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None, out: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """How long does a metastable phase last? The mean time until a condition, however rare."""

def merge(
    folders: _Path | Iterable[_Path], *, format: Literal["table", "csv", "json"] | None = None,
    profile: Literal["phi-s", "phi-k"] | None = None, degrees: bool = False, transition: bool = False,
    states: bool = False, by_phase: bool = False, averages: bool = False, out: _Path | None = None,
    threads: float | None = None, progress: Progress = None,
) -> Result:
    """Combine the shards of a run."""

def null(
    network: _Network, *, measure: _Measure | Iterable[_Measure] | Mapping[str, _Measure] | None = None,
    keep: str | Iterable[str] | None = None, tail: bool = False, samples: float | None = None,
    steps: _Value | None = None, burn_in: _Value | None = None, every: _Value | None = None,
    max_steps: _Value | None = None, moves: Literal["relocate", "diffuse", "auto", "swap"] | None = None,
    runs: float | None = None, shard: _Value | None = None, nodes: float | None = None,
    directed: bool = False, two_mode: bool = False, modes: _Value | None = None,
    set: str | Iterable[str] | Mapping[str, _Value] | None = None, seed: float | None = None,
    graphs: float | None = None, graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, out: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """Is this network surprising, given its degrees?"""

def optimize(
    energy: str, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, keep: str | Iterable[str] | None = None,
    regular: float | None = None, degrees_of: _Network = None, start: _Network = None,
    target: _Value | None = None, effort: _Value | None = None, symmetry: _Value | None = None,
    measure: str | Iterable[str] | None = None, write: _Path | None = None, graphs: float | None = None,
    runs: float | None = None, seed: float | None = None, shard: _Value | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None, out: _Path | None = None,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    input_format: str | None = None, separator: str | None = None, skip_rows: float | None = None,
    columns: _Value | None = None, ends: _Value | None = None, tie_column: _Value | None = None,
    sheet: _Value | None = None, variable: _Value | None = None, no_comments: bool = False,
    encoding: str | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """The graph of lowest energy, with nothing to tune."""

def phases(
    energy: str, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, sizes: float | Iterable[float] | None = None,
    scaling: bool = False, scan: Literal["temperature", "log-fugacity"] | None = None,
    temperature: _Value | None = None, log_fugacity: _Value | None = None,
    across: str | Iterable[str] | Mapping[str, _Value] | None = None, points: bool = False,
    attributes: object = None, pairs: str | Iterable[str] | Mapping[str, _Network] | None = None,
    keep: str | Iterable[str] | None = None, regular: float | None = None, degrees_of: _Network = None,
    start: _Network = None, measure: str | Iterable[str] | None = None, no_counting: bool = False,
    seed: float | None = None, shard: _Value | None = None, time_limit: _Value | None = None,
    checkpoint_every: _Value | None = None, format: Literal["table", "csv", "json"] | None = None,
    out: _Path | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """From a formula alone to its transitions and phases, at one size, at several, or in the limit."""

def report(
    folder: _Path, *, threads: float | None = None, progress: Progress = None,
) -> Result:
    """Rebuild a stored run's report.html."""

def resume(
    folder: _Path, *, shard: _Value | None = None, steps: _Value | None = None,
    temperature: _Value | None = None, time_limit: _Value | None = None,
    checkpoint_every: _Value | None = None, format: Literal["table", "csv", "json"] | None = None,
    profile: Literal["phi-s", "phi-k"] | None = None, degrees: bool = False, transition: bool = False,
    states: bool = False, by_phase: bool = False, averages: bool = False, threads: float | None = None,
    progress: Progress = None,
) -> Result:
    """Go on with a stored run, or lengthen it."""

def simulate(
    energy: str, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, temperature: _Value,
    measure: str | Iterable[str] | None = None, keep: str | Iterable[str] | None = None,
    regular: float | None = None, degrees_of: _Network = None, steps: _Value | None = None,
    burn_in: _Value | None = None, every: _Value | None = None, max_steps: _Value | None = None,
    moves: Literal["relocate", "diffuse", "auto", "swap"] | None = None, start: _Network = None,
    runs: float | None = None, seed: float | None = None, shard: _Value | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, profile: Literal["phi-s", "phi-k"] | None = None,
    degrees: bool = False, transition: bool = False, states: bool = False, by_phase: bool = False,
    averages: bool = False, out: _Path | None = None, attributes: object = None,
    pairs: str | Iterable[str] | Mapping[str, _Network] | None = None, input_format: str | None = None,
    separator: str | None = None, skip_rows: float | None = None, columns: _Value | None = None,
    ends: _Value | None = None, tie_column: _Value | None = None, sheet: _Value | None = None,
    variable: _Value | None = None, no_comments: bool = False, encoding: str | None = None,
    log_fugacity: _Value | None = None, max_edges: float | None = None, no_scouts: bool = False,
    graphs: float | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """Independent Monte Carlo chains at each temperature."""

def temper(
    energy: str, *, tune_ladder: bool = False, swaps: Literal["even-odd", "random"] | None = None,
    set: str | Iterable[str] | Mapping[str, _Value] | None = None, nodes: float | None = None,
    edges: float | None = None, mean_degree: _Value | None = None, directed: bool = False,
    two_mode: bool = False, modes: _Value | None = None, temperature: _Value,
    measure: str | Iterable[str] | None = None, keep: str | Iterable[str] | None = None,
    regular: float | None = None, degrees_of: _Network = None, steps: _Value | None = None,
    burn_in: _Value | None = None, every: _Value | None = None, max_steps: _Value | None = None,
    moves: Literal["relocate", "diffuse", "auto", "swap"] | None = None, start: _Network = None,
    runs: float | None = None, seed: float | None = None, shard: _Value | None = None,
    graph_format: Literal["edges", "graphml", "gml", "graph6"] | None = None,
    time_limit: _Value | None = None, checkpoint_every: _Value | None = None,
    format: Literal["table", "csv", "json"] | None = None, profile: Literal["phi-s", "phi-k"] | None = None,
    degrees: bool = False, transition: bool = False, states: bool = False, by_phase: bool = False,
    averages: bool = False, out: _Path | None = None, attributes: object = None,
    pairs: str | Iterable[str] | Mapping[str, _Network] | None = None, input_format: str | None = None,
    separator: str | None = None, skip_rows: float | None = None, columns: _Value | None = None,
    ends: _Value | None = None, tie_column: _Value | None = None, sheet: _Value | None = None,
    variable: _Value | None = None, no_comments: bool = False, encoding: str | None = None,
    log_fugacity: _Value | None = None, max_edges: float | None = None, no_scouts: bool = False,
    graphs: float | None = None, threads: float | None = None, vertices: object = None,
    progress: Progress = None,
) -> Result:
    """Parallel tempering over a ladder of temperatures."""

def theory(
    energy: str | None = None, *, set: str | Iterable[str] | Mapping[str, _Value] | None = None,
    nodes: float | None = None, edges: float | None = None, mean_degree: _Value | None = None,
    temperature: _Value | None = None,
    show: Literal["phases", "transitions", "degrees", "ising", "trees"] | None = None,
    form: Literal["counts", "stirling"] | None = None, format: Literal["table", "csv", "json"] | None = None,
    profile: Literal["phi-s", "phi-k"] | None = None, out: _Path | None = None, threads: float | None = None,
    progress: Progress = None,
) -> Result:
    """The analytical predictions."""

def topologies(
    energy: str | None = None, *, nodes: float | None = None, edges: float | None = None,
    mean_degree: _Value | None = None, set: str | Iterable[str] | Mapping[str, _Value] | None = None,
    temperature: _Value | None = None, top: float | None = None,
    format: Literal["table", "csv", "json"] | None = None, cache_dir: _Path | None = None,
    threads: float | None = None, progress: Progress = None,
) -> Result:
    """The isomorphism classes of graphs with M edges."""
