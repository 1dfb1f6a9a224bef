"""A whole analysis: frames in, fits as models, results as values, many networks, and Python's words."""

import copy
import math
import multiprocessing
import pickle
import signal
import subprocess
import sys
import time
import warnings
from fractions import Fraction
from pathlib import Path

import graphgas
import igraph
import networkx
import numpy
import pandas
import pytest

KARATE = networkx.karate_club_graph()
EDGES = pandas.DataFrame({"source": [3, 1, 1, 2], "target": [1, 2, 4, 4], "weight": [1, 2, 0, pandas.NA]})
AGES = {1: 30, 2: 40, 3: 50, 4: 60, 9: 70}
QUICK = {"samples": 2000, "seed": 1}


@pytest.mark.parametrize(
    "vertices",
    [
        pandas.DataFrame({"age": AGES.values(), "id": AGES.keys()}),
        pandas.DataFrame({"member": AGES.keys(), "age": AGES.values()}, index=list("abcde")),
        pandas.Series(AGES, name="age"),
        {name: {"age": age} for name, age in AGES.items()},
        {"age": AGES},
    ],
)
def test_vertices_come_with_the_edges_and_a_weight_of_zero_is_no_edge(vertices):
    found = graphgas.inspect(EDGES, vertices=vertices, measure="x: nodecov('age')").to_records()[0]
    assert [found[name] for name in ("nodes", "edges", "isolated", "x")] == [5, 3, 1, 250]


def test_rows_of_vertices_are_never_matched_by_their_places_when_a_column_may_name_them():
    as_text = pandas.DataFrame({"age": [60, 50, 40, 30, 70], "id": list("43219")})
    assert graphgas.inspect(EDGES, vertices=as_text, measure="x: nodecov('age')")["x"][0] == 250
    for vertices in (as_text.rename(columns={"id": "member"}), as_text.assign(id=[1, 2, 3, 5, 6])):
        with pytest.raises(graphgas.InputError, match="doubt"):
            graphgas.inspect(EDGES, vertices=vertices)
    assert graphgas.inspect(EDGES, tie_column="none")["edges"][0] == 4
    with pytest.raises(graphgas.InputError, match="two of the networks"):
        graphgas.null({"s": KARATE, "b": "s.graphml"})


def test_a_frame_of_adjacencies_and_zero_weights_agree_with_the_graph():
    graph = networkx.relabel_nodes(KARATE, "v{}".format)
    graph.edges["v0", "v1"]["weight"] = 0
    frame = networkx.to_pandas_adjacency(graph)
    kinds = [
        graph,
        frame,
        frame.iloc[:, ::-1],
        igraph.Graph.from_networkx(graph),
        (frame > 0).reset_index(drop=True),
    ]
    found = graphgas.null(kinds, measure=["edges", "triangles"], samples=100, seed=1)
    assert list(found["observed"]) == [77, 38] * 5
    with pytest.raises(graphgas.InputError, match="lacks 1"):
        graphgas.inspect(EDGES, vertices=[1, 2, 3])


def test_odd_attributes_never_raise_and_come_back_as_they_were():
    odd = {
        "when": [numpy.datetime64("2020-01-01"), numpy.datetime64("NaT"), pandas.NaT, pandas.Timestamp(0)],
        "span": [numpy.timedelta64(1, "D")] * 4,
        "flag": [numpy.True_, pandas.NA, numpy.ma.masked, False],
        "size": [1.0, 2.0, 3.0, 4.0],
        7: [Fraction(10**400), 1.5, 2, 3],
        "text": ["\ud800", "\0", "", b"x"],
        "call": [lambda: 0] * 4,
    }
    path = networkx.path_graph(4)
    for key, values in odd.items():
        networkx.set_node_attributes(path, dict(enumerate(values)), key)
    result = graphgas.null(
        path, measure="kmax", keep="edges", tail=numpy.False_, graphs=numpy.int8(1), **QUICK
    )
    back = result.to_networkx()[0]
    assert all(back.nodes[at][key] is value for key, values in odd.items() for at, value in enumerate(values))
    assert type(pickle.loads(pickle.dumps(result)).to_networkx()[0].nodes[0]["size"]) is float


@pytest.mark.parametrize("graph", [KARATE, networkx.gnm_random_graph(30, 90, seed=1, directed=True)])
def test_the_terms_of_mixing_are_those_of_networkx(graph):
    graph = graph.copy()
    for vertex in graph:
        graph.nodes[vertex].update(group="abc"[vertex % 3], age=vertex % 7, day=1.7e9 + vertex % 7)
    groups = [{it for it in graph if it % 3 == rest} for rest in range(3)]
    expected = {
        "modularity('group')": networkx.community.modularity(graph, groups, weight=None),
        "assortativity('group')": networkx.attribute_assortativity_coefficient(graph, "group"),
        "assortativity('day')": networkx.numeric_assortativity_coefficient(graph, "age"),
        "assortativity('age', nominal=TRUE)": networkx.attribute_assortativity_coefficient(graph, "age"),
    }
    found = graphgas.inspect(graph, directed=graph.is_directed(), measure=list(expected)).to_records()[0]
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def fit_of(terms):
    return graphgas.fit(KARATE, terms, seed=1)


def test_a_fit_is_a_model_also_after_a_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        plain, clubs = pool.map(fit_of, [["edges"], ["edges", "nodematch('club')"]])
        with pytest.raises(graphgas.InputError, match="nonsense"):
            pool.map(fit_of, ["nonsense"])
    between, within = 1 / 11 + 1 / 278, 1 / 67 + 1 / 205
    expected = numpy.array([[between, -between], [-between, between + within]])
    assert clubs.cov_params().to_numpy() == pytest.approx(expected)
    assert clubs.conf_int(0.3173105).loc["edges", "high"] == pytest.approx(math.log(11 / 278) + between**0.5)
    assert clubs.bic == pytest.approx(2 * math.log(561) - 2 * clubs.llf)
    ranked = graphgas.compare({"plain": plain, "clubs": copy.deepcopy(clubs)})
    assert list(ranked["delta_aic"]) == [plain.aic - clubs.aic, 0]
    graphs = clubs.simulate(200, seed=2).to_networkx()
    assert numpy.mean([graph.size() for graph in graphs]) == pytest.approx(78, abs=4 * 7.9 / 200**0.5)
    assert graphs[0].nodes[33] == KARATE.nodes[33]
    best = clubs.predict(1, seed=1).to_records()[0]
    assert KARATE.nodes[best["source"]] == KARATE.nodes[best["target"]]
    assert best["probability"] == pytest.approx(67 / 272)
    goodness = clubs.goodness(999, seed=1)
    assert min(goodness["p"]) == 2 / 1000
    axes = goodness.plot("vertices-by-degree").axes[0]
    assert axes.get_xlabel() == "degree" and sum(axes.lines[0].get_ydata()) == pytest.approx(34)


# From ergmx 0.5.0, as means over four seeds, whose errors are 2% of the standard errors' products and 0.09.
@pytest.mark.parametrize(
    ("terms", "upper", "bic"),
    [
        ("edges + gwesp(0.25)", [0.1001, -0.0714, 0.0538], 433.80),
        ("edges + gwesp(0.5) + gwdegree(0.5)", [0.1973, -0.0929, -0.2477, 0.0481, 0.0825, 0.9189], 436.10),
    ],
)
def test_the_covariance_and_the_bic_are_those_of_ergmx(terms, upper, bic):
    fitted = graphgas.fit(KARATE, terms, effort=3, seed=1)
    places, scale = numpy.triu_indices(len(fitted)), numpy.outer(fitted.bse, fitted.bse)
    assert (abs(fitted.cov_params().to_numpy()[places] - upper) < 0.12 * scale[places]).all()
    assert abs(fitted.bic - bic) < 4 * math.hypot(fitted["aic_err"][0], 0.09)


def test_a_stopped_run_pickles_with_what_it_had_found():
    with pytest.raises(graphgas.StoppedError, match=r'graphgas\.resume\("run"\)') as caught:
        graphgas.null(KARATE, steps=1e13, every=1e7, time_limit=0.3, out="run")
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error.partial) == str(caught.value.partial) and set(error.partial.plot()) == set(
        error.partial.charts
    )


def test_a_function_is_measured_like_a_formula_in_each_of_several_networks():
    def closed(graph):
        assert dict(graph.degree) == dict(networks[graph.nodes[0]["key"]].degree)
        return sum(networkx.triangles(graph).values()) / 3

    networks = {n: networkx.gnm_random_graph(n, 14, seed=n) for n in (8, 9)} | {
        "star": networkx.star_graph(4)
    }
    for key, graph in networks.items():
        graph.nodes[0]["key"] = key
    table = graphgas.null(networks, measure=[closed, "triangles"], **QUICK).to_pandas()
    assert list(table["network"]) == [8, 8, 9, 9, "star"] and "only one graph" in table["reason"][4]
    numbers = table[["observed", "mean", "mean_err", "p_high", "converged"]]
    assert numbers.iloc[[0, 2]].to_numpy().tolist() == numbers.iloc[[1, 3]].to_numpy().tolist()
    with pytest.raises(ZeroDivisionError):
        graphgas.null(KARATE, measure={"broken": lambda graph: 1 / 0})
    with pytest.raises(graphgas.InputError, match="names a file twice"):
        graphgas.null(["a.txt", "b.txt", "a.txt"])


def test_each_doubt_warns_in_the_words_of_python_and_a_good_result_does_not():
    code = """
import graphgas, networkx, sys
karate = networkx.karate_club_graph()
graphgas.fit(karate, "edges")
print("good", file=sys.stderr)
for turn in range(3):
    graphgas.null(karate, measure="triangles", samples=200, seed=1)
"""
    lines = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert lines.startswith("good") and lines.count("TrustWarning") == 3
    assert "`steps=" in lines and "--" not in lines
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        bounded = graphgas.null(KARATE, measure="triangles", keep="edges", **QUICK)
        assert "<0.00" in str(bounded) and any("`tail=True`" in note for note in bounded.notes)
        assert not any("graphml" in note for note in fit_of("edges").notes)
    assert "Returns" in graphgas.fit.__doc__ and ">>> graphgas.fit(" in graphgas.fit.__doc__


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_sigterm_leaves_a_checkpoint_and_then_ends_the_process():
    code = """
import graphgas, pathlib
begun = pathlib.Path("on")
graphgas.null("data/karate.edges", steps=1e13, every=1e7, out="run", progress=lambda *_: begun.touch())
"""
    process = subprocess.Popen([sys.executable, "-c", code])
    while not Path("on").exists() and process.poll() is None:
        time.sleep(0.05)
    process.terminate()
    assert process.wait() == -signal.SIGTERM and "partial" in Path("run/results.csv").read_text()
