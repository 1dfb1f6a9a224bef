"""Directed and two-mode graphs on their way in and out."""

import graphgas
import igraph
import networkx
import numpy
import pandas
import pytest
import rustworkx
import scipy.sparse

ARCS = networkx.gnm_random_graph(12, 40, seed=1, directed=True)
WOMEN = networkx.davis_southern_women_graph()
TABLE = networkx.bipartite.biadjacency_matrix(WOMEN, WOMEN.graph["top"], WOMEN.graph["bottom"]).toarray()


@pytest.mark.parametrize(
    "network",
    [
        ARCS,
        igraph.Graph.from_networkx(ARCS),
        rustworkx.networkx_converter(ARCS),
        networkx.to_scipy_sparse_array(ARCS),
        networkx.to_numpy_array(ARCS),
        list(ARCS.edges),
        networkx.to_pandas_edgelist(ARCS),
    ],
)
def test_arcs_keep_their_directions(network):
    found = graphgas.inspect(network, directed=True, measure="triadcensus").to_records()[0]
    census = networkx.triadic_census(ARCS)
    assert {name: found[f"triadcensus('{name}')"] for name in census} == census


def test_directions_need_their_keyword():
    with pytest.warns(graphgas.GraphgasWarning) as caught:
        assert graphgas.inspect(ARCS)["edges"][0] == ARCS.to_undirected().number_of_edges()
    assert any("`directed=True` keeps the arcs" in str(warning.message) for warning in caught)


def test_directed_graphs_come_back_as_such():
    null = graphgas.null(ARCS, directed=True, measure="mutual", graphs=2, seed=1)
    ours, theirs = null.to_networkx()[0], null.to_igraph()[0]
    rusty, array = null.to_rustworkx()[0], null.to_arrays()[0]
    assert (dict(ours.in_degree), dict(ours.out_degree)) == (dict(ARCS.in_degree), dict(ARCS.out_degree))
    assert theirs.is_directed() and isinstance(rusty, rustworkx.PyDiGraph)
    assert set(ours.edges) == set(theirs.get_edgelist()) == set(rusty.edge_list()) != set(ARCS.edges)
    assert (array == networkx.to_numpy_array(ours)).all()


@pytest.mark.parametrize(
    "network",
    [
        WOMEN,
        igraph.Graph.Biadjacency(TABLE.tolist()),
        rustworkx.networkx_converter(WOMEN, keep_attributes=True),
        TABLE,
        TABLE > 0,
        scipy.sparse.csr_array(TABLE),
        pandas.DataFrame(TABLE, WOMEN.graph["top"], WOMEN.graph["bottom"]),
        list(WOMEN.edges),
    ],
)
@pytest.mark.filterwarnings("ignore::graphgas.NoteWarning")
def test_modes_stay_apart(network):
    measure = "pair_sum(t^2, mode=1)"
    null = graphgas.null(network, two_mode=True, measure=measure, graphs=1, samples=4000, seed=1)
    assert null["observed"][0] == (numpy.triu(TABLE @ TABLE.T, 1) ** 2).sum()
    array = null.to_arrays()[0]
    assert [sorted(array.sum(axis)) for axis in (0, 1)] == [sorted(TABLE.sum(axis)) for axis in (0, 1)]
    graph = null.to_networkx()[0]
    assert all(graph.nodes[a]["bipartite"] != graph.nodes[b]["bipartite"] for a, b in graph.edges)
    assert sum(null.to_igraph()[0].vs["type"]) == 14


def test_a_table_is_not_taken_for_edges():
    with pytest.raises(graphgas.InputError, match="two_mode=True"):
        graphgas.inspect(TABLE)
    with pytest.raises(graphgas.InputError, match="table of counts or a list of edges"):
        graphgas.inspect(numpy.array([[0, 3], [1, 4], [2, 3]]), two_mode=True)
