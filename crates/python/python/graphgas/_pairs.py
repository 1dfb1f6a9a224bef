"""Numbers for the pairs of a network, as the text of a table."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy

from ._errors import InputError
from ._networks import END_COLUMNS, Listing, listed
from ._values import is_gap, is_of


def _csv(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _number(value: Any) -> float:
    return float("nan" if is_gap(value) else value)


def _list(rows: Iterable[Sequence[Any]]) -> str:
    return _csv([["source", "target", "value"], *([str(a), str(b), _number(it)] for a, b, it in rows)])


def of_gaps(listing: Listing) -> str:
    """The pairs that a network's matrix leaves unknown."""
    return _list((listing.names[a], listing.names[b], 1) for a, b in listing.gaps)


def table_text(table: Any, network: Listing | None) -> str:
    """A matrix follows the vertices of the network, or their numbers if that is a list of edges."""
    if is_of(table, "pandas", "DataFrame"):
        return _of_frame(table)
    if is_of(table, "networkx", "Graph"):
        return _list(table.edges(data="weight", default=1))
    if is_of(table, "igraph", "Graph") or is_of(table, "rustworkx", "PyGraph", "PyDiGraph"):
        own = listed(table, "directed")
        if own.weighted:
            raise InputError("the weights of this graph are not read: give them as a matrix")
        return _list((own.names[a], own.names[b], 1) for a, b in own.ends.reshape(-1, 2).tolist())
    is_sparse = is_of(table, "scipy.sparse", "spmatrix", "sparray")
    if is_sparse or (isinstance(table, numpy.ndarray) and table.ndim == 2 and table.shape[1] > 3):
        return _of_matrix(table, is_sparse, network)
    if not isinstance(table, Iterable) or isinstance(table, dict | bytes):
        raise InputError(
            f"{type(table).__name__} is no table of pairs: give a path, a matrix, a frame, a graph or a list"
        )
    return _of_rows(table.tolist() if isinstance(table, numpy.ndarray) else list(table))


def _of_rows(rows: list[Any]) -> str:
    if not any(isinstance(row, tuple | list) for row in rows):
        return _csv([str(name)] for name in rows)
    try:
        return _list(row if len(row) == 3 else (*row, 1) for row in rows)
    except (TypeError, ValueError):
        raise InputError("each row of a list of pairs has two vertices, and perhaps a number") from None


def _of_frame(frame: Any) -> str:
    titles = [str(title).lower() for title in frame.columns]
    found = ([titles.index(end) for end in ends] for ends in END_COLUMNS if set(ends) <= set(titles))
    ends = next(found, None)
    if ends is None and len(titles) > 3:
        cells = frame.to_numpy(float, na_value=numpy.nan).tolist()
        rows = ([str(name), *row] for name, row in zip(frame.index, cells, strict=True))
        return _csv([["", *map(str, frame.columns)], *rows])
    order = [*(ends or []), *(place for place in range(len(titles)) if place not in (ends or []))]
    return _of_rows(list(frame.iloc[:, order].itertuples(index=False, name=None)))


def _of_matrix(matrix: Any, is_sparse: bool, network: Listing | None) -> str:
    if numpy.ma.is_masked(matrix):
        matrix = matrix.astype(float).filled(numpy.nan)
    is_square = network is not None and matrix.shape == (len(network.names),) * 2
    if network is None or not is_square:
        return _csv(numpy.asarray(matrix.toarray() if is_sparse else matrix, float).tolist())
    if not network.has_order and set(network.names) != set(range(len(network.names))):
        raise InputError("a list of edges gives its vertices no order: give a frame with their names")
    names = network.names if network.has_order else range(len(network.names))
    rows, columns = matrix.nonzero()
    values = numpy.asarray((matrix.tocsr() if is_sparse else matrix)[rows, columns], float).ravel()
    cells = dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), values, strict=True))
    if (rows < columns).any() and (rows > columns).any():
        # Its zeros are values too, unless it has only one triangle.
        cells = {(b, a): 0.0 for a, b in cells} | cells
    return _list((names[a], names[b], value) for (a, b), value in cells.items())
