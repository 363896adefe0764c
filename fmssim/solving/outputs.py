"""Writing a run's files, so that a folder holds the files of one run or says that it does not.

Under a lock on the folder, all files are written under draft names. Then the earlier run's files are deleted,
the first file is replaced, and the others follow. So a kill at any moment leaves files of one run only.
"""

import hashlib
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from fmssim.formats.faults import listed, warn
from fmssim.formats.files import check_replaceable, move_into_place, write_atomically
from fmssim.formats.locks import folder_locked
from fmssim.model.errors import Fault, InputError
from fmssim.solving.folders import OUTPUT_FILES, RESULT_FILE, STUDY_FILES, prepare_folder

FAILED_FOLDER = "failed-audit"
MIXED_NOTE = "MIXED_RUNS.txt"
_NOTE_HEADING = "These files are not known to be from the same run as fmssim's other output in this folder:"
_ALL_FILES = tuple(dict.fromkeys((*OUTPUT_FILES, *STUDY_FILES)))

Writers = Mapping[str, Callable[[Path], None]]  # by file name


@dataclass
class Saved:
    folder: Path
    spared: Path | None = None  # the folder that was asked for, if a failed run was kept out of it
    written: list[str] = field(default_factory=list)
    unwritten: dict[str, str] = field(default_factory=dict)  # the reason, by file name
    of_other_runs: list[str] = field(default_factory=list)

    @property
    def faults(self) -> list[Fault]:
        return [Fault(str(self.folder / name), reason) for name, reason in self.unwritten.items()]

    @property
    def remarks(self) -> Iterator[str]:
        if self.spared:
            yield (
                f"{self.spared}: its files are kept, since this run fails its audit; "
                f"this run goes to {self.folder}"
            )
        if self.of_other_runs:
            yield (
                f"{self.folder}: may hold the output of different runs; "
                f"{MIXED_NOTE} there names the files in doubt: {listed(self.of_other_runs)}"
            )

    def warn_and_raise(self) -> None:
        for remark in self.remarks:
            warn(remark)
        if self.unwritten:
            raise InputError(self.faults)


def checksum(file: Path) -> bytes | None:
    """None unless it is a plain file that can be read."""
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as content:
                return hashlib.file_digest(content, "sha256").digest()
    return None


def write_outputs(
    folder: Path,
    writers: Writers,
    *,
    inputs: Collection[Path] = (),
    replaces: Collection[str] = (),
    made_from: bytes | None = None,
    fails_audit: bool = False,
) -> Saved:
    """One file that cannot be written does not cost the others, unless it is the first and has an old one.

    Args:
        folder: It is made if need be.
        writers: The first one writes the file that the others can be made from again.
        inputs: Files that must not be overwritten.
        replaces: The names under which no earlier file may stay, whether or not they are written now.
        made_from: The `checksum` of a saved result. If it is the folder's own, the files there belong too.
        fails_audit: Then another run's files are left alone, and these go into a folder inside.
    """
    names = [*writers, *replaces]
    prepare_folder(folder, inputs, names)
    with folder_locked(folder):
        is_own = made_from is not None and made_from == checksum(folder / RESULT_FILE)
        if fails_audit and not is_own and _present(folder):
            saved = write_outputs(
                folder / FAILED_FOLDER, writers, inputs=inputs, replaces=replaces, made_from=made_from
            )
            saved.spared = folder
            return saved
        update = _FolderWrite(folder, is_own)
        try:
            for name, write in writers.items():
                update.draft(name, write)
        finally:  # a fault in drawing the report must not cost the result
            update.publish(next(iter(writers)), replaces)
        return update.saved


def _present(folder: Path) -> list[str]:
    return [name for name in _ALL_FILES if (folder / name).is_file()]


class _FolderWrite:
    """Of a folder that is locked."""

    def __init__(self, folder: Path, is_own: bool) -> None:
        self.saved = Saved(folder)
        self._folder, self._is_own = folder, is_own
        self._drafts: list[str] = []
        self._noted: set[str] = set()
        with suppress(OSError):
            self._noted.update((folder / MIXED_NOTE).read_text("utf-8", "replace").splitlines())

    def draft(self, name: str, write: Callable[[Path], None]) -> None:
        with self._noting_faults(name):
            write(self._draft_path(name))
            if (old := self._folder / name).is_file():
                self._draft_path(name).chmod(old.stat().st_mode)
            self._drafts.append(name)

    def publish(self, first: str, replaces: Collection[str]) -> None:
        try:
            with self._noting_faults(first):
                check_replaceable(self._folder / first)
            is_ready = first in self._drafts and first not in self.saved.unwritten
            if is_ready or (self._drafts and not (self._folder / first).exists()):
                self._replace([name for name in replaces if name != first])
        finally:
            for name in {*_ALL_FILES, *self._drafts}:  # with those that a killed run has left
                with suppress(OSError):
                    self._draft_path(name).unlink()

    def _replace(self, outdated: Iterable[str]) -> None:
        for name in outdated:
            with self._noting_faults(name):
                # A link stays, and leads to the new file.
                file = self._real_path(name) if name in self._drafts else self._folder / name
                file.unlink(missing_ok=True)
        coming = [name for name in self._drafts if name not in self.saved.unwritten]
        if expected := self._of_other_runs(coming):
            self._write_note(expected)
        for name in coming:
            with self._noting_faults(name):
                move_into_place(self._draft_path(name), self._real_path(name), name)
                self.saved.written.append(name)
        self.saved.of_other_runs = self._of_other_runs(self.saved.written)
        self._write_note(self.saved.of_other_runs)

    def _of_other_runs(self, new: Collection[str]) -> list[str]:
        """A folder belongs to the run of its result or, without one, to the newest files."""
        old = [name for name in _present(self._folder) if name not in new]
        if RESULT_FILE not in old:
            return old if new else []
        return [*(name for name in old if name in self._noted), *(() if self._is_own else new)]

    def _write_note(self, names: Collection[str]) -> None:
        with self._noting_faults(MIXED_NOTE):
            if names:
                write_atomically(self._folder / MIXED_NOTE, "\n".join([_NOTE_HEADING, *names, ""]))
            else:
                (self._folder / MIXED_NOTE).unlink(missing_ok=True)

    def _real_path(self, name: str) -> Path:
        return Path(os.path.realpath(self._folder / name))

    def _draft_path(self, name: str) -> Path:
        """Beside the file, since renaming cannot cross file systems. The ending sets the format."""
        return self._real_path(name).with_name(f".draft.{name}")

    @contextmanager
    def _noting_faults(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.saved.unwritten.setdefault(name, "; ".join(fault.message for fault in error.faults))
        except OSError as error:
            self.saved.unwritten.setdefault(name, f"{error.strerror}; close it if a program has it open")
