"""From our graphs to those of other libraries, with the vertices and the attributes that the user gave."""

from __future__ import annotations

import pickle
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

Described = tuple[list[str] | None, list[tuple[str, list[Any]]]]


@dataclass
class Origin:
    """What the user's network held, by the texts of its vertices' names."""

    names: dict[str, Hashable] = field(default_factory=dict)
    attributes: dict[Any, dict[str, Any]] = field(default_factory=dict)
    library: str = "networkx"

    def sample(self, vertices: Described, nodes: int, is_directed: bool, first_mode: int | None) -> Sample:
        """A graph without edges on these vertices."""
        texts, attributes = vertices
        if texts is None:
            return Sample(range(nodes), [], {}, is_directed, first_mode)
        own = {key: [values.get(text) for text in texts] for key, values in self.attributes.items()}
        known = set(map(str, own))
        others = {name: _whole_if_all_are(values) for name, values in attributes if name not in known}
        return Sample(
            [self.names.get(text, text) for text in texts], [], own | others, is_directed, first_mode
        )

    def __getstate__(self) -> dict[str, Any]:
        """An attribute that cannot be pickled must not lose a result."""
        return self.__dict__ | {"attributes": dict(filter(_can_be_pickled, self.attributes.items()))}


def _can_be_pickled(value: object) -> bool:
    try:
        pickle.dumps(value)
    except Exception:
        return False
    return True


def _whole_if_all_are(values: list[Any]) -> list[Any]:
    if all(value is None or (isinstance(value, float) and value.is_integer()) for value in values):
        return [None if value is None else int(value) for value in values]
    return values


@dataclass
class Sample:
    """A graph of a run. Of two modes, the first ``first_mode`` vertices are of the first."""

    names: Sequence[Hashable]
    edges: list[tuple[int, int]]
    attributes: dict[Any, list[Any]]
    is_directed: bool
    first_mode: int | None

    def _modes(self, key: str, kind: type) -> dict[str, list[Any]]:
        """The attribute that tells who is of the second mode, if there is one."""
        if self.first_mode is None:
            return {}
        return {key: [kind(place >= self.first_mode) for place in range(len(self.names))]}

    def _records(self) -> list[dict[str, Any]]:
        """The known attributes of each vertex."""
        columns = (self.attributes | self._modes("bipartite", int)).items()
        places = range(len(self.names))
        return [{key: values[at] for key, values in columns if values[at] is not None} for at in places]

    def _pairs(self) -> list[tuple[Hashable, Hashable]]:
        return [(self.names[a], self.names[b]) for a, b in self.edges]

    def networkx(self) -> Any:
        import networkx

        graph = networkx.DiGraph() if self.is_directed else networkx.Graph()
        graph.add_nodes_from(zip(self.names, self._records(), strict=True))
        graph.add_edges_from(self._pairs())
        return graph

    def igraph(self) -> Any:
        import igraph

        names = list(self.names)
        named = {} if names == list(range(len(names))) else {"name": names}
        columns = named | {str(key): it for key, it in self.attributes.items()} | self._modes("type", bool)
        return igraph.Graph(len(names), self.edges, self.is_directed, vertex_attrs=columns)

    def rustworkx(self) -> Any:
        import rustworkx

        graph: Any = rustworkx.PyDiGraph() if self.is_directed else rustworkx.PyGraph()
        records = self._records()
        named = [{"name": name} | record for name, record in zip(self.names, records, strict=True)]
        graph.add_nodes_from(named if any(records) else list(self.names))
        graph.add_edges_from_no_data(self.edges)
        return graph

    def frame(self) -> Any:
        import pandas

        return pandas.DataFrame(self._pairs(), columns=["source", "target"])

    def array(self) -> NDArray[Any]:
        import numpy

        nodes, first = len(self.names), self.first_mode
        array = numpy.zeros((first or nodes, nodes - (first or 0)), numpy.int64)
        rows, columns = numpy.array(self.edges, numpy.int64).reshape(-1, 2).T
        array[rows, columns - (first or 0)] = 1
        return array if first or self.is_directed else array + array.T
