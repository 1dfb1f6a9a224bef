"""The objects of a call that stand for files and folders."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, SupportsFloat

from . import _native
from ._errors import InputError
from ._graphs import Described, Origin
from ._model import FitResult
from ._values import is_of, plain, storable

if TYPE_CHECKING:
    from ._networks import Listing

# The keywords that take a network, and the files in which a run folder keeps one that had no file.
NETWORKS = {"network": "network.graphml", "start": "start.graphml", "degrees_of": "degrees.graphml"}
# The keywords that take numbers for pairs.
TABLES = ("pairs", "missing")
# Each sample costs a call of a function, so there are by default only as many as the dearest terms get.
SAMPLES_FOR_FUNCTIONS = 2000


def path_word(path: str) -> str:
    """A path as a command line takes it, where no flag stands before it."""
    return os.path.join(".", path) if path.startswith("-") else path


def _is_object(value: Any) -> bool:
    return value is not None and not isinstance(value, str | os.PathLike)


def _has_vertices(network: Any) -> bool:
    """Whether it is a frame of edges beside its vertices."""
    return isinstance(network, tuple) and len(network) == 2 and is_of(network[0], "pandas", "DataFrame")


def _several(network: Any) -> Mapping[Hashable, Any] | None:
    """The networks by their labels, unless it is one. A list of pairs is one."""
    if isinstance(network, dict):
        return network
    if not isinstance(network, list | tuple) or not network or _has_vertices(network):
        return None
    first = network[0]
    is_pair = isinstance(first, tuple | list) and not _has_vertices(first)
    if is_pair or (is_of(first, "numpy", "ndarray") and first.ndim < 2) or isinstance(first, int | float):
        return None
    if not all(isinstance(it, str | os.PathLike) for it in network):
        return dict(enumerate(network))
    paths: dict[Hashable, Any] = {os.fspath(it): it for it in network}
    if len(paths) < len(network):
        raise InputError("the list of networks names a file twice")
    return paths


def _number(found: Any, function: object) -> float:
    found = plain(found)
    if found is not None and not isinstance(found, SupportsFloat):
        name = getattr(function, "__name__", function)
        raise InputError(f"the measure {name} must return a number or None, not {type(found).__name__}")
    return float("nan" if found is None else found)


@dataclass
class Held:
    """What the work gets in place of files, and what its result needs to give objects back."""

    networks: list[tuple[str, _native.Network]] = field(default_factory=list)
    texts: list[tuple[str, str]] = field(default_factory=list)
    refusals: list[tuple[str, str]] = field(default_factory=list)
    fits: list[tuple[str, bytes]] = field(default_factory=list)
    measures: list[tuple[str, Callable[..., Any]]] = field(default_factory=list)
    # What messages call each.
    words: dict[str, str] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    # Those of several networks, by their names in the table.
    labels: dict[str, Hashable] = field(default_factory=dict)
    # The edges that were dropped for their weight.
    zeros: int = 0
    # What the user's functions have raised.
    raised: list[BaseException] = field(default_factory=list)

    @property
    def origin(self) -> Origin:
        return next(iter(self.origins.values()), Origin())

    def take(self, command: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords, with a name in place of each object."""
        rest = dict(given)
        for keyword in ("network", "folders"):
            if isinstance(rest.get(keyword), Iterator | ValuesView):
                rest[keyword] = list(rest[keyword])
        if _is_object(rest.get("attributes")):
            if rest.get("vertices") is not None:
                raise InputError("give one table of the vertices, as `vertices`")
            rest["vertices"] = rest.pop("attributes")
        if command in ("fitted", "compare"):
            self._take_fits(rest)
        elif command in ("null", "fit") and (several := _several(rest["network"])) is not None:
            self._take_several(rest, several)
            self._take_tables(rest, None)
        else:
            listings = [self._take_network(rest, it, command) for it in NETWORKS if _is_object(rest.get(it))]
            self._take_tables(rest, listings[-1] if listings else None)
        if rest.pop("vertices", None) is not None:
            raise InputError(
                "a table of vertices goes with one network that is no file. Files have `attributes`"
            )
        self._take_functions(rest, command)
        return rest

    def _hold(self, name: str, network: Any, vertices: Any, given: Mapping[str, Any]) -> "Listing":
        # Importing numpy takes longer than most commands do.
        from ._networks import convert, listed
        from ._vertices import with_vertices

        has_modes = given.get("two_mode") or given.get("modes") is not None
        kind = "two-mode" if has_modes else "directed" if given.get("directed") else "undirected"
        network, vertices = network if _has_vertices(network) else (network, vertices)
        listing = listed(network, kind)
        if listing.zeros and given.get("tie_column") != "none":
            self.zeros += len(listing.zeros)
            listing = listing.without_zeros()
        listing = listing if vertices is None else with_vertices(listing, vertices)
        ours, self.origins[name] = convert(listing, kind)
        self.networks.append((name, ours))
        return listing

    def _take_network(self, rest: dict[str, Any], keyword: str, command: str) -> "Listing":
        from ._pairs import of_gaps

        name = NETWORKS[keyword]
        listing = self._hold(name, rest[keyword], rest.pop("vertices", None), rest)
        rest[keyword], self.words[name] = name, "the network" if keyword == "network" else f"`{keyword}`"
        if listing.gaps and (command != "fit" or rest.get("missing") is not None):
            raise InputError(
                "the matrix has NaN or masked entries, which are neither an edge nor none. "
                "Only fit takes them, as unobserved pairs in place of `missing`"
            )
        elif listing.gaps:
            rest["missing"] = self._file("missing.csv", of_gaps(listing), "the network")
        return listing

    def _take_several(self, rest: dict[str, Any], networks: Mapping[Hashable, Any]) -> None:
        texts = {storable(label): label for label in networks}
        if len(texts) < len(networks) or not networks:
            raise InputError("give at least one network, and labels that differ as text")
        tables = [
            rest.get("missing"),
            *(rest["pairs"].values() if isinstance(rest.get("pairs"), Mapping) else []),
        ]
        if any(
            is_of(it, "numpy", "ndarray") or is_of(it, "scipy.sparse", "spmatrix", "sparray") for it in tables
        ):
            raise InputError(
                "a matrix follows the vertices of one network: for several, give a frame with names"
            )
        names = set[str]()
        rest["network"], rest["by_network"] = [], True
        for (text, label), network in zip(texts.items(), networks.values(), strict=True):
            is_file = isinstance(network, str | os.PathLike)
            name = path_word(os.fspath(network) if is_file else f"{text}.graphml")
            shown = name if is_file else name.removesuffix(".graphml")
            if shown in self.labels or name in names:
                raise InputError(
                    f"{shown!r} stands for two of the networks: give each once, under its own label"
                )
            names.add(name)
            rest["network"].append(name)
            self.labels[shown] = label
            try:
                if not is_file and self._hold(name, network, None, rest).gaps:
                    raise InputError("the matrix has NaN or masked entries: fit it by itself")
            except InputError as error:
                self.refusals.append((name, str(error)))

    def _take_tables(self, rest: dict[str, Any], listing: "Listing | None") -> None:
        def held(name: str, table: Any, words: str) -> Any:
            if not _is_object(table):
                return table
            from ._pairs import table_text

            return self._file(name, table_text(table, listing), words)

        rest["missing"] = held("missing.csv", rest.get("missing"), "`missing`")
        if isinstance(rest.get("pairs"), Mapping):
            tables = enumerate(rest["pairs"].items(), 1)
            rest["pairs"] = {
                key: held(f"pairs-{at}.csv", it, f"`pairs[{key!r}]`") for at, (key, it) in tables
            }

    def _file(self, name: str, text: str, words: str) -> str:
        self.texts.append((name, text))
        self.words[name] = words
        return name

    def _take_fits(self, rest: dict[str, Any]) -> None:
        def held(name: object, fit: Any) -> Any:
            if isinstance(fit, FitResult):
                name = path_word(str(name))
                self.fits.append((name, fit._stored()))
                self.origins[name] = fit._origin
                return name
            if not isinstance(fit, str | os.PathLike):
                raise InputError(f"give the result of one fit or its folder, not {type(fit).__name__}")
            return fit

        if "folder" in rest:
            rest["folder"] = held("the fit", rest["folder"])
        elif isinstance(fits := rest["folders"], Mapping):
            from ._commands import fitted

            rest["folders"] = [held(name, it if _is_object(it) else fitted(it)) for name, it in fits.items()]
        else:
            fits = fits if isinstance(fits, list | tuple) else [fits]
            rest["folders"] = [held(f"fit {number}", fit) for number, fit in enumerate(fits, 1)]
        if rest.get("folders") == []:
            raise InputError("give at least one fit")

    def _take_functions(self, rest: dict[str, Any], command: str) -> None:
        given = rest.get("measure")
        if given is None or isinstance(given, str):
            return
        if not (callable(given) or isinstance(given, Iterable)):
            given = [given]
        labelled = given.items() if isinstance(given, Mapping) else None
        rest["measure"], taken = [], set[str]()
        for label, measure in labelled or [(None, it) for it in ([given] if callable(given) else given)]:
            if callable(measure):
                if command != "null":
                    raise InputError("only null takes a function as a measure: give a formula")
                own, term = getattr(measure, "__name__", "<"), f"python_function_{len(self.measures) + 1}"
                if label is None:
                    label = (
                        own.strip("_") if own.isidentifier() and own not in taken else term[len("python_") :]
                    )
                taken.add(own)
                self.measures.append((term, self._maker(measure)))
                measure = term
            rest["measure"].append(measure if label is None else f"{label}: {measure}")
        if self.measures and rest.get("samples") is None and rest.get("steps") is None:
            rest["samples"] = SAMPLES_FOR_FUNCTIONS

    def _maker(self, function: Callable[[Any], Any]) -> Callable[..., Any]:
        """What makes a function of edges for each network. The work calls both from its own threads."""

        def make(name: str, vertices: Described, kind: tuple[int, bool, int | None]) -> Callable[..., float]:
            origin = self.origins.get(name, Origin())
            empty = origin.sample(vertices, *kind)

            def value(edges: list[tuple[int, int]]) -> float:
                try:
                    found = (
                        None
                        if self.raised
                        else function(getattr(replace(empty, edges=edges), origin.library)())
                    )
                    return _number(found, function)
                except BaseException as error:
                    self.raised.append(error)
                    return float("nan")

            return value

        return make
