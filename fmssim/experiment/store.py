"""The runs that have ended, one file each, named by a hash of all that decides their outcome."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from fmssim.experiment.task import Outcome
from fmssim.formats.files import write_atomically
from fmssim.version import __version__

_IN_EVERY_RUN = {"makespan", "tardiness", "flow_time", "replications_run", "cpu_seconds"}  # of any version


class StoredRun(NamedTuple):
    outcome: Outcome
    version: str  # of fmssim, which made it


class RunStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def put(self, key: str, outcome: Outcome) -> None:
        write_atomically(self._file(key), outcome.model_dump_json(exclude_defaults=True))

    def get(self, key: str) -> Outcome | None:
        """None for a file that is missing or damaged, as a power cut can leave it."""
        try:
            outcome = Outcome.model_validate_json(self._file(key).read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
        return outcome if outcome.error or outcome.figures.keys() >= _IN_EVERY_RUN else None

    def find(self, keys: Iterable[tuple[str, str]]) -> StoredRun:
        """The newest version's run that succeeded; failing that, why there is none."""
        failure = Outcome(error="its stored result was removed while the study ran")
        for version, key in keys:
            if (outcome := self.get(key)) and not outcome.error:
                return StoredRun(outcome, version)
            if outcome and version == __version__:
                failure = outcome
        return StoredRun(failure, __version__)

    def _file(self, key: str) -> Path:
        return self._folder / f"{key}.json"
