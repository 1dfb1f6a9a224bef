"""What a function gives back."""

from __future__ import annotations

import html
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._figure import Figure
from ._table import Table

if TYPE_CHECKING:
    from igraph import Graph as _IGraph
    from networkx import Graph as _NetworkXGraph
    from numpy.typing import NDArray


@dataclass
class Sample:
    """A graph that a run kept. Of two modes, the first ``first_mode`` vertices are of the first."""

    names: Sequence[Hashable]
    edges: list[tuple[int, int]]
    attributes: dict[str, list[Any]]
    is_directed: bool
    first_mode: int | None

    def modes(self, key: str, kind: type) -> dict[str, list[Any]]:
        """The attribute that tells who is of the second mode, if there is one."""
        if self.first_mode is None:
            return {}
        return {key: [kind(place >= self.first_mode) for place in range(len(self.names))]}

    def records(self) -> list[dict[str, Any]]:
        """The known attributes of each vertex."""
        columns = (self.attributes | self.modes("bipartite", int)).items()
        places = range(len(self.names))
        return [{key: values[at] for key, values in columns if values[at] is not None} for at in places]


class Result(Table):
    """The table that was asked for, with the run's other tables, notes, report and graphs."""

    def __init__(self, answer: _native.Answer, notes: list[str], names: Mapping[str, Hashable]) -> None:
        columns, rows, _ = answer.table()
        super().__init__(columns, rows, answer.text())
        self._answer = answer
        self._notes = notes
        self._names = names

    @property
    def notes(self) -> list[str]:
        """The notes and warnings of the run."""
        return list(self._notes)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """All tables of the run but its series, by the names of their files in a run folder."""
        return {name: Table(*parts) for name, parts in self._answer.tables()}

    @cached_property
    def report(self) -> str | None:
        """The HTML of the report, which needs no other file. None for a command that has none."""
        return self._answer.report()

    @cached_property
    def figure(self) -> Figure | None:
        """The phase diagram of ``phases`` with ``across``, as its report has it. None for any other run."""
        svg = self._answer.figure()
        return None if svg is None else Figure(svg)

    def _repr_html_(self) -> str:
        if self.report is None:
            return f"<pre>{html.escape(repr(self))}</pre>"
        # A frame keeps the styles of the report and of the notebook apart.
        style = "width: 100%; height: 40rem; border: 1px solid #ddd; resize: vertical"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'

    def _samples(self) -> Iterator[Sample]:
        graphs = self._answer.graphs()
        if not graphs:
            raise ValueError("this run kept no graphs: ask for some, as with graphs=10")
        texts, attributes = self._answer.vertices()
        for nodes, edges, is_directed, first_mode in graphs:
            names = range(nodes) if texts is None else [self._names.get(text, text) for text in texts]
            columns = {name: _whole_if_all_are(values) for name, values in attributes}
            yield Sample(names, edges, columns, is_directed, first_mode)

    def to_networkx(self) -> list[_NetworkXGraph]:
        """The graphs that ``graphs=`` asked for, with the names and attributes of their vertices.

        A directed one is a ``DiGraph``. Two modes are told by the attribute ``bipartite``, 0 or 1.
        """
        import networkx

        graphs = []
        for sample in self._samples():
            graph = networkx.DiGraph() if sample.is_directed else networkx.Graph()
            graph.add_nodes_from(zip(sample.names, sample.records(), strict=True))
            graph.add_edges_from((sample.names[a], sample.names[b]) for a, b in sample.edges)
            graphs.append(graph)
        return graphs

    def to_igraph(self) -> list[_IGraph]:
        """The same for igraph. Vertices that are not simply numbered have the attribute ``name``.

        Two modes are told by the attribute ``type``.
        """
        import igraph

        graphs = []
        for sample in self._samples():
            names = list(sample.names)
            named = {} if names == list(range(len(names))) else {"name": names}
            columns = named | sample.attributes | sample.modes("type", bool)
            graphs.append(igraph.Graph(len(names), sample.edges, sample.is_directed, vertex_attrs=columns))
        return graphs

    def to_rustworkx(self) -> list[Any]:
        """The same for rustworkx. A payload is the name, or a dict with it and any attributes or mode."""
        import rustworkx

        graphs = []
        for sample in self._samples():
            graph: Any = rustworkx.PyDiGraph() if sample.is_directed else rustworkx.PyGraph()
            records = sample.records()
            named = [{"name": name} | record for name, record in zip(sample.names, records, strict=True)]
            graph.add_nodes_from(named if any(records) else list(sample.names))
            graph.add_edges_from_no_data(sample.edges)
            graphs.append(graph)
        return graphs

    def to_arrays(self) -> list[NDArray[Any]]:
        """The same as arrays of 0 and 1: adjacency matrices, or tables whose rows are the first mode."""
        import numpy

        arrays = []
        for sample in self._samples():
            nodes, first = len(sample.names), sample.first_mode
            array = numpy.zeros((first or nodes, nodes - (first or 0)), numpy.int64)
            rows, columns = numpy.array(sample.edges, numpy.int64).reshape(-1, 2).T
            array[rows, columns - (first or 0)] = 1
            arrays.append(array if first or sample.is_directed else array + array.T)
        return arrays


def _whole_if_all_are(values: list[Any]) -> list[Any]:
    if all(value is None or (isinstance(value, float) and value.is_integer()) for value in values):
        return [None if value is None else int(value) for value in values]
    return values
