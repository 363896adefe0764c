"""Instance files, and what is known about their makespans."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from fmssim.model.errors import InputError

_SUFFIXES = {".dat", ".fjs", ".json", ".txt", ".yaml", ".yml"}
_COLUMNS = ("file", "lower_bound", "best_known")


class Known(NamedTuple):
    lower_bound: float | None = None
    best_known: float | None = None

    @property
    def is_open(self) -> bool:
        return (
            self.lower_bound is not None
            and self.best_known is not None
            and self.lower_bound < self.best_known
        )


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
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = [[row[column] for column in _COLUMNS] for row in csv.DictReader(file)]
        return {
            instance_name((path.parent / name).resolve()): Known(*(float(n) if n else None for n in numbers))
            for name, *numbers in rows
        }
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    except (KeyError, ValueError):
        raise InputError(
            f"expected the columns {', '.join(_COLUMNS)}, the last two numbers", str(path)
        ) from None
