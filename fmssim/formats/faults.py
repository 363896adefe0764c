"""The wording that all readers share: paths, quoted values, near misses and warnings."""

import contextlib
import difflib
import warnings
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from itertools import islice
from typing import NamedTuple

from fmssim.model.errors import Fault, InputError, InputWarning
from fmssim.model.scenario.reading import Remarks
from fmssim.model.scenario.spec import Scenario

KeyPath = tuple[str | int, ...]  # the keys and list positions that lead to a value

MAX_FAULTS = 500
_MAX_CANDIDATES = 2_000
_NEIGHBOURS = 50
_MAX_SHOWN = 60
_kept_warnings: ContextVar[dict[str, bool] | None] = ContextVar("kept_warnings", default=None)


class Finding(NamedTuple):
    """Something to say about a value, before its place in a file is looked up."""

    path: KeyPath
    message: str


class BadValueError(ValueError):
    """One value cannot be read. Whoever catches this knows where the value stands."""


class FaultList:
    """Collects a file's faults, and gives up on a file that is nothing but faults."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.faults: list[Fault] = []

    def add(self, place: str, message: str) -> None:
        self.append(Fault(place, message))

    def append(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) > MAX_FAULTS:
            self.faults[-1] = Fault("", f"stopped after {MAX_FAULTS} faults")
            self.raise_any()

    def raise_any(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults), self.source)


def dotted(path: KeyPath) -> str:
    steps = (f"[{key}]" if isinstance(key, int) else f".{shown(key)[1:-1]}" for key in path)
    return "".join(steps).removeprefix(".")


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with control characters spelled out."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "nothing"
    text = str(value)
    return repr(text if len(text) <= _MAX_SHOWN else text[:_MAX_SHOWN] + "...")


def listed(names: Iterable[str], most: int = 15) -> str:
    first = [shown(name)[1:-1] for name in islice(names, most + 1)]
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def some_of(places: Iterable[str], most: int = 10) -> str:
    """The first of some places in a file, which have commas of their own, and how many more there are."""
    distinct = list(dict.fromkeys(places))
    more = len(distinct) - most
    return "; ".join(distinct[:most]) + (f"; and {more:,} more" if more > 0 else "")


def near_miss(word: str, names: Iterable[str]) -> str | None:
    folded = {name.casefold(): name for name in islice(names, _MAX_CANDIDATES)}
    word, candidates = word[:_MAX_SHOWN].casefold(), sorted(folded)
    # Comparing is slow, so among many names only the word's neighbours in the alphabet are tried.
    at = bisect(candidates, word)
    close = difflib.get_close_matches(word, candidates[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS], 1, 0.65)
    return folded[close[0]] if close else None


def unknown(kind: str, word: str, names: Iterable[str]) -> str:
    """The message for a name that is not among `names`."""
    known = list(islice(names, _MAX_CANDIDATES))
    if close := near_miss(word, known):
        return f"unknown {kind} {shown(word)}; did you mean {shown(close)}?"
    return f"unknown {kind} {shown(word)}; " + (
        f"choose from {listed(known)}" if known else "none is defined"
    )


def warn(message: str, source: str = "", *, doubt: bool = False) -> None:
    """`doubt` says that the times may be other than the author meant."""
    text = f"{source}: {message}" if source else message
    if (kept := _kept_warnings.get()) is not None:
        kept[text] = doubt
    warnings.warn(text, InputWarning, stacklevel=2)


@contextlib.contextmanager
def warnings_kept() -> Iterator[dict[str, bool]]:
    """The warnings that are given inside the block, each with whether it is a doubt."""
    kept: dict[str, bool] = {}
    token = _kept_warnings.set(kept)
    try:
        yield kept
    finally:
        _kept_warnings.reset(token)


def with_warnings(scenario: Scenario, kept: Mapping[str, bool]) -> Scenario:
    before = scenario.remarks
    new = [text for text in kept if text not in before.warnings]
    doubts = (*before.doubts, *(text for text in new if kept[text]))
    return scenario.with_remarks(Remarks((*before.warnings, *new), doubts, before.reading))
