"""Tables of pairs, unobserved pairs and free constants, from Python's objects."""

import graphgas
import networkx
import numpy
import pandas
import pytest
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("ignore::graphgas.GraphgasWarning")

# The vertices are not in the order of their names.
GRAPH = networkx.relabel_nodes(networkx.gnm_random_graph(12, 25, seed=2), lambda vertex: vertex * 5 % 12)
FAR = numpy.abs(numpy.subtract.outer(numpy.arange(12.0), numpy.arange(12.0)))
FRAME = pandas.DataFrame(FAR, index=list(GRAPH), columns=list(GRAPH))
TRIPLES = [(a, b, FRAME.loc[a, b]) for a in GRAPH for b in GRAPH if a < b]


@pytest.mark.parametrize(
    "table",
    [
        FAR,
        scipy.sparse.csr_array(FAR),
        FRAME.iloc[::-1],
        TRIPLES,
        pandas.DataFrame(TRIPLES, columns=["source", "target", "km"])[["km", "source", "target"]],
        networkx.from_pandas_adjacency(FRAME),
    ],
)
def test_a_table_of_pairs_follows_the_vertices(table):
    found = graphgas.inspect(GRAPH, pairs={"far": table}, measure="km: edgecov('far')")
    assert found["km"][0] == sum(FRAME.loc[a, b] for a, b in GRAPH.edges)


def test_nan_and_masks_and_lists_are_the_same_unobserved_pairs(tmp_path):
    arcs = networkx.to_numpy_array(networkx.gnm_random_graph(12, 40, seed=1, directed=True))
    gaps = numpy.zeros((12, 12), bool)
    gaps[[2, 7]] = True
    known = ~gaps & ~numpy.eye(12, dtype=bool)
    exact = numpy.log(arcs[known].sum() / (1 - arcs[known]).sum())
    for network, missing in [
        (numpy.where(gaps, numpy.nan, arcs), None),
        (numpy.ma.masked_array(arcs, gaps), None),
        (arcs, gaps),
        (arcs, [2, 7]),
        (arcs, numpy.argwhere(gaps)),
    ]:
        found = graphgas.fit(network, "edges", directed=True, missing=missing, seed=1)
        assert found["coefficient"][0] == pytest.approx(exact)
    ranked = graphgas.fit(
        arcs, "edges", directed=True, missing=[2, 7], predict=True, seed=1, out=tmp_path / "run"
    )
    assert list(ranked["probability"]) == pytest.approx([1 / (1 + numpy.exp(-exact))] * 22)
    assert (tmp_path / "run" / "missing.csv").exists()
    with pytest.raises(graphgas.InputError, match="Only fit"):
        graphgas.null(numpy.where(gaps, numpy.nan, arcs), directed=True)


def test_a_free_constant_has_a_row():
    rng = numpy.random.default_rng(1)
    far = numpy.abs(numpy.subtract.outer(numpy.arange(200.0), numpy.arange(200.0)))
    chances = 1 / (1 + numpy.exp(0.5 * far**0.6))
    graph = networkx.from_numpy_array(numpy.triu(rng.random(far.shape) < chances, 1))
    found = graphgas.fit(graph, "edges + edge_sum(far^a)", pairs={"far": far}, set={"a": 1}, free="a", seed=1)
    assert found["term"][2] == "a"
    assert abs(found["coefficient"][2] - 0.6) < 4 * found["std_error"][2]
