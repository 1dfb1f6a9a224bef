"""Waiting for a run: its notes, its progress, and Ctrl-C."""

import sys
import time
import warnings
from collections.abc import Callable, Hashable, Mapping

from . import _native
from ._errors import Error, InputError, Interrupted, NoteWarning, StoppedError, TrustWarning
from ._result import Result

Progress = bool | Callable[[float, str], object] | None

TICK_MILLISECONDS = 50
ERRORS = {"input": InputError, "stopped": StoppedError, "system": Error}

_partial: Result | None = None


def last_partial() -> Result | None:
    """What the last run that was interrupted or stopped had found."""
    return _partial


class Bar:
    """One line on standard error, for work that has lasted a second."""

    def __init__(self) -> None:
        self._due = time.monotonic() + 1
        self._width = 0

    def __call__(self, share: float, message: str) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.25
            self._show(f"[{'=' * int(20 * share):20}] {share:4.0%} {message}")

    def clear(self) -> None:
        if self._width:
            self._show("")

    def _show(self, line: str) -> None:
        print(f"\r{line:{self._width}}", end="\r", file=sys.stderr, flush=True)
        self._width = len(line)


def run(
    words: list[str],
    files: tuple[list[tuple[str, _native.Network]], list[tuple[str, str]]],
    names: Mapping[str, Hashable],
    progress: Progress,
) -> Result:
    """The answer to a command line. The interpreter is free while it is worked out."""
    global _partial
    try:
        work = _native.Work(words, *files)
    except ValueError as error:
        raise InputError(str(error)) from None
    bar, said = Bar(), list[str]()
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    show = bar if progress is True else progress

    def say(notes: list[tuple[str, bool]]) -> None:
        for text, is_warning in notes:
            bar.clear()
            said.append(text)
            warnings.warn(text, TrustWarning if is_warning else NoteWarning, stacklevel=4)

    failure: Error | Interrupted | None = None
    try:
        while not work.wait(TICK_MILLISECONDS):
            say(work.take_notes())
            if show and (now := work.take_progress()):
                show(*now)
    except KeyboardInterrupt:
        failure = Interrupted("graphgas.last_partial() has what the run had found")
    finally:
        # Whatever ends the wait ends the work, which leaves its checkpoint and frees its folder.
        # Work that has ended is left alone, as a list of topologies is made again when it is printed.
        if not work.wait(0):
            work.cancel()
        while work.can_be_cancelled and not work.wait(TICK_MILLISECONDS):
            pass
        bar.clear()
    answer = work.answer()
    try:
        result = None if answer is None else Result(answer, said, names)
    except InterruptedError:
        result = None
    if failure is None and (blame := work.failure()):
        failure = ERRORS[blame[0]](blame[1])
    if failure is not None and not isinstance(failure, InputError):
        failure.partial = _partial = result
    say(work.take_notes() + ([] if answer is None else answer.notes()))
    if failure is not None or result is None:
        raise failure or Error("the run gave no answer")
    return result
