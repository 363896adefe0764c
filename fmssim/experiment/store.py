"""The runs that have ended, one file each, named by a hash of all that decides their outcome."""

from pathlib import Path

from pydantic import ValidationError

from fmssim.experiment.task import Outcome
from fmssim.formats.files import write_atomically
from fmssim.model.objective import OBJECTIVES

_IN_EVERY_RUN = {*OBJECTIVES, "replications_run", "cpu_seconds"}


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

    def has_succeeded(self, key: str) -> bool:
        outcome = self.get(key)
        return outcome is not None and not outcome.error

    def _file(self, key: str) -> Path:
        return self._folder / f"{key}.json"
