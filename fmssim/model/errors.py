"""The errors and warnings that users are meant to see."""

from collections.abc import Iterable
from typing import NamedTuple


class FmssimError(Exception):
    """An error whose message is complete without a traceback."""


class Fault(NamedTuple):
    """One thing wrong with an input."""

    place: str  # such as "line 12" or "sheet routing, cell D7"; empty for the input as a whole
    message: str  # what is wrong, and how to correct it

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class KeyedFault(Fault):
    """A fault in one value of a scenario, which a program can find by its keys."""

    keys: tuple[str | int, ...] = ()

    @classmethod
    def at(cls, keys: tuple[str | int, ...], fault: Fault) -> "KeyedFault":
        keyed = cls(*fault)
        keyed.keys = keys
        return keyed


class InputError(FmssimError, ValueError):
    """Bad input or usage, with all of its faults."""

    def __init__(self, faults: str | Iterable[Fault], source: str = "") -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        self.source = source
        super().__init__(self.faults, source)

    def to_data(self) -> list[dict[str, object]]:
        """Each fault as plain data. Its `keys` lead to the value in the scenario, if it concerns one."""
        return [
            {"source": self.source, **fault._asdict(), "keys": list(getattr(fault, "keys", ()))}
            for fault in self.faults
        ]

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(f"{prefix}{fault}" for fault in self.faults)


class StalledError(FmssimError):
    """A run that cannot finish. The message says who waits for what."""


class CancelledError(FmssimError):
    """A request that was stopped before it had any plan."""


class InputWarning(UserWarning):
    """Input that was accepted, but perhaps not as its author meant it."""
