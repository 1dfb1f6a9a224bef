"""From the graphs of other libraries to ours. None of those libraries is imported here."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from numbers import Real
from typing import Any

import numpy
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._graphs import Origin
from ._values import is_gap, is_of, plain, storable, typed

END_COLUMNS = [("source", "target"), ("from", "to")]


@dataclass
class Listing:
    """A network as plain lists. ``ends`` holds the places of two names for each edge.

    ``is_directed`` is None for bare pairs, which are whatever they are read as.
    ``gaps`` are the pairs that are unknown, and ``zeros`` the places of the edges whose weight is 0.
    """

    names: Sequence[Hashable]
    ends: NDArray[Any]
    attributes: Mapping[Any, Sequence[Any]] = field(default_factory=dict)
    is_directed: bool | None = None
    weighted: int = 0
    first_mode: int | None = None
    gaps: Sequence[Sequence[int]] = ()
    zeros: Sequence[int] = ()
    library: str = "networkx"
    is_ordered: bool = False

    @property
    def has_order(self) -> bool:
        """Whether the user has listed its vertices, and not only its edges."""
        return self.is_ordered or self.is_directed is not None or self.first_mode is not None

    def weighed(self, weights: Iterable[Any]) -> Listing:
        """The same with a weight for each edge."""
        known = list(map(_weight, weights))
        zeros = [place for place, weight in enumerate(known) if weight == 0]
        return replace(self, weighted=sum(weight != 1 for weight in known), zeros=zeros)

    def without_zeros(self) -> Listing:
        ends = numpy.delete(self.ends.reshape(-1, 2), list(self.zeros), axis=0)
        return replace(self, ends=ends, weighted=self.weighted - len(self.zeros), zeros=())


def _weight(value: Any) -> float:
    """One that is missing is 1, and one that is no number is NaN."""
    try:
        return 1 if is_gap(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")


def listed(network: Any, kind: str) -> Listing:
    """Any network, to be read as a graph of this kind."""
    return (_of_table(network) if kind == "two-mode" else None) or _listing(network, kind)


def convert(listing: Listing, kind: str) -> tuple[_native.Network, Origin]:
    """Our network, and the objects that its names and attributes stand for."""
    texts, columns = [storable(name) for name in listing.names], dict[str, list[Any]]()
    for key, values in listing.attributes.items():
        # Only a term that uses an attribute may mind what it holds.
        with suppress(Exception):
            columns.setdefault(storable(key), typed(values))
    attributes = [
        (key, values) for key, values in columns.items() if key and any(it is not None for it in values)
    ]
    pairs = listing.ends.astype(numpy.uint32).tobytes()
    try:
        ours = _native.Network(
            texts, pairs, attributes, (listing.is_directed, listing.weighted), (kind, listing.first_mode)
        )
    except ValueError as error:
        raise InputError(str(error)) from None
    own = {key: dict(zip(texts, values, strict=True)) for key, values in listing.attributes.items()}
    return ours, Origin(dict(zip(texts, listing.names, strict=True)), own, listing.library)


def _listing(network: Any, kind: str) -> Listing:
    if is_of(network, "networkx", "Graph"):
        return _of_networkx(network)
    if is_of(network, "igraph", "Graph"):
        return _of_igraph(network)
    if is_of(network, "rustworkx", "PyGraph", "PyDiGraph"):
        return _of_rustworkx(network)
    if is_of(network, "scipy.sparse", "spmatrix", "sparray"):
        return _of_matrix(network)
    if is_of(network, "pandas", "DataFrame"):
        return _of_adjacency_frame(network) or _of_frame(network)
    if isinstance(network, numpy.ndarray):
        if kind == "directed" and network.ndim == 2 and network.shape[0] == network.shape[1] != 2:
            return _of_cells(network, len(network))
        if numpy.ma.is_masked(network) and network.shape[1:] == (2,):
            raise InputError("an edge lacks one of its ends")
        return _of_array(numpy.asarray(network))
    if isinstance(network, Iterable) and not isinstance(network, dict | bytes):
        return _of_pairs(list(network))
    raise InputError(
        f"{type(network).__name__} is not a network: give a path, a networkx, igraph or rustworkx graph, "
        "a scipy sparse matrix, or an array, data frame or list of edges"
    )


def _of_networkx(graph: Any) -> Listing:
    places = {name: place for place, name in enumerate(graph)}
    ends = numpy.fromiter(map(places.__getitem__, chain.from_iterable(graph.edges())), numpy.uint32)
    records = [record for _, record in graph.nodes(data=True)]
    keys = dict.fromkeys(chain.from_iterable(records))
    attributes = {key: [record.get(key) for record in records] for key in keys}
    weights = (weight for *_, weight in graph.edges(data="weight"))
    return Listing(list(places), ends, attributes, graph.is_directed()).weighed(weights)


def _of_igraph(graph: Any) -> Listing:
    ends = numpy.fromiter(chain.from_iterable(graph.get_edgelist()), numpy.uint32, 2 * graph.ecount())
    attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
    texts = {str(name) for name in attributes.get("name", []) if name is not None} - {""}
    names = attributes.pop("name") if texts and len(texts) == graph.vcount() else range(graph.vcount())
    listing = Listing(names, ends, attributes, graph.is_directed(), library="igraph")
    return listing.weighed(graph.es["weight"]) if graph.is_weighted() else listing


def _of_rustworkx(graph: Any) -> Listing:
    places = {index: place for place, index in enumerate(graph.node_indices())}
    ends = numpy.fromiter(map(places.__getitem__, chain.from_iterable(graph.edge_list())), numpy.uint32)
    names, records = _names_and_records(list(graph.nodes()), list(places))
    keys = dict.fromkeys(chain.from_iterable(records))
    attributes = {key: [record.get(key) for record in records] for key in keys}
    weights = (it.get("weight") if isinstance(it, Mapping) else it for it in graph.edges())
    listing = Listing(names, ends, attributes, is_of(graph, "rustworkx", "PyDiGraph"), library="rustworkx")
    return listing.weighed(weight if isinstance(weight, Real) else None for weight in weights)


def _names_and_records(payloads: list[Any], indices: list[int]) -> tuple[list[Any], list[dict[Any, Any]]]:
    """A payload is a name, or a dict that may hold one. Without distinct names, indices serve."""
    records = [dict(payload) if isinstance(payload, Mapping) else {} for payload in payloads]
    names = [it.get("name") if isinstance(it, Mapping) else it for it in payloads]
    texts = {str(name) for name in names if isinstance(name, Hashable) and name is not None} - {""}
    if len(texts) < len(names):
        return indices, records
    return names, [{key: value for key, value in record.items() if key != "name"} for record in records]


def _of_matrix(matrix: Any) -> Listing:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix is square, and this one has the shape {matrix.shape}. "
            "If its rows and columns are two modes, give two_mode=True"
        )
    return _of_cells(matrix, matrix.shape[0])


def _of_cells(matrix: Any, nodes: int) -> Listing:
    """The entries of a dense or sparse matrix as arcs. Its columns are the last of the vertices."""
    if isinstance(matrix, numpy.ndarray):
        if matrix.dtype.kind not in "biuf":
            raise InputError(f"a matrix holds numbers, and this one holds {matrix.dtype}")
        cells = numpy.ma.filled(matrix.astype(float), numpy.nan) if numpy.ma.is_masked(matrix) else matrix
        rows, columns = numpy.nonzero(cells)
        values = numpy.asarray(cells)[rows, columns]
    else:
        entries = matrix.tocsr(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        entries = entries.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    pairs, is_gap = numpy.column_stack([rows, columns + (nodes - matrix.shape[1])]), numpy.isnan(values)
    is_loop = pairs[:, 0] == pairs[:, 1]
    weighted = int(numpy.count_nonzero((values != 1) & ~is_loop & ~is_gap))
    return Listing(range(nodes), pairs[~is_gap], {}, True, weighted, gaps=pairs[is_gap & ~is_loop].tolist())


def _of_table(table: Any) -> Listing | None:
    """An array or a frame of numbers whose rows are the first mode and whose columns the second."""
    is_frame = is_of(table, "pandas", "DataFrame")
    if is_frame:
        titles = {str(title).lower() for title in table.columns}
        are_numbers = all(kind.kind in "biuf" for kind in table.dtypes)
        if not are_numbers or any(set(ends) <= titles for ends in END_COLUMNS):
            return None
        cells = table.to_numpy(float, na_value=numpy.nan)
    elif is_of(table, "scipy.sparse", "spmatrix", "sparray") or (
        isinstance(table, numpy.ndarray) and table.dtype.kind in "biuf"
    ):
        cells = table
    else:
        return None
    if len(cells.shape) != 2:
        raise InputError(f"a two-mode table has rows and columns, and this one has the shape {cells.shape}")
    listing = _of_cells(cells, sum(cells.shape))
    if isinstance(cells, numpy.ndarray) and cells.shape[1] in (2, 3) and listing.weighted:
        raise InputError(
            f"these {cells.shape[1]} columns could be a two-mode table of counts or a list of edges. "
            "Give a table as `table > 0`, and edges as a list of pairs or in columns named source and target"
        )
    sides = [table.index, table.columns] if is_frame else [range(1, count + 1) for count in cells.shape]
    names = list(chain.from_iterable(sides))
    if len(set(map(str, names))) < len(names):
        names = [f"{prefix}{name}" for prefix, side in zip("LR", sides, strict=True) for name in side]
    return Listing(names, listing.ends, {}, None, listing.weighted, cells.shape[0], listing.gaps)


def _of_adjacency_frame(frame: Any) -> Listing | None:
    """A square frame of numbers whose rows have the labels of its columns, or are only counted."""
    rows, columns = ([str(label) for label in side] for side in (frame.index, frame.columns))
    are_counted = rows == [str(place) for place in range(len(rows))]
    has_ends = any(set(ends) <= {title.lower() for title in columns} for ends in END_COLUMNS)
    is_square = len(rows) == len(columns) == len(set(rows)) and not (are_counted and len(rows) <= 2)
    if (
        has_ends
        or "weight" in columns
        or not is_square
        or any(kind.kind not in "biuf" for kind in frame.dtypes)
    ):
        return None
    cells = frame.to_numpy(float, na_value=numpy.nan)
    # Three columns may as well be edges with their weights.
    known = numpy.nan_to_num(cells)
    if are_counted and len(rows) == 3 and (known.diagonal().any() or (known != known.T).any()):
        return None
    if set(rows) == set(columns):
        places = {title: place for place, title in enumerate(columns)}
        names, cells = frame.index, cells[:, [places[row] for row in rows]]
    elif are_counted and numpy.isin(known, (0, 1)).all():
        names = frame.columns
    else:
        return None
    return replace(_of_cells(cells, len(rows)), names=list(map(plain, names)))


def _of_frame(frame: Any) -> Listing:
    titles = [str(title).lower() for title in frame.columns]
    named = ([titles.index(end) for end in ends] for ends in END_COLUMNS if set(ends) <= set(titles))
    places = next(named, [place for place, title in enumerate(titles) if title != "weight"])
    if len(places) != 2:
        raise InputError(
            f"which of the columns {list(frame.columns)} hold the edges? "
            "Give a frame of those two, or name them source and target"
        )
    ends = frame.iloc[:, places]
    if ends.isna().to_numpy().any():
        raise InputError("an edge lacks one of its ends")
    listing = _of_array(ends.to_numpy())
    return listing.weighed(frame.iloc[:, titles.index("weight")]) if "weight" in titles else listing


def _of_array(array: NDArray[Any]) -> Listing:
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"an array of edges has the shape (M, 2), not {array.shape}. "
            "Give an adjacency matrix as scipy.sparse.coo_array(matrix), "
            "and a table of two modes with two_mode=True"
        )
    if array.dtype.kind == "f" and (numpy.abs(array) < 2**53).all() and (array == array.round()).all():
        array = array.astype(numpy.int64)
    if array.dtype.kind not in "iu":
        return _of_pairs(list(array) if array.dtype.kind in "mM" else array.tolist())
    # Vertices are numbered as in a file, in the order in which they are first named.
    names, firsts, places = numpy.unique(array.ravel(), return_index=True, return_inverse=True)
    order = firsts.argsort()
    return Listing(names[order].tolist(), order.argsort()[places])


def _of_pairs(pairs: list[Any]) -> Listing:
    places: dict[Hashable, int] = {}
    for pair in pairs:
        is_pair = isinstance(pair, tuple | list | numpy.ndarray) and len(pair) == 2
        if not is_pair or any(not isinstance(end, Hashable) or is_gap(end) for end in pair):
            raise InputError(f"an edge is a pair of vertices, and {pair!r:.60} is not")
    ends = [places.setdefault(end, len(places)) for end in chain.from_iterable(pairs)]
    return Listing(list(places), numpy.array(ends))
