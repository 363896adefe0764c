"""The scenario as the simulation and the search read it: indices for names, ticks for times."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fmssim.model.scenario import Objective

Interval = tuple[int, int]  # from its start up to, but not including, its end
NO_FAMILY = -1


class Option(NamedTuple):
    machine: int
    time: int  # for the whole batch
    tools: tuple[int, ...]


class Operation(NamedTuple):
    """One operation of one part."""

    part: int
    position: int  # within the part, from 0
    family: int
    options: tuple[Option, ...]


class Part(NamedTuple):
    """What travels and is processed as one: a single part, or a batch."""

    job: str
    number: int  # within the job, from 1
    pieces: int
    release: int
    due: int | None
    weight: float  # of each piece
    operations: range  # indices into `Shop.operations`


class Tool(NamedTuple):
    name: str
    copies: int | None
    life: int | None


class Calendar(NamedTuple):
    period: int
    open: tuple[Interval, ...]  # sorted, apart, and within one period


class Failures(NamedTuple):
    mtbf: int
    mttr: int


@dataclass(frozen=True)
class Machine:
    name: str
    magazine: int | None
    loaded: tuple[int, ...]
    attach: tuple[int, ...]  # by tool
    detach: tuple[int, ...]
    places: int | None  # for parts: the buffer and the table
    setup: int
    setups: Mapping[tuple[int, int], int]
    family: int  # at time 0
    calendar: Calendar | None  # None when always open
    downtime: tuple[Interval, ...]  # sorted and apart
    failures: Failures | None

    def setup_time(self, before: int, after: int) -> int:
        """The set-up between operations of two families."""
        if before in (after, NO_FAMILY):
            return 0
        return self.setups.get((before, after), self.setup)


@dataclass(frozen=True)
class Transport:
    vehicles: tuple[str, ...]
    return_to_station: bool
    handling: int  # loading and unloading together
    travel: tuple[tuple[int, ...], ...]  # by place and place


@dataclass(frozen=True)
class Shop:
    """Places are numbered like the machines, and the station comes after them."""

    machines: tuple[Machine, ...]
    place_names: tuple[str, ...]
    tools: tuple[Tool, ...]
    families: tuple[str, ...]
    parts: tuple[Part, ...]
    operations: tuple[Operation, ...]
    transport: Transport | None
    pallets: int | None
    objective: Objective
    processing_variability: float
    travel_variability: float

    @property
    def station(self) -> int:
        return len(self.machines)

    @property
    def has_due_dates(self) -> bool:
        return any(part.due is not None for part in self.parts)

    @property
    def has_randomness(self) -> bool:
        return (
            self.processing_variability > 0
            or (self.travel_variability > 0 and self.transport is not None)
            or any(machine.failures for machine in self.machines)
        )
