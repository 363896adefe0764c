"""Ctrl-C must not get lost.

Python prints and drops an exception that is raised in a callback from C or in a finalizer. A compiler
spends much of its time in such places.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_RETRY_SECONDS = 0.01


@contextmanager
def insistent_interrupts() -> Iterator[None]:
    """Inside, a Ctrl-C that Python had to drop comes again a moment later."""
    if threading.current_thread() is not threading.main_thread():
        yield  # Ctrl-C reaches only the main thread
        return
    before = sys.unraisablehook

    def retry(dropped: "sys.UnraisableHookArgs") -> None:
        if dropped.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_SECONDS, signal.raise_signal, [signal.SIGINT]).start()
        else:
            before(dropped)

    sys.unraisablehook = retry
    try:
        yield
    finally:
        sys.unraisablehook = before
