"""Prints ``python/graphgas/_commands.pyi`` from the installed package. Run it after changing a flag."""

import inspect
from collections.abc import Callable
from typing import Any

import graphgas
from graphgas._commands import NAMED
from graphgas._held import NETWORKS
from graphgas._native import Flag

HEAD = """\
# Made by crates/python/write_stubs.py. help(graphgas.simulate) describes each keyword.

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias

from ._model import FitResult
from ._result import Result
from ._running import Progress

_Path: TypeAlias = str | PathLike[str]
# A path, a networkx or igraph graph, a scipy sparse matrix, or an array, data frame or list of edges.
_Network: TypeAlias = object
# What the flag takes: its text, a number, or a list of them.
_Value: TypeAlias = str | float | Iterable[str | float]
_Measure: TypeAlias = str | Callable[[Any], float | None]
_Fit: TypeAlias = _Path | FitResult

NAMED: tuple[str, str, str]
"""
# The types that are not those of flags.
OWN = {
    "progress": "Progress",
    "vertices": "object",
    "attributes": "object",
    "terms": "str | Iterable[str]",
    "null.measure": "_Measure | Iterable[_Measure] | Mapping[str, _Measure] | None",
    "fitted.folder": "_Fit",
    "compare.folders": "Iterable[_Fit] | Mapping[str, _Fit]",
}


def annotation(name: str, flag: Flag) -> str:
    """The type of a keyword."""
    if name in NETWORKS or name == "missing":
        return "_Network"
    if name == "pairs":
        return "str | Iterable[str] | Mapping[str, _Network] | None"
    if name in NAMED:
        return "str | Iterable[str] | Mapping[str, _Value] | None"
    if flag.kind == "switch":
        return "bool"
    if flag.choices and len(str(flag.choices)) < 60:
        one = f"Literal[{', '.join(map(repr, flag.choices))}]".replace("'", '"')
    elif flag.choices or name in ("energy", "measure", "encoding", "separator"):
        one = "str"
    else:
        one = {"integer": "float", "path": "_Path"}.get(flag.kind, "_Value")
    many = f"{one} | Iterable[{one if len(one) < 10 else 'str'}]" if flag.is_repeated else one
    return many if flag.is_required else f"{many} | None"


def stub(function: Callable[..., Any]) -> str:
    """The declaration of one function, with its parameters run together on few lines."""
    flags, parts = function.__dict__["_flags"], []
    for name, parameter in inspect.signature(function).parameters.items():
        parts += ["*"] if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts else []
        default = "" if parameter.default is parameter.empty else f" = {parameter.default}"
        kind = OWN.get(f"{function.__name__}.{name}") or OWN.get(name) or annotation(name, flags[name])
        parts.append(f"{name}: {kind}{default}")
    lines = ["   "]
    for part in parts:
        lines += ["   "] if len(lines[-1]) + len(part) > 108 else []
        lines[-1] += f" {part},"
    summary = f'    """{str(function.__doc__).splitlines()[0]}"""'
    result = "FitResult" if function.__name__ in ("fit", "fitted") else "Result"
    return "\n".join([f"def {function.__name__}(", *lines, f") -> {result}:", summary, ""])


def stubs() -> str:
    """The whole file."""
    members = (getattr(graphgas, name) for name in graphgas.__all__)
    return "\n".join([HEAD, *(stub(member) for member in members if hasattr(member, "_flags"))])


if __name__ == "__main__":
    print(stubs(), end="")
