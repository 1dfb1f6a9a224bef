"""A function for each command, made from its flags. ``_commands.pyi`` lists them."""

import inspect as inspection
import os
import re
import textwrap
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _native, _running
from ._errors import InputError
from ._result import Result

# The keywords that take a network, and the files in which a run folder keeps one that had no file.
NETWORKS = {"network": "network.graphml", "start": "start.graphml", "degrees_of": "degrees.graphml"}
# The keywords that also take a dict, by the names of parameters.
NAMED = ("set", "across", "pairs")
# The keywords that take numbers for pairs.
TABLES = ("pairs", "missing")
# The arguments that Python knows by another name.
_RENAMED = {("inspect", "path"): "network"}
# The flags that may be given by their place, after the arguments that have no flag.
_LEADING = ("energy", "terms")
_PROGRESS = (
    "True or False, or a function of the share that is done and a message "
    "[default: shown in a terminal or a notebook]"
)


def _text(value: Any) -> str:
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
    for text in texts if flag.is_repeated else [",".join(texts)]:
        if not flag.long:
            words.append(os.path.join(".", text) if text.startswith("-") else text)
        else:
            words += [f"{flag.long}={text}"] if text.startswith("-") else [flag.long, text]
    return words


def _kind(given: Mapping[str, Any]) -> str:
    """What networks are read as."""
    if given.get("two_mode") or given.get("modes") is not None:
        return "two-mode"
    return "directed" if given.get("directed") else "undirected"


def _is_object(value: Any) -> bool:
    return value is not None and not isinstance(value, str | os.PathLike)


@dataclass
class _Held:
    """What stands for files, by the names of those."""

    kind: str
    networks: list[tuple[str, _native.Network]] = field(default_factory=list)
    texts: list[tuple[str, str]] = field(default_factory=list)
    names: dict[str, Hashable] = field(default_factory=dict)

    def take(self, given: Mapping[str, Any], takes_gaps: bool) -> dict[str, Any]:
        """The keywords, with the name of a file in place of each object."""
        # Importing numpy takes longer than most commands do.
        from ._networks import convert, listed
        from ._pairs import of_gaps, table_text

        rest, listing = dict(given), None
        for name in filter(lambda name: _is_object(given.get(name)), NETWORKS):
            listing, rest[name] = listed(given[name], self.kind), NETWORKS[name]
            network, objects = convert(listing, self.kind)
            self.networks.append((NETWORKS[name], network))
            self.names |= objects
            if listing.gaps and (not takes_gaps or given.get("missing") is not None):
                raise InputError(
                    "the matrix has NaN or masked entries, which are neither an edge nor none. "
                    "Only fit takes them, as unobserved pairs in place of `missing`"
                )
            elif listing.gaps:
                rest["missing"] = self._file("missing.csv", of_gaps(listing))
        if _is_object(given.get("missing")):
            rest["missing"] = self._file("missing.csv", table_text(given["missing"], listing))
        if isinstance(given.get("pairs"), Mapping):
            rest["pairs"] = {
                key: self._file(f"pairs-{place}.csv", table_text(it, listing)) if _is_object(it) else it
                for place, (key, it) in enumerate(given["pairs"].items(), 1)
            }
        return rest

    def _file(self, name: str, text: str) -> str:
        self.texts.append((name, text))
        return name


def _docstring(about: str, flags: dict[str, _native.Flag]) -> str:
    def entry(name: str, text: str) -> str:
        text = re.sub(r"--([a-z-]+)", lambda flag: f"``{flag[1].replace('-', '_')}``", text)
        return f"{name}\n{textwrap.fill(text, 100, initial_indent='    ', subsequent_indent='    ')}"

    def described(name: str, flag: _native.Flag) -> str:
        choices = f" (one of {', '.join(flag.choices)})" if flag.choices and flag.kind != "switch" else ""
        objects = ". Also a graph of networkx, igraph or rustworkx, a matrix, or edges" * (name in NETWORKS)
        if name in TABLES:
            objects = ". Also an array, a frame, a graph or a list, and for pairs a dict of those"
        return entry(name, flag.help + choices + objects)

    entries = [described(name, flag) for name, flag in flags.items()] + [entry("progress", _PROGRESS)]
    return "\n".join([about if about.endswith("?") else f"{about}.", "", "Parameters", "-" * 10, *entries])


def _parameter(name: str, flag: _native.Flag) -> inspection.Parameter:
    kinds = inspection.Parameter
    kind = kinds.POSITIONAL_OR_KEYWORD if not flag.long or name in _LEADING else kinds.KEYWORD_ONLY
    default = kinds.empty if flag.is_required else False if flag.kind == "switch" else None
    return inspection.Parameter(name, kind, default=default)


def _function(command: str, about: str, listed: list[_native.Flag]) -> Callable[..., Result]:
    listed.sort(key=lambda flag: (bool(flag.long), flag.name not in _LEADING))
    flags = {_RENAMED.get((command, flag.name), flag.name): flag for flag in listed}
    progress = inspection.Parameter("progress", inspection.Parameter.KEYWORD_ONLY, default=None)
    signature = inspection.Signature([*map(_parameter, flags, flags.values()), progress])

    def function(*arguments: Any, **keywords: Any) -> Result:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{command}() {error}") from None
        held = _Held(_kind(given))
        if any(_is_object(given.get(name)) for name in [*NETWORKS, *TABLES]):
            given = held.take(given, takes_gaps="missing" in flags)
        chosen = ((name, flag) for name, flag in flags.items() if given.get(name) is not None)
        words = [word for name, flag in chosen for word in _words(name, flag, given[name])]
        return _running.run([command, *words], (held.networks, held.texts), held.names, given.get("progress"))

    function.__name__ = function.__qualname__ = command
    function.__module__ = "graphgas"
    function.__doc__ = _docstring(about, flags)
    function.__dict__.update(__signature__=signature, _flags=flags)
    return function


globals().update({command[0]: _function(*command) for command in _native.commands()})
