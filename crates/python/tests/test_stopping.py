"""Runs that do not reach their end."""

import signal
import threading

import graphgas
import pytest

ENDLESS = {"energy": "-smax", "nodes": 30, "edges": 8, "temperature": 1, "seed": 1, "no_scouts": True}
ENDLESS |= {"steps": 1e13, "burn_in": 100, "every": 1e4}


def test_ctrl_c_from_another_thread_leaves_a_partial_result_and_a_free_folder():
    # A shell starts a job in the background with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    working = threading.Event()

    def interrupt():
        working.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        graphgas.simulate(
            **ENDLESS, out="run", time_limit=30, progress=lambda share, _: share > 1e-8 and working.set()
        )
    assert caught.value.partial is graphgas.last_partial()
    assert caught.value.partial["partial"][0]
    with pytest.raises(graphgas.StoppedError, match="time limit") as stopped:
        graphgas.resume("run", time_limit="0.3s")
    assert stopped.value.partial["energy"][0] < 0


def test_an_error_in_the_progress_function_ends_the_work():
    with pytest.raises(ZeroDivisionError):
        graphgas.simulate(**ENDLESS, out="run", progress=lambda *_: 1 / 0)
    # The folder's lock is free.
    graphgas.report("run")


def test_progress_is_shown_on_standard_error(capsys):
    with pytest.raises(graphgas.StoppedError):
        graphgas.simulate(**ENDLESS, time_limit=2, progress=True)
    assert "steps" in capsys.readouterr().err
