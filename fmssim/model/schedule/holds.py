"""When the units of each kind of pool are taken and given back.

| A unit of | is taken at the start of                 | and given back                                      |
|-----------|------------------------------------------|-----------------------------------------------------|
| pallet    | the part's first trip or operation       | on the part's completion                            |
| place     | the trip that brings a part              | as the trip that takes it away starts, or completion|
| copy      | the attach, or at time 0 if it is loaded | at the end of the detach, if there is one           |
| fixture   | the first operation in a row to need it  | at the end of the last                              |

The functions take steps in any form, such as a trace's rows or a plan's, and hand the same objects back.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from fmssim.model.schedule.plan import AFTER_WAIT, AT_END, AT_START, ATTACH, NONE, PROCESS, TRIP
from fmssim.model.shop.shop import NO_FIXTURE, PALLETS, PoolKey, PoolKind, Shop

StepT = TypeVar("StepT")


class Hold(NamedTuple, Generic[StepT]):
    """One use of a unit."""

    pool: PoolKey
    holder: int  # the part; for a copy, the machine
    taker: StepT | None  # None for a tool that is loaded at time 0
    giver: StepT | None  # None for a tool that is never detached


def given_back_at(pool: PoolKind, giver_kind: int) -> int:
    """The moment at which a step of this kind gives a unit back: `AT_START`, `AT_END` or `AFTER_WAIT`."""
    if giver_kind == TRIP:
        return AT_START if pool == "place" else AT_END
    return AFTER_WAIT if pool in ("pallet", "place") else AT_END


def takes_fixture(shop: Shop, operation: int) -> bool:
    """Whether an operation needs a fixture that its part does not hold yet."""
    this = shop.operations[operation]
    return this.fixture != NO_FIXTURE and (
        not this.position or shop.operations[operation - 1].fixture != this.fixture
    )


def gives_fixture(shop: Shop, operation: int) -> bool:
    """Whether an operation is the last in a row to need its fixture."""
    this = shop.operations[operation]
    is_last = operation + 1 == shop.parts[this.part].operations.stop
    return this.fixture != NO_FIXTURE and (is_last or shop.operations[operation + 1].fixture != this.fixture)


def pools_taken(shop: Shop, kind: int, subject: int, *, is_first: bool) -> list[PoolKey]:
    """Those of which a step takes a unit. Its subject is its operation if known, its destination or its tool.

    A step `is_first` if it is the first trip or operation of its part.
    """
    pools: list[PoolKey] = [PALLETS] if is_first else []
    if kind == PROCESS and subject != NONE and takes_fixture(shop, subject):
        pools.append(("fixture", shop.operations[subject].fixture))
    elif kind in (TRIP, ATTACH):
        pools.append(("place" if kind == TRIP else "copy", subject))
    return [pool for pool in pools if pool in shop.pools]


def holds_of_part(shop: Shop, part: int, route: Sequence[tuple[StepT, int, int]]) -> Iterator[Hold[StepT]]:
    """A whole route has each step once, as (step, PROCESS, operation) or (step, TRIP, destination)."""
    if PALLETS in shop.pools:
        yield Hold(PALLETS, part, route[0][0], route[-1][0])
    place: Hold[StepT] | None = None
    clamped: StepT | None = None
    for step, kind, subject in route:
        if kind == PROCESS:
            if takes_fixture(shop, subject):
                clamped = step
            if gives_fixture(shop, subject):
                yield Hold(("fixture", shop.operations[subject].fixture), part, clamped, step)
        else:
            if place:
                yield place._replace(giver=step)
            place = Hold(("place", subject), part, step, None) if ("place", subject) in shop.pools else None
    if place:
        yield place._replace(giver=route[-1][0])


def holds_of_machine(
    shop: Shop, machine: int, changes: Iterable[tuple[StepT, int, int]]
) -> list[Hold[StepT]]:
    """From its tool changes in order, as (step, ATTACH or DETACH, tool)."""
    holds: list[Hold[StepT]] = []
    latest: dict[int, int] = {}  # by tool, an index into the holds
    for step, kind, tool in [*((None, ATTACH, tool) for tool in shop.machines[machine].loaded), *changes]:
        if kind == ATTACH and ("copy", tool) in shop.pools:
            latest[tool] = len(holds)
            holds.append(Hold(("copy", tool), machine, step, None))
        elif tool in latest:
            holds[latest[tool]] = holds[latest[tool]]._replace(giver=step)
    return holds
