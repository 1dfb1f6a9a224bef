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
    """The names are in the index or in a column. An index without a name may only count the rows."""
    columns = {title: list(column) for title, column in frame.items()}
    by_text = {str(name): name for name in ends}

    def as_names(values: Iterable[Any]) -> list[Any]:
        return [by_text.get(str(value), value) for value in map(plain, values)]

    def has_all(values: list[Any]) -> bool:
        texts = {str(plain(value)) for value in values}
        return len(texts) == len(values) and texts >= set(by_text)

    index = as_names(frame.index)
    usual = [title for title in columns if str(title).lower() in NAME_COLUMNS]
    is_counted = is_of(frame.index, "pandas", "RangeIndex") or index == list(range(len(index)))
    if has_all(index) and frame.index.name is not None:
        return index, columns
    if titles := [title for title in usual if has_all(columns[title])]:
        return as_names(columns.pop(titles[0])), columns
    others = [title for title in columns if has_all(columns[title]) and as_names(columns[title]) != index]
    if has_all(index) and not (others or (usual and is_counted)):
        return index, columns
    if has_all(index) or len(others) > 1:
        raise InputError(
            f"`vertices` leaves a doubt whether its column {(usual + others)[0]!r} names the network's "
            "vertices: make what does the index, and give that a name"
        )
    titles = others + usual
    return (as_names(columns.pop(titles[0])) if titles else index), columns
