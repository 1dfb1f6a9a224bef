"""What a function gives back."""

from __future__ import annotations

import html
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from . import _native
from ._figure import Figure
from ._graphs import Origin, Sample
from ._table import Table

if TYPE_CHECKING:
    from igraph import Graph as _IGraph
    from networkx import Graph as _NetworkXGraph
    from numpy.typing import NDArray
    from pandas import DataFrame as _DataFrame

# All that a result ever asks of its answer.
_ASKED = ("tables", "report", "figure", "charts", "graphs", "vertices", "stored_fit")


def _same(value: Any) -> Any:
    return value


class Result(Table):
    """The table that was asked for, with the run's other tables, notes, report, charts and graphs.

    It is a plain value: it can be pickled, copied, and sent between processes.
    """

    def __init__(
        self, answer: _native.Answer, notes: list[str], origin: Origin, labels: Mapping[str, Hashable]
    ) -> None:
        self._objects = dict.fromkeys(["source", "target", "vertex"], origin.names) | {
            "network": dict(labels)
        }
        columns, rows, _ = answer.table()
        super().__init__(columns, rows, answer.text(), self._objects)
        self._answer = answer
        self._notes = notes
        self._origin = origin

    def __getstate__(self) -> dict[str, Any]:
        answers = {name: partial(_same, getattr(self._answer, name)()) for name in _ASKED}
        own = {key: value for key, value in self.__dict__.items() if key not in _ASKED}
        return own | {"_answer": SimpleNamespace(**answers)}

    @property
    def notes(self) -> list[str]:
        """The notes and warnings of the run."""
        return list(self._notes)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """All tables of the run but its series, by the names of their files in a run folder."""
        return {name: Table(*parts, self._objects) for name, parts in self._answer.tables()}

    @cached_property
    def report(self) -> str | None:
        """The HTML of the report, which needs no other file. None for a command that has none."""
        return self._answer.report()

    @cached_property
    def figure(self) -> Figure | None:
        """The phase diagram of ``phases`` with ``across``, as its report has it. None for any other run."""
        svg = self._answer.figure()
        return None if svg is None else Figure(svg)

    @cached_property
    def _charts(self) -> dict[str, str]:
        return dict(self._answer.charts())

    @property
    def charts(self) -> list[str]:
        """The names of the charts of the report, for ``plot``."""
        return list(self._charts)

    def plot(self, name: str | None = None, *, ax: Any = None) -> Any:
        """One of the ``charts`` as a matplotlib figure, or without a name a dict of them all.

        ``ax`` are axes to draw it on, in place of a new figure.
        """
        from matplotlib import figure, pyplot

        from ._charts import draw

        if name is None and ax is None:
            # These are not pyplot's, which would keep them all open.
            each = self._charts.items()
            return {key: draw(it, figure.Figure(layout="constrained").subplots()) for key, it in each}
        if name is None or name not in self._charts:
            raise KeyError(f"there is no chart {name!r}, only {', '.join(self._charts) or 'none at all'}")
        return draw(self._charts[name], pyplot.subplots(layout="constrained")[1] if ax is None else ax)

    def _repr_html_(self) -> str:
        if self.report is None:
            return f"<pre>{html.escape(repr(self))}</pre>"
        # A frame keeps the styles of the report and of the notebook apart.
        style = "width: 100%; height: 40rem; border: 1px solid #ddd; resize: vertical"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'

    def _samples(self) -> Iterator[Sample]:
        graphs, vertices = self._answer.graphs(), self._answer.vertices()
        if not graphs and self._objects["network"]:
            raise ValueError("the graphs of several networks are in the numbered folders of `out`")
        if not graphs:
            raise ValueError("this run kept no graphs: ask for some, as with graphs=10")
        for nodes, edges, is_directed, first_mode in graphs:
            yield replace(self._origin.sample(vertices, nodes, is_directed, first_mode), edges=edges)

    def to_networkx(self) -> list[_NetworkXGraph]:
        """The graphs that ``graphs=`` asked for, with the names and attributes of their vertices.

        A directed one is a ``DiGraph``. Two modes are told by the attribute ``bipartite``, 0 or 1.
        """
        return [sample.networkx() for sample in self._samples()]

    def to_igraph(self) -> list[_IGraph]:
        """The same for igraph. Vertices that are not simply numbered have the attribute ``name``.

        Two modes are told by the attribute ``type``.
        """
        return [sample.igraph() for sample in self._samples()]

    def to_rustworkx(self) -> list[Any]:
        """The same for rustworkx. A payload is the name, or a dict with it and any attributes or mode."""
        return [sample.rustworkx() for sample in self._samples()]

    def to_frames(self) -> list[_DataFrame]:
        """The same as frames of edges, with the columns ``source`` and ``target``."""
        return [sample.frame() for sample in self._samples()]

    def to_arrays(self) -> list[NDArray[Any]]:
        """The same as arrays of 0 and 1: adjacency matrices, or tables whose rows are the first mode."""
        return [sample.array() for sample in self._samples()]
