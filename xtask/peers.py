"""Times the peers for `cargo xtask bench`, without their set-up.

peers.py ergmx NODES EDGES TERM COEFFICIENT    prints the CPU seconds of a proposal
peers.py graph-tool NODES EDGES                the same
peers.py igraph|networkit FILE                 the same for a swap, on a list of numbered edges
peers.py curveball FILE                        prints the CPU seconds to forget a two-mode table
peers.py grow GENERATOR NODES                  prints the CPU seconds of one graph
peers.py fit NETWORK TERMS SEED                stores NETWORK.graphml, and prints ergmx's CPU seconds, its
                                               Monte Carlo error in standard errors, and that of ln L
peers.py copies NETWORK COUNT                  stores so many of it side by side as copies.graphml

After the arguments of ergmx or igraph, `directed` makes the graph so. Coefficients are parted by commas.
"""

import sys
import time
from collections.abc import Callable
from typing import Any


def cpu_seconds(work: Callable[[], object]) -> float:
    """The CPU time of one call."""
    start = time.process_time()
    work()
    return time.process_time() - start


def seconds_each(run: Callable[[int], object]) -> float:
    """The time of one more of what `run` does so many of, from a run of over a second less a run of one."""
    run(1)
    count, set_up = 1, cpu_seconds(lambda: run(1))
    while (spent := cpu_seconds(lambda: run(count + 1)) - set_up) < max(1, 3 * set_up):  # noqa: B023
        count *= 2 if spent > 0.2 else 5
    return spent / count


def ergmx_step(nodes: str, edges: str, term: str, coefficient: str, kind: str = "") -> list[float]:
    """A proposal at a fixed number of edges."""
    import ergmx
    import igraph

    graph = igraph.Graph.Erdos_Renyi(n=int(nodes), m=int(edges), directed=bool(kind))
    options: dict[str, Any] = {"nsim": 1, "constraints": "edges", "interval": 1, "output": "stats"}
    coefficients = [float(part) for part in coefficient.split(",")]
    return [seconds_each(lambda steps: ergmx.simulate(graph, term, coefficients, burnin=steps, **options))]


def graph_tool_step(nodes: str, edges: str) -> list[float]:
    """Rewiring with no energy at all. One iteration tries each edge once."""
    import graph_tool
    from graph_tool.generation import random_rewire

    graph, size = graph_tool.Graph(directed=False), int(nodes)
    graph.add_vertex(size)
    graph.add_edge_list((i % size, (i + 1 + i // size) % size) for i in range(int(edges)))
    return [seconds_each(lambda sweeps: random_rewire(graph, model="erdos", n_iter=sweeps)) / int(edges)]


def igraph_swap(file: str, kind: str = "") -> list[float]:
    """With the random numbers of igraph's C core, which are much faster than Python's."""
    import igraph

    igraph.set_random_number_generator(None)
    graph = igraph.Graph.Read_Edgelist(file, directed=bool(kind))
    # A very few swaps would skip the set-up that many need.
    return [seconds_each(lambda thousands: graph.rewire(n=1000 * thousands)) / 1000]


def networkit_swap(file: str) -> list[float]:
    """Its edge switching, without a shuffle of the vertices first."""
    import networkit

    networkit.setNumberOfThreads(1)
    graph = networkit.graphio.EdgeListReader(" ", 0).read(file)

    def switch(sweeps: int) -> None:
        networkit.randomization.EdgeSwitching(graph, sweeps, False).run()

    return [seconds_each(switch) / graph.numberOfEdges()]


def curveball(file: str) -> list[float]:
    """NetworKit's global trades, until a hundredth of the overlap with the start is left beyond chance."""
    import networkit

    networkit.setNumberOfThreads(1)
    graph = networkit.graphio.EdgeListReader(" ", 0, directed=True).read(file)
    edges = set(graph.iterEdges())

    def trade(rounds: int) -> Any:
        # No loop can arise. Allowing them spares the shuffle of vertices that directed graphs otherwise need.
        trader = networkit.randomization.GlobalCurveball(graph, rounds, True, False)
        trader.run()
        return trader

    def overlap(rounds: int) -> int:
        return len(edges.intersection(trade(rounds).getGraph().iterEdges()))

    rounds, chance = 1, overlap(600)
    while overlap(rounds) - chance > 0.01 * (len(edges) - chance):
        rounds += 1 + rounds // 8
    return [rounds * seconds_each(trade)]


def ergmx_fit(network: str, terms: str, seed: str, hidden: str = "0") -> list[float]:
    """A default fit, with a share of the pairs hidden. The error is the largest of any coefficient."""
    import ergmx
    import igraph
    import numpy

    graph = igraph.Graph.Famous("Zachary") if network == "karate" else ergmx.datasets.load(network)
    graph.vs["name"] = [str(vertex) for vertex in range(graph.vcount())]
    graph.write_graphml(f"{network}.graphml")
    if float(hidden):
        chosen = numpy.random.default_rng(0).random((graph.vcount(), graph.vcount())) < float(hidden)
        cells = numpy.argwhere(chosen).tolist()
        pairs = [(a, b) for a, b in cells if a < b or (a > b and graph.is_directed())]
        numpy.savetxt("hidden.txt", pairs, fmt="%d")
        graph.delete_edges([pair for pair in pairs if graph.are_adjacent(*pair)])
        graph.es["na"] = False
        graph.add_edges(pairs, {"na": [True] * len(pairs)})
    fits: list[Any] = []
    seconds = cpu_seconds(lambda: fits.append(ergmx.ergm(graph, terms, seed=int(seed))))
    fit = fits[0]
    return [seconds, numpy.sqrt(numpy.diag(fit._estimate.mc_cov) / numpy.diag(fit.cov)).max(), fit.loglik_se]


def copies(network: str, count: str) -> list[float]:
    """It times nothing."""
    import ergmx
    import igraph

    one = ergmx.datasets.load(network)
    if "name" in one.vs.attributes():
        del one.vs["name"]
    graph = igraph.disjoint_union([one] * int(count))
    graph.vs["name"] = [str(vertex) for vertex in range(graph.vcount())]
    graph.write_graphml("copies.graphml")
    return []


def growth(generator: str, nodes: str) -> list[float]:
    """Preferential attachment: linear, with the power 0.8 in igraph's tree, or with rewiring in networkx."""
    count = int(nodes)
    if generator == "networkx":
        import networkx

        return [cpu_seconds(lambda: networkx.extended_barabasi_albert_graph(count, 2, 0, 0.5, seed=1))]
    if generator == "networkit":
        import networkit

        networkit.setNumberOfThreads(1)
        return [cpu_seconds(lambda: networkit.generators.BarabasiAlbertGenerator(1, count).generate())]
    import igraph

    igraph.set_random_number_generator(None)
    options = {"implementation": "bag"} if generator == "igraph-bag" else {"power": 0.8, "zero_appeal": 0.0}
    return [cpu_seconds(lambda: igraph.Graph.Barabasi(count, 1, **options))]


PEERS: dict[str, Callable[..., list[float]]] = {
    "ergmx": ergmx_step,
    "graph-tool": graph_tool_step,
    "igraph": igraph_swap,
    "networkit": networkit_swap,
    "curveball": curveball,
    "fit": ergmx_fit,
    "copies": copies,
    "grow": growth,
}

if __name__ == "__main__":
    print(*PEERS[sys.argv[1]](*sys.argv[2:]))
