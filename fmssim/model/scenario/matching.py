"""Which operations of two versions of a job are the same: by number, else by name, else by position."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from fmssim.model.scenario.spec import OperationSpec, Scenario

Routing = Sequence[OperationSpec]
Positions = dict[int, int]  # from an operation's position in the old routing to that in the new, both from 1


class Matching(NamedTuple):
    positions: Positions  # an operation that is gone has none
    is_in_doubt: bool


class Renumbering:
    """The positions of an old scenario's operations in a new one.

    What is gone is numbered on past its job's end.
    """

    def __init__(self, old: Scenario, new: Scenario) -> None:
        self._old, self._new = old, new
        self._positions: dict[str, Positions] = {}

    def position(self, job: str, position: int) -> int:
        if job not in self._old.jobs or job not in self._new.jobs:
            return position
        old, new = (one.operations_of(one.jobs[job]) for one in (self._old, self._new))
        if job not in self._positions:
            kept = match_operations(old, new).positions
            gone = (one for one in range(1, len(old) + 1) if one not in kept)
            self._positions[job] = kept | {one: rank for rank, one in enumerate(gone, start=len(new) + 1)}
        positions = self._positions[job]
        return positions.get(position) or position - len(old) + max(len(new), *positions.values())


def step_key(number: str) -> str:
    """`0030` and `30` are one number, since a spreadsheet drops the zeros."""
    return number.casefold().lstrip("0") or "0"


def match_operations(old: Routing, new: Routing) -> Matching:
    if old == new:
        return Matching({position: position for position in range(1, len(old) + 1)}, is_in_doubt=False)
    olds, update = dict(enumerate(old, start=1)), dict(enumerate(new, start=1))
    positions: Positions = {}
    for key in (_number_and_name, _number, _name):
        partners = _by_unique_key(update, key)
        for value, position in _by_unique_key(olds, key).items():
            if value in partners and (
                key is not _name or not (olds[position].number and update[partners[value]].number)
            ):
                positions[position] = partners[value]
                del olds[position], update[partners[value]]
    by_position = {
        position: position
        for position in olds.keys() & update.keys()
        if _may_be_one(olds[position], update[position])
    }
    positions |= by_position
    return Matching(positions, _is_in_doubt(old, new, positions, is_by_position=bool(by_position)))


def find_operation(routing: Routing, text: str) -> int | None:
    """The position of the one operation with this number, or else this name, or else this position."""
    spellings: tuple[Callable[[OperationSpec], str | None], ...] = (
        _number,
        _name,
        lambda operation: operation.name and step_key(operation.name.split(" ")[0]),
    )
    for spelling in spellings:
        wanted = text.casefold() if spelling is _name else step_key(text)
        if found := [position for position, one in enumerate(routing, start=1) if spelling(one) == wanted]:
            return found[0] if len(found) == 1 else None
    return int(text) if text.isdecimal() and 1 <= int(text) <= len(routing) else None


def _number(operation: OperationSpec) -> str | None:
    return operation.number and step_key(operation.number)


def _name(operation: OperationSpec) -> str | None:
    return operation.name and operation.name.casefold()


def _number_and_name(operation: OperationSpec) -> Hashable:
    return (_number(operation), _name(operation)) if operation.number and operation.name else None


def _by_unique_key(
    operations: dict[int, OperationSpec], key: Callable[[OperationSpec], Hashable]
) -> dict[Hashable, int]:
    keys = {position: key(operation) for position, operation in operations.items()}
    counts = Counter(keys.values())
    return {value: position for position, value in keys.items() if value and counts[value] == 1}


def _may_be_one(old: OperationSpec, new: OperationSpec) -> bool:
    """Unless their numbers, or else their names, tell them apart."""
    if old.number and new.number:
        return _number(old) == _number(new)
    return not (old.name and new.name) or _name(old) == _name(new)


def _is_in_doubt(old: Routing, new: Routing, positions: Positions, *, is_by_position: bool) -> bool:
    """Whether the routings fit better end to end, as when finished steps are left out and the rest
    renumbered.
    """
    shift = len(new) - len(old)
    from_the_end = {position: position + shift for position in range(max(1, 1 - shift), len(old) + 1)}
    if not shift or from_the_end == positions:
        return False
    found, rival = (
        sum(_likeness(old[before - 1], new[after - 1]) for before, after in one.items())
        for one in (positions, from_the_end)
    )
    return rival > found or (is_by_position and shift < 0 and rival == found)


def _likeness(old: OperationSpec, new: OperationSpec) -> int:
    was, now = ({(one.machine, one.time) for one in each.all_options()} for each in (old, new))
    same_machines = {machine for machine, _ in was} == {machine for machine, _ in now}
    return (
        same_machines
        + (was == now)
        + (old.tools == new.tools and same_machines)
        + bool(old.name and _name(old) == _name(new))
    )
