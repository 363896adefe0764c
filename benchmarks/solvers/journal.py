"""The runs so far, one JSON object a line. Each is appended as it ends, so a benchmark can resume."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from fmssim.model.errors import Fault, InputError


class Trial(NamedTuple):
    """What tells one run from another."""

    instance: str
    method: str
    objective: str  # as `--objective` takes it
    time_limit: float
    workers: int
    seed: int


@dataclass(frozen=True)
class Outcome:
    status: str  # "optimal", "feasible", or why there is no schedule
    value: float | None = None  # of the objective
    makespan: float | None = None
    search_seconds: float = 0.0
    simulation_seconds: float = 0.0
    iterations: int = 0
    candidates: int = 0
    parameters: dict[str, float | str | bool] = field(default_factory=dict)
    violations: list[str] = field(default_factory=list)
    version: str = "0.1.0"  # the only release that did not write its own


Runs = Mapping[Trial, Outcome]


def read_journal(path: Path) -> dict[Trial, Outcome]:
    """A last line without its end was cut off by a crash, and does not count."""
    runs = {}
    for number, line in enumerate(_whole_lines(path).splitlines(), start=1):
        try:
            data = json.loads(line)
            trial = Trial(*(data.pop(name) for name in Trial._fields))
            runs[trial] = Outcome(**data)
        except (ValueError, KeyError, TypeError, AttributeError):
            fault = Fault(f"line {number}", "not a run of this benchmark; name another file with --out")
            raise InputError([fault], str(path)) from None
    return runs


def append_run(path: Path, trial: Trial, outcome: Outcome) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        file.truncate(len(_whole_lines(path)))
        file.write(json.dumps(trial._asdict() | asdict(outcome)).encode() + b"\n")


def _whole_lines(path: Path) -> bytes:
    content = path.read_bytes() if path.exists() else b""
    rest = content[content.rfind(b"\n") + 1 :]
    # Text that does not start like a run is somebody's own, and must be refused, not dropped.
    return content.removesuffix(rest) if b'{"instance"'.startswith(rest[:11]) else content
