"""Exceptions and warnings."""

import warnings

from ._result import Result


class Error(Exception):
    """Any failure. This class itself blames the machine, as with a full disk."""

    partial: Result | None = None
    """What the run had found by then."""


class InputError(Error, ValueError):
    """A question, formula or network that is refused. The message is the command's."""


class StoppedError(Error):
    """A run that reached its ``time_limit``, or shards that have not finished."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run."""

    partial: Result | None = None
    """What the run had found by then."""


class GraphgasWarning(UserWarning):
    """Anything that the command says beside its table."""


class NoteWarning(GraphgasWarning):
    """A remark, such as the seed that was drawn or weights that were dropped. By default it is hidden."""


class TrustWarning(GraphgasWarning):
    """A doubt about the numbers, as when a run has not converged."""


warnings.filterwarnings("ignore", category=NoteWarning, append=True)
