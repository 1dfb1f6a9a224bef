"""What a function gives back."""

from __future__ import annotations

import html
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._figure import Figure
from ._table import Table

if TYPE_CHECKING:
    from igraph import Graph as _IGraph
    from networkx import Graph as _NetworkXGraph

Sample = tuple[Sequence[Hashable], list[tuple[int, int]], dict[str, list[Any]]]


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
        for nodes, edges in graphs:
            names = range(nodes) if texts is None else [self._names.get(text, text) for text in texts]
            yield names, edges, {name: _whole_if_all_are(values) for name, values in attributes}

    def to_networkx(self) -> list[_NetworkXGraph]:
        """The graphs that ``graphs=`` asked for, with the names and attributes of their vertices."""
        import networkx

        graphs = []
        for names, edges, attributes in self._samples():
            graph = networkx.Graph()
            graph.add_nodes_from((name, {}) for name in names)
            for key, values in attributes.items():
                known = {name: value for name, value in zip(names, values, strict=True) if value is not None}
                networkx.set_node_attributes(graph, known, key)
            graph.add_edges_from((names[a], names[b]) for a, b in edges)
            graphs.append(graph)
        return graphs

    def to_igraph(self) -> list[_IGraph]:
        """The same for igraph. Vertices that are not simply numbered have the attribute ``name``."""
        import igraph

        graphs = []
        for names, edges, attributes in self._samples():
            named = {} if list(names) == list(range(len(names))) else {"name": list(names)}
            graphs.append(igraph.Graph(len(names), edges, vertex_attrs=named | attributes))
        return graphs


def _whole_if_all_are(values: list[Any]) -> list[Any]:
    if all(value is None or (isinstance(value, float) and value.is_integer()) for value in values):
        return [None if value is None else int(value) for value in values]
    return values
