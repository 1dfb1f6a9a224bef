"""Times the peers for `cargo xtask bench`, and prints their CPU seconds for each proposal.

Usage: peers.py ergmx|graph-tool NODES EDGES TEMPERATURE STEPS
"""

import sys
import time
from collections.abc import Callable


def cpu_seconds(work: Callable[[], object]) -> float:
    """The CPU time of one call."""
    start = time.process_time()
    work()
    return time.process_time() - start


def ergmx_seconds(nodes: int, edges: int, temperature: float, steps: int) -> float:
    """kstar(2) with the coefficient 1/T is -sum(k^2)/2. The time to set up is taken off."""
    import ergmx
    import igraph

    graph = igraph.Graph.Erdos_Renyi(n=nodes, m=edges)

    def simulate(burnin: int) -> object:
        return ergmx.simulate(
            graph,
            "kstar(2)",
            [1 / temperature],
            nsim=1,
            constraints="edges",
            burnin=burnin,
            interval=1,
            output="stats",
        )

    simulate(1)
    return (cpu_seconds(lambda: simulate(steps)) - cpu_seconds(lambda: simulate(1))) / steps


def graph_tool_seconds(nodes: int, edges: int, _temperature: float, steps: int) -> float:
    """Rewiring with no energy at all. One iteration tries each edge once."""
    import graph_tool
    from graph_tool.generation import random_rewire

    graph = graph_tool.Graph(directed=False)
    graph.add_vertex(nodes)
    graph.add_edge_list((i % nodes, (i + 1 + i // nodes) % nodes) for i in range(edges))
    sweeps = max(1, steps // edges)
    return cpu_seconds(lambda: random_rewire(graph, model="erdos", n_iter=sweeps)) / (sweeps * edges)


if __name__ == "__main__":
    peer = {"ergmx": ergmx_seconds, "graph-tool": graph_tool_seconds}[sys.argv[1]]
    print(peer(int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]), int(sys.argv[5])))
