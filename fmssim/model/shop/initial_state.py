"""The floor in the middle of a run, for a plan that takes over from there. Times are in ticks."""

from collections.abc import Mapping
from typing import NamedTuple


class PartState(NamedTuple):
    """How far a part has got."""

    operation: int  # its next, as an index into the shop's; past its last if it has had them all
    place: int
    ready: int  # when it can go on, or else its completion
    has_begun: bool  # so it has its pallet, and waits for no component
    is_complete: bool


class Unit(NamedTuple):
    holder: int  # a part; for a tool's copy, a machine; or NONE
    free: int  # if no one holds it, since or from when


class Placement(NamedTuple):
    """Where the earlier plan had an operation."""

    machine: int
    before: int  # the operation ahead of it there, or NONE if it came first; NONE on an unlimited machine


class InitialState(NamedTuple):
    """What is under way counts as done: all that it holds is busy until its end.

    The magazines, their wear and the families are on the shop's machines, as they are at time 0 otherwise.
    """

    time: int
    free: tuple[int, ...]  # by machine, and then by person
    vehicles: tuple[tuple[int, int], ...]  # when each is free, and where
    parts: tuple[PartState, ...]
    units: tuple[Unit, ...]  # of all pools
    changeover: int  # so far
    placements: Mapping[int, Placement]  # by operation, in the earlier plan's order; a new operation has none

    def is_moved(self, operation: int, machine: int, before: int) -> bool:
        """Whether an operation has another machine or another predecessor than it had."""
        return self.placements.get(operation, (machine, before)) != (machine, before)
