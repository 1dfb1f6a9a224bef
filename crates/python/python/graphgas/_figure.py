"""A picture that a notebook shows."""

from dataclasses import dataclass, field
from os import PathLike, fspath


@dataclass(frozen=True)
class Figure:
    """An SVG document."""

    svg: str = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes it to a new ``.svg`` file."""
        if not fspath(path).lower().endswith(".svg"):
            raise ValueError("a figure is saved as SVG, so its file must end in .svg")
        with open(path, "x", encoding="utf-8") as file:
            file.write(self.svg)

    def _repr_svg_(self) -> str:
        return self.svg
