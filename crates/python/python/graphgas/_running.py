"""Waiting for a run: its notes, its progress, Ctrl-C and a scheduler's signals."""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import _native
from ._errors import Error, InputError, Interrupted, NoteWarning, StoppedError, TrustWarning
from ._held import Held
from ._model import FitResult
from ._result import Result
from ._wording import reworded

Progress = bool | Callable[[float, str], object] | None

TICK_MILLISECONDS = 50
ERRORS = {"input": InputError, "stopped": StoppedError, "system": Error}
# Those by which a scheduler ends a job, or warns of that.
ENDINGS = [getattr(signal, it) for it in ("SIGTERM", "SIGUSR1", "SIGUSR2", "SIGXCPU") if hasattr(signal, it)]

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


def _warn(text: str, category: type[Warning]) -> None:
    """At the user's line. That has no memory of earlier warnings, so each turn of a loop has its own."""
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    module = frame.f_globals.get("__name__", "<string>")
    warnings.warn_explicit(text, category, frame.f_code.co_filename, frame.f_lineno, module, registry={})


@contextmanager
def _postponed_endings(is_wanted: bool) -> Iterator[list[int]]:
    """Lists the signals that would have ended the process, and lets them do so afterwards."""
    may_listen = is_wanted and threading.current_thread() is threading.main_thread()
    taken, came = [it for it in ENDINGS if may_listen and signal.getsignal(it) == signal.SIG_DFL], list[int]()
    for number in taken:
        signal.signal(number, lambda number, _: came.append(number))
    try:
        yield came
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if came:
            signal.raise_signal(came[0])


def run(words: list[str], held: Held, progress: Progress, has_folder: bool) -> Result:
    """The answer to a command line. The interpreter is free while it is worked out."""
    global _partial
    bar, said, doubts = Bar(), list[str](), list[str]()
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    show = bar if progress is True else progress

    def say(notes: list[tuple[str, bool]]) -> None:
        for text, is_warning in notes:
            bar.clear()
            said.append(reworded(text, held.words))
            doubts.extend(said[-1:] * is_warning)
            _warn(said[-1], TrustWarning if is_warning else NoteWarning)

    if held.zeros:
        say(
            [
                (
                    f"edges whose weight is 0 are dropped, {held.zeros} in all. --tie-column none keeps them",
                    True,
                )
            ]
        )
    failure: Error | Interrupted | None = None
    with _postponed_endings(has_folder) as signals:
        try:
            work = _native.Work(words, held.networks, held.texts, held.refusals, held.fits, held.measures)
        except ValueError as error:
            raise InputError(reworded(str(error), held.words)) from None
        try:
            while not work.wait(TICK_MILLISECONDS) and not signals and not held.raised:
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
    if held.raised:
        raise held.raised[0]
    answer, result = work.answer(), None
    try:
        if answer is not None:
            result = (FitResult if answer.is_fit() else Result)(answer, said, held.origin, held.labels)
    except InterruptedError:
        pass
    if failure is None and (blame := work.failure()):
        failure = ERRORS[blame[0]](reworded(blame[1], held.words))
    if failure is not None and not isinstance(failure, InputError):
        failure.partial = _partial = result
    say(work.take_notes() + ([] if answer is None else answer.notes()))
    if failure is not None or result is None:
        raise failure or Error("the run gave no answer")
    if not doubts and (count := result._count("converged", False)):
        say([(f"{count} of {len(result)} rows have not converged, and `.notes` may say why", True)])
    return result
