"""From errors, warnings and Ctrl-C to messages and an exit status."""

import signal
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, NoReturn

import typer

from fmssim.cli.terminal import tell
from fmssim.model.errors import Fault, FmssimError, InputError, InputWarning

BROKEN_SCHEDULE = 1
BAD_INPUT = 2
INTERRUPTED = 130


def with_exit_status(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            with _warnings_as_lines():
                command(**arguments)
        except InputError as error:
            fail(str(error), BAD_INPUT)
        except FmssimError as error:
            fail(str(error), BROKEN_SCHEDULE)
        except OSError as error:
            fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), BAD_INPUT)
        except KeyboardInterrupt:
            tell("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except typer.Exit:
            raise
        except MemoryError:
            fail("out of memory; close other programs, or use fewer --workers", BROKEN_SCHEDULE)
        except Exception as error:  # left to itself, Typer takes some of these for an abort, and hides them
            traceback.print_exc()
            fail(f"a fault in fmssim stopped the command: {error!r}", BROKEN_SCHEDULE)

    return guarded


def fail(message: str, status: int) -> NoReturn:
    for line in message.split("\n"):
        tell(line if line.startswith(" ") else f"error: {line}")
    raise typer.Exit(status)


@contextmanager
def settings_named_as_flags() -> Iterator[None]:
    """A fault in `time_limit` is shown as one in `--time-limit`."""
    from fmssim.solving.settings import SettingError, flag

    try:
        yield
    except SettingError as error:
        raise InputError(Fault(flag(fault.place), fault.message) for fault in error.faults) from None


@contextmanager
def first_interrupt_held() -> Iterator[threading.Event]:
    """Let the block finish in spite of one Ctrl-C, and set the event instead. A second one ends it."""
    pressed = threading.Event()

    def hold(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, before)

    before = signal.getsignal(signal.SIGINT)
    listening = callable(before) and threading.current_thread() is threading.main_thread()
    if listening:
        signal.signal(signal.SIGINT, hold)
    try:
        yield pressed
    finally:
        if listening:
            signal.signal(signal.SIGINT, before)


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            tell(f"warning: {message}")
        shown.add(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
