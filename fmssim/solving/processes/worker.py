"""How a worker process starts. It imports little, so that it can be ended at once."""

import os
import signal
from multiprocessing.connection import Connection
from threading import Thread


def start(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    Thread(target=_end_with, args=(lifeline,), daemon=True).start()


def _end_with(lifeline: Connection) -> None:
    """The pipe closes when the parent ends, however it ends. Then this process goes too, even in mid-run."""
    try:
        lifeline.poll(None)
    finally:
        os._exit(0)
