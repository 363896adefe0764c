"""Instance files, and what is known about their values."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from fmssim.model.errors import InputError

_SUFFIXES = {".dat", ".fjs", ".json", ".txt", ".yaml", ".yml"}
_PUBLISHED = ("best known", "optimal", "published")
_LAYOUTS = "file, lower_bound, best_known; or file, objective, value, kind"


class Known(NamedTuple):
    lower_bound: float | None = None
    best_known: float | None = None
    objective: str = "makespan"
    kind: str = "best known"
    shift: float | None = None  # the shop works for this long at the start of each period,
    period: float | None = None  # and the values are in that working time

    @property
    def is_open(self) -> bool:
        return self.best_known is not None and (self.lower_bound or 0) < self.best_known

    @property
    def is_published(self) -> bool:
        """Only such a value makes a record of a schedule that beats it."""
        return self.kind in _PUBLISHED

    def comparable(self, value: float) -> float:
        """A run's value on the scale of the known ones."""
        if not self.shift or not self.period:
            return value
        periods, rest = divmod(value, self.period)
        return periods * self.shift + min(rest, self.shift)


def known_of(known: Mapping[str, Known], name: str, objective: str) -> Known:
    """Values of another objective say nothing."""
    own = known.get(name, Known())
    return own if own.objective == objective else Known()


def instance_name(path: Path) -> str:
    """The folder and the file, such as `brandimarte/mk01.txt`."""
    return f"{path.parent.name}/{path.name}"


def find_instances(paths: Iterable[Path]) -> dict[str, Path]:
    """Files by their instance names. A folder stands for the instances in it and below it."""
    found: dict[str, Path] = {}
    for file in _files(paths):
        name = instance_name(file.resolve())
        if not found.setdefault(name, file).samefile(file):
            raise InputError(f"{found[name]} and {file} would both be recorded as {name}; rename one")
    return found


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            yield from sorted(file for file in path.rglob("*") if file.suffix in _SUFFIXES)
        elif path.is_file():
            yield path
        else:
            raise InputError("no such file or folder", str(path))


def read_known(path: Path) -> dict[str, Known]:
    """Files are named from the table's own folder."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        return {instance_name((path.parent / row["file"]).resolve()): _known(row) for row in rows}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    except (KeyError, ValueError, TypeError):
        raise InputError(f"expected the columns {_LAYOUTS}; with numbers for values", str(path)) from None


def _known(row: dict[str, str]) -> Known:
    if "value" in row:
        value = float(row["value"])
        return Known(value if row["kind"] == "optimal" else None, value, row["objective"], row["kind"])
    cells = row["lower_bound"], row["best_known"], row.get("shift"), row.get("period")
    lower_bound, best_known, shift, period = (float(cell) if cell else None for cell in cells)
    return Known(lower_bound, best_known, "makespan", row.get("kind", "best known"), shift, period)
