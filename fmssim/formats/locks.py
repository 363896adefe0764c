"""A lock on a folder, between threads and between processes. The system frees it if its holder is killed."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fmssim.model.errors import InputError
from fmssim.model.waiting import WAIT_SECONDS

LOCK_FILE = ".fmssim.lock"
PATIENCE_SECONDS = 300.0  # longer than the largest result takes to write


@contextmanager
def folder_locked(folder: Path) -> Iterator[None]:
    deadline = time.monotonic() + PATIENCE_SECONDS
    with ExitStack() as held:
        while not _try_lock(folder / LOCK_FILE, held):
            if time.monotonic() >= deadline:
                raise InputError(
                    "another run is still writing into this folder; let it finish, or choose another folder",
                    str(folder),
                )
            time.sleep(WAIT_SECONDS)
        yield


if sys.platform == "win32":

    def _try_lock(path: Path, held: ExitStack) -> bool:
        """The file exists for as long as its maker has it open."""
        try:
            held.callback(os.close, os.open(path, os.O_CREAT | os.O_EXCL | os.O_RDWR | os.O_TEMPORARY))
        except (FileExistsError, PermissionError):  # the second while it is being deleted
            return False
        return True

else:
    import fcntl

    def _try_lock(path: Path, held: ExitStack) -> bool:
        with ExitStack() as attempt:
            try:
                descriptor = os.open(path, os.O_CREAT | os.O_RDWR, 0o666)
            except PermissionError:  # another user's
                try:
                    descriptor = os.open(path, os.O_RDONLY)
                except FileNotFoundError:
                    return False
            attempt.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # The holder before may have deleted the file since it was opened here.
                if not os.path.samestat(os.fstat(descriptor), path.stat()):
                    return False
            except (BlockingIOError, FileNotFoundError):
                return False
            except OSError:
                pass  # a file system without locks must still take the output
            held.push(attempt.pop_all())
            held.callback(_delete, path)
        return True

    def _delete(path: Path) -> None:
        with suppress(OSError):
            path.unlink()
