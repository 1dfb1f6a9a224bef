"""A table of vertices beside a network: their attributes, and those without an edge."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy

from ._errors import InputError
from ._networks import Listing
from ._values import is_gap, is_of, plain

NAME_COLUMNS = ("name", "id", "vertex", "node")

Described = tuple[list[Hashable], dict[Any, list[Any]]]


def with_vertices(listing: Listing, table: Any) -> Listing:
    """Bare pairs take the order of the table. Any other network keeps its own, and gains the rest."""
    ends = set(listing.names)
    names, columns = _read(table, ends)
    rows = {name: row for row, name in enumerate(names)}
    if len(rows) < len(names) or any(map(is_gap, names)):
        raise InputError("`vertices` must name each vertex once")
    if lacking := [name for name in listing.names if name not in rows]:
        raise InputError(f"`vertices` lacks {len(lacking)} of the network's, such as {lacking[0]!r}")
    order = [*listing.names, *(name for name in names if name not in ends)] if listing.has_order else names
    places = {name: place for place, name in enumerate(order)}
    moved = numpy.array([places[name] for name in listing.names], numpy.int64)
    more = [None] * (len(order) - len(ends))
    attributes = {key: [*values, *more] for key, values in listing.attributes.items()}
    attributes |= {key: [values[rows[name]] for name in order] for key, values in columns.items()}
    pairs = moved[listing.ends.astype(numpy.int64)]
    return replace(listing, names=order, ends=pairs, attributes=attributes, is_ordered=True)


def _read(table: Any, ends: set[Hashable]) -> Described:
    if is_of(table, "pandas", "Series") and table.name is not None:
        table = table.to_frame()
    if is_of(table, "pandas", "DataFrame"):
        return _of_frame(table, ends)
    if isinstance(table, Mapping) and all(isinstance(it, Mapping) for it in table.values()):
        return _of_dicts(table, ends)
    is_keyed = isinstance(table, Mapping) or is_of(table, "pandas", "Series")
    if isinstance(table, Iterable) and not is_keyed and not isinstance(table, str):
        names = list(map(plain, table))
        if all(isinstance(name, Hashable) for name in names):
            return names, {}
    raise InputError(
        "`vertices` is a data frame, a list of names, or a dict as {vertex: {attribute: value}} "
        "or {attribute: {vertex: value}}"
    )


def _of_dicts(table: Mapping[Any, Mapping[Any, Any]], ends: set[Hashable]) -> Described:
    inner = list(dict.fromkeys(key for record in table.values() for key in record))
    if len(ends & set(inner)) > len(ends & set(table)):
        return inner, {key: [values.get(name) for name in inner] for key, values in table.items()}
    return list(table), {key: [record.get(key) for record in table.values()] for key in inner}


def _of_frame(frame: Any, ends: set[Hashable]) -> Described:
    """The names are the index, unless that only counts the rows and a column holds them."""
    columns = {title: list(column) for title, column in frame.items()}
    index = list(map(plain, frame.index))

    def held(names: list[Any]) -> int:
        return len(ends & {name for name in names if isinstance(name, Hashable)})

    if frame.index.name is not None and held(index) == len(ends):
        return index, columns
    titles = [title for title in columns if str(title).lower() in NAME_COLUMNS]
    title = next((it for it in titles if held(columns[it]) == len(ends)), None)
    if title is None and columns:
        first, names = next(iter(columns.items()))
        if held(names) == held(index) == len(ends) and names != index and len(set(names)) == len(names):
            raise InputError(
                f"both the index of `vertices` and its column {first!r} could name the vertices: "
                "give the index a name, or make that column the index"
            )
        title = first if held(names) > held(index) else None
    return (index if title is None else list(map(plain, columns.pop(title)))), columns
