"""Waiting for other threads and processes in short steps, since on Windows Ctrl-C does not end a wait."""

from collections.abc import Collection
from concurrent.futures import Future, wait
from math import inf
from time import monotonic
from typing import TypeVar

WAIT_SECONDS = 0.1  # the longest single wait

Answer = TypeVar("Answer")


def wait_for(futures: Collection[Future[Answer]], seconds: float | None = None) -> bool:
    """Whether all of them are done within this time."""
    deadline = inf if seconds is None else monotonic() + seconds
    while not all(future.done() for future in futures):
        if (left := deadline - monotonic()) <= 0:
            return False
        wait(futures, min(left, WAIT_SECONDS))
    return True


def result_of(future: Future[Answer]) -> Answer:
    wait_for([future])
    return future.result()
