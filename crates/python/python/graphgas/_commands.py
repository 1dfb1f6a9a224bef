"""A function for each command, made from its flags. ``_commands.pyi`` lists them."""

import inspect as inspection
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _native, _running
from ._errors import InputError
from ._held import NETWORKS, TABLES, Held, path_word
from ._result import Result
from ._values import plain
from ._wording import COMMANDS, call, reworded

# The keywords that also take a dict, by the names of parameters.
NAMED = ("set", "across", "pairs")
# The arguments that Python knows by another name.
_RENAMED = {("inspect", "path"): "network"}
# The flags that may be given by their place, after the arguments that have no flag.
_LEADING = ("energy", "terms")
_PROGRESS = (
    "True or False, or a function of the share that is done and a message "
    "[default: shown in a terminal or a notebook]"
)
_VERTICES = "The vertices with their attributes, isolated ones included: a data frame, a dict or a list"
# What Python takes besides what a flag does, by keyword or by command and keyword.
_ALSO: dict[str | tuple[str, str], str] = {
    **dict.fromkeys(NETWORKS, "a graph of networkx, igraph or rustworkx, a matrix, or edges"),
    **dict.fromkeys(TABLES, "an array, a frame, a graph or a list, and for pairs a dict of those"),
    **dict.fromkeys(
        [("null", "network"), ("fit", "network")],
        "a graph of networkx, igraph or rustworkx, a matrix or edges, and a list or a dict of several",
    ),
    "terms": "a list of terms",
    ("null", "measure"): "a function from a graph to a number, and a dict of measures by their labels",
    ("fitted", "folder"): "the result of a fit",
    ("compare", "folders"): "a list or a dict of the results of fits",
}
_RETURNS = (
    "The command's table, as ``.to_pandas()`` or ``result[column]``, with the run's ``.tables``, ``.notes``, "
    "``.report``, ``.plot()`` and graphs"
)
_OF_FIT = (
    ". It also has ``.params``, ``.cov_params()``, ``.conf_int()``, ``.bic``, ``.simulate()``, "
    "``.goodness()`` and ``.predict()``"
)


def _text(value: Any) -> str:
    value = plain(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    # 1e6 is a count to most people.
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value)


def _is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def _texts(value: Any) -> list[str]:
    return [_text(item) for item in value] if _is_many(value) else [_text(value)]


def _words(name: str, flag: _native.Flag, value: Any) -> list[str]:
    if flag.kind == "switch":
        if isinstance(value, Iterable) or value not in (True, False):
            raise InputError(f"{name} is True or False, not {value!r}")
        return [flag.long] if value else []
    if isinstance(value, Mapping) and name in NAMED:
        if len(value) != 1 and not flag.is_repeated:
            raise InputError(f"{name} takes one name with its values, not {len(value)}")
        value = [f"{key}={','.join(_texts(numbers))}" for key, numbers in value.items()]
    if _is_many(value) and flag.kind == "path" and not flag.is_repeated:
        raise InputError(f"{name} is a path, not {type(value).__name__}")
    texts = _texts(value)
    words = []
    for text in texts if flag.is_repeated else [(" + " if name == "terms" else ",").join(texts)]:
        if flag.long:
            words += [f"{flag.long}={text}"] if text.startswith("-") else [flag.long, text]
        else:
            words.append(path_word(text))
    return words


def _docstring(command: str, about: str, flags: dict[str, _native.Flag], examples: str) -> str:
    def entry(name: str, text: str) -> str:
        return f"{name}\n{textwrap.fill(text, 100, initial_indent='    ', subsequent_indent='    ')}"

    def described(name: str, flag: _native.Flag) -> str:
        choices = f" (one of {', '.join(flag.choices)})" if flag.choices and flag.kind != "switch" else ""
        also = _ALSO.get((command, name), _ALSO.get(name))
        return entry(name, reworded(flag.help, {}) + choices + (f". Also {also}" if also else ""))

    entries = [described(name, flag) for name, flag in flags.items()]
    entries += [entry("vertices", _VERTICES)] * any(name in flags for name in NETWORKS)
    entries += [entry("progress", _PROGRESS)]
    is_fit = command in ("fit", "fitted")
    sections = {
        "Parameters": entries,
        "Returns": [entry("FitResult", _RETURNS + _OF_FIT) if is_fit else entry("Result", _RETURNS)],
        "Examples": [f">>> {call(line)}" for line in examples.splitlines() if line.startswith("  graphgas ")],
    }
    parts = ("\n".join([title, "-" * len(title), *lines]) for title, lines in sections.items())
    return "\n\n".join([about if about.endswith("?") else f"{about}.", *parts])


def _parameter(name: str, flag: _native.Flag) -> inspection.Parameter:
    kinds = inspection.Parameter
    kind = kinds.POSITIONAL_OR_KEYWORD if not flag.long or name in _LEADING else kinds.KEYWORD_ONLY
    default = kinds.empty if flag.is_required else False if flag.kind == "switch" else None
    return inspection.Parameter(name, kind, default=default)


def _function(command: str, about: str, listed: list[_native.Flag], examples: str) -> Callable[..., Result]:
    listed = sorted(listed, key=lambda flag: (bool(flag.long), flag.name not in _LEADING))
    flags = {_RENAMED.get((command, flag.name), flag.name): flag for flag in listed}
    # A list of networks says what these two do.
    others, by_network = flags.pop("others", None), flags.pop("by_network", None)
    own = ["vertices"] * any(name in flags for name in NETWORKS) + ["progress"]
    extra = (inspection.Parameter(name, inspection.Parameter.KEYWORD_ONLY, default=None) for name in own)
    signature = inspection.Signature([*map(_parameter, flags, flags.values()), *extra])

    def function(*arguments: Any, **keywords: Any) -> Result:
        try:
            bound = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{command}() {error}") from None
        held = Held()
        given = held.take(command, {name: plain(value) for name, value in bound.items()})
        used = flags
        if others and by_network and given.get("by_network"):
            used = flags | {"network": others, "by_network": by_network}
        chosen = ((name, flag) for name, flag in used.items() if given.get(name) is not None)
        words = [word for name, flag in chosen for word in _words(name, flag, given[name])]
        has_folder = given.get("out") is not None or command == "resume"
        return _running.run([command, *words], held, given.get("progress"), has_folder)

    function.__name__ = function.__qualname__ = command
    function.__module__ = "graphgas"
    function.__doc__ = _docstring(command, about, flags, examples)
    function.__dict__.update(__signature__=signature, _flags=flags)
    return function


globals().update({command[0]: _function(*command) for command in COMMANDS})
