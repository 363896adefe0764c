"""On Windows, Ctrl-C takes effect only once the main thread's wait on a lock is over."""

import threading
from concurrent.futures import Future

import pytest

import fmssim
from fmssim.model.waiting import WAIT_SECONDS, result_of, wait_for
from fmssim.solving import replications
from tests.solving.cells import one_machine


@pytest.fixture
def waits(monkeypatch):
    """The timeout of each wait of the main thread, except for a new thread to start."""
    timeouts, wait, start = [], threading.Condition.wait, threading.Thread.start

    def noted_wait(condition, timeout=None):
        if threading.current_thread() is threading.main_thread():
            timeouts.append(timeout)
        return wait(condition, timeout)

    def unnoted_start(thread):
        count = len(timeouts)
        start(thread)
        if threading.current_thread() is threading.main_thread():
            del timeouts[count:]

    monkeypatch.setattr(threading.Condition, "wait", noted_wait)
    monkeypatch.setattr(threading.Thread, "start", unnoted_start)
    return timeouts


def are_short(timeouts):
    return all(timeout is not None and timeout <= WAIT_SECONDS for timeout in timeouts)


def test_a_wait_ends_with_its_time_or_with_the_answer():
    future = Future()
    assert not wait_for([future], 0.001)
    future.set_result(7)
    assert (wait_for([future], 0), result_of(future)) == (True, 7)


@pytest.mark.parametrize("method", ["aco", "aco-2003"])
@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_search_waits_in_short_steps(bundled, waits, method, time_limit):
    fmssim.solve(bundled / "paper_example_1.yaml", method, iterations=2, time_limit=time_limit, workers=2)
    assert are_short(waits)


def test_replications_wait_for_their_processes_in_short_steps(waits, monkeypatch):
    monkeypatch.setattr(replications, "SECONDS_WORTH_SHARING", 0)
    fmssim.solve(one_machine(variability={"processing": 0.1}), "spt", replications=4, workers=2)
    assert waits
    assert are_short(waits)
