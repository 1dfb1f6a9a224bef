"""The scalars of NumPy and pandas as Python's own, and columns of them as attributes."""

import sys
from collections.abc import Iterable, Sequence
from numbers import Integral, Number
from typing import Any


def is_of(value: object, module: str, *kinds: str) -> bool:
    """Whether it is of one of these classes. A library that nobody has imported is not imported for this."""
    library = sys.modules.get(module)
    return any(isinstance(value, getattr(library, kind, ())) for kind in kinds)


def plain(value: Any) -> Any:
    """None for ``NaT``, ``NA`` and a masked value, and a scalar of NumPy's as Python's. A time stays one."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    marks = [("pandas", "NA"), ("pandas", "NaT"), ("numpy.ma", "masked")]
    if any(value is getattr(sys.modules.get(module), mark, None) for module, mark in marks):
        return None
    if is_of(value, "numpy", "ndarray") and value.ndim == 0:
        return plain(value[()])
    if is_of(value, "numpy", "datetime64", "timedelta64"):
        return None if value != value else value
    if is_of(value, "numpy", "floating"):
        # Its shortest digits, so that a single-precision 0.1 is 0.1.
        return float(str(value))
    return value.item() if is_of(value, "numpy", "generic") else value


def is_gap(value: Any) -> bool:
    value = plain(value)
    return value is None or (isinstance(value, Number) and value != value)


def storable(value: Any) -> str:
    """Its text, in characters that every format has."""
    return str(value).encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")


def typed(values: Sequence[Any]) -> list[Any]:
    """Booleans, whole numbers or numbers if all are, and otherwise categories. Containers are gaps."""

    def is_known(value: Any) -> bool:
        return value != "" if isinstance(value, str) else not (isinstance(value, Iterable) or is_gap(value))

    def is_number(value: Any) -> bool:
        return isinstance(value, Number) and not (
            isinstance(value, complex) or is_of(value, "numpy", "generic")
        )

    known = [value if is_known(value) else None for value in map(plain, values)]
    present = [value for value in known if value is not None]
    kind: Any = storable
    if all(isinstance(value, bool) for value in present):
        kind = bool
    elif all(is_number(value) and isinstance(value, Integral) for value in present):
        kind = int if all(abs(int(value)) < 2**127 for value in present) else str
    elif all(map(is_number, present)):
        kind = float
    return [None if value is None else kind(value) for value in known]
