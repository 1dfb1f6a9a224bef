"""Tables of results."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from pandas import DataFrame as _DataFrame

Cell = float | int | bool | str | None


def _object(cell: Cell, names: Mapping[str, Hashable] | None) -> Any:
    return names.get(cell, cell) if names and isinstance(cell, str) else cell


class Table:
    """Named columns, which are those of the command. It prints as the command's table does."""

    def __init__(
        self,
        columns: list[str],
        rows: list[list[Cell]],
        text: str,
        objects: Mapping[str, Mapping[str, Hashable]] | None = None,
    ) -> None:
        """In some columns, texts stand for the user's ``objects``."""
        own = [(objects or {}).get(column) for column in columns]
        self._columns = columns
        self._named = {column for column, names in zip(columns, own, strict=True) if names}
        self._rows: list[list[Any]] = rows
        if self._named:
            self._rows = [[_object(*it) for it in zip(row, own, strict=True)] for row in rows]
        self._text = text

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def __contains__(self, column: object) -> bool:
        return column in self._columns

    def _count(self, column: str, value: Cell) -> int:
        if column not in self:
            return 0
        index = self._columns.index(column)
        return sum(row[index] is value for row in self._rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        """One column as an array. A missing number is NaN, and any other missing value is None."""
        import numpy

        if column not in self._columns:
            raise KeyError(f"there is no column {column!r}, only {', '.join(self._columns)}")
        index = self._columns.index(column)
        cells = [row[index] for row in self._rows]
        kinds = {type(cell) for cell in cells}
        # A count of graphs can be too large for any type of numpy's, and keeps its digits.
        is_large = any(isinstance(cell, int) and abs(cell) > 2**53 for cell in cells)
        if is_large or (column in self._named and kinds != {int}):
            objects = numpy.empty(len(cells), object)
            for place, cell in enumerate(cells):
                objects[place] = cell
            return objects
        if kinds in ({bool}, {int}):
            return numpy.array(cells)
        return numpy.array(cells, dtype=object if kinds & {bool, str} else float)

    def to_records(self) -> list[dict[str, Cell]]:
        """A dictionary for each row."""
        return [dict(zip(self._columns, row, strict=True)) for row in self._rows]

    def to_numpy(self) -> dict[str, NDArray[Any]]:
        """An array for each column."""
        return {column: self[column] for column in self._columns}

    def to_pandas(self) -> _DataFrame:
        """A data frame, at full precision."""
        import pandas

        arrays = self.to_numpy().items()
        return pandas.DataFrame({name: pandas.Series(array, dtype=array.dtype) for name, array in arrays})
