"""A worker process of the local pool: tasks come in on standard input, outcomes leave on standard output."""

import os
import pickle
import signal
import sys
from queue import SimpleQueue
from threading import Thread

from fmssim.experiment.task import Task, perform


def _read_tasks(tasks: SimpleQueue[Task]) -> None:
    """The pipe closes when the parent ends, however it ends. Then this process goes too, even in mid-run."""
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as requests:
            while True:
                tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # whatever a library prints must not get among the answers
        tasks: SimpleQueue[Task] = SimpleQueue()
        Thread(target=_read_tasks, args=(tasks,), daemon=True).start()
        while True:
            pickle.dump(perform(tasks.get()), answers)
            answers.flush()


if __name__ == "__main__":
    serve()
